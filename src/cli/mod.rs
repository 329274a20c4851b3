//! The command line, a file for each subcommand. docs/command-line.md is its manual.

mod advise;
mod apply;
mod arguments;
mod build;
mod check;
mod compare;
mod decode;
mod encode;
mod explain;
mod folder;
mod formats;
mod info;
mod integrate;
mod inventory;
mod lesson;
mod models;
mod optimize;
mod options;
mod progress;
mod report;
mod samples;
mod target;
mod transcode;
mod wording;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result, contained};
use crate::texture::set_max_decoded_bytes;
use report::{Console, Report};

/// Inspect GPU texture compression: encode, compare and export block-compressed textures.
#[derive(Parser)]
#[command(name = "texlens", version, max_term_width = 100, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Files, folders, models or lessons to open in the window
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON value on stdout, and nothing else there
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// The number of worker threads [default: one for each core]
    #[arg(long, global = true, display_order = 100, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The most that a texture's top level may take when decoded, such as 32GiB [default: 8GiB]
    #[arg(long, global = true, display_order = 100, value_name = "SIZE", value_parser = crate::pipeline::parse_size)]
    max_size: Option<u64>,
}

const EXIT_CODES: &str = "Exit codes: 0 done, 1 bad input or a failed write, 2 usage, 3 a gate, budget or check not met.";

#[derive(Subcommand)]
enum Command {
    /// Write the built-in sample textures and model to a folder
    Samples(samples::Arguments),
    /// List the formats, and the containers that hold each
    Formats(formats::Arguments),
    /// Describe a texture, an image or a model, or say what a folder or a game project costs
    Info(info::Arguments),
    /// Encode an image to a GPU format
    Encode(encode::Arguments),
    /// Write one surface of a texture as PNG, TGA or EXR
    Decode(decode::Arguments),
    /// Transcode Basis to a GPU format, or copy a texture's blocks into another container
    Transcode(transcode::Arguments),
    /// Say which GPU format a device turns a Basis Universal texture into
    Target(target::Arguments),
    /// Measure B against A
    Compare(compare::Arguments),
    /// Take one block apart: its fields, and the steps from them to its texels
    Explain(explain::Arguments),
    /// List the lessons on block compression, check one, or write one as a web page
    Lesson(lesson::Arguments),
    /// Pick a format for each texture, or for each map of a model, on a platform
    Advise(advise::Arguments),
    /// Compress a glTF model's images, by how the model looks
    Optimize(optimize::Arguments),
    /// Export all that a recipe names, skipping what is up to date
    Build(build::Arguments),
    /// Put a recipe's picks into its Godot or Unity project, or take them out again
    Apply(apply::Arguments),
    /// For a build server: fail if a texture has no pick, or a rule, a gate, an output or a budget is amiss
    Check(check::Arguments),
    /// Print a completion script for a shell
    Completions(integrate::CompletionArguments),
    /// Add texlens, with its icon and file types, to a Linux desktop
    Desktop(integrate::DesktopArguments),
}

impl Command {
    fn run(&self, json: bool) -> Result<Report> {
        match self {
            Self::Samples(arguments) => samples::run(arguments),
            Self::Formats(arguments) => Ok(formats::run(arguments)),
            Self::Info(arguments) => info::run(arguments),
            Self::Encode(arguments) => encode::run(arguments, json),
            Self::Decode(arguments) => decode::run(arguments),
            Self::Transcode(arguments) => transcode::run(arguments),
            Self::Target(arguments) => Ok(target::run(arguments)),
            Self::Compare(arguments) => compare::run(arguments),
            Self::Explain(arguments) => explain::run(arguments),
            Self::Lesson(arguments) => lesson::run(arguments),
            Self::Advise(arguments) => advise::run(arguments, json),
            Self::Optimize(arguments) => optimize::run(arguments),
            Self::Build(arguments) => build::run(arguments),
            Self::Apply(arguments) => apply::run(arguments),
            Self::Check(arguments) => check::run(arguments),
            Self::Completions(arguments) => Ok(integrate::completions(arguments, Cli::command())),
            Self::Desktop(arguments) => integrate::desktop(arguments),
        }
    }
}

/// As [`run`], with what only a whole process may do.
pub fn main() -> u8 {
    const INTERRUPTED: i32 = 130;
    // This declines if a signal is ignored, as under nohup. Every real file still stays whole.
    ctrlc::try_set_handler(|| crate::disk::abandon_writes_and_exit(INTERRUPTED)).ok();
    let print = std::panic::take_hook();
    // Other crates' decoders panic on some damaged files. That is reported as the file's error, and needs no more.
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::container::is_reading() {
            print(panic);
        }
    }));
    // Windows shells leave wildcards to the program.
    run(wild::args_os(), &mut std::io::stdout(), &mut std::io::stderr())
}

/// Runs the program and gives its exit code. The first of `args` is the program's name.
pub fn run(
    args: impl IntoIterator<Item = OsString>,
    out: &mut dyn Write,
    err: &mut dyn Write,
) -> u8 {
    let mut console = Console { out, err };
    let cli = match Cli::try_parse_from(args) {
        Ok(cli) => cli,
        Err(message) => return console.parser_message(&message),
    };
    cli.max_size.into_iter().for_each(set_max_decoded_bytes);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from));
    let no_threads = |error| Error::io(format!("cannot start the worker threads: {error}"));
    let outcome = match &cli.command {
        Some(command) => threads
            .build()
            .map_err(no_threads)
            .and_then(|pool| pool.install(|| contained(|| command.run(cli.json)))),
        None if cli.json => {
            Err(Error::usage("--json needs a subcommand, such as `texlens info FILE`"))
        }
        // The window must stay on the main thread, so its work goes to the global pool.
        None => threads.build_global().map_err(no_threads).and_then(|()| open_window(cli.paths)),
    };
    match outcome {
        Ok(report) => console.report(&report, cli.json),
        Err(error) => console.error(&error),
    }
}

fn open_window(paths: Vec<PathBuf>) -> Result<Report> {
    #[cfg(feature = "gui")]
    let closed = crate::gui::run(paths);
    #[cfg(not(feature = "gui"))]
    let closed = Err::<(), _>(format!("this build has no window to open {paths:?} in"));
    closed.map(|()| Report::default()).map_err(|error| {
        let command = Cli::command();
        let names: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
        Error::io(format!(
            "{error}. These subcommands need no window: {}. See `texlens --help`.",
            names.join(", ")
        ))
    })
}
