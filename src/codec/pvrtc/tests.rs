use super::grid::Grid;
use super::*;
use crate::codec::{EncodeSettings, Quality};
use crate::error::ErrorKind;
use crate::texture::{Format, Pixels, Rect};

const WITH_ALPHA: [Format; 2] = [Format::PVRTC1_4, Format::PVRTC1_2];

pub(super) fn random_blocks(format: Format, size: [u32; 2]) -> Vec<u8> {
    let grid = Grid::new(format, size);
    let mut state = 1u32;
    let byte = |_| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    };
    (0..grid.columns * grid.rows * 8).map(byte).collect()
}

/// What texture2ddecoder makes of the whole grid.
pub(super) fn independent_decode(format: Format, blocks: &[u8], size: [u32; 2]) -> Pixels {
    let grid = Grid::new(format, size);
    let [width, height] = [grid.columns * grid.block_width, grid.rows * 4];
    let mut texels = vec![0; (width * height) as usize];
    let two_bits = grid.block_width == 8;
    texture2ddecoder::decode_pvrtc(blocks, width as usize, height as usize, &mut texels, two_bits)
        .unwrap();
    let rgba = |texel: u32| {
        let [blue, green, red, alpha] = texel.to_le_bytes();
        [red, green, blue, alpha]
    };
    Pixels::from_bytes(width, height, texels.into_iter().map(rgba).collect())
}

#[test]
fn any_rectangle_of_random_blocks_matches_texture2ddecoder() {
    for format in WITH_ALPHA {
        for size @ [width, height] in [[64, 64], [128, 16], [16, 64], [4, 4], [1, 1], [32, 2]] {
            let blocks = random_blocks(format, size);
            let expected = independent_decode(format, &blocks, size);
            let inner = Rect::new(width / 3, height / 3, width.div_ceil(2), height.div_ceil(2));
            for rect in [Rect::of_size(size), inner, Rect::new(width - 1, height - 1, 1, 1)] {
                let ours = decode(format, &blocks, size, rect);
                assert!(ours.bytes() == expected.region(rect).bytes(), "{format} {size:?}");
            }
        }
    }
}

#[test]
fn opaque_formats_decode_opaque_at_any_size() {
    for format in [Format::PVRTC1_4_RGB, Format::PVRTC1_2_RGB] {
        for size in [[16, 16], [3, 5], [100, 36], [12, 200]] {
            let pixels = decode(format, &random_blocks(format, size), size, Rect::of_size(size));
            assert_eq!([pixels.width, pixels.height], size);
            assert!(pixels.bytes().iter().all(|texel| texel[3] == 255));
        }
    }
}

#[test]
fn packing_undoes_unpacking() {
    for &bytes in random_blocks(Format::PVRTC1_4, [64, 64]).as_chunks().0 {
        for block_width in [4, 8] {
            assert_eq!(block::Block::unpack(bytes, block_width).pack(), bytes);
        }
    }
}

#[test]
fn only_powers_of_two_are_encoded() {
    assert!(check_size([256, 1]).is_ok());
    let error = check_size([768, 512]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
    assert!(error.to_string().contains("not 768x512"), "{error}");
}

fn picture(size: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) -> Pixels {
    let texels = Rect::of_size(size).positions().map(|[x, y]| texel(x, y));
    Pixels::from_bytes(size[0], size[1], texels.collect())
}

fn waves(alpha: impl Fn(u32) -> u8) -> Pixels {
    let wave = |phase: u32| (128.0 + 90.0 * (phase as f32 * 0.098).sin()) as u8;
    picture([64, 32], |x, y| [wave(x), wave(2 * y), wave(x + 2 * y), alpha(x)])
}

fn through_encoder(format: Format, quality: Quality, source: &Pixels) -> Pixels {
    let blocks =
        encode(&EncodeSettings { quality, ..EncodeSettings::new(format) }, source).unwrap();
    let size = [source.width, source.height];
    independent_decode(format, &blocks, size).region(Rect::of_size(size))
}

fn psnr(a: &Pixels, b: &Pixels) -> f32 {
    let (a, b) = (a.floats(), b.floats());
    let squares = a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).powi(2));
    -10.0 * (squares.sum::<f32>() / (4 * a.len()) as f32).log10()
}

#[test]
fn the_encoder_comes_close_and_effort_pays() {
    let source = waves(|x| (x.abs_diff(32) * 7) as u8);
    for format in WITH_ALPHA {
        let [fast, balanced, best] =
            Quality::ALL.map(|quality| psnr(&source, &through_encoder(format, quality, &source)));
        assert!(fast > 28.0 && balanced > fast && best > fast, "{format} {fast} {balanced} {best}");
    }
}

#[test]
fn opaque_sources_and_opaque_formats_store_no_transparency() {
    for (formats, alpha) in [(WITH_ALPHA, 255), ([Format::PVRTC1_4_RGB, Format::PVRTC1_2_RGB], 9)] {
        for format in formats {
            let decoded = through_encoder(format, Quality::Fast, &waves(|_| alpha));
            assert!(decoded.bytes().iter().all(|texel| texel[3] == 255), "{format}");
        }
    }
}

#[test]
fn flat_surfaces_keep_their_color_down_to_one_block() {
    for format in WITH_ALPHA {
        for color in [[0; 4], [255; 4], [0, 0, 0, 255], [200, 100, 50, 255]] {
            for size in [[format.block_size()[0], 4], [32, 4], [8, 32]] {
                let decoded =
                    through_encoder(format, Quality::Balanced, &picture(size, |_, _| color));
                let tolerance = if color[0] == 200 { 5 } else { 0 };
                for texel in decoded.bytes().iter() {
                    let is_close = (0..4).all(|c| texel[c].abs_diff(color[c]) <= tolerance);
                    assert!(is_close, "{format} {size:?}: {color:?} became {texel:?}");
                }
            }
        }
    }
}

#[test]
fn the_thread_count_does_not_change_the_bytes() {
    for format in WITH_ALPHA {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| encode(&EncodeSettings::new(format), &waves(|x| x as u8 * 4)).unwrap())
        });
        assert_eq!(one, three);
    }
}
