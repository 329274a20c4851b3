use ctt_astcenc::{Flags, Preset};

use super::block::Block;
use super::encode::configure;
use super::*;
use crate::codec::{Decoded, Emphasis, Encoder, Label, LevelWeights, Quality, Tile, Weights};
use crate::texture::{Raster, Rect, Scheme, Shape, SurfaceId, Texture};

pub(super) fn formats() -> impl Iterator<Item = Format> {
    Format::all().filter(|format| format.scheme() == Scheme::Astc)
}

/// Every block mode twice over seeded noise, then void extents, some of them with no extent.
pub(super) fn seeded_blocks() -> Vec<[u8; 16]> {
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        u128::from(state)
    };
    let block = |index: u128| {
        let noise = next() << 64 | next();
        let finite_extent = (noise & !0x1FF | 0x1FC) & !(1 << 126);
        let bits = match index {
            ..4096 => noise & !0x7FF | index & 0x7FF,
            4096..4200 => finite_extent,
            _ => finite_extent | 0xFFFF_FFFF_FFFF_FC00,
        };
        bits.to_le_bytes()
    };
    (0..4208).map(block).collect()
}

/// As [`decode`].
pub(super) fn decoded_by_astcenc(
    format: Format,
    color_space: ColorSpace,
    mode: DecoderMode,
    blocks: &[u8],
    size @ [width, height]: [u32; 2],
    slice: u32,
) -> Pixels {
    let configuration = configure(format, color_space, Preset::Fastest, Flags::DECOMPRESS_ONLY);
    let area = (width * height) as usize;
    let own = slice as usize * area..(slice as usize + 1) * area;
    if mode.gives_astc_bytes(format, color_space) {
        let texels = configuration.decompress::<u8>(blocks, size).unwrap();
        return Pixels::from_bytes(width, height, texels[own].to_vec());
    }
    // In floats, astcenc's error colour is NaN.
    let shown =
        |texel: &[f32; 4]| if texel.iter().all(|it| it.is_nan()) { ERROR_COLOR } else { *texel };
    let texels = configuration.decompress::<f32>(blocks, size).unwrap();
    Pixels::from_floats(width, height, texels[own].iter().map(shown).collect())
}

#[test]
fn any_block_decodes_as_astcenc_decodes_it() {
    let mut blocks = seeded_blocks();
    for bytes in &mut blocks {
        if u16::from_le_bytes([bytes[0], bytes[1]]) & 0x3FF == 0x3FC {
            // With F16C, astcenc turns a void extent's negative half float into NaN.
            for high_byte in [9, 11, 13, 15] {
                bytes[high_byte] &= 0x7F;
            }
        }
    }
    for (turn, format) in formats().enumerate() {
        let [width, height, depth] = format.block_size();
        let (size, slice) = ([width * 16, height * blocks.len() as u32 / 16], turn as u32 % depth);
        let modes =
            [(ColorSpace::Linear, false), (ColorSpace::Linear, true), (ColorSpace::Srgb, false)];
        for (color_space, astc_unorm8) in &modes[..if format.is_float() { 1 } else { 3 }] {
            let mode = DecoderMode { astc_unorm8: *astc_unorm8, ..DecoderMode::default() };
            let [ours, theirs] = [decode, decoded_by_astcenc].map(|decode| {
                decode(format, *color_space, mode, blocks.as_flattened(), size, slice)
            });
            let (ours, theirs) = (ours.floats(), theirs.floats());
            let is_same = |(a, b): (&f32, &f32)| a == b || a.is_nan() && b.is_nan();
            let first_miss =
                ours.as_flattened().iter().zip(theirs.as_flattened()).position(|it| !is_same(it));
            assert_eq!(first_miss, None, "{format} {color_space:?} {astc_unorm8}");
        }
    }
}

#[test]
fn the_parse_and_astcenc_agree_on_illegal_and_hdr_blocks() {
    let blocks = seeded_blocks();
    for format in formats().filter(|format| !format.is_float()) {
        let footprint @ [width, height, depth] = format.block_size();
        let size = [width, height * blocks.len() as u32];
        let area = (width * height) as usize;
        let [ldr, hdr] = [format, hdr_twin(format).unwrap()].map(|format| {
            decoded_by_astcenc(
                format,
                ColorSpace::Linear,
                DecoderMode::default(),
                blocks.as_flattened(),
                size,
                depth - 1,
            )
        });
        let (ldr, hdr) = (ldr.floats(), hdr.floats());
        let mut expected = census::Census::default();
        for ((bytes, ldr), hdr) in blocks.iter().zip(ldr.chunks(area)).zip(hdr.chunks(area)) {
            let is_error = |texels: &[[f32; 4]]| texels.iter().all(|texel| *texel == ERROR_COLOR);
            let parsed = Block::parse(*bytes, footprint);
            let case = || format!("{format} {bytes:02x?} {parsed:?}");
            assert_eq!(parsed.is_err(), is_error(hdr), "{}", case());
            let Ok(block) = parsed else {
                assert!(is_error(ldr), "{}", case());
                expected.illegal_blocks += 1;
                continue;
            };
            // The profiles differ only in HDR partitions, and one of several may have no texels.
            let mut values = ldr.as_flattened().iter().zip(hdr.as_flattened());
            let differ = values.any(|(ldr, hdr)| (ldr - hdr).abs() > 0.01);
            let is_split =
                matches!(block, Block::Weighted { partitions, .. } if partitions.count > 1);
            assert!(differ == block.is_hdr() || (is_split && !differ), "{}", case());
            expected.hdr_blocks += u64::from(block.is_hdr());
        }
        assert!(expected.hdr_blocks > 50 && expected.illegal_blocks > 50, "{format}");
        let shape = Shape::flat(width * 16, height * blocks.len() as u32 / 16);
        let texture = Texture::new(format, shape, ColorSpace::Linear, vec![blocks.concat()]);
        assert_eq!(census(&texture.unwrap()), expected, "{format}");
    }
}

#[test]
fn linear_ldr_decodes_to_half_floats_and_all_other_ldr_to_bytes() {
    // A void extent of the 16-bit fractions 0x1234, 0x80FF, 0 and 0xFFFF.
    let block = 0xFFFF_0000_80FF_1234_FFFF_FFFF_FFFF_FDFC_u128.to_le_bytes();
    let texel = |format, color_space, astc_unorm8| {
        let decoder = DecoderMode { astc_unorm8, ..DecoderMode::default() };
        decode(format, color_space, decoder, &block, [4, 4], 0).texel(0, 0)
    };
    // The specification divides by 65536 and rounds towards zero, but keeps 0xFFFF as 1.
    let halves = [0x1234 as f32 / 65536.0, 0x80E0 as f32 / 65536.0, 0.0, 1.0];
    let bytes = [0x12, 0x80, 0, 0xFF].map(|byte: u8| f32::from(byte) / 255.0);
    assert_eq!(texel(Format::ASTC_4X4, ColorSpace::Linear, false), halves);
    assert_eq!(texel(Format::ASTC_4X4, ColorSpace::Linear, true), bytes);
    assert_eq!(texel(Format::ASTC_4X4, ColorSpace::Srgb, false), bytes);
    assert_eq!(texel(Format::XUASTC_4X4, ColorSpace::Linear, false), bytes);
    assert_eq!(texel(Format::ASTC_HDR_4X4, ColorSpace::Linear, true), halves);
}

#[test]
fn linear_data_is_kept_more_finely_than_8_bits_allow() {
    let source = volume([32, 32, 1], |[x, y, _]| {
        let height = 0.1 + x * 0.0013 + y * 0.0007;
        [height, height, height, 1.0]
    });
    let result = encoded(&source, Format::ASTC_4X4, AstcMode::Plain);
    let steps = |result: &Texture| error(&source, result, |index| index % 4 == 0) * 255.0;
    // Rounding to 8 bits alone is off by a quarter of a step on average.
    assert!(steps(&result) < 0.2, "{}", steps(&result));

    let for_bytes = Flags::USE_DECODE_UNORM8 | Flags::SELF_DECOMPRESS_ONLY;
    let blocks = configure(Format::ASTC_4X4, ColorSpace::Linear, Preset::Fast, for_bytes).compress(
        values(&source).as_chunks().0.to_vec(),
        [32, 32],
        ctt_astcenc::Swizzle::IDENTITY,
    );
    let for_bytes =
        Texture::new(Format::ASTC_4X4, source.shape(), ColorSpace::Linear, vec![blocks.unwrap()]);
    assert!(steps(&result) < steps(&for_bytes.unwrap()));
}

#[test]
fn only_ldr_astc_has_an_hdr_twin() {
    assert_eq!(Format::all().filter_map(hdr_twin).count(), 24);
    assert_eq!(hdr_twin(Format::ASTC_4X4), Some(Format::ASTC_HDR_4X4));
    assert_eq!(hdr_twin(Format::ASTC_4X4X4), Some(Format::ASTC_HDR_4X4X4));
}

fn volume([width, height, depth]: [u32; 3], texel: impl Fn([f32; 3]) -> [f32; 4]) -> Texture {
    let positions = (0..width * height * depth)
        .map(|index| [index % width, index / width % height, index / width / height]);
    let bytes = positions.flat_map(|at| texel(at.map(|n| n as f32))).flat_map(f32::to_le_bytes);
    let shape = Shape { depth, ..Shape::flat(width, height) };
    Texture::new(Format::RGBA32F, shape, ColorSpace::Linear, vec![bytes.collect()]).unwrap()
}

fn encoded(source: &Texture, format: Format, astc_mode: AstcMode) -> Texture {
    let settings =
        EncodeSettings { quality: Quality::Fast, astc_mode, ..EncodeSettings::new(format) };
    Encoder::new(source, settings).unwrap().encode_all().unwrap()
}

fn values(texture: &Texture) -> Vec<f32> {
    let read = |surface: SurfaceId| Decoded::shown(texture, surface).read_all().floats().concat();
    texture.shape().surfaces(0).flat_map(read).collect()
}

/// The mean absolute error of the values whose index `counts`.
fn error(source: &Texture, result: &Texture, counts: impl Fn(usize) -> bool) -> f32 {
    let pairs = values(source).into_iter().zip(values(result)).enumerate();
    let errors: Vec<_> =
        pairs.filter(|(index, _)| counts(*index)).map(|(_, (a, b))| (a - b).abs()).collect();
    errors.iter().sum::<f32>() / errors.len() as f32
}

#[test]
fn every_footprint_keeps_a_ramp_through_a_volume() {
    for format in formats() {
        let scale = if format.is_float() { 40.0 } else { 1.0 };
        let source = volume([13, 14, 7], |[x, y, z]| {
            let ramp = (0.4 + x * 0.004 + y * 0.008 + z * 0.06) * scale;
            [ramp, ramp * 0.75, ramp * 0.5, 1.0]
        });
        let result = encoded(&source, format, AstcMode::Plain);
        let error = error(&source, &result, |_| true) / scale;
        assert!(error < 0.015, "{format}: {error}");
        let census = census(&result);
        assert_eq!((census.illegal_blocks, census.hdr_blocks > 0), (0, format.is_float()));
    }
}

#[test]
fn a_normal_map_is_stored_as_two_channels_and_shown_as_three() {
    let source = volume([16, 16, 1], |[x, y, _]| {
        let (x, y) = (x * 0.06 - 0.5, 0.4 - y * 0.05);
        [x, y, (1.0 - x * x - y * y).sqrt(), 1.0].map(|value| value * 0.5 + 0.5)
    });
    let result = encoded(&source, Format::ASTC_4X4, AstcMode::Normal);
    assert!(error(&source, &result, |_| true) < 0.005);
    let stored = Decoded::stored(&result, SurfaceId::default()).read_all();
    assert!(stored.bytes().iter().all(|[red, green, blue, _]| red == green && green == blue));
}

#[test]
fn alpha_weighting_spends_less_on_faint_colour() {
    let source = volume([48, 48, 1], |[x, y, _]| {
        let wave = |rate: f32| 0.5 + 0.3 * (x * rate + y * 0.4 / rate).sin();
        [wave(0.3), wave(0.7), wave(1.1), if x < 24.0 { 0.05 } else { 1.0 }]
    });
    let [plain, weighted] = [AstcMode::Plain, AstcMode::AlphaWeighted]
        .map(|mode| encoded(&source, Format::ASTC_6X6, mode));
    assert_ne!(plain.level(0), weighted.level(0));
    let faint_color = |index: usize| index % 4 < 3 && index / 4 % 48 < 24;
    assert!(error(&source, &weighted, faint_color) > error(&source, &plain, faint_color));
}

#[test]
fn hdr_values_that_cannot_be_stored_are_clamped() {
    let source = volume([4, 4, 1], |_| [f32::NAN, -3.0, f32::INFINITY, 1.0]);
    let result = encoded(&source, Format::ASTC_HDR_4X4, AstcMode::Plain);
    assert_eq!(values(&result)[..4], [0.0, 0.0, 65_504.0, 1.0]);
}

/// Waves, hard edges between hues, grey, and alpha that is clear, opaque and in between.
fn varied() -> Texture {
    volume([72, 72, 1], |[x, y, _]| {
        let wave = |rate: f32| 0.5 + 0.3 * (x * rate + y * 0.3 / rate).sin();
        let patch = ((x * 0.21 + y * 0.13) as usize + (y * 0.17 - x * 0.09 + 9.0) as usize) % 3;
        let [red, green, blue] = match (x / 24.0) as u32 {
            0 => [wave(0.3), wave(0.37), wave(0.9)],
            1 => {
                [[0.9, 0.1, 0.2], [0.1, 0.6, 0.9], [0.8, 0.8, 0.1]][patch].map(|it| it * wave(0.2))
            }
            _ => [wave(0.7); 3],
        };
        let alpha = [1.0, (wave(0.5) * 3.0 - 1.0).clamp(0.0, 1.0), 0.0][(y / 24.0) as usize];
        [red, green, blue, alpha].map(|value| (value * 255.0).round() / 255.0)
    })
}

fn psnr(source: &[f32], decoded: &Pixels) -> f32 {
    let misses = source.iter().zip(decoded.floats().concat()).map(|(a, b)| (a - b).powi(2));
    -10.0 * (misses.sum::<f32>() / source.len() as f32).log10()
}

#[test]
fn each_quality_keeps_up_with_astcenc_in_every_footprint() {
    let (whole, linear) = (varied(), ColorSpace::Linear);
    let presets = Quality::ALL.into_iter().zip([Preset::Fast, Preset::Medium, Preset::Thorough]);
    for (quality, preset) in presets {
        let mut gains = Vec::new();
        for format in formats().filter(|format| format.is_flat_ldr_astc()) {
            let size = [0, 1].map(|axis| 72 - 72 % format.block_size()[axis]);
            let pixels = Decoded::shown(&whole, SurfaceId::default()).read(Rect::of_size(size));
            let pixels = Pixels::from_bytes(size[0], size[1], pixels.bytes().into_owned());
            let settings = EncodeSettings { quality, ..EncodeSettings::new(format) };
            let tile = Tile { surface: SurfaceId::default(), rect: Rect::of_size(size) };
            let ours = encode(&settings, linear, &Emphasis::default(), tile, &pixels).unwrap();
            let theirs = configure(format, linear, preset, Flags::empty())
                .compress(pixels.bytes().into_owned(), size, ctt_astcenc::Swizzle::IDENTITY)
                .unwrap();
            let [ours, theirs] = [ours, theirs].map(|blocks| {
                let decoded =
                    decoded_by_astcenc(format, linear, DecoderMode::default(), &blocks, size, 0);
                psnr(&pixels.floats().concat(), &decoded)
            });
            assert!(ours > theirs - 0.5, "{format} {quality:?}: {ours} against {theirs}");
            gains.push(ours - theirs);
        }
        assert!(
            gains.len() == 14 && gains.iter().sum::<f32>() / 14.0 > -0.1,
            "{quality:?} {gains:?}"
        );
    }
}

#[test]
fn opaque_and_clear_blocks_keep_their_alpha() {
    let source = varied();
    for format in [Format::ASTC_4X4, Format::ASTC_6X6, Format::ASTC_8X8, Format::ASTC_12X12] {
        let result = values(&encoded(&source, format, AstcMode::Plain));
        let alphas: Vec<f32> = result.into_iter().skip(3).step_by(4).collect();
        assert!(alphas[..72 * 24].iter().all(|alpha| *alpha == 1.0), "{format}");
        assert!(alphas[72 * 48..].iter().all(|alpha| *alpha == 0.0), "{format}");
    }
}

#[test]
fn the_texels_and_the_channels_that_count_come_out_better() {
    let (source, format) = (varied(), Format::ASTC_8X8);
    let weighed = |texel: fn(usize) -> u8, channels: [f32; 4]| {
        let level = LevelWeights {
            width: 72,
            texels: (0..72 * 72).map(texel).collect(),
            blocks: vec![channels; 18 * 18],
        };
        let emphasis =
            Emphasis { weights: Some(Weights(vec![level]).into()), ..Emphasis::default() };
        let label = Label { emphasis, ..Label::default() };
        Encoder::labelled(&source, EncodeSettings::new(format), label)
            .unwrap()
            .encode_all()
            .unwrap()
    };
    let even = weighed(|_| 255, [1.0; 4]);
    let gain = |result: Texture, counts: fn(usize) -> bool| {
        error(&source, &result, counts) / error(&source, &even, counts)
    };
    let for_left = weighed(|texel| if texel % 8 < 3 { 255 } else { 1 }, [1.0; 4]);
    let left = gain(for_left, |index| index / 4 % 8 < 3);
    let blue = gain(weighed(|_| 255, [0.01, 0.01, 1.0, 0.01]), |index| index % 4 == 2);
    assert!(left < 0.9 && blue < 0.6, "{left} and {blue}");
}

#[test]
fn normals_that_are_stored_as_x_and_y_turn_less_for_being_known() {
    let source = volume([48, 48, 1], |[x, y, _]| {
        let across = 0.9 * (x * 0.4 + y * 0.15).sin();
        let down = 0.6 * (1.0 - across * across).sqrt() * (y * 0.7 - x * 0.3).cos();
        [across * 0.5 + 0.5, down * 0.5 + 0.5, 0.0, 1.0]
    });
    let normals = |texture: &Texture| {
        let normal = |texel: &[f32]| {
            let [x, y] = [texel[0], texel[1]].map(|value| value * 2.0 - 1.0);
            glam::Vec3::new(x, y, (1.0 - x * x - y * y).max(0.0).sqrt()).normalize()
        };
        Vec::from_iter(values(texture).chunks(4).map(normal))
    };
    let [plain, known] = [None, Some([0, 1])].map(|normal_xy| {
        let label =
            Label { emphasis: Emphasis { normal_xy, ..Emphasis::default() }, ..Label::default() };
        let encoder = Encoder::labelled(&source, EncodeSettings::new(Format::ASTC_6X6), label);
        let pairs =
            normals(&encoder.unwrap().encode_all().unwrap()).into_iter().zip(normals(&source));
        pairs.map(|(ours, wanted)| ours.distance_squared(wanted)).sum::<f32>()
    });
    assert!(known < 0.98 * plain, "{known} against {plain}");
}
