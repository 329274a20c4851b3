//! Background work that looks closely at blocks: the zoom strip, other codecs' tries, and the census.

use std::sync::Arc;

use super::background::Event;
use super::queue::Job;
use super::{Specimen, Status, Subject, Workbench};
use crate::error::contained;
use crate::texture::{Rect, SurfaceId};
use crate::view::{Census, Heat, Look, ZoomStrip};

/// Everything that decides a zoom strip.
#[derive(Clone, PartialEq)]
pub(crate) struct StripRequest {
    pub subject: Subject,
    pub look: Look,
    pub heat: Heat,
    pub block: Rect,
}

impl Workbench {
    /// The strip for `request`. Until it is drawn, the last one of the same candidate stands in.
    pub fn strip(&mut self, request: StripRequest) -> Option<Arc<ZoomStrip>> {
        let is_current = self.strips.iter().any(|(drawn, _)| *drawn == request);
        if !request
            .subject
            .is_final(request.block.grown(crate::measure::REACH, request.subject.size()))
        {
            return None;
        }
        if !is_current && !self.strip_in_progress {
            self.strip_in_progress = true;
            self.queue.push_urgent(Job::Strip(request.clone()));
        }
        let place = |subject: &Subject| (subject.blocks_id(), subject.surface);
        self.strips
            .iter()
            .find(|(drawn, _)| place(&drawn.subject) == place(&request.subject))?
            .1
            .clone()
    }

    pub(super) fn finish_strip(&mut self, request: StripRequest, strip: Option<Arc<ZoomStrip>>) {
        self.strip_in_progress = false;
        self.strips.retain(|(drawn, _)| drawn.subject.blocks_id() != request.subject.blocks_id());
        self.strips.push((request, strip));
    }

    /// A strip's request would otherwise keep its textures in memory.
    pub(super) fn forget_unused_strips(&mut self) {
        let subjects = self.current().into_iter().flat_map(|document| {
            let candidates = (0..document.candidates.len())
                .map(|index| document.candidate_subject(index, SurfaceId::default()));
            candidates.chain([document.selected_subject(SurfaceId::default())]).flatten()
        });
        let in_use: Vec<usize> = subjects.map(|subject| subject.blocks_id()).collect();
        self.strips.retain(|(drawn, _)| in_use.contains(&drawn.subject.blocks_id()));
    }

    /// How each codec stores the specimen's source. The last answer stands in until the new one is in.
    pub fn rivals(&mut self, specimen: &Specimen) -> Arc<Vec<Specimen>> {
        if !self.rivals_in_progress
            && self.rivals.0.as_ref().is_none_or(|asked| asked.source != specimen.source)
        {
            (self.rivals.0, self.rivals_in_progress) = (Some(specimen.clone()), true);
            let specimen = specimen.clone();
            self.background.spawn(move || Event::Rivals(specimen.rivals()));
        }
        Arc::clone(&self.rivals.1)
    }

    /// Makes [`Subject::census`] in the background, once every block is encoded.
    pub fn count_blocks(&mut self, subject: &Subject) {
        let is_encoded =
            subject.run.as_ref().is_none_or(|run| matches!(run.status(), Status::Encoded));
        if is_encoded
            && subject.format().is_compressed()
            && subject.census().is_none()
            && !self.census_in_progress
        {
            self.census_in_progress = true;
            let subject = subject.clone();
            self.background.spawn(move || {
                let census = contained(|| Ok(subject.with_inspected(Census::of)));
                subject.census_cell().get_or_init(|| census);
                Event::Counted
            });
        }
    }
}
