//! `texlens decode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{DecoderArguments, check_output, one_of, output_among};
use super::report::{Report, about};
use crate::container::{self, Container, PAYLOAD_NAMES};
use crate::error::Result;
use crate::texture::SurfaceId;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture to decode
    file: PathBuf,
    /// The image to write: .png, .tga or .exr
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The mip level; 0 is the largest
    #[arg(long, default_value_t = 0, value_name = "N")]
    level: u32,
    /// The layer of an array
    #[arg(long, default_value_t = 0, value_name = "N")]
    layer: u32,
    /// The face of a cube map: 0 to 5 are +X, -X, +Y, -Y, +Z, -Z
    #[arg(long, default_value_t = 0, value_name = "N")]
    face: u32,
    /// The slice of a volume
    #[arg(long, default_value_t = 0, value_name = "N")]
    slice: u32,
    /// The encoding to take from an ankitex file [default: the first]
    #[arg(long, ignore_case = true, value_parser = one_of(&PAYLOAD_NAMES, |name| name))]
    payload: Option<&'static str>,
    /// Write the values as stored: stored row order, no swizzle, no rebuilt Z, 8-bit RGBA for PNG
    #[arg(long)]
    stored: bool,
    #[command(flatten)]
    decoder: DecoderArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments {
        file: ref path,
        ref output,
        level,
        layer,
        face,
        slice,
        payload,
        stored,
        decoder,
    } = arguments;
    let container = output_among(output, &[Container::Png, Container::Tga, Container::Exr])?;
    check_output(output, &[path])?;
    let mut file = container::open(path)?;
    let texture = file.payload(payload).map_err(|error| error.in_file(path))?;
    let (texture, notices) = decoder.apply(texture);
    file.notices.extend(notices);
    let surface = SurfaceId { level, layer, face, slice };
    let bytes = container::write_surface(&texture, surface, stored, container)
        .map_err(|error| error.in_file(path))?;
    container::save_atomically(output, &bytes)?;

    let [width, height] = texture.shape().surface_size(level);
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
