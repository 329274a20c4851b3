//! The real window, driven by role and label as a user would drive it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::app::App;
use super::command::Command;
use super::state::Mode;
use crate::container::{self, Container};
use crate::samples::SAMPLES;
use crate::texture::{ColorSpace, Format, Pixels, Raster};
use crate::workbench::Scope;
use crate::workbench::tests::{patience, write_gradient};

pub type Window = Harness<'static, App>;

/// With the list of textures, through which tests choose one.
pub fn window(paths: Vec<PathBuf>) -> Window {
    let mut window = Harness::builder()
        .with_size([1280.0, 720.0])
        .build_eframe(|creation| App::new(&creation.egui_ctx, paths, None).unwrap());
    window.state_mut().shows_list = Some(true);
    window.run_steps(2);
    window
}

fn texts(window: &Window) -> Vec<String> {
    window
        .root()
        .children_recursive()
        .filter_map(|node| node.accesskit_node().label().or_else(|| node.value()))
        .collect()
}

/// Those that are only painted, too.
pub fn drawn_texts(window: &Window) -> Vec<String> {
    let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
        egui::Shape::Text(text) => Some(text.galley.text().replace('\u{a0}', " ")),
        _ => None,
    };
    window.output().shapes.iter().filter_map(text).collect()
}

/// Draws frames until `done`. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(window: &mut Window, done: impl Fn(&Window) -> bool) {
    // A frame is costly in a test build, and would slow the work that it waits for.
    const LONGEST_PAUSE: Duration = Duration::from_millis(200);
    let (mut start, mut furthest) = (Instant::now(), None);
    let mut pause = Duration::from_millis(10);
    while !done(window) {
        // A search that is getting on has not hung, however busy the machine is.
        let share = window.state().bench.advisor.models.optimizing_progress();
        if share > furthest {
            (start, furthest) = (Instant::now(), share);
        }
        assert!(
            start.elapsed() < Duration::from_secs(patience()),
            "the window never got there; it shows {:?}",
            texts(window)
        );
        std::thread::sleep(pause);
        pause = (pause * 5 / 4).min(LONGEST_PAUSE);
        window.step();
    }
    window.run_steps(2);
}

#[track_caller]
pub fn wait_for_figures(window: &mut Window) {
    wait_until(window, |window| {
        window.state().subject().and_then(|subject| subject.run?.figures(subject.surface)).is_some()
    });
}

#[track_caller]
pub fn wait_for_text(window: &mut Window, text: &str) {
    wait_until(window, |window| window.query_all_by_label_contains(text).next().is_some());
}

pub fn click(window: &mut Window, label: &str) {
    window.get_all_by_label(label).last().unwrap().scroll_to_me();
    window.run_steps(4);
    window.get_all_by_label(label).last().unwrap().click();
    window.run_steps(3);
}

pub fn drag(window: &mut Window, start: egui::Pos2, by: egui::Vec2) {
    window.hover_at(start);
    window.step();
    window.drag_at(start);
    for share in [0.5, 1.0] {
        window.step();
        window.hover_at(start + by * share);
    }
    window.step();
    window.drop_at(start + by);
    window.run_steps(3);
}

pub fn press(window: &mut Window, modifiers: Modifiers, key: Key) {
    window.key_press_modifiers(modifiers, key);
    window.run_steps(3);
}

pub fn fill(window: &mut Window, label: &str, path: &Path) {
    window.get_by_label(label).focus();
    window.step();
    press(window, Modifiers::COMMAND, Key::A);
    window.get_by_label(label).type_text(path.to_str().unwrap());
    window.run_steps(5);
}

pub fn write_sample(folder: &Path, name: &str) -> PathBuf {
    let sample = SAMPLES.iter().find(|sample| sample.file_name == name).unwrap();
    std::fs::write(folder.join(name), sample.bytes).unwrap();
    folder.join(name)
}

#[test]
fn open_add_a_candidate_see_its_heatmap_pick_a_block_and_export() {
    let folder = tempfile::tempdir().unwrap();
    let source = write_sample(folder.path(), "bricks_albedo.png");
    let mut window = window(Vec::new());

    press(&mut window, Modifiers::COMMAND, Key::L);
    fill(&mut window, "Path", &source);
    click(&mut window, "Open");
    wait_until(&mut window, |window| {
        window
            .state()
            .bench
            .documents
            .current()
            .is_some_and(|document| document.origin.path().is_some() && document.loaded().is_some())
    });

    click(&mut window, "Add a candidate");
    click(&mut window, "BC3");
    wait_for_figures(&mut window);
    assert_eq!(window.state().subject().unwrap().format(), Format::BC3);

    click(&mut window, "Heatmap");
    assert_eq!(window.state().view.mode, Mode::Heatmap);
    window.get_by_label("Error measure");

    click(&mut window, "Canvas");
    let block = window.state().picked_block().unwrap();
    assert!(block.x.abs_diff(256) <= 4 && block.y.abs_diff(256) <= 4, "{block:?}");
    wait_for_text(&mut window, &format!("Block {}, {}", block.x / 4, block.y / 4));

    let output = folder.path().join("out.ktx2");
    click(&mut window, "Export…");
    fill(&mut window, "Export to", &output);
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");

    let file = container::open(&output).unwrap();
    assert_eq!(
        (file.container, file.texture.format(), file.texture.color_space()),
        (Container::Ktx2, Format::BC3, ColorSpace::Srgb)
    );
    assert_eq!(file.texture.level_count(), 10);
    window.state().subject().unwrap().with_inspected(|previewed| {
        (0..10).for_each(|level| assert_eq!(file.texture.level(level), previewed.level(level)));
    });
}

#[test]
fn the_view_stays_put_when_the_candidate_mode_channel_or_file_changes() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bricks_albedo.png")]);
    wait_for_figures(&mut window);
    press(&mut window, Modifiers::NONE, Key::N);
    let pane = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(400.0, 400.0));
    let bounds = |window: &Window| window.state().place.viewport.placement(pane, 1.0).bounds();
    let before = bounds(&window);
    assert!(before.width() >= 512.0 * 8.0);
    for key in [
        Key::Num2,
        Key::W,
        Key::X,
        Key::D,
        Key::H,
        Key::M,
        Key::G,
        Key::T,
        Key::CloseBracket,
        Key::F5,
    ] {
        press(&mut window, Modifiers::NONE, key);
        wait_for_figures(&mut window);
        assert_eq!(bounds(&window), before, "{key:?}");
    }
    assert_eq!(
        (
            window.state().bench.documents.current().unwrap().selected,
            window.state().place.surface.level
        ),
        (1, 1)
    );
}

#[test]
fn bad_input_names_the_file_and_leaves_the_rest_open() {
    let folder = tempfile::tempdir().unwrap();
    let broken = folder.path().join("broken.dds");
    std::fs::write(&broken, b"DDS |").unwrap();
    let mut window = window(vec![
        broken,
        folder.path().join("absent.png"),
        write_sample(folder.path(), "ui_sheet.png"),
    ]);
    wait_for_text(&mut window, "Cannot open broken.dds");
    wait_for_text(&mut window, "absent.png: ");
    click(&mut window, "ui_sheet.png");
    wait_for_figures(&mut window);
    assert_eq!(window.state().bench.documents.all().len(), 2);
}

#[test]
fn every_command_runs_with_a_texture_open_and_with_none() {
    let mut window = window(Vec::new());
    wait_for_figures(&mut window);
    let needs_system_dialog = |command: &Command| {
        matches!(
            command,
            Command::Open | Command::OpenFolder | Command::AddFileCandidate | Command::Quit
        )
    };
    for is_empty in [false, true] {
        for command in Command::all()
            .filter(|command| !needs_system_dialog(command) && *command != Command::CloseTexture)
        {
            while is_empty
                && let Some(id) =
                    window.state().bench.documents.current().map(|document| document.id)
            {
                window.state_mut().bench.close(&[id]);
            }
            let was_checked =
                window.state().is_checked(command).filter(|_| window.state().is_enabled(command));
            window.state_mut().commands.push(command);
            window.run_steps(2);
            if was_checked == Some(false) {
                assert_eq!(window.state().is_checked(command), Some(true), "{command:?}");
            }
            window.state_mut().dialog = None;
        }
    }
}

#[test]
fn an_open_cross_becomes_a_cube() {
    let cross = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cases/sky_cross.png");
    let mut window = window(vec![cross.into()]);
    wait_for_figures(&mut window);
    window.get_by_role_and_label(egui::accesskit::Role::Button, "File").click();
    window.run_steps(3);
    click(&mut window, "Make a cube from this panorama, cross or strip");
    wait_for_text(&mut window, "−Y");
    click(&mut window, "−Y");
    wait_for_figures(&mut window);
    assert_eq!(window.state().reference().unwrap().read_all().bytes()[0], [255, 0, 255, 255]);
}

#[test]
fn six_images_become_a_cube_that_exports_as_ankitex_and_reopens_with_each_encoding_a_candidate() {
    let folder = tempfile::tempdir().unwrap();
    for (face, name) in (0..).zip(["px", "nx", "py", "ny", "pz", "nz"]) {
        let pixels = Pixels::from_bytes(16, 16, vec![[face * 40, 90, 30, 255]; 256]);
        let png = container::write_png(&pixels, ColorSpace::Srgb).unwrap();
        std::fs::write(folder.path().join(format!("albedo_{name}.png")), png).unwrap();
    }
    let mut window = window(container::list(folder.path()).unwrap().textures().to_vec());
    wait_for_figures(&mut window);
    window.get_by_role_and_label(egui::accesskit::Role::Button, "File").click();
    window.run_steps(3);
    click(&mut window, "Combine into a cube, array, volume or mips…");
    click(&mut window, "Combine");
    wait_for_text(&mut window, "+Z");
    click(&mut window, "Cube as a cross");
    click(&mut window, "−Y");
    window.state_mut().bench.documents.current_mut().unwrap().add_format(Format::ETC2);
    wait_for_figures(&mut window);
    assert_eq!(window.state().reference().unwrap().read_all().bytes()[0], [120, 90, 30, 255]);

    let output = folder.path().join("sky.ankitex");
    click(&mut window, "Export…");
    fill(&mut window, "Export to", &output);
    click(&mut window, "The original, as RAW");
    click(&mut window, "BC1");
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");

    window.state_mut().open(vec![output]);
    wait_for_text(&mut window, "Candidate 2: ETC2 in file");
    window.get_by_label("Candidate 1: BC1 in file");
    let reference = window.state().reference().unwrap();
    assert_eq!((reference.format(), reference.reference.texture.shape().faces), (Format::RGB8, 6));
    wait_until(&mut window, |window| {
        window
            .state()
            .subject()
            .unwrap()
            .run
            .unwrap()
            .figures(Scope::Whole)
            .is_some_and(|figures| figures.max_error < 8.0)
    });
}

#[test]
fn an_odd_size_is_padded_for_basis_and_shown_on_every_device() {
    let folder = tempfile::tempdir().unwrap();
    let source = write_gradient(&folder.path().join("wall_albedo.png"), 30, 30);
    let mut window = window(vec![source]);
    wait_for_figures(&mut window);
    let document = window.state_mut().bench.documents.current_mut().unwrap();
    document.candidates.clear();
    document.add_format(Format::ETC1S);
    wait_for_text(&mut window, "cannot be 30×30");
    click(&mut window, "Pad");
    wait_for_text(&mut window, "to download");
    click(&mut window, "Show on every device");
    assert_eq!(window.state().view.mode, Mode::Grid);

    let formats = |window: &Window| -> Option<Vec<Format>> {
        let document = window.state().bench.documents.current()?;
        (1..8).map(|index| Some(document.run(index)?.unwrap().texture().format())).collect()
    };
    wait_until(&mut window, |window| formats(window).is_some());
    let formats = formats(&window).unwrap();
    assert_eq!((formats[0], formats[1], formats[3]), (Format::BC7, Format::BC1, Format::ETC1));

    window.state_mut().commands.push(Command::ApiNames);
    window.state_mut().bench.documents.current_mut().unwrap().selected = 1;
    wait_for_text(&mut window, "Copy VK_FORMAT_BC7_SRGB_BLOCK");
}

#[test]
fn undo_and_redo_take_back_candidates_and_settings_by_keyboard_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 16, 16)]);
    wait_for_figures(&mut window);
    let state = |window: &Window| {
        let document = window.state().bench.documents.current().unwrap();
        (
            document
                .candidates
                .iter()
                .map(|candidate| candidate.label())
                .collect::<Vec<_>>()
                .join(","),
            document.settings.input.role,
        )
    };
    assert!(!window.state().bench.can_step(true));
    let mut states = vec![state(&window)];
    for words in ["add bc3", "quality best", "role mask", "remove candidate"] {
        press(&mut window, Modifiers::COMMAND, Key::K);
        fill(&mut window, "Command", Path::new(words));
        press(&mut window, Modifiers::NONE, Key::Enter);
        wait_for_figures(&mut window);
        states.push(state(&window));
    }
    assert_eq!(states[3], ("BC1,BC7,BC3 best".to_owned(), Some(crate::prepare::Role::Mask)));
    for expected in states[..4].iter().rev() {
        press(&mut window, Modifiers::COMMAND, Key::Z);
        assert_eq!(&state(&window), expected);
    }
    for expected in &states[1..] {
        press(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        assert_eq!(&state(&window), expected);
    }
}

#[test]
fn the_layout_and_theme_come_back_at_the_next_launch() {
    let folder = tempfile::tempdir().unwrap();
    let (source, settings) =
        (write_gradient(&folder.path().join("a.png"), 8, 8), folder.path().join("settings.toml"));
    let launch = || {
        Harness::builder().with_size([1280.0, 720.0]).build_eframe(|creation| {
            App::new(&creation.egui_ctx, vec![source.clone()], Some(settings.clone())).unwrap()
        })
    };
    let mut first = launch();
    wait_for_figures(&mut first);
    press(&mut first, Modifiers::NONE, Key::Z);
    first.state_mut().commands.push(Command::ToggleTheme);
    first.run_steps(3);
    let kept = first.state().preferences.clone();
    drop(first);
    wait_until(&mut window(Vec::new()), |_| {
        crate::workbench::Preferences::load(&settings).unwrap() == kept
    });
    assert!(kept.light_theme && !kept.layout.strip && kept.layout.window == [1280, 720]);
    assert_eq!(launch().state().preferences, kept);
}

#[test]
fn a_target_finds_a_lambda_and_the_lab_and_the_map_show_where_the_bytes_go() {
    let folder = tempfile::tempdir().unwrap();
    let source = write_sample(folder.path(), "bricks_albedo.png");
    image::open(&source).unwrap().crop_imm(100, 80, 64, 64).save(&source).unwrap();
    let mut window = window(vec![source]);
    wait_for_text(&mut window, "Candidate 2: BC7");
    click(&mut window, "Candidate 2: BC7");
    let download =
        |window: &Window| Some(window.state().subject()?.run?.summary()?.download?.bytes);
    wait_until(&mut window, |window| download(window).is_some());
    let plain = download(&window).unwrap();

    click(&mut window, "Kind of target");
    window
        .get_all_by_label("Download")
        .find(|it| it.accesskit_node().role() != egui::accesskit::Role::Label)
        .unwrap()
        .click();
    wait_for_text(&mut window, "Candidate 2: BC7 for");
    wait_until(&mut window, |window| download(window).is_some());
    assert!(download(&window).unwrap() < plain && window.state().view.plots_download);

    window.state_mut().view.set_mode(Mode::Blocks);
    window.state_mut().view.block_map = crate::view::BlockMap::Download;
    wait_for_text(&mut window, "14–16: ");
    window.state_mut().commands.push(Command::ToggleLab);
    wait_for_text(&mut window, "of 16 bytes");
}
