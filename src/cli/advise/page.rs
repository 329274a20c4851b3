//! The advisor's report.

use super::maps::AdvisedModel;
use super::textures::Tried;
use crate::choose::{Pick, Thresholds};
use crate::error::Error;
use crate::measure::size_text;
use crate::view::html::{self, escaped};

pub(super) fn page(
    total: &str,
    thresholds: &Thresholds,
    picked: &[(&Tried, Pick)],
    models: &[AdvisedModel],
    failures: &[Error],
) -> String {
    let failures: String =
        failures.iter().map(|error| format!("<li>{}</li>", escaped(&error.to_string()))).collect();
    let mut sections: String = picked.iter().map(|one| section(one, thresholds)).collect();
    for model in models {
        sections +=
            &format!("<h1>{}</h1>\n{}", escaped(&model.path.display().to_string()), model.section);
    }
    html::page(
        "texlens advice",
        &format!("<p>{}</p><ul>{failures}</ul>\n{sections}", escaped(total)),
    )
}

fn section((tried, pick): &(&Tried, Pick), thresholds: &Thresholds) -> String {
    let Tried { role, trials, crops, .. } = tried;
    let candidates =
        trials.iter().zip(&crops.candidates).enumerate().map(|(index, (trial, pictures))| {
            let download =
                trial.download_bytes.map(|it| format!("<br>{} to download", size_text(it)));
            let (gpu, score) = (size_text(trial.cost.gpu_bytes), thresholds.headline(*role, trial));
            let figures = format!("{score}<br>{gpu} on the GPU{}", download.unwrap_or_default());
            figure(&trial.variant.label(), &figures, pictures, index == pick.index)
        });
    format!(
        "<h2>{}</h2><p>{}: <b>{}</b>. {}</p><p><small>Above, the worst spot up close. Below, the whole: {}.</small></p>\n<section>{}{}</section>\n",
        escaped(&tried.path().display().to_string()),
        role.label(),
        trials[pick.index].variant.label(),
        escaped(&pick.reason.text),
        escaped(&crops.legend),
        figure("Original", role.label(), &crops.original, false),
        candidates.collect::<String>(),
    )
}

fn figure(title: &str, figures: &str, pictures: &[Vec<u8>; 2], is_pick: bool) -> String {
    let image = |(png, what): (&Vec<u8>, &str)| html::image(png, &format!("{title}, {what}"));
    let images: String = pictures.iter().zip(["close up", "whole"]).map(image).collect();
    format!(
        "<figure class=\"{}\"><figcaption><b>{title}</b><br>{figures}</figcaption>{images}</figure>\n",
        if is_pick { "pick" } else { "" }
    )
}
