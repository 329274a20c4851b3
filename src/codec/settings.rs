//! What a user can choose about an encode.

use crate::texture::{Bc, Format, Scheme};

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
}

impl EncodeSettings {
    /// Balanced quality, with every option off.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            quality: Quality::default(),
            perceptual: false,
            astc_mode: AstcMode::default(),
        }
    }

    /// Whether `quality` changes the result.
    pub(crate) fn has_quality(&self) -> bool {
        self.format.is_compressed()
    }

    /// Whether `astc_mode` changes the result.
    pub(crate) fn has_astc_mode(&self) -> bool {
        self.format.scheme() == Scheme::Astc && !self.format.is_float()
    }

    /// Whether `perceptual` changes the result.
    pub(crate) fn has_perceptual(&self) -> bool {
        self.format.scheme() == Scheme::Bc(Bc::Bc7)
    }
}
