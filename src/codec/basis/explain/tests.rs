use std::collections::BTreeSet;

use basisu::uastc::unpack::{unpack_to_block, unpack_uastc};

use super::*;
use crate::codec::basis::uastc::modes;
use crate::codec::explain::tests::{check, input};

/// Random blocks that open with every mode's code, and with the reserved one.
fn seeded_blocks(each: usize) -> impl Iterator<Item = [u8; 16]> {
    let codes = modes::MODES.iter().map(|mode| mode.code).chain([modes::SOLID_CODE, (0x45, 7)]);
    let mut state = 1_u128;
    codes.flat_map(move |code| std::iter::repeat_n(code, each)).map(move |(code, length)| {
        state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
        ((state ^ state >> 64) << length | u128::from(code)).to_le_bytes()
    })
}

#[test]
fn texels_modes_and_hints_match_the_basisu_crate() {
    let mut modes = BTreeSet::new();
    for bytes in seeded_blocks(60) {
        let block = check(&input(Format::UASTC, &bytes));
        modes.insert(block.mode.clone());
        let expected = unpack_uastc(&bytes, false)
            .map_or([ERROR_COLOR; 16], |texels| texels.map(|t| [t.r(), t.g(), t.b(), t.a()]));
        assert_eq!(block.texels, expected.map(unit), "{} {bytes:02x?}", block.mode);
        let Some(theirs) = unpack_to_block(&bytes, false, true) else {
            assert_eq!(classify(Format::UASTC, &bytes).mode, "illegal");
            continue;
        };
        assert_eq!(block.mode, format!("mode {}", theirs.mode));
        for (names, expected) in [
            (&["BC1 hint 0"][..], theirs.bc1_hint0.into()),
            (&["BC1 hint 1"], theirs.bc1_hint1.into()),
            (&["ETC flip"], theirs.etc1_flip.into()),
            (&["ETC diff"], theirs.etc1_diff.into()),
            (&["ETC table", "ETC table 0"], theirs.etc1_inten0),
            (&["ETC table 1"], theirs.etc1_inten1),
            (&["ETC bias"], theirs.etc1_bias),
            (&["ETC index"], theirs.etc1_selector),
            (&["ETC R"], theirs.etc1_r),
            (&["ETC B"], theirs.etc1_b),
            (&["EAC hint"], theirs.etc2_hints),
            (&["pattern"], theirs.common_pattern),
        ] {
            let field = block.fields.iter().find(|field| names.contains(&field.name.as_str()));
            assert_eq!(field.map_or(0, |field| field.value), u64::from(expected), "{names:?}");
        }
    }
    assert_eq!(modes.len(), 19 + ["reserved", "illegal"].len());
}

#[test]
fn every_pattern_matches_the_basisu_crate() {
    let mut seen = BTreeSet::new();
    for bytes in seeded_blocks(300) {
        let Block::Blended(block) = unpack(&bytes, |_, _| {}) else { continue };
        let theirs = unpack_to_block(&bytes, false, false).unwrap();
        assert_eq!(i32::from(block.pattern.astc_seed), theirs.astc.partition_seed);
        let expected = unpack_uastc(&bytes, false).unwrap().map(|t| [t.r(), t.g(), t.b(), t.a()]);
        assert_eq!(std::array::from_fn(|texel| block.texel(texel)), expected);
        if matches!(block.mode.number, 2 | 3 | 7) {
            seen.insert((block.mode.number, theirs.common_pattern));
        }
    }
    assert_eq!(seen.len(), 30 + 11 + 19);
}

#[test]
fn a_class_agrees_with_the_explanation() {
    for bytes in seeded_blocks(4) {
        let (class, block) = (classify(Format::UASTC, &bytes), explain_uastc(&bytes));
        let ramps = block.planes.first().map_or(&[][..], |plane| &plane.ramps);
        assert_eq!(usize::from(class.partitions), ramps.len().max(1));
        let pairs = ramps.iter().filter_map(|ramp| ramp.endpoints.first_chunk());
        let gaps = pairs.flat_map(|[a, b]| (0..4).map(|i| (a.color[i] - b.color[i]).abs()));
        assert!((class.spread - gaps.fold(0.0, f32::max)).abs() < 1e-6);
    }
}
