//! A percentile that tiles can add up to.

/// Bins are under 1% wide.
const BINS_PER_OCTAVE: f32 = 80.0;
/// Values well below this share the first bins.
const UNIT: f32 = 0.01;

#[derive(Clone, Debug, Default)]
pub(super) struct Percentiles(Vec<u64>);

impl Percentiles {
    pub fn count(&mut self, value: f32) {
        let bin = ((1.0 + value / UNIT).log2() * BINS_PER_OCTAVE).round() as usize;
        self.0.resize(self.0.len().max(bin + 1), 0);
        self.0[bin] += 1;
    }

    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(count, more)| *count += more);
    }

    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// The value that this share of those counted are within.
    pub fn at(&self, share: f64) -> f64 {
        let (mut below, wanted) = (0, share * self.total() as f64);
        let bin = self.0.iter().position(|count| {
            below += count;
            below as f64 >= wanted
        });
        f64::from(((bin.unwrap_or(0) as f32 / BINS_PER_OCTAVE).exp2() - 1.0) * UNIT)
    }
}
