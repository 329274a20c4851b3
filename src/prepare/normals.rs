//! A normal map's vectors: where they are stored, and keeping them at unit length through filtering.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::sample::{Sample, is_grey};
use super::survey;
use crate::texture::{Format, Texture, with_rebuilt_z};

/// Where an encode puts a normal's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum NormalLayout {
    #[strum(message = "XYZ in RGB")]
    Xyz,
    #[strum(message = "XY in red and green")]
    Xy,
    #[strum(message = "DXT5nm: X in alpha")]
    Dxt5nm,
}

impl NormalLayout {
    pub fn fits(self, format: Format) -> bool {
        let [_, green, blue, alpha] = format.channels().0;
        match self {
            Self::Xyz => blue,
            Self::Xy => green,
            Self::Dxt5nm => green && (format.is_basis() || alpha && !format.has_one_bit_alpha()),
        }
    }
}

/// In tangent space no normal points into the surface, so a shader rebuilds Z as positive.
pub(crate) fn is_object_space(texture: &Texture) -> bool {
    let faces_back = |texel: [f32; 4]| texel[2] < 0.45 && (length(texel) - 1.0).abs() < 0.1;
    let [all, backward] = survey::count(texture, |texel| [true, faces_back(texel)]);
    backward * 100 > all && matches!(Normals::of(texture), Some(Normals::Xyz))
}

pub(crate) fn lacks_z(texture: &Texture) -> bool {
    matches!(Normals::of(texture), Some(Normals::Xy { .. }))
}

/// How a map stores its vectors.
#[derive(Clone, Copy)]
pub(super) enum Normals {
    Xyz,
    /// Blue is absent or a constant filler such as 0 or 1, and a shader rebuilds Z.
    Xy {
        blue: f32,
    },
}

impl Normals {
    /// Grey holds no vectors.
    pub fn of(texture: &Texture) -> Option<Self> {
        let sample = Sample::of(texture);
        if texture.channels().colors().count() < 2 || sample.share(is_grey) == 1.0 {
            return None;
        }
        // The sampled rows may all be flat while others are not.
        let is_everywhere = |blue: &f32| survey::count(texture, |texel| [texel[2] != *blue]) == [0];
        let filler = sample.constant(2).filter(|blue| *blue < 0.51 || *blue == 1.0);
        Some(filler.filter(is_everywhere).map_or(Self::Xyz, |blue| Self::Xy { blue }))
    }

    /// `None` if most texels are far from unit length, since blue then holds something else than Z.
    pub fn to_renormalize(texture: &Texture) -> Option<Self> {
        let normals = Self::of(texture)?;
        let sample = Sample::of(texture);
        // A baker's fill between the UV islands is no vector.
        let vectors = sample.share(|texel| !is_grey(texel));
        let near_unit = sample.share(|texel| {
            !is_grey(texel) && (length(normals.completed(texel)) - 1.0).abs() < 0.25
        });
        (near_unit >= 0.6 * vectors).then_some(normals)
    }

    /// The whole vector, which is what has to be averaged.
    pub fn completed(self, texel: [f32; 4]) -> [f32; 4] {
        match self {
            Self::Xyz => texel,
            Self::Xy { .. } => with_rebuilt_z(texel),
        }
    }

    /// The texel to store for an average of whole vectors.
    pub fn renormalized(self, texel: [f32; 4]) -> [f32; 4] {
        let length = length(texel);
        // Opposed vectors cancel and leave no direction.
        let [red, green, blue, _] = if length > 0.01 {
            texel.map(|value| (value - 0.5) / length + 0.5)
        } else {
            [0.5, 0.5, 1.0, 1.0]
        };
        match self {
            Self::Xyz => [red, green, blue, texel[3]],
            Self::Xy { blue } => [red, green, blue, texel[3]],
        }
    }
}

/// Of the vector that a texel's colour stands for.
pub(super) fn length(texel: [f32; 4]) -> f32 {
    let [x, y, z, _] = texel.map(|value| value * 2.0 - 1.0);
    (x * x + y * y + z * z).sqrt()
}
