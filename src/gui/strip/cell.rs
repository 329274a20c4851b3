//! Painting one picture of the strip, with every texel a square of whole pixels.

use eframe::egui::emath::GuiRounding;
use eframe::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, StrokeKind, TextureOptions, Vec2, vec2,
};

use super::columns::{Column, Kind};
use super::rows::{Cell, Edges};
use crate::gui::canvas::ink_on;
use crate::gui::images::{Images, color_image};
use crate::gui::theme;
use crate::texture::{self, Channels};
use crate::view::{ZOOMS, value_text};
use crate::workbench::Freshness;

/// The smallest texel, in points, that one number fits in.
pub const LEGIBLE_TEXEL: f32 = 15.0;
/// The height that each further line of numbers needs.
pub const LINE: f32 = 9.0;

/// What the numbers on magnified texels are.
#[derive(Clone, Copy)]
pub struct Numbers {
    /// `None` gives every channel that the original has.
    pub channel: Option<usize>,
    pub original: Channels,
    pub is_hdr: bool,
    /// Errors are in 8-bit steps, which need no decimals.
    pub are_steps: bool,
}

/// Where texels lie on screen.
#[derive(Clone, Copy)]
pub struct Placed {
    texels: texture::Rect,
    corner: Pos2,
    side: f32,
}

impl Placed {
    fn at(self, [x, y]: [f32; 2]) -> Pos2 {
        self.corner + vec2(x - self.texels.x as f32, y - self.texels.y as f32) * self.side
    }

    pub fn rect(self, texels: texture::Rect) -> Rect {
        let size = vec2(texels.width as f32, texels.height as f32) * self.side;
        Rect::from_min_size(self.at([texels.x as f32, texels.y as f32]), size)
    }

    /// Its place among the block's texels, row by row.
    pub fn index_at(self, pointer: Pos2) -> Option<usize> {
        let Vec2 { x, y } = (pointer - self.corner) / self.side;
        let is_inside = self.rect(self.texels).shrink(0.01).contains(pointer);
        is_inside.then_some(y as usize * self.texels.width as usize + x as usize)
    }
}

/// Gives where the block is.
pub fn paint(
    images: &mut Images,
    painter: &Painter,
    frame: Rect,
    column: Column,
    cell: &Cell,
    numbers: Numbers,
) -> Placed {
    let (closeup, scale) = (&cell.closeup, painter.pixels_per_point());
    let (texels, side) = (closeup.rect, column.zoom as f32 / scale);
    let size = vec2(texels.width as f32, texels.height as f32) * side;
    let placed =
        Placed { texels, corner: (frame.center() - size / 2.0).round_to_pixels(scale), side };
    let (block, frame) = (placed.rect(texels), frame.round_to_pixels(scale));
    let (part, display, whole, area) = match column.kind {
        Kind::Fixed(index) if ZOOMS[index].2 => (0, &closeup.block, block, frame),
        Kind::Fixed(_) | Kind::Values => (0, &closeup.block, block, block),
        Kind::Neighbors => {
            let around = placed.rect(closeup.around_rect);
            (1, &closeup.around, around, around)
        }
        Kind::Error => (2, &closeup.heat, block, block),
    };
    if display.rgba.is_empty() {
        return placed;
    }
    let (painter, area) = (painter.with_clip_rect(frame), area.intersect(frame));
    let options = TextureOptions::NEAREST_REPEAT;
    let texture = images.derived(painter.ctx(), &[closeup], part, options, || color_image(display));
    let [from, to] = [area.min, area.max].map(|it| ((it - whole.min) / whole.size()).to_pos2());
    images.paint_checker(&painter, area);
    painter.image(texture, area, Rect::from_min_max(from, to), Color32::WHITE);
    if let Some(edges) = cell.edges.filter(|_| !matches!(column.kind, Kind::Fixed(_))) {
        paint_edges(&painter, area, placed, edges);
    }
    match column.kind {
        Kind::Neighbors => {
            painter.rect_stroke(block, 0.0, (2.0, theme::DIMMING), StrokeKind::Outside);
            painter.rect_stroke(block, 0.0, (1.0, theme::OVERLAY_TEXT), StrokeKind::Outside);
        }
        _ if side < LEGIBLE_TEXEL || cell.freshness != Freshness::Final => {}
        Kind::Values => paint_numbers(&painter, placed, &display.rgba, |index| {
            let is_shown = |it: &usize| {
                closeup.channels.0[*it]
                    && numbers.channel.map_or(numbers.original.0[*it], |one| one == *it)
            };
            let text = |it: usize| value_text(closeup.values[index][it], numbers.is_hdr);
            (0..4).filter(is_shown).map(text).collect()
        }),
        Kind::Error => paint_numbers(&painter, placed, &display.rgba, |index| {
            vec![match closeup.errors[index] {
                error @ ..1.0 if !numbers.are_steps => format!("{error:.2}").replace("0.", "."),
                error @ ..10.0 if !numbers.are_steps => format!("{error:.1}"),
                error @ 1000.0.. => format!("{:.0}k", error / 1000.0),
                error => format!("{error:.0}"),
            }]
        }),
        Kind::Fixed(_) => {}
    }
    if cell.freshness == Freshness::Stale {
        painter.rect_filled(area, 0.0, theme::DIMMING);
    }
    placed
}

fn paint_edges(painter: &Painter, area: Rect, placed: Placed, edges: Edges) {
    let hair = 1.0 / painter.pixels_per_point();
    let origin = placed.at(edges.map(|(start, _)| start));
    for (axis, (_, step)) in edges.into_iter().enumerate() {
        let step = step * placed.side;
        // Many lines close together would hide the texels.
        let strength = (step / 48.0).clamp(0.4, 1.0);
        let first = ((area.min[axis] + 1.0 - origin[axis]) / step).ceil() as i64;
        let places = (first..).map(|count| origin[axis] + count as f32 * step);
        for place in places.take_while(|place| *place < area.max[axis] - 1.0) {
            // A dark line beside a light one shows on any texel.
            for (offset, color) in
                [(-hair, Color32::from_black_alpha(110)), (0.0, Color32::from_white_alpha(45))]
            {
                let mut line = area;
                line.min[axis] = (place / hair).round() * hair + offset;
                line.max[axis] = line.min[axis] + hair;
                painter.rect_filled(line, 0.0, color.gamma_multiply(strength));
            }
        }
    }
}

fn paint_numbers(
    painter: &Painter,
    placed: Placed,
    colors: &[[u8; 4]],
    lines: impl Fn(usize) -> Vec<String>,
) {
    for (index, ([x, y], color)) in placed.texels.positions().zip(colors).enumerate() {
        let (lines, center) = (lines(index), placed.at([x as f32 + 0.5, y as f32 + 0.5]));
        let count = lines.len() as f32;
        let size = (placed.side / (count + 0.6).max(2.2)).clamp(7.0, 13.0).floor();
        for (line, text) in lines.into_iter().enumerate() {
            let text = shortened(text, (placed.side / (size * 0.6)) as usize);
            let at = center + vec2(0.0, (line as f32 - (count - 1.0) / 2.0) * size);
            painter.text(
                at,
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(size),
                ink_on(*color),
            );
        }
    }
}

/// A number that is longer than `room` gives up its last digits.
fn shortened(text: String, room: usize) -> String {
    let Some(value) = text.parse::<f32>().ok().filter(|_| text.len() > room) else { return text };
    match value.abs() {
        ..0.995 => format!("{value:.2}").replacen("0.", ".", 1),
        ..999.5 => format!("{value:.0}"),
        _ => format!("{:.0}k", value / 1000.0),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn light_fits_in_a_texel_of_three_digits() {
        let short = ["0.123", "12.5", "218", "6496"].map(|it| super::shortened(it.to_owned(), 3));
        assert_eq!(short, [".12", "12", "218", "6k"]);
    }
}
