//! Which maps make up one material, judged by their names.

use std::path::Path;

use super::Role;
use super::guess::role_in_name;

/// An input of the shading model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    Albedo,
    Normal,
    Roughness,
    Metalness,
    Occlusion,
}

impl Slot {
    pub const ALL: [Self; 5] =
        [Self::Albedo, Self::Normal, Self::Roughness, Self::Metalness, Self::Occlusion];

    pub fn label(self) -> &'static str {
        ["Albedo", "Normal", "Roughness", "Metalness", "Occlusion"][self as usize]
    }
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

/// Equal for the maps of one material: the folder, and the name up to the kind of map.
pub(crate) fn material_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let letters = stem.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let end =
        role_in_name(&stem).and_then(|(_, word)| letters.rfind(&word)).unwrap_or(letters.len());
    // These lead into the kind of map, as in "AmbientOcclusion" and "Mixed_AO".
    let asset = ["occlusion", "ambient", "mixed"]
        .iter()
        .fold(&letters[..end], |name, word| name.strip_suffix(word).unwrap_or(name));
    format!("{}/{asset}", path.parent().unwrap_or(path).display())
}

/// `role` is the map's own where it is known; otherwise the name alone decides.
pub(crate) fn feeds(path: &Path, role: Option<Role>) -> Vec<Feed> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let named = role_in_name(&stem);
    let Some(role) = role.or(named.as_ref().map(|(role, _)| *role)) else { return Vec::new() };
    let (word, lower) = (named.map(|(_, word)| word).unwrap_or_default(), stem.to_lowercase());
    // A letter for each channel: `g` is gloss, and `d` a normal with green down.
    let layout = match (role, word.as_str()) {
        (_, "emissive" | "emission" | "emit" | "e") => "",
        (Role::Albedo | Role::Cutout | Role::Ui, _) => "a",
        (Role::Normal, _)
            if ["dx", "directx"].iter().any(|mark| {
                lower
                    .rsplit(&word)
                    .next()
                    .is_some_and(|rest| format!("{word}{rest}").contains(mark))
            }) =>
        {
            "d"
        }
        (Role::Normal, _) => "n",
        (Role::Height | Role::Hdr, _) => "",
        (_, "roughness" | "rough" | "r") => "r",
        (_, "gloss" | "glossiness" | "smoothness") => "g",
        (_, "metallic" | "metalness" | "metal" | "m") => "m",
        (_, "occlusion" | "ao") => "o",
        (Role::Mask, _) => "",
        (_, "rma" | "rmo") => "rmo",
        (_, "mra" | "mro") => "mro",
        (_, "maskmap") => "mo-g",
        (_, "metallicsmoothness" | "metallicgloss") => "m--g",
        (_, "specularglossiness" | "specgloss") => "---g",
        (_, "metallicroughness" | "roughnessmetallic" | "roughnessmetalness" | "mr")
            if !lower.contains("occlusion") =>
        {
            "-rm"
        }
        _ => "orm",
    };
    let feed = |(channel, letter)| {
        let place =
            ["a", "nd", "rg", "m", "o"].iter().position(|letters| letters.contains(letter))?;
        Some(Feed { slot: Slot::ALL[place], channel, is_inverted: matches!(letter, 'd' | 'g') })
    };
    layout.chars().enumerate().filter_map(feed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_of_one_asset_group_and_others_do_not() {
        let name = |file: &str| material_name(Path::new(file));
        for set in [
            ["Tiles07_1K_Color.jpg", "Tiles07_1K_NormalGL.jpg", "Tiles07_1K_AmbientOcclusion.jpg"],
            ["oak_diff_2k.png", "oak_nor_gl_2k.exr", "oak_arm_2k.png"],
            ["T_Door_D.tga", "T_Door_N.tga", "T_Door_OcclusionRoughnessMetallic.tga"],
        ] {
            assert!(set.iter().all(|file| name(file) == name(set[0])), "{set:?}");
        }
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
        assert_eq!(slots("wall_NormalDX.png"), [(Slot::Normal, 0, true)]);
        assert_eq!(slots("dx_wall_nor_gl.png"), [(Slot::Normal, 0, false)]);
        assert_eq!(slots("wall_height.png"), []);
    }
}
