//! A model's UV layout over its map, and a veil over what it leaves unused.

use eframe::egui::{Color32, Painter, Rect, Shape, Stroke, TextureOptions, vec2};

use super::viewport::Placement;
use crate::gui::app::App;
use crate::gui::images::{WHOLE_IMAGE, color_image};
use crate::gui::theme;

/// More edges than this would only hide the picture, and slow the window.
const MOST_EDGES: usize = 12_000;

pub fn paint_usage(app: &mut App, painter: &Painter, placement: &Placement) {
    let is_wanted = app.view.shows_uvs || app.view.dims_unused;
    let Some(layout) = is_wanted
        .then(|| app.bench.documents.current_map().and_then(|map| app.bench.screen.uv_layout(map)))
        .flatten()
    else {
        return;
    };
    let bounds = placement.bounds();
    let painter = painter.with_clip_rect(bounds);
    if app.view.dims_unused {
        let make = || color_image(&layout.veil);
        let veil = app.images.derived(painter.ctx(), &[&layout], 0, TextureOptions::NEAREST, make);
        painter.image(veil, bounds, WHOLE_IMAGE, Color32::WHITE);
    }
    if !app.view.shows_uvs {
        return;
    }
    let kinds = [
        (&layout.wires.inner, Color32::from_white_alpha(70), false),
        (&layout.wires.outlines, theme::OVERLAY_WARNING, true),
    ];
    for (edges, color, is_needed) in kinds {
        let on_screen =
            edges.iter().map(|ends| ends.map(|uv| bounds.lerp_inside(vec2(uv.x, uv.y))));
        let visible =
            on_screen.filter(|[a, b]| Rect::from_two_pos(*a, *b).intersects(painter.clip_rect()));
        if is_needed || visible.clone().nth(MOST_EDGES).is_none() {
            let stroke = Stroke::new(1.0 / painter.pixels_per_point(), color);
            painter
                .extend(visible.take(4 * MOST_EDGES).map(|ends| Shape::line_segment(ends, stroke)));
        }
    }
}
