//! The texlens program: the window, or a subcommand.

use std::io::{stderr, stdout};
use std::process::ExitCode;

fn main() -> ExitCode {
    texlens::cli::run(std::env::args_os(), &mut stdout(), &mut stderr()).into()
}
