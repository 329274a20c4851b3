//! The search for one block, written down, or held to one family.

use super::effort::Effort;
use super::footprint::Family;
use super::trial::Candidate;
use super::{ALPHA, Blocks};
use crate::codec::Quality;
use crate::codec::record::{Ends, Forced, Move, Record};

const FAMILIES: [Family; 4] =
    [Family::Single, Family::DualPlane, Family::TwoPartitions, Family::ThreePartitions];

/// One turn of endpoints and weights in one trial.
pub(super) struct Round {
    pub candidate: Candidate,
    pub error: f32,
    pub bits: u128,
    pub axis: Vec<Ends>,
    pub refit: Vec<Ends>,
}

impl Round {
    /// `value` gives an end in one of a group's `C` channels, from 0 to 255.
    pub fn ends<const C: usize>(value: impl Fn(usize, usize) -> f32) -> Ends {
        [0, 1].map(|end| {
            std::array::from_fn(|channel| {
                let own = match channel {
                    ALPHA => C.is_multiple_of(2).then_some(C - 1),
                    _ => Some(if C < 3 { 0 } else { channel }),
                };
                own.map_or(1.0, |own| (value(end, own) / 255.0).clamp(0.0, 1.0))
            })
        })
    }

    fn has_layout_of(&self, other: &Self) -> bool {
        let [own, other] = [self.candidate, other.candidate];
        own.family == other.family
            && own.variant == other.variant
            && std::ptr::eq(own.choice, other.choice)
    }
}

impl Blocks {
    /// For the only block. In a texture, a block also gets the partitions that any of the fifteen
    /// beside it ask for: `is_split` says that of two partitions and of three.
    pub(in crate::codec) fn record(
        mut self,
        quality: Quality,
        is_source_fine: bool,
        is_split: [bool; 2],
    ) -> Record {
        let mut effort = Effort::new(quality, self.footprint.texels(), is_source_fine, 0.0);
        for (splitting, _) in
            effort.splitting.iter_mut().zip(is_split).filter(|(_, is_split)| *is_split)
        {
            splitting.threshold = 0.0;
        }
        self.log = Some(Vec::new());
        self.search(&effort);
        let bytes = |bits: u128| bits.to_le_bytes().to_vec();
        let mut record = Record { stored: bytes(self.bits[0]), ..Record::default() };
        let rounds = self.log.unwrap_or_default();
        if let Some(last) = rounds.iter().position(|round| round.bits == self.bits[0]) {
            record.axis = rounds[last].axis.clone();
            for round in rounds[..=last].iter().filter(|round| round.has_layout_of(&rounds[last])) {
                record.moves.push(Move::Refit(round.refit.clone()));
            }
            record.moves.push(Move::Rounded(record.stored.clone()));
        }
        let mut ranked: Vec<&Round> = rounds.iter().collect();
        ranked.sort_by(|a, b| a.error.total_cmp(&b.error));
        for (place, round) in ranked.iter().enumerate() {
            if !ranked[..place].iter().any(|better| better.has_layout_of(round)) {
                record.tried.push(bytes(round.bits));
            }
        }
        record
    }

    /// 1 for a family with a single partition.
    pub(in crate::codec) fn shape_count(&self, mode: usize) -> usize {
        match FAMILIES[mode].partitions() {
            1 => 1,
            count => self.footprint.patterns(count).len(),
        }
    }

    /// The only block, in one family. `None` if it is one colour, or has no channel for a second plane.
    pub(in crate::codec) fn forced(mut self, Forced { mode, shape }: Forced) -> Option<Vec<u8>> {
        let family = FAMILIES[mode];
        let channel_count = 1 + self.groups.iter().position(|group| !group.places.is_empty())?;
        if family == Family::DualPlane && channel_count == 1 {
            return None;
        }
        // The flat colour must not win.
        self.flat_errors[channel_count - 1].fill(f32::MAX / 4.0);
        let effort = Effort::new(Quality::Balanced, self.footprint.texels(), false, 0.0);
        self.search(&Effort { only: Some((family, shape.map(|shape| shape as u32))), ..effort });
        Some(self.bits[0].to_le_bytes().to_vec())
    }
}
