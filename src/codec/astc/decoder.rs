//! Decoding ASTC: 2D and 3D, LDR, sRGB and HDR.

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use half::f16;
use parking_lot::Mutex;

use super::block::{Bits, Block, BlockMode, Partitions};
use super::endpoints::{self, Pair, Profile, value_count};
use super::grid::{self, infill, texel_positions};
use super::sequence::Range;
use super::{ERROR_COLOR, hdr, partitions};
use crate::simd::vectorized;

/// In one slice of a block.
const MOST_TEXELS: usize = 144;

/// Set in a blended value, above its sixteen bits, if it is on the HDR scale.
const IS_HDR: u32 = 1 << 16;

/// What a decoder gives for each channel of each texel.
pub(super) trait Sample: Copy + Default {
    /// From a blend of two endpoints, or from an LDR void extent.
    fn from_blend(value: u32) -> Self;
    fn from_float(value: f32) -> Self;
}

impl Sample for u8 {
    #[inline(always)]
    fn from_blend(value: u32) -> Self {
        (value >> 8) as u8
    }

    fn from_float(value: f32) -> Self {
        (value * 255.0) as u8
    }
}

impl Sample for f32 {
    #[inline(always)]
    fn from_blend(value: u32) -> Self {
        let (light, fraction) =
            (hdr::light(value & 0xFFFF), Profile::Linear.fraction(value & 0xFFFF));
        if value & IS_HDR != 0 { light } else { fraction }
    }

    fn from_float(value: f32) -> Self {
        value
    }
}

/// One slice of whole blocks that cover `size`, row by row.
pub(super) fn decode<T: Sample>(
    footprint @ [width, height, _]: [u32; 3],
    profile: Profile,
    blocks: &[[u8; 16]],
    size: [u32; 2],
    slice: u32,
) -> Vec<[T; 4]> {
    let [width, height, row_length] = [width, height, size[0]].map(|it| it as usize);
    let area = width * height;
    let mut decoder = Decoder {
        tables: Tables::of(footprint),
        profile,
        slice: slice as usize * area..(slice as usize + 1) * area,
        weights: [[0; MOST_TEXELS]; 2],
        blends: [[0; 4]; MOST_TEXELS],
    };
    let mut texels = vec![[T::default(); 4]; row_length * size[1] as usize];
    let mut decoded = [[T::default(); 4]; MOST_TEXELS];
    let bands = texels.chunks_exact_mut(row_length * height).zip(blocks.chunks(row_length / width));
    vectorized!(_ => for (band, blocks) in bands {
        for (column, block) in blocks.iter().enumerate() {
            decoder.decode(*block, &mut decoded[..area]);
            for (row, own) in band.chunks_exact_mut(row_length).zip(decoded.chunks_exact(width)) {
                row[column * width..][..width].copy_from_slice(own);
            }
        }
    });
    texels
}

/// A texel's grid points, and the share of each in sixteenths.
type Taps = [[u8; 4]; 2];

/// What follows from a footprint, each part worked out when a block first needs it.
struct Tables {
    footprint: [u32; 3],
    /// By the bits of the block mode.
    infills: Vec<OnceLock<Box<[Taps]>>>,
    /// By the number of partitions over two, and then by seed.
    patterns: Vec<OnceLock<Box<[u8]>>>,
}

impl Tables {
    fn of(footprint: [u32; 3]) -> &'static Self {
        static ALL: LazyLock<Mutex<HashMap<[u32; 3], &'static Tables>>> =
            LazyLock::new(Mutex::default);
        ALL.lock().entry(footprint).or_insert_with(|| {
            let (infills, patterns) =
                (vec![OnceLock::new(); 2048], vec![OnceLock::new(); 3 * 1024]);
            Box::leak(Box::new(Self { footprint, infills, patterns }))
        })
    }

    fn infill(&self, bits: Bits, mode: BlockMode) -> &[Taps] {
        self.infills[bits.field(0, 11) as usize].get_or_init(|| {
            let taps = |texel| {
                let [mut points, mut shares] = [[0; 4]; 2];
                for (index, (point, share)) in infill(texel, mode.grid, self.footprint).enumerate()
                {
                    (points[index], shares[index]) = (point as u8, share as u8);
                }
                [points, shares]
            };
            texel_positions(self.footprint).map(taps).collect()
        })
    }

    fn pattern(&self, seed: u32, count: u32) -> &[u8] {
        self.patterns[((count - 2) * 1024 + seed) as usize].get_or_init(|| {
            partitions::pattern(seed, count, self.footprint)
                .into_iter()
                .map(|it| it as u8)
                .collect()
        })
    }
}

/// By a range's number of levels, and then by [`Range::index`]: each endpoint value and each weight.
static SCALED: LazyLock<Vec<[[u8; 256]; 2]>> = LazyLock::new(|| {
    let mut scaled = vec![[[0; 256]; 2]; 257];
    for range in endpoints::LEVELS.into_iter().chain(2..6).map(|levels| Range { levels }) {
        let [endpoints, weights] = &mut scaled[range.levels as usize];
        for value in range.all() {
            if range.levels >= 6 {
                endpoints[range.index(value)] = range.unquantise(value, 8) as u8;
            }
            if range.levels <= 32 {
                weights[range.index(value)] = range.weight(value) as u8;
            }
        }
    }
    scaled
});

/// A partition's endpoints, widened to sixteen bits.
#[derive(Clone, Copy, Default)]
struct Ramp {
    /// Times 64, with the rounding and with [`IS_HDR`].
    start: [i32; 4],
    span: [i32; 4],
}

struct Decoder {
    tables: &'static Tables,
    profile: Profile,
    /// The texels of a block that are wanted.
    slice: std::ops::Range<usize>,
    /// Each plane's, for each texel.
    weights: [[u8; MOST_TEXELS]; 2],
    blends: [[u32; 4]; MOST_TEXELS],
}

impl Decoder {
    #[inline(always)]
    fn decode<T: Sample>(&mut self, bytes: [u8; 16], texels: &mut [[T; 4]]) {
        let bits = Bits(u128::from_le_bytes(bytes));
        let color = || [0, 1, 2, 3].map(|channel| bits.field(64 + 16 * channel, 16));
        match Block::parse(bytes, self.tables.footprint) {
            Ok(Block::Weighted { mode, partitions }) => {
                self.blend(bits, mode, &partitions);
                for (sample, blend) in
                    texels.as_flattened_mut().iter_mut().zip(self.blends.as_flattened())
                {
                    *sample = T::from_blend(*blend);
                }
            }
            Ok(Block::VoidExtent { is_hdr: false }) => texels.fill(color().map(T::from_blend)),
            Ok(Block::VoidExtent { is_hdr: true }) if self.profile == Profile::Hdr => {
                let color = color().map(|half| f16::from_bits(half as u16).to_f32());
                // Nobody would see a texel that is all NaN.
                let is_shown = color.iter().any(|value| !value.is_nan());
                texels.fill(if is_shown { color } else { ERROR_COLOR }.map(T::from_float));
            }
            _ => texels.fill(ERROR_COLOR.map(T::from_float)),
        }
    }

    #[inline(always)]
    fn blend(&mut self, bits: Bits, mode: BlockMode, partitions: &Partitions) {
        let ramps = self.ramps(bits, partitions);
        self.read_weights(bits, mode);
        let owners = match partitions.count {
            1 => &[0; MOST_TEXELS][..self.slice.len()],
            count => &self.tables.pattern(bits.field(13, 10), count)[self.slice.clone()],
        };
        let second_channel = partitions.second_channel(bits, mode);
        let is_second = [0, 1, 2, 3].map(|channel| second_channel == Some(channel));
        let weights = self.weights[0].iter().zip(&self.weights[1]);
        for ((blend, owner), (first, second)) in self.blends.iter_mut().zip(owners).zip(weights) {
            let Ramp { start, span } = &ramps[usize::from(*owner % 4)];
            for channel in 0..4 {
                let weight = i32::from(if is_second[channel] { *second } else { *first });
                blend[channel] =
                    start[channel].wrapping_add(span[channel].wrapping_mul(weight)) as u32 >> 6;
            }
        }
    }

    #[inline(always)]
    fn ramps(&self, bits: Bits, partitions: &Partitions) -> [Ramp; 4] {
        let sequence = endpoints::sequence(partitions);
        let scaled = &SCALED[sequence.range.levels as usize][0];
        let (mut values, mut count) = ([0; 32], 0);
        sequence.read_values(bits, |value| {
            values[count % 32] = i32::from(scaled[sequence.range.index(value) % 256]);
            count += 1;
        });
        let (mut ramps, mut values) = ([Ramp::default(); 4], &values[..]);
        for (ramp, mode) in ramps.iter_mut().zip(partitions.endpoint_modes()) {
            let pair =
                Pair::new(*mode, *values.first_chunk().expect("at most 18 of the 32 are used"));
            values = &values[value_count(*mode)..];
            let is_error = pair.is_hdr(0) && self.profile != Profile::Hdr;
            for channel in 0..4 {
                let [first, second] = match is_error {
                    true => [ERROR_COLOR[channel] as u32 * 0xFFFF; 2],
                    false => pair.widened(channel, self.profile),
                };
                let flag = if pair.is_hdr(channel) && !is_error { IS_HDR } else { 0 };
                ramp.start[channel] = ((first + flag) * 64 + 32) as i32;
                ramp.span[channel] = second as i32 - first as i32;
            }
        }
        ramps
    }

    #[inline(always)]
    fn read_weights(&mut self, bits: Bits, mode: BlockMode) {
        let (sequence, second_plane) = (grid::sequence(mode), usize::from(mode.is_dual_plane));
        let scaled = &SCALED[sequence.range.levels as usize][1];
        // Two planes take turns in the one sequence.
        let (mut points, mut count) = ([[0; 64]; 2], 0);
        sequence.read_values(bits, |value| {
            points[count & second_plane][(count >> second_plane) % 64] =
                scaled[sequence.range.index(value) % 256];
            count += 1;
        });
        for (points, weights) in points.iter().zip(&mut self.weights).take(1 + second_plane) {
            if mode.grid == self.tables.footprint && mode.grid[2] == 1 {
                weights[..64].copy_from_slice(points);
                continue;
            }
            let taps = &self.tables.infill(bits, mode)[self.slice.clone()];
            for (weight, [at, shares]) in weights.iter_mut().zip(taps) {
                let part = |tap: usize| {
                    u32::from(points[usize::from(at[tap] % 64)]) * u32::from(shares[tap])
                };
                *weight = ((part(0) + part(1) + part(2) + part(3) + 8) / 16) as u8;
            }
        }
    }
}
