//! A trial that pauses as soon as its tiles show that it cannot reach a score.

use rayon::prelude::*;

use super::score::trial_of;
use super::{Encoding, Progress, Reference, Trial, Variant, try_variant};
use crate::codec::Tile;
use crate::error::Result;
use crate::measure::{self, RoleMetric, Tally};
use crate::texture::{SurfaceId, Texture};

pub(crate) struct Attempt<'a> {
    reference: &'a Reference,
    pub variant: Variant,
    /// `None` where no tile can be scored alone.
    partial: Option<Partial>,
}

/// A top level, with some of its tiles.
struct Partial {
    encoding: Encoding,
    texture: Texture,
    missing: Vec<Tile>,
    tally: Tally,
}

impl<'a> Attempt<'a> {
    pub fn new(reference: &'a Reference, variant: Variant) -> Result<Self> {
        let shape = reference.texture.shape();
        let mut partial = None;
        if variant.size(shape) == shape.surface_size(0)
            && variant.aim.is_none()
            && !variant.turns_rows(reference)
            && !variant.settings.format.is_for_download()
        {
            let encoding = Encoding::new(reference, variant)?.top_level()?;
            let (texture, missing) = (encoding.encoder.blank_texture()?, encoding.encoder.tiles());
            partial = Some(Partial { encoding, texture, missing, tally: Tally::default() });
        }
        Ok(Self { reference, variant, partial })
    }

    /// Encodes until `score` is out of reach even if all the other tiles were exact, or none is left.
    pub fn may_reach(&mut self, score: f64, progress: &Progress) -> Result<bool> {
        let Some(partial) = &mut self.partial else { return Ok(true) };
        let (reference, channels) = (self.reference, partial.texture.channels());
        let shape = reference.texture.shape();
        let (scale, [width, height, _]) =
            (reference.scale_as_read(SurfaceId::default(), channels, self.variant), shape.size(0));
        let texel_count = u64::from(width) * u64::from(height) * shape.surfaces(0).count() as u64;
        while RoleMetric::of(reference.role)
            .reaches(partial.tally.best_score(texel_count, &scale), score)
        {
            let tiles = partial.encode_some(progress)?;
            if tiles.is_empty() {
                return Ok(true);
            }
            let tally = |Tile { surface, rect }: &Tile| {
                measure::tally_rect(&reference.texture, &partial.texture, *surface, *rect, &scale)
            };
            let tallies: Vec<Tally> = tiles.par_iter().map(tally).collect();
            tallies.iter().for_each(|tally| partial.tally.add(tally));
        }
        Ok(false)
    }

    /// What [`try_variant`] gives without weighing the download.
    pub fn finish(self, wants_flip: impl Fn(f64) -> bool, progress: &Progress) -> Result<Trial> {
        let tried = match self.partial {
            None => try_variant(self.reference, self.variant, false, wants_flip, progress),
            Some(mut partial) => {
                while !partial.encode_some(progress)?.is_empty() {}
                let encoded = partial.encoding.finish(partial.texture);
                let shape = self.reference.texture.shape();
                trial_of(self.reference, self.variant, encoded, shape, false, wants_flip)
            }
        };
        Ok(tried?.0)
    }
}

impl Partial {
    /// Enough tiles to keep every thread busy. Gives those that it added.
    fn encode_some(&mut self, progress: &Progress) -> Result<Vec<Tile>> {
        progress.check()?;
        let count = rayon::current_num_threads().max(self.missing.len() / 16);
        let tiles = self.missing.split_off(self.missing.len().saturating_sub(count));
        let encode = |tile: &Tile| self.encoding.encoder.encode_tile(*tile);
        let blocks: Vec<_> = tiles.par_iter().with_max_len(1).map(encode).collect::<Result<_>>()?;
        tiles.iter().zip(blocks).for_each(|(tile, blocks)| tile.store(&blocks, &mut self.texture));
        Ok(tiles)
    }
}
