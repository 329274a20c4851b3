//! From a step to the window's views, and from those back to a step.

use super::Borrowed;
use crate::codec::explain::explain;
use crate::gui::app::App;
use crate::gui::lab::Topic;
use crate::gui::state::{Mode, Place};
use crate::lesson::{self, Exercise, RoleName, SampleName, Step, View};
use crate::pipeline::Source;
use crate::texture::SurfaceId;
use crate::workbench::{Candidate, Origin, Plan};

/// The views that are a mode of the canvas.
const MODES: [(View, Mode); 6] = [
    (View::SideBySide, Mode::SideBySide),
    (View::Wipe, Mode::Wipe),
    (View::Toggle, Mode::Flip),
    (View::Difference, Mode::Difference),
    (View::Heatmap, Mode::Heatmap),
    (View::Grid, Mode::Grid),
];
const TOPICS: [(View, Topic); 3] =
    [(View::Block, Topic::Block), (View::Search, Topic::Search), (View::Modes, Topic::Modes)];
const MAPS: [View; 4] = [View::ModeMap, View::PartitionMap, View::SpreadMap, View::DownloadMap];

/// Gives the texture as it was.
pub(super) fn set_up(app: &mut App, step: &Step) -> Option<Borrowed> {
    let origin = match step.sample {
        Some(SampleName(index)) => Origin::Sample(index),
        None => Origin::Source(Source::File(step.image.clone()?)),
    };
    let count = app.bench.documents.all().len();
    app.bench.documents.add([origin]);
    let was_open = app.bench.documents.all().len() == count;
    let document = app.bench.documents.current_mut()?;
    let candidate = |lesson::Candidate(variant): &_| Candidate {
        plan: Plan::Encode { variant: *variant, on_device: false },
        cancelled: false,
    };
    let candidates = document.lend(step.formats.iter().map(candidate).collect());
    let borrowed =
        Borrowed { id: document.id, was_open, candidates, role: document.settings.input.role };
    document.set_role(step.role.map(|RoleName(role)| role));

    let view = &mut app.view;
    let mode = MODES
        .into_iter()
        .find(|(own, _)| *own == step.view)
        .map_or(Mode::SideBySide, |(_, mode)| mode);
    view.set_mode(if step.view.block_map().is_some() { Mode::Blocks } else { mode });
    view.block_map = step.view.block_map().unwrap_or_default();
    view.plots_download = step.view == View::DownloadMap
        || step.formats.iter().any(|lesson::Candidate(it)| it.settings.lambda() > 0.0);
    view.look = step.look();
    view.gain = step.gain();
    view.tiled = false;
    view.grid_shows_heat = false;
    app.bench.project.is_shown = false;
    app.preferences.layout.whole_strip = false;
    app.show_stage(step.stage.is_some());
    if step.stage.is_some() {
        app.stage.stage = step.stage;
        app.stage.is_anisotropic = step.anisotropic;
        app.stage.fit();
    }
    app.lab.is_open = step.view.is_in_lab();
    app.lab.topic = TOPICS
        .into_iter()
        .find(|(own, _)| *own == step.view)
        .map_or(Topic::Block, |(_, topic)| topic);
    app.lab.search_step = step.search_step.clone().unwrap_or_default();
    app.lab.scratch = None;

    // The pick is set now, so that no other block is ever shown for this step.
    app.follow_current_texture();
    let surface = SurfaceId { level: step.level.min(16), ..SurfaceId::default() };
    app.place = Place {
        surface,
        pick: Some(step.at.unwrap_or_default()),
        metres: app.place.metres,
        ..Place::default()
    };
    Some(borrowed)
}

/// `None` until the step's image, and in the lab its block, is there.
pub(super) fn arrive(app: &mut App, step: &Step) -> Option<()> {
    let reference = app.reference()?;
    let size = reference.size();
    match step.at {
        Some(texel) => app.place.viewport.look_at(
            texel,
            size,
            step.zoom() / (1 << reference.surface.level) as f32,
        ),
        None => app.place.pick = Some(size.map(|side| side / 2)),
    }
    if step.view.is_in_lab() {
        let scratch = app.lab.scratch.as_mut()?;
        if step.exercise == Some(Exercise::Endpoints {}) {
            scratch.start_from_bounding_box();
        }
    }
    Some(())
}

/// What is on screen, with no words. The error says why it cannot be a step.
pub(super) fn recorded(app: &App) -> Result<Step, &'static str> {
    let (document, reference) =
        app.bench.documents.current().zip(app.reference()).ok_or("Open an image first.")?;
    let mut step = Step { role: document.settings.input.role.map(RoleName), ..Step::default() };
    match &document.origin {
        Origin::Sample(index) => step.sample = Some(SampleName(*index)),
        origin => {
            step.image =
                Some(origin.path().ok_or("A step shows a sample, or one image file.")?.to_owned())
        }
    }
    let selected = document.candidates.get(document.selected).and_then(|it| it.plan.variant());
    let selected = selected.ok_or(
        "Select a candidate that texlens encodes: a step names formats, and no other files.",
    )?;
    let others = document
        .candidates
        .iter()
        .filter_map(|it| it.plan.variant())
        .filter(|it| *it != selected && app.view.mode == Mode::Grid);
    step.formats = [selected].into_iter().chain(others).map(lesson::Candidate::of).collect();

    let topic = TOPICS
        .into_iter()
        .find(|(_, topic)| app.lab.is_open && *topic == app.lab.topic)
        .map(|(view, _)| view);
    let mode = MODES.into_iter().find(|(_, mode)| *mode == app.view.mode).map(|(view, _)| view);
    step.view = topic
        .or(mode)
        .or(MAPS.into_iter().find(|view| view.block_map() == Some(app.view.block_map)))
        .unwrap_or_default();
    step.level = app.place.surface.level;
    step.channel = app.view.look.channels;
    step.exposure = app.view.look.exposure;
    step.gain = (step.view == View::Difference).then_some(app.view.gain);
    if app.shows_stage() {
        step.stage = Some(app.current_stage());
        step.anisotropic = app.stage.is_anisotropic;
    } else if step.view.is_in_lab() {
        step.at = app.place.pick;
        step.shows_mode =
            app.scratch().and_then(|it| explain(&it.original().input).ok()).map(|block| block.mode);
        step.search_step = Some(app.lab.search_step.clone())
            .filter(|name| step.view == View::Search && !name.is_empty());
    } else if let Some((center, _)) = app.place.viewport.position() {
        let size = reference.size();
        step.at = Some(
            [0, 1].map(|axis| ((center[axis] * f64::from(size[axis])) as u32).min(size[axis] - 1)),
        );
        step.zoom = Some(app.place.viewport.scale().min(64.0));
    }
    step.mistake().map_or(Ok(step), Err)
}
