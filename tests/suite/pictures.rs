//! What `decode` writes.

use std::path::{Path, PathBuf};

use crate::support::{TempDir, case, python, read_exr, read_rgba8, temp_dir, texlens};

/// Runs `command` on `input`, and gives the file `name` that it wrote.
fn made(folder: &TempDir, command: &str, input: &Path, name: &str, flags: &str) -> PathBuf {
    let output = folder.path().join(name);
    let flags: Vec<_> = flags.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![&command, &input, &"-o", &output];
    arguments.extend(flags.iter().map(|flag| flag as &dyn AsRef<_>));
    texlens(&arguments).ok();
    output
}

fn one_texel(folder: &TempDir, name: &str, texel: [u8; 4]) -> PathBuf {
    let path = folder.path().join(name);
    image::save_buffer(&path, &texel, 1, 1, image::ColorType::Rgba8).unwrap();
    path
}

#[track_caller]
fn assert_near(ours: [f32; 4], expected: [f32; 4]) {
    assert!(ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.003), "{ours:?}");
}

#[test]
fn two_channel_normals_get_their_z_back() {
    let (folder, source) = (temp_dir(), case("rock_normal.png"));
    let original = read_rgba8(&source).texels;
    for format in ["bc5", "bc5s", "eac-rg11", "rg8", "uastc --normal-layout xy"] {
        let file = made(&folder, "encode", &source, "a.ktx2", &format!("--no-mips -f {format}"));
        let decoded = |flags| read_rgba8(&made(&folder, "decode", &file, "a.png", flags)).texels;
        let pairs = decoded("").into_iter().zip(&original);
        let error: usize = pairs.map(|(a, b)| usize::from(a[2].abs_diff(b[2]))).sum();
        assert!(error < 2 * original.len(), "{format}: {error}");
        for flags in ["--stored", "--role packed"].into_iter().filter(|_| format == "bc5") {
            assert!(decoded(flags).iter().all(|texel| texel[2] == 0));
        }
    }
}

#[test]
fn one_channel_is_grey_unless_it_is_asked_for_as_stored() {
    let (folder, source) = (temp_dir(), case("metal_roughness.png"));
    for format in ["bc4", "eac-r11", "r8", "r16"] {
        let file = made(&folder, "encode", &source, "a.ktx2", &format!("--no-mips -f {format}"));
        let stored = read_rgba8(&made(&folder, "decode", &file, "a.png", "--stored")).texels;
        assert!(stored.iter().all(|texel| texel[0] > 0 && texel[1..] == [0, 0, 255]));
        for name in ["a.png", "a.tga"] {
            let shown = read_rgba8(&made(&folder, "decode", &file, name, "")).texels;
            let mut pairs = shown.iter().zip(&stored);
            assert!(
                pairs.all(|(a, b)| a[..3] == [a[0]; 3] && a[0].abs_diff(b[0]) <= 1),
                "{format}"
            );
        }
    }
}

#[test]
fn only_light_gets_a_curve() {
    let (folder, source) = (temp_dir(), case("baked_normal.exr"));
    let first = |file: &Path, flags| {
        image::open(made(&folder, "decode", file, "a.png", flags)).unwrap().into_rgba32f()[(0, 0)].0
    };
    let [red, green, blue, _] = read_exr(&source).texels[0];
    assert_near(first(&source, ""), [red, green, blue, 1.0]);
    assert!((first(&source, "--role hdr")[0] - (1.055 * red.powf(1.0 / 2.4) - 0.055)).abs() < 1e-3);

    let in_exr = |file: &Path| read_exr(&made(&folder, "decode", file, "a.exr", "")).texels[0];
    let color = one_texel(&folder, "a_albedo.png", [188, 0, 255, 255]);
    assert_near(in_exr(&color), [0.5029, 0.0, 1.0, 1.0]);
    let tagged = made(&folder, "encode", &color, "a_albedo.ktx2", "-f rgba8 --color-space linear");
    for data in [tagged, one_texel(&folder, "a_orm.png", [188, 0, 255, 255])] {
        assert_near(in_exr(&data), [188.0 / 255.0, 0.0, 1.0, 1.0]);
    }
}

#[test]
fn exr_is_premultiplied_and_png_is_not() {
    let folder = temp_dir();
    let in_exr =
        |file: &Path, flags| read_exr(&made(&folder, "decode", file, "a.exr", flags)).texels[0];
    let in_png =
        |file: &Path, flags| read_rgba8(&made(&folder, "decode", file, "a.png", flags)).texels[0];
    // Light of 0.25 under alpha of 0.5 is a colour of 0.5, which sRGB stores as 188.
    let smoke = case("smoke.exr");
    let kept = made(&folder, "encode", &smoke, "smoke.ktx2", "-f rgba16f --premultiply");
    for file in [&smoke, &kept] {
        assert_near(in_exr(file, ""), [0.25, 0.25, 0.25, 0.5]);
        assert_eq!(in_png(file, ""), [188, 188, 188, 128]);
    }
    assert_eq!(in_png(&smoke, "--role packed"), [64, 64, 64, 128]);

    let straight = one_texel(&folder, "a_ui.png", [188, 0, 255, 51]);
    let multiplied = made(&folder, "encode", &straight, "b_ui.ktx2", "-f rgba8 --premultiply");
    for file in [&straight, &multiplied] {
        assert_near(in_exr(file, ""), [0.1006, 0.0, 0.2, 0.2]);
        assert!(in_png(file, "").iter().zip([188, 0, 255, 51]).all(|(a, b)| a.abs_diff(b) <= 1));
    }
    for flags in ["--stored", "--role packed"] {
        assert_near(in_exr(&straight, flags), [188.0 / 255.0, 0.0, 1.0, 0.2]);
    }
    // The file's first texel is 23, 242, 129 and 177, and its fourth channel is data.
    assert_near(
        in_exr(&case("extra_channel.tif"), "--role albedo"),
        [0.0086, 0.8879, 0.2195, 0.6941],
    );
}

#[test]
#[ignore = "needs Pillow"]
fn other_primaries_survive_in_png_and_exr() {
    let folder = temp_dir();
    let source =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sources/display-p3.png");
    let exr = made(&folder, "decode", &source, "a.exr", "--role albedo");
    let meta = exr::meta::MetaData::read_from_file(&exr, true).unwrap();
    assert_eq!(meta.headers[0].shared_attributes.chromaticities.unwrap().red, (0.68, 0.32).into());
    // The source holds sRGB's red, which Little CMS must find again through our profile.
    let script = "import io, sys; from PIL import Image, ImageCms as C\n\
                  image = Image.open(sys.argv[1]); own = io.BytesIO(image.info['icc_profile'])\n\
                  print(*C.profileToProfile(image, own, C.createProfile('sRGB')).getpixel((0, 0)))";
    for file in [&source, &exr] {
        let seen =
            python(&[&"-c", &script, &made(&folder, "decode", file, "a.png", "--role albedo")]);
        let seen = seen.split_whitespace().map(|value| value.parse::<u8>().unwrap());
        assert_eq!(seen.zip([255, 0, 0]).filter(|(a, b)| a.abs_diff(*b) <= 2).count(), 3);
    }
}
