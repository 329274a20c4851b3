//! Taking a block apart: its fields, and the steps from them to its texels.

mod model;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use model::{
    Cell, Endpoint, Entry, Explanation, Field, FieldKind, FieldReader, Grid, Pick, Plane, Ramp,
};

use super::{astc, basis, bc, etc, pvrtc};
use crate::error::{Error, Result};
use crate::texture::{Basis, BcDecoder, ColorSpace, Etc, Format, Scheme, SurfaceId, Texture};

/// One block, with all that is needed to decode it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BlockInput {
    pub format: Format,
    pub color_space: ColorSpace,
    pub decoder: BcDecoder,
    /// One block of `format`. ETC1S with a second slice has that slice's block after it.
    pub bytes: Vec<u8>,
    /// For PVRTC, the 3x3 blocks around this one, row by row. `bytes` stands in for the middle one.
    pub neighbours: Vec<[u8; 8]>,
}

impl BlockInput {
    /// The block at a column and row, counted as stored.
    pub fn of(texture: &Texture, surface: SurfaceId, [column, row]: [u32; 2]) -> Result<Self> {
        let format = texture.format();
        let [columns, rows, _] = format.block_counts(texture.shape().size(surface.level));
        if column >= columns || row >= rows {
            return Err(Error::usage(format!(
                "there is no block {column},{row}; the last is {},{}",
                columns - 1,
                rows - 1
            )));
        }
        let (blocks, length) = (texture.blocks(surface), format.block_bytes());
        let (bytes, neighbours) = if format.scheme() == Scheme::Pvrtc {
            let neighbours = pvrtc::neighbourhood(blocks, [columns, rows], [column, row]);
            (neighbours[4].to_vec(), neighbours.to_vec())
        } else {
            let start = (row as usize * columns as usize + column as usize) * length;
            let second = texture.second_slice().map(|slice| slice.blocks(surface));
            (
                [blocks]
                    .into_iter()
                    .chain(second)
                    .flat_map(|blocks| &blocks[start..start + length])
                    .copied()
                    .collect(),
                Vec::new(),
            )
        };
        Ok(Self {
            format,
            color_space: texture.color_space,
            decoder: texture.decoder,
            bytes,
            neighbours,
        })
    }
}

/// Any bytes at all are explained; only a format without blocks is an error.
pub(crate) fn explain(input: &BlockInput) -> Result<Explanation> {
    match input.format.scheme() {
        Scheme::Bc(kind) => Ok(bc::explain(kind, input)),
        Scheme::Astc => Ok(astc::explain(input)),
        Scheme::Etc(kind) => Ok(etc::explain(kind, input)),
        Scheme::EtcPair | Scheme::Basis(Basis::Etc1s) => Ok(etc::explain(Etc::Original, input)),
        Scheme::Pvrtc => Ok(pvrtc::explain(input)),
        Scheme::Basis(_) => Ok(basis::explain(input)),
        Scheme::Plain(_) => Err(Error::usage(format!(
            "{} stores each texel on its own, so it has no blocks",
            input.format
        ))),
    }
}

/// The little that a map of a whole surface shows of each block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BlockClass {
    /// One of a small set for the format.
    pub mode: &'static str,
    pub partitions: u8,
    /// The largest difference between a partition's endpoints, from 0 to 1; for HDR, in 16 stops.
    pub spread: f32,
}

/// `None` for a format without blocks.
pub(crate) fn classify(format: Format, bytes: &[u8]) -> Option<BlockClass> {
    match format.scheme() {
        Scheme::Bc(kind) => Some(bc::classify(kind, format, bytes)),
        Scheme::Astc => Some(astc::classify(format, bytes)),
        Scheme::Etc(kind) => Some(etc::classify(kind, format, bytes)),
        Scheme::EtcPair | Scheme::Basis(Basis::Etc1s) => {
            Some(etc::classify(Etc::Original, format, bytes))
        }
        Scheme::Pvrtc => Some(pvrtc::classify(format, bytes)),
        Scheme::Basis(_) => Some(basis::classify(format, bytes)),
        Scheme::Plain(_) => None,
    }
}
