//! No command replaces a file that the user did not name, or passes over a source in silence.

use std::fs;
use std::path::Path;

use crate::gltf::{Gltf, mottled};
use crate::optimize::optimize;
use crate::support::{ramp_png, temp_dir, texlens};

/// The name and bytes of each file in the folder that is not hidden.
fn files(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap());
    let mut files: Vec<_> = entries
        .filter(|entry| entry.path().is_file())
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()))
        .filter(|(name, _)| !name.starts_with('.'))
        .collect();
    files.sort();
    files
}

fn names(folder: &Path) -> Vec<String> {
    files(folder).into_iter().map(|(name, _)| name).collect()
}

fn advised_names(folder: &Path) -> (Vec<String>, String) {
    let outcome = texlens(&[&"advise", &folder, &"--platform=desktop", &"--json"]);
    let stderr = outcome.stderr.clone();
    let name = |row: &serde_json::Value| {
        Path::new(row["path"].as_str().unwrap()).file_name().unwrap().display().to_string()
    };
    (outcome.json().as_array().unwrap().iter().map(name).collect(), stderr)
}

#[test]
fn an_output_of_the_wrong_kind_or_the_same_file_twice_is_a_usage_error() {
    let folder = temp_dir();
    let [first, second, glb] = ["a.png", "b.png", "o.glb"].map(|name| folder.path().join(name));
    [&first, &second].iter().for_each(|path| mottled([8, 8]).save(path).unwrap());
    let model = Gltf::colored(mottled([8, 8])).save(folder.path(), "in.gltf");
    let before = files(folder.path());
    let outcomes = [
        texlens(&[&"advise", &"--platform=desktop", &"--report", &first, &second]),
        texlens(&[&"advise", &"--platform=desktop", &"--recipe", &first, &second]),
        optimize(&model, &glb, &[&"--report", &folder.path().join("./o.glb")]),
        optimize(&model, &glb, &[&"--report", &first]),
        optimize(&model, &first, &[]),
        texlens(&[&"compare", &first, &second, &"--sheet", &model]),
        texlens(&[&"decode", &first, &"-o", &model]),
        texlens(&[&"encode", &first, &"-o", &second, &"--format=bc1"]),
    ];
    for outcome in outcomes {
        assert_eq!(outcome.code, 2, "{outcome:?}");
    }
    assert!(files(folder.path()) == before);
}

#[test]
fn a_models_files_replace_none_of_another_model_and_land_together() {
    let folder = temp_dir();
    let input = Gltf::colored(mottled([16, 16])).save(folder.path(), "in.gltf");
    let theirs = ["scene.bin", "scene_0.ktx2"].map(|name| folder.path().join(name));
    theirs.iter().for_each(|path| fs::write(path, "theirs").unwrap());
    let (output, page) = (folder.path().join("scene.gltf"), folder.path().join("page.html"));

    fs::create_dir(&page).unwrap();
    let before = files(folder.path());
    assert_ne!(optimize(&input, &output, &[&"--report", &page]).code, 0);
    assert!(files(folder.path()) == before);

    optimize(&input, &output, &[]).ok();
    assert!(theirs.iter().all(|path| fs::read(path).unwrap() == b"theirs"));
    let info = texlens(&[&"info", &output, &"--json"]).json();
    assert_eq!((&info["triangles"], &info["notices"]), (&2.into(), &serde_json::json!([])));
    let once = names(folder.path());
    optimize(&input, &output, &[]).ok();
    assert_eq!(names(folder.path()), once);
}

#[test]
fn samples_are_written_all_or_none_and_never_over_another_file() {
    let folder = temp_dir();
    let own = folder.path().join("ui_sheet.png");
    fs::write(&own, "the user's").unwrap();
    let refusal = texlens(&[&"samples", &folder.path()]);
    assert!(refusal.code == 1 && refusal.stderr.contains("ui_sheet.png"), "{refusal:?}");
    assert_eq!(files(folder.path()), [("ui_sheet.png".to_owned(), b"the user's".to_vec())]);
    fs::remove_file(own).unwrap();
    for _ in 0..2 {
        texlens(&[&"samples", &folder.path()]).ok();
    }
}

#[test]
fn a_folder_can_be_encoded_into_itself_again_and_again() {
    let folder = temp_dir();
    let art = folder.path();
    for side in [8, 8, 16] {
        ramp_png(art, side, side);
        texlens(&[&"encode", &art, &"-o", &art, &"--format=bc1"]).ok();
        assert_eq!(names(art), ["ramp.ktx2", "ramp.png"]);
        assert_eq!(texlens(&[&"info", &art.join("ramp.ktx2"), &"--json"]).json()["width"], side);
    }
    assert_eq!(advised_names(art).0, ["ramp.png"]);

    fs::write(art.join("ramp.ktx2"), "painted over").unwrap();
    assert_eq!(texlens(&[&"encode", &art, &"-o", &art, &"--format=bc1"]).code, 1);
    assert_eq!(fs::read(art.join("ramp.ktx2")).unwrap(), b"painted over");
}

#[test]
fn a_build_record_hides_only_the_outputs() {
    let folder = temp_dir();
    let (art, recipe) = (folder.path().join("art"), folder.path().join("r.toml"));
    fs::create_dir(&art).unwrap();
    ramp_png(&art, 8, 8);
    let texture = "[[texture]]\nsource = 'art/ramp.png'\noutput = [{ format = 'bc1' }]";
    fs::write(&recipe, format!("version = 3\noutput = 'art'\n{texture}")).unwrap();
    texlens(&[&"build", &recipe]).ok();
    assert_eq!(advised_names(folder.path()).0, ["ramp.png"]);
}

#[cfg(unix)]
#[test]
fn a_linked_folder_is_read_and_a_broken_link_is_named() {
    use std::os::unix::fs::symlink;
    let [art, elsewhere] = [temp_dir(), temp_dir()];
    ramp_png(elsewhere.path(), 8, 8);
    symlink(elsewhere.path(), art.path().join("shared")).unwrap();
    symlink(art.path(), art.path().join("ring")).unwrap();
    symlink("gone.png", art.path().join("wall.png")).unwrap();
    let (advised, stderr) = advised_names(art.path());
    assert!(advised == ["ramp.png"] && stderr.contains("wall.png"), "{advised:?} {stderr}");
}
