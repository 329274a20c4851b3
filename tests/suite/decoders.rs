//! `--decoder` and `--exact-565`.

use crate::support::{temp_dir, texlens};

/// A DDS file of one BC1 block, whose texels all take entry 2.
fn dds(colors: [u16; 2]) -> Vec<u8> {
    let mut words = [0u32; 32];
    words[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 4, 4]);
    words[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DXT1")]);
    words[27] = 0x1000;
    let header = words.into_iter().flat_map(u32::to_le_bytes);
    header.chain(colors.into_iter().flat_map(u16::to_le_bytes)).chain([0xAA; 4]).collect()
}

#[test]
fn decode_and_compare_obey_the_decoder() {
    let folder = temp_dir();
    let (file, image) = (folder.path().join("block.dds"), folder.path().join("block.png"));
    let texel = |option: &str| {
        texlens(&[&"decode", &file, &"-o", &image, &option]).ok();
        image::open(&image).unwrap().to_rgb8().get_pixel(0, 0).0
    };
    std::fs::write(&file, dds([3, 3])).unwrap();
    assert_eq!([texel("--decoder=reference"), texel("--exact-565")], [[0, 0, 24], [0, 0, 25]]);

    std::fs::write(&file, dds([0xFFFF, 0])).unwrap();
    assert_eq!(
        [texel("--decoder=nvidia"), texel("--decoder=eighths")],
        [[170, 175, 170], [159; 3]]
    );
    let figures =
        texlens(&[&"compare", &file, &file, &"--decoder=nvidia", &"--metrics=psnr", &"--json"])
            .json();
    assert!((figures["max_error"].as_f64().unwrap() - 5.0).abs() < 1e-3, "{figures}");

    let idle = texlens(&[&"compare", &file, &image, &"--decoder=amd", &"--metrics=psnr"]).ok();
    assert!(idle.stderr.contains("--decoder amd has no effect"), "{idle:?}");
}
