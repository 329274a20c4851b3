//! `texlens transcode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{check_output, one_of, output_container};
use super::report::{Report, about};
use crate::container::{self, Container, PAYLOAD_NAMES, WriteOptions};
use crate::error::{Error, Result};
use crate::view::size_text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture whose blocks are copied
    file: PathBuf,
    /// The file to write; its extension picks the container
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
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
    let &Arguments { file: ref path, ref output, payload, zstd, big_endian } = arguments;
    check_output(output, &[path])?;
    let file = container::open(path)?;
    let texture = file.payload(payload).map_err(|error| error.in_file(path))?;
    let container = output_container(output, &Container::holding(texture.format()))?;
    if zstd && container != Container::Ktx2 {
        return Err(Error::usage("--zstd needs a .ktx2 output").in_file(output));
    }
    if big_endian && container != Container::Ktx {
        return Err(Error::usage("--big-endian needs a .ktx output").in_file(output));
    }

    let options = WriteOptions { zstd, big_endian, normal_map: file.normal_map };
    let mut notices = file.notices.clone();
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
    let line = format!(
        "{}: {} in {}, {}x{}, {}",
        output.display(),
        labels.join(", "),
        container.label(),
        texture.width(),
        texture.height(),
        size_text(written.bytes.len() as u64),
    );
    let json = json!({
        "container": container.name(),
        "format": texture.format().name(),
        "bytes": written.bytes.len(),
        "notices": notices,
    });
    Ok(Report { lines: vec![line], json, notices: about(path, notices), ..Report::default() })
}
