//! Sums that each tile contributes, and the figures that they add up to.

use super::by_role::{RoleFigures, RoleTally};
use super::map::{forgive_clear_color, largest, pair_differences};
use super::pair::Pair;
use super::seen::SeenTally;
use super::{Flaw, Histogram, Metrics, REACH, RoleMetric, Scale, Seen, flip, ssim};
use crate::prepare::Role;
use crate::simd::vectorized;
use crate::texture::{Channels, Raster, Rect, Texels};

const WORST_BLOCK_COUNT: usize = 256;

/// How far a candidate is from its reference, over the channels that it stores or should store.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// In dB, pooled over the colour channels. `None` if they are identical.
    pub psnr: Option<f64>,
    /// In dB. `None` if alpha is identical or not stored.
    pub psnr_alpha: Option<f64>,
    /// In dB, for red, green, blue and alpha. `None` for one that is identical or not stored.
    pub psnr_channels: [Option<f64>; 4],
    /// The largest difference in any channel: 8-bit steps for LDR, linear units for HDR.
    pub max_error: f64,
    /// Mean structural similarity, 1 at best. `None` if it was not asked for.
    pub ssim: Option<f64>,
    /// Mean FLIP error, 0 at best. `None` if it was not asked for.
    pub flip: Option<f64>,
    /// SSIMULACRA2, 100 at best. `None` for HDR, or if it was not asked for.
    pub ssimulacra2: Option<f64>,
    /// The one figure by which the role is judged.
    pub(crate) score: f64,
    pub(crate) seen: Seen,
    pub(crate) channels: Channels,
    pub(crate) hdr: bool,
    pub(crate) role: Option<Role>,
    pub(crate) by_role: RoleFigures,
    pub(crate) histogram: Histogram,
    /// The first texel of each of the worst blocks, worst first. Exact blocks are left out.
    pub(crate) worst_blocks: Vec<[u32; 2]>,
}

impl Figures {
    pub(crate) fn headline(&self) -> String {
        RoleMetric::of(self.role.unwrap_or(Role::Albedo)).text(self.score)
    }
}

/// One or more tiles' share of the figures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    texel_count: u64,
    squared_errors: [f64; 4],
    /// Against what a shader reads in place of a channel that the candidate dropped.
    squared_losses: [f64; 4],
    /// The texels that are clear in the reference, and their part of each colour's squared error.
    clear_count: u64,
    clear_errors: [f64; 3],
    max_error: f32,
    histogram: Histogram,
    /// Each block's mean squared error and first texel, worst first.
    worst_blocks: Vec<(f64, [u32; 2])>,
    ssim: Mean,
    flip: Mean,
    by_role: RoleTally,
    seen: SeenTally,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn include(&mut self, values: &[f32]) {
        // Several sums at once, since each addition would otherwise wait for the last.
        let (mut sums, (whole, rest)) = ([0.0; 8], values.as_chunks::<8>());
        for chunk in whole {
            sums = std::array::from_fn(|lane| sums[lane] + f64::from(chunk[lane]));
        }
        self.sum += sums.iter().sum::<f64>() + rest.iter().copied().map(f64::from).sum::<f64>();
        self.count += values.len() as u64;
    }

    fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.count += other.count;
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

fn squares(differences: &[[f32; 4]]) -> [f64; 4] {
    std::array::from_fn(|channel| {
        differences.iter().map(|difference| f64::from(difference[channel]).powi(2)).sum()
    })
}

impl Tally {
    /// Measures `rect`, which ends on block boundaries or at the image's edge.
    pub fn of(
        a: &dyn Raster,
        b: &dyn Raster,
        rect: Rect,
        scale: &Scale,
        metrics: Metrics,
        block: [u32; 2],
    ) -> Self {
        let pair = Pair::read(a, b, rect, if metrics.ssim || metrics.flip { REACH } else { 1 });
        let mut tally = match (&pair.a.texels, &pair.b.texels) {
            (Texels::Byte(a), Texels::Byte(b)) if !scale.hdr && !scale.hides_clear_color() => {
                vectorized!(_ => Self::of_bytes(&pair, [a, b], rect, scale.channels, block))
            }
            _ => Self::of_floats(&pair, rect, scale, block),
        };
        tally.by_role = RoleTally::of(&pair, scale);
        if scale.dropped().0.contains(&true) {
            tally.squared_losses =
                squares(&pair_differences(&pair, &scale.with_channels(scale.dropped())));
        }
        if scale.scores_visible_color() {
            tally.count_clear(&pair, scale);
        }
        let counted = rect.intersection(ssim::counted(a.size()));
        if metrics.ssim && counted.area() > 0 {
            let (map, counted) = (ssim::map(&pair, scale), counted.relative_to(rect));
            for y in counted.y..counted.bottom() {
                let start = y as usize * rect.width as usize + counted.x as usize;
                tally.ssim.include(&map[start..start + counted.width as usize]);
            }
        }
        let flips = metrics.flip.then(|| flip::map(&pair, scale));
        if let Some(flips) = &flips {
            tally.flip.include(flips);
        }
        if metrics.flip || metrics.shift {
            tally.seen = SeenTally::of(&pair, rect, scale, flips.as_deref());
        }
        tally
    }

    fn count_clear(&mut self, pair: &Pair, scale: &Scale) {
        let differences = pair_differences(pair, &scale.with_channels(Channels::RGB));
        let reference = pair.a.floats();
        let texels = differences.into_iter().zip(pair.inner_rows(&reference).flatten());
        let clear: Vec<_> = texels.filter(|(_, texel)| texel[3] == 0.0).map(|it| it.0).collect();
        let [red, green, blue, _] = squares(&clear);
        (self.clear_count, self.clear_errors) = (clear.len() as u64, [red, green, blue]);
    }

    /// The usual case, in whole numbers and a row at a time.
    #[inline(always)]
    fn of_bytes(
        pair: &Pair,
        [a, b]: [&[[u8; 4]]; 2],
        rect: Rect,
        channels: Channels,
        block: [u32; 2],
    ) -> Self {
        let mut tally = Self { texel_count: rect.area() as u64, ..Self::default() };
        let (width, mask) = (
            rect.width as usize,
            u32::from_le_bytes(channels.0.map(|stored| if stored { 255 } else { 0 })),
        );
        // For each column, the squared errors since the top of this row of blocks.
        let (mut columns, mut largest) = (vec![0_u32; width], vec![0_u32; width]);
        let mut counts = [[0_u32; 256]; 4];
        for (y, (a, b)) in (rect.y..).zip(pair.inner_rows(a).zip(pair.inner_rows(b))) {
            let mut squares = [0_u32; 4];
            for (((a, b), column), largest) in a.iter().zip(b).zip(&mut columns).zip(&mut largest) {
                let (a, b) = (u32::from_le_bytes(*a) & mask, u32::from_le_bytes(*b) & mask);
                *largest = 0;
                for (channel, square) in squares.iter_mut().enumerate() {
                    let error = (a >> (8 * channel) & 255).abs_diff(b >> (8 * channel) & 255);
                    (*square, *column, *largest) =
                        (*square + error * error, *column + error * error, error.max(*largest));
                }
            }
            tally.add_squares(squares.map(f64::from));
            // Four tables, so that equal neighbours do not wait for each other.
            largest
                .iter()
                .enumerate()
                .for_each(|(x, error)| counts[x % 4][*error as usize % 256] += 1);
            if (y + 1) % block[1] == 0 || y + 1 == rect.bottom() {
                let height = y % block[1] + 1;
                for (x, columns) in
                    (rect.x..).step_by(block[0] as usize).zip(columns.chunks(block[0] as usize))
                {
                    let sum: u32 = columns.iter().sum();
                    if sum > 0 {
                        tally.worst_blocks.push((
                            f64::from(sum) / f64::from(height * columns.len() as u32),
                            [x, y + 1 - height],
                        ));
                    }
                }
                columns.fill(0);
            }
        }
        for (error, count) in counts
            .iter()
            .flat_map(|counts| (0..=255_u8).zip(counts))
            .filter(|(_, count)| **count > 0)
        {
            tally.max_error = tally.max_error.max(error.into());
            tally.histogram.count(error.into(), false, (*count).into());
        }
        tally.keep_worst_blocks();
        tally.worst_blocks.shrink_to_fit();
        tally
    }

    fn of_floats(pair: &Pair, rect: Rect, scale: &Scale, block: [u32; 2]) -> Self {
        let mut differences = pair_differences(pair, scale);
        // PSNR keeps its plain definition, whatever the role forgives.
        let plain_squares = scale.hides_clear_color().then(|| squares(&differences));
        forgive_clear_color(&mut differences, pair, scale);
        let tally = Self::of_differences(&differences, rect, scale, block);
        Self { squared_errors: plain_squares.unwrap_or(tally.squared_errors), ..tally }
    }

    fn of_differences(
        differences: &[[f32; 4]],
        rect: Rect,
        scale: &Scale,
        block: [u32; 2],
    ) -> Self {
        let mut tally = Self { texel_count: rect.area() as u64, ..Self::default() };
        for cell in rect.split(block) {
            let (local, mut squares) = (cell.relative_to(rect), [0.0; 4]);
            for y in local.y..local.bottom() {
                let start = y as usize * rect.width as usize + local.x as usize;
                for difference in &differences[start..start + local.width as usize] {
                    for (square, error) in squares.iter_mut().zip(difference) {
                        *square += f64::from(*error) * f64::from(*error);
                    }
                    let error = largest(*difference);
                    tally.max_error = tally.max_error.max(error);
                    tally.histogram.count(error, scale.hdr, 1);
                }
            }
            tally.add_squares(squares);
            let badness = squares.iter().sum::<f64>() / cell.area() as f64;
            if badness > 0.0 {
                tally.worst_blocks.push((badness, [cell.x, cell.y]));
            }
        }
        tally.keep_worst_blocks();
        tally.worst_blocks.shrink_to_fit();
        tally
    }

    pub fn add(&mut self, other: &Self) {
        self.texel_count += other.texel_count;
        self.add_squares(other.squared_errors);
        self.squared_losses
            .iter_mut()
            .zip(other.squared_losses)
            .for_each(|(sum, more)| *sum += more);
        self.clear_count += other.clear_count;
        self.clear_errors.iter_mut().zip(other.clear_errors).for_each(|(sum, more)| *sum += more);
        self.max_error = self.max_error.max(other.max_error);
        self.histogram.add(&other.histogram);
        self.worst_blocks.extend_from_slice(&other.worst_blocks);
        self.keep_worst_blocks();
        self.ssim.add(other.ssim);
        self.flip.add(other.flip);
        self.by_role.add(&other.by_role);
        self.seen.add(&other.seen);
    }

    fn add_squares(&mut self, squares: [f64; 4]) {
        self.squared_errors.iter_mut().zip(squares).for_each(|(total, more)| *total += more);
    }

    /// Ties go in reading order, so that the list does not depend on the tiling.
    fn keep_worst_blocks(&mut self) {
        let order = |(a, [ax, ay]): &(f64, [u32; 2]), (b, [bx, by]): &(f64, [u32; 2])| {
            b.total_cmp(a).then_with(|| (ay, ax).cmp(&(by, bx)))
        };
        if self.worst_blocks.len() > WORST_BLOCK_COUNT {
            self.worst_blocks.select_nth_unstable_by(WORST_BLOCK_COUNT, order);
            self.worst_blocks.truncate(WORST_BLOCK_COUNT);
        }
        self.worst_blocks.sort_unstable_by(order);
    }

    /// The score of `texel_count` texels, if all that are not in the tally were exact and showed.
    pub fn best_score(&self, texel_count: u64, scale: &Scale) -> f64 {
        let mut whole = Self { texel_count, ..self.clone() };
        whole.by_role.add_exact(texel_count - self.texel_count, scale.role);
        whole.figures(scale).score
    }

    pub fn figures(&self, scale: &Scale) -> Figures {
        let psnr = |channels: &[usize]| {
            let squares: f64 = channels.iter().map(|channel| self.squared_errors[*channel]).sum();
            let mean = squares / (self.texel_count as f64 * channels.len() as f64);
            (squares > 0.0).then(|| 10.0 * (f64::from(scale.peak()).powi(2) / mean).log10())
        };
        let (max_error, by_role) = (f64::from(self.max_error), self.by_role.figures(scale.role));
        let errors: [Option<f64>; 4] = std::array::from_fn(|channel| {
            let is_shared = scale.channels.0[channel] && scale.reference_channels.0[channel];
            let (clear, hidden) =
                self.clear_errors.get(channel).map_or((0, 0.0), |it| (self.clear_count, *it));
            let squares = self.squared_errors[channel] + self.squared_losses[channel] - hidden;
            let full_scale =
                (self.texel_count - clear).max(1) as f64 * f64::from(scale.peak()).powi(2);
            (scale.content.0[channel] || is_shared).then(|| squares.max(0.0) / full_scale)
        });
        let worst = self.worst_blocks.first().map(|(_, position)| *position);
        let tail = match by_role {
            RoleFigures::Normal { p99, .. } => {
                Some(Flaw { value: p99, at: worst.unwrap_or_default() })
            }
            _ => self.seen.tail(),
        };
        let error = |channel: &usize| errors[*channel].unwrap_or(0.0).to_bits();
        let weakest_channel = (0..4).rev().max_by_key(error).unwrap_or(0);
        Figures {
            seen: Seen {
                shift: self.seen.shift(),
                tail,
                worst,
                weakest_channel,
                alpha_is_data: scale.cutoff.is_none(),
                data_alpha_psnr: errors[3]
                    .filter(|_| scale.cutoff.is_none() && scale.role == Some(Role::Albedo))
                    .map(|error| -10.0 * error.log10()),
                ..Seen::default()
            },
            psnr: psnr(&scale.pooled()),
            psnr_alpha: psnr(&[3]),
            psnr_channels: std::array::from_fn(|channel| psnr(&[channel])),
            // Rounding hides f32 noise, so that three steps read 3 and not 2.99999.
            max_error: if scale.hdr { max_error } else { (max_error * 1e4).round() / 1e4 },
            ssim: self.ssim.value(),
            flip: self.flip.value(),
            ssimulacra2: None,
            score: RoleMetric::of(scale.role.unwrap_or(Role::Albedo)).score(by_role, errors),
            channels: scale.channels,
            hdr: scale.hdr,
            role: scale.role,
            by_role,
            histogram: self.histogram.clone(),
            worst_blocks: self.worst_blocks.iter().map(|(_, position)| *position).collect(),
        }
    }
}
