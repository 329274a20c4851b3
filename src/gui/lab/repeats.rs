//! What the picked block adds to a download, and which of its bytes repeat an earlier block's.

use eframe::egui::{Align2, Rect, Sense, Ui, vec2};

use crate::codec::{Decoded, Spending};
use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::view::BlockMap;

pub fn repeats_ui(app: &mut App, ui: &mut Ui) {
    let Some(((subject, block), scratch)) =
        app.subject().zip(app.picked_block()).zip(app.lab.scratch.as_ref())
    else {
        return;
    };
    let input = &scratch.original().input;
    if !BlockMap::Download.suits(input.format) {
        return;
    }
    let (bytes, [width, height, _]) =
        (input.bytes[..input.format.block_bytes()].to_vec(), input.format.block_size());
    app.bench.screen.count_blocks(&subject);
    // Between texels as they are shown and as they are stored, either way.
    let turned =
        |rect| subject.with_inspected(|it| Decoded::shown(it, subject.surface).stored_rect(rect));
    let (cell, columns) =
        (turned(block).in_cells([width, height]), subject.size()[0].div_ceil(width));
    let census = subject.census().and_then(|census| census.as_ref().ok());
    let Some(spending) = census.and_then(|it| it.spending(subject.surface, [cell.x, cell.y]))
    else {
        return;
    };

    widgets::divider_ui(ui);
    let text = format!(
        "about {:.1} of {} bytes",
        (spending.bits / 8.0).min(bytes.len() as f32),
        bytes.len()
    );
    widgets::fact_ui(ui, "In a download", text);
    bytes_ui(&bytes, spending, ui);
    let mut repeats = spending.repeats.iter().filter(|(_, count, _)| *count > 0).peekable();
    if repeats.peek().is_none() {
        widgets::hint_ui(ui, "No run of its bytes repeats an earlier block's.");
    }
    for &(first, count, back) in repeats {
        let earlier = cell.y * columns + cell.x - back;
        let shown = turned(crate::texture::Rect::new(
            earlier % columns * width,
            earlier / columns * height,
            1,
            1,
        ));
        let text = format!(
            "Bytes {first}–{} repeat block {}, {}",
            first + count - 1,
            shown.x / width,
            shown.y / height
        );
        if ui.link(text).on_hover_text("Go to that block").clicked() {
            (app.place.pick, app.place.worst_rank) = (Some([shown.x, shown.y]), None);
        }
    }
}

fn bytes_ui(bytes: &[u8], spending: &Spending, ui: &mut Ui) {
    const ROW: f32 = 19.0;
    let (room, _) = ui.allocate_exact_size(
        vec2(ui.available_width(), ROW * (bytes.len() / 8) as f32),
        Sense::hover(),
    );
    let (palette, step) = (theme::palette(ui), room.width() / 8.0);
    for (place, byte) in (0..).zip(bytes) {
        let is_repeated = spending
            .repeats
            .iter()
            .any(|(first, count, _)| (*first..first + count).contains(&place));
        let cell = Rect::from_min_size(
            room.min + vec2(step * f32::from(place % 8), ROW * f32::from(place / 8)),
            vec2(step - 2.0, ROW - 2.0),
        );
        let (fill, ink) = if is_repeated {
            (palette.selection, palette.strong_text)
        } else {
            (palette.raised, palette.weak_text)
        };
        ui.painter().rect_filled(cell, 1.0, fill);
        ui.painter().text(
            cell.center(),
            Align2::CENTER_CENTER,
            format!("{byte:02x}"),
            theme::TEXT_SMALL,
            ink,
        );
    }
}
