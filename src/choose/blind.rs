//! Finding out by eye: rounds of telling two pictures apart, and a search over several candidates.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

pub(crate) const ROUNDS: usize = 10;
/// Eight of ten or better, which guessing reaches 5.5% of the time.
const MOST_CHANCE: f64 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Score {
    /// Of [`ROUNDS`].
    pub right: usize,
}

impl Score {
    /// That guessing does at least as well.
    pub fn chance(self) -> f64 {
        let ways = |right: usize| {
            (0..right).map(|it| (ROUNDS - it) as f64 / (it + 1) as f64).product::<f64>()
        };
        (self.right..=ROUNDS).map(ways).sum::<f64>() / (ROUNDS as f64).exp2()
    }

    pub fn shows_a_difference(self) -> bool {
        self.chance() <= MOST_CHANCE
    }

    pub fn text(self) -> String {
        let outcome = if self.shows_a_difference() {
            "You can see the difference."
        } else {
            "That shows no difference."
        };
        let (right, percent) = (self.right, self.chance() * 100.0);
        format!(
            "{right} of {ROUNDS} right. Guessing does as well {percent:.1}% of the time. {outcome}"
        )
    }
}

/// Over candidates that are numbered from the worst to the best. Each score halves those in doubt.
pub(crate) struct BlindTest {
    count: usize,
    in_doubt: Range<usize>,
    answers: Vec<bool>,
    /// Each candidate that was tried, in order.
    pub scores: Vec<(usize, Score)>,
    dice: RandomState,
}

impl BlindTest {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            in_doubt: 0..count,
            answers: Vec::new(),
            scores: Vec::new(),
            dice: RandomState::new(),
        }
    }

    /// `None` once it is over.
    pub fn candidate(&self) -> Option<usize> {
        (!self.in_doubt.is_empty()).then(|| self.in_doubt.start + (self.in_doubt.len() - 1) / 2)
    }

    /// From 0.
    pub fn round(&self) -> usize {
        self.answers.len()
    }

    fn roll(&self, die: usize) -> u64 {
        self.dice.hash_one((self.scores.len(), self.round(), die))
    }

    /// Which of the two sides has the picture that is to be matched.
    pub fn matching_side(&self) -> usize {
        (self.roll(0) % 2) as usize
    }

    /// Every other round is at one of the `worst` places, and the rest are anywhere.
    pub fn spot(&self, worst: &[[u32; 2]], size: [u32; 2]) -> [u32; 2] {
        let anywhere = [0, 1].map(|axis| (self.roll(1 + axis) % u64::from(size[axis])) as u32);
        let ranked = worst.get(self.round() / 2).filter(|_| self.round().is_multiple_of(2));
        ranked.copied().unwrap_or(anywhere)
    }

    pub fn answer(&mut self, side: usize) {
        let Some(candidate) = self.candidate() else { return };
        self.answers.push(side == self.matching_side());
        if self.answers.len() == ROUNDS {
            let score =
                Score { right: self.answers.drain(..).filter(|is_right| *is_right).count() };
            self.scores.push((candidate, score));
            match score.shows_a_difference() {
                true => self.in_doubt.start = candidate + 1,
                false => self.in_doubt.end = candidate,
            }
        }
    }

    /// The worst candidate in which no difference was seen, once it is over.
    pub fn worst_unseen(&self) -> Option<usize> {
        Some(self.in_doubt.end).filter(|end| self.in_doubt.is_empty() && *end < self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_is_the_tail_of_ten_tosses() {
        for (right, of_1024) in
            [(10, 1.0), (9, 11.0), (8, 56.0), (7, 176.0), (5, 638.0), (0, 1024.0)]
        {
            assert!((Score { right }.chance() * 1024.0 - of_1024).abs() < 1e-9, "{right}");
            assert_eq!(Score { right }.shows_a_difference(), right >= 8);
        }
    }

    #[test]
    fn the_search_ends_where_the_user_stops_seeing() {
        for seen_count in 0..=7 {
            let (mut test, mut sides) = (BlindTest::new(7), [0; 2]);
            while let Some(candidate) = test.candidate() {
                let is_right = candidate < seen_count || test.round() < 5;
                sides[test.matching_side()] += 1;
                test.answer(test.matching_side() ^ usize::from(!is_right));
            }
            assert_eq!(test.worst_unseen(), Some(seen_count).filter(|it| *it < 7));
            assert!(test.scores.len() == 3 && !sides.contains(&0));
        }
    }
}
