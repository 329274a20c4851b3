use std::process::Command;

use super::*;
use crate::texture::{Presentation, Swizzle};

const WIDTH: usize = 20;
const HEIGHT: usize = 24;
const SECOND_LEVEL_OFFSET: usize = 104;

fn ktx(arguments: &[&str], paths: &[&Path]) -> Result<(), String> {
    let tools = std::env::var_os("TEXLENS_TOOLS").expect("TEXLENS_TOOLS is set");
    let program = Path::new(&tools).join("node_modules/ktx2tools/bin/linux/ktx");
    let output = Command::new(program).args(arguments).args(paths).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(()) } else { Err(text) }
}

fn presented() -> Texture {
    let mut texture = labelled(Format::RGBA8, FLAT, ColorSpace::Srgb);
    let swizzle = Swizzle::parse("bgr1").unwrap();
    texture.presentation =
        Presentation { flip_y: true, swizzle, premultiplied: true, ..Presentation::default() };
    texture
}

#[test]
fn orientation_swizzle_and_premultiplied_alpha_are_kept() {
    let texture = read(&bytes_of(&presented(), Container::Ktx2, false)).unwrap().texture;
    assert_eq!(texture.presentation, presented().presentation);
    assert_eq!(texture.color_space, ColorSpace::Srgb);
    let written = crate::container::write(&texture, Container::Dds, WriteOptions::default());
    assert_eq!(written.unwrap().notices.len(), 2, "DDS loses the flip and the swizzle");
}

#[test]
fn sizes_that_disagree_with_the_data_are_refused() {
    for (zstd, side) in [(false, 4), (false, 32_768), (true, 4), (true, 32_768)] {
        let bytes = bytes_of(&presented(), Container::Ktx2, zstd);
        let error = read(&patched(&bytes, &[(WIDTH, side), (HEIGHT, side)])).unwrap_err();
        assert!(error.to_string().starts_with("file: level 0 "), "{error}");
    }
}

#[test]
fn levels_outside_the_file_are_dropped() {
    let bytes = bytes_of(&presented(), Container::Ktx2, false);
    let damaged = patched(&bytes, &[(SECOND_LEVEL_OFFSET, u32::MAX)]);
    let texture = read_with_notice(&damaged, "levels 1 to 3 are missing");
    assert_same_texels(&texture, &presented().with_levels(1));
}

#[test]
fn small_pvrtc_levels_open_padded_or_not() {
    const LEVEL_INDEX: usize = 80;
    let texture = labelled(Format::PVRTC1_4, Shape::flat(8, 4), ColorSpace::Linear);
    let mut padded = bytes_of(&texture, Container::Ktx2, false);
    let start = padded.len() - 32;
    padded[start..].copy_from_slice([[1; 8], [2; 8], [3; 8], [4; 8]].as_flattened());
    assert_eq!(**read(&padded).unwrap().texture.level(0), padded[start..]);

    let lengths = [(LEVEL_INDEX + 8, 16), (LEVEL_INDEX + 16, 16)];
    let file = read(&patched(&padded[..start + 16], &lengths)).unwrap();
    // Morton order goes down first, and the second row repeats the first.
    assert_eq!(*file.texture.level(0).as_slice(), *[[1; 8], [1; 8], [2; 8], [2; 8]].as_flattened());
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn ktx_validates_every_format_and_shape() {
    let mut cases = vec![(presented(), false)];
    for format in super::formats_of_free_blocks().filter(|format| Container::Ktx2.holds(*format)) {
        // PVRTC needs powers of two.
        let pvrtc = Shape { levels: 6, ..Shape::flat(32, 32) };
        let shape = if format.family() == "PVRTC" { pvrtc } else { SHAPES[0] };
        cases.push((labelled(format, shape, ColorSpace::Linear), false));
        cases.push((labelled(format, shape, ColorSpace::Srgb), true));
    }
    for (shape, zstd) in SHAPES.into_iter().flat_map(|shape| [(shape, false), (shape, true)]) {
        cases.extend(
            [Format::BC7, Format::RGB8].map(|f| (labelled(f, shape, ColorSpace::Srgb), zstd)),
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ktx2");
    let validate = |(texture, zstd): &(Texture, bool)| {
        std::fs::write(&path, bytes_of(texture, Container::Ktx2, *zstd)).unwrap();
        let verdict = ktx(&["validate", "--warnings-as-errors"], &[&path]);
        verdict.err().map(|why| format!("{texture:?}: {why}"))
    };
    let failures: Vec<_> = cases.iter().filter_map(validate).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs Khronos's ktx"]
fn ktx_finds_each_face_and_level() {
    let folder = tempfile::tempdir().unwrap();
    let [path, raw] = ["a.ktx2", "a.raw"].map(|name| folder.path().join(name));
    let texture = labelled(Format::RGBA8, CUBE_ARRAY, ColorSpace::Linear);
    std::fs::write(&path, bytes_of(&texture, Container::Ktx2, true)).unwrap();
    for (level, layer, face) in [(0, 0, 0), (0, 1, 2), (1, 0, 5), (3, 1, 4)] {
        let command = format!("extract --raw --level {level} --layer {layer} --face {face}");
        ktx(&command.split(' ').collect::<Vec<_>>(), &[&path, &raw]).unwrap();
        let expected = vec![label(level, layer * 6 + face); (8 >> level) * (8 >> level) * 4];
        assert_eq!(std::fs::read(&raw).unwrap(), expected);
    }
}
