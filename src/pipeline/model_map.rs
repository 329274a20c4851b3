//! One of a model's maps, as a source like any other.

use std::collections::HashMap;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::{MapName, Progress, Source, SourceFile, Variant};
use crate::container;
use crate::error::{Error, Result};
use crate::model::{AlphaMode, Map, Model, Wrap};
use crate::prepare::{Cutoff, Options, Preparation, Role, RoleGuess};
use crate::render::{Judge, Survey};
use crate::shared::Shared;
use crate::texture::{BasisChannels, Channels, Format, Swizzle, Texture};

/// A model, with what has been found out about how its maps show.
pub(crate) struct OpenModel {
    model: Model,
    /// By the model's size on screen.
    surveys: Mutex<HashMap<u32, Arc<Survey>>>,
}

impl Deref for OpenModel {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl OpenModel {
    pub fn new(model: Model) -> Shared<Self> {
        Shared::new(Self { model, surveys: Mutex::default() })
    }

    pub fn open(path: &Path, reads_outside: bool) -> Result<Shared<Self>> {
        Model::open(path, reads_outside).map(Self::new)
    }

    pub fn survey(&self, pixels: u32, progress: &Progress) -> Result<Arc<Survey>> {
        if let Some(known) = self.surveys.lock().get(&pixels) {
            return Ok(Arc::clone(known));
        }
        // Not under the lock: a rayon thread that waits in here can take up another caller.
        let found = Arc::new(Survey::of_model(self, pixels, progress)?);
        self.surveys.lock().insert(pixels, Arc::clone(&found));
        Ok(found)
    }

    /// Of each state that shows something new, against the model's own maps.
    pub fn judge(&self, pixels: u32, progress: &Progress) -> Result<Judge> {
        self.check_images_were_read()?;
        let has_states = self.states().all.len() > 1;
        let survey = has_states.then(|| self.survey(pixels, progress)).transpose()?;
        Ok(Judge::of_model(self, survey.as_deref(), self.originals(), pixels))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModelMap {
    pub model: Shared<OpenModel>,
    pub number: usize,
    /// As if it were a file beside the model.
    pub path: PathBuf,
}

impl ModelMap {
    pub fn all(model: &Shared<OpenModel>) -> impl Iterator<Item = Self> {
        (0..model.maps.len()).map(|number| Self::numbered(model, number))
    }

    pub fn named(model: &Shared<OpenModel>, name: &str) -> Result<Self> {
        const MOST_LISTED: usize = 20;
        if let Some(number) = model.maps.iter().position(|map| map.name == name) {
            return Ok(Self::numbered(model, number));
        }
        let names: Vec<_> =
            model.maps.iter().take(MOST_LISTED).map(|map| map.name.as_str()).collect();
        let cause = format!("the model has no map {name:?}; it has {}", names.join(", "));
        Err(Error::usage(cause).in_file(&model.path))
    }

    pub fn numbered(model: &Shared<OpenModel>, number: usize) -> Self {
        let name = model.maps[number].name.replace(['/', '\\', ':'], "_");
        let path = model.path.with_file_name(name.trim_start_matches('.'));
        Self { model: model.clone(), number, path }
    }

    pub fn map(&self) -> &Map {
        &self.model.maps[self.number]
    }

    /// How a recipe names it.
    pub fn source(&self) -> Source {
        Source::Map(MapName {
            model: self.model.path.clone(),
            name: self.map().name.clone(),
            reads_outside: self.model.reads_outside,
        })
    }

    pub fn open(&self) -> Result<SourceFile> {
        let map = self.map();
        let mut file = container::read(self.model.image_bytes(map)?, &self.model.path)?;
        self.hide_unread_channels(&mut file.texture);
        file.notices.extend(map.why_kept.clone());
        let guess = RoleGuess {
            is_known: true,
            role: map.role,
            reason: map.purpose(&self.model),
            alpha: (!map.uses.is_empty()).then(|| map.alpha_meaning()),
            is_weak: false,
            grey_use: None,
        };
        Ok(SourceFile { file, guess, map: Some(self.clone()) })
    }

    /// With what its materials say about its mips.
    pub(super) fn completed(&self, asked: Preparation) -> Preparation {
        let map = self.map();
        let alpha_cutoff = match map.opacity {
            Some(AlphaMode::Mask(cutoff)) => Cutoff::new(cutoff).ok(),
            _ => None,
        };
        let wrap = map.sampler().wraps == [Wrap::Repeat; 2];
        let stated = Options { alpha_cutoff, wrap, ..asked.options }.for_role(asked.role);
        let options = Options {
            alpha_cutoff: asked.options.alpha_cutoff.or(stated.alpha_cutoff),
            wrap: asked.options.wrap || stated.wrap,
            // What lies under a model's clear texels is part of the original that it is judged against.
            bleed: asked.options.bleed.or(Some(false)),
            ..asked.options
        };
        // By itself, this role would get no mips.
        let levels =
            options.levels.or((asked.role == Role::Exact && map.has_mips()).then_some(u32::BITS));
        Preparation {
            options: Options { levels, ..options },
            mips: asked.mips && (map.has_mips() || map.uses.is_empty()),
            ..asked
        }
    }

    /// What glTF tools usually give it. `None` for one that is left as it is.
    pub fn usual_format(&self) -> Option<Format> {
        let map = self.map();
        let is_left = map.why_kept.is_some()
            || map.is_exact
            || map.stored.is_some_and(|stored| stored.is_fit);
        (!is_left).then_some(if map.role.is_data() { Format::UASTC } else { Format::ETC1S })
    }

    /// A material reads each channel from its own place, so Basis may not pack them.
    pub fn variant(&self, format: Format) -> Variant {
        let mut variant = Variant::of(format);
        let channels = match self.map().channels {
            Channels::R => BasisChannels::Red,
            channels if channels.has_alpha() => BasisChannels::Rgba,
            _ => BasisChannels::Rgb,
        };
        variant.settings.basis_channels = format.is_basis().then_some(channels);
        variant
    }

    /// A channel that is read alone shows as grey.
    pub(super) fn hide_unread_channels(&self, texture: &mut Texture) {
        let is_read = self.map().channels.0;
        let is_stored = texture.channels().0;
        let has_unread = (0..4).any(|channel| is_stored[channel] && !is_read[channel]);
        let mut letters: Vec<char> = texture.presentation.swizzle.to_string().chars().collect();
        let read: Vec<char> =
            (0..4).filter(|channel| is_read[*channel]).map(|channel| letters[channel]).collect();
        if !has_unread || read.is_empty() {
            return;
        }
        let spare_color = if let [only] = read[..] { only } else { '0' };
        for channel in (0..4).filter(|channel| !is_read[*channel]) {
            letters[channel] = if channel < 3 { spare_color } else { '1' };
        }
        if let Some(swizzle) = Swizzle::parse(&String::from_iter(letters)) {
            texture.presentation.swizzle = swizzle;
        }
    }
}
