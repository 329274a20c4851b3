//! The lit view: the current texture's material on a stage, original beside compressed.

use std::f32::consts::FRAC_PI_2;

use eframe::egui::{
    self, Color32, Key, Panel, Pos2, Rect, Sense, Slider, TextureOptions, Ui, Vec2, vec2,
};

use super::app::App;
use super::canvas::{paint_message, paint_title};
use super::capture::Region;
use super::images::{WHOLE_IMAGE, color_image};
use super::model::Orbit;
use super::{theme, widgets};
use crate::names::Named;
use crate::prepare::{Feed, Role, Slot};
use crate::render::{DEFAULT_PIXELS, KeyLight, MOST_ANISOTROPY, Shown, Stage};
use crate::view::Picture;
use crate::workbench::{Document, DocumentId, LitMaterial, Shot, Staging, Status};

/// The floor is not seen from below, or edge on.
const LEAST_FLOOR_PITCH: f32 = 0.05;

pub struct LitView {
    /// `None` takes the one that suits the texture.
    pub stage: Option<Stage>,
    /// The one that the camera was placed for.
    framed_stage: Option<Stage>,
    pub orbit: Orbit,
    /// Over the picture, from -1 to 1 with Y down.
    pub light: Vec2,
    is_anisotropic: bool,
    exposure: f32,
    flips_green: bool,
    shows_only_normals: bool,
}

impl Default for LitView {
    fn default() -> Self {
        Self {
            stage: None,
            framed_stage: None,
            orbit: Orbit::default(),
            light: vec2(-0.55, -0.5),
            is_anisotropic: true,
            exposure: 0.0,
            flips_green: false,
            shows_only_normals: false,
        }
    }
}

impl LitView {
    pub fn move_light(&mut self, step: [i32; 2]) {
        self.place_light(self.light + Vec2::from(step.map(|it| it as f32)) * 0.1);
    }

    fn place_light(&mut self, place: Vec2) {
        self.light = place.clamp(Vec2::splat(-0.98), Vec2::splat(0.98));
    }

    /// Puts the camera back where the stage is first seen from.
    pub fn fit(&mut self) {
        self.framed_stage = None;
    }
}

fn stage_for(document: &Document) -> Stage {
    let is_cube = document.loaded().is_some_and(|it| it.reference.texture.shape().faces == 6);
    match document.effective_role() {
        Some(Role::Hdr) => Stage::Sky,
        _ if is_cube => Stage::Sky,
        Some(Role::Cutout) => Stage::Card,
        _ => Stage::Wall,
    }
}

pub fn lit_ui(app: &mut App, ui: &mut Ui) {
    let Some(current) = app.bench.documents.current() else { return };
    let (id, bar) = (current.id, theme::bar_frame(ui));
    let mut stage = app.lit.stage.unwrap_or_else(|| stage_for(current));
    app.hover = None;
    Panel::top("view options").frame(bar).show(ui, |ui| {
        ui.horizontal(|ui| {
            egui::ScrollArea::horizontal().show(ui, |ui| options_ui(&mut app.lit, &mut stage, ui))
        })
    });
    let mut material = match stage {
        Stage::Sky => LitMaterial { feeds: vec![(id, Slot::Albedo.fed_by(0))], factors: None },
        _ => app.bench.material(),
    };
    if stage != Stage::Sky {
        Panel::bottom("material")
            .frame(bar)
            .resizable(false)
            .show(ui, |ui| maps_ui(app, ui, &material.feeds));
    }
    if app.lit.shows_only_normals
        && material.feeds.iter().any(|(_, feed)| feed.slot == Slot::Normal)
    {
        material.feeds.retain(|(_, feed)| feed.slot == Slot::Normal);
        material.factors = None;
    }
    for (_, feed) in material.feeds.iter_mut().filter(|(_, feed)| feed.slot == Slot::Normal) {
        feed.is_inverted ^= app.lit.flips_green;
    }
    egui::CentralPanel::default()
        .frame(egui::Frame::new().fill(theme::palette(ui).canvas))
        .show(ui, |ui| pictures_ui(app, ui, &material, stage));
}

fn options_ui(view: &mut LitView, stage: &mut Stage, ui: &mut Ui) {
    if widgets::choice_ui(ui, stage, Stage::all(), |stage| stage.label().to_owned()) {
        view.stage = Some(*stage);
    }
    ui.checkbox(&mut view.is_anisotropic, "Anisotropic").on_hover_text(
        "Keeps a slanting surface sharp, as games do for floors. Off, it is filtered trilinearly.",
    );
    if *stage == Stage::Sky {
        ui.spacing_mut().slider_width = 88.0;
        let label = ui.weak("Exposure");
        ui.add(Slider::new(&mut view.exposure, -10.0..=10.0).max_decimals(1)).labelled_by(label.id);
        ui.weak("Drag to look around.");
        return;
    }
    ui.checkbox(&mut view.shows_only_normals, "Normal map only")
        .on_hover_text("On glossy grey, where no other map can hide its faults");
    ui.checkbox(&mut view.flips_green, "Swap green")
        .on_hover_text("For a normal map whose bumps look like dents. It changes only this view.");
    ui.weak("Drag to turn; click to place the light.");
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

fn pictures_ui(app: &mut App, ui: &mut Ui, material: &LitMaterial<DocumentId>, stage: Stage) {
    let area = ui.available_rect_before_wrap();
    let response =
        widgets::named(ui.allocate_rect(area, Sense::CLICK | Sense::DRAG), "Lit material");
    let painter = ui.painter_at(area);
    app.capture.note(Region::View, area);
    if material.feeds.is_empty() {
        return paint_message(
            &painter,
            area,
            "This texture is no albedo, normal, roughness, metalness or occlusion map. Change its role, or open the material's other maps.",
        );
    }
    let size = vec2(((area.width() - theme::GAP_SMALL) / 2.0).floor(), area.height())
        .max(Vec2::splat(1.0));
    let panes =
        [Rect::from_min_size(area.min, size), Rect::from_min_max(area.max - size, area.max)];
    let view = &mut app.lit;
    if view.framed_stage.replace(stage) != Some(stage) {
        view.orbit.fit();
        view.orbit.look_from(stage.camera(DEFAULT_PIXELS));
    }
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let pointed = panes[usize::from(pointer.is_some_and(|it| panes[1].contains(it)))];
    let mut is_moving = view.orbit.follow_pointer(ui, &response, pointed);
    if stage == Stage::Floor {
        view.orbit.keep_above(LEAST_FLOOR_PITCH);
    }
    if let Some(pointer) = pointer.filter(|_| response.clicked()) {
        view.place_light((pointer - pointed.center()) / size * 2.0);
    }
    if stage != Stage::Sky {
        is_moving |= follow_lamps(view, ui, panes);
    }
    let mut camera = view.orbit.camera();
    camera.light = KeyLight { turn: view.light.x * FRAC_PI_2, height: -view.light.y };
    let pixels = (size * ui.pixels_per_point()).round();
    let shot = Shot {
        camera,
        size: [pixels.x as u32, pixels.y as u32],
        shown: Shown::Shaded,
        picture: Picture::Decoded,
        is_moving,
    };
    let anisotropy = if view.is_anisotropic { MOST_ANISOTROPY } else { 1 };
    let staging = Staging { stage, anisotropy, exposure: view.exposure };
    let pictures = match app.bench.lit(material, staging, shot) {
        Some(Ok(pictures)) => pictures,
        Some(Err(error)) => return paint_message(&painter, area, &error.to_string()),
        None => {
            let waiting =
                material.feeds.iter().find_map(|(id, _)| obstacle(app.bench.documents.get(*id)?));
            return paint_message(&painter, area, waiting.as_deref().unwrap_or("Lighting…"));
        }
    };
    let holds_space = app.dialog.is_none() && ui.input(|input| input.key_down(Key::Space));
    for (index, pane) in panes.into_iter().enumerate() {
        let shown = if holds_space { 0 } else { index };
        let image =
            app.images.derived(ui.ctx(), &[&pictures], shown, TextureOptions::LINEAR, || {
                color_image(&pictures.pictures.displays[shown])
            });
        painter.image(image, pane, WHOLE_IMAGE, Color32::WHITE);
        paint_title(&painter, pane, ["Original", "Compressed"][shown]);
        if stage != Stage::Sky {
            painter.circle(
                lamp_in(pane, &app.lit),
                5.0,
                theme::OVERLAY_WARNING,
                (2.0, theme::OVERLAY_FILL),
            );
        }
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

fn lamp_in(pane: Rect, view: &LitView) -> Pos2 {
    pane.center() + view.light * pane.size() / 2.0
}

/// Says whether one is being dragged.
fn follow_lamps(view: &mut LitView, ui: &Ui, panes: [Rect; 2]) -> bool {
    let mut is_dragged = false;
    for (index, pane) in panes.into_iter().enumerate() {
        let handle = Rect::from_center_size(lamp_in(pane, view), Vec2::splat(24.0));
        let response = ui
            .interact(handle, ui.scope_id().with(("lamp", index)), Sense::DRAG)
            .on_hover_text("Drag the light");
        if let Some(pointer) = response.interact_pointer_pos() {
            view.place_light((pointer - pane.center()) / pane.size() * 2.0);
            is_dragged = true;
        }
    }
    is_dragged
}
