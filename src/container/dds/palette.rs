//! Texels that are indices into a table of RGBA colours, which follows the header.

use crate::container::Reading;
use crate::container::conversion::Conversion;
use crate::container::reader::Reader;
use crate::error::{Error, Result};
use crate::texture::Format;

/// `index_bits` is 4 or 8. A texel of twice that has its alpha above its index.
pub(super) fn read(
    index_bits: u32,
    texel_bits: u32,
    reader: &mut Reader,
    reading: &mut Reading,
) -> Result<Conversion> {
    let mut palette = Reader::new(reader.rest(), "palette");
    let table = palette.take(4 << index_bits)?;
    *reader = palette;
    let mut colors: Vec<[u8; 4]> = table.as_chunks().0.to_vec();
    let has_own_alpha = texel_bits == 2 * index_bits;
    // The fourth byte began as DirectDraw's flags, and some writers still leave it 0.
    if !has_own_alpha && colors.iter().all(|color| color[3] == 0) {
        colors.iter_mut().for_each(|color| color[3] = u8::MAX);
        reading.notice("Every colour of the palette has an alpha of 0; they are read as opaque.");
    }
    let notice = format!("The texels index {} colours; they are read as rgba8.", colors.len());
    let color = move |index: u8| colors[usize::from(index)];
    let with_alpha = |[red, green, blue, _]: [u8; 4], alpha| [red, green, blue, alpha];
    let result = Format::RGBA8;
    Ok(match (index_bits, texel_bits) {
        (8, 0 | 8) => Conversion::new(Format::R8, result, notice, move |texel, out| {
            out.extend(color(texel[0]));
        }),
        (8, 16) => Conversion::new(Format::RG8, result, notice, move |texel, out| {
            out.extend(with_alpha(color(texel[0]), texel[1]));
        }),
        (4, 0 | 4) => Conversion::new(Format::PAIR_IN_A_BYTE, result, notice, move |pair, out| {
            out.extend([color(pair[0] >> 4), color(pair[0] & 15)].as_flattened());
        }),
        (4, 8) => Conversion::new(Format::R8, result, notice, move |texel, out| {
            out.extend(with_alpha(color(texel[0] & 15), (texel[0] >> 4) * 17));
        }),
        _ => {
            return Err(Error::malformed(format!(
                "a texel with a {index_bits}-bit palette index cannot have {texel_bits} bits"
            )));
        }
    })
}
