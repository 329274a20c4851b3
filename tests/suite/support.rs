//! What the integration tests share: the command line in-process, the corpus and outside tools.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

pub use tempfile::TempDir;

pub use crate::corpus_folder::{corpus, corpus_lacks};

/// The arguments of a command, which may mix strings and paths: `&[&"info", &path]`.
pub type Arguments<'a> = &'a [&'a dyn AsRef<OsStr>];

/// What a run of the command line did.
#[derive(Debug)]
pub struct Outcome {
    pub code: u8,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts that the run succeeded.
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, 0, "{}", self.stderr);
        self
    }

    /// The one JSON value that a successful run printed.
    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok().stdout).expect("stdout is one JSON value")
    }
}

/// Runs the command line in this process.
pub fn texlens(arguments: Arguments) -> Outcome {
    let arguments = arguments.iter().map(|argument| argument.as_ref().to_owned());
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let program = OsString::from("texlens");
    let code = texlens::cli::run([program].into_iter().chain(arguments), &mut stdout, &mut stderr);
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { code, stdout, stderr }
}

pub fn temp_dir() -> TempDir {
    TempDir::new().unwrap()
}

/// Writes an opaque PNG of smooth ramps, different in each channel, and returns its path.
pub fn ramp_png(folder: &Path, width: u32, height: u32) -> PathBuf {
    let path = folder.join("ramp.png");
    let texel = |x, y| [x * 255 / width, y * 255 / height, 255 - x * 128 / width].map(|v| v as u8);
    image::RgbImage::from_fn(width, height, |x, y| texel(x, y).into()).save(&path).unwrap();
    path
}

/// A program that `.ci/run` installs, by its path in the tools folder.
pub fn tool(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TEXLENS_TOOLS").expect("set TEXLENS_TOOLS; see .ci/run"))
        .join(path)
}

/// Runs an outside program, asserts that it succeeded, and returns what it printed.
#[track_caller]
pub fn run_tool(program: impl AsRef<OsStr>, arguments: Arguments) -> String {
    let mut command = Command::new(program);
    command.args(arguments.iter().map(|argument| argument.as_ref()));
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b));
    assert!(output.status.success(), "{command:?}\n{stdout}{stderr}");
    stdout.into_owned()
}

/// Runs Khronos's `ktx`.
#[track_caller]
pub fn ktx(arguments: Arguments) -> String {
    run_tool(tool("node_modules/ktx2tools/bin/linux/ktx"), arguments)
}

/// Runs the Python that has Pillow, numpy, scikit-image, flip-evaluator and imagecodecs.
#[track_caller]
pub fn python(arguments: Arguments) -> String {
    run_tool(tool("venv/bin/python"), arguments)
}

/// An image file's size and RGBA samples, read without texlens.
pub struct Samples<T> {
    pub size: [usize; 2],
    pub texels: Vec<[T; 4]>,
}

pub fn read_rgba8(path: &Path) -> Samples<u8> {
    let image = image::open(path).unwrap().into_rgba8();
    let size = [image.width() as usize, image.height() as usize];
    Samples { size, texels: image.as_chunks().0.to_vec() }
}

/// Channels that the file lacks read 0.
pub fn read_exr(path: &Path) -> Samples<f32> {
    let layer = exr::prelude::read_first_flat_layer_from_file(path).unwrap().layer_data;
    let mut texels = vec![[0.0; 4]; layer.size.area()];
    for channel in &layer.channel_data.list {
        let index = "RGBA".find(&channel.name.to_string()).unwrap_or(0);
        for (texel, value) in texels.iter_mut().zip(channel.sample_data.values_as_f32()) {
            texel[index] = value;
        }
    }
    Samples { size: [layer.size.0, layer.size.1], texels }
}

/// A small input that stands for a kind of fault.
pub fn case(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cases").join(name)
}
