//! The pan and zoom that all panes share, and where that puts a surface on screen.

use eframe::egui::{self, Pos2, Vec2, pos2};

use super::spread::Sheet;
use crate::texture::Rect;
use crate::workbench::CELL;

/// The zoom steps below actual size, in screen pixels for 256 texels.
const SHRUNK_STEPS: [u8; 14] = [1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 160, 192];
/// The rest, in screen pixels a texel. Whole numbers keep magnified texels square and equal.
const WHOLE_STEPS: [u8; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const MAX_ZOOM: f32 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The point in the middle of each pane, from 0 to 1 across the texture.
    center: [f64; 2],
    /// Screen pixels for each texel of the top level, so that a change of mip moves nothing.
    zoom: f32,
    /// The zoom follows the pane's size until the user moves.
    is_fitted: bool,
    /// As last drawn: the pane's size in screen pixels, the level, and the cursor from the middle.
    pane: Vec2,
    level: u32,
    size: [u32; 2],
    cursor: Vec2,
    /// Where the current surface lies in the sheet.
    corner: [u32; 2],
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            center: [0.5; 2],
            zoom: 1.0,
            is_fitted: true,
            pane: Vec2::ZERO,
            level: 0,
            size: [1; 2],
            cursor: Vec2::ZERO,
            corner: [0; 2],
        }
    }
}

impl Viewport {
    /// Tells the viewport what it is about to show. `pane` is in screen pixels.
    pub fn begin_frame(&mut self, pane: Vec2, sheet: &Sheet) {
        (self.pane, self.level, self.cursor) = (pane, sheet.level, Vec2::ZERO);
        (self.size, self.corner) = (sheet.size, sheet.current_corner());
        let top_size = sheet.top_size;
        if self.is_fitted {
            self.zoom = drawable(
                (pane.x / top_size[0] as f32).min(pane.y / top_size[1] as f32).min(MAX_ZOOM),
            );
            self.center = [0.5; 2];
        }
    }

    /// The point that zooming keeps still, in screen pixels from a pane's middle.
    pub fn set_cursor(&mut self, cursor: Vec2) {
        self.cursor = cursor;
    }

    /// Screen pixels for each texel of the level on show.
    pub fn scale(&self) -> f32 {
        drawable(self.zoom * level_factor(self.level))
    }

    /// The middle and the zoom, unless it is fitted.
    pub fn position(&self) -> Option<([f64; 2], f32)> {
        (!self.is_fitted).then_some((self.center, self.zoom))
    }

    pub fn at_position((center, zoom): ([f64; 2], f32)) -> Self {
        let (center, zoom) =
            (center.map(|it| it.clamp(0.0, 1.0)), zoom.clamp(1.0 / 256.0, MAX_ZOOM));
        Self { center, zoom, is_fitted: false, ..Self::default() }
    }

    pub fn is_fitted(&self) -> bool {
        self.is_fitted
    }

    pub fn fit(&mut self) {
        self.is_fitted = true;
    }

    pub fn set_scale(&mut self, scale: f32) {
        (self.zoom, self.is_fitted) = (scale / level_factor(self.level), false);
    }

    pub fn zoom_to_at_least(&mut self, scale: f32) {
        self.set_scale(self.scale().max(scale));
    }

    pub fn step_zoom(&mut self, direction: i32) {
        let scale = self.scale();
        let shrunk = SHRUNK_STEPS.map(|step| f32::from(step) / 256.0);
        let mut steps = shrunk.into_iter().chain(WHOLE_STEPS.map(f32::from));
        let next = if direction > 0 {
            steps.find(|step| *step > scale)
        } else {
            steps.rfind(|step| *step < scale)
        };
        let is_too_small =
            |next: f32| next < 1.0 && next * (self.size[0].max(self.size[1]) as f32) < 32.0;
        if let Some(next) = next.filter(|next| direction > 0 || !is_too_small(*next)) {
            self.shift(self.cursor);
            self.set_scale(next);
            self.shift(-self.cursor);
            self.keep_in_sight();
        }
    }

    /// Moves the picture by screen pixels.
    pub fn pan(&mut self, pixels: Vec2) {
        self.is_fitted = false;
        self.shift(-pixels);
        self.keep_in_sight();
    }

    fn in_sheet(&self, rect: Rect) -> Rect {
        Rect { x: rect.x + self.corner[0], y: rect.y + self.corner[1], ..rect }
    }

    /// `rect` is in the current surface.
    pub fn center_on(&mut self, rect: Rect) {
        let rect = self.in_sheet(rect);
        self.is_fitted = false;
        let middle = |start: u32, length: u32, side: u32| {
            (f64::from(start) + f64::from(length) / 2.0) / f64::from(side)
        };
        self.center =
            [middle(rect.x, rect.width, self.size[0]), middle(rect.y, rect.height, self.size[1])];
    }

    /// Shows a texel of a top level of `size` in the middle, whatever was drawn last.
    pub fn look_at(&mut self, texel: [u32; 2], size: [u32; 2], zoom: f32) {
        self.center = [0, 1].map(|axis| (f64::from(texel[axis]) + 0.5) / f64::from(size[axis]));
        (self.zoom, self.is_fitted) = (zoom, false);
    }

    /// Pans just far enough to bring `rect` into the panes.
    pub fn reveal(&mut self, rect: Rect) {
        let pane = egui::Rect::from_min_size(Pos2::ZERO, self.pane);
        let shown = self.placement(pane, 1.0).screen_rect(self.in_sheet(rect));
        let overhang =
            (pane.min - shown.min).max(Vec2::ZERO) + (pane.max - shown.max).min(Vec2::ZERO);
        if overhang != Vec2::ZERO {
            self.pan(overhang);
        }
    }

    fn shift(&mut self, pixels: Vec2) {
        for axis in 0..2 {
            self.center[axis] +=
                f64::from(pixels[axis]) / f64::from(self.scale()) / f64::from(self.size[axis]);
        }
    }

    fn keep_in_sight(&mut self) {
        self.center = self.center.map(|center| center.clamp(0.0, 1.0));
    }

    pub fn placement(&self, pane: egui::Rect, pixels_per_point: f32) -> Placement {
        let scale = f64::from(self.scale());
        let origin = [0, 1].map(|axis| {
            (f64::from(pane.center()[axis] * pixels_per_point)
                - self.center[axis] * f64::from(self.size[axis]) * scale)
                .round()
        });
        Placement { origin, scale, size: self.size, pixels_per_point: pixels_per_point.into() }
    }
}

fn level_factor(level: u32) -> f32 {
    2f32.powi(level as i32)
}

/// The nearest scale at or below `scale` that can be drawn exactly.
fn drawable(scale: f32) -> f32 {
    if scale >= 1.0 { scale.floor() } else { (scale * CELL as f32).floor().max(1.0) / CELL as f32 }
}

/// One copy of a surface on screen. Its corner lies on a whole physical pixel.
#[derive(Clone, Copy)]
pub struct Placement {
    origin: [f64; 2],
    scale: f64,
    size: [u32; 2],
    pixels_per_point: f64,
}

impl Placement {
    pub fn cell_pixels(&self) -> u32 {
        (self.scale.min(1.0) * f64::from(CELL)) as u32
    }

    pub fn points_per_texel(&self) -> f32 {
        (self.scale / self.pixels_per_point) as f32
    }

    pub fn screen_from_texel(&self, texel: [f32; 2]) -> Pos2 {
        let [x, y] = [0, 1].map(|axis| {
            ((self.origin[axis] + (f64::from(texel[axis]) * self.scale).ceil())
                / self.pixels_per_point) as f32
        });
        pos2(x, y)
    }

    pub fn screen_rect(&self, rect: Rect) -> egui::Rect {
        egui::Rect::from_min_max(
            self.screen_from_texel([rect.x as f32, rect.y as f32]),
            self.screen_from_texel([rect.right() as f32, rect.bottom() as f32]),
        )
    }

    pub fn bounds(&self) -> egui::Rect {
        self.screen_rect(Rect::of_size(self.size))
    }

    fn texel_from_screen(&self, point: Pos2) -> [f64; 2] {
        [0, 1].map(|axis| {
            (f64::from(point[axis]) * self.pixels_per_point - self.origin[axis]) / self.scale
        })
    }

    pub fn texel_at(&self, point: Pos2) -> Option<[u32; 2]> {
        let texel = self.texel_from_screen(point);
        (0..2)
            .all(|axis| (0.0..f64::from(self.size[axis])).contains(&texel[axis]))
            .then(|| texel.map(|position| position as u32))
    }

    /// The texels that show within `area`.
    pub fn visible(&self, area: egui::Rect) -> Rect {
        let start = self.texel_from_screen(area.min).map(|position| position as u32);
        let end = self.texel_from_screen(area.max).map(|position| position.ceil() as u32);
        Rect::between(start, end).intersection(Rect::of_size(self.size))
    }

    /// A surface of another size, over the same part of the screen.
    pub fn stretching(&self, size: [u32; 2]) -> Self {
        let longest = |size: [u32; 2]| f64::from(size[0].max(size[1]));
        Self { scale: self.scale * longest(self.size) / longest(size), size, ..*self }
    }

    /// The surface of `size` whose corner is at `corner` in this sheet.
    pub fn part(&self, corner: [u32; 2], size: [u32; 2]) -> Self {
        let origin =
            [0, 1].map(|axis| self.origin[axis] + (f64::from(corner[axis]) * self.scale).round());
        Self { origin, size, ..*self }
    }

    /// The copies that show within `area`, the central one last.
    pub fn copies(&self, area: egui::Rect, tiled: bool) -> Vec<Self> {
        let reach = if tiled { 4 } else { 0 };
        let period = self.size.map(|side| (f64::from(side) * self.scale).ceil());
        let offsets = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| [x, y]));
        let copies = offsets.filter(|offset| *offset != [0, 0]).chain([[0, 0]]).map(|offset| {
            let origin =
                [0, 1].map(|axis| self.origin[axis] + f64::from(offset[axis]) * period[axis]);
            Self { origin, ..*self }
        });
        copies.filter(|copy| copy.visible(area).area() > 0).collect()
    }
}

#[cfg(test)]
mod tests {
    use eframe::egui::vec2;

    use super::*;

    use crate::gui::canvas::Spread;
    use crate::texture::{Shape, SurfaceId};

    fn sheet([width, height]: [u32; 2], level: u32) -> Sheet {
        Spread::Single
            .sheet(Shape::flat(width, height), SurfaceId { level, ..SurfaceId::default() })
    }

    const PANE: egui::Rect = egui::Rect::from_min_max(pos2(10.3, 20.0), pos2(610.3, 420.0));

    #[test]
    fn zooming_keeps_the_texel_under_the_cursor() {
        let mut viewport = Viewport::default();
        viewport.begin_frame(PANE.size(), &sheet([400, 400], 0));
        let cursor = vec2(100.5, -70.5);
        viewport.set_cursor(cursor);
        let texel =
            |viewport: &Viewport| viewport.placement(PANE, 1.0).texel_at(PANE.center() + cursor);
        let before = texel(&viewport);
        (0..20).for_each(|_| viewport.step_zoom(1));
        assert_eq!((viewport.scale(), texel(&viewport)), (64.0, before));
    }

    #[test]
    fn magnified_texels_cover_whole_physical_pixels_at_any_display_scale() {
        for pixels_per_point in [1.0, 1.25, 1.5, 2.0] {
            let mut viewport = Viewport::default();
            viewport.begin_frame(PANE.size() * pixels_per_point, &sheet([37, 37], 0));
            let texel =
                viewport.placement(PANE, pixels_per_point).screen_rect(Rect::new(5, 9, 1, 1))
                    * pixels_per_point;
            assert!((texel.min - texel.min.round()).length() < 1e-3);
            assert!((texel.size() - Vec2::splat(viewport.scale())).length() < 1e-3);
        }
    }

    #[test]
    fn a_change_of_mip_keeps_the_picture_in_place() {
        let mut viewport = Viewport::default();
        viewport.begin_frame(PANE.size(), &sheet([512, 256], 0));
        viewport.set_scale(4.0);
        viewport.pan(vec2(120.0, 40.0));
        let before = viewport.placement(PANE, 1.0).bounds();
        viewport.begin_frame(PANE.size(), &sheet([512, 256], 3));
        assert_eq!(viewport.placement(PANE, 1.0).bounds(), before);
    }
}
