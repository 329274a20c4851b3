//! The slide of one step of the encoder's search: all the steps with their errors, and a large plot.

use super::diagram::{Area, text_width};
use super::ink::{blend, numbered_color};
use super::{Item, MARGIN, Sheet};
use crate::codec::search::{Search, StepKind};
use crate::measure::error_text;

const STEPS: Area = Area::new(MARGIN, 124.0, 700.0, 460.0);
const GRIDS: Area = Area::new(MARGIN, 640.0, 700.0, 150.0);
const PLOT: Area = Area::new(770.0, 124.0, 800.0, 646.0);
const NAME_WIDTH: f32 = 320.0;
const FIGURE_WIDTH: f32 = 90.0;

impl Sheet<'_> {
    pub(super) fn search(&mut self, search: &Search, shown: usize) {
        self.title(&format!("the search: {}", search.steps[shown].name()), "");
        self.heading(STEPS, "Each step, and its error as a root mean square");
        let height = (STEPS.height / search.steps.len() as f32).min(66.0);
        let greatest = search.steps.iter().map(|step| step.error).fold(1e-6, f32::max);
        for (number, step) in search.steps.iter().enumerate() {
            let row = Area { y: STEPS.y + height * number as f32, height: height - 6.0, ..STEPS };
            let is_shown = number == shown;
            let ink = if is_shown { self.inks.text } else { self.inks.weak };
            self.diagram.fill(row, self.inks.panel);
            self.diagram.text([row.x + 14.0, row.center()[1]], 26.0, ink, &step.name(), NAME_WIDTH);
            let length = (row.width - NAME_WIDTH - FIGURE_WIDTH) * step.error / greatest;
            let bar = Area::new(row.x + NAME_WIDTH, row.center()[1] - 9.0, length, 18.0);
            self.diagram.fill(
                bar,
                blend(numbered_color(1), self.inks.panel, if is_shown { 0.0 } else { 0.55 }),
            );
            let figure = error_text(step.error.into());
            let left = row.right() - 14.0 - text_width(&figure, 26.0);
            self.diagram.text([left, row.center()[1]], 26.0, ink, &figure, f32::MAX);
            if is_shown {
                self.highlight(row);
            }
            self.diagram.items.push((row, Item::Step(number)));
        }

        // One box holds every step, so that only the line moves from one to the next.
        let boxes = search
            .steps
            .iter()
            .filter_map(|step| self.spec.camera.framed(&step.block, self.spec.source).bounds);
        self.spec.camera.bounds = boxes.reduce(|[low, high], [other_low, other_high]| {
            [
                std::array::from_fn(|it| low[it].min(other_low[it])),
                std::array::from_fn(|it| high[it].max(other_high[it])),
            ]
        });
        self.spec.camera.area = PLOT;
        self.plot(search.steps[shown].kind == StepKind::BoundingBox);
        self.grids(GRIDS);
    }
}
