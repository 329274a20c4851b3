//! What a variant's engine asks of an encode, and what its shader reads of the result.

use super::{Reference, Variant};
use crate::engine::{Engine, Tag, unreal_setting};
use crate::measure::Scale;
use crate::names::Named;
use crate::notice::Notice;
use crate::prepare::Role;
use crate::texture::{Channels, ColorSpace, SurfaceId, Texture};

impl Reference {
    /// Whether it is one number a texel, in a role that is read from one channel.
    pub fn is_grey_map(&self) -> bool {
        matches!(self.role, Role::Mask | Role::Height) && self.content() == Channels::R
    }

    /// Whether it is a normal map that X and Y alone can stand for.
    pub fn is_tangent_normal_map(&self) -> bool {
        self.role == Role::Normal && !self.is_weak_guess() && !self.is_object_space()
    }

    /// How a candidate with the `stored` channels is measured: by what the variant's engine reads.
    pub(super) fn scale_as_read(
        &self,
        surface: SurfaceId,
        stored: Channels,
        variant: Variant,
    ) -> Scale {
        let scale = self.scale(surface, stored);
        if self.is_tangent_normal_map() && variant.engine.rebuilds_z(variant.settings.format) {
            return scale.with_rebuilt_z();
        }
        let read = variant.engine.grey_channels(self.grey_use());
        let has = |channels: Channels| read.colors().all(|channel| channels.0[channel]);
        match self.is_grey_map() && has(stored) && has(self.texture.channels()) {
            true => scale.with_channels(read).counting(read),
            false => scale,
        }
    }
}

impl Variant {
    fn tag_rule(&self) -> Tag {
        self.engine
            .load(self.settings.format, self.container())
            .map_or(Tag::Ignored, |load| load.tag)
    }

    /// The file's tag, where that is not the role's. A source that is tagged linear stays so,
    /// unless the engine would believe that of colour.
    pub(super) fn tag(&self, reference: &Reference) -> Option<ColorSpace> {
        self.color_space.or(match self.tag_rule() {
            Tag::AlwaysLinear => Some(ColorSpace::Linear),
            Tag::AlwaysSrgb => Some(ColorSpace::Srgb),
            Tag::Ignored => reference.texture.tags.is_tagged_linear.then_some(ColorSpace::Linear),
            Tag::ByRole | Tag::ColorOnly => None,
        })
    }

    /// Whether the rows are turned over for the engine. A cube's faces never are.
    pub(crate) fn turns_rows(&self, reference: &Reference) -> bool {
        let texture = &reference.texture;
        self.engine.facts().is_bottom_first
            && !self.settings.format.is_picture()
            && !texture.tags.rows_flipped
            && texture.shape().faces == 1
    }

    /// An engine that ignores the tag decodes and filters as the role says.
    pub(super) fn in_roles_color_space(
        &self,
        reference: &Reference,
        mut encoded: Texture,
    ) -> Texture {
        if self.color_space.is_none()
            && self.tag(reference).is_some()
            && encoded.format().has_srgb()
        {
            encoded.color_space = reference.texture.color_space;
        }
        encoded
    }

    /// What this variant made, shown the same way up as the reference.
    pub(crate) fn upright(&self, reference: &Reference, mut encoded: Texture) -> Texture {
        encoded.presentation.flip_y ^= self.turns_rows(reference);
        encoded
    }

    /// What the user has to know or do for the engine to draw it right. `stored` are the result's channels.
    pub(super) fn engine_notices(&self, reference: &Reference, stored: Channels) -> Vec<Notice> {
        let (engine, format) = (self.engine, self.settings.format);
        if engine == Engine::Custom {
            return Vec::new();
        }
        let (facts, name) = (engine.facts(), engine.label());
        let mut notices = Vec::new();
        if !engine.loads(format, reference.texture.color_space.is_srgb()) {
            notices.push(Notice::EngineLacksFormat { engine: name, format });
        } else if facts.encodes_itself {
            let [width, height] = self.size(reference.texture.shape());
            let setting = unreal_setting(format, reference.role);
            notices.push(Notice::EngineEncodesItself {
                engine: name,
                setting,
                longest_side: width.max(height),
            });
        } else if engine.load(format, self.container()).is_none() {
            let extension = engine.containers(format)[0].extensions()[0];
            notices.push(Notice::EngineNeedsContainer { engine: name, format, extension });
        }
        let needed = match reference.role {
            Role::Normal if !engine.rebuilds_z(format) => Channels::RGB,
            _ if reference.is_grey_map() && !format.is_basis() => {
                engine.grey_channels(reference.grey_use())
            }
            _ => Channels::R,
        };
        if let Some(channel) = needed.colors().find(|channel| !stored.0[*channel]) {
            notices.push(Notice::EngineReadsChannel { engine: name, format, channel });
        }
        let is_plain = !format.is_compressed() && !format.is_picture();
        if facts.leaves_plain_unfiltered && is_plain && reference.role != Role::Exact {
            notices.push(Notice::EngineLeavesUnfiltered { engine: name });
        }
        notices
    }
}
