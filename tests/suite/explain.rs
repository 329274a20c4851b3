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

#[test]
fn the_search_ends_at_the_stored_blocks_error_and_draws_as_svg() {
    let folder = temp_dir();
    let source = folder.path().join("bricks_albedo.png");
    let whole =
        image::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples/bricks_albedo.png"));
    let crop = whole.unwrap().crop_imm(300, 30, 24, 24).to_rgb8();
    crop.save(&source).unwrap();
    let [file, png, svg] = ["a.ktx2", "a.png", "a.svg"].map(|name| folder.path().join(name));
    for format in ["bc1", "bc7", "astc-4x4"] {
        run("encode", &[&source, &"-o", &file], &format!("--format {format}")).ok();
        run("decode", &[&file, &"-o", &png], "").ok();
        let decoded = image::open(&png).unwrap().to_rgb8();
        let miss = |i: u32| {
            f64::from(crop[(8 + i % 4, 12 + i / 4 % 4)][i as usize / 16])
                - f64::from(decoded[(8 + i % 4, 12 + i / 4 % 4)][i as usize / 16])
        };
        let expected = ((0..48).map(|i| miss(i).powi(2)).sum::<f64>() / 48.0).sqrt();
        let block = run(
            "explain",
            &[&file, &"--source", &source, &"--figure", &svg],
            "--json --search --block 2,3",
        )
        .json();
        let steps = block["search"].as_array().unwrap();
        assert_eq!((&steps[0]["name"], &block["retraced"]), (&json!("bounding box"), &json!(true)));
        assert!(
            (steps.last().unwrap()["error"].as_f64().unwrap() - expected).abs() < 1e-3,
            "{format}"
        );
        let figure = std::fs::read_to_string(&svg).unwrap();
        assert!(figure.contains("viewBox=\"0 0 1600 900\"") && figure.contains("principal axis"));
    }
    assert_eq!(run("explain", &[&file], "--search --block 0,0").code, 2);
}

#[test]
fn a_coded_field_gives_what_it_stands_for() {
    let folder = temp_dir();
    let path = folder.path().join("a.pkm");
    // Differential ETC1, with a blue of 16 and an offset of 110.
    let file = [&b"PKM 10\0\0\0\x04\0\x04\0\x04\0\x04"[..], &[0x80, 0x80, 0x86, 0x02, 0, 0, 0, 0]]
        .concat();
    std::fs::write(&path, file).unwrap();
    let block = run("explain", &[&path], "--json --block 0,0").json();
    let field = block["fields"].as_array().unwrap().iter().find(|it| it["name"] == "dB").unwrap();
    assert_eq!((&field["value"], &field["reading"]), (&json!(6), &json!("-2")));
}
