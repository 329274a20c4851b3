//! The settings of a transcoded candidate: a device, and how its format follows from that.

use eframe::egui::{RichText, Ui};

use crate::codec::{transcode_notices, transcode_targets};
use crate::gpu::{Choice, Device, Feature};
use crate::gui::widgets::{self, setting_ui};
use crate::names::Named;
use crate::texture::{Format, Texture};
use crate::workbench::{Destination, Transcode};

/// `source` is the Basis texture, once it exists.
pub fn transcode_ui(transcode: &mut Transcode, source: Option<&Texture>, ui: &mut Ui) {
    let label = |destination| match destination {
        Destination::Device(device) => device.label(),
        Destination::Support(_) => "Custom",
        Destination::Format(_) => "Any",
    };
    let devices = Device::all().map(Destination::Device);
    setting_ui(ui, "Device", |ui| {
        widgets::list_ui(ui, "Device", &mut transcode.destination, devices, label);
    });
    if let Some(mut support) = transcode.destination.support() {
        ui.horizontal_wrapped(|ui| {
            for feature in Feature::all() {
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
    let (mut format, targets) = (transcode.format(source).ok(), transcode_targets(source));
    setting_ui(ui, "Target", |ui| {
        let label = |format: Option<Format>| format.map_or("", Format::label);
        if widgets::list_ui(ui, "Target", &mut format, targets.into_iter().map(Some), label) {
            transcode.destination = format.map_or(transcode.destination, Destination::Format);
        }
    });
    let mut notices = Vec::new();
    if let Some(choice) = transcode.choice(source) {
        path_ui(&choice, ui);
        notices = choice.caveats;
    }
    if let Destination::Device(device) = transcode.destination {
        notices.extend(device.warning(source.shape().surface_size(0)));
    }
    for notice in format.into_iter().flat_map(|format| transcode_notices(source, format)) {
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }
    notices.iter().for_each(|notice| widgets::notice_ui(ui, notice));
}

fn path_ui(choice: &Choice, ui: &mut Ui) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for step in &choice.path {
            let answer = if step.answer { "Yes ✓" } else { "No" };
            widgets::hint_ui(ui, &format!("{}  {answer}", step.question));
        }
    });
    ui.label(RichText::new(&choice.reason).small());
}
