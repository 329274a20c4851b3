//! What an encoder gets for a model's map at one size: its texels, and how much each counts.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec4};
use parking_lot::Mutex;

use super::rescale::{detail_of, rescaled};
use super::{ModelMap, Progress, Reference, at_size_of};
use crate::codec::{Decoded, LevelWeights, Weights};
use crate::error::Result;
use crate::model::{Coverage, Map, on_gpu};
use crate::prepare::{Preparation, Role};
use crate::render::{GRID, Visibility};
use crate::texture::{Format, Raster, Rect, Shape, SurfaceId, Texture};

/// Anisotropic filtering and multisampling read so many texels past a triangle.
const GUTTER: f32 = 2.5;
/// What no surveyed view shows counts for this share of the mean, since a player may look there.
const FLOOR: f32 = 0.08;
/// The same for what no triangle reaches, since a game may move its UVs there.
const FLOOR_OF_UNUSED: f32 = 0.04;
/// The area in pixels over which the eye averages errors.
const PIXELS_AVERAGED: f32 = 4.0;
/// The blocks above this rank all get the full weight, so that a few do not starve the rest.
const FULL_WEIGHT_RANK: f32 = 0.95;

/// A search comes back to the same few sizes, so this many are kept.
const MOST_SIZES_KEPT: usize = 6;
/// The weights of a texel that a triangle reads, of one in the gutter, and of any other.
const USED_WEIGHT: u8 = 255;
const GUTTER_WEIGHT: u8 = 24;
const UNUSED_WEIGHT: u8 = 2;
const UNUSED: Vec4 = Vec4::NEG_ONE;

/// Makes the encoder's input for the variants of one map that are fitted to its model.
pub(super) struct Weigher {
    map: ModelMap,
    /// The prepared map as a shader reads it, in `rgba8`.
    pub original: Texture,
    preparation: Preparation,
    coverage: OnceLock<Coverage>,
    /// Oldest first.
    kept: Mutex<Vec<(Weighing, Arc<Reference>)>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Weighing {
    /// Of the map.
    pub size: [u32; 2],
    /// Across the model.
    pub pixels: u32,
    pub drops_unused: bool,
    /// For 4x4 blocks, which store one of one colour cheaply.
    pub is_for_basis: bool,
}

impl Weigher {
    /// Where the user has changed nothing, the original is the model's own, with a browser's mips.
    pub fn new(
        map: ModelMap,
        prepared: &Texture,
        preparation: Preparation,
        is_unchanged: bool,
    ) -> Result<Self> {
        let original = match map.map().sampled.clone().filter(|_| is_unchanged) {
            Some(sampled) => sampled,
            None => on_gpu(prepared, preparation.role)?,
        };
        Ok(Self { map, original, preparation, coverage: OnceLock::new(), kept: Mutex::default() })
    }

    fn coverage(&self) -> &Coverage {
        // Not made inside the cell: a rayon thread that waits in there can take up another caller.
        self.coverage.get().unwrap_or_else(|| {
            let coverage = self.map.model.coverage(self.map.number);
            self.coverage.get_or_init(|| coverage)
        })
    }

    pub fn at(&self, weighing: Weighing) -> Result<Arc<Reference>> {
        if let Some((_, reference)) = self.kept.lock().iter().find(|(own, _)| *own == weighing) {
            return Ok(Arc::clone(reference));
        }
        let Weighing { size, pixels, .. } = weighing;
        let map = self.map.map();
        let survey = self.map.model.survey(pixels, &Progress::default())?;
        let visibility = &survey.visibilities[self.map.number];
        let flat = Shape::flat(size[0], size[1]);
        let levels = if self.preparation.mips { flat.full_level_count() } else { 1 };
        // Visibility counts levels of detail from the stored image, which preparing may have shrunk.
        let own_size = self.original.shape().surface_size(0);
        let shrinking = map.stored.map_or(0.0, |stored| detail_of(stored.size, own_size));
        let mut details = visibility.totals();
        details.iter_mut().for_each(|(detail, _)| *detail -= shrinking);
        let texture = rescaled(&self.original, Shape { levels, ..flat }, map.sampler(), &details)?;
        let reference = Arc::new(weighed(map, &texture, self.coverage(), visibility, weighing)?);

        let mut kept = self.kept.lock();
        if kept.len() == MOST_SIZES_KEPT {
            kept.remove(0);
        }
        kept.push((weighing, Arc::clone(&reference)));
        Ok(reference)
    }

    /// What the model reads of an encode, with `levels` levels of the reference's size. An encode
    /// that `drops_unused` texels has only filler in them, so the reference stands in for those.
    pub fn as_read(
        &self,
        reference: &Texture,
        mut texture: Texture,
        levels: u32,
        drops_unused: bool,
    ) -> Result<Texture> {
        let shape = Shape { levels, ..reference.shape() };
        self.map.hide_unread_channels(&mut texture);
        let sampled = at_size_of(shape, texture, false)?;
        let is_used = self.coverage().used_texels(shape.surface_size(0));
        if !drops_unused || !is_used.contains(&false) {
            return Ok(sampled);
        }
        let level = |level: u32| {
            let surface = SurfaceId { level, ..SurfaceId::default() };
            let own = Decoded::shown(&sampled, surface).read_all();
            let original = Decoded::shown(reference, surface).read_all();
            let mut texels = own.bytes().into_owned();
            let places = Rect::of_size(own.size()).positions();
            for (([x, y], texel), original) in places.zip(&mut texels).zip(original.bytes().iter())
            {
                if !is_used[(y << level) as usize * shape.width as usize + (x << level) as usize] {
                    *texel = *original;
                }
            }
            texels.into_flattened()
        };
        let mut merged = Texture::new(
            Format::RGBA8,
            shape,
            sampled.color_space,
            (0..levels).map(level).collect(),
        )?;
        self.map.hide_unread_channels(&mut merged);
        Ok(merged)
    }
}

/// `texture` is the map at some size, in `rgba8`. What nothing reads is made cheap to store.
fn weighed(
    map: &Map,
    texture: &Texture,
    coverage: &Coverage,
    visibility: &Visibility,
    weighing: Weighing,
) -> Result<Reference> {
    let shape = texture.shape();
    let own_size = map.stored.map_or([1; 2], |stored| stored.size);
    let areas = blurred(coverage.shares([GRID; 2], Vec2::ZERO).map(Vec4::splat).collect());
    let (mut levels, mut weights) = (Vec::new(), Vec::new());
    for level in 0..shape.levels {
        let size = shape.surface_size(level);
        let cells = densities(visibility, &areas, detail_of(own_size, size), size, level == 0);
        let mut texels = texture.level(level).as_chunks().0.to_vec();
        fill_unread_channels(&mut texels, map.channels.0);
        weights.push(level_weights(map, &mut texels, size, coverage, &cells, weighing));
        levels.push(texels.into_flattened());
    }
    normalize(&mut weights, map.channels.0);
    let texture = Texture::new(Format::RGBA8, shape, texture.color_space, levels)?;
    // The weights say all that a role would.
    let role = if texture.color_space.is_srgb() { Role::Albedo } else { Role::Packed };
    Ok(Reference::unprepared(texture, role).weighed(Arc::new(Weights(weights))))
}

/// A colour that nothing reads repeats one that is read, which costs both codecs least.
fn fill_unread_channels(texels: &mut [[u8; 4]], is_read: [bool; 4]) {
    let first_read = is_read.iter().position(|is_read| *is_read).unwrap_or(0);
    for channel in (0..4).filter(|channel| !is_read[*channel]) {
        for texel in texels.iter_mut() {
            texel[channel] = if channel < 3 { texel[first_read] } else { u8::MAX };
        }
    }
}

/// For each cell, how much one texel of the level shows.
fn densities(
    visibility: &Visibility,
    areas: &[Vec4],
    own_detail: f32,
    size: [u32; 2],
    is_top: bool,
) -> Vec<Vec4> {
    let mut sums = vec![Vec4::ZERO; areas.len()];
    for (detail, cells) in visibility.details() {
        let share = if is_top && detail < own_detail {
            1.0
        } else {
            (1.0 - (detail - own_detail).abs()).max(0.0)
        };
        // The eye averages away the errors of small texels, but not those of magnified ones.
        let area = (2.0 * (own_detail - detail)).exp2();
        let factor = share * (1.0 + share) / 2.0 * area / (area + PIXELS_AVERAGED);
        sums.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += *cell * factor);
    }
    let texels = (size[0] * size[1]) as f32;
    blurred(sums)
        .into_iter()
        .zip(areas)
        .map(|(sum, area)| sum / (area.x.max(0.1) * texels))
        .collect()
}

fn blurred(mut cells: Vec<Vec4>) -> Vec<Vec4> {
    for [across, down] in [[1, 0], [0, 1]] {
        let at = |x: u32, y: u32| cells[(y % GRID * GRID + x % GRID) as usize];
        let mean = |[x, y]: [u32; 2]| {
            at(x, y) / 2.0
                + (at(x + across, y + down) + at(x + GRID - across, y + GRID - down)) / 4.0
        };
        cells = Rect::of_size([GRID; 2]).positions().map(mean).collect();
    }
    cells
}

/// Until [`normalize`], blocks that are erased have a weight of NaN, and unused ones that stay have
/// [`UNUSED`]. Erased ones get one colour.
fn level_weights(
    map: &Map,
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    coverage: &Coverage,
    cells: &[Vec4],
    weighing: Weighing,
) -> LevelWeights {
    let index = |[x, y]: [u32; 2]| (y * size[0] + x) as usize;
    let in_gutter: Vec<bool> =
        coverage.shares(size, Vec2::splat(GUTTER)).map(|it| it > 0.0).collect();
    let texel_weights = coverage.used_texels(size).into_iter().zip(&in_gutter);
    let mut texel_weights: Vec<u8> = texel_weights
        .map(|(is_used, is_near)| {
            if is_used {
                USED_WEIGHT
            } else if *is_near {
                GUTTER_WEIGHT
            } else {
                UNUSED_WEIGHT
            }
        })
        .collect();
    let is_opacity = map.opacity.is_some() && map.channels.has_alpha();
    let weigh = |block: Rect| {
        let [x, y] = [(block.x, 0), (block.y, 1)]
            .map(|(start, axis)| ((start + 2) * GRID / size[axis]).min(GRID - 1));
        let is_read = block.positions().any(|it| in_gutter[index(it)]);
        let is_clear =
            is_opacity && block.grown(2, size).positions().all(|it| texels[index(it)][3] == 0);
        match (is_read, is_clear) {
            (false, false) if !weighing.drops_unused => UNUSED,
            (false, _) => Vec4::NAN,
            (_, true) => Vec4::NAN.with_w(cells[(y * GRID + x) as usize].w),
            _ => cells[(y * GRID + x) as usize],
        }
    };
    let blocks: Vec<Rect> = Rect::of_size(size).split([4, 4]).collect();
    let weights: Vec<Vec4> = blocks.iter().copied().map(weigh).collect();
    for (block, _) in blocks.iter().zip(&weights).filter(|(_, weight)| **weight == UNUSED) {
        block.positions().for_each(|it| texel_weights[index(it)] = USED_WEIGHT);
        let color = weighing
            .is_for_basis
            .then(|| plain_color(block.positions().map(|it| texels[index(it)])));
        if let Some(color) = color.flatten() {
            block.positions().for_each(|it| texels[index(it)] = color);
        }
    }
    let read = blocks.iter().zip(&weights).filter(|(_, weight)| weight.x >= 0.0);
    let colors: Vec<Vec4> =
        read.map(|(block, _)| texels[index([block.x, block.y])].map(f32::from).into()).collect();
    let mut filler =
        (colors.iter().sum::<Vec4>() / colors.len().max(1) as f32).to_array().map(|it| it as u8);
    filler[3] = if is_opacity {
        0
    } else if map.channels.has_alpha() {
        filler[3]
    } else {
        255
    };
    for (block, _) in blocks.iter().zip(&weights).filter(|(_, weight)| weight.x.is_nan()) {
        block.positions().for_each(|it| texels[index(it)] = filler);
    }
    LevelWeights {
        width: size[0],
        texels: texel_weights,
        blocks: weights.into_iter().map(Into::into).collect(),
    }
}

/// One of a few colours that can stand for an unused block, if that is nearly even.
fn plain_color(texels: impl Iterator<Item = [u8; 4]>) -> Option<[u8; 4]> {
    /// In 8-bit values: a root mean square, and the step between the colours.
    const MOST_DEVIATION: f32 = 6.0;
    const STEP: f32 = 8.0;
    let (mut count, mut sum, mut squares) = (0.0, Vec4::ZERO, Vec4::ZERO);
    for texel in texels.map(|texel| Vec4::from(texel.map(f32::from))) {
        count += 1.0;
        sum += texel;
        squares += texel * texel;
    }
    let mean = sum / count;
    let is_even = (squares / count - mean * mean).max_element() < MOST_DEVIATION.powi(2);
    is_even.then(|| ((mean / STEP).round() * STEP).to_array().map(|value| value as u8))
}

/// Brings the weights to between nearly 0 and 1.
fn normalize(levels: &mut [LevelWeights], is_read: [bool; 4]) {
    let is_read = Vec4::from(is_read.map(f32::from));
    let used = || {
        levels.iter().flat_map(|it| &it.blocks).map(|it| Vec4::from(*it)).filter(|it| it.x >= 0.0)
    };
    let mean = used().sum::<Vec4>() / used().count().max(1) as f32;
    // Another light may bring out a channel that this one does not.
    let floor = (mean.max(Vec4::splat(mean.max_element() * 0.02)) * FLOOR + 1e-30) * is_read;
    let mut peaks: Vec<f32> =
        used().map(|it| (it + floor).max_element()).chain([floor.max_element()]).collect();
    let rank = (peaks.len() as f32 * FULL_WEIGHT_RANK) as usize;
    let peak = *peaks.select_nth_unstable_by(rank, f32::total_cmp).1;
    for block in levels.iter_mut().flat_map(|it| &mut it.blocks) {
        let weight = match Vec4::from(*block) {
            own if own == UNUSED => floor * (FLOOR_OF_UNUSED / FLOOR) / peak,
            own => (own + floor) / peak,
        };
        let weight = Vec4::select(weight.is_nan_mask(), Vec4::ZERO, weight);
        let weight = weight / weight.max_element().max(1.0);
        *block = weight.max(Vec4::splat(weight.max_element().max(0.1) * 2e-3)).into();
    }
}
