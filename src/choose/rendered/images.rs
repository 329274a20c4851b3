//! What a glTF file's images may be.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::container::Container;
use crate::engine::{Engine, GltfBasis};
use crate::error::{Error, Result};
use crate::model::Map;
use crate::names::Named;
use crate::texture::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum ImageKind {
    #[strum(message = "KTX2")]
    Ktx2,
    #[strum(message = "WebP")]
    Webp,
    #[strum(message = "JPEG")]
    Jpeg,
    /// For each image, whichever of these the engine loads.
    #[strum(message = "Smallest")]
    Any,
}

impl ImageKind {
    /// With nothing asked for: KTX2 where the engine keeps it compressed on the GPU, and otherwise
    /// the smallest that it loads.
    pub(super) fn usual(engine: Engine, map: &Map) -> Self {
        match engine.facts().gltf_basis {
            GltfBasis::Transcoded => Self::Ktx2,
            GltfBasis::ColorExpanded if map.role.is_data() => Self::Ktx2,
            _ => Self::best_picture(engine),
        }
    }

    pub(super) fn best_picture(engine: Engine) -> Self {
        if engine.facts().loads_webp { Self::Webp } else { Self::Jpeg }
    }

    /// `None` for PNG, which every engine loads, and for what glTF does not hold.
    pub fn of(container: Container) -> Option<Self> {
        match container {
            Container::Ktx2 => Some(Self::Ktx2),
            Container::Webp => Some(Self::Webp),
            Container::Jpeg => Some(Self::Jpeg),
            _ => None,
        }
    }

    /// Refuses a kind that the engine does not load from a glTF file.
    pub fn check(self, engine: Engine) -> Result<()> {
        let facts = engine.facts();
        match self {
            Self::Ktx2 if facts.gltf_basis == GltfBasis::NotLoaded => {}
            Self::Webp if !facts.loads_webp => {}
            _ => return Ok(()),
        }
        Err(Error::usage(format!(
            "{} does not load {} images from a glTF file; choose JPEG, or another engine",
            engine.label(),
            self.label()
        )))
    }

    /// Those to try for a map, the one that can come closest first.
    pub(super) fn formats(self, engine: Engine, has_alpha: bool) -> Vec<Format> {
        match self {
            Self::Ktx2 => vec![Format::UASTC, Format::ETC1S],
            Self::Webp => vec![Format::WEBP_LOSSLESS, Format::WEBP],
            Self::Jpeg if has_alpha => vec![Format::PNG],
            Self::Jpeg => vec![Format::JPEG],
            Self::Any => {
                let loaded = [Self::Webp, Self::Jpeg, Self::Ktx2]
                    .into_iter()
                    .filter(|kind| kind.check(engine).is_ok());
                loaded.flat_map(|kind| kind.formats(engine, has_alpha)).collect()
            }
        }
    }

    /// Whether an image that the model has can stay as it is.
    pub(super) fn can_keep(self, engine: Engine, container: Container) -> bool {
        match container {
            Container::Png | Container::Jpeg => true,
            Container::Webp => self != Self::Jpeg && Self::Webp.check(engine).is_ok(),
            Container::Ktx2 => {
                matches!(self, Self::Ktx2 | Self::Any) && Self::Ktx2.check(engine).is_ok()
            }
            _ => false,
        }
    }
}
