//! The variants worth trying for a texture on a target.

use super::{Platform, Target};
use crate::codec::EncodeSettings;
use crate::engine::Engine;
use crate::pipeline::{Reference, Variant};
use crate::prepare::{NormalLayout, Role, is_precise};
use crate::texture::{BasisChannels, Channels, Format};

const ASTC: [Format; 6] = [
    Format::ASTC_12X12,
    Format::ASTC_10X10,
    Format::ASTC_8X8,
    Format::ASTC_6X6,
    Format::ASTC_5X5,
    Format::ASTC_4X4,
];

/// The shares of the width and height that rival the full size, with the least side for each.
const SMALLER_SIZES: [(f32, u32); 4] = [(0.75, 16), (0.5, 2), (0.25, 16), (0.125, 32)];

/// What a format must have room for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Hdr,
    /// X and Y, with Z too where the engine does not rebuild it.
    Normals,
    /// One number, in red.
    Red,
    /// One number, in red and again in green.
    Green,
    Rgb,
    /// With alpha that the engine tests.
    TestedAlpha,
    Rgba,
}

impl Content {
    fn of(reference: &Reference, engine: Engine) -> Self {
        let tags = reference.texture.tags;
        if reference.role == Role::Hdr {
            Self::Hdr
        } else if reference.content().has_alpha() {
            let is_tested = reference.role == Role::Cutout || tags.alpha_cutoff.is_some();
            if is_tested && !tags.alpha_is_data { Self::TestedAlpha } else { Self::Rgba }
        } else if reference.is_tangent_normal_map() {
            Self::Normals
        } else if reference.is_grey_map() && !reference.is_weak_guess() {
            match engine.grey_channels(reference.grey_use()).0 {
                [_, _, true, _] => Self::Rgb,
                [_, true, ..] => Self::Green,
                _ => Self::Red,
            }
        } else {
            Self::Rgb
        }
    }

    /// Smallest first.
    fn block_formats(self, platform: Platform) -> Vec<Format> {
        use {Format as F, Platform::*};
        match (platform, self) {
            (Desktop, Self::Hdr) => vec![F::BC6H],
            (Desktop, Self::Normals) => vec![F::BC1, F::BC7, F::BC5],
            (Desktop, Self::Red) => vec![F::BC4],
            (Desktop, Self::Green | Self::Rgb) => vec![F::BC1, F::BC7],
            (Desktop, Self::TestedAlpha) => vec![F::BC1A, F::BC3, F::BC7],
            (Desktop, Self::Rgba) => vec![F::BC3, F::BC7],

            (Mobile, Self::Hdr) => vec![F::ASTC_HDR_8X8, F::ASTC_HDR_6X6, F::ASTC_HDR_4X4],
            (Mobile, _) => ASTC.to_vec(),

            (OldMobile | Web, Self::Hdr) => Vec::new(),
            (OldMobile, Self::Normals | Self::Green) => vec![F::ETC2, F::EAC_RG11],
            (OldMobile, Self::Red) => vec![F::EAC_R11],
            (OldMobile, Self::Rgb) => vec![F::ETC2],
            (OldMobile, Self::TestedAlpha) => vec![F::ETC2A1, F::ETC2A],
            (OldMobile, Self::Rgba) => vec![F::ETC2A],

            (Web, _) => vec![F::ETC1S, F::UASTC],
        }
    }

    /// For each precision up to the reference's own, the formats that hold it, smallest first.
    fn plain_formats(self, reference: &Reference) -> Vec<&'static [Format]> {
        use Format as F;
        let texture = &reference.texture;
        let bytes: &[Format] = match self {
            Self::Red => &[F::R8, F::RGBA8],
            Self::Green | Self::Normals => &[F::RG8, F::RGBA8],
            _ => &[F::RGBA8],
        };
        let is_within_unit = reference.role == Role::Height || !texture.is_hdr();
        let mut lists = Vec::new();
        if is_within_unit {
            lists.push(bytes);
        }
        // No float format is sRGB, and 8 bits of that are as fine as a screen shows.
        if is_precise(texture) && !texture.color_space.is_srgb() {
            let is_one_channel = self == Self::Red && is_within_unit;
            lists.push(if is_one_channel { &[F::R16, F::RGBA16F] } else { &[F::RGBA16F] });
            lists.extend(
                (texture.is_float() || reference.role == Role::Height).then_some(&[F::RGBA32F][..]),
            );
        }
        lists
    }
}

/// Smallest first, and ending in one that is lossless. Only the web, or a `download` that counts,
/// has a use for RDO. This may read the whole top level.
pub(crate) fn variants(target: Target, reference: &Reference, download: bool) -> Vec<Variant> {
    let (engine, role) = (target.engine, reference.role);
    let content = Content::of(reference, engine);
    let is_usable = |format: &Format| {
        let lacks_z = content == Content::Normals
            && format.channels() == Channels::RG
            && !engine.rebuilds_z(*format);
        target.can_use(*format, reference.texture.color_space.is_srgb()) && !lacks_z
    };
    let mut blocks =
        if role == Role::Exact { Vec::new() } else { content.block_formats(target.family()) };
    blocks.retain(is_usable);
    let plain_lists = content.plain_formats(reference).into_iter();
    let plain: Vec<Format> =
        plain_lists.filter_map(|list| list.iter().copied().find(is_usable)).collect();

    let variant = |format: Format, scale: f32| {
        let mut variant = Variant { engine, ..Variant::of(format).scaled(scale) };
        if matches!(content, Content::Red | Content::Green) {
            // Engines differ in what they make of a Basis file with one channel.
            let channels =
                if engine == Engine::Custom { BasisChannels::Red } else { BasisChannels::Rgb };
            variant.settings.basis_channels = Some(channels);
        }
        let needs_z = role == Role::Normal && format.channels().0[2] && reference.lacks_z();
        variant.normal_layout =
            (needs_z && !reference.is_weak_guess()).then_some(NormalLayout::Xyz);
        Variant { settings: variant.settings.applicable(), ..variant }
    };
    let mut variants: Vec<Variant> =
        blocks.iter().chain(&plain).map(|format| variant(*format, 1.0)).collect();
    if let Some(format) = format_for_smaller_sizes(content, target, &blocks, &plain, role) {
        variants.extend(smaller_scales(target, reference).map(|scale| variant(format, scale)));
    }
    let mut variants: Vec<Variant> =
        variants.into_iter().flat_map(|it| rate_settings(it, download)).collect();

    let own_format =
        reference.own_blocks().map(|own| own.format()).filter(|format| format.can_encode());
    let kept = own_format.filter(is_usable).map(|format| Variant { engine, ..Variant::of(format) });
    variants.extend(kept.filter(|kept| kept.keeps_blocks(reference) && !variants.contains(kept)));
    let bits = |it: &Variant| it.settings.format.bits_per_texel() * it.scale().powi(2);
    variants.sort_by(|a, b| bits(a).total_cmp(&bits(b)));
    variants
}

/// What a map that is judged on a surface chooses from.
#[derive(Clone)]
pub(crate) struct SurfaceVariants {
    pub lossy: Vec<Variant>,
    /// For where nothing else is close enough.
    pub lossless: Option<Variant>,
}

/// As [`variants`], but each block format is offered at four sizes to an octave.
pub(crate) fn variants_on_surfaces(
    target: Target,
    reference: &Reference,
    download: bool,
) -> SurfaceVariants {
    /// These keep a side that is a power of two in whole blocks, if it is at least the least side.
    const SHARES: [(f32, u32); 4] = [(1.0, 4), (0.875, 32), (0.75, 16), (0.625, 32)];
    let usual = variants(target, reference, download);
    let is_compressed = |variant: &Variant| variant.settings.format.is_compressed();
    let is_lossless = |variant: &Variant| !is_compressed(variant) && !variant.is_scaled();
    let lossless = usual.iter().copied().find(is_lossless);
    if download || target.family() == Platform::Web || !usual.iter().any(is_compressed) {
        let lossy = usual.into_iter().filter(|variant| !is_lossless(variant)).collect();
        return SurfaceVariants { lossy, lossless };
    }
    let longest = reference.texture.width().max(reference.texture.height());
    let mut lossy = Vec::new();
    for halvings in (0..=longest.ilog2()).rev() {
        for (share, least_side) in SHARES.into_iter().rev() {
            let scale = share / (1 << halvings) as f32;
            if scale == 1.0 || longest >> halvings >= least_side {
                let at_full_size = usual.iter().filter(|it| is_compressed(it) && !it.is_scaled());
                lossy.extend(at_full_size.map(|variant| variant.scaled(scale)));
            }
        }
    }
    SurfaceVariants { lossy, lossless }
}

/// One whose own error is small beside what a smaller size loses.
fn format_for_smaller_sizes(
    content: Content,
    target: Target,
    blocks: &[Format],
    plain: &[Format],
    role: Role,
) -> Option<Format> {
    let mut filtered =
        plain.iter().copied().filter(|_| !target.engine.facts().leaves_plain_unfiltered);
    let best_block = blocks.last().copied();
    match (target.family(), content) {
        _ if role == Role::Height && target.family() != Platform::Web => {
            filtered.rfind(|format| *format != Format::RGBA32F).or(best_block)
        }
        (Platform::Mobile | Platform::Web, _) => best_block.or(filtered.next()),
        (Platform::OldMobile, _) | (_, Content::Red | Content::Hdr) => {
            filtered.next().or(best_block)
        }
        _ => best_block,
    }
}

/// None where texels are addressed one by one, or where the role may be another.
fn smaller_scales(target: Target, reference: &Reference) -> impl Iterator<Item = f32> {
    let may_shrink = !reference.role.has_pixel_grid() && !reference.is_weak_guess();
    let [width, height] = reference.texture.shape().surface_size(0);
    // ASTC's footprints already fill the gap that three quarters would, and only some sizes
    // keep whole blocks at it.
    let takes_three_quarters =
        target.family() != Platform::Mobile && width % 16 == 0 && height % 16 == 0;
    let is_tried = move |(scale, least): &(f32, u32)| {
        may_shrink && width.min(height) >= *least && (*scale <= 0.5 || takes_three_quarters)
    };
    SMALLER_SIZES.into_iter().filter(is_tried).map(|(scale, _)| scale)
}

/// The variant at each setting that is worth a try, the smallest download first.
fn rate_settings(variant: Variant, download: bool) -> Vec<Variant> {
    let (settings, is_web) = (variant.settings, variant.settings.format.is_basis());
    let with = |rdo_hundredths, etc1s_quality| Variant {
        settings: EncodeSettings { rdo_hundredths, etc1s_quality, ..settings },
        ..variant
    };
    let lambdas: &[u16] = match (download, variant.is_scaled()) {
        _ if settings.has_etc1s_quality() => {
            return [Some(48), None, Some(255)].map(|level| with(0, level)).into();
        }
        _ if !settings.has_rdo() => &[0],
        (true, false) => &[1600, 400, 100, 25, 0],
        (true, true) => &[400, 50, 0],
        (false, false) if is_web => &[200, 50, 0],
        (false, _) => &[0],
    };
    lambdas.iter().map(|lambda| with(*lambda, None)).collect()
}
