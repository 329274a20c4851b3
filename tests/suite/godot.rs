//! Godot projects: what they cost, the advice for them, and applying it. The ignored tests ask Godot.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{corpus, corpus_lacks, python, read_rgba8, run_tool, temp_dir, tool};
use crate::tree::{Tree, findings, row};
use crate::window;

const ADVISE: &str = "advise @. --recipe @textures.toml --platform";
const NEAREST_FILTER: &str = "\n[rendering]\n\ntextures/canvas_textures/default_texture_filter=0\n";
const APPLY: &str = "apply @textures.toml";

fn import(game: &Tree, name: &str, params: &str) {
    let uid: String = name.chars().filter(|letter| ('a'..='y').contains(letter)).take(11).collect();
    let text = format!(
        "[remap]\n\nimporter=\"texture\" ; ours\ntype=\"CompressedTexture2D\"\nuid=\"uid://b{uid}\"\n\n\
         [params]\n\n{}\n",
        params.replace(' ', "\n")
    );
    game.write(&format!("{name}.import"), text);
}

fn material(game: &Tree, name: &str, slots: &[(&str, &str)], more: &str) {
    let mut text = "[gd_resource type=\"StandardMaterial3D\" format=3]\n\n".to_owned();
    for (slot, file) in slots {
        text += &format!("[ext_resource type=\"Texture2D\" path=\"res://{file}\" id=\"{slot}\"]\n");
    }
    text += "\n[resource]\n";
    slots
        .iter()
        .for_each(|(slot, _)| text += &format!("{slot}_texture = ExtResource(\"{slot}\")\n"));
    game.write(name, text + more);
}

/// A wall whose maps have misleading names and an odd size, and a sprite of pixel art.
fn game() -> Tree {
    const FOR_3D: &str =
        "compress/mode=0 mipmaps/generate=true process/size_limit=0 detect_3d/compress_to=0";
    let game = Tree::new();
    game.write("project.godot", format!("config_version=5\n{NEAREST_FILTER}"));
    for (name, sample, size) in [
        ("art/wall.png", "bricks_albedo.png", [90, 70]),
        ("art/wall_metal.png", "bricks_normal.png", [64, 64]),
        ("art/wall_color.png", "bricks_orm.png", [64, 64]),
    ] {
        game.picture(name, sample, size);
        import(&game, name, FOR_3D);
    }
    let slots = [
        ("albedo", "art/wall.png"),
        ("normal", "art/wall_metal.png"),
        ("roughness", "art/wall_color.png"),
    ];
    material(&game, "wall.tres", &slots, "normal_enabled = true\nroughness_texture_channel = 1\n");
    game.picture("hero.png", "ui_sheet.png", [30, 30]);
    import(&game, "hero.png", "compress/mode=0 mipmaps/generate=false detect_3d/compress_to=1");
    let scene = "[gd_scene format=3]\n\n[ext_resource type=\"Texture2D\" uid=\"uid://bheropng\" path=\"res://moved.png\" id=\"1\"]\n\n\
                 [node name=\"Hero\" type=\"Sprite2D\"]\ntexture = ExtResource(\"1\")\n";
    game.write("hero.tscn", scene);
    game.picture("notes/sketch.png", "bricks_albedo.png", [8, 8]);
    game.write("notes/.gdignore", "");
    game
}

fn advised(platforms: &[&str]) -> Tree {
    let game = game();
    platforms.iter().for_each(|platform| drop(game.run(&format!("{ADVISE} {platform}")).ok()));
    game
}

#[test]
fn materials_and_scenes_give_the_roles_and_import_settings_the_cost() {
    let game = game();
    let (_, info) = game.json("info @.");
    let facts = |name| {
        ["role", "format", "width", "levels", "gpu_bytes", "used_by"]
            .map(|key| &row(&info["textures"], name)[key])
    };
    // 4096 + 1024 + 256 + 64 + 16 + 4 + 1 texels of 4 bytes.
    assert_eq!(
        json!(facts("wall_metal.png")),
        json!(["normal", "rgba8", 64, 7, 5461 * 4, ["wall.tres"]])
    );
    assert_eq!(json!(facts("hero.png")), json!(["exact", "rgba8", 30, 1, 3600, ["hero.tscn"]]));
    assert_eq!(row(&info["textures"], "wall_color.png")["role"], "packed");
    assert_eq!((&info["engine"], info["textures"].as_array().unwrap().len()), (&json!("godot"), 4));

    import(
        &game,
        "art/wall_metal.png",
        "compress/mode=2 compress/normal_map=1 process/size_limit=32",
    );
    import(&game, "art/wall.png", "compress/mode=2 compress/high_quality=true");
    for (platform, normal, albedo) in
        [("desktop", "bc5", "bc7"), ("mobile", "eac-rg11", "astc-4x4")]
    {
        let (_, info) = game.json(&format!("info @. --platform {platform}"));
        let cost =
            |name| json!(["format", "gpu_bytes"].map(|key| &row(&info["textures"], name)[key]));
        assert_eq!(
            (cost("wall_metal.png"), cost("wall.png")),
            (json!([normal, 32 * 32]), json!([albedo, 92 * 72]))
        );
    }
}

#[test]
fn only_headers_are_read() {
    let game = game();
    let whole = game.json("info @.").1["gpu_bytes"].clone();
    let bytes = fs::read(game.path("art/wall.png")).unwrap();
    game.write("art/wall.png", &bytes[..bytes.len() / 10]);
    let (_, info) = game.json("info @.");
    assert_eq!((&info["gpu_bytes"], &info["notices"]), (&whole, &json!([])));
}

#[test]
fn the_sample_game_has_each_finding_that_it_was_made_with() {
    let game = Tree::new();
    game.run("samples @. --game").ok();
    image::RgbaImage::from_pixel(64, 64, [9, 9, 9, 255].into())
        .save(game.path("ui/icon_7.png"))
        .unwrap();
    game.write("menu.gd", "var icon = load(\"res://ui/icon_%d.png\" % level)\n");
    let (_, info) = game.json("info @. --texels");
    assert_eq!(
        findings(&info),
        [
            "duplicate bricks.png",
            "flat icon_7.png",
            "missing-mips leaves.png",
            "needless-mips sheet.png",
            "normal-as-color relief.png",
            "uncompressed bricks.png",
            "uncompressed leaves.png",
            "uncompressed surface.png",
            "unnamed bricks_copy.png",
        ]
    );
}

#[test]
fn advice_says_what_ships_today_keeps_pixel_art_and_never_raises_a_cap() {
    let game = game();
    game.replace("art/wall_metal.png.import", "size_limit=0", "size_limit=32");
    game.write("textures.toml", "version = 3\n[[rule]]\nlongest_side = 2048\n");
    let (_, advice) = game.json(&format!("{ADVISE} desktop"));
    let normal = row(&advice, "wall_metal.png");
    assert_eq!(
        json!([&normal["now"]["format"], &normal["now"]["width"], &normal["pick"]]),
        json!(["rgba8", 32, "bc5"])
    );
    // 64 + 16 + 4 + 1 + 1 + 1 blocks of 16 bytes.
    assert_eq!(
        (&normal["gpu_bytes"], &normal["now"]["gpu_bytes"]),
        (&json!(87 * 16), &json!(1365 * 4))
    );
    assert_eq!(row(&advice, "hero.png")["pick"], "keep");
    assert!(!game.read("textures.toml").contains("role ="), "a role must follow the project");

    import(&game, "art/wall_color.png", "compress/mode=2 mipmaps/generate=true");
    let text = game.run("advise @. --platform desktop").ok().stdout;
    let line = text.lines().find(|line| line.contains("wall_color")).unwrap();
    assert!(
        line.contains("in place of BC1 64x64, from 2.68 KiB to")
            && line.contains("costs more memory"),
        "{line}"
    );
    assert!(text.lines().last().unwrap().starts_with("The project's textures go from"), "{text}");
}

#[test]
fn apply_shows_first_can_be_repeated_and_reverts_byte_for_byte() {
    for flag in ["", " --settings-only"] {
        let game = advised(&["desktop", "mobile"]);
        game.write(
            "art/wall.png.import",
            format!("\u{feff}{}", game.read("art/wall.png.import").replace('\n', "\r\n")),
        );
        game.write("project.godot", game.read("project.godot").trim_end());
        let before = game.contents();
        let (_, shown) = game.json(&format!("{APPLY}{flag} --dry-run"));
        assert_eq!(game.changed_since(&before), [""; 0]);
        let (code, done) = game.json(&format!("{APPLY}{flag}"));
        assert_eq!((code, &done), (0, &shown));
        assert_eq!(
            (&row(&done, "wall.png.import")["status"], &row(&done, "hero.png.import")["status"]),
            (&json!("changed"), &json!("unchanged"))
        );
        let settings = game.read("art/wall.png.import");
        assert!(
            settings.starts_with('\u{feff}')
                && settings.contains("\" ; ours\r\n")
                && !settings.replace("\r\n", "").contains('\n')
        );
        assert_eq!(
            (settings.contains("\"texlens\""), game.path("addons").exists()),
            (flag.is_empty(), flag.is_empty())
        );
        assert_eq!(settings.contains("compress/mode=2"), !flag.is_empty());

        let applied = game.contents();
        game.run(&format!("{ADVISE} desktop")).ok();
        assert!(game.run(&format!("{APPLY}{flag}")).ok().stdout.contains("Nothing to change"));
        assert_eq!(game.changed_since(&applied), [""; 0]);
        game.run("check @textures.toml").ok();
        game.run(&format!("{APPLY} --revert")).ok();
        assert_eq!(game.changed_since(&before), [""; 0]);
    }
}

#[test]
fn a_revert_keeps_what_was_changed_since_and_follows_a_renamed_texture() {
    let game = advised(&["desktop"]);
    game.run(APPLY).ok();
    game.replace("art/wall.png.import", "size_limit=0", "size_limit=16");
    game.replace(
        "project.godot",
        "plugin.cfg\"",
        "plugin.cfg\", \"res://addons/other/plugin.cfg\"",
    );
    for extension in ["png", "png.import"] {
        fs::rename(
            game.path(&format!("art/wall_color.{extension}")),
            game.path(&format!("rough.{extension}")),
        )
        .unwrap();
    }
    game.run(&format!("{APPLY} --revert")).ok();
    assert!(game.read("art/wall.png.import").contains("size_limit=16"));
    assert!(
        game.read("project.godot").contains("PackedStringArray(\"res://addons/other/plugin.cfg\")")
    );
    let mentions_us = |(path, bytes): (std::path::PathBuf, Option<Vec<u8>>)| {
        !path.ends_with("textures.toml")
            && String::from_utf8_lossy(&bytes.unwrap_or_default()).contains("texlens")
    };
    assert!(!game.contents().into_iter().any(mentions_us) && !game.path(".texlens").exists());
}

#[test]
fn a_file_that_cannot_be_parsed_is_named_and_left_and_the_rest_is_applied() {
    let game = advised(&["desktop"]);
    game.append("art/wall.png.import", "<<<<<<< HEAD\n");
    let broken = game.read("art/wall.png.import");
    let outcome = game.run(APPLY);
    assert!(
        outcome.code == 1
            && outcome.stderr.contains("wall.png.import")
            && outcome.stderr.contains("line 13"),
        "{outcome:?}"
    );
    assert_eq!(game.read("art/wall.png.import"), broken);
    assert!(game.read("art/wall_metal.png.import").contains("\"texlens\""));
    assert!(game.run("info @.").ok().stderr.contains("wall.png.import"));
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link_that_leaves_the_project() {
    for name in ["addons", ".texlens", "art/wall.png.import"] {
        let (game, outside) = (advised(&["desktop"]), Tree::new());
        match fs::rename(game.path(name), outside.path("it")) {
            Ok(()) => {}
            Err(_) => fs::create_dir(outside.path("it")).unwrap(),
        }
        std::os::unix::fs::symlink(outside.path("it"), game.path(name)).unwrap();
        let before = outside.contents();
        let outcome = game.run(APPLY);
        assert!(
            outcome.code == 1 && outcome.stderr.contains("leads out of the project"),
            "{outcome:?}"
        );
        assert_eq!(outside.changed_since(&before), [""; 0]);
    }
}

#[test]
fn check_finds_an_edited_source_and_apply_leaves_no_old_blocks() {
    let game = advised(&["desktop"]);
    assert_eq!(game.run("check @textures.toml").code, 3);
    game.run(APPLY).ok();
    let blocks = || {
        game.contents()
            .into_keys()
            .filter(|path| path.extension().is_some_and(|it| it == "ctex"))
            .count()
    };
    let count = blocks();
    game.picture("art/wall_metal.png", "bricks_normal.png", [64, 32]);
    let (code, checked) = game.json("check @textures.toml");
    assert_eq!(
        (code, findings(&checked)),
        (3, vec!["stale-output wall_metal.png.import".to_owned()])
    );
    game.run(APPLY).ok();
    game.run("check @textures.toml").ok();
    assert_eq!((blocks(), count), (3, 3));
}

#[test]
fn a_stored_journal_still_reverts() {
    let game = game();
    let before = game.contents();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/applied-v1.json");
    game.write(".texlens/applied.json", fs::read(fixture).unwrap());
    game.replace("hero.png.import", "compress/mode=0", "compress/mode=2");
    game.write("textures.toml", "version = 3\n");
    game.run(&format!("{APPLY} --revert")).ok();
    assert_eq!(game.changed_since(&before), ["textures.toml"]);
}

#[test]
fn the_window_shows_the_cost_and_applies_what_the_command_line_does() {
    let (theirs, ours) = (advised(&["desktop"]), game());
    theirs.run(APPLY).ok();
    let before = ours.contents();
    let mut window = window::open(&ours.root());
    window.wait_for("on the GPU today").wait_for("Uncompressed in 3D: 3").click("Advise all");
    window.wait_for("to download").run("apply to project").click("Save");
    window.wait_for("Apply the picks to the project?").wait_for("RGBA8 64x64 to BC5");
    assert_eq!(ours.changed_since(&before), ["textures.toml"]);
    window.click("Apply").wait_for("Applied to the project");
    for name in
        ["art/wall.png.import", "art/wall_metal.png.import", "project.godot", "textures.toml"]
    {
        assert_eq!(ours.read(name), theirs.read(name));
    }
    window.run("check the recipe").wait_for("The recipe is in order").click("Close");
    window
        .run("revert the project")
        .wait_for("back as it was?")
        .click("Revert")
        .wait_for("The project is back");
    assert_eq!(ours.changed_since(&before), ["textures.toml"]);

    window
        .click("Cost today")
        .click("art/wall.png")
        .wait_for("From the project: wall.tres has it as albedo_texture");
}

/// Imports the project in Godot, draws the `scenes` into `out`, and gives what each image loads as.
fn in_godot(project: &Path, out: &Path, scenes: &[&str]) -> Value {
    let judge = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judge/engines.py");
    let godot = tool("godot/bin/godot");
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> =
        vec![&"-B", &judge, &"godot-project", &godot, &out, &project];
    arguments.extend(scenes.iter().map(|scene| scene as &dyn AsRef<std::ffi::OsStr>));
    serde_json::from_str(&python(&arguments)).unwrap()
}

fn bytes_in(rows: &Value) -> f64 {
    rows.as_array().unwrap().iter().map(|row| row["gpu_bytes"].as_f64().unwrap()).sum()
}

fn flip(a: &Path, b: &Path) -> f64 {
    let judge = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judge");
    let code = "import sys; sys.path.insert(0, sys.argv[1]); import engines; print(engines.flip(*sys.argv[2:]))";
    python(&[&"-B", &"-c", &code, &judge, &a, &b]).trim().parse().unwrap()
}

#[test]
#[ignore = "needs Godot and Python in TEXLENS_TOOLS"]
fn godot_takes_our_blocks_exports_each_platforms_own_and_never_shows_stale_ones() {
    let (game, out) = (advised(&["desktop", "mobile"]), Tree::new());
    let look = |name: &str| in_godot(&game.root(), &out.path(name), &["res://wall.tres"]);
    let difference =
        |a: &str, b: &str| flip(&out.path(a).join("wall.png"), &out.path(b).join("wall.png"));
    let before = look("before");
    let settings = game.read("art/wall.png.import");
    game.run(APPLY).ok();
    let after = look("after");
    // Godot's `Image.FORMAT_RGTC_RG`.
    assert_eq!(row(&after, "wall_metal.png")["format"], 21);
    assert_eq!(row(&after, "wall.png")["size"], json!([90, 70]));
    assert_eq!(row(&after, "hero.png"), row(&before, "hero.png"));
    assert!(
        game.read("art/wall.png.import").contains("uid://bartwallpng")
            && difference("before", "after") < 0.08
    );
    assert_eq!(game.json("info @.").1["gpu_bytes"].as_f64().unwrap(), bytes_in(&after));
    game.run("check @textures.toml").ok();

    for (platform, kept, left_out) in
        [("Linux", "s3tc.ctex", "astc.ctex"), ("iOS", "astc.ctex", "s3tc.ctex")]
    {
        let preset = format!(
            "[preset.0]\nname=\"a\"\nplatform=\"{platform}\"\nrunnable=true\nexport_filter=\"all_resources\"\ninclude_filter=\"\"\nexclude_filter=\"\"\n[preset.0.options]\na=1\n"
        );
        game.write("export_presets.cfg", preset);
        let (pack, home) =
            (out.path(&format!("{platform}.zip")), format!("HOME={}", out.root().display()));
        run_tool(
            "env",
            &[
                &home,
                &tool("godot/bin/godot"),
                &"--headless",
                &"--path",
                &game.root(),
                &"--export-pack",
                &"a",
                &pack,
            ],
        );
        let names = python(&[&"-m", &"zipfile", &"-l", &pack]);
        assert!(
            names.contains(kept) && !names.contains(left_out) && !names.contains("blocks/"),
            "{platform}: {names}"
        );
    }

    // A teammate has no import cache, and no texlens to run after repainting a map.
    fs::remove_dir_all(game.path(".godot")).unwrap();
    let source = fs::read(game.path("art/wall.png")).unwrap();
    image::RgbImage::from_pixel(90, 70, [0, 0, 255].into())
        .save(game.path("art/wall.png"))
        .unwrap();
    let edited = look("edited");
    let [red, _, blue, _] = read_rgba8(&out.path("edited/wall.png")).texels[768 * 384 + 384];
    assert!(
        blue > 100 && red < 60 && row(&edited, "wall_metal.png")["format"] == 21,
        "{red} {blue}"
    );

    game.write("art/wall.png", source);
    game.run(&format!("{APPLY} --revert")).ok();
    assert_eq!(game.read("art/wall.png.import"), settings);
    assert_eq!((look("reverted"), difference("before", "reverted")), (before, 0.0));
}

fn copy_of(project: &str) -> Tree {
    let game = Tree::copy_of(&corpus(&format!("../projects/{project}")));
    // The project's own settings name scripts and scenes that are not among the fetched files.
    let filter = if project == "godot-pixels" { NEAREST_FILTER } else { "" };
    game.write("project.godot", format!("config_version=5\n{filter}"));
    game
}

#[test]
#[ignore = "needs Godot and Python in TEXLENS_TOOLS, and the projects beside the corpus"]
fn a_game_of_pixel_art_is_costed_as_godot_loads_it_and_left_as_it_is() {
    if corpus_lacks("../projects") {
        return;
    }
    let (game, out) = (copy_of("godot-pixels"), temp_dir());
    let ours = game.json("info @.").1["gpu_bytes"].as_f64().unwrap();
    game.run(&format!("{ADVISE} desktop")).ok();
    game.run(&format!("{ADVISE} mobile")).ok();
    let before = game.contents();
    game.run(APPLY).ok();
    assert_eq!(game.changed_since(&before), [""; 0]);
    assert!((ours / bytes_in(&in_godot(&game.root(), out.path(), &[])) - 1.0).abs() < 0.05);
}

#[test]
#[ignore = "needs Godot and Python in TEXLENS_TOOLS, and the projects beside the corpus"]
fn real_materials_look_better_than_by_godots_own_compression_in_no_more_bytes() {
    if corpus_lacks("../projects") {
        return;
    }
    let names = [
        "aluminium",
        "brick",
        "cheese",
        "dark_wood",
        "marble",
        "rock",
        "stones",
        "wet_sand",
        "wool",
    ];
    let scenes = names.map(|name| format!("res://test_materials/{name}.tres"));
    let (out, [source, godots, ours]) = (Tree::new(), ["godot-materials"; 3].map(copy_of));
    for path in godots
        .contents()
        .into_keys()
        .filter(|path| path.extension().is_some_and(|it| it == "import"))
    {
        godots.replace(path.to_str().unwrap(), "compress/mode=0", "compress/mode=2");
    }
    // 19 MiB is just under what Godot's own compression takes.
    ours.run(&format!("{ADVISE} desktop --budget 19MiB")).ok();
    ours.run(APPLY).ok();
    let [_, their_bytes, our_bytes] = [("source", &source), ("godots", &godots), ("ours", &ours)]
        .map(|(name, game)| {
            let said = game.json("info @.").1["gpu_bytes"].as_f64().unwrap();
            let loaded = bytes_in(&in_godot(
                &game.root(),
                &out.path(name),
                &scenes.each_ref().map(String::as_str),
            ));
            assert!((said / loaded - 1.0).abs() < 0.05, "{name}: {said} {loaded}");
            loaded
        });
    let flips = |side: &str| {
        names.map(|name| {
            flip(&out.path(&format!("source/{name}.png")), &out.path(&format!("{side}/{name}.png")))
        })
    };
    let (their_flips, our_flips) = (flips("godots"), flips("ours"));
    println!("{our_bytes} of {their_bytes} bytes\n{our_flips:.3?}\n{their_flips:.3?}");
    assert!(
        our_bytes <= their_bytes
            && our_flips.iter().zip(their_flips).all(|(our, their)| *our <= their)
    );
    assert!(our_flips.iter().sum::<f64>() <= 0.6 * their_flips.iter().sum::<f64>());
}
