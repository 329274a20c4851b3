//! The usual mistakes in a file, given what it is for.

use super::normals::{self, Normals};
use super::sample::Sample;
use super::{Role, packing_notice, survey};
use crate::texture::{Bc, Scheme, Texture};

/// Well past what 8 bits or JPEG do to a unit vector.
const LENGTH_TOLERANCE: f32 = 0.1;

/// This may read the whole top level.
pub(crate) fn warnings(texture: &Texture, role: Role) -> Vec<String> {
    let mut warnings = Vec::from_iter(packing_notice(texture));
    if role.is_data() && texture.color_space.is_srgb() && texture.tags.states_color_space {
        warnings.push(
            "The file is tagged as sRGB but holds data, so a GPU would bend its values. Store it \
             as linear."
                .to_owned(),
        );
    }
    if role == Role::Normal {
        warnings.extend(wrong_lengths(texture));
    }
    let has_idle_alpha = pays_for_alpha(texture);
    if (has_idle_alpha || role == Role::Cutout) && !survey::uses_alpha(texture) {
        warnings.push(if role == Role::Cutout {
            "Every texel is opaque, so nothing is cut out.".to_owned()
        } else {
            "The alpha channel is all opaque, so a format without alpha loses nothing.".to_owned()
        });
    }
    warnings
}

/// BC7 and ASTC have alpha whether it is wanted or not, and spend nothing on it when opaque.
fn pays_for_alpha(texture: &Texture) -> bool {
    let format = texture.format();
    texture.channels().has_alpha()
        && (matches!(format.scheme(), Scheme::Plain(_) | Scheme::Bc(Bc::Bc2 | Bc::Bc3))
            || matches!(format.scheme(), Scheme::Etc(_)) && format.block_bytes() == 16)
}

fn wrong_lengths(texture: &Texture) -> Option<String> {
    let Some(layout) = Normals::of(texture) else {
        return Some("The texels are grey, so they are not normals. Is it a height map?".into());
    };
    let is_signed = super::convert::holds_signed_floats(texture, Role::Normal);
    let share = Sample::of(texture).share(|texel| {
        let texel = if is_signed { texel.map(|value| value * 0.5 + 0.5) } else { texel };
        (normals::length(layout.completed(texel)) - 1.0).abs() > LENGTH_TOLERANCE
    });
    (share > 0.05).then(|| {
        format!(
            "About {:.0}% of the normals are not unit length, so formats that rebuild Z will \
             shade them differently.",
            share * 100.0
        )
    })
}
