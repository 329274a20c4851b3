use ::exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Vec2, WritableImage};

use super::*;
use crate::codec::Decoded;
use crate::container::write_surface;
use crate::texture::{Pixels, Raster};

fn shown(texture: &Texture) -> Pixels {
    Decoded::shown(texture, Default::default()).read_all()
}

/// 2x2 texels of 32 bits, whose blue counts 0 to 3 in stored order.
fn tga(descriptor: u8, alpha: u8) -> Vec<u8> {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 32, descriptor];
    header.into_iter().chain((0..4).flat_map(|blue| [blue, 0, 0, alpha])).collect()
}

/// One texel, whose data window starts at `x`.
fn exr(channels: &[(&str, f32)], x: i32) -> Vec<u8> {
    let channel =
        |(name, value): &(&str, f32)| AnyChannel::new(*name, FlatSamples::F32(vec![*value]));
    let mut image =
        Image::from_channels((1, 1), AnyChannels::sort(channels.iter().map(channel).collect()));
    image.layer_data.attributes.layer_position = Vec2(x, 0);
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

#[test]
fn tga_honours_both_origin_bits() {
    for (origin, top_left) in [(0x00, 2), (0x10, 3), (0x20, 0), (0x30, 1)] {
        assert_eq!(
            shown(&read(&tga(origin | 8, 9)).unwrap().texture).bytes()[0],
            [0, 0, top_left, 9]
        );
    }
}

#[test]
fn tga_alpha_is_kept_unless_it_is_all_zero() {
    assert_eq!(shown(&read_with_notice(&tga(0, 9), "it is kept")).bytes()[0][3], 9);
    assert_eq!(shown(&read_with_notice(&tga(8, 0), "shown as opaque")).bytes()[0][3], 255);
}

#[test]
fn sixteen_bit_tga_keeps_its_alpha_bit() {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 16, 1];
    let file = read(&[&header[..], &[0x00, 0xFC, 0x1F, 0x00]].concat()).unwrap();
    assert_eq!(*shown(&file.texture).bytes(), [[255, 0, 0, 255], [0, 0, 255, 0]]);
}

#[test]
fn png_keeps_16_bits_and_only_reports_gamma() {
    let mut bytes = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut bytes, 1, 1);
    encoder.set_depth(::png::BitDepth::Sixteen);
    encoder.set_source_gamma(::png::ScaledFloat::new(1.0));
    encoder.write_header().unwrap().write_image_data(&[0x12, 0x34]).unwrap();
    let texture = read_with_notice(&bytes, "claims gamma 1;");
    assert_eq!((texture.format(), &texture.level(0)[..]), (Format::L16, &[0x34, 0x12][..]));
    let again = write_surface(&texture, Default::default(), false, Container::Png).unwrap();
    assert_eq!(read(&again).unwrap().texture.level(0)[..2], [0x34, 0x12]);
}

#[test]
fn exported_png_tags_colour_and_not_data() {
    for color_space in [ColorSpace::Srgb, ColorSpace::Linear] {
        let texture = labelled(Format::RGBA8, FLAT, color_space);
        let bytes = write_surface(&texture, Default::default(), false, Container::Png).unwrap();
        assert_eq!(bytes.windows(4).any(|name| name == b"sRGB"), color_space.is_srgb());
    }
}

#[test]
fn exported_exr_is_linear_and_signed() {
    let exported = |format, color_space, texel: &[u8]| {
        let texture = Texture::new(format, Shape::flat(1, 1), color_space, vec![texel.to_vec()]);
        let bytes = write_surface(&texture.unwrap(), Default::default(), false, Container::Exr);
        shown(&read(&bytes.unwrap()).unwrap().texture).texel(0, 0)
    };
    assert_eq!(exported(Format::RG8_SNORM, ColorSpace::Linear, &[0x81, 0]), [-1.0, 0.0, 0.0, 1.0]);
    assert!((exported(Format::R8, ColorSpace::Srgb, &[188])[0] - 0.5029).abs() < 1e-4);
}

#[test]
fn exr_luminance_is_grey_and_the_window_is_named() {
    let texture = read_with_notice(&exr(&[("Y", 2.5)], 7), "data window (1x1 at 7,0)");
    assert_eq!(shown(&texture).texel(0, 0), [2.5, 2.5, 2.5, 1.0]);
}

#[test]
fn exr_layers_can_be_picked() {
    let bytes = exr(&[("ao.Y", 9.0), ("lit.R", 1.0), ("lit.G", 2.0), ("lit.B", 3.0)], 0);
    assert_eq!(read(&bytes).unwrap().named_layers, ["ao", "lit"]);
    assert_eq!(shown(&read_with_notice(&bytes, "lit is shown")).texel(0, 0), [1.0, 2.0, 3.0, 1.0]);
    let picked = crate::container::read_layer(&bytes, Path::new("a.exr"), Some("ao")).unwrap();
    assert_eq!(shown(&picked.texture).texel(0, 0), [9.0, 9.0, 9.0, 1.0]);
}

#[test]
fn radiance_opens_under_either_signature() {
    for signature in ["#?RADIANCE", "#?RGBE"] {
        let header = format!("{signature}\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n");
        let file = read(&[header.as_bytes(), &[128, 64, 0, 130]].concat()).unwrap();
        assert_eq!(shown(&file.texture).texel(0, 0), [2.0, 1.0, 0.0, 1.0]);
    }
}
