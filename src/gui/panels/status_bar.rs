//! The bottom bar: the texel under the cursor, and work in progress.

use eframe::egui::{Align, Layout, Ui};

use crate::codec::Decoded;
use crate::gui::app::App;
use crate::gui::theme;
use crate::texture::{Channels, Number, Raster, Rect, Texture};
use crate::view::{texel_error, value_text};
use crate::workbench::Subject;

pub fn status_bar_ui(app: &App, ui: &mut Ui) {
    ui.spacing_mut().interact_size.y = theme::GAP_LARGE;
    ui.horizontal(|ui| {
        match &app.hover {
            Some((texel, subject)) => readout_ui(ui, *texel, subject),
            None => drop(ui.weak("Press ? for all keys")),
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(share) = app.bench.tasks.build_progress() {
                ui.label(format!("Exporting, {:.0}%…", share * 100.0));
            } else if let Some(share) = app.bench.advisor.models.optimizing_progress() {
                ui.label(format!("Optimising, {:.0}%…", share * 100.0));
            } else if app.bench.tasks.exports_pending() > 0 {
                ui.label("Exporting…");
            } else if app.bench.documents.current().is_some_and(|document| document.is_loading()) {
                ui.label("Preparing…");
            }
        });
    });
}

fn readout_ui(ui: &mut Ui, [x, y]: [u32; 2], subject: &Subject) {
    let mut item = |name: &str, value: String| {
        ui.weak(name);
        ui.label(value);
        ui.add_space(theme::GAP);
    };
    let text = |texel: [f32; 4], channels: Channels, is_light: bool| {
        let values = (0..4)
            .filter(|channel| channels.0[*channel])
            .map(|channel| value_text(texel[channel], is_light));
        values.collect::<Vec<_>>().join("  ")
    };
    let (rect, reference) = (Rect::new(x, y, 1, 1), &subject.reference.texture);
    let [block_width, block_height] = subject.block_size();
    let stored = subject
        .with_inspected(|texture| Decoded::shown(texture, subject.surface).stored_rect(rect));
    item("Texel", format!("{x}, {y}"));
    item("Block", format!("{}, {}", stored.x / block_width, stored.y / block_height));
    let original = Decoded::shown(reference, subject.surface).read(rect).texel(0, 0);

    item(&subject.reference_name(), text(original, reference.channels(), subject.is_hdr()));
    if !subject.is_final(rect) {
        return;
    }
    let (decoded, channels) =
        (subject.read(rect).texel(0, 0), subject.with_inspected(Texture::channels));
    if subject.run.is_some() {
        item("Decoded", text(decoded, subject.shown_channels(), subject.is_hdr()));
        item("Error", value_text(texel_error(original, decoded, channels), subject.is_hdr()));
    }
    if subject.format().number() == Number::Snorm {
        item("In a shader", text(decoded.map(|value| value * 2.0 - 1.0), channels, true));
    }
}
