//! How much each texel's and each channel's error counts, for the encoders that can be told.

use std::sync::Arc;

use super::Tile;
use super::blocks::split;
use super::fit::Block;
use crate::texture::{Pixels, Rect};

/// The texels that fill a block past the image's edge are never sampled, but should not run wild.
const PADDING_WEIGHT: f32 = 1.0 / 64.0;

/// What is known of how a texture will be read.
#[derive(Clone, Default)]
pub(crate) struct Emphasis {
    /// Nothing reads alpha, so it need not stay at 255.
    pub ignores_alpha: bool,
    /// Red, green and blue are a direction, whose angle is what counts.
    pub is_direction: bool,
    /// The channels that hold a normal's X and Y, where Z is rebuilt from them.
    pub normal_xy: Option<[usize; 2]>,
    /// Only the encoders of Basis, ASTC, WebP and JPEG take these.
    pub weights: Option<Arc<Weights>>,
}

/// How much each part of each level shows.
pub(crate) struct Weights(pub Vec<LevelWeights>);

pub(crate) struct LevelWeights {
    pub width: u32,
    /// For each texel, its share of its block's weights, in 255ths.
    pub texels: Vec<u8>,
    /// For each 4x4 block, each channel's, above 0 and up to 1.
    pub blocks: Vec<[f32; 4]>,
}

impl LevelWeights {
    fn apply(&self, block: &mut Block, rect: Rect) {
        let channels = self.blocks[(rect.y / 4 * self.width.div_ceil(4) + rect.x / 4) as usize];
        let most = channels[0].max(channels[1]).max(channels[2]);
        block.channel_weights = channels.map(|weight| weight / most);
        block.texel_weights = block.texel_weights.map(|weight| weight * most);
        for [x, y] in rect.positions() {
            let share = f32::from(self.texels[(y * self.width + x) as usize]) / 255.0;
            block.texel_weights[(y % 4 * 4 + x % 4) as usize] *= share;
        }
    }
}

impl Emphasis {
    pub(super) fn texel_weight([x, y]: [u32; 2], size: [u32; 2]) -> f32 {
        if x < size[0] && y < size[1] { 1.0 } else { PADDING_WEIGHT }
    }

    /// For a block of any size, which may reach past `tile`: each texel's weight, and each channel's.
    pub(super) fn weigh_area(&self, tile: Tile, area: Rect, texels: &mut Vec<f32>) -> [f32; 4] {
        texels.clear();
        let end = [tile.rect.right(), tile.rect.bottom()];
        if area.right() <= end[0] && area.bottom() <= end[1] {
            texels.resize(area.area(), 1.0);
        } else {
            texels.extend(area.positions().map(|texel| Self::texel_weight(texel, end)));
        }
        let Some(weights) = &self.weights else { return [1.0; 4] };
        let level = &weights.0[tile.surface.level as usize];
        let mut sums = [1e-9; 4];
        for (weight, [x, y]) in texels.iter_mut().zip(area.positions()) {
            let (x, y) = (x.min(end[0] - 1), y.min(end[1] - 1));
            let channels = level.blocks[(y / 4 * level.width.div_ceil(4) + x / 4) as usize];
            *weight *= f32::from(level.texels[(y * level.width + x) as usize]) / 255.0;
            sums = [0, 1, 2, 3].map(|channel| sums[channel] + channels[channel] * *weight);
            *weight *= channels[0].max(channels[1]).max(channels[2]);
        }
        // Only the ratios within a block matter to its encoder.
        let most = texels.iter().copied().fold(1e-9, f32::max);
        texels.iter_mut().for_each(|weight| *weight /= most);
        sums.map(|sum| sum / sums[0].max(sums[1]).max(sums[2]))
    }

    /// The blocks of `pixels`, which are those of `tile` and its padding. Unless `keeps_z`, a
    /// direction's third part is rebuilt from the other two.
    pub(super) fn blocks(&self, pixels: &Pixels, tile: Tile, keeps_z: bool) -> Vec<Block> {
        let (columns, size) = (pixels.width / 4, [tile.rect.width, tile.rect.height]);
        let block = |(texels, index): ([[u8; 4]; 16], u32)| {
            let (left, top) = (index % columns * 4, index / columns * 4);
            let mut block = Block::even(texels);
            if left + 4 > size[0] || top + 4 > size[1] {
                for (weight, texel) in block.texel_weights.iter_mut().zip(0..) {
                    *weight = Self::texel_weight([left + texel % 4, top + texel / 4], size);
                }
            }
            if self.is_direction {
                let square = |it: usize| {
                    texels
                        .iter()
                        .map(|texel| (f32::from(texel[it]) / 127.5 - 1.0).powi(2))
                        .sum::<f32>()
                        / 16.0
                };
                block.channel_weights = angle_weights([0, 1, 2].map(square), keeps_z);
            }
            if let Some(weights) = &self.weights {
                let rect = Rect::new(tile.rect.x + left, tile.rect.y + top, 4, 4);
                weights.0[tile.surface.level as usize]
                    .apply(&mut block, rect.intersection(tile.rect));
            }
            block
        };
        split(&pixels.bytes(), pixels.width).zip(0..).map(block).collect()
    }
}

/// The squared angle that a small change of each channel turns a direction by, from its parts' squares.
pub(super) fn angle_weights([x, y, z]: [f32; 3], keeps_z: bool) -> [f32; 4] {
    // A change along the direction turns nothing, but only while it is small.
    const LEAST: f32 = 0.15;
    if keeps_z {
        let [x, y, z] = [x, y, z].map(|part| (1.0 - part / (x + y + z)).max(LEAST));
        [x, y, z, 1.0]
    } else {
        let z = (1.0 - x - y).max(LEAST);
        [1.0 + x / z, 1.0 + y / z, 1.0, 1.0]
    }
}
