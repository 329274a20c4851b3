//! What only Windows does to paths and open files.

use std::fs;
use std::os::windows::fs::OpenOptionsExt;
use std::time::Duration;

use crate::support::{ramp_png, temp_dir, texlens};

#[test]
fn long_paths_outside_ascii_work_and_show_no_verbatim_prefix() {
    let root = temp_dir();
    let folder = (0..9)
        .fold(root.path().to_owned(), |path, _| path.join("Кирпичная стена 煉瓦の壁 with moss"));
    assert!(folder.to_str().unwrap().chars().count() > 260);
    fs::create_dir_all(&folder).unwrap();
    let (source, output) = (ramp_png(&folder, 16, 16), folder.join("стена.dds"));
    for _ in 0..2 {
        texlens(&[&"encode", &source, &"-o", &output, &"--format", &"bc1"]).ok();
    }
    let recipe = root.path().join("textures.toml");
    let advice =
        texlens(&[&"advise", &folder, &"--platform", &"desktop", &"--recipe", &recipe]).ok();
    let (built, text) = (texlens(&[&"build", &recipe]).ok(), fs::read_to_string(&recipe).unwrap());
    assert!(text.contains("with moss/ramp.png"), "{text}");
    fs::remove_file(source).unwrap();
    let failure = texlens(&[&"build", &recipe]);
    assert_eq!(failure.code, 1);
    for shown in [advice.stdout, built.stdout, text, failure.stdout + &failure.stderr] {
        assert!(!shown.contains(r"\\?\"), "{shown}");
    }
}

#[test]
fn a_file_that_is_held_open_is_waited_for_and_else_left_whole() {
    const SHARE_READING_ONLY: u32 = 1;
    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 8, 8), folder.path().join("out.dds"));
    let encode = || texlens(&[&"encode", &source, &"-o", &output, &"--format", &"bc1"]);
    fs::write(&output, "old").unwrap();
    let held = fs::File::options().read(true).share_mode(SHARE_READING_ONLY).open(&output).unwrap();
    let refused = encode();
    assert!(
        refused.code == 1
            && refused.stderr.contains("out.dds")
            && refused.stderr.contains("another program"),
        "{refused:?}"
    );
    assert_eq!(
        (fs::read(&output).unwrap(), folder.path().read_dir().unwrap().count()),
        (b"old".to_vec(), 2)
    );

    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(300));
        drop(held);
    });
    encode().ok();
    assert!(fs::read(&output).unwrap().starts_with(b"DDS "));
}

#[test]
fn the_program_expands_wildcards_prints_and_gives_exit_codes() {
    let folder = temp_dir();
    ramp_png(folder.path(), 8, 8);
    let info = |name| {
        let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_texlens"));
        program.args(["info", name]).current_dir(&folder).output().unwrap()
    };
    let (found, missing) = (info("*.png"), info("*.dds"));
    assert_eq!([found.status.code(), missing.status.code()], [Some(0), Some(1)]);
    assert!(String::from_utf8_lossy(&found.stdout).contains("PNG"), "{found:?}");
}
