//! `texlens samples`

use std::path::PathBuf;

use super::Report;
use crate::container;
use crate::error::{Error, Result};
use crate::samples::{MODEL, SAMPLES};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder to write to; it is made if need be
    dir: PathBuf,
}

pub(super) fn run(Arguments { dir }: &Arguments) -> Result<Report> {
    std::fs::create_dir_all(dir)
        .map_err(|error| Error::io(format!("cannot make the folder: {error}")).in_file(dir))?;
    let mut lines = Vec::new();
    for sample in SAMPLES.iter().chain([&MODEL]) {
        let path = dir.join(sample.file_name);
        container::save_atomically(&path, sample.bytes)?;
        lines.push(path.display().to_string());
    }
    Ok(Report { json: serde_json::json!(lines), lines, ..Report::default() })
}
