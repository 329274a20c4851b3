//! A picture as a list of shapes, which the window and the PNG figure both draw.

use std::path::Path;

use super::Item;
use crate::container::write_png;
use crate::disk::has_extension;
use crate::error::Result;
use crate::texture::{ColorSpace, Pixels, Rect};
use crate::view::canvas::{Canvas, Color, Pen};

/// The font's line height, in ems.
const LINE_HEIGHT: f32 = 1.21;

pub(crate) type Point = [f32; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

impl Area {
    pub const fn new(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self { x, y, width, height }
    }

    pub fn around([x, y]: Point, radius: f32) -> Self {
        Self::new(x - radius, y - radius, 2.0 * radius, 2.0 * radius)
    }

    pub fn right(self) -> f32 {
        self.x + self.width
    }

    pub fn bottom(self) -> f32 {
        self.y + self.height
    }

    pub fn center(self) -> Point {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }

    pub fn shrunk(self, margin: f32) -> Self {
        let Self { x, y, width, height } = self;
        Self::new(x + margin, y + margin, width - 2.0 * margin, height - 2.0 * margin)
    }

    fn contains(self, [x, y]: Point) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    Box(Area, Color),
    /// With round ends, so that one of no length is a dot.
    Line {
        from: Point,
        to: Point,
        width: f32,
        color: Color,
    },
    /// `at` is the middle of the left edge, and `size` is in ems.
    Text {
        at: Point,
        size: f32,
        color: Color,
        text: String,
    },
}

#[derive(Default)]
pub(crate) struct Diagram {
    /// Back to front.
    pub marks: Vec<Mark>,
    pub(super) items: Vec<(Area, Item)>,
}

pub(super) fn text_width(text: &str, size: f32) -> f32 {
    pen(size, [0; 3]).width(text) as f32
}

fn pen(size: f32, color: Color) -> Pen {
    Pen { size: size * LINE_HEIGHT, color }
}

impl Diagram {
    /// The size of every diagram, in its own units.
    pub const SIZE: Point = [1600.0, 900.0];

    pub fn item_at(&self, point: Point) -> Option<Item> {
        self.items.iter().rfind(|(area, _)| area.contains(point)).map(|(_, item)| *item)
    }

    pub fn is_in_plot(&self, point: Point) -> bool {
        self.items.iter().any(|(area, item)| *item == Item::Plot && area.contains(point))
    }

    #[cfg(test)]
    pub fn place_of(&self, wanted: Item) -> Option<Point> {
        self.items.iter().find(|(_, item)| *item == wanted).map(|(area, _)| area.center())
    }

    pub(super) fn fill(&mut self, area: Area, color: Color) {
        self.marks.push(Mark::Box(area, color));
    }

    /// A line of `thickness` just inside `area`.
    pub(super) fn outline(&mut self, area: Area, thickness: f32, color: Color) {
        for y in [area.y, area.bottom() - thickness] {
            self.fill(Area { y, height: thickness, ..area }, color);
        }
        for x in [area.x, area.right() - thickness] {
            self.fill(Area { x, width: thickness, ..area }, color);
        }
    }

    pub(super) fn line(&mut self, from: Point, to: Point, width: f32, color: Color) {
        self.marks.push(Mark::Line { from, to, width, color });
    }

    pub(super) fn dot(&mut self, center: Point, radius: f32, color: Color) {
        self.line(center, center, 2.0 * radius, color);
    }

    /// One line, cut short at `width`. Gives the width that it took.
    pub(super) fn text(
        &mut self,
        at: Point,
        size: f32,
        color: Color,
        text: &str,
        width: f32,
    ) -> f32 {
        let text = pen(size, color).fitted(text, width as u32);
        let taken = text_width(&text, size);
        self.marks.push(Mark::Text { at, size, color, text });
        taken
    }

    /// As large as fits, up to `size`, and left out if that is too small to read.
    pub(super) fn centered_text(&mut self, area: Area, size: f32, color: Color, text: &str) {
        let size = size
            .min(area.height * 0.8)
            .min(size * (area.width - 3.0) / text_width(text, size).max(1.0))
            .floor();
        if size >= 10.0 && !text.is_empty() {
            let [x, y] = area.center();
            self.text([x - text_width(text, size) / 2.0, y], size, color, text, f32::MAX);
        }
    }

    /// Wraps at spaces, and shrinks the letters until all of it fits.
    pub(super) fn paragraph(&mut self, area: Area, mut size: f32, color: Color, text: &str) {
        let lines = loop {
            let mut lines: Vec<String> = Vec::new();
            for word in text.split(' ') {
                match lines.last_mut().filter(|line| {
                    text_width(line, size) + text_width(word, size) + size / 3.0 <= area.width
                }) {
                    Some(line) => line.extend([" ", word]),
                    None => lines.push(word.to_owned()),
                }
            }
            if lines.len() as f32 * size * 1.3 <= area.height || size <= 12.0 {
                break lines;
            }
            size -= 2.0;
        };
        for (row, line) in lines.iter().enumerate() {
            let y = area.y + (row as f32 + 0.5) * size * 1.3;
            self.text([area.x, y], size, color, line, f32::MAX);
        }
    }

    /// SVG if the name says so, and otherwise PNG.
    pub fn file(&self, path: &Path) -> Result<Vec<u8>> {
        match has_extension(path, &["svg"]) {
            true => Ok(self.to_svg().into_bytes()),
            false => write_png(&self.to_pixels(), ColorSpace::Srgb),
        }
    }

    /// As large as a slide: 1920x1080.
    pub fn to_pixels(&self) -> Pixels {
        let scale = 1920.0 / Self::SIZE[0];
        let pixel = |position: f32| (position * scale).round() as u32;
        let size = Self::SIZE.map(pixel);
        let mut canvas = Canvas::new(size, [0; 3]);
        for mark in &self.marks {
            match mark {
                Mark::Box(area, color) => {
                    let end = [area.right(), area.bottom()].map(pixel);
                    canvas.fill(Rect::between([area.x, area.y].map(pixel), end), *color);
                }
                Mark::Line { from, to, width, color } => {
                    let ends = [*from, *to].map(|end| end.map(|position| position * scale));
                    canvas.line(ends, width * scale, *color);
                }
                Mark::Text { at: [x, y], size, color, text } => {
                    let corner = [*x, y - size * LINE_HEIGHT / 2.0].map(pixel);
                    canvas.text(text, corner, pen(size * scale, *color));
                }
            }
        }
        canvas.into_pixels(size[1])
    }
}
