//! Which GPU format a device turns a Basis texture into, by the flowcharts of Khronos's
//! "KTX 2.0 / Basis Universal Textures — Developer Guide". docs/basis.md has them as a table.

use super::device::{Feature, Support, is_power_of_two};
use crate::codec::STOCK_TAKES_ALPHA;
use crate::names::Named;
use crate::texture::{BasisChannels, Format, Texture};

/// A Basis texture and the device that is to show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    /// ETC1S or UASTC.
    pub codec: Format,
    pub channels: BasisChannels,
    pub support: Support,
    /// Of the top level. If unknown, it is taken to suit PVRTC1.
    pub size: Option<[u32; 2]>,
    /// Whether UASTC is better left uncompressed than compressed a second time.
    pub high_quality: bool,
}

impl Question {
    /// `None` unless the texture is ETC1S or UASTC, for which alone there are rules.
    pub fn about(texture: &Texture, support: Support, high_quality: bool) -> Option<Self> {
        let (codec, size) = (texture.format(), Some(texture.shape().surface_size(0)));
        let channels = texture.basis_channels().filter(|_| Self::has_rules(codec))?;
        Some(Self { codec, channels, support, size, high_quality })
    }

    pub fn has_rules(codec: Format) -> bool {
        [Format::ETC1S, Format::UASTC].contains(&codec)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub format: Format,
    pub reason: String,
    /// The questions that led here, in order.
    pub path: Vec<Step>,
    pub caveats: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Step {
    pub question: String,
    pub answer: bool,
}

enum Rule {
    /// If the GPU has the feature: the target, and why.
    Prefer(Feature, Format, &'static str),
    /// The rules after this one compress UASTC a second time.
    StopForHighQuality,
}

pub(crate) fn choose_target(question: &Question) -> Choice {
    let mut path = Vec::new();
    let (format, reason) = follow_rules(question, &mut path);
    Choice { format, reason, path, caveats: caveats(question, format) }
}

fn follow_rules(question: &Question, path: &mut Vec<Step>) -> (Format, String) {
    let mut ask = |question: &str, answer| {
        path.push(Step { question: question.to_owned(), answer });
        answer
    };
    let rules = if question.codec == Format::ETC1S { etc1s_rules } else { uastc_rules };
    let mut cause = "The GPU has no compressed format that suits these channels";
    // Where UASTC may lose quality, it may also lose bits.
    let mut may_quantise = question.codec == Format::UASTC;
    for rule in rules(question.channels) {
        match rule {
            Rule::Prefer(feature, format, reason) => {
                if !ask(
                    &format!("Does the GPU have {}?", feature.label()),
                    question.support.has(feature),
                ) {
                    continue;
                }
                let size = question.size.filter(|_| feature == Feature::Pvrtc);
                if size
                    .is_none_or(|size| ask("Are both sides powers of two?", is_power_of_two(size)))
                {
                    return (format, reason.to_owned());
                }
                cause = "PVRTC1 is the only option left and needs sides that are powers of two";
            }
            Rule::StopForHighQuality => {
                if ask("Is high quality required?", question.high_quality) {
                    cause = "Without ASTC or BC7, any compressed target would lose quality";
                    may_quantise = false;
                    break;
                }
            }
        }
    }
    let format = match question.channels {
        BasisChannels::Rgb if may_quantise => Format::RGB565,
        BasisChannels::Rgba if may_quantise => Format::RGBA4444,
        BasisChannels::Rgb | BasisChannels::Rgba => Format::RGBA8,
        BasisChannels::Red => Format::R8,
        BasisChannels::RedGreen => Format::RG8,
    };
    (format, format!("{cause}, so the texture is decoded to uncompressed {}.", format.label()))
}

const LAST_RESORT: Rule = Rule::Prefer(
    Feature::Pvrtc,
    Format::PVRTC1_4,
    "PVRTC1 loses the most, but is the only compressed format left.",
);
const TWO_TEXTURES: Rule = Rule::Prefer(
    Feature::Etc1,
    Format::ETC1_PAIR,
    "One ETC1 texture cannot keep these channels apart, so the data goes into two.",
);

fn etc1s_rules(channels: BasisChannels) -> Vec<Rule> {
    use Feature::{Bc7, Etc1, Etc2, Rgtc, S3tc};
    use Rule::Prefer;
    let etc1 = Prefer(Etc1, Format::ETC1, "ETC1S is a subset of ETC1, so nothing is lost.");
    let bc7 = Prefer(Bc7, Format::BC7, "Without ETC, BC7 stays closest to ETC1S.");
    match channels {
        BasisChannels::Rgb => vec![
            etc1,
            bc7,
            Prefer(
                S3tc,
                Format::BC1,
                "Without ETC or BC7, BC1 holds opaque colour at a small loss.",
            ),
            LAST_RESORT,
        ],
        BasisChannels::Rgba => vec![
            Prefer(
                Etc2,
                Format::ETC2A,
                "ETC2 takes ETC1S colour as it is, and holds alpha beside it.",
            ),
            TWO_TEXTURES,
            bc7,
            Prefer(
                S3tc,
                Format::BC3,
                "Without ETC or BC7, BC3 holds colour and alpha at a small loss.",
            ),
            LAST_RESORT,
        ],
        BasisChannels::Red => vec![
            etc1,
            Prefer(Rgtc, Format::BC4, "Without ETC1, BC4 is the format made for one channel."),
            Prefer(S3tc, Format::BC1, "Without ETC1 or BC4, BC1 holds the channel as grey."),
            LAST_RESORT,
        ],
        BasisChannels::RedGreen => vec![
            Prefer(
                Etc2,
                Format::EAC_RG11,
                "EAC RG11 keeps the two channels apart, as the two ETC1S slices do.",
            ),
            TWO_TEXTURES,
            Prefer(
                Rgtc,
                Format::BC5,
                "Without ETC, BC5 keeps the two channels apart in one texture.",
            ),
        ],
    }
}

fn uastc_rules(channels: BasisChannels) -> Vec<Rule> {
    use Feature::{Astc, Bc7, Etc1, Etc2, Rgtc, S3tc};
    use Rule::Prefer;
    let mut rules = vec![
        Prefer(
            Astc,
            Format::ASTC_4X4,
            "Every UASTC block is also an ASTC block, so nothing is lost.",
        ),
        Prefer(Bc7, Format::BC7, "Without ASTC, BC7 takes UASTC with almost no loss."),
        Rule::StopForHighQuality,
    ];
    let again = |feature, format| {
        Prefer(
            feature,
            format,
            "Without ASTC or BC7, the texels are compressed a second time, which trades some quality for GPU memory.",
        )
    };
    rules.extend(match channels {
        BasisChannels::Rgb => {
            vec![again(Etc1, Format::ETC1), again(S3tc, Format::BC1), LAST_RESORT]
        }
        BasisChannels::Rgba => {
            vec![again(Etc2, Format::ETC2A), TWO_TEXTURES, again(S3tc, Format::BC3), LAST_RESORT]
        }
        BasisChannels::Red => vec![again(Etc2, Format::EAC_R11), again(Rgtc, Format::BC4)],
        BasisChannels::RedGreen => vec![again(Etc2, Format::EAC_RG11), again(Rgtc, Format::BC5)],
    });
    rules
}

fn caveats(question: &Question, format: Format) -> Vec<String> {
    let Question { codec, channels, support, size, high_quality } = *question;
    let is_etc1s = codec == Format::ETC1S;
    let is_color = matches!(channels, BasisChannels::Rgb | BasisChannels::Rgba);
    let is_pvrtc = format == Format::PVRTC1_4;
    let is_primary = [Format::ASTC_4X4, Format::BC7].contains(&format);
    let is_second_encode = !is_etc1s && format.is_compressed() && !is_primary;
    let conditional = [
        (is_pvrtc && size.is_none(), "PVRTC1 needs sides that are powers of two."),
        (
            is_pvrtc && size.is_none_or(|[width, height]| width != height),
            "Apple devices may refuse a PVRTC1 texture that is not square.",
        ),
        (format == Format::ETC1_PAIR, "The shader has to sample both textures and combine them."),
        (
            format == Format::ETC1 && channels == BasisChannels::Red && support.has(Feature::Etc2),
            "If green and blue must be 0 and there is no swizzle, use EAC R11 instead.",
        ),
        (
            is_second_encode && is_color,
            "RGB565 or RGBA4444 can look better, for two to four times the GPU memory.",
        ),
        (
            is_second_encode && !is_color,
            "This is slower than decoding to uncompressed texels, and loses most in fine detail of high contrast.",
        ),
        (
            format == Format::RGBA8 && channels == BasisChannels::Rgb,
            "RGBA8 suits a GPU's alignment better than RGB8, although alpha is unused.",
        ),
        (
            [Format::RGB565, Format::RGBA4444].contains(&format),
            "Smooth gradients band in 16 bits. High quality gives RGBA8, for twice the GPU memory.",
        ),
        (is_second_encode && channels == BasisChannels::RedGreen, STOCK_TAKES_ALPHA),
        (
            !is_color && !format.is_compressed(),
            if is_etc1s || high_quality {
                "Where R8 and RG8 are missing, as in WebGL 1, use RGBA8."
            } else {
                "Where R8 and RG8 are missing, as in WebGL 1, use RGB565."
            },
        ),
        (
            is_etc1s && high_quality,
            "High quality changes only UASTC's target; encode as UASTC if ETC1S is too coarse.",
        ),
    ];
    let applying = conditional.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text);
    unused_channels(channels, format).into_iter().chain(applying).map(str::to_owned).collect()
}

/// What a shader gets from the channels that carry no data.
fn unused_channels(channels: BasisChannels, format: Format) -> Option<&'static str> {
    let is = |formats: &[Format]| formats.contains(&format);
    Some(match channels {
        BasisChannels::Rgb if is(&[Format::BC7]) => "Alpha samples as 1.",
        BasisChannels::Rgb | BasisChannels::Rgba => return None,
        _ if is(&[Format::ASTC_4X4, Format::BC7]) => {
            "The unused channels may not be 0; sample only those that carry data."
        }
        BasisChannels::Red if is(&[Format::ETC1, Format::PVRTC1_4]) => {
            "Green and blue sample the same as red."
        }
        BasisChannels::Red if is(&[Format::BC1]) => {
            "Blue samples the same as red; green differs a little, as BC1 gives it one more bit."
        }
        BasisChannels::Red => "Green and blue sample as 0.",
        BasisChannels::RedGreen if is(&[Format::ETC1_PAIR]) => {
            "Each texture samples as grey: the first holds red, the second green."
        }
        BasisChannels::RedGreen => "Blue samples as 0.",
    })
}
