use ::exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Vec2, WritableImage};

use super::*;
use crate::codec::Decoded;
use crate::container::{Content, write_surface};
use crate::texture::{Pixels, Raster};

pub(super) fn shown(texture: &Texture) -> Pixels {
    Decoded::shown(texture, Default::default()).read_all()
}

/// 2x2 texels of 32 bits, whose blue counts 0 to 3 in stored order.
fn tga(descriptor: u8, alpha: u8) -> Vec<u8> {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 32, descriptor];
    header.into_iter().chain((0..4).flat_map(|blue| [blue, 0, 0, alpha])).collect()
}

/// One texel, whose data window starts at `x`.
pub(super) fn exr(channels: &[(&str, f32)], x: i32) -> Vec<u8> {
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
    let again =
        write_surface(&texture, Default::default(), Content::Light, Container::Png).unwrap().bytes;
    assert_eq!(read(&again).unwrap().texture.level(0)[..2], [0x34, 0x12]);
}

#[test]
fn exported_png_tags_colour_and_not_data() {
    for color_space in [ColorSpace::Srgb, ColorSpace::Linear] {
        let texture = labelled(Format::RGBA8, FLAT, color_space);
        let bytes = write_surface(&texture, Default::default(), Content::Light, Container::Png)
            .unwrap()
            .bytes;
        assert_eq!(bytes.windows(4).any(|name| name == b"sRGB"), color_space.is_srgb());
    }
}

#[test]
fn exported_exr_is_linear_and_signed() {
    let exported = |format, color_space, texel: &[u8]| {
        let texture = Texture::new(format, Shape::flat(1, 1), color_space, vec![texel.to_vec()]);
        let bytes =
            write_surface(&texture.unwrap(), Default::default(), Content::Light, Container::Exr);
        shown(&read(&bytes.unwrap().bytes).unwrap().texture).texel(0, 0)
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
    let picked = crate::container::read_layer(
        &bytes,
        Path::new("a.exr"),
        crate::container::Wanted { layer: Some("ao"), raw_size: None },
    )
    .unwrap();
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

fn fixture(name: &str) -> TextureFile {
    crate::container::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name))
        .unwrap()
}

#[test]
fn the_sources_that_users_reported_open() {
    // The first texels, as tifffile and Pillow read them.
    for (name, texel, alpha_is_data) in [
        ("extra_channel.tif", [23, 242, 129, 177], true),
        ("grey_alpha.tif", [23, 23, 23, 242], false),
        ("poster.psd", [234, 223, 45, 255], false),
    ] {
        let texture = fixture(&format!("cases/{name}")).texture;
        assert_eq!(
            (shown(&texture).bytes()[0], texture.tags.alpha_is_data),
            (texel, alpha_is_data)
        );
    }
    let heights = shown(&fixture("cases/survey_height.tif").texture);
    assert_eq!(heights.floats().iter().map(|texel| texel[0]).reduce(f32::min), Some(-249.0));
    assert_eq!(heights.texel(63, 63)[0], 2416.0);
}

#[test]
fn subsampled_tiff_and_cgbi_give_their_colours() {
    let texels = shown(&fixture("sources/subsampled.tif").texture).bytes().into_owned();
    assert_eq!([0, 1, 4, 5].map(|at| texels[at][1]), [0, 85, 170, 255]);
    assert_eq!(texels[7], [254, 0, 0, 255]);
    assert_eq!(*shown(&fixture("sources/cgbi.png").texture).bytes(), [[255, 85, 0, 51]]);
}

#[test]
fn associated_alpha_is_undone_on_the_values_that_it_multiplied() {
    let texture = fixture("sources/tiled-planes.tif").texture;
    assert!(texture.presentation.premultiplied);
    let png = write_surface(&texture, Default::default(), Content::Light, Container::Png).unwrap();
    assert_eq!(*shown(&read(&png.bytes).unwrap().texture).bytes(), [[128, 255, 0, 102]]);
}

#[test]
fn exr_is_premultiplied_unless_it_is_opaque() {
    for (alpha, expected) in [(0.5, true), (1.0, false)] {
        let texture = read(&exr(&[("Y", 0.25), ("A", alpha)], 0)).unwrap().texture;
        assert_eq!(texture.presentation.premultiplied, expected);
    }
}

#[test]
fn a_recorded_range_comes_back_in_exr() {
    let texture = Texture::new(Format::R8, Shape::flat(1, 1), ColorSpace::Linear, vec![vec![51]]);
    let mut texture = texture.unwrap();
    texture.tags.range = Some([-100.0, 400.0]);
    for (content, expected) in [(Content::Data, 0.0), (Content::Stored, 0.2)] {
        let exr = write_surface(&texture, Default::default(), content, Container::Exr).unwrap();
        assert!((shown(&read(&exr.bytes).unwrap().texture).texel(0, 0)[0] - expected).abs() < 1e-4);
    }
}

/// Two texels of RGB, with one more chunk before or after them.
fn png_with(name: &[u8; 4], data: &[u8], is_after: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(::png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    for is_chunk in [!is_after, is_after] {
        match is_chunk {
            true => writer.write_chunk(::png::chunk::ChunkType(*name), data).unwrap(),
            false => writer.write_image_data(&[1, 2, 3, 4, 5, 6]).unwrap(),
        }
    }
    drop(writer);
    bytes
}

#[test]
fn png_is_turned_by_exif_on_either_side_of_its_image() {
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x08\0\0\0\0\0\0";
    for is_after in [false, true] {
        let pixels = shown(&read_with_notice(&png_with(b"eXIf", exif, is_after), "turned upright"));
        assert_eq!((pixels.size(), pixels.bytes()[0]), ([1, 2], [4, 5, 6, 255]));
    }
}

#[test]
fn primaries_are_told_by_their_numbers_and_change_no_value() {
    // This profile's name says sRGB.
    let file = fixture("sources/display-p3.png");
    assert_eq!(*shown(&file.texture).bytes(), [[234, 51, 35, 255]]);
    assert_eq!(file.texture.tags.primaries, Some(10));
    assert!(file.notices[0].contains("Display P3"));

    let chromaticities =
        |points: [u32; 8]| png_with(b"cHRM", points.map(u32::to_be_bytes).as_flattened(), false);
    for (bytes, code) in [
        (png_with(b"cICP", &[9, 13, 0, 1], false), Some(4)),
        (png_with(b"cICP", &[1, 13, 0, 1], false), None),
        (chromaticities([31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000]), Some(11)),
        (chromaticities([31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000]), None),
        (chromaticities([31270, 32900, 60000, 33000, 30000, 50000, 15000, 9000]), Some(0)),
    ] {
        let file = read(&bytes).unwrap();
        assert_eq!((file.texture.tags.primaries, file.notices.is_empty()), (code, code.is_none()));
        for container in [Container::Png, Container::Exr] {
            let again = write_surface(&file.texture, Default::default(), Content::Light, container);
            assert_eq!(read(&again.unwrap().bytes).unwrap().texture.tags.primaries, code);
        }
    }
}

#[test]
fn neither_a_grey_nor_an_srgb_profile_gets_a_notice() {
    use image::{ExtendedColorType, ImageEncoder};
    use moxcms::ColorProfile;
    for (profile, color, texel) in [
        (ColorProfile::new_gray_with_gamma(1.8), ExtendedColorType::L8, &[9][..]),
        (ColorProfile::new_display_p3(), ExtendedColorType::L8, &[9]),
        (ColorProfile::new_srgb(), ExtendedColorType::Rgb8, &[9, 9, 9]),
    ] {
        let mut bytes = Vec::new();
        let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut bytes);
        encoder.set_icc_profile(profile.encode().unwrap()).unwrap();
        encoder.write_image(texel, 1, 1, color).unwrap();
        let file = read(&bytes).unwrap();
        assert!(file.details.iter().any(|(key, _)| key == "ICC profile"));
        assert_eq!(file.notices, [""; 0]);
    }
}
