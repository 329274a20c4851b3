//! The stage: the current texture's material on a floor, a wall or a card, as a player would see it.

use std::f32::consts::FRAC_PI_2;

use eframe::egui::{self, Button, Pos2, Rect, Sense, Slider, Ui, Vec2, vec2};

use super::app::App;
use super::canvas::{self, paint_message, paint_pick, paint_title};
use super::orbit::Orbit;
use super::rendered::{self, Pane};
use super::state::Mode;
use super::{panels, theme, widgets};
use crate::measure::size_text;
use crate::model::AlphaMode;
use crate::names::Named;
use crate::prepare::{Role, Slot};
use crate::render::{BACKDROP, Camera, DEFAULT_PIXELS, KeyLight, MOST_ANISOTROPY, Shown, Stage};
use crate::texture::unorm8;
use crate::workbench::{Document, DocumentId, LitMaterial, LitPictures, Shot, Staging, Status};

/// The floor is not seen from below, or edge on.
const LEAST_FLOOR_PITCH: f32 = 0.05;

pub struct StageView {
    /// In the place of the flat picture, where the mode allows.
    pub is_wanted: bool,
    /// `None` takes the one that suits the texture.
    pub stage: Option<Stage>,
    /// The one that the camera was placed for.
    framed_stage: Option<Stage>,
    pub orbit: Orbit,
    /// Over the picture, from -1 to 1 with Y down.
    pub light: Vec2,
    pub is_anisotropic: bool,
    /// `None` follows the material.
    blends_alpha: Option<bool>,
    backdrop: Option<[u8; 3]>,
    exposure: f32,
    flips_green: bool,
    shows_only_normals: bool,
    /// Where the last click fell in its pane, and what was seen from then.
    click: Option<(Pos2, Camera)>,
}

impl Default for StageView {
    fn default() -> Self {
        Self {
            is_wanted: false,
            stage: None,
            framed_stage: None,
            orbit: Orbit::default(),
            light: vec2(-0.55, -0.5),
            is_anisotropic: true,
            blends_alpha: None,
            backdrop: None,
            exposure: 0.0,
            flips_green: false,
            shows_only_normals: false,
            click: None,
        }
    }
}

impl StageView {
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

impl App {
    pub fn shows_stage(&self) -> bool {
        self.stage.is_wanted
            && self.view.mode != Mode::Blocks
            && !self.lab.is_open
            && self.reference().is_some()
    }

    pub fn show_stage(&mut self, is_wanted: bool) {
        self.stage.is_wanted = is_wanted;
        if is_wanted {
            self.leave_table();
            self.lab.is_open = false;
            self.model.is_wanted = false;
            self.preferences.layout.whole_strip = false;
            if self.view.mode == Mode::Blocks {
                self.view.set_mode(Mode::SideBySide);
            }
        }
    }

    /// The user's, or else the one that suits the current texture.
    pub fn current_stage(&self) -> Stage {
        let reference = self.bench.documents.current().and_then(|it| Some(&it.loaded()?.reference));
        let suiting = match reference {
            Some(it) if it.role == Role::Hdr || it.texture.shape().faces == 6 => Stage::Sky,
            Some(it) if it.role == Role::Cutout => Stage::Card,
            _ => Stage::Wall,
        };
        self.stage.stage.unwrap_or(suiting)
    }

    /// A texture that is no map of a lit material is shown as a picture.
    fn staged_material(&self) -> LitMaterial<DocumentId> {
        let mut material = self.bench.material();
        let current = self.bench.documents.current().map(|it| it.id).unwrap_or_default();
        if self.current_stage() == Stage::Sky || material.feeds.is_empty() {
            return LitMaterial { feeds: vec![(current, Slot::Albedo.fed_by(0))], factors: None };
        }
        if self.stage.shows_only_normals
            && material.feeds.iter().any(|(_, feed)| feed.slot == Slot::Normal)
        {
            material.feeds.retain(|(_, feed)| feed.slot == Slot::Normal);
            material.factors = None;
        }
        for (_, feed) in material.feeds.iter_mut().filter(|(_, feed)| feed.slot == Slot::Normal) {
            feed.is_inverted ^= self.stage.flips_green;
        }
        material
    }
}

pub fn bar_ui(app: &mut App, ui: &mut Ui) {
    ui.spacing_mut().slider_width = 88.0;
    ui.horizontal(|ui| egui::ScrollArea::horizontal().show(ui, |ui| options_ui(app, ui)));
}

fn options_ui(app: &mut App, ui: &mut Ui) {
    let mut stage = app.current_stage();
    if widgets::choice_ui(ui, &mut stage, Stage::all(), |stage| stage.label().to_owned()) {
        app.stage.stage = Some(stage);
    }
    ui.checkbox(&mut app.stage.is_anisotropic, "Anisotropic").on_hover_text(
        "Keeps a slanting surface sharp, as games do for floors. Off, it is filtered trilinearly.",
    );
    if stage == Stage::Sky {
        let label = ui.weak("Exposure");
        ui.add(Slider::new(&mut app.stage.exposure, -10.0..=10.0).max_decimals(1))
            .labelled_by(label.id);
    } else {
        alpha_ui(app, ui);
        let mut backdrop = app.stage.backdrop.unwrap_or([unorm8(BACKDROP); 3]);
        if widgets::named(ui.color_edit_button_srgb(&mut backdrop), "Backdrop colour")
            .on_hover_text("The colour behind it")
            .changed()
        {
            app.stage.backdrop = Some(backdrop);
        }
        ui.menu_button("Maps", |ui| maps_ui(app, ui));
    }
    panels::against_ui(app, ui);
    rendered::mode_options_ui(app, ui, "Drag to turn, scroll for the distance.");
}

/// Only for a material whose colour map has opacity.
fn alpha_ui(app: &mut App, ui: &mut Ui) {
    let material = app.staged_material();
    let color = material.feeds.iter().find(|(_, feed)| feed.slot == Slot::Albedo);
    let of_map = color
        .and_then(|(id, _)| Some(app.bench.documents.get(*id)?.loaded()?.reference.alpha_mode()));
    let mut modes = material.factors.map(|it| it.alpha_mode).into_iter().chain(of_map);
    let Some(own) = modes.find(|mode| *mode != AlphaMode::Opaque) else { return };
    let mut blends = app.stage.blends_alpha.unwrap_or(own == AlphaMode::Blend);
    if widgets::choice_ui(ui, &mut blends, [false, true], |it| {
        if it { "Blended" } else { "Alpha tested" }.to_owned()
    }) {
        app.stage.blends_alpha = Some(blends);
    }
}

/// Each slot, with its file and that file's candidates.
fn maps_ui(app: &mut App, ui: &mut Ui) {
    let feeds = app.bench.material().feeds;
    for slot in Slot::all() {
        let fed = feeds.iter().find(|(_, feed)| feed.slot == slot);
        let Some(document) = fed.and_then(|(id, _)| app.bench.documents.get_mut(*id)) else {
            ui.add_enabled(false, Button::new(format!("{}: no such map is open", slot.label())));
            continue;
        };
        let current = document
            .candidates
            .get(document.selected)
            .map_or("as it is".to_owned(), |it| it.label());
        let menu = ui.menu_button(format!("{}: {current}", slot.label()), |ui| {
            widgets::hint_ui(ui, &document.name());
            for (index, candidate) in document.candidates.iter().enumerate() {
                ui.selectable_value(&mut document.selected, index, candidate.label());
            }
        });
        widgets::named(menu.response, &format!("{} candidate", slot.label()));
    }
    ui.separator();
    ui.checkbox(&mut app.stage.shows_only_normals, "Normal map only")
        .on_hover_text("On glossy grey, where no other map can hide its faults");
    ui.checkbox(&mut app.stage.flips_green, "Swap green")
        .on_hover_text("For a normal map whose bumps look like dents. It changes only this view.");
}

pub fn panes_ui(app: &mut App, ui: &mut Ui) {
    app.hover = None;
    let area = ui.available_rect_before_wrap();
    let response =
        widgets::named(ui.allocate_rect(area, Sense::CLICK | Sense::DRAG), "Lit material");
    let stage = app.current_stage();
    let material = app.staged_material();
    let candidate_count = app.bench.documents.current().map_or(0, |it| it.candidates.len());
    let panes = rendered::panes(app, ui, &response, candidate_count.max(1));
    let pointed = rendered::pointed(&panes, &response);
    let picture = rendered::picture(app);

    let view = &mut app.stage;
    if view.framed_stage.replace(stage) != Some(stage) {
        view.orbit.fit();
        view.orbit.look_from(stage.camera(DEFAULT_PIXELS));
    }
    let mut is_moving = view.orbit.follow_pointer(ui, &response, pointed.frame);
    if stage == Stage::Floor {
        view.orbit.keep_above(LEAST_FLOOR_PITCH);
    }
    if stage != Stage::Sky {
        is_moving |= follow_lamp(view, ui, panes[0].frame);
    }
    let light = KeyLight { turn: view.light.x * FRAC_PI_2, height: -view.light.y };
    let camera = Camera { light, ..view.orbit.camera() };
    let shot = Shot {
        camera,
        size: pointed.pixels(ui),
        shown: Shown::Shaded,
        picture,
        is_moving,
        backdrop: view.backdrop,
    };
    let anisotropy = if view.is_anisotropic { MOST_ANISOTROPY } else { 1 };
    let staging =
        Staging { stage, anisotropy, exposure: view.exposure, blends_alpha: view.blends_alpha };

    let is_grid = app.view.mode == Mode::Grid;
    let fresh = app.bench.lit(&material, is_grid, staging, shot);
    let waiting = fresh.is_none().then(|| waiting_text(app, &material));
    let painter = ui.painter_at(area);
    match fresh.or_else(|| app.bench.screen.last_lit()) {
        Some(Err(error)) => paint_message(&painter, area, &error.to_string()),
        Some(Ok(pictures)) => {
            if let Some(place) = pointed.clicked_place(&response) {
                app.stage.click = pick(app, &pictures, pointed, place).map(|()| (place, camera));
                ui.ctx().request_repaint();
            }
            for pane in &panes {
                pane.paint(app, ui, &pictures, &pictures.pictures, &title(app, pane));
                if let Some((place, _)) = app.stage.click.filter(|(_, from)| *from == camera) {
                    paint_pick(
                        &ui.painter_at(pane.clip),
                        Rect::from_pos(pane.frame.lerp_inside(place.to_vec2())),
                    );
                }
            }
            if stage != Stage::Sky {
                painter.circle(
                    lamp_in(panes[0].frame, &app.stage),
                    5.0,
                    theme::OVERLAY_WARNING,
                    (2.0, theme::OVERLAY_FILL),
                );
            }
        }
        None => paint_title(&painter, area, stage.label()),
    }
    if let Some(text) = waiting {
        painter.rect_filled(area, 0.0, theme::DIMMING);
        paint_message(&painter, area, &text);
    }
    if app.view.mode == Mode::Wipe {
        canvas::wipe_ui(app, ui, area);
    }
}

fn title(app: &App, pane: &Pane) -> String {
    let original = app.reference().map(|it| it.reference_name()).unwrap_or_default();
    let Some(document) = app.bench.documents.current().filter(|_| pane.picture > 0) else {
        return original;
    };
    let index = if app.view.mode == Mode::Grid { pane.picture - 1 } else { document.selected };
    let Some(candidate) = document.candidates.get(index) else { return "As it is".to_owned() };
    let size = document.run(index).and_then(Result::ok).map(|run| size_text(run.gpu_bytes()));
    format!("{}  {}", candidate.label(), size.unwrap_or_default())
}

/// Goes to the current texture's block under `place`, which runs from 0 to 1.
fn pick(app: &mut App, pictures: &LitPictures, pane: Pane, place: Pos2) -> Option<()> {
    let hit = pictures.hit(place.into())?;
    let size = app.reference()?.reference.texture.shape().surface_size(0);
    app.pick_texel(
        [0, 1].map(|axis| ((hit.uv[axis] * size[axis] as f32) as u32).min(size[axis] - 1)),
    );
    app.place.surface.face = hit.face;
    if app.view.mode == Mode::Grid && pane.picture > 0 {
        app.bench.documents.edit_current(|document| document.selected = pane.picture - 1);
    }
    Some(())
}

fn waiting_text(app: &App, material: &LitMaterial<DocumentId>) -> String {
    let documents = material.feeds.iter().filter_map(|(id, _)| app.bench.documents.get(*id));
    let selected = documents.map(|document| (document, document.selected));
    let current = app.bench.documents.current().filter(|_| app.view.mode == Mode::Grid);
    let in_grid =
        current.into_iter().flat_map(|it| (0..it.candidates.len()).map(move |index| (it, index)));
    selected
        .chain(in_grid)
        .find_map(|(document, index)| obstacle(document, index))
        .unwrap_or("Lighting…".to_owned())
}

/// Why a map cannot be shown yet.
fn obstacle(document: &Document, candidate: usize) -> Option<String> {
    let name = document.name();
    if document.loaded().is_none() {
        return Some(
            document.error().map_or_else(|| format!("Reading {name}…"), ToString::to_string),
        );
    }
    let is_cancelled = document.candidates.get(candidate)?.cancelled;
    match document.run(candidate).map(|run| run.map(|run| run.status())) {
        Some(Ok(Status::Encoded)) => None,
        Some(Err(error) | Ok(Status::Failed(error))) => Some(format!("{name}: {error}")),
        _ if is_cancelled => Some(format!("The encode of {name} was cancelled.")),
        Some(Ok(Status::Encoding(done))) => Some(format!("Encoding {name}: {:.0}%", done * 100.0)),
        None => Some(format!("Encoding {name}…")),
    }
}

fn lamp_in(pane: Rect, view: &StageView) -> Pos2 {
    pane.center() + view.light * pane.size() / 2.0
}

/// Says whether it is being dragged.
fn follow_lamp(view: &mut StageView, ui: &Ui, pane: Rect) -> bool {
    let handle = Rect::from_center_size(lamp_in(pane, view), Vec2::splat(24.0));
    let response =
        widgets::named(ui.interact(handle, egui::Id::unique("lamp"), Sense::DRAG), "Light")
            .on_hover_text("Drag the light");
    let Some(pointer) = response.interact_pointer_pos() else { return false };
    view.place_light((pointer - pane.center()) / pane.size() * 2.0);
    true
}
