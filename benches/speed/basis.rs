//! Our ETC1S and UASTC encoders against Khronos's `ktx`, as whole processes on one thread.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use texlens::{EncodeSettings, Preparation, Progress, Role, Variant};

use crate::curves::{Point, at_psnr, report_ratios};
use crate::peers::{psnr, report_gains};
use crate::support::{Result, Setup, TEXLENS, Target, report, run, tool};

/// Runs `program` with the words of `command`, then `paths`, and measures the last against the first.
pub fn measured(program: &Path, command: &str, paths: &[&Path]) -> Result<Point> {
    let words: Vec<_> = command.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = words.iter().map(|it| it as _).collect();
    arguments.extend(paths.iter().map(|it| it as &dyn AsRef<OsStr>));
    let (seconds, output) = (run(program, &arguments)?.cpu_seconds, paths[paths.len() - 1]);
    let psnr = psnr(&texlens::open(paths[0])?.texture, &texlens::open(output)?.texture)?;
    Ok(Point { psnr, bytes: output.metadata()?.len() as f64, seconds, ..Point::default() })
}

pub fn ours(source: &Path, output: &Path, options: &str) -> Result<Point> {
    let command = format!("encode --threads 1 --role packed --no-mips {options}");
    measured(TEXLENS.as_ref(), &command, &[source, "-o".as_ref(), output])
}

pub fn ktx(source: &Path, output: &Path, options: &str) -> Result<Point> {
    let has_alpha = image::open(source)?.color().has_alpha();
    let format = if has_alpha { "R8G8B8A8_UNORM" } else { "R8G8B8_UNORM" };
    let command = format!("create --threads 1 --format {format} --assign-tf linear {options}");
    measured(&tool("node_modules/ktx2tools/bin/linux/ktx")?, &command, &[source, output])
}

pub fn report_times(what: &str, pairs: &[[Point; 2]], target: Target) {
    let [ours, theirs] = [0, 1].map(|side| pairs.iter().map(|it| it[side].seconds).sum::<f64>());
    let worst = pairs.iter().map(|[a, b]| a.seconds / b.seconds).fold(0.0, f64::max);
    let detail = format!("{ours:.1} and {theirs:.1} s; most {worst:.2}");
    report(&format!("{what}: CPU time"), ours / theirs, target, &detail);
}

pub fn uastc(setup: &Setup) -> Result<()> {
    const TRANSCODES: [&str; 3] = ["bc7", "etc1", "bc1"];
    let sources = setup.plain_sources()?;
    let files = ["ours.ktx2", "theirs.ktx2"].map(|name| setup.path(name));
    for (quality, level) in [("fast", 0), ("balanced", 2), ("best", 3)] {
        let what = format!("UASTC {quality} / ktx {level}");
        let (mut pairs, mut transcoded) = (Vec::new(), TRANSCODES.map(|_| Vec::new()));
        for path in &sources {
            pairs.push([
                ours(path, &files[0], &format!("-f uastc -q {quality}"))?,
                ktx(path, &files[1], &format!("--encode uastc --uastc-quality {level}"))?,
            ]);
            for (format, gains) in TRANSCODES.iter().zip(&mut transcoded).filter(|_| level == 2) {
                let score = |file: &PathBuf| {
                    let output = setup.path("transcoded.ktx2");
                    run(TEXLENS, &[&"transcode", file, &"-o", &output, &"-f", format])?;
                    psnr(&texlens::open(path)?.texture, &texlens::open(output)?.texture)
                };
                gains.push((score(&files[0])? - score(&files[1])?, path));
            }
        }
        let gains: Vec<_> = pairs.iter().map(|[a, b]| a.psnr - b.psnr).zip(&sources).collect();
        report_gains(&what, &gains, Target::AtLeast(0.0));
        report_times(&what, &pairs, if level == 0 { Target::None } else { Target::AtMost(0.25) });
        for (format, gains) in TRANSCODES.iter().zip(&transcoded).filter(|it| !it.1.is_empty()) {
            report_gains(&format!("{what}, as {format}"), gains, Target::AtLeast(-0.2));
        }
    }
    Ok(())
}

pub fn etc1s(setup: &Setup) -> Result<()> {
    const LEVELS: [u8; 6] = [64, 128, 255, 1, 24, 192];
    let (sources, file) = (setup.plain_sources()?, setup.path("etc1s.ktx2"));
    let curve = |path: &PathBuf| -> Result<Vec<_>> {
        LEVELS
            .iter()
            .map(|it| ours(path, &file, &format!("-f etc1s --etc1s-quality {it}")))
            .collect()
    };
    let curves: Vec<_> = sources.iter().map(curve).collect::<Result<_>>()?;
    for (index, level) in LEVELS[..3].iter().enumerate() {
        let what = format!("ETC1S / ktx {level}");
        let (mut pairs, mut at_equal_psnr, mut at_equal_level) =
            (Vec::new(), Vec::new(), Vec::new());
        for (path, curve) in sources.iter().zip(&curves) {
            let peer = ktx(path, &file, &format!("--encode basis-lz --qlevel {level}"))?;
            let bytes = at_psnr(curve, peer.psnr, |it| it.bytes);
            at_equal_psnr.push((bytes.map(|bytes| bytes / peer.bytes), path.as_path()));
            at_equal_level.push((Some(curve[index].bytes / peer.bytes), path.as_path()));
            pairs.push([curve[index], peer]);
        }
        report_ratios(&format!("{what}: size at equal PSNR"), &at_equal_psnr, Target::AtMost(0.9));
        report_ratios(&format!("{what}: size at that level"), &at_equal_level, Target::None);
        let gains: Vec<_> = pairs.iter().map(|[a, b]| a.psnr - b.psnr).zip(&sources).collect();
        report_gains(&format!("{what}, at that level"), &gains, Target::None);
        report_times(&what, &pairs, Target::AtMost(0.5));
    }
    Ok(())
}

/// The longest silence of an encode's progress, which is the longest that a cancel could wait.
pub fn cancelling(setup: &Setup) -> Result<()> {
    let source = texlens::open(setup.large_png(4096)?)?.texture;
    for format in ["etc1s", "uastc"] {
        let times = std::sync::Arc::new(parking_lot::Mutex::new(Vec::new()));
        let noted = times.clone();
        let progress = Progress::new(move |_| noted.lock().push(Instant::now()));
        let variant = Variant::new(EncodeSettings::new(format.parse()?));
        texlens::encode_variant(&source, &Preparation::new(Role::Albedo), &variant, &progress)?;
        let longest = times.lock().windows(2).map(|pair| pair[1] - pair[0]).max();
        let seconds = longest.unwrap_or(Duration::MAX).as_secs_f64();
        report(
            &format!("{format}: longest wait for a cancel, s"),
            seconds,
            Target::AtMost(0.1),
            "",
        );
    }
    Ok(())
}
