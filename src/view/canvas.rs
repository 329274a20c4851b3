//! Drawing labelled figures without a window: text, boxes and pictures.

use ab_glyph::{Font, PxScale, ScaleFont, point};

use super::Display;
use super::display::mix;
use super::fonts::{BUILT_IN, font_for};
use crate::texture::{Pixels, Rect};

pub(crate) type Color = [u8; 3];

const CHECKER_SIDE: u32 = 8;
const CHECKER_GREYS: [u8; 2] = [0x66, 0x8c];

/// The size and colour of text.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    /// The height of a line in pixels.
    pub size: f32,
    pub color: Color,
}

impl Pen {
    pub fn width(self, text: &str) -> u32 {
        text.chars().map(|letter| self.advance(letter)).sum::<f32>().ceil() as u32
    }

    fn advance(self, letter: char) -> f32 {
        let font = font_for(letter);
        font.as_scaled(self.size).h_advance(font.glyph_id(letter))
    }

    /// `text`, cut short with an ellipsis if it is wider than `width`.
    pub fn fitted(self, text: &str, width: u32) -> String {
        if self.width(text) <= width {
            return text.to_owned();
        }
        let mut used = self.advance('…');
        let fits = |letter: &char| {
            used += self.advance(*letter);
            used <= width as f32
        };
        text.chars().take_while(fits).chain(['…']).collect()
    }
}

/// An opaque image to draw on. Whatever falls outside is dropped.
pub(crate) struct Canvas(Display);

impl Canvas {
    pub fn new([width, height]: [u32; 2], [red, green, blue]: Color) -> Self {
        let rgba = vec![[red, green, blue, u8::MAX]; width as usize * height as usize];
        Self(Display { width, height, rgba })
    }

    /// The rows above `bottom`.
    pub fn into_pixels(self, bottom: u32) -> Pixels {
        let Display { width, height, mut rgba } = self.0;
        rgba.truncate(width as usize * bottom as usize);
        Pixels::from_bytes(width, height.min(bottom), rgba)
    }

    fn blend(&mut self, [x, y]: [u32; 2], color: Color, opacity: f32) {
        if x < self.0.width && y < self.0.height {
            let index = self.0.index(x, y);
            for (under, over) in self.0.rgba[index].iter_mut().zip(color) {
                *under = mix(*under, over, opacity);
            }
        }
    }

    pub fn fill(&mut self, rect: Rect, color: Color) {
        rect.positions().for_each(|position| self.blend(position, color, 1.0));
    }

    /// A one-pixel line that runs `gap` pixels outside `rect`.
    pub fn outline(&mut self, rect: Rect, gap: u32, color: Color) {
        let Rect { x, y, width, height } = rect.grown(gap + 1, self.0.size());
        self.fill(Rect::new(x, y, width, 1), color);
        self.fill(Rect::new(x, y + height.saturating_sub(1), width, 1), color);
        self.fill(Rect::new(x, y, 1, height), color);
        self.fill(Rect::new(x + width.saturating_sub(1), y, 1, height), color);
    }

    /// A smooth line with round ends.
    pub fn line(&mut self, [from, to]: [[f32; 2]; 2], width: f32, color: Color) {
        let reach = width / 2.0 + 1.0;
        let start = [0, 1].map(|axis| (from[axis].min(to[axis]) - reach) as u32);
        let end = [0, 1].map(|axis| (from[axis].max(to[axis]) + reach).ceil() as u32);
        let along = [to[0] - from[0], to[1] - from[1]];
        let length_squared = (along[0] * along[0] + along[1] * along[1]).max(f32::EPSILON);
        for [x, y] in Rect::between(start, end).positions() {
            let offset = [x as f32 + 0.5 - from[0], y as f32 + 0.5 - from[1]];
            let share =
                ((offset[0] * along[0] + offset[1] * along[1]) / length_squared).clamp(0.0, 1.0);
            let distance = (offset[0] - share * along[0]).hypot(offset[1] - share * along[1]);
            self.blend([x, y], color, (width / 2.0 + 0.5 - distance).clamp(0.0, 1.0));
        }
    }

    /// Draws `picture` over a checkerboard, and gives the area that it took.
    pub fn picture(&mut self, picture: &Display, [left, top]: [u32; 2]) -> Rect {
        for ([x, y], pixel) in Rect::of_size(picture.size()).positions().zip(&picture.rgba) {
            let [red, green, blue, alpha] = *pixel;
            let grey = CHECKER_GREYS[(x / CHECKER_SIDE + y / CHECKER_SIDE) as usize % 2];
            let color = [red, green, blue].map(|value| mix(grey, value, f32::from(alpha) / 255.0));
            self.blend([left + x, top + y], color, 1.0);
        }
        Rect::new(left, top, picture.width, picture.height)
    }

    /// Draws one line whose box has its top left corner at the position.
    pub fn text(&mut self, text: &str, [left, top]: [u32; 2], pen: Pen) {
        let scale = PxScale::from(pen.size);
        let mut caret = point(left as f32, top as f32 + BUILT_IN.as_scaled(scale).ascent().round());
        for letter in text.chars() {
            let font = font_for(letter);
            let glyph = font.glyph_id(letter).with_scale_and_position(scale, caret);
            caret.x += pen.advance(letter);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                // Left of or above the canvas wraps to far outside it.
                let x = x.wrapping_add_signed(corner.x as i32);
                let y = y.wrapping_add_signed(corner.y as i32);
                self.blend([x, y], pen.color, coverage.min(1.0));
            });
        }
    }

    /// Draws one line in the middle of `rect`.
    pub fn centered_text(&mut self, text: &str, rect: Rect, pen: Pen) {
        let left = (2 * rect.x + rect.width).saturating_sub(pen.width(text)) / 2;
        let top = (2 * rect.y + rect.height).saturating_sub(pen.size as u32) / 2;
        self.text(text, [left, top], pen);
    }
}
