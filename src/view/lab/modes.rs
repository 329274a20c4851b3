//! The slide of a block's layouts: each mode's budget of bits, what the encoder fitted, and the shapes.

use super::diagram::{Area, text_width};
use super::ink::{field_color, numbered_color};
use super::links::Listed;
use super::{Item, MARGIN, Sheet};
use crate::codec::explain::FieldKind;
use crate::codec::search::{Attempt, Modes, Part};
use crate::measure::error_text;
use crate::names::Named;
use crate::view::canvas::Color;

const FORCED: Area = Area::new(MARGIN, 124.0, 820.0, 336.0);
const KEY_TOP: f32 = 466.0;
const TRIED: Area = Area::new(MARGIN, 546.0, 820.0, 252.0);
const SHAPES: Area = Area::new(890.0, 124.0, 680.0, 676.0);
const NAME_WIDTH: f32 = 190.0;
const FIGURE_WIDTH: f32 = 80.0;
const MOST_TRIED: usize = 7;

fn part_color(part: Part) -> Color {
    field_color(match part {
        Part::Mode => FieldKind::Mode,
        Part::Shape => FieldKind::Partition,
        Part::Endpoints => FieldKind::Endpoint(0),
        Part::Indices => FieldKind::Index(0),
        Part::Unused => FieldKind::Unused,
    })
}

pub(super) fn sentence(attempt: &Attempt) -> String {
    let parts = Part::all().zip(attempt.bits).filter(|(_, bits)| *bits > 0);
    let parts: Vec<String> =
        parts.map(|(part, bits)| format!("{bits} ({})", part.name())).collect();
    format!(
        "With {} the error is {}. Its 128 bits are spent as {}.",
        attempt.label,
        error_text(attempt.error.into()),
        parts.join(", ")
    )
}

impl Sheet<'_> {
    /// The attempts whose bytes are `shown` are marked.
    pub(super) fn modes(&mut self, modes: &Modes, shown: &[u8]) {
        self.title("modes and shapes", "");
        self.heading(FORCED, "Each mode at its best: its 128 bits, and its error");
        let height = (FORCED.height / modes.forced.len() as f32).min(60.0);
        for (number, attempt) in modes.forced.iter().enumerate() {
            let row = Area { y: FORCED.y + height * number as f32, height: height - 5.0, ..FORCED };
            self.attempt_row(row, attempt.mode_name(self.spec.format), attempt, shown);
            let mut bar = Area::new(row.x + NAME_WIDTH, row.y + 5.0, 0.0, row.height - 10.0);
            for (part, bits) in Part::all().zip(attempt.bits).filter(|(_, bits)| *bits > 0) {
                bar = Area {
                    x: bar.right(),
                    width: (row.width - NAME_WIDTH - FIGURE_WIDTH) * bits as f32 / 128.0,
                    ..bar
                };
                self.diagram.fill(bar, part_color(part));
                self.diagram.centered_text(bar, 20.0, [0; 3], &bits.to_string());
            }
            self.diagram.items.push((row, Item::Attempt(Listed::Forced, number)));
        }
        for (part, place) in Part::all().zip(0_u8..) {
            let chip =
                Area::new(FORCED.x + NAME_WIDTH + 111.0 * f32::from(place), KEY_TOP, 106.0, 26.0);
            self.diagram.fill(chip, part_color(part));
            self.diagram.centered_text(chip, 18.0, [0; 3], part.name());
        }

        self.heading(
            TRIED,
            &format!("What the encoder fitted: {}, the best first", modes.tried.len()),
        );
        for (number, attempt) in modes.tried.iter().enumerate().take(MOST_TRIED) {
            let height = TRIED.height / MOST_TRIED as f32;
            let row = Area { y: TRIED.y + height * number as f32, height: height - 4.0, ..TRIED };
            self.attempt_row(row, &attempt.label, attempt, shown);
            self.diagram.items.push((row, Item::Attempt(Listed::Tried, number)));
        }
        self.shapes(modes, shown);
    }

    fn attempt_row(&mut self, row: Area, name: &str, attempt: &Attempt, shown: &[u8]) {
        let middle = row.center()[1];
        let figure = error_text(attempt.error.into());
        self.diagram.fill(row, self.inks.panel);
        self.diagram.text(
            [row.x + 12.0, middle],
            21.0,
            self.inks.text,
            name,
            row.width - FIGURE_WIDTH,
        );
        let left = row.right() - 12.0 - text_width(&figure, 21.0);
        self.diagram.text([left, middle], 21.0, self.inks.text, &figure, f32::MAX);
        if attempt.bytes == shown {
            self.highlight(row);
        }
    }

    fn shapes(&mut self, modes: &Modes, shown: &[u8]) {
        const COLUMNS: usize = 8;
        const SIDE: f32 = 56.0;
        self.heading(SHAPES, &format!("{}, each with its error", modes.shapes_title));
        let [width, height, _] = self.spec.format.block_size().map(|side| side as usize);
        let least = modes.shapes.iter().map(|it| it.error).fold(f32::MAX, f32::min);
        let side = SIDE / width.max(height) as f32;
        for (number, attempt) in modes.shapes.iter().enumerate() {
            let size = [SHAPES.width, SHAPES.height].map(|length| length / COLUMNS as f32);
            let cell = Area::new(
                SHAPES.x + size[0] * (number % COLUMNS) as f32,
                SHAPES.y + size[1] * (number / COLUMNS) as f32,
                size[0],
                size[1],
            );
            let left = cell.center()[0] - SIDE / 2.0;
            for (row, partitions) in attempt.partitions.chunks(width).enumerate() {
                let mut run = Area::new(left, cell.y + 5.0 + side * row as f32, 0.0, side + 0.3);
                for alike in partitions.chunk_by(|a, b| a == b) {
                    run = Area { x: run.right(), width: side * alike.len() as f32, ..run };
                    self.diagram.fill(run, numbered_color([0, 1, 3, 2][alike[0]]));
                }
            }
            let ink = if attempt.error == least { self.inks.text } else { self.inks.weak };
            let best = if attempt.error == least { "best " } else { "" };
            let below = Area { y: cell.y + SIDE + 5.0, height: 21.0, ..cell };
            self.diagram.centered_text(
                below,
                16.0,
                ink,
                &format!("{best}{}", error_text(attempt.error.into())),
            );
            if attempt.bytes == shown {
                self.highlight(cell);
            }
            self.diagram.items.push((cell, Item::Attempt(Listed::Shapes, number)));
        }
    }
}
