//! The variants worth trying for a texture on a platform.

use crate::codec::{AstcMode, EncodeSettings};
use crate::pipeline::{Reference, Variant};
use crate::prepare::{NormalLayout, Role, is_object_space};
use crate::texture::{BasisChannels, Format};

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

/// Smallest first. Only the web, or a `download` that counts, has a use for RDO. This may read the
/// whole top level.
pub(crate) fn variants(platform: Platform, reference: &Reference, download: bool) -> Vec<Variant> {
    let [_, green, blue, has_alpha] = reference.content().0;
    // The role's usual formats have no room for these channels.
    let role = match reference.role {
        Role::Mask | Role::Height if green || blue || has_alpha => Role::Packed,
        // glTF reads a normal from RGB, and Z cannot be rebuilt in object space.
        Role::Normal
            if has_alpha || platform == Platform::Web || is_object_space(&reference.texture) =>
        {
            Role::Packed
        }
        Role::Cutout if reference.texture.tags.alpha_is_data => Role::Albedo,
        Role::Albedo if reference.texture.tags.alpha_cutoff.is_some() => Role::Cutout,
        role => role,
    };
    let (full, smaller) = formats(platform, role, has_alpha);
    let needs_z = reference.role == Role::Normal && role == Role::Packed && reference.lacks_z();
    let variant = |format, scale| {
        let mut variant = Variant::of(format).scaled(scale);
        (variant.settings.astc_mode, variant.settings.basis_channels) = match role {
            Role::Normal => (AstcMode::Normal, None),
            Role::Mask | Role::Height => (AstcMode::Plain, Some(BasisChannels::Red)),
            _ => (AstcMode::Plain, None),
        };
        variant.normal_layout = needs_z.then_some(NormalLayout::Xyz);
        Variant { settings: variant.settings.applicable(), ..variant }
    };
    let size = reference.texture.shape().surface_size(0);
    // ASTC's footprints already fill the gap that three quarters would, and only some sizes
    // keep whole blocks at it.
    let takes_three_quarters =
        platform != Platform::Mobile && size.iter().all(|side| side % 16 == 0);
    let rungs = SMALLER_SIZES.into_iter().filter(|(scale, least)| {
        size[0].min(size[1]) >= *least && (*scale <= 0.5 || takes_three_quarters)
    });
    let mut variants: Vec<Variant> = full
        .into_iter()
        .map(|format| variant(format, 1.0))
        .chain(rungs.map(|(scale, _)| variant(smaller, scale)))
        .flat_map(|it| rate_settings(it, download))
        .collect();
    let bits = |it: &Variant| it.settings.format.bits_per_texel() * it.scale().powi(2);
    variants.sort_by(|a, b| bits(a).total_cmp(&bits(b)));
    variants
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

/// Those to try at full size, and the better one that rivals them at smaller sizes.
fn formats(platform: Platform, role: Role, has_alpha: bool) -> (Vec<Format>, Format) {
    use {Format as F, Platform::*, Role::*};
    match (platform, role) {
        (Desktop, Hdr) => (vec![F::BC6H, F::RGBA16F], F::RGBA16F),
        (Mobile, Hdr) => (vec![F::ASTC_HDR_8X8, F::ASTC_HDR_6X6, F::ASTC_HDR_4X4], F::ASTC_HDR_4X4),
        (OldMobile | Web, Hdr) => (vec![F::RGBA16F], F::RGBA16F),
        (Web, _) => (vec![F::ETC1S, F::UASTC], F::UASTC),

        (Desktop, Normal) => (vec![F::BC1, F::BC5, F::BC7], F::BC5),
        (Desktop, Mask) => (vec![F::BC4, F::R8], F::R8),
        (Desktop, Height) => (vec![F::BC4, F::R16], F::R16),
        (Desktop, Cutout) if has_alpha => (vec![F::BC1A, F::BC3, F::BC7], F::BC7),
        (Desktop, _) if has_alpha => (vec![F::BC3, F::BC7], F::BC7),
        (Desktop, _) => (vec![F::BC1, F::BC7], F::BC7),

        (Mobile, Height) => (ASTC.into_iter().chain([F::R16]).collect(), F::R16),
        (Mobile, _) => (ASTC.to_vec(), F::ASTC_4X4),

        (OldMobile, Normal) => (vec![F::ETC2, F::EAC_RG11], F::RG8),
        (OldMobile, Mask) => (vec![F::EAC_R11, F::R8], F::R8),
        (OldMobile, Height) => (vec![F::EAC_R11, F::R16], F::R16),
        (OldMobile, Cutout) if has_alpha => (vec![F::ETC2A1, F::ETC2A], F::RGBA8),
        (OldMobile, _) if has_alpha => (vec![F::ETC2A], F::RGBA8),
        (OldMobile, _) => (vec![F::ETC2], F::RGBA8),
    }
}
