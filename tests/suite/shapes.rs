//! Building cubes, arrays and volumes on the command line, and measuring all their levels.

use std::f32::consts::PI;
use std::path::{Path, PathBuf};

use crate::support::{ramp_png, read_exr, read_rgba8, temp_dir, texlens};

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
            &"--role=albedo",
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
    let encoded = texlens(&[
        &"encode",
        &png,
        &"-o",
        &out,
        &"--format",
        &"bc3,astc-4x4",
        &"--role=albedo",
        &"--json",
    ])
    .json();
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
    let refused = texlens(&[&"encode", &png, &"-o", &out, &"--format", &"uastc", &"--fit=none"]);
    assert!(refused.code != 0 && refused.stderr.contains("--fit"), "{}", refused.stderr);
    texlens(&[&"encode", &png, &"-o", &out, &"--format", &"uastc", &"--fit", &"pad"]).ok();
    let info = texlens(&[&"info", &out, &"--json"]).json();
    assert_eq!(
        (&info["width"], &info["gltf_basisu"]["suits"]),
        (&8.into(), &true.into()),
        "{info}"
    );
}

/// Each face of the cube that `--cube` makes of `picture`, and what was printed.
fn cube_faces(picture: &Path, format: &str, extension: &str) -> ([PathBuf; 6], String) {
    let cube = picture.with_file_name("cube.ktx2");
    let made = texlens(&[&"encode", &"--cube", &picture, &"-o", &cube, &"-f", &format]).ok();
    let faces = std::array::from_fn(|face| {
        let path = picture.with_file_name(format!("{face}.{extension}"));
        texlens(&[&"decode", &cube, &"--face", &face.to_string(), &"-o", &path]).ok();
        path
    });
    (faces, made.stderr)
}

/// The cube map face selection table of the OpenGL specification: a face, and `s` and `t` on it.
fn select_face([x, y, z]: [f32; 3]) -> (usize, [f32; 2]) {
    let rows = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
    let face = (0..6).max_by(|a, b| rows[*a].0.total_cmp(&rows[*b].0)).unwrap();
    let (major, sc, tc) = rows[face];
    (face, [sc, tc].map(|it| (it / major + 1.0) / 2.0))
}

/// Where a panorama's texel looks.
fn bearing(x: usize, y: usize, height: usize) -> [f32; 3] {
    let [east, down] = [x, y].map(|it| (it as f32 + 0.5) / height as f32 * PI);
    [(east - PI).sin() * down.sin(), down.cos(), (east - PI).cos() * down.sin()]
}

#[test]
fn the_sky_cross_becomes_its_six_colours_from_a_command_and_from_a_recipe() {
    let folder = temp_dir();
    let cross = folder.path().join("sky.png");
    std::fs::write(&cross, include_bytes!("../fixtures/cases/sky_cross.png")).unwrap();
    let (faces, printed) = cube_faces(&cross, "rgba8", "png");
    assert!(printed.contains("horizontal cross") && !printed.contains("dropped"), "{printed}");
    let colors = [[1, 0, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [0, 0, 1], [1, 1, 0]];
    for (face, [red, green, blue]) in faces.iter().zip(colors) {
        assert_eq!(read_rgba8(face).texels, [[red, green, blue, 1].map(|it| it * 255); 256]);
    }
    let recipe = folder.path().join("texlens.toml");
    for source in ["source = 'sky.png'", "sources = ['sky.png']"] {
        let output = "[[texture.output]]\nplatform = 'desktop'\nformat = 'rgba8'\npath = 'b.ktx2'";
        let text = format!("version = 2\n[[texture]]\n{source}\njoin = 'cube'\n{output}");
        std::fs::write(&recipe, text).unwrap();
        texlens(&[&"build", &recipe]).ok();
        let info = texlens(&[&"info", &folder.path().join("build/b.ktx2"), &"--json"]).json();
        assert_eq!((&info["faces"], &info["width"]), (&6.into(), &16.into()));
    }
}

#[test]
fn crosses_and_strips_keep_every_texel_in_its_place() {
    let folder = temp_dir();
    let picture = folder.path().join("net.png");
    // A digit is a face, and `v` is face 5 upside down.
    for (name, rows) in [
        ("horizontal cross", &[".2..", "1405", ".3.."][..]),
        ("vertical cross", &[".2.", "140", ".3.", ".v."]),
        ("horizontal strip", &["012345"]),
        ("vertical strip", &["0", "1", "2", "3", "4", "5"]),
    ] {
        let [width, height] = [rows[0].len(), rows.len()].map(|cells| cells as u32 * 3);
        let texel = |x: u32, y: u32| {
            let [across, down] = [x, y].map(|it| (it % 3) as u8);
            image::Rgb(match rows[y as usize / 3].as_bytes()[x as usize / 3] {
                b'.' => [99; 3],
                b'v' => [5, 2 - across, 2 - down],
                digit => [digit - b'0', across, down],
            })
        };
        image::RgbImage::from_fn(width, height, texel).save(&picture).unwrap();
        let (faces, printed) = cube_faces(&picture, "rgba8", "png");
        assert!(printed.contains(name), "{printed}");
        for (face, path) in (0..).zip(&faces) {
            let expected: Vec<_> = (0..9).map(|it| [face, it % 3, it / 3, 255]).collect();
            assert_eq!(read_rgba8(path).texels, expected, "{name}");
        }
    }
}

#[test]
fn a_gpu_finds_each_texel_of_a_float_panorama_in_its_own_direction() {
    let folder = temp_dir();
    let picture = folder.path().join("sky.exr");
    let light = |x, y| bearing(x, y, 64).map(|it| 100.0 + 50.0 * it);
    exr::prelude::write_rgb_file(&picture, 128, 64, |x, y| <(_, _, _)>::from(light(x, y))).unwrap();
    let faces = cube_faces(&picture, "rgba32f", "exr").0.map(|path| read_exr(&path));
    assert_eq!(faces[0].size, [32, 32]);
    for (x, y) in (0..128).flat_map(|x| (0..64).map(move |y| (x, y))) {
        let (face, place) = select_face(bearing(x, y, 64));
        let [s, t] = place.map(|it| ((it * 32.0) as usize).min(31));
        let found = faces[face].texels[t * 32 + s];
        // Half a texel is 1/32 of a radian.
        let is_near = light(x, y).iter().zip(found).all(|(a, b)| (a - b).abs() < 50.0 / 25.0);
        assert!(is_near, "{x},{y}: {found:?} for {:?}", light(x, y));
    }
}

#[test]
fn a_panoramas_stripes_blend_as_light_at_the_poles_and_wrap_at_the_seam() {
    let folder = temp_dir();
    let picture = folder.path().join("sky_color.png");
    let stripes = |x: u32, _| image::Rgb([(x % 2) as u8 * 255, u8::from(x == 0) * 255, 0]);
    image::RgbImage::from_fn(256, 128, stripes).save(&picture).unwrap();
    let faces = cube_faces(&picture, "rgba8", "png").0.map(|path| read_rgba8(&path).texels);
    for pole in [&faces[2], &faces[3]] {
        for (x, y) in (28..36).flat_map(|x| (28..36).map(move |y| (x, y))) {
            // Half of white's light is 188 in sRGB.
            assert!(pole[y * 64 + x][0].abs_diff(188) < 14, "{x},{y}: {:?}", pole[y * 64 + x]);
        }
    }
    // The first column lies just right of the back's middle, and its filter reaches across.
    let [left, right] = [31, 32].map(|x| faces[5][32 * 64 + x][1]);
    assert!(0 < left && left < right, "{left} and {right}");
}

#[test]
fn a_panorama_keeps_16_bits() {
    let folder = temp_dir();
    let picture = folder.path().join("moon_height.png");
    image::ImageBuffer::from_pixel(16, 8, image::Luma([1001u16])).save(&picture).unwrap();
    for face in cube_faces(&picture, "r16", "png").0 {
        assert!(image::open(face).unwrap().to_rgb16().pixels().all(|texel| texel[0] == 1001));
    }
}

#[test]
fn a_picture_that_is_no_cube_is_refused_or_remarked_on() {
    let folder = temp_dir();
    let out = folder.path().join("out.ktx2");
    let encode = |[width, height]: [u32; 2]| {
        let png = ramp_png(folder.path(), width, height);
        texlens(&[&"encode", &"--cube", &png, &"-o", &out, &"-f", &"rgba8"])
    };
    for size in [[8, 8], [1, 1], [17, 12], [13, 2], [9, 4]] {
        let refused = encode(size);
        let words = [".png", "panorama (2:1)", "cross", "strip"];
        assert!(words.iter().all(|word| refused.stderr.contains(word)), "{refused:?}");
        assert!(refused.code != 0 && !out.exists());
    }
    assert!(encode([64, 48]).ok().stderr.contains("outside the cross"));
    assert!(encode([2, 1]).ok().stderr.contains("1x1"));
}
