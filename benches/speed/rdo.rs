//! Rate-distortion optimisation against `bc7enc` and `ktx`, as curves of size against PSNR.

use std::io::Write;
use std::path::{Path, PathBuf};

use texlens::probes;

use crate::basis::{ktx, measured, ours, report_times};
use crate::curves::{Point, at_psnr, report_ratios};
use crate::peers::BC7ENC;
use crate::support::{Result, Setup, Target, tool};

/// The search was tuned on the sources whose names end so.
const TUNED_ON: [&str; 6] = [
    "kodim01",
    "ldr-rgb-00",
    "ash_color",
    "MetalPartsMat_Normal",
    "Displacement",
    "LeatherPartsMat_OcclusionRoughMetal",
];

/// The middle of every third of the other sources, since the peers are slow.
fn crops(setup: &Setup) -> Result<Vec<PathBuf>> {
    let crop = |path: PathBuf| {
        let image = image::open(&path)?;
        let [width, height] = [image.width().min(512), image.height().min(256)];
        let [x, y] = [image.width() - width, image.height() - height].map(|rest| rest / 8 * 4);
        image.crop_imm(x, y, width, height).save(&path)?;
        Ok(path)
    };
    let is_unseen = |path: &PathBuf| {
        TUNED_ON.iter().all(|it| !path.to_string_lossy().ends_with(&format!("{it}.png")))
    };
    setup.plain_sources()?.into_iter().filter(is_unseen).step_by(3).map(crop).collect()
}

/// With the sizes of its blocks in a package, and its FLIP.
fn packaged(point: Point, source: &Path, file: &Path) -> Result<Point> {
    let texture = texlens::open(file)?.texture;
    let blocks = texture.surface_blocks(0, 0, 0)?;
    let mut deflate = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    deflate.write_all(blocks)?;
    let flip = probes::compare(&texlens::open(source)?.texture, &texture, false, true)?.flip;
    let [bytes, deflated] =
        [zstd::bulk::compress(blocks, 19)?, deflate.finish()?].map(|it| it.len() as f64);
    Ok(Point { bytes, deflated, flip: flip.unwrap_or(0.0).max(1e-6), ..point })
}

fn curves(
    setup: &Setup,
    sources: &[PathBuf],
    format: &str,
    lambdas: &[f64],
) -> Result<Vec<Vec<Point>>> {
    let file = setup.path("ours.ktx2");
    let point = |source: &Path, lambda: &f64| {
        packaged(ours(source, &file, &format!("-f {format} --rdo {lambda}"))?, source, &file)
    };
    sources.iter().map(|source| lambdas.iter().map(|it| point(source, it)).collect()).collect()
}

fn peer(setup: &Setup, source: &Path, format: &str, lambda: f64) -> Result<Point> {
    let file = setup.path(if format == "uastc" { "theirs.ktx2" } else { "theirs.dds" });
    let bc7enc = |flags: &str| {
        measured(&tool(BC7ENC)?, &format!("-g -q {flags} -zc256 -z{lambda}"), &[source, &file])
    };
    let point = match format {
        "bc7" => bc7enc("-u4"),
        "bc1" => bc7enc("-1 -b -L10"),
        "bc5" => bc7enc("-5"),
        _ => ktx(
            source,
            &file,
            &format!("--encode uastc --uastc-quality 2 --uastc-rdo --uastc-rdo-l {lambda}"),
        ),
    };
    packaged(point?, source, &file)
}

/// The least size on the curve with neither a lower PSNR than the peer's nor a higher FLIP.
fn bytes_for_both(curve: &[Point], peer: &Point) -> Option<f64> {
    let by_flip: Vec<_> = curve.iter().map(|it| Point { psnr: -it.flip.ln(), ..*it }).collect();
    let bytes = |curve, merit| at_psnr(curve, merit, |it| it.bytes);
    Some(bytes(curve, peer.psnr)?.max(bytes(&by_flip, -peer.flip.ln())?))
}

pub fn against_peers(setup: &Setup) -> Result<()> {
    let sources = crops(setup)?;
    for (format, lambdas, most) in [
        ("bc7", [0.5, 2.0], 0.9),
        ("bc1", [0.5, 2.0], 0.95),
        ("bc5", [0.5, 2.0], 0.95),
        ("uastc", [1.0, 4.0], 0.85),
    ] {
        let curves = curves(setup, &sources, format, &[0.0, 0.1, 0.5, 2.0, 8.0, 50.0])?;
        for lambda in lambdas {
            let peers: Vec<_> =
                sources.iter().map(|it| peer(setup, it, format, lambda)).collect::<Result<_>>()?;
            let ratios = |figure: fn(&Point) -> f64| -> Vec<_> {
                let ratio = |(curve, peer): (&Vec<Point>, &Point)| {
                    Some(at_psnr(curve, peer.psnr, figure)? / figure(peer))
                };
                curves
                    .iter()
                    .zip(&peers)
                    .map(ratio)
                    .zip(sources.iter().map(PathBuf::as_path))
                    .collect()
            };
            let what = format!("{format} / peer at {lambda}");
            report_ratios(
                &format!("{what}: Zstandard"),
                &ratios(|it| it.bytes),
                Target::AtMost(most),
            );
            report_ratios(&format!("{what}: Deflate"), &ratios(|it| it.deflated), Target::None);
            report_ratios(&format!("{what}: FLIP"), &ratios(|it| it.flip), Target::AtMost(1.0));
            let both = curves
                .iter()
                .zip(&peers)
                .map(|(curve, peer)| Some(bytes_for_both(curve, peer)? / peer.bytes));
            report_ratios(
                &format!("{what}: Zstandard, FLIP no worse"),
                &Vec::from_iter(both.zip(sources.iter().map(PathBuf::as_path))),
                Target::AtMost(most),
            );
            let pairs: Vec<_> =
                curves.iter().zip(&peers).map(|(curve, peer)| [curve[3], *peer]).collect();
            report_times(&what, &pairs, Target::AtMost(0.25));
        }
    }
    Ok(())
}

pub fn against_none(setup: &Setup) -> Result<()> {
    let sources = crops(setup)?;
    for format in ["etc2", "astc-4x4", "astc-6x6"] {
        // The curves bend, so sizes read between far points would be too large.
        let lambdas = [0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 3.0, 6.0, 12.0, 25.0];
        let curves = curves(setup, &sources, format, &lambdas)?;
        let most = if format == "astc-4x4" { [0.85, 0.7] } else { [0.9, 0.75] };
        for (loss, most) in [0.5, 2.0].into_iter().zip(most) {
            let ratios = |figure: fn(&Point) -> f64| -> Vec<_> {
                let ratio = |curve: &Vec<Point>| {
                    Some(at_psnr(curve, curve[0].psnr - loss, figure)? / figure(&curve[0]))
                };
                curves.iter().map(ratio).zip(sources.iter().map(PathBuf::as_path)).collect()
            };
            let what = format!("{format} less {loss} dB / no RDO");
            report_ratios(
                &format!("{what}: Zstandard"),
                &ratios(|it| it.bytes),
                Target::AtMost(most),
            );
            report_ratios(&format!("{what}: Deflate"), &ratios(|it| it.deflated), Target::None);
            report_ratios(&format!("{what}: FLIP"), &ratios(|it| it.flip), Target::None);
        }
    }
    Ok(())
}
