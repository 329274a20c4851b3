//! Optimising and orbiting the Flight Helmet, which `TEXLENS_MODELS` must hold in `helmet`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::Value;
use texlens::probes::Window;

use crate::support::{Result, Setup, TEXLENS, Target, folder_from, report, run, tool};

fn helmet() -> Result<PathBuf> {
    Ok(folder_from("TEXLENS_MODELS")?.join("helmet/FlightHelmet.gltf"))
}

/// Against one pass of `ktx` with the preset that glTF tools use.
pub fn optimizing(setup: &Setup) -> Result<()> {
    const COLOR: &str = "_SRGB --assign-tf srgb --encode basis-lz --qlevel 255";
    const DATA: &str = "_UNORM --assign-tf linear --assign-primaries none --encode uastc \
        --uastc-quality 2 --zstd 18 --uastc-rdo --uastc-rdo-l 4";
    let (model, ktx) = (helmet()?, tool("node_modules/ktx2tools/bin/linux/ktx")?);
    let (json, output) =
        (serde_json::from_slice::<Value>(&std::fs::read(&model)?)?, setup.path("peer.ktx2"));
    let mut theirs = 0.0;
    for uri in json["images"].as_array().into_iter().flatten().filter_map(|it| it["uri"].as_str()) {
        let source = model.with_file_name(uri);
        let is_opaque = image::open(&source)?.to_rgba8().pixels().all(|texel| texel[3] == u8::MAX);
        let layout = if is_opaque { "R8G8B8" } else { "R8G8B8A8" };
        let kind = if uri.contains("BaseColor") { COLOR } else { DATA };
        let flags = format!("create --threads 1 --generate-mipmap --format {layout}{kind}");
        let words: Vec<_> =
            flags.split_whitespace().map(PathBuf::from).chain([source, output.clone()]).collect();
        theirs += run(&ktx, &words.iter().map(|it| it as _).collect::<Vec<_>>())?.cpu_seconds;
    }
    let ours = run(TEXLENS, &[&"optimize", &model, &"-o", &setup.path("ours.glb")])?.cpu_seconds;
    report(
        "optimize's CPU time over one ktx pass",
        ours / theirs,
        Target::AtMost(1.0),
        &format!("{ours:.1} s"),
    );
    Ok(())
}

/// New pictures that reach the window while a drag goes on, at 60 frames a second.
pub fn orbit(_: &Setup) -> Result<()> {
    const FRAME: Duration = Duration::from_micros(16_667);
    let mut window = Window::open(&helmet()?)?;
    window.size = [1280.0, 720.0];
    while !(window.shows_model() && window.is_loaded()) {
        window.frame();
        std::thread::sleep(FRAME);
    }
    let (start, mut shown_at) = (Instant::now(), Vec::new());
    while start.elapsed() < Duration::from_secs(6) {
        window.drag([500.0, 300.0], [start.elapsed().as_secs_f32().sin() * 300.0, 0.0]);
        let (time, uploads) = window.frame();
        shown_at.extend((uploads > 0 && start.elapsed().as_secs() >= 1).then(Instant::now));
        std::thread::sleep(FRAME.saturating_sub(time));
    }
    let gaps: Vec<f64> =
        shown_at.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f64()).collect();
    let longest = format!("longest wait {:.0} ms", gaps.iter().copied().fold(0.0, f64::max) * 1e3);
    let rate = gaps.len() as f64 / gaps.iter().sum::<f64>();
    report("pictures a second while orbiting", rate, Target::AtLeast(20.0), &longest);
    Ok(())
}
