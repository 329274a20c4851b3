//! Turning a Basis texture into what a device would upload.

use std::array::from_fn;

use rayon::prelude::*;

use super::decode::half_of_pair;
use super::surface::{Job, Source, build};
use super::targets::{Target, check, destinations, second_channel};
use crate::codec::{EncodeSettings, Encoder};
use crate::error::{Error, Result};
use crate::texture::{Channels, ColorSpace, Format, Presentation, Swizzle, Texture};

/// The result decodes to what a shader samples, and its `channels` are those that carry data.
/// Where a channel of Red-Green data ends up in alpha, the result's swizzle brings it back.
pub(crate) fn transcode(texture: &Texture, target: Target) -> Result<Texture> {
    let Target { format, high_quality } = target;
    check(texture, format)?;
    let (source, shape) = (Source::of(texture)?, texture.shape());
    let second = second_channel(texture, format);
    let job = Job { high_quality, keeps_green: second == 1, ..Job::new(format) };
    let levels_in = |format| build(&source, shape, Job { format, ..job });
    let levels = if format == Format::R8 {
        picked(&levels_in(Format::RGBA8)?, [0])
    } else if format == Format::RG8 {
        picked(&levels_in(Format::RGBA8)?, [0, second])
    } else if format == Format::ETC1_PAIR {
        let halves = match texture.second_slice() {
            Some(slice) => [texture.clone(), slice.clone()],
            None => etc1_halves(texture, second, levels_in)?,
        };
        let interleave = |level| {
            let [first, second] = halves.each_ref().map(|half| half.level(level).chunks(8));
            first
                .zip(second)
                .flat_map(|(first, second)| [first, second])
                .flatten()
                .copied()
                .collect()
        };
        (0..shape.levels).map(interleave).collect()
    } else {
        levels_in(format)?
    };
    let color_space = ColorSpace::srgb_if(texture.color_space.is_srgb() && format.has_srgb());
    let mut result = Texture::new(format, shape, color_space, levels)?;
    label_channels(texture, &mut result);
    Ok(result)
}

/// Some channels of RGBA8 levels.
fn picked<const N: usize>(levels: &[Vec<u8>], channels: [usize; N]) -> Vec<Vec<u8>> {
    let pick = |level: &Vec<u8>| {
        let texels = level.as_chunks::<4>().0.par_iter();
        texels.map(|texel| channels.map(|channel| texel[channel])).collect::<Vec<_>>()
    };
    levels.iter().map(|level| pick(level).into_flattened()).collect()
}

/// For sources that have no slices. The transcoder cannot put a single channel of them in ETC1, so
/// our own encoder does that.
fn etc1_halves(
    texture: &Texture,
    second: usize,
    levels_in: impl Fn(Format) -> Result<Vec<Vec<u8>>>,
) -> Result<[Texture; 2]> {
    let linear = |format, levels| Texture::new(format, texture.shape(), ColorSpace::Linear, levels);
    let texels = levels_in(Format::RGBA8)?;
    let grey = |channel| {
        let plane = linear(Format::L8, picked(&texels, [channel]))?;
        Encoder::new(&plane, EncodeSettings::new(Format::ETC1))?.encode_all(|_, _| {})
    };
    let first = if second == 1 { grey(0) } else { linear(Format::ETC1, levels_in(Format::ETC1)?) };
    Ok([first?, grey(second)?])
}

fn label_channels(texture: &Texture, result: &mut Texture) {
    let places = destinations(texture, result.format());
    let shown = texture.shown_presentation();
    let stays =
        |channel| shown.swizzle.source(channel).and_then(|from| places[from]) == Some(channel);
    let is_displaced = |channel| {
        !stays(channel) && shown.swizzle.source(channel).is_some_and(|from| places[from].is_some())
    };
    let has_own_swizzle = texture.presentation.swizzle != Swizzle::default();
    if has_own_swizzle || is_displaced(1) {
        result.presentation = Presentation { swizzle: shown.swizzle.moved(places), ..shown };
        result.data_channels = Some(Channels(from_fn(|channel| places.contains(&Some(channel)))));
    } else {
        result.presentation = texture.presentation;
        result.data_channels = Some(Channels(from_fn(stays)));
    }
}

/// The two ETC1 textures of an `etc1-pair`: colour or red, and then alpha or green as grey.
pub(crate) fn split_pair(pair: &Texture) -> Result<[Texture; 2]> {
    if pair.format() != Format::ETC1_PAIR {
        return Err(Error::usage(format!("{} is not a pair of textures", pair.format())));
    }
    let half = |half, color_space| {
        let levels = (0..pair.level_count()).map(|level| half_of_pair(pair.level(level), half));
        let mut texture = Texture::new(Format::ETC1, pair.shape(), color_space, levels.collect())?;
        let Presentation { flip_x, flip_y, premultiplied, .. } = pair.presentation;
        let premultiplied = premultiplied && half == 0;
        texture.presentation =
            Presentation { flip_x, flip_y, premultiplied, ..Presentation::default() };
        Ok::<_, Error>(texture)
    };
    Ok([half(0, pair.color_space)?, half(1, ColorSpace::Linear)?])
}
