//! `texlens encode`

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

use super::arguments::{check_output, one_of, output_container};
use super::report::{Report, about};
use crate::api::encode_with_progress;
use crate::codec::{EncodeSettings, Quality};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::prepare::{Preparation, Role, guess_role};
use crate::texture::Format;
use crate::view::size_text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image or texture to encode
    #[arg(value_name = "SRC")]
    source: PathBuf,
    /// The file to write; its extension picks the container
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[arg(short, long, value_parser = encodable_format, help = format_help())]
    format: Format,
    /// How long the encoder searches
    #[arg(short, long, default_value = Quality::default().name(), ignore_case = true, value_parser = one_of(&Quality::ALL, Quality::name))]
    quality: Quality,
    /// What the texels mean, which sets the colour space and the mip filter [default: guessed]
    #[arg(long, ignore_case = true, value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// Write only the top level
    #[arg(long)]
    no_mips: bool,
    /// Supercompress a KTX2 file with Zstandard
    #[arg(long)]
    zstd: bool,
    /// Weigh BC7's error as the eye does, at a cost in PSNR
    #[arg(long)]
    perceptual: bool,
}

fn format_help() -> String {
    let names: Vec<_> =
        Format::all().filter(|format| format.can_encode()).map(Format::name).collect();
    format!("The format to write: {}", names.join(", "))
}

fn encodable_format(text: &str) -> Result<Format> {
    let format: Format = text.parse()?;
    if format.can_encode() {
        Ok(format)
    } else {
        Err(Error::usage(format!("{format} can be read but not encoded")))
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments { ref source, ref output, format, quality, zstd, perceptual, .. } = arguments;
    let settings = EncodeSettings { quality, perceptual, ..EncodeSettings::new(format) };
    let container = output_container(output, &Container::holding(format))?;
    container::check_holds(container, format).map_err(|error| error.in_file(output))?;
    if zstd && container != Container::Ktx2 {
        return Err(Error::usage("--zstd needs a .ktx2 output").in_file(output));
    }
    check_output(output, &[source])?;

    let file = container::open(source)?;
    let (role, reason) = match arguments.role {
        Some(role) => (role, String::new()),
        None => {
            let guess = guess_role(source, &file.texture);
            (guess.role, format!(" ({})", guess.reason))
        }
    };
    let preparation = Preparation { role, mips: !arguments.no_mips };
    let bar = progress_bar(format);
    let encoded = encode_with_progress(&file.texture, &preparation, &settings, |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    })
    .map_err(|error| error.in_file(source))?;
    let texture = encoded.texture;
    let written =
        container::write(&texture, container, WriteOptions { zstd, ..WriteOptions::default() })
            .map_err(|error| error.in_file(output))?;
    container::save_atomically(output, &written.bytes)?;

    let mut notices = [file.notices, encoded.notices, written.notices].concat();
    if perceptual && !settings.has_perceptual() {
        notices.push(format!(
            "{} has no perceptual mode, so --perceptual is ignored.",
            format.label()
        ));
    }
    let levels = texture.level_count();
    let line = format!(
        "{}: {} {}, {}x{}, {levels} level{}, {}, role {}{reason}",
        output.display(),
        format.label(),
        texture.color_space.label(),
        texture.width(),
        texture.height(),
        if levels == 1 { "" } else { "s" },
        size_text(written.bytes.len() as u64),
        role.name(),
    );
    let json = json!({
        "format": format.name(),
        "role": role.name(),
        "color_space": texture.color_space.name(),
        "levels": levels,
        "bytes": written.bytes.len(),
        "gpu_bytes": texture.gpu_bytes(),
        "notices": notices,
    });
    Ok(Report { lines: vec![line], json, notices: about(source, notices), ..Report::default() })
}

/// It draws on stderr only if that is a terminal, and clears itself when dropped.
fn progress_bar(format: Format) -> ProgressBar {
    let style = ProgressStyle::with_template("Encoding {msg} {bar:40} {percent:>3}%  {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length()
        .with_style(style)
        .with_message(format.label())
        .with_finish(ProgressFinish::AndClear)
}
