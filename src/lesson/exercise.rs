//! What a student is asked, and when the answer is right.

use serde::{Deserialize, Serialize};

use crate::codec::explain::{BlockInput, Explanation};
use crate::codec::search::{Search, StepKind};
use crate::error::Result;
use crate::texture::{Format, unorm8};

/// GPUs round a blend differently, and so may a student.
pub(super) const DECODE_TOLERANCE: u8 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Exercise {
    /// Work out one texel of the block, given by its column and row.
    Decode { texel: [u32; 2] },
    /// From the bounding box, come near the encoder's error.
    Endpoints {},
    Choice {
        options: Vec<String>,
        /// Counted from 1.
        answer: usize,
        #[serde(default)]
        because: String,
    },
}

/// The texel's place in the block, and its value in each colour channel that the format stores.
pub(crate) fn decoded_texel(
    format: Format,
    block: &Explanation,
    [x, y]: [u32; 2],
) -> (usize, Vec<u8>) {
    let texel = (y * format.block_size()[0] + x) as usize;
    let color = block.texels.get(texel).copied().unwrap_or_default();
    (texel, format.channels().colors().map(|channel| unorm8(color[channel])).collect())
}

/// `typed` has numbers with anything between them.
pub(crate) fn is_decoded(typed: &str, values: &[u8]) -> bool {
    let numbers =
        typed.split(|letter: char| !letter.is_ascii_digit()).filter(|word| !word.is_empty());
    let numbers: Vec<Option<u8>> = numbers.map(|word| word.parse().ok()).collect();
    let is_near = |(number, value): (&Option<u8>, &u8)| {
        number.is_some_and(|it| it.abs_diff(*value) <= DECODE_TOLERANCE)
    };
    numbers.len() == values.len() && numbers.iter().zip(values).all(is_near)
}

/// The error that a student's endpoints must reach, to a tenth. The encoder's own is next to the least
/// that there is, so a fifth more will do, unless that is less than halfway there from the bounding box.
pub(crate) fn goal(input: &BlockInput, source: &[[f32; 4]]) -> Result<f32> {
    let steps = Search::of(input, source)?.steps;
    let error_of = |kind| steps.iter().find(|step| step.kind == kind).map_or(0.0, |it| it.error);
    let encoders = error_of(StepKind::Stored);
    let halfway = (error_of(StepKind::BoundingBox) - encoders).max(0.0) / 2.0;
    Ok(((encoders + halfway.min(0.2 * encoders + 0.3)) * 10.0).ceil() / 10.0)
}
