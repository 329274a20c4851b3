//! Source images: HDR curves against published values, and readers against other programs'.

use std::path::{Path, PathBuf};

use crate::support::{Arguments, corpus, corpus_lacks, python, temp_dir, texlens};

/// Lossless, by libavif: 2x1 texels of 10 bits, (1023, 512, 0, 1023) and (1, 2, 3, 341).
const TEN_BIT_AVIF: &[u8] = include_bytes!("../fixtures/ten-bit.avif");

fn texels(path: &Path) -> Vec<[f32; 4]> {
    texlens::decode(&texlens::open(path).unwrap().texture, 0).unwrap().texels
}

/// A row of 16-bit greys with BT.2020 primaries, and a gamma that cICP overrides.
fn hdr_png(folder: &Path, transfer: u8, is_full_range: bool, codes: &[u16]) -> PathBuf {
    let path = folder.join("hdr.png");
    let mut encoder =
        png::Encoder::new(std::fs::File::create(&path).unwrap(), codes.len() as u32, 1);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.set_source_gamma(png::ScaledFloat::new(0.15));
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::cICP, &[9, transfer, 0, is_full_range.into()]).unwrap();
    let bytes: Vec<_> = codes.iter().flat_map(|code| code.to_be_bytes()).collect();
    writer.write_image_data(&bytes).unwrap();
    path
}

#[test]
fn hdr_png_puts_reference_white_at_one() {
    let folder = temp_dir();
    // ITU-R BT.2408 has reference white, 203 cd/m², at 58% of PQ and at 75% of HLG.
    for (transfer, is_full_range, codes, peak) in [
        (16, true, [0, 38_055, 65_535], 10_000.0),
        (18, true, [0, 49_151, 65_535], 1000.0),
        (18, false, [16 << 8, 46_144, 235 << 8], 1000.0),
    ] {
        let path = hdr_png(folder.path(), transfer, is_full_range, &codes);
        for (texel, expected) in texels(&path).iter().zip([0.0, 1.0, peak / 203.0]) {
            assert!((texel[1] - expected).abs() <= expected * 0.002, "{transfer}: {texel:?}");
        }
        let info = texlens(&[&"info", &path, &"--json"]).json();
        assert_eq!(info["color_space"], "linear");
        let details = info["details"].to_string();
        assert!(["1.0 is 203 cd/m²", "gAMA", "BT.2020"].iter().all(|text| details.contains(text)));
        assert!(!info["notices"].to_string().contains("as stored"));
    }
}

#[test]
fn other_png_curves_are_reported_and_not_applied() {
    let folder = temp_dir();
    let path = hdr_png(folder.path(), 8, true, &[13_107]);
    assert!((texels(&path)[0][0] - 0.2).abs() < 1e-6);
    let report = texlens(&[&"info", &path]).ok().stdout;
    assert!(report.contains("transfer 8 (linear)") && report.contains("no colour conversion"));
}

#[test]
fn avif_keeps_ten_bits_and_alpha() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/ten-bit.avif");
    let codes = texels(&path).into_iter().map(|texel| texel.map(|v| (v * 1023.0).round() as u32));
    assert_eq!(codes.collect::<Vec<_>>(), [[1023, 512, 0, 1023], [1, 2, 3, 341]]);
}

#[test]
fn damaged_avif_is_an_error_that_names_the_file() {
    let folder = temp_dir();
    let path = folder.path().join("damaged.avif");
    for at in 0..TEN_BIT_AVIF.len() {
        std::fs::write(&path, &TEN_BIT_AVIF[..at]).unwrap();
        assert_eq!(texlens::open(&path).unwrap_err().path(), Some(&*path));
        let mut bytes = TEN_BIT_AVIF.to_vec();
        bytes[at] ^= 0xFF;
        std::fs::write(&path, bytes).unwrap();
        assert!(texlens::open(&path).err().is_none_or(|error| error.path() == Some(&*path)));
    }
}

#[test]
fn tiff_bmp_and_webp_are_known_by_their_content() {
    let folder = temp_dir();
    let image = image::RgbaImage::from_raw(1, 2, vec![255, 0, 0, 255, 0, 0, 255, 51]).unwrap();
    for name in ["tiff", "bmp", "webp"] {
        let path = folder.path().join("image");
        image.save_with_format(&path, image::ImageFormat::from_extension(name).unwrap()).unwrap();
        assert_eq!(texlens(&[&"info", &path, &"--json"]).json()["container"], name);
        assert_eq!(texels(&path), [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.2]]);
    }
}

/// The path and size of each source image in the manifest.
fn corpus_images() -> Vec<(PathBuf, [u32; 2])> {
    let rows = crate::corpus::rows(crate::corpus::SOURCE_IMAGES).into_iter();
    rows.map(|row| {
        (corpus(&row["path"]), ["width", "height"].map(|side| row[side].parse().unwrap()))
    })
    .collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_image_opens_at_its_size_or_is_refused_by_name() {
    if corpus_lacks("sources") {
        return;
    }
    let refusals = [("openexr_11.deep.exr", "Deep OpenEXR")];
    let images = corpus_images();
    assert!(images.len() > 150);
    for (path, mut size) in images {
        let opened = texlens::open(&path);
        if let Some((_, name)) = refusals.iter().find(|(file, _)| path.ends_with(file)) {
            let error = opened.unwrap_err().to_string();
            assert!(error.contains(name) && error.contains("not supported"), "{error}");
            continue;
        }
        // The manifest has this file's size before its quarter turn.
        if path.ends_with("libavif_abc_color_irot_alpha_irot.avif") {
            size.reverse();
        }
        let texture = opened.unwrap().texture;
        assert_eq!([texture.width(), texture.height()], size, "{path:?}");
    }
}

#[test]
#[ignore = "needs the corpus, Pillow, imagecodecs and ImageMagick"]
fn values_agree_with_pillow_and_imagecodecs() {
    if corpus_lacks("sources") {
        return;
    }
    let folder = temp_dir();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sources_oracle.py");
    let mut avifs: Vec<_> = corpus_images().into_iter().map(|(path, _)| path).collect();
    avifs.retain(|path| path.extension().is_some_and(|extension| extension == "avif"));
    let fixed: Arguments = &[&script, &folder.path()];
    let arguments: Vec<_> =
        fixed.iter().copied().chain(avifs.iter().map(|path| path as _)).collect();
    let listing = python(&arguments);
    assert!(listing.lines().count() > 180);
    let failures: Vec<_> = listing.lines().filter_map(|line| check_values(line).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Takes a line that the oracle printed. Above 1, the tolerance is relative.
fn check_values(line: &str) -> Result<(), String> {
    let cells: Vec<_> = line.split('\t').collect();
    let texture = texlens::open(cells[0]).map_err(|error| error.to_string())?.texture;
    let image = texlens::decode(&texture, 0).unwrap();
    let bytes = std::fs::read(cells[1]).unwrap();
    let theirs = bytes.as_chunks().0.iter().map(|value| f32::from_le_bytes(*value));
    let pairs = image.texels.as_flattened().iter().zip(theirs);
    let worst = pairs
        .map(|(ours, theirs)| (ours - theirs).abs() / theirs.max(1.0))
        .max_by(f32::total_cmp)
        .unwrap();
    let size = [image.width, image.height].map(|side| side.to_string());
    if size == cells[2..4] && worst <= cells[4].parse::<f32>().unwrap() + 1e-6 {
        Ok(())
    } else {
        Err(format!("{line}: the size is {size:?} and the worst difference {worst}"))
    }
}

/// ZIP, 8x8. As OpenEXR reads it, Y is 0.5, and 4x4 chroma has RY = column / 4, BY = -row / 4.
const CHROMA_EXR: &[u8] = include_bytes!("../fixtures/luminance-chroma.exr");

#[test]
fn subsampled_exr_chroma_is_interpolated_and_converted() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/luminance-chroma.exr");
    let texels = texels(&path);
    assert_eq!(texels.len(), 64);
    for (at, [red, green, blue, _]) in texels.into_iter().enumerate() {
        let [x, y] = [at % 8, at / 8].map(|place| place.min(6) as f32);
        assert_eq!([red, blue], [0.5 + x / 16.0, 0.5 - y / 16.0]);
        assert!((0.2126 * red + 0.7152 * green + 0.0722 * blue - 0.5).abs() < 0.001);
    }
}

#[test]
fn damaged_subsampled_exr_is_an_error_that_names_the_file() {
    let folder = temp_dir();
    let path = folder.path().join("damaged.exr");
    for at in 0..CHROMA_EXR.len() {
        std::fs::write(&path, &CHROMA_EXR[..at]).unwrap();
        assert_eq!(texlens::open(&path).unwrap_err().path(), Some(&*path));
        let mut bytes = CHROMA_EXR.to_vec();
        bytes[at] ^= 0xFF;
        std::fs::write(&path, bytes).unwrap();
        assert!(texlens::open(&path).err().is_none_or(|error| error.path() == Some(&*path)));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn luminance_chroma_exr_has_the_samples_that_openexr_reads() {
    if corpus_lacks("sources") {
        return;
    }
    let texels = texels(&corpus("images/exr/exrimg_Rec709_YC.exr"));
    for (x, y, expected) in
        [(50, 50, [0.2152, 0.2818, 0.0912]), (300, 200, [0.6992, 0.4425, 0.4824])]
    {
        // These places count chroma samples.
        let texel = texels[2 * (y * 610 + x)];
        assert!(texel.iter().zip(expected).all(|(ours, theirs)| (ours - theirs).abs() < 0.001));
    }
}
