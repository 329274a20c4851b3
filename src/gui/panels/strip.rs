//! The zoom strip: the picked block, original beside decoded, at several sizes.

use std::sync::Arc;

use eframe::egui::{self, Align2, Color32, FontId, Rect, Sense, TextureOptions, Ui, Vec2, vec2};
use egui::emath::GuiRounding;

use crate::codec::Decoded;
use crate::gui::app::App;
use crate::gui::canvas::ink_on;
use crate::gui::images::{Images, WHOLE_IMAGE, color_image};

use crate::gui::{theme, widgets};
use crate::view::{Display, ZoomStrip};
use crate::workbench::{StripRequest, Subject, decoder_name};

const MIN_PICTURE_HEIGHT: f32 = 80.0;
const CAPTION_HEIGHT: f32 = 18.0;
const PAIR_GAP: f32 = 3.0;
const LARGEST_ZOOM: f32 = 16.0;
/// The smallest texel, in points, that an error's digits fit in.
const LEGIBLE_TEXEL: f32 = 15.0;

pub fn strip_ui(app: &mut App, ui: &mut Ui) {
    let picture_height = picture_height(app, ui);
    ui.set_height(picture_height + 2.0 * CAPTION_HEIGHT + theme::GAP);
    let (Some(subject), Some(block)) = (app.subject(), app.picked_block()) else {
        ui.centered_and_justified(|ui| ui.weak("Click the picture to look closely at one block."));
        return;
    };
    heading_ui(app, ui, &subject, block);
    let (is_hdr, is_compared) = (subject.is_hdr(), subject.run.is_some());
    let heat = subject.fit_heat(app.view.heat(is_hdr));
    let request = StripRequest { subject, look: app.view.look, heat, block };
    let Some(strip) = app.bench.strip(request) else { return };
    egui::ScrollArea::horizontal().show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = theme::GAP_LARGE;
            let mut painter =
                StripPainter { images: &mut app.images, strip: &strip, picture_height, part: 0 };
            for panel in &strip.panels {
                let displays = [&panel.original, &panel.decoded];
                painter.group_ui(
                    ui,
                    panel.title,
                    &displays[..1 + usize::from(is_compared)],
                    panel.zoom as f32,
                );
            }
            if is_compared {
                painter.errors_ui(ui, is_hdr);
            }
        });
    });
}

/// Enough for the tallest block of any candidate, so that switching never moves the picture above.
fn picture_height(app: &App, ui: &Ui) -> f32 {
    let candidates = app.bench.current().into_iter().flat_map(|document| {
        (0..document.candidates.len())
            .filter_map(|index| document.candidate_subject(index, app.place.surface))
    });
    let tallest =
        candidates.chain(app.reference()).map(|subject| subject.block_size()[1]).max().unwrap_or(4);
    (tallest as f32 * LARGEST_ZOOM / ui.pixels_per_point()).max(MIN_PICTURE_HEIGHT)
}

fn heading_ui(app: &App, ui: &mut Ui, subject: &Subject, block: crate::texture::Rect) {
    let stored = subject
        .with_inspected(|texture| Decoded::shown(texture, subject.surface).stored_rect(block));
    let [width, height] = subject.block_size();
    ui.spacing_mut().interact_size.y = CAPTION_HEIGHT;
    ui.horizontal(|ui| {
        ui.strong(format!("Block {}, {}", stored.x / width, stored.y / height));
        if let Some(rank) = app.place.worst_rank {
            ui.label(format!("worst no. {}", rank + 1));
        }
        if let Some(versus) = subject.versus() {
            let own = subject.with_inspected(|texture| texture.decoder);
            ui.weak(format!(
                "{} on the left, {} on the right",
                decoder_name(versus),
                decoder_name(own)
            ));
        } else if let Some(candidate) =
            app.bench.current().and_then(|document| document.candidates.get(document.selected))
        {
            ui.weak(format!("original on the left, {} on the right", candidate.label()));
        }
    });
}

struct StripPainter<'a> {
    images: &'a mut Images,
    strip: &'a Arc<ZoomStrip>,
    picture_height: f32,
    /// Counts the pictures drawn, to tell their textures apart.
    part: usize,
}

impl StripPainter<'_> {
    /// Pictures side by side over a caption. Returns where the last one is.
    fn group_ui(&mut self, ui: &mut Ui, title: &str, displays: &[&Display], zoom: f32) -> Rect {
        let pixels_per_point = ui.pixels_per_point();
        let size =
            vec2(displays[0].width as f32, displays[0].height as f32) * zoom / pixels_per_point;
        let width = (size.x + PAIR_GAP) * displays.len() as f32 - PAIR_GAP;
        let caption = ui.painter().layout_no_wrap(
            title.to_owned(),
            theme::TEXT_SMALL,
            theme::palette(ui).weak_text,
        );
        let (frame, response) = ui.allocate_exact_size(
            vec2(width.max(caption.size().x), self.picture_height + CAPTION_HEIGHT),
            Sense::hover(),
        );
        widgets::named(response, title);
        ui.painter().galley(
            frame.center_bottom() - caption.size() * vec2(0.5, 1.0),
            caption,
            Color32::PLACEHOLDER,
        );
        let mut rect = Rect::NOTHING;
        for (index, display) in displays.iter().enumerate() {
            let offset = vec2(
                (frame.width() - width) / 2.0 + (size.x + PAIR_GAP) * index as f32,
                (self.picture_height - size.y) / 2.0,
            );
            rect =
                Rect::from_min_size((frame.min + offset).round_to_pixels(pixels_per_point), size);
            let texture = self.images.derived(
                ui.ctx(),
                &[self.strip],
                self.part,
                TextureOptions::NEAREST,
                || color_image(display),
            );
            self.part += 1;
            self.images.paint_checker(ui.painter(), rect);
            ui.painter().image(texture, rect, WHOLE_IMAGE, Color32::WHITE);
        }
        rect
    }

    fn errors_ui(&mut self, ui: &mut Ui, is_hdr: bool) {
        let (display, pixels_per_point) = (&self.strip.error, ui.pixels_per_point());
        let zoom = (self.picture_height * pixels_per_point / display.height.max(4) as f32).floor();
        let rect = self.group_ui(ui, "Error", &[display], zoom);
        let side = zoom / pixels_per_point;
        if side < LEGIBLE_TEXEL {
            return;
        }
        let positions = crate::texture::Rect::of_size([display.width, display.height]).positions();
        for (([x, y], error), color) in positions.zip(&self.strip.errors).zip(&display.rgba) {
            let text = match *error {
                ..10.0 if is_hdr => format!("{error:.1}"),
                1000.0.. => format!("{:.0}k", error / 1000.0),
                _ => format!("{error:.0}"),
            };
            let font = FontId::proportional(if text.len() > 2 { 8.0 } else { 10.0 });
            let center = rect.min + (vec2(x as f32, y as f32) + Vec2::splat(0.5)) * side;
            ui.painter().text(center, Align2::CENTER_CENTER, text, font, ink_on(*color));
        }
    }
}
