//! `texlens compare`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{
    DecoderArguments, PAGE_EXTENSIONS, check_kind, check_output, named, one_of, output_among,
};
use super::report::{Report, about, aligned};
use super::wording::{word, worded};
use crate::choose::{Thresholds, Verdict};
use crate::codec::Decoded;
use crate::container::{self, Container};
use crate::disk::{self, NewFile, file_name};
use crate::error::{Error, Result};
use crate::measure::{
    self, ErrorMeasure, Figures, Metrics, RoleFigures, Scale, error_text, psnr_text, size_text,
};
use crate::model::is_model;
use crate::pipeline::{self, Download, Reference};
use crate::prepare::{Cutoff, Options, Preparation, Role, bled_as, comparable, guess_role};
use crate::texture::{ColorSpace, Packing, Pixels, SurfaceId, Texture};
use crate::view::{self, Heat, Look, Scene, SharePage, SharedCandidate, Sharing, SheetSpec};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The reference, usually the source image, or a glTF model
    a: PathBuf,
    /// The textures or images to measure, or one model
    #[arg(required = true)]
    b: Vec<PathBuf>,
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
    /// Write one web page with every B: its size and verdict, a wipe, a zoom and a blind test
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Also measure every level, layer, face and slice of B, building A's mips as `encode` would
    #[arg(long)]
    all_levels: bool,
    /// Exit with 3 if the PSNR is below this
    #[arg(long, value_name = "DB", value_parser = decibels)]
    min_psnr: Option<f64>,
    /// The engine's alpha test, for a cut-out's coverage [default: 0.5]
    #[arg(long, value_name = "X", value_parser = cutoff)]
    alpha_cutoff: Option<Cutoff>,
    /// An encoding that B does not record
    #[arg(long, value_name = "ENCODING", ignore_case = true, value_parser = named::<Packing>())]
    read_as: Option<Packing>,
    #[command(flatten, next_help_heading = "Decoding B")]
    decoder: DecoderArguments,
    #[command(flatten, next_help_heading = "Models")]
    viewing: super::models::Viewing,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Metric {
    Psnr,
    Ssim,
    Flip,
    Ssimulacra2,
}

fn cutoff(text: &str) -> Result<Cutoff> {
    Cutoff::new(text.parse().unwrap_or(f32::NAN))
}

/// NaN would make a gate that nothing fails.
fn decibels(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or("expected a number of decibels")
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { a, b: all_b, sheet, report: page_path, .. } = arguments;
    let inputs: Vec<&Path> = [a].into_iter().chain(all_b).map(PathBuf::as_path).collect();
    if let Some(sheet) = sheet {
        output_among(sheet, &[Container::Png])?;
        check_output(sheet, &inputs)?;
    }
    if let Some(page) = page_path {
        check_kind(page, PAGE_EXTENSIONS)?;
        check_output(page, &inputs)?;
    }
    if inputs.iter().any(|path| is_model(path)) {
        return compare_models(arguments);
    }

    let title = file_name(a);
    let mut drawings = Drawings {
        sheets: sheet.is_some().then(Vec::new),
        page: page_path.is_some().then(|| SharePage::new(Sharing { title, ..Sharing::default() })),
    };
    let file_a = container::open(a)?;
    let reports: Vec<Report> = all_b
        .iter()
        .map(|b| compare_one(arguments, file_a.clone(), b, &mut drawings))
        .collect::<Result<_>>()?;
    let mut files = Vec::new();
    if let Some((path, sheets)) = sheet.clone().zip(drawings.sheets) {
        let bytes = container::write_png(&view::stacked(sheets), ColorSpace::Srgb)?;
        files.push(NewFile { path, bytes });
    }
    if let Some((path, page)) = page_path.clone().zip(drawings.page) {
        files.push(NewFile { path, bytes: page.into_html().into_bytes() });
    }
    disk::save_together(&files)?;
    Ok(joined(reports, all_b))
}

/// Those that were asked for, with each B so far.
struct Drawings {
    sheets: Option<Vec<Pixels>>,
    page: Option<SharePage>,
}

/// One B's report stands alone, and several each go under their file's name.
fn joined(mut reports: Vec<Report>, paths: &[PathBuf]) -> Report {
    if reports.len() == 1 {
        return reports.remove(0);
    }
    let mut all = Report::default();
    let mut candidates = Vec::new();
    let mut failed_gates = Vec::new();
    for (mut report, path) in reports.into_iter().zip(paths) {
        all.lines.push(path.display().to_string());
        all.lines.extend(report.lines.iter().map(|line| format!("  {line}")));
        all.notices.extend(report.notices);
        failed_gates.extend(report.failed_gate);
        report.json["file"] = path.display().to_string().into();
        candidates.push(report.json);
    }
    let failed_gate = (!failed_gates.is_empty()).then(|| failed_gates.join("; "));
    Report { json: json!({ "candidates": candidates }), failed_gate, ..all }
}

fn compare_models(arguments: &Arguments) -> Result<Report> {
    let Arguments { a, role, min_psnr, all_levels, alpha_cutoff, read_as, report, .. } = arguments;
    let b = match &arguments.b[..] {
        [b] if is_model(a) && is_model(b) => b,
        _ => return Err(Error::usage("a model can be compared only with another model")),
    };
    if role.is_some()
        || min_psnr.is_some()
        || *all_levels
        || alpha_cutoff.is_some()
        || read_as.is_some()
        || report.is_some()
    {
        return Err(Error::usage(
            "models are measured by FLIP alone, and take only --sheet, --pixels and --allow-parent",
        ));
    }
    super::models::compare([a, b], arguments.sheet.as_deref(), arguments.viewing)
}

fn compare_one(
    arguments: &Arguments,
    mut file_a: container::TextureFile,
    b: &Path,
    drawings: &mut Drawings,
) -> Result<Report> {
    let Arguments { a, metrics, .. } = arguments;
    let mut file_b = container::open(b)?;
    // A keeps the reference decoder, so a file compared with itself shows what a GPU changes.
    let (texture, notices) =
        arguments.decoder.apply(&file_b.texture).map_err(|error| error.in_file(b))?;
    file_b.texture =
        Options { read_as: arguments.read_as, ..Options::default() }.presented(&texture);
    file_b.notices.extend(notices);
    let is_normal = (arguments.read_as == Some(Packing::Dxt5nm)).then_some(Role::Normal);
    let role = arguments
        .role
        .or(is_normal)
        .unwrap_or_else(|| likely_role(a, &file_a.texture, &file_b.texture));
    file_a.texture.tags.alpha_cutoff = arguments.alpha_cutoff.map(Cutoff::get);
    let [mut reference, mut candidate] =
        comparable(&file_a.texture, &file_b.texture, role).map_err(|error| error.in_file(a))?;
    let stored = candidate.texture;
    let (stretched, notice) = pipeline::stand_in(reference.texture.shape(), stored.clone(), role)
        .map_err(|error| error.in_file(b))?;
    candidate.texture = stretched;
    file_b.notices.extend(notice);
    let bled = bled_as(&reference.texture, &candidate.texture).map_err(|error| error.in_file(a))?;
    let is_bled = bled.is_some();
    reference.texture = bled.unwrap_or(reference.texture);
    let wants_ssimulacra2 = metrics.contains(&Metric::Ssimulacra2);
    let metrics = Metrics {
        ssim: metrics.contains(&Metric::Ssim),
        flip: metrics.contains(&Metric::Flip),
        shift: false,
    };
    let (original, decoded) = (&reference.texture, &candidate.texture);
    let mut figures = measure::compare(original, decoded, role, SurfaceId::default(), metrics)
        .map_err(|error| error.in_file(b))?;
    if wants_ssimulacra2 {
        figures.ssimulacra2 = measure::compare_by_ssimulacra2(original, decoded, role);
    }
    let gpu_bytes = file_b.texture.gpu_bytes();
    if let Some(sheets) = &mut drawings.sheets {
        let label = format!(
            "{}, {}: {}",
            file_b.texture.format().label(),
            size_text(gpu_bytes),
            file_name(b)
        );
        sheets.push(with_scene(original, decoded, &figures, |scene| {
            draw_sheet(a, &label, scene, &figures)
        }));
    }
    if let Some(page) = &mut drawings.page {
        let judged = Reference::unprepared(original.clone(), role);
        let trial = pipeline::trial_of_texture(&judged, &stored).ok();
        let candidate = SharedCandidate {
            label: format!("{} ({})", file_name(b), file_b.texture.format().label()),
            gpu_bytes,
            download_bytes: Some(Download::of_file(&disk::load(b)?)?.bytes),
            verdict: trial.map(|trial| {
                Verdict::of(&judged, &trial, decoded.level_count(), &Thresholds::default())
            }),
            is_choice: false,
        };
        with_scene(original, decoded, &figures, |scene| page.add(&candidate, scene))?;
    }

    let mut notices = about(a, file_a.notices.iter().chain(&worded(&reference.notices)));
    notices.extend(about(b, file_b.notices.iter().chain(&worded(&candidate.notices))));
    notices
        .extend(about(b, crate::prepare::alpha_drift_notice(original, decoded).as_ref().map(word)));
    if !arguments.all_levels && decoded.shape().surfaces(0).nth(1).is_some() {
        let notice = "Only the first layer, face and slice is measured; --all-levels measures all.";
        notices.extend(about(b, [notice]));
    }
    let failed_gate =
        figures.psnr.zip(arguments.min_psnr).filter(|(psnr, least)| psnr < least).map(
            |(psnr, least)| {
                format!("{}: PSNR is {psnr:.3} dB, below the {least} dB asked for", b.display())
            },
        );
    let (mut json, mut lines) = (figures_json(&figures), describe(&figures));
    json["channels"] = figures.channels.to_string().into();
    json["ssimulacra2"] = json!(figures.ssimulacra2);
    json["role"] = role.name().into();
    json["notices"] = notices.clone().into();
    if arguments.all_levels || role == Role::Cutout {
        let metrics = if arguments.all_levels { metrics } else { Metrics::default() };
        let range = original.tags.range.and_then(|ends| crate::prepare::Range::new(ends).ok());
        let options = Options {
            alpha_cutoff: arguments.alpha_cutoff,
            range,
            bleed: Some(is_bled),
            // An exact texture gets mips only if they are asked for.
            levels: Some(candidate.texture.level_count()),
            ..Preparation::guessed(a, &file_a.texture).options
        };
        let options = Options { alpha: options.alpha.filter(|_| role != Role::Cutout), ..options };
        let reference =
            Reference::prepare(&file_a.texture, &Preparation { options, ..Preparation::new(role) })
                .map_err(|error| error.in_file(a))?;
        let (levels, whole) =
            measure::compare_levels(&reference.texture, &candidate.texture, role, metrics)
                .map_err(|error| error.in_file(b))?;
        if role == Role::Cutout {
            let coverage = |figures: &Figures| match figures.by_role {
                RoleFigures::Cutout { coverage, .. } => Some(coverage),
                _ => None,
            };
            let shares =
                |side: usize| levels.iter().filter_map(coverage).map(|it| it[side]).collect();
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
    if let Some(tail) = figures.seen.tail.filter(|_| figures.role != Some(Role::Normal)) {
        json["flip_p99"] = json!(tail.value);
        json["color_shift"] = json!(figures.seen.shift.map(|(flaw, _)| flaw.value));
    }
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
    match (guess_role(path, a).role, a.is_float(), b.is_float()) {
        (role, true, true) if role.is_picture() => Role::Hdr,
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
    rows.extend(figures.ssimulacra2.map(|score| ("SSIMULACRA2".into(), format!("{score:.2}"))));
    rows.extend(figures.by_role.rows().into_iter().map(|(name, value)| (name.to_owned(), value)));
    aligned(&rows)
}

fn with_scene<T>(
    reference: &Texture,
    candidate: &Texture,
    figures: &Figures,
    draw: impl FnOnce(&Scene) -> T,
) -> T {
    let surface = SurfaceId::default();
    let [block_width, block_height, _] = candidate.format().block_size();
    let scene = Scene {
        reference: &Decoded::shown(reference, surface),
        decoded: &Decoded::shown(candidate, surface).in_terms_of(reference),
        color_space: reference.color_space,
        reference_channels: reference.channels(),
        scale: Scale::of(reference, surface, figures.channels)
            .for_role(figures.role.unwrap_or(Role::Albedo)),
        block: [block_width, block_height],
    };
    draw(&scene)
}

fn draw_sheet(path: &Path, label: &str, scene: &Scene, figures: &Figures) -> Pixels {
    let spec = SheetSpec {
        title: &file_name(path),
        candidate: label,
        figures,
        block: None,
        look: Look::default(),
        heat: Heat {
            range: Heat::default_range(ErrorMeasure::default(), figures.hdr),
            ..Heat::default()
        },
    };
    view::sheet(scene, &spec)
}
