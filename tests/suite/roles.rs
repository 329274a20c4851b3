//! Roles, warnings and the steps of preparing, through `encode`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::support::{Outcome, corpus, corpus_lacks, ramp_png, read_rgba8, temp_dir, texlens};

fn encode(sources: &[&Path], output: &Path, flags: &str) -> Outcome {
    let flags: Vec<&str> = flags.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"encode", &"-o", &output];
    arguments.extend(sources.iter().map(|path| path as &dyn AsRef<OsStr>));
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    texlens(&arguments)
}

fn png(folder: &Path, name: &str, width: u32, texels: &[[u8; 4]]) -> PathBuf {
    let (path, height) = (folder.join(name), texels.len() as u32 / width);
    image::save_buffer(&path, texels.as_flattened(), width, height, image::ColorType::Rgba8)
        .unwrap();
    path
}

/// The top level that the flags make of the sources.
fn prepared(sources: &[&Path], flags: &str) -> Vec<[u8; 4]> {
    let [output, decoded] = ["out.ktx2", "out.png"].map(|name| sources[0].with_file_name(name));
    encode(sources, &output, &format!("-f rgba8 {flags}")).ok();
    texlens(&[&"decode", &output, &"-o", &decoded]).ok();
    read_rgba8(&decoded).texels
}

#[test]
fn flags_change_the_top_level() {
    let folder = temp_dir();
    let (top, bottom) = ([10, 20, 30, 255], [1, 2, 3, 0]);
    let source = png(folder.path(), "a.png", 1, &[top, bottom]);
    for (flags, expected) in [
        ("--swizzle bgr1", &[[30, 20, 10, 255], [3, 2, 1, 255]][..]),
        ("--role normal --invert-green", &[[10, 235, 30, 255], [1, 253, 3, 0]]),
        ("--role albedo --invert-green --no-bleed", &[top, bottom]),
        ("--role ui --bleed", &[top, [10, 20, 30, 0]]),
        ("--role ui --premultiply", &[top, [0; 4]]),
        ("--pad 1x3 --no-bleed", &[top, bottom, bottom]),
        ("--role packed --resize 2x2", &[top, top, bottom, bottom]),
    ] {
        assert_eq!(prepared(&[&source], flags), expected, "{flags}");
    }
}

#[test]
fn packing_takes_a_channel_from_each_source() {
    let folder = temp_dir();
    let a = png(folder.path(), "a_color.png", 1, &[[1, 2, 3, 4]]);
    let b = png(folder.path(), "b.png", 1, &[[5, 6, 7, 8]]);
    assert_eq!(prepared(&[&a, &b], "--pack"), [[1, 5, 0, 255]]);
    assert_eq!(prepared(&[&a, &b, &a, &b], "--pack --pack-channels abgr"), [[4, 7, 2, 5]]);
    let output = folder.path().join("out.ktx2");
    assert_eq!(encode(&[&a, &b, &a], &output, "-f bc1 --pack --json").json()["role"], "packed");
}

#[test]
fn bad_steps_are_refused_with_their_cause() {
    let folder = temp_dir();
    let (ramp, dot) = (ramp_png(folder.path(), 4, 4), png(folder.path(), "b.png", 1, &[[0; 4]]));
    let output = folder.path().join("out.ktx2");
    for (sources, flags, cause) in [
        (&[&*ramp][..], "--pad 2x8", "cannot be padded"),
        (&[&*ramp], "--resize 0x4", "1024x512"),
        (&[&*ramp], "--resize 4000000000x4000000000", "4000000000"),
        (&[&*ramp], "--swizzle rgbx", "rgba01"),
        (&[&*ramp], "--pack --pack-channels a", "no alpha channel"),
        (&[&*ramp], "--pack --pack-channels rg", "for each"),
        (&[&*ramp, &dot], "--pack", "it is 1x1"),
        (&[&*ramp; 5], "--pack", "1 to 4"),
    ] {
        let outcome = encode(sources, &output, &format!("-f bc1 {flags}"));
        assert!(outcome.code != 0 && outcome.stderr.contains(cause), "{flags}: {outcome:?}");
    }
}

#[test]
fn the_usual_mistakes_are_named_and_only_then() {
    let folder = temp_dir();
    let path = |name: &str| folder.path().join(name);
    let unit = png(folder.path(), "unit.png", 1, &[[128, 128, 255, 255]]);
    let short = png(folder.path(), "short.png", 1, &[[128, 128, 190, 9]]);
    let (srgb, height, sun) = (path("srgb.ktx2"), path("deep.png"), path("sun.exr"));
    encode(&[&unit], &srgb, "-f bc1 --role albedo").ok();
    image::ImageBuffer::from_pixel(1, 1, image::Luma([1000u16])).save(&height).unwrap();
    exr::prelude::write_rgb_file(&sun, 1, 1, |_, _| (9.0f32, 2.0f32, 1.0f32)).unwrap();
    for (words, wrong, right) in [
        ("tagged as sRGB", (&srgb, "-f bc5 --role normal"), (&unit, "-f bc5 --role normal")),
        ("unit length", (&short, "-f bc5 --role normal"), (&unit, "-f bc5 --role normal")),
        ("all opaque", (&unit, "-f bc3 --role ui"), (&short, "-f bc3 --role ui")),
        ("steps", (&height, "-f bc4"), (&height, "-f r16")),
        ("is HDR", (&sun, "-f bc7"), (&sun, "-f bc6h")),
        (
            "--invert-green is ignored",
            (&unit, "-f bc1 --role albedo --invert-green"),
            (&unit, "-f bc1 --role normal --invert-green"),
        ),
    ] {
        let says = |(source, flags): (&PathBuf, &str)| {
            encode(&[source], &path("out.ktx2"), flags).ok().stderr.contains(words)
        };
        assert_eq!((says(wrong), says(right)), (true, false), "{words}");
    }
}

#[test]
fn a_weak_guess_is_called_weak_until_a_role_is_given() {
    let folder = temp_dir();
    let output = folder.path().join("out.ktx2");
    for (name, is_weak) in [("a.png", true), ("a_roughness.png", false)] {
        let grey = png(folder.path(), name, 2, &[[90, 90, 90, 255], [200, 200, 200, 255]]);
        assert_eq!(texlens(&[&"info", &grey, &"--json"]).json()["role_is_weak"], is_weak);
        let says = |outcome: Outcome| outcome.ok().stdout.contains("a weak guess");
        assert_eq!(says(texlens(&[&"info", &grey])), is_weak);
        assert_eq!(says(encode(&[&grey], &output, "-f r8")), is_weak);
        assert_eq!(says(texlens(&[&"advise", &grey, &"--platform", &"desktop"])), is_weak);
        assert!(!says(encode(&[&grey], &output, "-f r8 --role mask")));
    }
}

/// Model-labelled: the kind of map that the name ends in, or else the folder's.
fn expected_role(path: &Path) -> &'static str {
    let name = path.file_stem().unwrap().to_str().unwrap();
    match path.parent().unwrap().file_name().unwrap().to_str().unwrap() {
        _ if name.ends_with("OcclusionRoughMetal") => "packed",
        _ if name.ends_with("Color") => "albedo",
        _ if name.contains("_Normal") => "normal",
        _ if name.ends_with("Displacement") => "height",
        _ if name.ends_with("Roughness") || name.ends_with("AmbientOcclusion") => "mask",
        "albedo" => "albedo",
        "alpha_ui" => "ui",
        "foliage" => "cutout",
        "hdr_env" => "hdr",
        "height" => "height",
        "masks" => "mask",
        "normal" => "normal",
        _ => panic!("{} has no label", path.display()),
    }
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
#[ignore = "needs the corpus"]
fn roles_are_guessed_for_the_corpus_with_and_without_names() {
    if corpus_lacks("sources") {
        return;
    }
    let (folder, sources) = (temp_dir(), files_under(corpus("sources")));
    let output = folder.path().join("out.ktx2");
    let mut right = [0, 0];
    for source in &sources {
        let nameless = folder.path().join("0").with_extension(source.extension().unwrap());
        std::fs::write(&nameless, std::fs::read(source).unwrap()).unwrap();
        for (right, path) in right.iter_mut().zip([source, &nameless]) {
            let role = encode(&[path], &output, "-f r8 --no-mips --json").json()["role"].clone();
            if role == expected_role(source) {
                *right += 1;
            } else {
                println!("{} as {:?}: {role}", source.display(), path.file_name().unwrap());
            }
        }
    }
    let ([named, nameless], all) = (right, sources.len());
    println!("right by name: {named} of {all}; without names: {nameless} of {all}");
    assert!(all > 0 && named * 100 >= all * 95 && nameless * 100 >= all * 80);
}
