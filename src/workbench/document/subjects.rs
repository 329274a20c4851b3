//! What there is to look at in a document: its candidates' runs, under the chosen decoders.

use std::sync::Arc;
use std::time::Duration;

use super::Document;
use crate::error::{Error, Result};
use crate::texture::{DecoderMode, SurfaceId};
use crate::workbench::encode::{Decoding, Pair, Run, Subject};

impl Document {
    /// A candidate's work, or why it could not start. `None` while its inputs are being read.
    pub fn run(&self, index: usize) -> Option<Result<&Arc<Run>, &Error>> {
        let decoded = self.decoded(Some(index), None).and_then(|(_, run)| run.as_ref());
        decoded.map(Ok).or(self.planned_run(index))
    }

    /// The share done and the time so far, while a candidate has no run.
    pub fn progress(&self, index: usize) -> Option<(f32, Duration)> {
        self.loaded()?.runs.progress(&self.candidates.get(index)?.plan)
    }

    fn planned_run(&self, index: usize) -> Option<Result<&Arc<Run>, &Error>> {
        self.loaded()?.runs.get(&self.candidates.get(index)?.plan)
    }

    /// The selected candidate, or `None` for the file itself.
    fn inspected(&self) -> Option<usize> {
        (!self.candidates.is_empty()).then_some(self.selected)
    }

    fn decoding(&self, candidate: Option<usize>, versus: Option<DecoderMode>) -> Option<Decoding> {
        let run = match candidate {
            Some(index) => Some(Arc::clone(self.planned_run(index)?.ok()?)),
            None => None,
        };
        Some(Decoding { run, decoder: self.decoder, versus, against: None })
    }

    /// The candidate that the others are compared with, in the original's place.
    pub fn against(&self) -> Option<usize> {
        let plan = self.against.as_ref().filter(|_| self.versus.is_none())?;
        self.candidates.iter().position(|candidate| candidate.plan == *plan)
    }

    /// With `None`, they are compared with the original again.
    pub fn set_against(&mut self, index: Option<usize>) {
        self.against = index.map(|index| self.candidates[index].plan.clone());
        self.versus = None;
    }

    fn decoding_against(&self, candidate: usize) -> Option<Decoding> {
        let index = self.against()?;
        let against = (Arc::clone(self.planned_run(index)?.ok()?), self.candidates[index].label());
        Some(Decoding { against: Some(against), ..self.decoding(Some(candidate), None)? })
    }

    /// `None` until both are encoded.
    fn subject_against(&self, candidate: usize, surface: SurfaceId) -> Option<Subject> {
        let (reference, run) =
            self.loaded()?.decodings.get(&self.decoding_against(candidate)?)?.clone();
        Subject { reference, run, surface }.at(surface)
    }

    fn decoded(&self, candidate: Option<usize>, versus: Option<DecoderMode>) -> Option<&Pair> {
        self.loaded()?.decodings.get(&self.decoding(candidate, versus)?)
    }

    /// What is inspected, as the choice of decoders has it. `None` where that changes nothing.
    fn decoded_subject(&self, surface: SurfaceId) -> Option<Subject> {
        let (reference, run) = self.decoded(self.inspected(), self.versus)?.clone();
        Subject { reference, run, surface }.at(surface)
    }

    /// Whether there are two pictures to compare.
    pub fn has_comparison(&self) -> bool {
        !self.candidates.is_empty()
            || self.decoded(None, self.versus).is_some_and(|(_, run)| run.is_some())
    }

    /// The reference alone, or what stands in for it.
    pub fn reference_subject(&self, surface: SurfaceId) -> Option<Subject> {
        let against = self.against().and_then(|index| self.subject_against(index, surface));
        let reference = match against.or_else(|| self.decoded_subject(surface)) {
            Some(subject) => subject.reference,
            None => Arc::clone(&self.loaded()?.reference),
        };
        Subject { reference, run: None, surface }.at(surface)
    }

    /// The reference with a candidate, if that has started and has the surface.
    pub fn candidate_subject(&self, index: usize, surface: SurfaceId) -> Option<Subject> {
        if self.against().is_some() {
            return self.subject_against(index, surface);
        }
        let decoded = self.decoded_subject(surface).filter(|_| index == self.selected);
        decoded.or_else(|| self.against_original(index, surface))
    }

    /// As [`Self::candidate_subject`], whatever stands in for the original on screen.
    pub fn against_original(&self, index: usize, surface: SurfaceId) -> Option<Subject> {
        let run = Some(Arc::clone(self.run(index)?.ok()?));
        Subject { reference: Arc::clone(&self.loaded()?.reference), run, surface }.at(surface)
    }

    /// The selected candidate against the reference, or the file itself if there is none.
    pub fn selected_subject(&self, surface: SurfaceId) -> Option<Subject> {
        match self.inspected() {
            Some(index) => self.candidate_subject(index, surface),
            None => self.decoded_subject(surface).or_else(|| self.reference_subject(surface)),
        }
    }

    /// The runs that should make progress.
    pub fn runs_selected_first(&self) -> impl Iterator<Item = &Arc<Run>> {
        let order = self.candidates.get(self.selected).into_iter().chain(&self.candidates);
        let planned = order
            .filter(|candidate| !candidate.cancelled)
            .flat_map(|candidate| candidate.plan.with_source())
            .filter_map(|plan| self.loaded()?.runs.get(plan)?.ok());
        let decoded = self
            .wanted_decodings()
            .filter_map(|decoding| self.loaded()?.decodings.get(&decoding)?.1.as_ref());
        decoded.chain(planned)
    }

    pub(super) fn wanted_decodings(&self) -> impl Iterator<Item = Decoding> {
        let candidates =
            (0..self.candidates.len()).filter_map(|index| self.decoding(Some(index), None));
        let against = (0..self.candidates.len()).filter_map(|index| self.decoding_against(index));
        self.decoding(self.inspected(), self.versus).into_iter().chain(candidates).chain(against)
    }
}
