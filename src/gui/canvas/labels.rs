//! Words over the picture: what a pane shows, why it is empty, and the heatmap's legend.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Align2, Color32, Painter, Rect, TextFormat, Vec2, pos2, vec2};

use super::layout::Pane;
use crate::gui::theme;
use crate::prepare::Role;
use crate::texture::Channels;

use crate::measure::size_text;
use crate::view::{Heat, Picture, heat_color};
use crate::workbench::{Document, Plan, Status, Subject};

const PADDING: Vec2 = vec2(theme::GAP, theme::GAP_SMALL);
const NARROW_PANE: f32 = 240.0;
const LEGEND_BAR: Vec2 = vec2(240.0, 10.0);

/// What a pane's label tells besides its subject.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub has_draft: bool,
    pub has_stand_in: bool,
    /// Some of it is from before the file was read again.
    pub is_stale: bool,
    pub shows_download: bool,
}

pub fn paint_pane_label(painter: &Painter, document: &Document, pane: &Pane, marks: Marks) {
    let mut job = LayoutJob::default();
    let font = if pane.frame.width() < NARROW_PANE { theme::TEXT_SMALL } else { theme::TEXT };
    let mut add = |text: &str, color| {
        // A narrow pane wraps between the items, never inside one.
        let gap = if job.text.is_empty() { "" } else { "  " };
        job.append(
            &format!("{gap}{}", text.replace(' ', "\u{a0}")),
            0.0,
            TextFormat::simple(font.clone(), color),
        );
    };
    let decoder = pane.subject.as_ref().and_then(Subject::decoder_text);
    let is_versus = pane.subject.as_ref().is_some_and(|subject| subject.versus().is_some());
    match pane.candidate.and_then(|index| Some((index, document.candidates.get(index)?))) {
        None => {
            let name = pane.subject.as_ref().map_or("Original".to_owned(), Subject::reference_name);
            if !is_versus {
                add(&name, theme::OVERLAY_TEXT);
            }
            let format = pane
                .subject
                .as_ref()
                .map(Subject::format)
                .filter(|it| it.is_compressed() && document.against().is_none());
            let color = if is_versus { theme::OVERLAY_TEXT } else { theme::OVERLAY_WEAK_TEXT };
            format.into_iter().for_each(|format| add(format.label(), color));
        }
        Some((index, candidate)) => {
            add(&candidate.label(), theme::OVERLAY_TEXT);

            match document.run(index).map(|run| run.map(|run| (run, run.status()))) {
                None => {
                    add(&progress_text(painter.ctx(), document, index), theme::OVERLAY_WEAK_TEXT)
                }
                Some(Err(error) | Ok((_, Status::Failed(error)))) => {
                    paint_message(painter, pane.clip, &error.to_string())
                }
                Some(Ok((run, status))) => {
                    let shown = run.texture().format();
                    match candidate.plan {
                        Plan::File(_) | Plan::Transcode(_) => {
                            add(shown.label(), theme::OVERLAY_TEXT)
                        }
                        Plan::Encode { on_device: true, .. } if shown.is_compressed() => {
                            add(&format!("as {}", shown.label()), theme::OVERLAY_WEAK_TEXT)
                        }
                        _ => {}
                    }
                    add(&size_text(run.gpu_bytes()), theme::OVERLAY_WEAK_TEXT);
                    if let Some(download) =
                        run.summary().and_then(|it| it.download).filter(|_| marks.shows_download)
                    {
                        add(&format!("{} zipped", download.text()), theme::OVERLAY_WEAK_TEXT);
                    }
                    let figures = pane
                        .subject
                        .as_ref()
                        .and_then(|subject| subject.run.as_ref()?.figures(subject.surface));
                    match (figures, status) {
                        _ if pane.subject.is_none() => paint_message(
                            painter,
                            pane.clip,
                            "This file does not hold the mip or layer on show.",
                        ),
                        (Some(figures), _) => add(&figures.headline(), theme::OVERLAY_WEAK_TEXT),
                        _ if candidate.cancelled => add("cancelled", theme::OVERLAY_WARNING),
                        (None, Status::Encoding(done)) => {
                            add(&format!("encoding {:.0}%", done * 100.0), theme::OVERLAY_WEAK_TEXT)
                        }
                        (None, _) => {}
                    }
                }
            }
        }
    }
    if let Some(decoder) = decoder {
        add(&decoder, theme::OVERLAY_WARNING);
    }
    if let Picture::Difference { gain } = pane.picture {
        add(&format!("difference ×{gain:.0}"), theme::OVERLAY_TEXT);
    }
    if document.error().is_some() && pane.candidate.is_none() {
        add("last readable version", theme::OVERLAY_WARNING);
    }
    let lacks_z = |subject: &Subject| {
        subject.reference.role == Role::Normal
            && subject.shown_channels() == Channels::RG
            && subject.reference.texture.channels().0[2]
    };
    if pane.picture == Picture::Decoded && pane.subject.as_ref().is_some_and(lacks_z) {
        add("Z rebuilt", theme::OVERLAY_WEAK_TEXT);
    }
    if marks.has_draft {
        add("Draft", theme::OVERLAY_WARNING);
    }
    if marks.has_stand_in {
        let is_original = pane.picture == Picture::Reference;
        add(if is_original { "coarser mip" } else { "dimmed: original" }, theme::OVERLAY_WARNING);
    }
    if document.is_loading() || marks.is_stale {
        add("updating…", theme::OVERLAY_WARNING);
    }
    paint_label(painter, pane.clip, job);
}

/// For work that shows nothing until it is done. Where it tells no share, its time is counted.
pub fn progress_text(ctx: &egui::Context, document: &Document, candidate: usize) -> String {
    match document.progress(candidate) {
        Some((share @ 0.005..1.0, _)) => format!("encoding {:.0}%", share * 100.0),
        Some((_, time)) => {
            ctx.request_repaint_after_secs(1.0);
            format!("working, {} s", time.as_secs())
        }
        None => "waiting".to_owned(),
    }
}

pub fn paint_title(painter: &Painter, area: Rect, text: &str) {
    paint_label(
        painter,
        area,
        LayoutJob::simple(text.to_owned(), theme::TEXT, theme::OVERLAY_TEXT, area.width()),
    );
}

fn paint_label(painter: &Painter, area: Rect, mut job: LayoutJob) {
    job.wrap.max_width = area.width() - 2.0 * (theme::GAP + PADDING.x);
    let galley = painter.layout_job(job);
    let corner = area.min + Vec2::splat(theme::GAP);
    painter.rect_filled(
        Rect::from_min_size(corner, galley.size() + 2.0 * PADDING),
        theme::RADIUS,
        theme::OVERLAY_FILL,
    );
    painter.galley(corner + PADDING, galley, theme::OVERLAY_TEXT);
}

pub fn paint_message(painter: &Painter, area: Rect, text: &str) {
    let width = (area.width() - 4.0 * theme::GAP_LARGE).clamp(60.0, 420.0);
    let galley = painter.layout(text.to_owned(), theme::TEXT, theme::OVERLAY_TEXT, width);
    let rect = Rect::from_center_size(area.center(), galley.size());
    painter.rect_filled(
        rect.expand(theme::GAP + theme::GAP_SMALL),
        theme::RADIUS,
        theme::OVERLAY_FILL,
    );
    painter.galley(rect.min, galley, theme::OVERLAY_TEXT);
}

pub fn paint_legend(painter: &Painter, area: Rect, heat: &Heat, is_hdr: bool) {
    let line = theme::GAP_LARGE + 2.0;
    let size = LEGEND_BAR + vec2(2.0 * theme::GAP, 2.0 * line + theme::GAP);
    let frame = Rect::from_min_size(area.max - size - Vec2::splat(theme::GAP), size);
    painter.rect_filled(frame, theme::RADIUS, theme::OVERLAY_FILL);
    let bar = Rect::from_center_size(frame.center(), LEGEND_BAR);
    painter.text(
        bar.left_top() - vec2(0.0, theme::GAP_SMALL),
        Align2::LEFT_BOTTOM,
        heat.measure.label(),
        theme::TEXT_SMALL,
        theme::OVERLAY_TEXT,
    );

    const STOPS: u32 = 32;
    let mut ramp = egui::Mesh::default();
    for stop in 0..=STOPS {
        let fraction = stop as f32 / STOPS as f32;
        let [red, green, blue] = heat_color(fraction);
        for y in [bar.top(), bar.bottom()] {
            ramp.colored_vertex(
                pos2(egui::lerp(bar.x_range(), fraction), y),
                Color32::from_rgb(red, green, blue),
            );
        }
        if stop > 0 {
            ramp.add_triangle(2 * stop - 2, 2 * stop - 1, 2 * stop);
            ramp.add_triangle(2 * stop - 1, 2 * stop, 2 * stop + 1);
        }
    }
    painter.add(ramp);
    for (fraction, anchor) in
        [(0.0, Align2::LEFT_TOP), (0.5, Align2::CENTER_TOP), (1.0, Align2::RIGHT_TOP)]
    {
        let place = pos2(egui::lerp(bar.x_range(), fraction), bar.bottom() + theme::GAP_SMALL);
        painter.text(
            place,
            anchor,
            heat.legend_text(fraction, is_hdr),
            theme::TEXT_SMALL,
            theme::OVERLAY_WEAK_TEXT,
        );
    }
}
