//! What an encoder gets for a map at one size: its texels, and how much each counts.

use std::sync::Arc;

use glam::{Vec2, Vec4};

use super::rescale::detail_of;
use super::survey::{GRID, Showing};
use crate::codec::{LevelWeights, Weights};
use crate::error::Result;
use crate::model::{Coverage, Map};
use crate::pipeline::Reference;
use crate::prepare::Role;
use crate::texture::{Format, Rect, Texture};

/// Anisotropic filtering and multisampling read so many texels past a triangle.
const GUTTER: f32 = 2.5;
/// What no surveyed view shows counts for this share of the mean, since a player may look there.
const FLOOR: f32 = 0.08;
/// The area in pixels over which the eye averages errors.
const PIXELS_AVERAGED: f32 = 4.0;
/// The blocks above this rank all get the full weight, so that a few do not starve the rest.
const FULL_WEIGHT_RANK: f32 = 0.95;

/// `texture` is the map at some size, in `rgba8`. What nothing reads is made cheap to store.
pub(super) fn weighed(
    map: &Map,
    texture: &Texture,
    coverage: &Coverage,
    showing: &Showing,
) -> Result<Reference> {
    let (shape, own_size) = (texture.shape(), map.stored.map_or([1; 2], |it| it.size));
    let areas = blurred(coverage.shares([GRID; 2], Vec2::ZERO).map(Vec4::splat).collect());
    let (mut levels, mut weights) = (Vec::new(), Vec::new());
    for level in 0..shape.levels {
        let size = shape.surface_size(level);
        let cells = densities(showing, &areas, detail_of(own_size, size), size, level == 0);
        let mut texels = texture.level(level).as_chunks().0.to_vec();
        fill_unread_channels(&mut texels, map.channels.0);
        weights.push(level_weights(map, &mut texels, size, coverage, &cells));
        levels.push(texels.into_flattened());
    }
    normalize(&mut weights, map.channels.0);
    let texture = Texture::new(Format::RGBA8, shape, texture.color_space, levels)?;
    // The weights say all that a role would.
    let role = if map.role.is_data() { Role::Packed } else { Role::Albedo };
    Ok(Reference::unprepared(texture, role).weighed(Arc::new(Weights(weights))))
}

/// A colour that nothing reads repeats one that is read, which costs both codecs least.
pub(super) fn fill_unread_channels(texels: &mut [[u8; 4]], is_read: [bool; 4]) {
    let spare = is_read.iter().position(|it| *it).unwrap_or(0);
    for texel in texels.iter_mut().filter(|_| is_read != [true; 4]) {
        *texel = [0, 1, 2, 3].map(|it| {
            if is_read[it] {
                texel[it]
            } else if it < 3 {
                texel[spare]
            } else {
                255
            }
        });
    }
}

/// For each cell, how much one texel of the level shows.
fn densities(
    showing: &Showing,
    areas: &[Vec4],
    own_detail: f32,
    size: [u32; 2],
    is_top: bool,
) -> Vec<Vec4> {
    let mut sums = vec![Vec4::ZERO; areas.len()];
    for (detail, cells) in showing.details() {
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

/// Blocks that nothing reads get one colour, and a weight of NaN until [`normalize`].
fn level_weights(
    map: &Map,
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    coverage: &Coverage,
    cells: &[Vec4],
) -> LevelWeights {
    let index = |[x, y]: [u32; 2]| (y * size[0] + x) as usize;
    let in_gutter: Vec<bool> =
        coverage.shares(size, Vec2::splat(GUTTER)).map(|it| it > 0.0).collect();
    let texel_weights = coverage.used_texels(size).into_iter().zip(&in_gutter);
    let texel_weights: Vec<u8> = texel_weights
        .map(|(is_used, is_near)| {
            if is_used {
                255
            } else if *is_near {
                24
            } else {
                2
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
            (false, _) => Vec4::NAN,
            (_, true) => Vec4::NAN.with_w(cells[(y * GRID + x) as usize].w),
            _ => cells[(y * GRID + x) as usize],
        }
    };
    let blocks: Vec<Rect> = Rect::of_size(size).split([4, 4]).collect();
    let weights: Vec<Vec4> = blocks.iter().copied().map(weigh).collect();
    let read = blocks.iter().zip(&weights).filter(|(_, weight)| !weight.x.is_nan());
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

/// Brings the weights to between nearly 0 and 1.
fn normalize(levels: &mut [LevelWeights], is_read: [bool; 4]) {
    let is_read = Vec4::from(is_read.map(f32::from));
    let used = || {
        levels.iter().flat_map(|it| &it.blocks).map(|it| Vec4::from(*it)).filter(|it| !it.is_nan())
    };
    let mean = used().sum::<Vec4>() / used().count().max(1) as f32;
    // Another light may bring out a channel that this one does not.
    let floor = (mean.max(Vec4::splat(mean.max_element() * 0.02)) * FLOOR + 1e-30) * is_read;
    let mut peaks: Vec<f32> =
        used().map(|it| (it + floor).max_element()).chain([floor.max_element()]).collect();
    let rank = (peaks.len() as f32 * FULL_WEIGHT_RANK) as usize;
    let peak = *peaks.select_nth_unstable_by(rank, f32::total_cmp).1;
    for block in levels.iter_mut().flat_map(|it| &mut it.blocks) {
        let weight = (Vec4::from(*block) + floor) / peak;
        let weight = Vec4::select(weight.is_nan_mask(), Vec4::ZERO, weight);
        let weight = weight / weight.max_element().max(1.0);
        *block = weight.max(Vec4::splat(weight.max_element().max(0.1) * 2e-3)).into();
    }
}
