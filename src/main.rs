//! The texlens program: the window, or a subcommand.

use std::process::ExitCode;

fn main() -> ExitCode {
    texlens::cli::main().into()
}
