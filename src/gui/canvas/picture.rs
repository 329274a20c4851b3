//! Drawing one pane from the workbench's cached tiles.

use std::collections::HashMap;

use eframe::egui::{self, Color32, Painter, TextureId, TextureOptions, Ui};

use super::layout::Pane;
use super::spread::Sheet;
use super::viewport::Placement;
use super::{labels, overlay, uvs};
use crate::gui::app::App;
use crate::gui::images::{Images, WHOLE_IMAGE, color_image};
use crate::gui::state::{Mode, Pin};
use crate::gui::theme;
use crate::texture::{Rect, SurfaceId};
use crate::view::{Display, Picture};
use crate::workbench::{CELL, Document, DocumentId, Patch, Subject, View};

/// Every surface in sight in a pane, with its place. The current one is last.
pub fn parts(
    app: &App,
    pane: &Pane,
    sheet: &Sheet,
    pixels_per_point: f32,
) -> Vec<(Subject, Placement)> {
    let whole = app.place.viewport.placement(pane.frame, pixels_per_point);
    let subjects: Vec<_> = sheet
        .parts
        .iter()
        .filter_map(|(surface, corner)| Some((pane.subject.as_ref()?.at(*surface)?, *corner)))
        .collect();
    let copies = whole.copies(pane.clip, app.view.tiled && sheet.parts.len() == 1);
    let parts = copies.into_iter().flat_map(|copy| {
        subjects
            .iter()
            .map(move |(subject, corner)| (subject.clone(), copy.part(*corner, subject.size())))
    });
    parts.filter(|(_, part)| part.visible(pane.clip).area() > 0).collect()
}

pub fn pane_ui(app: &mut App, ui: &Ui, pane: &Pane, sheet: &Sheet) {
    let painter = ui.painter_at(pane.clip);
    let mut marks = labels::Marks { shows_download: app.view.plots_download, ..Default::default() };
    if pane.subject.is_none() {
        let whole = Pane { subject: app.reference(), ..*pane };
        for (reference, part) in parts(app, &whole, sheet, ui.pixels_per_point()) {
            fill_holes(app, &painter, &reference, &part, pane, &mut marks);
        }
    }
    for (subject, part) in parts(app, pane, sheet, ui.pixels_per_point()) {
        // The original's pane shows the selected candidate's blocks, so that the two line up.
        let selected = app.subject().filter(|_| pane.candidate.is_none());
        let blocks = selected
            .and_then(|selected| selected.at(subject.surface))
            .unwrap_or_else(|| subject.clone());
        // The whole frame, not the clip: both halves of a wipe are equally urgent.
        let visible = part.visible(pane.frame).grown(1, subject.size());
        let view = View {
            subject,
            picture: pane.picture,
            look: app.view.look,
            cell_pixels: part.cell_pixels(),
        };
        let drawn = app.bench.screen.patches(&view, visible);
        marks.has_draft |= drawn.has_draft;
        if drawn.has_holes {
            fill_holes(app, &painter, &view.subject, &part, pane, &mut marks);
        } else if let Some(document) = app.bench.documents.current() {
            app.last_pictures.keep(document, pane, &view.subject, &drawn.patches);
        }
        let is_uniform = drawn.patches.iter().all(|patch| patch.texels_per_pixel == 1.0);
        if app.view.bilinear && is_uniform && app.place.viewport.scale() > 1.0 {
            paint_filtered(&mut app.images, &painter, &part, &drawn.patches);
        } else {
            drawn
                .patches
                .iter()
                .for_each(|patch| paint_patch(&mut app.images, &painter, &part, patch));
        }
        uvs::paint_usage(app, &painter, &part);
        if app.view.block_grid {
            overlay::paint_block_grid(&painter, &part, &blocks);
            overlay::paint_values(&painter, &part, &view, &drawn.patches);
        }
        for (name, pin) in app.pins().iter().enumerate().filter(|it| it.1.surface == blocks.surface)
        {
            overlay::paint_pin(&painter, part.screen_rect(pin.block), Pin::name(name));
        }
        if let Some(pick) = app.place.pick.filter(|_| blocks.surface == app.place.surface) {
            overlay::paint_pick(&painter, part.screen_rect(blocks.block_at(pick)));
        }
    }
    let Some(document) = app.bench.documents.current() else { return };
    labels::paint_pane_label(&painter, document, pane, marks);
    if app.view.mode == Mode::Grid && pane.candidate == Some(document.selected) {
        painter.rect_stroke(
            pane.clip,
            0.0,
            (2.0, theme::palette(ui).accent),
            egui::StrokeKind::Inside,
        );
    }
}

/// What each pane last showed whole. It stays up while a texture that was read again is drawn anew.
#[derive(Default)]
pub struct LastPictures {
    document: DocumentId,
    /// By the pane's candidate, and the surface.
    panes: HashMap<(Option<usize>, SurfaceId), LastPicture>,
}

struct LastPicture {
    load_count: u32,
    picture: Picture,
    size: [u32; 2],
    patches: Vec<Patch>,
}

impl LastPictures {
    fn keep(&mut self, document: &Document, pane: &Pane, subject: &Subject, patches: &[Patch]) {
        if std::mem::replace(&mut self.document, document.id) != document.id {
            self.panes.clear();
        }
        let last = LastPicture {
            load_count: document.load_count(),
            picture: pane.picture,
            size: subject.size(),
            patches: patches.to_vec(),
        };
        self.panes.insert((pane.candidate, subject.surface), last);
    }

    fn before_reload(
        &self,
        document: &Document,
        pane: &Pane,
        subject: &Subject,
    ) -> Option<&[Patch]> {
        let last = self.panes.get(&(pane.candidate, subject.surface))?;
        let fits = self.document == document.id
            && last.picture == pane.picture
            && last.size == subject.size();
        (fits && last.load_count + 1 == document.load_count()).then_some(&last.patches)
    }
}

fn fill_holes(
    app: &mut App,
    painter: &Painter,
    subject: &Subject,
    part: &Placement,
    pane: &Pane,
    marks: &mut labels::Marks,
) {
    let document = app.bench.documents.current();
    match document.and_then(|it| app.last_pictures.before_reload(it, pane, subject)) {
        Some(patches) => {
            patches.iter().for_each(|patch| paint_patch(&mut app.images, painter, part, patch));
            marks.is_stale = true;
        }
        None => marks.has_stand_in |= paint_stand_in(app, painter, subject, part, pane),
    }
}

/// The original from a level that is quick to draw, dimmed unless it is what the pane is for.
/// Returns whether there was any of it.
fn paint_stand_in(
    app: &mut App,
    painter: &Painter,
    subject: &Subject,
    part: &Placement,
    pane: &Pane,
) -> bool {
    let (shape, surface) = (subject.reference.texture.shape(), subject.surface);
    let halvings = (CELL / part.cell_pixels().max(1)).next_power_of_two().ilog2();
    let level = (surface.level + halvings).min(shape.levels - 1);
    let slice = surface.slice.min(shape.size(level)[2] - 1);
    let surface = SurfaceId { level, slice, ..surface };
    let subject = Subject { run: None, surface, ..subject.clone() };
    let coarse = part.stretching(subject.size());
    let visible = coarse.visible(pane.frame).grown(1, subject.size());
    let (picture, look) = (Picture::Reference, app.view.look);
    let view = View { subject, picture, look, cell_pixels: coarse.cell_pixels() };
    let patches = app.bench.screen.underlay(&view, visible).patches;
    patches.iter().for_each(|patch| paint_patch(&mut app.images, painter, &coarse, patch));
    if pane.picture != picture {
        painter.rect_filled(coarse.screen_rect(visible), 0.0, theme::DIMMING);
    }
    !patches.is_empty()
}

fn paint_patch(images: &mut Images, painter: &Painter, placement: &Placement, patch: &Patch) {
    let texture =
        images.derived(painter.ctx(), &[&patch.display], 0, TextureOptions::NEAREST, || {
            color_image(&patch.display)
        });
    let origin = patch.origin.map(|position| position as f32);
    let end = [
        origin[0] + patch.display.width as f32 * patch.texels_per_pixel,
        origin[1] + patch.display.height as f32 * patch.texels_per_pixel,
    ];
    // A hair under, so that a product which rounds up does not claim one more pixel.
    let end = end.map(|position| position - 0.004 * patch.texels_per_pixel);
    let rect = egui::Rect::from_min_max(
        placement.screen_from_texel(origin),
        placement.screen_from_texel(end),
    );
    paint_over_checker(
        images,
        &painter.with_clip_rect(placement.screen_rect(patch.clip)),
        texture,
        rect,
    );
}

/// Joins the tiles into one texture first: filtered apart, they would show seams.
fn paint_filtered(
    images: &mut Images,
    painter: &Painter,
    placement: &Placement,
    patches: &[Patch],
) {
    let least = |axis: usize| patches.iter().map(|patch| patch.origin[axis]).min();
    let (Some(x), Some(y)) = (least(0), least(1)) else { return };
    let width =
        patches.iter().map(|patch| patch.origin[0] + patch.display.width - x).max().unwrap_or(1);
    let height =
        patches.iter().map(|patch| patch.origin[1] + patch.display.height - y).max().unwrap_or(1);
    let sources: Vec<_> = patches.iter().map(|patch| &patch.display).collect();
    let texture = images.derived(painter.ctx(), &sources, 0, TextureOptions::LINEAR, || {
        let mut joined = Display::new(width, height);
        patches.iter().for_each(|patch| {
            joined.blit(&patch.display, patch.origin[0] - x, patch.origin[1] - y)
        });
        color_image(&joined)
    });
    paint_over_checker(
        images,
        painter,
        texture,
        placement.screen_rect(Rect::new(x, y, width, height)),
    );
}

fn paint_over_checker(
    images: &mut Images,
    painter: &Painter,
    texture: TextureId,
    rect: egui::Rect,
) {
    images.paint_checker(painter, rect);
    painter.image(texture, rect, WHOLE_IMAGE, Color32::WHITE);
}
