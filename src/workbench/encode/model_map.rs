//! One of a model's maps, as a texture of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::summary::Summary;
use super::{Original, Run};
use crate::codec::EncodeSettings;
use crate::container;
use crate::error::{Error, Result};
use crate::model::{AlphaMode, Map, Model, Wrap};
use crate::optimize::Pick;
use crate::pipeline::{self, Download, SourceFile, Variant};
use crate::prepare::{Cutoff, Options, RoleGuess};
use crate::texture::{BasisChannels, Format, Swizzle, Texture};
use crate::workbench::jobs::Shared;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModelMap {
    pub model: Shared<Model>,
    pub number: usize,
    /// As if it were a file beside the model.
    pub path: PathBuf,
}

impl ModelMap {
    pub fn all(model: &Shared<Model>) -> impl Iterator<Item = Self> {
        model.maps.iter().enumerate().map(|(number, map)| {
            let name = map.name.replace(['/', '\\', ':'], "_");
            let path = model.path.with_file_name(name.trim_start_matches('.'));
            Self { model: model.clone(), number, path }
        })
    }

    pub fn map(&self) -> &Map {
        &self.model.maps[self.number]
    }

    pub fn open(&self) -> Result<SourceFile> {
        let map = self.map();
        let mut file = container::read(self.model.image_bytes(map)?, Path::new(""))?;
        self.hide_unread_channels(&mut file.texture);
        file.notices.extend(map.why_kept.clone());
        let (reason, alpha) = (map.purpose(&self.model.materials), Some(map.alpha_meaning()));
        let alpha = alpha.filter(|_| !map.uses.is_empty());
        Ok(SourceFile { file, guess: RoleGuess { role: map.role, reason, alpha, is_weak: false } })
    }

    /// What its materials say about its mips.
    pub fn options(&self) -> Options {
        let map = self.map();
        let alpha_cutoff = match map.opacity {
            Some(AlphaMode::Mask(cutoff)) => Cutoff::new(cutoff).ok(),
            _ => None,
        };
        let wrap = map.sampler().wraps == [Wrap::Repeat; 2];
        Options { alpha_cutoff, wrap, ..Options::default() }
    }

    /// What glTF tools usually give it. `None` for one that is left as it is.
    pub fn usual_format(&self) -> Option<Format> {
        let map = self.map();
        let is_left = map.why_kept.is_some() || map.stored.is_some_and(|it| it.is_fit);
        (!is_left).then_some(if map.role.is_data() { Format::UASTC } else { Format::ETC1S })
    }

    /// A material reads each channel from its own place, so Basis may not pack them.
    pub fn variant(&self, format: Format) -> Variant {
        let channels =
            if self.map().channels.has_alpha() { BasisChannels::Rgba } else { BasisChannels::Rgb };
        let plain = Variant::of(format);
        let settings = EncodeSettings { basis_channels: Some(channels), ..plain.settings };
        Variant { settings: settings.applicable(), ..plain }
    }

    /// A channel that is read alone shows as grey.
    fn hide_unread_channels(&self, texture: &mut Texture) {
        let (is_read, own) = (self.map().channels.0, texture.presentation.swizzle.to_string());
        let read: Vec<char> = own.chars().zip(is_read).filter(|it| it.1).map(|it| it.0).collect();
        let spare = if let [only] = read[..] { only } else { '0' };
        let letters = own.chars().zip(is_read).zip([spare, spare, spare, '1']);
        let letters = String::from_iter(
            letters.map(|((own, is_read), spare)| if is_read { own } else { spare }),
        );
        let has_unread =
            texture.channels().0.into_iter().zip(is_read).any(|it| it == (true, false));
        if let Some(swizzle) = Swizzle::parse(&letters).filter(|_| has_unread && !read.is_empty()) {
            texture.presentation.swizzle = swizzle;
        }
    }

    /// What the optimiser made of it, against `original`.
    pub(super) fn run_of(&self, pick: &Pick, original: Arc<Original>) -> Result<Run> {
        let encoded = pick.encoded.as_ref().ok_or_else(|| Error::usage("it was not encoded"))?;
        let (shape, mut texture) = (original.texture.shape(), encoded.texture.clone());
        self.hide_unread_channels(&mut texture);
        let mut shown = pipeline::stand_in(shape, texture)?.0;
        self.hide_unread_channels(&mut shown);
        let used_texels = self.model.coverage(self.number).used_texels(shape.surface_size(0));
        let summary = Summary {
            download: Some(Download { bytes: pick.download_bytes, is_estimate: false }),
            settings: Some(encoded.variant.settings),
            cost: Some(encoded.cost()?),
            stored: Some(encoded.texture.clone()),
            used_texels: used_texels.contains(&false).then_some(used_texels),
            ..Summary::default()
        };
        Run::of_texture(original, shown, summary)
    }
}
