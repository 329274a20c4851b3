//! How time and memory follow the number of threads and of texels.

use texlens::{Quality, probes};

use crate::support::{Result, Setup, TEXLENS, Target, Usage, encoded, in_turns, report, run};

pub fn threads(setup: &Setup) -> Result<()> {
    let source = texlens::open(setup.large_png(2048)?)?.texture;
    let pool = |count| rayon::ThreadPoolBuilder::new().num_threads(count).build();
    let pools = [pool(1)?, pool(2)?];
    let speedup = |what: &str, runs: usize, work: &(dyn Fn() -> bool + Sync)| -> Result<()> {
        let times = in_turns(2, runs, |index| assert!(pools[index].install(work)));
        let (one, two) = (times[0], times[1]);
        report(
            &format!("{what}: two threads / one"),
            one / two,
            Target::AtLeast(if ["etc1s", "uastc"].contains(&what) { 1.7 } else { 1.8 }),
            &format!("{two:.3} and {one:.3} s"),
        );
        Ok(())
    };
    for format in ["bc1", "bc7", "astc-6x6", "etc2", "etc1s", "uastc"] {
        speedup(format, if format.starts_with("astc") { 2 } else { 5 }, &|| {
            encoded(&source, format, Quality::Balanced).is_ok()
        })?;
    }
    let candidate = encoded(&source, "bc1", Quality::Fast)?;
    speedup("PSNR and SSIM", 25, &|| probes::compare(&source, &candidate, true, false).is_ok())?;
    speedup("FLIP", 5, &|| probes::compare(&source, &candidate, false, true).is_ok())
}

fn encode_and_compare(setup: &Setup, side: u32) -> Result<[Usage; 2]> {
    let (source, output) = (setup.large_png(side)?, setup.path("large.ktx2"));
    Ok([
        run(TEXLENS, &[&"encode", &source, &"-o", &output, &"--format", &"bc7"])?,
        run(TEXLENS, &[&"compare", &source, &output, &"--metrics", &"psnr,ssim"])?,
    ])
}

pub fn memory(setup: &Setup) -> Result<()> {
    // 2591 squared is a tenth of 8192 squared.
    let (small, large) = (encode_and_compare(setup, 2591)?, encode_and_compare(setup, 8192)?);
    for (command, (small, large)) in ["encode", "compare"].into_iter().zip(small.iter().zip(&large))
    {
        let detail = format!("{:.0} MiB", large.peak_bytes / 1024.0 / 1024.0);
        report(
            &format!("{command} at 8192: peak memory / source texels"),
            large.peak_bytes / (4.0 * 8192.0 * 8192.0),
            Target::AtMost(3.0),
            &detail,
        );
        report(
            &format!("{command}, ten times the texels: CPU time"),
            large.cpu_seconds / small.cpu_seconds,
            Target::AtMost(11.0),
            &format!("{:.2} s", large.cpu_seconds),
        );
        report(
            &format!("{command}, ten times the texels: memory"),
            large.peak_bytes / small.peak_bytes,
            Target::AtMost(11.0),
            "",
        );
    }
    Ok(())
}

pub fn basis_memory(setup: &Setup) -> Result<()> {
    for format in ["etc1s", "uastc"] {
        let usage = |side| {
            let (source, output) = (setup.large_png(side)?, setup.path("large.ktx2"));
            run(TEXLENS, &[&"encode", &source, &"-o", &output, &"--format", &format])
        };
        let (small, large) = (usage(2592)?, usage(8192)?);
        let what = format!("{format}, ten times the texels");
        let (time, memory) = (large.cpu_seconds, large.peak_bytes);
        report(
            &format!("{what}: CPU time"),
            time / small.cpu_seconds,
            Target::AtMost(11.0),
            &format!("{time:.1} s"),
        );
        let detail = format!("{:.2} times the source's texels", memory / (4.0 * 8192.0 * 8192.0));
        report(
            &format!("{what}: memory"),
            memory / small.peak_bytes,
            Target::AtMost(11.0),
            &detail,
        );
    }
    Ok(())
}
