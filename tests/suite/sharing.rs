//! `compare` with several files, and the page that it writes.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{read_rgba8, run_tool, tool};
use crate::tree::Tree;

fn compared() -> (Tree, Value) {
    let tree = Tree::new();
    tree.picture("wall.png", "bricks_albedo.png", [128, 128]);
    tree.run("encode @wall.png -o @a&b.ktx2 --format astc-12x12").ok();
    tree.run("encode @wall.png -o @fine.dds --format bc7").ok();
    let (code, json) =
        tree.json("compare @wall.png @a&b.ktx2 @fine.dds --report @page.html --sheet @all.png");
    assert_eq!(code, 0);
    (tree, json)
}

#[test]
fn every_file_is_measured_and_drawn_as_it_is_alone() {
    let (tree, all) = compared();
    let mut texel_count = 0;
    for (index, name) in ["a&b.ktx2", "fine.dds"].into_iter().enumerate() {
        let (_, alone) = tree.json(&format!("compare @wall.png @{name} --sheet @one.png"));
        assert_eq!(all["candidates"][index]["psnr"].as_f64().unwrap(), alone["psnr"]);
        texel_count += read_rgba8(&tree.path("one.png")).texels.len();
    }
    assert_eq!(read_rgba8(&tree.path("all.png")).texels.len(), texel_count);
    let page = tree.read("page.html");
    assert!(page.contains("a&amp;b.ktx2") && page.contains("A quarter of the memory."));
    assert_eq!(tree.run("compare @wall.png @fine.dds --report @one.png").code, 2);
    assert_eq!(tree.run("compare @wall.png @fine.dds @a&b.ktx2 --min-psnr 90").code, 3);
}

#[test]
#[ignore = "needs Chromium and playwright-core"]
fn the_page_zooms_and_runs_a_blind_test_in_chromium() {
    let (tree, _) = compared();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judge/shared-page.mjs");
    let printed = run_tool("node", &[&script, &tool("node_modules"), &tree.path("page.html")]);
    let found: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(found["names"], json!(["Original", "a&b.ktx2 (ASTC 12×12)", "fine.dds (BC7)"]));
    assert_eq!(found["zoom"], "800%");
    let runs = found["runs"].as_array().unwrap();
    assert!(
        !runs.is_empty() && runs.iter().all(|run| run.as_u64().unwrap().is_multiple_of(8)),
        "{runs:?}"
    );
    assert_eq!(found["result"], "10 of 10 right. Guessing does as well 0.1% of the time.");
}
