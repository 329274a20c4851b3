//! A real driver, Mesa's llvmpipe, samples our ETC, EAC and ASTC files as we decode them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use texlens::Format;

use crate::support::{python, ramp_png, read_rgba8, temp_dir, texlens};

const ORACLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mesa_oracle.py");

/// Mesa widens EAC to 16 bits, which moves a value by far less than this fifth of an 11-bit step.
const EXACT: f32 = 0.2 / 2047.0;
/// Mesa decodes ASTC in the 8-bit mode, where a GPU gives half floats.
const ONE_BYTE_STEP: f32 = 1.01 / 255.0;

fn etc_formats() -> impl Iterator<Item = &'static str> {
    Format::all()
        .map(Format::name)
        .filter(|name| name.starts_with("etc") || name.starts_with("eac"))
        .filter(|name| !["etc1s", "etc1-pair"].contains(name))
}

/// Leaves, sharp colours and cut-out edges, at a size that no block divides.
fn busy_png(folder: &Path) -> PathBuf {
    let path = folder.join("busy.png");
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/samples/foliage_cutout.png");
    image::open(sample).unwrap().thumbnail_exact(67, 61).save(&path).unwrap();
    path
}

fn encode(source: &Path, format: &str, role: &str, quality: &str) -> PathBuf {
    let file = source.with_file_name(format!("{format}-{role}-{quality}.ktx2"));
    texlens(&[
        &"encode",
        &source,
        &"-o",
        &file,
        &"-f",
        &format,
        &"-q",
        &quality,
        &"--role",
        &role,
        &"--no-mips",
    ])
    .ok();
    file
}

fn assert_mesa_agrees(files: &[PathBuf], tolerance: f32) {
    assert!(!files.is_empty());
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&ORACLE];
    arguments.extend(files.iter().map(|file| file as &dyn AsRef<OsStr>));
    python(&arguments);
    for file in files {
        let ours = texlens::decode(&texlens::open(file).unwrap().texture, 0).unwrap().texels;
        let theirs = fs::read(file.with_extension("ktx2.f32")).unwrap();
        assert_eq!(theirs.len(), ours.len() * 16);
        let theirs = theirs.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        for (index, (ours, theirs)) in ours.as_flattened().iter().zip(theirs).enumerate() {
            let agree = (ours - theirs).abs() <= tolerance;
            assert!(agree, "value {index} of {} is {ours}, not {theirs}", file.display());
        }
    }
}

#[test]
#[ignore = "needs Mesa's EGL and numpy"]
fn mesa_decodes_our_etc_and_eac_as_we_do() {
    let folder = temp_dir();
    let source = busy_png(folder.path());
    let cases =
        [("packed", "fast"), ("packed", "balanced"), ("packed", "best"), ("ui", "balanced")];
    let files: Vec<_> = etc_formats()
        .flat_map(|format| cases.map(|(role, quality)| encode(&source, format, role, quality)))
        .collect();
    assert_mesa_agrees(&files, EXACT);
}

#[test]
#[ignore = "needs Mesa's EGL and numpy"]
fn mesa_decodes_random_etc_and_eac_blocks_as_we_do() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 256, 256);
    let files: Vec<_> =
        etc_formats().map(|format| encode(&source, format, "packed", "fast")).collect();
    let mut state = 1_u64;
    for file in &files {
        let mut bytes = fs::read(file).unwrap();
        // The level index starts with the offset of the only level, which ends the file.
        let offset = u64::from_le_bytes(bytes[80..88].try_into().unwrap());
        for byte in &mut bytes[offset as usize..] {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *byte = (state >> 56) as u8;
        }
        fs::write(file, bytes).unwrap();
    }
    assert_mesa_agrees(&files, EXACT);
}

#[test]
#[ignore = "needs Mesa's EGL and numpy"]
fn mesa_decodes_our_astc_as_we_do() {
    let folder = temp_dir();
    let source = busy_png(folder.path());
    let footprints = "4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12";
    let files: Vec<_> = footprints
        .split(' ')
        .map(|footprint| format!("astc-{footprint}"))
        .flat_map(|format| ["packed", "ui"].map(|role| encode(&source, &format, role, "balanced")))
        .collect();
    assert_mesa_agrees(&files, ONE_BYTE_STEP);

    let png = folder.path().join("ours.png");
    for file in &files {
        texlens(&[&"decode", file, &"--stored", &"--astc-unorm8", &"-o", &png]).ok();
        let theirs = fs::read(file.with_extension("ktx2.f32")).unwrap();
        let byte = |bytes: &[u8; 4]| (f32::from_le_bytes(*bytes) * 255.0).round() as u8;
        let theirs: Vec<_> = theirs.as_chunks().0.iter().map(byte).collect();
        assert!(read_rgba8(&png).texels.as_flattened() == theirs, "{}", file.display());
    }
}
