//! Building cubes, arrays and volumes on the command line, and measuring all their levels.

use crate::support::{ramp_png, temp_dir, texlens};

#[test]
fn several_sources_become_each_shape() {
    let folder = temp_dir();
    let (png, out) = (ramp_png(folder.path(), 8, 8), folder.path().join("out.ktx2"));
    for (flag, key) in [("--cube", "faces"), ("--array", "layers"), ("--volume", "depth")] {
        texlens(&[
            &"encode",
            &png,
            &png,
            &png,
            &png,
            &png,
            &png,
            &flag,
            &"-o",
            &out,
            &"--format",
            &"bc1",
        ])
        .ok();
        let info = texlens(&[&"info", &out, &"--json"]).json();
        assert_eq!((&info[key], &info["levels"]), (&6.into(), &4.into()), "{flag}");
    }
    assert_eq!(texlens(&[&"encode", &png, &png, &"-o", &out, &"--format", &"bc1"]).code, 2);
    assert_eq!(
        texlens(&[&"encode", &png, &png, &"--cube", &"-o", &out, &"--format", &"bc1"]).code,
        2
    );
}

#[test]
fn the_whole_texture_pools_its_levels_by_their_texels() {
    let folder = temp_dir();
    let (png, out) = (ramp_png(folder.path(), 8, 8), folder.path().join("out.ankitex"));
    let encoded =
        texlens(&[&"encode", &png, &"-o", &out, &"--format", &"bc3,astc-4x4", &"--json"]).json();
    assert_eq!(encoded["format"], "bc3,astc-4x4");
    let figures = texlens(&[&"compare", &png, &out, &"--all-levels", &"--json"]).json();
    let squared_error =
        |figures: &serde_json::Value| 10f64.powf(-figures["psnr"].as_f64().unwrap() / 10.0);
    let [top, next] = [0, 1].map(|level| squared_error(&figures["levels"][level]));
    assert_eq!(figures["levels"][0]["psnr"], figures["psnr"]);
    assert!(
        (squared_error(&figures["whole"]) / ((64.0 * top + 16.0 * next) / 80.0) - 1.0).abs() < 1e-9
    );
}

#[test]
fn basis_refuses_an_odd_size_until_it_is_fitted_and_then_suits_gltf() {
    let folder = temp_dir();
    let (png, out) = (ramp_png(folder.path(), 6, 6), folder.path().join("out.ktx2"));
    let refused = texlens(&[&"encode", &png, &"-o", &out, &"--format", &"uastc"]);
    assert!(refused.code != 0 && refused.stderr.contains("--fit"), "{}", refused.stderr);
    texlens(&[&"encode", &png, &"-o", &out, &"--format", &"uastc", &"--fit", &"pad"]).ok();
    let info = texlens(&[&"info", &out, &"--json"]).json();
    assert_eq!(
        (&info["width"], &info["gltf_basisu"]["suits"]),
        (&8.into(), &true.into()),
        "{info}"
    );
}
