//! Advice and recipes, driven through the real window.

use eframe::egui::{Key, Modifiers};

use crate::advise::Platform;
use crate::container;
use crate::gui::state::Mode;
use crate::gui::tests::{click, fill, press, wait_for_figures, wait_for_text, wait_until, window};
use crate::texture::Format;
use crate::workbench::tests::write_gradient;

#[test]
fn advise_change_a_pick_save_reopen_and_export() {
    let folder = tempfile::tempdir().unwrap();
    write_gradient(&folder.path().join("wall_albedo.png"), 32, 32);
    write_gradient(&folder.path().join("floor_albedo.png"), 16, 16);
    std::fs::write(folder.path().join("broken.png"), "no").unwrap();
    let recipe = folder.path().join("textures.toml");

    let mut first = window(vec![folder.path().to_owned()]);
    wait_for_text(&mut first, "Advise all");
    click(&mut first, "Advise all");
    wait_for_text(&mut first, "on the GPU");
    wait_for_text(&mut first, "1 failed");
    click(&mut first, "Pick for wall_albedo.png");
    click(&mut first, "BC1");
    assert!(first.state().bench.has_unsaved_choices());
    click(&mut first, "Save recipe");
    fill(&mut first, "Path", &recipe);
    click(&mut first, "Save");
    wait_for_text(&mut first, "Saved");
    assert!(!first.state().bench.has_unsaved_choices());

    let mut second = window(vec![recipe]);
    wait_for_text(&mut second, "Pick for wall_albedo.png");
    let wall = second
        .state()
        .bench
        .documents()
        .iter()
        .find(|document| document.name() == "wall_albedo.png");
    assert_eq!(wall.unwrap().own_pick(Platform::Desktop).unwrap().settings.format, Format::BC1);
    assert!(!second.state().bench.has_unsaved_choices());
    click(&mut second, "Export all that the recipe names");
    wait_for_text(&mut second, "Exported 2");
    let built = container::textures_in_folder(&folder.path().join("build")).unwrap();
    let wall = container::open(
        built.iter().find(|path| path.to_string_lossy().contains("wall_albedo")).unwrap(),
    )
    .unwrap();
    assert_eq!(
        (wall.texture.format(), wall.texture.width(), wall.texture.level_count()),
        (Format::BC1, 32, 6)
    );
}

#[test]
fn advice_for_one_texture_fills_the_grid_and_quitting_asks_about_the_choice() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 32, 32)]);
    wait_for_figures(&mut window);
    window.state_mut().bench.project.platform = Platform::Mobile;
    press(&mut window, Modifiers::NONE, Key::V);
    wait_for_text(&mut window, "Pick: ASTC");
    let document = window.state().bench.current().unwrap();
    assert_eq!(window.state().view.mode, Mode::Grid);
    assert!(document.candidates.iter().all(|candidate| candidate.label().starts_with("ASTC")));
    assert!(document.candidates.iter().any(|candidate| candidate.label().ends_with("half size")));

    let storage = document.candidates[document.selected].plan.storage();
    window.state_mut().bench.current_mut().unwrap().set_own_pick(Platform::Mobile, storage);
    let viewport = window.input_mut().viewports.entry(eframe::egui::ViewportId::ROOT).or_default();
    viewport.events.push(eframe::egui::ViewportEvent::Close);
    wait_until(&mut window, |window| window.state().dialog.is_some());
    wait_for_text(&mut window, "not saved");
}

#[test]
fn the_lit_view_gathers_the_material_and_its_light_follows_the_pointer() {
    let mut window = window(Vec::new());
    wait_for_figures(&mut window);
    press(&mut window, Modifiers::NONE, Key::I);
    wait_for_text(&mut window, "Normal candidate");
    let bench = &window.state().bench;
    let names: Vec<_> =
        bench.material().iter().map(|(id, _)| bench.document(*id).unwrap().name()).collect();
    assert_eq!(
        names,
        ["albedo", "normal", "orm", "orm", "orm"].map(|map| format!("bricks_{map}.png"))
    );
    let before = window.state().lit.light;
    click(&mut window, "Lit material");
    assert_ne!(window.state().lit.light, before);
}
