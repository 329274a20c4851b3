//! The 14 modes of BC6H, and where each keeps its fields, as in the Khronos Data Format
//! specification. Endpoints 0 and 1 belong to the first region, and 2 and 3 to the second.

use super::partitions;
use Field::{B, Code, G, Partition, R};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    /// The bits that select the mode.
    Code,
    Partition,
    /// A channel of the endpoint with this number.
    R(usize),
    G(usize),
    B(usize),
}

/// `(field, left, right)` is the specification's `field[left:right]`. Bit `right` is stored first,
/// so the few runs with `left < right` are stored in reverse.
pub(super) type Run = (Field, u32, u32);

#[derive(Debug)]
pub(super) struct Mode {
    pub code: u8,
    pub regions: usize,
    /// The precision of every endpoint.
    pub endpoint_bits: u32,
    /// The widths of red, green and blue, if later endpoints are stored as offsets from the first.
    pub delta_bits: Option<[u32; 3]>,
    /// From bit 0 of the block. The indices follow.
    pub layout: &'static [Run],
}

impl Mode {
    /// The share of a region's second endpoint for each index, in 64ths.
    pub fn weights(&self) -> &'static [i32] {
        weights(self.regions)
    }
}

pub(super) fn weights(regions: usize) -> &'static [i32] {
    partitions::weights(if regions == 1 { 4 } else { 3 })
}

/// In Direct3D's order, which numbers them from 1. The other four codes are reserved.
#[rustfmt::skip]
pub(super) const MODES: [Mode; 14] = [
    Mode { code: 0b00, regions: 2, endpoint_bits: 10, delta_bits: Some([5, 5, 5]), layout: &[
        (Code, 1, 0), (G(2), 4, 4), (B(2), 4, 4), (B(3), 4, 4), (R(0), 9, 0), (G(0), 9, 0),
        (B(0), 9, 0), (R(1), 4, 0), (G(3), 4, 4), (G(2), 3, 0), (G(1), 4, 0), (B(3), 0, 0),
        (G(3), 3, 0), (B(1), 4, 0), (B(3), 1, 1), (B(2), 3, 0), (R(2), 4, 0), (B(3), 2, 2),
        (R(3), 4, 0), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b01, regions: 2, endpoint_bits: 7, delta_bits: Some([6, 6, 6]), layout: &[
        (Code, 1, 0), (G(2), 5, 5), (G(3), 4, 4), (G(3), 5, 5), (R(0), 6, 0), (B(3), 0, 0),
        (B(3), 1, 1), (B(2), 4, 4), (G(0), 6, 0), (B(2), 5, 5), (B(3), 2, 2), (G(2), 4, 4),
        (B(0), 6, 0), (B(3), 3, 3), (B(3), 5, 5), (B(3), 4, 4), (R(1), 5, 0), (G(2), 3, 0),
        (G(1), 5, 0), (G(3), 3, 0), (B(1), 5, 0), (B(2), 3, 0), (R(2), 5, 0), (R(3), 5, 0),
        (Partition, 4, 0),
    ] },
    Mode { code: 0b00010, regions: 2, endpoint_bits: 11, delta_bits: Some([5, 4, 4]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 4, 0), (R(0), 10, 10),
        (G(2), 3, 0), (G(1), 3, 0), (G(0), 10, 10), (B(3), 0, 0), (G(3), 3, 0), (B(1), 3, 0),
        (B(0), 10, 10), (B(3), 1, 1), (B(2), 3, 0), (R(2), 4, 0), (B(3), 2, 2), (R(3), 4, 0),
        (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b00110, regions: 2, endpoint_bits: 11, delta_bits: Some([4, 5, 4]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 3, 0), (R(0), 10, 10),
        (G(3), 4, 4), (G(2), 3, 0), (G(1), 4, 0), (G(0), 10, 10), (G(3), 3, 0), (B(1), 3, 0),
        (B(0), 10, 10), (B(3), 1, 1), (B(2), 3, 0), (R(2), 3, 0), (B(3), 0, 0), (B(3), 2, 2),
        (R(3), 3, 0), (G(2), 4, 4), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b01010, regions: 2, endpoint_bits: 11, delta_bits: Some([4, 4, 5]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 3, 0), (R(0), 10, 10),
        (B(2), 4, 4), (G(2), 3, 0), (G(1), 3, 0), (G(0), 10, 10), (B(3), 0, 0), (G(3), 3, 0),
        (B(1), 4, 0), (B(0), 10, 10), (B(2), 3, 0), (R(2), 3, 0), (B(3), 1, 1), (B(3), 2, 2),
        (R(3), 3, 0), (B(3), 4, 4), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b01110, regions: 2, endpoint_bits: 9, delta_bits: Some([5, 5, 5]), layout: &[
        (Code, 4, 0), (R(0), 8, 0), (B(2), 4, 4), (G(0), 8, 0), (G(2), 4, 4), (B(0), 8, 0),
        (B(3), 4, 4), (R(1), 4, 0), (G(3), 4, 4), (G(2), 3, 0), (G(1), 4, 0), (B(3), 0, 0),
        (G(3), 3, 0), (B(1), 4, 0), (B(3), 1, 1), (B(2), 3, 0), (R(2), 4, 0), (B(3), 2, 2),
        (R(3), 4, 0), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b10010, regions: 2, endpoint_bits: 8, delta_bits: Some([6, 5, 5]), layout: &[
        (Code, 4, 0), (R(0), 7, 0), (G(3), 4, 4), (B(2), 4, 4), (G(0), 7, 0), (B(3), 2, 2),
        (G(2), 4, 4), (B(0), 7, 0), (B(3), 3, 3), (B(3), 4, 4), (R(1), 5, 0), (G(2), 3, 0),
        (G(1), 4, 0), (B(3), 0, 0), (G(3), 3, 0), (B(1), 4, 0), (B(3), 1, 1), (B(2), 3, 0),
        (R(2), 5, 0), (R(3), 5, 0), (Partition, 4, 0),
    ] },
    Mode { code: 0b10110, regions: 2, endpoint_bits: 8, delta_bits: Some([5, 6, 5]), layout: &[
        (Code, 4, 0), (R(0), 7, 0), (B(3), 0, 0), (B(2), 4, 4), (G(0), 7, 0), (G(2), 5, 5),
        (G(2), 4, 4), (B(0), 7, 0), (G(3), 5, 5), (B(3), 4, 4), (R(1), 4, 0), (G(3), 4, 4),
        (G(2), 3, 0), (G(1), 5, 0), (G(3), 3, 0), (B(1), 4, 0), (B(3), 1, 1), (B(2), 3, 0),
        (R(2), 4, 0), (B(3), 2, 2), (R(3), 4, 0), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b11010, regions: 2, endpoint_bits: 8, delta_bits: Some([5, 5, 6]), layout: &[
        (Code, 4, 0), (R(0), 7, 0), (B(3), 1, 1), (B(2), 4, 4), (G(0), 7, 0), (B(2), 5, 5),
        (G(2), 4, 4), (B(0), 7, 0), (B(3), 5, 5), (B(3), 4, 4), (R(1), 4, 0), (G(3), 4, 4),
        (G(2), 3, 0), (G(1), 4, 0), (B(3), 0, 0), (G(3), 3, 0), (B(1), 5, 0), (B(2), 3, 0),
        (R(2), 4, 0), (B(3), 2, 2), (R(3), 4, 0), (B(3), 3, 3), (Partition, 4, 0),
    ] },
    Mode { code: 0b11110, regions: 2, endpoint_bits: 6, delta_bits: None, layout: &[
        (Code, 4, 0), (R(0), 5, 0), (G(3), 4, 4), (B(3), 0, 0), (B(3), 1, 1), (B(2), 4, 4),
        (G(0), 5, 0), (G(2), 5, 5), (B(2), 5, 5), (B(3), 2, 2), (G(2), 4, 4), (B(0), 5, 0),
        (G(3), 5, 5), (B(3), 3, 3), (B(3), 5, 5), (B(3), 4, 4), (R(1), 5, 0), (G(2), 3, 0),
        (G(1), 5, 0), (G(3), 3, 0), (B(1), 5, 0), (B(2), 3, 0), (R(2), 5, 0), (R(3), 5, 0),
        (Partition, 4, 0),
    ] },
    Mode { code: 0b00011, regions: 1, endpoint_bits: 10, delta_bits: None, layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 9, 0), (G(1), 9, 0),
        (B(1), 9, 0),
    ] },
    Mode { code: 0b00111, regions: 1, endpoint_bits: 11, delta_bits: Some([9, 9, 9]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 8, 0), (R(0), 10, 10),
        (G(1), 8, 0), (G(0), 10, 10), (B(1), 8, 0), (B(0), 10, 10),
    ] },
    Mode { code: 0b01011, regions: 1, endpoint_bits: 12, delta_bits: Some([8, 8, 8]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 7, 0), (R(0), 10, 11),
        (G(1), 7, 0), (G(0), 10, 11), (B(1), 7, 0), (B(0), 10, 11),
    ] },
    Mode { code: 0b01111, regions: 1, endpoint_bits: 16, delta_bits: Some([4, 4, 4]), layout: &[
        (Code, 4, 0), (R(0), 9, 0), (G(0), 9, 0), (B(0), 9, 0), (R(1), 3, 0), (R(0), 10, 15),
        (G(1), 3, 0), (G(0), 10, 15), (B(1), 3, 0), (B(0), 10, 15),
    ] },
];

/// Stretches an endpoint of `bits` bits to 16, so that its extremes stay the extremes.
pub(super) fn unquantize(endpoint: i32, bits: u32, signed: bool) -> i32 {
    let sign_bits = u32::from(signed);
    let (size_bits, full_bits) = (bits - sign_bits, 16 - sign_bits);
    let size = match endpoint.abs() {
        size if bits == 16 || size == 0 => size,
        size if size >= (1 << size_bits) - 1 => (1 << full_bits) - 1,
        size => ((size << full_bits) + (1 << (full_bits - 1))) >> size_bits,
    };
    size * endpoint.signum()
}

/// The number of each bit of a run within its field, in the order in which they are stored.
pub(super) fn run_bits(left: u32, right: u32) -> impl Iterator<Item = u32> {
    (0..=left.abs_diff(right))
        .map(move |offset| if left < right { right - offset } else { right + offset })
}
