//! The flags for the steps that prepare a source.

use super::arguments::named;

use crate::error::Result;
use crate::prepare::{AlphaMeaning, Cutoff, MipFilter, Options, Range, Resize};
use crate::texture::{Packing, Swizzle};

#[derive(clap::Args)]
#[command(next_help_heading = "Preparing")]
pub(super) struct StepArguments {
    /// What alpha means [default: guessed]
    #[arg(long, ignore_case = true, value_parser = named::<AlphaMeaning>())]
    alpha: Option<AlphaMeaning>,
    /// The engine's alpha test, for the coverage of mips and for 1-bit alpha [default: 0.5]
    #[arg(long, value_name = "X", value_parser = cutoff)]
    alpha_cutoff: Option<Cutoff>,
    /// The source values that 0 and 1 stand for [default: a height's extremes, if it leaves 0 to 1]
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true)]
    range: Option<Range>,
    /// An encoding that the source does not record
    #[arg(long, value_name = "ENCODING", ignore_case = true, value_parser = named::<Packing>())]
    read_as: Option<Packing>,
    /// Shrink a source that is larger than this, keeping its aspect
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    longest_side: Option<u32>,
    /// Resample the source to this size
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size, conflicts_with_all = ["pad", "fit"])]
    resize: Option<[u32; 2]>,
    /// Repeat the right and bottom edges up to this size
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size, conflicts_with = "fit")]
    pad: Option<[u32; 2]>,
    /// Convert colour with other primaries, such as Display P3's, to sRGB's
    #[arg(long)]
    convert_primaries: bool,
    /// Turn the source upside down
    #[arg(long)]
    flip: bool,
    /// Take the channels as stored, without the swizzle that the file asks for
    #[arg(long)]
    no_file_swizzle: bool,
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
    #[arg(long, default_value = "box", ignore_case = true, value_parser = named::<MipFilter>(), conflicts_with = "no_mips")]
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

pub(super) fn cutoff(text: &str) -> Result<Cutoff> {
    Cutoff::new(text.parse().unwrap_or(f32::NAN))
}

impl StepArguments {
    pub fn options(&self) -> Options {
        Options {
            size: self.resize.or(self.pad).map(|size| Resize { size, pad: self.pad.is_some() }),
            longest_side: self.longest_side,
            read_as: self.read_as,
            alpha: self.alpha,
            alpha_cutoff: self.alpha_cutoff,
            range: self.range,
            convert_primaries: self.convert_primaries,
            flip: self.flip,
            file_swizzle: !self.no_file_swizzle,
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
}
