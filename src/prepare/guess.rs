//! Guessing a texture's role from its file name, or failing that from its texels.

use std::path::Path;

use super::Role;
use super::content::{is_cut_out, role_from_content};
use super::sample::{Sample, is_grey};
use crate::container::TextureFile;
use crate::texture::{Channels, Texture};

/// A role, with the evidence for it in a few words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RoleGuess {
    pub role: Role,
    pub reason: String,
}

/// For each role: words that count anywhere in a name, then words that count only as its suffix,
/// being too short, or too common as the name of a material. These are the habits of Substance,
/// Unreal, Unity, glTF exporters, ambientCG and Poly Haven.
const WORDS: [(Role, &str, &str); 8] = [
    (
        Role::Albedo,
        "albedo basecolor basecolour basemap maintex color colour diffuse diff emissive emission",
        "d bc c col alb e emit",
    ),
    (Role::Cutout, "cutout foliage", ""),
    (Role::Ui, "ui gui hud icon icons sprite sprites button font", ""),
    (
        Role::Normal,
        "normal normals normalgl normaldx normalmap bumpmap nor nrm norm",
        "n nm nml ddn",
    ),
    (
        Role::Mask,
        "roughness metallic metalness gloss glossiness smoothness specular occlusion ao opacity mask cavity curvature",
        "r m s rough metal spec alpha",
    ),
    (
        Role::Packed,
        "orm rma mra rmo mro packed maskmap metallicroughness roughnessmetallic \
         roughnessmetalness metallicsmoothness metallicgloss specularglossiness specgloss",
        "arm mr",
    ),
    (Role::Height, "height heightmap displacement disp bump parallax", "h depth"),
    (Role::Hdr, "hdr hdri", ""),
];

/// Words that may follow the suffix without hiding it.
const TRAILERS: [&str; 9] = ["k", "x", "px", "v", "map", "gl", "dx", "png", "jpg"];

pub(crate) fn guess_role(path: &Path, texture: &Texture) -> RoleGuess {
    let sample = Sample::of(texture);
    let Some((role, word)) = role_in_name(&path.file_stem().unwrap_or_default().to_string_lossy())
    else {
        let (role, reason) = role_from_content(texture, &sample);
        return RoleGuess { role, reason: reason.into() };
    };
    let (role, also) = match role {
        _ if role.color_space().is_srgb() && sample.share(is_bright) > 0.0 => {
            (Role::Hdr, ", but values pass 1")
        }
        Role::Albedo if is_cut_out(&sample) => (Role::Cutout, ", and alpha cuts out a shape"),
        Role::Mask if texture.channels() != Channels::R && sample.share(is_grey) < 0.95 => {
            (Role::Packed, ", and the channels differ")
        }
        _ => (role, ""),
    };
    RoleGuess { role, reason: format!("the name has \"{word}\"{also}") }
}

/// The last word that tells, since a name runs from the asset to the kind of map.
pub(super) fn role_in_name(name: &str) -> Option<(Role, String)> {
    let words = split_words(name);
    let suffix = words.iter().rposition(|word| !TRAILERS.contains(&word.as_str()));
    let find = |word: String, is_suffix: bool| {
        let has = |list: &str| list.split_whitespace().any(|known| known == word);
        let row = WORDS.iter().find(|(_, anywhere, last)| has(anywhere) || is_suffix && has(last));
        row.map(|(role, ..)| (*role, word))
    };
    (0..words.len()).rev().find_map(|index| {
        let pair =
            index.checked_sub(1).and_then(|before| find(words[before..=index].concat(), false));
        pair.or_else(|| find(words[index].clone(), index > 0 && Some(index) == suffix))
    })
}

/// Lower-case words, split at anything but a letter and at camelCase humps.
fn split_words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map_or(' ', |before| letters[before]);
        // As in "3D" or the variant "Tiles074C": part of a number, not a suffix.
        if before.is_ascii_digit()
            && !letters.get(index + 1).is_some_and(|next| next.is_alphabetic())
        {
            continue;
        }
        let starts_word = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (before.is_lowercase() || starts_word) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Past what lossy compression could make of white.
fn is_bright([red, green, blue, _]: [f32; 4]) -> bool {
    red.max(green).max(blue) > 1.1
}

/// As [`guess_role`], but a header that marks a normal map has the last word.
pub(crate) fn guess_file_role(path: &Path, file: &TextureFile) -> RoleGuess {
    if file.normal_map {
        return RoleGuess {
            role: Role::Normal,
            reason: "its header marks it as a normal map".to_owned(),
        };
    }
    guess_role(path, &file.texture)
}
