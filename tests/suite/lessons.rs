//! `texlens lesson`, and the page that it writes.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{run_tool, texlens, tool};
use crate::tree::Tree;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

const START: &str =
    "version = 1\ntitle = \"Mine\"\n\n[[step]]\ntext = \"Look.\"\nimage = \"wall.png\"\n";

#[test]
fn a_listed_lesson_becomes_a_page_and_a_file_that_is_never_replaced() {
    let tree = Tree::new();
    let (_, list) = tree.json("lesson");
    assert!(
        list.as_array().unwrap().contains(&json!({ "name": "bc1", "title": "BC1 step by step" }))
    );
    tree.run("lesson bc1 -o @mine.lesson").ok();
    assert_eq!(tree.run("lesson bc7 -o @mine.lesson").code, 2);
    tree.run("lesson @mine.lesson -o @page.html").ok();
    let page = tree.read("page.html");
    assert!(page.contains("<h1>BC1 step by step</h1>") && page.contains("default-src 'none'"));
    assert_eq!(tree.run("lesson bc99").code, 2);
    assert_eq!(tree.run("lesson bc1 -o @page.png").code, 2);
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    let tree = Tree::new();
    tree.picture("wall.png", "bricks_albedo.png", [32, 32]);
    for (more, code, cause) in [
        ("formats = [\"bc9\"]", 1, "line 7: "),
        ("formats = [\"bc1\"]\nview = \"lab\"", 1, "line 8: unknown variant `lab`"),
        ("formats = [\"bc1\"]\nzom = 2", 1, "line 8: unknown field `zom`"),
        ("formats = [\"bc1\"", 1, "line 7: "),
        (
            "formats = [\"bc1\"]\nview = \"block\"",
            1,
            "line 4, step 1: a step on one block needs `at`",
        ),
        ("formats = [\"bc1\"]\nat = [32, 0]", 1, "line 4, step 1: `at` lies outside"),
        (
            "formats = [\"bc1\"]\n[[step]]\nimage = \"gone.png\"\nformats = [\"bc1\"]",
            1,
            "line 8, step 2: ",
        ),
        (
            "formats = [\"bc1\"]\nat = [0, 0]\nshows_mode = \"planar\"",
            3,
            "line 4, step 1: its block is",
        ),
    ] {
        tree.write("a.lesson", format!("{START}{more}"));
        let outcome = tree.run("lesson @a.lesson");
        assert!(
            outcome.code == code
                && outcome.stderr.contains("a.lesson: ")
                && outcome.stderr.contains(cause),
            "{more}: {outcome:?}"
        );
    }
    tree.write("a.lesson", "version = 2\nchapters = 1");
    assert!(tree.run("lesson @a.lesson").stderr.contains("newer texlens"));
    tree.write("a.lesson", format!("\u{feff}{START}formats = [\"DXT1\"]").replace('\n', "\r\n"));
    tree.run("lesson @a.lesson").ok();
}

/// With each texel on the nearest of the four colours that another decoder makes of these endpoints.
fn bc1_error(source: &[[u8; 3]], stored: &[u64]) -> f64 {
    let [a, b] =
        [0, 3].map(|end| (stored[end] << 11 | stored[end + 1] << 5 | stored[end + 2]) as u16);
    let block = [&a.max(b).to_le_bytes()[..], &a.min(b).to_le_bytes(), &[0xe4; 4]].concat();
    let mut palette = [0; 16];
    texture2ddecoder::decode_bc1_block(&block, &mut palette);
    let miss = |texel: &[u8; 3], color: &u32| {
        (0..3)
            .map(|it| (f64::from(texel[it]) - f64::from(color.to_le_bytes()[2 - it])).powi(2))
            .sum()
    };
    let squares = source
        .iter()
        .map(|texel| palette.iter().map(|color| miss(texel, color)).fold(f64::MAX, f64::min));
    (squares.sum::<f64>() / 48.0).sqrt()
}

#[test]
#[ignore = "needs Chromium and playwright-core"]
fn a_student_takes_the_page_in_chromium_and_its_arithmetic_is_the_decoders() {
    let tree = Tree::new();
    let sample = in_repository("assets/samples/bricks_albedo.png");
    texlens(&[
        &"lesson",
        &in_repository("tests/fixtures/lesson-v1.lesson"),
        &"-o",
        &tree.path("page.html"),
    ])
    .ok();
    texlens(&[&"encode", &sample, &"-o", &tree.path("a.dds"), &"--format", &"bc1"]).ok();
    tree.run("decode @a.dds -o @a.png").ok();
    let decoded = image::open(tree.path("a.png")).unwrap().to_rgb8();
    let typed = decoded[(321, 46)].0.map(|value| value.to_string()).join(" ");
    let script = in_repository("tests/judge/lesson-page.mjs");
    let printed =
        run_tool("node", &[&script, &tool("node_modules"), &tree.path("page.html"), &typed]);
    let found: Value = serde_json::from_str(&printed).unwrap();

    assert_eq!(
        (&found["errors"], &found["title"]),
        (&json!([]), &json!("Every key </title> & more"))
    );
    assert_eq!(found["words"], "<script>document.title = \"run\"</script> Which is better?");
    assert_eq!(found["choice"], json!([["Not that one. Try again.", 0], ["Right.", 1]]));
    assert_eq!(found["search"], json!(["#3.2", "BC1, the search: principal axis"]));
    assert_eq!(found["decode"], json!([["Not yet. Check each channel.", 0], ["Right.", 1]]));
    let lit: Vec<&str> =
        found["lit"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    assert!(matches!(lit[..], [entry, "f6", "t0"] if entry.starts_with('e')), "{lit:?}");
    let [red, green, blue] = decoded[(320, 44)].0;
    assert!(
        found["caption"].as_str().unwrap().contains(&format!("decodes to {red} {green} {blue}"))
    );
    assert!(
        found["phoneWidths"].as_array().unwrap().iter().all(|width| width.as_u64() <= Some(375)),
        "{found}"
    );

    let image = image::open(sample).unwrap().to_rgb8();
    let source: Vec<[u8; 3]> =
        (0..16).map(|texel| image[(320 + texel % 4, 44 + texel / 4)].0).collect();
    let states = found["endpoints"].as_array().unwrap();
    assert!(states[0] != states[1] && states[1] != states[2]);
    for state in states {
        let stored: Vec<u64> = serde_json::from_value(state["endpoints"].clone()).unwrap();
        assert!(
            (state["error"].as_f64().unwrap() - bc1_error(&source, &stored)).abs() < 1e-9,
            "{state}"
        );
    }
}
