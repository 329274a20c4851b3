//! Advice and recipes, driven through the real window.

use eframe::egui::{Key, Modifiers};

use crate::advise::Platform;
use crate::container::{self, Container};
use crate::gui::state::Mode;
use crate::gui::tests::{click, fill, press, wait_for_figures, wait_for_text, wait_until, window};
use crate::texture::Format;
use crate::workbench::tests::write_gradient;
use crate::workbench::{Export, Product};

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
    assert_eq!(
        wall.unwrap().settings.own_pick(Platform::Desktop).unwrap().settings.format,
        Format::BC1
    );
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
    assert!(document.candidates.iter().any(|candidate| candidate.label().ends_with("at ½")));

    let variant = document.candidates[document.selected].plan.variant();
    window
        .state_mut()
        .bench
        .current_mut()
        .unwrap()
        .settings
        .set_own_pick(Platform::Mobile, variant);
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

#[test]
fn two_questions_about_replacing_files_are_both_answered() {
    let folder = tempfile::tempdir().unwrap();
    let [source, first, second] =
        ["a.png", "b.png", "c.png"].map(|name| write_gradient(&folder.path().join(name), 8, 8));
    let mut window = window(vec![source]);
    wait_for_figures(&mut window);
    for path in [&first, &second] {
        std::fs::write(path, "old").unwrap();
        let (subject, product) =
            (window.state().subject().unwrap(), Product::Image(Container::Png));
        window.state_mut().bench.export(Export {
            subject,
            product,
            path: path.clone(),
            overwrite: false,
        });
    }
    wait_until(&mut window, |window| window.state().bench.exports_pending() == 0);
    for _ in 0..2 {
        wait_for_text(&mut window, "Replace the existing file?");
        click(&mut window, "Replace");
    }
    wait_until(&mut window, |_| {
        container::open(&first).is_ok() && container::open(&second).is_ok()
    });
}

#[test]
fn the_settings_stay_where_they_are_while_a_candidate_is_measured() {
    use egui_kittest::kittest::Queryable;
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 64, 64)]);
    wait_for_text(&mut window, "Colour shift");
    let before = window.get_by_label("Best").rect();
    window.get_by_label("Best").click();
    wait_until(&mut window, |window| {
        assert_eq!(window.get_by_label("Best").rect(), before);
        let has = |text| window.query_all_by_label_contains(text).next().is_some();
        has("Ship BC1 best") && has("Colour shift")
    });
}

#[test]
fn a_download_budget_is_met_with_rdo() {
    let folder = tempfile::tempdir().unwrap();
    let sample = crate::gui::tests::write_sample(folder.path(), "bricks_albedo.png");
    image::open(&sample).unwrap().crop_imm(100, 80, 64, 64).save(&sample).unwrap();
    let mut window = window(vec![folder.path().to_owned()]);
    wait_for_figures(&mut window);
    press(&mut window, Modifiers::NONE, Key::J);
    fill(&mut window, "Download budget", "5000".as_ref());
    click(&mut window, "Advise all");
    wait_for_text(&mut window, "to download, from");
    let picks = window.state().bench.picks(Platform::Desktop).unwrap().clone();
    let (trial, _) = picks.by_document.values().next().unwrap();
    assert!(picks.fits && (4000..=5000).contains(&picks.download_bytes), "{trial:?}");
    assert!(trial.variant.settings.rdo_hundredths > 0, "{trial:?}");
}
