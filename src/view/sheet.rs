//! The comparison sheet: one labelled picture that shows what a format did to a texture.

use rayon::prelude::*;

use super::canvas::{Canvas, Color, Pen};
use super::look::{INFINITY_COLOR, NAN_COLOR, NEGATIVE_COLOR};
use super::{Closeup, Display, Heat, Look, Picture, Scene, ZOOMS, heat_color, render};
use crate::measure::{ErrorMeasure, Figures, error_text, psnr_text};
use crate::names::Named;
use crate::texture::{Pixels, Rect};

/// What a sheet says and shows.
#[derive(Clone, Copy)]
pub(crate) struct SheetSpec<'a> {
    pub title: &'a str,
    /// The candidate's name, such as `BC1`.
    pub candidate: &'a str,
    pub figures: &'a Figures,
    /// The block for the zoom strip; the worst one if there is none.
    pub block: Option<Rect>,
    pub look: Look,
    pub heat: Heat,
}

const PANE: u32 = 512;
const GAP: u32 = 32;
const WIDTH: u32 = 3 * PANE + 4 * GAP;
/// More than any sheet needs; what is left over is cut off.
const HEIGHT_LIMIT: u32 = 1700;
/// From the top of a label to the top of what it labels.
const LABEL_HEIGHT: u32 = 30;
const CLOSE_UP_ZOOM: u32 = 8;
const CLOSE_UP_HEIGHT: u32 = 256;
/// The strip has room for the largest ASTC block.
const LARGEST_BLOCK: u32 = 12;

const BACKGROUND: Color = [0x1c; 3];
const CARD: Color = [0x27; 3];
const BRIGHT: Color = [0xee; 3];
const MUTED: Color = [0xa2; 3];

const TITLE: Pen = Pen { size: 36.0, color: BRIGHT };
const FIGURE: Pen = Pen { size: 30.0, color: BRIGHT };
const LABEL: Pen = Pen { size: 20.0, color: BRIGHT };
const NOTE: Pen = Pen { size: 17.0, color: MUTED };

/// Draws the sheet, which has the same width for any texture.
pub(crate) fn sheet(scene: &Scene, spec: &SheetSpec) -> Pixels {
    let canvas = Canvas::new([WIDTH, HEIGHT_LIMIT], BACKGROUND);
    let block = shown_block(scene, spec);
    let mut page =
        Page { scene, spec, block, block_look: block_look(scene, spec, block), canvas, top: GAP };
    page.heading();
    if page.overview() < CLOSE_UP_ZOOM / 2 {
        page.close_up();
    }
    page.legend();
    page.strip();
    page.canvas.into_pixels(page.top)
}

/// One under another.
pub(crate) fn stacked(sheets: Vec<Pixels>) -> Pixels {
    let mut all = Pixels::from_bytes(WIDTH, 0, Vec::new());
    for sheet in &sheets {
        all.append(sheet);
    }
    all
}

fn shown_block(scene: &Scene, spec: &SheetSpec) -> Rect {
    let image = Rect::of_size(scene.reference.size());
    let chosen = spec.block.filter(|block| block.intersection(image).area() > 0);
    let block = chosen.unwrap_or_else(|| {
        // A plain format's block is one texel, which is too little to look at.
        let [width, height] = if scene.block == [1, 1] { [4, 4] } else { scene.block };
        let [x, y] = spec.figures.worst_blocks.first().copied().unwrap_or_default();
        Rect::new(x - x % width, y - y % height, width, height)
    });
    Rect::new(block.x, block.y, LARGEST_BLOCK, LARGEST_BLOCK)
        .intersection(block)
        .intersection(image)
}

/// The worst HDR block is usually the brightest, so it is dimmed until it no longer clips.
fn block_look(scene: &Scene, spec: &SheetSpec, block: Rect) -> Look {
    if !scene.scale.hdr || spec.block.is_some() {
        return spec.look;
    }
    let pixels = scene.reference.read(block);
    let texels = pixels.floats();
    let lights = texels.iter().flat_map(|texel| &texel[..3]).filter(|light| light.is_finite());
    let brightest = lights.copied().fold(0.0, f32::max);
    Look { exposure: spec.look.exposure.min(-brightest.log2().ceil()), ..spec.look }
}

fn pane_left(column: u32) -> u32 {
    GAP + column * (PANE + GAP)
}

/// A sheet that is being drawn from the top down.
struct Page<'a> {
    scene: &'a Scene<'a>,
    spec: &'a SheetSpec<'a>,
    block: Rect,
    /// For the close-up and the strip.
    block_look: Look,
    canvas: Canvas,
    /// Where the next section starts.
    top: u32,
}

impl Page<'_> {
    /// The title on the left and the figures on the right.
    fn heading(&mut self) {
        let mut right = WIDTH - GAP;
        for (name, value) in figure_texts(self.spec.figures).iter().rev() {
            let left = right.saturating_sub(FIGURE.width(value).max(NOTE.width(name)));
            self.canvas.text(value, [left, self.top + 5], FIGURE);
            self.canvas.text(name, [left, self.top + 42], NOTE);
            right = left.saturating_sub(48);
        }
        let room = right.saturating_sub(GAP);
        self.canvas.text(&TITLE.fitted(self.spec.title, room), [GAP, self.top], TITLE);
        self.canvas.text(&NOTE.fitted(&self.description(), room), [GAP, self.top + 42], NOTE);
        self.canvas.fill(Rect::new(GAP, self.top + 80, WIDTH - 2 * GAP, 1), [0x3c; 3]);
        self.top += 102;
    }

    fn description(&self) -> String {
        let ([width, height], look) = (self.scene.reference.size(), &self.spec.look);
        let mut parts = vec![format!("{width} × {height}")];
        if self.scene.scale.hdr {
            parts.push(format!("HDR at {:+.1} stops, {}", look.exposure, look.tone_map.label()));
        } else {
            parts.push(self.scene.color_space.label().to_owned());
        }
        parts.push(format!("measured on {}", self.spec.figures.channels));
        if look.channels.solo().is_some() {
            parts.push(format!("showing {} alone", look.channels.label()));
        }
        parts.join("  ·  ")
    }

    /// The whole texture. Gives the zoom, which is 0 if the texture had to shrink.
    fn overview(&mut self) -> u32 {
        let heat = &self.spec.heat;
        let measure =
            format!("{}{}", heat.measure.label(), if heat.per_block { " per block" } else { "" });
        for (column, label) in (0..).zip(["Original", self.spec.candidate, &measure]) {
            self.canvas.text(&LABEL.fitted(label, PANE), [pane_left(column), self.top], LABEL);
        }
        self.top += LABEL_HEIGHT;
        let size = self.scene.reference.size();
        let longest = size[0].max(size[1]);
        let shrunk = size.map(|side| (side * PANE.min(longest)).div_ceil(longest));
        self.panes(self.spec.look, Rect::of_size(size), shrunk, (PANE / longest).max(1));
        PANE / longest
    }

    fn dimming_note(&self) -> String {
        if self.block_look == self.spec.look {
            return String::new();
        }
        format!(", dimmed to {:+.1} stops", self.block_look.exposure)
    }

    /// The block among its neighbours.
    fn close_up(&mut self) {
        let [width, height] = self.scene.reference.size();
        let size = [width.min(PANE / CLOSE_UP_ZOOM), height.min(CLOSE_UP_HEIGHT / CLOSE_UP_ZOOM)];
        let x = (self.block.x + self.block.width / 2).saturating_sub(size[0] / 2);
        let y = (self.block.y + self.block.height / 2).saturating_sub(size[1] / 2);
        let rect = Rect::new(x.min(width - size[0]), y.min(height - size[1]), size[0], size[1]);
        let note = format!("Around the marked block, at {CLOSE_UP_ZOOM}×{}", self.dimming_note());
        self.canvas.text(&note, [GAP, self.top], NOTE);
        self.top += LABEL_HEIGHT - 4;
        self.panes(self.block_look, rect, size, CLOSE_UP_ZOOM);
    }

    /// A row of the original, the decoded image and the heatmap, with the block marked.
    fn panes(&mut self, look: Look, rect: Rect, size: [u32; 2], zoom: u32) {
        let scene = self.scene;
        let pictures: Vec<Display> =
            [Picture::Reference, Picture::Decoded, Picture::Heatmap(self.spec.heat)]
                .into_par_iter()
                .map(|picture| render(scene, picture, &look, rect, size).magnified(zoom))
                .collect();
        let [width, height] = size.map(|side| side * zoom);
        let block = self.block.relative_to(rect);
        let marked = Rect::new(
            block.x * width / rect.width,
            block.y * height / rect.height,
            (block.width * width).div_ceil(rect.width),
            (block.height * height).div_ceil(rect.height),
        );
        for (column, picture) in (0..).zip(&pictures) {
            self.canvas.fill(Rect::new(pane_left(column), self.top, PANE, height), CARD);
            let area =
                self.canvas.picture(picture, [pane_left(column) + (PANE - width) / 2, self.top]);
            let mark = Rect { x: area.x + marked.x, y: area.y + marked.y, ..marked };
            let gap = if zoom == 1 { 3 } else { 0 };
            self.canvas.outline(mark, gap, BRIGHT);
            self.canvas.outline(mark, gap + 1, [0; 3]);
        }
        self.top += height + 16;
    }

    /// The ramp, under the heatmaps.
    fn legend(&mut self) {
        let (left, heat, hdr) = (pane_left(2), &self.spec.heat, self.scene.scale.hdr);
        for x in 0..PANE {
            let color = heat_color(x as f32 / (PANE - 1) as f32);
            self.canvas.fill(Rect::new(left + x, self.top, 1, 12), color);
        }
        for quarter in 0..=4 {
            let mut text = heat.legend_text(quarter as f32 / 4.0, hdr);
            if quarter == 4 {
                text.insert_str(0, if heat.measure == ErrorMeasure::Ssim { "≤ " } else { "≥ " });
            }
            let (tick, width) = (left + (PANE - 1) * quarter / 4, NOTE.width(&text));
            self.canvas.fill(Rect::new(tick, self.top + 12, 1, 4), MUTED);
            let start = (tick - width / 2).min(left + PANE - width).max(left);
            self.canvas.text(&text, [start, self.top + 18], NOTE);
        }
        if hdr {
            self.flaw_key();
        }
        self.top += 36;
    }

    /// What the warning colours in HDR pictures stand for.
    fn flaw_key(&mut self) {
        let mut left = GAP;
        for (name, [red, green, blue, _]) in
            [("NaN", NAN_COLOR), ("Infinite", INFINITY_COLOR), ("Negative", NEGATIVE_COLOR)]
        {
            self.canvas.fill(Rect::new(left, self.top, 12, 12), [red, green, blue]);
            self.canvas.text(name, [left + 18, self.top - 3], NOTE);
            left += NOTE.width(name) + 40;
        }
    }

    fn strip(&mut self) {
        let Rect { x, y, .. } = self.block;
        let is_worst = self.spec.block.is_none() && !self.spec.figures.worst_blocks.is_empty();
        let title = format!("{} at texel {x}, {y}", if is_worst { "Worst block" } else { "Block" });
        self.canvas.text(&title, [GAP, self.top], LABEL);
        let (candidate, dimming) = (self.spec.candidate, self.dimming_note());
        let note = format!("Original on the left, {candidate} on the right{dimming}");
        let note = NOTE.fitted(&note, PANE);
        self.canvas.text(&note, [GAP + LABEL.width(&title) + 16, self.top + 2], NOTE);
        self.top += LABEL_HEIGHT;

        // The colours go with the numbers, so another measure's range does not apply.
        let (measure, mut heat) = (ErrorMeasure::Absolute, self.spec.heat);
        if std::mem::replace(&mut heat.measure, measure) != measure {
            heat.range = Heat::default_range(measure, self.scene.scale.hdr);
        }
        let [original, decoded] = [Picture::Reference, Picture::Decoded]
            .map(|it| Closeup::of(self.scene, it, &self.block_look, Some(&heat), self.block));
        let panels =
            ZOOMS.into_iter().chain([("16×", 16, false)]).map(|(title, zoom, is_tiled)| {
                let count = if is_tiled { 4 } else { 1 };
                (title, [&original, &decoded].map(|it| it.block.repeated(count).magnified(zoom)))
            });
        let panels: Vec<_> = panels.collect();
        let cell = if self.block.width.max(self.block.height) <= 6 { 40 } else { 32 };
        let height = (self.block.height * cell).max(64);
        self.canvas.fill(Rect::new(GAP, self.top, WIDTH - 2 * GAP, height + 68), CARD);
        let mut widths: Vec<u32> =
            panels.iter().map(|(_, [first, _])| 2 * first.width + 6).collect();
        widths.push(self.block.width * cell);
        let spare = (WIDTH - 2 * GAP).saturating_sub(widths.iter().sum()) / widths.len() as u32;
        let mut left = GAP;
        for (index, width) in widths.into_iter().enumerate() {
            let panel = panels.get(index);
            let title = panel.map_or("Absolute error", |panel| panel.0);
            let room = Rect::new(left, self.top + 14, width + spare, 20);
            self.canvas.centered_text(title, room, NOTE);
            let corner = |tall: u32| [left + spare / 2, self.top + 46 + (height - tall) / 2];
            if let Some((_, [first, second])) = panel {
                let [x, y] = corner(first.height);
                let first = self.canvas.picture(first, [x, y]);
                self.canvas.picture(second, [first.right() + 6, y]);
            } else {
                error_grid(&mut self.canvas, &decoded, corner(self.block.height * cell), cell);
            }
            left += width + spare;
        }
        self.top += height + 68 + GAP;
    }
}

/// Each texel's error as a number on its heat colour.
fn error_grid(canvas: &mut Canvas, strip: &Closeup, [left, top]: [u32; 2], cell: u32) {
    let positions = Rect::of_size(strip.heat.size()).positions();
    for (([x, y], error), [red, green, blue, _]) in
        positions.zip(&strip.errors).zip(&strip.heat.rgba)
    {
        let square = Rect::new(left + x * cell, top + y * cell, cell - 1, cell - 1);
        canvas.fill(square, [*red, *green, *blue]);
        let text = error_text(f64::from(*error));
        let pen = Pen { size: 17.0, color: if *green > 100 { [0; 3] } else { BRIGHT } };
        let squeeze = ((cell - 4) as f32 / pen.width(&text) as f32).min(1.0);
        canvas.centered_text(&text, square, Pen { size: pen.size * squeeze, ..pen });
    }
}

/// The name and value of each figure that was measured.
fn figure_texts(figures: &Figures) -> Vec<(&'static str, String)> {
    let unit = if figures.hdr { "" } else { "/255" };
    let mut texts = vec![("PSNR", psnr_text(figures.psnr))];
    texts.extend(figures.psnr_alpha.map(|psnr| ("Alpha PSNR", psnr_text(Some(psnr)))));
    texts.extend(figures.ssim.map(|ssim| ("SSIM", format!("{ssim:.4}"))));
    texts.extend(figures.flip.map(|flip| ("FLIP", format!("{flip:.4}"))));
    texts.push(("Largest error", format!("{}{unit}", error_text(figures.max_error))));
    texts
}
