//! Putting picks into a recipe, for every front end.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::scope::id_of;
use super::{Contexts, Gates, Output, Recipe, RecipeTexture, Settings};
use crate::choose::Platform;
use crate::pipeline::{Source, SourceSettings, Variant};
use crate::prepare::Role;

/// What advice picked for one source on one platform.
pub(crate) struct Advised {
    pub source: Source,
    /// The settings that it was measured with.
    pub input: SourceSettings,
    /// The role that those came to. `None` leaves it open, as for a model's map or a weak guess.
    pub role: Option<Role>,
    pub platform: Platform,
    /// `None` if the source is best left as it is.
    pub variant: Option<Variant>,
    pub gates: Gates,
}

impl Recipe {
    /// The places of the textures, by their resolved sources.
    fn places(&self) -> HashMap<Source, Vec<usize>> {
        let mut places: HashMap<Source, Vec<usize>> = HashMap::new();
        for (place, texture) in self.textures.iter().enumerate() {
            places.entry(texture.source.resolved()).or_default().push(place);
        }
        places
    }

    /// What there is to advise when `sources` are named: each texture that is made of them, with
    /// its stored settings, and a new one for each that no texture uses. Also gives all the others.
    pub fn split_by(&self, sources: Vec<Source>) -> (Vec<RecipeTexture>, Vec<RecipeTexture>) {
        let parts = |source: &Source| match source.resolved() {
            map @ Source::Map(_) => vec![map],
            other => other.paths().iter().cloned().map(Source::File).collect(),
        };
        let named: HashSet<Source> = sources.iter().map(Source::resolved).collect();
        let mut users: HashMap<Source, Vec<usize>> = HashMap::new();
        let mut waiting: Vec<Option<&RecipeTexture>> = self.textures.iter().map(Some).collect();
        for (place, texture) in self.textures.iter().enumerate() {
            let parts = parts(&texture.source);
            if parts.iter().all(|part| named.contains(part)) {
                parts.into_iter().for_each(|part| users.entry(part).or_default().push(place));
            }
        }
        let mut textures = Vec::new();
        let mut seen = HashSet::new();
        for source in sources {
            let resolved = source.resolved();
            if let Some(places) = users.get(&resolved) {
                for mut texture in places.iter().filter_map(|place| waiting[*place].take()).cloned()
                {
                    // Messages name a file as the user did.
                    if matches!(texture.source, Source::File(_) | Source::Map(_)) {
                        texture.source = source.clone();
                    }
                    textures.push(texture);
                }
            } else if seen.insert(resolved) {
                textures.push(RecipeTexture { source, settings: Settings::default() });
            }
        }
        (textures, waiting.into_iter().flatten().cloned().collect())
    }

    /// Changes the advised outputs of these sources on these platforms, and nothing else. A source
    /// that the recipe lacks is added. Gives those whose settings here are not the ones that the
    /// pick was measured with, which are left alone.
    pub fn merge(&mut self, picks: Vec<Advised>, contexts: &Contexts) -> Vec<PathBuf> {
        let mut places = self.places();
        let mut passed_over = Vec::new();
        for Advised { source, input, role, platform, variant, gates } in picks {
            let own_places = places.entry(source.resolved()).or_default();
            if own_places.is_empty() && variant.is_none() {
                continue;
            } else if own_places.is_empty() {
                own_places.push(self.textures.len());
                let settings = Settings { input: input.clone(), ..Settings::default() };
                self.textures.push(RecipeTexture { source: source.clone(), settings });
            }
            let settled = SourceSettings { role: role.or(input.role), ..input.clone() };
            let mut is_merged = false;
            for place in own_places {
                let texture = &mut self.textures[*place];
                if texture.settings.input == input || texture.settings.input == settled {
                    texture.settings.input = settled.clone();
                    texture.settings.set_advised(platform, variant, gates);
                    texture.settings.id = id_of(&source, contexts);
                    if source.map().is_some() {
                        texture.source = source.clone();
                    }
                    is_merged = true;
                }
            }
            if !is_merged {
                passed_over.push(source.paths()[0].clone());
            }
        }
        passed_over
    }

    /// Gives an id to each texture that has outputs and none yet.
    pub fn identify(&mut self, contexts: &Contexts) {
        for RecipeTexture { source, settings } in &mut self.textures {
            if settings.id.is_none() && !settings.outputs.is_empty() {
                settings.id = id_of(source, contexts);
            }
        }
    }

    /// Makes the textures these, as a window that has the recipe open does. Advice that was saved
    /// for a platform stays, unless a texture brings its own output for it.
    pub fn set_textures(&mut self, textures: Vec<RecipeTexture>) {
        let earlier =
            Self { textures: std::mem::replace(&mut self.textures, textures), ..Self::default() };
        let namesakes = self.namesakes_in(&earlier);
        for (texture, namesake) in self.textures.iter_mut().zip(namesakes) {
            let Some(namesake) = namesake else { continue };
            texture.settings.id = earlier.textures[namesake].settings.id.clone();
            for output in &earlier.textures[namesake].settings.outputs {
                if output.is_advised && texture.settings.pick(output.platform).is_none() {
                    texture.settings.outputs.push(output.clone());
                }
            }
        }
    }

    /// Adds what was chosen without this recipe in view. A source that it has already keeps its
    /// settings, unless the newcomer has some of its own, and takes the newcomer's picks.
    pub fn add_textures(&mut self, textures: Vec<RecipeTexture>) {
        let places = self.places();
        for texture in textures {
            let Some(own_places) = places.get(&texture.source.resolved()) else {
                self.textures.push(texture);
                continue;
            };
            let known = &mut self.textures[own_places[0]].settings;
            if texture.settings.input != SourceSettings::default() {
                known.input = texture.settings.input;
            }
            for Output { platform, variant, gates, is_advised, .. } in texture.settings.outputs {
                match is_advised {
                    true => known.set_advised(platform, Some(variant), gates),
                    false => known.set_own_pick(platform, Some(variant)),
                }
            }
        }
    }
}
