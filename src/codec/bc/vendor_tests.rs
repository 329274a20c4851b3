//! Vectors and extremes worked out from the published formulas, apart from this code.

use super::vendor::{self, Step};
use super::{channel, color};
use crate::names::Named;
use crate::texture::DecoderMode;
use crate::texture::Vendor::{self, Amd, Eighths, Intel, Nvidia, Reference};

fn decoder(vendor: Vendor) -> DecoderMode {
    DecoderMode { vendor, ..DecoderMode::default() }
}

/// Entry 2, entry 3 and the midpoint.
fn blends(vendor: Vendor, bits: u32, ends: [i32; 2]) -> [u8; 3] {
    [(1, 3), (2, 3), (1, 2)]
        .map(|(part, parts)| vendor::color(decoder(vendor), bits, ends, Step { part, parts }))
}

fn pairs(count: i32) -> impl Iterator<Item = [i32; 2]> {
    (0..count * count).map(move |pair| [pair / count, pair % count])
}

#[test]
fn colors_match_the_vectors() {
    let vectors = [
        (5, [31, 0], [[170, 85, 127], [170, 85, 128], [171, 84, 128], [170, 85, 127]]),
        (5, [20, 7], [[129, 93, 111], [129, 93, 111], [130, 92, 111], [129, 93, 111]]),
        (6, [63, 0], [[170, 85, 127], [170, 85, 128], [171, 84, 128], [175, 80, 127]]),
        (6, [0, 63], [[85, 170, 127], [85, 170, 128], [84, 171, 128], [80, 175, 128]]),
        (6, [20, 7], [[63, 45, 54], [63, 46, 55], [64, 45, 55], [64, 45, 54]]),
    ];
    for (bits, ends, expected) in vectors {
        assert_eq!(
            [Reference, Intel, Amd, Nvidia].map(|vendor| blends(vendor, bits, ends)),
            expected
        );
    }
    assert_eq!(blends(Nvidia, 6, [32, 1])[1], 43, "a quarter of the difference is truncated");
    assert_eq!(blends(Eighths, 6, [63, 0]), [159, 95, 127]);
}

#[test]
fn only_nvidia_tints_a_grey_ramp() {
    for vendor in Vendor::all() {
        let palette = color::palette([0xFFFF, 0], color::Fallback::Black, decoder(vendor));
        if vendor == Nvidia {
            assert_eq!(palette[2..], [[170, 175, 170, 255], [85, 80, 85, 255]]);
        } else {
            assert!(palette.iter().all(|[red, green, blue, _]| red == green && green == blue));
        }
    }
}

#[test]
fn colors_stray_from_the_reference_as_far_and_as_often_as_published() {
    for (vendor, thirds, midpoint, counts) in [
        (Intel, [1, 1], 1, [320, 1365]),
        (Amd, [2, 2], 1, [514, 2044]),
        (Nvidia, [1, 6], 1, [320, 3319]),
    ] {
        let misses = [5, 6].map(|bits| {
            let miss = |ends| {
                let (ours, reference) = (blends(vendor, bits, ends), blends(Reference, bits, ends));
                [0, 1, 2].map(|entry| ours[entry].abs_diff(reference[entry]))
            };
            pairs(1 << bits).map(miss).collect::<Vec<_>>()
        });
        let misses = misses.each_ref();
        assert_eq!(
            misses.map(|all| all.iter().map(|miss| miss[0].max(miss[1])).max().unwrap()),
            thirds
        );
        assert_eq!(misses.into_iter().flatten().map(|miss| miss[2]).max(), Some(midpoint));
        assert_eq!(misses.map(|all| all.iter().filter(|miss| miss[0] > 0).count()), counts);
    }
}

#[test]
fn exact_565_rounds_to_nearest() {
    let exact = DecoderMode { exact_565: true, ..DecoderMode::default() };
    for (bits, most) in [(5, 31), (6, 63)] {
        for value in 0..=most {
            let nearest = (f64::from(value) * 255.0 / f64::from(most)).round() as i32;
            assert_eq!(vendor::expand(exact, bits, value), nearest);
        }
    }
    assert_eq!([decoder(Reference), exact].map(|decoder| vendor::expand(decoder, 5, 3)), [24, 25]);
}

#[test]
fn bc4_matches_the_vectors() {
    let vectors: [(Vendor, [u8; 2], &[f32]); 7] = [
        (Reference, [0, 255], &[51.0, 102.0, 153.0, 204.0]),
        (Intel, [0, 255], &[51.0, 102.0, 153.0, 204.0]),
        (Amd, [0, 255], &[51.80, 103.59, 151.41, 203.20]),
        (Nvidia, [0, 255], &[47.63, 95.25, 159.75, 207.37]),
        (Reference, [255, 0], &[218.57, 182.14, 145.71, 109.29, 72.86, 36.43]),
        (Amd, [255, 0], &[219.14, 183.28, 147.42, 107.58, 71.72, 35.86]),
        (Nvidia, [255, 0], &[219.28, 183.56, 142.88, 112.12, 71.44, 35.72]),
    ];
    for (vendor, ends, expected) in vectors {
        for (got, wanted) in channel::palette(ends, false, vendor)[2..].iter().zip(expected) {
            assert!((got * 255.0 - wanted).abs() < 0.0051, "{vendor:?}: {got} for {wanted}");
        }
    }
}

#[test]
fn bc4_strays_from_the_ideal_as_far_as_published() {
    for (vendor, expected, within) in
        [(Intel, [0.006, 0.006], 0.0005), (Amd, [1.71, 1.59], 0.005), (Nvidia, [2.83, 6.75], 0.005)]
    {
        let mut worst = [0f32; 2];
        for ends in pairs(256) {
            let [ours, ideal] = [vendor, Reference]
                .map(|vendor| channel::palette(ends.map(|end| end as u8), false, vendor));
            let worst = &mut worst[usize::from(ends[0] <= ends[1])];
            *worst = (0..8)
                .map(|entry| (ours[entry] - ideal[entry]).abs() * 255.0)
                .fold(*worst, f32::max);
        }
        assert!(
            (0..2).all(|mode| (worst[mode] - expected[mode]).abs() < within),
            "{vendor:?} {worst:?}"
        );
    }
}

#[test]
fn signed_bc4_is_within_direct3d_s_tolerance_and_exact_at_the_extremes() {
    for vendor in Vendor::all() {
        assert_eq!(channel::palette([127, 0x80], true, vendor)[..2], [1.0, 0.0]);
        assert_eq!(
            channel::palette([0, 0], true, vendor),
            [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.0, 1.0]
        );
        for ends in pairs(256).step_by(37) {
            let [ours, ideal] = [vendor, Reference]
                .map(|vendor| channel::palette(ends.map(|end| end as u8), true, vendor));
            let tolerance = 1.0 / 32_767.0 + 0.03 * (ideal[0] - ideal[1]).abs();
            assert!(
                (0..8).all(|entry| (ours[entry] - ideal[entry]).abs() < tolerance),
                "{vendor:?} {ends:?}"
            );
        }
    }
}

#[test]
fn bc3_alpha_follows_each_vendor_s_weights() {
    let vectors = [
        (Intel, [218, 182, 145, 110, 73, 37], [51, 102, 153, 204]),
        (Amd, [219, 183, 147, 108, 72, 36], [52, 104, 151, 203]),
        (Nvidia, [219, 183, 144, 111, 72, 36], [48, 96, 159, 207]),
    ];
    for (vendor, sevenths, fifths) in vectors {
        assert_eq!(channel::alpha_palette([255, 0], vendor)[2..], sevenths, "{vendor:?}");
        assert_eq!(channel::alpha_palette([0, 255], vendor)[2..6], fifths, "{vendor:?}");
        for [first, second] in pairs(256).step_by(37) {
            let ends = [first as u8, second as u8];
            assert_eq!(channel::alpha_palette(ends, vendor)[..2], ends);
        }
    }
}
