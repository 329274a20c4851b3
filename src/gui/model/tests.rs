use std::path::Path;

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, ViewportEvent, ViewportId, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::choose::Platform;
use crate::gui::command::Command;
use crate::gui::tests::{
    Window, click, drawn_texts, fill, press, wait_for_text, wait_until, window, write_sample,
};
use crate::model::Model;
use crate::pipeline::Variant;
use crate::prepare::Role;
use crate::samples::{MODEL, SAMPLES};
use crate::texture::Format;

fn write_model(folder: &Path) -> std::path::PathBuf {
    SAMPLES.iter().for_each(|sample| drop(write_sample(folder, sample.file_name)));
    std::fs::write(folder.join(MODEL.file_name), MODEL.bytes).unwrap();
    folder.join(MODEL.file_name)
}

#[track_caller]
fn wait_for_drawn(window: &mut Window, text: &str) {
    wait_until(window, |window| drawn_texts(window).iter().any(|it| it.contains(text)));
}

fn sample_window() -> Window {
    let mut window = window(Vec::new());
    window.state_mut().bench.project.goals.pixels = Some(96);
    window.state_mut().commands.push(Command::OpenSampleModel);
    wait_for_drawn(&mut window, "Picks");
    window
}

fn drag(window: &mut Window, from: Pos2, to: Pos2) {
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    for event in
        [Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)]
    {
        window.event(event);
        window.step();
    }
    window.run_steps(2);
}

fn current_name(window: &Window) -> String {
    window.state().bench.documents.current().unwrap().name()
}

#[test]
fn opening_a_folder_names_the_model_in_it() {
    let folder = tempfile::tempdir().unwrap();
    write_model(folder.path());
    let mut window = window(vec![folder.path().to_owned()]);
    wait_for_drawn(&mut window, "Open planter.gltf to judge its maps");
}

#[test]
fn a_model_opens_as_its_maps_and_a_click_goes_to_the_texel() {
    let mut window = sample_window();
    let maps = window
        .state()
        .bench
        .documents
        .all()
        .iter()
        .filter_map(|it| Some((it.name(), it.origin.map()?.map().role)));
    let expected = [
        ("bricks_albedo.png", Role::Albedo),
        ("bricks_orm.png", Role::Packed),
        ("bricks_normal.png", Role::Normal),
        ("foliage_cutout.png", Role::Cutout),
    ];
    assert_eq!(Vec::from_iter(maps), expected.map(|(name, role)| (name.to_owned(), role)));
    wait_for_text(&mut window, "From the model");
    let groups = window.state().bench.catalog().groups.iter();
    let materials = groups.filter_map(|it| Some((it.title.as_deref()?, it.members.len())));
    assert_eq!(Vec::from_iter(materials), [("Bricks", 3), ("Leaves", 1)]);
    window.get_by_label("Select Bricks");
    // The samples make way, even the one that shares its name with a map of the model.
    assert_eq!(window.query_all_by_label("Select Samples").count(), 0);

    click(&mut window, "Toggle");
    click(&mut window, "Map on show");
    click(&mut window, "Normals");
    wait_for_drawn(&mut window, "FLIP 0.");
    let area = window.get_by_label("Model view").rect();
    let wall = area.center() + vec2(0.0, 0.22 * area.height());
    drag(&mut window, wall, wall);
    assert_eq!(current_name(&window), "bricks_normal.png");
    // The outside of the wall has the lower half of the image.
    wait_until(&mut window, |window| window.state().picked_block().is_some());
    assert!(window.state().picked_block().unwrap().y > 256);

    let before = window.state().model.orbit.camera();
    drag(&mut window, wall, wall + vec2(80.0, 0.0));
    assert!(window.state().model.orbit.camera().turn < before.turn - 0.3);

    press(&mut window, Modifiers::NONE, Key::O);
    let lines = |window: &Window| window.output().shapes.len();
    wait_for_text(&mut window, "75% of the texels");
    let bare = lines(&window);
    click(&mut window, "UV layout");
    // Repeats fall on one another, which leaves three rings of eight quads. Each adds a side and a diagonal.
    wait_until(&mut window, |window| lines(window) > bare + 3 * 8 * 2);
}

#[test]
fn optimising_is_one_step_and_exports_what_the_command_line_writes() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (write_model(folder.path()), folder.path().join("window.glb"));
    let mut window = window(vec![input.clone()]);
    window.state_mut().bench.project.goals.pixels = Some(96);
    wait_for_drawn(&mut window, "Picks");
    click(&mut window, "Optimise…");
    fill(&mut window, "Download budget", Path::new("12 KiB"));
    click(&mut window, "Optimise");
    wait_for_text(&mut window, "difference to the picture");
    let is_optimised = |window: &Window| {
        let documents = window.state().bench.documents.all().iter();
        Vec::from_iter(documents.map(|it| {
            let selected = it.candidates.get(it.selected).and_then(|it| it.plan.variant());
            selected.is_some() && selected == it.settings.pick(Platform::Web)
        }))
    };
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!(is_optimised(&window), [false; 4]);
    press(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(is_optimised(&window), [true; 4]);

    std::fs::write(&output, "earlier").unwrap();
    click(&mut window, "Export the model…");
    fill(&mut window, "Export to", &output);
    click(&mut window, "Write a report beside it");
    wait_for_text(&mut window, "in all. All else is kept.");
    click(&mut window, "Export");
    wait_for_text(&mut window, "Replace the existing file?");
    click(&mut window, "Replace");
    wait_for_text(&mut window, "Exported");
    assert!(folder.path().join("window.html").exists());

    let other = folder.path().join("command.glb");
    let arguments =
        ["texlens", "optimize", "--download", "12KiB", "--pixels", "96"].map(Into::into);
    let arguments =
        arguments.into_iter().chain([input.into_os_string(), "-o".into(), other.clone().into()]);
    assert_eq!(crate::cli::run(arguments, &mut Vec::new(), &mut Vec::new()), 0);
    assert!(std::fs::read(output).unwrap() == std::fs::read(other).unwrap());
}

fn web_picks(window: &Window) -> Vec<Option<Variant>> {
    let documents = window.state().bench.documents.all().iter();
    documents.map(|document| document.settings.pick(Platform::Web)).collect()
}

#[test]
fn picks_outlast_a_closed_map_and_a_changed_file_and_quitting_asks_until_they_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (model, recipe) = (write_model(folder.path()), folder.path().join("textures.toml"));
    let mut first = window(vec![model.clone()]);
    first.state_mut().bench.project.goals.pixels = Some(96);
    wait_for_drawn(&mut first, "Picks");
    click(&mut first, "Optimise…");
    click(&mut first, "Optimise");
    wait_for_text(&mut first, "difference to the picture");
    let picks = web_picks(&first);
    assert!(picks.len() == 4 && picks.iter().all(Option::is_some), "{picks:?}");

    let closed = first.state().bench.documents.all()[1].id;
    first.state_mut().bench.close(&[closed]);
    crate::workbench::tests::write_gradient(&folder.path().join("bricks_albedo.png"), 32, 32);
    press(&mut first, Modifiers::NONE, Key::F5);
    wait_until(&mut first, |window| {
        let loaded = window.state().bench.documents.current().and_then(|it| it.loaded());
        loaded.is_some_and(|it| it.reference.texture.width() == 32)
    });
    assert_eq!(web_picks(&first), picks);

    let viewport = first.input_mut().viewports.entry(ViewportId::ROOT).or_default();
    viewport.events.push(ViewportEvent::Close);
    wait_for_text(&mut first, "Your choices are not saved");
    assert!(!first.state().is_quitting);
    click(&mut first, "Save the recipe");
    fill(&mut first, "Path", &recipe);
    click(&mut first, "Save");
    wait_until(&mut first, |window| !window.state().bench.project.has_unsaved_choices());

    let mut second = window(vec![recipe]);
    wait_until(&mut second, |window| web_picks(window) == picks);
}

#[test]
fn candidates_chosen_by_hand_are_exported_only_if_gltf_holds_them() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), sample_window());
    let output = folder.path().join("a.glb");
    window.state_mut().bench.documents.edit_current(|document| document.add_format(Format::BC1));
    click(&mut window, "Export the model…");
    wait_for_text(
        &mut window,
        "bricks_albedo.png: glTF holds ETC1S, UASTC, WebP, JPEG and PNG, and this is BC1",
    );
    wait_for_text(&mut window, "in all");
    assert!(window.get_by_label("Export").accesskit_node().is_disabled());

    window.state_mut().bench.documents.edit_current(|document| document.add_format(Format::UASTC));
    wait_until(&mut window, |window| !window.get_by_label("Export").accesskit_node().is_disabled());
    fill(&mut window, "Export to", &output);
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");
    let stored =
        Model::open(&output, false).unwrap().maps.into_iter().map(|map| map.stored.unwrap());
    let formats = Vec::from_iter(stored.filter(|it| it.is_fit).map(|it| it.format));
    assert_eq!(formats, [Format::UASTC, Format::UASTC, Format::UASTC, Format::ETC1S]);
}

#[test]
fn a_file_outside_the_folder_is_asked_about_and_a_changed_model_is_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, outside) =
        (folder.path().join("inner"), write_sample(folder.path(), "ui_sheet.png"));
    std::fs::create_dir(&inner).unwrap();
    let path = write_model(&inner);
    std::fs::write(
        &path,
        std::str::from_utf8(MODEL.bytes).unwrap().replace("bricks_albedo", "../ui_sheet"),
    )
    .unwrap();
    let size = |window: &Window| {
        Some(window.state().bench.documents.current()?.loaded()?.reference.texture.width())
    };
    let mut window = window(vec![path.clone()]);
    wait_for_text(&mut window, "../ui_sheet.png");
    click(&mut window, "Open without them");
    wait_for_text(&mut window, "outside the model's folder");
    assert_eq!((current_name(&window).as_str(), size(&window)), ("ui_sheet.png", None));

    window.state_mut().open(vec![path]);
    wait_for_text(&mut window, "Read them");
    click(&mut window, "Read them");
    wait_until(&mut window, |window| size(window) == Some(512));
    crate::workbench::tests::write_gradient(&outside, 32, 32);
    press(&mut window, Modifiers::NONE, Key::F5);
    wait_until(&mut window, |window| size(window) == Some(32));
    assert_eq!(window.state().bench.documents.all().len(), 4);
}
