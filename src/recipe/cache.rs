//! The hash that tells whether an output is up to date.
//!
//! It covers the sources' content, the settings as a recipe spells them, and what the encoder
//! does. So a mended encoder rebuilds, and a new release or a change to our own types does not.

use std::collections::HashMap;
use std::path::PathBuf;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::Output;
use super::settings::keys_text;
use crate::codec::EncodeSettings;
use crate::disk;
use crate::error::Result;
use crate::model::Model;
use crate::names::Named;

use crate::pipeline::{self, Progress, Reference, Source, Variant};
use crate::prepare::{Preparation, Role};
use crate::texture::{ColorSpace, Format, Shape, Texture};

/// Raise it with a mend that changes outputs but not the encode of [`probe_texture`], such as one
/// to a reader, a container, or a rare kind of block.
const REVISION: u32 = 2;

#[derive(Default)]
pub(super) struct Cache {
    models: HashMap<(PathBuf, bool), u64>,
    encoders: HashMap<EncodeSettings, u64>,
}

impl Cache {
    /// By content and not by date or place, so that a fresh checkout or a moved folder rebuilds nothing.
    pub fn content_text(&mut self, source: &Source) -> Result<String> {
        let mut words = Vec::new();
        match source {
            Source::File(_) => {}
            Source::Stack(kind, _) => words.push(format!("join={}", kind.name())),
            Source::Pack { .. } => words.extend(source.pack_letters()),
            Source::Map(map) => words.push(format!("map={}", map.name)),
        }
        // The guess of the role, and of what alpha means, follows the name.
        words.push(source.paths()[0].file_name().unwrap_or_default().display().to_string());
        for path in source.paths() {
            let content = match source.map() {
                Some(map) => self.model_hash(&map.model, map.reads_outside),
                None => disk::load(path).map(|bytes| xxh3_64(&bytes)),
            };
            words.push(content.map_err(|error| error.in_file(path))?.to_string());
        }
        Ok(words.join("\n"))
    }

    fn model_hash(&mut self, path: &std::path::Path, reads_outside: bool) -> Result<u64> {
        let key = (path.to_owned(), reads_outside);
        if let Some(hash) = self.models.get(&key) {
            return Ok(*hash);
        }
        Ok(*self.models.entry(key).or_insert(Model::content_hash(path, reads_outside)?))
    }

    pub fn inputs_hash(&mut self, source_text: &str, output: &Output) -> Result<u64> {
        let encoder = self.encoder_hash(output.variant)?;
        let keys = keys_text(output.variant, output.gates);
        let engine = output.variant.engine.name();
        Ok(xxh3_64(format!("{REVISION}\n{encoder}\n{engine}\n{keys}\n{source_text}").as_bytes()))
    }

    /// Of the blocks that the variant's encoder makes of a small fixed texture.
    fn encoder_hash(&mut self, variant: Variant) -> Result<u64> {
        // One lambda stands for all, so that a project needs few of these encodes.
        let uses_rdo = variant.settings.rdo_hundredths > 0 || variant.aim.is_some();
        let rdo_hundredths = if uses_rdo { 200 } else { 0 };
        let settings = EncodeSettings { rdo_hundredths, etc1s_quality: None, ..variant.settings };
        if let Some(hash) = self.encoders.get(&settings) {
            return Ok(*hash);
        }
        let role = if settings.format.is_float() { Role::Hdr } else { Role::Albedo };
        let reference = Reference::prepare(&probe_texture()?, &Preparation::new(role))?;
        let texture =
            pipeline::encode(&reference, Variant::new(settings), &Progress::default())?.texture;
        let mut hasher = Xxh3::new();
        (0..texture.level_count()).for_each(|level| hasher.update(texture.level(level)));
        Ok(*self.encoders.entry(settings).or_insert(hasher.digest()))
    }
}

/// Its quarters are a ramp, hard edges, noise, and noise under a ramp of alpha.
fn probe_texture() -> Result<Texture> {
    const SIDE: u8 = 32;
    let texel = |x: u8, y: u8| {
        let [red, green, blue, ..] = xxh3_64(&[x, y]).to_le_bytes();
        match (x < SIDE / 2, y < SIDE / 2) {
            (true, true) => [x * 16, y * 9, 200 - x * 5, 255],
            (false, true) if (x + 2 * y) % 7 < 3 => [230, 40, 20, 255],
            (false, true) => [10, 90 + y, 210, 255],
            (true, false) => [red, green / 2, blue / 4, 255],
            (false, false) => [red / 8, 100 + green / 8, blue / 8, (x - SIDE / 2) * 17],
        }
    };
    let bytes = (0..SIDE).flat_map(|y| (0..SIDE).flat_map(move |x| texel(x, y))).collect();
    Texture::new(
        Format::RGBA8,
        Shape::flat(SIDE.into(), SIDE.into()),
        ColorSpace::Srgb,
        vec![bytes],
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::Platform;
    use crate::recipe::{Gates, Settings};

    #[test]
    fn other_blocks_from_an_encoder_change_the_hash_of_its_outputs_alone() {
        let mut settings = Settings::default();
        settings.set_own_pick(Platform::Desktop, Some(Variant::of(Format::BC1)));
        settings.set_own_pick(Platform::Mobile, Some(Variant::of(Format::ETC2)));
        let hashes = |cache: &mut Cache| {
            [0, 1].map(|it| cache.inputs_hash("", &settings.outputs[it]).unwrap())
        };
        let mut mended = Cache::default();
        mended.encoders.insert(EncodeSettings::new(Format::BC1), 7);
        let (before, after) = (hashes(&mut Cache::default()), hashes(&mut mended));
        assert!(before[0] != after[0] && before[1] == after[1]);
    }

    #[test]
    fn settings_are_hashed_by_their_recipe_keys() {
        let mut variant = Variant::of(Format::BC7).scaled(0.5);
        variant.settings.rdo_hundredths = 150;
        let mut gates = Gates::default();
        gates.set(crate::choose::Gate::Mean, Some(35.0));
        assert_eq!(keys_text(variant, gates), "format=bc7 gate=35 rdo=1.5 scale=0.5");
    }

    #[test]
    fn the_probe_tells_qualities_apart_and_suits_every_format() {
        let mut cache = Cache::default();
        let mut best = Variant::of(Format::BC7);
        best.settings.quality = crate::Quality::Best;
        assert_ne!(
            cache.encoder_hash(best).unwrap(),
            cache.encoder_hash(Variant::of(Format::BC7)).unwrap()
        );
        for format in Format::all().filter(|format| format.can_encode()) {
            assert!(cache.encoder_hash(Variant::of(format)).is_ok(), "{format}");
        }
    }
}
