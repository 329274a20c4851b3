//! How soon the window shows something, and what its frames cost.

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use texlens::Quality;
use texlens::probes::{Viewer, Window};

use crate::support::{Result, Setup, Target, report};

const FRAME: Duration = Duration::from_millis(16);

/// Seconds until filled, final and encoded: the median of up to three runs.
fn watched(source: &Path, format: &str, size: [u32; 2], shrink: u32) -> Result<[f64; 3]> {
    let (start, mut runs) = (Instant::now(), Vec::new());
    while runs.len() < 3 && start.elapsed().as_secs() < 14 {
        let viewer = Viewer::open(source)?;
        // The last run's final jobs must not overlap this one.
        sleep(Duration::from_millis(1500));
        runs.push(viewer.watch(format.parse()?, size, shrink)?);
    }
    Ok([0, 1, 2].map(|index| {
        runs.sort_by_key(|run| run[index]);
        runs[runs.len() / 2][index].as_secs_f64()
    }))
}

pub fn view(setup: &Setup) -> Result<()> {
    let source = setup.large_png(4096)?;
    for format in ["bc7", "astc-6x6"] {
        for (zoom, share) in [(1, 15.0), (8, 100.0)] {
            let [_, finished, whole] = watched(&source, format, [960 / zoom, 540 / zoom], 1)?;
            let detail =
                format!("1/{:.0}: {:.0} ms of {whole:.2} s", whole / finished, finished * 1e3);
            report(
                &format!("{format} at {zoom}x: final view / whole encode"),
                finished / whole,
                Target::AtMost(1.0 / share),
                &detail,
            );
        }
    }
    Ok(())
}

pub fn draft(setup: &Setup) -> Result<()> {
    let source = setup.large_png(4096)?;
    for format in [
        "bc1", "bc1a", "bc2", "bc3", "bc4", "bc5", "bc6h", "bc7", "etc1", "etc2", "etc2a1", "etc2a",
    ] {
        let [filled, _, whole] = watched(&source, format, [4096; 2], 8)?;
        let target = if whole < 0.5 { Target::None } else { Target::AtMost(0.2) };
        report(
            &format!("{format}: draft of the whole view / whole encode"),
            filled / whole,
            target,
            &format!("{:.0} ms of {whole:.2} s", filled * 1e3),
        );
    }
    Ok(())
}

fn loaded(source: &Path) -> Result<Window> {
    let mut window = Window::open(source)?;
    while !window.is_loaded() {
        window.frame();
        sleep(FRAME);
    }
    Ok(window)
}

/// Draws the frames that are asked for until a second passes with no work.
fn settle(window: &mut Window) {
    let (mut last_work, mut jobs) = (Instant::now(), 0);
    while last_work.elapsed() < Duration::from_secs(1) {
        if window.wants_repaint() {
            window.frame();
        }
        if std::mem::replace(&mut jobs, window.jobs_done()) != jobs {
            last_work = Instant::now();
        }
        sleep(FRAME);
    }
}

/// The mean and the 99th percentile in milliseconds, over frames that circle the middle of the picture.
fn panning(source: &Path) -> Result<[f64; 2]> {
    let mut times = Vec::new();
    while times.len() < 600 {
        let mut window = loaded(source)?;
        window.show("bc7".parse()?, Quality::Best);
        window.frame();
        for step in 0..300 {
            window.pan([(step as f32 / 8.0).cos() * 6.0, (step as f32 / 8.0).sin() * 6.0]);
            times.push(window.frame().0.as_secs_f64() * 1e3);
            sleep(FRAME);
            if !window.is_encoding() {
                break;
            }
        }
    }
    Ok(mean_and_p99(times))
}

fn mean_and_p99(mut times: Vec<f64>) -> [f64; 2] {
    times.sort_by(f64::total_cmp);
    [times.iter().sum::<f64>() / times.len() as f64, times[times.len() * 99 / 100]]
}

pub fn frames(setup: &Setup) -> Result<()> {
    let small = setup.large_png(1024)?;
    let ([small_mean, small_p99], [large_mean, large_p99]) =
        (panning(&small)?, panning(&setup.large_png(8192)?)?);
    report(
        "frame while panning, 8192 / 1024",
        large_mean / small_mean,
        Target::AtMost(1.25),
        &format!("{large_mean:.2} and {small_mean:.2} ms"),
    );
    report(
        "its 99th percentile at 8192, ms",
        large_p99,
        Target::AtMost(8.0),
        &format!("{small_p99:.2} ms at 1024"),
    );

    let mut window = loaded(&small)?;
    for format in ["bc1".parse()?, "bc7".parse()?] {
        window.show(format, Quality::Balanced);
        window.frame();
        settle(&mut window);
    }
    let before = window.jobs_done();
    window.show("bc1".parse()?, Quality::Balanced);
    let pictures = window.frame().1;
    settle(&mut window);
    let jobs = window.jobs_done() - before;
    report(
        "jobs on going back to a finished candidate",
        jobs as f64,
        Target::AtMost(0.0),
        &format!("{pictures} pictures shown in the next frame"),
    );
    let repaints = (0..120).filter(|_| {
        sleep(FRAME);
        window.wants_repaint()
    });
    report("repaints in two idle seconds", repaints.count() as f64, Target::AtMost(0.0), "");
    Ok(())
}

/// Frames of the list and of the table, in turns for projects of 10 textures, of 50, which fill the
/// window, and of 5,000.
pub fn project(setup: &Setup) -> Result<()> {
    let source = setup.large_png(256)?;
    let mut windows = Vec::new();
    for count in [10, 50, 5000] {
        let folder = source.with_file_name(format!("project of {count}"));
        for index in 0..count {
            let inner = folder.join(format!("level{}", index / 500));
            let map = ["BaseColor", "Normal", "Roughness", "Metallic", "Height"][index % 5];
            std::fs::create_dir_all(&inner)?;
            std::fs::hard_link(
                &source,
                inner.join(format!("Town_Prop{:04}_{map}.png", index / 5)),
            )?;
        }
        windows.push(loaded(&folder)?);
    }
    for (is_table, what) in [(false, "list"), (true, "table")] {
        for (size, step) in
            [([1280.0, 720.0], 0.0), ([1920.0, 1080.0], 0.0), ([1920.0, 1080.0], 12.0)]
        {
            for window in &mut windows {
                window.size = size;
                window.show_table(is_table);
                window.frame();
                settle(window);
            }
            let mut times = [const { Vec::new() }; 3];
            for _ in 0..300 {
                for (window, times) in windows.iter_mut().zip(&mut times) {
                    if step > 0.0 {
                        window.scroll_list(step);
                    }
                    times.push(window.frame().0.as_secs_f64() * 1e3);
                    sleep(FRAME / 2);
                }
            }
            let [[few, _], [filling, _], [many, worst]] = times.map(mean_and_p99);
            report(
                &format!(
                    "{what} at {}p{}: 5,000 textures / 10",
                    size[1],
                    if step > 0.0 { ", scrolling" } else { "" }
                ),
                many / few,
                Target::AtMost(1.25),
                &format!(
                    "{many:.2} and {few:.2} ms; 99th percentile {worst:.2} ms; over 50 textures {:.2}",
                    many / filling
                ),
            );
        }
    }
    Ok(())
}
