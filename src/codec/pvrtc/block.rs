//! A block's 64 bits as named fields, after the Khronos Data Format specification.
//!
//! | Bits  | Field           |
//! |-------|-----------------|
//! | 0-31  | Modulation data |
//! | 32    | Modulation flag |
//! | 33-47 | Colour A        |
//! | 48-63 | Colour B        |

/// The weight of colour B that leaves nothing of colour A.
pub(super) const FULL_WEIGHT: u8 = 8;
pub(super) const STANDARD_WEIGHTS: [u8; 4] = [0, 3, 5, 8];
pub(super) const PUNCH_THROUGH_WEIGHTS: [u8; 4] = [0, 4, 4, 8];
/// In punch-through mode, this code also makes alpha 0.
pub(super) const HOLE_CODE: usize = 2;

/// In a checkerboard, the two texels whose low bits say how the gaps are filled.
pub(super) const FIRST_TEXEL: [u32; 2] = [0, 0];
pub(super) const CENTER_TEXEL: [u32; 2] = [4, 2];

/// One texel of low-resolution image A or B.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Color {
    /// The top bit, which chooses how the others are shared out.
    pub opaque: bool,
    /// Red, green, blue and alpha as stored.
    pub fields: [u8; 4],
}

impl Color {
    /// The widths of red, green, blue and alpha in image 0 (A) or 1 (B).
    pub fn widths(image: usize, opaque: bool) -> [u32; 4] {
        match (image, opaque) {
            (0, true) => [5, 5, 4, 0],
            (0, false) => [4, 4, 3, 3],
            (_, true) => [5, 5, 5, 0],
            (_, false) => [4, 4, 4, 3],
        }
    }

    /// Colour grows to 5 bits by repeating its top bits, and alpha to 4 bits by gaining a zero.
    pub fn widen(channel: usize, field: u8, width: u32) -> u8 {
        match (channel, width) {
            (3, 0) => 15,
            (3, _) => field << 1,
            _ => field << (5 - width) | field >> (2 * width - 5),
        }
    }

    /// As RGBA 5554, the precision at which the images are upscaled.
    pub fn widened(self, image: usize) -> [u8; 4] {
        let widths = Self::widths(image, self.opaque);
        std::array::from_fn(|channel| Self::widen(channel, self.fields[channel], widths[channel]))
    }

    /// Each field's channel, lowest bit and width in the colour's 16 bits.
    pub fn layout(image: usize, opaque: bool) -> [(usize, u32, u32); 4] {
        let (widths, mut shift) = (Self::widths(image, opaque), 15);
        [3, 0, 1, 2].map(|channel| {
            shift -= widths[channel];
            (channel, shift, widths[channel])
        })
    }

    fn unpack(image: usize, bits: u16) -> Self {
        let mut color = Self { opaque: bits >> 15 == 1, fields: [0; 4] };
        for (channel, shift, width) in Self::layout(image, color.opaque) {
            color.fields[channel] = (bits >> shift & ((1 << width) - 1)) as u8;
        }
        color
    }

    fn pack(self, image: usize) -> u16 {
        let fields = Self::layout(image, self.opaque)
            .map(|(channel, shift, _)| u16::from(self.fields[channel]) << shift);
        fields.into_iter().sum::<u16>() | u16::from(self.opaque) << 15
    }
}

/// The neighbours whose mean weight a texel takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fill {
    AllFour,
    Horizontal,
    Vertical,
}

impl Fill {
    /// The rounded mean of the weights at [`Self::offsets`].
    pub fn mean(self, weight_at: impl Fn([i32; 2]) -> u8) -> u8 {
        let sum: u8 = self.offsets().iter().map(|offset| weight_at(*offset)).sum();
        if self == Self::AllFour { (sum + 2) / 4 } else { sum.div_ceil(2) }
    }

    pub fn offsets(self) -> &'static [[i32; 2]] {
        match self {
            Self::AllFour => &[[-1, 0], [1, 0], [0, -1], [0, 1]],
            Self::Horizontal => &[[-1, 0], [1, 0]],
            Self::Vertical => &[[0, -1], [0, 1]],
        }
    }
}

/// How the modulation data is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// 4 bpp, flag clear: two bits a texel.
    Standard,
    /// 4 bpp, flag set: two bits a texel, with one code for a hole.
    PunchThrough,
    /// 2 bpp, flag clear: one bit a texel.
    Direct,
    /// 2 bpp, flag set: two bits for every other texel.
    Checkerboard(Fill),
}

/// What a block says about one of its texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Modulation {
    /// The weight of colour B, in eighths.
    Weight(u8),
    /// Half of each colour, with alpha 0.
    Hole,
    Filled(Fill),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    /// A and B.
    pub colors: [Color; 2],
    pub mode: Mode,
    /// The modulation data, row by row from the lowest bit.
    pub data: u32,
}

impl Block {
    /// `block_width` is 4 at 4 bpp and 8 at 2 bpp.
    pub fn unpack(bytes: [u8; 8], block_width: u32) -> Self {
        let bits = u64::from_le_bytes(bytes);
        let is_set = |bit: u32| bits >> bit & 1 == 1;
        let mode = match (block_width, is_set(32)) {
            (4, false) => Mode::Standard,
            (4, true) => Mode::PunchThrough,
            (_, false) => Mode::Direct,
            (_, true) => Mode::Checkerboard(match (is_set(0), is_set(20)) {
                (false, _) => Fill::AllFour,
                (true, false) => Fill::Horizontal,
                (true, true) => Fill::Vertical,
            }),
        };
        let colors = [0, 1].map(|image| Color::unpack(image, (bits >> (32 + 16 * image)) as u16));
        Self { colors, mode, data: bits as u32 }
    }

    pub fn pack(self) -> [u8; 8] {
        let data = match self.mode {
            Mode::Checkerboard(Fill::AllFour) => self.data & !1,
            Mode::Checkerboard(Fill::Horizontal) => self.data & !(1 << 20) | 1,
            Mode::Checkerboard(Fill::Vertical) => self.data | 1 << 20 | 1,
            _ => self.data,
        };
        let flag = matches!(self.mode, Mode::PunchThrough | Mode::Checkerboard(_));
        let [a, b] = [0, 1].map(|image| u64::from(self.colors[image].pack(image)));
        (u64::from(data) | u64::from(flag) << 32 | a << 32 | b << 48).to_le_bytes()
    }

    /// The lowest bit and the width of a texel's code. A filled texel has none.
    #[inline]
    pub fn code_bits(self, [x, y]: [u32; 2]) -> (u32, u32) {
        match self.mode {
            Mode::Standard | Mode::PunchThrough => (2 * (4 * y + x), 2),
            Mode::Direct => (8 * y + x, 1),
            Mode::Checkerboard(_) if (x + y) % 2 == 1 => (0, 0),
            Mode::Checkerboard(fill) => {
                let lent = [x, y] == FIRST_TEXEL || [x, y] == CENTER_TEXEL && fill != Fill::AllFour;
                (2 * (4 * y + x / 2) + u32::from(lent), 2 - u32::from(lent))
            }
        }
    }

    #[inline]
    pub fn modulation(self, texel: [u32; 2]) -> Modulation {
        let (shift, width) = self.code_bits(texel);
        let code = (self.data >> shift & ((1 << width) - 1)) as usize;
        match (self.mode, width) {
            (Mode::Checkerboard(fill), 0) => Modulation::Filled(fill),
            (_, 1) => Modulation::Weight(code as u8 * FULL_WEIGHT),
            (Mode::PunchThrough, _) if code == HOLE_CODE => Modulation::Hole,
            (Mode::PunchThrough, _) => Modulation::Weight(PUNCH_THROUGH_WEIGHTS[code]),
            _ => Modulation::Weight(STANDARD_WEIGHTS[code]),
        }
    }
}
