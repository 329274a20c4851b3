//! `texlens completions` and `texlens desktop`, which fit the program into a shell and a desktop.

use std::path::PathBuf;

use clap_complete::Shell;
use serde_json::json;

use super::report::Report;
use crate::disk;
use crate::error::{Error, Result};

const ENTRY: &str = include_str!("../../assets/desktop/texlens.desktop");
const FILE_TYPES: &[u8] = include_bytes!("../../assets/desktop/texlens.xml");

#[derive(clap::Args)]
pub(super) struct CompletionArguments {
    /// The shell to complete in
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(super) fn completions(arguments: &CompletionArguments, mut command: clap::Command) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "texlens", &mut script);
    let script = String::from_utf8_lossy(&script);
    Report {
        lines: script.lines().map(|line| line.replace('\t', "    ")).collect(),
        json: json!({ "script": script }),
        ..Report::default()
    }
}

#[derive(clap::Args)]
pub(super) struct DesktopArguments {
    /// The data folder to write under [default: the user's own, such as ~/.local/share]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn desktop(arguments: &DesktopArguments) -> Result<Report> {
    let folder = arguments
        .folder
        .clone()
        .or_else(|| dirs::data_dir().filter(|_| !cfg!(any(windows, target_os = "macos"))))
        .ok_or_else(|| Error::usage("there is no data folder of a Linux desktop here; name one"))?;
    // A desktop's search path often lacks the folder that cargo installs to.
    let program =
        std::env::current_exe().ok().and_then(|path| path.into_os_string().into_string().ok());
    let program = program.filter(|path| !path.contains(['"', '\\', '$', '`', '%', '\n']));
    let entry = program.map_or(ENTRY.to_owned(), |path| {
        ENTRY.replace("Exec=texlens", &format!("Exec=\"{path}\""))
    });
    let mut report = Report::default();
    let mut files = Vec::new();
    for (place, name, bytes) in [
        ("applications", "texlens.desktop", entry.as_bytes()),
        ("icons/hicolor/256x256/apps", "texlens.png", crate::samples::ICON),
        ("mime/packages", "texlens.xml", FILE_TYPES),
    ] {
        let place = folder.join(place);
        disk::make_folder(&place)?;
        files.push(disk::NewFile { path: place.join(name), bytes: bytes.to_vec() });
        report.lines.push(place.join(name).display().to_string());
    }
    disk::save_together(&files)?;
    report.json = json!(report.lines);
    report.notices.push(format!(
        "To register the file types, run: update-mime-database {}",
        folder.join("mime").display()
    ));
    Ok(report)
}
