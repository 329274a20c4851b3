use super::look::{INFINITY_COLOR, NAN_COLOR, NEGATIVE_COLOR};
use super::*;
use crate::measure::{ErrorMeasure, Metrics, Scale, measure};
use crate::texture::{Channels, ColorSpace, Pixels, Rect, SurfaceId, Texture};

fn bytes([width, height]: [u32; 2], texel: impl Fn([u32; 2]) -> [u8; 4]) -> Pixels {
    Pixels::from_bytes(
        width,
        height,
        Rect::new(0, 0, width, height).positions().map(texel).collect(),
    )
}

fn scene<'a>(reference: &'a Pixels, decoded: &'a Pixels, channels: Channels) -> Scene<'a> {
    let texture = Texture::from_pixels(reference, ColorSpace::Linear).unwrap();
    let scale = Scale::of(&texture, SurfaceId::default(), channels);
    let color_space = ColorSpace::srgb_if(!scale.hdr);
    Scene {
        reference,
        decoded,
        color_space,
        reference_channels: Channels::RGBA,
        scale,
        block: [4, 4],
    }
}

fn whole(scene: &Scene, picture: Picture, look: Look, size: [u32; 2]) -> Vec<[u8; 4]> {
    render(scene, picture, &look, Rect::of_size(scene.reference.size()), size).rgba
}

fn solo(channels: ChannelView) -> Look {
    Look { channels, ..Look::default() }
}

fn ramp(fraction: f32) -> [u8; 4] {
    let [red, green, blue] = heat_color(fraction);
    [red, green, blue, 255]
}

#[test]
fn ldr_is_shown_as_stored_and_one_channel_as_grey() {
    let image = bytes([1, 1], |_| [10, 20, 30, 40]);
    let show =
        |channels, look| whole(&scene(&image, &image, channels), Picture::Decoded, look, [1, 1])[0];
    let bright = Look { exposure: 3.0, tone_map: ToneMap::Aces, ..Look::default() };
    assert_eq!(show(Channels::RGBA, bright), [10, 20, 30, 40]);
    assert_eq!(
        show(Channels::RGBA, Look { alpha: AlphaView::Ignore, ..bright }),
        [10, 20, 30, 255]
    );
    assert_eq!(show(Channels::RGBA, solo(ChannelView::Green)), [20, 20, 20, 255]);
    assert_eq!(show(Channels::RGBA, solo(ChannelView::Alpha)), [40, 40, 40, 255]);
    assert_eq!(show(Channels::R, bright)[..3], [10; 3]);
}

#[test]
fn colour_shrinks_as_light_and_data_as_numbers() {
    let stripes = bytes([2, 2], |[x, _]| if x == 0 { [0, 0, 0, 255] } else { [255; 4] });
    let color = scene(&stripes, &stripes, Channels::RGB);
    let data = Scene { color_space: ColorSpace::Linear, ..color };
    assert_eq!(whole(&color, Picture::Reference, Look::default(), [1, 1]), [[188, 188, 188, 255]]);
    assert_eq!(whole(&data, Picture::Reference, Look::default(), [1, 1]), [[128, 128, 128, 255]]);
}

#[test]
fn shrinking_by_an_odd_ratio_leaves_no_seam_and_no_hidden_colour() {
    let flat = bytes([300, 270], |_| [3, 99, 201, 255]);
    let shrunk =
        whole(&scene(&flat, &flat, Channels::RGB), Picture::Decoded, Look::default(), [77, 269]);
    assert_eq!(shrunk, vec![[3, 99, 201, 255]; 77 * 269]);
    let cutout = bytes([2, 1], |[x, _]| if x == 0 { [255, 0, 0, 0] } else { [0, 90, 0, 255] });
    let cutout = scene(&cutout, &cutout, Channels::RGBA);
    assert_eq!(whole(&cutout, Picture::Decoded, Look::default(), [1, 1]), [[0, 90, 0, 128]]);
}

#[test]
fn one_bad_texel_survives_in_a_small_heatmap_of_its_channel() {
    let a = bytes([300, 8], |_| [50; 4]);
    let b = bytes([300, 8], |position| [50, if position == [299, 5] { 66 } else { 50 }, 50, 50]);
    let (heat, rgb) = (Heat::default(), scene(&a, &b, Channels::RGB));
    let show = |scene, heat, look| whole(&scene, Picture::Heatmap(heat), look, [2, 1]);
    assert_eq!(show(rgb, heat, Look::default()), [ramp(0.0), ramp(0.5)]);
    assert_eq!(show(rgb, Heat { per_block: true, ..heat }, Look::default())[1], ramp(1.0 / 32.0));
    assert_eq!(show(rgb, heat, solo(ChannelView::Red))[1], ramp(0.0));
    assert_eq!(show(scene(&a, &b, Channels::R), heat, Look::default())[1], ramp(0.0));
}

#[test]
fn a_difference_is_multiplied_by_its_gain() {
    let [a, b] = [[50; 4], [52, 45, 50, 0]].map(|texel| bytes([1, 1], |_| texel));
    let show = |look| {
        whole(&scene(&a, &b, Channels::RGB), Picture::Difference { gain: 8.0 }, look, [1, 1])
    };
    assert_eq!(show(Look::default()), [[16, 40, 0, 255]]);
    assert_eq!(show(solo(ChannelView::Green)), [[40, 40, 40, 255]]);
}

#[test]
fn a_part_of_a_heatmap_equals_that_part_of_the_whole() {
    let a = bytes([50, 41], |[x, y]| [(x * y) as u8, (x * 5) as u8, (y * 6) as u8, 255]);
    let b = bytes([50, 41], |[x, y]| [(x * y) as u8 | 15, (x * 5) as u8, (y * 6) as u8, 255]);
    let (scene, look, part) =
        (scene(&a, &b, Channels::RGB), Look::default(), Rect::new(17, 14, 33, 9));
    for measure in ErrorMeasure::ALL {
        let range = Heat::default_range(measure, false);
        let picture = Picture::Heatmap(Heat { measure, per_block: true, over_image: true, range });
        let all = Pixels::from_bytes(50, 41, whole(&scene, picture, look, [50, 41]));
        assert_eq!(render(&scene, picture, &look, part, [33, 9]).rgba, *all.region(part).bytes());
    }
}

#[test]
fn hdr_is_exposed_and_its_flaws_are_marked() {
    let texels = [2.0, f32::NAN, f32::INFINITY, -0.1].map(|value| [value, 2.0, 2.0, 1.0]);
    let image = Pixels::from_floats(4, 1, texels.into());
    let scene = scene(&image, &image, Channels::RGB);
    let look = Look { exposure: -1.0, tone_map: ToneMap::Reinhard, ..Look::default() };
    let expected = [[188, 188, 188, 255], NAN_COLOR, INFINITY_COLOR, NEGATIVE_COLOR];
    assert_eq!(whole(&scene, Picture::Reference, look, [4, 1]), expected);
    assert_eq!(whole(&scene, Picture::Reference, look, [2, 1])[0], NAN_COLOR);
}

#[test]
fn a_strip_at_the_edge_holds_the_texels_that_exist() {
    let [a, b] = [0, 3].map(|error| bytes([6, 5], |[x, _]| [x as u8 * error, 0, 0, 255]));
    let scene = scene(&a, &b, Channels::RGB);
    let strip = Closeup::of(
        &scene,
        Picture::Decoded,
        &Look::default(),
        Some(&Heat::default()),
        Rect::new(4, 4, 4, 4),
    );
    assert_eq!(strip.errors, [12.0, 15.0]);
    assert_eq!(strip.block.repeated(4).rgba, [[12, 0, 0, 255], [15, 0, 0, 255]].repeat(16));
}

#[test]
fn a_sheet_of_any_shape_is_bounded_and_shows_both_images() {
    let colors = [[200, 40, 90, 255], [190, 44, 90, 255]];
    for (size, block) in
        [([1, 1], [4, 4]), ([16384, 1], [1, 1]), ([3, 900], [4, 4]), ([130, 130], [12, 12])]
    {
        let [a, b] = colors.map(|color| bytes(size, |_| color));
        let scene = Scene { block, ..scene(&a, &b, Channels::RGB) };
        let figures = &measure(&a, &b, &scene.scale, Metrics::default(), block);
        let (title, look, heat) = (&"long name ".repeat(40), Look::default(), Heat::default());
        let page =
            sheet(&scene, &SheetSpec { title, candidate: "BC1", figures, block: None, look, heat });
        assert!(page.width == 1664 && page.height < 1700, "{size:?}");
        assert!(colors.iter().all(|color| page.bytes().contains(color)), "{size:?}");
    }
}

#[test]
fn the_font_has_our_symbols_and_tabular_figures() {
    use ab_glyph::Font;
    let font = ab_glyph::FontRef::try_from_slice(UI_FONT).unwrap();
    assert!("×·…–−°±≤≥✓⌘⇧→éλЖ".chars().all(|letter| font.glyph_id(letter).0 != 0));
    let advance = |digit| font.h_advance_unscaled(font.glyph_id(digit));
    assert!(('1'..='9').all(|digit| advance(digit) == advance('0')));
}

#[test]
fn sizes_have_three_digits() {
    let texts = [8, 1024, 699_064, 1_048_575, 1_398_128, 22 << 30].map(crate::measure::size_text);
    assert_eq!(texts, ["8 B", "1.00 KiB", "683 KiB", "1.00 MiB", "1.33 MiB", "22.0 GiB"]);
}

#[test]
fn a_two_channel_normal_map_is_shown_with_its_z() {
    let (reference, decoded) =
        (bytes([1, 1], |_| [128, 128, 255, 255]), bytes([1, 1], |_| [128, 128, 0, 255]));
    let plain = scene(&reference, &decoded, Channels::RG);
    let normal = Scene { scale: plain.scale.for_role(crate::prepare::Role::Normal), ..plain };
    assert_eq!(
        [plain, normal].map(|scene| whole(&scene, Picture::Decoded, Look::default(), [1, 1])[0][2]),
        [0, 255]
    );
}
