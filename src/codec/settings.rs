//! What a user can choose about an encode.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{BasisChannels, Bc, Format, Scheme};

/// How long the encoder searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// For quick iteration.
    Fast,
    /// Close to the best in a fraction of its time.
    #[default]
    Balanced,
    /// The least error that is practical.
    Best,
}

impl Quality {
    pub(crate) const ALL: [Self; 3] = [Self::Fast, Self::Balanced, Self::Best];

    pub(crate) fn name(self) -> &'static str {
        ["fast", "balanced", "best"][self as usize]
    }
}

/// What an ASTC encoder should take the channels to be.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum AstcMode {
    /// Every channel counts alike.
    #[default]
    Plain,
    /// X goes in colour and Y in alpha, the angle is what counts, and a shader rebuilds Z.
    Normal,
    /// Colour counts less where alpha is low.
    #[strum(serialize = "alpha")]
    AlphaWeighted,
}

/// A format with its encoder's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct EncodeSettings {
    /// The format to write.
    pub format: Format,
    /// How long the encoder searches.
    pub quality: Quality,
    /// Weighs error as the eye does, at a cost in PSNR. Formats without such a mode ignore it.
    pub perceptual: bool,
    pub(crate) astc_mode: AstcMode,
    /// `None` follows the channels that the reference uses.
    pub(crate) basis_channels: Option<BasisChannels>,
    /// From 1 to 255; larger values give ETC1S less error and more bytes. `None` follows `quality`.
    pub(crate) etc1s_quality: Option<u8>,
    /// From 1 to 100, for WebP and JPEG. `None` is the format's usual one.
    pub(crate) image_quality: Option<u8>,
    /// The rate-distortion lambda, times 100. 0 is off.
    pub(crate) rdo_hundredths: u16,
}

impl EncodeSettings {
    /// Balanced quality, with every option off.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            quality: Quality::default(),
            perceptual: false,
            astc_mode: AstcMode::default(),
            basis_channels: None,
            etc1s_quality: None,
            image_quality: None,
            rdo_hundredths: 0,
        }
    }

    pub(crate) fn rdo_hundredths_of(lambda: f64) -> Result<u16> {
        if lambda == 0.0 || (0.01..=50.0).contains(&lambda) {
            Ok((lambda * 100.0).round() as u16)
        } else {
            Err(Error::usage("lambda is a number from 0.01 to 50, or 0 for off"))
        }
    }

    /// With the settings that the format does not have at their defaults.
    pub(crate) fn applicable(self) -> Self {
        Self {
            perceptual: self.perceptual && self.has_perceptual(),
            astc_mode: if self.has_astc_mode() { self.astc_mode } else { AstcMode::default() },
            basis_channels: self.basis_channels.filter(|_| self.has_basis_channels()),
            etc1s_quality: self.etc1s_quality.filter(|_| self.has_etc1s_quality()),
            image_quality: self.image_quality.filter(|_| self.has_image_quality()),
            rdo_hundredths: if self.has_rdo() { self.rdo_hundredths } else { 0 },
            ..self
        }
    }

    /// The format, with the settings that are not the usual ones.
    pub(crate) fn label(&self) -> String {
        let mut words = vec![self.format.label()];
        if self.has_quality() && self.quality != Quality::default() {
            words.push(self.quality.name());
        }
        if self.has_perceptual() && self.perceptual {
            words.push("perceptual");
        }
        if self.has_astc_mode() && self.astc_mode != AstcMode::default() {
            words.push(self.astc_mode.name());
        }
        let trade = match self.applicable() {
            Self { etc1s_quality: Some(level), .. } | Self { image_quality: Some(level), .. } => {
                format!(" {level}")
            }
            Self { rdo_hundredths: 1.., .. } => format!(" squeeze {}", self.lambda()),
            _ => String::new(),
        };
        words.join(" ") + &trade
    }

    /// Whether `quality` changes the result.
    pub(crate) fn has_quality(&self) -> bool {
        self.format.is_compressed()
    }

    /// Whether `astc_mode` changes the result.
    pub(crate) fn has_astc_mode(&self) -> bool {
        self.format.scheme() == Scheme::Astc && !self.format.is_float()
    }

    /// Whether `basis_channels` changes the result.
    pub(crate) fn has_basis_channels(&self) -> bool {
        self.format.is_basis()
    }

    /// Whether `etc1s_quality` changes the result.
    pub(crate) fn has_etc1s_quality(&self) -> bool {
        self.format == Format::ETC1S
    }

    /// Whether `image_quality` changes the result.
    pub(crate) fn has_image_quality(&self) -> bool {
        self.format.is_picture() && self.format != Format::PNG
    }

    /// The image quality in effect. Lossless WebP is exact at 100, and smooths more and more below it.
    pub(crate) fn image_level(&self) -> u8 {
        self.image_quality.unwrap_or(if self.format == Format::WEBP_LOSSLESS { 100 } else { 85 })
    }

    /// Whether `rdo_hundredths` changes the result.
    pub(crate) fn has_rdo(&self) -> bool {
        match self.format.scheme() {
            Scheme::Bc(_) | Scheme::Etc(_) => true,
            Scheme::Astc => self.format.is_flat_ldr_astc(),
            _ => self.format == Format::UASTC,
        }
    }

    /// 0 where it is off.
    pub(crate) fn lambda(&self) -> f32 {
        if self.has_rdo() { f32::from(self.rdo_hundredths) / 100.0 } else { 0.0 }
    }

    /// Whether lambda, the ETC1S quality or the image quality can trade quality for a smaller download.
    pub(crate) fn has_rate_control(&self) -> bool {
        self.has_rdo() || self.has_etc1s_quality() || self.has_image_quality()
    }

    /// At a place on that trade, from 0 for the best picture to 1 for the smallest download.
    pub(crate) fn at_rate_setting(self, place: f32) -> Self {
        if self.has_etc1s_quality() {
            return Self { etc1s_quality: Some((255.5 - 254.0 * place) as u8), ..self };
        } else if self.has_image_quality() {
            return Self { image_quality: Some((100.5 - 99.0 * place) as u8), ..self };
        }
        let rdo_hundredths = (5000.0 * place.powi(5)).round() as u16;
        Self { rdo_hundredths: if self.has_rdo() { rdo_hundredths } else { 0 }, ..self }
    }

    /// The inverse of [`Self::at_rate_setting`].
    pub(crate) fn rate_setting(&self) -> f32 {
        match self.has_etc1s_quality() {
            true => f32::from(255 - self.etc1s_level()) / 254.0,
            false if self.has_image_quality() => f32::from(100 - self.image_level()) / 99.0,
            false => (self.lambda() / 50.0).powf(0.2),
        }
    }

    /// The ETC1S quality in effect, from 1 to 255.
    pub(crate) fn etc1s_level(&self) -> u8 {
        let preset = match self.quality {
            Quality::Fast => 64,
            Quality::Balanced => 128,
            Quality::Best => 255,
        };
        self.etc1s_quality.unwrap_or(preset).max(1)
    }

    /// Whether `perceptual` changes the result.
    pub(crate) fn has_perceptual(&self) -> bool {
        self.format.scheme() == Scheme::Bc(Bc::Bc7)
    }
}
