//! The usual mistakes in a file, given what it is for.

use super::normals::{self, Normals};
use super::sample::Sample;
use super::{Role, packing_notice, survey};
use crate::notice::Notice;
use crate::texture::{Bc, Format, Scheme, Texture};

/// Well past what 8 bits or JPEG do to a unit vector.
const LENGTH_TOLERANCE: f32 = 0.1;

/// This may read the whole top level.
pub(crate) fn warnings(texture: &Texture, role: Role) -> Vec<Notice> {
    let mut warnings = Vec::from_iter(packing_notice(texture));
    if role.is_data() && texture.color_space.is_srgb() && texture.tags.states_color_space {
        warnings.push(Notice::DataTaggedSrgb);
    }
    if role == Role::Normal {
        warnings.extend(wrong_lengths(texture));
    }
    if role == Role::Cutout && !survey::uses_alpha(texture) {
        warnings.push(Notice::NothingCutOut);
    } else if pays_for_alpha(texture.format())
        && texture.presentation.packing.is_none()
        && !survey::uses_alpha(texture)
    {
        warnings.push(Notice::IdleAlpha);
    }
    warnings
}

/// BC7 and ASTC have alpha whether it is wanted or not, and spend nothing on it when opaque.
pub(super) fn pays_for_alpha(format: Format) -> bool {
    match format.scheme() {
        Scheme::Bc(Bc::Bc2 | Bc::Bc3) => true,
        Scheme::Etc(_) => format.channels().has_alpha() && format.block_bytes() == 16,
        _ => false,
    }
}

fn wrong_lengths(texture: &Texture) -> Option<Notice> {
    let Some(layout) = Normals::of(texture) else {
        return Some(Notice::GreyNormals);
    };
    let is_signed = super::convert::holds_signed_floats(texture, Role::Normal);
    let share = Sample::of(texture).share(|texel| {
        let texel = if is_signed { texel.map(|value| value * 0.5 + 0.5) } else { texel };
        (normals::length(layout.completed(texel)) - 1.0).abs() > LENGTH_TOLERANCE
    });
    (share > 0.05).then_some(Notice::NormalsNotUnitLength(share))
}
