//! The layout of an ASTC block: everything but its endpoint values and weights.
//!
//! This follows "ASTC Compressed Texture Image Formats" in the Khronos Data Format Specification
//! 1.3, with its letters for the block mode's fields. Bit 0 is the lowest bit of the first byte.

/// Why a block decodes to the error colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Illegal {
    ReservedBlockMode,
    ReservedVoidExtentBits,
    EmptyVoidExtent,
    GridLargerThanBlock,
    /// More than 64.
    TooManyWeights,
    /// Fewer than 24 or more than 96.
    WeightBitsOutOfRange,
    DualPlaneWithFourPartitions,
    /// More than 18.
    TooManyEndpointValues,
    /// Too few for even the coarsest endpoint range, of six levels.
    TooFewEndpointBits,
}

/// A legal block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Block {
    /// One colour: four 16-bit values in the upper half, which are half floats if `is_hdr`.
    VoidExtent { is_hdr: bool },
    /// Each texel blends the two endpoints of its partition by a weight.
    Weighted { mode: BlockMode, partitions: Partitions },
}

/// What bits 0 to 10 say about the weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockMode {
    /// The weights along each axis. The grid is stretched over the block.
    pub grid: [u32; 3],
    /// How many values a weight can take.
    pub weight_levels: u32,
    /// One channel has weights of its own.
    pub is_dual_plane: bool,
}

/// The block's one to four groups of texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Partitions {
    pub count: u32,
    /// The colour endpoint mode (CEM), 0 to 15, of the first `count` partitions.
    modes: [u32; 4],
    /// The bits that are left for the endpoint values.
    pub endpoint_bits: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Bits(pub u128);

impl Bits {
    pub fn field(self, first: u32, count: u32) -> u32 {
        (self.0 >> first) as u32 & ((1 << count) - 1)
    }

    pub fn flag(self, position: u32) -> bool {
        self.field(position, 1) == 1
    }
}

const VOID_EXTENT_MODE: u32 = 0b1_1111_1100;

/// By the precision bit H, then by the range R from 2 to 7.
const WEIGHT_LEVELS: [[u32; 6]; 2] = [[2, 3, 4, 5, 6, 8], [10, 12, 16, 20, 24, 32]];

pub(super) const HDR_ENDPOINT_MODES: [u32; 6] = [2, 3, 7, 11, 14, 15];

impl Block {
    /// `footprint` is the block's width, height and depth in texels.
    pub fn parse(bytes: [u8; 16], footprint: [u32; 3]) -> Result<Self, Illegal> {
        let bits = Bits(u128::from_le_bytes(bytes));
        if bits.field(0, 9) == VOID_EXTENT_MODE {
            check_void_extent(bits, footprint[2] > 1)?;
            return Ok(Self::VoidExtent { is_hdr: bits.flag(9) });
        }
        let mode = BlockMode::parse(bits, footprint)?;
        Ok(Self::Weighted { mode, partitions: Partitions::parse(bits, mode)? })
    }

    /// Whether only a decoder with the HDR profile can show all of the block.
    pub fn is_hdr(&self) -> bool {
        match self {
            Self::VoidExtent { is_hdr } => *is_hdr,
            Self::Weighted { partitions, .. } => {
                partitions.endpoint_modes().iter().any(|mode| HDR_ENDPOINT_MODES.contains(mode))
            }
        }
    }
}

/// The extent, a low and a high coordinate for each axis, is how far the colour reaches beyond the
/// block. All ones stand for no extent.
fn check_void_extent(bits: Bits, is_3d: bool) -> Result<(), Illegal> {
    if !is_3d && bits.field(10, 2) != 0b11 {
        return Err(Illegal::ReservedVoidExtentBits);
    }
    let (axes, first, width) = if is_3d { (3, 10, 9) } else { (2, 12, 13) };
    let coordinate = |index: u32| bits.field(first + index * width, width);
    let is_absent = (0..2 * axes).all(|index| coordinate(index) == (1 << width) - 1);
    let is_ordered = (0..axes).all(|axis| coordinate(2 * axis) < coordinate(2 * axis + 1));
    if is_absent || is_ordered { Ok(()) } else { Err(Illegal::EmptyVoidExtent) }
}

impl BlockMode {
    fn parse(bits: Bits, footprint: [u32; 3]) -> Result<Self, Illegal> {
        // R's upper two bits are in bits 0 and 1, or in bits 2 and 3 if those are zero.
        let upper_range = match (bits.field(0, 2), bits.field(2, 2)) {
            (0, 0) => return Err(Illegal::ReservedBlockMode),
            (0, upper) | (upper, _) => upper,
        };
        let range = upper_range << 1 | bits.field(4, 1);
        let (grid, has_flags) = if footprint[2] > 1 { grid_3d(bits)? } else { grid_2d(bits)? };
        let is_high_precision = has_flags && bits.flag(9);
        let mode = Self {
            grid,
            weight_levels: WEIGHT_LEVELS[usize::from(is_high_precision)][range as usize - 2],
            is_dual_plane: has_flags && bits.flag(10),
        };
        if (0..3).any(|axis| grid[axis] > footprint[axis]) {
            Err(Illegal::GridLargerThanBlock)
        } else if mode.weight_count() > 64 {
            Err(Illegal::TooManyWeights)
        } else if !(24..=96).contains(&mode.weight_bits()) {
            Err(Illegal::WeightBitsOutOfRange)
        } else {
            Ok(mode)
        }
    }

    /// In both planes together.
    pub fn weight_count(self) -> u32 {
        self.grid.iter().product::<u32>() * (1 + u32::from(self.is_dual_plane))
    }

    /// The weights fill this many bits, from bit 127 down.
    pub fn weight_bits(self) -> u32 {
        sequence_bits(self.weight_count(), self.weight_levels)
    }
}

/// The grid, and whether bits 9 and 10 are the flags H and D rather than the field B.
fn grid_2d(bits: Bits) -> Result<([u32; 3], bool), Illegal> {
    let a = bits.field(5, 2);
    let (width, height) = if bits.field(0, 2) != 0 {
        let b = bits.field(7, 2);
        match bits.field(2, 2) {
            0 => (b + 4, a + 2),
            1 => (b + 8, a + 2),
            2 => (a + 2, b + 8),
            _ if bits.flag(8) => ((b & 1) + 2, a + 2),
            _ => (a + 2, b + 6),
        }
    } else {
        match (bits.field(7, 2), a) {
            (0, _) => (12, a + 2),
            (1, _) => (a + 2, 12),
            (2, _) => return Ok(([a + 6, bits.field(9, 2) + 6, 1], false)),
            (_, 0) => (6, 10),
            (_, 1) => (10, 6),
            _ => return Err(Illegal::ReservedBlockMode),
        }
    };
    Ok(([width, height, 1], true))
}

/// As [`grid_2d`], for 3D blocks.
fn grid_3d(bits: Bits) -> Result<([u32; 3], bool), Illegal> {
    let a = bits.field(5, 2);
    if bits.field(0, 2) != 0 {
        let (b, c) = (bits.field(7, 2), bits.field(2, 2));
        return Ok(([a + 2, b + 2, c + 2], true));
    }
    let b = bits.field(9, 2);
    Ok(match (bits.field(7, 2), a) {
        (0, _) => ([6, b + 2, a + 2], false),
        (1, _) => ([a + 2, 6, b + 2], false),
        (2, _) => ([a + 2, b + 2, 6], false),
        (_, 0) => ([6, 2, 2], true),
        (_, 1) => ([2, 6, 2], true),
        (_, 2) => ([2, 2, 6], true),
        _ => return Err(Illegal::ReservedBlockMode),
    })
}

impl Partitions {
    fn parse(bits: Bits, mode: BlockMode) -> Result<Self, Illegal> {
        let count = bits.field(11, 2) + 1;
        if count == 4 && mode.is_dual_plane {
            return Err(Illegal::DualPlaneWithFourPartitions);
        }
        // With several partitions, bits 13 to 22 seed their pattern and bits 23 and 24 select how
        // the endpoint modes are given.
        let selector = bits.field(23, 2);
        let (modes, configuration_bits) = if count == 1 {
            ([bits.field(13, 4); 4], 17)
        } else if selector == 0 {
            ([bits.field(25, 4); 4], 29)
        } else {
            // A bit C a partition, which raises its class by one, and then two bits M each. The
            // first four of them are in bits 25 to 28, and the rest lie just below the weights.
            let extra_bits = 3 * count - 4;
            let extra = bits.field(128 - mode.weight_bits() - extra_bits, extra_bits);
            let fields = Bits(u128::from(extra << 4 | bits.field(25, 4)));
            let modes = [0, 1, 2, 3].map(|partition| {
                let class = selector - 1 + fields.field(partition, 1);
                class << 2 | fields.field(count + 2 * partition, 2)
            });
            (modes, 29 + extra_bits)
        };
        // Two bits name the channel of the second plane.
        let used = configuration_bits + mode.weight_bits() + 2 * u32::from(mode.is_dual_plane);
        let partitions = Self { count, modes, endpoint_bits: 128_u32.saturating_sub(used) };
        let values = partitions.endpoint_value_count();
        if values > 18 {
            Err(Illegal::TooManyEndpointValues)
        } else if partitions.endpoint_bits < sequence_bits(values, 6) {
            Err(Illegal::TooFewEndpointBits)
        } else {
            Ok(partitions)
        }
    }

    /// The channel that has the second plane of weights. Its two bits lie just above the endpoints' room.
    pub fn second_channel(&self, bits: Bits, mode: BlockMode) -> Option<u32> {
        let first_bit = if self.count == 1 { 17 } else { 29 } + self.endpoint_bits;
        mode.is_dual_plane.then(|| bits.field(first_bit, 2))
    }

    pub fn endpoint_modes(&self) -> &[u32] {
        &self.modes[..self.count as usize]
    }

    /// A mode's class, its upper two bits, gives 2, 4, 6 or 8 values.
    pub fn endpoint_value_count(&self) -> u32 {
        self.endpoint_modes().iter().map(|mode| 2 * (mode / 4 + 1)).sum()
    }
}

/// The length of `count` values of `levels` levels in the integer sequence encoding. Each has plain
/// low bits and may have a trit (five pack into 8 bits) or a quint (three pack into 7).
pub(super) fn sequence_bits(count: u32, levels: u32) -> u32 {
    let plain_bits = levels.trailing_zeros();
    let packed_bits = match levels >> plain_bits {
        3 => (8 * count).div_ceil(5),
        5 => (7 * count).div_ceil(3),
        _ => 0,
    };
    count * plain_bits + packed_bits
}
