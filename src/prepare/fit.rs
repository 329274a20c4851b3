//! How a format fits a reference: which to try first, and what one of them would lose.

use super::sample::{Sample, is_grey};
use super::stack::is_precise;
use super::survey::{self, texels_text};
use super::{Role, is_object_space};
use crate::codec::EncodeSettings;
use crate::codec::basis::encode::basis_channels;
use crate::names::Named;
use crate::texture::{BasisChannels, Channels, Format, Number, Scheme, Texture};

/// Two or three formats that are worth comparing first.
pub(crate) fn default_formats(role: Role, reference: &Texture) -> Vec<Format> {
    match role {
        Role::Hdr => vec![Format::BC6H, Format::RGBA16F],
        Role::Normal if survey::uses_alpha(reference) => vec![Format::BC7, Format::BC3],
        Role::Normal if is_object_space(reference) => vec![Format::BC7, Format::BC1],
        Role::Normal => vec![Format::BC5, Format::BC7, Format::BC1],
        Role::Mask | Role::Height if survey::uses_alpha(reference) => {
            vec![Format::BC3, Format::BC7]
        }
        Role::Mask => vec![Format::BC4, Format::BC1],
        Role::Height => vec![Format::BC4, Format::R8, Format::R16],
        _ if !survey::uses_alpha(reference) => vec![Format::BC1, Format::BC7],
        Role::Cutout if !reference.tags.alpha_is_data => {
            vec![Format::BC1A, Format::BC3, Format::BC7]
        }
        _ => vec![Format::BC3, Format::BC7],
    }
}

/// What an encode drops or changes, beyond compression error. This may read the whole top level.
pub(crate) fn encode_notices(reference: &Texture, settings: &EncodeSettings) -> Vec<String> {
    let format = settings.format;
    let (label, channels, has_srgb) = match basis_channels(reference, settings) {
        Some(chosen) => (
            format!("{} {}", format.label(), chosen.label()),
            match chosen {
                BasisChannels::Rgb => Channels::RGB,
                BasisChannels::Rgba => Channels::RGBA,
                BasisChannels::Red => Channels::R,
                BasisChannels::RedGreen => Channels::RG,
            },
            matches!(chosen, BasisChannels::Rgb | BasisChannels::Rgba),
        ),
        None => (format.label().to_owned(), format.channels(), format.has_srgb()),
    };
    let mut notices = Vec::new();
    if !channels.has_alpha() && survey::uses_alpha(reference) {
        let is_opacity = !reference.tags.alpha_is_data;
        let hint = if format == Format::BC1 && is_opacity {
            "; BC1 alpha (bc1a) keeps 1 bit of it"
        } else {
            ""
        };
        notices.push(format!("{label} stores no alpha, so the source's alpha is ignored{hint}."));
    }
    if format.has_one_bit_alpha() && reference.channels().has_alpha() {
        let [partial] = survey::count(reference, |texel| [texel[3] > 0.0 && texel[3] < 1.0]);
        if partial > 0 {
            notices.push(format!(
                "{label} has 1-bit alpha: partial alpha in {} becomes 0 or 1.",
                texels_text(partial)
            ));
        }
    }
    if reference.color_space.is_srgb() && !has_srgb {
        notices.push(if format.is_float() {
            format!("{label} holds linear light, so the sRGB colour is converted.")
        } else {
            format!(
                "{label} has no sRGB variant: the values stay sRGB-encoded, for a shader to convert."
            )
        });
    }
    notices.extend(unsuited_shape(reference, format));
    notices.extend(dropped_colors(reference, &label, channels));
    if reference.format().is_float() {
        notices.extend(clamped_values(reference, format));
    }
    notices.extend(lost_precision(reference, format));
    notices
}

/// Height is the one kind of grey data that is kept at more than 8 bits, and it shows their loss.
fn lost_precision(reference: &Texture, format: Format) -> Option<String> {
    let keeps_16_bits = matches!(format.scheme(), Scheme::Plain(layout) if layout.fields().iter().all(|field| field.bits >= 16));
    if keeps_16_bits
        || format.is_float()
        || reference.color_space.is_srgb()
        || !is_precise(reference)
    {
        return None;
    }
    let sample = Sample::of(reference);
    let is_one_value = reference.channels().colors().count() == 1 || sample.share(is_grey) == 1.0;
    let between_bytes =
        sample.share(|[value, ..]| (value * 255.0 - (value * 255.0).round()).abs() > 0.01);
    (is_one_value && between_bytes > 0.0).then(|| {
        format!("The source is finer than 8 bits and {} is too coarse for it, so smooth slopes may turn to steps; R16 keeps 16 bits.", format.label())
    })
}

fn unsuited_shape(reference: &Texture, format: Format) -> Option<String> {
    let [width, height, slices] = reference.shape().size(0);
    let (label, block_depth) = (format.label(), format.block_size()[2]);
    let whole = format.whole_blocks([width, height]);
    if format.scheme() == Scheme::Pvrtc && width != height {
        Some(format!("Apple hardware takes {label} only in squares, and this is {width}x{height}."))
    } else if block_depth > 1 && slices == 1 {
        Some(format!(
            "{label} has blocks {block_depth} slices deep and the texture has one slice, so most \
             of each block is wasted; a 2D footprint suits it better."
        ))
    } else if format.is_compressed() && [width, height] != whole {
        let ([across, down, _], [wider, taller]) = (format.block_size(), whole);
        let (who, sides) = match format.scheme() {
            _ if across != down => ("WebGPU takes", format!("multiples of {across} and {down}")),
            Scheme::Bc(_) => ("Direct3D 11, WebGL and WebGPU take", "multiples of 4".to_owned()),
            _ => ("WebGPU takes", format!("multiples of {across}")),
        };
        // Basis and PVRTC have rules of their own, which an encode has already met.
        (!format.is_basis() && format.scheme() != Scheme::Pvrtc).then(|| {
            format!(
                "{who} {label} only with sides that are {sides}, and this is {width}x{height}; \
                 --fit resize or --fit pad makes it {wider}x{taller}."
            )
        })
    } else {
        None
    }
}

/// For an encode of a normal map that leaves Z to the shader.
pub(crate) fn lost_z(reference: &Texture, label: &str) -> Option<String> {
    is_object_space(reference).then(|| {
        format!(
            "Some normals have Z below 0, as in an object space map. Here {label} stores only X \
             and Y, so they will point the wrong way; use three channels, as in BC7."
        )
    })
}

/// Grey loses nothing in one channel, and a normal's Z can be rebuilt, so data keeps quiet for those.
fn dropped_colors(reference: &Texture, label: &str, channels: Channels) -> Option<String> {
    let kept = channels.colors().count();
    if kept >= reference.channels().colors().count()
        || kept == 2 && !reference.color_space.is_srgb()
    {
        return None;
    }
    let [colored] = survey::count(reference, |[red, green, blue, _]| {
        [(red - green).abs().max((red - blue).abs()) > 2.0 / 255.0]
    });
    (colored > 0).then(|| {
        format!("{label} stores only {channels}, so the other colour channels are dropped.")
    })
}

fn clamped_values(reference: &Texture, format: Format) -> Vec<String> {
    let half_max = half::f16::MAX.to_f32();
    let (least, most) = match format.number() {
        Number::Unorm | Number::Snorm => (0.0, 1.0),
        Number::Ufloat => (0.0, half_max),
        Number::Sfloat if format == Format::RGBA32F => return Vec::new(),
        Number::Sfloat => (-half_max, half_max),
    };
    // Plain floats store NaN and infinity as they are.
    let keeps_special = format.number() == Number::Sfloat && !format.is_compressed();
    let stored = format.channels().colors().count();
    let [below, above, not_numbers] = survey::count(reference, |texel| {
        let values = || texel[..stored].iter().filter(|value| value.is_finite() || !keeps_special);
        [
            values().any(|value| *value < least),
            values().any(|value| *value > most),
            values().any(|value| value.is_nan()),
        ]
    });
    let label = format.label();
    let negative =
        if least == 0.0 { "negative values".into() } else { format!("values below {least}") };
    let hdr_into_ldr = (above > 0 && !format.is_float()).then(|| {
        format!(
            "The source is HDR and {label} is not; BC6H, ASTC HDR and float formats keep its range."
        )
    });
    [(below, negative), (above, format!("values above {most}")), (not_numbers, "NaN".into())]
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{label} cannot hold {what}: {} clamped.", texels_text(count)))
        .chain(hdr_into_ldr)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::{ColorSpace, Etc, Shape, SurfaceId};

    fn mentions(format: Format, [width, height]: [u32; 2], alpha: u8, words: &str) -> bool {
        let shape = Shape::flat(width, height);
        let mut texture = Texture::blank(Format::RGBA8, shape, ColorSpace::srgb_if(false)).unwrap();
        texture.blocks_mut(SurfaceId::default()).fill(alpha);
        let notices = encode_notices(&texture, &EncodeSettings::new(format));
        notices.iter().any(|notice| notice.contains(words))
    }

    #[test]
    fn notices_appear_only_for_the_formats_and_textures_concerned() {
        for format in Format::all().filter(|format| format.can_encode()) {
            let is_pvrtc = format.scheme() == Scheme::Pvrtc;
            assert_eq!(mentions(format, [16, 8], 255, "Apple"), is_pvrtc, "{format}");
            assert!(!mentions(format, [8, 8], 255, "Apple"), "{format}");
            let is_3d = format.family().contains("3D");
            assert_eq!(mentions(format, [8, 8], 255, "one slice"), is_3d, "{format}");
            let one_bit =
                format == Format::BC1A || format.scheme() == Scheme::Etc(Etc::PunchThrough);
            assert_eq!(mentions(format, [8, 8], 128, "partial alpha"), one_bit, "{format}");
            assert!(!mentions(format, [8, 8], 0, "partial alpha"), "{format}");
        }
    }
}
