//! The command line, run in this process.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Outcome, texlens};

/// A temporary folder that holds `wall.png`, 37x22.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let texel =
            |x, y| image::Rgb([x * 6, y * 9, x * y % 23 + 60].map(|value: u32| value as u8));
        image::RgbImage::from_fn(37, 22, texel).save(folder.path("wall.png")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A word that starts with `@` names a file in the folder.
    fn arguments(&self, line: &str) -> Vec<OsString> {
        let argument =
            |word: &str| word.strip_prefix('@').map_or(word.into(), |name| self.path(name).into());
        std::iter::once("texlens").chain(line.split(' ')).map(argument).collect()
    }

    fn run(&self, line: &str) -> Outcome {
        let arguments = self.arguments(line);
        texlens(&arguments[1..].iter().map(|word| word as &dyn AsRef<OsStr>).collect::<Vec<_>>())
    }

    fn json(&self, line: &str) -> Value {
        let run = self.run(&format!("{line} --json"));
        assert_eq!(run.code, 0, "{line}: {}", run.stderr);
        serde_json::from_str(&run.stdout).unwrap()
    }
}

#[test]
fn every_listed_format_encodes_into_each_of_its_containers() {
    let folder = Folder::new();
    // PVRTC needs powers of two. The ramps are gentle enough for the largest blocks.
    let texel = |x, y| image::Rgb([80 + x * 4, 60 + y * 4, 200 - x * 2].map(|v: u32| v as u8));
    image::RgbImage::from_fn(16, 16, texel).save(folder.path("ramp.png")).unwrap();
    let help = folder.run("encode --help").stdout;
    let formats = folder.json("formats");
    for format in formats.as_array().unwrap().iter().filter(|format| format["encode"] == true) {
        let name = format["name"].as_str().unwrap();
        assert!(help.contains(name), "{name}");
        // KTX2 would turn ETC1 into ETC2, which DDS cannot hold, and drop PVRTC's smallest mips.
        let first =
            if name == "etc1" || name.starts_with("pvrtc") { "first.ktx" } else { "first.ktx2" };
        folder.json(&format!("encode @ramp.png -o @{first} --format {name} --quality fast"));
        for container in format["containers"].as_array().unwrap() {
            let container = container.as_str().unwrap();
            let out = format!("out.{container}");
            let written = folder.json(&format!("transcode @{first} -o @{out}"));
            assert_eq!(written["bytes"], folder.bytes(&out).len());
            let levels = match container {
                "astc" | "pkm" => 1,
                // The levels of at least 2x2 blocks.
                "ktx2" if name.starts_with("pvrtc1-4") => 2,
                "ktx2" if name.starts_with("pvrtc1-2") => 1,
                "ankitex" if name.ends_with("-8x8") => 2,
                "ankitex" => 3,
                _ => 5,
            };
            let info = folder.json(&format!("info @{out}"));
            assert_eq!(
                [&info["width"], &info["height"], &info["levels"]],
                [16, 16, levels],
                "{name} {out}"
            );
            let figures = folder.json(&format!("compare @ramp.png @{out} --metrics psnr"));
            let of_channel = |channel: usize| figures["psnr_channels"][channel].as_f64();
            let psnr = match name.trim_end_matches('s') {
                "bc4" | "eac-r11" | "r8" | "r16" => of_channel(0),
                "bc5" | "eac-rg11" | "rg8" => (0..2).filter_map(of_channel).reduce(f64::min),
                _ => figures["psnr"].as_f64(),
            };
            // PVRTC wraps around, so it blends the ramps' opposite edges.
            let floor = if name.starts_with("pvrtc") { 20.0 } else { 28.0 };
            assert!(psnr.is_none_or(|psnr| psnr > floor), "{name} {out}: {psnr:?}");
        }
    }
}

#[test]
fn the_role_sets_the_color_space() {
    let folder = Folder::new();
    std::fs::copy(folder.path("wall.png"), folder.path("wall_N.png")).unwrap();
    for (source, role, color_space) in [
        ("@wall.png", "albedo", "srgb"),
        ("@wall_N.png", "normal", "linear"),
        ("@wall_N.png --role UI", "ui", "srgb"),
    ] {
        assert_eq!(
            folder.json(&format!("encode {source} -o @a.ktx2 --format BC7 --no-mips"))["role"],
            role
        );
        let info = folder.json("info @a.ktx2");
        assert_eq!(info["color_space"], color_space);
        assert_eq!(info["gpu_bytes"], 10 * 6 * 16);
    }
}

#[test]
fn threads_and_zstd_leave_the_texels_alone() {
    let folder = Folder::new();
    folder.json("--threads 1 encode @wall.png -o @a.ktx2 --format bc7");
    folder.json("encode @wall.png -o @b.ktx2 --format bc7 --threads 3 --zstd");
    assert_ne!(folder.bytes("a.ktx2"), folder.bytes("b.ktx2"));
    assert_eq!(folder.json("compare @a.ktx2 @b.ktx2")["max_error"], 0.0);
}

#[test]
fn decode_writes_the_surface_asked_for() {
    let folder = Folder::new();
    folder.json("encode @wall.png -o @a.dds --format dxt1 --fit none");
    folder.json("decode @a.dds -o @top.png");
    assert_eq!(folder.json("compare @top.png @a.dds")["psnr"], Value::Null);
    folder.json("decode @a.dds -o @small.tga --level 2");
    assert_eq!(image::image_dimensions(folder.path("small.tga")).unwrap(), (9, 5));
    let run = folder.run("compare @wall.png @small.tga");
    assert!(run.code == 0 && run.stderr.contains("9x5"), "{}", run.stderr);
}

#[test]
fn a_missed_gate_exits_3_and_still_reports() {
    let folder = Folder::new();
    folder.json("encode @wall.png -o @a.dds --format bc1");
    assert_eq!(folder.run("compare @wall.png @a.dds --min-psnr 25").code, 0);
    assert_eq!(folder.run("compare @wall.png @wall.png --min-psnr 99").code, 0);
    let run = folder.run("compare @wall.png @a.dds --min-psnr 60 --sheet @sheet.png");
    assert!(
        run.code == 3 && run.stdout.contains("SSIM") && run.stderr.contains("below"),
        "{}",
        run.stderr
    );
    assert!(image::image_dimensions(folder.path("sheet.png")).unwrap().0 > 1000);
}

#[test]
fn mistakes_get_their_exit_code_and_cause() {
    let folder = Folder::new();
    let source = folder.bytes("wall.png");
    std::fs::write(folder.path("cut.png"), &source[..20]).unwrap();
    for (line, code, cause) in [
        ("info @missing.png", 1, "missing.png"),
        ("encode @cut.png -o @a.dds --format bc1", 1, "cut.png"),
        ("encode @wall.png -o @nowhere/a.dds --format bc1", 1, "folder"),
        ("encode @wall.png -o @a.dds --format bc9", 2, "bc9"),
        ("encode @wall.png -o @a.png --format bc1", 2, "ktx2"),
        ("encode @wall.png -o @a.xyz --format bc1", 2, ".ktx2"),
        ("encode @wall.png -o @a.dds --format bc1 --zstd", 2, "--zstd"),
        ("decode @wall.png -o @./wall.png", 2, "never overwritten"),
        ("compare @wall.png @wall.png --sheet @wall.png", 2, "never overwritten"),
        ("compare @wall.png @wall.png --min-psnr nan", 2, "decibels"),
        ("decode @wall.png -o @a.png --level 1", 2, "level"),
    ] {
        let run = folder.run(line);
        assert_eq!((run.code, run.stdout.as_str()), (code, ""), "{line}");
        assert!(run.stderr.to_lowercase().contains(cause), "{line}: {}", run.stderr);
    }
    assert_eq!(folder.bytes("wall.png"), source);
    assert!(!folder.path("a.dds").exists());
}

#[test]
fn control_characters_are_never_printed_raw() {
    let folder = Folder::new();
    let run = folder.run("info @a\u{1b}[2J\n\u{9b}.png");
    assert!(run.stderr.contains(r"a\u001b[2J\u000a\u009b.png"), "{}", run.stderr);
    assert!(!folder.run("formats --a\u{7}").stderr.contains('\u{7}'));
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_disk_is() {
    struct Failing(io::ErrorKind);
    impl Write for Failing {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(self.0.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for (kind, expected) in [(io::ErrorKind::BrokenPipe, 0), (io::ErrorKind::StorageFull, 1)] {
        let mut err = Vec::new();
        let code =
            texlens::cli::run(Folder::new().arguments("formats"), &mut Failing(kind), &mut err);
        assert_eq!((code, err.is_empty()), (expected, expected == 0));
    }
}

#[test]
fn samples_are_written_and_their_roles_guessed() {
    let folder = Folder::new();
    folder.json("samples @new/samples");
    for (name, role) in
        [("bricks_orm.png", "packed"), ("foliage_cutout.png", "cutout"), ("sky_hdr.exr", "hdr")]
    {
        assert_eq!(folder.json(&format!("info @new/samples/{name}"))["role"], json!(role));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_program_points_to_the_subcommands() {
    let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_texlens"));
    for variable in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        program.env_remove(variable);
    }
    let output = program.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.contains("no display") && message.contains("encode, decode"), "{message}");
}

#[test]
fn completions_and_the_desktop_entry_are_written() {
    use crate::support::texlens;
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = texlens(&[&"completions", &shell]).ok().stdout;
        assert!(
            script.contains("advise") && script.contains("min-psnr") && !script.contains("\\u00"),
            "{shell}"
        );
    }
    let folder = crate::support::temp_dir();
    let written = texlens(&[&"desktop", &folder.path(), &"--json"]).json();
    assert!(std::fs::read_to_string(written[0].as_str().unwrap()).unwrap().contains("image/ktx2"));
    assert_eq!(image::open(written[1].as_str().unwrap()).unwrap().width(), 256);
}
