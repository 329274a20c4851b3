//! What Zstandard will spend on a block, going by what it has met so far (RFC 8878).
//!
//! Its stream is literals, each with a Huffman code, and matches of three bytes or more. A match
//! has a code each for the literals before it, its length and its offset. The last three offsets
//! have short codes, and any other also takes its own bits. Only whole blocks back are tried here.

use crate::codec::odds::bits;

const LEAST_MATCH: u32 = 3;
const MOST_MATCHES: usize = 3;
const LONGEST_CODE: f32 = 11.0;
const HASH_BITS: u32 = 15;

/// A block, or half of one, with its first byte lowest.
pub(super) fn unit(bytes: &[u8]) -> u128 {
    let mut padded = [0; 16];
    padded[..bytes.len()].copy_from_slice(bytes);
    u128::from_le_bytes(padded)
}

/// A bit for each byte that is zero.
fn zero_bytes(bits: u128) -> u32 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let of_half = |half: u64| {
        ((!(((half & LOW) + LOW) | half | LOW) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56)
            as u32
    };
    of_half(bits as u64) | of_half((bits >> 64) as u64) << 8
}

struct Symbols<const N: usize> {
    counts: [f32; N],
    bits: [f32; N],
}

impl<const N: usize> Symbols<N> {
    fn new(counts: [f32; N]) -> Self {
        Self { counts, bits: [0.0; N] }
    }

    /// The old counts fade, since a choice of lambda soon changes them.
    fn refresh(&mut self, least_total: f32) {
        let total = self.counts.iter().sum::<f32>().max(least_total) + 0.2 * N as f32;
        for (count, cost) in self.counts.iter_mut().zip(&mut self.bits) {
            *cost = bits(*count + 0.2, total).min(LONGEST_CODE);
            *count *= Ledger::FADING;
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Match {
    start: u32,
    length: u32,
    /// In units.
    distance: usize,
}

impl Match {
    fn bytes(self) -> u32 {
        ((1 << self.length) - 1) << self.start
    }
}

/// How a unit would be coded.
#[derive(Clone, Copy, Default)]
pub(super) struct Parse {
    pub bits: f32,
    matches: [Match; MOST_MATCHES],
}

pub(in crate::codec) struct Ledger {
    /// The bytes of a unit.
    size: usize,
    units_per_block: usize,
    units: Vec<u128>,
    /// By the hash of four bytes and their place: how many units there were after the last that had them.
    seen: Vec<u32>,
    recent: [usize; 3],
    /// The last unit ended in a match, which can run on.
    is_open: bool,
    literals: Symbols<256>,
    /// Where in its unit a match starts, which stands for the number of literals before it.
    starts: Symbols<16>,
    lengths: Symbols<17>,
    offsets: Symbols<32>,
    /// Fades as the counts do.
    unit_count: f32,
}

impl Ledger {
    const FADING: f32 = 0.985;
    const REFRESH_EVERY: usize = 64;

    /// Until it knows better, it expects bytes like those of `sample`.
    pub(super) fn new(size: usize, units_per_block: usize, sample: &[u8]) -> Self {
        let mut literals = [0.0; 256];
        // Runs of flat blocks would be matches, so they do not count.
        let fresh = sample.iter().skip(16).zip(sample).filter(|(byte, before)| byte != before);
        fresh.for_each(|(byte, _)| literals[usize::from(*byte)] += 1.0);
        let scale = 2048.0 / literals.iter().sum::<f32>().max(2048.0);
        Self {
            size,
            units_per_block,
            units: Vec::with_capacity(sample.len() / size),
            seen: vec![0; 1 << HASH_BITS],
            recent: [0; 3],
            is_open: false,
            literals: Symbols::new(literals.map(|count| count * scale + 1.0)),
            starts: Symbols::new(std::array::from_fn(|start| if start < size { 4.0 } else { 0.0 })),
            lengths: Symbols::new(std::array::from_fn(|it| {
                if (3..=size).contains(&it) { 4.0 } else { 0.0 }
            })),
            offsets: Symbols::new(std::array::from_fn(|code| if code < 17 { 4.0 } else { 0.0 })),
            unit_count: 0.0,
        }
        .refreshed()
    }

    fn refreshed(mut self) -> Self {
        self.refresh();
        self
    }

    fn refresh(&mut self) {
        self.literals.refresh(0.0);
        self.starts.refresh(self.unit_count);
        self.lengths.refresh(0.0);
        self.offsets.refresh(0.0);
        self.unit_count *= Self::FADING;
    }

    pub(super) fn len(&self) -> usize {
        self.units.len()
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn units_per_block(&self) -> usize {
        self.units_per_block
    }

    pub(super) fn last_distance(&self) -> usize {
        self.recent[0]
    }

    pub(super) fn literals(&self) -> &[f32; 256] {
        &self.literals.bits
    }

    fn slot(unit: u128, word: usize) -> usize {
        let key = ((unit >> (32 * word)) as u32).wrapping_add(word as u32 * 0x3779_b97f);
        (key.wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS)) as usize
    }

    /// The offset's code, and the bits that follow that.
    fn offset_code(&self, distance: usize) -> (usize, f32) {
        let code = (distance * self.size + 3).ilog2() as usize;
        let repeat = self.recent.iter().position(|known| *known == distance);
        repeat.map_or((code.min(31), code as f32), |place| (place, 0.0))
    }

    fn runs_on(&self, found: Match) -> bool {
        self.is_open && found.start == 0 && found.distance == self.recent[0]
    }

    /// `lenders` are the distances of the units that this one was made from, or 0.
    pub(super) fn parse(&self, unit: u128, lenders: [usize; 2]) -> Parse {
        let (mut before, all) = ([0.0; 17], (1 << self.size) - 1);
        for (place, byte) in unit.to_le_bytes()[..self.size].iter().enumerate() {
            before[place + 1] = before[place] + self.literals.bits[usize::from(*byte)];
        }
        let hashed = (0..self.size / 4)
            .map(|word| self.len() + 1 - self.seen[Self::slot(unit, word)] as usize);
        let (mut tried, mut count) = ([(0, 0, 0.0); 9], 0);
        for distance in self.recent.into_iter().chain(lenders).chain(hashed) {
            if (1..=self.len()).contains(&distance)
                && tried[..count].iter().all(|it| it.0 != distance)
            {
                let same = zero_bytes(unit ^ self.units[self.len() - distance]) & all;
                if same & same >> 1 & same >> 2 != 0
                    || same & 1 == 1 && self.runs_on(Match { distance, ..Match::default() })
                {
                    let (code, extra) = self.offset_code(distance);
                    tried[count] = (distance, same, self.offsets.bits[code] + extra);
                    count += 1;
                }
            }
        }
        let (mut parse, mut free) = (Parse { bits: before[self.size], ..Parse::default() }, all);
        for taken in &mut parse.matches {
            let mut most = 0.0;
            for &(distance, same, offset_bits) in &tried[..count] {
                let mut left = same & free;
                while left != 0 {
                    let start = left.trailing_zeros();
                    let found = Match { start, length: (left >> start).trailing_ones(), distance };
                    left &= !found.bytes();
                    let (start, length) = (start as usize, found.length as usize);
                    let cost = match self.runs_on(found) {
                        true => 1.0,
                        false if found.length < LEAST_MATCH => continue,
                        false => offset_bits + self.starts.bits[start] + self.lengths.bits[length],
                    };
                    let saving = before[start + length] - before[start] - cost;
                    if saving > most {
                        (most, *taken) = (saving, found);
                    }
                }
            }
            if most == 0.0 {
                break;
            }
            (parse.bits, free) = (parse.bits - most, free & !taken.bytes());
        }
        parse
    }

    pub(super) fn add(&mut self, unit: u128, mut parse: Parse) {
        parse.matches.sort_unstable_by_key(|found| found.start);
        let mut repeated = 0;
        for found in parse.matches.into_iter().filter(|found| found.length > 0) {
            repeated |= found.bytes();
            if !self.runs_on(found) {
                self.starts.counts[found.start as usize] += 1.0;
                self.lengths.counts[found.length as usize] += 1.0;
                self.offsets.counts[self.offset_code(found.distance).0] += 1.0;
                let place =
                    self.recent.iter().position(|known| *known == found.distance).unwrap_or(2);
                self.recent[..=place].rotate_right(1);
                self.recent[0] = found.distance;
            }
        }
        for (place, byte) in unit.to_le_bytes()[..self.size].iter().enumerate() {
            self.literals.counts[usize::from(*byte)] += (!repeated >> place & 1) as f32;
        }
        self.is_open = repeated >> (self.size - 1) == 1;
        self.units.push(unit);
        (0..self.size / 4)
            .for_each(|word| self.seen[Self::slot(unit, word)] = self.units.len() as u32);
        self.unit_count += 1.0;
        if self.len().is_multiple_of(Self::REFRESH_EVERY) {
            self.refresh();
        }
    }
}

/// About what a block adds to a download.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spending {
    pub bits: f32,
    /// Runs of bytes: the first, how many, and how many blocks back they were seen. Empty ones are unused.
    pub repeats: [(u8, u8, u32); MOST_MATCHES],
}

/// For each of a surface's blocks, which have 8 or 16 bytes.
pub(crate) fn spending(blocks: &[u8], block_bytes: usize) -> impl Iterator<Item = Spending> {
    let mut ledger = Ledger::new(block_bytes, 1, &blocks[..blocks.len().min(1 << 17)]);
    blocks.chunks_exact(block_bytes).map(unit).map(move |unit| {
        let parse = ledger.parse(unit, [1, 0]);
        ledger.add(unit, parse);
        let mut repeats =
            parse.matches.map(|it| (it.start as u8, it.length as u8, it.distance as u32));
        repeats.sort_unstable();
        Spending { bits: parse.bits, repeats }
    })
}
