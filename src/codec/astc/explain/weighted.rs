//! The usual block, in which each texel blends its partition's two endpoints by a weight.

use super::super::block::{Bits, BlockMode, Partitions};
use super::super::endpoints::{self, Pair, Profile, value_count};
use super::super::{grid, partitions};
use super::names::{MODE_NAMES, value_role};
use super::weights;
use crate::codec::explanation::{
    CHANNEL_NAMES, Endpoint, Entry, Explanation, FieldKind, FieldReader, Pick, Plane, Ramp,
};
use crate::texture::Channels;

pub(super) struct Weighted {
    pub bits: Bits,
    pub mode: BlockMode,
    pub partitions: Partitions,
    pub footprint: [u32; 3],
    pub profile: Profile,
}

impl Weighted {
    pub fn explain(&self, mut reader: FieldReader) -> Explanation {
        let (seed, second_channel) = self.read_header(&mut reader);
        let pattern = partitions::pattern(seed, self.partitions.count, self.footprint);
        let pairs: Vec<Pair> = endpoints::pairs(self.bits, &self.partitions).collect();
        let levels = weights::levels(self.mode);
        let ramps = self.read_ramps(&mut reader, &pairs, &levels);
        let weights = weights::read(&mut reader, self.bits, self.mode, self.footprint);

        let plane_of = [0, 1, 2, 3].map(|channel| usize::from(second_channel == Some(channel)));
        let texel = |(texel, partition): (usize, &usize)| {
            pairs[*partition]
                .blend(plane_of.map(|plane| weights[plane].texels[texel].0), self.profile)
        };
        let pick = |((weight, fields), ramp): (&(u32, Vec<usize>), &usize)| Pick {
            ramp: *ramp,
            entry: (0..levels.len()).min_by_key(|entry| levels[*entry].abs_diff(*weight)),
            text: weight.to_string(),
            fields: fields.clone(),
        };
        let plane = |index: usize| {
            let channels = Channels(plane_of.map(|plane| plane == index));
            let owner = if self.mode.is_dual_plane { channels.to_string() } else { "Texel".into() };
            let picks = weights[index].texels.iter().zip(&pattern).map(pick).collect();
            Plane { name: format!("{owner} weights"), channels, ramps: ramps.clone(), picks }
        };
        let dual = if self.mode.is_dual_plane { ", dual plane" } else { "" };
        Explanation {
            mode: format!("{} weights{dual}", self.size(self.mode.grid)),
            steps: self.steps(&pairs, seed, second_channel),
            fields: reader.finish("Left over: too few to give the endpoints a finer range."),
            planes: (0..weights.len()).map(plane).collect(),
            texels: pattern.iter().enumerate().map(texel).collect(),
            grids: weights.into_iter().map(|plane| plane.grid).collect(),
        }
    }

    fn size(&self, size: [u32; 3]) -> String {
        size.map(|side| side.to_string())[..if self.footprint[2] > 1 { 3 } else { 2 }].join("x")
    }

    fn mode_names(&self) -> String {
        let modes = self.partitions.endpoint_modes();
        let shown = if modes.iter().all(|mode| *mode == modes[0]) { &modes[..1] } else { modes };
        let name = |mode: &u32| format!("{} (mode {mode})", MODE_NAMES[*mode as usize]);
        shown.iter().map(name).collect::<Vec<_>>().join("; ")
    }

    /// Gives the partition seed, and the channel of the second plane.
    fn read_header(&self, reader: &mut FieldReader) -> (u32, Option<usize>) {
        let (mode, count) = (self.mode, self.partitions.count);
        reader.read("block mode", FieldKind::Mode, 0..11, |_| {
            let grids = if mode.is_dual_plane { "two grids" } else { "one grid" };
            let (size, levels) = (self.size(mode.grid), mode.weight_levels);
            format!("The block has {grids} of {size} weights, each with {levels} levels.")
        });
        let planes = if mode.is_dual_plane { "two " } else { "" };
        reader.stands_for(format!(
            "{planes}{}, {} levels",
            self.size(mode.grid),
            mode.weight_levels
        ));
        reader.read("extra partitions", FieldKind::Partition, 11..13, |_| match count {
            1 => "All texels share one pair of endpoints.".into(),
            _ => {
                format!("The texels fall into {count} groups, each with its own pair of endpoints.")
            }
        });
        let modes = |_| format!("The endpoints are stored as {}.", self.mode_names());
        let (mut seed, mut below_weights) = (0, 128 - mode.weight_bits());
        if count == 1 {
            reader.read("endpoint mode", FieldKind::Mode, 13..17, modes);
            reader.stands_for(MODE_NAMES[self.partitions.endpoint_modes()[0] as usize]);
        } else {
            let meaning =
                |seed| format!("Pattern {seed} of 1024 says which group each texel is in.");
            seed = reader.read("seed", FieldKind::Partition, 13..23, meaning).1 as u32;
            let extra = if self.bits.field(23, 2) == 0 { 0 } else { 3 * count - 4 };
            below_weights -= extra;
            let bits = (23..29).chain(below_weights..below_weights + extra);
            reader.read("endpoint modes", FieldKind::Mode, bits, modes);
            let numbers = self.partitions.endpoint_modes().iter().map(u32::to_string);
            reader.stands_for(numbers.collect::<Vec<_>>().join(" "));
        }
        let channel = mode.is_dual_plane.then(|| {
            let meaning = |channel| {
                format!("The second grid of weights is for {}.", CHANNEL_NAMES[channel as usize])
            };
            let (_, channel) =
                reader.read("channel", FieldKind::Mode, below_weights - 2..below_weights, meaning);
            reader.stands_for(CHANNEL_NAMES[channel as usize]);
            channel as usize
        });
        (seed, channel)
    }

    fn read_ramps(&self, reader: &mut FieldReader, pairs: &[Pair], levels: &[u32]) -> Vec<Ramp> {
        // Each value's partition, endpoint, name and byte.
        let mut roles = Vec::new();
        for (partition, pair) in pairs.iter().enumerate() {
            for index in 0..value_count(pair.mode) {
                let (name, end) = value_role(pair.mode, index);
                let end = end ^ usize::from(pair.is_contracted);
                roles.push((partition, end, name, pair.values[index]));
            }
        }
        let fields = endpoints::sequence(&self.partitions).read(reader, |index| {
            let (partition, end, name, byte) = roles[index];
            let mode = MODE_NAMES[pairs[partition].mode as usize];
            let about =
                format!("{name} of partition {partition}'s endpoints ({mode}) is {byte} of 255");
            (name.to_owned(), FieldKind::Endpoint((2 * partition + end) as u8), about)
        });
        for ((.., byte), own) in roles.iter().zip(&fields) {
            let plain = &mut reader.fields[own[0]];
            if matches!(plain.kind, FieldKind::Endpoint(_)) && plain.value != *byte as u64 {
                plain.reading = Some(byte.to_string());
            }
        }
        let ramp = |(partition, pair): (usize, &Pair)| {
            let endpoint = |end: usize| {
                let all = roles.iter().zip(&fields);
                let own = all.filter(|(role, _)| (role.0, role.1) == (partition, end));
                let bytes: Vec<String> = own.clone().map(|(role, _)| role.3.to_string()).collect();
                let mut fields: Vec<usize> = own.flat_map(|(_, fields)| fields).copied().collect();
                fields.sort_unstable();
                fields.dedup();
                let form = match (pair.mode, end ^ usize::from(pair.is_contracted)) {
                    (6 | 7 | 10, 0) => "scale ",
                    (1 | 3 | 5 | 9 | 13, 1) => "offset ",
                    (11 | 14 | 15, _) => "packed ",
                    _ => "",
                };
                let color = pair.blend([64 * end as u32; 4], self.profile);
                Endpoint { stored: format!("{form}{}", bytes.join(" ")), color, fields }
            };
            let entry = |weight: &u32| Entry {
                color: pair.blend([*weight; 4], self.profile),
                formula: format!("{}/64 of endpoint 0 + {weight}/64 of endpoint 1", 64 - weight),
            };
            let name =
                if pairs.len() > 1 { format!("Partition {partition}") } else { String::new() };
            let palette = levels.iter().map(entry).collect();
            Ramp { name, endpoints: vec![endpoint(0), endpoint(1)], palette }
        };
        pairs.iter().enumerate().map(ramp).collect()
    }

    fn steps(&self, pairs: &[Pair], seed: u32, second_channel: Option<usize>) -> Vec<String> {
        let (colors, weights) = (endpoints::sequence(&self.partitions), grid::sequence(self.mode));
        let ends = match pairs.len() {
            1 => "two endpoint colours".into(),
            count => {
                format!("the two endpoints of its partition (one of {count}, from seed {seed})")
            }
        };
        let own_weights =
            |channel: usize| format!("; {} has weights of its own", CHANNEL_NAMES[channel]);
        let second = second_channel.map(own_weights).unwrap_or_default();
        let contraction = if pairs.iter().any(|pair| pair.is_contracted) {
            "; a pair stored brighter first is swapped, and its red and green are averaged with blue"
        } else {
            ""
        };
        let (grid, block) = (self.size(self.mode.grid), self.size(self.footprint));
        let infill = if grid == block {
            "gives each texel its own".into()
        } else {
            format!(
                "is stretched over the {block} texels, each of which blends up to four grid points"
            )
        };
        let packing = if colors.range.base() == 1 && weights.range.base() == 1 {
            "Both ranges are powers of two, so the values are plain binary and packing saves no bits.".into()
        } else {
            let saved = colors.saved_bits() + weights.saved_bits();
            let plural = if saved == 1 { "" } else { "s" };
            format!(
                "Packing base-3 digits (trits) in fives and base-5 digits (quints) in threes saves {saved} bit{plural} over plain binary."
            )
        };
        let (modes, count, levels) = (self.mode_names(), colors.count, colors.range.levels);
        let mut steps = vec![
            format!("Each texel blends {ends} by a weight from 0 to 64{second}."),
            format!(
                "The endpoints are {modes}, in {count} values of {levels} levels{contraction}."
            ),
            format!("A {grid} grid of weights with {} levels {infill}.", weights.range.levels),
            packing,
        ];
        if pairs.iter().any(|pair| pair.is_hdr(0)) {
            steps.push(match self.profile {
                Profile::Hdr => "HDR endpoints are blended on a near-logarithmic scale, then turned into light.",
                _ => "The format is not HDR, so a GPU shows magenta where the endpoints are HDR.",
            }.into());
        }
        steps
    }
}
