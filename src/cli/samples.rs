//! `texlens samples`

use std::path::PathBuf;

use super::Report;
use crate::disk::{self, NewFile};
use crate::error::{Error, Result};
use crate::samples::{MODEL, SAMPLES, Sample};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder to write to; it is made if need be
    dir: PathBuf,
    /// Write a small Godot project that is made of them
    #[arg(long)]
    game: bool,
}

pub(super) fn run(Arguments { dir, game }: &Arguments) -> Result<Report> {
    let file = |sample: &Sample| NewFile {
        path: dir.join(sample.file_name),
        bytes: sample.bytes.to_vec(),
    };
    let mut files: Vec<NewFile> = match game {
        true => crate::sample_game::files(dir),
        false => SAMPLES.iter().chain([&MODEL]).map(file).collect(),
    };
    if let Some(taken) = files.iter().find(|file| disk::holds_other_bytes(&file.path, &file.bytes))
    {
        let cause =
            "another file has this sample's name, so nothing was written; choose another folder";
        return Err(Error::io(cause).in_file(&taken.path));
    }
    let lines: Vec<String> = files.iter().map(|file| file.path.display().to_string()).collect();
    files.retain(|file| !file.path.exists());
    files.iter().filter_map(|file| file.path.parent()).try_for_each(disk::make_folder)?;
    disk::save_together(&files)?;
    Ok(Report { json: serde_json::json!(lines), lines, ..Report::default() })
}
