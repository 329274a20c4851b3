//! Writing the candidates to a web page, for someone who has no texlens.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{TextEdit, Ui};

use super::path::{path_ui, typed_path};
use super::{confirmed_ui, title_ui};
use crate::disk;
use crate::gui::app::App;
use crate::gui::widgets;
use crate::texture::SurfaceId;
use crate::view::html::PAGE_EXTENSIONS;
use crate::view::{SharedCandidate, Sharing};
use crate::workbench::{Export, Product, Status};

pub struct ShareDialog {
    path: String,
    note: String,
}

impl ShareDialog {
    pub fn new(app: &App) -> Option<Self> {
        let source =
            std::path::absolute(app.bench.documents.current()?.origin.path_or_name()).ok()?;
        Some(Self {
            path: source.with_extension("html").display().to_string(),
            note: String::new(),
        })
    }

    pub fn set_path(&mut self, path: &Path) {
        self.path = path.display().to_string();
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        title_ui(ui, "Share as a web page", 480.0);
        ui.label("One file with every candidate, your pins and a blind test. The selected candidate is marked as your choice.");
        let note =
            TextEdit::multiline(&mut self.note).hint_text("A note for the reader").desired_rows(3);
        widgets::named(ui.add(note.desired_width(f32::INFINITY)), "Note");
        path_ui(&mut self.path, app, ui);
        let export = self.export(app);
        if export.is_none() {
            widgets::hint_ui(ui, "Waiting for the candidates to be encoded.");
        }
        if confirmed_ui(ui, "Save the page", export.is_some() && !self.path.trim().is_empty())
            && let Some(export) = export
        {
            app.bench.tasks.export(export);
        }
    }

    /// Those that failed or were cancelled are left out. `None` until the others are measured.
    fn export(&self, app: &App) -> Option<Export> {
        let (document, top) = (app.bench.documents.current()?, SurfaceId::default());
        let mut candidates = Vec::new();
        for (index, candidate) in
            document.candidates.iter().enumerate().filter(|(_, it)| !it.cancelled)
        {
            let Some(run) =
                document.run(index)?.ok().filter(|run| !matches!(run.status(), Status::Failed(_)))
            else {
                continue;
            };
            let shared = SharedCandidate {
                label: candidate.label(),
                gpu_bytes: run.gpu_bytes(),
                download_bytes: run.summary()?.download.map(|download| download.bytes),
                verdict: document.verdict(index, &app.bench.project.goals.thresholds),
                is_choice: index == document.selected,
            };
            candidates.push((shared, document.against_original(index, top)?));
        }
        let middles = app.pins().iter().map(|pin| {
            [pin.block.x + pin.block.width / 2, pin.block.y + pin.block.height / 2]
                .map(|it| it << pin.surface.level)
        });
        let sharing = Sharing {
            title: document.name(),
            note: self.note.clone(),
            pins: middles.collect(),
            look: app.view.look,
        };
        let mut path = typed_path(&self.path);
        if !disk::has_extension(&path, PAGE_EXTENSIONS) {
            path.add_extension("html");
        }
        let subject = candidates.first()?.1.clone();
        Some(Export {
            subject,
            product: Product::Page(Arc::new((sharing, candidates))),
            path,
            overwrite: false,
        })
    }
}
