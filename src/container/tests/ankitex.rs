//! ankitex files with several encodings, whose offsets follow from the header alone.

use super::*;
use crate::container::write_payloads;

/// Each encoding has bytes of its own, so that a swap of two with one size shows.
fn encodings(formats: &[Format], side: u32) -> (Vec<Texture>, Vec<u8>) {
    let shape = Shape { levels: 2, ..Shape::flat(side, side) };
    let encoding = |(index, &format): (u32, &Format)| {
        let levels =
            (0..2).map(|level| vec![label(level, index); shape.level_bytes(format, level)]);
        Texture::new(format, shape, ColorSpace::Linear, levels.collect()).unwrap()
    };
    let textures: Vec<_> = (0..).zip(formats).map(encoding).collect();
    let bytes = write_payloads(&textures, WriteOptions::default()).unwrap().bytes;
    (textures, bytes)
}

/// `header` is from the width to the ASTC block; `starts` has each level's offset and the end.
#[track_caller]
fn assert_layout(bytes: &[u8], header: [u32; 10], payloads: &[(&str, &Texture)], starts: &[usize]) {
    assert_eq!(&bytes[..8], b"ANKITEX1");
    assert_eq!(bytes[8..48], *header.map(u32::to_le_bytes).as_flattened());
    assert_eq!(Some(&bytes.len()), starts.last());
    let file = read(bytes).unwrap();
    assert_eq!(file.payloads.len(), payloads.len());
    for (index, (name, texture)) in payloads.iter().enumerate() {
        for level in 0..2 {
            let at = index * 2 + level;
            assert_eq!(bytes[starts[at]..starts[at + 1]], **texture.level(level as u32));
        }
        assert_same_texels(file.payload(Some(name)).unwrap(), texture);
    }
}

#[test]
fn raw_s3tc_and_etc_are_stored_in_that_order() {
    let (given, bytes) = encodings(&[Format::ETC2, Format::RGB8, Format::BC1], 8);
    let payloads = [("raw", &given[1]), ("s3tc", &given[2]), ("etc", &given[0])];
    let starts = [128, 320, 368, 400, 408, 440, 448];
    assert_layout(&bytes, [8, 8, 1, 1, 1, 7, 0, 2, 0, 0], &payloads, &starts);
}

#[test]
fn astc_follows_s3tc_and_states_its_block() {
    let (given, bytes) = encodings(&[Format::ASTC_8X8, Format::BC3], 16);
    let payloads = [("s3tc", &given[1]), ("astc", &given[0])];
    assert_layout(&bytes, [16, 16, 1, 1, 2, 10, 0, 2, 8, 8], &payloads, &[128, 384, 448, 512, 528]);
}

#[test]
fn a_half_size_etc_segment_costs_only_itself() {
    let (given, bytes) = encodings(&[Format::BC3, Format::ETC2A], 8);
    let file = read(&bytes[..128 + 80 + 40]).unwrap();
    assert_same_texels(file.payload(Some("s3tc")).unwrap(), &given[0]);
    assert!(file.payload(Some("etc")).unwrap_err().to_string().contains("half its size"));
}
