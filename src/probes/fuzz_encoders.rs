//! Odd sizes and any floats, NaN among them, through the encoders that are C++ or ISPC.

use std::hint::black_box;

use crate::codec::{AstcMode, EncodeSettings, Encoder, Quality};
use crate::names::Named;
use crate::texture::{ColorSpace, Format, Scheme, Shape, Texture};

/// The first bytes choose the format among those that `is_wanted`, the settings and the size.
/// The rest, repeated, are the texels.
pub(super) fn encode(bytes: &[u8], is_wanted: fn(Scheme) -> bool) -> Option<()> {
    let (&[format, quality, flags, width, height, depth], texels) = bytes.split_first_chunk()?;
    let formats: Vec<_> =
        Format::all().filter(|it| it.can_encode() && is_wanted(it.scheme())).collect();
    let (format, flag) =
        (formats[usize::from(format) % formats.len()], |bit: u8| flags >> bit & 1 == 1);
    let settings = EncodeSettings {
        quality: [Quality::Fast, Quality::Balanced, Quality::Best][usize::from(quality % 3)],
        perceptual: flag(0),
        astc_mode: AstcMode::all().cycle().nth(usize::from(quality >> 4))?,
        rdo_hundredths: if flag(1) { 200 } else { 0 },
        ..EncodeSettings::new(format)
    };
    let [width, height] = [width, height].map(|side| 1 + u32::from(side) % 19);
    let shape = Shape {
        depth: 1 + u32::from(depth) % if flag(2) { 7 } else { 1 },
        ..Shape::flat(width, height)
    };
    let source = if flag(3) {
        Format::RGBA8
    } else if flag(4) {
        Format::RGBA16F
    } else {
        Format::RGBA32F
    };
    let level = texels.iter().copied().cycle().take(shape.level_bytes(source, 0)).collect();
    let texture =
        Texture::new(source, shape, ColorSpace::srgb_if(flag(5) && source.has_srgb()), vec![level])
            .ok()?;
    let encoder = Encoder::new(&texture, settings).ok()?;
    let encoder = if flag(6) { encoder.drafter()? } else { encoder };
    black_box(encoder.encode_all()).ok().map(drop)
}
