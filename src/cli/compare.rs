//! `texlens compare`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{DecoderArguments, check_output, one_of, output_among};
use super::report::{Report, about, aligned};
use crate::codec::Decoded;
use crate::container::{self, Container};
use crate::error::Result;
use crate::measure::{
    self, ErrorMeasure, Figures, Metrics, RoleFigures, Scale, error_text, psnr_text,
};
use crate::prepare::{Preparation, Role, comparable, guess_role, prepare};
use crate::texture::{ColorSpace, SurfaceId, Texture};
use crate::view::{self, Heat, Look, Scene, SheetSpec};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The reference, usually the source image
    a: PathBuf,
    /// The texture or image to measure
    b: PathBuf,
    /// What to measure; PSNR and the largest error always come
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        ignore_case = true,
        default_value = "psnr,ssim,flip"
    )]
    metrics: Vec<Metric>,
    /// What the texels mean, which decides how floats compare with integers [default: guessed from A]
    #[arg(long, ignore_case = true, value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// Write a comparison sheet: original, decoded, heatmap and the worst block up close
    #[arg(long, value_name = "OUT.png")]
    sheet: Option<PathBuf>,
    /// Also measure every level, layer, face and slice of B, building A's mips as `encode` would
    #[arg(long)]
    all_levels: bool,
    /// Exit with 3 if the PSNR is below this
    #[arg(long, value_name = "DB", value_parser = decibels)]
    min_psnr: Option<f64>,
    #[command(flatten, next_help_heading = "Decoding B")]
    decoder: DecoderArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Metric {
    Psnr,
    Ssim,
    Flip,
}

/// NaN would make a gate that nothing fails.
fn decibels(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or("expected a number of decibels")
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { a, b, metrics, sheet, .. } = arguments;
    if let Some(sheet) = sheet {
        output_among(sheet, &[Container::Png])?;
        check_output(sheet, &[a, b])?;
    }
    let (file_a, mut file_b) = (container::open(a)?, container::open(b)?);
    // A keeps the reference decoder, so a file compared with itself shows what a GPU changes.
    let (texture, notices) = arguments.decoder.apply(&file_b.texture);
    file_b.texture = texture;
    file_b.notices.extend(notices);
    let role = arguments.role.unwrap_or_else(|| likely_role(a, &file_a.texture, &file_b.texture));
    let [reference, candidate] =
        comparable(&file_a.texture, &file_b.texture, role).map_err(|error| error.in_file(a))?;
    let metrics =
        Metrics { ssim: metrics.contains(&Metric::Ssim), flip: metrics.contains(&Metric::Flip) };
    let figures = measure::compare(
        &reference.texture,
        &candidate.texture,
        role,
        SurfaceId::default(),
        metrics,
    )
    .map_err(|error| error.in_file(b))?;
    if let Some(sheet) = sheet {
        let label = file_b.texture.format().label();
        let bytes = draw_sheet(a, label, &reference.texture, &candidate.texture, &figures)?;
        container::save_atomically(sheet, &bytes)?;
    }

    let mut notices = about(a, file_a.notices.iter().chain(&reference.notices));
    notices.extend(about(b, file_b.notices.iter().chain(&candidate.notices)));
    notices.extend(about(
        b,
        crate::prepare::alpha_drift_notice(&reference.texture, &candidate.texture),
    ));
    if !arguments.all_levels && candidate.texture.shape().surfaces(0).nth(1).is_some() {
        notices.extend(about(
            b,
            ["Only the first layer, face and slice is measured; --all-levels measures all."],
        ));
    }
    let failed_gate =
        figures.psnr.zip(arguments.min_psnr).filter(|(psnr, least)| psnr < least).map(
            |(psnr, least)| {
                format!("{}: PSNR is {psnr:.3} dB, below the {least} dB asked for", b.display())
            },
        );
    let (mut json, mut lines) = (figures_json(&figures), describe(&figures));
    json["channels"] = figures.channels.to_string().into();
    json["role"] = role.name().into();
    json["notices"] = notices.clone().into();
    if arguments.all_levels || role == Role::Cutout {
        let metrics = if arguments.all_levels { metrics } else { Metrics::default() };
        let reference =
            prepare(&file_a.texture, &Preparation::new(role)).map_err(|error| error.in_file(a))?;
        let (levels, whole) =
            measure::compare_levels(&reference.texture, &candidate.texture, role, metrics)
                .map_err(|error| error.in_file(b))?;
        if role == Role::Cutout {
            let shares = |side: usize| {
                levels
                    .iter()
                    .filter_map(|figures| {
                        if let RoleFigures::Cutout { coverage, .. } = figures.by_role {
                            Some(coverage[side])
                        } else {
                            None
                        }
                    })
                    .collect()
            };
            (json["coverage_reference"], json["coverage"]) = (shares(0), shares(1));
        }
        if arguments.all_levels {
            json["levels"] = levels.iter().map(figures_json).collect();
            json["whole"] = figures_json(&whole);
            let named = levels
                .iter()
                .enumerate()
                .map(|(level, figures)| (format!("Level {level}"), figures));
            let rows: Vec<_> = named
                .chain([("Whole".to_owned(), &whole)])
                .map(|(name, figures)| (name, one_line(figures)))
                .collect();
            lines.push(String::new());
            lines.extend(aligned(&rows));
        }
    }
    Ok(Report { lines, json, notices, failed_gate, ..Report::default() })
}

fn figures_json(figures: &Figures) -> serde_json::Value {
    let mut json = match figures.by_role {
        RoleFigures::None => json!({}),
        RoleFigures::Normal { mean, p99 } => json!({ "angle_mean": mean, "angle_p99": p99 }),
        RoleFigures::Cutout { visible_psnr, .. } | RoleFigures::Ui { visible_psnr } => {
            json!({ "visible_psnr": visible_psnr })
        }
        RoleFigures::Height { banding } => json!({ "banding": banding }),
        RoleFigures::Hdr { mpsnr, log_rmse } => json!({ "mpsnr": mpsnr, "log_rmse": log_rmse }),
    };
    json["psnr"] = json!(figures.psnr);
    json["psnr_alpha"] = json!(figures.psnr_alpha);
    json["psnr_channels"] = json!(figures.psnr_channels);
    json["max_error"] = json!(figures.max_error);
    json["ssim"] = json!(figures.ssim);
    json["flip"] = json!(figures.flip);
    json
}

fn one_line(figures: &Figures) -> String {
    let fraction = |name: &str, value: Option<f64>| {
        value.map(|value| format!("  {name} {value:.4}")).unwrap_or_default()
    };
    format!(
        "{:>9}{}{}",
        psnr_text(figures.psnr),
        fraction("SSIM", figures.ssim),
        fraction("FLIP", figures.flip)
    )
}

/// A mere guess never moves two files that are already on one scale to another.
fn likely_role(path: &Path, a: &Texture, b: &Texture) -> Role {
    match (guess_role(path, a).role, a.format().is_float(), b.format().is_float()) {
        (role, true, true) if !role.is_data() => Role::Hdr,
        (Role::Hdr, false, false) => Role::Albedo,
        (role, ..) => role,
    }
}

fn describe(figures: &Figures) -> Vec<String> {
    let colors: String =
        figures.channels.colors().map(|channel| ['R', 'G', 'B'][channel]).collect();
    let mut rows = vec![(format!("PSNR {colors}"), psnr_text(figures.psnr))];
    if figures.channels.has_alpha() {
        rows.push(("PSNR alpha".into(), psnr_text(figures.psnr_alpha)));
    }
    let unit = if figures.hdr { "" } else { " of 255" };
    rows.push(("Largest error".into(), format!("{}{unit}", error_text(figures.max_error))));
    rows.extend(figures.ssim.map(|ssim| ("SSIM".into(), format!("{ssim:.4}"))));
    rows.extend(figures.flip.map(|flip| ("FLIP".into(), format!("{flip:.4}"))));
    rows.extend(figures.by_role.rows().into_iter().map(|(name, value)| (name.to_owned(), value)));
    aligned(&rows)
}

fn draw_sheet(
    path: &Path,
    label: &str,
    reference: &Texture,
    candidate: &Texture,
    figures: &Figures,
) -> Result<Vec<u8>> {
    let surface = SurfaceId::default();
    let [block_width, block_height, _] = candidate.format().block_size();
    let scene = Scene {
        reference: &Decoded::shown(reference, surface),
        decoded: &Decoded::shown(candidate, surface).in_terms_of(reference),
        color_space: reference.color_space,
        reference_channels: reference.channels(),
        scale: Scale::of(reference, surface, candidate.channels())
            .for_role(figures.role.unwrap_or(Role::Albedo)),
        block: [block_width, block_height],
    };
    let spec = SheetSpec {
        title: &path.file_name().unwrap_or_default().to_string_lossy(),
        candidate: label,
        figures,
        block: None,
        look: Look::default(),
        heat: Heat {
            range: Heat::default_range(ErrorMeasure::default(), figures.hdr),
            ..Heat::default()
        },
    };
    container::write_png(&view::sheet(&scene, &spec), ColorSpace::Srgb)
}
