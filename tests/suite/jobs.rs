//! Whole jobs: a folder in one command, sizes that engines take, and a recipe key for each flag.

use std::fs;
use std::path::Path;

use crate::meanings::{mentions, run};
use crate::support::{case, ramp_png, temp_dir, texlens};

#[test]
fn part_filled_blocks_get_a_notice_and_fit_fills_them() {
    let (folder, source) = (temp_dir(), case("sign_30x30.png"));
    let output = folder.path().join("out.ktx2");
    for (format, side) in [
        ("bc7", 32),
        ("bc1", 32),
        ("etc2", 32),
        ("astc-12x12", 36),
        ("astc-6x6", 30),
        ("rgba8", 30),
    ] {
        let plain = run("encode", &source, &output, &format!("-f {format} --fit none")).json();
        assert_eq!(
            (plain["width"].as_u64(), mentions(&plain, "multiples of")),
            (Some(30), side != 30)
        );
        for fit in ["pad", "resize"] {
            let report =
                run("encode", &source, &output, &format!("-f {format} --fit {fit}")).json();
            let info = texlens(&[&"info", &output, &"--json"]).json();
            assert!(info["width"] == side && info["height"] == side, "{format} {fit}");
            assert!(!mentions(&report, "multiples of"));
        }
    }
}

#[test]
fn a_folder_is_mirrored_within_a_size_cap_and_a_bad_file_stops_no_other() {
    let folder = temp_dir();
    let (art, walls) = (folder.path().join("art"), folder.path().join("art/walls"));
    fs::create_dir_all(&walls).unwrap();
    ramp_png(&art, 16, 8);
    image::open(ramp_png(&walls, 128, 64)).unwrap().save(walls.join("ramp.tga")).unwrap();
    let (output, flags) = (art.join("out"), "-f bc1 --container dds --longest-side 32");
    let expected =
        [("ramp.dds", [16, 8]), ("walls/ramp.dds", [32, 16]), ("walls/ramp.tga.dds", [32, 16])];
    for _again in 0..2 {
        let rows = run("encode", &art, &output, flags).json();
        assert_eq!(rows.as_array().unwrap().len(), expected.len());
        for (row, (name, size)) in rows.as_array().unwrap().iter().zip(expected) {
            assert_eq!(Path::new(row["path"].as_str().unwrap()), output.join(name));
            let header = fs::read(output.join(name)).unwrap();
            assert_eq!([header[16], header[12]], size);
        }
    }
    fs::write(art.join("broken.png"), "no picture").unwrap();
    let other = folder.path().join("other");
    let outcome = run("encode", &art, &other, flags);
    assert!(outcome.code == 1 && outcome.stderr.contains("broken.png"), "{outcome:?}");
    assert!(other.join("walls/ramp.dds").exists() && !other.join("broken.dds").exists());

    let before = fs::read(output.join("ramp.dds")).unwrap();
    assert_eq!(run("encode", &output, &output, "-f bc7 --container dds").code, 1);
    assert_eq!(fs::read(output.join("ramp.dds")).unwrap(), before);
    for flags in ["-f bc7 --container astc", "-f bc7 --container png"] {
        let missing = folder.path().join("missing");
        assert!(run("encode", &art, &missing, flags).code == 2 && !missing.exists(), "{flags}");
    }
}

#[test]
fn a_candidate_of_another_size_is_measured_as_a_gpu_would_stretch_it() {
    let folder = temp_dir();
    let [wide, narrow] = ["wide.png", "narrow.png"].map(|name| folder.path().join(name));
    let save = |path, values: &[u8]| {
        image::GrayImage::from_vec(values.len() as u32, 1, values.to_vec())
            .unwrap()
            .save(path)
            .unwrap()
    };
    // Bilinear filtering gives 0, 50, 150 and 200, so one texel of the four is 10 off.
    save(&wide, &[0, 50, 160, 200]);
    save(&narrow, &[0, 200]);
    let figures =
        texlens(&[&"compare", &wide, &narrow, &"--role=mask", &"--metrics=psnr", &"--json"]).json();
    let expected = 10.0 * (255.0_f64.powi(2) / 25.0).log10();
    assert!((figures["psnr"].as_f64().unwrap() - expected).abs() < 0.01, "{figures}");
    assert!(mentions(&figures, "2x1"));
}

#[test]
fn each_flag_has_a_recipe_key_that_builds_the_same_bytes() {
    let cases = [
        (
            "wall_AlbedoSmoothness.png",
            "alpha = 'ignore'\nlongest_side = 16",
            "format = 'bc1'\ndds_header = 'legacy'\ncontainer = 'dds'",
        ),
        (
            "crate_BaseColor_Opacity.png",
            "alpha_cutoff = 0.3",
            "format = 'bc1a'\ncolor_space = 'linear'",
        ),
        (
            "terrain_height.exr",
            "range = [0, 3000]",
            "format = 'r16'\ncontainer = 'ktx'\nbig_endian = true",
        ),
        ("rock_normal.png", "", "format = 'bc3'\nnormal_layout = 'dxt5nm'"),
        ("rock_normal_spec.png", "read_as = 'rgbm'", "format = 'rgba16f'"),
        ("sign_30x30.png", "", "format = 'bc7'\nfit = 'pad'"),
    ];
    for (name, input, output) in cases {
        let folder = temp_dir();
        let (source, recipe) = (folder.path().join(name), folder.path().join("recipe.toml"));
        fs::copy(case(name), &source).unwrap();
        let text = format!(
            "version = 2\n[[texture]]\nsource = '{name}'\n{input}\n[[texture.output]]\n{output}\n"
        );
        fs::write(&recipe, text).unwrap();
        let built = texlens(&[&"build", &recipe, &"--json"]).json();
        let built = std::path::Path::new(built[0]["path"].as_str().unwrap());
        let flag = |line: &str| {
            let line = line.replace(" = true", "").replace(['\'', '[', ']', ' '], "");
            format!("--{} ", line.replace('_', "-"))
        };
        let flags: String = input.lines().chain(output.lines()).map(flag).collect();
        let encoded = folder.path().join("encoded").with_extension(built.extension().unwrap());
        run("encode", &source, &encoded, &flags).ok();
        assert_eq!(fs::read(built).unwrap(), fs::read(encoded).unwrap(), "{flags}");
    }
}
