//! Finished blocks under another decoder, or against another candidate. They share their bytes; nothing is encoded.

use std::sync::Arc;

use super::{Original, Run, Status};
use crate::pipeline::Reference;
use crate::texture::{DecoderMode, Texture};

/// Those no longer on show are kept a while, so that switching back is instant.
const SPARE_DECODINGS: usize = 16;

/// Which blocks, decoded how, and compared with what.
#[derive(Clone)]
pub(crate) struct Decoding {
    /// `None` for the open file's own blocks.
    pub run: Option<Arc<Run>>,
    pub decoder: DecoderMode,
    /// `None` compares them with the document's reference.
    pub versus: Option<DecoderMode>,
    /// A candidate that takes the reference's place, with its label.
    pub against: Option<(Arc<Run>, String)>,
}

impl PartialEq for Decoding {
    fn eq(&self, other: &Self) -> bool {
        let against = |it: &Self| it.against.as_ref().map(|(run, _)| Arc::as_ptr(run));
        against(self) == against(other)
            && self.run.as_ref().map(Arc::as_ptr) == other.run.as_ref().map(Arc::as_ptr)
            && (self.decoder, self.versus) == (other.decoder, other.versus)
    }
}

/// What stands in for a reference and its run. A file shown alone has no run.
pub(crate) type Pair = (Arc<Original>, Option<Arc<Run>>);

/// Least recently wanted first.
#[derive(Default)]
pub(crate) struct Decodings(Vec<(Decoding, Pair)>);

impl Decodings {
    /// `None` where the choice of decoder changes nothing, or the blocks are unfinished.
    pub fn get(&self, decoding: &Decoding) -> Option<&Pair> {
        self.0.iter().find(|(known, _)| known == decoding).map(|(_, pair)| pair)
    }

    /// `is_kept` says whether a run still belongs to the document.
    pub fn reconcile(
        &mut self,
        wanted: Vec<Decoding>,
        reference: &Arc<Original>,
        is_kept: impl Fn(&Arc<Run>) -> bool,
    ) {
        self.0.retain(|(known, _)| {
            known.run.iter().chain(known.against.as_ref().map(|(run, _)| run)).all(&is_kept)
        });
        let limit = wanted.len() + SPARE_DECODINGS;
        for decoding in wanted {
            let known = self.0.iter().position(|(known, _)| *known == decoding);
            let pair =
                known.map(|index| self.0.remove(index).1).or_else(|| decoding.start(reference));
            self.0.extend(pair.map(|pair| (decoding, pair)));
        }
        self.0.drain(..self.0.len().saturating_sub(limit));
    }
}

impl Decoding {
    fn start(&self, reference: &Arc<Original>) -> Option<Pair> {
        if let Some((against, label)) = &self.against {
            let run = self.run.as_ref()?;
            let [theirs, own] = [against, run].map(|run| {
                let mut texture =
                    matches!(run.status(), Status::Encoded).then(|| run.texture().clone())?;
                texture.decoder = self.decoder.narrowed_to(&texture).unwrap_or_default();
                Some(texture)
            });
            let reference = Original::rival(theirs?, Some(label.clone()), reference);
            let run = Run::of_decoding(Arc::clone(&reference), own?, self.run.clone());
            return Some((reference, Some(Arc::new(run))));
        }
        if self.decoder == DecoderMode::default() && self.versus.is_none() {
            return None;
        }
        let blocks = match &self.run {
            Some(run) if matches!(run.status(), Status::Encoded) => run.texture().clone(),
            Some(_) => return None,
            None => reference.texture.clone(),
        };
        let decoder = self.decoder.narrowed_to(&blocks)?;
        let versus = self.versus.and_then(|versus| versus.narrowed_to(&blocks));
        if decoder == DecoderMode::default() && versus.is_none() {
            return None;
        }
        let under = |decoder| -> Texture {
            let mut texture = blocks.clone();
            texture.decoder = decoder;
            texture
        };
        let reference = match (versus, &self.run) {
            (Some(versus), _) => Original::rival(under(versus), None, reference),
            (None, Some(_)) => Arc::clone(reference),
            (None, None) => {
                let alone = Reference::unprepared(under(decoder), reference.role);
                return Some((Original::new(alone), None));
            }
        };
        let run = Run::of_decoding(Arc::clone(&reference), under(decoder), self.run.clone());
        Some((reference, Some(Arc::new(run))))
    }
}
