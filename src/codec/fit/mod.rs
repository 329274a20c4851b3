//! Fitting lines of colour to 4x4 blocks, which is most of a UASTC or a BC7 encoder.
//!
//! A vector holds one value of each of sixteen blocks, so the kernels read as if for one block. A
//! format describes its [`Mode`]s, and [`search`] estimates each from a block's statistics, fits
//! those that could win, and polishes the best.

/// Runs a function that is generic over the number of a line's channels.
macro_rules! for_channels {
    ($simd:expr, $line:expr, $function:ident($($argument:expr),*)) => {
        match $line.channels.len() {
            1 => $simd.vectorize(#[inline(always)] || $function::<_, 1>($simd, $($argument),*)),
            2 => $simd.vectorize(#[inline(always)] || $function::<_, 2>($simd, $($argument),*)),
            3 => $simd.vectorize(#[inline(always)] || $function::<_, 3>($simd, $($argument),*)),
            _ => $simd.vectorize(#[inline(always)] || $function::<_, 4>($simd, $($argument),*)),
        }
    };
}

mod batch;
mod estimate;
mod line;
mod retrace;
mod search;

pub(super) use batch::{Batch, LANES, gathered};
pub(super) use line::{Grid, Line, LowBits, Ramp};
pub(super) use retrace::retrace;
pub(super) use search::{Effort, Solution, all_fitted, search};

/// The channels that a line can run through: red, green, blue, alpha, and this.
pub(super) const LUMINANCE: usize = 4;
pub(super) const ALPHA: usize = 3;

/// A block's texels, row by row, and how much the error of each counts.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub texels: [[u8; 4]; 16],
    pub texel_weights: [f32; 16],
    pub channel_weights: [f32; 4],
}

impl Block {
    /// Every error counts alike.
    pub fn even(texels: [[u8; 4]; 16]) -> Self {
        Self { texels, texel_weights: [1.0; 16], channel_weights: [1.0; 4] }
    }

    pub fn is_opaque(&self) -> bool {
        self.texels.iter().all(|texel| texel[ALPHA] == u8::MAX)
    }

    /// With an alpha of all 255 or all 0 counting for so much that it stays exact.
    pub fn keeping_extreme_alpha(mut self) -> Self {
        if self.is_opaque() || self.texels.iter().all(|texel| texel[ALPHA] == 0) {
            self.channel_weights[ALPHA] = 1e4;
        }
        self
    }
}

/// One way to lay a block out.
#[derive(Clone)]
pub(super) struct Mode {
    /// Up to three. Together they cover each channel of each texel at most once.
    pub lines: Vec<Line>,
    /// Each gives every texel's subset in two bits, the first texel lowest.
    pub shapes: Vec<u32>,
    /// It gains nothing on an opaque block.
    pub needs_alpha: bool,
    /// What choosing it costs beyond its error: for each channel of each texel, and as a share of
    /// the squared length of a line.
    pub penalty: [f32; 2],
}

impl Mode {
    fn covers(&self, channel: usize) -> bool {
        self.lines.iter().any(|line| line.channels.contains(&channel))
    }
}

pub(super) fn packed_shape(subset_of: impl Fn(usize) -> usize) -> u32 {
    (0..16).map(|texel| (subset_of(texel) as u32) << (2 * texel)).sum()
}
