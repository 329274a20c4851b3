use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::decode;
use crate::codec::explain::tests::{check, input};
use crate::texture::{Atc, Format};

fn texels(kind: Atc, block: &[u8]) -> Vec<[u8; 4]> {
    decode(kind, block, [4, 4]).bytes().into_owned()
}

/// texture2ddecoder takes a quarter of the difference in this mode, so it is no judge of it.
#[test]
fn the_mode_with_black_subtracts_a_quarter_and_stops_at_zero() {
    // Colour 0 is 255, 0, 132 and colour 1 is white. The first row has each index in turn.
    let block = [0x10, 0xFC, 0xFF, 0xFF, 0b11_10_01_00, 0, 0, 0];
    let expected = [[0, 0, 0, 255], [192, 0, 69, 255], [255, 0, 132, 255], [255; 4]];
    assert_eq!(texels(Atc::Rgb, &block)[..4], expected);
}

#[test]
fn explicit_alpha_is_four_bits_a_texel() {
    let mut block = [0; 16];
    block[..2].copy_from_slice(&[0xF0, 0x81]);
    let alphas: Vec<_> = texels(Atc::ExplicitAlpha, &block).iter().map(|texel| texel[3]).collect();
    assert_eq!(alphas[..4], [0, 255, 17, 136]);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn blended_blocks_decode_as_in_texture2ddecoder(mut block: [u8; 16]) {
        block[9] &= 0x7F;
        let mut theirs = [0; 16];
        texture2ddecoder::decode_atc_rgba8_block(&block, &mut theirs);
        let (with_alpha, without) = (texels(Atc::InterpolatedAlpha, &block), texels(Atc::Rgb, &block[8..]));
        for (index, [blue, green, red, alpha]) in theirs.map(u32::to_le_bytes).into_iter().enumerate() {
            prop_assert_eq!(without[index], [red, green, blue, 255]);
            prop_assert_eq!(&with_alpha[index][..3], [red, green, blue]);
            // It truncates alpha's blends, where we round them.
            prop_assert!(with_alpha[index][3].abs_diff(alpha) <= 1);
        }
    }

    #[test]
    fn an_explanation_arrives_at_the_decoded_texels(block: [u8; 16]) {
        for (kind, format) in [(Atc::Rgb, Format::ATC), (Atc::ExplicitAlpha, Format::ATC_EXPLICIT), (Atc::InterpolatedAlpha, Format::ATC_INTERPOLATED)] {
            let block = &block[..format.block_bytes()];
            let explained: Vec<_> = check(&input(format, block)).texels.iter().map(|texel| texel.map(crate::texture::unorm8)).collect();
            prop_assert_eq!(explained, texels(kind, block));
        }
    }
}
