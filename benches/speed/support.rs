//! Inputs, clocks, and the line that each measurement prints.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use texlens::{EncodeSettings, Preparation, Quality, Role, Texture};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
pub type Arguments<'a> = &'a [&'a dyn AsRef<OsStr>];

pub const TEXLENS: &str = env!("CARGO_BIN_EXE_texlens");
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/samples");

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    None,
}

pub fn report(what: &str, value: f64, target: Target, detail: &str) {
    let verdict = |is_met: bool| if is_met { "ok" } else { "MISSED" };
    let target = match target {
        Target::AtMost(most) => format!("<= {most:.3} {}", verdict(value <= most)),
        Target::AtLeast(least) => format!(">= {least:.3} {}", verdict(value >= least)),
        Target::None => String::new(),
    };
    println!("  {what:52} {value:8.4}  {target:17} {detail}");
}

pub struct Setup {
    folder: tempfile::TempDir,
}

impl Setup {
    pub fn new() -> Result<Self> {
        Ok(Self { folder: tempfile::tempdir()? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The brick sample as RGBA8, repeated with an offset and with noise, so that no two blocks are alike.
    pub fn large_png(&self, side: u32) -> Result<PathBuf> {
        let path = self.path(&format!("albedo_{side}.png"));
        if !path.exists() {
            let bricks = image::open(Path::new(SAMPLES).join("bricks_albedo.png"))?.into_rgba8();
            let texel = |x: u32, y: u32| {
                let noise = ((x << 16 ^ y)
                    .wrapping_mul(0x9E37_79B1)
                    .rotate_left(15)
                    .wrapping_mul(0x85EB_CA6B)
                    >> 31) as u8;
                let [red, green, blue, _] = bricks[((x + x / 512) % 512, (y + y / 512) % 512)].0;
                image::Rgba([red ^ noise, green, blue ^ noise, 255])
            };
            image::RgbaImage::from_fn(side, side, texel).save(&path)?;
        }
        Ok(path)
    }

    /// The corpus's LDR sources. Those that are not 8-bit PNG files are converted, since the peers read no others.
    pub fn sources(&self) -> Result<Vec<PathBuf>> {
        let (mut pending, mut found) =
            (vec![folder_from("TEXLENS_CORPUS")?.join("sources")], Vec::new());
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            } else if path
                .extension()
                .is_some_and(|extension| extension == "png" || extension == "jpg")
            {
                let image = image::open(&path)?;
                let is_8_bit = image.color().bytes_per_pixel() == image.color().channel_count();
                if is_8_bit && path.extension() == Some("png".as_ref()) {
                    found.push(path);
                } else {
                    let copy = self
                        .folder
                        .path()
                        .join(path.file_name().unwrap_or_default())
                        .with_extension("png");
                    image.into_rgb8().save(&copy)?;
                    found.push(copy);
                }
            }
        }
        found.sort();
        Ok(found)
    }

    /// As RGB, or RGBA where alpha is used, with no tag that a peer would act on.
    pub fn plain_sources(&self) -> Result<Vec<PathBuf>> {
        std::fs::create_dir_all(self.path("plain"))?;
        let copy = |path: PathBuf| {
            let copy = self.path("plain").join(path.file_name().unwrap_or_default());
            let image = image::DynamicImage::from(image::open(path)?.into_rgba8());
            let is_opaque = image.as_bytes().chunks(4).all(|texel| texel[3] == 255);
            if is_opaque { image.into_rgb8().into() } else { image }.save(&copy)?;
            Ok(copy)
        };
        self.sources()?.into_iter().map(copy).collect()
    }
}

pub fn folder_from(variable: &str) -> Result<PathBuf> {
    Ok(std::env::var_os(variable).ok_or(format!("{variable} is not set"))?.into())
}

pub fn tool(path: &str) -> Result<PathBuf> {
    Ok(folder_from("TEXLENS_TOOLS")?.join(path))
}

/// The top level alone, as plain numbers unless the format is HDR.
pub fn encoded(source: &Texture, format: &str, quality: Quality) -> Result<Texture> {
    let mut preparation = Preparation::new(if format == "bc6h" { Role::Hdr } else { Role::Packed });
    let mut settings = EncodeSettings::new(format.parse()?);
    (preparation.mips, settings.quality) = (false, quality);
    Ok(texlens::encode(source, &preparation, &settings)?.texture)
}

/// The least of several times, since a disturbance only ever adds.
pub fn seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::MAX, f64::min)
}

/// The least time of each, taking turns, so that a slow spell of the machine falls on all alike.
pub fn in_turns(count: usize, runs: usize, mut work: impl FnMut(usize)) -> Vec<f64> {
    let mut least = vec![f64::MAX; count];
    for index in (0..runs).flat_map(|_| 0..count) {
        least[index] = least[index].min(seconds(1, || work(index)));
    }
    least
}

pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(count).build()?.install(work))
}

/// What a whole process took.
pub struct Usage {
    pub cpu_seconds: f64,
    pub peak_bytes: f64,
}

/// The first argument of a copy of this program that only runs another and measures it.
pub const LAUNCH: &str = "--launch";

/// A child's peak memory starts at its parent's, so a fresh copy of this program is the parent.
pub fn run(program: impl AsRef<OsStr>, arguments: Arguments) -> Result<Usage> {
    let output =
        Command::new(std::env::current_exe()?).arg(LAUNCH).arg(program).args(arguments).output()?;
    let [cpu_seconds, peak_bytes] = serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
    Ok(Usage { cpu_seconds, peak_bytes })
}

/// Prints the CPU seconds and the peak bytes of the command after [`LAUNCH`].
pub fn launch() -> Result<()> {
    let mut words = std::env::args_os().skip(2);
    let mut command = Command::new(words.next().ok_or("no program")?);
    command.args(words).stdout(Stdio::null()).stderr(Stdio::null());
    // Otherwise a peer's idle OpenMP threads spin, and that would count against it.
    command.env("OMP_WAIT_POLICY", "passive");
    // Advice that is remembered would not be measured.
    command.env("TEXLENS_CACHE", "");
    let child = command.spawn().map_err(|error| format!("{command:?}: {error}"))?.id();
    let mut status = 0;
    // SAFETY: rusage is plain numbers, and both pointers are to live locals.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.cast_signed(), &mut status, 0, &mut usage);
        usage
    };
    if status != 0 {
        return Err(format!("{command:?} failed").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    println!(
        "[{}, {}]",
        seconds(usage.ru_utime) + seconds(usage.ru_stime),
        usage.ru_maxrss as f64 * unit
    );
    Ok(())
}
