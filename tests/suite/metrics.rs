//! `texlens compare` against scikit-image, NVIDIA's flip-evaluator and libjxl's ssimulacra2.

use serde_json::Value;

use crate::support::{python, run_tool, temp_dir, texlens, tool};

const ORACLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/metrics_oracle.py");

const TOLERANCES: [(&str, f64); 5] =
    [("psnr", 0.01), ("psnr_alpha", 0.01), ("max_error", 0.001), ("ssim", 0.001), ("flip", 0.001)];

#[test]
#[ignore = "needs scikit-image and flip-evaluator in TEXLENS_TOOLS"]
fn figures_match_the_outside_tools() {
    let folder = temp_dir();
    let cases: Vec<Value> = serde_json::from_str(&python(&[&ORACLE, &folder.path()])).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let [a, b, role] = ["a", "b", "role"].map(|key| case[key].as_str().unwrap());
        let ours = texlens(&[&"compare", &a, &b, &"--role", &role, &"--json"]).json();
        for (key, tolerance) in TOLERANCES {
            let (ours, theirs) = (ours[key].as_f64(), case["figures"][key].as_f64());
            let agree =
                ours.zip(theirs).map_or(ours == theirs, |(x, y)| (x - y).abs() <= tolerance);
            assert!(agree, "{key} of {b} is {ours:?}, not {theirs:?}");
        }
    }
}

#[test]
#[ignore = "needs libjxl's ssimulacra2 in TEXLENS_TOOLS"]
fn ssimulacra2_is_within_1_of_the_reference_programs() {
    let folder = temp_dir();
    let [blocks, decoded] = ["a.ktx2", "a.png"].map(|name| folder.path().join(name));
    for (sample, flags) in [
        ("bricks_albedo.png", "-fbc1"),
        ("bricks_albedo.png", "-fetc1s"),
        ("bc1_weak_spots.png", "-fbc7"),
        ("foliage_cutout.png", "-fbc3"),
        ("ui_sheet.png", "-fetc2a"),
    ] {
        let source = format!("{}/assets/samples/{sample}", env!("CARGO_MANIFEST_DIR"));
        texlens(&[&"encode", &source, &"-o", &blocks, &flags, &"--no-mips"]).ok();
        texlens(&[&"decode", &blocks, &"-o", &decoded]).ok();
        let theirs: f64 =
            run_tool(tool("godot/bin/ssimulacra2"), &[&source, &decoded]).trim().parse().unwrap();
        let ours =
            texlens(&[&"compare", &source, &blocks, &"--metrics=ssimulacra2", &"--json"]).json();
        assert!(
            (ours["ssimulacra2"].as_f64().unwrap() - theirs).abs() < 1.0,
            "{sample}: {ours} {theirs}"
        );
    }
}
