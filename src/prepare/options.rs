//! The optional steps of preparing a source. The defaults change only what the role calls for.

use ordered_float::OrderedFloat;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{AlphaMeaning, Range, Resize, Role};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Packing, Swizzle, Texture};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum MipFilter {
    /// The plain average, as GPUs and most engines build mips.
    #[default]
    Box,
    Triangle,
    Mitchell,
    /// The sharpest, with slight ringing.
    Lanczos,
}

/// The least alpha that passes an engine's alpha test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cutoff(OrderedFloat<f32>);

impl Cutoff {
    pub fn new(alpha: f32) -> Result<Self> {
        let wrong = || Error::usage("an alpha cutoff is a number above 0 and below 1");
        (alpha > 0.0 && alpha < 1.0).then_some(Self(OrderedFloat(alpha))).ok_or_else(wrong)
    }

    pub fn get(self) -> f32 {
        self.0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    pub size: Option<Resize>,
    /// Shrinks what is larger, after `size`.
    pub longest_side: Option<u32>,
    /// An encoding that the file does not record.
    pub read_as: Option<Packing>,
    /// `None` follows the guess, or else the role.
    pub alpha: Option<AlphaMeaning>,
    /// Stating one says that the engine tests alpha, whatever the role.
    pub alpha_cutoff: Option<Cutoff>,
    /// `None` takes a height's own extremes if it leaves 0 to 1.
    pub range: Option<Range>,
    /// Brings colour with other primaries to sRGB's.
    pub convert_primaries: bool,
    pub flip: bool,
    /// Off takes the channels as stored, such as the all-zero alpha of a TGA file.
    pub file_swizzle: bool,
    pub swizzle: Swizzle,
    /// Turns a DirectX normal map (green down) into an OpenGL one (green up), or the reverse.
    pub invert_green: bool,
    /// Spreads visible colour under clear texels, so that filtering pulls in no fringe.
    /// `None` does so where one filler colour lies under them.
    pub bleed: Option<bool>,
    pub premultiply: bool,
    /// The most levels, the top one included.
    pub levels: Option<u32>,
    pub mip_filter: MipFilter,
    /// Resampling and the mip filter read across the edges, for a texture that tiles. Otherwise they clamp.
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
            longest_side: None,
            read_as: None,
            alpha: None,
            alpha_cutoff: None,
            range: None,
            convert_primaries: false,
            flip: false,
            file_swizzle: true,
            swizzle: Swizzle::default(),
            invert_green: false,
            bleed: None,
            levels: None,
            premultiply: false,
            mip_filter: MipFilter::default(),
            wrap: false,
            renormalize: true,
            keep_coverage: true,
        }
    }
}

impl Options {
    pub fn alpha_meaning(self, role: Role) -> AlphaMeaning {
        self.alpha.unwrap_or(if role.is_data() {
            AlphaMeaning::Data
        } else {
            AlphaMeaning::Opacity
        })
    }

    pub fn tests_alpha(self, role: Role) -> bool {
        self.alpha_meaning(role) == AlphaMeaning::Opacity
            && (role == Role::Cutout || self.alpha_cutoff.is_some())
    }

    /// With the options that mean nothing to `role`, or to its alpha, at their defaults.
    pub fn for_role(self, role: Role) -> Self {
        let is_normal = role == Role::Normal;
        let is_opacity = self.alpha_meaning(role) == AlphaMeaning::Opacity;
        Self {
            invert_green: self.invert_green && is_normal,
            convert_primaries: self.convert_primaries && !role.is_data(),
            renormalize: self.renormalize || !is_normal,
            keep_coverage: self.keep_coverage || !self.tests_alpha(role),
            alpha_cutoff: self.alpha_cutoff.filter(|_| is_opacity),
            bleed: self.bleed.filter(|is_on| is_opacity || !is_on),
            premultiply: self.premultiply && is_opacity && !role.is_data(),
            ..self
        }
    }

    /// A texture of the file, with the user's corrections to how it is read.
    pub fn presented(self, texture: &Texture) -> Texture {
        let mut texture = texture.clone();
        let shown = &mut texture.presentation;
        shown.flip_y ^= self.flip;
        if !self.file_swizzle || self.read_as.is_some() {
            (shown.swizzle, shown.rebuild_z) = (Swizzle::default(), false);
            shown.packing = self.read_as;
        }
        if let Some(packing) = self.read_as {
            shown.premultiplied = false;
            texture.color_space = ColorSpace::srgb_if(Role::of_packing(packing) == Role::Albedo);
        }
        texture
    }

    /// With nothing but the corrections of [`Self::presented`].
    pub fn presenting(self) -> Self {
        let Self { flip, file_swizzle, read_as, .. } = self;
        Self { flip, file_swizzle, read_as, ..Self::default() }
    }

    /// The steps that bring a source of this size to another.
    pub(super) fn resizes(self, own: [u32; 2]) -> impl Iterator<Item = Resize> {
        let size = self.size.map_or(own, |resize| resize.size);
        let longest = size[0].max(size[1]);
        let shrunk = self.longest_side.filter(|cap| *cap < longest).map(|cap| {
            let scale = f64::from(cap) / f64::from(longest);
            Resize {
                size: size.map(|side| (f64::from(side) * scale).round().max(1.0) as u32),
                pad: false,
            }
        });
        self.size.filter(|_| size != own).into_iter().chain(shrunk)
    }

    /// What a source of this size comes to.
    pub fn prepared_size(self, own: [u32; 2]) -> [u32; 2] {
        self.resizes(own).last().map_or(own, |resize| resize.size)
    }

    /// Whether mips are asked for in a particular way, so that a source's own will not do.
    pub(super) fn shapes_mips(self) -> bool {
        self.mip_filter != MipFilter::Box
            || !self.renormalize
            || !self.keep_coverage
            || self.alpha_cutoff.is_some()
    }
}
