//! Trading quality for a smaller download: by a slider, or by a target.

use eframe::egui::{DragValue, Slider, Ui};

use crate::codec::EncodeSettings;
use crate::gui::widgets::{self, setting_ui};
use crate::pipeline::{Aim, Variant};
use crate::workbench::{Run, Scope};

/// `run` is the variant's own. Returns whether the user made a change.
pub fn rate_ui(variant: &mut Variant, run: Option<&Run>, ui: &mut Ui) -> bool {
    let before = *variant;
    if variant.settings.has_rate_control() {
        let found = run.and_then(|run| run.summary()?.settings).filter(|_| variant.aim.is_some());
        let shown = found.unwrap_or(variant.settings);
        if let Some(settings) = slider_ui(shown, ui).filter(|it| *it != shown) {
            *variant = Variant { settings, aim: None, ..*variant };
        }
        aim_ui(variant, run, ui);
    }
    *variant != before
}

/// The picture follows it as it is dragged.
fn slider_ui(settings: EncodeSettings, ui: &mut Ui) -> Option<EncodeSettings> {
    ui.spacing_mut().slider_width = 130.0;
    if settings.has_etc1s_quality() {
        let level = level_ui("Level", "ETC1S level", settings.etc1s_level(), 255, ui)?;
        return Some(EncodeSettings { etc1s_quality: Some(level), ..settings });
    } else if settings.has_image_quality() {
        let level = level_ui("Quality", "Image quality", settings.image_level(), 100, ui)?;
        return Some(EncodeSettings { image_quality: Some(level), ..settings });
    }
    let mut changed = None;
    let (mut place, mut lambda) =
        (settings.rate_setting(), f64::from(settings.rdo_hundredths) / 100.0);
    setting_ui(ui, "Squeeze", |ui| {
        let tip = "Gives up quality for blocks that a package compresses better. 0 is off. Other tools call it RDO.";
        let slider =
            ui.add(Slider::new(&mut place, 0.0..=1.0).show_value(false)).on_hover_text(tip);
        changed = widgets::named(slider, "RDO strength")
            .changed()
            .then(|| settings.at_rate_setting(place));
        let number = DragValue::new(&mut lambda).range(0.0..=50.0).speed(0.02).max_decimals(2);
        if widgets::named(ui.add(number.update_while_editing(false)), "Lambda").changed() {
            changed = Some(EncodeSettings {
                rdo_hundredths: (lambda * 100.0).round() as u16,
                ..settings
            });
        }
    });
    changed
}

/// Returns the level if the user has changed it.
fn level_ui(title: &str, name: &str, mut level: u8, most: u8, ui: &mut Ui) -> Option<u8> {
    let mut has_changed = false;
    setting_ui(ui, title, |ui| {
        let slider = ui
            .add(Slider::new(&mut level, 1..=most))
            .on_hover_text("More is a better picture and a larger download");
        has_changed = widgets::named(slider, name).changed();
    });
    has_changed.then_some(level)
}

fn aim_ui(variant: &mut Variant, run: Option<&Run>, ui: &mut Ui) {
    const KINDS: [&str; 3] = ["None", "PSNR", "Download"];
    let known = variant.aim.map_or(0, |aim| 1 + usize::from(matches!(aim, Aim::Size(_))));
    let mut aim = variant.aim;
    setting_ui(ui, "Target", |ui| {
        let mut kind = known;
        widgets::combo_ui(ui, "Kind of target", KINDS[kind], 84.0, |ui| {
            KINDS
                .into_iter()
                .enumerate()
                .for_each(|(it, text)| drop(ui.selectable_value(&mut kind, it, text)));
        });
        // A new target starts a little way along from where the candidate is.
        let psnr = run.and_then(|run| run.figures(Scope::Level(0))?.psnr).unwrap_or(42.0);
        let bytes = run.and_then(|run| run.summary()?.download).map_or(1 << 20, |it| it.bytes);
        aim = match (kind, aim) {
            (0, _) => None,
            (1, Some(Aim::Psnr(decibels))) => {
                Aim::psnr(number_ui(ui, decibels.0, " dB", 0.1).into()).ok()
            }
            (1, _) => Aim::psnr((psnr - 1.0).floor()).ok(),
            (_, Some(Aim::Size(bytes))) => {
                let kibibytes = bytes as f32 / 1024.0;
                let asked = number_ui(ui, kibibytes, " KiB", kibibytes / 200.0);
                Some(Aim::Size(if asked == kibibytes { bytes } else { (asked * 1024.0) as u64 }))
            }
            _ => Some(Aim::Size((bytes * 9 / 10).next_multiple_of(1024))),
        };
    });
    if aim != variant.aim {
        let settings = EncodeSettings {
            rdo_hundredths: 0,
            etc1s_quality: None,
            image_quality: None,
            ..variant.settings
        };
        *variant = Variant { settings, aim, ..*variant };
    }
}

fn number_ui(ui: &mut Ui, value: f32, suffix: &str, speed: f32) -> f32 {
    let asked = widgets::on_release_ui(ui, "Target figure", value, |ui, value| {
        let control = DragValue::new(value).range(0.1..=1e7).speed(speed).max_decimals(1);
        ui.add(control.suffix(suffix).update_while_editing(false))
    });
    asked.unwrap_or(value)
}
