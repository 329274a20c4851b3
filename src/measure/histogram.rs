//! How many texels have each size of error.

use super::error_text;

/// Texels counted by their largest error in any channel.
///
/// LDR has a bin for each 8-bit step; HDR has a bin for no error, then one for each doubling. The
/// last bin takes all that is larger.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Histogram {
    pub counts: Vec<u64>,
}

const LAST_BIN: usize = 32;

/// The HDR bin whose errors start at 1.0.
const UNIT_BIN: i32 = 17;

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: vec![0; LAST_BIN + 1] }
    }
}

impl Histogram {
    #[inline]
    pub(super) fn count(&mut self, error: f32, hdr: bool, texels: u64) {
        let bin = if hdr && error > 0.0 {
            let exponent = (error.to_bits() >> 23) as i32 - 127;
            (exponent + UNIT_BIN).max(1) as usize
        } else {
            (error + 0.5) as usize
        };
        self.counts[bin.min(LAST_BIN)] += texels;
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
    }

    /// The errors that a bin holds, such as `3`, `32+` or `0.25–0.5`.
    pub fn bin_label(index: usize, hdr: bool) -> String {
        let start = |bin: usize| error_text(2_f64.powi(bin as i32 - UNIT_BIN));
        match (hdr, index) {
            (false, LAST_BIN..) => format!("{LAST_BIN}+"),
            (false, _) | (true, 0) => index.to_string(),
            (true, 1) => format!("<{}", start(2)),
            (true, LAST_BIN..) => format!("{}+", start(LAST_BIN)),
            (true, _) => format!("{}–{}", start(index), start(index + 1)),
        }
    }
}
