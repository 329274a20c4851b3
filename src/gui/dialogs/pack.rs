//! Building one texture from a channel of each of several open images.

use std::path::PathBuf;

use eframe::egui::Ui;

use super::{confirmed_ui, title_ui};
use crate::disk::file_name;
use crate::gui::app::App;
use crate::gui::widgets;
use crate::pipeline::Source;
use crate::prepare::CHANNEL_NAMES;
use crate::workbench::Origin;

/// The words of the maps that glTF and Unreal expect in red, green and blue.
const USUAL_MAPS: [&[&str]; 4] =
    [&["occlusion", "_ao"], &["rough"], &["metallic", "metalness"], &[]];

pub struct PackDialog {
    files: Vec<PathBuf>,
    /// For red, green, blue and alpha: an index into `files`, and the channel to take from it.
    slots: [(Option<usize>, usize); 4],
}

impl PackDialog {
    /// Starts as occlusion, roughness and metalness, as far as the names say so.
    pub fn new(app: &App) -> Self {
        let paths = app.bench.documents.all().iter().filter_map(|document| document.origin.path());
        let files: Vec<PathBuf> = paths.map(ToOwned::to_owned).collect();
        let slots = USUAL_MAPS.map(|words| {
            let fits = |path: &PathBuf| {
                words.iter().any(|word| file_name(path).to_lowercase().contains(word))
            };
            (files.iter().position(fits), 0)
        });
        Self { files, slots }
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        title_ui(ui, "Pack channels", 500.0);
        widgets::hint_ui(
            ui,
            "Choose an image for each channel, and which of its channels to take. They must all be one size.",
        );
        (0..4).for_each(|slot| self.slot_ui(ui, slot));
        let (paths, channels): (Vec<_>, Vec<_>) = self
            .slots
            .iter()
            .map_while(|(file, channel)| Some((self.files[(*file)?].clone(), *channel)))
            .unzip();
        let has_gap = self.slots[paths.len()..].iter().any(|(file, _)| file.is_some());
        if has_gap {
            let empty = CHANNEL_NAMES[paths.len()];
            widgets::notice_ui(
                ui,
                &format!("{empty} needs an image: only the last channels can be empty."),
            );
        }
        if confirmed_ui(ui, "Pack", !paths.is_empty() && !has_gap) {
            app.bench.documents.add([Origin::Source(Source::Pack { paths, channels })]);
        }
    }

    fn slot_ui(&mut self, ui: &mut Ui, slot: usize) {
        let (name, (file, channel)) = (CHANNEL_NAMES[slot], &mut self.slots[slot]);
        let label =
            |file: Option<usize>| file.map_or("None".into(), |index| file_name(&self.files[index]));
        widgets::setting_ui(ui, name, |ui| {
            ui.scope(|ui| {
                const WIDTH: f32 = 310.0;
                ui.set_max_width(WIDTH);
                ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Truncate);
                widgets::combo_ui(ui, &format!("{name} image"), label(*file), WIDTH, |ui| {
                    for choice in [None].into_iter().chain((0..self.files.len()).map(Some)) {
                        ui.selectable_value(file, choice, label(choice));
                    }
                });
            });
            ui.add_enabled_ui(file.is_some(), |ui| {
                widgets::choice_ui(ui, channel, 0..4, |channel| {
                    CHANNEL_NAMES[channel][..1].to_owned()
                });
            });
        });
    }
}
