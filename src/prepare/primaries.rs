//! Converting colour to BT.709's primaries, which are sRGB's. It happens only on request.

use super::mips::map_color;
use super::{bands, convert};
use crate::error::Result;
use crate::texture::{Gamut, Tags, Texture, linear_from_srgb, srgb_from_linear};

/// Takes a source as it was read. Colours outside BT.709 are clamped, unless they are floats.
pub(super) fn converted_to_bt709(source: &Texture) -> Result<Texture> {
    let Some(gamut) = Gamut::of_tags(&source.tags) else { return Ok(source.clone()) };
    let plain = convert::rearranged(source)?;
    let (matrix, is_encoded) = (gamut.to_bt709(), source.color_space.is_srgb());
    let light_of = |value: f32| match source.tags.gamma {
        Some(gamma) => value.max(0.0).powf(gamma),
        None => linear_from_srgb(value),
    };
    let mut converted = bands::mapped(&plain, |texel| {
        let [red, green, blue, alpha] = if is_encoded { texel.map(light_of) } else { texel };
        let [red, green, blue] = matrix.map(|row| row[0] * red + row[1] * green + row[2] * blue);
        if is_encoded {
            map_color([red, green, blue, texel[3]], srgb_from_linear)
        } else {
            [red, green, blue, alpha]
        }
    })?;
    converted.tags = Tags { primaries: None, uncoded_primaries: None, gamma: None, ..source.tags };
    Ok(converted)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Decoded;
    use crate::texture::{ColorSpace, Raster};

    fn converted(mut texture: Texture, primaries: u8, gamma: Option<f32>) -> Vec<[f32; 4]> {
        (texture.tags.primaries, texture.tags.gamma) = (Some(primaries), gamma);
        let result = converted_to_bt709(&texture).unwrap();
        assert_eq!(result.tags, Tags::default());
        Decoded::shown(&result, Default::default()).read_all().floats().into_owned()
    }

    #[test]
    fn light_follows_the_published_matrices() {
        // The first columns of BT.2087's BT.2020 to BT.709, and of ACEScg to linear sRGB.
        for (code, expected) in [(4, [1.6605, -0.1246, -0.0182]), (7, [1.7051, -0.1303, -0.024])] {
            let red = Texture::from_rgba32f(1, 1, &[[1.0, 0.0, 0.0, 0.5]]).unwrap();
            let texel = converted(red, code, None)[0];
            assert!(texel.iter().zip(expected).all(|(a, b)| (a - b).abs() < 3e-4), "{texel:?}");
            assert_eq!(texel[3], 0.5);
        }
    }

    #[test]
    fn encoded_colour_is_converted_in_linear_light_under_its_own_curve() {
        // sRGB's red and green, as Display P3 and Adobe RGB spell them.
        for (code, gamma, stored, expected) in [
            (10, None, [234, 51, 35, 9], [255.0, 0.0, 0.0, 9.0]),
            (11, Some(2.2), [144, 255, 60, 9], [0.0, 255.0, 0.0, 9.0]),
        ] {
            let texture = Texture::from_rgba8(1, 1, &[stored], ColorSpace::Srgb).unwrap();
            let texel = converted(texture, code, gamma)[0];
            let mut pairs = texel.iter().zip(expected);
            assert!(pairs.all(|(a, b)| (a * 255.0 - b).abs() < 2.5), "{texel:?}");
        }
    }
}
