//! `texlens compare` against scikit-image and NVIDIA's flip-evaluator.

use serde_json::Value;

use crate::support::{python, temp_dir, texlens};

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
