//! The settings of a candidate that texlens encodes.

use eframe::egui::{Slider, Ui};

use super::format_menu::format_button_ui;
use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::gui::widgets::{self, setting_ui};
use crate::texture::{BasisChannels, Format};

pub fn settings_ui(settings: &mut EncodeSettings, ui: &mut Ui) {
    setting_ui(ui, "Format", |ui| format_button_ui(ui, &mut settings.format, Format::can_encode));
    if settings.has_quality() {
        setting_ui(ui, "Quality", |ui| {
            if widgets::choice_ui(ui, &mut settings.quality, Quality::ALL, |quality| {
                widgets::capitalized(quality.name())
            }) {
                settings.etc1s_quality = None;
            }
        });
    }
    if settings.has_astc_mode() {
        astc_mode_ui(&mut settings.astc_mode, ui);
    }
    if settings.has_perceptual() {
        setting_ui(ui, "", |ui| {
            ui.checkbox(&mut settings.perceptual, "Perceptual weights").on_hover_text("Spends bits on brightness rather than hue. PSNR falls, though the picture may look better.");
        });
    }
    basis_ui(settings, ui);
}

fn astc_mode_ui(mode: &mut AstcMode, ui: &mut Ui) {
    setting_ui(ui, "Mode", |ui| {
        widgets::choice_ui(ui, mode, AstcMode::ALL, |mode| widgets::capitalized(mode.name()));
    });
    match mode {
        AstcMode::Plain => {}
        AstcMode::Normal => {
            widgets::hint_ui(ui, "X is stored in colour and Y in alpha. The shader rebuilds Z.")
        }
        AstcMode::AlphaWeighted => widgets::hint_ui(ui, "Colour counts less where alpha is low."),
    }
}

fn basis_ui(settings: &mut EncodeSettings, ui: &mut Ui) {
    ui.spacing_mut().slider_width = 130.0;
    if settings.has_etc1s_quality() {
        setting_ui(ui, "Level", |ui| {
            let tip = "The size of the codebooks: more is a better picture and a larger download";
            let level = widgets::on_release_ui(
                ui,
                "ETC1S level",
                settings.etc1s_level().into(),
                |ui, value| ui.add(Slider::new(value, 1.0..=255.0).integer()).on_hover_text(tip),
            );
            settings.etc1s_quality = level.map(|level| level as u8).or(settings.etc1s_quality);
        });
    }
    if settings.has_rdo() {
        setting_ui(ui, "RDO", |ui| {
            let tip = "Gives up quality for blocks that Zstd packs smaller. 0 is off.";
            let lambda = widgets::on_release_ui(
                ui,
                "RDO strength",
                f32::from(settings.rdo_hundredths) / 100.0,
                |ui, value| ui.add(Slider::new(value, 0.0..=10.0).step_by(0.25)).on_hover_text(tip),
            );
            settings.rdo_hundredths =
                lambda.map_or(settings.rdo_hundredths, |lambda| (lambda * 100.0).round() as u16);
        });
    }
    if settings.has_basis_channels() {
        let label = |channels: Option<BasisChannels>| {
            channels.map_or("As the source", BasisChannels::label)
        };
        setting_ui(ui, "Channels", |ui| {
            widgets::combo_ui(
                ui,
                "Channels",
                label(settings.basis_channels),
                ui.available_width(),
                |ui| {
                    for channels in std::iter::once(None).chain(BasisChannels::ALL.map(Some)) {
                        ui.selectable_value(
                            &mut settings.basis_channels,
                            channels,
                            label(channels),
                        );
                    }
                },
            );
        });
    }
}
