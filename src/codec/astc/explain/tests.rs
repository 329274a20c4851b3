use std::collections::HashSet;

use super::super::sequence::{Range, Sequence};
use super::super::tests::{decoded_by_astcenc, formats, seeded_blocks};
use super::*;
use crate::codec::explain::tests::{check, input};
use crate::texture::{ColorSpace, DecoderMode};

#[test]
fn texels_match_astcenc_in_every_footprint_and_mode() {
    let (blocks, mut seen) = (seeded_blocks(), HashSet::new());
    for (turn, format) in formats().enumerate() {
        let footprint @ [width, height, depth] = format.block_size();
        // Few blocks of a kind, as most noise is illegal and small blocks are the quickest.
        let mut quota = [3, 4, 12, 12, 12, 12];
        if footprint == [4, 4, 1] {
            quota = [30, 30, 250, 250, 250, 250];
        }
        let kind = |bytes: &[u8; 16]| match Block::parse(*bytes, footprint) {
            Err(_) => 0,
            Ok(Block::VoidExtent { .. }) => 1,
            Ok(Block::Weighted { partitions, .. }) => 1 + partitions.count as usize,
        };
        let mut chosen = Vec::new();
        for index in 0..blocks.len() {
            let mut bytes = blocks[(index * 1237 + turn * 91) % blocks.len()];
            if Block::parse(bytes, footprint) == Ok(Block::VoidExtent { is_hdr: true }) {
                // With F16C, astcenc turns a negative half float into NaN.
                for high_byte in [9, 11, 13, 15] {
                    bytes[high_byte] &= 0x7F;
                }
            }
            let left = &mut quota[kind(&bytes)];
            if *left > 0 {
                *left -= 1;
                chosen.push(bytes);
            }
        }
        assert_eq!(chosen.iter().map(kind).collect::<HashSet<_>>().len(), 6, "{format}");
        let is_srgb = !format.is_float() && turn % 3 == 1;
        let color_space = if is_srgb { ColorSpace::Srgb } else { ColorSpace::Linear };
        let (size, area) = ([width, height * chosen.len() as u32], (width * height) as usize);
        let slice = turn as u32 % depth;
        let decoder = DecoderMode { astc_unorm8: turn % 3 == 2, ..DecoderMode::default() };
        let expected =
            decoded_by_astcenc(format, color_space, decoder, chosen.as_flattened(), size, slice);
        let expected = expected.floats();
        for (bytes, expected) in chosen.iter().zip(expected.chunks(area)) {
            let block = check(&BlockInput { color_space, decoder, ..input(format, bytes) });
            let texels = block.texels[slice as usize * area..].as_flattened();
            for (ours, theirs) in texels.iter().zip(expected.as_flattened()) {
                let is_same = ours == theirs || ours.is_nan() && theirs.is_nan();
                assert!(is_same, "{format} {bytes:02x?}: {ours} {theirs} {:?}", block.steps);
            }
            assert!(block.steps.len() <= 5 && block.steps[0].len() < 170);
            let class = classify(format, bytes);
            assert!((0.0..=1.0).contains(&class.spread));
            if let Ok(Block::Weighted { mode, partitions }) = Block::parse(*bytes, footprint) {
                assert_eq!(usize::from(class.partitions), block.planes[0].ramps.len());
                for endpoint_mode in partitions.endpoint_modes() {
                    seen.insert((
                        "mode",
                        [*endpoint_mode, format.is_float().into(), is_srgb.into()],
                    ));
                }
                seen.insert((
                    "planes",
                    [mode.is_dual_plane.into(), partitions.count, depth.min(2)],
                ));
                seen.insert(("weights", [mode.weight_levels; 3]));
                seen.insert(("endpoints", [endpoints::sequence(&partitions).range.levels; 3]));
            }
        }
    }
    let count = |what| seen.iter().filter(|(kind, _)| *kind == what).count();
    assert_eq!(["mode", "planes", "weights", "endpoints"].map(count), [16 * 3, 7 * 2, 12, 17]);
}

#[test]
fn packing_saves_what_the_specification_promises() {
    let saved =
        |count, levels| Sequence { count, range: Range { levels }, start: None }.saved_bits();
    assert_eq!([saved(5, 3), saved(3, 5), saved(16, 12), saved(16, 4)], [2, 2, 6, 0]);
}

#[test]
fn a_void_extent_keeps_the_sign_of_its_half_floats() {
    let format = formats().find(|format| format.is_float()).unwrap();
    let bytes = 0x3C00_0000_3800_C000_FFFF_FFFF_FFFF_FFFC_u128.to_le_bytes();
    assert_eq!(check(&input(format, &bytes)).texels[0], [-2.0, 0.5, 0.0, 1.0]);
}
