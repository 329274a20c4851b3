//! Checking that each step's block shows what its words speak of.

use std::collections::HashSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::scene::{Block, Scene, Scenes};
use super::{Lesson, Step};
use crate::codec::search::{Search, StepKind, color_error, distance_from_line};
use crate::error::Result;
use crate::texture::{Rect, unorm8};
use crate::view::texel_error;

/// How many blocks around a step's own are looked through for one that fits.
const MOST_SEARCHED: usize = 1 << 14;

/// Errors and colours are in 8-bit steps. Those that take long to work out come last.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Measure {
    /// Of the first field that has the name in `shows_field`.
    FieldBits,
    Partitions,
    Planes,
    /// The entries of the first palette.
    Entries,
    /// The texels that take its least used entry.
    RarestEntry,
    /// The points of the weight grid.
    Weights,
    /// The endpoints that are stored as differences from another.
    Differences,
    /// The texels whose alpha decodes to 0.
    Clear,
    /// How many different colours the source has, and of how many sixths of the colour wheel.
    Colours,
    Hues,
    /// How far the source is from any one line.
    OffLine,
    /// The source's widest range in a colour channel, and its range in alpha.
    Contrast,
    AlphaRange,
    /// The source's greatest value, where 1 is white.
    Brightest,
    /// The most that a texel's channels differ from each other: in the source, and as decoded.
    SourceTint,
    Tint,
    /// The root mean square over colour, and the largest in any channel.
    Error,
    LargestError,
    /// As `Error`, in the step's second format.
    SecondError,
    /// The bounding box's error, and the principal axis's, over the stored block's.
    BoxRatio,
    AxisRatio,
    Refits,
}

fn tint(texels: &[[f32; 4]]) -> f32 {
    let spread =
        |[red, green, blue, _]: &[f32; 4]| red.max(*green).max(*blue) - red.min(*green).min(*blue);
    texels.iter().map(spread).fold(0.0, f32::max) * 255.0
}

/// A hue counts once two clearly coloured texels have it.
fn hue_count(texels: &[[f32; 4]]) -> usize {
    let mut counts = [0; 6];
    for texel @ [red, green, blue, _] in texels {
        if tint(&[*texel]) > 48.0 {
            let hue = (3_f32.sqrt() * (green - blue)).atan2(2.0 * red - green - blue).to_degrees();
            counts[((hue + 390.0) / 60.0) as usize % 6] += 1;
        }
    }
    counts.iter().filter(|count| **count >= 2).count()
}

impl Block {
    fn error(&self) -> f32 {
        color_error(self.input.format, &self.source, &self.explanation.texels)
    }

    fn range(&self, channel: usize) -> f32 {
        let values = || self.source.iter().map(|texel| texel[channel]);
        (values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)) * 255.0
    }
}

impl Measure {
    fn of(self, step: &Step, block: &Block, scene: &Scene, at: [u32; 2]) -> Result<f32> {
        let Block { input, explanation, source } = block;
        let ramps = explanation.planes.first().map_or(&[][..], |plane| &plane.ramps);
        let ratio = |kind: StepKind| -> Result<f32> {
            let steps = Search::of(input, source)?.steps;
            Ok(steps
                .iter()
                .find(|step| step.kind == kind)
                .map_or(0.0, |step| step.error / block.error().max(1e-6)))
        };
        Ok(match self {
            Self::FieldBits => {
                let mut fields = explanation.fields.iter();
                let named = fields.find(|field| Some(&field.name) == step.shows_field.as_ref());
                named.map_or(0, |field| field.bits.len()) as f32
            }
            Self::Partitions => ramps.len() as f32,
            Self::Planes => explanation.planes.len() as f32,
            Self::Entries => ramps.first().map_or(0, |ramp| ramp.palette.len()) as f32,
            Self::RarestEntry => {
                let picks = explanation.planes.first().map_or(&[][..], |plane| &plane.picks);
                let takers = |entry| picks.iter().filter(|pick| pick.entry == Some(entry)).count();
                let entries = ramps.first().map_or(0, |ramp| ramp.palette.len());
                (0..entries).map(takers).min().unwrap_or(0) as f32
            }
            Self::Weights => explanation.grids.first().map_or(0, |grid| grid.cells.len()) as f32,
            Self::Differences => ramps
                .iter()
                .flat_map(|ramp| &ramp.endpoints)
                .filter(|end| end.stored.contains(" from "))
                .count() as f32,
            Self::Clear => explanation.texels.iter().filter(|texel| texel[3] == 0.0).count() as f32,
            Self::Colours => {
                source.iter().map(|texel| texel.map(unorm8)).collect::<HashSet<_>>().len() as f32
            }
            Self::Hues => hue_count(source) as f32,
            Self::OffLine => distance_from_line(source),
            Self::Contrast => (0..3).map(|channel| block.range(channel)).fold(0.0, f32::max),
            Self::AlphaRange => block.range(3),
            Self::Brightest => {
                source.iter().flat_map(|texel| &texel[..3]).copied().fold(0.0, f32::max)
            }
            Self::SourceTint => tint(source),
            Self::Tint => tint(&explanation.texels),
            Self::Error => block.error(),
            Self::LargestError => {
                let errors = source
                    .iter()
                    .zip(&explanation.texels)
                    .map(|(a, b)| texel_error(*a, *b, input.format.channels()));
                errors.fold(0.0, f32::max) * if input.format.is_float() { 1.0 } else { 255.0 }
            }
            Self::SecondError => scene.block(1, at)?.error(),
            Self::BoxRatio => ratio(StepKind::BoundingBox)?,
            Self::AxisRatio => ratio(StepKind::Axis)?,
            Self::Refits => Search::of(input, source)?
                .steps
                .iter()
                .filter(|step| matches!(step.kind, StepKind::Refit(_)))
                .count() as f32,
        })
    }
}

/// The first way in which the block at `at` is not what the step needs.
fn miss(step: &Step, scene: &Scene, at: [u32; 2]) -> Result<Option<String>> {
    let block = scene.block(0, at)?;
    let explanation = &block.explanation;
    if let Some(mode) = step
        .shows_mode
        .as_ref()
        .filter(|mode| !format!("{} ", explanation.mode).starts_with(&format!("{mode} ")))
    {
        return Ok(Some(format!("its block is {}, and not {mode}", explanation.mode)));
    }
    if let Some(name) = step
        .shows_field
        .as_ref()
        .filter(|name| explanation.fields.iter().all(|field| field.name != **name))
    {
        return Ok(Some(format!("its block has no field {name}")));
    }
    if let Some(pointed) = step.point.clone().filter(|it| it.item(explanation).is_none()) {
        return Ok(Some(format!("its block has no {}", String::from(pointed))));
    }
    for (measure, [least, most]) in &step.shows {
        let value = measure.of(step, &block, scene, at)?;
        if !(*least - 1e-3..=*most + 1e-3).contains(&value) {
            return Ok(Some(format!(
                "its block's {} is {value:.1}, and not from {least} to {most}",
                <&str>::from(*measure)
            )));
        }
    }
    if let Some(name) = &step.search_step
        && Search::of(&block.input, &block.source)?.place_of(name).is_none()
    {
        return Ok(Some(format!("its block's search has no step {name}")));
    }
    Ok(None)
}

/// Says what is amiss, and where the nearest block lies that would do.
pub(super) fn fault(step: &Step, scene: &Scene) -> Result<Option<String>> {
    let has_claims =
        step.shows_mode.is_some() || step.shows_field.is_some() || !step.shows.is_empty();
    let Some(at @ [x, y]) = step.at.filter(|_| has_claims || step.view.is_in_lab()) else {
        return Ok(None);
    };
    let Some(fault) = miss(step, scene, at)? else { return Ok(None) };
    let [width, height, _] = step.formats[0].format().block_size();
    let around = Rect::around(at, width * MOST_SEARCHED.isqrt() as u32, scene.size());
    let mut corners: Vec<[u32; 2]> = around
        .in_cells([width, height])
        .positions()
        .map(|[column, row]| [column * width, row * height])
        .collect();
    corners.sort_by_key(|[left, top]| left.abs_diff(x).pow(2) + top.abs_diff(y).pow(2));
    let found = corners.chunks(256).find_map(|near| {
        near.par_iter().find_first(|corner| matches!(miss(step, scene, **corner), Ok(None)))
    });
    Ok(Some(match found {
        Some([x, y]) => format!("{fault}; the nearest that fits is at [{x}, {y}]"),
        None => format!("{fault}; none nearby fits"),
    }))
}

/// A sentence for each step that is not true of its block.
pub(crate) fn check(lesson: &Lesson) -> Result<Vec<String>> {
    let mut scenes = Scenes::default();
    let mut faults = Vec::new();
    for (index, step) in lesson.steps.iter().enumerate() {
        let found = scenes
            .of(step)
            .and_then(|scene| fault(step, &scene))
            .map_err(|error| error.about(step.place(index)))?;
        faults.extend(found.map(|fault| format!("{}: {fault}.", step.place(index))));
    }
    Ok(faults)
}
