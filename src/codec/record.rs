//! What an encoder notes of its search for one block, when it is asked to.

/// A line's two ends in RGBA, from 0 to 1, before any rounding.
pub(super) type Ends = [[f32; 4]; 2];

/// One thing that the encoder did to the lines that won.
pub(super) enum Move {
    /// The least-squares ends for some choice of indices. There is one pair for each partition.
    Refit(Vec<Ends>),
    /// The endpoints were rounded, which gave this block.
    Rounded(Vec<u8>),
    /// They were then moved a level at a time.
    Nudged(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Record {
    /// For each partition, the span of its texels along their principal axis.
    pub axis: Vec<Ends>,
    pub moves: Vec<Move>,
    /// Each layout that was fitted in full, the best by the encoder's own measure first.
    pub tried: Vec<Vec<u8>>,
    pub stored: Vec<u8>,
}

/// A layout that the encoder is held to.
#[derive(Clone, Copy)]
pub(super) struct Forced {
    /// Among the format's modes, in their own order.
    pub mode: usize,
    /// `None` leaves the shape to the encoder.
    pub shape: Option<usize>,
}
