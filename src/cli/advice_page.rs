//! The advisor's report: one HTML page that needs no other file and runs no script.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::advise::{Pick, Trial};
use crate::error::Error;
use crate::measure::{Yardstick, size_text};
use crate::prepare::Role;
use crate::view::Specimens;

const HEAD: &str = r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><title>texlens advice</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { margin: 32px; background: #161616; color: #d4d4d4; font: 15px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums }
h1, h2, b { color: #f8f8f8; font-weight: 600 }
h2 { margin: 40px 0 4px; font-size: 18px; overflow-wrap: anywhere }
p { margin: 4px 0 } small { color: #969696 } li { color: #fa7d73 }
section { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 12px }
figure { margin: 0; padding: 8px; width: 192px; background: #212121; border: 2px solid #212121; border-radius: 6px }
figure.pick { border-color: #60a5fa }
img { display: block; width: 192px; height: 192px; margin-top: 8px; object-fit: contain; image-rendering: pixelated; background: #585858 }
</style>
<h1>texlens advice</h1>
"#;

pub(super) struct Section<'a> {
    pub path: &'a Path,
    pub role: Role,
    pub trials: &'a [Trial],
    pub specimens: &'a Specimens,
    pub pick: &'a Pick,
}

pub(super) fn page<'a>(
    total: &str,
    sections: impl Iterator<Item = Section<'a>>,
    failures: &[Error],
) -> String {
    let failures: String =
        failures.iter().map(|error| format!("<li>{}</li>", escaped(&error.to_string()))).collect();
    format!(
        "{HEAD}<p>{}</p><ul>{failures}</ul>\n{}</html>\n",
        escaped(total),
        sections.map(section).collect::<String>()
    )
}

fn section(Section { path, role, trials, specimens, pick }: Section<'_>) -> String {
    let candidates =
        trials.iter().zip(&specimens.candidates).enumerate().map(|(index, (trial, pictures))| {
            let figures =
                format!("{}, {}", size_text(trial.bytes), Yardstick::of(role).text(trial.score));
            figure(&trial.storage.label(), &figures, pictures, index == pick.index)
        });
    format!(
        "<h2>{}</h2><p>{}: <b>{}</b>. {}</p><p><small>Above, the worst spot up close. Below, the whole: {}.</small></p>\n<section>{}{}</section>\n",
        escaped(&path.display().to_string()),
        role.label(),
        trials[pick.index].storage.label(),
        escaped(&pick.reason),
        escaped(&specimens.legend),
        figure("Original", role.label(), &specimens.original, false),
        candidates.collect::<String>(),
    )
}

fn figure(title: &str, figures: &str, pictures: &[Vec<u8>; 2], is_pick: bool) -> String {
    let image = |(png, what)| {
        format!(
            "<img alt=\"{title}, {what}\" src=\"data:image/png;base64,{}\">",
            BASE64_STANDARD.encode(png)
        )
    };
    let images: String = pictures.iter().zip(["close up", "whole"]).map(image).collect();
    format!(
        "<figure class=\"{}\"><figcaption><b>{title}</b><br>{figures}</figcaption>{images}</figure>\n",
        if is_pick { "pick" } else { "" }
    )
}

/// File names, and messages that quote them, must stay text.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
