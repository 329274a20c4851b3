//! The `DXGI_FORMAT` of a DX10 header, including those that are read as another.

use crate::container::Reading;
use crate::container::conversion::{Conversion, Integers, little_endian};
use crate::container::undecodable::KnownFormat;
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format};

pub(super) fn find_format(code: u32, reading: &mut Reading) -> Result<(Format, ColorSpace)> {
    if let Some(conversion) = conversion(code) {
        return Ok((reading.convert(conversion), ColorSpace::Linear));
    }
    if let Some(video) = KnownFormat::from_dxgi(code) {
        return Ok(reading.stand_in_for(video, ColorSpace::Linear));
    }
    let typed = typed_code(code);
    let (format, color_space) = Format::from_dxgi(typed)
        .ok_or_else(|| Error::unsupported(format!("DXGI format {code} is not supported")))?;
    if typed != code {
        reading.notice(format!("DXGI format {code} is typeless; it is read as {format}."));
    }
    Ok((format, color_space))
}

/// The usual reading of a typeless format. Most come just before their typed twin.
fn typed_code(code: u32) -> u32 {
    match code {
        1 | 5 | 9 | 15 | 23 | 27 | 48 | 60 | 70 | 73 | 76 | 79 | 82 | 94 | 97 => code + 1,
        133..=185 if code % 4 == 1 => code + 1,
        33 => 35,
        39 => 41,
        53 => 56,
        90 => 87,
        92 => 88,
        _ => code,
    }
}

fn conversion(code: u32) -> Option<Conversion> {
    let wide = |channels, unsigned_code| {
        Conversion::wide_integers(Integers { channels, is_signed: code != unsigned_code })
    };
    match code {
        3 | 4 => wide(4, 3),
        7 | 8 => wide(3, 7),
        17 | 18 => wide(2, 17),
        42 | 43 => wide(1, 42),
        // Each comes just after the normalised format with its bits and sign, or after that's sRGB.
        12 | 14 | 25 | 32 | 36 | 38 | 50 | 52 | 57 | 59 | 62 | 64 => {
            Conversion::narrow_integers(Format::from_dxgi(code - 1)?.0)
        }
        30 => Conversion::narrow_integers(Format::RGBA8),
        19..=21 => Some(Conversion::float_depth_and_stencil()),
        22 => Some(Conversion::stencil(Format::RG32F, 4)),
        40 => Some(Conversion::depth(Format::R32F)),
        44..=46 => Some(Conversion::packed_depth(0, 24)),
        47 => Some(Conversion::stencil(Format::R32F, 3)),
        55 => Some(Conversion::depth(Format::R16)),
        68 | 69 => Some(Conversion::shared_red_and_blue(code == 69)),
        89 => Some(extended_range()),
        _ => None,
    }
}

/// 10:10:10:2 in which 384 is 0 and 894 is 1.
fn extended_range() -> Conversion {
    let notice = "The texels are 10-bit with an extended range; they are read as rgba32f.";
    Conversion::new(Format::RGB10A2, Format::RGBA32F, notice.to_owned(), |texel, out| {
        let word = little_endian(texel);
        let colors = [0, 10, 20].map(|offset| ((word >> offset & 0x3FF) as f32 - 384.0) / 510.0);
        let alpha = (word >> 30) as f32 / 3.0;
        out.extend(colors.into_iter().chain([alpha]).flat_map(f32::to_le_bytes));
    })
}
