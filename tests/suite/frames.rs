//! Frames of the real window, held against the source image and bcdec's reading of its BC7 blocks.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use image::{Rgb, RgbImage, Rgba, RgbaImage, imageops};
use texlens::probes::Window;

use crate::rasterizer::Rasterizer;
use crate::support::{TempDir, temp_dir, texlens};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/samples/bricks_albedo.png");
/// Wider than a display tile, so that a seam would show.
const SIZE: [u32; 2] = [272, 136];
/// The error at the top of the heatmap's legend, in 8-bit steps.
const HEAT_RANGE: f32 = 32.0;

/// A source image on disk, and the texels that the window must show of it.
struct Scene {
    folder: TempDir,
    original: RgbImage,
    decoded: RgbImage,
    heat: RgbImage,
}

impl Scene {
    const SOURCE: &str = "wall_albedo.png";

    fn new() -> Self {
        let (folder, [width, height]) = (temp_dir(), SIZE);
        let (source, file) = (folder.path().join(Self::SOURCE), folder.path().join("wall.dds"));
        let original = image::open(SAMPLE).unwrap().crop_imm(0, 0, width, height).into_rgb8();
        original.save(&source).unwrap();
        texlens(&[&"encode", &source, &"-o", &file, &"-f", &"bc7", &"--no-mips"]).ok();
        let bytes = std::fs::read(file).unwrap();
        // The blocks end the file, at a byte a texel.
        let blocks = bytes[bytes.len() - (width * height) as usize..].as_chunks::<16>().0;
        let decoded = RgbImage::from_fn(width, height, |x, y| {
            let mut texels = [[0; 4]; 16];
            let block = &blocks[(y / 4 * (width / 4) + x / 4) as usize];
            bcdec_rs::bc7(block, texels.as_flattened_mut(), 16);
            let [red, green, blue, _] = texels[(y % 4 * 4 + x % 4) as usize];
            Rgb([red, green, blue])
        });
        let heat = RgbImage::from_fn(width, height, |x, y| {
            let errors = (0..3).map(|c| original[(x, y)][c].abs_diff(decoded[(x, y)][c]));
            let fraction = (f32::from(errors.max().unwrap()) / HEAT_RANGE).min(1.0);
            let color = flip_rs::MAGMA[(fraction * 255.0).round() as usize];
            Rgb(color.map(|value| (value * 255.0).round() as u8))
        });
        Self { folder, original, decoded, heat }
    }

    /// Side by side with BC7 at actual size, and the pick in the middle of the texture.
    fn open(&self, pixels_per_point: f32) -> Screen<impl eframe::App + use<>> {
        let (rasterizer, source) = (Rasterizer::default(), self.folder.path().join(Self::SOURCE));
        let harness = Harness::builder()
            .with_size([1920.0, 800.0])
            .with_pixels_per_point(pixels_per_point)
            .renderer(rasterizer.clone())
            .build_eframe(|creation| Window::app(&creation.egui_ctx, &source).unwrap());
        let mut screen = Screen { harness, rasterizer };
        screen.rect("Canvas");
        let row = screen.wait("BC7 is never offered", |screen| {
            Some(screen.harness.query_all_by_label_contains(": BC7").next()?.rect())
        });
        screen.click(row.center());
        screen.press(Modifiers::NONE, Key::S);
        screen.press(Modifiers::COMMAND, Key::Num0);
        let [left, _] = screen.halves("Canvas");
        screen.wait("no block is ever picked", |screen| {
            screen.harness.query_all_by_label("BC7, errors").next().map(drop)
        });
        screen.click(left.center());
        screen
    }
}

struct Screen<App> {
    harness: Harness<'static, App>,
    rasterizer: Rasterizer,
}

impl<App> Screen<App> {
    /// Runs frames until `found` gives a value. The limit only turns a hang into a failure.
    #[track_caller]
    fn wait<T>(&mut self, failure: &str, found: impl Fn(&Self) -> Option<T>) -> T {
        let patience = Duration::from_secs(if std::env::var_os("CI").is_some() { 300 } else { 40 });
        let start = Instant::now();
        loop {
            self.harness.run_steps(3);
            if let Some(value) = found(self) {
                return value;
            }
            if start.elapsed() > patience {
                let test = std::thread::current().name().unwrap_or("frame").replace("::", "-");
                let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test + ".png");
                self.draw(self.harness.ctx.content_rect()).save(&path).unwrap();
                panic!("{failure}; the last frame is in {}", path.display());
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn draw(&self, area: Rect) -> RgbImage {
        self.rasterizer.draw(&self.harness.ctx, self.harness.output(), area)
    }

    #[track_caller]
    fn rect(&mut self, label: &str) -> Rect {
        self.wait(&format!("nothing is labelled {label}"), |screen| {
            Some(screen.harness.query_by_label(label)?.rect())
        })
    }

    #[track_caller]
    fn halves(&mut self, label: &str) -> [Rect; 2] {
        self.rect(label).split_left_right_at_fraction(0.5).into()
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }

    fn click(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        for pressed in [true, false] {
            let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
            self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.harness.remove_cursor();
        self.harness.run_steps(3);
    }

    /// Waits until `area` holds every opaque pixel of `picture` exactly, and gives its corner.
    #[track_caller]
    fn find(&mut self, name: &str, picture: &RgbaImage, area: Rect) -> Pos2 {
        let pixels: Vec<_> =
            picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).collect();
        self.wait(&format!("{name} is not in {area:?}"), |screen| {
            let frame = screen.draw(area);
            let right = frame.width().checked_sub(picture.width())?;
            let bottom = frame.height().checked_sub(picture.height())?;
            let mut corners = (0..=bottom).flat_map(|top| (0..=right).map(move |left| (left, top)));
            let (left, top) = corners.find(|(left, top)| {
                pixels.iter().all(|(x, y, pixel)| frame[(left + x, top + y)].0 == pixel.0[..3])
            })?;
            Some(area.min + vec2(left as f32, top as f32) / screen.harness.ctx.pixels_per_point())
        })
    }
}

/// Each texel as a square of `zoom` pixels, of which only those that `is_checked` are opaque.
fn magnified(texels: &RgbImage, zoom: u32, is_checked: impl Fn(u32, u32) -> bool) -> RgbaImage {
    RgbaImage::from_fn(texels.width() * zoom, texels.height() * zoom, |x, y| {
        let [red, green, blue] = texels[(x / zoom, y / zoom)].0;
        Rgba([red, green, blue, if is_checked(x, y) { 255 } else { 0 }])
    })
}

/// A whole texture but for its middle, where the pick's outline is drawn.
fn around_pick(texels: &RgbImage, zoom: u32) -> RgbaImage {
    magnified(texels, zoom, |x, y| {
        (x / zoom).abs_diff(SIZE[0] / 2).max((y / zoom).abs_diff(SIZE[1] / 2)) > 16
    })
}

#[test]
fn side_by_side_shows_the_source_and_the_decoded_blocks_in_whole_pixels() {
    let scene = Scene::new();
    assert_ne!(around_pick(&scene.original, 1), around_pick(&scene.decoded, 1));
    for pixels_per_point in [1.0, 1.5] {
        let mut screen = scene.open(pixels_per_point);
        for zoom in [1, 2] {
            let [left, right] = screen.halves("Canvas");
            let original = screen.find("the original", &around_pick(&scene.original, zoom), left);
            let decoded = screen.find("the candidate", &around_pick(&scene.decoded, zoom), right);
            assert_eq!(original.y, decoded.y);
            screen.press(Modifiers::NONE, Key::Plus);
        }
    }
}

#[test]
fn the_heatmap_shows_each_texel_s_largest_error_on_the_magma_ramp() {
    let scene = Scene::new();
    let mut screen = scene.open(1.0);
    screen.press(Modifiers::NONE, Key::H);
    let canvas = screen.rect("Canvas");
    screen.find("the heatmap", &around_pick(&scene.heat, 1), canvas);
}

#[test]
fn the_zoom_strip_shows_the_clicked_block_at_every_size() {
    let scene = Scene::new();
    let mut screen = scene.open(1.0);
    let [left, _] = screen.halves("Canvas");
    let corner = screen.find("the original", &around_pick(&scene.original, 1), left);
    // The block's last texel, so that a pick one texel out lands in another block.
    screen.click(corner + vec2(263.5, 43.5));
    let crop = |texels, margin: u32| {
        let side = 4 + 2 * margin;
        imageops::crop_imm(texels, 260 - margin, 40 - margin, side, side).to_image()
    };
    assert_ne!(crop(&scene.original, 0), crop(&scene.decoded, 0));
    // Each large texel has its digits in the middle.
    let mut find_with_digits = |label: &str, block: &RgbImage| {
        let area = screen.rect(label);
        let zoom = area.width() as u32 / 4;
        assert!(zoom >= 16, "{label} is at {zoom}×");
        screen.find(
            label,
            &magnified(block, zoom, |x, y| x % zoom + y % zoom == 0),
            area.expand(1.0),
        );
    };
    find_with_digits("Original, values", &crop(&scene.original, 0));
    find_with_digits("BC7, values", &crop(&scene.decoded, 0));
    find_with_digits("BC7, errors", &crop(&scene.heat, 0));

    for (row, texels) in [("Original", &scene.original), ("BC7", &scene.decoded)] {
        let block = crop(texels, 0);
        for (column, zoom, count) in
            [("1×", 1, 1), ("1× tiled", 1, 8), ("4×", 4, 1), ("4× tiled", 4, 3)]
        {
            let tiled = RgbImage::from_fn(4 * count, 4 * count, |x, y| block[(x % 4, y % 4)]);
            let label = format!("{row}, {column}");
            let area = screen.rect(&label);
            screen.find(&label, &magnified(&tiled, zoom, |_, _| true), area.expand(1.0));
        }
        let label = format!("{row}, neighbours");
        let area = screen.rect(&label);
        // Three blocks high, unless the 17 that are drawn would then not fill the width.
        let zoom = (area.size().min_elem() as u32 / 12).max((area.width() as u32).div_ceil(17 * 4));
        // Block edges are drawn between the texels.
        let middles =
            magnified(&crop(texels, 2), zoom, |x, y| [x, y].map(|it| it % zoom) == [zoom / 2; 2]);
        screen.find(&label, &middles, area.expand(1.0));
    }
}
