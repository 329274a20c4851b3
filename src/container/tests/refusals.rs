//! Source images that are cut, changed or of a kind that is not read.

use std::io::Cursor;
use std::sync::LazyLock;

use image::ImageFormat::{Bmp, Hdr, Jpeg, Png, Tga, Tiff, WebP};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::psd::{RGB, TRANSPARENT, psd};
use super::*;
use crate::container::read_unguarded;

fn encoded(format: image::ImageFormat) -> Vec<u8> {
    let texel = |x, y| [x as u8 * 30, y as u8 * 30, 9].into();
    let image = image::DynamicImage::from(image::RgbImage::from_fn(8, 8, texel));
    let image = if format == Hdr { image.into_rgb32f().into() } else { image };
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

static FILES: LazyLock<Vec<(Container, Vec<u8>)>> = LazyLock::new(|| {
    let written = [Bmp, Hdr, Jpeg, Png, Tga, Tiff, WebP].map(encoded);
    let stored: [&[u8]; 8] = [
        include_bytes!("../../../tests/fixtures/ten-bit.avif"),
        include_bytes!("../../../tests/fixtures/luminance-chroma.exr"),
        include_bytes!("../../../tests/fixtures/sources/palette.tif"),
        include_bytes!("../../../tests/fixtures/sources/subsampled.tif"),
        include_bytes!("../../../tests/fixtures/sources/tiled-planes.tif"),
        include_bytes!("../../../tests/fixtures/sources/rle.psb"),
        include_bytes!("../../../tests/fixtures/sources/cgbi.png"),
        include_bytes!("../../../tests/fixtures/sources/display-p3.png"),
    ];
    let built = [
        psd(RGB, 8, &[&[255, 9], &[204, 9], &[204, 9], &[51, 255]], [&[], &[], TRANSPARENT]),
        super::sources::exr(&[("R", 1.0), ("A", 0.5)], 0),
    ];
    let files = written.into_iter().chain(stored.map(<[u8]>::to_vec)).chain(built);
    files.map(|bytes| (read(&bytes).unwrap().container, bytes)).collect()
});

proptest! {
    #![proptest_config(Config { cases: 6000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_changed_source_opens_or_is_refused_in_plain_words(
        file: Index,
        changes in prop::collection::vec(any::<(Index, u8)>(), 1..4),
    ) {
        let (container, mut bytes) = file.get(&FILES).clone();
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        // Where the reader is ours, a panic is a fault and not merely damage.
        let error = match container {
            Container::Psd | Container::Png | Container::Tiff => read_unguarded(container, &bytes).err(),
            _ => read(&bytes).err(),
        };
        let message = error.map(|error| error.to_string()).unwrap_or_default();
        let has_type_name = message.split(' ').filter(|word| *word != "YCbCr").any(|word| {
            let humps = word.as_bytes().windows(3);
            humps.skip(1).any(|hump| hump[0].is_ascii_lowercase() && hump[1].is_ascii_uppercase() && hump[2].is_ascii_lowercase())
        });
        let is_debug_text = has_type_name && !message.contains("chunk") && !message.contains("type ")
            || ["rror", "{", "invalid:", "`"].iter().any(|sign| message.contains(sign));
        prop_assert!(!is_debug_text, "{message}");
    }
}

#[test]
fn a_cut_source_says_that_it_ends_early() {
    for (container, bytes) in FILES.iter() {
        for length in 40..bytes.len() {
            let Err(error) = read(&bytes[..length]) else { continue };
            let message = error.to_string();
            let says_so = ["ends", "too few"].iter().any(|words| message.contains(words));
            assert!(says_so, "{container:?} cut to {length}: {message}");
        }
    }
}

fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes[at..at + new.len()].copy_from_slice(new);
    bytes
}

#[test]
fn a_kind_that_is_not_read_is_named() {
    let jpeg = |frame: &[u8]| replaced(encoded(Jpeg), b"\xFF\xC0\0\x11\x08", frame);
    let tiff = |tag: u16, value: u16| {
        let entry = |value| [tag, 3, 1, 0, value].map(u16::to_ne_bytes).concat();
        replaced(encoded(Tiff), &entry(0)[..8], &entry(value))
    };
    let exr = |method: u8| {
        let name = b"compression\0\x01\0\0\0";
        replaced(super::sources::exr(&[("Y", 1.0)], 0), name, &[&name[..], &[method]].concat())
    };
    for (bytes, cause) in [
        (jpeg(b"\xFF\xC9"), "arithmetic-coded JPEG"),
        (jpeg(b"\xFF\xC3"), "lossless JPEG"),
        (jpeg(b"\xFF\xC1\0\x11\x0C"), "12-bit JPEG"),
        (tiff(259, 34_925), "TIFF with LZMA compression"),
        (tiff(262, 8), "TIFF with Lab colour"),
        (exr(10), "OpenEXR with HTJ2K compression"),
        (patched(&encoded(Bmp), &[(30, 5)]), "BMP with a PNG inside"),
        (replaced(encoded(Hdr), b"rle_rgbe", b"rle_xyze"), "Radiance HDR in XYZ colour"),
        (replaced(encoded(Hdr), b"-Y 8", b"+Y 8"), "Radiance HDR that is flipped or turned"),
        (psd(9, 8, &[&[0], &[0], &[0]], [&[]; 3]), "a Photoshop file with Lab colour"),
    ] {
        let error = read(&bytes).unwrap_err();
        assert_eq!(error.to_string(), format!("file: {cause} is not supported"));
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }
    let error = read(&patched(&encoded(Png), &[(16, 1 << 24)])).unwrap_err();
    assert!(error.to_string().ends_with("its IHDR chunk fails its checksum"));
}

#[test]
fn a_huge_size_in_a_small_file_is_refused_before_any_memory_is_taken() {
    let file = psd(RGB, 8, &[&[0], &[0], &[0]], [&[]; 3]);
    for (side, kind) in [(30_000_u32, ErrorKind::Malformed), (300_000, ErrorKind::TooLarge)] {
        let huge = patched(&file, &[(14, side.swap_bytes()), (18, side.swap_bytes())]);
        assert_eq!(read(&huge).unwrap_err().kind(), kind);
    }
}
