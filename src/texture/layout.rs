//! Where the channels of an uncompressed texel lie.

use super::Channels;

/// What a run of bits in a texel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    /// Red, green, blue or alpha, as 0 to 3.
    Channel(usize),
    /// One value for red, green and blue.
    Luminance,
    /// The exponent that the three colour mantissas share.
    Exponent,
    Unused,
}

/// A run of bits, counted from the least significant bit of a little-endian texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    /// As the layout spells the component, and OpenGL and PVR too.
    pub letter: u8,
    pub component: Component,
    pub offset: u32,
    pub bits: u32,
}

/// Fields from the least significant bit up, each a letter of `rgbalex` and a width: `b5 g6 r5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout(pub(super) &'static str);

impl Layout {
    pub fn fields(self) -> Vec<Field> {
        let mut offset = 0;
        let field = |word: &str| {
            let letter = word.as_bytes()[0];
            let component = match letter {
                b'r' => Component::Channel(0),
                b'g' => Component::Channel(1),
                b'b' => Component::Channel(2),
                b'a' => Component::Channel(3),
                b'l' => Component::Luminance,
                b'e' => Component::Exponent,
                _ => Component::Unused,
            };
            let bits = word[1..].bytes().fold(0, |bits, digit| bits * 10 + u32::from(digit - b'0'));
            offset += bits;
            Field { letter, component, offset: offset - bits, bits }
        };
        self.0.split(' ').map(field).collect()
    }

    pub(super) const fn channels(self) -> Channels {
        let (text, mut stored, mut index) = (self.0.as_bytes(), [false; 4], 0);
        while index < text.len() {
            match text[index] {
                b'r' => stored[0] = true,
                b'g' => stored[1] = true,
                b'b' => stored[2] = true,
                b'a' => stored[3] = true,
                b'l' => stored = [true, true, true, stored[3]],
                _ => {}
            }
            index += 1;
        }
        Channels(stored)
    }
}
