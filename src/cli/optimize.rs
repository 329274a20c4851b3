//! `texlens optimize`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{EngineArgument, PAGE_EXTENSIONS, check_kind, check_output};
use super::models::{Viewing, flip, image_json, verdict_text};
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use super::wording::worded;
use crate::choose::{Budget, Goals, MapPick, ModelPicks, ModelRequest, Platform};
use crate::disk;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::{self, Model};
use crate::names::Named;
use crate::pipeline::parse_size;

use crate::render::Judge;
use crate::view;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A .gltf or .glb file
    model: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "OUT.glb|OUT.gltf")]
    output: PathBuf,
    /// The most mean FLIP that the rendered model may have [with no target: 0.04, and less where that costs few bytes]
    #[arg(long, value_name = "X", value_parser = flip, allow_negative_numbers = true)]
    max_flip: Option<f64>,
    /// The most that the images may add to a download, such as 500KiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    download: Option<u64>,
    /// The most GPU memory that they may take
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    budget: Option<u64>,
    /// What the images become; png decodes KTX2 and WebP, for tools that read nothing else
    #[arg(long, ignore_case = true, default_value = "ktx2")]
    format: Product,
    /// Write one self-contained page with each pick and the worst view
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgument,
    #[command(flatten)]
    viewing: Viewing,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Product {
    Ktx2,
    Png,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { output, report, max_flip, viewing: Viewing { pixels, reach }, .. } = arguments;
    let budget = Budget { gpu: arguments.budget, download: arguments.download };
    if arguments.format == Product::Png && (max_flip.is_some() || budget.is_set()) {
        return Err(Error::usage(
            "--format png only decodes, so it takes no --max-flip, --download or --budget",
        ));
    }
    if let Some(report) = report {
        check_kind(report, PAGE_EXTENSIONS)?;
    }
    check_kind(output, &model::EXTENSIONS)?;
    let model = reach.open(&arguments.model)?;
    model::check_output(&model, output)?;
    let inputs: Vec<_> = model.inputs().collect();
    [output].into_iter().chain(report).try_for_each(|path| check_output(path, &inputs))?;
    let progress = progress_bar("Optimising");
    let picks = match arguments.format {
        Product::Ktx2 => {
            let request = ModelRequest::new(&model, Platform::Web, &Goals::default(), budget);
            ModelRequest { max_flip: *max_flip, pixels: *pixels, ..request }.picks(&progress)?
        }
        Product::Png => {
            let judge = Judge::new(&model, *pixels, &progress.part(0, 2))?;
            ModelPicks::judged(&model, MapPick::all_as_png(&model)?, &judge, &progress.part(1, 2))?
        }
    };
    let mut files = model::files(&model, &picks.files(), output)?;
    let bytes = files.iter().map(|file| file.bytes.len() as u64).sum();
    if let Some(path) = report {
        let page = view::model_page(&model, &picks)?;
        files.push(disk::NewFile { path: path.clone(), bytes: page.into_bytes() });
    }
    disk::save_together(&files)?;
    let engine = arguments.engine.or_project_of(&[&arguments.model, output]);
    Ok(described(&model, &picks.in_engine(&model, engine), engine, output, bytes))
}

fn described(
    model: &Model,
    picks: &ModelPicks,
    engine: Engine,
    output: &Path,
    bytes: u64,
) -> Report {
    let mut lines = Vec::new();
    let mut images = Vec::new();
    for (map, MapPick { pick, image }) in model.maps.iter().zip(&picks.maps) {
        let size = size_text(image.download_bytes);
        lines.push(format!("{}: {}, {size}. {}", map.name, image.text(), pick.reason.text));
        let mut json = image_json(map, image);
        let settings = pick.variant.map(|variant| variant.settings);
        json["rdo"] = json!(settings.map(|settings| f64::from(settings.rdo_hundredths) / 100.0));
        json["etc1s_quality"] = json!(settings.and_then(|settings| settings.etc1s_quality));
        json["reason"] = pick.reason.text.clone().into();
        images.extend(image.is_written.then_some(json));
    }
    let [before, after, gpu] =
        [model.download_bytes(), picks.bytes().download, picks.bytes().gpu].map(size_text);
    lines.extend(aligned(&[
        ("Images", format!("{after}, from {before}; {gpu} on the GPU")),
        ("FLIP", verdict_text(&picks.verdict)),
        ("Wrote", format!("{}, {}", output.display(), size_text(bytes))),
    ]));
    lines.push(format!("{} --pixels sets the size.", view::pixels_note(picks.pixels)));
    let notices = worded(&[&model.notices[..], &picks.notices].concat());
    let json = json!({
        "engine": engine.name(),
        "flip": picks.verdict.flip,
        "flip_p99": picks.verdict.flip_p99,
        "pixels": picks.pixels,
        "download_bytes": picks.bytes().download,
        "gpu_bytes": picks.bytes().gpu,
        "bytes": bytes,
        "notices": notices,
        "images": images,
    });
    Report { lines, json, notices: about(&model.path, notices), ..Report::default() }
}
