//! What a texture's texels mean.

use std::str::FromStr;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::error::Error;
use crate::texture::{ColorSpace, Packing};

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
    /// A palette, a look-up table or pixel art, in which every texel must stay as it is.
    Exact,
}

impl Role {
    pub(crate) const ALL: [Self; 9] = [
        Self::Albedo,
        Self::Cutout,
        Self::Ui,
        Self::Normal,
        Self::Mask,
        Self::Packed,
        Self::Height,
        Self::Hdr,
        Self::Exact,
    ];

    /// The name on the command line and in JSON, such as `albedo`.
    pub fn name(self) -> &'static str {
        ["albedo", "cutout", "ui", "normal", "mask", "packed", "height", "hdr", "exact"]
            [self as usize]
    }

    /// The name in the window.
    pub(crate) fn label(self) -> &'static str {
        [
            "Albedo",
            "Cutout",
            "UI",
            "Normal map",
            "Mask",
            "Packed channels",
            "Height",
            "HDR",
            "Exact",
        ][self as usize]
    }

    /// As in "the rule for all normal maps".
    pub(crate) fn plural(self) -> &'static str {
        [
            "all colour maps",
            "all cutouts",
            "all UI",
            "all normal maps",
            "all masks",
            "all packed maps",
            "all heights",
            "all HDR",
            "all exact textures",
        ][self as usize]
    }

    pub(crate) fn of_packing(packing: Packing) -> Self {
        match packing {
            Packing::Dxt5nm => Self::Normal,
            _ if packing.is_hdr() => Self::Hdr,
            _ => Self::Albedo,
        }
    }

    pub(crate) fn color_space(self) -> ColorSpace {
        ColorSpace::srgb_if(self.is_picture() || self == Self::Exact)
    }

    /// Whether it is sRGB colour that is judged by how it looks.
    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Albedo | Self::Cutout | Self::Ui)
    }

    /// Whether it is addressed in texels and not by UVs, so that resampling would move things.
    pub(crate) fn has_pixel_grid(self) -> bool {
        matches!(self, Self::Ui | Self::Exact)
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

/// What the fourth channel is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum AlphaMeaning {
    /// Colour counts as far as it shows.
    #[strum(message = "Opacity")]
    Opacity,
    /// A number of its own, such as smoothness, which says nothing about the colour.
    #[strum(message = "Data")]
    Data,
    /// The engine never reads it.
    #[strum(message = "Nothing")]
    Ignore,
}

/// The slot of a material that a grey map goes into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GreyUse {
    Roughness,
    Metalness,
    Occlusion,
    Opacity,
    Height,
}
