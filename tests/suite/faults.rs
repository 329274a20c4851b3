//! The real program under a memory cap, a full disk and signals; and files with odd names and alpha.

use std::fs;

use crate::support::{ramp_png, read_rgba8, temp_dir, texlens};

#[test]
fn any_script_and_any_extension_open() {
    let folder = temp_dir();
    let (source, output) =
        (folder.path().join("Кирпич 煉瓦.JPG"), folder.path().join("стена 壁.KTX2"));
    fs::rename(ramp_png(folder.path(), 8, 8), &source).unwrap();
    let run = texlens(&[&"encode", &source, &"-o", &output, &"--format", &"bc7"]).ok();
    assert!(
        run.stderr.contains("Кирпич 煉瓦.JPG: The extension says JPEG, but the content is PNG"),
        "{run:?}"
    );
    assert_eq!(texlens(&[&"info", &output, &"--json"]).json()["container"], "ktx2");
}

#[test]
fn texels_that_leave_full_or_no_alpha_are_counted() {
    let folder = temp_dir();
    let [source, encoded, decoded] =
        ["a.png", "a.dds", "b.png"].map(|name| folder.path().join(name));
    let texel = |x: u32, y: u32| {
        image::Rgba([
            (x * 97) as u8,
            (y * 53) as u8,
            (x * y * 11) as u8,
            [0, 255, 90, 255, 170][(x + 2 * y) as usize % 5],
        ])
    };
    image::RgbaImage::from_fn(16, 16, texel).save(&source).unwrap();
    let run =
        texlens(&[&"encode", &source, &"-o", &encoded, &"--format", &"bc7", &"--role", &"ui"]).ok();
    texlens(&[&"decode", &encoded, &"-o", &decoded]).ok();
    let (before, after) = (read_rgba8(&source).texels, read_rgba8(&decoded).texels);
    let left = |alpha| {
        before
            .iter()
            .zip(&after)
            .filter(|(before, after)| before[3] == alpha && after[3] != alpha)
            .count()
    };
    let expected =
        format!("alpha left 255 in {} texels and left 0 in {} texels", left(255), left(0));
    assert!(run.stderr.contains(&expected), "{expected}: {run:?}");
    assert!(texlens(&[&"compare", &source, &encoded]).ok().stderr.contains(&expected));
}

#[cfg(target_os = "linux")]
mod process {
    use std::path::Path;
    use std::process::{Command, Output};

    use super::*;

    /// Runs `texlens ARGUMENTS` in `folder`, after `setup` in the same shell.
    fn run(folder: &Path, setup: &str, arguments: &str) -> Output {
        let script = format!("{setup}; exec \"$0\" --threads 2 {arguments}");
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_texlens")])
            .current_dir(folder)
            .output()
            .unwrap()
    }

    fn names(folder: &Path) -> Vec<String> {
        let mut names: Vec<_> = folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    #[test]
    fn sizes_past_the_limit_or_the_memory_are_refused_under_a_2_gib_cap() {
        let folder = temp_dir();
        for (side, cause) in [(60_000, "past the limit"), (40_000, "not enough memory")] {
            let mut file = Vec::new();
            let mut encoder = png::Encoder::new(&mut file, side, side);
            encoder.set_color(png::ColorType::Rgba);
            encoder
                .write_header()
                .unwrap()
                .write_chunk(png::chunk::IDAT, &vec![0; 16 << 20])
                .unwrap();
            fs::write(folder.path().join("huge.png"), file).unwrap();
            let output = run(folder.path(), "ulimit -v 2097152", "info huge.png");
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.code() == Some(1)
                    && message.contains("huge.png")
                    && message.contains(cause),
                "{message}"
            );
        }
    }

    #[test]
    fn decoding_asks_only_for_the_memory_that_it_uses() {
        let folder = temp_dir();
        // 4096x4096 as ETC1, all zero. At 32 bytes a texel it would need 512 MiB.
        let header = [b"PKM 10".as_slice(), &[0, 0], &[16, 0].repeat(4)].concat();
        fs::write(folder.path().join("a.pkm"), [header, vec![0; 8 << 20]].concat()).unwrap();
        let output =
            run(folder.path(), "ulimit -d 262144", "decode a.pkm -o a.tga --role ui --threads 1");
        assert!(output.status.success(), "{output:?}");
    }

    #[test]
    fn the_size_limit_follows_its_flag() {
        let folder = temp_dir();
        ramp_png(folder.path(), 64, 64);
        let code = |size| {
            run(folder.path(), ":", &format!("info ramp.png --max-size {size}")).status.code()
        };
        assert_eq!([code("15KiB"), code("16KiB")], [Some(1), Some(0)]);
    }

    #[test]
    fn a_failed_or_killed_write_leaves_the_old_file_whole() {
        let folder = temp_dir();
        ramp_png(folder.path(), 64, 64);
        fs::write(folder.path().join("out.dds"), "old").unwrap();
        // A cap on file size fails a write half-way, as a full disk does. Unless that signal is ignored, it kills.
        let encode = "encode ramp.png -o out.dds --format rgba8";
        let full = run(folder.path(), "trap '' XFSZ; ulimit -f 4", encode);
        assert!(
            full.status.code() == Some(1)
                && String::from_utf8_lossy(&full.stderr).contains("out.dds"),
            "{full:?}"
        );
        assert_eq!(names(folder.path()), ["out.dds", "ramp.png"]);
        assert_eq!(run(folder.path(), "ulimit -c 0; ulimit -f 4", encode).status.code(), None);
        assert_eq!(fs::read(folder.path().join("out.dds")).unwrap(), b"old");
    }

    #[test]
    fn ctrl_c_ends_an_encode_quietly_and_writes_nothing() {
        let folder = temp_dir();
        let noise = |x: u32, y: u32| {
            image::Rgb(
                [0, 8, 16]
                    .map(|shift| (((x << 12) + y).wrapping_mul(0x9E37_79B1) >> (shift + 8)) as u8),
            )
        };
        image::RgbImage::from_fn(2048, 2048, noise).save(folder.path().join("a.png")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_texlens"));
        command
            .args("encode a.png -o a.astc -f astc-4x4 -q best --threads 1".split(' '))
            .current_dir(folder.path());
        // A test runner may have left these ignored, and the program would respect that.
        let heed_signals = || {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
                // SAFETY: `signal` may be called between fork and exec.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: the closure allocates nothing.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut command, heed_signals) };
        let child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
        // The handler's thread and the worker exist only once the handler is in place.
        while fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 3 {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        // SAFETY: it only signals our own child.
        unsafe { libc::kill(child.id().cast_signed(), libc::SIGINT) };
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr.len()), (Some(130), 0));
        assert_eq!(names(folder.path()), ["a.png"]);
    }
}
