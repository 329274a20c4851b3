//! `texlens transcode`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{check_output, one_of, output_container};
use super::report::{Report, about};
use crate::codec::{self, Target};
use crate::container::{self, Container, PAYLOAD_NAMES, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::texture::{Format, Texture};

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
    /// Supercompress a KTX2 file with Zstandard
    #[arg(long)]
    zstd: bool,
    /// Write a KTX file with the most significant byte first
    #[arg(long)]
    big_endian: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments { file: ref path, ref output, format, high_quality, payload, zstd, big_endian } =
        arguments;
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
    if zstd && container != Container::Ktx2 {
        return Err(Error::usage("--zstd needs a .ktx2 output").in_file(output));
    }
    if big_endian && container != Container::Ktx {
        return Err(Error::usage("--big-endian needs a .ktx output").in_file(output));
    }

    let options = WriteOptions { zstd, big_endian, normal_map: file.normal_map };
    if is_pair {
        return write_pair(texture, [path, output], container, options, notices);
    }
    let mut textures = vec![texture.clone()];
    let leaves_choice = payload.is_none() && file.payloads.len() > 1;
    let written = if leaves_choice && container == Container::Ankitex {
        textures = file.payloads.iter().map(|payload| payload.texture.clone()).collect();
        container::write_payloads(&textures, options)
    } else {
        if leaves_choice {
            let name = file.payloads[0].name;
            notices.push(format!("Only the {name} encoding is copied; --payload picks another."));
        }
        container::write(texture, container, options)
    };
    let written = written.map_err(|error| error.in_file(output))?;
    container::save_atomically(output, &written.bytes)?;

    notices.extend(written.notices.into_iter().filter(|notice| !file.notices.contains(notice)));
    let labels: Vec<_> = textures.iter().map(|texture| texture.format().label()).collect();
    let line = summary(output, &labels.join(", "), container, texture, written.bytes.len());
    let json = json!({
        "container": container.name(),
        "format": texture.format().name(),
        "bytes": written.bytes.len(),
        "notices": notices,
    });
    Ok(Report { lines: vec![line], json, notices: about(path, notices), ..Report::default() })
}

/// Writes both ETC1 textures. The JSON's `bytes` counts the two files.
fn write_pair(
    pair: &Texture,
    [input, output]: [&Path; 2],
    container: Container,
    options: WriteOptions,
    mut notices: Vec<String>,
) -> Result<Report> {
    let second = container::second_path(output);
    check_output(&second, &[input])?;
    let [first_file, second_file] = codec::split_pair(pair)?.map(|half| {
        container::write(&half, container, options).map_err(|error| error.in_file(output))
    });
    let (mut lines, mut bytes) = (Vec::new(), 0);
    for (path, written) in [(output, first_file?), (&second, second_file?)] {
        container::save_atomically(path, &written.bytes)?;
        bytes += written.bytes.len();
        lines.push(summary(path, Format::ETC1.label(), container, pair, written.bytes.len()));
        for notice in written.notices {
            if !notices.contains(&notice) {
                notices.push(notice);
            }
        }
    }
    let json = json!({
        "container": container.name(),
        "format": pair.format().name(),
        "bytes": bytes,
        "second_output": second.to_string_lossy(),
        "notices": notices,
    });
    Ok(Report { lines, json, notices: about(input, notices), ..Report::default() })
}

fn summary(
    path: &Path,
    formats: &str,
    container: Container,
    texture: &Texture,
    bytes: usize,
) -> String {
    format!(
        "{}: {formats} in {}, {}x{}, {}",
        path.display(),
        container.label(),
        texture.width(),
        texture.height(),
        size_text(bytes as u64),
    )
}
