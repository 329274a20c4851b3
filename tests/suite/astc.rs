//! Our ASTC against Arm's `astcenc` command.

use std::path::{Path, PathBuf};

use texlens::{EncodeSettings, Format, Preparation, Role, Texture};

use crate::support::{corpus, corpus_lacks, read_exr, read_rgba8, run_tool, temp_dir};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples").join(name)
}

fn encode(source: &Texture, role: Role, format: &str) -> Texture {
    let settings = EncodeSettings::new(format.parse::<Format>().unwrap());
    texlens::encode(source, &Preparation::new(role), &settings).unwrap().texture
}

/// The top left of an image, at a size that no footprint divides.
fn crop(source: &Path, folder: &Path, side: u32) -> PathBuf {
    let path = folder.join("crop.png");
    image::open(source).unwrap().crop_imm(0, 0, side, side).save(&path).unwrap();
    path
}

/// A volume of 13x11x7 texels in an uncompressed DDS file.
fn volume(folder: &Path) -> PathBuf {
    let mut header = [0_u32; 32];
    header[..7].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x80_100F, 11, 13, 52, 7]);
    header[19..29].copy_from_slice(&[
        32,
        0x41,
        0,
        32,
        0xFF,
        0xFF00,
        0xFF_0000,
        0xFF00_0000,
        0x1008,
        0x20_0000,
    ]);
    let texels = (0..7_u8).flat_map(|z| {
        (0..11).flat_map(move |y| (0..13).flat_map(move |x| [x * 19, y * 23, z * 40, 255 - x * z]))
    });
    let path = folder.join("volume.dds");
    std::fs::write(
        &path,
        header.into_iter().flat_map(u32::to_le_bytes).chain(texels).collect::<Vec<_>>(),
    )
    .unwrap();
    path
}

/// Puts the top level in an `.astc` file, by way of a KTX2 file, which ends with that level. Gives
/// the KTX2 file's path.
fn save_bare(texture: &Texture, depth: u32, path: &Path) -> PathBuf {
    let ktx2 = path.with_extension("ktx2");
    texlens::save(texture, &ktx2).unwrap();
    let (size, block) = ([texture.width(), texture.height(), depth], texture.format().block_size());
    let count: u32 = size.iter().zip(block).map(|(side, block)| side.div_ceil(block)).product();
    let mut bytes = vec![0x13, 0xAB, 0xA1, 0x5C];
    bytes.extend(block.map(|side| side as u8));
    bytes.extend(size.iter().flat_map(|side| side.to_le_bytes().into_iter().take(3)));
    let file = std::fs::read(&ktx2).unwrap();
    bytes.extend(&file[file.len() - 16 * count as usize..]);
    std::fs::write(path, bytes).unwrap();
    ktx2
}

fn bytes(texture: &Texture) -> Vec<[u8; 4]> {
    let texels = texlens::decode(texture, 0).unwrap().texels;
    texels.iter().map(|texel| texel.map(|value| (value * 255.0).round() as u8)).collect()
}

/// Version 4 of the command rounds sRGB through half floats rather than by `decode_unorm8`.
#[track_caller]
fn assert_within_one(ours: &[[u8; 4]], theirs: &[[u8; 4]], case: &str) {
    assert_eq!(ours.len(), theirs.len(), "{case}");
    let pairs = ours.as_flattened().iter().zip(theirs.as_flattened());
    assert!(pairs.map(|(ours, theirs)| ours.abs_diff(*theirs)).max() <= Some(1), "{case}");
}

#[test]
#[ignore = "needs astcenc"]
fn astcenc_decodes_our_2d_blocks_as_we_do() {
    let folder = temp_dir();
    let [blocks, png, exr] = ["a.astc", "a.png", "a.exr"].map(|name| folder.path().join(name));
    let source =
        texlens::open(crop(&sample("foliage_cutout.png"), folder.path(), 97)).unwrap().texture;
    for format in Format::all().map(Format::name).filter(|name| name.starts_with("astc-")) {
        if format.contains("hdr") || format.matches('x').count() > 1 {
            continue;
        }
        let color = encode(&source, Role::Albedo, format);
        save_bare(&color, 1, &blocks);
        run_tool("astcenc", &[&"-ds", &blocks, &png]);
        assert_within_one(&bytes(&color), &read_rgba8(&png).texels, format);

        let data = encode(&source, Role::Packed, format);
        save_bare(&data, 1, &blocks);
        run_tool("astcenc", &[&"-dl", &blocks, &exr]);
        assert!(texlens::decode(&data, 0).unwrap().texels == read_exr(&exr).texels, "{format}");
    }
    let sky = texlens::open(sample("sky_hdr.exr")).unwrap().texture;
    let texture = encode(&sky, Role::Hdr, "astc-hdr-8x6");
    save_bare(&texture, 1, &blocks);
    run_tool("astcenc", &[&"-dh", &blocks, &exr]);
    let ours = texlens::decode(&texture, 0).unwrap().texels;
    assert!(ours.iter().any(|texel| texel[0] > 2.0));
    assert!(ours == read_exr(&exr).texels);
}

#[test]
#[ignore = "needs astcenc"]
fn astcenc_decodes_our_3d_blocks_as_we_do() {
    let folder = temp_dir();
    let [blocks, theirs, ours] =
        ["a.astc", "a.ktx", "ours.png"].map(|name| folder.path().join(name));
    let source = texlens::open(volume(folder.path())).unwrap().texture;
    let is_3d_ldr = |format: &Format| format.block_size()[2] > 1 && !format.name().contains("hdr");
    for format in Format::all().filter(is_3d_ldr).map(Format::name) {
        let ktx2 = save_bare(&encode(&source, Role::Mask, format), 7, &blocks);
        run_tool("astcenc", &[&"-dl", &blocks, &theirs]);
        // The KTX 1 file ends with its one level, slice after slice.
        let file = std::fs::read(&theirs).unwrap();
        let texels = file[file.len() - 13 * 11 * 7 * 4..].as_chunks().0;
        for (slice, theirs) in texels.chunks(13 * 11).enumerate() {
            let slice = slice.to_string();
            crate::support::texlens(&[
                &"decode",
                &ktx2,
                &"--stored",
                &"--slice",
                &slice,
                &"-o",
                &ours,
            ])
            .ok();
            assert!(read_rgba8(&ours).texels == theirs, "{format}");
        }
    }
}

#[test]
#[ignore = "needs astcenc and the corpus"]
fn balanced_is_as_good_as_astcenc_medium() {
    if corpus_lacks("sources") {
        return;
    }
    let folder = temp_dir();
    let photo = crop(&corpus("sources/albedo/kodim01.png"), folder.path(), 383);
    let (source, theirs) =
        (texlens::open(&photo).unwrap().texture, folder.path().join("theirs.png"));
    let psnr =
        |result: &Texture| texlens::compare(&source, result, Role::Albedo).unwrap().psnr.unwrap();
    for footprint in ["4x4", "6x6", "12x12"] {
        run_tool("astcenc", &[&"-ts", &photo, &theirs, &footprint, &"-medium"]);
        let ours = psnr(&encode(&source, Role::Albedo, &format!("astc-{footprint}")));
        let theirs = psnr(&texlens::open(&theirs).unwrap().texture);
        println!("{footprint}: {ours:.3} dB against {theirs:.3} dB");
        assert!(ours > theirs - 0.05, "{footprint}: {ours} dB against {theirs} dB");
    }
}

#[test]
#[ignore = "needs astcenc"]
fn linear_data_is_as_good_in_half_floats_as_astcenc_medium_and_measured_so() {
    let folder = temp_dir();
    let [blocks, exr] = ["a.astc", "a.exr"].map(|name| folder.path().join(name));
    let image = crop(&sample("bricks_orm.png"), folder.path(), 191);
    let (source, original) = (texlens::open(&image).unwrap().texture, read_rgba8(&image).texels);
    let psnr_by_astcenc = || {
        run_tool("astcenc", &[&"-dl", &blocks, &exr]);
        let square = |(decoded, original): (&[f32; 4], &[u8; 4])| -> f64 {
            (0..3).map(|c| (f64::from(decoded[c]) - f64::from(original[c]) / 255.0).powi(2)).sum()
        };
        let sum: f64 = read_exr(&exr).texels.iter().zip(&original).map(square).sum();
        -10.0 * (sum / (3 * original.len()) as f64).log10()
    };
    for footprint in ["4x4", "6x6"] {
        run_tool("astcenc", &[&"-cl", &image, &blocks, &footprint, &"-medium"]);
        let theirs = psnr_by_astcenc();
        let texture = encode(&source, Role::Packed, &format!("astc-{footprint}"));
        save_bare(&texture, 1, &blocks);
        let ours = psnr_by_astcenc();
        let reported = texlens::compare(&source, &texture, Role::Packed).unwrap().psnr.unwrap();
        println!("{footprint}: {ours:.3} dB against {theirs:.3} dB");
        assert!(ours > theirs - 0.05, "{footprint}: {ours} dB against {theirs} dB");
        assert!((reported - ours).abs() < 0.001, "{footprint}: {reported} dB, not {ours} dB");
    }
}
