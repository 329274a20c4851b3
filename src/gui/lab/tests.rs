//! The lab, driven through the real window.

use eframe::egui::{Key, Modifiers, Pos2, Vec2, vec2};

use crate::container;
use crate::gui::tests::{
    Window, click, fill, press, wait_for_figures, wait_for_text, wait_until, window, write_sample,
};
use crate::texture::Format;
use crate::view::{Diagram, Item, Listed, lab_diagram};
use crate::workbench::Scratch;
use crate::workbench::tests::write_gradient;

fn place(window: &Window, item: Item) -> Pos2 {
    let lab = &window.state().lab;
    let point = lab_diagram(lab.spec(false).unwrap()).place_of(item).unwrap();
    lab.area.min + Vec2::from(point) * lab.area.width() / Diagram::SIZE[0]
}

fn drag(window: &mut Window, item: Item, by: Vec2) {
    let start = place(window, item);
    crate::gui::tests::drag(window, start, by);
}

fn scratch(window: &Window) -> &Scratch {
    window.state().lab.scratch.as_ref().unwrap()
}

#[test]
fn edits_change_the_copy_undo_takes_them_back_and_the_candidate_is_never_altered() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 32, 32)]);
    wait_for_figures(&mut window);
    let blocks = |window: &Window| {
        window.state().subject().unwrap().with_inspected(|texture| texture.level(0).to_vec())
    };
    let before = blocks(&window);
    press(&mut window, Modifiers::NONE, Key::L);
    wait_for_text(&mut window, "Block diagram: BC1");
    let original = scratch(&window).original().input.bytes.clone();

    drag(&mut window, Item::Bit(15), Vec2::ZERO);
    assert_eq!(scratch(&window).current().input.bytes[1], original[1] ^ 0x80);
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert!(!scratch(&window).is_changed());

    drag(&mut window, Item::Handle((0, 0), 0), vec2(50.0, 50.0));
    assert_ne!(scratch(&window).current().input.bytes[..2], original[..2]);
    assert!(scratch(&window).current().error() > scratch(&window).original().error());
    click(&mut window, "Reset the block");
    assert!(!scratch(&window).is_changed());

    click(&mut window, "Paint the source");
    drag(&mut window, Item::SourceTexel(5), Vec2::ZERO);
    assert_eq!(scratch(&window).current().source.as_ref().unwrap()[5][0], 230.0 / 255.0);
    let is_fresh = |window: &mut Window| {
        let lab_block = scratch(window).current().clone();
        window
            .state_mut()
            .bench
            .screen
            .rivals(&lab_block)
            .first()
            .is_some_and(|rival| rival.source == lab_block.source)
    };
    while !is_fresh(&mut window) {
        window.step();
    }
    window.run_steps(2);
    egui_kittest::kittest::Queryable::get_by_label(&window, "Encode as BC7").click_accesskit();
    window.run_steps(3);
    assert_eq!(scratch(&window).current().input.format, Format::BC7);
    assert_eq!(blocks(&window), before);

    let figure = folder.path().join("figure.png");
    press(&mut window, Modifiers::COMMAND, Key::E);
    fill(&mut window, "Export to", &figure);
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");
    assert_eq!(container::open(&figure).unwrap().texture.width(), 1920);
}

#[test]
fn the_search_is_stepped_a_mode_is_forced_and_presenting_fills_the_window() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bricks_albedo.png")]);
    wait_for_text(&mut window, "Candidate 2: BC7");
    press(&mut window, Modifiers::NONE, Key::Num2);
    wait_for_figures(&mut window);
    press(&mut window, Modifiers::NONE, Key::L);
    click(&mut window, "Watch the search");
    wait_until(&mut window, |window| window.state().lab.is_searching());
    press(&mut window, Modifiers::NONE, Key::PageDown);
    assert_eq!(window.state().lab.search_step, "principal axis");
    drag(&mut window, Item::Step(2), Vec2::ZERO);
    assert_eq!(window.state().lab.search_step, "indices");

    click(&mut window, "Modes and shapes");
    wait_until(&mut window, |window| window.state().lab.spec(false).is_some());
    drag(&mut window, Item::Attempt(Listed::Forced, 2), Vec2::ZERO);
    assert_eq!(scratch(&window).block().mode, "mode 2");
    wait_until(&mut window, |window| {
        window.state().lab.modes.as_ref().is_some_and(|it| it.shapes_title.ends_with("mode 2"))
    });
    drag(&mut window, Item::Attempt(Listed::Shapes, 13), Vec2::ZERO);
    assert!(scratch(&window).block().steps[0].contains("3 subsets by shape 13"));

    press(&mut window, Modifiers::NONE, Key::F11);
    assert!(window.state().lab.area.width() > 1275.0, "{:?}", window.state().lab.area);
    press(&mut window, Modifiers::NONE, Key::Escape);
    assert!(!window.state().is_presenting);
}

#[test]
fn the_encoders_error_follows_a_painted_source() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_sample(folder.path(), "bricks_albedo.png")]);
    wait_for_figures(&mut window);
    press(&mut window, Modifiers::NONE, Key::L);
    wait_for_text(&mut window, "Block diagram: BC1");
    let error =
        |window: &Window| window.state().lab.encoders_block.as_ref().and_then(|it| it.error());
    assert!(error(&window).unwrap() > 5.0);
    let copy = window.state_mut().lab.scratch.as_mut().unwrap();
    (0..16).for_each(|texel| copy.paint(texel, [1.0, 0.0, 0.0, 1.0]));
    // Pure red is one of BC1's endpoints.
    wait_until(&mut window, |window| error(window) == Some(0.0));
}
