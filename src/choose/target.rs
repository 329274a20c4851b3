//! An engine on a platform, and the formats that it can use.

use crate::engine::{Engine, Normals};
use crate::error::Result;
use crate::model::with_z_rebuilt;
use crate::names::Named;
use crate::pipeline::Reference;
use crate::prepare::Role;
use crate::texture::{Format, Scheme, Texture};

/// Where a texture will run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Platform {
    /// BCn.
    #[default]
    Desktop,
    /// ASTC.
    Mobile,
    /// ETC2 and EAC.
    OldMobile,
    /// ETC1S and UASTC, scored after transcoding.
    Web,
}

impl Platform {
    pub(crate) const ALL: [Self; 4] = [Self::Desktop, Self::Mobile, Self::OldMobile, Self::Web];

    /// The name on the command line and in recipes, such as `old-mobile`.
    pub fn name(self) -> &'static str {
        ["desktop", "mobile", "old-mobile", "web"][self as usize]
    }

    pub(crate) fn label(self) -> &'static str {
        ["Desktop", "Mobile", "Older mobile", "Web"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Target {
    pub engine: Engine,
    pub platform: Platform,
}

impl Target {
    /// The platform whose formats it takes.
    pub(super) fn family(self) -> Platform {
        match self.platform {
            Platform::Web if !self.engine.facts().has_basis_for_web => Platform::Desktop,
            platform => platform,
        }
    }

    fn gpus_have(self, format: Format) -> bool {
        match format.scheme() {
            Scheme::Plain(_) | Scheme::Basis(_) => true,
            Scheme::Bc(_) => self.family() == Platform::Desktop,
            Scheme::Astc => self.family() == Platform::Mobile,
            Scheme::Etc(_) | Scheme::EtcPair => {
                matches!(self.family(), Platform::Mobile | Platform::OldMobile)
            }
            Scheme::Pvrtc | Scheme::Atc(_) => self.family() == Platform::OldMobile,
        }
    }

    /// For a texture of colour, or of data.
    pub fn can_use(self, format: Format, is_color: bool) -> bool {
        self.gpus_have(format) && self.engine.loads(format, is_color)
    }

    /// Why not, in a few words.
    pub fn refusal(self, format: Format, is_color: bool) -> Option<String> {
        let engine = self.engine.label();
        if !self.gpus_have(format) {
            Some(match self.family() {
                Platform::Web => "Only some of the web's GPUs have it".to_owned(),
                family => format!("{} GPUs do not have it", family.label()),
            })
        } else if !self.engine.loads(format, true) {
            Some(format!("{engine} cannot use it"))
        } else {
            (!self.engine.loads(format, is_color))
                .then(|| format!("{engine} takes it only for colour"))
        }
    }

    /// A reference's texels in `rgba8`, as the engine's shader would read them uncompressed.
    pub(super) fn as_read(self, reference: &Reference, sampled: Texture) -> Result<Texture> {
        let rebuilds_z = self.engine.facts().normals == Normals::Rebuilt
            || reference.role == Role::Normal && reference.lacks_z();
        if rebuilds_z && reference.is_tangent_normal_map() {
            with_z_rebuilt(&sampled)
        } else {
            Ok(sampled)
        }
    }

    /// Such as `Godot on desktop`, or `desktop` alone for a custom engine.
    pub fn text(self) -> String {
        let platform = self.platform.label().to_lowercase();
        match self.engine {
            Engine::Custom => platform,
            engine => format!("{} on {platform}", engine.label()),
        }
    }
}
