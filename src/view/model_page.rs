//! The report on an optimised model: what each image became and why, and its worst view.

use super::Display;
use super::html::{self, escaped};
use super::model::{flip_heat, pixels_note, states_text, transcoder_text, triple};
use crate::choose::{MapPick, ModelPicks};
use crate::container;
use crate::error::Result;
use crate::measure::size_text;
use crate::model::{Map, Model};
use crate::pipeline::MapImage;
use crate::texture::{ColorSpace, Pixels};

pub(crate) fn model_page(model: &Model, picks: &ModelPicks) -> Result<String> {
    let name = model.path.file_name().unwrap_or_default().to_string_lossy();
    Ok(html::page(&format!("texlens: {name}"), &model_section(model, picks)?))
}

/// The body of [`model_page`].
pub(crate) fn model_section(model: &Model, picks: &ModelPicks) -> Result<String> {
    let (before, after, verdict) = (model.originals(), picks.textures(), &picks.verdict);
    let notices = model.notices.iter().chain(&picks.notices).map(ToString::to_string);
    let notices =
        states_text(model, verdict).into_iter().chain(transcoder_text(picks)).chain(notices);
    let mut body = format!(
        "<p>The images go from {} to <b>{}</b>, and take {} on the GPU. The mean FLIP is <b>{:.4}</b>, and its 99th percentile {:.3}.</p>\n<p><small>{}</small></p><ul>{}</ul>\n",
        size_text(model.download_bytes()),
        size_text(picks.bytes().download),
        size_text(picks.bytes().gpu),
        verdict.flip,
        verdict.flip_p99,
        pixels_note(picks.pixels),
        notices.map(|notice| format!("<li>{}</li>", escaped(&notice))).collect::<String>(),
    );
    let (scene, worst) = (model.scene_in(verdict.worst_state)?, verdict.worst_view());
    let heat = format!("FLIP, from 0 (black) to {}", flip_heat().range);
    for (nearness, title) in [(1, "The worst view"), (2, "From twice as near")] {
        let pictures = triple([(&scene, &before), (&scene, &after)], worst, picks.pixels, nearness);
        let figures = pictures
            .into_iter()
            .zip(["Before", "After", &heat])
            .map(|(it, caption)| figure(it, caption));
        body += &format!(
            "<h2>{title}</h2><section>{}</section>\n",
            figures.collect::<Result<String>>()?
        );
    }
    body += "<h2>Images</h2><table><tr><th>Image<th>Was<th>Is<th>Download<th>Why</tr>\n";
    body.extend(model.maps.iter().zip(&picks.maps).map(|(map, pick)| row(model, map, pick)));
    Ok(body + "</table>\n")
}

fn figure(Display { width, height, rgba }: Display, caption: &str) -> Result<String> {
    let png = container::write_png(&Pixels::from_bytes(width, height, rgba), ColorSpace::Srgb)?;
    Ok(format!(
        "<figure class=\"wide\"><figcaption><b>{caption}</b></figcaption>{}</figure>\n",
        html::image(&png, caption)
    ))
}

fn row(model: &Model, map: &Map, MapPick { pick, image }: &MapPick) -> String {
    let was = MapImage::kept(model, map);
    format!(
        "<tr><td><b>{}</b><br><small>{}</small><td>{}<br>{}<td>{}<td>{}<td>{}</tr>\n",
        escaped(&map.name),
        escaped(&map.purpose(model)),
        was.text(),
        size_text(map.file_bytes),
        image.text(),
        size_text(image.download_bytes),
        escaped(&pick.reason.text),
    )
}
