//! The variants that the search moves among, by format, size and setting.

use crate::codec::EncodeSettings;
use crate::pipeline::Variant;
use crate::texture::Format;

/// Steps of size to a halving of each side.
pub(super) const OCTAVE: i32 = 4;
/// Steps from the encoder's best picture to its smallest file.
pub(super) const MOST_SQUEEZE: i32 = 24;

/// For each squeeze. Each takes about the same share off a file.
const IMAGE_QUALITIES: [u8; MOST_SQUEEZE as usize + 1] = [
    100, 99, 98, 97, 96, 95, 93, 92, 90, 88, 86, 83, 80, 77, 73, 68, 62, 55, 47, 40, 32, 25, 18,
    12, 6,
];
/// Lossless WebP takes out twice as strong a detail at each such step of squeeze.
pub(super) const LOSSLESS_STRIDE: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub format: Format,
    /// From 0 for the full size.
    pub shrinking: i32,
    /// A higher RDO lambda, or a lower quality, from 0 to [`MOST_SQUEEZE`].
    pub squeeze: i32,
}

impl Step {
    pub fn best(format: Format, shrinking: i32) -> Self {
        Self { format, shrinking, squeeze: 0 }
    }

    /// The least shrinking that leaves 4x4 of this size.
    pub fn most_shrinking([width, height]: [u32; 2]) -> i32 {
        let halvings = width.max(height).next_power_of_two().ilog2().saturating_sub(2);
        halvings as i32 * OCTAVE
    }

    /// With the nearest squeeze that the format has.
    pub fn squeezed(self, squeeze: i32) -> Self {
        let squeeze = match squeeze.clamp(0, MOST_SQUEEZE) {
            _ if !self.format.is_for_download() || self.format == Format::PNG => 0,
            squeeze if self.format == Format::WEBP_LOSSLESS => {
                squeeze / LOSSLESS_STRIDE * LOSSLESS_STRIDE
            }
            squeeze => squeeze,
        };
        Self { squeeze, ..self }
    }

    fn settings(self, base: EncodeSettings) -> EncodeSettings {
        let mut settings = EncodeSettings { format: self.format, ..base };
        if self.format == Format::ETC1S {
            settings.etc1s_quality = Some((255 - 254 * self.squeeze / MOST_SQUEEZE) as u8);
        } else if self.format == Format::WEBP_LOSSLESS {
            settings.image_quality =
                (self.squeeze > 0).then_some((100 - 20 * self.squeeze / LOSSLESS_STRIDE) as u8);
        } else if self.format.is_picture() {
            settings.image_quality = Some(IMAGE_QUALITIES[self.squeeze as usize]);
        } else if self.squeeze > 0 {
            // Lambda runs from 0.05 to 50 in equal ratios, rounded to two digits.
            let below_most = (MOST_SQUEEZE - self.squeeze) as f32 / (MOST_SQUEEZE - 1) as f32;
            let hundredths = 5000.0 * 1000_f32.powf(-below_most);
            let unit = 10_f32.powi(hundredths.log10() as i32 - 1).max(1.0);
            settings.rdo_hundredths = ((hundredths / unit).round() * unit) as u16;
        }
        settings.applicable()
    }
}

pub(super) enum Grid {
    /// A glTF file's images, at any size and squeeze. `base` has what all their variants share.
    Images { formats: Vec<Format>, base: Variant },
    /// Block formats, at the sizes that are allowed.
    Blocks(Vec<(Step, Variant)>),
    /// So few that all are tried.
    Listed(Vec<Variant>),
}

impl Grid {
    /// A grid of blocks, unless they differ in more than their formats and sizes.
    pub fn of(variants: Vec<Variant>) -> Self {
        let on_grid = |variant: &Variant| {
            let shrinking = (-variant.scale().log2() * OCTAVE as f32).round() as i32;
            (Step::best(variant.settings.format, shrinking), *variant)
        };
        let is_plain = |variant: &Variant| {
            let settings = variant.settings;
            settings.format.is_compressed()
                && !settings.format.is_basis()
                && settings.rdo_hundredths == 0
        };
        match variants.iter().all(is_plain) && variants.iter().any(Variant::is_scaled) {
            true => Self::Blocks(variants.iter().map(on_grid).collect()),
            false => Self::Listed(variants),
        }
    }

    /// The one that can come closest to the original is first.
    pub fn formats(&self) -> Vec<Format> {
        match self {
            Self::Images { formats, .. } => formats.clone(),
            Self::Blocks(steps) => {
                let mut formats: Vec<Format> = Vec::new();
                for (step, _) in steps.iter().rev() {
                    formats.extend((!formats.contains(&step.format)).then_some(step.format));
                }
                formats.sort_by(|a, b| b.bits_per_texel().total_cmp(&a.bits_per_texel()));
                formats
            }
            Self::Listed(_) => Vec::new(),
        }
    }

    pub fn variant(&self, step: Step) -> Option<Variant> {
        match self {
            Self::Images { base, .. } => {
                let scale = (-step.shrinking as f32 / OCTAVE as f32).exp2();
                Some(Variant { settings: step.settings(base.settings), ..base.scaled(scale) })
            }
            Self::Blocks(steps) => {
                steps.iter().find(|(own, _)| *own == step).map(|(_, variant)| *variant)
            }
            Self::Listed(_) => None,
        }
    }

    /// Those that a map of this size starts from: 4x4, and each format at about 64 texels a side.
    pub fn first_steps(&self, size: [u32; 2]) -> Vec<Step> {
        const USUAL_SQUEEZE: i32 = 10;
        let most = Step::most_shrinking(size);
        let small = (most - 4 * OCTAVE).max(0);
        let formats = self.formats();
        let Some(&best) = formats.first() else { return Vec::new() };
        if let Self::Blocks(steps) = self {
            let nearest = |format: Format, shrinking: i32| {
                let own = steps.iter().map(|(step, _)| *step).filter(|step| step.format == format);
                own.min_by_key(|step| (step.shrinking - shrinking).abs())
            };
            let smallest = [best, formats[formats.len() - 1]].map(|format| nearest(format, most));
            return smallest.into_iter().chain([nearest(best, small)]).flatten().collect();
        }
        let mut steps = vec![
            Step::best(best, most),
            Step::best(best, (most - 2 * OCTAVE).max(0)).squeezed(USUAL_SQUEEZE),
        ];
        for format in formats {
            let squeeze = if format == Format::UASTC { USUAL_SQUEEZE } else { MOST_SQUEEZE / 2 };
            steps.push(Step::best(format, small).squeezed(squeeze));
        }
        steps
    }
}
