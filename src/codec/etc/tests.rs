use std::array::from_fn;

use ctt_intel_texture_compressor as intel;

use super::color::{ColorBlock, Mode};
use super::eac::{EacBlock, Precision};
use super::search::{Modes, search_channel, search_color};
use super::{Block, decode, encode};
use crate::codec::{EncodeSettings, Quality};
use crate::corpus_folder::{corpus, corpus_lacks};
use crate::texture::{Etc, Format, Number, Pixels, Scheme};

pub(super) fn random_words(count: usize) -> impl Iterator<Item = [u8; 8]> {
    let mut state = 1_u64;
    let mut byte = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    };
    (0..count).map(move |_| from_fn(|_| byte()))
}

fn round_trip(format: Format, quality: Quality, pixels: &Pixels) -> Pixels {
    let Scheme::Etc(kind) = format.scheme() else { panic!("{format} is not ETC") };
    let blocks = encode(kind, &EncodeSettings { quality, ..EncodeSettings::new(format) }, pixels);
    decode(kind, format.number(), &blocks, [pixels.width, pixels.height])
}

fn psnr(a: &Pixels, b: &Pixels, channels: usize) -> f64 {
    let (a, b) = (a.floats(), b.floats());
    let pairs = a.iter().zip(b.iter());
    let squares = pairs.flat_map(|(a, b)| (0..channels).map(|c| f64::from(a[c] - b[c]).powi(2)));
    10.0 * ((a.len() * channels) as f64 / squares.sum::<f64>()).log10()
}

#[test]
fn colors_decode_as_in_texture2ddecoder() {
    for word in random_words(4000) {
        let mut theirs = [0; 16];
        texture2ddecoder::decode_etc2_rgb_block(&word, &mut theirs);
        let theirs = theirs.map(u32::to_le_bytes).map(|[b, g, r, a]| [r, g, b, a]);
        assert_eq!(ColorBlock::unpack(word, false).texels(), theirs, "{word:02x?}");
    }
}

#[test]
fn packing_keeps_every_field() {
    for word in random_words(4000) {
        for punch_through in [false, true] {
            let block = ColorBlock::unpack(word, punch_through);
            assert_eq!(ColorBlock::unpack(block.pack(), punch_through), block);
        }
        assert_eq!(EacBlock::unpack(word).pack(), word);
    }
}

#[test]
fn eac_has_single_steps_and_clamps() {
    let palette = |base, multiplier, precision| {
        EacBlock { base, multiplier, table: 13, indices: [0; 16] }.palette(precision)
    };
    assert_eq!(palette(100, 0, Precision::Unsigned11), [803, 802, 801, 794, 804, 805, 806, 813]);
    assert_eq!(palette(250, 2, Precision::Alpha8), [248, 246, 244, 230, 250, 252, 254, 255]);
    let lowest = [-1023, -1023, -1023, -1023, -1016, -1008, -1000, -944];
    assert_eq!(palette(0x80, 1, Precision::Signed11), lowest);
}

#[test]
fn flat_channels_are_exact() {
    for precision in [Precision::Alpha8, Precision::Unsigned11, Precision::Signed11] {
        let [least, greatest] = precision.range();
        for value in (least..greatest).step_by(7).chain([greatest]) {
            for quality in Quality::ALL {
                let block = search_channel(&[precision.normalize(value); 16], precision, quality);
                assert_eq!(block.values(precision), [value; 16], "{precision:?} {quality:?}");
            }
        }
    }
}

#[test]
fn cut_out_alpha_stays_exact() {
    let alphas: Block<i16> = from_fn(|texel| if texel % 3 == 0 { 255 } else { 0 });
    for quality in Quality::ALL {
        let values = alphas.map(|alpha| Precision::Alpha8.normalize(alpha));
        let block = search_channel(&values, Precision::Alpha8, quality);
        assert_eq!(block.values(Precision::Alpha8), alphas);
    }
}

#[test]
fn the_search_finds_every_mode_and_stores_what_it_found() {
    let mut found = std::collections::HashSet::new();
    for word in random_words(300) {
        for modes in [Modes::Etc1, Modes::Etc2, Modes::PunchThrough] {
            let punch_through = modes == Modes::PunchThrough;
            let texels = ColorBlock::unpack(word, punch_through).texels();
            for quality in Quality::ALL {
                let block = searched(&texels, modes, quality);
                assert_eq!(ColorBlock::unpack(block.pack(), punch_through), block);
                assert_eq!(block.texels().map(|texel| texel[3]), texels.map(|texel| texel[3]));
                let is_etc1 = matches!(block.mode, Mode::Individual(_) | Mode::Differential(_));
                assert!(is_etc1 || modes != Modes::Etc1);
                found.insert(std::mem::discriminant(&block.mode));
            }
        }
    }
    assert_eq!(found.len(), 5);
}

#[test]
fn a_wholly_transparent_block_stays_so() {
    for quality in Quality::ALL {
        let block = searched(&[[200, 10, 90, 127]; 16], Modes::PunchThrough, quality);
        assert_eq!(ColorBlock::unpack(block.pack(), true).texels(), [[0; 4]; 16]);
    }
}

#[test]
fn every_format_keeps_its_channels_apart() {
    let texels = (0..128).map(|i| [200 + i % 16, 90 + i / 16, 20 + i % 16, 255]).collect();
    let pixels = Pixels::from_bytes(16, 8, texels);
    for format in Format::all() {
        let channels = match format.scheme() {
            Scheme::Etc(Etc::R11) => 1,
            Scheme::Etc(Etc::Rg11) => 2,
            Scheme::Etc(_) => 4,
            _ => continue,
        };
        for quality in Quality::ALL {
            let psnr = psnr(&pixels, &round_trip(format, quality, &pixels), channels);
            assert!(psnr > 36.0, "{format} at {quality:?} gives {psnr} dB");
        }
    }
}

/// The middle 256x256 texels of each photo.
fn kodak_crops() -> [Pixels; 6] {
    ["01", "03", "05", "13", "19", "23"].map(|number| {
        let path = corpus(&format!("sources/albedo/kodim{number}.png"));
        let photo = image::open(path).unwrap();
        let crop = photo.crop_imm(photo.width() / 2 - 128, photo.height() / 2 - 128, 256, 256);
        Pixels::from_bytes(256, 256, crop.into_rgba8().as_chunks().0.to_vec())
    })
}

#[test]
#[ignore = "needs the corpus"]
fn photos_reach_the_quality_floors() {
    if corpus_lacks("sources") {
        return;
    }
    let crops = kodak_crops();
    let mut best_lead = 0.0;
    for crop in &crops {
        let ours =
            |format, quality, channels| psnr(crop, &round_trip(format, quality, crop), channels);
        let texels = crop.bytes();
        let surface = intel::Surface::new(texels.as_flattened(), 256, 256, 256 * 4);
        let blocks = intel::etc1::compress_blocks(&intel::etc1::slow_settings(), &surface);
        let intel = psnr(crop, &decode(Etc::Original, Number::Unorm, &blocks, [256; 2]), 3);
        let [fast, balanced, best] = Quality::ALL.map(|quality| ours(Format::ETC2, quality, 3));
        let punch_through = ours(Format::ETC2A1, Quality::Balanced, 3);
        let [unsigned, signed] =
            [Format::EAC_RG11, Format::EAC_RG11S].map(|format| ours(format, Quality::Balanced, 2));
        println!(
            "Intel {intel:.2}, ETC2 {fast:.2} {balanced:.2} {best:.2}, \
             1-bit alpha {punch_through:.2}, RG11 {unsigned:.2}, signed {signed:.2}"
        );
        assert!(balanced >= intel && best >= balanced);
        assert!(punch_through >= balanced - 1.0);
        assert!((signed - unsigned).abs() <= 1.0);
        best_lead += (best - intel) / crops.len() as f64;
    }
    assert!(best_lead >= 0.3, "best leads Intel by {best_lead} dB");
}

fn searched(texels: &Block<[u8; 4]>, modes: Modes, quality: Quality) -> ColorBlock {
    crate::simd::vectorized!(simd => search_color(simd, texels, modes, quality))
}
