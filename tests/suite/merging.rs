//! Advice that is saved into a recipe changes its own outputs, and nothing else there.

use std::fs;
use std::path::{Path, PathBuf};

use eframe::egui::Key;
use toml::Table;

use crate::gltf::{Gltf, mottled};
use crate::support::{Arguments, Outcome, temp_dir, texlens};
use crate::window;

fn image(folder: &Path, name: &str) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    mottled([32, 32]).save(&path).unwrap();
    path
}

fn advise(paths: &[&Path], platform: &str, recipe: &Path) -> Outcome {
    let flags: Arguments = &[&"advise", &"--platform", &platform, &"--recipe", &recipe];
    texlens(&[flags, &Vec::from_iter(paths.iter().map(|path| path as _))].concat())
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

/// Each output as its source, platform and format.
fn outputs(recipe: &Path) -> Vec<[String; 3]> {
    let table: Table = read(recipe).parse().unwrap();
    let text = |value: &toml::Value| value.as_str().unwrap().to_owned();
    let mut all = Vec::new();
    for texture in table["texture"].as_array().unwrap() {
        for output in texture["output"].as_array().unwrap() {
            all.push([&texture["source"], &output["platform"], &output["format"]].map(text));
        }
    }
    all.sort();
    all
}

const STORED: &str = r#"version = 3
output = "cooked" # The engine reads this.

[budget]
web = "3 MiB"

[[texture]]
source = "art/wall_normal.png"
role = "normal"
invert_green = true
longest_side = 16

[[texture.output]]
platform = "mobile"
format = "etc2"
path = "phones/wall.ktx2"

[[texture]]
source = "other/sign.png"

[[texture.output]]
platform = "desktop"
format = "bc3"
path = "sign.dds"
"#;

#[test]
fn other_platforms_textures_and_settings_stay_and_stored_settings_hold() {
    let folder = temp_dir();
    let (wall, recipe) =
        (image(folder.path(), "art/wall_normal.png"), folder.path().join("r.toml"));
    image(folder.path(), "other/sign.png");
    fs::write(&recipe, STORED).unwrap();
    let advice =
        texlens(&[&"advise", &wall, &"--platform=desktop", &"--recipe", &recipe, &"--json"]).json();
    // BC1 at 16x16 with mips is 16 + 4 + 1 + 1 + 1 blocks of 8 bytes.
    let candidates = advice[0]["candidates"].as_array().unwrap();
    assert!(candidates.iter().any(|it| it["format"] == "bc1" && it["gpu_bytes"] == 23 * 8));

    let text = read(&recipe);
    let mut lines = text.lines();
    assert!(STORED.lines().all(|old| lines.any(|new| new == old)), "{text}");
    assert_eq!(outputs(&recipe).len(), 3, "{text}");
    advise(&[&wall], "desktop", &recipe).ok();
    assert_eq!(read(&recipe), text);
}

#[test]
fn advice_replaces_its_own_pick_but_not_one_that_was_edited() {
    let folder = temp_dir();
    let (wall, recipe) = (image(folder.path(), "wall_albedo.png"), folder.path().join("r.toml"));
    let format_at = |threshold: &str| {
        let threshold = format!("--threshold=albedo={threshold}");
        texlens(&[&"advise", &wall, &"--platform=desktop", &"--recipe", &recipe, &threshold]).ok();
        let [[.., format]] = &outputs(&recipe)[..] else { panic!("{}", read(&recipe)) };
        format.clone()
    };
    for (threshold, is_smaller) in [("5", true), ("90", false), ("5", true)] {
        format_at(threshold);
        assert_eq!(read(&recipe).contains("scale ="), is_smaller, "{}", read(&recipe));
    }
    let advised = format!("\"{}\"", format_at("5"));
    fs::write(&recipe, read(&recipe).replace(&advised, "\"bc3\"")).unwrap();
    assert_eq!(format_at("90"), "bc3");
}

#[test]
fn a_file_that_is_no_recipe_is_refused_and_left_as_it_is() {
    let folder = temp_dir();
    let wall = image(folder.path(), "wall.png");
    let files = [
        ("Cargo.toml", "[package]\nname = 'game'\n".to_owned(), "no recipe"),
        ("typo.toml", STORED.replace("invert_green", "invert_gren"), "line 10"),
        ("open.toml", STORED.replace("\"cooked\"", "\"cooked"), "line 2"),
        ("newer.toml", "version = 99\n".to_owned(), "newer texlens"),
    ];
    for (name, text, cause) in files {
        let recipe = folder.path().join(name);
        fs::write(&recipe, &text).unwrap();
        let refusal = advise(&[&wall], "desktop", &recipe);
        assert!(refusal.code == 1 && refusal.stderr.contains(cause), "{refusal:?}");
        assert_eq!(read(&recipe), text);
    }
}

#[test]
fn a_mistyped_folder_saves_nothing() {
    let folder = temp_dir();
    let [typo, old, new] = ["atr", "old.toml", "new.toml"].map(|name| folder.path().join(name));
    fs::write(&old, STORED).unwrap();
    for recipe in [&old, &new] {
        assert_eq!(advise(&[&typo], "desktop", recipe).code, 1);
    }
    assert!(read(&old) == STORED && !new.exists());
}

/// A folder of two textures and a model, with a recipe that says only how large the model is drawn.
fn project(folder: &Path) -> [PathBuf; 3] {
    image(folder, "art/wall_albedo.png");
    image(folder, "art/wall_roughness.png");
    let model = Gltf::colored(mottled([32, 32])).save(folder, "crate.gltf");
    let recipe = folder.join("art/textures.toml");
    fs::write(&recipe, "version = 3\npixels = 64\n").unwrap();
    [folder.join("art"), model, recipe]
}

/// Each output's name and bytes.
fn built(recipe: &Path) -> Vec<(String, Vec<u8>)> {
    let rows = texlens(&[&"build", &recipe, &"--json"]).json();
    let file = |row: &serde_json::Value| {
        let path = row["path"].as_str().unwrap();
        let name = path.replace('\\', "/").rsplit_once("build/").unwrap().1.to_owned();
        (name, fs::read(path).unwrap())
    };
    let mut files = Vec::from_iter(rows.as_array().unwrap().iter().map(file));
    files.sort();
    files
}

#[test]
fn a_folder_and_a_model_for_two_platforms_build_alike_from_the_command_line_and_the_window() {
    let [first, second] = [temp_dir(), temp_dir()];
    let [art, model, recipe] = project(first.path());
    for platform in ["desktop", "mobile"] {
        advise(&[&art, &model], platform, &recipe).ok();
    }
    let from_commands = built(&recipe);
    let on = |platform| from_commands.iter().filter(|file| file.0.starts_with(platform)).count();
    assert_eq!([on("desktop/"), on("mobile/"), on("mobile/crate/")], [3, 3, 1]);

    let [art, model, recipe] = project(second.path());
    let mut window = window::open(&art);
    window.wait_for("2 textures").open(&model).wait_for("Optimise").run("project table");
    for platform in ["desktop", "mobile"] {
        window.run(&format!("platform: {platform}")).click("Advise all");
        window.wait_until("the picks", |it| it.shows("on the GPU") && !it.shows("Trying"));
    }
    window.command(Key::S).wait_for("Saved");
    assert!(built(&recipe) == from_commands, "{}", read(&recipe));
}
