//! The formats worth trying for a role on a platform.

use super::{Platform, Storage};
use crate::codec::{AstcMode, EncodeSettings};
use crate::prepare::{Role, uses_alpha};
use crate::texture::{BasisChannels, Format, Texture};

const ASTC: [Format; 6] = [
    Format::ASTC_12X12,
    Format::ASTC_10X10,
    Format::ASTC_8X8,
    Format::ASTC_6X6,
    Format::ASTC_5X5,
    Format::ASTC_4X4,
];

/// Smallest first. This may read the whole top level.
pub(crate) fn contenders(platform: Platform, role: Role, reference: &Texture) -> Vec<Storage> {
    let (full, half) = formats(platform, role, uses_alpha(reference));
    let storage = |format, half| {
        let mut settings = EncodeSettings::new(format);
        if settings.has_astc_mode() && role == Role::Normal {
            settings.astc_mode = AstcMode::Normal;
        }
        if settings.has_basis_channels() {
            settings.basis_channels = match role {
                Role::Normal => Some(BasisChannels::RedGreen),
                Role::Mask | Role::Height => Some(BasisChannels::Red),
                _ => None,
            };
        }
        Storage { settings, half }
    };
    let can_halve = reference.width().min(reference.height()) >= 2;
    let mut storages: Vec<Storage> = full
        .into_iter()
        .map(|format| storage(format, false))
        .chain(can_halve.then(|| storage(half, true)))
        .collect();
    let bits = |storage: &Storage| {
        storage.settings.format.bits_per_texel() / if storage.half { 4.0 } else { 1.0 }
    };
    storages.sort_by(|a, b| bits(a).total_cmp(&bits(b)));
    storages
}

/// Those to try at full size, and the better one that rivals them at half size.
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
