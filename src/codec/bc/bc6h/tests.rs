use half::f16;

use super::target::WHOLE;
use super::*;

fn bcdec(block: [u8; 16], is_signed: bool) -> Block<[f32; 3]> {
    let mut halves = [[0; 3]; 16];
    bcdec_rs::bc6h_half(&block, halves.as_flattened_mut(), 12, is_signed);
    halves.map(|texel| texel.map(|bits| f16::from_bits(bits).to_f32()))
}

fn round_trip(block: Block<[f32; 4]>, is_signed: bool, quality: Quality) -> Block<[f32; 3]> {
    bcdec(encode(&[block], is_signed, Effort::of(quality))[0], is_signed)
}

/// Lane by lane: the block with these levels that is nearest to `blocks`, and its error.
fn measured(
    blocks: &[Block<[f32; 4]>; LANES],
    is_signed: bool,
    number: usize,
    partitions: [u32; LANES],
    levels: &[[[f32; LANES]; 3]; 4],
) -> [([u8; 16], f32); LANES] {
    vectorized!(simd => {
        let target = Target::new(simd, blocks.each_ref(), is_signed, Measure::Values);
        let regions = Regions::of(u32x16::load_array(simd, partitions));
        let levels = levels.map(|end| end.map(|channel| Lanes::load_array(simd, channel)));
        let precision = Precision::of(simd, number, is_signed);
        let candidate = Candidate::new(&target, &regions, &precision, levels);
        std::array::from_fn(|lane| (pack::pack(&candidate, lane), candidate.error[lane]))
    })
}

#[test]
fn bcdec_finds_the_predicted_error_in_every_mode_and_partition() {
    let mut state = 7u32;
    let mut random = |bits: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state as i32 >> (32 - bits)) as f32
    };
    for (number, mode) in MODES.iter().enumerate() {
        for (is_signed, first) in [(false, 0), (false, 16), (true, 0), (true, 16)] {
            let partitions =
                std::array::from_fn(
                    |lane| if mode.regions == 1 { WHOLE } else { first + lane as u32 },
                );
            let middle = if is_signed { 0.0 } else { (1 << (mode.endpoint_bits - 1)) as f32 };
            let base =
                [[(); LANES]; 3].map(|lanes| lanes.map(|()| middle + random(mode.endpoint_bits)));
            let reach = mode.delta_bits.map_or(mode.endpoint_bits, |bits| bits[0] + 1);
            let levels =
                [base; 4].map(|end| end.map(|lanes| lanes.map(|level| level + random(reach))));
            let noise =
                [[(); 16]; LANES].map(|block| block.map(|()| [(); 4].map(|()| random(6).exp2())));
            let mut blocks =
                measured(&noise, is_signed, number, partitions, &levels).map(|it| it.0);
            // The last three bytes are all indices, which now take every value.
            blocks.iter_mut().for_each(|block| block[13..].fill_with(|| random(8) as i8 as u8));
            // Whatever bcdec reads must be exactly on the palette that the search assumes.
            let decoded = blocks.map(|block| bcdec(block, is_signed));
            let sources = decoded.map(|block| block.map(|[r, g, b]| [r, g, b, 1.0]));
            let again = measured(&sources, is_signed, number, partitions, &levels);
            for ((block, error), decoded) in again.into_iter().zip(decoded) {
                assert_eq!(error, 0.0, "mode {:05b}, signed: {is_signed}", mode.code);
                assert_eq!(bcdec(block, is_signed), decoded);
            }
        }
    }
}

#[test]
fn a_sun_keeps_its_light() {
    for (place, quality) in (0..16).zip(Quality::ALL.into_iter().cycle()) {
        let mut block: Block<_> = std::array::from_fn(|at| {
            [
                9.0 + (at * 5 % 7) as f32 * 6.0,
                4.0 + (at % 3) as f32,
                1.0 + (at % 2) as f32 * 0.3,
                1.0,
            ]
        });
        (block[place], block[place ^ 1]) = ([6500.0, 900.0, 1.2, 1.0], [700.0, 130.0, 1.1, 1.0]);
        for is_signed in [false, true] {
            let decoded = round_trip(block, is_signed, quality);
            let light = decoded.iter().map(|it| it[0]).sum::<f32>();
            let kept =
                [decoded[place][0] / 6500.0, light / block.iter().map(|it| it[0]).sum::<f32>()];
            assert!(
                (kept[0] - 1.0).abs() < 0.3 && (kept[1] - 1.0).abs() < 0.2,
                "{place}: {kept:?}"
            );
        }
    }
}

#[test]
fn a_ramp_through_zero_keeps_its_signs_and_values() {
    for quality in Quality::ALL {
        for start in -32..32 {
            let ramp: Block<f32> = std::array::from_fn(|at| (start + at as i32 % 4) as f32 / 32.0);
            let decoded = round_trip(ramp.map(|value| [value, -value, value, 1.0]), true, quality);
            for (value, got) in ramp.into_iter().zip(decoded) {
                let miss = (got[0] - value).abs().max((got[1] + value).abs());
                assert!(miss < 0.03, "{quality:?}: {value} became {got:?}");
            }
        }
    }
}

#[test]
fn flat_blocks_are_exact_and_special_values_are_clamped() {
    let most = f16::MAX.to_f32();
    let clamped = [(f32::NAN, 0.0), (f32::INFINITY, most), (-f32::INFINITY, -most), (-1e9, -most)];
    for (value, expected) in clamped.into_iter().chain([(-3.0, -3.0), (0.0, 0.0), (0.75, 0.75)]) {
        assert_eq!(round_trip([[value; 4]; 16], true, Quality::Fast), [[expected; 3]; 16]);
    }
}
