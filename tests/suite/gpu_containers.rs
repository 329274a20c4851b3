//! What GPU containers record, through the command line and against Khronos's tools and Pillow.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use crate::support::{Outcome, ktx, python, ramp_png, read_rgba8, temp_dir, texlens};

const PALETTE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cases/palette.dds");

fn run(command: &str, source: &Path, output: &Path, flags: &str) -> Outcome {
    let flags: Vec<_> = flags.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&command, &source, &"-o", &output];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    texlens(&arguments)
}

fn decoded(file: &Path) -> Vec<[u8; 4]> {
    let folder = temp_dir();
    let png = folder.path().join("decoded.png");
    run("decode", file, &png, "").ok();
    read_rgba8(&png).texels
}

fn ktx_create(flags: &str, source: &Path, output: &Path) {
    let flags: Vec<_> = flags.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"create"];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
    ktx(&[&arguments[..], &[&source, &output]].concat());
}

/// What `ktx info` says of a file that `ktx validate` has no warning for.
fn valid_info(file: &Path) -> String {
    ktx(&[&"validate", &"--warnings-as-errors", &file]);
    ktx(&[&"info", &file])
}

#[test]
fn a_legacy_header_is_written_or_refused_before_any_work() {
    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 8, 8), folder.path().join("a.dds"));
    let refused = run("encode", Path::new("missing.png"), &output, "-f bc7 --dds-header legacy");
    assert!(refused.code == 2 && refused.stderr.contains("cannot hold bc7"), "{refused:?}");
    assert!(!output.exists());

    let flags = "-f bc1 --role albedo --no-mips --dds-header legacy --json";
    let report = run("encode", &source, &output, flags).json();
    assert!(report["notices"].to_string().contains("sRGB"), "{report}");
    let bytes = fs::read(&output).unwrap();
    assert_eq!((bytes.len(), &bytes[84..88]), (128 + 32, &b"DXT1"[..]));
}

#[test]
fn bgra8_is_encoded_into_each_container() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 5, 3);
    let texels = read_rgba8(&source).texels;
    let stored: Vec<_> = texels.iter().flat_map(|&[r, g, b, a]| [b, g, r, a]).collect();
    for name in ["a.dds", "a.ktx2", "a.ktx", "a.pvr"] {
        let output = folder.path().join(name);
        run("encode", &source, &output, "-f bgra8 --role albedo --no-mips").ok();
        assert!(fs::read(&output).unwrap().ends_with(&stored), "{name}");
        assert_eq!(texlens(&[&"info", &output, &"--json"]).json()["color_space"], "srgb");
        assert_eq!(decoded(&output), texels);
    }
}

#[test]
fn flipped_rows_are_shown_upright_where_the_container_records_them() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 1, 2);
    let upright = read_rgba8(&source).texels;
    let turned = [upright[1], upright[0]];
    for (name, is_recorded) in
        [("a.ktx2", true), ("a.ktx", true), ("a.pvr", true), ("a.dds", false)]
    {
        let output = folder.path().join(name);
        run("encode", &source, &output, "-f rgba8 --no-mips --flip").ok();
        assert!(fs::read(&output).unwrap().ends_with(turned.as_flattened()), "{name}");
        assert_eq!(decoded(&output), if is_recorded { &upright[..] } else { &turned[..] });
    }
    let (source, output) = (ramp_png(folder.path(), 4, 4), folder.path().join("a.basis"));
    run("encode", &source, &output, "-f uastc --no-mips --flip").ok();
    // The second bit of the header's flags is Binomial's for a flip; green rises down the ramp.
    assert_eq!(fs::read(&output).unwrap()[21] & 2, 2);
    assert!(decoded(&output)[0][1] < decoded(&output)[12][1]);
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn a_flip_is_written_as_ktx_create_writes_it() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 4, 4);
    let [ours, theirs] = ["ours.ktx2", "theirs.ktx2"].map(|name| folder.path().join(name));
    run("encode", &source, &ours, "-f rgba8 --role albedo --no-mips --flip").ok();
    let flags = "--format R8G8B8A8_SRGB --assign-tf srgb --convert-texcoord-origin bottom-left";
    ktx_create(flags, &source, &theirs);
    let [ours, theirs] = [ours, theirs].map(|file| {
        assert!(valid_info(&file).contains("KTXorientation: ru"));
        fs::read(file).unwrap()
    });
    assert_eq!(ours.last_chunk::<64>(), theirs.last_chunk::<64>());
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn a_transcode_keeps_colorimetry_and_an_array_of_one() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 8, 8);
    let [theirs, ours] = ["theirs.ktx2", "ours.ktx2"].map(|name| folder.path().join(name));
    for flags in [
        "--format R8G8B8A8_SRGB --assign-tf srgb --assign-primaries displayp3",
        "--format R8G8B8A8_UNORM --assign-tf pq_eotf --assign-primaries bt2020 --layers 1",
        "--format R8G8B8_UNORM --assign-tf linear --assign-primaries none",
        "--format R8G8B8_UNORM --assign-tf linear --assign-primaries bt709",
    ] {
        for (codec, target) in [
            ("", ""),
            ("--encode uastc", ""),
            ("--encode uastc", "-f bc7"),
            ("--encode basis-lz", ""),
            ("--encode basis-lz", "-f rgba8"),
        ] {
            ktx_create(&format!("{flags} {codec}"), &source, &theirs);
            run("transcode", &theirs, &ours, target).ok();
            let claims = |file: &Path| {
                let is_claim = |line: &&str| {
                    ["Transfer:", "Primaries:", "layerCount:"]
                        .iter()
                        .any(|key| line.starts_with(key))
                };
                valid_info(file).lines().filter(is_claim).map(str::to_owned).collect::<Vec<_>>()
            };
            assert_eq!(claims(&theirs).len(), 3);
            assert_eq!(claims(&ours), claims(&theirs), "{flags} {codec} {target}");
        }
    }
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn encoding_keeps_the_primaries_of_colour_and_leaves_data_fit_for_gltf() {
    let folder = temp_dir();
    let [source, ours] = ["source.ktx2", "ours.ktx2"].map(|name| folder.path().join(name));
    let flags = "--format R8G8B8_SRGB --assign-tf srgb --assign-primaries displayp3";
    ktx_create(flags, &ramp_png(folder.path(), 8, 8), &source);
    run("encode", &source, &ours, "-f etc1s --role albedo").ok();
    assert!(valid_info(&ours).contains("KHR_DF_PRIMARIES_DISPLAYP3"));
    run("encode", &source, &ours, "-f uastc --role packed").ok();
    ktx(&[&"validate", &"--gltf-basisu", &ours]);
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn ktx_validates_a_file_with_a_range() {
    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 8, 8), folder.path().join("a.ktx2"));
    run("encode", &source, &output, "-f r16 --role height --range 0.25,0.75").ok();
    ktx(&[&"validate", &output]);
    assert!(ktx(&[&"info", &output]).contains("texlens.range"));
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn integer_and_depth_files_from_ktx_create_open() {
    let folder = temp_dir();
    let [raw, file] = ["texel.raw", "a.ktx2"].map(|name| folder.path().join(name));
    let cases: [(&str, &[u8], [f32; 4]); 14] = [
        ("R8_UINT", &[51], [0.2, 0.0, 0.0, 1.0]),
        ("R8G8B8_SINT", &[127, 0x81, 0], [1.0, 0.0, 0.5, 1.0]),
        ("B8G8R8A8_UINT", &[255, 0, 51, 0], [0.2, 0.0, 1.0, 0.0]),
        ("A8B8G8R8_UINT_PACK32", &[255, 0, 51, 0], [1.0, 0.0, 0.2, 0.0]),
        ("A2B10G10R10_UINT_PACK32", &[255, 3, 0, 0], [1.0, 0.0, 0.0, 0.0]),
        ("R16G16_UINT", &[0, 0, 255, 255], [0.0, 1.0, 0.0, 1.0]),
        ("R16G16B16A16_SINT", &[255, 127, 0, 0, 1, 128, 255, 127], [1.0, 0.5, 0.0, 1.0]),
        ("R32_UINT", &[0, 1, 0, 0], [256.0, 0.0, 0.0, 1.0]),
        ("R32G32_SINT", &[254, 255, 255, 255, 5, 0, 0, 0], [-2.0, 5.0, 0.0, 1.0]),
        ("D16_UNORM_S8_UINT", &[255, 255, 7, 0], [1.0, 0.0, 0.0, 1.0]),
        ("X8_D24_UNORM_PACK32", &[255, 255, 255, 0], [1.0, 0.0, 0.0, 1.0]),
        ("D24_UNORM_S8_UINT", &[7, 255, 255, 255], [1.0, 0.0, 0.0, 1.0]),
        ("D32_SFLOAT_S8_UINT", &[0, 0, 0, 63, 7, 0, 0, 0], [0.5, 0.0, 0.0, 1.0]),
        ("S8_UINT", &[51], [0.2, 0.0, 0.0, 1.0]),
    ];
    for (format, texel, expected) in cases {
        fs::write(&raw, texel).unwrap();
        ktx_create(&format!("--raw --width 1 --height 1 --format {format}"), &raw, &file);
        let ours = texlens::decode(&texlens::open(&file).unwrap().texture, 0).unwrap().texels[0];
        let is_near = ours.iter().zip(expected).all(|(ours, value)| (ours - value).abs() < 1e-6);
        assert!(is_near, "{format} is {ours:?}");
    }
}

#[test]
#[ignore = "needs Pillow"]
fn pillow_reads_a_palette_and_legacy_headers_as_we_do() {
    let script = "import sys; from PIL import Image; Image.open(sys.argv[1]).convert('RGBA').save(sys.argv[2])";
    let folder = temp_dir();
    let [file, theirs] = ["a.dds", "theirs.png"].map(|name| folder.path().join(name));
    let difference = |file: &Path| {
        python(&[&"-c", &script, &file, &theirs]);
        let (ours, theirs) = (decoded(file), read_rgba8(&theirs).texels);
        assert_eq!(ours.len(), theirs.len());
        ours.as_flattened().iter().zip(theirs.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max()
    };
    assert_eq!(difference(Path::new(PALETTE)), Some(0));
    // Pillow truncates where it interpolates and widens.
    let cases = [
        ("bc1", 2),
        ("bc3", 2),
        ("rgba8", 0),
        ("bgra8", 0),
        ("rgb8", 0),
        ("rg8", 0),
        ("r8", 0),
        ("rgba4444", 0),
    ];
    for (format, tolerance) in cases {
        let flags = format!("-f {format} --role albedo --dds-header legacy");
        run("encode", Path::new(PALETTE), &file, &flags).ok();
        assert!(difference(&file) <= Some(tolerance), "{format}");
    }
}
