//! What each command does, and when it can.

use std::f32::consts::SQRT_2;

use eframe::egui;

use super::app::App;
use super::canvas::Spread;
use super::command::Command;
use super::dialogs::{
    BlindDialog, CombineDialog, Dialog, ExportDialog, ModelExportDialog, OptimizeDialog,
    PackDialog, PaletteDialog, PathDialog, Purpose, ShareDialog,
};
use super::lessons;
use super::lessons::Form;
use super::state::{Mode, Pin, ViewSettings};
use crate::choose::Platform;
use crate::codec::transcode_targets;
use crate::gpu::{Device, Question};
use crate::names::Named;
use crate::pipeline::Source;
use crate::prepare::Stack;
use crate::recipe::Action;
use crate::texture::{Format, Shape, Texture};
use crate::view::{AlphaView, ChannelView};
use crate::workbench::{AfterSaving, Destination, Origin, SaveRequest, Scratch, Status};

/// A jump to a block zooms in at least this far, so that the block can be seen.
const BLOCK_ZOOM: f32 = 12.0;
const EXPOSURE_STEP: f32 = 0.5;
/// An arrow key turns a model as a drag of so many points does.
const ORBIT_STEP: f32 = 32.0;

impl App {
    pub fn is_enabled(&self, command: Command) -> bool {
        let document = self.bench.documents.current();
        let candidates = document.map_or(0, |document| document.candidates.len());
        let shape =
            self.reference().map_or(Shape::flat(1, 1), |subject| subject.reference.texture.shape());
        match command {
            Command::Open
            | Command::OpenFolder
            | Command::OpenByPath
            | Command::OpenSamples
            | Command::OpenSampleModel
            | Command::OpenSampleGame
            | Command::Quit
            | Command::ToggleTheme
            | Command::Palette
            | Command::ApiNames
            | Command::LargerText
            | Command::SmallerText
            | Command::About
            | Command::Keys => true,
            Command::OptimizeModel if self.bench.advisor.models.optimizing_progress().is_some() => {
                false
            }
            Command::ToggleUvs | Command::ToggleUnused if self.shows_model() => false,
            Command::OptimizeModel
            | Command::ExportModel
            | Command::ToggleModel
            | Command::ToggleUvs
            | Command::ToggleUnused => self.bench.documents.current_map().is_some(),
            Command::Mode(mode) if self.shows_model() && mode.can_show_model() => true,
            Command::Fit
            | Command::ActualSize
            | Command::ZoomIn
            | Command::ZoomOut
            | Command::MovePick(_)
                if self.shows_model() =>
            {
                true
            }
            Command::ToggleTiling | Command::ToggleBlockGrid | Command::ToggleAllMips
                if self.shows_model() || self.shows_stage() =>
            {
                false
            }
            Command::Undo if self.lab.is_open => self.scratch().is_some_and(Scratch::can_undo),
            Command::Undo => self.bench.can_step(true),
            Command::Redo => self.bench.can_step(false) && !self.lab.is_open,
            Command::Copy(region) => document.is_some() && self.capture.is_on_screen(region),
            Command::SavePicture(region) => {
                self.reference().is_some() && self.capture.is_on_screen(region)
            }
            Command::TogglePin => self
                .pick_as_pin()
                .is_some_and(|pin| self.pins().len() < Pin::MOST || self.pins().contains(&pin)),
            Command::Topic(topic) => {
                self.lab.is_open && self.lab.puzzle.is_none() && self.lab.has(topic)
            }
            Command::Present => self.is_presenting || document.is_some(),
            Command::EditLesson => self.lesson.is_some() && self.draft.is_none(),
            Command::SaveLesson => {
                self.draft.as_ref().is_some_and(|it| !it.lesson.steps.is_empty())
            }
            Command::ExportLesson => self.reference().is_some() && self.lesson_in_hand().is_some(),
            Command::ClearPins => !self.pins().is_empty(),
            Command::ResetBlock => self.scratch().is_some_and(Scratch::is_changed),
            Command::Advise if self.bench.documents.current_map().is_some() => false,
            Command::ToggleProject => document.is_some(),
            Command::Filter | Command::SelectAll => self.bench.documents.all().len() > 1,
            Command::SaveRecipe | Command::SaveRecipeAs => self.bench.can_save(),
            Command::ApplyRecipe | Command::RevertProject
                if self.bench.project.game().is_none() =>
            {
                false
            }
            Command::BuildRecipe
            | Command::BuildAndPrune
            | Command::CheckRecipe
            | Command::ApplyRecipe => self.bench.can_save() && !self.bench.advisor.is_advising(),
            Command::RevertProject => self.bench.tasks.build_progress().is_none(),
            Command::ExportFigure => self.scratch().is_some(),
            Command::AddTranscode => self.basis_texture().is_some(),
            Command::AllDevices => {
                self.basis_texture().is_some_and(|texture| Question::has_rules(texture.format()))
            }
            Command::Reload
            | Command::CloseTexture
            | Command::ToggleSidePanels
            | Command::ToggleList
            | Command::ToggleStage => document.is_some(),
            Command::PreviousTexture | Command::NextTexture => {
                self.bench.documents.all().len() > 1
                    || self.lesson.is_some()
                    || self.lab.is_searching()
            }
            Command::SelectCandidate(index) => index < candidates,
            Command::RemoveCandidate | Command::Share => candidates > 0,
            Command::BlindTest => {
                document.is_some_and(|it| (0..candidates).any(|index| it.trial(index).is_some()))
            }
            Command::Mode(mode) => document.is_some_and(|document| {
                let has_blocks =
                    || self.subject().is_some_and(|subject| subject.format().is_compressed());
                document.has_comparison()
                    || document.loaded().is_none()
                    || self.shows_stage() && mode != Mode::Blocks
                    || match (mode, self.view.mode) {
                        (Mode::Blocks | Mode::SideBySide, Mode::Blocks) => true,
                        (Mode::Blocks, _) => has_blocks(),
                        _ => false,
                    }
            }),
            Command::Export => self.subject().is_some_and(|subject| {
                subject.run.is_none_or(|run| !matches!(run.status(), Status::Failed(_)))
            }),
            Command::LargerMip => self.place.surface.level > 0,
            Command::SmallerMip => self.place.surface.level + 1 < shape.levels,
            Command::ToggleAllMips => shape.levels > 1,
            Command::ToggleCross => shape.faces > 1,
            Command::PreviousSurface | Command::NextSurface => shape.surfaces(0).nth(1).is_some(),
            Command::MakeCube => {
                document.is_some_and(|it| it.origin.path().is_some() && it.loaded().is_some())
                    && shape.surfaces(0).nth(1).is_none()
            }
            Command::Combine | Command::Pack => self
                .bench
                .documents
                .all()
                .iter()
                .filter_map(|document| document.origin.path())
                .nth(1)
                .is_some(),
            Command::Brighter | Command::Darker => {
                self.reference().is_some_and(|subject| subject.is_hdr())
            }
            Command::NextWorstBlock | Command::PreviousWorstBlock => {
                !self.worst_blocks().is_empty()
            }
            Command::MovePick(_) => self.picked_block().is_some(),
            _ => self.reference().is_some(),
        }
    }

    /// Whether a command that stands for a state is in it; `None` for plain actions.
    pub fn is_checked(&self, command: Command) -> Option<bool> {
        Some(match command {
            Command::Mode(mode) => self.view.mode == mode,
            Command::Channel(channels) => self.view.look.channels == channels,
            Command::ToggleTiling => self.view.tiled,
            Command::ToggleModel => self.shows_model(),
            Command::ToggleStage => self.shows_stage(),
            Command::ToggleUvs => self.view.shows_uvs,
            Command::ToggleUnused => self.view.dims_unused,
            Command::ToggleLab => self.lab.is_open,
            Command::Topic(topic) => self.lab.topic == topic,
            Command::Present => self.is_presenting,
            Command::ToggleProject => self.bench.project.is_shown,
            Command::ToggleCross => self.place.spread == Spread::Cross,
            Command::ToggleAllMips => self.place.spread == Spread::Mips,
            Command::ToggleAlpha => self.view.look.alpha == AlphaView::Checker,
            Command::ToggleBlockGrid => self.view.block_grid,
            Command::ToggleBilinear => self.view.bilinear,
            Command::ToggleStrip => self.preferences.layout.strip,
            Command::ToggleWholeStrip => {
                self.preferences.layout.strip && self.preferences.layout.whole_strip
            }
            Command::TogglePin => self.pick_as_pin().is_some_and(|pin| self.pins().contains(&pin)),
            Command::ToggleSidePanels => self.preferences.layout.side_panels,
            Command::ToggleTheme => self.preferences.light_theme,
            _ => return None,
        })
    }

    /// Goes back to the picture, with every texture on its pick.
    pub fn leave_table(&mut self) {
        if std::mem::take(&mut self.bench.project.is_shown) {
            self.bench.show_picks();
        }
    }

    /// Looks closely at a texel of the current texture's top level, which is of `size`.
    pub fn show_spot(&mut self, texel: [u32; 2], size: [u32; 2]) {
        // Wide enough for a tint to show beside its surroundings.
        const ZOOM: f32 = 6.0;
        self.pick_texel(texel);
        self.show_model(false);
        self.show_stage(false);
        self.view.set_mode(Mode::SideBySide);
        self.place.spread = Spread::Single;
        self.place.viewport.look_at(texel, size, ZOOM);
    }

    pub fn execute(&mut self, command: Command, ctx: &egui::Context) {
        if matches!(command, Command::Mode(_)) {
            self.leave_table();
            self.preferences.layout.whole_strip = false;
        }
        let shows_model = self.shows_model();
        let shows_stage = self.shows_stage();
        let (view, platform) = (&mut self.view, self.bench.project.platform);
        match command {
            Command::Open => self.picker.ask(Purpose::Open, ctx),
            Command::OpenFolder => self.picker.ask(Purpose::OpenFolder, ctx),
            Command::AddFileCandidate => self.picker.ask(Purpose::AddCandidate, ctx),
            Command::OpenByPath => self.dialog = Some(Dialog::Path(PathDialog::new(Purpose::Open))),
            Command::OpenSamples => self.bench.open_samples(),
            Command::OpenSampleModel => self.bench.open_sample_model(),
            Command::OpenSampleGame => self.bench.open_sample_game(),
            Command::OptimizeModel => {
                self.dialog = Some(Dialog::Optimize(OptimizeDialog::new(&self.bench.project)))
            }
            Command::ExportModel => {
                self.dialog = ModelExportDialog::new(self).map(Dialog::ExportModel)
            }
            Command::ToggleModel => self.show_model(!shows_model || self.bench.project.is_shown),
            Command::ToggleStage => self.show_stage(!shows_stage || self.bench.project.is_shown),
            Command::ToggleList => self.shows_list = Some(!self.has_list(ctx)),
            Command::ToggleUvs => view.shows_uvs ^= true,
            Command::ToggleUnused => view.dims_unused ^= true,
            Command::Fit if shows_model => self.model.orbit.fit(),
            Command::ActualSize if shows_model => {
                self.model.orbit.set_pixels(self.bench.project.goals.pixels() as f32)
            }
            Command::ZoomIn if shows_model => self.model.orbit.zoom_by(SQRT_2),
            Command::ZoomOut if shows_model => self.model.orbit.zoom_by(SQRT_2.recip()),
            Command::MovePick(step) if shows_model => {
                self.model.orbit.turn_by(step.map(|it| it as f32 * ORBIT_STEP).into())
            }
            Command::Export | Command::ExportFigure => {
                self.dialog = ExportDialog::new(self).map(Dialog::Export)
            }
            Command::Share => self.dialog = ShareDialog::new(self).map(Dialog::Share),
            Command::BlindTest => self.dialog = BlindDialog::new(self).map(Dialog::Blind),
            Command::Palette => self.dialog = Some(Dialog::Palette(PaletteDialog::default())),
            Command::SelectAll => {
                self.listing.select(self.listing.all_matching(self.bench.catalog()))
            }
            Command::Filter => {
                // Where the list is not on show, the table is.
                let has_list =
                    self.preferences.layout.side_panels && !self.lab.is_open && self.has_list(ctx);
                self.bench.project.is_shown |= !has_list;
                self.project.page = super::project::Page::Textures;
                self.listing.focus_filter();
            }
            Command::Keys => self.dialog = Some(Dialog::Keys),
            Command::Quit => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
            Command::CloseTexture => {
                if let Some(document) = self.bench.documents.current() {
                    self.bench.close(&[document.id]);
                }
            }
            // These are the keys that a presenter's remote sends.
            Command::PreviousTexture | Command::NextTexture if self.lesson.is_some() => {
                lessons::turn(self, command == Command::NextTexture)
            }
            Command::PreviousTexture | Command::NextTexture if self.lab.is_searching() => {
                self.lab.turn(command == Command::NextTexture)
            }
            Command::PreviousTexture => self.step_texture(-1),
            Command::NextTexture => self.step_texture(1),
            Command::Reload => self.bench.reload_current(),
            Command::SelectCandidate(index) => {
                self.bench.documents.edit_current(|document| document.selected = index);
                self.place.worst_rank = None;
            }
            Command::RemoveCandidate => self
                .bench
                .documents
                .edit_current(|document| document.remove_candidate(document.selected)),
            Command::Mode(mode @ (Mode::Heatmap | Mode::Blocks)) if view.mode == mode => {
                view.set_mode(view.previous_mode)
            }
            Command::Mode(mode) => view.set_mode(mode),
            Command::Channel(channels) if view.look.channels == channels => {
                view.look.channels = ChannelView::Rgb
            }
            Command::Channel(channels) => view.look.channels = channels,
            Command::Fit if shows_stage => self.stage.fit(),
            Command::ZoomIn if shows_stage => self.stage.orbit.zoom_by(2.0),
            Command::ZoomOut if shows_stage => self.stage.orbit.zoom_by(0.5),
            Command::MovePick(step) if shows_stage => self.stage.move_light(step),
            Command::Fit => self.place.viewport.fit(),
            Command::ActualSize => self.place.viewport.set_scale(1.0),
            Command::ZoomIn => self.place.viewport.step_zoom(1),
            Command::ZoomOut => self.place.viewport.step_zoom(-1),
            Command::LargerMip => self.place.set_level(self.place.surface.level - 1),
            Command::SmallerMip => self.place.set_level(self.place.surface.level + 1),
            Command::Brighter | Command::Darker => {
                let step =
                    if command == Command::Brighter { EXPOSURE_STEP } else { -EXPOSURE_STEP };
                let (least, most) = ViewSettings::EXPOSURES.into_inner();
                view.look.exposure = (view.look.exposure + step).clamp(least, most);
            }
            Command::NextWorstBlock => self.step_worst_block(1),
            Command::PreviousWorstBlock => self.step_worst_block(-1),
            Command::MovePick(step) => self.move_pick(step),
            Command::PreviousSurface | Command::NextSurface => {
                if let Some(subject) = self.reference() {
                    self.place.step_surface(
                        if command == Command::NextSurface { 1 } else { -1 },
                        subject.reference.texture.shape(),
                    );
                }
            }
            Command::ToggleCross => self.place.toggle_spread(Spread::Cross),
            Command::ToggleAllMips => self.place.toggle_spread(Spread::Mips),
            Command::Combine => self.dialog = Some(Dialog::Combine(CombineDialog::new(self))),
            Command::MakeCube => {
                let paths =
                    self.bench.documents.current().map(|document| document.origin.paths().to_vec());
                let cube = paths.map(|paths| Origin::Source(Source::Stack(Stack::Cube, paths)));
                self.bench.documents.add(cube);
            }
            Command::ApiNames => {
                self.dialog = Some(Dialog::ApiNames(
                    self.subject().map_or(Format::BC7, |subject| subject.format()),
                ))
            }
            Command::AddTranscode => {
                let destination = self.basis_texture().and_then(|texture| {
                    if Question::has_rules(texture.format()) {
                        Some(Destination::Device(Device::ModernDesktop))
                    } else {
                        transcode_targets(&texture).first().copied().map(Destination::Format)
                    }
                });
                self.bench.documents.edit_current(|document| document.add_transcodes(destination));
            }
            Command::AllDevices => {
                view.set_mode(Mode::Grid);
                self.bench.documents.edit_current(|document| {
                    document.add_transcodes(Device::all().map(Destination::Device))
                });
            }
            Command::Pack => self.dialog = Some(Dialog::Pack(PackDialog::new(self))),
            Command::ToggleLab => {
                (self.lab.is_open, self.bench.project.is_shown) = (!self.lab.is_open, false)
            }
            Command::Topic(topic) => self.lab.topic = topic,
            Command::Present => {
                self.is_presenting ^= true;
                ctx.send_viewport_cmd(egui::ViewportCommand::Fullscreen(self.is_presenting));
                if self.is_presenting {
                    self.leave_table();
                }
                // A lesson's card says so itself.
                if self.is_presenting && self.lesson.is_none() {
                    self.toasts.done("Esc brings the panels back.".to_owned());
                }
            }
            Command::RecordLesson => lessons::record(self),
            Command::EditLesson => lessons::edit(self),
            Command::SaveLesson | Command::ExportLesson => {
                let form = if command == Command::SaveLesson { Form::File } else { Form::Page };
                self.dialog = lessons::suggested_path(self, form).map(|path| {
                    Dialog::Path(PathDialog::new(Purpose::SaveLesson(form)).suggesting(&path))
                });
            }
            Command::ToggleProject if self.bench.project.is_shown => self.leave_table(),
            Command::ToggleProject => self.bench.project.is_shown = true,
            Command::Advise => {
                view.set_mode(Mode::Grid);
                view.plots_download |= platform == Platform::Web;
                (self.lab.is_open, self.bench.project.is_shown) = (false, false);
                self.place.worst_rank = None;
                self.bench.documents.edit_current(|document| document.advise(platform));
            }
            Command::SaveRecipe | Command::SaveRecipeAs => {
                self.save_recipe(command, AfterSaving::Nothing)
            }
            Command::BuildRecipe => self.save_recipe(command, AfterSaving::Build),
            Command::BuildAndPrune => self.save_recipe(command, AfterSaving::BuildAndPrune),
            Command::CheckRecipe => self.save_recipe(command, AfterSaving::Check),
            Command::ApplyRecipe => self.save_recipe(command, AfterSaving::Apply),
            Command::RevertProject => self.bench.plan(Action::Revert),
            Command::Undo if !self.lab.is_open => self.bench.step(true),
            Command::Redo => self.bench.step(false),
            Command::Copy(region) => self.capture.ask(region, None),
            Command::SavePicture(region) => {
                let dialog = PathDialog::new(Purpose::SavePicture(region));
                self.dialog = Some(Dialog::Path(dialog.suggesting(&self.picture_path(region))));
            }
            Command::TogglePin => {
                let pin = self.pick_as_pin();
                self.edit_pins(|pins| match pins.iter().position(|known| Some(*known) == pin) {
                    Some(index) => drop(pins.remove(index)),
                    None => pins.extend(pin),
                });
                self.preferences.layout.strip = true;
            }
            Command::ClearPins => self.edit_pins(Vec::clear),
            Command::ToggleWholeStrip => {
                let layout = &mut self.preferences.layout;
                (layout.whole_strip, layout.strip) = (!(layout.whole_strip && layout.strip), true);
            }
            Command::About => self.dialog = Some(Dialog::About),
            Command::LargerText | Command::SmallerText => {
                let scale = &mut self.preferences.layout.scale_percent;
                *scale = if command == Command::LargerText { *scale + 25 } else { *scale - 25 };
                self.apply_preferences(ctx);
            }
            Command::Undo => self.lab.scratch.iter_mut().for_each(Scratch::undo),
            Command::ResetBlock => self.lab.scratch.iter_mut().for_each(Scratch::reset),
            Command::ToggleTiling => view.tiled ^= true,
            Command::ToggleAlpha => {
                view.look.alpha = if view.look.alpha == AlphaView::Checker {
                    AlphaView::Ignore
                } else {
                    AlphaView::Checker
                }
            }
            Command::ToggleBlockGrid => view.block_grid ^= true,
            Command::ToggleBilinear => view.bilinear ^= true,
            Command::ToggleStrip => self.preferences.layout.strip ^= true,
            Command::ToggleSidePanels => self.preferences.layout.side_panels ^= true,
            Command::ToggleTheme => {
                self.preferences.light_theme ^= true;
                self.apply_preferences(ctx);
            }
        }
    }

    /// The lab's copy of the picked block, while the lab is open.
    pub fn scratch(&self) -> Option<&Scratch> {
        self.lab.scratch.as_ref().filter(|_| self.lab.is_open)
    }

    fn save_recipe(&mut self, command: Command, then: AfterSaving) {
        let known = self.bench.project.recipe_path().map(ToOwned::to_owned);
        if let Some(path) = known.clone().filter(|_| command != Command::SaveRecipeAs) {
            return self.bench.save_recipe(SaveRequest { path, then, is_confirmed: false });
        }
        let suggestion = known
            .or(self.bench.project.usual_recipe_path(&self.bench.documents))
            .unwrap_or_default();
        self.dialog = Some(Dialog::Path(
            PathDialog::new(Purpose::SaveRecipe { then }).suggesting(&suggestion),
        ));
    }

    fn basis_texture(&self) -> Option<Texture> {
        Some(self.bench.documents.current()?.basis_source()?.1)
    }

    fn step_texture(&mut self, step: isize) {
        let ids = self.listing.all_matching(self.bench.catalog());
        let current = self.bench.documents.current().map(|document| document.id);
        let place = ids.iter().position(|id| Some(*id) == current);
        let next = ids.get(place.map_or(0, |place| wrapped(place, step, ids.len())));
        next.into_iter().for_each(|id| self.bench.documents.select(*id));
        self.listing.select([]);
    }

    fn worst_blocks(&self) -> Vec<[u32; 2]> {
        let figures = self.subject().and_then(|subject| subject.run?.figures(subject.surface));
        figures.map(|figures| figures.worst_blocks.clone()).unwrap_or_default()
    }

    fn step_worst_block(&mut self, step: isize) {
        let blocks = self.worst_blocks();
        let Some(subject) = self.subject().filter(|_| !blocks.is_empty()) else { return };
        let rank = self.place.worst_rank.map_or(0, |rank| wrapped(rank, step, blocks.len()));
        (self.place.pick, self.place.worst_rank) = (Some(blocks[rank]), Some(rank));
        self.place.automatic_pick = None;
        self.place.viewport.center_on(subject.block_at(blocks[rank]));
        self.place.viewport.zoom_to_at_least(BLOCK_ZOOM);
    }

    fn move_pick(&mut self, [right, down]: [i32; 2]) {
        let (Some(subject), Some(block)) = (self.subject(), self.picked_block()) else { return };
        let along = |start: u32, length: u32, step: i32| {
            if step > 0 { start + length } else { start.saturating_add_signed(step) }
        };
        let moved = subject
            .block_at([along(block.x, block.width, right), along(block.y, block.height, down)]);
        (self.place.pick, self.place.worst_rank) = (Some([moved.x, moved.y]), None);
        self.place.viewport.reveal(moved);
    }
}

fn wrapped(index: usize, step: isize, count: usize) -> usize {
    (index as isize + step).rem_euclid(count as isize) as usize
}
