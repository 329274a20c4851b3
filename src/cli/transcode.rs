//! `texlens transcode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{check_output, one_of, output_container};
use super::options::{Flags, Writing};
use super::report::{Report, about};
use crate::codec::{self, Target};
use crate::container::{self, Container, PAYLOAD_NAMES};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::pipeline::{self, Packaging, Variant};
use crate::texture::{ColorSpace, Format};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture to transcode, or whose blocks are copied
    file: PathBuf,
    /// The file to write; its extension picks the container
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The GPU format to make of a Basis Universal texture [default: keep the blocks]
    #[arg(short, long)]
    format: Option<Format>,
    /// Use the transcoder's slower, better search where it has one
    #[arg(long, requires = "format")]
    high_quality: bool,
    /// The encoding to take from an ankitex file [default: the first, or all into another ankitex]
    #[arg(long, ignore_case = true, value_parser = one_of(&PAYLOAD_NAMES, |name| name))]
    payload: Option<&'static str>,
    /// Change the file's tag alone, and no block
    #[arg(long, ignore_case = true, value_parser = one_of(&ColorSpace::ALL, ColorSpace::name))]
    color_space: Option<ColorSpace>,
    #[command(flatten)]
    writing: Flags<Writing>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments {
        file: ref path,
        ref output,
        format,
        high_quality,
        payload,
        color_space,
        ref writing,
    } = arguments;
    check_output(output, &[path])?;
    let file = container::open(path)?;
    let texture = file.payload(payload).map_err(|error| error.in_file(path))?;
    let target = format.filter(|format| *format != texture.format());
    let transcoded =
        target.map(|format| codec::transcode(texture, Target { format, high_quality }));
    let transcoded = transcoded.transpose().map_err(|error| error.in_file(path))?;
    let mut notices = file.notices.clone();
    notices.extend(target.iter().flat_map(|format| codec::transcode_notices(texture, *format)));
    let texture = transcoded.as_ref().unwrap_or(texture);
    let is_pair = texture.format() == Format::ETC1_PAIR;
    let stored_format = if is_pair { Format::ETC1 } else { texture.format() };
    let container = output_container(output, &Container::holding(stored_format))?;
    if stored_format.is_basis() && !container.holds(stored_format) {
        let names: Vec<_> =
            codec::transcode_targets(texture).into_iter().map(Format::name).collect();
        return Err(Error::usage(format!(
            "{stored_format} cannot be written to {} as it is; give --format with one of {}",
            container.label(),
            names.join(", ")
        ))
        .in_file(output));
    }
    let packaging = Packaging::of(container, writing.applied_to(Variant::of(stored_format))?);
    let packaging = Packaging { retag: color_space, ..packaging };
    packaging.check(&[stored_format]).map_err(|error| error.in_file(output))?;
    let outputs = pipeline::output_paths(texture.format(), output);
    outputs.iter().try_for_each(|output| check_output(output, &[path]))?;

    let mut textures = vec![texture.clone()];
    if payload.is_none() && file.payloads.len() > 1 {
        if container == Container::Ankitex {
            textures = file.payloads.iter().map(|payload| payload.texture.clone()).collect();
        } else {
            let name = file.payloads[0].name;
            notices.push(format!("Only the {name} encoding is copied; --payload picks another."));
        }
    }
    let (sizes, written) = pipeline::save(&textures, packaging, output)?;
    notices.extend(written.into_iter().filter(|notice| !file.notices.contains(notice)));

    let labels: Vec<_> = textures.iter().map(|texture| texture.format().label()).collect();
    let labels = if is_pair { stored_format.label().to_owned() } else { labels.join(", ") };
    let (kind, width, height) = (container.label(), texture.width(), texture.height());
    let lines = outputs.iter().zip(&sizes).map(|(path, bytes)| {
        format!("{}: {labels} in {kind}, {width}x{height}, {}", path.display(), size_text(*bytes))
    });
    let mut json = json!({
        "container": container.name(),
        "format": texture.format().name(),
        "bytes": sizes.iter().sum::<u64>(),
        "notices": notices,
    });
    if let Some(second) = outputs.get(1) {
        json["second_output"] = second.to_string_lossy().into();
    }
    Ok(Report { lines: lines.collect(), json, notices: about(path, notices), ..Report::default() })
}
