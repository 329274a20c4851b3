//! Sharing out a budget, and building a recipe, as a project grows.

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
