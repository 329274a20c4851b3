//! `texlens decode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{DecoderArguments, SurfaceArguments, check_output, output_among};
use super::report::{Report, about};
use crate::container::{self, Container};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture to decode
    file: PathBuf,
    /// The image to write: .png, .tga or .exr
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    surface: SurfaceArguments,
    /// The part or layer of an EXR file, by the name that `info` lists
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// Write the values as stored: stored row order, no swizzle, no rebuilt Z, 8-bit RGBA for PNG
    #[arg(long)]
    stored: bool,
    #[command(flatten)]
    decoder: DecoderArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments { file: ref path, ref output, ref part, surface, stored, decoder } = arguments;
    let container = output_among(output, &[Container::Png, Container::Tga, Container::Exr])?;
    check_output(output, &[path])?;
    let mut file = container::open_layer(path, part.as_deref())?;
    let (texture, surface) = surface.select(&file).map_err(|error| error.in_file(path))?;
    let (texture, notices) = decoder.apply(texture);
    file.notices.extend(notices);

    let bytes = container::write_surface(&texture, surface, stored, container)
        .map_err(|error| error.in_file(path))?;
    container::save_atomically(output, &bytes)?;

    let [width, height] = texture.shape().surface_size(surface.level);
    Ok(Report {
        lines: vec![format!(
            "{}: {width}x{height}, from {}",
            output.display(),
            texture.format().label()
        )],
        json: json!({ "width": width, "height": height, "bytes": bytes.len(), "notices": file.notices }),
        notices: about(path, file.notices),
        ..Report::default()
    })
}
