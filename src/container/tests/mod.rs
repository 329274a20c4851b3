//! Small odd and broken files, built here.

mod ankitex;
mod converted;
mod dds;
mod dds_headers;
mod faults;
mod ktx;
mod ktx2;
mod properties;
mod psd;
mod pvr;
mod refusals;
mod sources;
mod tags;

use std::path::Path;

use super::{Container, HeaderOptions, TextureFile, WriteOptions, list};
use crate::codec::Decoded;
use crate::disk::save_atomically;
use crate::error::{ErrorKind, Result};
use crate::texture::{ColorSpace, Format, Raster, Shape, SurfaceId, Texture};

const FLAT: Shape = Shape { width: 8, height: 8, depth: 1, layers: 1, faces: 1, levels: 4 };
const CUBE_ARRAY: Shape = Shape { faces: 6, layers: 2, ..FLAT };
const SHAPES: [Shape; 6] = [
    Shape { height: 6, ..FLAT },
    Shape { width: 1, height: 1, levels: 1, ..FLAT },
    Shape { faces: 6, ..FLAT },
    Shape { layers: 3, ..FLAT },
    Shape { depth: 3, ..FLAT },
    CUBE_ARRAY,
];

/// The byte that fills one layer and face of a level.
fn label(level: u32, image: u32) -> u8 {
    (level * 16 + image + 1) as u8
}

fn labelled(format: Format, shape: Shape, color_space: ColorSpace) -> Texture {
    let level = |level| {
        let images = 0..shape.layers * shape.faces;
        images.flat_map(|i| vec![label(level, i); shape.image_bytes(format, level)]).collect()
    };
    Texture::new(format, shape, color_space, (0..shape.levels).map(level).collect()).unwrap()
}

fn bytes_of(texture: &Texture, container: Container, zstd: bool) -> Vec<u8> {
    super::write(texture, container, WriteOptions { zstd, ..WriteOptions::default() })
        .unwrap()
        .bytes
}

fn read(bytes: &[u8]) -> Result<TextureFile> {
    super::read(bytes, Path::new("file"))
}

fn patched(bytes: &[u8], words: &[(usize, u32)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (offset, word) in words {
        bytes[*offset..][..4].copy_from_slice(&word.to_le_bytes());
    }
    bytes
}

#[track_caller]
fn read_with_notice(bytes: &[u8], words: &str) -> Texture {
    let file = read(bytes).unwrap();
    assert!(file.notices.iter().any(|notice| notice.contains(words)), "{:?}", file.notices);
    file.texture
}

#[track_caller]
fn assert_same_texels(ours: &Texture, expected: &Texture) {
    assert_eq!(ours.shape(), expected.shape());
    for level in 0..ours.level_count() {
        assert_eq!(ours.level(level), expected.level(level), "{expected:?} level {level}");
    }
}

/// The top level's first surface, as a user sees it.
fn shown(texture: &Texture) -> Vec<[f32; 4]> {
    Decoded::shown(texture, SurfaceId::default()).read_all().floats().into_owned()
}

fn shown_bytes(texture: &Texture) -> Vec<[u8; 4]> {
    Decoded::shown(texture, SurfaceId::default()).read_all().bytes().into_owned()
}

/// The same bytes, or where DDS has rearranged plain texels, the same values.
#[track_caller]
fn assert_came_back(ours: &Texture, expected: &Texture, container: Container) {
    if container != Container::Dds
        || ours.format().is_compressed()
        || ours.format() == expected.format()
    {
        return assert_same_texels(ours, expected);
    }
    let shape = expected.shape();
    assert_eq!(ours.shape(), shape);
    for surface in (0..shape.levels).flat_map(|level| shape.surfaces(level)) {
        let [ours, theirs] = [ours, expected].map(|it| Decoded::stored(it, surface).read_all());
        assert_eq!(ours.floats(), theirs.floats(), "{expected:?} {surface:?}");
    }
}

/// In KTX2, PVRTC's chain ends at the last level of 2x2 blocks, if it has one.
fn ktx2_levels(texture: &Texture) -> u32 {
    let Shape { width, height, levels, .. } = texture.shape();
    let blocks = (width / texture.format().block_size()[0]).min(height / 4);
    if texture.format().family() == "PVRTC" && blocks >= 2 {
        levels.min(blocks.ilog2())
    } else {
        levels
    }
}

/// Those whose blocks can be any bytes. Basis is coded, so its tests start from real encodes.
fn formats_of_free_blocks() -> impl Iterator<Item = Format> {
    Format::all().filter(|format| !format.is_basis())
}

#[test]
fn every_format_and_shape_comes_back() {
    for (format, shape) in
        formats_of_free_blocks().flat_map(|format| SHAPES.map(|shape| (format, shape)))
    {
        let shape =
            if format.family() == "PVRTC" { Shape { height: shape.width, ..shape } } else { shape };
        let texture = labelled(format, shape, ColorSpace::Linear);
        for container in Container::holding(format) {
            let options = WriteOptions {
                zstd: shape.faces == 6,
                header: HeaderOptions { big_endian: shape.layers > 1, ..HeaderOptions::default() },
                ..WriteOptions::default()
            };
            let (is_cube, is_array) = (shape.faces == 6, shape.layers > 1);
            let is_refused = (is_cube && format.block_size()[2] > 1)
                || match container {
                    Container::Dds => {
                        is_array
                            && format.is_compressed()
                            && format.dxgi(ColorSpace::Linear).is_none()
                    }
                    Container::Astc => is_cube || is_array,
                    Container::Pkm => is_cube || is_array || shape.depth > 1,
                    Container::Ankitex => is_cube && is_array,
                    _ => false,
                };
            let written = super::write(&texture, container, options);
            assert_eq!(written.is_err(), is_refused, "{texture:?} in {container:?}");
            let Ok(written) = written else { continue };
            let back = read(&written.bytes).unwrap().texture;
            let says = |words: &str| written.notices.iter().any(|notice| notice.contains(words));
            let levels = match container {
                Container::Astc | Container::Pkm => 1,
                Container::Ankitex => properties::anki_levels(&texture),
                Container::Ktx2 => ktx2_levels(&texture),
                _ => shape.levels,
            };
            assert!(levels == shape.levels || says("mips"), "{format} in {container:?}");
            assert_came_back(&back, &texture.with_levels(levels), container);
            // Some containers leave it to the blocks to tell these apart.
            let is_twin = |f: Format| {
                [Format::BC1, Format::BC1A].contains(&f) || f.family().starts_with("ASTC")
            };
            let is_same = back.format() == format || (is_twin(format) && is_twin(back.format()));
            assert!(is_same || says("will load as"), "{format} in {container:?}");
        }
    }
}

#[test]
fn damaged_files_open_or_fail_by_name() {
    let cube = labelled(Format::BC3, CUBE_ARRAY, ColorSpace::Srgb);
    let flat = labelled(Format::RGB8, FLAT, ColorSpace::Linear);
    let image = |container| {
        super::write_surface(&flat, Default::default(), super::Content::Light, container)
            .map(|written| written.bytes)
    };
    let files = [
        bytes_of(&cube, Container::Dds, false),
        bytes_of(&flat, Container::Dds, false),
        bytes_of(&cube, Container::Ktx2, true),
        bytes_of(&flat, Container::Ktx2, false),
        bytes_of(&cube, Container::Ktx, false),
        bytes_of(&flat, Container::Pvr, false),
        bytes_of(&flat, Container::Ankitex, false),
        bytes_of(&labelled(Format::ETC2, FLAT, ColorSpace::Linear), Container::Pkm, false),
        bytes_of(&labelled(Format::ASTC_4X4, FLAT, ColorSpace::Linear), Container::Astc, false),
        image(Container::Png).unwrap(),
        image(Container::Tga).unwrap(),
        image(Container::Exr).unwrap(),
    ];
    for file in files.into_iter().chain(converted::samples()) {
        let offsets = 0..file.len().min(400) - 4;
        let cut = offsets.clone().map(|length| file[..length].to_vec());
        let changes = offsets.flat_map(|at| [0, 7, 65_536, u32::MAX].map(|word| (at, word)));
        for damaged in cut.chain(changes.map(|change| patched(&file, &[change]))) {
            match read(&damaged) {
                Ok(file) => assert!(file.texture.stored_bytes() < 1 << 24),
                Err(error) => {
                    let message = error.to_string();
                    assert!(message.starts_with("file: "));
                    assert!(!message.ends_with("data is damaged"), "a reader panicked");
                }
            }
        }
    }
}

#[test]
fn a_format_in_the_wrong_container_names_the_right_ones() {
    let error = super::check_holds(Container::Png, Format::BC7).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
    assert_eq!(
        error.to_string(),
        "PNG cannot hold bc7; use DDS (.dds) or KTX2 (.ktx2) or KTX (.ktx) or PVR (.pvr)"
    );
}

#[test]
fn saving_replaces_and_listing_finds_textures_only() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    std::fs::create_dir(path("a")).unwrap();
    for name in ["b.PNG", "a/c.ktx2", "notes.txt", "._b.png", "b.PNG"] {
        save_atomically(&path(name), name.as_bytes()).unwrap();
    }
    assert_eq!(std::fs::read(path("b.PNG")).unwrap(), b"b.PNG");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);
    assert_eq!(list(folder.path()).unwrap().textures(), [path("a/c.ktx2"), path("b.PNG")]);
    assert_eq!(save_atomically(&path("none/d.dds"), b"").unwrap_err().kind(), ErrorKind::Io);
}
