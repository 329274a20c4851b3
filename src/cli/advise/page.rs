//! The advisor's report.

use super::maps::AdvisedModel;
use super::textures::Tried;
use crate::choose::{self, Evidence, Pick, Thresholds};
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
    let mut sections = evidence(picked, thresholds);
    sections.extend(picked.iter().map(|one| section(one, thresholds)));
    for model in models {
        sections +=
            &format!("<h1>{}</h1>\n{}", escaped(&model.path.display().to_string()), model.section);
    }
    html::page(
        "texlens advice",
        &format!("<p>{}</p><ul>{failures}</ul>\n{sections}", escaped(total)),
    )
}

/// How each format does across each role's textures, if any role has several.
fn evidence(picked: &[(&Tried, Pick)], thresholds: &Thresholds) -> String {
    let textures: Vec<_> =
        picked.iter().map(|(tried, _)| (tried.role, &tried.trials[..])).collect();
    let rows = choose::evidence(&textures, thresholds);
    if rows.iter().all(|row| row.tried < 2) {
        return String::new();
    }
    let row = |Evidence { role, variant, tried, passed, gpu_bytes, median, worst }: &Evidence| {
        let (role, format, size) = (role.label(), variant.label(), size_text(*gpu_bytes));
        format!(
            "<tr><td>{role}<td>{format}<td>{passed} of {tried}<td>{median}<td>{worst}<td>{size}\n"
        )
    };
    format!(
        "<h2>Formats by role</h2>\n<table><tr><th>Role<th>Format<th>Good enough on<th>Typical<th>Worst<th>On the GPU\n{}</table>\n",
        rows.iter().map(row).collect::<String>()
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
    let today = tried.in_game().map(|today| {
        let look =
            today.trial.as_ref().map(|trial| format!(", at {}", thresholds.headline(*role, trial)));
        format!(
            " Today it is {}{}. It goes {}.",
            today.shipped.label(),
            look.unwrap_or_default(),
            today.bytes().change_to(pick.bytes)
        )
    });
    format!(
        "<h2>{}</h2><p>{}: <b>{}</b>. {}</p><p><small>Above, the worst spot up close. Below, the whole: {}.</small></p>\n<section>{}{}</section>\n",
        escaped(&tried.path().display().to_string()),
        role.label(),
        trials[pick.index].variant.label(),
        escaped(&pick.reason.text) + &today.unwrap_or_default(),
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
