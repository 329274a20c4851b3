//! Sizes at equal quality, from a few points of an encoder's curve.

use std::path::Path;

use crate::support::{Target, report};

/// One encode of one image.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub psnr: f64,
    pub bytes: f64,
    pub seconds: f64,
    /// These two only where a package's compression is measured.
    pub deflated: f64,
    pub flip: f64,
}

/// A figure where the curve has this PSNR, taken as exponential between the two nearest points.
/// Above the curve's end it is `None`; below its start it is the start's, which favours the peer.
pub fn at_psnr(curve: &[Point], psnr: f64, figure: impl Fn(&Point) -> f64) -> Option<f64> {
    let by_psnr = |a: &&Point, b: &&Point| a.psnr.total_cmp(&b.psnr);
    let above = curve.iter().filter(|it| it.psnr >= psnr).min_by(by_psnr)?;
    let Some(below) = curve.iter().filter(|it| it.psnr < psnr).max_by(by_psnr) else {
        return Some(figure(above));
    };
    let share = (psnr - below.psnr) / (above.psnr - below.psnr);
    Some(figure(below).powf(1.0 - share) * figure(above).powf(share))
}

/// The geometric mean of ratios where less is better, the worst, and how many images have none.
pub fn report_ratios(what: &str, ratios: &[(Option<f64>, &Path)], target: Target) {
    let known: Vec<_> = ratios.iter().filter_map(|(ratio, path)| Some(((*ratio)?, path))).collect();
    let mean = known.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / known.len() as f64;
    let worst = known.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(ratio, path)| {
        format!("most {ratio:.3} on {}", path.file_name().unwrap_or_default().display())
    });
    let detail =
        format!("{}; out of reach on {}", worst.unwrap_or_default(), ratios.len() - known.len());
    report(what, mean.exp(), target, &detail);
}
