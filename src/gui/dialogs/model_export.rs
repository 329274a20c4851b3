//! Choosing where a model goes, and what its images are.

use std::path::Path;

use eframe::egui::{ScrollArea, Ui};

use super::path::{path_ui, typed_path};
use super::{confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::gui::widgets;
use crate::measure::size_text;
use crate::model::is_model;
use crate::workbench::{ModelExport, PreviewedModel};

pub struct ModelExportDialog {
    path: String,
    as_png: bool,
    has_report: bool,
}

impl ModelExportDialog {
    pub fn new(app: &App) -> Option<Self> {
        let source = std::path::absolute(&app.bench.documents.current_map()?.model.path).ok()?;
        let mut name = source.file_stem()?.to_owned();
        name.push("_texlens.glb");
        Some(Self {
            path: source.with_file_name(name).display().to_string(),
            as_png: false,
            has_report: false,
        })
    }

    pub fn set_path(&mut self, path: &Path) {
        self.path = path.display().to_string();
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        let Some(PreviewedModel { textures, waiting, faults }) =
            app.bench.model_preview.current(&app.bench.documents)
        else {
            return ui.close();
        };
        title_ui(ui, "Export the model", 540.0);
        widgets::setting_ui(ui, "Images", |ui| {
            widgets::choice_ui(ui, &mut self.as_png, [false, true], |it| {
                if it { "PNG" } else { "The picks" }.to_owned()
            });
        });
        let explanation = match (self.as_png, waiting) {
            (true, _) => {
                "The model's own KTX2, WebP and DDS images, decoded for tools that read nothing else."
                    .to_owned()
            }
            (_, 0) => format!(
                "Each map's selected candidate, {} in all. All else is kept.",
                size_text(textures.download_bytes())
            ),
            (_, left) => format!("Encoding {left} more…"),
        };
        widgets::hint_ui(ui, &explanation);
        if !self.as_png && !faults.is_empty() {
            ui.label("Select another candidate for these, or optimise the model:");
            ScrollArea::vertical()
                .max_height(160.0)
                .show(ui, |ui| faults.iter().for_each(|it| widgets::error_ui(ui, it)));
        }
        path_ui(&mut self.path, app, ui);
        ui.checkbox(&mut self.has_report, "Write a report beside it")
            .on_hover_text("One web page, with each pick, its reason and the worst view");
        let mut path = typed_path(&self.path);
        let is_ready = self.as_png || waiting == 0 && faults.is_empty();
        if confirmed_ui(ui, "Export", is_ready && path.file_name().is_some()) {
            if !is_model(&path) {
                path.add_extension("glb");
            }
            let report_pixels = self.has_report.then_some(app.bench.project.goals.pixels());
            app.bench.tasks.export_model(ModelExport {
                textures,
                path,
                engine: app.bench.project.target().engine,
                as_png: self.as_png,
                report_pixels,
                replaces: Vec::new(),
            });
        }
    }
}
