//! Trying formats, and sharing out a budget.

use texlens::{Platform, Preparation, Progress, probes};

use crate::support::{Result, Setup, TEXLENS, Target, in_turns, report, run};

/// Against the program in `TEXLENS_RELEASED`, which encoded every mip of every candidate.
pub fn mobile(setup: &Setup) -> Result<()> {
    let released = std::env::var_os("TEXLENS_RELEASED").ok_or("TEXLENS_RELEASED is not set")?;
    for (flag, what) in [("--threads=2", "the pick"), ("--json", "every candidate")] {
        let (mut totals, mut worst) = ([0.0; 2], 0.0_f64);
        for source in setup.sources()?.iter().step_by(3) {
            let time = |it| run(it, &[&"advise", source, &"--platform=mobile", &flag]);
            let [ours, theirs] =
                [time(TEXLENS.as_ref())?.cpu_seconds, time(&*released)?.cpu_seconds];
            (totals, worst) = ([totals[0] + ours, totals[1] + theirs], worst.max(ours / theirs));
        }
        let what = format!("{what}: CPU time over the release's");
        report(
            &what,
            totals[0] / totals[1],
            Target::AtMost(0.6),
            &format!("worst image {worst:.2}"),
        );
    }
    Ok(())
}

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
