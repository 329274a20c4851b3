//! Splitting weighted points in two, again and again, while that is worth its bits.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::error::Result;
use crate::simd::vectorized;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub place: [f32; 16],
    /// Of its squared distance.
    pub weight: f32,
    /// How many blocks it stands for.
    pub blocks: f32,
}

pub(super) struct Cluster {
    pub center: [f32; 16],
    /// The weighted sum of its points' squared distances from that.
    pub error: f32,
    weight: f32,
    /// What parting it from the cluster before saved, or the least that any split above that did.
    gain: f32,
}

/// When to stop. A split must save `per_block` for each of its blocks, and `per_split` besides.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub per_block: f32,
    pub per_split: f32,
    pub most: usize,
}

/// Neighbours in the result are near each other.
pub(super) fn clusters(
    points: &mut [Point],
    limits: Limits,
    check: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Vec<Cluster>> {
    // Which branches deserve the clusters shows only when the tree is grown. Then the splits that
    // saved least are undone.
    let mut all = split(points, limits, f32::MAX, check)?;
    if all.len() > limits.most {
        let mut gains: Vec<f32> = all.iter().map(|cluster| cluster.gain).collect();
        let least = *gains.select_nth_unstable_by(limits.most, |a, b| b.total_cmp(a)).1;
        all.dedup_by(|next, kept| next.gain <= least && kept.absorb(next));
    }
    Ok(all)
}

impl Cluster {
    fn absorb(&mut self, other: &Self) -> bool {
        let share = other.weight / (self.weight + other.weight);
        self.error += other.error;
        for (ours, theirs) in self.center.iter_mut().zip(other.center) {
            self.error += (theirs - *ours).powi(2) * self.weight * share;
            *ours += (theirs - *ours) * share;
        }
        self.weight += other.weight;
        true
    }
}

fn split(
    points: &mut [Point],
    limits: Limits,
    ceiling: f32,
    check: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Vec<Cluster>> {
    // Fewer are not worth another thread.
    const SHARED_FROM: usize = 1024;
    let (whole, (middle, gain)) = vectorized!(simd => halve(simd, points));
    let blocks: f32 = points.iter().map(|point| point.blocks).sum();
    if middle == 0 || middle == points.len() || gain <= limits.per_block * blocks + limits.per_split
    {
        return Ok(vec![whole]);
    }
    let gain = gain.min(ceiling * 0.999);
    let is_shared = points.len() >= SHARED_FROM;
    let (first, second) = points.split_at_mut(middle);
    let mut first = || split(first, limits, gain, check);
    let mut second = || split(second, limits, gain, check);
    let (first, second) =
        if is_shared { check().map(|()| rayon::join(first, second))? } else { (first(), second()) };
    let (mut first, mut second) = (first?, second?);
    second[0].gain = gain;
    first.append(&mut second);
    Ok(first)
}

/// Gives the points as one cluster, where they now part, and the error that parting them saves.
#[inline(always)]
fn halve<S: Simd>(simd: S, points: &mut [Point]) -> (Cluster, (usize, f32)) {
    let zero = f32x16::splat(simd, 0.0);
    let (mut sum, mut weight) = (zero, 1e-9);
    for point in &*points {
        sum += f32x16::simd_from(simd, point.place) * point.weight;
        weight += point.weight;
    }
    let center = sum * weight.recip();
    let (mut axis, mut farthest, mut error) = (zero, 0.0, 0.0);
    for point in &*points {
        let offset = f32x16::simd_from(simd, point.place) - center;
        let distance = (offset * offset).reduce_sum() * point.weight;
        error += distance;
        if distance > farthest {
            (axis, farthest) = (offset, distance);
        }
    }
    // Two means, from the plane through the centre that faces the farthest point. A few hundred
    // points settle the plane as well as all would.
    let (mut threshold, mut gain, step) = (0.0, 0.0, points.len().div_ceil(384).max(1));
    for _ in 0..3 {
        let (mut sums, mut weights) = ([zero; 2], [1e-9; 2]);
        for point in points.iter().step_by(step) {
            let offset = f32x16::simd_from(simd, point.place) - center;
            let side = usize::from((offset * axis).reduce_sum() > threshold);
            sums[side] += offset * point.weight;
            weights[side] += point.weight;
        }
        let means = [sums[0] * weights[0].recip(), sums[1] * weights[1].recip()];
        axis = means[1] - means[0];
        threshold = ((means[0] + means[1]) * axis).reduce_sum() / 2.0;
        gain = (axis * axis).reduce_sum() * weights[0] * weights[1] / (weights[0] + weights[1])
            * step as f32;
    }
    // The same way round each time, so that the halves of neighbouring clusters lie in one order.
    let sign = 1_f32.copysign(axis.reduce_sum());
    let mut middle = 0;
    for index in 0..points.len() {
        let along = ((f32x16::simd_from(simd, points[index].place) - center) * axis).reduce_sum();
        if (along - threshold) * sign < 0.0 {
            points.swap(index, middle);
            middle += 1;
        }
    }
    (Cluster { center: center.into(), error, weight, gain: f32::MAX }, (middle, gain))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_within(most: usize) -> usize {
        let point = |bits: u32| Point {
            place: std::array::from_fn(|axis| (bits >> axis & 1) as f32),
            weight: 1.0,
            blocks: 1.0,
        };
        let mut points: Vec<_> = (1..=255).chain([0; 10_000]).map(point).collect();
        let limits = Limits { per_block: 0.0, per_split: 0.01, most };
        clusters(&mut points, limits, &|| Ok(())).unwrap().len()
    }

    /// As with the unused parts of an atlas.
    #[test]
    fn many_like_points_leave_the_clusters_to_the_rest() {
        assert_eq!(count_within(300), 256);
        assert!((50..=100).contains(&count_within(100)));
    }
}
