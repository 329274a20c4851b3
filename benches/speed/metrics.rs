//! SSIM and FLIP against their Python packages, on one thread each, with the images already in memory.

use std::process::Command;

use texlens::{Quality, probes};

use crate::support::{
    Result, Setup, TEXLENS, Target, encoded, on_threads, report, run, seconds, tool,
};

pub fn against_python(setup: &Setup) -> Result<()> {
    let (source, compressed, decoded) =
        (setup.large_png(2048)?, setup.path("metrics.dds"), setup.path("metrics.png"));
    let reference = texlens::open(&source)?.texture;
    texlens::save(&encoded(&reference, "bc1", Quality::Fast)?, &compressed)?;
    run(TEXLENS, &[&"decode", &compressed, &"-o", &decoded])?;
    let candidate = texlens::open(&decoded)?.texture;

    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/time_metrics.py");
    let output = Command::new(tool("venv/bin/python")?)
        .arg(script)
        .args([&source, &decoded])
        .env("OMP_NUM_THREADS", "1")
        .output()?;
    let theirs: [f64; 2] = serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
    for (index, (what, least)) in
        [("SSIM: our speed / scikit-image's", 10.0), ("FLIP: our speed / flip-evaluator's", 2.0)]
            .into_iter()
            .enumerate()
    {
        let ours = on_threads(1, || {
            seconds(3, || probes::compare(&reference, &candidate, index == 0, index == 1))
        })?;
        report(
            what,
            theirs[index] / ours,
            Target::AtLeast(least),
            &format!("{ours:.3} and {:.3} s", theirs[index]),
        );
    }
    Ok(())
}
