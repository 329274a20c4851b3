//! What a user can choose about an encode.

use crate::error::{Error, Result};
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
        match self {
            Self::Fast => "fast",
            Self::Balanced => "balanced",
            Self::Best => "best",
        }
    }
}

/// What an ASTC encoder should take the channels to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum AstcMode {
    /// Every channel counts alike.
    #[default]
    Plain,
    /// X goes in colour and Y in alpha, the angle is what counts, and a shader rebuilds Z.
    Normal,
    /// Colour counts less where alpha is low.
    AlphaWeighted,
}

impl AstcMode {
    pub const ALL: [Self; 3] = [Self::Plain, Self::Normal, Self::AlphaWeighted];

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Normal => "normal",
            Self::AlphaWeighted => "alpha",
        }
    }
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
    /// From 1 to 255; larger values give ETC1S larger codebooks. `None` follows `quality`.
    pub(crate) etc1s_quality: Option<u8>,
    /// UASTC's rate-distortion lambda, times 100. 0 is off.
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
        if self.has_rdo() && self.rdo_hundredths > 0 {
            words.push("RDO");
        }
        words.join(" ")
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

    /// Whether `rdo_hundredths` changes the result.
    pub(crate) fn has_rdo(&self) -> bool {
        self.format == Format::UASTC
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
