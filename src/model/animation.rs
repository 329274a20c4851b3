//! The poses that an animation goes through.

use glam::Vec4;
use ordered_float::OrderedFloat;
use serde_json::Value;

use super::accessors::Accessors;
use super::json::{index, list};
use super::pose::Pose;

/// So many moments are taken of an animation that only moves nodes, and of one that changes more.
const MOMENTS_OF_MOVING: usize = 4;
const MOMENTS_OF_CHANGING: usize = 16;

/// One value of the file, over time.
struct Track {
    pointer: String,
    times: Vec<f32>,
    /// For each time.
    values: Vec<Vec<f32>>,
    is_stepped: bool,
}

impl Track {
    /// `None` for one that is damaged, or that changes nothing which is drawn.
    fn read(channel: &Value, animation: &Value, accessors: &Accessors) -> Option<Self> {
        let target = &channel["target"];
        let pointer = match target["path"].as_str()? {
            "pointer" => target["extensions"]["KHR_animation_pointer"]["pointer"].as_str()?.into(),
            path => format!("/nodes/{}/{path}", index(&target["node"])?),
        };
        let sampler = animation["samplers"].get(index(&channel["sampler"])?)?;
        let times = accessors.numbers(index(&sampler["input"])?).ok()?;
        let numbers = accessors.numbers(index(&sampler["output"])?).ok()?;
        // A spline has a slope on each side of every value.
        let parts = if sampler["interpolation"] == "CUBICSPLINE" { 3 } else { 1 };
        let width = numbers.len().checked_div(times.len() * parts).filter(|width| *width > 0)?;
        let values = numbers.chunks_exact(width).skip(parts / 2).step_by(parts).map(<[_]>::to_vec);
        let is_drawn = pointer.starts_with("/nodes/") || pointer.starts_with("/materials/");
        is_drawn.then(|| Self {
            pointer,
            values: values.take(times.len()).collect(),
            times,
            is_stepped: sampler["interpolation"] == "STEP",
        })
    }

    fn only_moves(&self) -> bool {
        let is_placing = |path| self.pointer.ends_with(path);
        self.pointer.starts_with("/nodes/")
            && ["/translation", "/rotation", "/scale"].into_iter().any(is_placing)
    }

    fn at(&self, time: f32) -> Value {
        let next = self.times.partition_point(|own| *own <= time);
        let before = &self.values[next.saturating_sub(1)];
        let mut value = before.clone();
        if let Some(after) = self.values.get(next).filter(|_| next > 0 && !self.is_stepped) {
            let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
            // A quaternion and its negative are one rotation.
            let is_negated = before.len() == 4
                && self.pointer.ends_with("/rotation")
                && Vec4::from_slice(before).dot(Vec4::from_slice(after)) < 0.0;
            for (part, after) in value.iter_mut().zip(after) {
                *part += (if is_negated { -after } else { *after } - *part) * share;
            }
        }
        match value[..] {
            [only] if !self.pointer.ends_with("/weights") => only.into(),
            _ => value.into(),
        }
    }

    /// For a scale: how many times its least it becomes, and when.
    fn growth(&self) -> Option<(OrderedFloat<f32>, OrderedFloat<f32>)> {
        let size = |value: &Vec<f32>| OrderedFloat(value.iter().map(|it| it.abs()).sum::<f32>());
        let sizes = || self.values.iter().map(size);
        let (largest, time) = sizes().zip(self.times.iter().copied().map(OrderedFloat)).max()?;
        let growth = largest / sizes().min()?.max(1e-6.into());
        (self.pointer.ends_with("/scale") && growth.0 > 1.5).then_some((growth, time))
    }
}

/// Each with its time in seconds, the most telling first.
pub(super) fn moments(animation: &Value, accessors: &Accessors) -> Vec<(f32, Pose)> {
    let read = |channel| Track::read(channel, animation, accessors);
    let tracks: Vec<Track> = list(&animation["channels"]).iter().filter_map(read).collect();
    let Some(end) = tracks.iter().flat_map(|track| &track.times).copied().reduce(f32::max) else {
        return Vec::new();
    };
    let changing = || tracks.iter().filter(|track| !track.only_moves());
    let count = if changing().next().is_some() { MOMENTS_OF_CHANGING } else { MOMENTS_OF_MOVING };

    let mut growths: Vec<_> = tracks.iter().filter_map(Track::growth).collect();
    growths.sort();
    let largest = growths.iter().rev().map(|(_, time)| time.0).take(MOMENTS_OF_MOVING);
    let mut keys: Vec<f32> = changing().flat_map(|track| &track.times).copied().collect();
    keys.sort_by(f32::total_cmp);
    keys.dedup();
    let some_keys = keys.iter().copied().step_by(keys.len().div_ceil(count).max(1));
    let evenly = (1..=MOMENTS_OF_MOVING).rev().map(|it| end * it as f32 / MOMENTS_OF_MOVING as f32);

    let mut moments: Vec<(f32, Pose)> = Vec::new();
    for time in largest.chain(some_keys).chain(evenly) {
        let changes: Vec<_> =
            tracks.iter().map(|track| (track.pointer.clone(), track.at(time))).collect();
        if moments.iter().all(|(_, known)| known.changes != changes) {
            moments.push((time, Pose { changes, ..Pose::default() }));
        }
    }
    moments
}
