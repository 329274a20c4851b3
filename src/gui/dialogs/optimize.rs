//! Choosing what a model is optimised for.

use eframe::egui::{DragValue, Grid, Ui};

use super::{confirmed_ui, title_ui};
use crate::choose::{DEFAULT_FLIP, ImageKind};
use crate::engine::Engine;
use crate::gui::app::App;
use crate::gui::project::budget_ui;
use crate::gui::widgets;
use crate::measure::size_text;
use crate::names::Named;
use crate::pipeline::parse_size;
use crate::workbench::{ModelAims, Project};

use crate::render::PIXELS;
use crate::view::pixels_note;

pub struct OptimizeDialog {
    aims: ModelAims,
    pixels: u32,
    has_flip: bool,
    flip: f64,
    /// For the download and for the GPU, as typed.
    budgets: [String; 2],
}

impl OptimizeDialog {
    pub fn new(project: &Project) -> Self {
        let goals = project.goals;
        Self {
            aims: project.model_aims,
            pixels: goals.pixels(),
            has_flip: goals.max_flip.is_some(),
            flip: goals.max_flip.unwrap_or(DEFAULT_FLIP),
            budgets: Default::default(),
        }
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        title_ui(ui, "Optimise the model", 460.0);
        let now = app.bench.documents.current_map().map_or(0, |map| map.model.download_bytes());
        ui.label(format!(
            "Each image gets the codec, the setting and the size that show best on the model. They are {} now.",
            size_text(now)
        ));
        self.images_ui(app.bench.project.target().engine, ui);
        Grid::new("aims").min_col_width(96.0).show(ui, |ui| self.aims_ui(ui));
        ui.checkbox(&mut self.aims.drops_unused, "Erase unused texels")
            .on_hover_text("Saves a little more. Leave it off if your game moves UVs from code.");
        if !self.has_flip && !self.aims.budget.is_set() {
            widgets::hint_ui(ui, "With no limit set, it aims at a difference that is hard to see.");
        }
        widgets::hint_ui(ui, &pixels_note(self.pixels));
        let are_sizes =
            self.budgets.iter().all(|text| text.trim().is_empty() || parse_size(text).is_ok());
        if confirmed_ui(ui, "Optimise", are_sizes) {
            let bench = &mut app.bench;
            bench.project.goals.max_flip = self.has_flip.then_some(self.flip);
            bench.project.goals.pixels = (self.pixels != bench.project.goals.pixels())
                .then_some(self.pixels)
                .or(bench.project.goals.pixels);
            bench.project.model_aims = self.aims;
            bench.advisor.models.optimize(&bench.documents, &mut bench.project);
        }
    }

    fn images_ui(&mut self, engine: Engine, ui: &mut Ui) {
        let is_loaded = |kind: &ImageKind| kind.check(engine).is_ok();
        self.aims.images = self.aims.images.filter(is_loaded);
        let kinds = std::iter::once(None).chain(ImageKind::all().filter(is_loaded).map(Some));
        widgets::setting_ui(ui, "Images", |ui| {
            widgets::choice_ui(ui, &mut self.aims.images, kinds, |kind| {
                kind.map_or("Usual", Named::label).to_owned()
            });
        });
        widgets::hint_ui(
            ui,
            match self.aims.images {
                None => {
                    "KTX2 where the engine keeps that compressed, and otherwise the smallest that it loads."
                }
                Some(ImageKind::Ktx2) => {
                    "It stays compressed on the GPU. A web page also downloads a transcoder, once."
                }
                Some(ImageKind::Webp) => {
                    "About half the download of KTX2, for four to eight times the GPU memory."
                }
                Some(ImageKind::Jpeg) => {
                    "It loads anywhere, and is larger than WebP. Images with alpha become PNG."
                }
                Some(ImageKind::Any) => {
                    "Whichever is smallest for each image, counting the KTX2 transcoder once."
                }
            },
        );
    }

    fn aims_ui(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.has_flip, "Mean FLIP at most");
        let flip = DragValue::new(&mut self.flip).range(0.0..=1.0).speed(0.001).max_decimals(4);
        widgets::named(ui.add_enabled(self.has_flip, flip), "Most FLIP");
        ui.weak("0 is no difference");
        ui.end_row();
        let ([download, gpu], budget) = (&mut self.budgets, &mut self.aims.budget);
        for (label, name, text, bytes, example) in [
            ("Download at most", "Download", download, &mut budget.download, "such as 500 KiB"),
            ("GPU memory at most", "Memory", gpu, &mut budget.gpu, "such as 4 MiB"),
        ] {
            ui.label(label);
            budget_ui(text, bytes, name, ui);
            ui.weak(example);
            ui.end_row();
        }
        ui.label("Largest size on screen");
        widgets::named(
            ui.add(DragValue::new(&mut self.pixels).range(PIXELS).speed(8).suffix(" px")),
            "Pixels",
        );
        ui.end_row();
    }
}
