//! One rung of each ladder, so that every byte goes where it saves most.
//!
//! Each ladder takes the rung with the least `loss + lambda * bytes`, and lambda is searched until
//! the limits just hold. Rungs are coarse, so that leaves a gap below the limits. Exchanges between
//! two ladders close most of it, and what is then left of a budget is spent step by step.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::ladder::{Damage, Ladder, Loss, Rung};
use super::{Budget, Bytes};

/// How often the range of lambdas is halved.
const HALVINGS: usize = 12;
/// Where ladders share a loss, each one's best rung depends on the others'. They take turns at most so often.
const MOST_SWEEPS: usize = 5;
const MOST_EXCHANGES: usize = 12;
/// Exchanges are looked for among so many of the most promising moves.
const MOST_MOVES: usize = 400;
/// Two moves in one material do not quite add up, so this many of the best exchanges are checked.
const MOST_CHECKED: usize = 16;
/// A byte that is left over in a budget is spent only if it gains this share of what the others do.
const SPARE_LAMBDA_SHARE: f64 = 0.1;
/// With less than this share of the loss that was asked for, the picks are larger than they need to be.
pub(super) const LEAST_SPENT: f64 = 0.8;
/// In spending the rest of it, no move adds more than so many times that loss to the worst places.
const MOST_AT_WORST_PLACES: f64 = 4.0;

/// What the rungs together may come to.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    /// With one, the download is made as small as it can be. Without, the loss is.
    pub loss: Option<f64>,
    /// A byte that saves so much loss is spent even where `loss` is met.
    pub lambda: Option<f64>,
    pub budget: Budget,
}

/// The loss that a byte of each kind is worth.
#[derive(Clone, Copy, Default)]
pub(super) struct Lambdas {
    pub gpu: f64,
    pub download: f64,
}

/// What a rung's figures are multiplied by, to stand for one that has not been tried.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    pub loss: f64,
    pub gpu: f64,
    pub download: f64,
}

impl Factors {
    pub const ONE: Self = Self { loss: 1.0, gpu: 1.0, download: 1.0 };
}

/// How good an allocation is. The fields are compared in order, and less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    excess_bytes: u64,
    excess_loss: OrderedFloat<f64>,
    rest: OrderedFloat<f64>,
}

/// One ladder's going to another rung.
#[derive(Clone, Copy)]
struct Move {
    ladder: usize,
    rung: usize,
    cost: f64,
    change: Damage,
    old_bytes: Bytes,
    new_bytes: Bytes,
}

pub(super) struct Allocation<'a, L: Loss> {
    ladders: &'a [Ladder<L::Measure>],
    loss: L,
    /// For each ladder, its rung.
    pub picks: Vec<usize>,
    pub bytes: Bytes,
    pub lambdas: Lambdas,
}

impl<L: Loss> Clone for Allocation<'_, L> {
    fn clone(&self) -> Self {
        Self { loss: self.loss.clone(), picks: self.picks.clone(), ..*self }
    }
}

impl<'a, L: Loss> Allocation<'a, L> {
    /// The best within the limits, or else the nearest to them.
    pub fn within(ladders: &'a [Ladder<L::Measure>], loss: L, limits: Limits) -> Self {
        Self::by_lambdas(ladders, loss, limits).refined(limits)
    }

    /// The first step of [`Self::within`].
    pub fn by_lambdas(ladders: &'a [Ladder<L::Measure>], loss: L, limits: Limits) -> Self {
        let least = *L::LAMBDAS.start();
        let picks = vec![0; ladders.len()];
        let mut start =
            Self { ladders, loss, picks, bytes: Bytes::default(), lambdas: Lambdas::default() };
        start.recount();
        if let (Some(download), Some(most)) = (limits.lambda, limits.loss) {
            let allocation = start.at(Lambdas { gpu: least, download });
            if allocation.loss() <= most {
                return allocation;
            }
        }
        let fits = |limit: Option<u64>, bytes: u64| limit.is_none_or(|limit| bytes <= limit);
        let at_gpu_lambda = |gpu: f64| {
            let at = |download: f64| start.at(Lambdas { gpu, download });
            match limits.loss {
                // The loss falls with lambda, so the range is searched from its other end.
                Some(most) => Self::first_that(
                    |lambda| at(least * L::LAMBDAS.end() / lambda),
                    |allocation| allocation.loss() <= most,
                ),
                None => Self::first_that(at, |allocation| {
                    fits(limits.budget.download, allocation.bytes.download)
                }),
            }
        };
        Self::first_that(at_gpu_lambda, |allocation| fits(limits.budget.gpu, allocation.bytes.gpu))
    }

    /// The other steps of [`Self::within`].
    pub fn refined(mut self, limits: Limits) -> Self {
        // A lambda that was given, and that meets the loss, leaves no gap to close.
        if limits.lambda == Some(self.lambdas.download) {
            return self;
        }
        for _ in 0..MOST_EXCHANGES {
            match self.after_best_exchange(limits) {
                Some(better) => self = better,
                None => break,
            }
        }
        match limits.loss {
            None => self.spend_the_rest(limits),
            Some(most) if limits.lambda.is_none() => self.spend_the_loss(most, limits),
            Some(_) => {}
        }
        self
    }

    /// What `make` gives for the least lambda at which that `is_enough`, or else for the most.
    fn first_that(make: impl Fn(f64) -> Self, is_enough: impl Fn(&Self) -> bool) -> Self {
        let (least, most) = L::LAMBDAS.into_inner();
        let at_least = make(least);
        if is_enough(&at_least) {
            return at_least;
        }
        let mut best = make(most);
        if !is_enough(&best) {
            return best;
        }
        let mut logarithms = least.ln()..most.ln();
        for _ in 0..HALVINGS {
            let middle = logarithms.start.midpoint(logarithms.end);
            let next = make(middle.exp());
            if is_enough(&next) {
                best = next;
                logarithms.end = middle;
            } else {
                logarithms.start = middle;
            }
        }
        best
    }

    pub fn rung(&self, ladder: usize) -> &'a Rung<L::Measure> {
        &self.ladders[ladder].rungs[self.picks[ladder]]
    }

    pub fn loss(&self) -> f64 {
        self.loss.total().mean
    }

    /// How the loss would grow if the ladder lost `factor` times what `other` does.
    pub fn change(&self, ladder: usize, other: &Rung<L::Measure>, factor: f64) -> Damage {
        self.loss.change(&self.rung(ladder).measure, &other.measure, factor)
    }

    /// How `loss + lambda * bytes` would grow if the ladder took `other`, scaled by `factors`.
    pub fn cost(&self, ladder: usize, other: &Rung<L::Measure>, factors: Factors) -> f64 {
        let own = self.rung(ladder).bytes;
        let more_gpu = other.bytes.gpu as f64 * factors.gpu - own.gpu as f64;
        let more_download = other.bytes.download as f64 * factors.download - own.download as f64;
        self.change(ladder, other, factors.loss).sum()
            + self.lambdas.gpu * more_gpu
            + self.lambdas.download * more_download
    }

    /// From nothing, so that rounding errors do not gather.
    fn recount(&mut self) {
        self.loss.clear();
        self.bytes = Bytes::default();
        for ladder in 0..self.ladders.len() {
            let rung = self.rung(ladder);
            self.loss.add(&rung.measure);
            self.bytes = self.bytes + rung.bytes;
        }
    }

    fn set(&mut self, ladder: usize, rung: usize) {
        let old = self.rung(ladder);
        self.picks[ladder] = rung;
        let new = self.rung(ladder);
        self.loss.remove(&old.measure);
        self.loss.add(&new.measure);
        self.bytes = self.bytes - old.bytes + new.bytes;
    }

    /// Each ladder in turn takes its cheapest rung, given the others'.
    pub fn at(&self, lambdas: Lambdas) -> Self {
        let mut next = Self { lambdas, ..self.clone() };
        for _ in 0..MOST_SWEEPS {
            let before = next.picks.clone();
            for ladder in 0..self.ladders.len() {
                let cheapest = next.moves_of(ladder).min_by_key(|step| OrderedFloat(step.cost));
                if let Some(step) = cheapest {
                    next.set(ladder, step.rung);
                }
            }
            next.recount();
            if next.picks == before {
                break;
            }
        }
        next
    }

    /// To each of the ladder's rungs, its own among them.
    fn moves_of(&self, ladder: usize) -> impl Iterator<Item = Move> {
        let old_bytes = self.rung(ladder).bytes;
        self.ladders[ladder].rungs.iter().enumerate().map(move |(rung, other)| {
            let change = self.change(ladder, other, 1.0);
            let cost = change.sum() + self.worth(other.bytes) - self.worth(old_bytes);
            Move { ladder, rung, cost, change, old_bytes, new_bytes: other.bytes }
        })
    }

    fn worth(&self, bytes: Bytes) -> f64 {
        self.lambdas.gpu * bytes.gpu as f64 + self.lambdas.download * bytes.download as f64
    }

    fn rank(&self, damage: Damage, bytes: Bytes, limits: Limits) -> Rank {
        let download = bytes.download as f64;
        let (excess_loss, rest) = match limits.loss {
            Some(most) => (
                (damage.mean - most).max(0.0),
                damage.worst_places + self.lambdas.download * download,
            ),
            None => (0.0, damage.sum() + self.spare_lambda() * download),
        };
        Rank {
            excess_bytes: limits.budget.excess(bytes),
            excess_loss: excess_loss.into(),
            rest: rest.into(),
        }
    }

    fn spare_lambda(&self) -> f64 {
        (SPARE_LAMBDA_SHARE * self.lambdas.download).max(*L::LAMBDAS.start())
    }

    /// With the move of one ladder, or of two, that improves the rank most.
    fn after_best_exchange(&self, limits: Limits) -> Option<Self> {
        let all_moves = (0..self.ladders.len()).flat_map(|ladder| self.moves_of(ladder));
        let mut moves: Vec<Move> =
            all_moves.filter(|step| step.rung != self.picks[step.ladder]).collect();
        if moves.len() > MOST_MOVES {
            moves.select_nth_unstable_by_key(MOST_MOVES, |step| OrderedFloat(step.cost));
            moves.truncate(MOST_MOVES);
        }
        let damage = self.loss.total();
        let now = self.rank(damage, self.bytes, limits);
        let mut exchanges = Vec::new();
        for (place, first) in moves.iter().enumerate() {
            let others = moves[place + 1..].iter().filter(|second| second.ladder != first.ladder);
            for second in std::iter::once(None).chain(others.map(Some)) {
                let mut new_damage = damage + first.change;
                let mut new_bytes = self.bytes - first.old_bytes + first.new_bytes;
                if let Some(second) = second {
                    new_damage = new_damage + second.change;
                    new_bytes = new_bytes - second.old_bytes + second.new_bytes;
                }
                let rank = self.rank(new_damage, new_bytes, limits);
                if rank < now {
                    exchanges.push((rank, first, second));
                }
            }
        }
        exchanges.sort_by_key(|(rank, ..)| *rank);
        exchanges.into_iter().take(MOST_CHECKED).find_map(|(_, first, second)| {
            let mut next = self.clone();
            for step in std::iter::once(first).chain(second) {
                next.set(step.ladder, step.rung);
            }
            next.recount();
            (self.rank(next.loss.total(), next.bytes, limits) < now).then_some(next)
        })
    }

    /// A rung that loses nothing can beat every rung between it and a far smaller one, at any lambda.
    /// While that leaves much of the allowed loss unspent, this takes the move that saves bytes most cheaply.
    fn spend_the_loss(&mut self, most: f64, limits: Limits) {
        while self.loss() < LEAST_SPENT * most {
            let damage_for_bytes = |step: Move| {
                let saved = step.old_bytes.download.saturating_sub(step.new_bytes.download);
                let bytes = self.bytes - step.old_bytes + step.new_bytes;
                let fits = self.loss() + step.change.mean <= most
                    && step.change.worst_places <= MOST_AT_WORST_PLACES * most
                    && limits.budget.excess(bytes) == 0;
                (saved > 0 && fits).then(|| (OrderedFloat(step.change.sum() / saved as f64), step))
            };
            let moves = (0..self.ladders.len()).flat_map(|ladder| self.moves_of(ladder));
            let Some((_, step)) =
                moves.filter_map(damage_for_bytes).min_by_key(|(price, _)| *price)
            else {
                return;
            };
            self.set(step.ladder, step.rung);
        }
    }

    /// Takes the moves that still fit, those that remove most loss for their bytes first. Many
    /// like textures all change rungs at one lambda, which can leave much of a budget unspent.
    fn spend_the_rest(&mut self, limits: Limits) {
        let best_move = |allocation: &Self, ladder: usize| {
            let gain_for_bytes = |step: Move| {
                let bytes = allocation.bytes - step.old_bytes + step.new_bytes;
                let more_download = step.new_bytes.download.saturating_sub(step.old_bytes.download);
                let gain = -step.change.sum() - allocation.spare_lambda() * more_download as f64;
                let spent = allocation.worth(step.new_bytes) - allocation.worth(step.old_bytes);
                let is_worthwhile = gain > 0.0 && spent > 0.0 && limits.budget.excess(bytes) == 0;
                is_worthwhile.then_some((OrderedFloat(gain / spent), ladder, step.rung))
            };
            allocation.moves_of(ladder).filter_map(gain_for_bytes).max()
        };
        let mut queue: BinaryHeap<_> =
            (0..self.ladders.len()).filter_map(|ladder| best_move(self, ladder)).collect();
        while let Some((_, ladder, rung)) = queue.pop() {
            // The moves that were taken since may have left no room for this one.
            if best_move(self, ladder).is_some_and(|(.., best)| best == rung) {
                self.set(ladder, rung);
            }
            queue.extend(best_move(self, ladder));
        }
    }
}
