//! The lit view: the current texture's material, original beside compressed, under a light that is dragged.

use eframe::egui::{
    self, Color32, Key, Panel, PointerButton, Rect, Response, Sense, Slider, TextureOptions, Ui,
    Vec2, vec2,
};

use super::app::App;
use super::canvas::{paint_message, paint_title};
use super::capture::Region;
use super::images::{WHOLE_IMAGE, color_image};
use super::{theme, widgets};
use crate::names::Named;
use crate::prepare::{Feed, Slot};
use crate::view::{Body, Framing, Light};
use crate::workbench::{Document, DocumentId, Status};

const MOST_ZOOM: f32 = 64.0;
/// Larger panes are stretched from this, so that the light keeps up with the pointer.
const MOST_PIXELS: f32 = 1200.0;

pub struct LitView {
    pub body: Body,
    pub light: Light,
    zoom: f32,
    /// Where the whole material runs from 0 to 1.
    middle: Vec2,
    flips_green: bool,
    shows_only_normals: bool,
}

impl Default for LitView {
    fn default() -> Self {
        Self {
            body: Body::default(),
            light: Light::default(),
            zoom: 2.0,
            middle: Vec2::splat(0.5),
            flips_green: false,
            shows_only_normals: false,
        }
    }
}

impl LitView {
    pub fn zoom_by(&mut self, factor: f32) {
        self.zoom = (self.zoom * factor).clamp(1.0, MOST_ZOOM);
    }

    pub fn move_light(&mut self, [right, down]: [i32; 2]) {
        let Light([x, y]) = self.light;
        self.light = Light(
            [x + right as f32 * 0.1, y - down as f32 * 0.1].map(|place| place.clamp(-1.0, 1.0)),
        );
    }

    /// The share of a material of this size that is in view, so that its texels stay square.
    fn span(&self, [width, height]: [u32; 2]) -> Vec2 {
        let size = vec2(width as f32, height as f32);
        Vec2::splat(size.min_elem()) / size / self.zoom
    }

    fn framing(&mut self, side: f32, size: [u32; 2]) -> Framing {
        let span = self.span(size);
        self.middle = self.middle.clamp(span / 2.0, Vec2::splat(1.0) - span / 2.0);
        Framing {
            body: self.body,
            side: side.clamp(1.0, MOST_PIXELS) as u32,
            corner: (self.middle - span / 2.0).into(),
            span: span.into(),
        }
    }
}

pub fn lit_ui(app: &mut App, ui: &mut Ui) {
    let (mut maps, bar) = (app.bench.material(), theme::bar_frame(ui));
    app.hover = None;
    Panel::top("view options")
        .frame(bar)
        .show(ui, |ui| ui.horizontal(|ui| options_ui(&mut app.lit, ui)));
    Panel::bottom("material").frame(bar).resizable(false).show(ui, |ui| maps_ui(app, ui, &maps));
    if app.lit.shows_only_normals && maps.iter().any(|(_, feed)| feed.slot == Slot::Normal) {
        maps.retain(|(_, feed)| feed.slot == Slot::Normal);
    }
    for (_, feed) in maps.iter_mut().filter(|(_, feed)| feed.slot == Slot::Normal) {
        feed.is_inverted ^= app.lit.flips_green;
    }
    egui::CentralPanel::default()
        .frame(egui::Frame::new().fill(theme::palette(ui).canvas))
        .show(ui, |ui| pictures_ui(app, ui, &maps));
}

fn options_ui(view: &mut LitView, ui: &mut Ui) {
    widgets::choice_ui(ui, &mut view.body, [Body::Plane, Body::Sphere], |body| format!("{body:?}"));
    ui.spacing_mut().slider_width = 88.0;
    let label = ui.weak("Zoom");
    ui.add(Slider::new(&mut view.zoom, 1.0..=MOST_ZOOM).logarithmic(true).show_value(false))
        .labelled_by(label.id);
    ui.checkbox(&mut view.shows_only_normals, "Normal map only")
        .on_hover_text("On glossy grey, where no other map can hide its faults");
    ui.checkbox(&mut view.flips_green, "Flip green")
        .on_hover_text("For a normal map whose bumps look like dents. It changes only this view.");
    ui.add(
        egui::Label::new(egui::RichText::new("Drag the light; right-drag pans.").weak()).truncate(),
    );
}

/// A column for each slot, with its file and that file's candidates.
fn maps_ui(app: &mut App, ui: &mut Ui, maps: &[(DocumentId, Feed)]) {
    ui.columns(Slot::all().count(), |columns| {
        for (ui, slot) in columns.iter_mut().zip(Slot::all()) {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            ui.strong(slot.label());
            let catalog = std::sync::Arc::clone(app.bench.catalog());
            match maps
                .iter()
                .find(|(_, feed)| feed.slot == slot)
                .and_then(|(id, _)| app.bench.documents.get_mut(*id))
            {
                Some(document) => {
                    let name = catalog.name(document.id).map(|it| it.forms(0..usize::MAX));
                    let room = ui.available_width();
                    widgets::hint_ui(
                        ui,
                        &widgets::fitted(ui, name.into_iter().flatten(), theme::TEXT_SMALL, room),
                    );
                    candidates_ui(document, slot, ui);
                }
                None => widgets::hint_ui(ui, "No such map is open"),
            }
        }
    });
}

fn candidates_ui(document: &mut Document, slot: Slot, ui: &mut Ui) {
    let current = document
        .candidates
        .get(document.selected)
        .map_or("As it is".to_owned(), |candidate| candidate.label());
    ui.add_enabled_ui(!document.candidates.is_empty(), |ui| {
        widgets::combo_ui(
            ui,
            &format!("{} candidate", slot.label()),
            current,
            ui.available_width(),
            |ui| {
                for (index, candidate) in document.candidates.iter().enumerate() {
                    ui.selectable_value(&mut document.selected, index, candidate.label());
                }
            },
        )
    });
}

fn pictures_ui(app: &mut App, ui: &mut Ui, maps: &[(DocumentId, Feed)]) {
    let area = ui.available_rect_before_wrap();
    let response =
        widgets::named(ui.allocate_rect(area, Sense::CLICK | Sense::DRAG), "Lit material");
    let painter = ui.painter_at(area);
    app.capture.note(Region::View, area);
    if maps.is_empty() {
        return paint_message(
            &painter,
            area,
            "This texture is no albedo, normal, roughness, metalness or occlusion map. Change its role, or open the material's other maps.",
        );
    }
    let side = ((area.width() / 2.0).min(area.height()) - theme::GAP).max(1.0).floor();
    let squares = [-1.0, 1.0].map(|sign| {
        Rect::from_center_size(
            area.center() + vec2(sign * (side + theme::GAP_SMALL) / 2.0, 0.0),
            Vec2::splat(side),
        )
    });
    let size = app.reference().map_or([1, 1], |subject| subject.size());
    follow_pointer(&mut app.lit, ui, &response, squares, size);
    let framing = app.lit.framing(side * ui.pixels_per_point(), size);
    let pictures = match app.bench.lit(maps, framing, app.lit.light) {
        Some(Ok(pictures)) => pictures,
        Some(Err(error)) => return paint_message(&painter, area, &error.to_string()),
        None => {
            let waiting = maps.iter().find_map(|(id, _)| obstacle(app.bench.documents.get(*id)?));
            return paint_message(&painter, area, waiting.as_deref().unwrap_or("Lighting…"));
        }
    };
    let holds_space = app.dialog.is_none() && ui.input(|input| input.key_down(Key::Space));
    for (index, square) in squares.into_iter().enumerate() {
        let shown = if holds_space { 0 } else { index };
        let image =
            app.images.derived(ui.ctx(), &[&pictures], shown, TextureOptions::LINEAR, || {
                color_image(&pictures.displays[shown])
            });
        painter.image(image, square, WHOLE_IMAGE, Color32::WHITE);
        paint_title(&painter, square, ["Original", "Compressed"][shown]);
        let Light([x, y]) = app.lit.light;
        let lamp = square.center() + vec2(x, -y) * side / 2.0;
        painter.circle(lamp, 5.0, theme::OVERLAY_WARNING, (2.0, theme::OVERLAY_FILL));
    }
}

/// Why a map cannot be shown yet.
fn obstacle(document: &Document) -> Option<String> {
    let name = document.name();
    if document.loaded().is_none() {
        return Some(
            document.error().map_or_else(|| format!("Reading {name}…"), ToString::to_string),
        );
    }
    let is_cancelled = document.candidates.get(document.selected)?.cancelled;
    match document.run(document.selected).map(|run| run.map(|run| run.status())) {
        Some(Ok(Status::Encoded)) => None,
        Some(Err(error) | Ok(Status::Failed(error))) => Some(format!("{name}: {error}")),
        _ if is_cancelled => Some(format!("The encode of {name} was cancelled.")),
        Some(Ok(Status::Encoding(done))) => Some(format!("Encoding {name}: {:.0}%", done * 100.0)),
        None => Some(format!("Encoding {name}…")),
    }
}

fn follow_pointer(
    view: &mut LitView,
    ui: &Ui,
    response: &Response,
    squares: [Rect; 2],
    size: [u32; 2],
) {
    let side = squares[0].width();
    if response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle) {
        view.middle -= response.drag_delta() / side * view.span(size);
    } else if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked() || ui.input(|input| input.pointer.primary_down()))
    {
        let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let offset =
            (pointer - squares[usize::from(start.x > squares[0].right())].center()) / side * 2.0;
        view.light = Light([offset.x, -offset.y].map(|place| place.clamp(-1.0, 1.0)));
    }
    if response.hovered() {
        view.zoom_by(
            ui.input(|input| (input.smooth_scroll_delta.y / 200.0).exp2() * input.zoom_delta()),
        );
    }
}
