//! `texlens info` and `texlens compare` on glTF models, and what they share with `optimize`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::check_output;
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use super::wording::worded;
use crate::container;
use crate::disk;
use crate::error::Result;
use crate::measure::size_text;
use crate::model::{AlphaMode, Map, Model};
use crate::names::Named;
use crate::pipeline::{MapImage, OpenModel};
use crate::render::{DEFAULT_PIXELS, PIXELS, Verdict};
use crate::shared::Shared;
use crate::texture::ColorSpace;
use crate::view;

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Reach {
    /// Let a model read files outside its own folder
    #[arg(long)]
    pub allow_parent: bool,
}

impl Reach {
    pub fn open(self, path: &Path) -> Result<Shared<OpenModel>> {
        OpenModel::open(path, self.allow_parent)
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Viewing {
    /// The model's largest size on screen, in pixels across the sphere around it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_PIXELS,
        value_parser = pixel_count())]
    pub pixels: u32,
    #[command(flatten)]
    pub reach: Reach,
}

/// The keys that every command has for an image.
pub(super) fn image_json(map: &Map, image: &MapImage) -> Value {
    json!({
        "name": map.name,
        "role": map.role.name(),
        "format": image.format,
        "width": image.size[0],
        "height": image.size[1],
        "download_bytes": image.download_bytes,
        "gpu_bytes": image.gpu_bytes,
    })
}

fn as_stored(model: &Model, map: &Map) -> MapImage {
    let download_bytes = if map.is_second_use { 0 } else { map.file_bytes };
    MapImage { download_bytes, ..MapImage::kept(model, map) }
}

fn stored_json(model: &Model) -> Value {
    let image = |(number, map): (usize, &Map)| {
        let mut json = image_json(map, &as_stored(model, map));
        json["color_space"] = map.role.color_space().name().into();
        json["channels"] = map.channels.to_string().into();
        json["alpha"] = map.alpha_meaning().name().into();
        json["alpha_cutoff"] = match map.opacity {
            Some(AlphaMode::Mask(cutoff)) => json!(cutoff),
            _ => Value::Null,
        };
        json["wrap"] = json!(map.sampler().wraps.map(|wrap| wrap.name()));
        json["used_for"] = map.purpose(model).into();
        json["used_share"] = json!(map.sampled.as_ref().map(|_| model.coverage(number).share()));
        json
    };
    model.maps.iter().enumerate().map(image).collect()
}

pub(super) fn info(model: &Model) -> Report {
    let images: Vec<_> = model.maps.iter().map(|map| as_stored(model, map)).collect();
    let (gpu_bytes, triangles) =
        (images.iter().map(|it| it.gpu_bytes).sum(), model.scene.triangle_count());
    let mut lines = aligned(&[
        ("Container", "glTF".to_owned()),
        ("Triangles", triangles.to_string()),
        ("Materials", (model.materials.len() - 1).to_string()),
        (
            "Images",
            format!("{}, {} on the GPU", size_text(model.download_bytes()), size_text(gpu_bytes)),
        ),
    ]);
    for (map, image) in model.maps.iter().zip(&images) {
        let (size, purpose) = (size_text(map.file_bytes), map.purpose(model));
        lines.push(format!("{}: {}, {size}; {purpose}", map.name, image.text()));
    }
    let json = json!({
        "container": "gltf",
        "triangles": triangles,
        "materials": model.materials.len() - 1,
        "download_bytes": model.download_bytes(),
        "gpu_bytes": gpu_bytes,
        "images": stored_json(model),
        "notices": worded(&model.notices),
    });
    Report { lines, json, notices: about(&model.path, worded(&model.notices)), ..Report::default() }
}

pub(super) fn pixel_count() -> impl clap::builder::TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(i64::from(*PIXELS.start())..=i64::from(*PIXELS.end()))
}

pub(super) fn flip(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|flip| (0.0..=1.0).contains(flip))
        .ok_or("FLIP is a number from 0 to 1")
}

pub(super) fn verdict_text(verdict: &Verdict) -> String {
    format!("{:.4}, and {:.3} at the 99th percentile", verdict.flip, verdict.flip_p99)
}

/// `flip` is null for a state that shows nothing which the others do not.
pub(super) fn states_json(model: &Model, verdict: &Verdict) -> Value {
    let states = model.states().all.iter().enumerate();
    states
        .map(|(number, state)| json!({ "name": state.name, "flip": verdict.of_state(number) }))
        .collect()
}

pub(super) fn compare(
    paths: [&PathBuf; 2],
    sheet: Option<&Path>,
    viewing: Viewing,
) -> Result<Report> {
    let (a, b) = (viewing.reach.open(paths[0])?, viewing.reach.open(paths[1])?);
    sheet.map_or(Ok(()), |sheet| {
        check_output(sheet, &Vec::from_iter(a.inputs().chain(b.inputs())))
    })?;
    let progress = progress_bar("Drawing");
    b.check_images_were_read()?;
    let verdict = a.judge(viewing.pixels, &progress.part(0, 3))?.verdict_on(
        &a,
        &b,
        &progress.parts(1..3, 3),
    )?;
    if let Some(sheet) = sheet {
        let pixels = view::model_sheet([&a, &b], &verdict, viewing.pixels)?;
        disk::save_atomically(sheet, &container::write_png(&pixels, ColorSpace::Srgb)?)?;
    }
    let notices = [&a, &b].map(|it| about(&it.path, worded(&it.notices))).concat();
    let sizes = [&a, &b].map(|it| size_text(it.download_bytes()));
    let mut lines = aligned(&[
        ("FLIP", verdict_text(&verdict)),
        ("Images", format!("{} against {}", sizes[1], sizes[0])),
    ]);
    lines.extend(view::states_text(&a, &verdict));
    let json = json!({
        "flip": verdict.flip,
        "flip_p99": verdict.flip_p99,
        "flip_views": Vec::from_iter(verdict.views.iter().map(|(_, flip)| flip)),
        "states": states_json(&a, &verdict),
        "pixels": viewing.pixels,
        "download_bytes": b.download_bytes(),
        "images": stored_json(&b),
        "notices": notices,
    });
    Ok(Report { lines, json, notices, ..Report::default() })
}
