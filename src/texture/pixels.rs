//! Decoded RGBA texels, the working form between codecs, metrics and the view.

use std::borrow::Cow;

use super::unorm8;

/// A rectangle of texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// A square around a texel, moved and cut to lie within an image of `size`.
    pub(crate) fn around(texel: [u32; 2], side: u32, size: [u32; 2]) -> Self {
        let [x, y] = [0, 1]
            .map(|axis| texel[axis].saturating_sub(side / 2).min(size[axis].saturating_sub(side)));
        Self::new(x, y, side, side).intersection(Self::of_size(size))
    }

    pub fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self::new(0, 0, width, height)
    }

    /// Has no area unless the second corner lies beyond the first.
    pub fn between([x, y]: [u32; 2], [right, bottom]: [u32; 2]) -> Self {
        Self::new(x, y, right.saturating_sub(x), bottom.saturating_sub(y))
    }

    pub fn right(self) -> u32 {
        self.x + self.width
    }

    pub fn bottom(self) -> u32 {
        self.y + self.height
    }

    pub fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// The shared part, which has no area if there is none.
    pub fn intersection(self, other: Self) -> Self {
        let end = [self.right().min(other.right()), self.bottom().min(other.bottom())];
        Self::between([self.x.max(other.x), self.y.max(other.y)], end)
    }

    /// Wider by `margin` on every side, but inside an image of `size`.
    pub fn grown(self, margin: u32, size: [u32; 2]) -> Self {
        let (x, y) = (self.x.saturating_sub(margin), self.y.saturating_sub(margin));
        Self::new(x, y, self.right() + margin - x, self.bottom() + margin - y)
            .intersection(Self::of_size(size))
    }

    /// The same texels in the coordinates of `outer`, which contains them.
    pub fn relative_to(self, outer: Self) -> Self {
        Self::new(self.x - outer.x, self.y - outer.y, self.width, self.height)
    }

    /// The cells of a grid that the rectangle touches, counted in cells.
    pub fn in_cells(self, [width, height]: [u32; 2]) -> Self {
        let (x, y) = (self.x / width, self.y / height);
        Self::new(x, y, self.right().div_ceil(width) - x, self.bottom().div_ceil(height) - y)
    }

    /// Every position inside, row by row.
    pub fn positions(self) -> impl Iterator<Item = [u32; 2]> {
        (self.y..self.bottom()).flat_map(move |y| (self.x..self.right()).map(move |x| [x, y]))
    }

    /// The rectangle cut along a grid that starts at 0,0, row by row.
    pub fn split(self, [width, height]: [u32; 2]) -> impl Iterator<Item = Self> {
        self.in_cells([width, height])
            .positions()
            .map(move |[x, y]| Self::new(x * width, y * height, width, height).intersection(self))
    }
}

/// Row-major RGBA. Channels that a format lacks read 0, and alpha 1, as a shader samples them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Texels {
    /// For formats that decode to exactly 8 bits.
    Byte(Vec<[u8; 4]>),
    /// 0..1 for normalised formats, with signed ones biased (-1 is 0); unbounded for float formats.
    Float(Vec<[f32; 4]>),
}

/// A rectangle's worth of decoded texels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pixels {
    pub width: u32,
    pub height: u32,
    pub texels: Texels,
}

/// An image that is read a rectangle at a time, so that nothing has to hold all of it decoded.
pub(crate) trait Raster: Sync {
    fn size(&self) -> [u32; 2];

    /// `rect` has an area and lies inside the image.
    fn read(&self, rect: Rect) -> Pixels;

    fn read_all(&self) -> Pixels {
        self.read(Rect::of_size(self.size()))
    }
}

impl Raster for Pixels {
    fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    fn read(&self, rect: Rect) -> Pixels {
        self.region(rect)
    }
}

impl Pixels {
    pub fn from_bytes(width: u32, height: u32, texels: Vec<[u8; 4]>) -> Self {
        assert_eq!(texels.len(), width as usize * height as usize);
        Self { width, height, texels: Texels::Byte(texels) }
    }

    pub fn from_floats(width: u32, height: u32, texels: Vec<[f32; 4]>) -> Self {
        assert_eq!(texels.len(), width as usize * height as usize);
        Self { width, height, texels: Texels::Float(texels) }
    }

    /// The texels rounded and clamped to 8 bits.
    pub fn bytes(&self) -> Cow<'_, [[u8; 4]]> {
        match &self.texels {
            Texels::Byte(texels) => Cow::Borrowed(texels),
            Texels::Float(texels) => texels.iter().map(|texel| texel.map(unorm8)).collect(),
        }
    }

    pub fn floats(&self) -> Cow<'_, [[f32; 4]]> {
        match &self.texels {
            Texels::Byte(texels) => texels.iter().map(|texel| float_texel(*texel)).collect(),
            Texels::Float(texels) => Cow::Borrowed(texels),
        }
    }

    pub fn texel(&self, x: u32, y: u32) -> [f32; 4] {
        let index = y as usize * self.width as usize + x as usize;
        match &self.texels {
            Texels::Byte(texels) => float_texel(texels[index]),
            Texels::Float(texels) => texels[index],
        }
    }

    /// The blend of four texels, where 0 is the middle of the first. Past an edge, the edge repeats.
    pub(crate) fn bilinear(&self, place: [f32; 2]) -> [f32; 4] {
        let last = [self.width - 1, self.height - 1];
        let [(columns, across), (rows, down)] = [0, 1].map(|axis| {
            let texel = place[axis].max(0.0);
            ([texel as u32, texel as u32 + 1].map(|tap| tap.min(last[axis])), texel.fract())
        });
        let mix = |[a, b]: [[f32; 4]; 2], share: f32| {
            std::array::from_fn(|channel| a[channel] + (b[channel] - a[channel]) * share)
        };
        mix(rows.map(|row| mix(columns.map(|column| self.texel(column, row)), across)), down)
    }

    /// Replaces each texel, in floats from here on.
    pub fn map(&mut self, change: impl Fn([f32; 4]) -> [f32; 4]) {
        match &mut self.texels {
            Texels::Float(texels) => texels.iter_mut().for_each(|texel| *texel = change(*texel)),
            Texels::Byte(_) => {
                self.texels = Texels::Float(self.floats().into_owned());
                self.map(change);
            }
        }
    }

    /// A copy of `rect`, which starts inside. Past the right and bottom, the edge repeats.
    pub fn region(&self, rect: Rect) -> Self {
        let texels = match &self.texels {
            Texels::Byte(texels) => Texels::Byte(copy_region(texels, self.size(), rect)),
            Texels::Float(texels) => Texels::Float(copy_region(texels, self.size(), rect)),
        };
        Self { width: rect.width, height: rect.height, texels }
    }

    /// Adds the rows of `below`, which is as wide, under the last row.
    pub fn append(&mut self, below: &Self) {
        self.height += below.height;
        match &mut self.texels {
            Texels::Byte(texels) => texels.extend_from_slice(&below.bytes()),
            Texels::Float(texels) => texels.extend_from_slice(&below.floats()),
        }
    }

    pub fn flip(&mut self, flip_x: bool, flip_y: bool) {
        match &mut self.texels {
            Texels::Byte(texels) => flip(texels, self.width, flip_x, flip_y),
            Texels::Float(texels) => flip(texels, self.width, flip_x, flip_y),
        }
    }
}

#[inline]
fn float_texel(texel: [u8; 4]) -> [f32; 4] {
    texel.map(|value| f32::from(value) / 255.0)
}

fn copy_region<T: Copy>(texels: &[T], [width, height]: [u32; 2], rect: Rect) -> Vec<T> {
    let mut copy = Vec::with_capacity(rect.area());
    for y in rect.y..rect.bottom() {
        let row = &texels[y.min(height - 1) as usize * width as usize..][..width as usize];
        let row_end = copy.len() + rect.width as usize;
        copy.extend_from_slice(&row[rect.x as usize..rect.right().min(width) as usize]);
        copy.resize(row_end, row[row.len() - 1]);
    }
    copy
}

fn flip<T>(texels: &mut [T], width: u32, flip_x: bool, flip_y: bool) {
    // Reversing everything turns the image by 180 degrees: both flips at once.
    if flip_y {
        texels.reverse();
    }
    if flip_x != flip_y {
        texels.chunks_exact_mut(width as usize).for_each(<[T]>::reverse);
    }
}
