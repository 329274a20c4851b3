//! `optimize`: its targets, where its bytes go, and the faults that other glTF tools have had.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use image::ImageFormat;
use serde_json::{Value, json};

use crate::gltf::{Gltf, data_uri, encoded, mottled, painted};
use crate::support::{Arguments, Outcome, read_rgba8, temp_dir, texlens};

const BASE_COLOR: &str = "/pbrMetallicRoughness/baseColorTexture";

/// At a size that keeps the tests quick.
pub fn optimize(model: &Path, output: &Path, flags: Arguments) -> Outcome {
    let usual: [&dyn AsRef<OsStr>; 7] =
        [&"optimize", &model, &"-o", &output, &"--pixels", &"128", &"--json"];
    texlens(&[&usual, flags].concat())
}

/// The report and the model, none of whose images is kept for being a small file.
fn optimized(model: &Gltf, flags: Arguments) -> (Value, Gltf) {
    let folder = temp_dir();
    let output = folder.path().join("out.glb");
    let input = model.clone().with_bulky_images().save(folder.path(), "in.gltf");
    let report = optimize(&input, &output, flags).json();
    (report, Gltf::open_glb(&output))
}

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap()
}

fn header(ktx2: &[u8]) -> ktx2::Header {
    ktx2::Reader::new(ktx2).unwrap().header()
}

fn texels(ktx2: &[u8]) -> Vec<[u8; 4]> {
    let folder = temp_dir();
    let (file, picture) = (folder.path().join("a.ktx2"), folder.path().join("a.png"));
    fs::write(&file, ktx2).unwrap();
    texlens(&[&"decode", &file, &"-o", &picture]).ok();
    read_rgba8(&picture).texels
}

#[test]
fn each_kind_of_target_is_met_by_the_file_that_is_written() {
    let folder = temp_dir();
    let (input, output) = (
        Gltf::colored(mottled([128, 128])).save(folder.path(), "in.gltf"),
        folder.path().join("out.glb"),
    );
    let run = |flags: Arguments| {
        let report = optimize(&input, &output, flags).json();
        let measured =
            texlens(&[&"compare", &input, &output, &"--pixels", &"128", &"--json"]).json();
        assert_eq!(
            (&report["flip"], &report["flip_p99"]),
            (&measured["flip"], &measured["flip_p99"])
        );
        assert_eq!(report["download_bytes"], Gltf::open_glb(&output).ktx2(BASE_COLOR).len());
        ["flip", "download_bytes", "gpu_bytes"].map(|key| number(&report, key))
    };
    let (loose, tight) = (run(&[&"--max-flip", &"0.12"]), run(&[&"--max-flip", &"0.06"]));
    assert!(
        loose[0] <= 0.12 && tight[0] <= 0.06 && loose[1] < 0.8 * tight[1],
        "{loose:?} {tight:?}"
    );
    let (small, large) = (run(&[&"--download", &"3000"]), run(&[&"--download", &"8000"]));
    assert!(
        small[1] <= 3000.0 && (6000.0..=8000.0).contains(&large[1]) && large[0] < small[0],
        "{small:?} {large:?}"
    );
    assert!((2500.0..=4096.0).contains(&run(&[&"--budget", &"4KiB"])[2]));
}

#[test]
fn a_target_out_of_reach_exits_3_with_the_nearest_figure_and_writes_nothing() {
    let folder = temp_dir();
    let (input, output) = (
        Gltf::colored(mottled([64, 64])).save(folder.path(), "in.gltf"),
        folder.path().join("out.glb"),
    );
    fs::write(&output, "earlier").unwrap();
    for (flags, nearest) in [
        ("--max-flip 0.0001 --budget 8KiB", "a mean FLIP of 0.0"),
        ("--download 10", "a download of "),
        ("--budget 1", "48 B"),
    ] {
        let flags: Vec<&str> = flags.split(' ').collect();
        let outcome = optimize(&input, &output, &Vec::from_iter(flags.iter().map(|it| it as _)));
        assert_eq!(outcome.code, 3, "{outcome:?}");
        assert!(
            outcome.stderr.contains(&format!("the nearest is {nearest}")),
            "{}",
            outcome.stderr
        );
        assert_eq!(fs::read(&output).unwrap(), b"earlier");
    }
}

#[test]
fn bytes_go_to_the_map_that_shows() {
    let mut model = Gltf::colored(mottled([128, 128]));
    model.material()["occlusionTexture"] = model.texture(mottled([128, 128]));
    model.material()["occlusionTexture"]["strength"] = 0.05.into();
    let (_, written) = optimized(&model, &[&"--download", &"8000"]);
    assert!(written.ktx2(BASE_COLOR).len() > 5 * written.ktx2("/occlusionTexture").len());
}

#[test]
fn unused_texels_and_unread_channels_cost_next_to_nothing() {
    let (detail, other) = (mottled([128, 128]), mottled([256, 256]));
    let bytes = |has_noise: bool| {
        let mut model = Gltf::square();
        model.set_uvs("TEXCOORD_0", [0.0, 0.0], [1.0, 0.5]);
        model.material()["occlusionTexture"] = model.texture(painted([128, 128], |x, y| {
            let ([red, ..], [a, b, c, _]) = (detail[(x, y)].0, other[(2 * y, 2 * x)].0);
            let is_used = !(72..120).contains(&y);
            if has_noise {
                [if is_used { red } else { a }, b, c, a]
            } else {
                [if is_used { red } else { 128 }, 0, 0, 255]
            }
        }));
        number(&optimized(&model, &[&"--max-flip", &"0.02", &"--drop-unused"]).0, "download_bytes")
    };
    let (noisy, clean) = (bytes(true), bytes(false));
    assert!(clean > 1500.0 && noisy < 1.1 * clean, "{noisy} against {clean}");
}

#[test]
fn an_odd_size_is_resampled_to_multiples_of_4_and_never_padded() {
    let stripes =
        painted(
            [681, 45],
            |x, _| if x * 4 / 681 % 2 == 0 { [255, 0, 0, 255] } else { [0, 0, 255, 255] },
        );
    let (_, written) = optimized(&Gltf::colored(stripes), &[&"--max-flip", &"0.03"]);
    let (header, texels) = (header(written.ktx2(BASE_COLOR)), texels(written.ktx2(BASE_COLOR)));
    assert_eq!((header.pixel_width % 4, header.pixel_height % 4), (0, 0));
    let reds = texels[..header.pixel_width as usize].iter().map(|texel| texel[0] > texel[2]);
    let widths: Vec<usize> = Vec::from_iter(reds).chunk_by(PartialEq::eq).map(<[_]>::len).collect();
    assert!(
        widths.len() == 4
            && widths.iter().all(|it| it.abs_diff(header.pixel_width as usize / 4) <= 1),
        "{widths:?}"
    );
}

#[test]
fn tiny_and_constant_images_become_4x4_of_the_same_colour() {
    for size in [[1, 1], [8, 1], [256, 256]] {
        let (_, written) = optimized(&Gltf::colored(painted(size, |_, _| [201, 77, 30, 255])), &[]);
        let texels = texels(written.ktx2(BASE_COLOR));
        assert_eq!(texels, [[201, 77, 30, 255]; 16], "{size:?}");
    }
}

#[test]
fn sixteen_bit_jpeg_and_webp_images_are_encoded() {
    let deep = image::ImageBuffer::from_fn(32, 32, |x, _| {
        image::Rgb([16000 + 1000 * x as u16, 32768, 60000])
    });
    let mut model = Gltf::square();
    model.material()["normalTexture"] = model.texture(deep);
    let colors = image::DynamicImage::from(mottled([32, 32])).into_rgb8();
    *model.base_color() = model.texture_at(&data_uri(&encoded(colors.clone(), ImageFormat::Jpeg)));
    model.material()["occlusionTexture"] =
        model.texture_at(&data_uri(&encoded(colors, ImageFormat::WebP)));
    model.json["textures"][2] = json!({ "extensions": { "EXT_texture_webp": { "source": 2 } } });
    (model.json["extensionsUsed"], model.json["extensionsRequired"]) =
        (json!(["EXT_texture_webp"]), json!(["EXT_texture_webp"]));
    let (report, written) = optimized(&model, &[&"--max-flip", &"0.15"]);
    assert_eq!(
        (&report["notices"], &written.json["extensionsRequired"]),
        (&json!([]), &json!(["KHR_texture_basisu"]))
    );
    assert!(
        [BASE_COLOR, "/occlusionTexture"]
            .iter()
            .all(|it| header(written.ktx2(it)).pixel_width >= 4)
    );
    assert!(
        texels(written.ktx2("/normalTexture"))
            .iter()
            .all(|it| it[1].abs_diff(128) < 10 && it[2] > 210)
    );
}

#[test]
fn one_image_as_colour_and_as_data_becomes_two() {
    let mut model = Gltf::colored(mottled([32, 32]));
    model.material()["occlusionTexture"] = model.base_color().clone();
    let (_, written) = optimized(&model, &[]);
    let transfer =
        |pointer| ktx2::Reader::new(written.ktx2(pointer)).unwrap().transfer_function().unwrap();
    assert_eq!(
        [transfer(BASE_COLOR), transfer("/occlusionTexture")],
        [ktx2::TransferFunction::SRGB, ktx2::TransferFunction::Linear]
    );
}

#[test]
fn what_cannot_be_read_or_is_not_basis_is_copied_with_a_notice() {
    let folder = temp_dir();
    let (picture, bc7) = (folder.path().join("a.png"), folder.path().join("a.ktx2"));
    mottled([16, 16]).save(&picture).unwrap();
    texlens(&[&"encode", &picture, &"--format", &"bc7", &"-o", &bc7]).ok();
    for (file, cause) in
        [(b"no image".to_vec(), "cannot be read"), (fs::read(bc7).unwrap(), "not Basis")]
    {
        let mut model = Gltf::colored(mottled([16, 16]));
        model.material()["normalTexture"] = model.texture_at(&data_uri(&file));
        let (input, output) = (model.save(folder.path(), "in.gltf"), folder.path().join("out.glb"));
        let report = optimize(&input, &output, &[&"--max-flip", &"0.2"]).json();
        let written = Gltf::open_glb(&output);
        assert!(report["notices"][0].as_str().unwrap().contains(cause), "{report}");
        assert_eq!(written.image(&1.into()), file);
        // glTF allows only PNG and JPEG as a plain source.
        assert_eq!(written.json["textures"][1].get("source").is_none(), cause == "not Basis");
    }
}

#[test]
fn an_image_that_is_not_shaded_is_held_to_its_own_error() {
    let mut model = Gltf::square();
    let coat = json!({ "clearcoatFactor": 1, "clearcoatTexture": model.texture(painted([64, 64], |x, y| [(x * 4) as u8, (y * 4) as u8, 9, 255])) });
    model.material()["extensions"] = json!({ "KHR_materials_clearcoat": coat });
    let (report, written) = optimized(&model, &[&"--max-flip", &"0.5"]);
    let reason = report["images"][0]["reason"].as_str().unwrap();
    assert!(reason.contains("own error") && reason.contains("clearcoatTexture"), "{reason}");
    assert!(
        header(written.ktx2("/extensions/KHR_materials_clearcoat/clearcoatTexture")).pixel_width
            >= 16
    );
}

#[test]
fn all_but_the_images_is_kept() {
    let folder = temp_dir();
    let padded = [encoded(mottled([16, 16]), ImageFormat::Png), vec![0; 10_000]].concat();
    fs::write(folder.path().join("old wall.png"), padded).unwrap();
    let mut model = Gltf::square();
    *model.base_color() = model.texture_at("old%20wall.png");
    let (times, moves, secret) = (
        model.floats(&[[0.0], [1.0]]),
        model.floats(&[[0.0; 3], [0.1; 3]]),
        model.view(b"unknown bytes"),
    );
    let channel = json!({ "sampler": 0, "target": { "node": 0, "path": "translation" } });
    model.json["animations"] =
        json!([{ "samplers": [{ "input": times, "output": moves }], "channels": [channel] }]);
    model.json["extras"] = json!({ "big": u64::MAX, "tenth": 0.1, "text": "ü" });
    model.json["extensions"] = json!({ "ACME_unknown": { "bufferView": secret }, "KHR_materials_variants": { "variants": [{ "name": "a" }] } });
    model.json["extensionsUsed"] = json!(["ACME_unknown", "KHR_materials_variants"]);
    for list in ["nodes", "materials", "images", "textures"] {
        model.json[list][0]["extras"] = json!([list]);
    }
    let (input, output) = (model.save(folder.path(), "in.gltf"), folder.path().join("out.glb"));
    assert_eq!(optimize(&input, &output, &[]).json()["images"][0]["name"], "old wall.png");
    let written = Gltf::open_glb(&output);
    for key in [
        "accessors",
        "animations",
        "extras",
        "extensions",
        "materials",
        "meshes",
        "nodes",
        "scenes",
    ] {
        assert_eq!(written.json[key], model.json[key], "{key}");
    }
    assert_eq!(
        written.json["extensionsUsed"],
        json!(["ACME_unknown", "KHR_materials_variants", "KHR_texture_basisu"])
    );
    assert!(
        ["images", "textures"].iter().all(|list| written.json[list][0]["extras"] == json!([list]))
    );
    for view in 0..=secret {
        assert_eq!(
            written.bytes_of(&written.json["bufferViews"][view]),
            model.bytes_of(&model.json["bufferViews"][view])
        );
    }
}

#[test]
fn a_gltf_output_has_its_files_beside_it_and_turns_back_into_png() {
    let folder = temp_dir();
    let [small, plain, page] =
        ["small one.gltf", "plain.glb", "report.html"].map(|name| folder.path().join(name));
    let input = Gltf::colored(mottled([64, 64])).save(folder.path(), "in.gltf");
    let report = optimize(&input, &small, &[&"--report", &page]).json();
    let page = fs::read_to_string(page).unwrap();
    assert!(
        page.contains("twice as near")
            && page.contains("128 pixels")
            && page.contains("difference to the picture")
    );
    assert_eq!(page.matches("data:image/png").count(), 6);
    let ktx2 = fs::read(folder.path().join("small one_0.ktx2")).unwrap();
    assert_eq!(report["download_bytes"], ktx2.len());

    optimize(&small, &plain, &[&"--format", &"png"]).ok();
    let written = Gltf::open_glb(&plain);
    assert_eq!(
        (&written.json["textures"], written.json.get("extensionsUsed")),
        (&json!([{ "source": 0 }]), None)
    );
    assert_eq!(
        image::load_from_memory(written.image(&0.into())).unwrap().into_rgba8().as_chunks::<4>().0,
        texels(&ktx2)
    );
}

#[test]
fn the_default_keeps_a_small_mark_that_a_mean_would_forgive() {
    let is_mark = |x: u32, y: u32| (28..36).contains(&x) && (28..36).contains(&y) && x % 4 < 2;
    let marked = painted([64, 64], |x, y| if is_mark(x, y) { [250; 4] } else { [90, 90, 90, 250] });
    let model = Gltf::colored(marked);
    let width = |flags: Arguments| header(optimized(&model, flags).1.ktx2(BASE_COLOR)).pixel_width;
    assert!(width(&[&"--max-flip", &"0.04"]) < 32);
    assert_eq!(width(&[]), 64);
}

#[test]
fn an_image_that_is_drawn_and_also_read_by_an_extension_can_grow_past_its_own_error() {
    // Stripes of 4 levels pass 40 dB at any size, but the picture shows them.
    let mut model = Gltf::colored(painted([64, 64], |x, _| {
        let level = 40 + (x / 4 % 2) as u8 * 4;
        [level, level, level, 255]
    }));
    let sheen = json!({ "sheenColorTexture": { "index": 0 } });
    model.material()["extensions"] = json!({ "KHR_materials_sheen": sheen });
    let (report, written) = optimized(&model, &[&"--download", &"100000"]);
    assert_eq!(report["images"].as_array().unwrap().len(), 1);
    assert!(header(written.ktx2(BASE_COLOR)).pixel_width >= 16, "{report}");
}

#[test]
fn a_flip_that_encodes_can_reach_is_not_met_by_keeping_the_originals() {
    let model = Gltf::colored(mottled([128, 128]));
    let (best, _) = optimized(&model, &[&"--download", &"17KiB"]);
    let asked = number(&best, "flip") * 1.05;
    let (report, _) = optimized(&model, &[&"--max-flip", &asked.to_string()]);
    assert!(number(&report, "download_bytes") < 1.5 * number(&best, "download_bytes"), "{report}");
}
