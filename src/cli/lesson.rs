//! `texlens lesson`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{PAGE_EXTENSIONS, check_kind, check_output};
use super::report::{Report, about, aligned};
use crate::disk;
use crate::error::{Error, Result};
use crate::lesson::{self, BUILT_IN, EXTENSION, Lesson, is_lesson};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A built-in lesson's name, or a .lesson file; with none, the built-in ones are listed
    #[arg(value_name = "NAME|FILE")]
    lesson: Option<PathBuf>,
    /// A web page that stands alone, or a new .lesson file to edit; with none, the lesson is only checked
    #[arg(short, long, value_name = "OUT.html", requires = "lesson")]
    output: Option<PathBuf>,
}

fn list() -> Report {
    let rows: Vec<_> = BUILT_IN.iter().map(|it| (it.name, it.lesson().title.clone())).collect();
    let json = rows.iter().map(|(name, title)| json!({ "name": name, "title": title })).collect();
    Report { lines: aligned(&rows), json, ..Report::default() }
}

pub(super) fn run(Arguments { lesson: name, output }: &Arguments) -> Result<Report> {
    let Some(name) = name else { return Ok(list()) };
    let built_in = BUILT_IN.iter().find(|it| name.as_os_str().eq_ignore_ascii_case(it.name));
    let lesson = match built_in {
        Some(built_in) => built_in.lesson().clone(),
        None if name.extension().is_some() || name.exists() => Lesson::load(name)?,
        None => {
            return Err(Error::usage(format!(
                "there is no lesson {}; `texlens lesson` lists them",
                name.display()
            )));
        }
    };
    let in_file = |error: Error| error.in_file(name);
    let mut lines = vec![format!("{}: {} steps", lesson.title, lesson.steps.len())];
    let faults = match output {
        None => lesson::check(&lesson).map_err(in_file)?,
        Some(output) => {
            check_kind(output, &[PAGE_EXTENSIONS, &[EXTENSION]].concat())?;
            check_output(output, &[name])?;
            let (text, faults) = match (is_lesson(output), built_in) {
                // It may be a teacher's work, which nothing could make again.
                (true, _) if output.exists() => {
                    return Err(Error::usage("a lesson's file is never replaced").in_file(output));
                }
                (true, Some(built_in)) => (built_in.text.to_owned(), Vec::new()),
                (true, None) => {
                    (lesson.to_text(&output.with_file_name(Path::new(".")))?, Vec::new())
                }
                (false, _) => lesson::page(&lesson).map_err(in_file)?,
            };
            disk::save_atomically(output, text.as_bytes())?;
            lines.push(format!("Wrote {}", output.display()));
            faults
        }
    };
    let notices = about(name, faults);
    let failed_gate = (output.is_none() && !notices.is_empty())
        .then(|| "not every step shows what it should".to_owned());
    let json = json!({ "title": lesson.title, "steps": lesson.steps.len(), "notices": notices });
    Ok(Report { lines, json, notices, failed_gate, ..Report::default() })
}
