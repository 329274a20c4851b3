//! The settings of a transcoded candidate: a device, and how its format follows from that.

use eframe::egui::{RichText, Ui};

use crate::advise::{Device, Feature};
use crate::codec::transcode_targets;
use crate::gui::widgets::{self, setting_ui};
use crate::texture::Texture;
use crate::workbench::{Destination, Transcode};

/// `source` is the Basis texture, once it exists.
pub fn transcode_ui(transcode: &mut Transcode, source: Option<&Texture>, ui: &mut Ui) {
    setting_ui(ui, "Device", |ui| {
        let current = match transcode.destination {
            Destination::Device(device) => device.label(),
            Destination::Support(_) => "Custom",
            Destination::Format(_) => "Any",
        };
        widgets::combo_ui(ui, "Device", current, ui.available_width(), |ui| {
            for device in Device::ALL {
                ui.selectable_value(
                    &mut transcode.destination,
                    Destination::Device(device),
                    device.label(),
                );
            }
        });
    });
    if let Some(mut support) = transcode.destination.support() {
        ui.horizontal_wrapped(|ui| {
            for feature in Feature::ALL {
                let mut has = support.has(feature);
                if ui.checkbox(&mut has, feature.label()).changed() {
                    support.set(feature, has);
                    transcode.destination = Destination::Support(support);
                }
            }
        });
    }
    ui.checkbox(&mut transcode.high_quality, "High quality").on_hover_text("For normal maps and other data: uncompressed texels rather than a second lossy step, and a slower transcode");
    let Some(source) = source else { return };
    let format = transcode.format(source).ok();
    setting_ui(ui, "Target", |ui| {
        widgets::combo_ui(
            ui,
            "Target",
            format.map_or("", |format| format.label()),
            ui.available_width(),
            |ui| {
                for target in transcode_targets(source) {
                    if ui.selectable_label(Some(target) == format, target.label()).clicked() {
                        transcode.destination = Destination::Format(target);
                    }
                }
            },
        );
    });
    let Some(choice) = transcode.choice(source) else { return };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for step in &choice.path {
            widgets::hint_ui(
                ui,
                &format!("{}  {}", step.question, if step.answer { "Yes ✓" } else { "No" }),
            );
        }
    });
    ui.label(RichText::new(&choice.reason).small());
    let warning = if let Destination::Device(device) = transcode.destination {
        device.warning(source.shape().surface_size(0))
    } else {
        None
    };
    choice.caveats.iter().chain(&warning).for_each(|caveat| widgets::notice_ui(ui, caveat));
}
