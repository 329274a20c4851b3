//! Turning a Basis texture into what a device would upload.

use std::array::from_fn;

use rayon::prelude::*;

use super::decode::half_of_pair;
use super::surface::{Job, Source, build};
use super::targets::{GREEN, Target, check, destinations, second_channel};
use crate::codec::blocks::interleave;
use crate::codec::{EncodeSettings, Encoder, Quality};
use crate::error::{Error, Result};
use crate::texture::{Channels, ColorSpace, Format, Presentation, Swizzle, Texture};

/// The result decodes to what a shader samples, and its `channels` are those that carry data.
/// Where a channel of Red-Green data ends up in alpha, the result's swizzle brings it back.
pub(crate) fn transcode(texture: &Texture, target: Target) -> Result<Texture> {
    let Target { format, high_quality } = target;
    check(texture, format)?;
    let (source, shape) = (Source::of(texture)?, texture.shape());
    let second = second_channel(texture, format);
    let job = Job { high_quality, keeps_green: second == GREEN, ..Job::new(format) };
    let levels_in = |format| build(&source, shape, Job { format, ..job });
    let levels = if format == Format::R8 {
        picked(&levels_in(Format::RGBA8)?, [0])
    } else if format == Format::RG8 {
        picked(&levels_in(Format::RGBA8)?, [0, second])
    } else if format.channels() == Channels::RG
        && job.keeps_green
        && texture.format() != Format::UASTC
    {
        // Only UASTC's transcoder can be told which channels to take.
        let quality = if high_quality { Quality::Best } else { Quality::Balanced };
        let settings = EncodeSettings { quality, ..EncodeSettings::new(format) };
        let plain = picked(&levels_in(Format::RGBA8)?, [0, GREEN]);
        let plain = Texture::new(Format::RG8, shape, ColorSpace::Linear, plain)?;
        let encoded = Encoder::new(&plain, settings)?.encode_all()?;
        (0..shape.levels).map(|level| encoded.level(level).to_vec()).collect()
    } else if format == Format::ETC1_PAIR {
        let halves = match texture.second_slice() {
            Some(slice) => [texture.clone(), slice.clone()],
            None => etc1_halves(texture, second, levels_in)?,
        };
        let blocks = |half: usize, level| halves[half].level(level).as_chunks().0;
        (0..shape.levels).map(|level| interleave(blocks(0, level), blocks(1, level))).collect()
    } else {
        levels_in(format)?
    };
    let color_space = ColorSpace::srgb_if(texture.color_space.is_srgb() && format.has_srgb());
    let mut result = Texture::new(format, shape, color_space, levels)?;
    label_channels(texture, &mut result);
    result.tags = texture.tags;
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
        Encoder::new(&plane, EncodeSettings::new(Format::ETC1))?.encode_all()
    };
    let first =
        if second == GREEN { grey(0) } else { linear(Format::ETC1, levels_in(Format::ETC1)?) };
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
        texture.tags = pair.tags;
        Ok::<_, Error>(texture)
    };
    Ok([half(0, pair.color_space)?, half(1, ColorSpace::Linear)?])
}
