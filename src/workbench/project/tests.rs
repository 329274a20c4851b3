//! The workbench driven as the window drives it, with no window.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use super::*;
use crate::choose::Platform;
use crate::codec::{EncodeSettings, Encoder};
use crate::container::{self, Container};
use crate::disk;
use crate::pipeline::{Packaging, Variant};
use crate::prepare::Role;
use crate::texture::{ColorSpace, Format, Pixels, Rect, SurfaceId};
use crate::view::{Look, Picture};
use crate::workbench::jobs::{Lane, Task};
use crate::workbench::{Plan, Scope, Status, Subject, View};

/// The seconds after which waiting counts as a hang. A shared machine may stall for long.
pub(crate) fn patience() -> u64 {
    if std::env::var_os("CI").is_some() { 300 } else { 40 }
}

/// Runs frames until `done`. The limit only turns a hang into a failure.
pub(super) fn settle<T>(
    bench: &mut Workbench,
    mut done: impl FnMut(&mut Workbench) -> Option<T>,
) -> T {
    let start = Instant::now();
    loop {
        bench.update();
        let result = done(bench);
        bench.dispatch();
        if let Some(result) = result {
            return result;
        }
        assert!(start.elapsed() < Duration::from_secs(patience()), "the workbench never settled");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub(crate) fn write_gradient(path: &Path, width: u32, height: u32) -> PathBuf {
    let texels = Rect::of_size([width, height])
        .positions()
        .map(|[x, y]| [x as u8, y as u8, (x * y) as u8, 255]);
    let png = container::write_png(
        &Pixels::from_bytes(width, height, texels.collect()),
        ColorSpace::Srgb,
    );
    disk::save_atomically(path, &png.unwrap()).unwrap();
    path.to_owned()
}

pub(super) fn opened(path: PathBuf) -> Workbench {
    let mut bench = Workbench::new(|| ()).unwrap();
    bench.open(vec![path]);
    settle(&mut bench, |bench| bench.documents.current()?.loaded().map(drop));
    bench
}

pub(super) fn selected(bench: &Workbench) -> Option<Subject> {
    bench.documents.current()?.selected_subject(SurfaceId::default())
}

#[test]
fn an_export_waits_for_the_encode_and_holds_the_previewed_blocks() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = opened(write_gradient(&folder.path().join("wall_albedo.png"), 301, 150));
    let variant = Variant::of(Format::BC3).unfitted();
    bench.documents.current_mut().unwrap().show_plan(Plan::of(variant));
    let subject = settle(&mut bench, |bench| selected(bench));
    let path = folder.path().join("wall.dds");
    let product = Product::Texture(Packaging::new(Container::Dds));
    bench.tasks.export(Export {
        subject: subject.clone(),
        product,
        path: path.clone(),
        overwrite: false,
    });
    let report = settle(&mut bench, |bench| bench.take_reports().pop());
    assert!(matches!(report, Report::Exported { .. }), "{report:?}");

    let exported = container::open(&path).unwrap().texture;
    let encoder =
        Encoder::new(&subject.reference.texture, EncodeSettings::new(Format::BC3)).unwrap();
    let whole = encoder.encode_all().unwrap();
    assert_eq!(exported.level_count(), 9);
    for level in 0..9 {
        assert_eq!(exported.level(level), whole.level(level));
        subject
            .with_inspected(|previewed| assert_eq!(exported.level(level), previewed.level(level)));
    }
}

#[test]
fn an_export_never_replaces_an_input_and_asks_before_replacing_anything_else() {
    let folder = tempfile::tempdir().unwrap();
    let source = write_gradient(&folder.path().join("a.png"), 8, 8);
    let other = write_gradient(&folder.path().join("b.png"), 4, 4);
    let mut bench = opened(source.clone());
    let subject = settle(&mut bench, |bench| selected(bench));
    let mut export = |path: &Path, overwrite| {
        bench.tasks.export(Export {
            subject: subject.clone(),
            product: Product::Image(Container::Png),
            path: path.to_owned(),
            overwrite,
        });
        settle(&mut bench, |bench| bench.take_reports().pop())
    };
    assert!(matches!(export(&source, true), Report::Failed(_)));
    assert!(matches!(export(&other, false), Report::Ask(Question::ReplaceFile(_))));
    assert_eq!(container::open(&other).unwrap().texture.width(), 4);
    assert!(matches!(export(&other, true), Report::Exported { .. }));
    assert_eq!(container::open(&other).unwrap().texture.width(), 8);
}

#[test]
fn an_exported_image_follows_its_files_linear_tag() {
    let folder = tempfile::tempdir().unwrap();
    let [source, path] = ["a_albedo.ktx2", "a.exr"].map(|name| folder.path().join(name));
    // A BC1 block whose red is 8 of 31.
    let (block, shape) = (vec![0, 0x40, 0, 0, 0, 0, 0, 0], crate::texture::Shape::flat(4, 4));
    let texture = crate::Texture::new(Format::BC1, shape, ColorSpace::Linear, vec![block]);
    crate::save(&texture.unwrap(), &source).unwrap();
    let mut bench = opened(source);
    let reference = bench.documents.current().unwrap().loaded().unwrap().reference.clone();
    let subject = Subject { reference, run: None, surface: SurfaceId::default() };
    let product = Product::Image(Container::Exr);
    bench.tasks.export(Export { subject, product, path: path.clone(), overwrite: false });
    settle(&mut bench, |bench| bench.take_reports().pop());
    let red = crate::decode(&crate::open(path).unwrap().texture, 0).unwrap().texels[0][0];
    assert!((red - 8.0 / 31.0).abs() < 0.002, "{red}");
}

#[test]
fn a_changed_file_reloads_and_a_broken_one_leaves_the_last_good_image() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_gradient(&folder.path().join("a.png"), 8, 8);
    let mut bench = opened(path.clone());
    let width =
        |bench: &Workbench| Some(bench.documents.current()?.loaded()?.reference.texture.width());
    let mut frames = 0;
    settle(&mut bench, |bench| {
        // The watch starts on another thread, so a first write could come too early for it.
        if frames % 500 == 0 {
            write_gradient(&path, 16, 16);
        }
        frames += 1;
        (width(bench) == Some(16)).then_some(())
    });

    std::fs::write(&path, b"\x89PNG\r\n\x1a\n").unwrap();
    let message = settle(&mut bench, |bench| Some(bench.documents.current()?.error()?.to_string()));
    assert!(message.contains("a.png"), "{message}");
    assert_eq!(width(&bench), Some(16));
}

#[test]
fn reloading_resumes_when_a_deleted_folder_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let (art, path) = (folder.path().join("art"), folder.path().join("art/a.png"));
    std::fs::create_dir(&art).unwrap();
    let mut bench = opened(write_gradient(&path, 8, 8));
    let width =
        |bench: &Workbench| Some(bench.documents.current()?.loaded()?.reference.texture.width());
    let mut frames = 0;
    settle(&mut bench, |bench| {
        // Once this is seen, the watch has started.
        if frames % 500 == 0 {
            write_gradient(&path, 12, 12);
        }
        frames += 1;
        (width(bench) == Some(12)).then_some(())
    });

    std::fs::remove_dir_all(&art).unwrap();
    settle(&mut bench, |bench| bench.documents.current()?.error().map(drop));
    std::fs::create_dir(&art).unwrap();
    for side in [16, 20] {
        write_gradient(&path, side, side);
        settle(&mut bench, |bench| (width(bench) == Some(side)).then_some(()));
    }
}

#[test]
fn advice_selects_its_pick_though_nothing_is_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bricks_albedo.png");
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples/bricks_albedo.png");
    image::open(sample).unwrap().crop_imm(96, 96, 64, 64).save(&path).unwrap();
    let texture = crate::open(&path).unwrap().texture;
    let preparation = crate::Preparation::new(Role::Albedo);
    let advice = crate::advise(&texture, &preparation, Platform::Mobile, &Default::default());
    let expected = advice.unwrap().pick.variant;

    let mut bench = opened(path);
    bench.documents.edit_current(|document| document.advise(Platform::Mobile));
    settle(&mut bench, |bench| {
        let document = bench.documents.current()?;
        assert!(document.candidates[0].plan.variant() != Some(expected));
        (document.candidates[document.selected].plan.variant() == Some(expected)).then_some(())
    });
}

#[test]
fn the_role_sets_the_colour_space_of_every_candidate() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = opened(write_gradient(&folder.path().join("wall_albedo.png"), 8, 8));
    let color_space =
        |bench: &Workbench| Some(selected(bench)?.with_inspected(|texture| texture.color_space));
    assert_eq!(settle(&mut bench, |bench| color_space(bench)), ColorSpace::Srgb);
    bench.documents.current_mut().unwrap().set_role(Some(Role::Packed));
    settle(&mut bench, |bench| (color_space(bench)? == ColorSpace::Linear).then_some(()));
}

#[test]
fn a_finished_view_comes_from_the_cache_and_figures_match_a_whole_comparison() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = opened(write_gradient(&folder.path().join("wall_albedo.png"), 600, 300));
    let subject = settle(&mut bench, |bench| selected(bench));
    let view = View {
        subject: subject.clone(),
        picture: Picture::Decoded,
        look: Look::default(),
        cell_pixels: 128,
    };
    let all = Rect::of_size([600, 300]);
    let first = settle(&mut bench, |bench| {
        Some(bench.screen.patches(&view, all))
            .filter(|patches| !patches.has_gaps && !patches.has_draft)
    });
    let sizes: Vec<_> =
        first.patches.iter().map(|patch| (patch.display.width, patch.display.height)).collect();
    assert_eq!(sizes, [(256, 150), (44, 150)]);

    let run = subject.run.as_ref().unwrap();
    let figures = settle(&mut bench, |_| {
        run.figures(subject.surface).filter(|figures| figures.flip.is_some())
    });
    let metrics = crate::measure::Metrics { ssim: true, flip: true, shift: true };
    let whole = crate::measure::compare(
        &subject.reference.texture,
        &run.texture().clone(),
        Role::Albedo,
        subject.surface,
        metrics,
    )
    .unwrap();
    assert!((figures.psnr.unwrap() - whole.psnr.unwrap()).abs() < 1e-4);
    assert!((figures.flip.unwrap() - whole.flip.unwrap()).abs() < 1e-5);
    assert!(Arc::ptr_eq(
        &bench.screen.patches(&view, all).patches[0].display,
        &first.patches[0].display
    ));
}

#[test]
fn advising_a_folder_of_200_textures_keeps_only_the_current_one_in_memory() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..200 {
        write_gradient(&folder.path().join(format!("wall{number}_albedo.png")), 8, 8);
    }
    let mut bench = opened(folder.path().to_owned());
    bench.project.advised.insert(Platform::Desktop);
    settle(&mut bench, |bench| {
        (!bench.advisor.is_advising() && bench.advisor.are_picks_fresh()).then_some(())
    });
    assert_eq!(bench.advisor.picks(Platform::Desktop).unwrap().by_document.len(), 200);
    assert_eq!(bench.documents.all().iter().filter(|document| document.memory() > 0).count(), 1);
}

#[test]
fn a_cancelled_candidate_waits_while_others_finish_and_goes_on_when_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = opened(write_gradient(&folder.path().join("wall_albedo.png"), 64, 64));
    let document = bench.documents.current_mut().unwrap();
    document.add_format(Format::BC2);
    document.candidates[2].cancelled = true;
    let is_done = |bench: &Workbench, index| {
        Some(bench.documents.current()?.run(index)?.ok()?.figures(Scope::Whole)?.flip.is_some())
    };
    settle(&mut bench, |bench| (is_done(bench, 0)? && is_done(bench, 1)?).then_some(()));
    assert!(matches!(selected(&bench).unwrap().run.unwrap().status(), Status::Encoding(0.0)));
    bench.documents.current_mut().unwrap().candidates[2].cancelled = false;
    settle(&mut bench, |bench| is_done(bench, 2));
}

#[test]
fn dragging_a_slow_setting_starts_only_the_value_that_it_ends_on() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = opened(write_gradient(&folder.path().join("wall_albedo.png"), 16, 16));
    let (gate, runs) = (Arc::new(parking_lot::RwLock::new(())), Arc::new(AtomicUsize::new(0)));
    let (closed, jobs) = (gate.write(), bench.jobs.clone());
    let counted = || {
        let (gate, runs) = (Arc::clone(&gate), Arc::clone(&runs));
        Task::start(&jobs, Lane::Long, move |_| Ok((gate.read(), runs.fetch_add(1, SeqCst)).1))
    };
    let busy: Vec<_> = (0..rayon::current_num_threads()).map(|_| counted()).collect();
    drop(counted());
    let plan = |level| {
        let settings =
            EncodeSettings { etc1s_quality: Some(level), ..EncodeSettings::new(Format::ETC1S) };
        Plan::of(crate::Variant::new(settings))
    };
    for level in (1..=40).chain([1]) {
        bench.documents.current_mut().unwrap().set_plan(0, plan(level));
        bench.update();
    }
    drop(closed);
    settle(&mut bench, |bench| bench.documents.current()?.run(0).map(drop));
    busy.iter().for_each(|task| drop(settle(&mut bench, |_| task.take())));
    assert_eq!(runs.load(SeqCst), busy.len(), "a task that was dropped has run");
    // A value that had run would be kept, and be there at once.
    for level in 37..=40 {
        bench.documents.current_mut().unwrap().set_plan(0, plan(level));
        assert!(bench.documents.current().unwrap().run(0).is_none());
    }
}

#[test]
fn a_file_that_is_still_being_written_is_read_once_at_the_end() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_gradient(&folder.path().join("a.png"), 8, 8);
    let bytes = std::fs::read(write_gradient(&folder.path().join("b.png"), 64, 64)).unwrap();
    let mut bench = opened(path.clone());
    let width =
        |bench: &Workbench| Some(bench.documents.current()?.loaded()?.reference.texture.width());
    let (mut file, mut longest_pause) = (std::fs::File::create(&path).unwrap(), Duration::ZERO);
    for part in bytes.chunks(bytes.len() / 8) {
        let start = Instant::now();
        std::thread::sleep(Duration::from_millis(170));
        std::io::Write::write_all(&mut file, part).unwrap();
        bench.update();
        longest_pause = longest_pause.max(start.elapsed());
    }
    // On a machine that stalls, the writer has really stopped for a while.
    let has_stalled = longest_pause > Duration::from_millis(500);
    settle(&mut bench, |bench| {
        assert!(has_stalled || bench.documents.current()?.error().is_none());
        (width(bench) == Some(64)).then_some(())
    });
}

#[test]
fn thumbnails_that_have_left_the_screen_keep_to_their_budget() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Workbench::new(|| ()).unwrap();
    let paths =
        (0..12).map(|index| write_gradient(&folder.path().join(format!("{index}.png")), 16, 16));
    bench.open(paths.collect());
    settle(&mut bench, |bench| bench.documents.current().map(drop));
    bench.thumbnails.budget = 4 * 16 * 16 * 4;
    let ids: Vec<_> = bench.documents.all().iter().map(|document| document.id).collect();
    for id in ids.iter().chain(&ids[..1]) {
        assert_eq!(
            settle(&mut bench, |bench| bench.thumbnails.get(&bench.documents, *id)).size(),
            [16, 16]
        );
    }
    assert_eq!(bench.thumbnails.bytes(), 4 * 16 * 16 * 4);
}
