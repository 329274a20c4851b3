//! `texlens optimize`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::check_output;
use super::models::{Viewing, image_json, verdict_text};
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use crate::advise::{Budget, parse_size};
use crate::container;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::{self, Model};
use crate::optimize::{self, Aims, Picks};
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
    viewing: Viewing,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Product {
    Ktx2,
    Png,
}

fn flip(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|flip| (0.0..=1.0).contains(flip))
        .ok_or("FLIP is a number from 0 to 1")
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { output, report, max_flip, viewing: Viewing { pixels, reach }, .. } = arguments;
    let budget = Budget { gpu: arguments.budget, download: arguments.download };
    if arguments.format == Product::Png && (max_flip.is_some() || budget.is_set()) {
        return Err(Error::usage(
            "--format png only decodes, so it takes no --max-flip, --download or --budget",
        ));
    } else if report.as_ref() == Some(output) {
        return Err(
            Error::usage("the report and the model need names of their own").in_file(output)
        );
    }
    let model = reach.open(&arguments.model)?;
    model::check_output(&model, output)?;
    let inputs: Vec<_> = model.inputs().collect();
    [output].into_iter().chain(report).try_for_each(|path| check_output(path, &inputs))?;
    let progress = progress_bar("Optimising");
    let picks = match arguments.format {
        Product::Ktx2 => optimize::optimize(
            &model,
            Aims { max_flip: *max_flip, budget, pixels: *pixels },
            &progress,
        )?,
        Product::Png => {
            let judge = Judge::new(&model, *pixels, &progress.part(0, 2))?;
            Picks::judged(&model, optimize::as_png(&model)?, &judge, &progress.part(1, 2))?
        }
    };
    let bytes = model::save(&model, &picks.images(), output)?;
    if let Some(path) = report {
        container::save_atomically(path, view::model_page(&model, &picks)?.as_bytes())?;
    }
    Ok(described(&model, &picks, (output, bytes)))
}

fn described(model: &Model, picks: &Picks, (output, bytes): (&PathBuf, u64)) -> Report {
    let (mut lines, mut images) = (Vec::new(), Vec::new());
    for (map, pick) in model.maps.iter().zip(&picks.maps) {
        lines.push(format!(
            "{}: {}, {}. {}",
            map.name,
            pick.text(),
            size_text(pick.download_bytes),
            pick.reason
        ));
        let mut json = image_json(map, pick);
        let settings = pick.encoded.as_ref().map(|it| it.variant.settings);
        json["rdo"] = json!(settings.map(|it| f64::from(it.rdo_hundredths) / 100.0));
        json["etc1s_quality"] = json!(settings.and_then(|it| it.etc1s_quality));
        json["reason"] = pick.reason.clone().into();
        images.extend(pick.is_written.then_some(json));
    }
    let [before, after, gpu] =
        [model.download_bytes(), picks.download_bytes(), picks.gpu_bytes()].map(size_text);
    lines.extend(aligned(&[
        ("Images", format!("{after}, from {before}; {gpu} on the GPU")),
        ("FLIP", verdict_text(&picks.verdict)),
        ("Wrote", format!("{}, {}", output.display(), size_text(bytes))),
    ]));
    lines.push(format!("{} --pixels sets the size.", view::pixels_note(picks.pixels)));
    let notices = [&model.notices[..], &picks.notices].concat();
    let json = json!({
        "flip": picks.verdict.flip,
        "flip_p99": picks.verdict.flip_p99,
        "pixels": picks.pixels,
        "download_bytes": picks.download_bytes(),
        "gpu_bytes": picks.gpu_bytes(),
        "bytes": bytes,
        "notices": notices,
        "images": images,
    });
    Report { lines, json, notices: about(&model.path, notices), ..Report::default() }
}
