//! Canonical Huffman codes, and how Basis stores them and their bits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Lowest bit first.
#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    waiting: u64,
    count: u32,
}

impl BitWriter {
    #[inline]
    pub fn put(&mut self, value: u32, width: u32) {
        self.waiting |= u64::from(value) << self.count;
        self.count += width;
        while self.count >= 8 {
            self.bytes.push(self.waiting as u8);
            (self.waiting, self.count) = (self.waiting >> 8, self.count - 8);
        }
    }

    /// Each chunk is followed by a bit that says whether there is another.
    pub fn put_in_chunks(&mut self, mut value: usize, width: u32) {
        loop {
            let chunk = value as u32 & ((1 << width) - 1);
            value >>= width;
            self.put(chunk | u32::from(value > 0) << width, width + 1);
            if value == 0 {
                return;
            }
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}

pub(super) struct Code {
    lengths: Vec<u8>,
    /// With their bits reversed, since a code's top bit is stored first.
    words: Vec<u16>,
}

/// The lengths are themselves coded: 0 to 16 stand for themselves, and these for runs. Each is the
/// symbol, the shortest run, and the bits that add to that.
const ZERO_RUNS: [(usize, usize, u32); 2] = [(17, 3, 3), (18, 11, 7)];
const REPEAT_RUNS: [(usize, usize, u32); 2] = [(19, 3, 2), (20, 7, 7)];
const LENGTH_ORDER: [usize; 21] =
    [17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16];

impl Code {
    pub fn for_counts(counts: &[u32]) -> Self {
        Self::within(counts, 16)
    }

    fn within(counts: &[u32], longest: u8) -> Self {
        // Evening the counts out shortens the longest code.
        let evened = (0..32).map(|shift| {
            lengths(&counts.iter().map(|it| it.div_ceil(1 << shift)).collect::<Vec<_>>())
        });
        let lengths = evened
            .into_iter()
            .find(|it| it.iter().all(|length| *length <= longest))
            .unwrap_or_default();
        let mut order: Vec<usize> =
            (0..lengths.len()).filter(|symbol| lengths[*symbol] > 0).collect();
        order.sort_by_key(|symbol| lengths[*symbol]);
        let (mut words, mut next) = (vec![0; lengths.len()], 0_u32);
        for symbol in order {
            words[symbol] = (next as u16).reverse_bits();
            next += 1 << (16 - lengths[symbol]);
        }
        Self { lengths, words }
    }

    #[inline]
    pub fn put(&self, symbol: usize, bits: &mut BitWriter) {
        bits.put(self.words[symbol].into(), self.lengths[symbol].into());
    }

    pub fn store(&self, bits: &mut BitWriter) {
        let used = self.lengths.iter().rposition(|length| *length > 0).map_or(0, |last| last + 1);
        // Each is a symbol, and the value and width of its extra bits.
        let mut tokens = Vec::new();
        for run in self.lengths[..used].chunk_by(|a, b| a == b) {
            let (length, mut left) = (usize::from(run[0]), run.len());
            let kinds = if length == 0 { ZERO_RUNS } else { REPEAT_RUNS };
            while left > 0 {
                let can_repeat = length == 0 || left < run.len();
                match kinds.iter().rfind(|(_, least, _)| can_repeat && left >= *least) {
                    Some(&(symbol, least, width)) => {
                        let extra = (left - least).min((1 << width) - 1);
                        tokens.push((symbol, extra as u32, width));
                        left -= least + extra;
                    }
                    None => {
                        tokens.push((length, 0, 0));
                        left -= 1;
                    }
                }
            }
        }
        let mut counts = [0; LENGTH_ORDER.len()];
        tokens.iter().for_each(|(symbol, ..)| counts[*symbol] += 1);
        let code = Self::within(&counts, 7);
        let stored = LENGTH_ORDER
            .iter()
            .rposition(|symbol| code.lengths[*symbol] > 0)
            .map_or(1, |last| last + 1);
        bits.put(used as u32, 14);
        bits.put(stored as u32, 5);
        LENGTH_ORDER[..stored].iter().for_each(|symbol| bits.put(code.lengths[*symbol].into(), 3));
        for (symbol, extra, width) in tokens {
            code.put(symbol, bits);
            bits.put(extra, width);
        }
    }
}

/// A table may not be empty, so with no counts the first symbol gets a code.
fn lengths(counts: &[u32]) -> Vec<u8> {
    let used = (0..counts.len()).filter(|symbol| counts[*symbol] > 0);
    let mut heap: BinaryHeap<_> =
        used.map(|symbol| Reverse((u64::from(counts[symbol]), symbol))).collect();
    let mut parents = vec![None; counts.len()];
    if heap.len() < 2 {
        let only = heap.pop().map_or(0, |Reverse((_, symbol))| symbol);
        return (0..counts.len()).map(|symbol| u8::from(symbol == only)).collect();
    }
    while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
        (parents[first.1], parents[second.1]) = (Some(parents.len()), Some(parents.len()));
        heap.push(Reverse((first.0 + second.0, parents.len())));
        parents.push(None);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len()).rev() {
        depths[node] = parents[node].map_or(0, |parent: usize| depths[parent] + 1);
    }
    depths.truncate(counts.len());
    depths
}
