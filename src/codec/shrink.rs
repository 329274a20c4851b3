//! Handing an encoded strip to rate-distortion optimisation, in the terms of its format.

use super::emphasis::{Emphasis, angle_weights};
use super::fit::ALPHA;
use super::rdo::{self, Part, Sources, Texel};
use super::{AstcMode, Decoded, EncodeSettings, astc, bc, etc};
use crate::error::Result;
use crate::texture::{
    ColorSpace, DecoderMode, Number, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Texture,
};

/// `blocks` are the encoder's for `pixels`, of which the top left `size` is the image's own.
pub(super) fn shrink(
    mut blocks: Vec<u8>,
    pixels: &Pixels,
    size: [u32; 2],
    settings: &EncodeSettings,
    color_space: ColorSpace,
    emphasis: &Emphasis,
) -> Result<Vec<u8>> {
    let format = settings.format;
    let mut parts = match format.scheme() {
        Scheme::Bc(kind) => bc::rdo::parts(kind, format.number()),
        Scheme::Etc(kind) => etc::rdo::parts(kind, format.number()),
        Scheme::Astc => vec![astc::rdo::part(
            format.block_size(),
            DecoderMode::default().gives_astc_bytes(format, color_space),
        )],
        _ => return Ok(blocks),
    };
    let strip = Texture::new(
        format,
        Shape::flat(pixels.width, pixels.height),
        color_space,
        vec![blocks.clone()],
    )?;
    let decoded = Decoded::stored(&strip, SurfaceId::default()).read_all();
    let sources = weighed(pixels, &decoded, size, settings, emphasis);
    let mut parts: Vec<&mut dyn Part> = parts.iter_mut().map(|part| part.as_mut() as _).collect();
    rdo::optimise(&mut blocks, &sources, &mut parts, settings.lambda());
    Ok(blocks)
}

fn weighed(
    pixels: &Pixels,
    decoded: &Pixels,
    size: [u32; 2],
    settings: &EncodeSettings,
    emphasis: &Emphasis,
) -> Sources {
    let (format, mode) = (settings.format, astc::mode_of(settings));
    let ([width, height, _], stored) = (format.block_size(), format.channels().0);
    let (sources, decoded, columns) = (pixels.floats(), decoded.floats(), pixels.width / width);
    let steps = |value: f32| match format.number() {
        Number::Sfloat => bc::hdr_steps(value),
        Number::Ufloat => bc::hdr_steps(value.max(0.0)),
        _ if value > 0.0 => value.min(1.0) * 255.0,
        _ => 0.0,
    };
    let by_eye = if settings.perceptual && settings.has_perceptual() {
        bc::bc7::PERCEPTUAL_WEIGHTS
    } else {
        [1.0; 4]
    };
    let [corners, offsets]: [Vec<_>; 2] = [[columns, pixels.height / height], [width, height]]
        .map(|size| Rect::of_size(size).positions().collect());
    let texel = |block: usize, place: usize| {
        let ([column, row], [across, down]) = (corners[block], offsets[place]);
        let [x, y] = [column * width + across, row * height + down];
        let index = (y * pixels.width + x) as usize;
        let (mut source, decoded) = (sources[index].map(steps), decoded[index].map(steps));
        let mut weights = match emphasis.is_direction {
            true => angle_weights(
                [0, 1, 2].map(|it| (source[it] / 127.5 - 1.0).powi(2)),
                stored[2] && mode != AstcMode::Normal,
            ),
            false => by_eye,
        };
        match mode {
            AstcMode::Normal => {
                (source, weights) = (
                    [source[0], source[0], source[0], source[1]],
                    [weights[0] / 3.0, weights[0] / 3.0, weights[0] / 3.0, weights[1]],
                );
            }
            AstcMode::AlphaWeighted => weights[..ALPHA]
                .iter_mut()
                .for_each(|it| *it *= (source[ALPHA] / 255.0).powi(2).max(1e-3)),
            AstcMode::Plain if format.has_one_bit_alpha() => {
                source[ALPHA] = decoded[ALPHA];
                weights[..ALPHA].iter_mut().for_each(|it| *it *= decoded[ALPHA] / 255.0);
            }
            AstcMode::Plain => {}
        }
        let weight = Emphasis::texel_weight([x, y], size);
        Texel {
            source,
            decoded,
            weights: [0, 1, 2, 3].map(|it| weights[it] * weight * f32::from(stored[it])),
        }
    };
    Sources::new(
        [columns, pixels.height / height].map(|it| it as usize),
        (width * height) as usize,
        texel,
    )
}
