use super::{color, halves};
use crate::codec::{EncodeSettings, Quality};
use crate::simd::vectorized;
use crate::texture::{Bc, DecoderMode, Format, Pixels, Raster, Rect, Scheme};

fn kind(format: Format) -> Bc {
    let Scheme::Bc(kind) = format.scheme() else { panic!("{format} is not BCn") };
    kind
}

pub(super) fn decode(format: Format, blocks: &[u8], size: [u32; 2]) -> Pixels {
    super::decode(kind(format), format.number(), DecoderMode::default(), blocks, size)
}

fn encode(format: Format, quality: Quality, pixels: &Pixels) -> Vec<u8> {
    let settings = EncodeSettings { quality, ..EncodeSettings::new(format) };
    super::encode(kind(format), &settings, &Default::default(), pixels).unwrap()
}

pub(super) fn seeded_bytes(count: usize) -> Vec<u8> {
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    std::iter::repeat_with(next).take(count).collect()
}

/// Noisy ramps, above a row of flat blocks and a row with specks of black.
fn picture(alpha: impl Fn(u8) -> u8) -> Pixels {
    let texels =
        Rect::of_size([32, 32]).positions().zip(seeded_bytes(1024)).map(|([x, y], noise)| {
            let [x, y] = [x as u8, y as u8];
            match y / 4 {
                6 => [x / 4 * 33, x / 4 * 20, x / 4 * 7, alpha(x)],
                7 if noise < 64 => [0, 0, 0, alpha(x)],
                _ => [x * 6 + noise % 8, y * 5 + noise % 8, 200 - x * 3, alpha(x)],
            }
        });
    Pixels::from_bytes(32, 32, texels.collect())
}

fn round_trip(format: Format, quality: Quality, pixels: &Pixels) -> Pixels {
    decode(format, &encode(format, quality, pixels), pixels.size())
}

#[test]
fn palettes_follow_the_direct3d_reference() {
    let [high, low] = [20 << 11 | 20 << 5, 7 << 11 | 7 << 5];
    let four = color::palette([high, low], color::Fallback::Transparent, DecoderMode::default());
    assert_eq!(four[2..], [[129, 63, 0, 255], [93, 45, 0, 255]]);
    let three = color::palette([low, high], color::Fallback::Transparent, DecoderMode::default());
    assert_eq!(three[2..], [[111, 54, 0, 255], [0; 4]]);
    assert_eq!(
        color::palette([low, high], color::Fallback::Black, DecoderMode::default())[3],
        [0, 0, 0, 255]
    );
}

#[test]
fn bc1_to_bc3_agree_with_bcdec_within_its_rounding() {
    type Peer = fn(&[u8], &mut [u8], usize);
    let peers: [(Format, Peer); 3] =
        [(Format::BC1A, bcdec_rs::bc1), (Format::BC2, bcdec_rs::bc2), (Format::BC3, bcdec_rs::bc3)];
    for (format, peer) in peers {
        for block in seeded_bytes(32_768).chunks(format.block_bytes()) {
            let mut expected = [0; 64];
            peer(block, &mut expected, 16);
            let pixels = decode(format, block, [4, 4]);
            for (ours, theirs) in pixels.bytes().as_flattened().iter().zip(expected) {
                assert!(ours.abs_diff(theirs) <= 1, "{format} {block:?}");
            }
        }
    }
}

/// Our decoder is the `dds` crate's, so that cannot be the peer.
#[test]
fn bc7_agrees_with_bcdec_in_every_mode_and_partition() {
    // A row of blocks for each mode and the reserved one, and a column for each value of the six
    // bits after the mode, which hold the partition, or the rotation and selection.
    let mut blocks = seeded_bytes(4 * 9 * 64 * 16);
    let mut expected = vec![[0; 4]; 256 * 144];
    for (number, block) in blocks.as_chunks_mut().0.iter_mut().enumerate() {
        let (row, column) = (number / 64, number % 64);
        let bits = u128::from_le_bytes(*block) << 7 | (column as u128) << 1 | 1;
        *block = (bits << (row % 9)).to_le_bytes();
        bcdec_rs::bc7(block, expected[4 * (row * 256 + column)..].as_flattened_mut(), 256 * 4);
    }
    let ours = decode(Format::BC7, &blocks, [256, 144]);
    for (position, texel) in Rect::of_size([256, 144]).positions().zip(0..) {
        assert_eq!(ours.bytes()[texel], expected[texel], "{position:?}");
    }
}

#[test]
fn bc4_and_bc5_agree_with_the_dds_crate() {
    for (format, peer) in [
        (Format::BC4, dds::Format::BC4_UNORM),
        (Format::BC4S, dds::Format::BC4_SNORM),
        (Format::BC5, dds::Format::BC5_UNORM),
        (Format::BC5S, dds::Format::BC5_SNORM),
    ] {
        let blocks = seeded_bytes(2048 * format.block_bytes());
        let mut expected = vec![[0f32; 4]; 256 * 128];
        let bytes = bytemuck::cast_slice_mut(&mut expected);
        let view =
            dds::ImageViewMut::new(bytes, dds::Size::new(256, 128), dds::ColorFormat::RGBA_F32);
        dds::decode(&mut &blocks[..], view.unwrap(), peer, &dds::DecodeOptions::default()).unwrap();
        for (ours, theirs) in decode(format, &blocks, [256, 128]).floats().iter().zip(expected) {
            for channel in format.channels().colors() {
                assert!(
                    (ours[channel] - theirs[channel]).abs() < 1e-6,
                    "{format} {ours:?} {theirs:?}"
                );
            }
        }
    }
}

#[test]
fn every_encoder_comes_close_and_effort_pays() {
    let source = picture(|_| 255);
    let formats = Format::all().filter(|format| matches!(format.scheme(), Scheme::Bc(_)));
    for format in formats.filter(|format| format.can_encode()) {
        let [fast, balanced, best] = Quality::ALL.map(|quality| {
            let decoded = round_trip(format, quality, &source);
            let mut sum = 0.0;
            for (got, wanted) in decoded.floats().iter().zip(source.floats().iter()) {
                sum +=
                    format.channels().colors().map(|c| (got[c] - wanted[c]).powi(2)).sum::<f32>();
            }
            -10.0 * (sum / (1024 * format.channels().colors().count()) as f32).log10()
        });
        println!("{format}: {fast} {balanced} {best}");
        assert!(fast.min(balanced) > 30.0, "{format}: {fast} and {balanced} dB");
        // BC6H minimises error in half-float steps, not in linear light.
        assert!(best > fast || format.is_float(), "{format}: {fast} against {best} dB");
    }
}

#[test]
fn opaque_bc1_ignores_alpha_and_never_makes_holes() {
    for quality in Quality::ALL {
        let blocks = encode(Format::BC1, quality, &picture(|x| x * 8));
        assert_eq!(blocks, encode(Format::BC1, quality, &picture(|_| 255)));
        assert!(
            decode(Format::BC1A, &blocks, [32, 32]).bytes().iter().all(|texel| texel[3] == 255)
        );
    }
}

#[test]
fn alpha_survives_as_well_as_each_format_allows() {
    let source = picture(|x| x * 8);
    for quality in Quality::ALL {
        for (format, tolerance) in [(Format::BC1A, 127), (Format::BC2, 8), (Format::BC3, 3)] {
            let decoded = round_trip(format, quality, &source);
            for (got, wanted) in decoded.bytes().iter().zip(source.bytes().iter()) {
                assert!(got[3].abs_diff(wanted[3]) <= tolerance, "{format} {quality:?}");
            }
        }
    }
}

#[test]
fn bc2_and_bc3_read_the_same_in_decoders_that_allow_three_colors() {
    for format in [Format::BC2, Format::BC3] {
        for quality in Quality::ALL {
            for block in encode(format, quality, &picture(|x| x * 8)).as_chunks().0 {
                let colors = halves(block)[1];
                assert_eq!(
                    vectorized!(simd => color::decode(simd, colors, color::Fallback::Transparent, DecoderMode::default())),
                    vectorized!(simd => color::decode(simd, colors, color::Fallback::FourColors, DecoderMode::default()))
                );
            }
        }
    }
}

#[test]
fn signed_blocks_reach_minus_one_without_minus_128() {
    let ramp = (0..256).map(|index| [(index - 64) as f32 / 128.0; 4]).collect();
    let source = Pixels::from_floats(64, 4, ramp);
    for format in [Format::BC4S, Format::BC5S] {
        for quality in Quality::ALL {
            let blocks = encode(format, quality, &source);
            assert!(blocks.chunks(8).all(|block| !block[..2].contains(&0x80)));
            assert_eq!(decode(format, &blocks, [64, 4]).texel(0, 0)[0], 0.0);
        }
    }
}

#[test]
fn bc7_keeps_opaque_and_clear_blocks_exact() {
    for quality in Quality::ALL {
        for (alpha, perceptual) in [(255, false), (255, true), (0, false), (0, true)] {
            let settings =
                EncodeSettings { quality, perceptual, ..EncodeSettings::new(Format::BC7) };
            let blocks =
                super::encode(Bc::Bc7, &settings, &Default::default(), &picture(|_| alpha))
                    .unwrap();
            let decoded = decode(Format::BC7, &blocks, [32, 32]);
            assert!(decoded.bytes().iter().all(|texel| texel[3] == alpha), "{settings:?}");
            assert_eq!(decoded.texel(0, 24)[..3], [0.0; 3], "black stays black: {settings:?}");
        }
    }
}

#[test]
fn bc6h_clamps_what_it_cannot_hold() {
    let cases =
        [(-3.0, 0.0), (-0.0, 0.0), (f32::NAN, 0.0), (f32::INFINITY, 65_504.0), (1e9, 65_504.0)];
    for (value, expected) in cases {
        let source = Pixels::from_floats(4, 4, vec![[value; 4]; 16]);
        let got = round_trip(Format::BC6H, Quality::Balanced, &source).texel(1, 1)[0];
        assert!((got - expected).abs() <= expected * 0.01 + 1e-6, "{value} became {got}");
    }
}

/// Even greys need mode 6's low bits at 0, which would make alpha 254.
#[test]
fn bc7_gains_where_nothing_reads_alpha() {
    let greys =
        (0..1024).map(|index| (index % 32 / 4 * 30 + index % 4 * 2 + index / 32 % 4 * 8) as u8);
    let source = Pixels::from_bytes(32, 32, greys.map(|it| [it, it, it, 255]).collect());
    let [kept, ignored] = [false, true].map(|ignores_alpha| {
        let emphasis = crate::codec::Emphasis { ignores_alpha, ..Default::default() };
        let blocks = super::encode(Bc::Bc7, &EncodeSettings::new(Format::BC7), &emphasis, &source);
        let decoded = decode(Format::BC7, &blocks.unwrap(), [32, 32]);
        let (decoded, source) = (decoded.bytes(), source.bytes());
        decoded.iter().zip(source.iter()).map(|(a, b)| u32::from(a[0].abs_diff(b[0]))).sum::<u32>()
    });
    assert!(ignored < kept, "{ignored} against {kept}");
}
