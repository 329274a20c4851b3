//! `texlens explain`

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::support::{Outcome, ramp_png, temp_dir, texlens};

fn run(command: &str, paths: &[&dyn AsRef<OsStr>], words: &str) -> Outcome {
    let words: Vec<_> = words.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&command];
    arguments.extend(paths);
    arguments.extend(words.iter().map(|word| word as &dyn AsRef<OsStr>));
    texlens(&arguments)
}

fn encoded(folder: &Path, format: &str) -> PathBuf {
    let (source, file) = (ramp_png(folder, 16, 16), folder.join(format!("{format}.ktx2")));
    run("encode", &[&source, &"-o", &file], &format!("--format {format} --quality fast")).ok();
    file
}

#[test]
fn fields_hold_every_bit_once_and_texels_are_those_that_decode_writes() {
    let folder = temp_dir();
    let png = folder.path().join("decoded.png");
    for format in ["bc1", "bc3", "bc5s", "uastc"] {
        let file = encoded(folder.path(), format);
        let block = run("explain", &[&file], "--json --level 1 --block 1,0").json();
        assert_eq!(block["format"], format);

        let hex = block["bytes"].as_str().unwrap();
        let byte = |index: usize| u64::from_str_radix(&hex[2 * index..][..2], 16).unwrap();
        let mut claimed = Vec::new();
        for field in block["fields"].as_array().unwrap() {
            let bits: Vec<usize> = serde_json::from_value(field["bits"].clone()).unwrap();
            let value =
                bits.iter().rev().fold(0, |sum, bit| sum << 1 | byte(bit / 8) >> (bit % 8) & 1);
            assert_eq!(field["value"], value, "{format} {field}");
            assert!(field["meaning"].is_string());
            claimed.extend(bits);
        }
        claimed.sort_unstable();
        assert!(claimed.into_iter().eq(0..4 * hex.len()), "{format}");

        run("decode", &[&file, &"-o", &png], "--stored --level 1").ok();
        let image = image::open(&png).unwrap().to_rgba8();
        let expected: Vec<_> = (0..16).map(|i| image.get_pixel(4 + i % 4, i / 4).0).collect();
        assert_eq!(block["texels"], json!(expected), "{format}");
    }
}

#[test]
fn the_decoder_changes_texels_but_no_stored_value() {
    let folder = temp_dir();
    let file = encoded(folder.path(), "bc1");
    let [reference, eighths] = ["reference", "eighths"].map(|name| {
        run("explain", &[&file], &format!("--json --block 1,1 --decoder {name}")).json()
    });
    assert_eq!(reference["bytes"], eighths["bytes"]);
    assert_ne!(reference["texels"], eighths["texels"]);
}

#[test]
fn a_source_adds_to_the_figure() {
    let folder = temp_dir();
    let (file, figure) = (encoded(folder.path(), "bc1"), folder.path().join("figure.png"));
    let text = run("explain", &[&file, &"--figure", &figure], "--block 3,2").ok().stdout;
    assert!(text.contains("block 3,2") && text.contains("Texels"), "{text}");
    assert_eq!(image::image_dimensions(&figure).unwrap().0, 1920);
    let plain = std::fs::read(&figure).unwrap();

    let with_source = |side| {
        let source = ramp_png(folder.path(), side, side);
        run("explain", &[&file, &"--figure", &figure, &"--source", &source], "--block 3,2")
    };
    with_source(16).ok();
    assert!(std::fs::read(&figure).unwrap() != plain);
    assert!(with_source(8).stderr.contains("ramp.png: the source is 8x8"));
}

#[test]
fn what_the_file_lacks_is_a_usage_error() {
    let folder = temp_dir();
    let (file, image) = (encoded(folder.path(), "bc1"), folder.path().join("ramp.png"));
    for (file, words, cause) in [
        (&file, "--block 4,0", "the last is 3,3"),
        (&file, "--block 0,0 --level 99", "no level 99"),
        (&file, "--block 0,0 --face 1", "face 1"),
        (&file, "--block 0,0 --payload etc", "no etc payload"),
        (&file, "--block 7", "a column and a row"),
        (&image, "--block 0,0", "no blocks"),
    ] {
        let outcome = run("explain", &[file], words);
        assert!(outcome.code == 2 && outcome.stderr.contains(cause), "{words}: {outcome:?}");
    }
}
