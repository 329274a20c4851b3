//! WebP and JPEG: as formats, and as what a model's images become.

use std::fs;

use image::ImageFormat;
use serde_json::{Value, json};

use crate::gltf::{Gltf, mottled, painted};
use crate::optimize::optimize;
use crate::support::{Arguments, Outcome, temp_dir, texlens};

/// With a colour map, a normal map and an occlusion map.
fn model() -> Gltf {
    let mut model = Gltf::colored(mottled([96, 96]));
    let bumps = mottled([96, 96]);
    let normals =
        painted([96, 96], |x, y| [96 + bumps[(y, x)][0] / 4, 96 + bumps[(y, x)][2] / 4, 250, 255]);
    model.material()["normalTexture"] = model.texture(normals);
    model.material()["occlusionTexture"] = model.texture(mottled([96, 96]));
    model
}

fn run(model: &Gltf, flags: Arguments) -> (Outcome, Option<Gltf>) {
    let folder = temp_dir();
    let output = folder.path().join("out.glb");
    let outcome = optimize(&model.save(folder.path(), "in.gltf"), &output, flags);
    (outcome, output.exists().then(|| Gltf::open_glb(&output)))
}

fn optimized(model: &Gltf, flags: Arguments) -> (Value, Gltf) {
    let (outcome, written) = run(model, flags);
    (outcome.json(), written.unwrap())
}

fn media_types(model: &Gltf) -> Vec<&str> {
    model.json["images"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["mimeType"].as_str().unwrap())
        .collect()
}

#[test]
fn webp_is_a_smaller_download_than_ktx2_and_takes_more_memory() {
    let [(ktx2, _), (webp, written)] = ["ktx2", "webp"]
        .map(|format| optimized(&model(), &[&"--format", &format, &"--max-flip", &"0.07"]));
    let number = |report: &Value, key: &str| report[key].as_f64().unwrap();
    assert!(number(&webp, "flip") <= 0.07);
    assert!(
        number(&webp, "download_bytes") < 0.8 * number(&ktx2, "download_bytes"),
        "{webp} {ktx2}"
    );
    let bytes_a_texel = |report: &Value| {
        let image = &report["images"][0];
        number(image, "gpu_bytes") / (number(image, "width") * number(image, "height"))
    };
    assert!(bytes_a_texel(&webp) > 3.0 * bytes_a_texel(&ktx2), "{webp} {ktx2}");
    assert_eq!(
        (&ktx2["transcoder_bytes"], &webp["transcoder_bytes"]),
        (&json!(260_000), &json!(0))
    );
    assert_eq!(written.json["extensionsRequired"], json!(["EXT_texture_webp"]));
    for (texture, image) in
        written.json["textures"].as_array().unwrap().iter().zip(webp["images"].as_array().unwrap())
    {
        let file = written.image(&texture["extensions"]["EXT_texture_webp"]["source"]);
        let width = image::load_from_memory_with_format(file, ImageFormat::WebP).unwrap().width();
        assert_eq!(
            (json!(width), json!(file.len())),
            (image["width"].clone(), image["download_bytes"].clone())
        );
    }
}

#[test]
fn jpeg_needs_no_extension_and_leaves_alpha_to_png() {
    let mut model = model();
    let print = mottled([96, 96]);
    *model.base_color() =
        model.texture(painted([96, 96], |x, y| [print[(x, y)][0], 90, 30, (x + 2 * y) as u8]));
    model.material()["alphaMode"] = "BLEND".into();
    let (_, written) = optimized(&model, &[&"--format", &"jpeg", &"--max-flip", &"0.07"]);
    assert_eq!(media_types(&written)[1..], ["image/jpeg", "image/jpeg", "image/png"]);
    assert_eq!(written.json.get("extensionsUsed"), None);
}

#[test]
fn the_engine_decides_what_a_model_holds() {
    let for_engine =
        |engine: &str| optimized(&model(), &[&"--engine", &engine, &"--max-flip", &"0.07"]).1;
    assert_eq!(media_types(&for_engine("three")), ["image/ktx2"; 3]);
    assert_eq!(media_types(&for_engine("godot")), ["image/webp", "image/ktx2", "image/ktx2"]);
    assert_eq!(media_types(&for_engine("bevy")), ["image/jpeg"; 3]);
    for format in ["ktx2", "webp"] {
        let (outcome, written) = run(&model(), &[&"--engine", &"bevy", &"--format", &format]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains("Bevy does not load") && written.is_none(),
            "{outcome:?}"
        );
    }
    // Godot holds a Basis colour map at four bytes a texel, and a budget counts that.
    let flags: Arguments = &[&"--engine", &"godot", &"--format", &"ktx2", &"--budget", &"12000"];
    let (report, _) = optimized(&Gltf::colored(mottled([96, 96])), flags);
    let [width, height] = ["width", "height"].map(|key| report["images"][0][key].as_u64().unwrap());
    assert!((6000..=12000).contains(&(width * height * 4 * 4 / 3)), "{report}");
}

#[test]
fn the_transcoder_is_paid_for_only_where_memory_needs_it() {
    let print = mottled([128, 128]);
    let model = Gltf::colored(painted([128, 128], |x, y| {
        let grey = print[(x, y)][0];
        [grey, grey, grey, 255]
    }));
    let any = |more: Arguments| {
        let flags: Arguments = &[&"--format", &"any", &"--max-flip", &"0.04"];
        run(&model, &[flags, more].concat())
    };
    let (free, written) = any(&[]);
    let free = free.json();
    assert!(free["transcoder_bytes"] == 0 && media_types(&written.unwrap()) != ["image/ktx2"]);
    // With mips, this holds a picture of 28x28, or Basis Universal at about twice that width.
    let budget = "5000";
    for format in ["webp", "jpeg"] {
        let flags: Arguments =
            &[&"--format", &format, &"--max-flip", &"0.04", &"--budget", &budget];
        assert_eq!(run(&model, flags).0.code, 3, "{format}");
    }
    let tight = any(&[&"--budget", &budget]).0.json();
    assert_eq!(tight["transcoder_bytes"], 260_000, "{tight}");
    assert!(tight["gpu_bytes"].as_u64().unwrap() <= budget.parse().unwrap());
    assert_eq!(any(&[&"--budget", &budget, &"--download", &"200kB"]).0.code, 3);
}

#[test]
fn no_image_gets_both_larger_and_worse() {
    let mut small = Vec::new();
    let colors = image::DynamicImage::from(mottled([96, 96])).into_rgb8();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut small, 8)
        .encode_image(&colors)
        .unwrap();
    let mut model = Gltf::square();
    *model.base_color() = model.texture_at(&crate::gltf::data_uri(&small));
    for format in ["ktx2", "webp", "jpeg"] {
        let (report, written) = optimized(&model, &[&"--format", &format]);
        let file = written.image(&0.into());
        assert!(file == small || file.len() < small.len(), "{format}: {report}");
    }
}

#[test]
fn a_texture_is_encoded_as_webp_or_jpeg_to_a_quality_or_a_size() {
    let folder = temp_dir();
    let source = folder.path().join("wall_albedo.png");
    mottled([96, 80]).save(&source).unwrap();
    let encode = |format: &str, name: &str, more: Arguments| {
        let output = folder.path().join(name);
        let usual: Arguments = &[&"encode", &source, &"--format", &format, &"-o", &output];
        texlens(&[usual, more].concat()).ok();
        (fs::metadata(&output).unwrap().len(), image::open(output).unwrap().into_rgba8())
    };
    assert!(encode("webp-lossless", "a.webp", &[]).1 == mottled([96, 80]));
    for (format, name) in [("webp", "a.webp"), ("jpeg", "a.jpg")] {
        let [low, high] =
            ["30", "95"].map(|quality| encode(format, name, &[&"--image-quality", &quality]).0);
        assert!(2 * low < high, "{format}: {low} and {high}");
        let (bytes, picture) = encode(format, name, &[&"--target-size", &"3000"]);
        assert!(
            (2400..=3000).contains(&bytes) && picture.dimensions() == (96, 80),
            "{format}: {bytes}"
        );
    }
    let before = fs::read(&source).unwrap();
    assert_eq!(texlens(&[&"encode", &source, &"--format", &"png", &"-o", &source]).code, 2);
    texlens(&[&"encode", &folder.path(), &"--format", &"png", &"-o", &folder.path()]);
    assert!(fs::read(&source).unwrap() == before);
}

/// Grey with a little noise in each channel, and a clear corner.
fn noisy_grey(grey: u8) -> image::RgbaImage {
    image::RgbaImage::from_fn(256, 256, |x, y| {
        let noise = (x * 256 + y).wrapping_mul(0x9e37_79b1);
        let noise = (noise ^ noise >> 15).wrapping_mul(0x85eb_ca6b).to_le_bytes();
        let [red, green, blue] = [1, 2, 3].map(|place| grey - 1 + noise[place] % 3);
        [red, green, blue, if x < 8 && y < 8 { 0 } else { 255 }].into()
    })
}

#[test]
fn lossless_webp_below_100_is_smaller_and_keeps_alpha_and_the_colour_under_it() {
    let folder = temp_dir();
    let source = folder.path().join("plaster_albedo.png");
    let original = noisy_grey(200);
    original.save(&source).unwrap();
    let encode = |quality: &str| {
        let output = folder.path().join(format!("{quality}.webp"));
        let format: Arguments = &[&"--format", &"webp-lossless", &"--image-quality", &quality];
        texlens(&[&[&"encode" as _, &source as _, &"-o" as _, &output as _], format].concat()).ok();
        (fs::metadata(&output).unwrap().len(), image::open(output).unwrap().into_rgba8())
    };
    let (exact_bytes, _) = encode("100");
    let (bytes, smoothed) = encode("60");
    assert!(2 * bytes < exact_bytes, "{bytes} and {exact_bytes}");
    for (own, wanted) in smoothed.pixels().zip(original.pixels()) {
        assert_eq!(own[3], wanted[3]);
        assert!((0..3).all(|channel| own[channel].abs_diff(wanted[channel]) <= 3));
    }
}

/// Lossy WebP has 220 levels of brightness, and 209 of 255 lies between two of them.
#[test]
fn a_grey_that_lossy_webp_cannot_hold_still_gets_a_small_file() {
    let mut png = std::io::Cursor::new(Vec::new());
    image::DynamicImage::from(noisy_grey(209))
        .into_rgb8()
        .write_to(&mut png, ImageFormat::Png)
        .unwrap();
    let png = png.into_inner();
    let mut model = Gltf::square();
    *model.base_color() = model.texture_at(&crate::gltf::data_uri(&png));
    let (report, written) = optimized(&model, &[&"--format", &"webp", &"--max-flip", &"0.015"]);
    assert!(4 * written.image(&0.into()).len() < png.len(), "{report}");
}
