//! The model's pictures, and picking a texel through them.

use eframe::egui::{Pos2, Rect, Sense, Ui};

use crate::gui::app::App;
use crate::gui::canvas::{self, paint_message, paint_pick};
use crate::gui::state::Mode;
use crate::gui::{rendered, widgets};
use crate::measure::size_text;
use crate::names::Named;
use crate::render::{Shown, picked};
use crate::workbench::{ModelPictures, Pictures, PreviewedModel, Shot};

pub fn panes_ui(app: &mut App, ui: &mut Ui) {
    app.hover = None;
    let area = ui.available_rect_before_wrap();
    let response = widgets::named(ui.allocate_rect(area, Sense::CLICK | Sense::DRAG), "Model view");
    let Some(previewed) = app.bench.model_preview.current(&app.bench.documents) else { return };
    let panes = rendered::panes(app, ui, &response, 1);
    let pointed = rendered::pointed(&panes, &response);
    let is_moving = app.model.orbit.follow_pointer(ui, &response, pointed.frame);
    let camera = app.model.orbit.camera();
    let shot = Shot {
        camera,
        size: pointed.pixels(ui),
        shown: app.model.shown,
        picture: rendered::picture(app),
        is_moving,
        backdrop: None,
    };
    let state = app.model.state_of(&previewed.textures.model);
    let pictures = match app.bench.screen.model_pictures(previewed.textures.clone(), state, shot) {
        Some(Ok(pictures)) => pictures,
        Some(Err(error)) => return paint_message(&ui.painter_at(area), area, &error.to_string()),
        None => return paint_message(&ui.painter_at(area), area, "Drawing…"),
    };
    if let Some(place) = pointed.clicked_place(&response) {
        app.model.click = pick(app, &pictures, place).map(|()| (place, camera));
        ui.ctx().request_repaint();
    }

    let titles = [original_title(&previewed, shot.shown), picks_title(app, &previewed)];
    for pane in panes {
        pane.paint(app, ui, &pictures, &pictures.pictures, &titles[pane.picture]);
        if let Some((place, _)) = app.model.click.filter(|(_, from)| *from == camera) {
            paint_pick(
                &ui.painter_at(pane.clip),
                Rect::from_pos(pane.frame.lerp_inside(place.to_vec2())),
            );
        }
    }
    if app.view.mode == Mode::Wipe {
        canvas::wipe_ui(app, ui, area);
    }
}

/// A title wraps between its items, never inside one.
fn joined(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.replace(' ', "\u{a0}"))).join("   ")
}

fn original_title(previewed: &PreviewedModel, shown: Shown) -> String {
    let alone = (shown != Shown::Shaded).then(|| format!("{} alone", shown.label()));
    let size = format!("{} to download", size_text(previewed.textures.model.download_bytes()));
    let maps = &previewed.textures.model.maps;
    let missing = match maps.iter().filter(|map| map.stored.is_none() && !map.is_fallback).count() {
        0 => None,
        1 => Some("1 image cannot be read, and is not drawn or measured".to_owned()),
        count => Some(format!("{count} images cannot be read, and are not drawn or measured")),
    };
    joined(["Original".to_owned(), size].into_iter().chain(alone))
        + &missing.map(|text| format!("\n{text}")).unwrap_or_default()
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
    let advice = is_larger.then(|| "larger until you Optimise".to_owned());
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
