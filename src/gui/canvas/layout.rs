//! Which panes a mode has, and where they lie.

use eframe::egui::{Rect, Vec2, vec2};

use crate::gui::app::App;
use crate::gui::state::Mode;
use crate::view::{BlockMap, Picture};
use crate::workbench::Subject;

const PANE_GAP: f32 = 4.0;

pub struct Pane {
    /// What the picture is centred in.
    pub frame: Rect,
    /// The part of that which shows. Only the wipe makes it smaller.
    pub clip: Rect,
    /// `None` while the candidate has nothing to show.
    pub subject: Option<Subject>,
    pub picture: Picture,
    /// `None` for the original, and for a file that has no candidates.
    pub candidate: Option<usize>,
}

/// At least one pane. With `shows_original`, each candidate's pane shows the original instead.
pub fn panes(
    app: &App,
    reference: &Subject,
    top_size: [u32; 2],
    area: Rect,
    shows_original: bool,
) -> Vec<Pane> {
    let original = |frame| Pane {
        frame,
        clip: frame,
        subject: Some(reference.clone()),
        picture: Picture::Reference,
        candidate: None,
    };
    let is_mapped = app.view.mode == Mode::Blocks;
    let Some(document) =
        app.bench.documents.current().filter(|document| is_mapped || document.has_comparison())
    else {
        return vec![original(area)];
    };
    let candidate = |index, picture, frame| {
        if shows_original {
            return original(frame);
        }
        let (subject, candidate) = if document.candidates.is_empty() {
            (document.selected_subject(reference.surface), None)
        } else {
            (document.candidate_subject(index, reference.surface), Some(index))
        };
        Pane { frame, clip: frame, subject, picture, candidate }
    };
    let selected = |picture, frame| candidate(document.selected, picture, frame);
    let heatmap = Picture::Heatmap(reference.fit_heat(app.view.heat(reference.is_hdr())));
    let gain = if reference.versus().is_some() { app.view.versus_gain } else { app.view.gain };

    match app.view.mode {
        // The lab has room for only one small pane.
        Mode::SideBySide | Mode::Wipe | Mode::Grid if app.lab.is_open => {
            vec![selected(Picture::Decoded, area)]
        }
        Mode::Flip => vec![selected(Picture::Decoded, area)],
        Mode::Difference => vec![selected(Picture::Difference { gain }, area)],
        Mode::Heatmap => vec![selected(heatmap, area)],
        Mode::Blocks => {
            let style = app.subject().and_then(|subject| app.view.map_style(&subject));
            let map = style.map_or(Picture::Decoded, Picture::Blocks);
            if app.view.block_map != BlockMap::Download
                || !document.has_comparison()
                || app.lab.is_open
            {
                return vec![selected(map, area)];
            }
            let cells = cells(area, 2, 2);
            vec![selected(heatmap, cells[0]), selected(map, cells[1])]
        }
        Mode::Wipe => {
            let (left, right) = area.split_left_right_at_fraction(app.view.wipe);
            vec![
                Pane { clip: left, ..original(area) },
                Pane { clip: right, ..selected(Picture::Decoded, area) },
            ]
        }
        Mode::SideBySide => {
            let cells = cells(area, 2, 2);
            vec![original(cells[0]), selected(Picture::Decoded, cells[1])]
        }
        Mode::Grid => {
            let count = document.candidates.len().max(1) + 1;
            let cells = cells(area, count, best_columns(area, count, top_size));
            let picture = if app.view.grid_shows_heat { heatmap } else { Picture::Decoded };
            let candidates =
                cells[1..].iter().enumerate().map(|(index, cell)| candidate(index, picture, *cell));
            std::iter::once(original(cells[0])).chain(candidates).collect()
        }
    }
}

/// The number of columns that shows the texture largest.
pub fn best_columns(area: Rect, count: usize, [width, height]: [u32; 2]) -> usize {
    let scale = |columns: usize| {
        (area.width() / columns as f32 / width as f32)
            .min(area.height() / count.div_ceil(columns) as f32 / height as f32)
    };
    let columns = (1..=count).max_by(|a, b| scale(*a).total_cmp(&scale(*b))).unwrap_or(1);
    // The fewest that fill as many rows, so that five panes are three and two.
    count.div_ceil(count.div_ceil(columns))
}

pub fn cells(area: Rect, count: usize, columns: usize) -> Vec<Rect> {
    let grid = vec2(columns as f32, count.div_ceil(columns) as f32);
    let step = ((area.size() + Vec2::splat(PANE_GAP)) / grid).floor();
    (0..count)
        .map(|index| {
            Rect::from_min_size(
                area.min + step * vec2((index % columns) as f32, (index / columns) as f32),
                step - Vec2::splat(PANE_GAP),
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_panes_are_three_and_two() {
        let wide = Rect::from_min_size(Default::default(), vec2(1000.0, 420.0));
        assert_eq!(best_columns(wide, 5, [512, 512]), 3);
    }
}
