//! An image that is ready for the screen.

use crate::texture::Rect;

/// Row-major, sRGB-encoded pixels whose alpha is not premultiplied.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Display {
    pub width: u32,
    pub height: u32,
    pub rgba: Vec<[u8; 4]>,
}

impl Display {
    /// All transparent.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, rgba: vec![[0; 4]; width as usize * height as usize] }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    #[inline]
    pub fn index(&self, x: u32, y: u32) -> usize {
        y as usize * self.width as usize + x as usize
    }

    /// Copies as much of `source` as fits, with its corner at `x`, `y`.
    pub fn blit(&mut self, source: &Self, x: u32, y: u32) {
        let target =
            Rect::new(x, y, source.width, source.height).intersection(Rect::of_size(self.size()));
        if target.area() == 0 {
            return;
        }
        let length = target.width as usize;
        for row in 0..target.height {
            let start = self.index(x, y + row);
            self.rgba[start..][..length]
                .copy_from_slice(&source.rgba[source.index(0, row)..][..length]);
        }
    }

    /// The image repeated `count` times across and down.
    pub fn repeated(&self, count: u32) -> Self {
        self.enlarged(count, |position, side| position % side)
    }

    /// Each pixel as a square of `zoom` pixels.
    pub fn magnified(&self, zoom: u32) -> Self {
        self.enlarged(zoom, |position, _| position / zoom)
    }

    /// The plain mean of each square of `step` pixels.
    pub fn shrunk(&self, step: u32) -> Self {
        let mean = |square: Rect| {
            let sum = |channel: usize| -> usize {
                square
                    .positions()
                    .map(|[x, y]| usize::from(self.rgba[self.index(x, y)][channel]))
                    .sum()
            };
            std::array::from_fn(|channel| (sum(channel) / square.area()) as u8)
        };
        let [width, height] = self.size().map(|side| side.div_ceil(step));
        Self {
            width,
            height,
            rgba: Rect::of_size(self.size()).split([step; 2]).map(mean).collect(),
        }
    }

    fn enlarged(&self, factor: u32, source: impl Fn(u32, u32) -> u32) -> Self {
        let [width, height] = self.size().map(|side| side * factor);
        let rgba = Rect::of_size([width, height])
            .positions()
            .map(|[x, y]| self.rgba[self.index(source(x, self.width), source(y, self.height))]);
        Self { width, height, rgba: rgba.collect() }
    }
}

/// `under` with the share `amount` of `over` mixed in.
#[inline]
pub(super) fn mix(under: u8, over: u8, amount: f32) -> u8 {
    (f32::from(under) + (f32::from(over) - f32::from(under)) * amount + 0.5) as u8
}

/// A pixel's lightness over black, from 0 to 255.
#[inline]
pub(super) fn luma([red, green, blue, alpha]: [u8; 4]) -> f32 {
    let luma = 0.2126 * f32::from(red) + 0.7152 * f32::from(green) + 0.0722 * f32::from(blue);
    luma * f32::from(alpha) / 255.0
}
