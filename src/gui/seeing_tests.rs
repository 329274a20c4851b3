//! Seeing a candidate as a player will, and against any other picture.

use eframe::egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::capture::Region;
use super::command::Command;
use super::showing_tests::{run, wait_for_trials};
use super::state::Mode;
use super::tests::{
    Window, click, drag, drawn_texts, fill, press, wait_for_figures, wait_for_text, wait_until,
    window, write_sample,
};
use crate::container;
use crate::texture::Format;
use crate::workbench::tests::write_gradient;

fn labels(window: &Window) -> Vec<String> {
    window
        .state()
        .bench
        .documents
        .current()
        .unwrap()
        .candidates
        .iter()
        .map(|it| it.label())
        .collect()
}

fn add(window: &mut Window, formats: &[Format]) {
    for format in formats {
        window.state_mut().bench.documents.edit_current(|it| it.add_format(*format));
    }
    wait_for_trials(window);
}

fn draws(window: &Window, text: &str) -> bool {
    drawn_texts(window).iter().any(|drawn| drawn.contains(text))
}

#[test]
fn the_picture_keeps_half_of_the_window_with_five_candidates() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 32, 32)]);
    window.state_mut().shows_list = None;
    wait_for_trials(&mut window);
    add(&mut window, &[Format::BC3, Format::ETC2, Format::ASTC_6X6]);
    for size in [vec2(1280.0, 720.0), vec2(1440.0, 900.0), vec2(1920.0, 1080.0)] {
        window.set_size(size);
        window.run_steps(4);
        let picture = window.state().capture.area(Region::View).unwrap();
        assert!(picture.area() >= size.x * size.y / 2.0, "{picture:?} of {size:?}");
        window.get_by_label_contains("Row ASTC 6×6");
    }
}

#[test]
fn every_mode_draws_the_stage_and_a_click_on_it_finds_the_block() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 64, 64)]);
    wait_for_trials(&mut window);
    press(&mut window, Modifiers::NONE, Key::I);
    for (mode, text) in [
        (Mode::Grid, "BC7  "),
        (Mode::Heatmap, "FLIP"),
        (Mode::Wipe, "Original"),
        (Mode::Flip, "BC1  "),
    ] {
        run(&mut window, Command::Mode(mode));
        wait_until(&mut window, |window| draws(window, text) && !draws(window, "Lighting…"));
        assert!(window.state().shows_stage());
    }
    // The wall is face on and just fits, so a quarter of its height up and left is texel 16, 16.
    let area = window.get_by_label("Lit material").rect();
    let place = area.center() - vec2(0.25, 0.25) * area.height();
    while window.state().place.is_pick_automatic() {
        drag(&mut window, place, vec2(0.0, 0.0));
    }
    let [x, y] = window.state().place.pick.unwrap();
    assert!(x.abs_diff(16) <= 1 && y.abs_diff(16) <= 1, "{x}, {y}");
}

#[test]
fn a_candidate_is_measured_against_another_and_the_sheet_has_both() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bc1_weak_spots.png")]);
    wait_for_trials(&mut window);
    let psnr = |window: &mut Window| {
        wait_for_figures(window);
        let subject = window.state().subject().unwrap();
        subject.run.unwrap().figures(subject.surface).unwrap().psnr
    };
    let against_original = psnr(&mut window);
    click(&mut window, "Picture to compare with");
    click(&mut window, "Against BC1");
    assert_eq!(psnr(&mut window), None);
    window.state_mut().bench.documents.edit_current(|it| it.set_against(Some(1)));
    assert!(psnr(&mut window).is_some_and(|psnr| Some(psnr) != against_original));
    assert_eq!(window.state().reference().unwrap().reference_name(), "BC7");
    window.get_by_label_contains("An eighth of the memory. ");

    let path = folder.path().join("sheet.png");
    run(&mut window, Command::Export);
    click(&mut window, "Comparison sheet");
    fill(&mut window, "Export to", &path);
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");
    // One candidate takes under 1,700 rows.
    assert!(container::open(&path).unwrap().texture.height() > 2000);
}

#[test]
fn the_distance_is_given_in_metres_once_the_width_is() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bc1_weak_spots.png")]);
    wait_for_text(&mut window, "Can be told from the original");
    add(&mut window, &[Format::RGBA8]);
    click(&mut window, "Its width in the game");
    // At 256 texels a metre, 8 pixels a texel is 935 / 2048 m away.
    wait_for_text(&mut window, "Cannot be told from the original, even from 0.46 m");
}

#[test]
fn a_shortlist_follows_to_the_same_role_and_never_costs_alpha() {
    let folder = tempfile::tempdir().unwrap();
    let mut paths = Vec::from(
        ["a_albedo.png", "b_albedo.png", "c_normal.png"]
            .map(|name| write_gradient(&folder.path().join(name), 16, 16)),
    );
    paths.push(folder.path().join("d_albedo.png"));
    image::RgbaImage::from_fn(16, 16, |x, y| image::Rgba([x as u8 * 9, 90, 40, y as u8 * 16]))
        .save(&paths[3])
        .unwrap();
    let mut window = window(paths);
    wait_for_trials(&mut window);
    add(&mut window, &[Format::ASTC_6X6]);
    let mut seen = Vec::new();
    for _ in 0..3 {
        run(&mut window, Command::NextTexture);
        wait_for_trials(&mut window);
        seen.push(labels(&window));
    }
    assert_eq!(seen[0], ["BC1", "BC7", "ASTC 6×6"]);
    assert!(!seen[1].contains(&"ASTC 6×6".to_owned()));
    assert_eq!(seen[2], ["BC7", "ASTC 6×6"]);
}

#[test]
fn the_panes_keep_their_pictures_through_a_reload() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bricks_albedo.png")]);
    wait_for_trials(&mut window);
    let is_drawn = |window: &Window| {
        !["updating…", "dimmed", "coarser mip"].iter().any(|mark| draws(window, mark))
    };
    wait_until(&mut window, is_drawn);
    window.state_mut().commands.push(Command::Reload);
    let mut has_reloaded = false;
    while !has_reloaded || draws(&window, "updating…") {
        window.step();
        has_reloaded = window.state().bench.documents.current().unwrap().load_count() == 2;
        assert!(!draws(&window, "dimmed") && !draws(&window, "coarser mip"));
        assert!(!has_reloaded || draws(&window, "updating…") || draws(&window, "BC1"));
    }
}

#[test]
fn a_model_keeps_a_deleted_image_and_says_so_once() {
    let folder = tempfile::tempdir().unwrap();
    let files = crate::samples::SAMPLES.iter().chain([&crate::samples::MODEL]);
    files.for_each(|file| std::fs::write(folder.path().join(file.file_name), file.bytes).unwrap());
    let mut window = window(vec![folder.path().join("planter.gltf")]);
    wait_until(&mut window, |window| window.state().shows_model());
    std::fs::remove_file(folder.path().join("bricks_albedo.png")).unwrap();
    run(&mut window, Command::Reload);
    wait_for_text(&mut window, "can no longer be read");
    assert!(
        window
            .state()
            .bench
            .documents
            .current_map()
            .unwrap()
            .model
            .maps
            .iter()
            .all(|map| map.stored.is_some())
    );
    write_sample(folder.path(), "bricks_albedo.png");
    run(&mut window, Command::Reload);
    wait_until(&mut window, |window| {
        window.query_by_label_contains("can no longer be read").is_none()
    });
}
