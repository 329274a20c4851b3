//! RDO, targets and download budgets from the command line. Sizes are checked against the files.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Outcome, ktx, read_rgba8, run_tool, temp_dir, texlens};

fn crop(sample: &str, folder: &Path, [width, height]: [u32; 2]) -> PathBuf {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples");
    let image = image::open(samples.join(sample)).unwrap();
    image.crop_imm(0, 0, width, height).save(folder.join(sample)).unwrap();
    folder.join(sample)
}

fn run(paths: &[&dyn AsRef<OsStr>], options: &str) -> Outcome {
    let options: Vec<_> = options.split_whitespace().collect();
    let words = paths.iter().copied().chain(options.iter().map(|it| it as &dyn AsRef<OsStr>));
    texlens(&words.collect::<Vec<_>>())
}

fn encode(source: &Path, output: &Path, options: &str) -> Outcome {
    run(&[&"encode", &source, &"-o", &output, &"--json"], options)
}

fn packaged(file: &Path) -> u64 {
    zstd::bulk::compress(&fs::read(file).unwrap(), 19).unwrap().len() as u64
}

fn figure(source: &Path, file: &Path, key: &str) -> f64 {
    run(&[&"compare", &source, &file], "--metrics psnr --json").json()[key].as_f64().unwrap()
}

#[test]
fn the_download_is_the_file_under_zstandard_and_threads_do_not_change_it() {
    let folder = temp_dir();
    // Tall enough for two strips, and ragged.
    let source = crop("bricks_albedo.png", folder.path(), [254, 270]);
    let file = folder.path().join("a.dds");
    let plain = encode(&source, &file, "-f bc1 --no-mips").json();
    assert_eq!(plain["download_bytes"], packaged(&file));
    let [one, three] = [1, 3].map(|threads| {
        let report =
            encode(&source, &file, &format!("-f bc1 --no-mips --rdo 4 --threads {threads}")).json();
        assert_eq!(
            (&report["download_bytes"], &report["rdo"]),
            (&packaged(&file).into(), &4.0.into())
        );
        fs::read(&file).unwrap()
    });
    assert!(one == three && packaged(&file) < plain["download_bytes"].as_u64().unwrap());

    let (source, file) =
        (crop("bricks_albedo.png", folder.path(), [32, 32]), folder.path().join("a.ktx2"));
    for options in ["-f etc1s", "-f bc7 --rdo 1 --zstd"] {
        assert_eq!(
            encode(&source, &file, options).json()["download_bytes"],
            file.metadata().unwrap().len()
        );
    }
}

#[test]
fn a_target_is_just_met_by_a_setting_that_gives_the_same_file() {
    let folder = temp_dir();
    let source = crop("bricks_albedo.png", folder.path(), [96, 96]);
    let [file, again] = ["a.ktx2", "b.ktx2"].map(|name| folder.path().join(name));
    for (format, decibels, bytes) in
        [("bc7", 36.0, 8000), ("bc1", 30.0, 4500), ("etc1s", 28.0, 2500)]
    {
        let report =
            encode(&source, &file, &format!("-f {format} --target-psnr {decibels}")).json();
        let psnr = figure(&source, &file, "psnr");
        assert!((decibels..decibels + 0.5).contains(&psnr), "{format}: {psnr}");
        let setting = match format {
            "etc1s" => format!("--etc1s-quality {}", report["etc1s_quality"]),
            _ => format!("--rdo {}", report["rdo"]),
        };
        encode(&source, &again, &format!("-f {format} {setting}")).ok();
        assert!(fs::read(&file).unwrap() == fs::read(&again).unwrap(), "{format}");

        encode(&source, &file, &format!("-f {format} --target-size {bytes}")).ok();
        let size = if format == "etc1s" { file.metadata().unwrap().len() } else { packaged(&file) };
        assert!((bytes * 93 / 100..=bytes).contains(&size), "{format}: {size}");
    }
}

#[test]
fn a_target_out_of_reach_gives_the_nearest_figure_and_writes_nothing() {
    let folder = temp_dir();
    let (source, file) =
        (crop("bricks_albedo.png", folder.path(), [32, 32]), folder.path().join("a.dds"));
    encode(&source, &file, "-f bc1").ok();
    let (before, best) = (fs::read(&file).unwrap(), figure(&source, &file, "psnr"));
    for (options, nearest) in
        [("--target-psnr 60", format!("{best:.2} dB")), ("--target-size 10", "squeeze 50".into())]
    {
        let outcome = encode(&source, &file, &format!("-f bc1 {options}"));
        assert!(outcome.code == 3 && outcome.stderr.contains(&nearest), "{outcome:?}");
        assert!(outcome.stderr.contains("bricks_albedo.png") && fs::read(&file).unwrap() == before);
    }
    for (options, cause) in [
        ("--rdo -1", "lambda is a number"),
        ("--rdo much", "lambda is a number"),
        ("--target-psnr nan", "decibels"),
        ("--target-size -4", "no size"),
        ("--rdo 1 --target-psnr 30", "cannot be used with"),
    ] {
        let outcome = encode(&source, &file, &format!("-f bc1 {options}"));
        assert!(outcome.code == 2 && outcome.stderr.contains(cause), "{outcome:?}");
    }
    let notices = encode(&source, &file, "-f rgba8 --rdo 1").json()["notices"].to_string();
    assert!(notices.contains("--rdo is ignored"), "{notices}");
}

#[test]
fn a_recipe_takes_the_same_targets() {
    let folder = temp_dir();
    let (source, recipe) =
        (crop("bricks_albedo.png", folder.path(), [32, 32]), folder.path().join("a.toml"));
    let build = |keys: &str| {
        let output = format!("output = [{{ format = 'bc7', path = 'a.dds', {keys} }}]");
        fs::write(
            &recipe,
            format!("version = 2\n[[texture]]\nsource = 'bricks_albedo.png'\n{output}"),
        )
        .unwrap();
        texlens(&[&"build", &recipe]).code
    };
    for (key, flag) in [
        ("target_psnr = 35.5", "--target-psnr 35.5"),
        ("target_size = '1.2 KiB'", "--target-size 1.2KiB"),
    ] {
        assert_eq!(build(key), 0, "{key}");
        encode(&source, &folder.path().join("a.dds"), &format!("-f bc7 {flag}")).ok();
        let [built, encoded] =
            ["build/a.dds", "a.dds"].map(|it| fs::read(folder.path().join(it)).unwrap());
        assert!(built == encoded, "{key}");
    }
    assert_eq!(["target_psnr = 90", "target_psnr = 30, rdo = 1"].map(build), [3, 1]);
}

#[test]
fn a_download_budget_holds_for_the_files_that_are_built() {
    let folder = temp_dir();
    let (art, recipe) = (folder.path().join("art"), folder.path().join("a.toml"));
    fs::create_dir(&art).unwrap();
    for sample in ["bricks_albedo.png", "bricks_orm.png"] {
        crop(sample, &art, [32, 32]);
    }
    for (platform, options, most) in
        [("desktop", "", 2200), ("desktop", "--budget 2100", 2000), ("web", "", 2400)]
    {
        let options = format!("--platform {platform} --download {most} {options} --json");
        let advice = run(&[&"advise", &art, &"--recipe", &recipe], &options).json();
        let sum = |key: &str| {
            advice.as_array().unwrap().iter().map(|it| it[key].as_u64().unwrap()).sum::<u64>()
        };
        let candidates = advice[0]["candidates"].as_array().unwrap();
        assert!(candidates.iter().all(|it| it["download_bytes"].is_u64()));
        assert!(candidates.iter().any(|it| it["rdo"].as_f64() > Some(0.0)));
        let size = |row: &serde_json::Value| {
            let file = Path::new(row["path"].as_str().unwrap());
            if platform == "web" { file.metadata().unwrap().len() } else { packaged(file) }
        };
        let built: u64 = texlens(&[&"build", &recipe, &"--json"])
            .json()
            .as_array()
            .unwrap()
            .iter()
            .map(size)
            .sum();
        assert!(built == sum("download_bytes") && built <= most, "{options}: {built}");
        assert!(!options.contains("--budget") || sum("gpu_bytes") <= 2100);
        assert!(
            fs::read_to_string(&recipe)
                .unwrap()
                .contains(&format!("[download]\n{platform} = \"{most} bytes\""))
        );
        fs::remove_file(&recipe).unwrap();
    }
    let outcome = run(&[&"advise", &art], "--platform desktop --download 10");
    assert!(outcome.code == 3 && outcome.stderr.contains("to download"), "{outcome:?}");
}

#[test]
#[ignore = "needs astcenc and Khronos's ktx"]
fn other_tools_read_traded_blocks_as_we_do() {
    let folder = temp_dir();
    let source = crop("ui_sheet.png", folder.path(), [120, 120]);
    let [astc, uastc, ours, theirs] =
        ["a.astc", "a.ktx2", "ours.png", "theirs.png"].map(|it| folder.path().join(it));
    for format in ["astc-4x4", "astc-6x6", "astc-12x10", "uastc"] {
        let file = if format == "uastc" { &uastc } else { &astc };
        encode(&source, file, &format!("-f {format} --rdo 8 --no-mips --role packed")).ok();
        if format == "uastc" {
            ktx(&[&"extract", &"--transcode=rgba8", file, &theirs]);
        } else {
            run_tool("astcenc", &[&"-dl", file, &theirs]);
        }
        texlens(&[&"decode", file, &"-o", &ours, &"--stored"]).ok();
        let [ours, theirs] = [&ours, &theirs].map(|it| read_rgba8(it).texels.into_flattened());
        assert!(ours.iter().zip(theirs).all(|(a, b)| a.abs_diff(b) <= 1), "{format}");
        assert!(figure(&source, file, "psnr") > 22.0, "{format}");
    }
}
