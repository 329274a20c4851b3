//! Finding and selecting textures, driven through the real window.

use std::path::Path;

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::choose::Platform;
use crate::gui::tests::{
    Window, click, drawn_texts, fill, press, wait_for_text, wait_until, window,
};
use crate::prepare::Role;
use crate::texture::Format;
use crate::workbench::tests::write_gradient;

fn name(material: &str, map: &str) -> String {
    format!("OldBiplane_Materials_{material}Mat_{map}.png")
}

fn open_asset(folder: &Path) -> Window {
    for material in ["CanvasParts", "CopperWire"] {
        for map in ["BaseColor", "Height", "OcclusionRoughMetal"] {
            write_gradient(&folder.join(name(material, map)), 8, 8);
        }
    }
    let mut window = window(vec![folder.to_owned()]);
    wait_for_text(&mut window, &format!("Role of {}", name("CopperWire", "OcclusionRoughMetal")));
    window
}

fn roles(window: &Window) -> Vec<Option<Role>> {
    window.state().bench.documents.all().iter().map(|it| it.settings.input.role).collect()
}

#[test]
fn the_list_groups_by_material_and_shows_what_differs() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_asset(folder.path());
    press(&mut window, Modifiers::NONE, Key::J);
    let count = |window: &Window, part: &str| {
        drawn_texts(window).iter().filter(|it| it.contains(part)).count()
    };
    assert_eq!(["CanvasParts", "CopperWire", "Height.png"].map(|it| count(&window, it)), [1, 1, 2]);
    window.get_all_by_label_contains("Fold ").next().unwrap().click();
    window.run_steps(3);
    assert_eq!(count(&window, "Height.png"), 1);
    fill(&mut window, "Filter", Path::new("COPPER base"));
    assert_eq!(
        ["CanvasParts", "BaseColor.png", "Height.png"].map(|it| count(&window, it)),
        [0, 1, 0]
    );
}

#[test]
fn textures_of_no_material_come_after_the_materials() {
    let folder = tempfile::tempdir().unwrap();
    write_gradient(&folder.path().join("Logo.png"), 8, 8);
    let window = open_asset(folder.path());
    let groups = window.state().bench.catalog().groups.iter();
    assert_eq!(Vec::from_iter(groups.map(|it| it.members.len())), [3, 3, 1]);
}

#[test]
fn a_role_or_a_format_goes_to_all_that_are_selected_and_is_one_step_to_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_asset(folder.path());
    click(&mut window, &format!("Select {}", name("CanvasParts", "OcclusionRoughMetal")));
    window.get_by_label(&name("CopperWire", "Height")).click_modifiers(Modifiers::SHIFT);
    wait_for_text(&mut window, "3 selected");
    click(&mut window, &format!("Role of {}", name("CopperWire", "BaseColor")));
    click(&mut window, Role::Ui.label());
    let ui = Some(Role::Ui);
    assert_eq!(roles(&window), [None, None, ui, ui, ui, None]);
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!(roles(&window), [None; 6]);

    // What the filter hides is no longer selected.
    fill(&mut window, "Filter", Path::new("copper"));
    click(&mut window, "Format of the selected");
    click(&mut window, "BC3");
    let documents = window.state().bench.documents.all().iter();
    let picks: Vec<_> = documents
        .map(|it| Some(it.settings.own_pick(Platform::Desktop)?.settings.format))
        .collect();
    assert_eq!(picks, [None, None, None, Some(Format::BC3), Some(Format::BC3), None]);
}

#[test]
fn only_rows_in_sight_are_read_until_the_order_needs_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    for index in 0..60 {
        write_gradient(&folder.path().join(format!("tile{index:02}.png")), 70 - index, 4);
    }
    let mut window = window(vec![folder.path().to_owned()]);
    let read = |window: &Window| {
        window.state().bench.documents.all().iter().filter(|it| it.facts().is_some()).count()
    };
    wait_for_text(&mut window, "Role of tile12.png");
    (0..50).for_each(|_| window.step());
    assert!(read(&window) < 20, "{}", read(&window));
    click(&mut window, "Sort by Texels");
    wait_until(&mut window, |window| read(window) == 60);
    assert!(
        window.get_by_label("tile59.png").rect().top()
            < window.get_by_label("tile58.png").rect().top()
    );
}

#[test]
fn the_totals_give_what_the_built_files_weigh_in_a_package() {
    let folder = tempfile::tempdir().unwrap();
    let sources =
        ["a_albedo.png", "b_height.png"].map(|it| write_gradient(&folder.path().join(it), 64, 32));
    let mut window = window(vec![folder.path().to_owned()]);
    wait_for_text(&mut window, "Advise all");
    click(&mut window, "Advise all");
    wait_for_text(&mut window, "to download");
    let picks =
        std::sync::Arc::clone(window.state().bench.advisor.picks(Platform::Desktop).unwrap());
    click(&mut window, "Export all that the recipe names");
    click(&mut window, "Save");
    wait_for_text(&mut window, "Exported 2");
    let built = crate::container::list(&folder.path().join("build")).unwrap().textures().to_vec();
    let packed =
        |path| zstd::bulk::compress(&std::fs::read(path).unwrap(), 19).unwrap().len() as u64;
    assert_eq!(picks.download_bytes, built.iter().map(packed).sum::<u64>());
    assert_eq!(
        picks.source_bytes,
        sources.iter().map(|it| it.metadata().unwrap().len()).sum::<u64>()
    );
}
