//! Sharing out a budget, building a recipe and costing a game as a project grows, and advising it again.

use std::ffi::OsStr;
use std::path::PathBuf;

use texlens::{Platform, Preparation, Progress, probes};

use crate::support::{Result, Setup, TEXLENS, Target, in_turns, report, run};

pub fn budget(setup: &Setup) -> Result<()> {
    let mut ladders = Vec::new();
    for side in [64, 96, 128, 192, 256] {
        let source = texlens::open(setup.large_png(side)?)?.texture;
        let preparation = Preparation::new(texlens::Role::Albedo);
        ladders.push(
            texlens::advise(&source, &preparation, Platform::Mobile, &Progress::default())?.trials,
        );
    }
    let projects =
        [1000, 10_000].map(|count| ladders.iter().cycle().take(count).cloned().collect::<Vec<_>>());
    let times = in_turns(2, 5, |index| {
        // Room for the middle rung of each, so that thousands of steps are bought.
        let budget =
            projects[index].iter().map(|trials| trials[trials.len() / 2].cost.gpu_bytes).sum();
        std::hint::black_box(probes::allocate(&projects[index], budget));
    });
    let detail = format!("{:.1} ms for 10,000", times[1] * 1e3);
    report(
        "a budget: 10,000 textures over 1,000",
        times[1] / times[0],
        Target::AtMost(20.0),
        &detail,
    );
    Ok(())
}

/// The textures are tiny, so that the time is the build's own and not the encoder's.
pub fn build(setup: &Setup) -> Result<()> {
    let picture = setup.large_png(4)?;
    for (what, stem) in [("as they are named", "wall"), ("in another letter case", "WALL")] {
        let mut seconds = [[f64::MAX; 2]; 2];
        for (size, count) in [1000, 10_000].into_iter().enumerate() {
            let folder = setup.path(&format!("{what} {count}"));
            std::fs::create_dir(&folder)?;
            let mut text = "version = 3\n".to_owned();
            for number in 0..count {
                std::fs::copy(&picture, folder.join(format!("wall{number}.png")))?;
                text += &format!(
                    "[[texture]]\nsource = '{stem}{number}.png'\noutput = [{{ format = 'bc1' }}]\n"
                );
            }
            let recipe = folder.join("textures.toml");
            std::fs::write(&recipe, text)?;
            for _ in 0..3 {
                for least in &mut seconds[size] {
                    *least = least.min(run(TEXLENS, &[&"build", &recipe])?.cpu_seconds);
                }
                std::fs::remove_dir_all(folder.join("build"))?;
            }
        }
        let [few, many] = seconds;
        for (index, pass) in ["first", "second"].into_iter().enumerate() {
            report(
                &format!("sources {what}, {pass} build: 10,000 over 1,000"),
                many[index] / few[index],
                Target::AtMost(12.0),
                &format!("{:.2} s for 10,000", many[index]),
            );
        }
    }
    Ok(())
}

/// A Godot project whose materials each bind four of its textures.
fn game(setup: &Setup, count: usize) -> Result<PathBuf> {
    let (picture, root) =
        (std::fs::read(setup.large_png(256)?)?, setup.path(&format!("game {count}")));
    for material in 0..count / 4 {
        let folder = format!("set{}", material / 25);
        std::fs::create_dir_all(root.join(&folder))?;
        let mut links = "[gd_resource type=\"StandardMaterial3D\" format=3]\n".to_owned();
        let mut slots = "[resource]\n".to_owned();
        for (index, slot) in ["albedo", "normal", "roughness", "ao"].into_iter().enumerate() {
            let name = format!("{folder}/{material}_{index}.png");
            // Bytes past its end give each file a length of its own, as real ones have.
            std::fs::write(
                root.join(&name),
                [&picture[..1024], &vec![0; 4 * material + index][..]].concat(),
            )?;
            let settings = format!(
                "[remap]\nimporter=\"texture\"\nuid=\"uid://{material}x{index}\"\n[params]\nmipmaps/generate=true\n"
            );
            std::fs::write(root.join(format!("{name}.import")), settings)?;
            links += &format!(
                "[ext_resource type=\"Texture2D\" path=\"res://{name}\" id=\"{index}\"]\n"
            );
            slots += &format!("{slot}_texture = ExtResource(\"{index}\")\n");
        }
        std::fs::write(root.join(format!("{folder}/{material}.tres")), links + &slots)?;
    }
    std::fs::write(root.join("project.godot"), "config_version=5\n")?;
    Ok(root)
}

/// Each picture is cut off after its header, so nothing but headers can be read.
pub fn cost(setup: &Setup) -> Result<()> {
    let games = [game(setup, 1000)?, game(setup, 10_000)?];
    let mut seconds = [f64::MAX; 2];
    for _ in 0..5 {
        for (least, game) in seconds.iter_mut().zip(&games) {
            *least = least.min(run(TEXLENS, &[&"info", game])?.cpu_seconds);
        }
    }
    let detail = format!("{:.2} s for 10,000", seconds[1]);
    report(
        "a project's cost: 10,000 textures over 1,000",
        seconds[1] / seconds[0],
        Target::AtMost(11.0),
        &detail,
    );
    Ok(())
}

pub fn memory_of_advice(setup: &Setup) -> Result<()> {
    for (what, flags) in [("the samples", &[][..]), ("the sample game", &["--game"])] {
        let folder = setup.path(what);
        let mut write: Vec<&dyn AsRef<OsStr>> = vec![&"samples", &folder];
        write.extend(flags.iter().map(|flag| flag as &dyn AsRef<OsStr>));
        run(TEXLENS, &write)?;
        let (cache, recipe) =
            (setup.path(&format!("cache of {what}")), folder.join("textures.toml"));
        let cache = format!("TEXLENS_CACHE={}", cache.display());
        let advise = || {
            run(
                "env",
                &[
                    &cache,
                    &TEXLENS,
                    &"advise",
                    &folder,
                    &"--platform=desktop",
                    &"--recipe",
                    &recipe,
                ],
            )
        };
        let (first, second) = (advise()?.cpu_seconds, advise()?.cpu_seconds);
        let detail = format!("{second:.2} s after {first:.1} s");
        report(
            &format!("advice for {what}: second run over first"),
            second / first,
            Target::AtMost(0.05),
            &detail,
        );
    }
    Ok(())
}
