//! Every encoder's PSNR and size at every quality, held against a committed record.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use texlens::Format;

use crate::support::{read_exr, temp_dir, texlens};

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/baseline.txt");
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/samples");
const HEADER: &str = "\
# PSNR in dB and size in bytes at fast, balanced and best quality, on 64x64 crops of the samples.
# Rewrite with `TEXLENS_UPDATE_BASELINE=1 cargo test --test suite baseline`, and say why in the commit.
";
const QUALITIES: [&str; 3] = ["fast", "balanced", "best"];
const FAILING_DROP: f64 = 0.05;
const SIDE: u32 = 64;

#[derive(Clone, Copy)]
struct Crop {
    file: &'static str,
    corner: [u32; 2],
    role: &'static str,
    /// How many channels count, from red on.
    channel_count: usize,
}

const fn crop(file: &'static str, corner: [u32; 2], role: &'static str, count: usize) -> Crop {
    Crop { file, corner, role, channel_count: count }
}

const ALBEDO: Crop = crop("bricks_albedo.png", [128, 96], "albedo", 3);
const PACKED: Crop = crop("bricks_orm.png", [128, 96], "packed", 3);
const NORMAL: Crop = crop("bricks_normal.png", [128, 96], "normal", 2);
const HEIGHT: Crop = crop("bricks_height.png", [128, 96], "height", 1);
const WEAK_SPOTS: Crop = crop("bc1_weak_spots.png", [224, 224], "albedo", 3);
const CUTOUT: Crop = crop("foliage_cutout.png", [168, 180], "cutout", 4);
const UI: Crop = crop("ui_sheet.png", [8, 268], "ui", 4);
const SKY: Crop = crop("sky_hdr.exr", [480, 208], "hdr", 3);

/// The options that take an encoder down another path.
const VARIANTS: [(&str, Crop); 10] = [
    ("bc7 --perceptual", ALBEDO),
    ("astc-6x6 --astc-mode=normal", NORMAL),
    ("astc-6x6 --astc-mode=alpha", UI),
    ("etc1s --channels=rg", NORMAL),
    ("uastc --channels=rg", NORMAL),
    ("uastc --rdo=2", ALBEDO),
    ("bc1 --rdo=4", ALBEDO),
    ("bc7 --rdo=2", ALBEDO),
    ("etc2 --rdo=4", ALBEDO),
    ("astc-6x6 --rdo=4", ALBEDO),
];

fn crops_for(format: Format) -> &'static [Crop] {
    match format.name() {
        "bc4" | "bc4s" | "eac-r11" | "eac-r11s" | "r8" | "r16" => &[HEIGHT],
        "bc5" | "bc5s" | "eac-rg11" | "eac-rg11s" | "rg8" => &[NORMAL],
        "bc1a" | "etc2a1" => &[CUTOUT],
        "bc2" | "bc3" | "etc2a" | "pvrtc1-4" | "pvrtc1-2" | "rgba8" | "bgra8" | "rgba4444" => {
            &[CUTOUT, UI]
        }
        "bc1" | "etc1" | "etc2" => &[ALBEDO, PACKED, WEAK_SPOTS],
        "bc7" | "astc-4x4" | "etc1s" | "uastc" => &[ALBEDO, PACKED, WEAK_SPOTS, CUTOUT, UI],
        "bc6h" | "bc6hs" | "rgba16f" | "rgba32f" => &[SKY],
        name if name.starts_with("astc-hdr") => &[SKY],
        _ => &[ALBEDO],
    }
}

impl Crop {
    /// Saves the crop, moved right by `shift`, and gives its texels.
    fn save(self, folder: &Path, shift: u32) -> (PathBuf, Vec<[f32; 4]>) {
        let sample = Path::new(SAMPLES).join(self.file);
        let path = folder.join(format!("{shift}-{}", self.file));
        let [left, top] = [self.corner[0] + shift, self.corner[1]];
        if self.role == "hdr" {
            let (image, side) = (read_exr(&sample), SIDE as usize);
            let rows = image.texels.chunks(image.size[0]).skip(top as usize).take(side);
            let texels: Vec<_> =
                rows.flat_map(|row| &row[left as usize..][..side]).copied().collect();
            exr::prelude::write_rgb_file(&path, side, side, |x, y| {
                let [red, green, blue, _] = texels[y * side + x];
                (red, green, blue)
            })
            .unwrap();
            return (path, texels);
        }
        let image = image::open(sample).unwrap().crop_imm(left, top, SIDE, SIDE);
        image.save(&path).unwrap();
        (path, image.into_rgba32f().as_chunks().0.to_vec())
    }

    /// Colour counts as far as alpha shows it, and HDR in stops, with a peak of 24 of them.
    fn psnr(self, source: &[[f32; 4]], decoded: &[[f32; 4]]) -> f64 {
        assert_eq!(source.len(), decoded.len());
        let value = |texel: &[f32; 4], channel: usize| match f64::from(texel[channel]) {
            light if self.role == "hdr" => (light.abs() + 1.0 / 256.0).log2() / 24.0,
            color if self.channel_count == 4 && channel < 3 => color * f64::from(texel[3]),
            other => other,
        };
        let squares = source.iter().zip(decoded).flat_map(|(a, b)| {
            (0..self.channel_count).map(move |c| (value(a, c) - value(b, c)).powi(2))
        });
        let mean = squares.sum::<f64>() / (source.len() * self.channel_count) as f64;
        assert!(mean.is_finite());
        // Anything less is the rounding of 32-bit floats.
        if mean < 1e-13 { f64::INFINITY } else { -10.0 * mean.log10() }
    }
}

/// PSNR and size at each quality.
type Scores = [(f64, u64); 3];

/// A crop's files, as the slices of a volume, with the first one's texels.
struct Source {
    slices: Vec<PathBuf>,
    texels: Vec<[f32; 4]>,
}

/// `encoder` is a format, then any options. Of a volume, only the first slice's PSNR is taken.
fn measure(encoder: &str, crop: Crop, source: &Source, folder: &Path) -> Scores {
    let format: Format = encoder.split(' ').next().unwrap().parse().unwrap();
    let file = folder.join("out.ktx2");
    let slices = &source.slices[..format.block_size()[2] as usize];
    QUALITIES.map(|quality| {
        let mut words = vec!["--no-mips", "--role", crop.role, "-q", quality, "-f"];
        words.extend(encoder.split(' '));
        words.extend((slices.len() > 1).then_some("--volume"));
        words.extend((format.name() == "uastc" || encoder.contains("--rdo")).then_some("--zstd"));
        let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"encode", &"-o", &file];
        arguments.extend(slices.iter().map(|slice| slice as &dyn AsRef<OsStr>));
        arguments.extend(words.iter().map(|word| word as &dyn AsRef<OsStr>));
        texlens(&arguments).ok();

        let decoded = texlens::decode(&texlens::open(&file).unwrap().texture, 0).unwrap();
        let bytes = fs::read(&file).unwrap();
        // The lengths of ETC1S's codebooks and of the level, without metadata such as our version.
        let lengths = [72, 88].map(|at| u64::from_le_bytes(bytes[at..][..8].try_into().unwrap()));
        (crop.psnr(&source.texels, &decoded.texels), lengths.iter().sum())
    })
}

fn measure_all() -> Vec<(String, Scores)> {
    let (folder, mut sources) = (temp_dir(), BTreeMap::new());
    let encodable = Format::all().filter(|format| format.can_encode());
    let cases = encodable
        .flat_map(|format| crops_for(format).iter().map(move |crop| (format.name(), *crop)));
    let row = |(encoder, crop): (&str, Crop)| {
        let source = sources.entry(crop.file).or_insert_with(|| {
            let (first, texels) = crop.save(folder.path(), 0);
            // Only these two are given to formats whose blocks are up to six slices deep.
            let depth = if [ALBEDO.file, SKY.file].contains(&crop.file) { 6 } else { 1 };
            let others = (1..depth).map(|shift| crop.save(folder.path(), shift).0);
            Source { slices: std::iter::once(first).chain(others).collect(), texels }
        });
        (format!("{encoder:28}{:19}", crop.file), measure(encoder, crop, source, folder.path()))
    };
    cases.chain(VARIANTS).map(row).collect()
}

fn line((name, scores): &(String, Scores)) -> String {
    let columns = scores.map(|(psnr, size)| format!("| {psnr:7.3} {size:5}"));
    format!("{name}{}\n", columns.join(" "))
}

fn parse(line: &str) -> (&str, Scores) {
    let mut columns = line.split('|');
    let name = columns.next().unwrap();
    let scores = QUALITIES.map(|_| {
        let (psnr, size) = columns.next().unwrap().trim().split_once(' ').unwrap();
        (psnr.parse().unwrap(), size.trim().parse().unwrap())
    });
    (name, scores)
}

#[test]
fn no_encoder_falls_below_the_baseline() {
    let rows = measure_all();

    if std::env::var_os("TEXLENS_UPDATE_BASELINE").is_some_and(|value| value == "1") {
        fs::write(RECORD, HEADER.to_owned() + &rows.iter().map(line).collect::<String>()).unwrap();
    }
    let text = fs::read_to_string(RECORD).unwrap();
    let ours = text.lines().filter(|line| !line.starts_with('#'));
    let mut record: BTreeMap<_, _> = ours.map(parse).collect();
    let mut failures = Vec::new();
    for (name, scores) in &rows {
        let Some(recorded) = record.remove(name.as_str()) else {
            failures.push(format!("{name}is not in the record"));
            continue;
        };
        for ((quality, now), was) in QUALITIES.iter().zip(scores).zip(recorded) {
            if was.0 - now.0 >= FAILING_DROP || now.1 > was.1 {
                failures.push(format!("{name}{quality} went from {was:.3?} to {now:.3?}"));
            }
        }
    }
    failures.extend(record.keys().map(|name| format!("{name}is no longer measured")));
    assert!(failures.is_empty(), "\n{}\n\n{HEADER}", failures.join("\n"));
}
