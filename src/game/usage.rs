//! What names a texture, and what all of that together says about how it is read.

use std::sync::Arc;

use crate::model::{AlphaMode, Material};
use crate::pipeline::SourceSettings;
use crate::prepare::{AlphaMeaning, Cutoff, Feed, GreyUse, KnownUse, Role};
use crate::texture::{Channels, Swizzle};

/// One place in a project that names a texture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binding {
    /// The material, scene, model or script, from the project's root.
    pub file: String,
    /// The property, if there is one.
    pub slot: String,
    pub reading: Reading,
    /// It lies on a surface, and so is seen from any distance.
    pub is_3d: bool,
    /// `None` unless it is in a slot of a standard material that texlens shades.
    pub shading: Option<Shading>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shading {
    /// Its factors, with no maps. No other material of the project has its name.
    pub material: Arc<Material>,
    pub feeds: Vec<Feed>,
}

impl Shading {
    /// `None` with no feeds.
    pub(super) fn of(material: &Arc<Material>, feeds: Vec<Feed>) -> Option<Self> {
        (!feeds.is_empty()).then(|| Self { material: Arc::clone(material), feeds })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    Color(Alpha),
    /// Colour that is addressed in pixels.
    Sprite,
    /// With the nearest filter, or by code.
    Exact,
    Normal,
    Data(Channels, Option<GreyUse>),
    /// By a script, or by a shader that does not say how.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Alpha {
    Unread,
    Blended,
    /// With the cutoff.
    Tested(f32),
    Data,
}

impl Alpha {
    pub(super) fn mode(self) -> AlphaMode {
        match self {
            Self::Unread | Self::Data => AlphaMode::Opaque,
            Self::Blended => AlphaMode::Blend,
            Self::Tested(cutoff) => AlphaMode::Mask(cutoff),
        }
    }
}

impl Binding {
    pub fn unknown(file: String) -> Self {
        Self { file, slot: String::new(), reading: Reading::Unknown, is_3d: false, shading: None }
    }
}

impl Reading {
    pub fn channel(index: usize, usage: GreyUse) -> Self {
        Self::Data(Channels(std::array::from_fn(|channel| channel == index)), Some(usage))
    }

    /// One that serves both, or `Unknown` if they want different things of the texels.
    fn joined(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Exact, _) | (_, Self::Exact) => Self::Exact,
            (Self::Color(one), Self::Color(two)) => Self::Color(match (one, two) {
                (Alpha::Unread, alpha) | (alpha, Alpha::Unread) => alpha,
                (Alpha::Data, _) | (_, Alpha::Data) => Alpha::Data,
                _ => Alpha::Blended,
            }),
            (Self::Color(_), Self::Sprite) | (Self::Sprite, Self::Color(_)) => Self::Sprite,
            (Self::Data(one, _), Self::Data(two, _)) => {
                Self::Data(Channels(std::array::from_fn(|at| one.0[at] || two.0[at])), None)
            }
            (Self::Color(_), Self::Data(..)) | (Self::Data(..), Self::Color(_)) => {
                Self::Color(Alpha::Data)
            }
            _ => Self::Unknown,
        }
    }
}

/// All that is known of how a texture is read.
pub(super) struct Use {
    pub reading: Reading,
    /// Nothing reads it in a way that is unknown, so channels that no slot reads can go.
    is_whole: bool,
    reason: String,
}

impl Use {
    /// `imported_as` is what the import settings say, which outranks any slot.
    pub fn of(bindings: &[Binding], imported_as: Option<(Reading, &str)>) -> Self {
        let known = || bindings.iter().filter(|binding| binding.reading != Reading::Unknown);
        let is_whole = !bindings.is_empty() && known().count() == bindings.len();
        if let Some((reading, reason)) = imported_as {
            return Self { reading, is_whole, reason: reason.to_owned() };
        }
        let reading = known().map(|binding| binding.reading).reduce(Reading::joined);
        let reason =
            known().next().map(|Binding { file, slot, .. }| format!("{file} has it as {slot}"));
        Self {
            reading: reading.unwrap_or(Reading::Unknown),
            is_whole,
            reason: reason.unwrap_or_default(),
        }
    }

    pub fn role(&self) -> Option<Role> {
        Some(match self.reading {
            Reading::Color(Alpha::Tested(_)) if self.is_whole => Role::Cutout,
            Reading::Color(_) => Role::Albedo,
            Reading::Sprite => Role::Ui,
            Reading::Exact => Role::Exact,
            Reading::Normal => Role::Normal,
            Reading::Data(Channels::R, Some(GreyUse::Height)) => Role::Height,
            Reading::Data(Channels::R, _) => Role::Mask,
            Reading::Data(..) => Role::Packed,
            Reading::Unknown => return None,
        })
    }

    pub fn is_alpha_unread(&self) -> bool {
        self.is_whole
            && match self.reading {
                Reading::Color(alpha) => alpha == Alpha::Unread,
                Reading::Data(channels, _) => !channels.has_alpha(),
                Reading::Normal => true,
                _ => false,
            }
    }

    /// Adds what this says to what the import settings gave.
    pub fn complete(&self, input: &mut SourceSettings) {
        let options = &mut input.options;
        match self.reading {
            _ if self.is_alpha_unread() => options.alpha = Some(AlphaMeaning::Ignore),
            Reading::Color(Alpha::Tested(cutoff)) if self.is_whole => {
                options.alpha = Some(AlphaMeaning::Opacity);
                options.alpha_cutoff = Cutoff::new(cutoff).ok();
            }
            Reading::Color(Alpha::Blended) | Reading::Sprite => {
                options.alpha = options.alpha.or(Some(AlphaMeaning::Opacity));
            }
            Reading::Color(_) => options.alpha = options.alpha.or(Some(AlphaMeaning::Data)),
            _ => {}
        }
        let is_one_channel = matches!(self.reading, Reading::Data(Channels::R, _));
        if is_one_channel && self.is_whole && options.swizzle == Swizzle::default() {
            options.swizzle = Swizzle::GREY;
        }
        input.known = Some(KnownUse {
            role: self.role(),
            keeps_channels: self.reading == Reading::Unknown || is_one_channel && !self.is_whole,
            grey_use: if let Reading::Data(_, usage) = self.reading { usage } else { None },
            reason: self.reason.clone(),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn input_of(readings: &[Reading]) -> SourceSettings {
        let binding =
            |reading: &Reading| Binding { reading: *reading, ..Binding::unknown("a".into()) };
        let mut input = SourceSettings::default();
        Use::of(&Vec::from_iter(readings.iter().map(binding)), None).complete(&mut input);
        input
    }

    #[test]
    fn a_channel_goes_only_if_nothing_can_read_it() {
        let [red, green] = [0, 1].map(|index| Reading::channel(index, GreyUse::Roughness));
        assert_eq!(input_of(&[red]).options.swizzle, Swizzle::GREY);
        for other in [green, Reading::Unknown, Reading::Color(Alpha::Unread)] {
            assert_eq!(input_of(&[red, other]).options.swizzle, Swizzle::default(), "{other:?}");
        }
        let opaque = Reading::Color(Alpha::Unread);
        assert_eq!(input_of(&[opaque]).options.alpha, Some(AlphaMeaning::Ignore));
        assert_eq!(input_of(&[opaque, Reading::Unknown]).options.alpha, Some(AlphaMeaning::Data));
        assert_eq!(input_of(&[opaque, Reading::Sprite]).options.alpha, Some(AlphaMeaning::Opacity));
    }
}
