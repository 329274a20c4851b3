//! The header's `VkFormat`, including those that are read as another.

use crate::container::Reading;
use crate::container::conversion::{Conversion, Integers};
use crate::container::undecodable::{PVRTC2_2, PVRTC2_4, UYVY, YUY2};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format};

pub(super) fn find_format(vk_format: u32, reading: &mut Reading) -> Result<(Format, ColorSpace)> {
    if let Some(conversion) = conversion(vk_format) {
        return Ok((reading.convert(conversion), ColorSpace::Linear));
    }
    let color_space = ColorSpace::srgb_if(matches!(vk_format, 1_000_054_006 | 1_000_054_007));
    match vk_format {
        0 => Err(Error::unsupported(
            "the file has no VkFormat, and its descriptor names no kind of Basis Universal",
        )),
        1_000_054_002 | 1_000_054_006 => Ok(reading.stand_in_for(PVRTC2_2, color_space)),
        1_000_054_003 | 1_000_054_007 => Ok(reading.stand_in_for(PVRTC2_4, color_space)),
        1_000_156_000 => Ok(reading.stand_in_for(YUY2, color_space)),
        1_000_156_001 => Ok(reading.stand_in_for(UYVY, color_space)),
        // Packed in one little-endian word, these are the bytes of R8G8B8A8.
        51 | 52 | 57 => find_format(vk_format - 14, reading),
        _ => Format::from_vulkan(vk_format)
            .ok_or_else(|| Error::unsupported(format!("VkFormat {vk_format} is not supported"))),
    }
}

fn conversion(vk_format: u32) -> Option<Conversion> {
    match vk_format {
        55 | 56 => conversion(vk_format - 14),
        // Each layout has UNORM, SNORM, two scaled formats, UINT and SINT, in that order.
        13..=96 => match Format::from_vulkan(vk_format - 4)? {
            (twin, ColorSpace::Linear) => Conversion::narrow_integers(twin),
            _ => None,
        },
        // Each count of channels has UINT, SINT and SFLOAT.
        98..=109 if (vk_format - 98) % 3 < 2 => Conversion::wide_integers(Integers {
            channels: (vk_format as usize - 98) / 3 + 1,
            is_signed: (vk_format - 98) % 3 == 1,
        }),
        124 => Some(Conversion::depth(Format::R16)),
        125 => Some(Conversion::packed_depth(0, 24)),
        126 => Some(Conversion::depth(Format::R32F)),
        127 => Some(Conversion::stencil(Format::R8, 0)),
        128 => Some(Conversion::packed_depth(0, 16)),
        129 => Some(Conversion::packed_depth(8, 24)),
        130 => Some(Conversion::float_depth_and_stencil()),
        _ => None,
    }
}
