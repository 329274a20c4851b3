//! `texlens optimize`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{EngineArgument, PAGE_EXTENSIONS, check_kind, check_output};
use super::models::{Viewing, flip, image_json, states_json, verdict_text};
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use super::wording::worded;
use crate::choose::{Budget, Goals, ImageKind, MapPick, ModelPicks, ModelRequest, Platform};
use crate::disk;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::{self, Model};
use crate::names::Named;
use crate::pipeline::parse_size;

use crate::view;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A .gltf, .glb or .vrm file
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
    /// What the images become [default: ktx2, where the engine keeps that compressed]
    #[arg(long, ignore_case = true)]
    format: Option<Product>,
    /// Erase the texels that no state of the file reaches. Without this they keep a floor of quality, since a game can move UVs
    #[arg(long)]
    drop_unused: bool,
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
    /// Basis Universal, which stays compressed on the GPU
    Ktx2,
    /// A smaller download, for four to eight times the GPU memory
    Webp,
    /// As webp, for engines that lack it; images with alpha become PNG
    Jpeg,
    /// Whichever is smallest for each image, counting the Basis transcoder's download once
    Any,
    /// Only decodes KTX2, WebP and DDS, for tools that read nothing else
    Png,
}

impl Product {
    fn kind(self) -> Option<ImageKind> {
        match self {
            Self::Ktx2 => Some(ImageKind::Ktx2),
            Self::Webp => Some(ImageKind::Webp),
            Self::Jpeg => Some(ImageKind::Jpeg),
            Self::Any => Some(ImageKind::Any),
            Self::Png => None,
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { output, report, max_flip, viewing: Viewing { pixels, reach }, .. } = arguments;
    let budget = Budget { gpu: arguments.budget, download: arguments.download };
    let only_decodes = arguments.format == Some(Product::Png);
    if only_decodes && (max_flip.is_some() || budget.is_set() || arguments.drop_unused) {
        return Err(Error::usage(
            "--format png only decodes, so it takes no --max-flip, --download, --budget or --drop-unused",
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
    let engine = arguments.engine.or_project_of(&[&arguments.model, output]);
    let picks = if only_decodes {
        ModelPicks::judged(&model, MapPick::all_as_png(&model)?, *pixels, engine, &progress)?
    } else {
        let mut goals = Goals::default();
        (goals.engine, goals.max_flip, goals.pixels) = (Some(engine), *max_flip, Some(*pixels));
        let request = ModelRequest {
            is_for_gltf: true,
            images: arguments.format.and_then(Product::kind),
            drops_unused: arguments.drop_unused,
            ..ModelRequest::new(&model, Platform::Web, &goals, budget)
        };
        request.picks(&progress)?
    };
    let mut files = model::files(&model, &picks.files(), output)?;
    let bytes = files.iter().map(|file| file.bytes.len() as u64).sum();
    if let Some(path) = report {
        let page = view::model_page(&model, &picks)?;
        files.push(disk::NewFile { path: path.clone(), bytes: page.into_bytes() });
    }
    disk::save_together(&files)?;
    Ok(described(&model, &picks, engine, output, bytes))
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
        json["image_quality"] =
            json!(settings.filter(|it| it.has_image_quality()).map(|it| it.image_level()));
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
    lines.extend(view::transcoder_text(picks));
    lines.extend(view::states_text(model, &picks.verdict));
    lines.push(format!("{} --pixels sets the size.", view::pixels_note(picks.pixels)));
    let notices = worded(&[&model.notices[..], &picks.notices].concat());
    let json = json!({
        "engine": engine.name(),
        "flip": picks.verdict.flip,
        "flip_p99": picks.verdict.flip_p99,
        "pixels": picks.pixels,
        "states": states_json(model, &picks.verdict),
        "download_bytes": picks.bytes().download,
        "transcoder_bytes": picks.transcoder_bytes,
        "gpu_bytes": picks.bytes().gpu,
        "bytes": bytes,
        "notices": notices,
        "images": images,
    });
    Report { lines, json, notices: about(&model.path, notices), ..Report::default() }
}
