//! Choosing the encodings that go into one ankitex file.

use std::sync::Arc;

use eframe::egui::Ui;

use crate::container::{self, Container};
use crate::gui::widgets;
use crate::texture::Format;
use crate::workbench::{Document, Product, Run};

#[derive(Default)]
pub struct PayloadChoice {
    with_raw: bool,
    /// Candidates besides the selected one, which always goes in.
    others: Vec<usize>,
}

impl PayloadChoice {
    /// `None` while the file cannot hold the chosen set, with the reason shown.
    pub fn ui(&mut self, document: &Document, exported: Format, ui: &mut Ui) -> Option<Product> {
        let mut runs: Vec<Arc<Run>> = Vec::new();
        ui.horizontal_wrapped(|ui| {
            ui.weak("Also include");
            if exported.is_compressed() {
                ui.checkbox(&mut self.with_raw, "The original, as RAW");
            }
            for (index, candidate) in document
                .candidates
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != document.selected)
            {
                let Some(Ok(run)) = document.run(index) else { continue };
                if Container::Ankitex.holds(run.exported().format()) {
                    let mut is_chosen = self.others.contains(&index);
                    ui.checkbox(&mut is_chosen, candidate.label());
                    self.others.retain(|other| *other != index);
                    if is_chosen {
                        self.others.push(index);
                        runs.push(Arc::clone(run));
                    }
                }
            }
        });
        let formats: Vec<Format> =
            runs.iter().map(|run| run.exported().format()).chain([exported]).collect();
        let fits = |raw: Option<Format>| {
            container::check_payloads(&formats.iter().copied().chain(raw).collect::<Vec<_>>())
        };
        // The other encodings decide whether RAW has alpha; where they leave it open, the source does.
        let has_alpha = document.loaded()?.reference.texture.channels().has_alpha();
        let raws = match (exported.is_float(), has_alpha) {
            (true, _) => [Format::RGB32F, Format::RGBA32F],
            (false, true) => [Format::RGBA8, Format::RGB8],
            (false, false) => [Format::RGB8, Format::RGBA8],
        };
        let raw = self.with_raw.then(|| {
            raws.into_iter()
                .find(|raw| raw.can_encode() && fits(Some(*raw)).is_ok())
                .unwrap_or(raws[1])
        });
        match fits(raw) {
            Ok(()) => Some(Product::Payloads { others: runs, raw }),
            Err(error) => {
                widgets::error_ui(ui, &widgets::capitalized(&error.to_string()));
                None
            }
        }
    }
}
