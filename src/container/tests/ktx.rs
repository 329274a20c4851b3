//! KTX 1.1: our layout against the specification, and other writers' habits.

use super::*;

const CUBE: Shape = Shape { faces: 6, ..FLAT };
const DEPTH: usize = 44;
const ARRAY_ELEMENTS: usize = 48;

fn word(bytes: &[u8], offset: usize) -> usize {
    u32::from_le_bytes(bytes[offset..][..4].try_into().unwrap()) as usize
}

fn first_level(bytes: &[u8]) -> usize {
    64 + word(bytes, 60)
}

/// A BC1 cube whose every `imageSize` counts all six faces.
fn cube_counting_six_faces() -> (Texture, Vec<u8>) {
    let cube = labelled(Format::BC1, CUBE, ColorSpace::Linear);
    let mut bytes = bytes_of(&cube, Container::Ktx, false);
    let mut at = first_level(&bytes);
    for size in [192, 48, 48, 48] {
        bytes = patched(&bytes, &[(at, size)]);
        at += 4 + size as usize;
    }
    (cube, bytes)
}

#[test]
fn levels_hold_layers_then_faces_with_padded_rows() {
    // Shape, numberOfArrayElements, and the images that imageSize counts.
    for (shape, elements, counted) in [(FLAT, 0, 1), (CUBE, 0, 1), (CUBE_ARRAY, 2, 12)] {
        let texture = labelled(Format::RGB8, shape, ColorSpace::Linear);
        let bytes = bytes_of(&texture, Container::Ktx, false);
        let header = [36, 40, DEPTH, ARRAY_ELEMENTS, 52, 56].map(|at| word(&bytes, at));
        assert_eq!(header, [8, 8, 0, elements, shape.faces as usize, 4]);
        let mut at = first_level(&bytes);
        for (level, (side, pitch)) in (0..).zip([(8, 24), (4, 12), (2, 8), (1, 4)]) {
            assert_eq!(word(&bytes, at), side * pitch * counted);
            at += 4;
            for layer in 0..shape.layers {
                for face in 0..shape.faces {
                    let mut row = texture.image(level, layer, face)[..side * 3].to_vec();
                    row.resize(pitch, 0);
                    assert_eq!(bytes[at..][..side * pitch], row.repeat(side));
                    at += side * pitch;
                }
            }
        }
        assert_eq!(at, bytes.len());
    }
}

#[test]
fn a_cube_whose_image_size_counts_six_faces_is_repaired() {
    let (cube, bytes) = cube_counting_six_faces();
    assert_same_texels(&read_with_notice(&bytes, "all six faces"), &cube);
}

#[test]
fn an_array_of_one_cube_rightly_counts_six_faces() {
    let (cube, bytes) = cube_counting_six_faces();
    let file = read(&patched(&bytes, &[(ARRAY_ELEMENTS, 1)])).unwrap();
    assert_same_texels(&file.texture, &cube);
    assert!(file.notices.is_empty(), "{:?}", file.notices);
}

#[test]
fn a_depth_of_one_and_one_array_element_add_no_dimension() {
    for shape in [FLAT, CUBE] {
        let texture = labelled(Format::BC1, shape, ColorSpace::Linear);
        let bytes = bytes_of(&texture, Container::Ktx, false);
        let ones = [(DEPTH, 1), (ARRAY_ELEMENTS, 1)];
        for changes in [&ones[..1], &ones[1..], &ones] {
            assert_same_texels(&read(&patched(&bytes, changes)).unwrap().texture, &texture);
        }
    }
}

#[test]
fn big_endian_swaps_each_value_but_never_a_block() {
    // glType, glTypeSize, glFormat, glInternalFormat and glBaseInternalFormat.
    let cases = [
        (Format::RGBA16F, [0x140B, 2, 0x1908, 0x881A, 0x1908], [2, 1, 4, 3, 6, 5, 8, 7]),
        (Format::BC1, [0, 1, 0, 0x83F0, 0x1907], [1, 2, 3, 4, 5, 6, 7, 8]),
    ];
    for (format, codes, stored) in cases {
        let mut bytes = b"\xABKTX 11\xBB\r\n\x1A\n\x04\x03\x02\x01".to_vec();
        let words = codes.into_iter().chain([1, 1, 0, 0, 1, 1, 0, 8]);
        bytes.extend(words.flat_map(u32::to_be_bytes));
        bytes.extend(stored);
        let texture = read(&bytes).unwrap().texture;
        assert_eq!(texture.format(), format);
        assert_eq!(**texture.level(0), [1, 2, 3, 4, 5, 6, 7, 8]);

        let header = HeaderOptions { big_endian: true, ..HeaderOptions::default() };
        let options = WriteOptions { header, ..WriteOptions::default() };
        let ours = crate::container::write(&texture, Container::Ktx, options).unwrap().bytes;
        assert_eq!(ours[..60], bytes[..60]);
        assert!(ours.ends_with(&bytes[64..]));
    }
}
