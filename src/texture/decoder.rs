//! The choices in decoding: whose arithmetic for BC1 to BC5, whose specification leaves room that
//! GPUs use, and which decode mode for linear ASTC.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{Bc, ColorSpace, Format, Scheme, Texture};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Vendor {
    /// Direct3D's reference formulas.
    #[default]
    #[strum(message = "Reference")]
    Reference,
    #[strum(message = "NVIDIA")]
    Nvidia,
    #[strum(message = "AMD")]
    Amd,
    #[strum(message = "Intel")]
    Intel,
    /// The 5/8 and 3/8 that articles ascribe to NVIDIA.
    #[strum(message = "Textbook 5/8, 3/8")]
    Eighths,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct DecoderMode {
    pub vendor: Vendor,
    /// Expands 5 and 6 bits to 8 by exact rounding instead of by repeating their top bits.
    pub exact_565: bool,
    /// Decodes linear ASTC to 8 bits, as an engine may ask, instead of to half floats.
    pub astc_unorm8: bool,
    /// The machine's own GPU decodes the formats that it has.
    pub on_gpu: bool,
}

impl DecoderMode {
    /// BC6H and BC7 are exact on every GPU.
    pub fn affects(format: Format) -> bool {
        matches!(format.scheme(), Scheme::Bc(kind) if !matches!(kind, Bc::Bc6h | Bc::Bc7))
    }

    /// sRGB ASTC always decodes to 8 bits, and HDR ASTC never does.
    pub fn has_astc_mode(format: Format, color_space: ColorSpace) -> bool {
        format.scheme() == Scheme::Astc && !format.is_float() && !color_space.is_srgb()
    }

    /// Whether ASTC blocks decode to 8 bits. Those inside Basis do, as in its transcoder.
    pub fn gives_astc_bytes(self, format: Format, color_space: ColorSpace) -> bool {
        !format.is_float() && (self.astc_unorm8 || !Self::has_astc_mode(format, color_space))
    }

    /// Only the choices that are about the texture's family; `None` if it has none to make.
    pub fn narrowed_to(self, texture: &Texture) -> Option<Self> {
        let has_gpu = super::hardware_for(texture.format()).is_some();
        if self.on_gpu && has_gpu {
            return Some(Self { on_gpu: true, ..Self::default() });
        }
        if Self::has_astc_mode(texture.format(), texture.color_space) {
            return Some(Self { astc_unorm8: self.astc_unorm8, ..Self::default() });
        }
        let bc = Self { astc_unorm8: false, on_gpu: false, ..self };
        Self::affects(texture.format()).then_some(bc).or(has_gpu.then(Self::default))
    }
}
