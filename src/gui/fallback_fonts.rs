//! Adds a system font when text on screen has a letter that the built-in one lacks.

use std::collections::HashSet;

use eframe::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use eframe::egui::{Context, FontData, FontFamily, Shape};

use crate::view::{is_built_in, system_font_for};

#[derive(Default)]
pub struct FallbackFonts {
    seen: HashSet<char>,
}

impl FallbackFonts {
    /// Call it once all is drawn.
    pub fn finish_frame(&mut self, ctx: &Context) {
        let (layers, mut missing) =
            (ctx.memory(|memory| memory.layer_ids().collect::<Vec<_>>()), Vec::new());
        ctx.graphics(|graphics| {
            for clipped in layers
                .into_iter()
                .filter_map(|layer| graphics.get(layer))
                .flat_map(|shapes| shapes.all_entries())
            {
                if let Shape::Text(text) = &clipped.shape {
                    missing.extend(text.galley.text().chars().filter(|letter| {
                        !letter.is_ascii() && self.seen.insert(*letter) && !is_built_in(*letter)
                    }));
                }
            }
        });
        if missing.is_empty() {
            return;
        }
        let ctx = ctx.clone();
        let load = move || {
            for font in missing.into_iter().filter_map(system_font_for) {
                let families = [FontFamily::Proportional, FontFamily::Monospace]
                    .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
                ctx.add_font(FontInsert::new(
                    &font.name,
                    FontData { index: font.index, ..FontData::from_static(font.bytes) },
                    families.into(),
                ));
                ctx.request_repaint();
            }
        };
        // With no thread to spare, the letters stay boxes.
        std::thread::Builder::new().spawn(load).ok();
    }
}
