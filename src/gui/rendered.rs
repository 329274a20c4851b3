//! What the model view and the stage share: the panes of each mode, and painting them.

use std::sync::Arc;

use eframe::egui::{Color32, Pos2, Rect, Response, TextureOptions, Ui, Vec2};

use super::app::App;
use super::canvas::{self, paint_legend, paint_title};
use super::images::{WHOLE_IMAGE, color_image};
use super::panels::{gain_ui, heat_scale_ui};
use super::state::Mode;
use super::{theme, widgets};
use crate::view::{Heat, Picture, flip_heat};
use crate::workbench::Pictures;

#[derive(Clone, Copy)]
pub struct Pane {
    /// What the picture is centred in.
    pub frame: Rect,
    /// The part of that which shows.
    pub clip: Rect,
    /// Among the drawn pictures, of which the original is the first.
    pub picture: usize,
}

/// At least one, and all of one size. `grid_count` is how many candidates a grid has.
pub fn panes(app: &App, ui: &Ui, response: &Response, grid_count: usize) -> Vec<Pane> {
    let area = response.rect;
    let shows_original = canvas::shows_original(app, ui, response);
    let pane = |picture: usize, frame: Rect| Pane {
        frame,
        clip: frame,
        picture: if shows_original { 0 } else { picture },
    };
    let tiled = |count: usize, columns: usize| {
        canvas::cells(area, count, columns)
            .into_iter()
            .enumerate()
            .map(|(picture, frame)| pane(picture, frame))
            .collect()
    };
    match app.view.mode {
        Mode::SideBySide => tiled(2, 2),
        Mode::Grid => tiled(grid_count + 1, canvas::best_columns(area, grid_count + 1, [4, 3])),
        Mode::Wipe => {
            let (left, right) = area.split_left_right_at_fraction(app.view.wipe);
            vec![Pane { clip: left, ..pane(0, area) }, Pane { clip: right, ..pane(1, area) }]
        }
        _ => vec![pane(1, area)],
    }
}

/// The one under the pointer, or else the first.
pub fn pointed(panes: &[Pane], response: &Response) -> Pane {
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    *panes.iter().find(|pane| pointer.is_some_and(|it| pane.clip.contains(it))).unwrap_or(&panes[0])
}

impl Pane {
    pub fn pixels(&self, ui: &Ui) -> [u32; 2] {
        let size = (self.frame.size() * ui.pixels_per_point()).round().max(Vec2::splat(1.0));
        [size.x as u32, size.y as u32]
    }

    /// Where a click fell, from 0 to 1.
    pub fn clicked_place(&self, response: &Response) -> Option<Pos2> {
        let pointer = response.interact_pointer_pos().filter(|_| response.clicked())?;
        Some(((pointer - self.frame.min) / self.frame.size()).to_pos2())
    }

    /// `owner` holds `pictures`.
    pub fn paint<T: Send + Sync + 'static>(
        &self,
        app: &mut App,
        ui: &Ui,
        owner: &Arc<T>,
        pictures: &Pictures,
        title: &str,
    ) {
        let painter = ui.painter_at(self.clip);
        // While a grid's pictures are drawn, there are fewer of them than panes.
        if let Some(display) = pictures.displays.get(self.picture) {
            let image = app.images.derived(
                ui.ctx(),
                &[owner],
                self.picture,
                TextureOptions::LINEAR,
                || color_image(display),
            );
            // The last picture keeps its shape while one of a new size is drawn.
            let drawn = Vec2::from(pictures.shot.size.map(|it| it as f32)) / ui.pixels_per_point();
            painter.image(
                image,
                Rect::from_center_size(self.frame.center(), drawn),
                WHOLE_IMAGE,
                Color32::WHITE,
            );
        }
        paint_title(&painter, self.clip, title);
        if let (Picture::Heatmap(heat), 1) = (pictures.shot.picture, self.picture) {
            paint_legend(&painter, self.clip, &heat, false);
        }
    }
}

/// What every pane but the original's shows.
pub fn picture(app: &App) -> Picture {
    let view = &app.view;
    let usual = flip_heat();
    let range = usual.range * view.heat_range_factor;
    let heatmap = Picture::Heatmap(Heat { range, over_image: view.heat.over_image, ..usual });
    match view.mode {
        Mode::Heatmap => heatmap,
        Mode::Grid if view.grid_shows_heat => heatmap,
        Mode::Difference => Picture::Difference { gain: view.gain },
        _ => Picture::Decoded,
    }
}

/// The mode's own settings, or else a `hint`.
pub fn mode_options_ui(app: &mut App, ui: &mut Ui, hint: &str) {
    match app.view.mode {
        Mode::Heatmap => heat_scale_ui(&mut app.view, ui),
        Mode::Difference => gain_ui(&mut app.view.gain, ui),
        Mode::Grid => drop(ui.checkbox(&mut app.view.grid_shows_heat, "Heatmaps")),
        Mode::Flip => drop(ui.weak("Hold Space to see the original.")),
        _ => {
            let room = ui.clip_rect().right() - ui.cursor().left();
            if widgets::text_width(ui, hint, &theme::TEXT) < room {
                ui.weak(hint);
            }
        }
    }
}
