//! What a subcommand has to say, and how it reaches the terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::wording::error_text;
use crate::error::{Error, ErrorKind};

const DONE: u8 = 0;
const FAILED: u8 = 1;
const USAGE: u8 = 2;
const GATE_NOT_MET: u8 = 3;

/// A subcommand's result, both for people and for programs.
#[derive(Default)]
pub(super) struct Report {
    pub lines: Vec<String>,
    pub json: serde_json::Value,
    pub notices: Vec<String>,
    /// Why a quality gate was not met.
    pub failed_gate: Option<String>,
    /// Files that failed alone, while the rest were done.
    pub failures: Vec<Error>,
}

/// Labels and values in two aligned columns.
pub(super) fn aligned(rows: &[(impl AsRef<str>, String)]) -> Vec<String> {
    const MOST_WIDTH: usize = 32;
    let width = rows.iter().map(|(label, _)| label.as_ref().width()).max().unwrap_or(0);
    let line = |(label, value): &(_, String)| {
        let label: &str = AsRef::as_ref(label);
        let padding = " ".repeat(width.min(MOST_WIDTH).saturating_sub(label.width()));
        format!("{label}{padding}  {value}")
    };
    rows.iter().map(line).collect()
}

/// Notices with the name of the file that they concern.
pub(super) fn about(path: &Path, notices: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    notices.into_iter().map(|notice| format!("{}: {notice}", path.display())).collect()
}

/// All output passes through here. Each method gives the exit code.
pub(super) struct Console<'a> {
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
}

impl Console<'_> {
    pub fn report(&mut self, report: &Report, json: bool) -> u8 {
        report.notices.iter().for_each(|notice| self.tell(&format!("notice: {notice}")));
        let code = if json {
            self.print(format!("{:#}", report.json).lines())
        } else {
            self.print(report.lines.iter().map(String::as_str))
        };
        report
            .failures
            .iter()
            .for_each(|error| self.tell(&format!("error: {}", error_text(error))));
        report.failed_gate.iter().for_each(|reason| self.tell(&format!("failed: {reason}")));
        match &report.failed_gate {
            _ if report.failures.iter().any(|it| it.kind() != ErrorKind::TargetMissed) => FAILED,
            _ if !report.failures.is_empty() => GATE_NOT_MET,
            Some(_) if code == DONE => GATE_NOT_MET,
            _ => code,
        }
    }

    pub fn error(&mut self, error: &Error) -> u8 {
        self.tell(&format!("error: {}", error_text(error)));
        match error.kind() {
            ErrorKind::Usage => USAGE,
            ErrorKind::TargetMissed => GATE_NOT_MET,
            _ => FAILED,
        }
    }

    /// Help, the version, or a mistake in the arguments.
    pub fn parser_message(&mut self, message: &clap::Error) -> u8 {
        let text = message.to_string();
        if !message.use_stderr() {
            return self.print(text.lines());
        }
        text.lines().for_each(|line| self.tell(line));
        USAGE
    }

    fn print<'a>(&mut self, mut lines: impl Iterator<Item = &'a str>) -> u8 {
        let written = lines.try_for_each(|line| writeln!(self.out, "{}", printable(line)));
        match written.and_then(|()| self.out.flush()) {
            // A reader such as `head` closes the pipe once it has what it wants.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.error(&Error::io(format!("cannot write to stdout: {error}")))
            }
            _ => DONE,
        }
    }

    fn tell(&mut self, line: &str) {
        // If stderr fails there is nowhere left to say so.
        writeln!(self.err, "{}", printable(line)).ok();
    }
}

/// Names and metadata come from files, and must not steer the terminal or reorder its text.
/// The escapes are JSON's, so a JSON string keeps its value.
fn printable(line: &str) -> String {
    let mut text = String::with_capacity(line.len());
    for character in line.chars() {
        if character.is_control()
            || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            text.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            text.push(character);
        }
    }
    text
}
