use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::encode::{encode_etc1s, encode_uastc};
use super::from_streams;
use crate::codec::fit::Block;
use crate::codec::{Decoded, Emphasis, EncodeSettings, Encoder, Label, Quality, Tile};
use crate::error::{Error, ErrorKind};
use crate::texture::{
    BasisChannels, ColorSpace, Format, Pixels, Raster, Rect, Shape, SurfaceId, Texture,
};

const CODECS: [Format; 2] = [Format::ETC1S, Format::UASTC];

fn picture(size: [u32; 2], texel: impl FnMut([u32; 2]) -> [u8; 4]) -> Pixels {
    Pixels::from_bytes(size[0], size[1], Rect::of_size(size).positions().map(texel).collect())
}

fn noise([x, y]: [u32; 2], seed: u32) -> [u8; 4] {
    xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&[x, y, seed])).to_le_bytes()[..4]
        .try_into()
        .unwrap()
}

/// ETC1S blocks must first prove to be what the `basisu` crate reads from their streams.
fn shown(texture: &Texture) -> Vec<[u8; 4]> {
    if let Some(streams) = texture.streams() {
        let (shape, channels) = (texture.shape(), texture.basis_channels().unwrap());
        let read =
            from_streams(Format::ETC1S, shape, texture.color_space, channels, streams.clone());
        let blocks = |texture: &Texture| {
            let slices = [Some(texture), texture.second_slice()].into_iter().flatten();
            slices
                .flat_map(|it| (0..shape.levels).map(|level| it.level(level).clone()))
                .collect::<Vec<_>>()
        };
        assert!(blocks(texture) == blocks(&read.unwrap()));
    }
    Decoded::shown(texture, SurfaceId::default()).read_all().bytes().into_owned()
}

fn encoder(
    pixels: &Pixels,
    space: ColorSpace,
    settings: EncodeSettings,
    emphasis: Emphasis,
) -> Encoder {
    let source = Texture::from_pixels(pixels, space).unwrap();
    Encoder::labelled(&source, settings, Label { emphasis, ..Label::default() }).unwrap()
}

/// Decoded by the `basisu` crate.
fn round_trip(pixels: &Pixels, format: Format, quality: Quality) -> Vec<[u8; 4]> {
    let settings = EncodeSettings { quality, ..EncodeSettings::new(format) };
    shown(&encoder(pixels, ColorSpace::Linear, settings, Emphasis::default()).encode_all().unwrap())
}

fn largest_miss(wanted: &Pixels, got: &[[u8; 4]]) -> u8 {
    let wanted = wanted.bytes();
    wanted.as_flattened().iter().zip(got.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

fn squared_error(wanted: &Pixels, got: &[[u8; 4]], counts: impl Fn(usize, usize) -> bool) -> f64 {
    let wanted = wanted.bytes();
    let pairs = wanted.as_flattened().iter().zip(got.as_flattened()).enumerate();
    let counted = pairs.filter(|(index, _)| counts(index / 4, index % 4));
    counted.map(|(_, (a, b))| f64::from(a.abs_diff(*b)).powi(2)).sum()
}

fn sizes() -> impl Strategy<Value = [u32; 2]> {
    prop::array::uniform2(prop::sample::select(&[1, 2, 4, 8, 12, 20][..]))
}

fn qualities() -> impl Strategy<Value = Quality> {
    prop::sample::select(&Quality::ALL[..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..Default::default() })]

    /// UASTC has a mode for it. ETC1S has 5 bits a channel, and adds at least 2 to all three.
    #[test]
    fn a_flat_image_stays_flat(color: [u8; 4], size in sizes(), quality in qualities()) {
        let source = picture(size, |_| color);
        prop_assert_eq!(largest_miss(&source, &round_trip(&source, Format::UASTC, quality)), 0);
        let etc1s = round_trip(&source, Format::ETC1S, quality);
        prop_assert!(largest_miss(&source, &etc1s) <= 7, "{:?}", etc1s);
    }

    /// Mode 14 has 8-bit endpoints, so it could hold them exactly.
    #[test]
    fn two_colors_survive_uastc(colors: [[u8; 4]; 2], seed: u32, size in sizes(), quality in qualities()) {
        let source = picture(size, |at| colors[usize::from(noise(at, seed)[0] & 1)]);
        prop_assert!(largest_miss(&source, &round_trip(&source, Format::UASTC, quality)) <= 3);
    }

    #[test]
    fn two_greys_stay_apart_in_etc1s(dark in 0_u8..80, light in 170_u8.., seed: u32, size in sizes()) {
        let grey = |at| if noise(at, seed)[0] & 1 == 0 { dark } else { light };
        let source = picture(size, |at| [grey(at), grey(at), grey(at), 255]);
        let decoded = round_trip(&source, Format::ETC1S, Quality::Balanced);
        for (wanted, got) in source.bytes().iter().zip(decoded) {
            prop_assert_eq!(wanted[0] == dark, got[0].abs_diff(dark) < got[0].abs_diff(light));
        }
    }

    #[test]
    fn noise_comes_out_nearer_than_plain_grey(seed: u32, quality in qualities()) {
        let source = picture([16, 12], |at| noise(at, seed));
        let grey = squared_error(&source, &[[128; 4]; 192], |_, _| true);
        for format in CODECS {
            let error = squared_error(&source, &round_trip(&source, format, quality), |_, _| true);
            prop_assert!(error < 0.65 * grey, "{format}: {}", error / grey);
        }
    }

    #[test]
    fn clear_and_opaque_blocks_stay_so(seed: u32, size in sizes(), quality in qualities()) {
        let source = clear_and_opaque_blocks(size, seed);
        for format in CODECS {
            let decoded = round_trip(&source, format, quality);
            prop_assert_eq!(squared_error(&source, &decoded, |_, channel| channel == 3), 0.0, "{}", format);
        }
    }
}

fn clear_and_opaque_blocks(size: [u32; 2], seed: u32) -> Pixels {
    picture(size, |at| {
        let [red, green, blue, _] = noise(at, seed);
        [red, green, blue, 255 * (noise(at.map(|it| it / 4), seed)[3] & 1)]
    })
}

/// With these texels, the cheapest endpoint for one block's alpha is a step off.
#[test]
fn etc1s_gives_up_no_clear_or_opaque_block_for_its_bits() {
    let source = clear_and_opaque_blocks([8, 1], 3_920_189_221);
    let decoded = round_trip(&source, Format::ETC1S, Quality::Fast);
    assert_eq!(squared_error(&source, &decoded, |_, channel| channel == 3), 0.0);
}

#[test]
fn etc1s_blocks_match_their_streams_in_every_face_and_mip() {
    let shape = Shape { faces: 6, levels: 3, ..Shape::flat(16, 16) };
    let level = |level: u32| {
        let texels = (shape.level_bytes(Format::RGBA8, level) / 4) as u32;
        (0..texels).flat_map(|texel| noise([texel, level], 0)).collect()
    };
    let levels = (0..shape.levels).map(level).collect();
    let cube = Texture::new(Format::RGBA8, shape, ColorSpace::Linear, levels).unwrap();
    let encoder = Encoder::labelled(&cube, EncodeSettings::new(Format::ETC1S), Label::default());
    let texture = encoder.unwrap().encode_all().unwrap();
    assert!(texture.second_slice().is_some());
    assert_eq!(shown(&texture).len(), 16 * 16);
}

fn encoded_with(
    format: Format,
    source: &Pixels,
    weigh: impl Fn(&mut Block) + Sync,
) -> Vec<[u8; 4]> {
    let (settings, channels) = (EncodeSettings::new(format), BasisChannels::Rgb);
    let encoder = encoder(source, ColorSpace::Linear, settings, Emphasis::default());
    let mut texture = encoder.blank_texture().unwrap();
    let read = |tile: Tile| {
        let mut blocks = Emphasis::default().blocks(&source.region(tile.rect), tile, true);
        blocks.iter_mut().for_each(&weigh);
        blocks
    };
    if format == Format::ETC1S {
        return shown(
            &encode_etc1s(texture.shape(), &read, &settings, channels, &texture, &|_| Ok(()))
                .unwrap(),
        );
    }
    for tile in encoder.tiles() {
        tile.store(
            &encode_uastc(&settings, channels, read(tile), tile.rect.width as usize / 4, false),
            &mut texture,
        );
    }
    shown(&texture)
}

fn opaque_noise() -> Pixels {
    picture([32, 32], |at| (u32::from_le_bytes(noise(at, 0)) | 0xff << 24).to_le_bytes())
}

#[test]
fn error_moves_to_the_texels_and_channels_that_count_least() {
    let source = opaque_noise();
    for format in CODECS {
        let even = encoded_with(format, &source, |_| ());
        let first_rows = encoded_with(format, &source, |block| block.texel_weights[4..].fill(0.01));
        let red = encoded_with(format, &source, |block| block.channel_weights[1..3].fill(0.01));
        let share = |got: &[[u8; 4]], counts: fn(usize, usize) -> bool| {
            squared_error(&source, got, counts) / squared_error(&source, &even, counts)
        };
        let shares = [
            share(&first_rows, |texel, _| texel / 32 % 4 == 0),
            share(&red, |_, channel| channel == 0),
        ];
        assert!(shares[0] < 0.85 && shares[1] < 0.5, "{format}: {shares:?}");
    }
}

#[test]
fn a_normal_map_gets_less_angle_than_the_same_texels_as_color() {
    let direction = |texel: [u8; 4]| {
        let parts = [0, 1, 2].map(|it| f64::from(texel[it]) / 127.5 - 1.0);
        parts.map(|part| part / parts.iter().map(|it| it * it).sum::<f64>().sqrt())
    };
    let source = picture([64, 64], |at| {
        // Of uneven length, as in a mip that is not renormalised.
        let [x, y, z, _] = noise(at, 1).map(|value| value / 4);
        [x + 96, y + 96, z + 190, 255]
    });
    for format in CODECS {
        let [plain, weighted] = [false, true].map(|is_direction| {
            let emphasis = Emphasis { is_direction, ..Emphasis::default() };
            let encoder =
                encoder(&source, ColorSpace::Linear, EncodeSettings::new(format), emphasis);
            let angle = |(a, b): (&[u8; 4], [u8; 4])| {
                direction(*a)
                    .iter()
                    .zip(direction(b))
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
                    .min(1.0)
                    .acos()
            };
            source.bytes().iter().zip(shown(&encoder.encode_all().unwrap())).map(angle).sum::<f64>()
        });
        assert!(weighted < plain, "{format}: {weighted} against {plain}");
    }
}

/// Five bits hold 57 and 66, and nothing between.
#[test]
fn etc1s_keeps_the_mean_hue_of_an_even_area() {
    let source = picture([64, 64], |at| {
        let grain = noise(at, 2)[0] % 5;
        [59 + grain, 47 + grain, 35 + grain, 255]
    });
    let settings = EncodeSettings::new(Format::ETC1S);
    let decoded = shown(
        &encoder(&source, ColorSpace::Srgb, settings, Emphasis::default()).encode_all().unwrap(),
    );
    for (channel, wanted) in [(0, 12.0), (2, -12.0)] {
        let above_green = |texel: &[u8; 4]| f64::from(texel[channel]) - f64::from(texel[1]);
        let mean = decoded.iter().map(above_green).sum::<f64>() / 4096.0;
        assert!((mean - wanted).abs() < 1.5, "channel {channel} is {mean} above green");
    }
}

#[test]
fn progress_is_told_often_and_a_refusal_ends_the_work() {
    let source = picture([256, 512], |at| noise(at.map(|it| it / 2), 3));
    for format in CODECS {
        let settings = EncodeSettings { quality: Quality::Fast, ..EncodeSettings::new(format) };
        let encoder = encoder(&source, ColorSpace::Linear, settings, Emphasis::default());
        let shares = parking_lot::Mutex::new(std::collections::BTreeSet::new());
        let note = |done: usize, total: usize| {
            shares.lock().insert(done * 100 / total);
            Ok(())
        };
        encoder.encode_while(note).unwrap();
        let shares = shares.into_inner();
        assert!(shares.len() >= 8 && shares.last() == Some(&100), "{format}: {shares:?}");

        let furthest = AtomicUsize::new(0);
        let refused = encoder.encode_while(|done, total| {
            furthest.fetch_max(done * 100 / total, Ordering::Relaxed);
            if done == 0 { Ok(()) } else { Err(Error::cancelled()) }
        });
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(format == Format::UASTC || furthest.into_inner() < 50);
    }
}
