//! Advice for an engine: what its sources say that it needs, and what Godot and three.js really draw.

use std::fs;
use std::path::{Path, PathBuf};

use eframe::egui::Key;
use serde_json::Value;

use crate::gltf::mottled;
use crate::support::{Arguments, python, read_rgba8, temp_dir, texlens, tool};
use crate::window;

const PLATFORMS: [&str; 4] = ["desktop", "mobile", "old-mobile", "web"];

/// A file's name, the sample and channel that it is cut from, its side, and its slot in a material.
const MAPS: [(&str, &str, Option<usize>, u32, &str); 8] = [
    ("wall_albedo.png", "bricks_albedo.png", None, 256, "color"),
    ("odd_albedo.png", "bricks_albedo.png", None, 249, "color"),
    ("plaster.png", "bricks_albedo.png", Some(0), 256, "color"),
    ("leaf_cutout.png", "foliage_cutout.png", None, 256, "cutout"),
    ("wall_normal.png", "bricks_normal.png", None, 256, "normal"),
    ("odd_normal.png", "bricks_normal.png", None, 245, "normal"),
    ("wall_roughness.png", "bricks_orm.png", Some(1), 256, "roughness"),
    ("wall_orm.png", "bricks_orm.png", None, 256, "orm"),
];

/// With a `side` for all, in place of their own.
fn write_maps(folder: &Path, side: Option<u32>) {
    fs::create_dir_all(folder).unwrap();
    for (name, sample, channel, own_side, _) in MAPS {
        let side = side.unwrap_or(own_side);
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples").join(sample);
        let mut image = image::open(sample).unwrap().crop_imm(96, 96, side, side).into_rgba8();
        if let Some(channel) = channel {
            image.pixels_mut().for_each(|it| it.0 = [it[channel], it[channel], it[channel], 255]);
        }
        image.save(folder.join(name)).unwrap();
    }
}

/// Advises the folder with default settings and builds it. Gives the files for each platform.
fn built(art: &Path, platforms: &[&str], flags: Arguments) -> Vec<PathBuf> {
    let recipe = art.join("textures.toml");
    for platform in platforms {
        let usual: Arguments = &[&"advise", &art, &"--platform", platform, &"--recipe", &recipe];
        texlens(&[usual, flags].concat()).ok();
    }
    let rows = texlens(&[&"build", &recipe, &"--json"]).json();
    rows.as_array().unwrap().iter().map(|row| row["path"].as_str().unwrap().into()).collect()
}

fn info(path: &Path) -> Value {
    texlens(&[&"info", &path, &"--json"]).json()
}

fn is_named(path: &Path, stem: &str) -> bool {
    path.file_stem().unwrap() == stem
}

fn assert_all_are_drawn_right(engine: &str, program: &Path) {
    let folder = temp_dir();
    let art = folder.path().join("art");
    write_maps(&art, None);
    let files = built(&art, &PLATFORMS, &[&"--engine", &engine]);
    assert_eq!(files.len(), MAPS.len() * PLATFORMS.len());
    let judge = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judge/engines.py");
    let mut words =
        vec!["-B".into(), judge, engine.into(), program.to_owned(), folder.path().join("drawn")];
    for file in &files {
        let name = file.with_extension("png");
        let (name, .., slot) = MAPS.into_iter().find(|map| name.ends_with(map.0)).unwrap();
        words.extend([art.join(name), file.clone(), slot.into()]);
    }
    let printed = python(&Vec::from_iter(words.iter().map(|word| word as _)));
    let flips: Vec<Option<f64>> = serde_json::from_str(&printed).unwrap();
    // A misread file scores over 0.2. These are drawn a texel a pixel, so a right one shows its blocks.
    let wrong: Vec<_> =
        files.iter().zip(flips).filter(|(_, flip)| flip.is_none_or(|it| it > 0.12)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs Godot and Xvfb"]
fn godot_draws_every_role_on_every_platform_as_its_source() {
    let godot = tool("godot/bin/godot");
    assert!(godot.exists(), "Godot is not installed; .ci/run does that");
    assert_all_are_drawn_right("godot", &godot);
}

#[test]
#[ignore = "needs three.js and Chromium"]
fn three_js_draws_every_role_on_every_platform_as_its_source() {
    assert_all_are_drawn_right("three", &tool("node_modules"));
}

fn block_of(format: &Value) -> [u64; 2] {
    let all = texlens(&[&"formats", &"--json"]).json();
    let row = all.as_array().unwrap().iter().find(|row| row["name"] == *format).unwrap();
    [0, 1].map(|axis| row["block"][axis].as_u64().unwrap())
}

fn has_whole_blocks(info: &Value) -> bool {
    let [across, down] = block_of(&info["format"]);
    info["width"].as_u64().unwrap().is_multiple_of(across)
        && info["height"].as_u64().unwrap().is_multiple_of(down)
}

#[test]
fn bevy_gets_whole_blocks_no_basis_lz_and_roughness_in_green() {
    let folder = temp_dir();
    write_maps(folder.path(), Some(22));
    for file in built(folder.path(), &PLATFORMS, &[&"--engine=bevy"]) {
        let info = info(&file);
        assert!(
            info["container"] == "ktx2" && info["format"] != "etc1s" && has_whole_blocks(&info),
            "{info}"
        );
        if is_named(&file, "wall_roughness") || is_named(&file, "wall_normal") {
            let stored = folder.path().join("stored.png");
            texlens(&[&"decode", &file, &"--stored", &"-o", &stored]).ok();
            let texels = read_rgba8(&stored).texels;
            assert!(texels.iter().all(|texel| texel[1] > 10), "no green in {}", file.display());
        }
    }
}

#[test]
fn unity_gets_no_ktx2_whole_blocks_and_the_bottom_row_first() {
    let folder = temp_dir();
    let is_top = |y| y < 10;
    let image =
        image::RgbImage::from_fn(22, 22, |_, y| [if is_top(y) { 250 } else { 20 }, 90, 30].into());
    image.save(folder.path().join("sign_albedo.png")).unwrap();
    for file in built(folder.path(), &PLATFORMS, &[&"--engine=unity"]) {
        let info = info(&file);
        assert!(
            ["dds", "ktx"].contains(&info["container"].as_str().unwrap())
                && has_whole_blocks(&info),
            "{info}"
        );
        let bytes = fs::read(&file).unwrap();
        assert!(!bytes.starts_with(b"DDS") || &bytes[84..88] == b"DX10");
        let stored = folder.path().join("build/stored.png");
        texlens(&[&"decode", &file, &"--stored", &"-o", &stored]).ok();
        let texels = read_rgba8(&stored).texels;
        assert!(texels[0][0] < 60 && texels[texels.len() - 1][0] > 200, "{}", file.display());
    }
}

#[test]
fn unreal_is_told_a_setting_that_it_has() {
    let folder = temp_dir();
    let source = folder.path().join("wall_albedo.png");
    mottled([24, 24]).save(&source).unwrap();
    for platform in PLATFORMS {
        let row = &texlens(&[
            &"advise",
            &source,
            &"--engine=unreal",
            &"--platform",
            &platform,
            &"--json",
        ])
        .json()[0];
        let tried = row["candidates"].to_string();
        assert!(
            ["etc1s", "uastc", "astc-5x5"].iter().all(|name| !tried.contains(&format!("{name:?}"))),
            "{tried}"
        );
        let notices = row["notices"].to_string();
        let setting = if row["pick"] == "astc-4x4" { "Quality to Highest" } else { "Compression" };
        assert!(
            notices.contains("encodes every texture itself") && notices.contains(setting),
            "{row}"
        );
    }
}

#[test]
fn with_no_engine_the_apis_conventions_hold() {
    let folder = temp_dir();
    write_maps(folder.path(), Some(22));
    for file in built(folder.path(), &PLATFORMS[..3], &[]) {
        let (info, bytes) = (info(&file), fs::read(&file).unwrap());
        let format = info["format"].as_str().unwrap();
        assert!(!format.starts_with("bc") || has_whole_blocks(&info), "{info}");
        let reader = ktx2::Reader::new(&bytes).unwrap();
        let swizzle =
            reader.key_value_data().find(|(key, _)| *key == "KTXswizzle").map(|pair| &pair.1[..4]);
        let has_one_channel = ["bc4", "eac-r11", "r8"].contains(&format);
        assert_eq!(swizzle, has_one_channel.then_some(&b"rrr1"[..]), "{}", file.display());
        assert!(!has_one_channel || is_named(&file, "wall_roughness"), "{}", file.display());
    }
}

#[test]
fn a_sprite_keeps_its_pixel_grid_and_a_wall_its_uvs() {
    let folder = temp_dir();
    let stripes =
        image::RgbImage::from_fn(30, 30, |x, _| [if x % 10 < 5 { 255 } else { 0 }; 3].into());
    let [output, back] = ["out.dds", "back.png"].map(|name| folder.path().join(name));
    let first_row = |name: &str| {
        stripes.save(folder.path().join(name)).unwrap();
        texlens(&[&"encode", &folder.path().join(name), &"-o", &output, &"-fbc7"]).ok();
        texlens(&[&"decode", &output, &"-o", &back]).ok();
        let picture = read_rgba8(&back);
        assert_eq!(picture.size, [32, 32]);
        Vec::from_iter(picture.texels[..32].iter().map(|texel| texel[0] > 188))
    };
    assert_eq!(first_row("button_ui.png")[..30], Vec::from_iter((0..30).map(|x| x % 10 < 5)));
    let is_white = |x: u32| (x as f32 + 0.5) * 30.0 / 32.0 % 10.0 < 5.0;
    assert_eq!(first_row("wall_albedo.png"), Vec::from_iter((0..32).map(is_white)));
}

#[test]
fn the_engine_is_that_of_the_nearest_project_unless_it_is_given() {
    let marks: [(&str, &[(&str, &str)]); 6] = [
        ("godot", &[("project.godot", "")]),
        ("unity", &[("ProjectSettings/ProjectVersion.txt", ""), ("Assets/a.txt", "")]),
        ("unreal", &[("Game.uproject", "{}"), ("Content/a.txt", "")]),
        ("bevy", &[("Cargo.toml", "[dependencies]\nbevy = { version = '0.20' }")]),
        ("three", &[("package.json", "\u{feff}{ \"dependencies\": { \"three\": \"^0.188\" } }")]),
        (
            "custom",
            &[
                ("package.json", "{ \"name\": \"three\" }"),
                ("Cargo.toml", "[dependencies]\nserde = '1'"),
            ],
        ),
    ];
    for (engine, files) in marks {
        let folder = temp_dir();
        for (name, text) in files.iter().chain(&[("art/walls/a.txt", "")]) {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let [source, output] =
            ["art/walls/a_albedo.png", "a.dds"].map(|name| folder.path().join(name));
        mottled([8, 8]).save(&source).unwrap();
        assert_eq!(
            texlens(&[&"advise", &source, &"--platform=desktop", &"--json"]).json()[0]["engine"],
            engine
        );
        let encode = |flag| {
            texlens(&[&"encode", &source, &"-o", &output, &"-fbc1", &"--json", &flag]).json()
        };
        assert_eq!(encode("--no-mips")["engine"], engine);
        assert_eq!(encode("--engine=three")["engine"], "three");
    }
}

#[test]
fn a_stored_recipe_keeps_building_what_it_did_inside_a_game() {
    let folder = temp_dir();
    let [source, recipe] = ["a_albedo.png", "r.toml"].map(|name| folder.path().join(name));
    mottled([8, 8]).save(&source).unwrap();
    fs::write(folder.path().join("project.godot"), "").unwrap();
    let text = "[[texture]]\nsource = 'a_albedo.png'\n[[texture.output]]\nformat = 'bc7'\n";
    let first_output = || {
        let info = info(Path::new(
            texlens(&[&"build", &recipe, &"--json"]).json()[0]["path"].as_str().unwrap(),
        ));
        format!("{} {}", info["container"].as_str().unwrap(), info["color_space"].as_str().unwrap())
    };
    fs::write(&recipe, format!("version = 3\n{text}")).unwrap();
    assert_eq!(first_output(), "dds srgb");
    fs::write(&recipe, format!("version = 2\n{text}")).unwrap();
    assert_eq!(first_output(), "ktx2 srgb");
    texlens(&[&"advise", &source, &"--platform=old-mobile", &"--recipe", &recipe]).ok();
    assert_eq!(first_output(), "ktx2 srgb");
    assert!(fs::read_to_string(&recipe).unwrap().contains("engine = \"godot\""));
}

#[test]
fn a_file_that_the_engine_cannot_use_gets_a_notice() {
    let folder = temp_dir();
    let source = folder.path().join("wall_roughness.png");
    image::GrayImage::from_fn(8, 8, |x, _| [x as u8 * 30].into()).save(&source).unwrap();
    for (engine, format, name, words) in [
        ("three", "bc4", "a.ktx2", "reads green"),
        ("three", "etc2", "a.ktx2", "choose another format"),
        ("godot", "rgba8", "a.ktx2", "write a .dds file"),
    ] {
        let output = folder.path().join(name);
        let outcome =
            texlens(&[&"encode", &source, &"-o", &output, &"-f", &format, &"--engine", &engine])
                .ok();
        assert!(outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn the_window_finds_the_engine_and_builds_what_the_command_line_does() {
    let [first, second] = [temp_dir(), temp_dir()];
    for folder in [&first, &second] {
        write_maps(&folder.path().join("art"), Some(22));
        fs::write(folder.path().join("project.godot"), "").unwrap();
    }
    let files = built(&first.path().join("art"), &["desktop"], &[]);
    let mut window = window::open(&second.path().join("art"));
    window.wait_for("8 textures").click("Advise all");
    window.wait_until("the picks", |it| it.shows("on the GPU") && !it.shows("Trying"));
    window.command(Key::B).click("Save").wait_for("Exported 8");
    for file in files {
        assert_eq!(file.extension().unwrap(), "dds");
        let theirs = second.path().join("art/build/desktop").join(file.file_name().unwrap());
        assert!(fs::read(&file).unwrap() == fs::read(theirs).unwrap(), "{}", file.display());
    }

    let mut window = window::open(&second.path().join("art/wall_albedo.png"));
    window.wait_for("Role").run("add astc 6x6").wait_for("Desktop GPUs do not have it");
    window.run("platform: mobile").wait_for("Godot cannot use it");
    window.run("engine: three").wait_for("SSIMULACRA2, limit");
}
