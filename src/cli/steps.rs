//! The flags for the steps that prepare a source.

use super::arguments::one_of;

use crate::prepare::{MipFilter, Options, Resize, Role};
use crate::texture::Swizzle;

#[derive(clap::Args)]
#[command(next_help_heading = "Preparing")]
pub(super) struct StepArguments {
    /// Resample the source to this size
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size, conflicts_with_all = ["pad", "fit"])]
    resize: Option<[u32; 2]>,
    /// Repeat the right and bottom edges up to this size
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size, conflicts_with = "fit")]
    pad: Option<[u32; 2]>,
    /// Turn the source upside down
    #[arg(long)]
    flip: bool,
    /// Where red, green, blue and alpha come from, as four of `rgba01`
    #[arg(long)]
    swizzle: Option<Swizzle>,
    /// Turn a DirectX normal map into an OpenGL one, or the reverse
    #[arg(long)]
    invert_green: bool,
    /// Spread visible colour under clear texels
    #[arg(long)]
    bleed: bool,
    /// Multiply colour by alpha, in linear light
    #[arg(long)]
    premultiply: bool,
    /// How mips are filtered, from the plain average to the sharpest
    #[arg(long, default_value = MipFilter::default().name(), ignore_case = true, value_parser = one_of(&MipFilter::ALL, MipFilter::name), conflicts_with = "no_mips")]
    mip_filter: MipFilter,
    /// Filter mips across the edges, for a texture that tiles
    #[arg(long, conflicts_with = "no_mips")]
    wrap: bool,
    /// Leave a normal map's filtered vectors shorter than 1
    #[arg(long)]
    no_renormalize: bool,
    /// Let a cut-out's mips cover more or less than its top level
    #[arg(long, conflicts_with = "no_mips")]
    no_coverage: bool,
}

impl StepArguments {
    pub fn options(&self) -> Options {
        Options {
            size: self.resize.or(self.pad).map(|size| Resize { size, pad: self.pad.is_some() }),
            flip: self.flip,
            swizzle: self.swizzle.unwrap_or_default(),
            invert_green: self.invert_green,
            bleed: self.bleed,
            premultiply: self.premultiply,
            mip_filter: self.mip_filter,
            wrap: self.wrap,
            renormalize: !self.no_renormalize,
            keep_coverage: !self.no_coverage,
        }
    }

    /// A notice for each flag that does nothing.
    pub fn ignored(&self, role: Role) -> Vec<String> {
        let (asked, used) = (self.options(), self.options().for_role(role));
        let flags = [
            (asked.invert_green != used.invert_green, "--invert-green"),
            (asked.bleed != used.bleed, "--bleed"),
            (asked.premultiply != used.premultiply, "--premultiply"),
            (asked.renormalize != used.renormalize, "--no-renormalize"),
            (asked.keep_coverage != used.keep_coverage, "--no-coverage"),
        ];
        let wrap = (asked.wrap != used.wrap)
            .then(|| "The box filter never reads past an edge, so --wrap is ignored.".to_owned());
        flags
            .into_iter()
            .filter(|(is_ignored, _)| *is_ignored)
            .map(|(_, flag)| {
                format!("The {} role has no such step, so {flag} is ignored.", role.name())
            })
            .chain(wrap)
            .collect()
    }
}
