//! The window's state, and the order in which a frame is drawn.

use std::collections::{HashMap, VecDeque};
use std::path::PathBuf;

use eframe::egui::{self, Panel};

use super::capture::{Capture, Region};
use super::command::Command;
use super::dialogs::{Dialog, FilePicker};
use super::fallback_fonts::FallbackFonts;
use super::images::Images;
use super::lab::{self, Lab};
use super::listing::Listing;
use super::memory::Memory;
use super::session::Keeper;
use super::state::{Pin, Place, ViewSettings};
use super::toasts::Toasts;
use super::type_ahead::TypeAhead;
use super::{canvas, dialogs, lessons, model, panels, project, stage, strip, theme};
use crate::disk::file_name;
use crate::error::Result;
use crate::lesson::is_lesson;
use crate::measure::{ErrorMeasure, size_text};
use crate::texture::Rect;
use crate::view::pixels_note;
use crate::workbench::{DocumentId, Preferences, Question, Report, Subject, Workbench};

/// Below this width, in points, the layout is more compact.
pub const NARROW_WINDOW: f32 = 1100.0;
/// From this width, the list of textures leaves the picture more than half of the window.
const WIDE_WINDOW: f32 = 1700.0;

pub struct App {
    pub bench: Workbench,
    pub view: ViewSettings,
    /// In the current texture.
    pub place: Place,
    /// The texel under the cursor, and the pane's candidate.
    pub hover: Option<([u32; 2], Subject)>,
    /// To carry out once the frame is drawn.
    pub commands: Vec<Command>,
    pub dialog: Option<Dialog>,
    /// Those that wait for the dialog to be free.
    pub questions: VecDeque<Question>,
    pub picker: FilePicker,
    pub images: Images,
    pub lab: Lab,
    pub listing: Listing,
    /// Whether the textures have a panel of their own. `None` leaves it to the window's width.
    pub shows_list: Option<bool>,
    pub last_pictures: canvas::LastPictures,
    pub project: project::ProjectView,
    pub stage: stage::StageView,
    pub model: model::ModelView,
    pub lesson: Option<lessons::Progress>,
    /// The lesson that the user is writing.
    pub draft: Option<lessons::Draft>,
    /// Only the picture or the diagram shows, under a lesson's words.
    pub is_presenting: bool,
    pub toasts: Toasts,
    pub preferences: Preferences,
    /// The user has agreed to close, whatever is unfinished.
    pub is_quitting: bool,
    /// The user asked to quit, and chose to save first.
    pub quits_once_saved: bool,
    pub memory: Memory,
    pub(super) session: Keeper,
    pub capture: Capture,
    title: String,
    type_ahead: TypeAhead,
    fonts: FallbackFonts,
    pub(super) place_owner: Option<DocumentId>,
    pub(super) other_places: HashMap<DocumentId, Place>,
    pub(super) pins: HashMap<DocumentId, Vec<Pin>>,
}

impl App {
    pub fn new(
        ctx: &egui::Context,
        paths: Vec<PathBuf>,
        preferences_path: Option<PathBuf>,
    ) -> Result<Self> {
        theme::install(ctx);
        // Ctrl+0, Ctrl+Plus and Ctrl+Minus are for the picture.
        ctx.options_mut(|options| options.zoom_with_keyboard = false);
        let mut toasts = Toasts::default();
        let preferences = preferences_path
            .as_deref()
            .map_or_else(|| Ok(Preferences::default()), Preferences::load)
            .unwrap_or_else(|error| {
                toasts.error(error.to_string());
                Preferences::default()
            });
        let session = Keeper::load(preferences_path.as_deref(), &mut toasts);
        let waker = ctx.clone();
        let mut app = Self {
            bench: Workbench::new(move || waker.request_repaint())?,
            view: ViewSettings::default(),
            place: Place::default(),
            hover: None,
            commands: Vec::new(),
            dialog: None,
            questions: VecDeque::new(),
            picker: FilePicker::default(),
            images: Images::default(),
            lab: Lab::default(),
            listing: Listing::default(),
            project: project::ProjectView::default(),
            stage: stage::StageView::default(),
            shows_list: None,
            last_pictures: canvas::LastPictures::default(),
            model: model::ModelView::default(),
            lesson: None,
            draft: None,
            is_presenting: false,
            toasts,
            memory: Memory::new(preferences_path, &preferences),
            capture: Capture::default(),
            title: String::new(),
            type_ahead: TypeAhead::default(),
            preferences,
            is_quitting: false,
            quits_once_saved: false,
            session,
            fonts: FallbackFonts::default(),
            place_owner: None,
            other_places: HashMap::new(),
            pins: HashMap::new(),
        };
        app.apply_preferences(ctx);
        app.restore_window(ctx);
        app.restore_habits();
        if !paths.is_empty() {
            app.open(paths);
        } else if !app.reopen_last_session() {
            app.bench.open_samples();
        }
        Ok(app)
    }

    pub fn open(&mut self, paths: Vec<PathBuf>) {
        paths.iter().rev().for_each(|path| self.preferences.remember(path));
        self.bench.project.is_shown = false;
        let (lessons, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| is_lesson(path));
        lessons.into_iter().for_each(|path| self.bench.open_lesson(path));
        if !others.is_empty() {
            self.bench.open(others);
        }
    }

    /// The selected candidate against the reference, or the reference alone if it has none.
    pub fn subject(&self) -> Option<Subject> {
        self.bench.documents.current()?.selected_subject(self.place.surface)
    }

    pub fn reference(&self) -> Option<Subject> {
        self.bench.documents.current()?.reference_subject(self.place.surface)
    }

    pub fn picked_block(&self) -> Option<Rect> {
        Some(self.subject()?.block_at(self.place.pick?))
    }

    pub fn follow_current_texture(&mut self) {
        let current = self.bench.documents.current().map(|document| document.id);
        if current != self.place_owner {
            let next = current.and_then(|id| self.other_places.remove(&id)).unwrap_or_default();
            let previous = std::mem::replace(&mut self.place, next);
            self.other_places
                .extend(std::mem::replace(&mut self.place_owner, current).map(|id| (id, previous)));
        }
        if let Some(loaded) = self.bench.documents.current().and_then(|document| document.loaded())
        {
            self.place.keep_within(loaded.reference.texture.shape());
            let role = loaded.reference.role;
            if ErrorMeasure::offered(role).all(|measure| measure != self.view.heat.measure) {
                self.view.heat.measure = ErrorMeasure::leading(role);
            }
        }
        // The lab's block must not change under the user's hands.
        if self.place.is_pick_automatic()
            && (self.place.pick.is_none() || !self.lab.is_open)
            && let Some(subject) = self.subject().or_else(|| self.reference())
        {
            let figures = subject.run.as_ref().and_then(|run| run.figures(subject.surface));
            let worst = figures.and_then(|figures| figures.worst_blocks.first().copied());
            let middle = subject.size().map(|side| side / 2);
            self.place.pick = worst.or(self.place.pick).or(Some(middle));
            self.place.automatic_pick = self.place.pick;
        }
    }

    /// The current texture's.
    pub fn pins(&self) -> &[Pin] {
        self.bench
            .documents
            .current()
            .and_then(|it| self.pins.get(&it.id))
            .map_or(&[], Vec::as_slice)
    }

    pub fn edit_pins(&mut self, edit: impl FnOnce(&mut Vec<Pin>)) {
        if let Some(document) = self.bench.documents.current() {
            edit(self.pins.entry(document.id).or_default());
        }
    }

    /// Until the selected candidate has blocks, those of the reference are picked.
    pub fn pick_as_pin(&self) -> Option<Pin> {
        let subject = self.subject().or_else(|| self.reference())?;
        Some(Pin { surface: subject.surface, block: subject.block_at(self.place.pick?) })
    }

    /// Picks a texel of the current texture's top level.
    pub fn pick_texel(&mut self, texel: [u32; 2]) {
        self.follow_current_texture();
        self.place.set_level(0);
        (self.place.pick, self.place.automatic_pick) = (Some(texel), None);
    }

    fn tell(&mut self, text: String, notices: &[String]) {
        const MOST_LISTED: usize = 8;
        let more =
            notices.get(MOST_LISTED).map(|_| format!("And {} more.", notices.len() - MOST_LISTED));
        let listed: Vec<_> = notices.iter().take(MOST_LISTED).cloned().chain(more).collect();
        match listed.is_empty() {
            true => self.toasts.done(text),
            false => self.toasts.notice(format!("{text}\n\n{}", listed.join("\n"))),
        }
    }

    fn show_project(&mut self, page: project::Page) {
        self.bench.project.is_shown = true;
        self.project.page = page;
    }

    fn take_reports(&mut self) {
        for report in self.bench.take_reports() {
            match report {
                Report::Failed(error) => {
                    self.toasts.forget(error.path());
                    self.toasts.error(error.to_string());
                    self.toasts.set_topic(error.path());
                }
                Report::Exported { path, bytes, notices } => self
                    .tell(format!("Exported {} ({})", path.display(), size_text(bytes)), &notices),
                Report::LessonOpened(lesson) => self.start_lesson(lesson),
                Report::ProjectOpened => self.show_project(project::Page::Textures),
                Report::GameOpened => self.show_project(project::Page::Cost),
                Report::Applied { action, files } => {
                    project::report_apply(&mut self.toasts, action, &files)
                }
                Report::Checked { folder, checked } => {
                    self.dialog = Some(Dialog::Checked(folder, checked))
                }
                Report::ModelNearby(path) => self.toasts.done(format!(
                    "This folder has a model. Open {} to judge its maps on it.",
                    file_name(&path)
                )),
                Report::ModelOpened { path, is_shown, notices } => {
                    if is_shown {
                        self.model = model::ModelView::default();
                        self.show_model(true);
                    }
                    let verb = if is_shown { "Opened" } else { "Reloaded" };
                    self.toasts.forget(Some(&path));
                    if !is_shown || !notices.is_empty() {
                        self.tell(format!("{verb} {}", path.display()), &notices);
                        self.toasts.set_topic(Some(&path));
                    }
                }
                Report::PassedOver { folder, notices } => {
                    self.tell(format!("Opened {}", folder.display()), &notices)
                }
                Report::Optimized { bytes_before, bytes_after, gpu_bytes, flip, notices } => {
                    let [before, after, gpu] =
                        [bytes_before, bytes_after, gpu_bytes].map(size_text);
                    let note = pixels_note(self.bench.project.goals.pixels());
                    self.tell(format!("The images go from {before} to {after}, and take {gpu} on the GPU, at a mean FLIP of {flip:.4}. {note}"), &notices);
                }
                Report::RecipeSaved(path) => {
                    self.toasts.done(format!("Saved {}", path.display()));
                    self.preferences.remember(&path);
                    if std::mem::take(&mut self.quits_once_saved) {
                        self.commands.push(Command::Quit);
                    }
                }
                Report::RecipeReloaded(path) => {
                    self.toasts.done(format!("Reloaded {}, which has changed", path.display()))
                }
                Report::Built { folder, outputs, pruned_count } => {
                    project::report_build(&mut self.toasts, &folder, &outputs, pruned_count)
                }
                // What a save asks comes before the question that it was to settle.
                Report::Ask(question) => {
                    let unsaved =
                        self.questions.iter().position(|it| matches!(it, Question::Unsaved(_)));
                    self.questions.insert(unsaved.unwrap_or(self.questions.len()), question)
                }
            }
        }
        if self.dialog.is_none() && !self.bench.tasks.is_saving() {
            match self.questions.pop_front() {
                Some(Question::Unsaved(opening)) if !self.bench.project.has_unsaved_choices() => {
                    self.bench.finish_open(*opening)
                }
                question => self.dialog = question.map(Dialog::Question),
            }
            // The save was cancelled, or it failed.
            self.quits_once_saved &= self.dialog.is_some() || self.bench.tasks.is_saving();
        }
    }

    fn take_input(&mut self, ctx: &egui::Context) {
        let dropped: Vec<PathBuf> = ctx.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        if !dropped.is_empty() {
            self.open(dropped);
        }
        if ctx.input(|input| input.viewport().close_requested())
            && (self.bench.tasks.exports_pending() > 0 || self.bench.project.has_unsaved_choices())
            && !self.is_quitting
        {
            ctx.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.dialog = Some(Dialog::Quit);
        }
        if self.dialog.is_none() {
            if self.is_presenting && ctx.input(|input| input.key_pressed(egui::Key::Escape)) {
                self.commands.push(Command::Present);
            }
            self.commands.extend(Command::take_pressed(ctx));
        }
    }

    /// They would give an exercise's answer away.
    fn has_side_panels(&self) -> bool {
        let is_asking = self.lesson.as_ref().is_some_and(lessons::Progress::hides_answer);
        self.preferences.layout.side_panels && !self.is_presenting && !is_asking
    }

    pub fn has_list(&self, ctx: &egui::Context) -> bool {
        let width = ctx.content_rect().width();
        width >= NARROW_WINDOW && self.shows_list.unwrap_or(width >= WIDE_WINDOW)
    }

    fn panels_ui(&mut self, ui: &mut egui::Ui) {
        let (bar, side) = (theme::bar_frame(ui), theme::side_frame(ui));
        if !self.is_presenting {
            Panel::top("menu").frame(bar).show(ui, |ui| panels::menu_bar_ui(self, ui));
            Panel::bottom("status").frame(bar).show(ui, |ui| panels::status_bar_ui(self, ui));
            if self.draft.as_ref().is_some_and(|draft| draft.is_open) {
                Panel::bottom("lesson editor")
                    .frame(bar)
                    .resizable(false)
                    .show(ui, |ui| lessons::editor_ui(self, ui));
            }
        }
        if self.lesson.is_some() {
            Panel::top("lesson")
                .frame(bar.fill(theme::palette(ui).raised))
                .show(ui, |ui| lessons::card_ui(self, ui));
        }
        // A lesson may have chosen another texture.
        self.follow_current_texture();
        let frame = egui::Frame::new().fill(theme::palette(ui).canvas);
        self.bench.project.is_shown &= !self.bench.documents.all().is_empty();
        if self.bench.project.is_shown {
            self.capture.note(Region::View, ui.available_rect_before_wrap());
            return project::project_ui(self, ui);
        }
        self.lab.is_open &= self.bench.documents.current().is_some();
        if self.lab.is_open {
            lab::follow_pick(self);
        }
        lessons::follow(self, ui);
        if self.lab.is_open {
            if self.has_side_panels() {
                Panel::right("lab")
                    .frame(side)
                    .exact_size(288.0)
                    .resizable(false)
                    .show(ui, |ui| lab::tools_ui(self, ui));
            }
            if !self.is_presenting {
                Panel::top("lab slides").frame(bar).show(ui, |ui| lab::slides_ui(self, ui));
            }
            self.capture.note(Region::View, ui.available_rect_before_wrap());
            egui::CentralPanel::default().frame(frame).show(ui, |ui| lab::board_ui(self, ui));
            return;
        }
        if self.has_side_panels() && !self.bench.documents.all().is_empty() {
            let [left, right] = self.preferences.layout.panels.map(f32::from);
            // The picture matters more, so the right panel may take in the left one.
            let has_list = self.has_list(ui.ctx());
            if has_list {
                let panel = Panel::left("textures")
                    .frame(side)
                    .default_size(left)
                    .size_range(160.0..=480.0)
                    .show(ui, |ui| panels::textures_ui(self, ui));
                self.preferences.layout.panels[0] = panel.response.rect.width().round() as u16;
            }
            let panel = Panel::right("candidates")
                .frame(side)
                .default_size(right)
                .size_range(264.0..=480.0)
                .show(ui, |ui| panels::candidates_ui(self, ui, !has_list));
            self.preferences.layout.panels[1] = panel.response.rect.width().round() as u16;
        }
        // A panel above may have chosen another texture.
        self.follow_current_texture();
        type Draw = fn(&mut App, &mut egui::Ui);
        let [options_ui, picture_ui]: [Draw; 2] = if self.shows_model() {
            [model::bar_ui, model::panes_ui]
        } else if self.shows_stage() {
            [stage::bar_ui, stage::panes_ui]
        } else {
            [panels::view_options_ui, canvas::canvas_ui]
        };
        if !self.is_presenting && (self.reference().is_some() || self.shows_model()) {
            Panel::top("view options").frame(bar).show(ui, |ui| options_ui(self, ui));
            if self.preferences.layout.strip && !strip::panel_ui(self, ui) {
                return;
            }
        }
        self.capture.note(Region::View, ui.available_rect_before_wrap());
        egui::CentralPanel::default().frame(frame).show(ui, |ui| picture_ui(self, ui));
    }

    fn show_title(&mut self, ctx: &egui::Context) {
        let recipe =
            self.bench.project.recipe_path().and_then(|path| path.file_name()).map(|name| {
                format!(
                    "{}{}",
                    name.display(),
                    if self.bench.project.has_unsaved_choices() { " *" } else { "" }
                )
            });
        let parts = [
            self.bench.documents.current().map(|it| it.name()),
            recipe,
            Some("texlens".to_owned()),
        ];
        let title = parts.into_iter().flatten().collect::<Vec<_>>().join(" – ");
        if title != self.title {
            self.title.clone_from(&title);
            ctx.send_viewport_cmd(egui::ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for App {
    fn raw_input_hook(&mut self, ctx: &egui::Context, input: &mut egui::RawInput) {
        self.type_ahead.meter(ctx, &mut input.events);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        self.frame_ui(ui);
    }

    fn on_exit(&mut self) {
        self.save_session();
    }
}

impl App {
    pub fn frame_ui(&mut self, ui: &mut egui::Ui) {
        let ctx = ui.ctx().clone();
        self.bench.update();
        self.take_reports();
        self.restore_textures();
        self.follow_current_texture();
        self.take_input(&ctx);

        self.panels_ui(ui);
        dialogs::dialog_ui(self, &ctx);
        if !self.capture.is_waiting() {
            self.toasts.ui(&ctx, self.bench.project.is_shown);
        }

        for command in std::mem::take(&mut self.commands) {
            if self.is_enabled(command) {
                self.execute(command, &ctx);
                self.follow_current_texture();
                ctx.request_repaint();
            }
        }
        // A drag, or a typed value, is one step.
        if !ctx.input(|input| input.pointer.any_down()) && !ctx.text_edit_focused() {
            self.bench.record_changes();
        }
        self.remember(&ctx);
        self.keep_session();
        self.show_title(&ctx);
        self.finish_capture(&ctx);
        self.images.finish_frame();
        self.fonts.finish_frame(&ctx);
        self.bench.dispatch();
    }
}
