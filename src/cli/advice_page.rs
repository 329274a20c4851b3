//! The advisor's report.

use super::advise::Tried;
use crate::advise::Pick;
use crate::error::Error;
use crate::measure::{RoleMetric, size_text};
use crate::view::html::{self, escaped};

pub(super) fn page(total: &str, picked: &[(&Tried, Pick)], failures: &[Error]) -> String {
    let failures: String =
        failures.iter().map(|error| format!("<li>{}</li>", escaped(&error.to_string()))).collect();
    let sections: String = picked.iter().map(section).collect();
    html::page(
        "texlens advice",
        &format!("<p>{}</p><ul>{failures}</ul>\n{sections}", escaped(total)),
    )
}

fn section((Tried { path, role, trials, crops, .. }, pick): &(&Tried, Pick)) -> String {
    let candidates =
        trials.iter().zip(&crops.candidates).enumerate().map(|(index, (trial, pictures))| {
            let download =
                trial.download_bytes.map(|it| format!("<br>{} to download", size_text(it)));
            let (gpu, score) =
                (size_text(trial.cost.gpu_bytes), RoleMetric::of(*role).text(trial.score));
            let figures = format!("{score}<br>{gpu} on the GPU{}", download.unwrap_or_default());
            figure(&trial.variant.label(), &figures, pictures, index == pick.index)
        });
    format!(
        "<h2>{}</h2><p>{}: <b>{}</b>. {}</p><p><small>Above, the worst spot up close. Below, the whole: {}.</small></p>\n<section>{}{}</section>\n",
        escaped(&path.display().to_string()),
        role.label(),
        trials[pick.index].variant.label(),
        escaped(&pick.why.text),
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
