//! How a format fits a reference: which to try first, and what one of them would lose.

use super::sample::{Sample, is_grey};
use super::stack::is_precise;
use super::survey;
use super::warnings::pays_for_alpha;
use super::{Role, is_object_space};
use crate::codec::EncodeSettings;
use crate::codec::basis::encode::basis_channels;
use crate::names::Named;
use crate::notice::{Notice, Unstorable};
use crate::texture::{BasisChannels, Channels, Format, Number, Scheme, Texture};

/// Two or three formats that are worth comparing first.
pub(crate) fn default_formats(role: Role, reference: &Texture) -> Vec<Format> {
    match role {
        Role::Hdr => vec![Format::BC6H, Format::RGBA16F],
        Role::Exact if is_precise(reference) => vec![Format::RGBA16F, Format::RGBA32F],
        Role::Exact => vec![Format::RGBA8, Format::BC7],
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
pub(crate) fn encode_notices(reference: &Texture, settings: &EncodeSettings) -> Vec<Notice> {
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
        let suggests_bc1a = format == Format::BC1 && !reference.tags.alpha_is_data;
        notices.push(Notice::AlphaDropped { stored_as: label.clone(), suggests_bc1a });
    }
    if pays_for_alpha(format) && reference.channels().has_alpha() && !survey::uses_alpha(reference)
    {
        notices.push(Notice::IdleAlpha);
    }
    if format.has_one_bit_alpha() && reference.channels().has_alpha() {
        let [partial] = survey::count(reference, |texel| [texel[3] > 0.0 && texel[3] < 1.0]);
        if partial > 0 {
            notices.push(Notice::AlphaMadeOneBit { format, texels: partial });
        }
    }
    if reference.color_space.is_srgb() && !has_srgb && !format.is_float() {
        notices.push(Notice::NoSrgbVariant { stored_as: label.clone() });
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
fn lost_precision(reference: &Texture, format: Format) -> Option<Notice> {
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
    (is_one_value && between_bytes > 0.0).then_some(Notice::PrecisionLost(format))
}

fn unsuited_shape(reference: &Texture, format: Format) -> Option<Notice> {
    let [width, height, slices] = reference.shape().size(0);
    let size = [width, height];
    // Basis and PVRTC have rules of their own, which an encode has already met.
    let needs_whole_blocks =
        format.is_compressed() && !format.is_basis() && format.scheme() != Scheme::Pvrtc;
    if format.scheme() == Scheme::Pvrtc && width != height {
        Some(Notice::NotSquare { format, size })
    } else if format.block_size()[2] > 1 && slices == 1 {
        Some(Notice::OneSliceIn3dBlocks(format))
    } else if needs_whole_blocks && size != format.whole_blocks(size) {
        Some(Notice::PartFilledBlocks { format, size })
    } else {
        None
    }
}

/// Grey loses nothing in one channel, and a normal's Z can be rebuilt, so data keeps quiet for those.
fn dropped_colors(reference: &Texture, label: &str, channels: Channels) -> Option<Notice> {
    let kept = channels.colors().count();
    if kept >= reference.channels().colors().count()
        || kept == 2 && !reference.color_space.is_srgb()
    {
        return None;
    }
    let [colored] = survey::count(reference, |[red, green, blue, _]| {
        [(red - green).abs().max((red - blue).abs()) > 2.0 / 255.0]
    });
    (colored > 0).then(|| Notice::ColorsDropped { stored_as: label.to_owned(), kept: channels })
}

fn clamped_values(reference: &Texture, format: Format) -> Vec<Notice> {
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
    let counts = [
        (Unstorable::Below(least), below),
        (Unstorable::Above(most), above),
        (Unstorable::NotNumbers, not_numbers),
    ];
    let mut notices: Vec<Notice> = counts
        .into_iter()
        .filter(|(_, texels)| *texels > 0)
        .map(|(values, texels)| Notice::Clamped { format, values, texels })
        .collect();
    if above > 0 && !format.is_float() {
        notices.push(Notice::HdrInLdrFormat(format));
    }
    notices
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
        notices.iter().any(|notice| notice.to_string().contains(words))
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
