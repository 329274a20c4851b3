//! How an encoder came to a block: the steps of its search, and the layouts that it weighed.

mod encoders;
mod lines;
mod modes;
#[cfg(test)]
mod tests;

pub(crate) use lines::{bounding_box, distance_from_line};
pub(crate) use modes::{Attempt, Modes, Part};

use super::explain::{BlockInput, Explanation, explain};
use super::record::{Ends, Move, Record};
use crate::error::Result;
use crate::texture::{Channels, Format};
use lines::Lines;

/// More refits than these add little to see.
const MOST_REFITS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    BoundingBox,
    Axis,
    Indices,
    /// Counted from 1.
    Refit(usize),
    Mean,
    Quantisation,
    Nudging,
    Stored,
}

pub(crate) struct Step {
    pub kind: StepKind,
    /// What was done, in a sentence or two.
    pub text: String,
    /// As [`error`] gives it, over the colour channels.
    pub error: f32,
    /// Before quantisation, only its planes and its texels mean anything.
    pub block: Explanation,
}

impl Step {
    pub fn name(&self) -> String {
        match self.kind {
            StepKind::BoundingBox => "bounding box",
            StepKind::Axis => "principal axis",
            StepKind::Indices => "indices",
            StepKind::Refit(number) => return format!("least-squares refit {number}"),
            StepKind::Mean => "mean colour",
            StepKind::Quantisation => "quantisation",
            StepKind::Nudging => "nudging",
            StepKind::Stored => "stored",
        }
        .to_owned()
    }
}

pub(crate) struct Search {
    /// The last is the block that was asked about.
    pub steps: Vec<Step>,
    /// Our encoder, given the source, makes this very block by these steps.
    pub is_retraced: bool,
}

/// The root mean square over `channels`, in 8-bit steps, or for HDR in light.
pub(crate) fn error(
    format: Format,
    channels: Channels,
    source: &[[f32; 4]],
    texels: &[[f32; 4]],
) -> f32 {
    let mut squares = Vec::new();
    for (wanted, texel) in source.iter().zip(texels) {
        squares
            .extend((0..4).filter(|it| channels.0[*it]).map(|it| (wanted[it] - texel[it]).powi(2)));
    }
    let unit = if format.is_float() { 1.0 } else { 255.0 };
    (squares.iter().sum::<f32>() / squares.len().max(1) as f32).sqrt() * unit
}

pub(crate) fn color_error(format: Format, source: &[[f32; 4]], texels: &[[f32; 4]]) -> f32 {
    let mut channels = format.channels();
    channels.0[3] = false;
    error(format, channels, source, texels)
}

fn explained(input: &BlockInput, bytes: &[u8]) -> Result<Explanation> {
    explain(&BlockInput { bytes: bytes.to_vec(), ..input.clone() })
}

impl Search {
    /// `source` is what the block should hold.
    pub fn of(input: &BlockInput, source: &[[f32; 4]]) -> Result<Self> {
        let record = encoders::record(input, source);
        let layout = explained(input, record.as_ref().map_or(&input.bytes, |it| &it.stored))?;
        let is_retraced = record.as_ref().is_some_and(|it| it.stored == input.bytes);
        let mut writer = Writer {
            format: input.format,
            source,
            lines: Lines::new(&layout, source),
            steps: Vec::new(),
        };
        match &record {
            Some(record) if !record.axis.is_empty() => writer.follow(input, record)?,
            _ if writer.lines.are_lines() => writer.textbook(),
            _ => {
                let text = "This block stores no line through colour space. It starts from the mean colour of each of its parts.";
                writer.add(StepKind::Mean, text, writer.lines.drawn(&writer.lines.means()));
            }
        }
        let text = match record {
            _ if is_retraced => "These are the bits that the encoder stores.",
            Some(_) => {
                "The texture holds this block, and not the one above. It was made with other settings, or by another encoder."
            }
            None => {
                "This is the block that is stored. Its encoder keeps no record, so the steps above are the textbook's, on this block's own layout."
            }
        };
        writer.add(StepKind::Stored, text, explain(input)?);
        Ok(Self { steps: writer.steps, is_retraced })
    }

    /// The first whose name starts so.
    pub fn place_of(&self, name: &str) -> Option<usize> {
        self.steps.iter().position(|step| step.name().starts_with(name))
    }
}

struct Writer<'a> {
    format: Format,
    source: &'a [[f32; 4]],
    lines: Lines<'a>,
    steps: Vec<Step>,
}

impl Writer<'_> {
    fn add(&mut self, kind: StepKind, text: &str, block: Explanation) {
        let error = color_error(self.format, self.source, &block.texels);
        self.steps.push(Step {
            kind,
            text: text.to_owned(),
            error,
            block: Explanation { grids: Vec::new(), ..block },
        });
    }

    fn start(&mut self, axis: &[Ends]) {
        let text = "The simplest choice takes each channel's least and greatest value as the endpoints. It is shown as a yardstick: \
            one stray texel stretches the box, and the texels may run along another of its diagonals.";
        self.add(StepKind::BoundingBox, text, self.lines.drawn(&self.lines.boxes()));
        let text = "The encoder starts from the line along which the texels spread most, and ends it at the outermost two.";
        self.add(StepKind::Axis, text, self.lines.drawn(axis));
        let text = "Each texel takes the nearest palette entry, whose number is its index. The thin lines are the errors that are left.";
        self.add(StepKind::Indices, text, self.lines.drawn(axis));
    }

    /// Of those before the last, only the ones that lower the error are shown.
    fn refits(&mut self, refits: &[&[Ends]], text: &str) {
        let mut least = self.steps.last().map_or(f32::MAX, |step| step.error);
        let mut shown = Vec::new();
        for (place, ends) in refits.iter().enumerate() {
            let block = self.lines.drawn(ends);
            let error = color_error(self.format, self.source, &block.texels);
            if error < least * 0.99
                || place + 1 == refits.len() && (shown.is_empty() || error != least)
            {
                least = error;
                shown.push(block);
            }
        }
        let first = shown.len().saturating_sub(MOST_REFITS);
        for (block, number) in shown.drain(first..).zip(1..) {
            self.add(StepKind::Refit(number), text, block);
        }
    }

    fn follow(&mut self, input: &BlockInput, record: &Record) -> Result<()> {
        self.start(&record.axis);
        let refits: Vec<&[Ends]> = record
            .moves
            .iter()
            .filter_map(|it| if let Move::Refit(ends) = it { Some(&ends[..]) } else { None })
            .collect();
        let text = match record.tried.is_empty() {
            true => {
                "With the indices fixed, least squares gives the best endpoints at once. The encoder sorts the texels along the axis, and \
                does this for each of about a thousand ways to cut that order into runs of one index. This cut beat those before it."
            }
            false => {
                "With the indices fixed, least squares gives the best endpoints at once. With those endpoints, the texels choose their indices again."
            }
        };
        self.refits(&refits, text);
        for step in &record.moves {
            match step {
                Move::Refit(_) => {}
                Move::Rounded(bytes) => {
                    let block = explained(input, bytes)?;
                    let text = match block.grids.is_empty() {
                        true => {
                            "The endpoints are rounded to the bits that the block has for them, and the indices are chosen once more."
                        }
                        false => {
                            "The endpoints are rounded to the bits that the block has for them, and the weights are put on their grid, which may have fewer points than there are texels."
                        }
                    };
                    self.add(StepKind::Quantisation, text, block);
                }
                Move::Nudged(bytes) => {
                    let text = "Each endpoint is moved a level up and down, for as long as that lowers the error.";
                    self.add(StepKind::Nudging, text, explained(input, bytes)?);
                }
            }
        }
        Ok(())
    }

    fn textbook(&mut self) {
        let mut rounds = vec![self.lines.axes()];
        self.start(&rounds[0]);
        for round in 0..MOST_REFITS {
            rounds.push(self.lines.refitted(&rounds[round]));
        }
        let refits: Vec<&[Ends]> = rounds[1..].iter().map(Vec::as_slice).collect();
        self.refits(&refits, "With the indices fixed, least squares gives the best endpoints at once. Then the texels choose their indices again.");
    }
}
