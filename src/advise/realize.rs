//! Making a storage real: what is shipped, and what a GPU then samples from it.

use rayon::prelude::*;

use super::{Device, Platform, Question, Storage, Trial, choose_target, contenders};
use crate::codec::{self, Decoded, Encoder, Target, accepted_size, plain};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::{self, Metrics, Yardstick};
use crate::prepare::{self, Options, Preparation, Resize, Role};
use crate::texture::{
    ColorSpace, Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Swizzle, Texture,
    linear_from_srgb, srgb_from_linear,
};

const BAND_HEIGHT: u32 = 64;

pub(crate) struct Realized {
    /// What is exported.
    pub stored: Texture,
    /// The size of the reference: transcoded and magnified as needed.
    pub judged: Texture,
    pub trial: Trial,
}

/// Encodes the reference, halved if asked, and resized if the format cannot take its size.
pub(super) fn store(reference: &Texture, role: Role, storage: Storage) -> Result<Texture> {
    let shape = reference.shape();
    let size = accepted_size(storage.settings.format, shape.surface_size(storage.half.into()));
    let source = if size == shape.surface_size(0) {
        reference.clone()
    } else if size == shape.surface_size(1) && shape.levels > 1 && shape.depth == 1 {
        // The mips are already filtered as the user asked.
        let levels = (1..shape.levels).map(|level| reference.level(level).clone()).collect();
        let smaller = Shape { width: size[0], height: size[1], levels: shape.levels - 1, ..shape };
        let mut texture =
            Texture::from_shared(reference.format(), smaller, reference.color_space, levels)?;
        texture.presentation = reference.presentation;
        texture
    } else {
        let options = Options { size: Some(Resize { size, pad: false }), ..Options::default() };
        prepare::prepare(reference, &Preparation { role, mips: shape.levels > 1, options })?.texture
    };
    Encoder::new(&source, storage.settings)?.encode_all(|_, _| {})
}

/// UASTC is meant to travel under Zstd.
pub(super) fn write_options(format: Format, role: Role, container: Container) -> WriteOptions {
    WriteOptions {
        zstd: format == Format::UASTC && container == Container::Ktx2,
        normal_map: role == Role::Normal,
        ..WriteOptions::default()
    }
}

/// Basis is judged on the worse of a modern desktop and a modern phone.
pub(crate) fn realize(reference: &Texture, role: Role, storage: Storage) -> Result<Realized> {
    let stored = store(reference, role, storage)?;
    let (format, yardstick) = (stored.format(), Yardstick::of(role));
    let (on_gpus, download) = match stored.basis_channels() {
        None => (vec![stored.clone()], None),
        Some(channels) => {
            let transcode = |device: Device| {
                let question = Question {
                    codec: format,
                    channels,
                    support: device.support(),
                    size: Some(stored.shape().surface_size(0)),
                    high_quality: false,
                };
                codec::transcode(
                    &stored,
                    Target { format: choose_target(&question).format, high_quality: false },
                )
            };
            let file = container::write(
                &stored,
                Container::Ktx2,
                write_options(format, role, Container::Ktx2),
            )?;
            (
                vec![transcode(Device::ModernDesktop)?, transcode(Device::ModernAndroid)?],
                Some(file.bytes.len() as u64),
            )
        }
    };
    let gpu_bytes = on_gpus.iter().map(Texture::gpu_bytes).max().unwrap_or(0);
    let mut judgements = Vec::new();
    for texture in on_gpus {
        let judged = at_size_of(reference, texture, storage.half)?;
        let (top, _) =
            measure::compare_levels(&reference.with_levels(1), &judged, role, Metrics::default())?;
        judgements.extend(top.first().map(|figures| (yardstick.score(figures), judged)));
    }
    let worst = judgements
        .into_iter()
        .min_by(|(a, _), (b, _)| yardstick.merit(*a).total_cmp(&yardstick.merit(*b)));
    let (score, judged) = worst.ok_or_else(|| Error::usage("there is nothing to measure"))?;
    Ok(Realized {
        stored,
        judged,
        trial: Trial { storage, gpu_bytes, bytes: download.unwrap_or(gpu_bytes), score },
    })
}

pub(crate) fn trials(reference: &Texture, role: Role, platform: Platform) -> Result<Vec<Trial>> {
    contenders(platform, role, reference)
        .into_iter()
        .map(|storage| Ok(realize(reference, role, storage)?.trial))
        .collect()
}

/// Each of the reference's levels as bilinear filtering would sample it from `texture`.
fn at_size_of(reference: &Texture, texture: Texture, is_half: bool) -> Result<Texture> {
    let shape = reference.shape();
    if texture.shape().surface_size(0) == shape.surface_size(0) {
        return Ok(texture);
    }
    let format = if texture.format().is_float() { Format::RGBA32F } else { Format::RGBA16 };
    let Scheme::Plain(layout) = format.scheme() else {
        return Err(Error::usage("magnified texels need a plain format"));
    };
    let level_bytes = |level: u32| {
        let from = level.saturating_sub(is_half.into()).min(texture.level_count() - 1);
        let size = shape.surface_size(level);
        let bands: Vec<_> = shape
            .surfaces(level)
            .flat_map(|surface| {
                Rect::of_size(size).split([size[0], BAND_HEIGHT]).map(move |band| (surface, band))
            })
            .collect();
        let band_bytes = |(surface, band): (SurfaceId, Rect)| {
            let surface = SurfaceId {
                level: from,
                slice: surface.slice.min(texture.shape().size(from)[2] - 1),
                ..surface
            };
            plain::encode(
                layout,
                format.number(),
                &bilinear(&Decoded::shown(&texture, surface), texture.color_space, size, band),
            )
        };
        bands.into_par_iter().map(band_bytes).collect::<Vec<_>>().concat()
    };
    let mut judged = Texture::new(
        format,
        shape,
        texture.color_space,
        (0..shape.levels).map(level_bytes).collect(),
    )?;
    // The swizzle keeps the channels that were never stored out of the metrics.
    let letters: String = (0..4).map(|channel| if texture.channels().0[channel] { b"rgba"[channel] } else { b"0001"[channel] } as char).collect();
    judged.presentation.swizzle = Swizzle::parse(&letters).unwrap_or_default();
    judged.presentation.rebuild_z = texture.presentation.rebuild_z;
    Ok(judged)
}

/// A full-width band of `source` stretched to `size`. A GPU filters sRGB in linear light.
fn bilinear(source: &dyn Raster, color_space: ColorSpace, size: [u32; 2], band: Rect) -> Pixels {
    let from = source.size();
    let place = |axis: usize, position: u32| {
        (position as f32 + 0.5) * from[axis] as f32 / size[axis] as f32 - 0.5
    };
    let [top, bottom] = [place(1, band.y) as u32, place(1, band.bottom() - 1) as u32 + 1]
        .map(|row| row.min(from[1] - 1));
    let transfer = |change: fn(f32) -> f32| {
        move |[red, green, blue, alpha]: [f32; 4]| {
            if color_space.is_srgb() {
                [change(red), change(green), change(blue), alpha]
            } else {
                [red, green, blue, alpha]
            }
        }
    };
    let mut rows = source.read(Rect::new(0, top, from[0], bottom + 1 - top));
    rows.map(transfer(linear_from_srgb));
    let texels = band.positions().map(|[x, y]| {
        transfer(srgb_from_linear)(rows.bilinear([place(0, x), place(1, y) - top as f32]))
    });
    Pixels::from_floats(band.width, band.height, texels.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn magnifying_blends_between_texel_centres_and_clamps_at_the_edges() {
        let source = Pixels::from_floats(2, 1, vec![[0.0; 4], [1.0; 4]]);
        let stretched = bilinear(&source, ColorSpace::Linear, [4, 2], Rect::new(0, 1, 4, 1));
        assert_eq!(
            stretched.floats().iter().map(|texel| texel[0]).collect::<Vec<_>>(),
            [0.0, 0.25, 0.75, 1.0]
        );
    }
}
