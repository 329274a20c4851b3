//! Judging by eye, showing someone, and carrying on tomorrow.

use std::fs;
use std::path::Path;

use eframe::egui::{Key, Modifiers, ViewportCommand};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::app::App;
use super::command::Command;
use super::dialogs::Dialog;
use super::state::Mode;
use super::tests::{Window, click, fill, press, wait_for_text, wait_until, window, write_sample};
use crate::container;
use crate::prepare::Role;
use crate::texture::{Format, Rect};
use crate::view::ChannelView;
use crate::workbench::Plan;
use crate::workbench::tests::write_gradient;

pub fn wait_for_trials(window: &mut Window) {
    wait_until(window, |window| {
        window.state().bench.documents.current().is_some_and(|it| {
            !it.candidates.is_empty()
                && (0..it.candidates.len()).all(|index| it.trial(index).is_some())
        })
    });
}

pub fn run(window: &mut Window, command: Command) {
    window.state_mut().commands.push(command);
    window.run_steps(5);
}

fn names(window: &Window) -> Vec<String> {
    window.state().bench.documents.all().iter().map(|it| it.name()).collect()
}

#[test]
fn a_verdict_leads_to_its_spot_and_a_file_gets_one_too() {
    let folder = tempfile::tempdir().unwrap();
    let source = write_sample(folder.path(), "bc1_weak_spots.png");
    let mut window = window(vec![source.clone()]);
    wait_for_trials(&mut window);
    window.get_by_label_contains("An eighth of the memory. ").click();
    window.run_steps(3);
    assert_eq!(window.state().subject().unwrap().format(), Format::BC1);
    assert!(
        !window.state().place.viewport.is_fitted() && !window.state().place.is_pick_automatic()
    );

    window.state_mut().bench.documents.edit_current(|it| it.add_candidate(Plan::File(source)));
    // It has three channels where a GPU holds four.
    wait_for_text(&mut window, "75% of the memory. Looks the same.");
    wait_for_text(&mut window, "✓ SSIMULACRA2");
}

#[test]
fn a_blind_test_ends_in_a_score() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bc1_weak_spots.png")]);
    wait_for_trials(&mut window);
    run(&mut window, Command::BlindTest);
    click(&mut window, "Start");
    for round in 1..=10 {
        window.get_by_label(&format!("Round {round} of 10"));
        press(&mut window, Modifiers::NONE, Key::ArrowLeft);
    }
    window.get_by_label_contains("of 10 right. Guessing does as well");
}

#[test]
fn a_shared_page_has_every_candidate_and_an_export_is_no_source() {
    let folder = tempfile::tempdir().unwrap();
    let root = dunce::canonicalize(folder.path()).unwrap();
    let source = write_sample(&root, "bc1_weak_spots.png");
    let mut window = window(vec![source.clone()]);
    wait_for_trials(&mut window);
    run(&mut window, Command::TogglePin);
    run(&mut window, Command::Share);
    fill(&mut window, "Note", Path::new("<b>mine"));
    click(&mut window, "Save the page");
    wait_for_text(&mut window, "Exported");
    let page = fs::read_to_string(root.join("bc1_weak_spots.html")).unwrap();
    let count = window.state().bench.documents.current().unwrap().candidates.len();
    assert_eq!(page.matches("<img ").count(), count + 1);
    for part in ["&lt;b&gt;mine", "Pin A", "(the choice)", "An eighth of the memory."] {
        assert!(page.contains(part), "{part}");
    }

    run(&mut window, Command::Export);
    fill(&mut window, "Export to", &root.join("out.ktx2"));
    click(&mut window, "Export");
    wait_for_text(&mut window, "out.ktx2 (");
    assert_eq!(container::list(&root).unwrap().sources, [source]);
}

#[test]
fn the_palette_knows_a_format_by_its_old_name_and_samples_make_way() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ramp.png");
    write_gradient(&path, 16, 16);
    let mut window = window(Vec::new());
    window.state_mut().open(vec![path]);
    wait_until(&mut window, |window| names(window) == ["ramp.png"]);
    wait_for_trials(&mut window);
    run(&mut window, Command::Palette);
    fill(&mut window, "Command", Path::new("dxt5"));
    press(&mut window, Modifiers::NONE, Key::Enter);
    wait_until(&mut window, |window| {
        window.state().subject().is_some_and(|it| it.format() == Format::BC3)
    });
}

#[test]
fn saving_the_recipe_on_the_way_out_goes_on_to_quit() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("ramp.png"), 16, 16)]);
    wait_for_trials(&mut window);
    window.state_mut().bench.documents.edit_current(|it| it.set_role(Some(Role::Ui)));
    wait_until(&mut window, |window| window.state().bench.project.has_unsaved_choices());
    window.state_mut().dialog = Some(Dialog::Quit);
    window.run_steps(3);
    click(&mut window, "Save the recipe");
    window.get_by_label("Save").click();
    wait_until(&mut window, |window| {
        let mut viewports = window.output().viewport_output.values();
        viewports.any(|it| it.commands.contains(&ViewportCommand::Close))
    });
    assert!(folder.path().join("textures.toml").is_file());
}

#[test]
fn a_session_comes_back_whole_from_its_first_version_and_from_what_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let root = dunce::canonicalize(folder.path()).unwrap();
    let normal = write_sample(&root, "bricks_normal.png");
    write_sample(&root, "bricks_albedo.png");
    let quoted = serde_json::to_string(&root).unwrap();
    let fixture = include_str!("../../tests/fixtures/session-v1.json");
    fs::write(root.join("session.json"), fixture.replace("FOLDER", quoted.trim_matches('"')))
        .unwrap();
    for _ in 0..2 {
        let settings = Some(root.join("settings.toml"));
        let mut window = Harness::builder()
            .with_size([1280.0, 720.0])
            .build_eframe(|creation| App::new(&creation.egui_ctx, Vec::new(), settings).unwrap());
        wait_until(&mut window, |window| window.state().reference().is_some());
        assert_eq!(names(&window), ["bricks_normal.png", "bricks_albedo.png"]);
        let app = window.state();
        let document = app.bench.documents.current().unwrap();
        let labels: Vec<_> = document.candidates.iter().map(|it| it.label()).collect();
        assert_eq!(labels, ["BC3", "BC1 at ½", "bricks_normal.png"]);
        assert_eq!(
            (document.selected, &document.candidates[2].plan),
            (1, &Plan::File(normal.clone()))
        );
        assert_eq!((app.view.mode, app.view.look.channels), (Mode::Wipe, ChannelView::Green));
        assert_eq!(app.pins()[0].block, Rect::new(40, 80, 4, 4));
        assert_eq!((app.place.surface.level, app.place.pick), (1, Some([8, 12])));
        assert_eq!(app.place.viewport.position(), Some(([0.25, 0.75], 6.0)));
        app.save_session();
    }
}
