//! The model's pictures, and picking a texel through them.

use eframe::egui::{Color32, Pos2, Rect, Sense, TextureOptions, Ui, Vec2};

use crate::gui::app::App;
use crate::gui::canvas::{self, paint_legend, paint_message, paint_pick, paint_title};
use crate::gui::images::{WHOLE_IMAGE, color_image};
use crate::gui::state::Mode;
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::names::Named;
use crate::render::{Shown, picked};
use crate::view::{Heat, Picture, flip_heat};
use crate::workbench::{ModelPictures, Pictures, PreviewedModel, Shot};

pub fn panes_ui(app: &mut App, ui: &mut Ui) {
    app.hover = None;
    let area = ui.available_rect_before_wrap();
    let response = widgets::named(ui.allocate_rect(area, Sense::CLICK | Sense::DRAG), "Model view");
    let Some(previewed) = app.bench.model_preview.current(&app.bench.documents) else { return };
    let panes = panes(app, area, canvas::shows_original(app, ui, &response));
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let pointed = panes.iter().find(|pane| pointer.is_some_and(|it| pane.clip.contains(it)));
    let pointed = pointed.unwrap_or(&panes[0]).frame;
    let is_moving = app.model.orbit.follow_pointer(ui, &response, pointed);
    let size = (pointed.size() * ui.pixels_per_point()).round().max(Vec2::splat(1.0));
    let (camera, shown, picture) = (app.model.orbit.camera(), app.model.shown, picture(app));
    let shot = Shot { camera, size: [size.x as u32, size.y as u32], shown, picture, is_moving };
    let state = app.model.state_of(&previewed.textures.model);
    let pictures = match app.bench.screen.model_pictures(previewed.textures.clone(), state, shot) {
        Some(Ok(pictures)) => pictures,
        Some(Err(error)) => return paint_message(&ui.painter_at(area), area, &error.to_string()),
        None => return paint_message(&ui.painter_at(area), area, "Drawing…"),
    };
    if let Some(pointer) = pointer.filter(|_| response.clicked()) {
        let place = ((pointer - pointed.min) / pointed.size()).to_pos2();
        app.model.click = pick(app, &pictures, place).map(|()| (place, camera));
        ui.ctx().request_repaint();
    }
    let titles = [original_title(&previewed, shown), picks_title(app, &previewed)];
    for Pane { frame, clip, side } in panes {
        let (painter, make) =
            (ui.painter_at(clip), || color_image(&pictures.pictures.displays[side]));
        let image = app.images.derived(ui.ctx(), &[&pictures], side, TextureOptions::LINEAR, make);
        // The last picture keeps its shape while one of a new size is drawn.
        let drawn =
            Vec2::from(pictures.pictures.shot.size.map(|it| it as f32)) / ui.pixels_per_point();
        painter.image(
            image,
            Rect::from_center_size(frame.center(), drawn),
            WHOLE_IMAGE,
            Color32::WHITE,
        );
        if let Some((place, _)) = app.model.click.filter(|(_, from)| *from == camera) {
            paint_pick(&painter, Rect::from_pos(frame.lerp_inside(place.to_vec2())));
        }
        paint_title(&painter, clip, &titles[side]);
        if let (Picture::Heatmap(heat), 1) = (picture, side) {
            paint_legend(&painter, clip, &heat, false);
        }
    }
    if app.view.mode == Mode::Wipe {
        canvas::wipe_ui(app, ui, area);
    }
}

struct Pane {
    frame: Rect,
    clip: Rect,
    /// 0 for the original.
    side: usize,
}

fn panes(app: &App, area: Rect, shows_original: bool) -> Vec<Pane> {
    let (other, whole) =
        (usize::from(!shows_original), |frame, side| Pane { frame, clip: frame, side });
    match app.view.mode {
        Mode::SideBySide => {
            let size = Vec2::new(((area.width() - theme::GAP_SMALL) / 2.0).floor(), area.height());
            vec![
                whole(Rect::from_min_size(area.min, size), 0),
                whole(Rect::from_min_max(area.max - size, area.max), other),
            ]
        }
        Mode::Wipe => {
            let (left, right) = area.split_left_right_at_fraction(app.view.wipe);
            vec![Pane { clip: left, ..whole(area, 0) }, Pane { clip: right, ..whole(area, other) }]
        }
        _ => vec![whole(area, other)],
    }
}

fn picture(app: &App) -> Picture {
    let (view, usual) = (&app.view, flip_heat());
    match view.mode {
        Mode::Heatmap => {
            let range = usual.range * view.heat_range_factor;
            Picture::Heatmap(Heat { range, over_image: view.heat.over_image, ..usual })
        }
        Mode::Difference => Picture::Difference { gain: view.gain },
        _ => Picture::Decoded,
    }
}

/// A title wraps between its items, never inside one.
fn joined(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.replace(' ', "\u{a0}"))).join("   ")
}

fn original_title(previewed: &PreviewedModel, shown: Shown) -> String {
    let alone = (shown != Shown::Shaded).then(|| format!("{} alone", shown.label()));
    let size = format!("{} to download", size_text(previewed.textures.model.download_bytes()));
    joined(["Original".to_owned(), size].into_iter().chain(alone))
}

fn picks_title(app: &mut App, previewed: &PreviewedModel) -> String {
    let (size, count) =
        (size_text(previewed.textures.download_bytes()), previewed.textures.picks.len());
    let figures = match (
        previewed.waiting,
        app.bench.model_preview.verdict(previewed, app.bench.project.goals.pixels()),
    ) {
        (0, Some(verdict)) => {
            vec![format!("{size} to download"), format!("FLIP {:.4}", verdict.flip)]
        }
        (0, None) => vec![format!("{size} to download"), "measuring…".to_owned()],
        (left, _) => vec![format!("encoding {left} of {count} maps…")],
    };
    let faults = (!previewed.faults.is_empty()).then(|| "not for export".to_owned());
    let is_larger = previewed.waiting == 0
        && previewed.textures.download_bytes() > previewed.textures.model.download_bytes();
    let advice = is_larger.then(|| "larger: try Optimise".to_owned());
    joined(["Picks".to_owned()].into_iter().chain(figures).chain(advice).chain(faults))
}

/// Goes to the texture and the texel under `place`, which runs from 0 to 1.
fn pick(app: &mut App, pictures: &ModelPictures, place: Pos2) -> Option<()> {
    let ModelPictures { model, pictures: Pictures { frame, shot, .. }, .. } = pictures;
    let pixel = [0, 1].map(|axis| (place[axis] * frame.size[axis] as f32) as u32);
    let slot = app.bench.documents.current_map()?.map().uses.iter().find_map(|it| it.slot);
    let (number, uv) = picked(frame, &model.originals(), pixel, (shot.shown, slot))?;
    let mut documents = app.bench.documents.all().iter();
    let document = documents
        .find(|it| it.origin.map().is_some_and(|it| it.model == *model && it.number == number))?;
    let own = document.loaded().map(|it| it.reference.texture.shape().surface_size(0));
    let (id, size) = (document.id, own.or(model.maps[number].stored.map(|it| it.size))?);
    app.bench.documents.select(id);
    app.listing.select([]);
    app.pick_texel([0, 1].map(|axis| ((uv[axis] * size[axis] as f32) as u32).min(size[axis] - 1)));
    Some(())
}
