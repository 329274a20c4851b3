//! The terms of advice: where a texture will run, how it could be stored, and how well that did.

use crate::codec::EncodeSettings;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Platform {
    /// BCn.
    #[default]
    Desktop,
    /// ASTC.
    Mobile,
    /// ETC2 and EAC.
    OldMobile,
    /// ETC1S and UASTC, judged after transcoding.
    Web,
}

impl Platform {
    pub const ALL: [Self; 4] = [Self::Desktop, Self::Mobile, Self::OldMobile, Self::Web];

    pub fn name(self) -> &'static str {
        ["desktop", "mobile", "old-mobile", "web"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Desktop", "Mobile", "Older mobile", "Web"][self as usize]
    }
}

/// One way to ship a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Storage {
    pub settings: EncodeSettings,
    /// At half the width and height. It is judged after bilinear magnification to full size.
    pub half: bool,
}

impl Storage {
    pub fn label(&self) -> String {
        format!("{}{}", self.settings.label(), if self.half { " half size" } else { "" })
    }
}

/// How one storage did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trial {
    pub storage: Storage,
    /// With all mips; for Basis, after transcoding.
    pub gpu_bytes: u64,
    /// What ranks it: `gpu_bytes`, or for Basis the size of the download.
    pub bytes: u64,
    /// By the role's yardstick, over the top level.
    pub score: f64,
}
