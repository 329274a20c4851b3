//! Files written by other tools, against the corpus manifest's facts and reference decodes.

use std::collections::HashMap;
use std::path::Path;

use crate::support::{corpus, corpus_lacks, read_exr, read_rgba8, temp_dir, texlens};

/// The extensions of the rows that are checked.
const GPU_CONTAINERS: &[&str] = &["dds", "ktx2", "ktx", "astc", "pkm", "pvr", "ankitex", "basis"];
pub const SOURCE_IMAGES: &[&str] =
    &["png", "tga", "jpg", "exr", "hdr", "avif", "tif", "tiff", "bmp", "webp"];

/// Files that cannot be decoded, the name in the refusal, and whether `info` describes them.
const REFUSED_FILES: &[(&str, &str, bool)] = &[
    ("openexr_11.deep.exr", "deep openexr", true),
    ("imagedds_DX9_YUY2.dds", "yuy2", true),
    ("cocos_test_image_pvrtcii4bpp_v3.pvr", "pvrtc2", true),
];

/// A line of the manifest, by column name.
type Row = HashMap<String, String>;
type Check = Result<(), String>;

pub fn rows(extensions: &[&str]) -> Vec<Row> {
    let mut lines =
        include_str!("../corpus.tsv").lines().map(|line| line.split('\t').map(str::to_owned));
    let columns = lines.next().unwrap();
    lines
        .map(|cells| columns.clone().zip(cells).collect::<Row>())
        .filter(|row| !row["path"].starts_with("../"))
        .filter(|row| extensions.contains(&row["path"].rsplit('.').next().unwrap()))
        .collect()
}

fn refusal(row: &Row) -> Option<(&'static str, bool)> {
    let listed = REFUSED_FILES.iter().find(|(name, ..)| row["path"].ends_with(name));
    listed.map(|(_, cause, is_described)| (*cause, *is_described))
}

fn is_refused(row: &Row) -> bool {
    refusal(row).is_some()
}

/// Runs every row before failing, so that one report shows the whole pattern.
fn check_all(rows: impl IntoIterator<Item = Row>, at_least: usize, check: impl Fn(&Row) -> Check) {
    let rows: Vec<_> = rows.into_iter().collect();
    assert!(rows.len() >= at_least, "only {} rows", rows.len());
    let failures: Vec<_> = rows
        .iter()
        .filter_map(|row| check(row).err().map(|why| format!("{}: {why}", row["path"])))
        .collect();
    assert!(failures.is_empty(), "of {} rows:\n{}", rows.len(), failures.join("\n"));
    println!("{} rows pass", rows.len());
}

fn check_info(row: &Row, keys: &[&str]) -> Check {
    let outcome = texlens(&[&"info", &corpus(&row["path"]), &"--json"]);
    if outcome.code != 0 {
        return Err(outcome.stderr);
    }
    let info = outcome.json();
    for key in keys {
        let (ours, theirs) = match *key {
            "srgb" => (u64::from(info["color_space"] == "srgb"), &row[*key]),
            _ => (info[key].as_u64().unwrap(), &row[*key]),
        };
        if theirs.parse() != Ok(ours) {
            return Err(format!("{key} is {ours}, not {theirs}"));
        }
    }
    Ok(())
}

fn check_decode(row: &Row) -> Check {
    let (folder, expected) = (temp_dir(), corpus(&row["expected"]));
    let decoded = folder.path().join(expected.file_name().unwrap());
    let (path, payload) = (corpus(&row["path"]), &row["payload"]);
    let outcome = if payload.is_empty() {
        texlens(&[&"decode", &path, &"--stored", &"-o", &decoded])
    } else {
        texlens(&[&"decode", &path, &"--stored", &"-o", &decoded, &"--payload", payload])
    };
    if outcome.code != 0 {
        return Err(outcome.stderr);
    }
    let tolerance: f32 = row["tolerance"].parse().unwrap();
    let is_float = row["expected"].ends_with(".exr");
    let load = |path: &Path| {
        if is_float {
            let image = read_exr(path);
            return (image.size, image.texels);
        }
        let image = read_rgba8(path);
        (image.size, image.texels.iter().map(|texel| texel.map(f32::from)).collect())
    };
    let ((size, ours), (mut expected_size, mut theirs)) = (load(&decoded), load(&expected));
    // This reference may be 515 wide: its decoder keeps the padding of the last column of blocks.
    if row["path"].ends_with("basisu_base_xuastc_zstd.ktx2") {
        let width = row["width"].parse().unwrap();
        theirs = theirs.chunks(expected_size[0]).flat_map(|line| &line[..width]).copied().collect();
        expected_size[0] = width;
    }
    if size != expected_size {
        return Err(format!("the size is {size:?}, not {expected_size:?}"));
    }
    for channel in row["channels"].chars().map(|letter| "rgba".find(letter).unwrap()) {
        for (index, (ours, theirs)) in ours.iter().zip(&theirs).enumerate() {
            let (ours, theirs) = (ours[channel], theirs[channel]);
            let scale = if is_float { theirs.abs().max(2f32.powi(-14)) } else { 1.0 };
            let agree = ours == theirs
                || (ours.is_nan() && theirs.is_nan())
                || (theirs.is_finite() && (ours - theirs).abs() <= tolerance * scale);
            if !agree {
                return Err(format!("texel {index}, channel {channel} is {ours}, not {theirs}"));
            }
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs the corpus"]
fn containers_are_described_as_the_manifest_says() {
    if corpus_lacks("sources") {
        return;
    }
    let keys = ["width", "height", "depth", "layers", "faces", "levels", "srgb"];
    let readable = rows(GPU_CONTAINERS).into_iter().filter(|row| !is_refused(row));
    check_all(readable, 100, |row| check_info(row, &keys));
}

#[test]
#[ignore = "needs the corpus"]
fn containers_decode_within_their_tolerance() {
    if corpus_lacks("sources") {
        return;
    }
    let has_reference = |row: &Row| !is_refused(row) && !row["expected"].is_empty();
    check_all(rows(GPU_CONTAINERS).into_iter().filter(has_reference), 100, check_decode);
}

#[test]
#[ignore = "needs the corpus"]
fn unsupported_files_are_refused_by_name() {
    if corpus_lacks("sources") {
        return;
    }
    let refused = rows(&[GPU_CONTAINERS, SOURCE_IMAGES].concat()).into_iter().filter(is_refused);
    check_all(refused, 1, |row| {
        let (cause, is_described) = refusal(row).unwrap();
        if is_described {
            check_info(row, &["width", "height", "levels"])?;
        }
        let folder = temp_dir();
        let outcome =
            texlens(&[&"decode", &corpus(&row["path"]), &"-o", &folder.path().join("a.png")]);
        let is_clear = outcome.code == 1
            && outcome.stderr.contains(&row["path"])
            && outcome
                .stderr
                .to_lowercase()
                .replace(&row["path"].to_lowercase(), "")
                .contains(cause);
        if is_clear { Ok(()) } else { Err(format!("{outcome:?}")) }
    });
}
