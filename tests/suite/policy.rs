//! Rules, files that come and go, `check`, and advice that is remembered.

use std::fs;
use std::process::Command;

use eframe::egui::Key;
use serde_json::{Value, json};

use crate::tree::{Tree, findings, row};
use crate::window;

const RULES: &str = r#"version = 3
include = ["art/**"]
exclude = ["art/wip/**"]

# Phones.
[[rule]]
platform = "mobile"
format = "astc-8x8"

[[rule]]
role = "normal"
platform = "mobile"
format = "astc-5x5"
longest_side = 20

[[rule]]
match = "art/ui/**"
mips = false
"#;

fn art() -> Tree {
    let tree = Tree::new();
    tree.picture("art/wall_albedo.png", "bricks_albedo.png", [32, 32]);
    tree.picture("art/relief.png", "bricks_normal.png", [40, 40]);
    tree.picture("art/ui/button.png", "ui_sheet.png", [32, 32]);
    tree.picture("art/wip/draft.png", "bricks_albedo.png", [8, 8]);
    tree.picture("docs/shot.png", "bricks_albedo.png", [8, 8]);
    tree
}

/// The name, format, width and levels of each output.
fn built(tree: &Tree) -> Vec<String> {
    let describe = |row: &Value| {
        let name = row["path"].as_str().unwrap().split("/build/").nth(1).unwrap();
        let (_, info) = tree.json(&format!("info @build/{name}"));
        assert_eq!(info["gpu_bytes"], row["gpu_bytes"]);
        assert!(row["download_bytes"].as_u64() > Some(0) && row["score"].is_number(), "{row}");
        format!("{name} {} {} {}", info["format"].as_str().unwrap(), info["width"], info["levels"])
    };
    let mut all = Vec::from_iter(
        tree.run("build @r.toml --json").json().as_array().unwrap().iter().map(describe),
    );
    all.sort();
    all
}

#[test]
fn a_later_rule_wins_a_texture_wins_over_all_and_a_new_file_falls_under_them() {
    let tree = art();
    tree.write("r.toml", RULES);
    let first = [
        "mobile/art/relief.ktx2 astc-5x5 20 5",
        "mobile/art/ui/button.ktx2 astc-8x8 32 1",
        "mobile/art/wall_albedo.ktx2 astc-8x8 32 6",
    ];
    assert_eq!(built(&tree), first);
    assert_eq!(built(&tree), first);

    tree.picture("art/new/floor_normal.png", "bricks_normal.png", [16, 16]);
    tree.append("r.toml", "[[texture]]\nsource = 'art/ui/button.png'\nmips = true\noutput = [{ platform = 'mobile', format = 'etc2a' }]\n");
    let second = built(&tree);
    assert_eq!(
        [&second[0], &second[2]],
        ["mobile/art/new/floor_normal.ktx2 astc-5x5 16 5", "mobile/art/ui/button.ktx2 etc2a 32 6"]
    );
    tree.run("check @r.toml").ok();
}

#[test]
fn advice_chooses_within_the_rules_and_saving_keeps_them_as_written() {
    let tree = art();
    tree.write(
        "r.toml",
        RULES.replace("\"astc-8x8\"", "[\"astc-12x12\", 'etc2a']") + "scale = 1.0\n",
    );
    let before = tree.read("r.toml");
    let (_, advice) = tree.json("advise @. --platform mobile --recipe @r.toml");
    assert_eq!(advice.as_array().unwrap().len(), 3);
    let tried = |name| {
        Vec::from_iter(
            row(&advice, name)["candidates"].as_array().unwrap().iter().map(|it| &it["format"]),
        )
    };
    assert_eq!(
        (json!(tried("button.png")), json!(tried("relief.png"))),
        (json!(["astc-12x12", "etc2a"]), json!(["astc-5x5"]))
    );
    assert_eq!(
        (&row(&advice, "button.png")["rules"], &row(&advice, "relief.png")["rules"]),
        (&json!([1, 3]), &json!([2]))
    );
    assert!(tree.read("r.toml").starts_with(&before), "{}", tree.read("r.toml"));

    tree.replace("r.toml", "format = \"astc-5x5\"\nlongest", "format = \"astc-4x4\"\nlongest");
    assert!(built(&tree)[0].ends_with("relief.ktx2 astc-4x4 20 5"));
}

#[test]
fn a_mistake_in_a_rule_is_reported_with_its_line() {
    let tree = art();
    for (old, new, words) in [
        ("\"astc-5x5\"", "\"astc-5x6\"", "line 13"),
        ("longest_side", "longest", "line 14: unknown field `longest`"),
        ("art/ui/**", "art/[ui/**", "line 17"),
        ("art/ui/**", "art\\ui\\**", "write / in place of"),
        ("mips = false", "mips = 'no'", "line 18"),
    ] {
        tree.write("r.toml", RULES.replace(old, new));
        let outcome = tree.run("build @r.toml");
        assert!(outcome.code == 1 && outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn a_renamed_file_keeps_its_choices_and_only_its_old_output_is_pruned() {
    let tree = art();
    tree.run("advise @art --platform desktop --recipe @r.toml").ok();
    tree.replace(
        "r.toml",
        "source = \"art/relief.png\"",
        "# By hand.\nsource = \"art/relief.png\"\nlongest_side = 8",
    );
    tree.replace("r.toml", "format = \"bc5\"", "format = \"bc7\"");
    tree.write(
        "r.toml",
        Vec::from_iter(tree.read("r.toml").lines().filter(|line| !line.starts_with("gate")))
            .join("\n"),
    );
    tree.write(
        "other.toml",
        "version = 3\n[[texture]]\nsource = 'docs/shot.png'\noutput = [{ format = 'bc1' }]\n",
    );
    tree.run("build @r.toml").ok();
    tree.run("build @other.toml").ok();
    tree.write("build/desktop/mine.ktx2", "mine");
    fs::create_dir(tree.path("art/maps")).unwrap();
    fs::rename(tree.path("art/relief.png"), tree.path("art/maps/bumps.png")).unwrap();
    let before = tree.contents();

    assert!(built(&tree).contains(&"desktop/maps/bumps.ktx2 bc7 8 4".to_owned()));
    assert!(tree.path("build/desktop/relief.ktx2").exists());
    assert_eq!(row(&tree.json("build @r.toml --prune").1, "relief.ktx2")["status"], "pruned");
    let changed = [
        "build/.texlens-build.json",
        "build/desktop/maps",
        "build/desktop/maps/bumps.ktx2",
        "build/desktop/relief.ktx2",
    ];
    assert_eq!(tree.changed_since(&before), changed);

    tree.run("advise @art --platform desktop --recipe @r.toml").ok();
    let text = tree.read("r.toml");
    assert!(
        text.contains("# By hand.\nsource = \"art/maps/bumps.png\"\nlongest_side = 8")
            && !text.contains("relief"),
        "{text}"
    );
}

#[test]
fn check_finds_each_kind_of_fault_and_writes_nothing() {
    let tree = art();
    tree.run("advise @art --platform desktop --recipe @r.toml").ok();
    tree.run("build @r.toml").ok();
    let sound = tree.read("r.toml");
    let check = || {
        let before = tree.contents();
        let (code, report) = tree.json("check @r.toml");
        assert_eq!(tree.changed_since(&before), [""; 0]);
        assert_eq!(code, if findings(&report).is_empty() { 0 } else { 3 });
        tree.write("r.toml", &sound);
        findings(&report)
    };
    assert_eq!(check(), [""; 0]);
    tree.append("r.toml", "[[rule]]\nrole = 'normal'\nformat = ['bc1', 'bc3']\n");
    assert_eq!(check(), ["broken-rule relief.png"]);
    tree.append("r.toml", "[[rule]]\nmatch = 'relief.png'\ngate = 0.001\n");
    assert_eq!(check(), ["missed-gate relief.png"]);
    tree.append("r.toml", "[budget]\ndesktop = '1 KiB'\nmobile = '1 KiB'\n");
    assert_eq!(check(), ["over-budget "]);
    tree.write("build/desktop/relief.ktx2", "damaged");
    assert_eq!(check(), ["stale-output relief.ktx2"]);
    tree.picture("art/new.png", "bricks_albedo.png", [9, 9]);
    assert_eq!(check(), ["no-pick new.png", "stale-output relief.ktx2"]);
}

#[test]
fn check_says_what_grew_or_got_worse_since_a_recipe_that_lies_elsewhere() {
    let (tree, elsewhere) = (art(), Tree::new());
    elsewhere.write("old.toml", RULES);
    fs::rename(tree.path("art/wall_albedo.png"), tree.path("art/<b>&.png")).unwrap();
    tree.write("r.toml", RULES.replace("astc-8x8", "astc-4x4").replace("astc-5x5", "astc-10x10"));
    tree.run("build @r.toml").ok();
    let (code, report) = tree.json(&format!(
        "check @r.toml --report @r.html --against {}",
        elsewhere.path("old.toml").display()
    ));
    let verdict = |name| json!(["grew", "worse"].map(|key| &row(&report["changes"], name)[key]));
    assert_eq!(
        (code, verdict("button.png"), verdict("relief.png")),
        (0, json!([true, false]), json!([false, true]))
    );
    // With no mips, 16 blocks become 64.
    assert_eq!(
        json!(
            ["before", "after"]
                .map(|side| &row(&report["changes"], "button.png")[side]["gpu_bytes"])
        ),
        json!([256, 1024])
    );
    assert!(
        report["totals"][0]["gpu_bytes"].as_u64()
            > report["totals"][0]["before"]["gpu_bytes"].as_u64()
    );
    assert!(tree.read("r.html").contains("&lt;b&gt;&amp;.png on mobile grew"));
}

#[test]
fn advice_is_remembered_by_content_and_comes_out_the_same() {
    let (tree, cache) = (art(), Tree::new());
    let advise = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_texlens"));
        command.current_dir(tree.root()).env("TEXLENS_CACHE", cache.root());
        let output = command
            .args(["advise", "art", "--platform=mobile", "--recipe=r.toml"])
            .args(flags)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        (output.stdout, output.stderr, tree.read("r.toml"))
    };
    for flags in [&[][..], &["--json"]] {
        let (first, remembered) = (advise(flags), cache.contents());
        tree.write("art/relief.png", fs::read(tree.path("art/relief.png")).unwrap());
        assert_eq!(advise(flags), first);
        assert_eq!(cache.changed_since(&remembered), [""; 0]);
    }
    let (first, remembered) = (advise(&[]), cache.contents());
    for path in remembered.keys().filter(|path| path.is_file()) {
        fs::write(path, "damaged").unwrap();
    }
    assert_eq!(advise(&[]), first);
    tree.picture("art/relief.png", "bricks_normal.png", [80, 80]);
    assert_ne!(advise(&[]).0, first.0);
}

#[test]
fn the_window_makes_a_rule_from_evidence_in_one_step_and_edits_it() {
    let tree = art();
    let mut window = window::open(&tree.path("art"));
    window.wait_for("4 textures").click("Advise all").wait_for("to download, from");
    window
        .click("Rules")
        .click("Make BC7 the rule for all normal maps")
        .wait_for("Format of rule 1");
    window.command(Key::Z).wait_until("no rule", |it| !it.shows("Format of rule 1"));
    window.click("Make BC7 the rule for all normal maps").click("Cap of rule 1").click("64");
    window.fill("Files to exclude", "wip").click("Picks").click("Rules").click("Picks");
    window.wait_for("Rule 1 names its format.").command(Key::S).click("Save").wait_for("Saved");
    let text = tree.read("art/textures.toml");
    let rule = "[[rule]]\nrole = \"normal\"\nplatform = \"desktop\"\nformat = \"bc7\"\nlongest_side = 64\n";
    assert!(text.contains(rule) && text.contains("exclude = [\"wip\"]"), "{text}");
    let (_, outputs) = tree.json("build @art/textures.toml");
    assert_eq!(outputs.as_array().unwrap().len(), 3);
    assert_eq!(tree.json("info @art/build/desktop/relief.ktx2").1["format"], "bc7");
}
