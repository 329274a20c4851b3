//! Advice for loose materials, whose maps are judged together, rendered.

use std::fs;

use eframe::egui::Key;
use serde_json::Value;

use crate::tree::Tree;
use crate::window;

const SIDE: u32 = 128;

/// A wall's three maps, and a picture that is no material's.
fn folder() -> Tree {
    let tree = Tree::new();
    for map in ["albedo", "normal", "orm"] {
        tree.picture(&format!("art/wall_{map}.png"), &format!("bricks_{map}.png"), [SIDE; 2]);
    }
    tree.picture("art/menu_ui.png", "ui_sheet.png", [32, 32]);
    tree
}

/// With the wall's maps in a material that has `more` keys.
fn game(more: &str) -> Tree {
    let game = folder();
    game.write("project.godot", "config_version=5\n");
    let mut text = "[gd_resource type=\"StandardMaterial3D\" format=3]\n\n".to_owned();
    for map in ["albedo", "normal"] {
        text += &format!(
            "[ext_resource type=\"Texture2D\" path=\"res://art/wall_{map}.png\" id=\"{map}\"]\n"
        );
        game.write(
            &format!("art/wall_{map}.png.import"),
            "[remap]\n\nimporter=\"texture\"\n\n[params]\n\nmipmaps/generate=true\n",
        );
    }
    text += "\n[resource]\nalbedo_texture = ExtResource(\"albedo\")\nnormal_texture = ExtResource(\"normal\")\nnormal_enabled = true\n";
    game.write("wall.tres", text + more);
    game
}

fn advice(tree: &Tree, flags: &str) -> Value {
    let (code, rows) = tree.json(&format!("advise @. --pixels {SIDE} {flags}"));
    assert_eq!(code, 0, "{rows}");
    rows
}

fn of<'a>(rows: &'a Value, name: &str) -> &'a Value {
    rows.as_array()
        .unwrap()
        .iter()
        .find(|row| row["path"].as_str().unwrap().ends_with(name))
        .unwrap()
}

fn bytes(rows: &Value, name: &str) -> u64 {
    of(rows, name)["gpu_bytes"].as_u64().unwrap()
}

#[test]
fn a_material_meets_its_flip_on_each_platform_and_the_picks_are_built() {
    let tree = folder();
    for (platform, family) in [("desktop", "bc"), ("mobile", "astc"), ("old-mobile", "e")] {
        let [tight, loose] = [0.06, 0.14].map(|flip| {
            let rows =
                advice(&tree, &format!("--platform {platform} --max-flip {flip} --recipe @a.toml"));
            assert!(of(&rows, "menu_ui.png")["flip"].is_null());
            let maps = ["albedo", "normal", "orm"].map(|map| of(&rows, &format!("wall_{map}.png")));
            for row in maps {
                // An uncompressed map is a long step from the best that ETC2 gives.
                let least = if maps.iter().any(|row| row["pick"] == "rgba8") { 0.0 } else { 0.5 };
                assert!((least * flip..=flip).contains(&row["flip"].as_f64().unwrap()), "{row}");
                assert!(flip < 0.1 || row["pick"].as_str().unwrap().starts_with(family), "{row}");
            }
            maps.iter().map(|row| row["gpu_bytes"].as_u64().unwrap()).sum::<u64>()
        });
        assert!(2 * loose < tight, "{platform}: {loose} and {tight}");
    }
    let (code, built) = tree.json("build @a.toml");
    assert_eq!((code, built.as_array().unwrap().len()), (0, 12), "{built}");
    assert_eq!(tree.run("check @a.toml").code, 0);
}

#[test]
fn a_normal_map_at_a_fifth_of_its_strength_gets_less_memory() {
    let [full, faint] = ["1.0", "0.2"].map(|scale| {
        let rows = advice(
            &game(&format!("normal_scale = {scale}\n")),
            "--platform desktop --max-flip 0.05",
        );
        // The packed map is in no material of the project, whatever its name.
        assert!(of(&rows, "wall_orm.png")["flip"].is_null());
        assert_eq!(of(&rows, "wall_normal.png")["material"], "wall.tres");
        bytes(&rows, "wall_normal.png")
    });
    assert!(3 * faint < full, "{faint} against {full}");
}

#[test]
fn a_map_that_a_script_also_names_keeps_its_roles_gates() {
    let game = game("");
    game.write("paint.gd", "var brush = load(\"res://art/wall_albedo.png\")\n");
    let rows = advice(&game, "--platform desktop --max-flip 0.2");
    assert!(
        of(&rows, "wall_albedo.png")["flip"].is_null()
            && of(&rows, "wall_normal.png")["flip"].is_number()
    );
}

#[test]
fn a_channel_that_is_not_shaded_keeps_its_detail() {
    let tree = Tree::new();
    tree.write("rock_normal_height.png", "");
    let flat = |x: u32, y: u32| {
        image::Rgba([128, 128, 255, if (x / 2 + y / 2).is_multiple_of(2) { 40 } else { 200 }])
    };
    image::RgbaImage::from_fn(64, 64, flat).save(tree.path("rock_normal_height.png")).unwrap();
    let rows = advice(&tree, "--platform desktop --max-flip 0.2");
    assert!(rows[0]["flip"].is_number() && rows[0]["scale"].as_f64() >= Some(0.5), "{rows}");
}

#[test]
fn a_budget_and_a_rule_hold_for_rendered_picks() {
    let tree = folder();
    tree.write(
        "a.toml",
        "version = 3\n\n[[rule]]\nrole = \"normal\"\nformat = [\"bc5\", \"bc3\"]\n",
    );
    let rows = advice(&tree, "--platform desktop --budget 20KiB --recipe @a.toml");
    let total: u64 =
        rows.as_array().unwrap().iter().map(|row| row["gpu_bytes"].as_u64().unwrap()).sum();
    assert!((14 << 10..=20 << 10).contains(&total), "{rows}");
    assert_eq!(of(&rows, "wall_normal.png")["pick"], "bc5");
}

#[test]
fn the_window_picks_what_the_command_line_does() {
    let tree = folder();
    advice(&tree, "--platform desktop --recipe @command.toml");
    let mut window = window::open(&tree.path("art"));
    window.click("Thresholds").click("Judge materials as they look lit");
    window
        .fill("Pixels", "128")
        .press(Default::default(), Key::Enter)
        .press(Default::default(), Key::Escape);
    window
        .click("Advise all")
        .wait_for("judged on the material wall")
        .wait_for("to download, from");
    window.command(Key::S).fill("Path", tree.path("window.toml")).click("Save").wait_for("Saved");
    let picks = |name: &str| {
        let text = fs::read_to_string(tree.path(name)).unwrap();
        let is_pick =
            |line: &&str| ["format", "scale", "pixels"].iter().any(|key| line.starts_with(key));
        Vec::from_iter(text.lines().filter(is_pick).map(str::to_owned))
    };
    assert_eq!(picks("window.toml"), picks("command.toml"));
}
