//! Reading and transcoding Basis Universal files that other tools wrote.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{corpus, corpus_lacks, ktx, read_rgba8, temp_dir, texlens};

const CODECS: [&str; 2] = ["etc1s", "uastc"];

/// From `basisu -mipmap` 1.16. The ramps of a W by H image are `255x/W, 255y/H, 90, 255 - 200y/H`.
fn reference_file(picture: &str, codec: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/basis");
    folder.join(format!("{picture}-{codec}.basis"))
}

/// The stored bytes of each level of a KTX2 file.
fn ktx2_levels(path: &Path) -> Vec<Vec<u8>> {
    let bytes = fs::read(path).unwrap();
    ktx2::Reader::new(&bytes).unwrap().levels().map(|level| level.data.to_vec()).collect()
}

fn transcoded(path: &Path, format: &str, folder: &Path) -> PathBuf {
    let output = folder.join("ours.ktx2");
    texlens(&[&"transcode", &path, &"-o", &output, &"--format", &format]).ok();
    output
}

fn shown(path: &Path) -> Vec<[u8; 4]> {
    let folder = temp_dir();
    let output = folder.path().join("shown.png");
    texlens(&[&"decode", &path, &"-o", &output]).ok();
    read_rgba8(&output).texels
}

fn mean_error(ours: &[[u8; 4]], theirs: &[[u8; 4]], channel: usize) -> f32 {
    let errors = ours.iter().zip(theirs).map(|(a, b)| f32::from(a[channel].abs_diff(b[channel])));
    errors.sum::<f32>() / ours.len() as f32
}

#[test]
fn mips_of_100x200_have_the_blocks_of_the_khronos_guide() {
    let folder = temp_dir();
    let path = reference_file("ramps-100x200", "etc1s");
    let levels = ktx2_levels(&transcoded(&path, "bc7", folder.path()));
    let blocks: Vec<_> = levels.iter().map(|level| level.len() / 16).collect();
    assert_eq!(blocks, [25 * 50, 13 * 25, 7 * 13, 3 * 7, 2 * 3, 2, 1, 1]);
}

#[test]
fn every_target_keeps_the_picture() {
    let targets = "astc-4x4 bc1 bc3 bc4 bc5 bc7 etc1 etc2a eac-r11 eac-rg11 pvrtc1-4 pvrtc1-4-rgb \
                   rgba8 rgb565 rgba4444 r8 rg8";
    for format in CODECS {
        let folder = temp_dir();
        let path = reference_file("ramps-32x64", format);
        let source = shown(&path);
        for target in targets.split_whitespace() {
            let error = mean_error(&shown(&transcoded(&path, target, folder.path())), &source, 0);
            // ETC1S gives one-channel targets from its luma, which only suits grey slices.
            let is_luma =
                format == "etc1s" && ["bc4", "bc5", "eac-r11", "eac-rg11"].contains(&target);
            // PVRTC wraps, and so blends the two ends of the ramp.
            let limit = if target.starts_with("pvrtc") { 20.0 } else { 12.0 };
            assert!(is_luma || error < limit, "{format:?} to {target}: {error}");
        }
        let first = shown(&transcoded(&path, "etc1-pair", folder.path()));
        let second = shown(&folder.path().join("ours_alpha.ktx2"));
        let pair: Vec<_> =
            first.iter().zip(second).map(|(a, b)| [a[0], a[1], a[2], b[1]]).collect();
        let limit = if format == "etc1s" { 0.0 } else { 8.0 };
        assert!((0..4).all(|channel| mean_error(&pair, &source, channel) <= limit), "{format:?}");
    }
}

#[test]
fn an_rgb_normal_map_keeps_its_green_in_two_channel_targets() {
    let image = image::RgbaImage::from_fn(32, 32, |x, y| {
        let [x, y] = [x, y].map(|at| at as f32 / 31.0 - 0.5);
        let normal = [x, y, (1.0 - x * x - y * y).sqrt(), 1.0];
        normal.map(|value| (value * 127.5 + 128.0) as u8).into()
    });
    let source: Vec<_> = image.pixels().map(|texel| texel.0).collect();
    for (format, limit) in [("etc1s", 6.0), ("uastc", 3.0)] {
        let folder = temp_dir();
        let path = reference_file("normal", format);
        let output = folder.path().join("two.ktx2");
        for target in ["bc5", "eac-rg11", "rg8"] {
            let report = texlens(&[&"transcode", &path, &"-o", &output, &"-f", &target, &"--json"]);
            let notices = report.json()["notices"].to_string();
            assert!(notices.contains("stock Basis transcoder"), "{target}: {notices}");
            let result = shown(&output);
            let errors = [0, 1].map(|channel| mean_error(&result, &source, channel));
            assert!(errors.iter().all(|error| *error < limit), "{format:?} {target}: {errors:?}");
            assert_eq!(ktx2_levels(&output).len(), 6);
        }
    }
}

#[test]
fn alpha_that_holds_data_is_the_second_channel_as_in_the_stock_transcoder() {
    let folder = temp_dir();
    let path = reference_file("ramps-32x64", "uastc");
    let alpha: Vec<_> = shown(&path).iter().map(|texel| [texel[3]; 4]).collect();
    assert!(mean_error(&shown(&transcoded(&path, "bc5", folder.path())), &alpha, 1) < 1.0);
}

#[test]
fn an_odd_size_opens_with_a_notice_and_has_no_pvrtc() {
    let folder = temp_dir();
    let path = reference_file("ramps-10x6", "uastc");
    let notices = texlens(&[&"info", &path, &"--json"]).json()["notices"].to_string();
    assert!(notices.contains("multiple of 4"), "{notices}");
    let output = folder.path().join("a.ktx2");
    let outcome = texlens(&[&"transcode", &path, &"-o", &output, &"--format", &"pvrtc1-4"]);
    assert!(outcome.code != 0 && outcome.stderr.contains("powers of two"), "{outcome:?}");
}

/// Makes the checksums of a `.basis` file match again, so that damage gets past them.
fn reseal(bytes: &mut [u8]) {
    let checksum = |bytes: &[u8]| {
        let shift = |sum: u16, _| (sum << 1) ^ ((sum >> 15) * 0x1021);
        !bytes.iter().fold(u16::MAX, |sum, byte| (0..8).fold(sum ^ (u16::from(*byte) << 8), shift))
    };
    let data = checksum(&bytes[77..]);
    bytes[12..14].copy_from_slice(&data.to_le_bytes());
    let header = checksum(&bytes[8..77]);
    bytes[6..8].copy_from_slice(&header.to_le_bytes());
}

fn check_mutations(path: &Path, rounds: usize) {
    let (original, folder) = (fs::read(path).unwrap(), temp_dir());
    let [damaged, output] = ["damaged", "out.ktx2"].map(|name| folder.path().join(name));
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let mut refusals = 0;
    for round in 0..rounds {
        let mut bytes = original.clone();
        let reach = if round % 2 == 0 { bytes.len().min(400) } else { bytes.len() };
        for _ in 0..=below(3) {
            bytes[below(reach)] = [0, 255, below(256) as u8][below(3)];
        }
        if original.starts_with(b"sB") {
            reseal(&mut bytes);
        }
        if round % 10 == 0 {
            bytes.truncate(below(bytes.len()));
        }
        fs::write(&damaged, bytes).unwrap();
        let target = ["bc7", "etc2a", "rgba8", "bc3", "bc6h"][round % 5];
        let outcome = texlens(&[&"transcode", &damaged, &"-o", &output, &"--format", &target]);
        assert!(outcome.code == 0 || outcome.stderr.contains("damaged: "), "{outcome:?}");
        refusals += usize::from(outcome.code == 1);
    }
    assert!(refusals > 0, "{path:?}");
    texlens(&[&"info", &path]).ok();
}

#[test]
fn damaged_files_open_or_fail_by_name() {
    for format in CODECS {
        check_mutations(&reference_file("ramps-16x8", format), 150);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn damaged_corpus_files_open_or_fail_by_name() {
    if corpus_lacks("sources") {
        return;
    }
    for (name, rounds) in [
        ("magnum_rgba-video", 100),
        ("cts_rg_reference_basis", 100),
        ("cts_valid_R8G8B8A8_SRGB_2D_UASTC_ZLIB_9", 100),
        ("cts_valid_UASTC_HDR_6x6i_2D", 100),
        ("basisu_base_xuastc_zstd", 10),
    ] {
        check_mutations(&corpus(&format!("containers/ktx2/{name}.ktx2")), rounds);
    }
}

#[test]
#[ignore = "needs the corpus and ktx"]
fn transcodes_are_those_of_ktx() {
    if corpus_lacks("sources") {
        return;
    }
    let color = "astc-4x4:astc bc1:bc1 bc3:bc3 etc1:etc-rgb etc2a:etc-rgba rgba8:rgba8";
    let data = "bc4:bc4 bc5:bc5 eac-r11:eac-r11 eac-rg11:eac-rg11 r8:r8";
    let folder = temp_dir();
    let theirs = folder.path().join("theirs.ktx2");
    let mut differences = Vec::new();
    for (name, targets) in [
        ("cts_rgba-mipmap-reference-basis", [color, ""]),
        ("magnum_rgba-cubemap-array", [color, data]),
        ("magnum_rgba-video", [color, ""]),
        ("magnum_rgba-uastc", [color, "bc7:bc7 bc4:bc4 bc5:bc5 eac-rg11:eac-rg11"]),
        ("cts_rg_reference_basis", [data, ""]),
    ] {
        let path = corpus(&format!("containers/ktx2/{name}.ktx2"));
        for names in targets.into_iter().flat_map(str::split_whitespace) {
            let (format, target) = names.split_once(':').unwrap();
            ktx(&[&"transcode", &"--target", &target, &path, &theirs]);
            if ktx2_levels(&transcoded(&path, format, folder.path())) != ktx2_levels(&theirs) {
                differences.push(format!("{name} to {format}"));
            }
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
#[ignore = "needs the corpus"]
fn two_channels_stay_in_red_and_green() {
    if corpus_lacks("sources") {
        return;
    }
    let folder = temp_dir();
    for name in ["cts_rg_reference_basis", "cts_rg_reference_uastc"] {
        let path = corpus(&format!("containers/ktx2/{name}.ktx2"));
        let source = shown(&path);
        for target in ["bc5", "eac-rg11", "rg8", "bc7", "astc-4x4", "rgba8"] {
            let result = shown(&transcoded(&path, target, folder.path()));
            let errors = [0, 1].map(|channel| mean_error(&result, &source, channel));
            assert!(errors.iter().all(|error| *error < 2.0), "{name} to {target}: {errors:?}");
        }
    }
}
