//! What the current texture's file holds, and what was assumed or repaired in reading it.

use std::sync::Arc;

use eframe::egui::{self, TextEdit, Ui};

use crate::container::{self, Container};
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::names::Named;
use crate::prepare::Resize;
use crate::texture::{Packing, Swizzle, Texture};
use crate::workbench::Document;

pub fn details_ui(document: &mut Document, ui: &mut Ui) {
    raw_size_ui(document, ui);
    let Some(source) = document.loaded().map(|loaded| Arc::clone(&loaded.source)) else { return };
    let (file, texture) = (&source.file, &source.file.texture);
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
    let (container, size) = (file.container.label(), size_text(file.file_bytes));
    widgets::fact_ui(ui, "File", format!("{container}, {size}"));
    if !file.container.is_source_image() {
        widgets::fact_ui(ui, "On the GPU", size_text(texture.gpu_bytes()));
    }
    if let Some(faults) = container::gltf_fitness(file) {
        widgets::fact_ui(ui, "Suits glTF", if faults.is_empty() { "yes" } else { "no" })
            .on_hover_text("Whether KHR_texture_basisu allows this file");
        faults.iter().for_each(|fault| widgets::hint_ui(ui, fault));
    }
    named_layer_ui(document, ui);
    ui.checkbox(&mut document.settings.input.options.flip, "Upside down")
        .on_hover_text("For files that do not record which row comes first");
    if texture.presentation.swizzle != Swizzle::default() {
        let text = format!("Apply swizzle {}", texture.presentation.swizzle);
        ui.checkbox(&mut document.settings.input.options.file_swizzle, text)
            .on_hover_text("Turn off to see the channels as they are stored");
    }
    if texture.channels().has_alpha() || texture.presentation.packing.is_some() {
        read_as_ui(&mut document.settings.input.options.read_as, ui);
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
    let prepared = document.loaded().into_iter().flat_map(|loaded| &loaded.reference.notices);
    let mut notices = stale.into_iter().chain(prepared.map(ToString::to_string)).peekable();
    if notices.peek().is_some() {
        widgets::divider_ui(ui);
        widgets::section_ui(ui, "Notices", |_| ());
        notices.for_each(|notice| widgets::notice_ui(ui, &notice));
    }
}

/// It is there before the file has been read, which may fail for want of it.
fn raw_size_ui(document: &mut Document, ui: &mut Ui) {
    if document.origin.path().and_then(Container::from_extension) != Some(Container::Raw) {
        return;
    }
    let id = egui::Id::unique(("raw size", document.id));
    let size = &mut document.settings.input.raw_size;
    let stored = || size.map(|[width, height]| format!("{width}x{height}")).unwrap_or_default();
    let mut text = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(stored);
    widgets::setting_ui(ui, "Raw size", |ui| {
        let field = widgets::named(
            ui.add(TextEdit::singleline(&mut text).hint_text("A square")),
            "Raw size",
        )
        .on_hover_text(
            "The file has no header. If it is not square, type its size, such as 1025x513.",
        );
        if field.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, text));
        } else if field.lost_focus() {
            *size = Resize::parse_size(text.trim()).ok();
        }
    });
}

fn read_as_ui(read_as: &mut Option<Packing>, ui: &mut Ui) {
    let choices = std::iter::once(None).chain(Packing::all().map(Some));
    widgets::setting_ui(ui, "Read as", |ui| {
        widgets::list_ui(ui, "Read as", read_as, choices, |it| {
            it.map_or("As the file says", Named::label)
        });
    });
}

fn levels_ui(texture: &Texture, ui: &mut Ui) {
    let (shape, format) = (texture.shape(), texture.format());
    let axes = if shape.depth > 1 { 3 } else { 2 };
    let sides = |sides: [u32; 3]| sides.map(|side| side.to_string())[..axes].join("×");
    ui.collapsing("Levels", |ui| {
        let rows = (0..shape.levels).map(|level| {
            let (size, bytes) = (shape.size(level), shape.level_bytes(format, level));
            [sides(size), sides(format.block_counts(size)), bytes.to_string()]
        });
        widgets::table_ui(ui, ["Texels", "Blocks", "Bytes"], rows);
    });
}

fn named_layer_ui(document: &mut Document, ui: &mut Ui) {
    let names =
        document.loaded().map(|loaded| loaded.source.file.named_layers.clone()).unwrap_or_default();
    if names.is_empty() {
        return;
    }
    let current = document.settings.input.layer.as_deref().unwrap_or("Main image").to_owned();
    widgets::combo_ui(ui, "Part or layer", &current, ui.available_width(), |ui| {
        for name in names {
            if ui.selectable_label(name == current, &name).clicked() {
                document.settings.input.layer = Some(name);
            }
        }
    })
    .on_hover_text("The part or layer of the file to show");
}
