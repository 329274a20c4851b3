//! The decoder switch and the block maps, driven through the real window.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::state::Mode;
use super::tests::{
    Window, click, fill, press, wait_for_figures, wait_for_text, wait_until, window,
};
use crate::container::{self, Container, WriteOptions};
use crate::names::Named;
use crate::texture::{ColorSpace, Format, Raster, Rect, Shape, Texture, Vendor};
use crate::view::{Bin, Picture};
use crate::workbench::tests::write_gradient;
use crate::workbench::{CELL, View};

/// Every texel is a third of the way from white to black.
const FOUR_COLORS: [u8; 8] = [0xff, 0xff, 0, 0, 0xaa, 0xaa, 0xaa, 0xaa];
const FOLD: &str = "Decoder and API names";
const FLAT: [u8; 8] = [0; 8];

/// 8x8 texels, of which only the first block is not flat.
fn open_bc1(folder: &Path) -> Window {
    let blocks = [FOUR_COLORS, FLAT, FLAT, FLAT].concat();
    let texture = Texture::new(Format::BC1, Shape::flat(8, 8), ColorSpace::Srgb, vec![blocks]);
    let file = container::write(&texture.unwrap(), Container::Ktx2, WriteOptions::default());
    let path = folder.join("wall_albedo.ktx2");
    std::fs::write(&path, file.unwrap().bytes).unwrap();
    let mut window = window(vec![path]);
    wait_until(&mut window, |window| window.state().subject().is_some());
    window
}

fn choose(window: &mut Window, list: &str, item: &str) {
    if window.query_by_label("Compare against").is_none() {
        click(window, FOLD);
    }
    click(window, list);
    click(window, item);
}

/// The map's colour at the middle of each of the four blocks.
fn map_colors(window: &mut Window) -> [[u8; 4]; 4] {
    wait_for_text(window, "of 4 blocks");
    loop {
        let app = window.state_mut();
        let subject = app.subject().unwrap();
        let picture = Picture::Blocks(app.view.map_style(&subject).unwrap());
        let view = View { subject, picture, look: app.view.look, cell_pixels: CELL };
        let drawn = app.bench.screen.patches(&view, Rect::of_size([8, 8]));
        if !drawn.has_gaps && !drawn.has_draft {
            let display = &drawn.patches[0].display;
            return [[2, 2], [6, 2], [2, 6], [6, 6]]
                .map(|[x, y]| display.rgba[display.index(x, y)]);
        }
        window.step();
    }
}

#[test]
fn a_decoder_changes_the_figures_but_not_the_blocks() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(vec![write_gradient(&folder.path().join("wall_albedo.png"), 32, 32)]);
    wait_for_text(&mut window, "Encode time");
    wait_for_figures(&mut window);
    let state = |window: &Window| {
        let subject = window.state().subject().unwrap();
        let run = subject.run.as_ref().unwrap();
        let blocks = Arc::clone(run.texture().level(0));
        (run.figures(subject.surface).unwrap().psnr, blocks, subject.decoder_text())
    };
    let (psnr, blocks, label) = state(&window);
    assert_eq!(label, None);

    choose(&mut window, "Decoder", Vendor::Eighths.label());
    wait_for_figures(&mut window);
    let (new_psnr, new_blocks, label) = state(&window);
    assert_ne!(new_psnr, psnr);
    assert!(Arc::ptr_eq(&new_blocks, &blocks));
    assert_eq!(label.unwrap(), "Textbook 5/8, 3/8 decoder");

    choose(&mut window, "Compare against", "AMD");
    wait_for_text(&mut window, "3/8 against AMD");
    let output = folder.path().join("out.ktx2");
    press(&mut window, Modifiers::COMMAND, Key::E);
    fill(&mut window, "Export to", &output);
    click(&mut window, "Export");
    wait_for_text(&mut window, "Exported");
    assert_eq!(container::open(&output).unwrap().texture.level(0), &blocks);
}

#[test]
fn linear_astc_is_shown_in_half_floats_until_8_bits_are_chosen() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flat_mask.astc");
    let header = [0x13, 0xAB, 0xA1, 0x5C, 4, 4, 1, 4, 0, 0, 4, 0, 0, 1, 0, 0];
    // A void extent whose colour channels are the 16-bit fraction 0x1280.
    let block = 0xFFFF_1280_1280_1280_FFFF_FFFF_FFFF_FDFC_u128.to_le_bytes();
    std::fs::write(&path, [header, block].concat()).unwrap();
    let mut window = window(vec![path]);
    wait_for_text(&mut window, FOLD);
    let red = |window: &Window| {
        window.state().subject().unwrap().read(Rect::of_size([1, 1])).texel(0, 0)[0]
    };
    assert_eq!(red(&window), 18.5 / 256.0);
    choose(&mut window, "Decoder", "8-bit (unorm8 mode)");
    assert_eq!(red(&window), 18.0 / 255.0);
    assert_eq!(window.state().subject().unwrap().decoder_text().unwrap(), "8-bit decoder");
}

#[test]
fn a_file_alone_is_compared_with_itself_under_another_decoder() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_bc1(folder.path());
    let red = |window: &Window| {
        window.state().subject().unwrap().read(Rect::of_size([1, 1])).bytes()[0][0]
    };
    assert_eq!(red(&window), 170);
    choose(&mut window, "Decoder", Vendor::Eighths.label());
    // Five eighths of 255.
    assert_eq!(red(&window), 159);

    choose(&mut window, "Compare against", "Reference");
    wait_for_figures(&mut window);
    let subject = window.state().subject().unwrap();
    let figures = subject.run.as_ref().unwrap().figures(subject.surface).unwrap();
    assert_eq!(figures.max_error.round(), 11.0);
    click(&mut window, "Heatmap");
    assert_eq!(window.state().view.mode, Mode::Heatmap);
    assert_eq!(subject.fit_heat(window.state().view.heat(false)).range, 6.0);
}

#[test]
fn a_bar_highlights_its_blocks_wherever_a_flip_puts_them() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_bc1(folder.path());
    press(&mut window, Modifiers::NONE, Key::K);
    let [odd, others @ ..] = map_colors(&mut window);
    assert!(others.iter().all(|color| *color == others[0] && *color != odd));

    click(&mut window, "Spread");
    let [wide, flat, ..] = map_colors(&mut window);
    window.get_by_label("0: 3 of 4 blocks");
    click(&mut window, "128–255: 1 of 4 blocks");
    assert_eq!(window.state().view.block_highlight, Some(Bin::Spread(7)));
    let [lit, dimmed, ..] = map_colors(&mut window);
    assert_eq!(lit, wide);
    assert!(dimmed[2] < flat[2] / 2, "{dimmed:?} {flat:?}");

    window.state_mut().bench.documents.current_mut().unwrap().settings.input.options.flip = true;
    wait_until(&mut window, |window| {
        window.state().subject().unwrap().reference.texture.presentation.flip_y
    });
    assert_eq!(map_colors(&mut window), [dimmed, dimmed, lit, dimmed]);
    click(&mut window, "128–255: 1 of 4 blocks");
    assert_eq!(map_colors(&mut window), [flat, flat, wide, flat]);

    press(&mut window, Modifiers::NONE, Key::K);
    assert_eq!(window.state().view.mode, Mode::SideBySide);
}

#[test]
#[ignore = "needs Mesa's Vulkan driver"]
fn this_gpu_is_compared_with_the_reference() {
    super::hardware::install_default_gpu();
    let folder = tempfile::tempdir().unwrap();
    let mut window = open_bc1(folder.path());
    choose(&mut window, "Decoder", "This GPU");
    wait_for_figures(&mut window);
    let subject = window.state().subject().unwrap();
    assert_eq!(subject.decoder_text().unwrap(), "This GPU against Reference");
    // Two thirds of white, within the 3% that Direct3D allows.
    assert!(subject.read(Rect::of_size([1, 1])).bytes()[0][0].abs_diff(170) <= 8);
    wait_for_text(&mut window, crate::texture::HARDWARE.get().unwrap().name());
}
