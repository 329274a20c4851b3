//! Which maps make up one material, judged by their names.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use std::path::Path;

use super::Role;
use super::map_name::{MapName, Term, letters_of};

/// An input of the shading model.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, VariantArray, IntoStaticStr, EnumMessage,
)]
pub(crate) enum Slot {
    Albedo,
    Normal,
    Roughness,
    Metalness,
    Occlusion,
}

/// What a map gives to one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Feed {
    pub slot: Slot,
    /// For the slots that take one number.
    pub channel: usize,
    /// Gloss in place of roughness, or a normal map whose green points down.
    pub is_inverted: bool,
}

impl Slot {
    /// From this channel, as it is.
    pub fn fed_by(self, channel: usize) -> Feed {
        Feed { slot: self, channel, is_inverted: false }
    }
}

/// Equal for the maps of one material: the folder, and the name up to the kind of map. `role` is
/// the map's own where it is known.
pub(crate) fn material_name(path: &Path, role: Option<Role>) -> String {
    let asset = MapName::of(path, role == Some(Role::Packed)).map_or_else(
        || letters_of(&path.file_stem().unwrap_or_default().to_string_lossy()),
        |name| name.asset,
    );
    format!("{}/{asset}", path.parent().unwrap_or(path).display())
}

/// A letter for each channel: `a` is albedo, `n` a normal and `d` one with green down, and the
/// rest are those of [`Term::letter`].
fn layout(name: Option<&MapName>, role: Option<Role>) -> String {
    let terms = name.map_or(&[][..], |name| &name.terms);
    let pair = name.and_then(MapName::with_alpha);
    let with_alpha = |first| format!("{first}--{}", pair.map_or('-', |(_, tail)| tail.letter()));
    let is_color = role
        .map_or(matches!(terms, [Term::Color | Term::Cutout | Term::Ui, ..]), |role| {
            role.color_space().is_srgb()
        });
    match (role, terms) {
        (_, [Term::Tint | Term::Light | Term::Specular, ..]) => with_alpha('-'),
        _ if is_color => with_alpha('a'),
        (Some(Role::Normal), _) | (None, [Term::Normal, ..]) => {
            with_alpha(if name.is_some_and(|name| name.is_green_down) { 'd' } else { 'n' })
        }
        (Some(Role::Height | Role::Hdr), _) | (_, [Term::Distance]) => String::new(),
        // Unity keeps smoothness in the alpha of its metallic map.
        (_, [Term::Metalness, Term::Gloss]) | (Some(Role::Packed), [Term::Metalness]) => {
            "m--g".into()
        }
        // glTF's order, whatever the name's.
        (_, [Term::Metalness, Term::Roughness] | [Term::Roughness, Term::Metalness]) => {
            "-rm".into()
        }
        (Some(Role::Mask), [Term::Roughness, Term::Occlusion]) => "r".into(),
        (Some(Role::Mask), [.., last]) => last.letter().into(),
        (_, [Term::Packed(layout)]) => (*layout).into(),
        (Some(Role::Packed), [] | [Term::Mask]) => "orm".into(),
        _ => terms.iter().take(4).map(|term| term.letter()).collect(),
    }
}

/// `role` is the map's own where it is known; otherwise the name alone decides.
pub(crate) fn feeds(path: &Path, role: Option<Role>) -> Vec<Feed> {
    let layout = layout(MapName::of(path, role == Some(Role::Packed)).as_ref(), role);
    let feed = |(channel, letter)| {
        let place =
            ["a", "nd", "rg", "m", "o"].iter().position(|letters| letters.contains(letter))?;
        Some(Feed {
            slot: Slot::VARIANTS[place],
            channel,
            is_inverted: matches!(letter, 'd' | 'g'),
        })
    };
    layout.chars().enumerate().filter_map(feed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_of_one_asset_group_and_others_do_not() {
        let name = |file: &str| material_name(Path::new(file), None);
        for set in [
            ["Tiles07_1K_Color.jpg", "Tiles07_1K_NormalGL.jpg", "Tiles07_1K_AmbientOcclusion.jpg"],
            ["oak_diff_2k.png", "oak_nor_gl_2k.exr", "oak_arm_2k.png"],
            ["T_Door_D.tga", "T_Door_N.tga", "T_Door_OcclusionRoughnessMetallic.tga"],
            ["Hat_Mat_BaseColor.png", "Hat_Mat_Normal.png", "Hat_Mat_OcclusionRoughMetal.png"],
            ["Lamp_basecolor.jpg", "Lamp_normalbump.png", "Lamp_occlusionroughnessmetal.png"],
            ["a_Base_Color.png", "a_Mixed_AO.png", "a_occlusion_rough_metal.png"],
            ["a_AlbedoTransparency.png", "a_MetallicSmoothness.png", "a_Normal_OpenGL.png"],
            ["a_BaseColor_Opacity.png", "a_normal_spec.png", "a_World_Space_Normals.png"],
            ["a_BaseMap.png", "a_MaskMap.png", "a_MetalRough.png"],
            ["rusty_metal_diff_1k.jpg", "rusty_metal_rough_1k.jpg", "rusty_metal_ao_1k.jpg"],
            ["RustyMetalAlbedo.png", "RustyMetalRoughness.png", "RustyMetalNormal.png"],
            ["mud_02_diff_1k.jpg", "mud_02_rough_ao_1k.jpg", "mud_02_disp_1k.png"],
        ] {
            assert!(set.iter().all(|file| name(file) == name(set[0])), "{set:?}");
        }
        let packed = material_name(Path::new("a_metal_roughness.png"), Some(Role::Packed));
        assert_eq!(packed, name("a_albedo.png"));
        assert_ne!(name("Tiles07_Color.png"), name("Tiles08_Color.png"));
        assert_ne!(name("a/wall_Color.png"), name("b/wall_Color.png"));
    }

    #[test]
    fn each_channel_goes_to_its_slot() {
        let slots = |file: &str| {
            feeds(Path::new(file), None)
                .iter()
                .map(|feed| (feed.slot, feed.channel, feed.is_inverted))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            slots("wall_orm.png"),
            [(Slot::Occlusion, 0, false), (Slot::Roughness, 1, false), (Slot::Metalness, 2, false)]
        );
        assert_eq!(
            slots("wall_MetallicSmoothness.png"),
            [(Slot::Metalness, 0, false), (Slot::Roughness, 3, true)]
        );
        assert_eq!(slots("wall_OcclusionRoughMetal.png"), slots("wall_orm.png"));
        assert_eq!(slots("wall_metallicRoughness.png"), slots("wall_orm.png")[1..]);
        assert_eq!(
            slots("wall_AlbedoSmoothness.png"),
            [(Slot::Albedo, 0, false), (Slot::Roughness, 3, true)]
        );
        assert_eq!(slots("wall_EmissiveColor.png"), []);
        assert_eq!(slots("wall_Normal_DirectX.png"), [(Slot::Normal, 0, true)]);
        assert_eq!(slots("wall_NormalDX.png"), [(Slot::Normal, 0, true)]);
        assert_eq!(slots("dx_wall_nor_gl.png"), [(Slot::Normal, 0, false)]);
        assert_eq!(slots("wall_height.png"), []);
    }
}
