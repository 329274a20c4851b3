//! What alpha, normals and numbers mean decides how they are filtered, stored and scored.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Outcome, case, read_exr, read_rgba8, temp_dir, texlens};

pub fn run(command: &str, file: &Path, output: &Path, flags: &str) -> Outcome {
    let flags: Vec<_> = flags.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&command, &file, &"-o", &output, &"--json"];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    texlens(&arguments)
}

pub fn mentions(report: &Value, words: &str) -> bool {
    report["notices"].as_array().unwrap().iter().any(|it| it.as_str().unwrap().contains(words))
}

/// One level's texels as a GPU reads them.
fn stored(file: &Path, level: u32) -> Vec<[u8; 4]> {
    let image = file.with_extension("stored.png");
    run("decode", file, &image, &format!("--stored --level {level}")).ok();
    read_rgba8(&image).texels
}

fn png(folder: &Path, name: &str, side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> PathBuf {
    let path = folder.join(name);
    image::RgbaImage::from_fn(side, side, |x, y| texel(x, y).into()).save(&path).unwrap();
    path
}

fn light(value: u8) -> f64 {
    let value = f64::from(value) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn mean_angle(a: &[[u8; 4]], b: &[[u8; 4]]) -> f64 {
    let vector = |texel: &[u8; 4]| [0, 1, 2].map(|axis| f64::from(texel[axis]) / 127.5 - 1.0);
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let angle = |(a, b)| {
        let (a, b) = (vector(a), vector(b));
        (dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()).min(1.0).acos().to_degrees()
    };
    a.iter().zip(b).map(angle).sum::<f64>() / a.len() as f64
}

/// The advice, and the file that its recipe builds.
fn shipped(source: &Path, platform: &str, folder: &Path) -> (Value, PathBuf) {
    let recipe = folder.join(format!("{}-{platform}.toml", source.file_stem().unwrap().display()));
    let advice =
        texlens(&[&"advise", &source, &"--platform", &platform, &"--recipe", &recipe, &"--json"]);
    let built = texlens(&[&"build", &recipe, &"--json"]).json();
    (advice.json()[0].clone(), built[0]["path"].as_str().unwrap().into())
}

#[test]
fn alpha_weighs_colour_only_where_it_is_opacity() {
    let folder = temp_dir();
    let output = folder.path().join("out.ktx2");
    let stripes = |x, _| if x % 2 == 0 { [255, 0, 0, 255] } else { [0, 0, 255, 0] };
    let source = png(folder.path(), "stripes_albedo.png", 8, stripes);
    // Half of full light is 188 in sRGB.
    for (meaning, mean) in [
        ("opacity", [255, 0, 0, 128]),
        ("data", [188, 0, 188, 128]),
        ("ignore", [188, 0, 188, 255]),
    ] {
        let flags = format!("-f rgba8 --role albedo --alpha {meaning}");
        assert_eq!(run("encode", &source, &output, &flags).json()["alpha"], meaning);
        assert_eq!(stored(&output, 1)[5], mean, "{meaning}");
        run("encode", &source, &output, &format!("{flags} --longest-side 1")).ok();
        let shrunk = stored(&output, 0)[0];
        assert!((0..4).all(|it| shrunk[it].abs_diff(mean[it]) <= 1), "{meaning}: {shrunk:?}");
    }
    let report =
        run("encode", &source, &output, "-f rgba8 --role albedo --alpha data --bleed").json();
    assert!(mentions(&report, "--bleed is ignored"));
    assert_eq!(stored(&output, 0)[1], [0, 0, 255, 0]);
}

#[test]
fn smoothness_in_alpha_leaves_the_colour_a_plain_mean() {
    let (folder, source) = (temp_dir(), case("wall_AlbedoSmoothness.png"));
    let output = folder.path().join("out.ktx2");
    let report = run("encode", &source, &output, "-f rgba8").json();
    assert_eq!(
        [&report["role"], &report["color_space"], &report["alpha"]],
        ["albedo", "srgb", "data"]
    );
    let (top, half) = (read_rgba8(&source), stored(&output, 1));
    let width = top.size[0];
    for (index, texel) in half.iter().enumerate() {
        let corner = index / (width / 2) * 2 * width + index % (width / 2) * 2;
        let four = [0, 1, width, width + 1].map(|offset| light(top.texels[corner + offset][0]));
        let mean = four.iter().sum::<f64>() / 4.0;
        assert!(
            (light(texel[0].saturating_sub(1))..=light(texel[0].saturating_add(1))).contains(&mean)
        );
    }
}

#[test]
fn hidden_colour_costs_nothing_only_under_opacity() {
    let folder = temp_dir();
    let noisy = |x: u32, y: u32| {
        let [red, green, blue, _] = ((x * 31 + y) * 977).wrapping_mul(2_654_435_761).to_be_bytes();
        if x < 8 { [red, green, blue, 0] } else { [255, 0, 0, 255] }
    };
    png(folder.path(), "a.png", 16, noisy);
    for (meaning, code) in [("opacity", 0), ("data", 3)] {
        let recipe = folder.path().join("recipe.toml");
        let text = format!(
            "version = 2\n[[texture]]\nsource = 'a.png'\nrole = 'albedo'\nalpha = '{meaning}'\n\
             [[texture.output]]\nformat = 'bc3'\ngate = 40.0\n"
        );
        fs::write(&recipe, text).unwrap();
        assert_eq!(texlens(&[&"build", &recipe]).code, code, "{meaning}");
    }
}

#[test]
fn mips_and_one_bit_alpha_keep_to_the_engines_cutoff() {
    let folder = temp_dir();
    let output = folder.path().join("out.ktx2");
    let wave = |x: u32, y: u32| {
        let height = (f64::from(x) * 0.9).sin() * (f64::from(y) * 0.7).cos();
        [40, 160, 40, (127.5 + 127.5 * height) as u8]
    };
    let source = png(folder.path(), "leaf.png", 64, wave);
    let share = |texels: &[[u8; 4]], least: u8| {
        texels.iter().filter(|texel| texel[3] >= least).count() as f64 / texels.len() as f64
    };
    for (role, cutoff, least) in [("cutout", 0.25, 64), ("albedo", 0.75, 192)] {
        let wanted = share(&read_rgba8(&source).texels, least);
        let flags = format!("--role {role} --alpha-cutoff {cutoff}");
        run("encode", &source, &output, &format!("-f rgba8 {flags}")).ok();
        assert!((share(&stored(&output, 2), least) - wanted).abs() < 0.02, "{role}");
        for format in ["bc1a", "etc2a1"] {
            run("encode", &source, &output, &format!("-f {format} {flags}")).ok();
            assert_eq!(share(&stored(&output, 0), 255), wanted, "{role} {format}");
        }
    }
    for wrong in ["0", "1", "nan", "half"] {
        assert_eq!(
            run("encode", &source, &output, &format!("-f bc1a --alpha-cutoff {wrong}")).code,
            2
        );
    }
}

#[test]
fn premultiplying_is_done_once_and_in_linear_light() {
    let folder = temp_dir();
    let output = folder.path().join("out.ktx2");
    let source = png(folder.path(), "ui.png", 4, |_, _| [255, 255, 255, 128]);
    run("encode", &source, &output, "-f rgba8 --premultiply").ok();
    assert_eq!(stored(&output, 0)[0], [188, 188, 188, 128]);

    let image = folder.path().join("out.exr");
    run("encode", &case("smoke.exr"), &output, "-f rgba16f --premultiply").ok();
    run("decode", &output, &image, "--stored").ok();
    assert_eq!(read_exr(&image).texels[0], [0.25, 0.25, 0.25, 0.5]);
}

#[test]
fn web_advice_gives_normals_that_gltf_can_read_from_rgb() {
    let (folder, source) = (temp_dir(), case("rock_normal.png"));
    let whole = read_rgba8(&source).texels;
    let flat = png(folder.path(), "flat_normal.png", 64, |x, y| {
        let [red, green, ..] = whole[(y * 64 + x) as usize];
        [red, green, 0, 255]
    });
    for source in [&source, &flat] {
        let (_, file) = shipped(source, "web", folder.path());
        assert!(mean_angle(&whole, &stored(&file, 0)) < 3.0, "{source:?}");
        assert_eq!(texlens(&[&"info", &file, &"--json"]).json()["gltf_basisu"]["suits"], true);
    }
    let two = folder.path().join("two.ktx2");
    run("encode", &source, &two, "-f uastc --normal-layout xy").ok();
    let info = texlens(&[&"info", &two, &"--json"]).json();
    assert_eq!(
        (&info["basis_channels"], &info["gltf_basisu"]["suits"]),
        (&json!("rg"), &json!(false))
    );
}

#[test]
fn each_layout_puts_the_components_where_it_says() {
    let (folder, source) = (temp_dir(), case("rock_normal.png"));
    let (output, texels) = (folder.path().join("out.ktx2"), read_rgba8(&source).texels);
    type Layout = fn([u8; 4]) -> [u8; 4];
    let layouts: [(_, Layout); 3] = [
        ("xyz", |texel| texel),
        ("xy", |[x, y, ..]| [x, y, 0, 255]),
        ("dxt5nm", |[x, y, ..]| [255, y, 0, x]),
    ];
    for (layout, place) in layouts {
        run("encode", &source, &output, &format!("-f rgba8 --normal-layout {layout}")).ok();
        assert_eq!(stored(&output, 0), texels.iter().copied().map(place).collect::<Vec<_>>());
        for format in ["bc7", "astc-4x4", "uastc"] {
            run("encode", &source, &output, &format!("-f {format} --normal-layout {layout}")).ok();
            let figures =
                texlens(&[&"compare", &source, &output, &"--metrics=psnr", &"--json"]).json();
            assert!(figures["angle_mean"].as_f64().unwrap() < 3.0, "{layout} {format}: {figures}");
        }
    }
    for flags in ["-f bc5 --normal-layout xyz", "-f bc1 --normal-layout dxt5nm"] {
        let missing = folder.path().join("missing.dds");
        assert!(run("encode", &source, &missing, flags).code == 2 && !missing.exists(), "{flags}");
    }
}

#[test]
fn an_encoding_that_the_file_does_not_record_is_read_on_request() {
    let folder = temp_dir();
    let image = folder.path().join("out.exr");
    // Y 128, Co +32, Cg -16; a multiplier of 4 is stored as 24; 0.5 * 0.25 * 8; 0.2 * 255 / 51.
    let cases = [
        ("dxt5nm", [255, 128, 0, 204], [0.8, 0.502, 0.9]),
        ("ycocg", [160, 112, 0, 128], [176.0, 112.0, 112.0].map(|it| light(it as u8) as f32)),
        (
            "ycocg-scaled",
            [160, 112, 24, 128],
            [140.0, 124.0, 124.0].map(|it| light(it as u8) as f32),
        ),
        ("rgbd", [51, 102, 255, 51], [1.0, 2.0, 5.0]),
    ];
    for (encoding, texel, expected) in cases {
        let source = png(folder.path(), "packed.png", 4, |_, _| texel);
        run("decode", &source, &image, &format!("--read-as {encoding}")).ok();
        let read = read_exr(&image).texels[0];
        assert!((0..3).all(|it| (read[it] - expected[it]).abs() < 0.01), "{encoding}: {read:?}");
    }
    let (source, file) = (case("rock_normal.png"), folder.path().join("rock.dds"));
    run("encode", &source, &file, "-f rgba8 --normal-layout dxt5nm").ok();
    let figures = texlens(&[&"compare", &source, &file, &"--read-as=dxt5nm", &"--json"]).json();
    assert!(figures["angle_mean"].as_f64().unwrap() < 0.5, "{figures}");
}

#[test]
fn normals_that_need_more_than_two_channels_get_them_on_every_platform() {
    let folder = temp_dir();
    let (statue, rock) = (case("statue_normal.png"), case("rock_normal_spec.png"));
    let output = folder.path().join("out.ktx2");
    for flags in
        ["-f bc5", "-f eac-rg11", "-f astc-4x4 --astc-mode normal", "-f bc7 --normal-layout xy"]
    {
        assert!(
            mentions(&run("encode", &statue, &output, flags).json(), "object space"),
            "{flags}"
        );
        assert!(!mentions(&run("encode", &rock, &output, flags).json(), "object space"), "{flags}");
    }
    for platform in ["desktop", "mobile", "old-mobile", "web"] {
        let (advice, file) = shipped(&statue, platform, folder.path());
        let tried = advice["candidates"].to_string();
        assert!(["bc5", "rg11", "rg8"].iter().all(|two| !tried.contains(two)), "{tried}");
        let shown = stored(&file, 0);
        assert!(
            shown.iter().filter(|texel| texel[2] < 120).count() > shown.len() / 3,
            "{platform}"
        );

        let (advice, file) = shipped(&rock, platform, folder.path());
        let figures = texlens(&[&"compare", &rock, &file, &"--metrics=psnr", &"--json"]).json();
        assert_eq!(advice["role"], "normal");
        assert!(
            figures["channels"] == "RGBA"
                && figures["psnr_alpha"].as_f64().is_none_or(|it| it > 25.0),
            "{platform}: {figures}"
        );
    }
}

#[test]
fn heights_in_metres_keep_their_range() {
    let (folder, source) = (temp_dir(), case("terrain_height.exr"));
    let [output, image] = ["out.ktx2", "out.exr"].map(|name| folder.path().join(name));
    let metres: Vec<f32> = read_exr(&source).texels.iter().map(|texel| texel[0]).collect();
    let values = |flags: &str, range: Value| {
        let reported = run("encode", &source, &output, flags).json()["range"].clone();
        let ends = |range: Value| serde_json::from_value::<Option<[f32; 2]>>(range).unwrap();
        assert_eq!(ends(reported), ends(range), "{flags}");
        run("decode", &output, &image, "--stored").ok();
        read_exr(&image).texels.into_iter().map(|texel| texel[0]).zip(&metres)
    };
    assert!(values("-f rgba32f", Value::Null).all(|(stored, metres)| stored == *metres));
    let mut asked = values("-f r16 --range -1000,3000", json!([-1000.0, 3000.0]));
    assert!(asked.all(|(stored, metres)| (stored * 4000.0 - 1000.0 - metres).abs() < 0.1));
    let [least, most] =
        [f32::min, f32::max].map(|pick| metres.iter().copied().reduce(pick).unwrap());
    let mut own = values("-f r16", json!([least, most]));
    assert!(own.all(|(stored, metres)| (least + stored * (most - least) - metres).abs() < 0.1));

    for (name, flags) in
        [("a.ktx2", "-f r16 --range 0,4000"), ("b.dds", "-f r16"), ("c.dds", "-f rgba16f")]
    {
        let file = folder.path().join(name);
        run("encode", &source, &file, flags).ok();
        let figures = texlens(&[&"compare", &source, &file, &"--metrics=psnr", &"--json"]).json();
        assert!(figures["psnr"].as_f64().unwrap() > 60.0, "{flags}: {figures}");
    }
    assert!(mentions(&run("encode", &source, &output, "-f r16 --range 0,1000").json(), "Clamped"));
    for wrong in ["5,5", "9,1", "1", "0,inf", "a,b"] {
        assert_eq!(run("encode", &source, &output, &format!("-f r16 --range {wrong}")).code, 2);
    }
}

#[test]
fn the_colour_space_flag_changes_the_tag_and_no_value() {
    let folder = temp_dir();
    let [plain, tagged] = ["plain.ktx2", "tagged.ktx2"].map(|name| folder.path().join(name));
    for (name, tag) in [("wall_albedo.png", "linear"), ("terrain_height.exr", "srgb")] {
        for format in ["rgba8", "bc1", "etc1s"] {
            run("encode", &case(name), &plain, &format!("-f {format} --channels rgb")).ok();
            run(
                "encode",
                &case(name),
                &tagged,
                &format!("-f {format} --channels rgb --color-space {tag}"),
            )
            .ok();
            assert_eq!(texlens(&[&"info", &tagged, &"--json"]).json()["color_space"], tag);
            assert_eq!(stored(&plain, 1), stored(&tagged, 1), "{name} {format}");
        }
    }
}

#[test]
fn an_encoding_is_suggested_until_it_is_named() {
    let folder = temp_dir();
    let (file, image) = (folder.path().join("0.dds"), folder.path().join("0.png"));
    run("encode", &case("rock_normal.png"), &file, "-f bc3 --normal-layout dxt5nm").ok();
    run("decode", &file, &image, "--stored").ok();
    let (again, hint) = (folder.path().join("1.png"), "--read-as dxt5nm");
    assert!(mentions(&texlens(&[&"info", &image, &"--json"]).json(), hint));
    assert!(mentions(&run("decode", &image, &again, "").json(), hint));
    assert!(mentions(&run("encode", &image, &file, "-f bc7").json(), hint));
    assert!(!mentions(&run("encode", &image, &file, &format!("-f bc5 {hint}")).json(), hint));
}

#[test]
fn primaries_are_converted_only_on_request() {
    let folder = temp_dir();
    let source =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sources/display-p3.png");
    let file = folder.path().join("red.ktx2");
    // The source holds sRGB's red. Khronos's code for Display P3 is 10, and for BT.709 is 1.
    for (flag, red, primaries) in [("", [234, 51, 35], 10), ("--convert-primaries", [255, 0, 0], 1)]
    {
        run("encode", &source, &file, &format!("-f rgba8 --role albedo {flag}")).ok();
        let texel = stored(&file, 0)[0];
        assert!((0..3).all(|it| texel[it].abs_diff(red[it]) <= 2), "{flag}: {texel:?}");
        let bytes = std::fs::read(&file).unwrap();
        assert_eq!(bytes[usize::from(bytes[48]) + 13], primaries);
    }
}

#[test]
fn resampling_keeps_a_height_within_its_range() {
    let folder = temp_dir();
    let output = folder.path().join("out.ktx2");
    let report = run("encode", &case("survey_height.tif"), &output, "-f r16 --longest-side 32");
    let report = report.json();
    assert!(!mentions(&report, "clamped") && !mentions(&report, "HDR"), "{report}");
}
