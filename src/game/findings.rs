//! The usual waste and the usual mistakes among a project's textures.

use std::collections::HashMap;

use rayon::prelude::*;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::usage::Reading;
use super::{Asset, Depth, Import, Item};
use crate::error::Result;
use crate::prepare::{self, Role};
use crate::progress::Progress;
use crate::texture::{Format, Shape};
use crate::{container, disk};

/// Below this, a texture is not worth a word about its size.
const LEAST_BYTES: u64 = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FindingKind {
    #[strum(message = "Uncompressed in 3D")]
    Uncompressed,
    #[strum(message = "Normal map imported as colour")]
    NormalAsColor,
    #[strum(message = "Missing mips")]
    MissingMips,
    #[strum(message = "Needless mips")]
    NeedlessMips,
    #[strum(message = "Unused alpha")]
    UnusedAlpha,
    #[strum(message = "One flat colour")]
    Flat,
    #[strum(message = "Duplicates")]
    Duplicate,
    #[strum(message = "Named by nothing")]
    Unnamed,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// The texture's place in the inventory.
    pub item: usize,
    pub kind: FindingKind,
    pub text: String,
    /// About how much GPU memory is at stake.
    pub bytes: u64,
}

pub(super) fn among(items: &[Item], depth: Depth, progress: &Progress) -> Result<Vec<Finding>> {
    let of_one = |(index, item): (usize, &Item)| {
        let mut found = item.asset.as_ref().map(|it| of_settings(item, it)).unwrap_or_default();
        if depth == Depth::Texels {
            progress.check()?;
            found.extend(of_texels(item, &found));
        }
        let finding =
            |(kind, text, bytes): Found| Finding { item: index, kind, text: text.into(), bytes };
        Ok(found.into_iter().map(finding).collect())
    };
    let all: Vec<Vec<Finding>> = items.par_iter().enumerate().map(of_one).collect::<Result<_>>()?;
    let mut findings: Vec<Finding> = all.into_iter().flatten().chain(duplicates(items)).collect();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.bytes));
    Ok(findings)
}

/// A kind, its sentence and its bytes.
type Found = (FindingKind, &'static str, u64);

/// Half of these formats' bytes are alpha.
fn pays_for_alpha(format: Format) -> bool {
    [Format::BC3, Format::ETC2A].contains(&format)
}

fn of_settings(item: &Item, asset: &Asset) -> Vec<Found> {
    let (shipped, bytes) = (&item.shipped, item.shipped.gpu_bytes());
    let is_3d = asset.is_on_surfaces() && item.role != Role::Exact;
    let is_read_as = |test: fn(Reading) -> bool| asset.bindings.iter().any(|it| test(it.reading));
    let is_only_a_sprite = !asset.is_on_surfaces() && asset.usage().reading == Reading::Sprite;
    let (is_imported_as_color, is_loaded_by_name) = match &asset.import {
        Import::Godot(import) => (import.takes_normals_for_color(), false),
        Import::Unity(import) => (!import.is_normal_map(), import.is_loaded_by_name),
    };
    let mut found = Vec::new();
    if is_3d && !shipped.format.is_compressed() && bytes >= LEAST_BYTES {
        let text =
            "It is on a 3D surface, and uncompressed. A block format takes a quarter or less.";
        found.push((FindingKind::Uncompressed, text, bytes - bytes / 4));
    }
    if is_imported_as_color && is_read_as(|reading| reading == Reading::Normal) {
        let text = "A material reads it as a normal map, but it is imported as colour.";
        found.push((FindingKind::NormalAsColor, text, 0));
    }
    if is_3d && shipped.shape.levels == 1 && bytes >= LEAST_BYTES {
        let text = "It is on a 3D surface and has no mips, so it shimmers from afar.";
        found.push((FindingKind::MissingMips, text, 0));
    }
    if is_only_a_sprite && shipped.shape.levels > 1 && bytes >= LEAST_BYTES {
        let text = "It is a sprite with mips, which it needs only if it is drawn much smaller.";
        found.push((FindingKind::NeedlessMips, text, bytes / 4));
    }
    if pays_for_alpha(shipped.format)
        && item.role != Role::Normal
        && asset.usage().is_alpha_unread()
    {
        let text = "Its format spends half its bytes on alpha, which no material reads.";
        found.push((FindingKind::UnusedAlpha, text, bytes / 2));
    }
    if asset.bindings.is_empty() && !is_loaded_by_name {
        let text = "No scene, material, glTF model or script names it. Code or another kind of \
                    model may still load it by name.";
        found.push((FindingKind::Unnamed, text, bytes));
    }
    found
}

/// A file that cannot be decoded has none.
fn of_texels(item: &Item, known: &[Found]) -> Option<Found> {
    let texture = container::open(&item.path).ok()?.texture;
    let (shipped, bytes) = (&item.shipped, item.shipped.gpu_bytes());
    let least = Shape::flat(4, 4).total_bytes(Format::RGBA8);
    if bytes > 16 * least && prepare::is_flat(&texture) {
        let text = "Every texel is the same. A few texels, or a value in the material, would do.";
        return Some((FindingKind::Flat, text, bytes));
    }
    let is_new = known.iter().all(|(kind, ..)| *kind != FindingKind::UnusedAlpha);
    let is_idle = item.role != Role::Normal
        && texture.channels().has_alpha()
        && !prepare::uses_alpha(&texture);
    let saved = if pays_for_alpha(shipped.format) { bytes / 2 } else { 0 };
    (is_new && is_idle).then_some((
        FindingKind::UnusedAlpha,
        "It has alpha, which is all opaque.",
        saved,
    ))
}

/// Only files of the same length are read.
fn duplicates(items: &[Item]) -> Vec<Finding> {
    let mut counts: HashMap<u64, usize> = HashMap::new();
    items.iter().for_each(|item| *counts.entry(item.file_bytes).or_default() += 1);
    let hash = |item: &Item| {
        let bytes = (counts[&item.file_bytes] > 1).then(|| disk::load(&item.path).ok())??;
        Some(xxhash_rust::xxh3::xxh3_128(&bytes))
    };
    let hashes: Vec<Option<u128>> = items.par_iter().map(hash).collect();
    let from_folder_of = |own: usize, other: usize| {
        let path = &items[other].path;
        let relative = items[own].path.parent().and_then(|it| pathdiff::diff_paths(path, it));
        relative.unwrap_or_else(|| path.clone())
    };
    let mut firsts = HashMap::new();
    let finding = |(index, hash): (usize, Option<u128>)| {
        let first = *firsts.entry(hash?).or_insert(index);
        (first != index).then(|| Finding {
            item: index,
            kind: FindingKind::Duplicate,
            text: format!("It is a copy of {}.", from_folder_of(index, first).display()),
            bytes: items[index].shipped.gpu_bytes(),
        })
    };
    hashes.into_iter().enumerate().filter_map(finding).collect()
}
