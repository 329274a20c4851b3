//! One rung of each ladder, so that every byte goes where it saves most.

use super::ladder::{Ladder, Rung};
use super::patches::Patches;

/// What a byte is worth even where there is no limit, so that none is spent on nothing.
const LEAST_PRICE: f32 = 1e-11;

/// A byte that is left over in a budget is spent only if it gains this share of what the others do.
const SPARE_PRICE_SHARE: f32 = 0.1;

/// A mean forgives a few places that look much worse than the rest, so their figure counts too, by this much.
const TAIL_WEIGHT: f32 = 0.7;

/// What the rungs together may come to.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// With one, bytes are what is saved. Without, loss is.
    pub loss: Option<f32>,
    /// A byte that saves so much loss is spent even where `loss` is met. Only for `bytes` with no limit.
    pub price: Option<f32>,
    /// To download, and on the GPU.
    pub bytes: [u64; 2],
}

impl Limits {
    /// Of a loss that the user asked for, so that the miss would be a refusal.
    pub fn is_narrowly_missed(self, loss: f32) -> bool {
        self.price.is_none() && self.loss.is_some_and(|most| most < loss && loss < 2.0 * most)
    }
}

/// The loss that a byte is worth: to download, and on the GPU.
pub(super) type Prices = [f32; 2];

#[derive(Clone)]
pub(super) struct Allocation<'a> {
    ladders: &'a [Ladder<'a>],
    patches: &'a Patches,
    pub picks: Vec<usize>,
    pub prices: Prices,
    /// Where loss is what is saved, the bytes that each ladder could have with all that prices leave of a budget.
    rooms: Vec<[u64; 2]>,
    /// For each patch of each group, the squares of its maps' losses. Independent errors add so.
    squares: Vec<Vec<f32>>,
    tails: f32,
}

pub(super) fn bytes_of(rung: &Rung) -> [u64; 2] {
    [rung.download_bytes, rung.gpu_bytes]
}

impl<'a> Allocation<'a> {
    /// The best within the limits, or else the nearest to them.
    pub fn within(ladders: &'a [Ladder<'a>], patches: &'a Patches, limits: Limits) -> Self {
        let mut start = Self {
            ladders,
            patches,
            picks: vec![0; ladders.len()],
            prices: [0.0; 2],
            rooms: vec![[0; 2]; ladders.len()],
            squares: Vec::new(),
            tails: 0.0,
        };
        start.add_up();
        let priced = limits.price.map(|price| start.at([price, LEAST_PRICE]));
        if let Some(priced) = priced.filter(|it| limits.loss.is_some_and(|most| it.loss() <= most))
        {
            return priced;
        }
        let at_gpu_price = |gpu: f32| {
            let at = |download: f32| start.at([download, gpu]);
            match limits.loss {
                Some(loss) => first_that(|price| at(LEAST_PRICE / price), |it| it.loss() <= loss),
                None => first_that(at, |it| it.bytes()[0] <= limits.bytes[0]),
            }
        };
        let mut best = first_that(at_gpu_price, |it| it.bytes()[1] <= limits.bytes[1]);
        if limits.loss.is_none() {
            let spare = [0, 1].map(|kind| limits.bytes[kind].saturating_sub(best.bytes()[kind]));
            let room = |ladder| [0, 1].map(|kind| bytes_of(best.rung(ladder))[kind] + spare[kind]);
            best.rooms = (0..ladders.len()).map(room).collect();
        }
        for _ in 0..12 {
            if !best.trade_once(limits) {
                break;
            }
        }
        best
    }

    fn rung(&self, ladder: usize) -> &'a Rung {
        &self.ladders[ladder].rungs[self.picks[ladder]]
    }

    fn add_up(&mut self) {
        self.squares = self.patches.groups.iter().map(|it| vec![0.0; it.weights.len()]).collect();
        self.tails = 0.0;
        (0..self.ladders.len()).for_each(|ladder| self.count(ladder, 1.0));
    }

    fn count(&mut self, ladder: usize, sign: f32) {
        self.tails += sign * self.rung(ladder).losses.tail;
        for (group, losses) in
            self.ladders[ladder].groups.iter().zip(&self.rung(ladder).losses.means)
        {
            self.squares[*group]
                .iter_mut()
                .zip(losses)
                .for_each(|(sum, it)| *sum += sign * it * it);
        }
    }

    fn set(&mut self, ladder: usize, rung: usize) {
        self.count(ladder, -1.0);
        self.picks[ladder] = rung;
        self.count(ladder, 1.0);
    }

    /// The estimated mean FLIP.
    pub fn loss(&self) -> f32 {
        let patches = self
            .patches
            .groups
            .iter()
            .flat_map(|it| &it.weights)
            .zip(self.squares.iter().flatten());
        patches.map(|(weight, square)| weight * square.max(0.0).sqrt()).sum()
    }

    pub fn bytes(&self) -> [u64; 2] {
        [0, 1].map(|kind| (0..self.picks.len()).map(|it| bytes_of(self.rung(it))[kind]).sum())
    }

    /// How the loss would grow if the ladder had `factor` times the losses of `other`.
    pub fn change(&self, ladder: usize, other: &Rung, factor: f32) -> f32 {
        let groups = self.ladders[ladder]
            .groups
            .iter()
            .zip(self.rung(ladder).losses.means.iter().zip(&other.losses.means));
        let of_group = |(group, (old, new)): (&usize, (&Vec<f32>, &Vec<f32>))| {
            let patches = self.patches.groups[*group].weights.iter().zip(&self.squares[*group]);
            let of_patch = |((weight, sum), (old, new)): ((&f32, &f32), (&f32, &f32))| {
                weight
                    * (((sum - old * old).max(0.0) + (new * factor).powi(2)).sqrt()
                        - sum.max(old * old).sqrt())
            };
            patches.zip(old.iter().zip(new)).map(of_patch).sum::<f32>()
        };
        groups.map(of_group).sum()
    }

    /// As [`Self::change`], for what the worst places add.
    fn tail_change(&self, ladder: usize, other: &Rung, factor: f32) -> f32 {
        let own = self.rung(ladder).losses.tail;
        tail_loss((self.tails - own).max(0.0) + other.losses.tail * factor.powi(4))
            - tail_loss(self.tails.max(own))
    }

    fn growth(&self, ladder: usize, other: &Rung, factors: [f32; 3]) -> [f32; 2] {
        let (old, new) = (bytes_of(self.rung(ladder)), bytes_of(other));
        [0, 1].map(|kind| new[kind] as f32 * factors[1 + kind] - old[kind] as f32)
    }

    /// How both losses and the priced bytes together would grow. `factors` scale the rung's loss and its two sizes.
    pub fn cost(&self, ladder: usize, other: &Rung, factors: [f32; 3]) -> f32 {
        let grown = self.growth(ladder, other, factors);
        self.change(ladder, other, factors[0])
            + self.tail_change(ladder, other, factors[0])
            + self.prices[0] * grown[0]
            + self.prices[1] * grown[1]
    }

    /// Whether a budget has room for the ladder to take `other`, scaled by these factors.
    pub fn has_room(&self, ladder: usize, other: &Rung, factors: [f32; 3]) -> bool {
        let (bytes, room) = (bytes_of(other), self.rooms[ladder]);
        (0..2).all(|kind| bytes[kind] as f32 * factors[1 + kind] < room[kind] as f32)
    }

    /// The open ladder that adds most to the loss.
    pub fn weakest(&self) -> Option<usize> {
        let share = |ladder: usize| -self.change(ladder, self.rung(ladder), 0.0);
        let open = (0..self.ladders.len()).filter(|it| !self.ladders[*it].is_closed);
        open.max_by(|a, b| share(*a).total_cmp(&share(*b)))
    }

    /// Each ladder in turn takes its cheapest rung, given the others'.
    fn at(&self, prices: Prices) -> Self {
        let mut next = Self { prices, ..self.clone() };
        for _ in 0..5 {
            let before = next.picks.clone();
            for (number, ladder) in self.ladders.iter().enumerate() {
                let costs =
                    ladder.rungs.iter().map(|rung| next.cost(number, rung, [1.0; 3])).enumerate();
                costs
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .into_iter()
                    .for_each(|(rung, _)| next.set(number, rung));
            }
            next.add_up();
            if next.picks == before {
                break;
            }
        }
        next
    }

    /// What is over the limits, and then what is being saved.
    fn rank(&self, [loss, tail]: [f32; 2], bytes: [u64; 2], limits: Limits) -> (u64, f32, f32) {
        let over =
            bytes[0].saturating_sub(limits.bytes[0]) + bytes[1].saturating_sub(limits.bytes[1]);
        match limits.loss {
            Some(most) => (over, (loss - most).max(0.0), tail + self.prices[0] * bytes[0] as f32),
            None => {
                let price = (SPARE_PRICE_SHARE * self.prices[0]).max(LEAST_PRICE);
                (over, 0.0, loss + tail + price * bytes[0] as f32)
            }
        }
    }

    fn losses(&self) -> [f32; 2] {
        [self.loss(), tail_loss(self.tails)]
    }

    /// Prices leave a gap below the limits. Takes the change of one or two ladders that fills it best.
    fn trade_once(&mut self, limits: Limits) -> bool {
        const MOST_MOVES: usize = 400;
        let (losses, bytes) = (self.losses(), self.bytes());
        let mut moves: Vec<_> = Vec::new();
        for (number, ladder) in self.ladders.iter().enumerate() {
            let old = bytes_of(self.rung(number));
            moves.extend(ladder.rungs.iter().enumerate().map(|(place, rung)| {
                let grown = [0, 1].map(|kind| bytes_of(rung)[kind] as i64 - old[kind] as i64);
                (
                    self.cost(number, rung, [1.0; 3]),
                    number,
                    place,
                    [self.change(number, rung, 1.0), self.tail_change(number, rung, 1.0)],
                    grown,
                )
            }));
        }
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        moves.truncate(MOST_MOVES + self.picks.len());
        let mut pairs = Vec::new();
        let now = self.rank(losses, bytes, limits);
        for (place, a) in moves.iter().enumerate() {
            for b in moves[place..].iter().filter(|b| a.1 != b.1 || a.2 == b.2) {
                let (more, grown) = if a.1 == b.1 { ([0.0; 2], [0; 2]) } else { (b.3, b.4) };
                let bytes =
                    [0, 1].map(|kind| bytes[kind].saturating_add_signed(a.4[kind] + grown[kind]));
                let rank =
                    self.rank([0, 1].map(|it| losses[it] + a.3[it] + more[it]), bytes, limits);
                pairs.extend((rank < now).then_some((rank, [a, b].map(|it| (it.1, it.2)))));
            }
        }
        pairs.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        // Two changes in one material do not quite add up.
        let made = pairs.into_iter().take(16).map(|(_, pair)| {
            let mut next = self.clone();
            pair.into_iter().for_each(|(ladder, rung)| next.set(ladder, rung));
            next.add_up();
            next
        });
        let better = { made }.find(|next| self.rank(next.losses(), next.bytes(), limits) < now);
        better.map(|next| *self = next).is_some()
    }
}

fn tail_loss(fourth_powers: f32) -> f32 {
    TAIL_WEIGHT * fourth_powers.max(0.0).sqrt().sqrt()
}

/// What `make` gives for the least price, from [`LEAST_PRICE`] up to 1, at which it `is_enough`.
fn first_that<T>(make: impl Fn(f32) -> T, is_enough: impl Fn(&T) -> bool) -> T {
    let (mut low, mut high, cheapest) = (LEAST_PRICE.ln(), 0.0, make(LEAST_PRICE));
    if is_enough(&cheapest) {
        return cheapest;
    }
    let mut best = make(1.0);
    for _ in 0..if is_enough(&best) { 12 } else { 0 } {
        let middle = (low + high) / 2.0;
        match make(middle.exp()) {
            next if is_enough(&next) => (best, high) = (next, middle),
            _ => low = middle,
        }
    }
    best
}
