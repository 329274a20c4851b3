//! The window, `encode`, `advise`, `build` and the library agree on bytes, sizes, scores and notices.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use texlens::{
    BuildStatus, ColorSpace, EncodeSettings, ErrorKind, Platform, Preparation, Progress, Role,
    Texture, Trial, Variant,
};

use crate::gltf::{Gltf, mottled};
use crate::optimize::optimize;
use crate::support::{read_rgba8, temp_dir, texlens};
use crate::window;

fn crop(folder: &Path, sample: &str, name: &str, [width, height]: [u32; 2]) -> PathBuf {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples").join(sample);
    image::open(sample).unwrap().crop_imm(96, 96, width, height).save(folder.join(name)).unwrap();
    folder.join(name)
}

/// Notices as the library and the window word them, which is with no flag.
fn strings(list: &Value) -> Vec<String> {
    let notices: Vec<String> = serde_json::from_value(list.clone()).unwrap();
    notices
        .iter()
        .map(|it| it.replace("--fit resize or --fit pad", "resizing or padding"))
        .collect()
}

/// Each of an output's keys is a flag of `encode` with the same name.
fn flags_of_first_output(recipe: &Path) -> Vec<String> {
    let table: toml::Table = fs::read_to_string(recipe).unwrap().parse().unwrap();
    let mut flags = vec!["--json".to_owned()];
    for (key, value) in table["texture"][0]["output"][0].as_table().unwrap() {
        if !["platform", "path", "advised"].contains(&key.as_str()) && !key.starts_with("gate") {
            let value =
                if value.is_bool() { String::new() } else { format!("={value}").replace('"', "") };
            flags.push(format!("--{}{value}", key.replace('_', "-")));
        }
    }
    flags
}

/// Gives the notices, for the caller to see that the case is the one it meant.
fn assert_all_agree(source: &Path, platform: Platform, label: &str) -> Vec<String> {
    let folder = temp_dir();
    let [recipe, encoded, exported] =
        ["recipe.toml", "encoded.ktx2", "exported.ktx2"].map(|name| folder.path().join(name));
    let advice = texlens(&[
        &"advise",
        &source,
        &"--platform",
        &platform.name(),
        &"--recipe",
        &recipe,
        &"--json",
    ]);
    let advice = &advice.json()[0];
    let notices = strings(&advice["notices"]);
    let plain = texlens(&[&"advise", &source, &"--platform", &platform.name()]).ok();
    assert!(plain.stdout.contains(advice["reason"].as_str().unwrap()), "{}", plain.stdout);

    let built = texlens(&[&"build", &recipe, &"--json"]);
    assert!(notices.iter().all(|notice| built.stderr.contains(notice)), "{}", built.stderr);
    let built = &built.json()[0];
    assert_eq!(strings(&built["notices"]), notices);
    let bytes = fs::read(built["path"].as_str().unwrap()).unwrap();
    let again = &texlens::build(&recipe, &Progress::default()).unwrap()[0];
    assert!(matches!(again.status, BuildStatus::UpToDate) && again.notices == notices);

    let flags = flags_of_first_output(&recipe);
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"encode", &source, &"-o", &encoded];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    let report = texlens(&arguments).json();
    assert_eq!(
        (strings(&report["notices"]), &report["gpu_bytes"]),
        (notices.clone(), &advice["gpu_bytes"])
    );
    assert!(fs::read(&encoded).unwrap() == bytes, "encode {flags:?}");

    let opened = texlens::open_bytes(&fs::read(source).unwrap(), source).unwrap();
    let (texture, progress) = (&opened.texture, Progress::default());
    let preparation = Preparation::guessed(source, texture);
    let ours = texlens::advise(texture, &preparation, platform, &progress).unwrap();
    let trials = ours.trials.iter().map(|Trial { variant, cost, score, .. }| {
        json!([variant.settings.format.name(), variant.scale(), cost.bytes, cost.gpu_bytes, score])
    });
    let trials: Value = serde_json::from_str(&trials.collect::<Value>().to_string()).unwrap();
    let listed = advice["candidates"].as_array().unwrap().iter().map(|candidate| {
        json!(["format", "scale", "bytes", "gpu_bytes", "score"].map(|key| &candidate[key]))
    });
    assert_eq!((trials, json!(ours.reason)), (listed.collect(), advice["reason"].clone()));
    let made =
        texlens::encode_variant(texture, &preparation, &ours.pick.variant, &progress).unwrap();
    let file = made.to_bytes("library.ktx2").unwrap();
    assert_eq!([opened.notices, made.notices, file.notices].concat(), notices);
    assert!(file.bytes == bytes, "the library");

    // The reason has a size and the worst texel in it.
    let mut window = window::open(source);
    window.wait_for("Role").run(&format!("platform: {label}")).run("advise").wait_for(&ours.reason);
    window.export(&exported).wait_for("Exported");
    for notice in &notices {
        window.wait_for(notice);
    }
    assert!(fs::read(&exported).unwrap() == bytes, "the window");
    window.run("project table").click("Advise all").wait_for("on the GPU").wait_for(&ours.reason);
    notices
}

#[test]
fn a_dds_without_mips() {
    let folder = temp_dir();
    let (png, dds) = (
        crop(folder.path(), "bricks_albedo.png", "a.png", [64, 64]),
        folder.path().join("a_albedo.dds"),
    );
    texlens(&[&"encode", &png, &"-o", &dds, &"-f", &"bc1", &"--no-mips"]).ok();
    assert!(assert_all_agree(&dds, Platform::Desktop, "desktop")[0].contains("already compressed"));
    // Blocks of 8 bytes: 256, 64, 16, 4, 1, 1 and 1 of them.
    let advice = texlens(&[&"advise", &dds, &"--platform", &"desktop", &"--json"]).json();
    assert_eq!((&advice[0]["pick"], &advice[0]["gpu_bytes"]), (&json!("bc1"), &json!(343 * 8)));
}

#[test]
fn an_odd_size_as_basis() {
    let folder = temp_dir();
    let source = crop(folder.path(), "bricks_albedo.png", "sign_albedo.png", [30, 30]);
    let notices = assert_all_agree(&source, Platform::Web, "web");
    assert!(
        notices.iter().any(|notice| notice.contains("Resized from 30x30 to 32x32")),
        "{notices:?}"
    );
}

#[test]
fn an_odd_size_with_alpha() {
    let folder = temp_dir();
    let source = crop(folder.path(), "ui_sheet.png", "icon.png", [45, 23]);
    assert_all_agree(&source, Platform::Desktop, "desktop");
    assert_all_agree(&source, Platform::OldMobile, "older");
}

#[test]
fn a_cube() {
    let folder = temp_dir();
    let (face, cube) = (
        crop(folder.path(), "bricks_albedo.png", "a.png", [16, 16]),
        folder.path().join("sky_color.ktx2"),
    );
    texlens(&[
        &"encode", &face, &face, &face, &face, &face, &face, &"--cube", &"-o", &cube, &"-f",
        &"rgba8",
    ])
    .ok();
    assert_all_agree(&cube, Platform::Mobile, "mobile");
}

#[test]
fn a_basis_source_and_a_normal_map() {
    let folder = temp_dir();
    let (png, basis) = (
        crop(folder.path(), "bricks_normal.png", "a_normal.png", [32, 32]),
        folder.path().join("b_normal.ktx2"),
    );
    assert_all_agree(&png, Platform::Web, "web");
    texlens(&[&"encode", &png, &"-o", &basis, &"-f", &"uastc"]).ok();
    assert_all_agree(&basis, Platform::Mobile, "mobile");
}

#[test]
fn a_smooth_texture_at_a_smaller_size() {
    let folder = temp_dir();
    let source = folder.path().join("fog_albedo.png");
    image::RgbImage::from_fn(64, 64, |x, y| [x as u8, y as u8, 90].into()).save(&source).unwrap();
    assert_all_agree(&source, Platform::Desktop, "desktop");
    assert_eq!(
        texlens(&[&"advise", &source, &"--platform", &"desktop", &"--json"]).json()[0]["scale"],
        0.125
    );
}

#[test]
fn a_models_map() {
    let folder = temp_dir();
    let mut model = Gltf::colored(mottled([64, 64]));
    // Half of it is unused, so that the bytes show whether the model was consulted.
    model.set_uvs("TEXCOORD_0", [0.0, 0.0], [1.0, 0.5]);
    let model = model.save(folder.path(), "a.gltf");
    let [recipe, optimized, encoded, exported] =
        ["r.toml", "a.glb", "a.ktx2", "window.glb"].map(|name| folder.path().join(name));
    let image_in =
        |glb: &Path| Gltf::open_glb(glb).ktx2("/pbrMetallicRoughness/baseColorTexture").to_vec();
    let report = optimize(&model, &optimized, &[]).json();
    let bytes = image_in(&optimized);

    let advice = texlens(&[
        &"advise",
        &model,
        &"--platform=web",
        &"--pixels=128",
        &"--recipe",
        &recipe,
        &"--json",
    ])
    .json();
    for key in ["flip", "gpu_bytes", "download_bytes"] {
        assert_eq!(advice[0][key], report[key], "{key}");
    }
    let built = &texlens::build(&recipe, &Progress::default()).unwrap()[0];
    assert!(fs::read(&built.path).unwrap() == bytes, "the build");

    let (map, flags) = (advice[0]["map"].as_str().unwrap(), flags_of_first_output(&recipe));
    let mut arguments: Vec<&dyn AsRef<OsStr>> =
        vec![&"encode", &model, &"--map", &map, &"-o", &encoded];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    texlens(&arguments).ok();
    assert!(fs::read(&encoded).unwrap() == bytes, "encode {flags:?}");

    fs::write(&recipe, "version = 3\npixels = 128\nplatform = 'web'\n").unwrap();
    let mut window = window::open(&recipe);
    window.open(&model).click("Optimise…").click("Optimise").wait_for("difference to the picture");
    window
        .run("export the model")
        .fill("Export to", &exported)
        .click("Export")
        .wait_for("Exported");
    assert!(image_in(&exported) == bytes, "the window");
}

fn gated(folder: &Path, image: image::RgbaImage, role: &str, format: &str, gate: f64) -> u8 {
    image.save(folder.join("a.png")).unwrap();
    let output = format!("output = [{{ format = '{format}', gate = {gate} }}]");
    let recipe = format!("version = 1\n[[texture]]\nsource = 'a.png'\nrole = '{role}'\n{output}");
    fs::write(folder.join("recipe.toml"), recipe).unwrap();
    texlens(&[&"build", &folder.join("recipe.toml")]).code
}

#[test]
fn a_dropped_channel_fails_a_gate_only_if_it_carries_information() {
    let folder = temp_dir();
    type Texel = fn(u8, u8) -> [u8; 4];
    let cases: [(Texel, &str, &str, f64, u8); 12] = [
        (|x, y| [x, y, 200, 255], "albedo", "bc4", 25.0, 3),
        (|x, y| [x, y, x, 255], "albedo", "bc5", 25.0, 3),
        (|_, _| [200, 100, 50, 255], "albedo", "bc4", 25.0, 3),
        (|x, _| [x, x, x, 255], "albedo", "bc4", 25.0, 0),
        (|x, y| [x, x, x, y], "albedo", "bc1", 25.0, 3),
        (|x, y| [x, x, x, y], "albedo", "bc3", 25.0, 0),
        (|x, y| [x, y, 0, 255], "packed", "bc5", 25.0, 0),
        (|x, y| [x, y, 255, 255], "packed", "bc5", 25.0, 3),
        (|x, _| [x, 255, 255, 128], "mask", "bc4", 25.0, 0),
        (|x, y| [x, y, 0, 255], "mask", "bc4", 25.0, 3),
        (|_, _| [128, 128, 255, 255], "normal", "bc5", 2.0, 0),
        (|_, y| [128, 128, 255, y], "normal", "bc5", 2.0, 3),
    ];
    for (index, (texel, role, format, gate, code)) in cases.into_iter().enumerate() {
        let image =
            image::RgbaImage::from_fn(64, 64, |x, y| texel(x as u8 * 4, y as u8 * 4).into());
        assert_eq!(gated(folder.path(), image, role, format, gate), code, "case {index}");
    }
}

#[test]
fn compare_counts_a_dropped_channel_only_if_it_carries_information() {
    let folder = temp_dir();
    let [png, dds] = ["a.png", "a.dds"].map(|name| folder.path().join(name));
    let compared = |color: [u8; 3]| {
        image::RgbImage::from_pixel(8, 8, color.into()).save(&png).unwrap();
        texlens(&[&"encode", &png, &"-o", &dds, &"-f", &"bc4", &"--role", &"packed"]).ok();
        texlens(&[&"compare", &png, &dds, &"--role=packed", &"--min-psnr=30", &"--json"])
    };
    let colored = compared([200, 100, 50]);
    let psnr = serde_json::from_str::<Value>(&colored.stdout).unwrap()["psnr"].as_f64().unwrap();
    let expected = 10.0 * (255.0_f64.powi(2) * 3.0 / (100.0 * 100.0 + 50.0 * 50.0)).log10();
    assert!(colored.code == 3 && (psnr - expected).abs() < 0.01, "{colored:?}");
    assert_eq!(compared([200, 200, 200]).json()["psnr"], Value::Null);
}

#[test]
fn encode_and_the_library_fit_a_size_and_supercompress_uastc_unless_told_not_to() {
    let folder = temp_dir();
    let source = crop(folder.path(), "bricks_albedo.png", "a_albedo.png", [30, 30]);
    let output = folder.path().join("a.ktx2");
    let header = |bytes: &[u8]| {
        let header = ktx2::Reader::new(bytes).unwrap().header();
        (header.pixel_width, header.supercompression_scheme)
    };
    let encode = |flag: &str| texlens(&[&"encode", &source, &"-o", &output, &"-fuastc", &flag]);
    encode("--json").ok();
    let bytes = fs::read(&output).unwrap();
    assert_eq!(header(&bytes), (32, Some(ktx2::SupercompressionScheme::Zstandard)));
    encode("--no-zstd").ok();
    assert_eq!(header(&fs::read(&output).unwrap()), (32, None));
    assert_eq!(encode("--fit=none").code, 2);

    let texture = texlens::open(&source).unwrap().texture;
    let settings = EncodeSettings::new("uastc".parse().unwrap());
    let encoded = texlens::encode(&texture, &Preparation::guessed(&source, &texture), &settings);
    assert!(texlens::to_bytes(&encoded.unwrap().texture, "a.ktx2").unwrap().bytes == bytes);
}

#[test]
fn a_mask_whose_shape_is_in_alpha_keeps_it_on_every_platform() {
    let folder = temp_dir();
    let [source, recipe, back] =
        ["leaf_opacity.png", "r.toml", "back.png"].map(|it| folder.path().join(it));
    let is_leaf = |x: u32, y: u32| x.abs_diff(32).pow(2) + y.abs_diff(32).pow(2) < 500;
    let texel = |x, y| [255, 255, 255, if is_leaf(x, y) { 255 } else { 0 }].into();
    image::RgbaImage::from_fn(64, 64, texel).save(&source).unwrap();
    for platform in ["desktop", "mobile", "old-mobile", "web"] {
        texlens(&[
            &"advise",
            &source,
            &"--role",
            &"mask",
            &"--platform",
            &platform,
            &"--recipe",
            &recipe,
        ])
        .ok();
        let built = texlens(&[&"build", &recipe, &"--json"]).json();
        texlens(&[&"decode", &built[0]["path"].as_str().unwrap(), &"-o", &back]).ok();
        let shape = read_rgba8(&back).texels.into_iter().map(|texel| texel[3] > 127);
        assert!(shape.eq((0..64 * 64).map(|index| is_leaf(index % 64, index / 64))), "{platform}");
    }
}

#[test]
fn the_library_takes_texels_and_gives_blocks_that_another_decoder_reads() {
    let texels = [[255, 0, 0, 255], [0, 0, 255, 255]].map(|color| [color; 16]).concat();
    let source = Texture::from_rgba8(4, 8, &texels, ColorSpace::Srgb).unwrap();
    let settings = EncodeSettings::new("bc1".parse().unwrap());
    let encoded =
        texlens::encode(&source, &Preparation::new(Role::Albedo), &settings).unwrap().texture;
    let (blocks, mut decoded) = (encoded.surface_blocks(0, 0, 0).unwrap(), [[0; 4]; 16]);
    bcdec_rs::bc1(&blocks[8..], decoded.as_flattened_mut(), 16);
    assert_eq!((blocks.len(), decoded), (16, [[0, 0, 255, 255]; 16]));
    assert!(texlens::to_bytes(&encoded, "a.dds").unwrap().bytes.starts_with(b"DDS "));
    assert_eq!(encoded.surface_blocks(0, 1, 0).unwrap_err().kind(), ErrorKind::Usage);
    assert!(Texture::from_rgba8(4, 9, &texels, ColorSpace::Srgb).is_err());

    let light = Texture::from_rgba32f(1, 1, &[[7.5, 0.0, 1.0, 1.0]]).unwrap();
    assert_eq!(texlens::decode(&light, 0).unwrap().texels, [[7.5, 0.0, 1.0, 1.0]]);
}

#[test]
fn progress_rises_to_one_and_cancelling_stops_an_encode_part_way() {
    let source =
        Texture::from_rgba8(1024, 1024, &vec![[9; 4]; 1 << 20], ColorSpace::Linear).unwrap();
    let variant = Variant::new(EncodeSettings::new("bc4".parse().unwrap()));
    let run = |stop_at: f32| {
        let (shares, own) =
            (Arc::new(Mutex::new(Vec::new())), Arc::new(std::sync::OnceLock::new()));
        let (seen, stopper) = (Arc::clone(&shares), Arc::clone(&own));
        let progress = own.get_or_init(|| {
            Progress::new(move |share| {
                seen.lock().unwrap().push(share);
                stopper.get().filter(|_| share >= stop_at).into_iter().for_each(Progress::cancel);
            })
        });
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let encode =
            || texlens::encode_variant(&source, &Preparation::new(Role::Mask), &variant, progress);
        let result = pool.install(encode).map(drop).map_err(|error| error.kind());
        let shares = shares.lock().unwrap();
        assert!(shares.is_sorted());
        (result, *shares.last().unwrap())
    };
    assert_eq!(run(2.0), (Ok(()), 1.0));
    let (result, last) = run(0.25);
    assert!(result == Err(ErrorKind::Cancelled) && last < 0.3, "{result:?} at {last}");
}
