//! `texlens info`

use std::path::PathBuf;

use serde_json::json;

use super::report::{Report, about, aligned};
use crate::container::{self, TextureFile};
use crate::error::Result;
use crate::prepare::{RoleGuess, guess_role};
use crate::texture::Shape;
use crate::view::size_text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A texture or an image
    file: PathBuf,
}

pub(super) fn run(Arguments { file: path }: &Arguments) -> Result<Report> {
    let TextureFile { container, texture, notices, details, file_bytes, .. } =
        container::open(path)?;
    let Shape { width, height, depth, layers, faces, levels } = texture.shape();
    let RoleGuess { role, reason } = guess_role(path, &texture);
    let format = texture.format();

    let size =
        if depth > 1 { format!("{width}x{height}x{depth}") } else { format!("{width}x{height}") };
    let mut rows = vec![
        ("Container", container.label().to_owned()),
        ("Format", format.label().to_owned()),
        ("Size", size),
    ];
    let counts = [("Layers", layers), ("Faces", faces)].into_iter().filter(|(_, count)| *count > 1);
    rows.extend(counts.map(|(label, count)| (label, count.to_string())));
    rows.extend([
        ("Levels", levels.to_string()),
        ("Colour space", texture.color_space.label().to_owned()),
        ("Likely role", format!("{} ({reason})", role.name())),
        ("On the GPU", size_text(texture.gpu_bytes())),
        ("On disk", size_text(file_bytes)),
    ]);
    rows.extend(details.iter().map(|(key, value)| (key.as_str(), value.clone())));

    let json = json!({
        "container": container.name(),
        "format": format.name(),
        "width": width,
        "height": height,
        "depth": depth,
        "layers": layers,
        "faces": faces,
        "levels": levels,
        "color_space": texture.color_space.name(),
        "role": role.name(),
        "gpu_bytes": texture.gpu_bytes(),
        "file_bytes": file_bytes,
        "details": details,
        "notices": notices,
    });
    Ok(Report { lines: aligned(&rows), json, notices: about(path, notices), ..Report::default() })
}
