//! Nothing that the user made is lost: recipes, edits made outside, paths and questions.

use std::fs;
use std::path::{Path, PathBuf};

use eframe::egui::Key;

use crate::support::{ramp_png, temp_dir, texlens};
use crate::window;

fn image(folder: &Path, name: &str) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::rename(ramp_png(folder, 32, 32), &path).unwrap();
    path
}

fn recipe_text(version: u32, sources: &[&str]) -> String {
    let texture = |name| {
        format!(
            "\n[[texture]]\nsource = '{name}'\nrole = 'albedo'\n\n[[texture.output]]\nformat = 'bc1'\n"
        )
    };
    format!("version = {version}\n{}", sources.iter().map(texture).collect::<String>())
}

fn recipe(folder: &Path, name: &str, sources: &[&str]) -> PathBuf {
    sources.iter().for_each(|source| drop(image(folder, source)));
    fs::write(folder.join(name), recipe_text(1, sources)).unwrap();
    folder.join(name)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

/// Each output's path within the build folder, and its count of notices.
fn built(recipe: &Path) -> Vec<(String, usize)> {
    let rows = texlens(&[&"build", &recipe, &"--json"]).json();
    let row = |row: &serde_json::Value| {
        let path = row["path"].as_str().unwrap().replace('\\', "/");
        (path.rsplit_once("build/").unwrap().1.to_owned(), row["notices"].as_array().unwrap().len())
    };
    rows.as_array().unwrap().iter().map(row).collect()
}

#[test]
fn a_second_recipe_replaces_the_first_after_asking_about_unsaved_work() {
    let folder = temp_dir();
    let [a, b] = [("a.toml", "oak.png"), ("b.toml", "elm.png")]
        .map(|(name, source)| recipe(folder.path(), name, &[source]));
    let mut window = window::open(&a);
    window.wait_for("Pick for oak.png").open(&b).wait_for("Pick for elm.png");
    assert!(!window.shows("oak.png"));
    window.command(Key::S).wait_for("Saved");
    assert!(!read(&b).contains("oak"));

    window.click("Role of elm.png").click("UI").open(&a).wait_for("Save your choices");
    window.click("Cancel").open(&a).wait_for("Save your choices").click("Save the recipe");
    window.wait_for("Pick for oak.png");
    assert!(read(&b).contains("role = \"ui\""));
    window.click("Role of oak.png").click("UI").open(&b).click("Open without saving");
    window.wait_for("Pick for elm.png");
    assert_eq!(read(&a), recipe_text(1, &["oak.png"]));
}

#[test]
fn a_reopened_recipe_shows_its_sizes() {
    let folder = temp_dir();
    // BC1 at 32x32 with mips is 64 + 16 + 4 + 1 + 1 + 1 blocks of 8 bytes.
    let path = recipe(folder.path(), "a.toml", &["oak.png"]);
    std::fs::write(&path, read(&path) + "\n[thresholds]\nalbedo = 35\n").unwrap();
    window::open(&path).wait_for("696 B on the GPU").wait_for(" dB");
}

#[test]
fn edits_made_outside_are_reloaded_or_asked_about() {
    let folder = temp_dir();
    let path = recipe(folder.path(), "a.toml", &["oak.png"]);
    image(folder.path(), "elm.png");
    let mut window = window::open(&path);
    window.wait_for("Pick for oak.png");
    let outside = format!("# Theirs.\n{}", recipe_text(1, &["oak.png", "elm.png"]));
    fs::write(&path, &outside).unwrap();
    window.command(Key::S).wait_for("Pick for elm.png");
    assert!(read(&path).contains("elm.png") && read(&path).contains("# Theirs."));

    window.click("Role of oak.png").click("UI");
    let outside = outside.replace("Theirs", "Theirs again");
    fs::write(&path, &outside).unwrap();
    window.command(Key::S).wait_for("changed outside");
    assert_eq!(read(&path), outside);
    window
        .click("Keep my choices")
        .wait_until("the save", |_| read(&path).contains("role = \"ui\""));
    assert!(read(&path).starts_with("# Theirs again."));

    window.wait_for("Saved").click("Role of oak.png").click("Cutout");
    fs::write(&path, recipe_text(1, &["elm.png"])).unwrap();
    window
        .command(Key::S)
        .click("Use the file's")
        .wait_until("the reload", |it| !it.shows("oak.png"));

    fs::write(&path, recipe_text(1, &["oak.png"])).unwrap();
    window.wait_for("Pick for oak.png");
}

#[test]
fn textures_that_were_never_viewed_are_saved_too() {
    let folder = temp_dir();
    let [first, second, third] = ["a.png", "b.png", "c.png"].map(|name| image(folder.path(), name));
    fs::write(&third, "not readable just now").unwrap();
    let (mut window, path) = (window::open(&first), folder.path().join("recipe.toml"));
    window.wait_for("Role").open(folder.path()).wait_for("3 textures").command(Key::S);
    window.fill("Path", &path).click("Save").wait_for("Saved");
    assert!(
        [first, second, third]
            .iter()
            .all(|it| read(&path).contains(it.file_name().unwrap().to_str().unwrap()))
    );
}

#[test]
fn an_output_keeps_its_path_when_a_namesake_joins() {
    let folder = temp_dir();
    let [first, second] = ["b/wood.png", "a/wood.png"].map(|name| image(folder.path(), name));
    let path = folder.path().join("recipe.toml");
    let paths = || built(&path).into_iter().map(|(path, _)| path).collect::<Vec<_>>();

    let mut window = window::open(&first);
    window.wait_for("Role").run("project table").click("Advise all").wait_for("on the GPU");
    window.command(Key::S).fill("Path", &path).click("Save").wait_for("Saved");
    assert_eq!(paths(), ["desktop/wood.ktx2"]);
    window.open(&second).wait_for("Role").run("project table").wait_for("2 textures");
    window.wait_until("both picks", |window| window.shows("on the GPU") && !window.shows("Trying"));
    window.command(Key::S).wait_until("the save", |_| read(&path).matches("path =").count() == 2);
    assert_eq!(paths(), ["desktop/wood.ktx2", "desktop/wood_2.ktx2"]);
    drop(window);

    texlens(&[&"advise", &second, &first, &"--platform", &"desktop", &"--recipe", &path]).ok();
    let text = read(&path);
    let order = ["b/wood.png", "desktop/wood.ktx2", "a/wood.png", "desktop/wood_2.ktx2"];
    assert!(order.map(|word| text.find(word).unwrap()).is_sorted(), "{text}");

    fs::write(&path, recipe_text(2, &["b/wood.png"])).unwrap();
    assert_eq!(paths(), ["desktop/b/wood.ktx2"]);
    fs::write(&path, recipe_text(2, &["a/wood.png", "b/wood.png"])).unwrap();
    assert_eq!(paths(), ["desktop/a/wood.ktx2", "desktop/b/wood.ktx2"]);
    fs::write(&path, recipe_text(2, &["a/wood.png", "a/wood.png"])).unwrap();
    assert!(texlens(&[&"build", &path]).stderr.contains("line 14: desktop/a/wood.ktx2 is also"));
}

#[test]
fn version_1_builds_where_it_did_and_says_where_two_clash() {
    let folder = temp_dir();
    let rows = |sources: &[&str]| built(&recipe(folder.path(), "a.toml", sources));
    assert_eq!(rows(&["a/wood.png"]), [("desktop/wood.ktx2".to_owned(), 0)]);
    let expected =
        [("desktop/a/wood.ktx2", 1), ("desktop/b/wood.ktx2", 1), ("desktop/b/oak.ktx2", 0)];
    assert_eq!(
        rows(&["a/wood.png", "b/wood.png", "b/oak.png"]),
        expected.map(|(path, count)| (path.to_owned(), count))
    );
}

#[test]
fn every_version_of_the_build_record_is_read() {
    for version in [1, 2, 3] {
        let folder = temp_dir();
        let (path, record) = (
            recipe(folder.path(), "a.toml", &["oak.png"]),
            folder.path().join("build/.texlens-build.json"),
        );
        fs::create_dir(folder.path().join("build")).unwrap();
        let fixture =
            format!("{}/tests/fixtures/build-record-v{version}.json", env!("CARGO_MANIFEST_DIR"));
        fs::copy(fixture, &record).unwrap();
        assert_eq!(built(&path), [("desktop/oak.ktx2".to_owned(), 0)]);
        let record: serde_json::Value = serde_json::from_str(&read(&record)).unwrap();
        assert!(
            record["version"] == 3 && record["outputs"]["web/sign.ktx2"].is_array(),
            "{record}"
        );
    }
}

#[test]
fn a_build_in_the_window_gives_its_notices() {
    let folder = temp_dir();
    fs::rename(ramp_png(folder.path(), 30, 30), folder.path().join("sign.png")).unwrap();
    let path = folder.path().join("a.toml");
    fs::write(&path, recipe_text(1, &["sign.png"]).replace("bc1", "etc1s")).unwrap();
    let mut window = window::open(&path);
    window.wait_for("1 notice").command(Key::B).wait_for("sign.ktx2: Resized from 30x30 to 32x32");
}
