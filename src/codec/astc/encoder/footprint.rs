//! Everything that can be done with 128 bits at one block size, worked out once.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::OnceLock;

use super::super::block::{Block, BlockMode, sequence_bits};
use super::super::{endpoints, partitions};
use super::grids::{Grid, basis};
use super::levels::Levels;

pub(super) const MOST_TEXELS: usize = 144;
pub(super) const MOST_PARTITIONS: usize = 3;
pub(super) const MASK_WORDS: usize = MOST_TEXELS.div_ceil(32);

/// The outer levels of the weights lie a little inside the outermost texels, by so many steps in all.
const STRETCH: f32 = 0.4;

/// What a package's compressor spends on a block mode that it has seldom seen. Fitted on the sources
/// that the RDO benchmark leaves out.
const RARE_MODE_BITS: f32 = 3.0;

/// How many lines through colour space a block has, and what tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    Single,
    DualPlane,
    TwoPartitions,
    ThreePartitions,
}

impl Family {
    pub fn partitions(self) -> usize {
        match self {
            Self::Single | Self::DualPlane => 1,
            Self::TwoPartitions => 2,
            Self::ThreePartitions => 3,
        }
    }

    pub fn planes(self) -> usize {
        1 + usize::from(self == Self::DualPlane)
    }
}

/// One way to share a block's bits between weights and endpoints.
pub(super) struct Choice {
    /// Bits 0 to 10.
    pub block_mode: u32,
    pub grid: usize,
    pub weights: &'static Levels,
    pub endpoints: &'static Levels,
    /// How many partitions store two values fewer than their channels would need: RGB as a colour
    /// and a scale, or no alpha.
    pub short_partitions: usize,
    /// The bits that give each partition its own endpoint mode leave the endpoints as fine.
    pub can_mix_modes: bool,
    /// The squared distance between weights, where 1 is the distance between the endpoints.
    pub weight_step: f32,
    /// The squared distance between endpoint values.
    pub endpoint_step: f32,
    /// About what a package's compressor spends on such a block. Unused bits are zeros and cost it
    /// little, and it knows the common block modes.
    pub packed_bits: f32,
}

/// A family's choices for blocks of some number of channels.
pub(super) struct Menu {
    pub choices: Vec<Choice>,
    /// Each grid that occurs, narrowest first, and where its choices are.
    pub grids: Vec<(usize, Range<usize>)>,
}

pub(super) struct Pattern {
    pub seed: u32,
    /// For each partition, a bit for each of its texels.
    pub masks: [[u32; MASK_WORDS]; MOST_PARTITIONS],
    /// One over each partition's number of texels.
    pub inverse_sizes: [f32; MOST_PARTITIONS],
}

pub(super) struct Footprint {
    pub size: [usize; 2],
    pub grids: Vec<Grid>,
    /// Across and down, by the number of points: what [`basis`] gives.
    pub bases: [Vec<Vec<Vec<f32>>>; 2],
    /// Each legal mode, with its bits and its grid.
    modes: Vec<(BlockMode, u32, usize)>,
    /// By the number of channels, then by family, then by whether it is thrifty.
    menus: [[[OnceLock<Menu>; 2]; 4]; 4],
    /// For two partitions and for three.
    patterns: [OnceLock<Vec<Pattern>>; 2],
}

impl Footprint {
    pub fn of(size @ [width, height]: [usize; 2]) -> &'static Self {
        static ALL: [[OnceLock<Box<Footprint>>; 13]; 13] =
            [const { [const { OnceLock::new() }; 13] }; 13];
        ALL[width][height].get_or_init(|| Box::new(Self::new(size)))
    }

    fn new(size: [usize; 2]) -> Self {
        let footprint = [size[0] as u32, size[1] as u32, 1];
        let mut by_grid: BTreeMap<[u32; 3], Vec<(BlockMode, u32)>> = BTreeMap::new();
        for bits in 0..2048_u32 {
            let bytes = u128::from(bits).to_le_bytes();
            if let Ok(Block::Weighted { mode, .. }) = Block::parse(bytes, footprint) {
                let known = by_grid.entry(mode.grid).or_default();
                if known.iter().all(|(other, _)| *other != mode) {
                    known.push((mode, bits));
                }
            }
        }
        let (mut grids, mut modes) = (Vec::new(), Vec::new());
        for ([width, height, _], of_grid) in by_grid {
            modes.extend(of_grid.into_iter().map(|(mode, bits)| (mode, bits, grids.len())));
            grids.push(Grid::new([width as usize, height as usize], footprint));
        }
        let bases =
            size.map(|texels| (0..=texels).map(|points| basis(points.max(2), texels)).collect());
        Self { size, grids, bases, modes, menus: Default::default(), patterns: Default::default() }
    }

    pub fn texels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// A menu that `is_thrifty` also has the choices that leave bits unused.
    pub fn menu(&self, channels: usize, family: Family, is_thrifty: bool) -> &Menu {
        let menu = &self.menus[channels - 1][family as usize][usize::from(is_thrifty)];
        menu.get_or_init(|| self.new_menu(channels, family, is_thrifty))
    }

    fn new_menu(&self, channels: usize, family: Family, is_thrifty: bool) -> Menu {
        let partitions = family.partitions() as u32;
        let most_short = if channels == 1 { 0 } else { partitions };
        let mut all = Vec::new();
        for (mode, block_mode, grid) in self.modes.iter().copied() {
            if mode.is_dual_plane != (family == Family::DualPlane) {
                continue;
            }
            let channel_bits = 2 * u32::from(mode.is_dual_plane);
            let used = endpoints::first_bit(partitions) + channel_bits + mode.weight_bits();
            let mixing_bits = (3 * partitions).saturating_sub(4);
            for short in 0..=most_short {
                let values = 2 * (channels as u32 * partitions - short);
                let levels = |extra: u32| {
                    let bits = 128_u32.checked_sub(used + extra)?;
                    Some(endpoints::finest_range(values, bits)?.levels)
                };
                let must_mix = short != 0 && short != partitions;
                let Some(count) = levels(if must_mix { mixing_bits } else { 0 }) else { continue };
                let is_common = mode.weight_levels.is_power_of_two()
                    && mode.grid[0] == mode.grid[1]
                    && partitions == 1;
                let all_bits = used + sequence_bits(values, count);
                all.push(Choice {
                    packed_bits: all_bits as f32 + if is_common { 0.0 } else { RARE_MODE_BITS },
                    block_mode,
                    grid,
                    weights: Levels::of_weights(mode.weight_levels),
                    endpoints: Levels::of_endpoints(count),
                    short_partitions: short as usize,
                    can_mix_modes: levels(mixing_bits) == Some(count),
                    weight_step: (mode.weight_levels as f32 - 1.0 + STRETCH).powi(-2),
                    endpoint_step: (255.0 / (count - 1) as f32).powi(2),
                });
            }
        }
        let is_outdone = |choice: &Choice| {
            all.iter().any(|other| {
                !std::ptr::eq(other, choice)
                    && other.grid == choice.grid
                    && other.weight_step <= choice.weight_step
                    && other.endpoint_step <= choice.endpoint_step
                    && other.short_partitions <= choice.short_partitions
                    && (!is_thrifty || other.packed_bits <= choice.packed_bits)
            })
        };
        let outdone: Vec<bool> = all.iter().map(is_outdone).collect();
        let choices: Vec<Choice> = all
            .into_iter()
            .zip(outdone)
            .filter(|(_, is_outdone)| !is_outdone)
            .map(|it| it.0)
            .collect();
        let mut grids: Vec<(usize, Range<usize>)> = Vec::new();
        for of_grid in choices.chunk_by(|a, b| a.grid == b.grid) {
            let start = grids.last().map_or(0, |(_, range)| range.end);
            grids.push((of_grid[0].grid, start..start + of_grid.len()));
        }
        Menu { choices, grids }
    }

    /// The different patterns that use all `count` partitions.
    pub fn patterns(&self, count: usize) -> &[Pattern] {
        self.patterns[count - 2].get_or_init(|| {
            let footprint = [self.size[0] as u32, self.size[1] as u32, 1];
            let mut seen = HashSet::new();
            let pattern = |seed: u32| {
                let mut masks = [[0_u32; MASK_WORDS]; MOST_PARTITIONS];
                let owners = partitions::pattern(seed, count as u32, footprint);
                for (texel, owner) in owners.into_iter().enumerate() {
                    masks[owner][texel / 32] |= 1 << (texel % 32);
                }
                let sizes = masks.map(|mask| mask.iter().map(|it| it.count_ones()).sum::<u32>());
                let mut unordered = masks;
                unordered.sort_unstable();
                (!sizes[..count].contains(&0) && seen.insert(unordered)).then(|| Pattern {
                    seed,
                    masks,
                    inverse_sizes: sizes.map(|size| 1.0 / size.max(1) as f32),
                })
            };
            (0..1024).filter_map(pattern).collect()
        })
    }
}
