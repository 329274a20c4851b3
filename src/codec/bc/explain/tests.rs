use std::collections::HashSet;

use crate::codec::Decoded;
use crate::codec::bc::tests::{decode, seeded_bytes};
use crate::codec::explain::tests::{check, input};
use crate::codec::explain::{BlockInput, Explanation, classify};
use crate::texture::{ColorSpace, DecoderMode, Format, Raster, Shape, SurfaceId, Texture, Vendor};

/// Explains a block, and holds the result against its class and the limits of a slide.
fn explained(input: &BlockInput) -> Explanation {
    let block = check(input);
    assert!(block.steps.len() <= 5 && block.steps[0].len() < 170, "{:?}", block.steps);
    let class = classify(input.format, &input.bytes).unwrap();
    assert!(block.mode.contains(class.mode), "{} is classed as {}", block.mode, class.mode);
    assert_eq!(
        usize::from(class.partitions),
        block.planes.first().map_or(1, |plane| plane.ramps.len())
    );
    let mut spread = 0f32;
    for ramp in block.planes.iter().flat_map(|plane| &plane.ramps) {
        let [first, second] = &ramp.endpoints[..] else { continue };
        assert!(first.stored.len().max(second.stored.len()) < 30, "{first:?} {second:?}");
        assert_eq!(first.color, ramp.palette[0].color);
        spread = (0..4).map(|c| (first.color[c] - second.color[c]).abs()).fold(spread, f32::max);
    }
    assert!(input.format.is_float() || (class.spread - spread).abs() < 0.006, "{class:?} {spread}");
    block
}

fn assert_close(block: &Explanation, expected: &[[f32; 4]], bytes: &[u8]) {
    for (ours, theirs) in block.texels.as_flattened().iter().zip(expected.as_flattened()) {
        assert!(
            (ours - theirs).abs() < 1e-6,
            "{} {bytes:02x?}: {ours} is not {theirs}",
            block.mode
        );
    }
}

/// The decoder is held against bcdec, the dds crate and the vendors' vectors in its own tests.
#[test]
fn bc1_to_bc5_explain_what_every_decoder_shows() {
    let mut modes = HashSet::new();
    for format in Format::all().filter(|format| DecoderMode::affects(*format)) {
        for (number, bytes) in
            seeded_bytes(60 * format.block_bytes()).chunks(format.block_bytes()).enumerate()
        {
            let decoder = DecoderMode {
                vendor: <Vendor as strum::VariantArray>::VARIANTS[number % 5],
                exact_565: number % 2 == 1,
                ..DecoderMode::default()
            };
            let block = explained(&BlockInput { decoder, ..input(format, bytes) });
            let mut texture =
                Texture::new(format, Shape::flat(4, 4), ColorSpace::Linear, vec![bytes.to_vec()])
                    .unwrap();
            texture.decoder = decoder;
            assert_close(
                &block,
                &Decoded::stored(&texture, SurfaceId::default()).read_all().floats(),
                bytes,
            );
            modes.insert(block.mode);
        }
    }
    // Three of BC1, one of BC2, two of BC3, two of BC4 and four of BC5.
    assert_eq!(modes.len(), 12, "{modes:?}");
}

#[test]
fn formulas_say_whose_arithmetic_they_are() {
    let formula = |vendor| {
        let decoder = DecoderMode { vendor, ..DecoderMode::default() };
        let block =
            check(&BlockInput { decoder, ..input(Format::BC1, &[255, 255, 0, 0, 0, 0, 0, 0]) });
        block.planes[0].ramps[0].palette[2].formula.clone()
    };
    assert_eq!(formula(Vendor::Reference), "2/3 of colour 0 + 1/3 of colour 1");
    assert_eq!(formula(Vendor::Amd), "about 2/3 of colour 0 + 1/3 of colour 1 (AMD)");
    assert_eq!(formula(Vendor::Eighths), "5/8 of colour 0 + 3/8 of colour 1 (textbook)");
}

#[test]
fn bc7_explains_what_our_decoder_shows_in_every_mode_partition_and_rotation() {
    let mut modes = HashSet::new();
    for (number, bytes) in seeded_bytes(9 * 64 * 16).as_chunks().0.iter().enumerate() {
        // The six bits after the mode hold its partition, or its rotation and selection.
        let (mode, choice) = (number / 64, number as u128 % 64);
        let bytes = ((u128::from_le_bytes(*bytes) << 7 | choice << 1 | 1) << mode).to_le_bytes();
        let block = explained(&input(Format::BC7, &bytes));
        assert_close(&block, &decode(Format::BC7, &bytes, [4, 4]).floats(), &bytes);
        assert_eq!(block.planes.len(), [1, 1, 1, 1, 2, 2, 1, 1, 0][mode]);
        modes.insert(block.mode);
    }
    assert_eq!(modes.len(), 9);
}

#[test]
fn bc6h_agrees_with_bcdec_in_every_mode() {
    for format in [Format::BC6H, Format::BC6HS] {
        let mut modes = HashSet::new();
        let extremes = [[0; 32 * 16], [255; 32 * 16]].concat();
        for (number, bytes) in
            [seeded_bytes(32 * 24 * 16), extremes].concat().chunks_mut(16).enumerate()
        {
            bytes[0] = bytes[0] & !31 | (number % 32) as u8;
            let block = explained(&input(format, bytes));
            assert_eq!(
                block.texels,
                *decode(format, bytes, [4, 4]).floats(),
                "{format} {bytes:02x?}"
            );
            modes.insert(block.mode);
        }
        assert_eq!(modes.len(), 15);
    }
}

#[test]
fn bc6h_spread_is_in_stops() {
    // Mode 11, with reds of 495 and 627: about 1 and 16.
    let bytes = (0b00011u128 | 495 << 5 | 627 << 35).to_le_bytes();
    let ends = check(&input(Format::BC6H, &bytes)).planes[0].ramps[0].endpoints.clone();
    let stops = (ends[1].color[0] / ends[0].color[0]).log2();
    assert!((stops - 4.0).abs() < 0.05, "{stops}");
    assert!((classify(Format::BC6H, &bytes).unwrap().spread * 16.0 - stops).abs() < 0.05);
}
