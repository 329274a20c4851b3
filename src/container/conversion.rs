//! Texels that no row of the format table describes, and that are turned into one as they are read.

use super::Reading;
use crate::error::Result;
use crate::texture::{ColorSpace, Format, Number, Scheme, Texture, check_memory};

/// Appends the texels of one stored block.
type Change = Box<dyn Fn(&[u8], &mut Vec<u8>)>;

pub(super) struct Conversion {
    /// A format with the same blocks and byte order, by which the levels are cut.
    stored: Format,
    result: Format,
    /// `None` where the bytes stay as they are.
    change: Option<Change>,
    notice: String,
}

/// The integers of a texel, up to four of one width.
#[derive(Clone, Copy)]
pub(super) struct Integers {
    pub channels: usize,
    pub is_signed: bool,
}

impl Conversion {
    pub fn new(
        stored: Format,
        result: Format,
        notice: String,
        change: impl Fn(&[u8], &mut Vec<u8>) + 'static,
    ) -> Self {
        Self { stored, result, change: Some(Box::new(change)), notice }
    }

    /// The bytes are those of `format`, though they mean something else.
    pub fn relabelling(format: Format, notice: String) -> Self {
        Self { stored: format, result: format, change: None, notice }
    }

    /// Integers with the bits of `twin`, if that is a plain normalised format.
    pub fn narrow_integers(twin: Format) -> Option<Self> {
        let (kind, scale) = match (twin.scheme(), twin.number()) {
            (Scheme::Plain(_), Number::Unorm) => ("unsigned", "0 to the largest is 0 to 1"),
            (Scheme::Plain(_), Number::Snorm) => ("signed", "the least to the largest is -1 to 1"),
            _ => return None,
        };
        let notice =
            format!("The texels are {kind} integers; they are read as {twin}, so {scale}.");
        Some(Self::relabelling(twin, notice))
    }

    /// 32-bit integers keep their values, since on their full scale most would be black.
    pub fn wide_integers(Integers { channels, is_signed }: Integers) -> Option<Self> {
        let floats = [Format::R32F, Format::RG32F, Format::RGB32F, Format::RGBA32F];
        let format = *floats.get(channels.checked_sub(1)?)?;
        let kind = if is_signed { "signed" } else { "unsigned" };
        let notice = format!(
            "The texels are {kind} 32-bit integers; they are read as {format} with the same \
             values, which are rounded past 16,777,216."
        );
        Some(Self::new(format, format, notice, move |texel, out| {
            for word in texel.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)) {
                let value = if is_signed { word.cast_signed() as f32 } else { word as f32 };
                out.extend(value.to_le_bytes());
            }
        }))
    }

    /// Depth that is already `r16` or `r32f`.
    pub fn depth(format: Format) -> Self {
        Self::relabelling(format, format!("The texels are depth; they are read as {format}."))
    }

    /// Depth from 0 to 1 in `bits` bits of a 32-bit word, from `offset` up.
    pub fn packed_depth(offset: u32, bits: u32) -> Self {
        let rest = if bits < 32 { " Any stencil is left out." } else { "" };
        let notice = format!("The texels are {bits}-bit depth; they are read as r32f.{rest}");
        let full = (1u64 << bits) - 1;
        Self::new(Format::R32F, Format::R32F, notice, move |texel, out| {
            let depth = (little_endian(texel) >> offset & full) as f64 / full as f64;
            out.extend((depth as f32).to_le_bytes());
        })
    }

    /// A float of depth, and then a word that holds the stencil.
    pub fn float_depth_and_stencil() -> Self {
        let notice = "The texels are depth and stencil; depth alone is read, as r32f.".to_owned();
        Self::new(Format::RG32F, Format::R32F, notice, |texel, out| out.extend(&texel[..4]))
    }

    /// The stencil, which is one byte of a texel as large as `stored`'s.
    pub fn stencil(stored: Format, byte: usize) -> Self {
        let notice = "The texels are stencil values; they are read as r8.".to_owned();
        Self::new(stored, Format::R8, notice, move |texel, out| out.push(texel[byte]))
    }

    /// Two texels in four bytes, with a green each: R G B G, or G R G B.
    pub fn shared_red_and_blue(is_green_first: bool) -> Self {
        let notice = "Each pair of texels shares its red and blue; they are read as rgb8.";
        let places = if is_green_first { [1, 0, 3, 1, 2, 3] } else { [0, 1, 2, 0, 3, 2] };
        Self::new(Format::PAIR_IN_FOUR_BYTES, Format::RGB8, notice.to_owned(), move |pair, out| {
            out.extend(places.map(|place| pair[place]));
        })
    }

    /// `texture` is in the format that [`Reading::convert`] gave.
    pub fn apply(self, texture: Texture, reading: &mut Reading) -> Result<Texture> {
        reading.notice(self.notice);
        let Some(change) = self.change else { return Ok(texture) };
        let (stored, result, shape) = (self.stored, self.result, texture.shape());
        shape.validate(result)?;
        check_memory(shape.total_bytes(result))?;
        let convert_level = |level| {
            let size = shape.size(level);
            let stored_row = stored.block_counts(size)[0] as usize * stored.block_bytes();
            let mut bytes = Vec::with_capacity(shape.level_bytes(result, level) + 16);
            for row in texture.level(level).chunks_exact(stored_row) {
                let end = bytes.len() + size[0] as usize * result.block_bytes();
                row.chunks_exact(stored.block_bytes()).for_each(|block| change(block, &mut bytes));
                // An odd width leaves half a pair over.
                bytes.truncate(end);
            }
            bytes
        };
        let color_space = ColorSpace::srgb_if(texture.color_space.is_srgb() && !result.is_float());
        let levels = (0..shape.levels).map(convert_level).collect();
        let mut converted = Texture::new(result, shape, color_space, levels)?;
        (converted.presentation, converted.tags) = (texture.presentation, texture.tags);
        Ok(converted)
    }
}

impl Reading<'_> {
    /// Gives the format by which to cut the levels. [`super::blocks::examine`] converts them.
    pub(super) fn convert(&mut self, conversion: Conversion) -> Format {
        self.conversion.insert(conversion).stored
    }
}

/// Up to eight bytes as one number.
pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte))
}
