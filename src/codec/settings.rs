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
}

impl EncodeSettings {
    /// Balanced quality, with every option off.
    pub fn new(format: Format) -> Self {
        Self { format, quality: Quality::default(), perceptual: false }
    }

    /// Whether `quality` changes the result.
    pub(crate) fn has_quality(&self) -> bool {
        self.format.is_compressed()
    }

    /// Whether `perceptual` changes the result.
    pub(crate) fn has_perceptual(&self) -> bool {
        self.format.scheme() == Scheme::Bc(Bc::Bc7)
    }
}
