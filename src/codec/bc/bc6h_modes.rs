//! The 14 modes of BC6H, and where each keeps its fields, as in the Khronos Data Format
//! specification. Endpoints 0 and 1 belong to the first region, and 2 and 3 to the second.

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
    match regions {
        1 => &[0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64],
        _ => &[0, 9, 18, 27, 37, 46, 55, 64],
    }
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

/// For each partition, a bit for each texel of the second region, row by row from the lowest bit.
pub(super) const PARTITIONS: [u16; 32] = [
    0xCCCC, 0x8888, 0xEEEE, 0xECC8, 0xC880, 0xFEEC, 0xFEC8, 0xEC80, 0xC800, 0xFFEC, 0xFE80, 0xE800,
    0xFFE8, 0xFF00, 0xFFF0, 0xF000, 0xF710, 0x008E, 0x7100, 0x08CE, 0x008C, 0x7310, 0x3100, 0x8CCE,
    0x088C, 0x3110, 0x6666, 0x366C, 0x17E8, 0x0FF0, 0x718E, 0x399C,
];

/// The second region's anchor: the texel whose index has no top bit. The first region's is texel 0.
pub(super) const ANCHORS: [usize; 32] = [
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 2, 8, 2, 2, 8, 8, 15, 2, 8,
    2, 2, 8, 8, 2, 2,
];
