use super::*;
use crate::texture::Swizzle;

const FLAGS: usize = 8;
const HEIGHT: usize = 12;
const WIDTH: usize = 16;
const LINEAR_SIZE: usize = 20;
const MIP_COUNT: usize = 28;
const PIXEL_FORMAT_SIZE: usize = 76;
const FOUR_CC: usize = 84;
const BIT_COUNT: usize = 88;
const RED_MASK: usize = 92;
const CAPS2: usize = 112;

fn file_of(format: Format, shape: Shape) -> (Texture, Vec<u8>) {
    let texture = labelled(format, shape, ColorSpace::Linear);
    let bytes = bytes_of(&texture, Container::Dds, false);
    (texture, bytes)
}

#[test]
fn another_reader_finds_each_face_and_level() {
    let (_, bytes) = file_of(Format::RGBA8, CUBE_ARRAY);
    let mut decoder = ::dds::Decoder::new(std::io::Cursor::new(bytes)).unwrap();
    for (image, level) in (0..12).flat_map(|image| (0..4).map(move |level| (image, level))) {
        let size = decoder.surface_info().unwrap().size();
        let mut texels = vec![0; (8 >> level) * (8 >> level) * 4];
        let view = ::dds::ImageViewMut::new(&mut texels, size, ::dds::ColorFormat::RGBA_U8);
        decoder.read_surface(view.unwrap()).unwrap();
        assert!(texels.iter().all(|byte| *byte == label(level, image)));
    }
    assert!(decoder.is_done());
}

#[test]
fn sloppy_headers_are_repaired_aloud() {
    let (texture, bytes) = file_of(Format::BC3, FLAT);
    for (change, words) in [
        ((PIXEL_FORMAT_SIZE, 24), "124 and 32 are assumed"),
        ((LINEAR_SIZE, 0), "no linear size"),
        ((FLAGS, 0x8_1007), "lacks its flag"),
        ((MIP_COUNT, 9), "allows only 4"),
    ] {
        assert_same_texels(&read_with_notice(&patched(&bytes, &[change]), words), &texture);
    }
    assert_eq!(read(&patched(&bytes, &[(MIP_COUNT, 0)])).unwrap().texture.level_count(), 1);
}

#[test]
fn complete_levels_are_kept() {
    let (cube, bytes) = file_of(Format::BC3, CUBE_ARRAY);
    let cut = read_with_notice(&bytes[..bytes.len() - 20], "levels 2 to 3 are missing");
    assert_same_texels(&cut, &cube.with_levels(2));

    let short = bytes_of(&cube.with_levels(3), Container::Dds, false);
    let overclaimed = read_with_notice(&patched(&short, &[(MIP_COUNT, 4)]), "level 3 is missing");
    assert_same_texels(&overclaimed, &cube.with_levels(3));
}

#[test]
fn huge_sizes_are_refused() {
    let (_, bytes) = file_of(Format::RGBA8, FLAT);
    let kind = |side| read(&patched(&bytes, &[(WIDTH, side), (HEIGHT, side)])).unwrap_err().kind();
    assert_eq!(kind(32_768), ErrorKind::Malformed);
    assert_eq!(kind(u32::MAX), ErrorKind::TooLarge);
}

#[test]
fn padded_rows_and_partial_cubes_open() {
    let (_, bytes) = file_of(Format::BGRX8, Shape::flat(1, 2));
    let bytes = patched(&bytes, &[(BIT_COUNT, 24)]);
    let padded = [&bytes[..128], &[1, 2, 3, 0, 4, 5, 6, 0]].concat();
    assert_eq!(**read_with_notice(&padded, "padded").level(0), [1, 2, 3, 4, 5, 6]);
    let two_faces = patched(&[&bytes[..128], &[0; 12]].concat(), &[(CAPS2, 0xE00)]);
    assert_eq!(read_with_notice(&two_faces, "only 2 faces").shape().layers, 2);
}

#[test]
fn masks_that_match_no_format_are_widened() {
    let (_, bytes) = file_of(Format::L8, Shape::flat(1, 1));
    let header = patched(&bytes[..128], &[(PIXEL_FORMAT_SIZE + 4, 0x40)]);
    let r3g3b2 = patched(&header, &[(RED_MASK, 0xE0), (RED_MASK + 4, 0x1C), (RED_MASK + 8, 0x3)]);
    let texture = read_with_notice(&[&r3g3b2[..], &[0xE9]].concat(), "widened to rgba8");
    assert_eq!(**texture.level(0), [255, 73, 85, 255]);
}

#[test]
fn bc1_has_alpha_only_if_a_block_uses_it() {
    let (_, bytes) = file_of(Format::BC1, Shape::flat(4, 4));
    let format = |colors, indices| {
        read(&patched(&bytes, &[(128, colors), (132, indices)])).unwrap().texture.format()
    };
    assert_eq!(format(0xFFFF_0000, 0b11_00), Format::BC1A);
    assert_eq!(format(0xFFFF_0000, 0b01_10), Format::BC1);
    assert_eq!(format(0x0000_FFFF, u32::MAX), Format::BC1);
}

#[test]
fn swizzles_and_premultiplied_alpha_are_read_and_kept() {
    let (_, bytes) = file_of(Format::BC3, FLAT);
    for (code, swizzle, premultiplied) in
        [(b"RXGB", "agb1", false), (b"xGxR", "ag01", false), (b"DXT4", "rgba", true)]
    {
        let texture =
            read(&patched(&bytes, &[(FOUR_CC, u32::from_le_bytes(*code))])).unwrap().texture;
        assert_eq!(Some(texture.presentation.swizzle), Swizzle::parse(swizzle));
        assert_eq!(texture.presentation.rebuild_z, swizzle == "ag01");
        assert_eq!(texture.presentation.premultiplied, premultiplied);
        let again = read(&bytes_of(&texture, Container::Dds, false)).unwrap().texture;
        assert_eq!(again.presentation, texture.presentation);
    }
}

#[test]
fn the_dx10_header_is_used_only_where_needed() {
    let four_cc = |format, color_space| {
        bytes_of(&labelled(format, FLAT, color_space), Container::Dds, false)[FOUR_CC..][..4]
            .to_vec()
    };
    assert_eq!(four_cc(Format::BC3, ColorSpace::Linear), b"DXT5");
    assert_eq!(four_cc(Format::BC3, ColorSpace::Srgb), b"DX10");
    assert_eq!(four_cc(Format::BC7, ColorSpace::Linear), b"DX10");
}
