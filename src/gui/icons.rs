//! The window's icons: lines on a grid of 12 by 12, so that they match at any scale and in either theme.

use eframe::egui::{Color32, Painter, Pos2, Stroke, vec2};

use super::command::Command;

pub const SIDE: f32 = 12.0;

/// Each line is a list of x, y pairs.
#[derive(Clone, Copy)]
pub struct Icon(&'static [&'static [u8]]);

const FRAME: &[u8] = &[0, 0, 12, 0, 12, 12, 0, 12, 0, 0];

impl Icon {
    pub const ADD: Self = Self(&[&[6, 1, 6, 11], &[1, 6, 11, 6]]);
    pub const LIGHT: Self = Self(&[
        &[6, 3, 9, 6, 6, 9, 3, 6, 6, 3],
        &[1, 1, 3, 3],
        &[11, 1, 9, 3],
        &[1, 11, 3, 9],
        &[11, 11, 9, 9],
    ]);

    pub fn of(command: Command) -> Option<Self> {
        Some(Self(match command {
            Command::Open => &[&[0, 11, 0, 1, 4, 1, 6, 3, 12, 3, 12, 11, 0, 11], &[0, 5, 12, 5]],
            Command::ToggleProject => &[FRAME, &[0, 4, 12, 4], &[0, 8, 12, 8], &[4, 0, 4, 12]],
            Command::Export
            | Command::ExportFigure
            | Command::ExportModel
            | Command::BuildRecipe => {
                &[&[0, 7, 0, 12, 12, 12, 12, 7], &[6, 9, 6, 0], &[3, 3, 6, 0, 9, 3]]
            }
            Command::SaveRecipe => &[
                &[0, 0, 9, 0, 12, 3, 12, 12, 0, 12, 0, 0],
                &[3, 12, 3, 7, 9, 7, 9, 12],
                &[3, 3, 7, 3],
            ],
            Command::Advise => &[&[0, 0, 0, 12, 12, 12], &[3, 9, 6, 4, 12, 2]],
            Command::ToggleLab => {
                &[&[3, 0, 9, 0], &[4, 0, 4, 4, 1, 12, 11, 12, 8, 4, 8, 0], &[3, 8, 9, 8]]
            }
            Command::ToggleModel => &[
                &[6, 0, 12, 3, 12, 9, 6, 12, 0, 9, 0, 3, 6, 0],
                &[0, 3, 6, 6, 12, 3],
                &[6, 6, 6, 12],
            ],
            Command::ToggleStage => return Some(Self::LIGHT),
            Command::ToggleList => &[FRAME, &[4, 0, 4, 12]],
            Command::ToggleTiling => &[FRAME, &[6, 0, 6, 12], &[0, 6, 12, 6]],
            Command::ToggleAllMips => {
                &[&[7, 2, 0, 2, 0, 10, 7, 10, 7, 2, 12, 2, 12, 6, 7, 6], &[10, 6, 10, 9, 7, 9]]
            }
            Command::ToggleAlpha => &[FRAME, &[0, 12, 12, 0], &[6, 12, 12, 6]],
            Command::NextWorstBlock => &[
                &[3, 3, 9, 3, 9, 9, 3, 9, 3, 3],
                &[6, 0, 6, 3],
                &[6, 9, 6, 12],
                &[0, 6, 3, 6],
                &[9, 6, 12, 6],
            ],
            Command::TogglePin => {
                &[&[3, 0, 9, 0], &[4, 0, 4, 5, 2, 7, 10, 7, 8, 5, 8, 0], &[6, 7, 6, 12]]
            }
            Command::Copy(_) => &[&[3, 3, 12, 3, 12, 12, 3, 12, 3, 3], &[0, 9, 0, 0, 9, 0]],
            Command::SavePicture(_) => {
                &[&[0, 7, 0, 12, 12, 12, 12, 7], &[6, 0, 6, 9], &[3, 6, 6, 9, 9, 6]]
            }
            Command::ToggleWholeStrip => {
                &[&[6, 0, 6, 12], &[3, 3, 6, 0, 9, 3], &[3, 9, 6, 12, 9, 9]]
            }
            Command::Undo => &[&[4, 0, 1, 3, 4, 6], &[1, 3, 9, 3, 11, 5, 11, 9, 9, 11, 3, 11]],
            Command::ApiNames => &[&[4, 2, 0, 6, 4, 10], &[8, 2, 12, 6, 8, 10]],
            _ => return None,
        }))
    }

    pub fn paint(self, painter: &Painter, corner: Pos2, color: Color32) {
        // Lines are centred on pixels, to stay sharp.
        let corner = corner.round()
            + vec2(0.5, 0.5) / painter.pixels_per_point() * (painter.pixels_per_point() % 2.0);
        for line in self.0 {
            let points = line.as_chunks().0.iter().map(|&[x, y]| corner + vec2(x.into(), y.into()));
            painter.line(points.collect(), Stroke::new(1.0, color));
        }
    }
}
