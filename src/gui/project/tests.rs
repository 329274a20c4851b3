//! Advice and recipes, driven through the real window.

use eframe::egui::{Key, Modifiers};

use crate::choose::Platform;
use crate::container::{self, Container};
use crate::gui::state::Mode;
use crate::gui::tests::{
    Window, click, fill, press, wait_for_figures, wait_for_text, wait_until, window,
};
use crate::prepare::Role;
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
    assert!(first.state().bench.project.has_unsaved_choices());
    click(&mut first, "Save recipe");
    fill(&mut first, "Path", &recipe);
    click(&mut first, "Save");
    wait_for_text(&mut first, "Saved");
    assert!(!first.state().bench.project.has_unsaved_choices());

    let mut second = window(vec![recipe]);
    wait_for_text(&mut second, "Pick for wall_albedo.png");
    let wall = second
        .state()
        .bench
        .documents
        .all()
        .iter()
        .find(|document| document.name() == "wall_albedo.png");
    assert_eq!(
        wall.unwrap().settings.own_pick(Platform::Desktop).unwrap().settings.format,
        Format::BC1
    );
    assert!(!second.state().bench.project.has_unsaved_choices());
    click(&mut second, "Export all that the recipe names");
    wait_for_text(&mut second, "Exported 2");
    let built = container::list(&folder.path().join("build")).unwrap().textures().to_vec();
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
    let document = window.state().bench.documents.current().unwrap();
    assert_eq!(window.state().view.mode, Mode::Grid);
    let is_for_phones = |label: String| label.starts_with("ASTC") || label == "RGBA8";
    assert!(document.candidates.iter().all(|candidate| is_for_phones(candidate.label())));
    assert!(document.candidates.iter().any(|candidate| candidate.label().ends_with("at ½")));

    let variant = document.candidates[document.selected].plan.variant();
    window
        .state_mut()
        .bench
        .documents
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
    click(&mut window, "Maps");
    wait_for_text(&mut window, "Normal candidate");
    click(&mut window, "Maps");
    let bench = &window.state().bench;
    let names: Vec<_> = bench
        .material()
        .feeds
        .iter()
        .map(|(id, _)| bench.documents.get(*id).unwrap().name())
        .collect();
    assert_eq!(
        names,
        ["albedo", "normal", "orm", "orm", "orm"].map(|map| format!("bricks_{map}.png"))
    );
    let before = window.state().stage.light;
    let lamp = egui_kittest::kittest::Queryable::get_by_label(&window, "Light").rect().center();
    crate::gui::tests::drag(&mut window, lamp, eframe::egui::vec2(60.0, 20.0));
    assert!(window.state().stage.light.x > before.x);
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
        window.state_mut().bench.tasks.export(Export {
            subject,
            product,
            path: path.clone(),
            overwrite: false,
        });
    }
    wait_until(&mut window, |window| window.state().bench.tasks.exports_pending() == 0);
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
    window.get_by_label("Best").scroll_to_me();
    window.run_steps(8);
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
    window.state_mut().bench.project.goals.thresholds.set(Role::Albedo, 35.0);
    press(&mut window, Modifiers::NONE, Key::J);
    fill(&mut window, "Download budget", "5000".as_ref());
    click(&mut window, "Advise all");
    wait_for_text(&mut window, "to download, from");
    let picks = window.state().bench.advisor.picks(Platform::Desktop).unwrap().clone();
    let (trial, _) = picks.by_document.values().next().unwrap();
    assert!(picks.fits && (4000..=5000).contains(&picks.download_bytes), "{trial:?}");
    assert!(trial.variant.settings.rdo_hundredths > 0, "{trial:?}");
}

const STORED: &str = "version = 3\n# Ours.\n[[texture]]\nsource = 'wall_normal.png'\n\
    invert_green = true\n[[texture.output]]\nplatform = 'mobile'\nformat = 'etc2'\n";

#[test]
fn a_folder_opens_with_its_recipe_and_saving_keeps_what_it_held() {
    let folder = tempfile::tempdir().unwrap();
    write_gradient(&folder.path().join("wall_normal.png"), 16, 16);
    write_gradient(&folder.path().join("new_albedo.png"), 16, 16);
    let recipe = folder.path().join("textures.toml");
    std::fs::write(&recipe, STORED).unwrap();

    let mut window = window(vec![folder.path().to_owned()]);
    wait_for_text(&mut window, "Advise all");
    assert!(window.state().bench.documents.all()[0].settings.input.options.invert_green);
    click(&mut window, "Advise all");
    wait_until(&mut window, |window| {
        let picks = window.state().bench.advisor.picks(Platform::Desktop);
        picks.is_some_and(|picks| picks.by_document.len() == 2)
    });
    press(&mut window, Modifiers::COMMAND, Key::S);
    wait_for_text(&mut window, "Saved");
    let text = std::fs::read_to_string(recipe).unwrap();
    for kept in ["# Ours.", "invert_green = true", "format = 'etc2'", "new_albedo.png"] {
        assert!(text.contains(kept), "no {kept} in {text}");
    }
    assert_eq!(text.matches("[[texture.output]]").count(), 3, "{text}");
}

#[test]
fn saving_onto_another_recipe_adds_to_it_and_onto_any_other_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    write_gradient(&folder.path().join("wall_normal.png"), 16, 16);
    let [recipe, cargo] = ["other.toml", "Cargo.toml"].map(|name| folder.path().join(name));
    std::fs::write(&recipe, STORED).unwrap();
    std::fs::write(&cargo, "[package]").unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("new_albedo.png"), 16, 16)]);
    wait_for_figures(&mut window);
    let save_as = |window: &mut Window, path| {
        press(window, Modifiers::COMMAND, Key::S);
        fill(window, "Path", path);
        click(window, "Save");
    };
    save_as(&mut window, &cargo);
    wait_for_text(&mut window, "left as it is");
    assert_eq!(std::fs::read_to_string(&cargo).unwrap(), "[package]");

    save_as(&mut window, &recipe);
    wait_for_text(&mut window, "Add to this recipe?");
    click(&mut window, "Add");
    wait_for_text(&mut window, "Saved");
    let text = std::fs::read_to_string(&recipe).unwrap();
    assert!(text.starts_with(STORED) && text.contains("new_albedo.png"), "{text}");
    assert_eq!(window.state().bench.documents.all().len(), 2);
}
