//! What a file asks a viewer to do with its stored values: flip, swizzle, rebuild Z.

use super::{Channels, Packing, PackingRange, Pixels, Texels};
use crate::error::Error;

/// The steps from stored values to what a user should see. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Presentation {
    /// Rows are stored right to left.
    pub flip_x: bool,
    /// The bottom row is stored first.
    pub flip_y: bool,
    pub swizzle: Swizzle,
    /// After the swizzle, red and green are a unit normal's X and Y, and blue is its Z.
    pub rebuild_z: bool,
    /// Undone after the swizzle.
    pub packing: Option<Packing>,
    /// The brightest light of RGBM or RGBD, where the file gives it.
    pub packing_range: Option<PackingRange>,
    /// Colour is already multiplied by alpha. It is reported and written back, never undone.
    pub premultiplied: bool,
}

impl Presentation {
    /// Applies the swizzle and the rebuilt Z. Flips depend on the surface, so the reader does them.
    pub fn apply_to_values(&self, pixels: &mut Pixels) {
        if self.swizzle != Swizzle::default() {
            match &mut pixels.texels {
                Texels::Byte(texels) => self.swizzle.apply(texels, 0, 255),
                Texels::Float(texels) => self.swizzle.apply(texels, 0.0, 1.0),
            }
        }
        if let Some(packing) = self.packing {
            pixels.map(|texel| packing.unpacked(texel, self.packing_range));
        }
        if self.rebuild_z {
            pixels.map(with_rebuilt_z);
        }
    }
}

/// Takes red and green as a unit normal's X and Y, and puts its Z in blue.
pub(crate) fn with_rebuilt_z([red, green, _, alpha]: [f32; 4]) -> [f32; 4] {
    let [x, y] = [red * 2.0 - 1.0, green * 2.0 - 1.0];
    [red, green, (1.0 - x * x - y * y).max(0.0).sqrt() * 0.5 + 0.5, alpha]
}

/// Where each of red, green, blue and alpha comes from, as letters of `rgba01`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Swizzle([u8; 4]);

const LETTERS: &[u8; 6] = b"rgba01";

impl Default for Swizzle {
    fn default() -> Self {
        Self([0, 1, 2, 3])
    }
}

impl std::str::FromStr for Swizzle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).ok_or_else(|| Error::usage("a swizzle is four of rgba01, such as bgr1"))
    }
}

impl Swizzle {
    /// Red, shown as grey.
    pub const GREY: Self = Self([0, 0, 0, 5]);
    /// Reads four letters of `rgba01`, such as `ag01`.
    pub fn parse(text: &str) -> Option<Self> {
        let sources: Option<Vec<u8>> = text
            .bytes()
            .map(|letter| {
                (0..)
                    .zip(LETTERS)
                    .find(|(_, known)| **known == letter.to_ascii_lowercase())
                    .map(|(index, _)| index)
            })
            .collect();
        sources?.try_into().ok().map(Self)
    }

    fn apply<T: Copy>(self, texels: &mut [[T; 4]], zero: T, one: T) {
        for texel in texels {
            let sources = [texel[0], texel[1], texel[2], texel[3], zero, one];
            *texel = self.0.map(|source| sources[usize::from(source)]);
        }
    }

    /// With alpha at 1.
    pub fn opaque(self) -> Self {
        Self([self.0[0], self.0[1], self.0[2], 5])
    }

    /// The stored channel that is shown as `channel`, unless that is a constant.
    pub fn source(self, channel: usize) -> Option<usize> {
        Some(usize::from(self.0[channel])).filter(|source| *source < 4)
    }

    /// The swizzle that shows the same after each stored channel has moved to its place. One that
    /// has none reads 0, or 1 as alpha.
    pub fn moved(self, places: [Option<usize>; 4]) -> Self {
        Self(std::array::from_fn(|channel| match self.source(channel).map(|from| places[from]) {
            Some(Some(place)) => place as u8,
            Some(None) => 4 + u8::from(channel == 3),
            None => self.0[channel],
        }))
    }

    /// The stored texel that would show as `shown`. Channels that nothing shows keep `stored`'s values.
    pub fn undone(self, shown: [f32; 4], mut stored: [f32; 4]) -> [f32; 4] {
        for (source, value) in self.0.into_iter().zip(shown).rev() {
            if let Some(channel) = stored.get_mut(usize::from(source)) {
                *channel = value;
            }
        }
        stored
    }

    /// The channels that carry stored data once swizzled.
    pub fn channels(self, stored: Channels) -> Channels {
        Channels(self.0.map(|source| stored.0.get(usize::from(source)) == Some(&true)))
    }
}

impl std::fmt::Display for Swizzle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|source| {
            write!(formatter, "{}", char::from(LETTERS[usize::from(*source)]))
        })
    }
}
