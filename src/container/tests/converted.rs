//! Formats that are only read, in headers built by hand from their specifications.

use super::*;
use crate::texture::{Packing, PackingRange};

pub(super) const FOUR_CC: u32 = 4;

pub(super) fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub(super) fn code(letters: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*letters)
}

/// `size` ends with the count of levels. `pixel_format` is the flags, FourCC, bit count and masks.
pub(super) fn dds([width, height, levels]: [u32; 3], pixel_format: &[u32], data: &[u8]) -> Vec<u8> {
    let mut header = [0; 32];
    header[..8].copy_from_slice(&[code(b"DDS "), 124, 0xA_1007, height, width, 1, 0, levels]);
    header[19] = 32;
    header[20..][..pixel_format.len()].copy_from_slice(pixel_format);
    [&words(&header), data].concat()
}

fn dx10(width: u32, format: u32, data: &[u8]) -> Vec<u8> {
    dds([width, 1, 1], &[FOUR_CC, code(b"DX10")], &[&words(&[format, 3, 0, 1, 0]), data].concat())
}

/// One texel or block. `codes` are `glType`, `glFormat` and `glInternalFormat`.
fn ktx([data_type, order, internal]: [u32; 3], data: &[u8]) -> Vec<u8> {
    let header = [0x0403_0201, data_type, 1, order, internal, 0, 1, 1, 0, 0, 1, 1, 0];
    let length = data.len() as u32;
    [b"\xABKTX 11\xBB\r\n\x1A\n", &words(&header)[..], &words(&[length]), data].concat()
}

fn pvr(width: u32, format: &[u8; 8], channel_type: u32, metadata: &[u8], data: &[u8]) -> Vec<u8> {
    let header = words(&[0, channel_type, 1, width, 1, 1, 1, 1, metadata.len() as u32]);
    [b"PVR\x03\0\0\0\0", &format[..], &header, metadata, data].concat()
}

/// Entry `n` is `n, 2n, 3n` with an alpha of 200.
fn palette(count: usize) -> Vec<u8> {
    (0..count).flat_map(|n| [n, 2 * n, 3 * n, 200].map(|value| value as u8)).collect()
}

fn rgbm(code: u8, range: f32, texel: [u8; 4]) -> Vec<u8> {
    let entry = [b"PVR\x03", &words(&[8, 4, range.to_bits()])[..]].concat();
    pvr(1, &[code, 0, 0, 0, 0, 0, 0, 0], 0, &entry, &texel)
}

/// One file for each way of converting, for the tests that damage them.
pub(super) fn samples() -> Vec<Vec<u8>> {
    let filler = [0x5A; 96];
    vec![
        dds([3, 3, 2], &[0x20, 0, 8], &[&palette(256), &filler[..]].concat()),
        dds([3, 3, 2], &[0x8, 0, 4], &[&palette(16), &filler[..]].concat()),
        dds([3, 3, 2], &[FOUR_CC, code(b"RGBG")], &filler),
        dds([3, 3, 2], &[FOUR_CC, code(b"AS:5")], &filler),
        dds([3, 3, 2], &[FOUR_CC, code(b"ATCI")], &filler),
        dds([3, 3, 2], &[0x400, 0, 32, 8, 0xFFFF_FF00], &filler),
        dds([3, 3, 2], &[0x8_0001, 0, 32, 0x3FF, 0xF_FC00, 0x3FF0_0000], &filler),
        dx10(3, 4, &filler),
        dx10(3, 22, &filler),
        ktx([0x84FA, 0x84F9, 0x88F0], &filler[..4]),
        ktx([0x1404, 0x8D98, 0x8D83], &filler[..12]),
        pvr(2, b"rg\0\0\x20\x20\0\0", 11, &[], &filler),
        rgbm(53, 6.0, [1, 2, 3, 4]),
    ]
}

#[test]
fn palettes_are_looked_up_in_every_level() {
    let open = |size, pixel_format: &[u32], count, indices: &[u8]| {
        read_with_notice(&dds(size, pixel_format, &[&palette(count), indices].concat()), "colours")
    };
    let p8 = open([2, 1, 2], &[0x20, 0, 8], 256, &[1, 80, 7]);
    assert_eq!(**p8.level(0), [1, 2, 3, 200, 80, 160, 240, 200]);
    assert_eq!(**p8.level(1), [7, 14, 21, 200]);
    assert_eq!(shown_bytes(&open([1, 1, 1], &[0x21, 0, 16], 256, &[5, 9])), [[5, 10, 15, 9]]);
    assert_eq!(shown_bytes(&open([1, 1, 1], &[0x9, 0, 8], 16, &[0x25])), [[5, 10, 15, 34]]);
    // Each row starts on a byte, and the high half comes first.
    let p4 = open([3, 2, 1], &[0x8, 0, 4], 16, &[0x12, 0x30, 0x45, 0xF0]);
    assert_eq!(
        shown_bytes(&p4).iter().map(|texel| texel[0]).collect::<Vec<_>>(),
        [1, 2, 3, 4, 5, 15]
    );
}

#[test]
fn a_palette_without_alpha_is_opaque_and_a_cut_one_is_refused() {
    let bytes = dds([1, 1, 1], &[0x20, 0, 8], &[&[9, 8, 7, 0].repeat(256)[..], &[3]].concat());
    assert_eq!(shown_bytes(&read_with_notice(&bytes, "opaque")), [[9, 8, 7, 255]]);
    assert_eq!(
        read(&bytes[..600]).unwrap_err().to_string(),
        "file: the file ends inside its palette"
    );
}

#[test]
fn ten_bit_masks_are_swapped_unless_the_writer_is_known_to_mean_them() {
    let (low, high, lowest_field) = (0x3FF, 0x3FF0_0000, words(&[0xC000_03FF]));
    let file =
        |red, blue| dds([1, 1, 1], &[0x41, 0, 32, red, 0xF_FC00, blue, 3 << 30], &lowest_field);
    let (red, blue) = ([[255, 0, 0, 255]], [[0, 0, 255, 255]]);
    assert_eq!(shown_bytes(&read_with_notice(&file(high, low), "are swapped")), red);
    assert_eq!(shown_bytes(&read_with_notice(&file(low, high), "are swapped")), blue);
    let from_nvtt = patched(&file(low, high), &[(68, code(b"NVTT"))]);
    assert_eq!(shown_bytes(&read_with_notice(&from_nvtt, "as written")), red);
    let from_release = patched(&file(high, low), &[(8, 0x2_100F)]);
    assert_eq!(shown_bytes(&read_with_notice(&from_release, "as written")), blue);
    for (number, expected) in [(31, red), (35, blue)] {
        let file = read(&dds([1, 1, 1], &[FOUR_CC, number], &lowest_field)).unwrap();
        assert_eq!(shown_bytes(&file.texture), expected);
    }
    let signed = dds([1, 1, 1], &[0x8_0001, 0, 32, high, 0xF_FC00, low], &words(&[0xC008_01FF]));
    assert_eq!(shown(&read_with_notice(&signed, "Signed")), [[1.0, 0.0, 0.5, 1.0]]);
}

#[test]
fn integers_depth_and_typeless_texels_say_how_they_are_shown() {
    let half = 0.5f32.to_bits();
    let cases: [(Vec<u8>, &str, [f32; 4]); 19] = [
        (dx10(1, 30, &[255, 0, 51, 255]), "unsigned integers", [1.0, 0.0, 0.2, 1.0]),
        (dx10(1, 52, &[127, 0x81]), "signed integers", [1.0, 0.0, 0.0, 1.0]),
        (dx10(1, 25, &words(&[0x3FF])), "read as rgb10a2", [1.0, 0.0, 0.0, 0.0]),
        (dx10(1, 42, &words(&[70_000])), "same values", [70_000.0, 0.0, 0.0, 1.0]),
        (dx10(1, 18, &words(&[u32::MAX, 3])), "same values", [-1.0, 3.0, 0.0, 1.0]),
        (dx10(1, 39, &words(&[half])), "typeless", [0.5, 0.0, 0.0, 1.0]),
        (dx10(1, 53, &[255, 255]), "typeless", [1.0, 0.0, 0.0, 1.0]),
        (dx10(1, 45, &words(&[0x12FF_FFFF])), "24-bit depth", [1.0, 0.0, 0.0, 1.0]),
        (dx10(1, 47, &words(&[0x33FF_FFFF])), "stencil", [0.2, 0.0, 0.0, 1.0]),
        (dx10(1, 20, &words(&[half, 7])), "depth alone", [0.5, 0.0, 0.0, 1.0]),
        (dx10(1, 89, &words(&[894 | 384 << 10 | 129 << 20])), "extended", [1.0, 0.0, -0.5, 0.0]),
        (dds([1, 1, 1], &[FOUR_CC, 75], &words(&[0xFFFF_FF00])), "depth", [1.0, 0.0, 0.0, 1.0]),
        (dds([1, 1, 1], &[0x400, 0, 16, 0, 0xFFFF], &[255; 2]), "depth", [1.0, 0.0, 0.0, 1.0]),
        (ktx([0x1401, 0x8D99, 0x8D7C], &[255, 0, 51, 255]), "unsigned", [1.0, 0.0, 0.2, 1.0]),
        (ktx([0x1400, 0x1907, 0x8D8F], &[127, 0x81, 0, 0]), "signed", [1.0, 0.0, 0.5, 1.0]),
        (ktx([0x1404, 0x8D94, 0x8235], &words(&[u32::MAX])), "32-bit", [-1.0, 0.0, 0.0, 1.0]),
        (ktx([0x84FA, 0x84F9, 0x88F0], &words(&[0xFFFF_FF00])), "depth", [1.0, 0.0, 0.0, 1.0]),
        (pvr(1, b"r\0\0\0\x08\0\0\0", 2, &[], &[51]), "unsigned", [0.2, 0.0, 0.0, 1.0]),
        (pvr(1, b"r\0\0\0\x20\0\0\0", 10, &[], &words(&[9])), "32-bit", [9.0, 0.0, 0.0, 1.0]),
    ];
    for (index, (bytes, notice, expected)) in cases.into_iter().enumerate() {
        let texel = shown(&read_with_notice(&bytes, notice))[0];
        let is_near = texel.iter().zip(expected).all(|(ours, value)| (ours - value).abs() < 1e-6);
        assert!(is_near, "case {index} is {texel:?}");
    }
}

#[test]
fn every_dxgi_format_of_whole_texels_opens_at_its_size() {
    let sizes = [(1..=4, 16), (5..=8, 12), (9..=22, 8), (23..=47, 4), (48..=59, 2), (60..=65, 1)];
    for (codes, texel_bytes) in sizes.into_iter().chain([(87..=93, 4)]) {
        for format in codes {
            let file = read(&dx10(3, format, &vec![1; 3 * texel_bytes]));
            let notices = file.unwrap_or_else(|error| panic!("{format}: {error}")).notices;
            assert!(!notices.iter().any(|it| it.contains("ignored")), "{format}: {notices:?}");
        }
    }
}

#[test]
fn shared_red_and_blue_is_read_as_the_dds_crate_reads_it() {
    let data: Vec<u8> = (1..=16).collect();
    let legacy = |letters| dds([3, 2, 1], &[FOUR_CC, code(letters)], &data);
    for bytes in [legacy(b"RGBG"), legacy(b"GRGB"), dx10(7, 68, &data), dx10(7, 69, &data)] {
        let ours = shown_bytes(&read_with_notice(&bytes, "shares its red and blue"));
        assert_eq!(ours, dds_headers::read_by_dds_crate(&bytes));
    }
    let in_pvr = read(&pvr(2, &[20, 0, 0, 0, 0, 0, 0, 0], 0, &[], &data[..4])).unwrap();
    assert_eq!(shown_bytes(&in_pvr.texture), [[1, 2, 3, 255], [1, 4, 3, 255]]);
}

#[test]
fn other_tools_four_ccs_name_their_formats() {
    for (letters, name, swizzle) in [
        (b"BC6H", "bc6h", "rgba"),
        (b"BC7L", "bc7", "rgba"),
        (b"BC7\0", "bc7", "rgba"),
        (b"GXRB", "bc3", "gab1"),
        (b"AS44", "astc-4x4", "rgba"),
        (b"AS:5", "astc-10x5", "rgba"),
        (b"AS<:", "astc-12x10", "rgba"),
        (b"ATC ", "atc", "rgba"),
        (b"ATCA", "atc-explicit", "rgba"),
        (b"ATCE", "atc-explicit", "rgba"),
        (b"ATCI", "atc-interpolated", "rgba"),
    ] {
        let texture = read(&dds([4, 4, 1], &[FOUR_CC, code(letters)], &[0; 16])).unwrap().texture;
        assert_eq!(texture.format().name(), name);
        assert_eq!(texture.presentation.swizzle.to_string(), swizzle);
    }
    let error = read(&dds([4, 4, 1], &[FOUR_CC, code(b"AS77")], &[0; 16])).unwrap_err();
    assert_eq!(error.to_string(), "file: the format with FourCC AS77 is not supported");
}

#[test]
fn every_mip_of_rxgb_takes_red_from_alpha() {
    // Alpha 200 and pure green, in the four blocks of the top level and one of each other.
    let block = [200, 200, 0, 0, 0, 0, 0, 0, 0xE0, 0x07, 0xE0, 0x07, 0, 0, 0, 0];
    let texture = read(&dds([8, 8, 4], &[5, code(b"RXGB")], &block.repeat(7))).unwrap().texture;
    assert_eq!(texture.level_count(), 4);
    for level in 0..4 {
        let pixels = Decoded::shown(&texture, SurfaceId { level, ..Default::default() }).read_all();
        assert!(pixels.bytes().iter().all(|texel| *texel == [200, 255, 0, 255]), "level {level}");
    }
}

#[test]
fn nvidias_flags_and_gimps_marks_are_used() {
    let file = |flags, letters| dds([4, 4, 1], &[FOUR_CC | flags, code(letters)], &[0; 16]);
    assert_eq!(read_with_notice(&file(1 << 30, b"DXT5"), "sRGB").color_space, ColorSpace::Srgb);
    for (letters, rebuilds_z) in [(b"DXT5", true), (b"ATI2", false)] {
        let texture = read(&file(1 << 31, letters)).unwrap().texture;
        assert!(texture.tags.is_normal_map);
        assert_eq!(texture.presentation.rebuild_z, rebuilds_z);
    }
    for (mark, packing) in [(b"YCG1", Packing::Ycocg), (b"YCG2", Packing::YcocgScaled)] {
        let marks = [(32, code(b"GIMP")), (36, code(b"-DDS")), (44, code(mark))];
        let texture = read(&patched(&file(0, b"DXT5"), &marks)).unwrap().texture;
        assert_eq!(texture.presentation.packing, Some(packing));
        let again = read(&bytes_of(&texture, Container::Dds, false)).unwrap().texture;
        assert_eq!(again.presentation, texture.presentation);
    }
}

#[test]
fn ktx_reads_latc_atc_and_a_wrong_packed_type() {
    let [first, second] = [[51, 51, 0, 0, 0, 0, 0, 0], [127, 127, 0, 0, 0, 0, 0, 0]];
    for (internal, data, expected) in [
        (0x8C70, first.to_vec(), [51, 51, 51, 255]),
        (0x8C71, second.to_vec(), [255; 4]),
        (0x8C72, [first, second].concat(), [51, 51, 51, 127]),
        (0x8C73, [second, [0x81; 8]].concat(), [255, 255, 255, 0]),
        (0x8C92, vec![0, 0x7C, 0, 0, 0, 0, 0, 0], [255, 0, 0, 255]),
        (0x8C93, [[3; 8], [0; 8]].concat(), [0, 0, 0, 51]),
        (0x87EE, [second, [0; 8]].concat(), [0, 0, 0, 127]),
    ] {
        let texture = read(&ktx([0, 0, internal], &data)).unwrap().texture;
        assert_eq!(shown_bytes(&texture), [expected], "{internal:#X}");
    }
    let red_of_two = read(&ktx([0x8C3A, 0x1907, 0x8C3A], &words(&[16 << 6]))).unwrap().texture;
    assert_eq!(shown(&red_of_two), [[2.0, 0.0, 0.0, 1.0]]);
}

#[test]
fn pvr_reads_and_keeps_rgbm_and_rgbd_with_their_range() {
    for (number, texel, red) in [(53, [255, 0, 0, 255], 6.5), (54, [255, 0, 0, 2], 3.25)] {
        let texture = read(&rgbm(number, 6.5, texel)).unwrap().texture;
        assert!(texture.is_hdr());
        assert_eq!(shown(&texture), [[red, 0.0, 0.0, 1.0]]);
        assert_eq!(texture.presentation.packing_range, PackingRange::new(6.5));
        assert_eq!(bytes_of(&texture, Container::Pvr, false), rgbm(number, 6.5, texel));
        let lost = crate::container::write(&texture, Container::Ktx2, WriteOptions::default());
        assert!(lost.unwrap().notices[0].contains("up to 6.5"));
    }
    let no_range = read_with_notice(&rgbm(53, f32::NAN, [255; 4]), "8 is assumed");
    assert_eq!(shown(&no_range), [[8.0, 8.0, 8.0, 1.0]]);
}
