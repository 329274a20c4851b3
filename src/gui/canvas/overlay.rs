//! Marks that sit on the texels: the block grid, texel values and the pick.

use eframe::egui::{self, Align2, Color32, FontId, Painter, StrokeKind, Vec2, remap_clamp, vec2};

use super::viewport::Placement;
use crate::codec::Decoded;
use crate::gui::theme;
use crate::texture::{Raster, Rect, Texture};
use crate::view::{Picture, texel_error, value_text};
use crate::workbench::{Patch, Subject, View};

/// A block's or a texel's size in points over which its mark fades in.
const GRID_FADE: std::ops::RangeInclusive<f32> = 26.0..=96.0;
const VALUES_FADE: std::ops::RangeInclusive<f32> = 26.0..=44.0;
const MIN_PICK_SIZE: f32 = 9.0;

pub fn paint_block_grid(painter: &Painter, placement: &Placement, subject: &Subject) {
    let [block_width, block_height] = subject.block_size();
    let side = placement.points_per_texel() * block_width.min(block_height) as f32;
    let strength = remap_clamp(side, GRID_FADE, 0.0..=0.5);
    let visible = placement.visible(painter.clip_rect());
    if strength == 0.0 || visible.area() == 0 || !subject.format().is_compressed() {
        return;
    }
    let (first, bounds) =
        (subject.block_at([visible.x, visible.y]), placement.screen_rect(visible));
    // A dark line beside a light one shows on any texel.
    let hair = 1.0 / painter.pixels_per_point();
    for (offset, color) in
        [(-0.5 * hair, Color32::BLACK), (0.5 * hair, Color32::WHITE.gamma_multiply(0.5))]
    {
        let stroke = egui::Stroke::new(hair, color.gamma_multiply(strength));
        for x in (first.right()..visible.right()).step_by(block_width as usize) {
            let x = placement.screen_from_texel([x as f32, 0.0]).x;
            painter.vline(x + offset, bounds.y_range(), stroke);
        }
        for y in (first.bottom()..visible.bottom()).step_by(block_height as usize) {
            let y = placement.screen_from_texel([0.0, y as f32]).y;
            painter.hline(bounds.x_range(), y + offset, stroke);
        }
    }
}

pub fn paint_values(painter: &Painter, placement: &Placement, view: &View, patches: &[Patch]) {
    let side = placement.points_per_texel();
    let opacity = remap_clamp(side, VALUES_FADE, 0.0..=0.85);
    let (subject, visible) = (&view.subject, placement.visible(painter.clip_rect()));
    let is_map = matches!(view.picture, Picture::Blocks(_));
    if is_map || opacity == 0.0 || visible.area() == 0 || !subject.is_final(visible) {
        return;
    }
    let decoded = subject.read(visible);
    let shows_error = matches!(view.picture, Picture::Difference { .. } | Picture::Heatmap(_));
    let original = shows_error
        .then(|| Decoded::shown(&subject.reference.texture, subject.surface).read(visible));
    let mut channels = if shows_error {
        subject.with_inspected(Texture::channels)
    } else {
        subject.shown_channels()
    };
    if let Some(solo) = view.look.channels.solo() {
        channels.0 = std::array::from_fn(|channel| channel == solo);
    }
    let font = FontId::proportional((side / 5.0).clamp(7.0, 13.0).round());
    for [x, y] in visible.positions() {
        let texel = decoded.texel(x - visible.x, y - visible.y);
        let values: Vec<f32> = match &original {
            Some(original) => {
                vec![texel_error(original.texel(x - visible.x, y - visible.y), texel, channels)]
            }
            None => (0..4).filter(|c| channels.0[*c]).map(|c| texel[c]).collect(),
        };
        let center = placement.screen_rect(Rect::new(x, y, 1, 1)).center();
        let ink = shown_at(patches, [x, y]).map_or(Color32::WHITE, ink_on).gamma_multiply(opacity);
        for (line, value) in values.iter().enumerate() {
            let offset = (line as f32 - (values.len() - 1) as f32 / 2.0) * font.size * 1.1;
            let (at, text) = (center + vec2(0.0, offset), value_text(*value, subject.is_hdr()));
            painter.text(at, Align2::CENTER_CENTER, text, font.clone(), ink);
        }
    }
}

fn shown_at(patches: &[Patch], [x, y]: [u32; 2]) -> Option<[u8; 4]> {
    let patch = patches.iter().find(|patch| {
        patch.texels_per_pixel == 1.0 && patch.clip.intersection(Rect::new(x, y, 1, 1)).area() > 0
    })?;
    let index = patch.display.index(x - patch.origin[0], y - patch.origin[1]);
    patch.display.rgba.get(index).copied()
}

/// Black or white, whichever reads better on a screen colour over the checkerboard.
pub fn ink_on([red, green, blue, alpha]: [u8; 4]) -> Color32 {
    if alpha > 127 {
        Color32::from_gray(crate::view::ink_on([red, green, blue])[0])
    } else {
        Color32::WHITE
    }
}

pub fn paint_pick(painter: &Painter, block: egui::Rect) {
    let mark =
        egui::Rect::from_center_size(block.center(), block.size().max(Vec2::splat(MIN_PICK_SIZE)));
    painter.rect_stroke(mark, 0.0, (3.0, Color32::from_black_alpha(200)), StrokeKind::Outside);
    painter.rect_stroke(mark.expand(1.0), 0.0, (1.0, Color32::WHITE), StrokeKind::Outside);
}

pub fn paint_pin(painter: &Painter, block: egui::Rect, name: char) {
    let mark =
        egui::Rect::from_center_size(block.center(), block.size().max(Vec2::splat(MIN_PICK_SIZE)));
    painter.rect_stroke(mark, 0.0, (1.0, theme::OVERLAY_WARNING), StrokeKind::Outside);
    let tag = egui::Rect::from_min_size(mark.right_top() - vec2(-1.0, 15.0), Vec2::splat(14.0));
    painter.rect_filled(tag, 2.0, theme::OVERLAY_FILL);
    painter.text(
        tag.center(),
        Align2::CENTER_CENTER,
        name,
        theme::TEXT_SMALL,
        theme::OVERLAY_WARNING,
    );
}
