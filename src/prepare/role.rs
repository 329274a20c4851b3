//! What a texture's texels mean.

use std::str::FromStr;

use crate::error::Error;
use crate::texture::ColorSpace;

/// What the texels mean. It sets the colour space and how mips are filtered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A surface's colour.
    Albedo,
    /// Colour with a shape cut out by alpha, such as foliage.
    Cutout,
    /// Interface art and sprites.
    Ui,
    /// Tangent-space normals.
    Normal,
    /// One channel of data, such as roughness.
    Mask,
    /// Independent channels of data, such as occlusion, roughness and metalness.
    Packed,
    /// Height or displacement.
    Height,
    /// Linear light that can pass 1.
    Hdr,
}

impl Role {
    pub(crate) const ALL: [Self; 8] = [
        Self::Albedo,
        Self::Cutout,
        Self::Ui,
        Self::Normal,
        Self::Mask,
        Self::Packed,
        Self::Height,
        Self::Hdr,
    ];

    /// The name on the command line and in JSON, such as `albedo`.
    pub fn name(self) -> &'static str {
        self.name_and_label().0
    }

    /// The name in the window.
    pub(crate) fn label(self) -> &'static str {
        self.name_and_label().1
    }

    fn name_and_label(self) -> (&'static str, &'static str) {
        match self {
            Self::Albedo => ("albedo", "Albedo"),
            Self::Cutout => ("cutout", "Cutout"),
            Self::Ui => ("ui", "UI"),
            Self::Normal => ("normal", "Normal map"),
            Self::Mask => ("mask", "Mask"),
            Self::Packed => ("packed", "Packed channels"),
            Self::Height => ("height", "Height"),
            Self::Hdr => ("hdr", "HDR"),
        }
    }

    pub(crate) fn color_space(self) -> ColorSpace {
        ColorSpace::srgb_if(matches!(self, Self::Albedo | Self::Cutout | Self::Ui))
    }

    /// Whether the texels are plain numbers and not light.
    pub(crate) fn is_data(self) -> bool {
        self != Self::Hdr && !self.color_space().is_srgb()
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|role| role.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::usage(format!("unknown role {text:?}; the roles are {names}"))
        })
    }
}
