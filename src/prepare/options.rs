//! The optional steps of preparing a source. The defaults change only what the role calls for.

use super::{Resize, Role};
use crate::texture::Swizzle;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum MipFilter {
    /// The plain average, as GPUs and most engines build mips.
    #[default]
    Box,
    Triangle,
    Mitchell,
    /// The sharpest, with slight ringing.
    Lanczos,
}

impl MipFilter {
    pub const ALL: [Self; 4] = [Self::Box, Self::Triangle, Self::Mitchell, Self::Lanczos];

    pub fn name(self) -> &'static str {
        ["box", "triangle", "mitchell", "lanczos"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    pub size: Option<Resize>,
    pub flip: bool,
    pub swizzle: Swizzle,
    /// Turns a DirectX normal map (green down) into an OpenGL one (green up), or the reverse.
    pub invert_green: bool,
    /// Spreads visible colour under clear texels, so that filtering pulls in no fringe.
    pub bleed: bool,
    pub premultiply: bool,
    pub mip_filter: MipFilter,
    /// The mip filter reads across the edges, for a texture that tiles. Otherwise it clamps.
    pub wrap: bool,
    /// Brings a normal map's mips back to unit length.
    pub renormalize: bool,
    /// Adjusts a cut-out's alpha so that each mip covers as much as the top level.
    pub keep_coverage: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: None,
            flip: false,
            swizzle: Swizzle::default(),
            invert_green: false,
            bleed: false,
            premultiply: false,
            mip_filter: MipFilter::default(),
            wrap: false,
            renormalize: true,
            keep_coverage: true,
        }
    }
}

impl Options {
    /// With the options that mean nothing to `role` at their defaults.
    pub fn for_role(self, role: Role) -> Self {
        let (is_normal, is_light) = (role == Role::Normal, !role.is_data());
        Self {
            invert_green: self.invert_green && is_normal,
            renormalize: self.renormalize || !is_normal,
            keep_coverage: self.keep_coverage || role != Role::Cutout,
            bleed: self.bleed && is_light,
            premultiply: self.premultiply && is_light,
            // The box filter never reaches an edge.
            wrap: self.wrap && self.mip_filter != MipFilter::Box,
            ..self
        }
    }

    /// Whether mips are asked for in a particular way, so that a source's own will not do.
    pub(super) fn shapes_mips(self) -> bool {
        self.mip_filter != MipFilter::Box || !self.renormalize || !self.keep_coverage
    }
}
