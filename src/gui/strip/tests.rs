//! The zoom strip, driven through the real window.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::columns::{Grid, Kind};
use crate::container;
use crate::gui::tests::{
    Window, click, drawn_texts, fill, press, wait_for_figures, wait_for_text, wait_until, window,
};
use crate::texture::{ColorSpace, Format, Pixels, Rect};

/// Flat, but for one block of noise at 40, 20.
fn open_spotted(folder: &Path) -> Window {
    let texel = |[x, y]: [u32; 2]| match (x / 4, y / 4) {
        (10, 5) => [x * 97 % 256, y * 151 % 256, x * y * 61 % 256, 255].map(|it| it as u8),
        _ => [255; 4],
    };
    let pixels =
        Pixels::from_bytes(64, 64, Rect::of_size([64; 2]).positions().map(texel).collect());
    let path = folder.join("wall_albedo.png");
    std::fs::write(&path, container::write_png(&pixels, ColorSpace::Srgb).unwrap()).unwrap();
    let mut window = window(vec![path]);
    wait_for_figures(&mut window);
    window
}

#[test]
fn it_starts_on_the_worst_block_and_names_the_candidate_that_holds_it_best() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_spotted(folder.path());
    assert_eq!(window.state().picked_block(), Some(Rect::new(40, 20, 4, 4)));
    window.state_mut().bench.documents.edit_current(|document| {
        [Format::ASTC_6X6, Format::RGBA8].into_iter().for_each(|it| document.add_format(it));
        document.selected = 0;
    });
    wait_for_text(&mut window, "Row RGBA8, mean error 0, best");
    assert_eq!(window.query_all_by_label_contains(", best").count(), 1);
    let sizes = ["Original", "BC1", "BC7", "ASTC 6×6", "RGBA8"]
        .map(|row| window.get_by_label(&format!("{row}, values")).rect().size());
    assert_eq!(sizes, [sizes[0]; 5]);

    window.get_by_label_contains("Row ASTC 6×6").click();
    window.run_steps(3);
    assert_eq!(window.state().picked_block(), Some(Rect::new(36, 18, 6, 6)));
}

#[test]
fn a_small_window_shows_the_values_of_three_candidates() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_spotted(folder.path());
    window
        .state_mut()
        .bench
        .documents
        .edit_current(|document| document.add_format(Format::ASTC_4X4));
    wait_for_text(&mut window, "ASTC 4×4, values");
    let titles = ["Red values", "Green values", "Blue values", "Values"];
    let has_title = |text: &String| titles.contains(&text.as_str());
    assert!(drawn_texts(&window).iter().any(has_title));
}

#[test]
fn pins_stay_while_the_pick_and_the_settings_change() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_spotted(folder.path());
    click(&mut window, "Pin the block");
    press(&mut window, Modifiers::NONE, Key::ArrowDown);
    press(&mut window, Modifiers::SHIFT, Key::P);
    press(&mut window, Modifiers::NONE, Key::ArrowLeft);
    window
        .state_mut()
        .bench
        .documents
        .edit_current(|document| document.add_format(Format::ASTC_8X8));
    wait_for_text(&mut window, "ASTC 8×8, errors of pin B");
    let blocks =
        |window: &Window| window.state().pins().iter().map(|it| it.block).collect::<Vec<_>>();
    assert_eq!(blocks(&window), [Rect::new(40, 20, 4, 4), Rect::new(40, 24, 4, 4)]);
    click(&mut window, "Go to pin A");
    assert_eq!(window.state().place.pick, Some([40, 20]));
    click(&mut window, "Remove pin A");
    assert_eq!(blocks(&window), [Rect::new(40, 24, 4, 4)]);
}

#[test]
fn dragging_its_edge_to_the_top_gives_it_the_canvas_and_larger_pictures() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_spotted(folder.path());
    wait_for_text(&mut window, "BC1, values");
    let side = |window: &Window| window.get_by_label("BC1, values").rect().width();
    let (before, grip) = (side(&window), window.get_by_label("Height of the zoom strip").rect());
    window.hover_at(grip.center());
    window.drag_at(grip.center());
    for y in [300.0, 40.0] {
        window.hover_at(egui::pos2(grip.center().x, y));
        window.run_steps(2);
    }
    window.drop_at(egui::pos2(grip.center().x, 40.0));
    window.run_steps(3);
    assert!(window.query_by_label("Canvas").is_none());
    assert!(side(&window) > 1.5 * before);
    press(&mut window, Modifiers::SHIFT, Key::Z);
    window.get_by_label("Canvas");
}

#[test]
fn the_columns_fill_the_width_and_the_rows_the_height() {
    for (room, rows, block) in [(vec2(620.0, 200.0), 3, 4), (vec2(1200.0, 900.0), 10, 12)] {
        let grid = Grid::new(room, rows, &[[block; 2]], true, 1.0);
        assert!((room.x - 4.0..=room.x).contains(&grid.width()), "{}", grid.width());
        let values = grid.columns.iter().find(|column| column.kind == Kind::Values).unwrap();
        let side = (values.zoom * block) as f32;
        assert!(side <= grid.row_height && side + block as f32 > room.y / rows as f32 - 4.0);
    }
}

#[test]
fn a_saved_strip_is_its_part_of_the_screen_under_a_caption() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, path) = (open_spotted(folder.path()), folder.path().join("strip.png"));
    wait_for_text(&mut window, "BC7, errors");
    let cell = window.get_by_label("BC7, errors").rect().center();
    click(&mut window, "Save the zoom strip as PNG…");
    fill(&mut window, "Path", &path);
    window.get_by_label("Save").click();
    // There is no renderer here, so the test answers for one: green, with one red pixel.
    let mut screen = egui::ColorImage::filled([1280, 720], egui::Color32::GREEN);
    screen[(cell.x as usize, cell.y as usize)] = egui::Color32::RED;
    let screen = Arc::new(screen);
    wait_until(&mut window, |window| {
        let outputs = window.output().viewport_output.values();
        for command in outputs.flat_map(|output| &output.commands) {
            if let egui::ViewportCommand::Screenshot(callback) = command {
                callback.clone().complete(Arc::clone(&screen));
            }
        }
        path.exists()
    });
    let saved = image::open(&path).unwrap().into_rgb8();
    assert!(saved.width() < 800 && saved.height() < 300);
    assert_eq!(saved.pixels().filter(|it| it.0 == [255, 0, 0]).count(), 1);
    let is_ink = |pixel: &&image::Rgb<u8>| pixel.0.iter().all(|value| *value > 200);
    assert!(saved.rows().take(30).flatten().filter(is_ink).count() > 50);
}

#[test]
fn a_candidate_with_no_blocks_yet_shows_the_original_and_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_spotted(folder.path());
    window.state_mut().bench.documents.edit_current(|document| {
        document.add_format(Format::BC3);
        document.candidates[document.selected].cancelled = true;
    });
    let has_stand_in =
        |window: &Window| drawn_texts(window).iter().any(|it| it.contains("dimmed: original"));
    wait_until(&mut window, has_stand_in);
    click(&mut window, "Resume");
    wait_for_figures(&mut window);
    wait_until(&mut window, |window| !has_stand_in(window));
}
