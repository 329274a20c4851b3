//! The layouts that BC7 and ASTC offer a block: those that the encoder fitted, and any other by force.

use rayon::prelude::*;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{color_error, encoders, explained};
use crate::codec::explanation::{BlockInput, Explanation, FieldKind};
use crate::codec::record::Forced;
use crate::error::{Error, Result};
use crate::texture::Format;

/// ASTC has hundreds of patterns. So many of them are kept, the best first.
const MOST_SHAPES: usize = 64;

/// What a block spends bits on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Part {
    Mode,
    Shape,
    Endpoints,
    Indices,
    Unused,
}

/// One way to store the block.
pub(crate) struct Attempt {
    pub label: String,
    pub bytes: Vec<u8>,
    pub error: f32,
    /// For each [`Part`].
    pub bits: [usize; 5],
    /// Each texel's.
    pub partitions: Vec<usize>,
    /// Among [`Modes::forced`].
    mode: usize,
}

pub(crate) struct Modes {
    /// Each mode at its best.
    pub forced: Vec<Attempt>,
    /// What the encoder fitted, the winner first.
    pub tried: Vec<Attempt>,
    /// Of one mode that has partitions.
    pub shapes: Vec<Attempt>,
    pub shapes_title: String,
    pub why: String,
}

fn partition_count(block: &Explanation) -> usize {
    block.planes.first().map_or(1, |plane| plane.ramps.len())
}

fn mode_of(format: Format, bytes: &[u8], block: &Explanation) -> usize {
    match partition_count(block) {
        _ if format == Format::BC7 => bytes[0].trailing_zeros().min(7) as usize,
        1 => usize::from(block.planes.len() > 1),
        count => count.min(3),
    }
}

/// ASTC packs the trits and quints of its endpoints first, and then those of its weights.
fn bits_by_part(block: &Explanation) -> [usize; 5] {
    let mut bits = [0; 5];
    let weights: Vec<usize> = block
        .grids
        .iter()
        .flat_map(|grid| &grid.cells)
        .flat_map(|cell| cell.fields.clone())
        .collect();
    for (number, field) in block.fields.iter().enumerate() {
        let part = match field.kind {
            FieldKind::Mode => Part::Mode,
            FieldKind::Partition => Part::Shape,
            FieldKind::Endpoint(_) => Part::Endpoints,
            FieldKind::Index(_) => Part::Indices,
            FieldKind::Unused => Part::Unused,
            FieldKind::Parameter if block.grids.is_empty() => Part::Mode,
            FieldKind::Parameter if weights.contains(&number) => Part::Indices,
            FieldKind::Parameter => Part::Endpoints,
        };
        bits[part as usize] += field.bits.len();
    }
    bits
}

impl Attempt {
    fn of(input: &BlockInput, source: &[[f32; 4]], bytes: Vec<u8>) -> Result<Self> {
        let block = explained(input, &bytes)?;
        let mode = mode_of(input.format, &bytes, &block);
        let mut words = vec![encoders::mode_names(input.format)[mode].to_owned()];
        for field in &block.fields {
            match (field.name.as_str(), &field.reading) {
                ("partition", _) => words.push(format!("shape {}", field.value)),
                ("seed" | "rotation" | "selection", _) => {
                    words.push(format!("{} {}", field.name, field.value))
                }
                ("block mode", Some(weights)) => words.push(format!("weights {weights}")),
                _ => {}
            }
        }
        Ok(Self {
            label: words.join(", "),
            error: color_error(input.format, source, &block.texels),
            bits: bits_by_part(&block),
            partitions: block
                .planes
                .iter()
                .take(1)
                .flat_map(|plane| &plane.picks)
                .map(|pick| pick.ramp)
                .collect(),
            mode,
            bytes,
        })
    }

    /// Without its shape.
    pub fn mode_name(&self, format: Format) -> &'static str {
        encoders::mode_names(format)[self.mode]
    }
}

impl Modes {
    pub fn suits(format: Format) -> bool {
        !encoders::mode_names(format).is_empty()
    }

    /// `input` is the encoder's block. The shapes are those of the mode of `shown`, if that has any.
    pub fn of(input: &BlockInput, shown: &[u8], source: &[[f32; 4]]) -> Result<Self> {
        let format = input.format;
        let names = encoders::mode_names(format);
        let record = encoders::record(input, source).filter(|_| Self::suits(format));
        let record =
            record.ok_or_else(|| Error::usage("only BC7 and ASTC blocks have modes to force"))?;
        let attempts = |layouts: Vec<Forced>| -> Result<Vec<Attempt>> {
            let blocks = layouts
                .into_par_iter()
                .filter_map(|layout| encoders::forced(input, source, layout));
            blocks.map(|bytes| Attempt::of(input, source, bytes)).collect()
        };
        let is_retraced = record.stored == input.bytes;
        let tried: Vec<Attempt> = record
            .tried
            .into_iter()
            .map(|bytes| Attempt::of(input, source, bytes))
            .collect::<Result<_>>()?;
        let mut forced =
            attempts((0..names.len()).map(|mode| Forced { mode, shape: None }).collect())?;
        // The search itself may have done better in a mode than a short one by force.
        for attempt in &mut forced {
            if let Some(own) = tried
                .iter()
                .find(|it| it.mode == attempt.mode)
                .filter(|it| it.error <= attempt.error)
            {
                *attempt = Attempt::of(input, source, own.bytes.clone())?;
            }
        }

        let shown_mode = mode_of(format, shown, &explained(input, shown)?);
        let has_shapes = |mode: &usize| encoders::shape_count(input, source, *mode) > 1;
        let mode =
            [shown_mode].into_iter().chain(1..names.len()).find(has_shapes).unwrap_or(shown_mode);
        let count = encoders::shape_count(input, source, mode);
        let mut shapes =
            attempts((0..count).map(|shape| Forced { mode, shape: Some(shape) }).collect())?;
        let mut shapes_title = format!("All {count} shapes of {}", names[mode]);
        if count > MOST_SHAPES {
            shapes.sort_by(|a, b| a.error.total_cmp(&b.error));
            shapes.truncate(MOST_SHAPES);
            shapes_title = format!("The best {MOST_SHAPES} of {count} patterns of {}", names[mode]);
        }
        let mut why = why(format, &tried, &forced);
        if !is_retraced {
            why +=
                " The texture holds another block, made with other settings or by another encoder.";
        }
        Ok(Self { forced, tried, shapes, shapes_title, why })
    }
}

fn why(format: Format, tried: &[Attempt], forced: &[Attempt]) -> String {
    let Some(winner) = tried.first() else {
        return "The block is one colour, so there is nothing to weigh.".to_owned();
    };
    let mut text = format!(
        "The encoder estimates every layout, and fitted the {} that could win. It keeps {}",
        tried.len(),
        winner.label
    );
    text += &match tried.get(1) {
        None => ", since no other came near in its estimate.".to_owned(),
        Some(next) if next.error >= winner.error => format!(
            ", for its error of {:.1} against the next one's {:.1}.",
            winner.error, next.error
        ),
        Some(_) => ", which does best once alpha and the channels' weights count too.".to_owned(),
    };
    let best = forced.iter().min_by(|a, b| a.error.total_cmp(&b.error));
    if let Some(best) = best.filter(|best| {
        best.error < winner.error - 0.05 && tried.iter().all(|it| it.bytes != best.bytes)
    }) {
        text += &format!(
            " By force, {} reaches {:.1} in colour, which its estimate did not promise.",
            best.mode_name(format),
            best.error
        );
    }
    text
}
