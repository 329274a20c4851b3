//! Which texels of a map its model uses, and figures over only those.

use std::sync::Arc;

use crate::measure::{self, Within};
use crate::model::Wires;
use crate::pipeline::ModelMap;
use crate::view::Display;
use crate::workbench::encode::Subject;
use crate::workbench::jobs::{Jobs, Lane, Latest, Task};

const MOST_SIDE: u32 = 1024;
const VEIL: [u8; 4] = [0, 0, 0, 190];

pub(crate) struct UvLayout {
    pub wires: Wires,
    /// Dark where no triangle reads, and clear elsewhere.
    pub veil: Display,
    pub used_share: f32,
}

#[derive(Default)]
pub(crate) struct Usage {
    layout: Latest<ModelMap, Arc<UvLayout>>,
    figures: Latest<Subject, Within>,
}

impl Usage {
    pub fn layout(&mut self, jobs: &Jobs, map: &ModelMap) -> Option<Arc<UvLayout>> {
        self.layout.ask(map.clone(), |map, _| {
            let map = map.clone();
            Task::start(jobs, Lane::Thread, move |_| Ok(Arc::new(layout(&map))))
        });
        self.layout.value().filter(|_| self.layout.answers(map)).cloned()
    }

    /// Of the top level. `subject` is one of the map's, and is encoded.
    pub fn figures(&mut self, jobs: &Jobs, map: &ModelMap, subject: &Subject) -> Option<Within> {
        self.figures.ask(subject.clone(), |subject, _| {
            let (map, subject) = (map.clone(), subject.clone());
            Task::start(jobs, Lane::Thread, move |_| {
                let (reference, candidate) =
                    (&subject.reference.texture, subject.with_inspected(Clone::clone));
                let used =
                    map.model.coverage(map.number).used_texels(reference.shape().surface_size(0));
                Ok(measure::within(reference, &candidate, &used, map.map().channels, true))
            })
        });
        self.figures.value().filter(|_| self.figures.answers(subject)).copied()
    }
}

fn layout(map: &ModelMap) -> UvLayout {
    let coverage = map.model.coverage(map.number);
    let size @ [width, height] =
        map.map().stored.map_or([1; 2], |it| it.size.map(|side| side.min(MOST_SIDE)));
    let rgba =
        coverage.used_texels(size).into_iter().map(|is_used| if is_used { [0; 4] } else { VEIL });
    let veil = Display { width, height, rgba: rgba.collect() };
    UvLayout { wires: map.model.wires(map.number), veil, used_share: coverage.share() }
}
