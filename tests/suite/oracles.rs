//! Our files in other people's readers, and other people's readers beside ours.

use std::path::Path;

use texlens::Format;

use crate::support::{corpus, corpus_lacks, ktx, python, ramp_png, read_rgba8, temp_dir, texlens};

const PILLOW_TO_PNG: &str =
    "import sys; from PIL import Image; Image.open(sys.argv[1]).convert('RGBA').save(sys.argv[2])";

/// The largest 8-bit difference between Pillow's reading of `file` and ours, in the first channels.
fn difference_from_pillow(file: &Path, channel_count: usize) -> u8 {
    let folder = temp_dir();
    let [ours, theirs] = ["ours.png", "theirs.png"].map(|name| folder.path().join(name));
    texlens(&[&"decode", &file, &"-o", &ours]).ok();
    python(&[&"-c", &PILLOW_TO_PNG, &file, &theirs]);
    let (ours, theirs) = (read_rgba8(&ours), read_rgba8(&theirs));
    assert_eq!(ours.size, theirs.size);
    let pairs = ours.texels.iter().zip(&theirs.texels);
    pairs.flat_map(|(a, b)| (0..channel_count).map(|i| a[i].abs_diff(b[i]))).max().unwrap()
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn ktx_validates_every_format_that_we_encode() {
    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 16, 16), folder.path().join("out.ktx2"));
    for format in Format::all().filter(|format| format.can_encode()) {
        for role in ["albedo", "packed"] {
            let name = format.name();
            texlens(&[&"encode", &source, &"-o", &output, &"--format", &name, &"--role", &role])
                .ok();
            ktx(&[&"validate", &"--warnings-as-errors", &output]);
        }
    }
}

#[test]
#[ignore = "needs Pillow and the corpus"]
fn pillow_reads_our_dds_as_we_do() {
    if corpus_lacks("sources") {
        return;
    }
    let folder = temp_dir();
    let (source, output) =
        (corpus("sources/alpha_ui/border_sheet.png"), folder.path().join("a.dds"));
    // Pillow truncates where it interpolates and widens, hence the tolerances. It knows the sRGB
    // codes of BC7 and RGBA8 only.
    let cases = [
        ("bc1", "packed", 4, 2),
        ("bc1a", "packed", 4, 2),
        ("bc2", "packed", 4, 2),
        ("bc3", "packed", 4, 2),
        ("bc4", "packed", 1, 1),
        ("bc5", "packed", 2, 1),
        ("bc5s", "packed", 2, 2),
        ("bc7", "packed", 4, 0),
        ("bc7", "ui", 4, 0),
        ("rgba8", "packed", 4, 0),
        ("rgba8", "ui", 4, 0),
        ("bgra8", "packed", 4, 0),
        ("rgb8", "packed", 4, 0),
        ("rgb8", "ui", 4, 0),
        ("rgb565", "packed", 4, 1),
        ("rgba4444", "packed", 4, 0),
    ];
    for (format, role, channel_count, tolerance) in cases {
        texlens(&[&"encode", &source, &"-o", &output, &"--format", &format, &"--role", &role]).ok();
        let difference = difference_from_pillow(&output, channel_count);
        assert!(difference <= tolerance, "{format} as {role} differs by {difference}");
    }
}

#[test]
#[ignore = "needs Pillow and the corpus"]
fn we_read_source_images_as_pillow_does() {
    if corpus_lacks("sources") {
        return;
    }
    let cases = [
        ("png/imagepng_basi3p08.png", 0),
        ("png/imagepng_basn0g02.png", 0),
        ("png/imagepng_basn4a08.png", 0),
        ("png/imagepng_g03n2c08.png", 0),
        ("png/imagepng_tbrn2c08.png", 0),
        ("tga/pillow_200x32_la_tl_rle.tga", 0),
        ("tga/pillow_200x32_p_bl_rle.tga", 0),
        ("tga/pillow_200x32_rgba_bl_rle.tga", 0),
        ("tga/pillow_rgb32rle_bottom_right.tga", 0),
        ("tga/pillow_rgb32rle_top_right.tga", 0),
        ("tga/pillow_200x32_l_bl_raw.tga", 0),
        ("tga/dxtest_test555.tga", 1),
        ("jpeg/pillow_hopper_gray.jpg", 1),
    ];
    for (name, tolerance) in cases {
        let difference = difference_from_pillow(&corpus(&format!("images/{name}")), 4);
        assert!(difference <= tolerance, "{name} differs by {difference}");
    }
}
