//! Guessing a texture's role from its file name, or failing that from its texels.

use std::path::Path;

use super::content::{self, is_cut_out, normals_guess};
use super::distance::distance_field_guess;
use super::exact::pixel_art_guess;
use super::map_name::{MapName, Term};
use super::sample::{Sample, is_grey};
use super::{AlphaMeaning, GreyUse, Role, looks_like_dxt5nm};
use crate::container::Container;
use crate::texture::{Channels, Format, Texture};

/// A role, with the evidence for it in a few words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RoleGuess {
    pub role: Role,
    pub reason: String,
    /// `None` where the name, the file and the texels are silent, which leaves it to the role.
    pub alpha: Option<AlphaMeaning>,
    /// The evidence fits another role too, so the user should check.
    pub is_weak: bool,
    /// For a grey map, what its name says that it is.
    pub grey_use: Option<GreyUse>,
    /// It is no guess, but what a game project says.
    pub is_known: bool,
}

/// What a game project says of how a texture is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct KnownUse {
    /// `None` where it is silent.
    pub role: Option<Role>,
    /// Something may read any channel.
    pub keeps_channels: bool,
    pub grey_use: Option<GreyUse>,
    pub reason: String,
}

impl KnownUse {
    /// The texels still tell colour from light, and from a palette or pixel art.
    pub fn over(&self, guess: RoleGuess, texture: &Texture) -> RoleGuess {
        let drops_channels = |role| matches!(role, Role::Mask | Role::Height | Role::Normal);
        let role = match self.role {
            None => {
                return guess.clone().weak_if(self.keeps_channels && drops_channels(guess.role));
            }
            Some(role) if role.is_picture() && texture.is_hdr() => Role::Hdr,
            Some(role) if role.is_picture() && guess.role == Role::Exact => return guess,
            Some(role) => role,
        };
        let known = RoleGuess {
            grey_use: self.grey_use,
            is_known: true,
            ..RoleGuess::firm(role, &self.reason)
        };
        known.weak_if(self.keeps_channels)
    }
}

impl RoleGuess {
    pub(crate) fn firm(role: Role, reason: impl Into<String>) -> Self {
        Self {
            role,
            reason: reason.into(),
            alpha: None,
            is_weak: false,
            grey_use: None,
            is_known: false,
        }
    }

    pub(super) fn weak(role: Role, reason: impl Into<String>) -> Self {
        Self::firm(role, reason).weak_if(true)
    }

    pub(super) fn weak_if(self, is_weak: bool) -> Self {
        Self { is_weak: self.is_weak || is_weak, ..self }
    }

    pub(super) fn with_alpha(self, alpha: AlphaMeaning) -> Self {
        Self { alpha: Some(alpha), ..self }
    }

    /// The role for a recipe to write down, so that it holds. A game project's must follow the project.
    pub fn role_to_keep(&self) -> Option<Role> {
        (!self.is_weak && !self.is_known).then_some(self.role)
    }

    /// The reason, after a warning if it is weak.
    pub fn evidence(&self) -> String {
        format!("{}{}", if self.is_weak { "a weak guess: " } else { "" }, self.reason)
    }
}

pub(crate) fn guess_role(path: &Path, texture: &Texture) -> RoleGuess {
    let guess = if texture.tags.is_normal_map {
        RoleGuess::firm(Role::Normal, "its header marks it as a normal map")
    } else if Container::from_extension(path) == Some(Container::Raw) {
        RoleGuess::firm(Role::Height, "it is a file of raw heights")
    } else {
        let sample = Sample::of(texture);
        MapName::of(path, false)
            .and_then(|name| from_name(&name, texture, &sample))
            .unwrap_or_else(|| content::guess(texture, &sample))
    };
    // A name such as "BaseColor_Opacity" knows more than a tag that means "unspecified".
    let from_file = texture.tags.alpha_is_data.then_some(AlphaMeaning::Data);
    RoleGuess { alpha: guess.alpha.or(from_file), ..guess }
}

/// For where the texels are not read.
pub(crate) fn role_by_name(path: &Path, format: Format) -> Role {
    let name = MapName::of(path, false).filter(|name| !name.is_doubtful);
    let term = |name: &MapName| name.with_alpha().map_or(name.last(), |(head, _)| head);
    match name.as_ref().map(term) {
        Some(Term::Normal) => Role::Normal,
        Some(Term::Height) => Role::Height,
        Some(Term::Packed(_) | Term::Distance) => Role::Packed,
        Some(Term::Exact) => Role::Exact,
        _ if format.is_float() => Role::Hdr,
        Some(Term::Cutout) => Role::Cutout,
        Some(Term::Ui) => Role::Ui,
        Some(term)
            if term.is_number() && name.is_some_and(|it| it.is_one_word && it.terms.len() > 1) =>
        {
            Role::Packed
        }
        Some(term) if term.is_number() => Role::Mask,
        _ => Role::Albedo,
    }
}

/// `None` if the texels show that the words meant something else.
fn from_name(name: &MapName, texture: &Texture, sample: &Sample) -> Option<RoleGuess> {
    let is_grey = texture.channels() == Channels::R || sample.share(is_grey) >= 0.95;
    let has_alpha = sample.share(|texel| texel[3] < 1.0) > 0.0;
    let has_normals = normals_guess(texture, sample).is_some();
    let has_two_channels = texture.channels() == Channels::RG && !texture.presentation.rebuild_z;
    // "wall_color_mask" is a mask for colour, unless there is an alpha to be the mask.
    let pair = name
        .with_alpha()
        .filter(|(_, tail)| has_alpha || *tail != Term::Mask && (name.is_one_word || !is_grey));
    let alpha = pair.map(|pair| match pair {
        (Term::Color | Term::Tint, Term::Opacity) => AlphaMeaning::Opacity,
        (Term::Color, Term::Mask) if is_cut_out(sample) => AlphaMeaning::Opacity,
        _ => AlphaMeaning::Data,
    });
    let may_cut = alpha.map_or(!texture.tags.alpha_is_data, |it| it == AlphaMeaning::Opacity);
    let term = pair.map_or(name.last(), |(head, _)| head);
    let said = |role, also: &str| RoleGuess {
        alpha,
        grey_use: term.grey_use().filter(|_| name.terms.len() == 1),
        ..RoleGuess::firm(role, format!("the name has \"{}\"{also}", name.words))
    };
    let is_color = matches!(term, Term::Color | Term::Tint | Term::Cutout | Term::Ui);
    let guess = match term {
        Term::Distance => said(if is_grey && !has_alpha { Role::Mask } else { Role::Packed }, "")
            .with_alpha(AlphaMeaning::Data),
        Term::Ui if let Some(field) = distance_field_guess(sample) => field,
        Term::Exact => said(Role::Exact, ""),
        Term::Color | Term::Cutout | Term::Ui
            if let Some(art) = pixel_art_guess(texture, sample) =>
        {
            art
        }
        Term::Hdr => said(Role::Hdr, ""),
        // A probe's prefiltered light has this name too.
        Term::Specular
            if texture.is_float()
                && (texture.shape().faces == 6 || sample.share(is_bright) > 0.0) =>
        {
            said(Role::Hdr, ", and the texels are floats")
        }
        _ if has_two_channels && term.is_number() && term != Term::Height => {
            said(Role::Packed, ", and there are two channels")
        }
        Term::Normal if looks_like_dxt5nm(texture) && pair.is_none() => {
            said(Role::Normal, ", with X in alpha")
        }
        Term::Normal if pair.is_some() && !has_alpha && !has_normals && !is_grey => {
            said(Role::Packed, ", and blue holds no Z")
        }
        Term::Light => said(if texture.is_float() { Role::Hdr } else { Role::Albedo }, ""),
        _ if is_color && sample.share(is_bright) > 0.0 => said(Role::Hdr, ", but values pass 1"),
        Term::Ui => said(Role::Ui, ""),
        Term::Cutout => said(Role::Cutout, ""),
        Term::Color | Term::Normal if name.is_about_ui && !has_normals && may_cut => {
            RoleGuess::firm(Role::Ui, "the name is that of interface art").weak_if(!has_alpha)
        }
        _ if name.is_doubtful && term != Term::Normal && (has_normals || is_cut_out(sample)) => {
            return None;
        }
        Term::Color | Term::Tint if may_cut && is_cut_out(sample) => {
            said(Role::Cutout, ", and alpha cuts out a shape")
        }
        Term::Color | Term::Tint => said(Role::Albedo, ""),
        Term::Normal if has_normals => said(Role::Normal, ""),
        Term::Normal if name.is_doubtful => return None,
        Term::Normal => {
            said(Role::Normal, ", though the texels are not unit vectors").weak_if(true)
        }
        // Unity calls a normal map a bump map.
        Term::Height if has_normals && !is_grey => said(Role::Normal, ", but it holds normals"),
        Term::Packed(_) => said(Role::Packed, "").with_alpha(AlphaMeaning::Data),
        // Specular colour is sRGB in Unity and in glTF.
        Term::Specular if pair.is_some() => said(Role::Albedo, ""),
        // `_A`, `_B` and `_O` also number variants, even in Unreal.
        _ if (name.is_doubtful || ["a", "b", "o"].contains(&name.words.as_str()))
            && !is_grey
            && !content::looks_packed(sample) =>
        {
            return None;
        }
        Term::Specular if !is_grey && !content::looks_packed(sample) && name.terms.len() == 1 => {
            said(Role::Albedo, ", and it is in colour").with_alpha(AlphaMeaning::Data).weak_if(true)
        }
        Term::Opacity if is_cut_out(sample) && (0..3).all(|it| sample.constant(it).is_some()) => {
            said(Role::Cutout, ", and the shape is in alpha").with_alpha(AlphaMeaning::Opacity)
        }
        _ => {
            let has_second = has_alpha && sample.share(|it| (it[0] - it[3]).abs() > 0.04) > 0.05;
            match term {
                _ if name.terms.len() > 1
                    && name.is_one_word
                    && name.words != "rough ao"
                    && name.terms.iter().all(|term| term.letter() != '-') =>
                {
                    said(Role::Packed, "")
                }
                Term::Height if name.terms.len() == 1 || is_grey => said(Role::Height, ""),
                _ if !is_grey || has_second => said(Role::Packed, ", and the channels differ"),
                _ => said(Role::Mask, ""),
            }
            .with_alpha(AlphaMeaning::Data)
        }
    };
    Some(guess.weak_if(name.is_doubtful && term != Term::Normal))
}

/// Past what lossy compression could make of white.
fn is_bright([red, green, blue, _]: [f32; 4]) -> bool {
    red.max(green).max(blue) > 1.1
}
