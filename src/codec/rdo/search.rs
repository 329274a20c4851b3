//! One block's choice.

use super::ledger::{Ledger, Parse};
use super::target::MOST_CHUNKS;
use super::window::{Lender, Loan, Window};
use super::{Prices, Recoder, Sources, Target, Values};

/// The whole of each block, or one of its halves.
pub(in crate::codec) trait Part {
    /// Gives the bits to store in place of `seed`, and enters them in the ledger.
    fn choose(
        &mut self,
        sources: &Sources,
        block: usize,
        seed: u128,
        ledger: &mut Ledger,
        per_bit: f32,
    ) -> u128;
}

#[derive(Clone, Copy)]
pub(in crate::codec) struct Pick<Fields> {
    bits: u128,
    pub fields: Option<Fields>,
    /// The block that first had these bits, which may be this one.
    pub origin: usize,
    /// The last block with these bits that went into the window.
    listed: usize,
}

pub(in crate::codec) struct Search<R: Recoder> {
    recoder: R,
    pub picks: Vec<Pick<R::Fields>>,
    decoded: Vec<Values>,
    window: Option<Window>,
    cheap: Vec<R::Fields>,
}

/// How widely a block looks for lenders.
struct Reach {
    window: usize,
    /// By [`Loan`].
    tries: [usize; 3],
    /// How many lenders of endpoints are tried with each lender of indices.
    joins: usize,
}

impl Reach {
    /// A far match saves little of 8 bytes. Deflate looks no further back than 2,048 blocks of 16.
    fn of<R: Recoder>(ledger: &Ledger) -> Self {
        match ledger.size() {
            8 => Self { window: 512, tries: [1, 3, 2], joins: 0 },
            _ if R::HAS_FINE_INDICES => Self { window: 2048, tries: [2, 4, 16], joins: 2 },
            _ => Self { window: 2048, tries: [2, 4, 3], joins: 2 },
        }
    }
}

/// The best so far for one block.
struct Contest<'a, Fields> {
    target: &'a Target<'a>,
    ledger: &'a Ledger,
    block: usize,
    /// Of a block, in the ledger.
    units: usize,
    per_bit: f32,
    best: Pick<Fields>,
    parse: Parse,
    cost: f32,
    texels: [Values; MOST_CHUNKS],
    scratch: [Values; MOST_CHUNKS],
}

impl<Fields: Copy> Contest<'_, Fields> {
    /// Its texels are in `scratch`.
    fn offer(&mut self, pick: impl FnOnce() -> Pick<Fields>, lenders: [usize; 2]) {
        let count = self.target.chunks.len();
        let error = self.target.error(&self.scratch[..count]);
        if error >= self.cost {
            return;
        }
        let pick = pick();
        let parse =
            self.ledger.parse(pick.bits, lenders.map(|lender| (self.block - lender) * self.units));
        let cost = error + self.per_bit * parse.bits;
        if cost < self.cost {
            (self.best, self.parse, self.cost) = (pick, parse, cost);
            self.texels[..count].copy_from_slice(&self.scratch[..count]);
        }
    }

    fn offer_new<R: Recoder<Fields = Fields>>(
        &mut self,
        recoder: &R,
        fields: Option<Fields>,
        lenders: [usize; 2],
    ) {
        if let Some(new) = &fields {
            let block = self.block;
            recoder.decode(new, &mut self.scratch[..self.target.chunks.len()]);
            self.offer(
                || Pick { bits: recoder.bits(new), fields, origin: block, listed: block },
                lenders,
            );
        }
    }
}

impl<R: Recoder> Search<R> {
    pub fn new(recoder: R) -> Self {
        Self { recoder, picks: Vec::new(), decoded: Vec::new(), window: None, cheap: Vec::new() }
    }

    fn offer_repeat(&self, contest: &mut Contest<R::Fields>, earlier: usize) {
        let count = contest.target.chunks.len();
        contest.scratch[..count].copy_from_slice(&self.decoded[earlier * count..][..count]);
        contest.offer(|| self.picks[earlier], [earlier; 2]);
    }

    /// `floor` is about the least error that any block has.
    fn borrow(
        &mut self,
        contest: &mut Contest<R::Fields>,
        window: &Window,
        beside: &[usize],
        floor: f32,
    ) {
        let (target, block, per_bit) = (contest.target, contest.block, contest.per_bit);
        let prices = Prices { per_bit, literals: contest.ledger.literals() };
        let rise = |weights: [f32; 4]| {
            (0..4).map(|it| weights[it] * target.outline.amplitude[it]).sum::<f32>()
        };
        let sign = self.recoder.orientation().map_or(0.0, |weights| 1_f32.copysign(rise(weights)));
        let Reach { tries, joins, .. } = Reach::of::<R>(contest.ledger);
        let lenders = window.lenders(block, target, sign, per_bit, tries);
        let likely = |loan: Loan| lenders[loan as usize].into_iter().take(tries[loan as usize]);
        // Besides a match's offset, a block has so many bits to pay at the least.
        let can_win = |contest: &Contest<_>, lender: Lender, bits: f32| {
            lender.cost * 0.8 + floor * 0.5 + per_bit * bits < contest.cost
        };
        let own_bits = contest.ledger.size() as f32 + 8.0;
        let fields_worth_trying = |contest: &Contest<_>, lender: Lender| {
            self.picks.get(lender.block)?.fields.filter(|_| can_win(contest, lender, own_bits))
        };

        for lender in likely(Loan::Whole) {
            if can_win(contest, lender, 4.0) {
                self.offer_repeat(contest, lender.block);
            }
        }
        for lender in likely(Loan::Indices) {
            if let Some(other) = fields_worth_trying(contest, lender) {
                let fields = self.recoder.with_indices_of(&other, target, prices);
                contest.offer_new(&self.recoder, fields, [lender.block, block]);
            }
        }
        let far = likely(Loan::Endpoints).filter(|it| !beside.contains(&it.block));
        for lender in beside.iter().map(|block| Lender { block: *block, cost: 0.0 }).chain(far) {
            if let Some(other) = fields_worth_trying(contest, lender) {
                let fields = self.recoder.with_endpoints_of(&other, target, prices);
                contest.offer_new(&self.recoder, fields, [lender.block, block]);
            }
        }
        for first in likely(Loan::Endpoints).take(joins) {
            for second in likely(Loan::Indices) {
                if can_win(contest, Lender { cost: first.cost + second.cost, ..first }, 12.0)
                    && let [Some(endpoints), Some(indices)] =
                        [first, second].map(|it| &self.picks[it.block].fields)
                {
                    contest.offer_new(
                        &self.recoder,
                        self.recoder.joined(endpoints, indices),
                        [first.block, second.block],
                    );
                }
            }
        }
    }
}

impl<R: Recoder> Part for Search<R> {
    fn choose(
        &mut self,
        sources: &Sources,
        block: usize,
        seed: u128,
        ledger: &mut Ledger,
        per_bit: f32,
    ) -> u128 {
        let (count, units) = (sources.per_block(), ledger.units_per_block());
        let own = block * count..(block + 1) * count;
        let target = Target::new(
            &sources.chunks[own.clone()],
            sources.texel_count,
            self.recoder.channels(),
            self.recoder.mean_share(),
        );
        let mut window = self
            .window
            .take()
            .unwrap_or_else(|| Window::new(sources.texel_count, Reach::of::<R>(ledger).window));
        let best = Pick {
            bits: seed,
            fields: self.recoder.fields(block, seed),
            origin: block,
            listed: block,
        };
        let (parse, floor) =
            (ledger.parse(seed, [units, 0]), target.error(&sources.decoded[own.clone()]));
        let [texels, scratch] = [[Values::default(); MOST_CHUNKS]; 2];
        let cost = floor + per_bit * parse.bits;
        let mut contest = Contest {
            target: &target,
            ledger,
            block,
            units,
            per_bit,
            best,
            parse,
            cost,
            texels,
            scratch,
        };
        contest.texels[..count].copy_from_slice(&sources.decoded[own]);

        let beside: Vec<usize> =
            [1, sources.columns].into_iter().filter_map(|back| block.checked_sub(back)).collect();
        let running =
            Some(ledger.last_distance() / units).filter(|back| (2..=block).contains(back));
        for earlier in beside.iter().copied().chain(running.map(|back| block - back)) {
            self.offer_repeat(&mut contest, earlier);
        }
        if floor * 0.8 + per_bit * 6.0 < contest.cost {
            self.borrow(&mut contest, &window, &beside, floor);
        }
        if floor * 0.8 + per_bit * 3.0 * (ledger.size() as f32) < contest.cost {
            let prices = Prices { per_bit, literals: ledger.literals() };
            self.cheap.extend(
                best.fields.and_then(|own| self.recoder.with_endpoints_of(&own, &target, prices)),
            );
            self.recoder.add_cheap(&target, prices, &mut self.cheap);
            for fields in self.cheap.drain(..) {
                contest.offer_new(&self.recoder, Some(fields), [block.saturating_sub(1), block]);
            }
        }

        let Contest { mut best, parse, texels, .. } = contest;
        if best.listed == block || block - best.listed > window.capacity() / 4 {
            let mut shares = [[0.0; 16]; MOST_CHUNKS];
            let has_shares =
                best.fields.is_some_and(|it| self.recoder.shares(&it, &mut shares[..count]));
            let outline = target.outline_of(&|chunk| &texels[chunk], has_shares.then_some(&shares));
            window.add(block, &outline, [true, has_shares, best.fields.is_some()]);
            self.picks.get_mut(best.listed).into_iter().for_each(|earlier| earlier.listed = block);
            best.listed = block;
        }
        ledger.add(best.bits, parse);
        self.decoded.extend_from_slice(&texels[..count]);
        self.picks.push(best);
        self.window = Some(window);
        best.bits
    }
}
