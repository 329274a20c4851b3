//! Taking a block apart: its fields, and the steps from them to its texels.

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use super::explanation::*;

use super::{Decoded, astc, atc, basis, bc, etc, pvrtc};
use crate::error::{Error, Result};
use crate::texture::{Basis, Etc, Format, Raster, Rect, Scheme, SurfaceId, Texture};

impl BlockInput {
    /// The block at a column and row, counted as stored.
    pub fn of(texture: &Texture, surface: SurfaceId, [column, row]: [u32; 2]) -> Result<Self> {
        let format = texture.format();
        let [columns, rows, _] = format.block_counts(texture.shape().size(surface.level));
        if column >= columns || row >= rows {
            let last = format!("{},{}", columns - 1, rows - 1);
            return Err(Error::usage(format!(
                "there is no block {column},{row}; the last is {last}"
            )));
        }
        let (blocks, length) = (texture.blocks(surface), format.block_bytes());
        let (bytes, neighbours) = if format.scheme() == Scheme::Pvrtc {
            let neighbours = pvrtc::neighbourhood(blocks, [columns, rows], [column, row]);
            (neighbours[4].to_vec(), neighbours.to_vec())
        } else {
            let start = (row as usize * columns as usize + column as usize) * length;
            let second = texture.second_slice().map(|slice| slice.blocks(surface));
            let slices = [blocks].into_iter().chain(second);
            (
                slices.flat_map(|blocks| &blocks[start..start + length]).copied().collect(),
                Vec::new(),
            )
        };
        let (color_space, decoder) = (texture.color_space, texture.decoder);
        Ok(Self { format, color_space, decoder, bytes, neighbours })
    }

    /// What this block of `texture` should hold, in its own terms: stored order, stored channels.
    /// `surface` is the reference's.
    pub fn source(
        &self,
        reference: &Texture,
        texture: &Texture,
        surface: SurfaceId,
        [column, row]: [u32; 2],
    ) -> Result<Vec<[f32; 4]>> {
        let [width, height, depth] = self.format.block_size();
        let [all_width, all_height, slice_count] = reference.shape().size(surface.level);
        // PVRTC pads a small level to blocks that lie wholly outside it.
        let corner = [(column * width).min(all_width - 1), (row * height).min(all_height - 1)];
        let stored = Rect::new(corner[0], corner[1], width, height)
            .intersection(Rect::of_size([all_width, all_height]));
        let shown =
            Decoded::shown(texture, SurfaceId { level: surface.level, ..SurfaceId::default() })
                .stored_rect(stored);
        let mut texels = Vec::new();
        for slice in (surface.slice / depth * depth..).take(depth as usize) {
            let surface = SurfaceId { slice: slice.min(slice_count - 1), ..surface };
            reference.shape().check_contains(surface)?;
            let mut pixels = Decoded::shown(reference, surface).in_terms_of(texture).read(shown);
            pixels.flip(texture.presentation.flip_x, texture.presentation.flip_y);
            texels.extend_from_slice(&pixels.region(Rect::of_size([width, height])).floats());
        }
        let pairs = texels.into_iter().zip(explain(self)?.texels);
        Ok(pairs.map(|(texel, own)| texture.presentation.swizzle.undone(texel, own)).collect())
    }
}

/// Any bytes at all are explained; only a format without blocks is an error.
pub(crate) fn explain(input: &BlockInput) -> Result<Explanation> {
    let format = input.format;
    Ok(match format.scheme() {
        Scheme::Bc(kind) => bc::explain(kind, input),
        Scheme::Astc => astc::explain(input),
        Scheme::Etc(kind) => etc::explain(kind, input),
        Scheme::EtcPair | Scheme::Basis(Basis::Etc1s) => etc::explain(Etc::Original, input),
        Scheme::Atc(kind) => atc::explain(kind, input),
        Scheme::Pvrtc => pvrtc::explain(input),
        Scheme::Basis(_) => basis::explain(input),
        Scheme::Plain(_) => {
            let cause = format!("{format} stores each texel on its own, so it has no blocks");
            return Err(Error::usage(cause));
        }
    })
}

/// `None` for a format without blocks.
pub(crate) fn classify(format: Format, bytes: &[u8]) -> Option<BlockClass> {
    Some(match format.scheme() {
        Scheme::Bc(kind) => bc::classify(kind, format, bytes),
        Scheme::Astc => astc::classify(format, bytes),
        Scheme::Etc(kind) => etc::classify(kind, format, bytes),
        Scheme::EtcPair | Scheme::Basis(Basis::Etc1s) => {
            etc::classify(Etc::Original, format, bytes)
        }
        Scheme::Atc(kind) => atc::classify(kind, bytes),
        Scheme::Pvrtc => pvrtc::classify(format, bytes),
        Scheme::Basis(_) => basis::classify(format, bytes),
        Scheme::Plain(_) => return None,
    })
}
