//! What the current texture's file holds, and what was assumed or repaired in reading it.

use std::sync::Arc;

use eframe::egui::Ui;

use crate::container;
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::texture::{Swizzle, Texture};
use crate::workbench::Document;

pub fn details_ui(document: &mut Document, ui: &mut Ui) {
    let Some(file) = document.loaded().map(|loaded| Arc::clone(&loaded.file)) else { return };
    let texture = &file.texture;
    let shape = texture.shape();
    widgets::section_ui(ui, "Details", |_| ());
    widgets::fact_ui(ui, "Size", format!("{}×{}", shape.width, shape.height));
    for (name, count) in [
        ("Slices", shape.depth),
        ("Layers", shape.layers),
        ("Faces", shape.faces),
        ("Mip levels", shape.levels),
    ] {
        if count > 1 {
            widgets::fact_ui(ui, name, count.to_string());
        }
    }
    widgets::fact_ui(ui, "Format", texture.format().label());
    widgets::fact_ui(
        ui,
        "File",
        format!("{}, {}", file.container.label(), size_text(file.file_bytes)),
    );
    if !file.container.is_source_image() {
        widgets::fact_ui(ui, "On the GPU", size_text(texture.gpu_bytes()));
    }
    if let Some(faults) = container::gltf_fitness(&file) {
        widgets::fact_ui(ui, "Suits glTF", if faults.is_empty() { "yes" } else { "no" })
            .on_hover_text("Whether KHR_texture_basisu allows this file");
        faults.iter().for_each(|fault| widgets::hint_ui(ui, fault));
    }
    named_layer_ui(document, ui);
    ui.checkbox(&mut document.options.flip, "Flip vertically")
        .on_hover_text("For files that do not record which row comes first");
    if texture.presentation.swizzle != Swizzle::default() {
        ui.checkbox(
            &mut document.apply_swizzle,
            format!("Apply swizzle {}", texture.presentation.swizzle),
        )
        .on_hover_text("Turn off to see the channels as they are stored");
    }
    levels_ui(texture, ui);
    if !file.details.is_empty() {
        ui.collapsing("Header", |ui| {
            for (name, value) in &file.details {
                widgets::hint_ui(ui, name);
                ui.add_space(-theme::GAP_SMALL);
                ui.label(value);
            }
        });
    }

    let stale = document
        .error()
        .map(|error| format!("Showing the last version that could be read. {error}"));
    let prepared = document.loaded().into_iter().flat_map(|loaded| &loaded.notices);
    let mut notices = stale.iter().chain(&file.notices).chain(prepared).peekable();
    if notices.peek().is_some() {
        widgets::divider_ui(ui);
        widgets::section_ui(ui, "Notices", |_| ());
        notices.for_each(|notice| widgets::notice_ui(ui, notice));
    }
}

fn levels_ui(texture: &Texture, ui: &mut Ui) {
    let (shape, format) = (texture.shape(), texture.format());
    let sides = |sides: [u32; 3]| {
        sides[..if shape.depth > 1 { 3 } else { 2 }]
            .iter()
            .map(u32::to_string)
            .collect::<Vec<_>>()
            .join("×")
    };
    ui.collapsing("Levels", |ui| {
        let rows = (0..shape.levels).map(|level| {
            [
                sides(shape.size(level)),
                sides(format.block_counts(shape.size(level))),
                shape.level_bytes(format, level).to_string(),
            ]
        });
        widgets::table_ui(ui, ["Texels", "Blocks", "Bytes"], rows);
    });
}

fn named_layer_ui(document: &mut Document, ui: &mut Ui) {
    let names =
        document.loaded().map(|loaded| loaded.file.named_layers.clone()).unwrap_or_default();
    if names.is_empty() {
        return;
    }
    let current = document.named_layer().unwrap_or("Main image").to_owned();
    widgets::combo_ui(ui, "Part or layer", &current, ui.available_width(), |ui| {
        for name in names {
            if ui.selectable_label(name == current, &name).clicked() {
                document.set_named_layer(name);
            }
        }
    })
    .on_hover_text("The part or layer of the file to show");
}
