//! Unity projects. Unity cannot be run, so the expected values are from its manual and from real files.

use serde_json::json;

use crate::support::{corpus, corpus_lacks};
use crate::tree::{Tree, findings, row};

const ADVISE: &str = "advise @. --recipe @textures.toml --platform";
const APPLY: &str = "apply @textures.toml";

fn entry(target: &str, cap: u32, format: i32, overridden: u8) -> String {
    format!(
        "  - serializedVersion: 3\n    buildTarget: {target}\n    maxTextureSize: {cap}\n    textureFormat: {format}\n    \
         textureCompression: 1\n    crunchedCompression: 0\n    overridden: {overridden}\n"
    )
}

/// `number` makes its GUID. The top level's format and size are stale, as in real files.
fn meta(number: u32, version: u32, keys: &str, platforms: &str) -> String {
    format!(
        "fileFormatVersion: 2\nguid: {number:032x}\nTextureImporter:\n  serializedVersion: {version}\n  mipmaps:\n    \
         enableMipMap: 1\n  textureFormat: 1\n  maxTextureSize: 2048\n{keys}{platforms}  userData: \n"
    )
}

fn platforms(entries: &[String]) -> String {
    format!("  platformSettings:\n{}", entries.concat())
}

fn project() -> Tree {
    let game = Tree::new();
    let settings = "%YAML 1.1\n%TAG !u! tag:unity3d.com,2011:\n--- !u!129 &1\nPlayerSettings:\n  \
        m_BuildTargetDefaultTextureCompressionFormat:\n  - m_BuildTarget: Android\n    m_Formats: 03000000\n";
    game.write("ProjectSettings/ProjectSettings.asset", settings);
    game.picture("Assets/wall.png", "bricks_albedo.png", [120, 128]);
    let stale = [
        entry("DefaultTexturePlatform", 64, -1, 0),
        entry("Standalone", 2048, 25, 0),
        entry("Android", 32, 48, 1),
    ];
    game.write(
        "Assets/wall.png.meta",
        meta(1, 13, "  nPOTScale: 1\n  textureType: 0\n", &platforms(&stale)),
    );
    game.picture("Assets/relief.png", "bricks_normal.png", [64, 64]);
    let default = [entry("DefaultTexturePlatform", 2048, -1, 0)];
    game.write("Assets/relief.png.meta", meta(2, 13, "  textureType: 0\n", &platforms(&default)));
    game.picture("Assets/Resources/button.png", "ui_sheet.png", [30, 30]);
    game.write(
        "Assets/Resources/button.png.meta",
        meta(3, 13, "  textureType: 8\n", &platforms(&default)),
    );
    game.picture("Assets/sky.png", "bricks_albedo.png", [128, 96]);
    game.write("Assets/sky.png.meta", meta(4, 13, "  textureShape: 2\n", &platforms(&default)));
    let slot = |name, number: u32| {
        format!(
            "    - {name}:\n        m_Texture: {{fileID: 2800000, guid: {number:032x}, type: 3}}\n"
        )
    };
    let material = format!(
        "%YAML 1.1\n--- !u!21 &2100000\nMaterial:\n  m_SavedProperties:\n    m_TexEnvs:\n{}{}",
        slot("_BaseMap", 1),
        slot("_BumpMap", 2)
    );
    game.write("Assets/wall.mat", material);
    for ignored in ["Assets/Samples~/a.png", "Assets/.old/a.png", "Library/a.png"] {
        game.picture(ignored, "bricks_albedo.png", [8, 8]);
    }
    game
}

#[test]
fn the_cost_follows_caps_and_overrides_and_never_stale_values() {
    let game = project();
    let cost = |platform: &str, name| {
        let (_, info) = game.json(&format!("info @. --platform {platform}"));
        assert_eq!(info["textures"].as_array().unwrap().len(), 4);
        json!(
            ["role", "format", "width", "height", "faces"]
                .map(|key| &row(&info["textures"], name)[key])
        )
    };
    assert_eq!(cost("desktop", "wall.png"), json!(["albedo", "bc1", 64, 64, 1]));
    assert_eq!(cost("mobile", "wall.png"), json!(["albedo", "astc-4x4", 32, 32, 1]));
    assert_eq!(cost("mobile", "relief.png"), json!(["normal", "astc-6x6", 64, 64, 1]));
    assert_eq!(cost("desktop", "button.png"), json!(["ui", "rgba8", 30, 30, 1]));
    assert_eq!(cost("desktop", "sky.png"), json!(["albedo", "bc1", 32, 32, 6]));
    assert_eq!(
        findings(&game.json("info @.").1),
        ["normal-as-color relief.png", "unnamed sky.png"]
    );
}

#[test]
fn apply_writes_overrides_alone_and_advice_never_takes_them_for_the_studios_caps() {
    let game = project();
    image::RgbImage::from_fn(128, 128, |x, y| [x as u8 / 2, y as u8 / 2, 90].into())
        .save(game.path("Assets/wall.png"))
        .unwrap();
    let outcome = game.run(&format!("{ADVISE} desktop")).ok();
    assert!(outcome.stderr.contains("estimates"), "{outcome:?}");
    let before = game.contents();
    let original = game.read("Assets/wall.png.meta");
    game.run(APPLY).ok();
    let (_, info) = game.json("info @.");
    let wall = row(&info["textures"], "wall.png");
    assert_eq!(json!([&wall["format"], &wall["width"]]), json!(["bc7", 32]));
    assert_eq!(
        game.read("Assets/wall.png.meta"),
        original.replace(&entry("Standalone", 2048, 25, 0), &entry("Standalone", 32, 25, 1))
    );
    // Unity compresses no sprite whose sides are no multiple of 4.
    assert!(!game.changed_since(&before).iter().any(|name| name.contains("button")));

    let applied = game.contents();
    game.run(&format!("{ADVISE} desktop")).ok();
    game.run(APPLY).ok();
    game.run("check @textures.toml").ok();
    assert_eq!(game.changed_since(&applied), [""; 0]);
    game.run(&format!("{APPLY} --revert")).ok();
    assert_eq!(game.changed_since(&before), [""; 0]);
}

#[test]
fn every_layout_of_the_file_takes_an_override_and_gives_it_back() {
    let old_entry = "  buildTargetSettings:\n  - buildTarget: iPhone\n    maxTextureSize: 32\n    textureFormat: -1\n";
    let new_default =
        entry("DefaultTexturePlatform", 64, -1, 0).replace("Version: 3", "Version: 4");
    for (version, list, apple, code) in [
        (2, "  buildTargetSettings: []\n".to_owned(), "iPhone", 57),
        (2, old_entry.to_owned(), "iPhone", 57),
        (4, "  platformSettings: []\n".to_owned(), "iPhone", 57),
        (11, platforms(&[entry("DefaultTexturePlatform", 64, -1, 0)]), "iPhone", 51),
        (13, platforms(&[new_default]), "iOS", 51),
    ] {
        for end in ["\n", "\r\n"] {
            let game = Tree::new();
            game.write("ProjectSettings/ProjectVersion.txt", "");
            game.picture("Assets/leaf.png", "foliage_cutout.png", [64, 64]);
            game.write("Assets/leaf.png.meta", meta(1, version, "", &list).replace('\n', end));
            game.write(
                "textures.toml",
                "version = 3\n[[rule]]\nplatform = 'mobile'\nformat = 'astc-8x8'\n",
            );
            let before = game.contents();
            game.run(APPLY).ok();
            let text = game.read("Assets/leaf.png.meta");
            assert!(
                text.contains(&format!("buildTarget: {apple}{end}"))
                    && text.matches(&format!("textureFormat: {code}{end}")).count() == 2,
                "{text}"
            );
            assert!(
                text.ends_with(&format!("  userData: {end}"))
                    && text.contains("maxTextureSize: 32") == (list == old_entry),
                "{text}"
            );
            assert_eq!(
                game.json("info @. --platform mobile").1["textures"][0]["format"],
                "astc-8x8"
            );

            game.append("Assets/leaf.png.meta", "  assetBundleName: level1\n");
            game.run(&format!("{APPLY} --revert")).ok();
            game.replace("Assets/leaf.png.meta", "  assetBundleName: level1\n", "");
            assert_eq!(
                game.changed_since(&before),
                [""; 0],
                "{}",
                game.read("Assets/leaf.png.meta")
            );
        }
    }
}

#[test]
fn a_format_that_the_importer_lacks_and_a_broken_file_are_named_and_left() {
    let game = project();
    game.append("Assets/relief.png.meta", "<<<<<<< HEAD\n  a: [\n");
    game.write(
        "textures.toml",
        "version = 3\n[[rule]]\nplatform = 'mobile'\nformat = 'astc-8x5'\n",
    );
    let before = game.contents();
    let outcome = game.run(APPLY);
    assert!(
        outcome.code == 1
            && outcome.stderr.contains("relief.png.meta: ")
            && outcome.stderr.contains("does not offer ASTC 8×5"),
        "{outcome:?}"
    );
    assert_eq!(game.changed_since(&before), [""; 0]);
}

#[test]
#[ignore = "needs the projects beside the corpus"]
fn a_real_project_is_applied_to_and_reverted() {
    if corpus_lacks("../projects") {
        return;
    }
    let game = Tree::copy_of(&corpus("../projects/unity-phanto"));
    game.write(
        "textures.toml",
        "version = 3\n[[rule]]\nplatform = 'mobile'\nformat = 'astc-8x8'\n",
    );
    let (before, (_, today)) = (game.contents(), game.json("info @. --platform mobile"));
    game.run(APPLY).ok();
    let (_, applied) = game.json("info @. --platform mobile");
    for (old, new) in std::iter::zip(
        today["textures"].as_array().unwrap(),
        applied["textures"].as_array().unwrap(),
    ) {
        assert!(
            old["format"] != "astc-8x8"
                && new["format"] == "astc-8x8"
                && old["width"] == new["width"],
            "{old} {new}"
        );
    }
    assert_eq!(
        game.changed_since(&before).iter().filter(|name| name.ends_with(".meta")).count(),
        42
    );
    game.run(&format!("{APPLY} --revert")).ok();
    assert_eq!(game.changed_since(&before), [""; 0]);
}
