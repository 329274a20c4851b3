//! The formats that a Basis texture can become, and where its channels end up in each.

use basisu::AstcBlock;
use basisu::dispatch::target;

use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{Basis, BasisChannels, Channels, Format, Scheme, Texture};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    pub format: Format,
    /// The transcoder's slower search, in the targets that have one.
    pub high_quality: bool,
}

/// Besides ASTC. Those with no code in the transcoder are put together from its other results.
const LDR_TARGETS: [(Format, Option<i32>); 17] = [
    (Format::BC7, Some(target::BC7_RGBA)),
    (Format::BC1, Some(target::BC1_RGB)),
    (Format::BC3, Some(target::BC3_RGBA)),
    (Format::BC4, Some(target::BC4_R)),
    (Format::BC5, Some(target::BC5_RG)),
    (Format::ETC1, Some(target::ETC1_RGB)),
    (Format::ETC1_PAIR, None),
    (Format::ETC2A, Some(target::ETC2_RGBA)),
    (Format::EAC_R11, Some(target::EAC_R11)),
    (Format::EAC_RG11, Some(target::EAC_RG11)),
    (Format::PVRTC1_4, Some(target::PVRTC1_4_RGBA)),
    (Format::PVRTC1_4_RGB, Some(target::PVRTC1_4_RGB)),
    (Format::RGBA8, Some(target::RGBA32)),
    (Format::RGB565, Some(target::RGB565)),
    (Format::RGBA4444, Some(target::RGBA4444)),
    (Format::R8, None),
    (Format::RG8, None),
];

const HDR_TARGETS: [(Format, Option<i32>); 3] = [
    (Format::BC6H, Some(target::BC6H)),
    (Format::RGBA16F, Some(target::RGBA_HALF)),
    (Format::RGB9E5, Some(target::RGB_9E5)),
];

pub(super) fn transcoder_code(format: Format) -> Option<i32> {
    let [width, height, _] = format.block_size();
    match (format.scheme(), format.is_float()) {
        (Scheme::Astc, false) => {
            AstcBlock::from_dims(width, height).map(|block| block.passthrough_target().as_i32())
        }
        (Scheme::Astc, true) if width == 4 => Some(target::ASTC_HDR_4X4_RGBA),
        (Scheme::Astc, true) => Some(target::ASTC_HDR_6X6_RGBA),
        _ => LDR_TARGETS.iter().chain(&HDR_TARGETS).find(|(known, _)| *known == format)?.1,
    }
}

/// The ASTC format that a Basis one becomes with no loss. ETC1S has none.
pub(crate) fn lossless_astc(format: Format) -> Option<Format> {
    let has_one = format.is_basis() && format.scheme() != Scheme::Basis(Basis::Etc1s);
    has_one.then(|| Format::astc(format.block_size(), format.is_float()))?
}

fn targets_of_format(format: Format) -> impl Iterator<Item = Format> {
    let others: &[_] = if format.is_float() { &HDR_TARGETS } else { &LDR_TARGETS };
    let astc = lossless_astc(format).unwrap_or(Format::ASTC_4X4);
    std::iter::once(astc).chain(others.iter().map(|(format, _)| *format))
}

/// Every format that [`super::transcode`] takes for this texture; none unless it is a Basis one.
pub(crate) fn transcode_targets(texture: &Texture) -> Vec<Format> {
    targets_of_format(texture.format()).filter(|format| check(texture, *format).is_ok()).collect()
}

pub(super) fn check(texture: &Texture, target: Format) -> Result<()> {
    let (format, width, height) = (texture.format(), texture.width(), texture.height());
    let Some(channels) = texture.basis_channels() else {
        return Err(Error::usage(format!(
            "only Basis Universal is transcoded, and this is {format}; `texlens encode` converts it"
        )));
    };
    let refusal = if !targets_of_format(format).any(|known| known == target) {
        let names: Vec<_> = transcode_targets(texture).into_iter().map(Format::name).collect();
        format!("{format} cannot be transcoded to {target}; use one of {}", names.join(", "))
    } else if target.scheme() == Scheme::Pvrtc
        && !(width.is_power_of_two() && height.is_power_of_two())
    {
        format!("PVRTC1 needs a width and height that are powers of two, not {width}x{height}")
    } else if target == Format::ETC1_PAIR && !channels.has_second_slice() {
        format!("a {} texture has nothing for a second ETC1 texture; use etc1", channels.label())
    } else {
        return Ok(());
    };
    Err(Error::usage(refusal))
}

pub(super) const GREEN: usize = 1;
const ALPHA: usize = 3;

/// Said wherever our BC5 or EAC RG11 is not what an engine gets by default.
pub(crate) const STOCK_TAKES_ALPHA: &str = "Green is taken from green here. The stock Basis \
    transcoder fills it from alpha, so an engine that transcodes this file itself may lose green; \
    Red-Green ETC1S, or UASTC with green copied to alpha, avoids that.";

/// Whether red, green and blue are copies of one channel.
fn is_grey(texture: &Texture) -> bool {
    texture.is_rrrg() || texture.basis_channels() == Some(BasisChannels::Red)
}

/// The stored channel that a two-channel target, or the second texture of a pair, takes after red.
pub(super) fn second_channel(texture: &Texture, target: Format) -> usize {
    let shown_as_green = texture.shown_presentation().swizzle.source(GREEN);
    let takes_green = if shown_as_green == Some(ALPHA) {
        false
    } else if target == Format::RG8 {
        true
    } else if target == Format::ETC1_PAIR {
        let is_two_channels = texture.channels() == Channels::RG && shown_as_green == Some(GREEN);
        is_two_channels && texture.format() == Format::UASTC
    } else {
        // Transcoders take alpha. That stands where it holds data, as it may be a normal's Y.
        !is_grey(texture) && !texture.channels().has_alpha()
    };
    if takes_green { GREEN } else { ALPHA }
}

/// For each stored channel of the texture, the channel of the target that holds its data.
pub(super) fn destinations(texture: &Texture, target: Format) -> [Option<usize>; 4] {
    let (stored, room) = (texture.stored_channels(), target.channels());
    let second = second_channel(texture, target);
    std::array::from_fn(|channel| match channel {
        _ if !stored.0[channel] => None,
        0..3 if is_grey(texture) => Some(0),
        _ if channel == second && room == Channels::RG => Some(1),
        _ if channel == second && target == Format::ETC1_PAIR => Some(3),
        1 if room == Channels::RG => None,
        _ => room.0[channel].then_some(channel),
    })
}

/// What a user might not expect of the result.
pub(crate) fn transcode_notices(texture: &Texture, target: Format) -> Vec<String> {
    let (swizzle, places) = (texture.shown_presentation().swizzle, destinations(texture, target));
    let place = |channel| swizzle.source(channel).and_then(|source| places[source]);
    let shown = texture.channels().0;
    let lost = Channels(std::array::from_fn(|channel| shown[channel] && place(channel).is_none()));
    let (label, mut notices) = (target.label(), Vec::new());
    if lost.0.contains(&true) {
        notices.push(format!("{label} leaves out the texture's {lost}."));
    }
    if shown[3] && place(3) == Some(1) {
        notices.push(format!("{label} holds the texture's alpha in green."));
    }
    if target.channels() == Channels::RG && places[GREEN] == Some(GREEN) {
        notices.push(if target.is_compressed() {
            STOCK_TAKES_ALPHA.to_owned()
        } else {
            format!(
                "Green is taken from green here. The stock Basis transcoder has no {label}; an \
                 engine picks the two channels from its RGBA8."
            )
        });
    }
    if shown[1] && place(1) == Some(3) && target != Format::ETC1_PAIR {
        notices.push(format!("{label} holds the texture's green in alpha; a shader reads .ra."));
    }
    if texture.color_space.is_srgb() && !target.has_srgb() {
        notices.push(format!("{label} has no sRGB form; a shader has to decode the values."));
    }
    notices
}
