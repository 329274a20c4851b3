//! Whose arithmetic decodes BC1 to BC5. Their specification leaves room, and GPUs use it.

use super::{Bc, Format, Scheme};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Vendor {
    /// Direct3D's reference formulas.
    #[default]
    Reference,
    Nvidia,
    Amd,
    Intel,
    /// The 5/8 and 3/8 that articles ascribe to NVIDIA.
    Eighths,
}

impl Vendor {
    pub const ALL: [Self; 5] =
        [Self::Reference, Self::Nvidia, Self::Amd, Self::Intel, Self::Eighths];

    pub fn name(self) -> &'static str {
        ["reference", "nvidia", "amd", "intel", "eighths"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Reference", "NVIDIA", "AMD", "Intel", "Textbook 5/8, 3/8"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct BcDecoder {
    pub vendor: Vendor,
    /// Expands 5 and 6 bits to 8 by exact rounding instead of by repeating their top bits.
    pub exact_565: bool,
}

impl BcDecoder {
    /// BC6H and BC7 are exact on every GPU.
    pub fn affects(format: Format) -> bool {
        matches!(format.scheme(), Scheme::Bc(kind) if !matches!(kind, Bc::Bc6h | Bc::Bc7))
    }
}
