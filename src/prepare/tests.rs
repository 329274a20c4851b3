use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::codec::{Decoded, EncodeSettings};
use crate::texture::{ColorSpace, Format, Pixels, Raster, Shape, SurfaceId, Swizzle};

fn texture(format: Format, shape: Shape, bytes: &[u8]) -> Texture {
    Texture::new(format, shape, ColorSpace::Srgb, vec![bytes.to_vec()]).unwrap()
}

fn float_row(values: &[f32]) -> Texture {
    let texels = values.iter().map(|value| [*value, *value, *value, 1.0]).collect();
    let pixels = Pixels::from_floats(values.len() as u32, 1, texels);
    Texture::from_pixels(&pixels, ColorSpace::Linear).unwrap()
}

fn reference(source: &Texture, role: Role) -> Texture {
    prepare(source, &Preparation::new(role)).unwrap().texture
}

fn texel(texture: &Texture, level: u32) -> [f32; 4] {
    Decoded::stored(texture, SurfaceId { level, ..SurfaceId::default() }).read_all().texel(0, 0)
}

#[test]
fn names_tell_the_role() {
    let grey = texture(Format::RGB8, Shape::flat(1, 1), &[90, 90, 92]);
    for (name, role) in [
        ("T_Rock_N.tga", Role::Normal),
        ("T_Rock_ORM.tga", Role::Packed),
        ("T_Mask_D.tga", Role::Albedo),
        ("Bricks076C_1K-PNG_NormalGL.png", Role::Normal),
        ("Bricks076C_1K-PNG_AmbientOcclusion.png", Role::Mask),
        ("Metal032_2K_Displacement.png", Role::Height),
        ("rough_wood_diff_4k.jpg", Role::Albedo),
        ("rough_wood_nor_gl_4k.exr", Role::Normal),
        ("rough_wood_rough_4k.png", Role::Mask),
        ("rough_wood_arm_1k.png", Role::Packed),
        ("rough_metal_plate.png", Role::Albedo),
        ("rusty_metal_rough_2k.png", Role::Mask),
        ("Metal046B_1K_Roughness.png", Role::Mask),
        ("Helmet_occlusionRoughnessMetallic.png", Role::Packed),
        ("Helmet_metallicRoughness.png", Role::Packed),
        ("crate_MaskMap.png", Role::Packed),
        ("crateBaseColor.1001.png", Role::Albedo),
        ("UIAtlas.png", Role::Ui),
        ("abnormal.png", Role::Albedo),
        ("Tiles074H.png", Role::Albedo),
        ("n.png", Role::Albedo),
    ] {
        assert_eq!(guess_role(Path::new(name), &grey).role, role, "{name}");
    }
}

#[test]
fn content_decides_where_the_name_is_silent() {
    let guess = |source: &Texture| guess_role(Path::new("a.png"), source).role;
    let pair = |bytes| texture(Format::RGBA8, Shape::flat(2, 1), bytes);
    assert_eq!(guess(&pair(&[100, 128, 252, 255, 156, 128, 252, 255])), Role::Normal);
    assert_eq!(guess(&pair(&[9, 99, 9, 255, 0, 0, 0, 0])), Role::Cutout);
    assert_eq!(guess(&float_row(&[7.0])), Role::Hdr);
    assert_eq!(guess(&float_row(&(0..99u8).map(f32::from).collect::<Vec<_>>())), Role::Height);
    assert_eq!(guess(&pair(&[9, 9, 9, 255, 70, 70, 70, 255])), Role::Albedo);
    assert_eq!(guess(&texture(Format::L8, Shape::flat(2, 1), &[9, 70])), Role::Mask);
    assert_eq!(guess(&pair(&[250, 90, 0, 255, 180, 140, 0, 255])), Role::Packed);
    let icon = [[9, 99, 9, 255], [9, 99, 9, 255], [0; 4]];
    assert_eq!(guess(&texture(Format::RGBA8, Shape::flat(3, 1), icon.as_flattened())), Role::Ui);
}

#[test]
fn color_is_averaged_as_light_and_data_as_numbers() {
    let source = texture(Format::L8, Shape::flat(2, 1), &[0, 255]);
    let color = reference(&source, Role::Albedo);
    assert_eq!(**color.level(1), [188]);
    assert!(Arc::ptr_eq(color.level(0), source.level(0)));
    let data = reference(&source, Role::Mask);
    assert_eq!((data.level(1)[0], data.color_space), (128, ColorSpace::Linear));
}

#[test]
fn hidden_color_neither_bleeds_nor_is_lost() {
    let bytes = [[200, 0, 0, 255], [0, 255, 0, 0], [0, 0, 90, 0], [0, 0, 90, 0]];
    let source = texture(Format::RGBA8, Shape::flat(4, 1), bytes.as_flattened());
    assert_eq!(**reference(&source, Role::Cutout).level(1), [200, 0, 0, 128, 0, 0, 90, 0]);
    assert_eq!(reference(&source, Role::Packed).level(1)[..4], [100, 128, 0, 128]);
}

#[test]
fn every_texel_counts_equally_at_any_size() {
    for [width, height] in [[1, 1], [3, 1], [5, 7], [1, 9], [301, 471]] {
        let values: Vec<u16> =
            (0..width * height).map(|index| (index * 7919 % 65_521) as u16).collect();
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let chain =
            reference(&texture(Format::L16, Shape::flat(width, height), &bytes), Role::Height);
        let mean = values.iter().map(|value| f64::from(*value)).sum::<f64>() / values.len() as f64;
        let last = f64::from(texel(&chain, chain.level_count() - 1)[0]) * 65_535.0;
        assert!((last - mean).abs() < 0.6, "{width}x{height}: {last} against {mean}");
    }
}

#[test]
fn layers_stay_apart_and_slices_merge() {
    let shape = Shape { depth: 2, layers: 2, ..Shape::flat(2, 1) };
    let source = texture(Format::R8, shape, &[0, 10, 20, 30, 100, 110, 120, 130]);
    assert_eq!(**reference(&source, Role::Mask).level(1), [15, 115]);
}

#[test]
fn floats_follow_the_role() {
    assert!((texel(&reference(&float_row(&[0.5]), Role::Albedo), 0)[0] - 0.735_36).abs() < 1e-4);
    assert_eq!(texel(&reference(&float_row(&[0.5]), Role::Height), 0)[0], 0.5);
    assert_eq!(texel(&reference(&float_row(&[f32::NAN, 9.0]), Role::Hdr), 1)[0], 4.5);
    let signed = prepare(&float_row(&[-0.5, 1.0]), &Preparation::new(Role::Normal)).unwrap();
    assert_eq!(texel(&signed.texture, 0), [0.25, 0.25, 0.25, 1.0]);
    assert!(signed.notices[0].to_string().contains("signed"));
}

#[test]
fn a_source_keeps_its_mips_and_is_turned_upright() {
    let (shape, levels) = (Shape { levels: 2, ..Shape::flat(1, 2) }, vec![vec![1, 2], vec![77]]);
    let mut source = Texture::new(Format::R8, shape, ColorSpace::Linear, levels).unwrap();
    source.presentation.flip_y = true;
    source.presentation.swizzle = Swizzle::parse("0r11").unwrap();
    let upright = reference(&source, Role::Packed);
    assert_eq!(**upright.level(0), [0, 2, 255, 0, 1, 255]);
    assert_eq!(**upright.level(1), [0, 77, 255]);
}

#[test]
fn notices_count_what_a_format_cannot_hold() {
    let notices = |source: &Texture, format| {
        crate::notice::sentences(&encode_notices(source, &EncodeSettings::new(format)))
    };
    assert_eq!(
        notices(&float_row(&[-1.0, -2.0, f32::NAN, f32::INFINITY, 5.0]), Format::BC6H),
        [
            "Direct3D 11, WebGL and WebGPU take BC6H only with sides that are multiples of 4, and \
             this is 5x1; resizing or padding makes it 8x4.",
            "BC6H cannot hold negative values: 2 texels clamped.",
            "BC6H cannot hold values above 65504: 1 texel clamped.",
            "BC6H cannot hold NaN: 1 texel clamped.",
        ]
    );
    let with_alpha =
        |alpha| texture(Format::RGBA8, Shape::flat(4, 4), &[1, 2, 3, alpha].repeat(16));
    assert!(notices(&with_alpha(9), Format::BC1)[0].contains("no alpha"));
    assert!(notices(&with_alpha(255), Format::BC1).is_empty());
}

fn with(source: &Texture, role: Role, options: Options) -> Texture {
    prepare(source, &Preparation { options, ..Preparation::new(role) }).unwrap().texture
}

/// The expected values are Pillow's, from `Image.resize` on floats, away from the edges.
#[test]
fn wide_filters_match_another_resampler() {
    let bytes: Vec<u8> = (0..24u32).map(|x| (60 + x * x * 37 % 131) as u8).collect();
    for (mip_filter, expected) in [
        (MipFilter::Triangle, [112, 125, 106, 138, 122, 123]),
        (MipFilter::Lanczos, [107, 132, 101, 141, 120, 117]),
    ] {
        for shape in [Shape::flat(24, 1), Shape::flat(1, 24)] {
            let options = Options { mip_filter, ..Options::default() };
            assert_eq!(
                with(&texture(Format::R8, shape, &bytes), Role::Mask, options).level(1)[3..9],
                expected
            );
        }
    }
}

#[test]
fn wrapping_reads_the_far_edge_and_replaces_a_source_s_own_mips() {
    let source = reference(&texture(Format::R8, Shape::flat(4, 1), &[0, 0, 0, 160]), Role::Mask);
    let mip = |mip_filter, wrap| {
        with(&source, Role::Mask, Options { mip_filter, wrap, ..Options::default() })
            .level(1)
            .to_vec()
    };
    assert_eq!(mip(MipFilter::Triangle, false), [0, 80]);
    assert_eq!(mip(MipFilter::Triangle, true), [20, 60]);
    // The cubic's taps are 0.391, 0.128, -0.012 and -0.007 on each side.
    assert_eq!(mip(MipFilter::Mitchell, true), [19, 61]);
}

#[test]
fn normal_mips_have_unit_length() {
    let source = texture(Format::RGB8, Shape::flat(2, 1), &[204, 128, 230, 51, 128, 230]);
    assert_eq!(reference(&source, Role::Normal).level(1)[2], 255);
    let plain = Options { renormalize: false, ..Options::default() };
    assert_eq!(with(&source, Role::Normal, plain).level(1)[2], 230);
    // Halfway between along X and straight out is 45 degrees, whether or not Z is stored.
    let two_channels = texture(Format::RGB8, Shape::flat(2, 1), &[255, 128, 0, 128, 128, 0]);
    assert_eq!(**reference(&two_channels, Role::Normal).level(1), [218, 128, 0]);
}

#[test]
fn a_cut_out_keeps_its_coverage() {
    let alphas = [200, 0, 180, 0, 160, 0, 140, 0];
    let source = texture(
        Format::RGBA8,
        Shape::flat(8, 1),
        alphas.map(|alpha| [9, 9, 9, alpha]).as_flattened(),
    );
    let covered = |keep_coverage| {
        let chain = with(&source, Role::Cutout, Options { keep_coverage, ..Options::default() });
        chain.level(1).chunks(4).filter(|texel| texel[3] >= 128).count()
    };
    assert_eq!((covered(true), covered(false)), (2, 0));
}

#[test]
fn premultiplying_halves_light_and_happens_once() {
    let options = Options { premultiply: true, ..Options::default() };
    let once =
        with(&texture(Format::RGBA8, Shape::flat(1, 1), &[255, 0, 0, 128]), Role::Ui, options);
    assert_eq!(**with(&once, Role::Ui, options).level(0), [188, 0, 0, 128]);
}
