//! The open textures. A frame looks only at those that it touched or that are in memory, so that
//! its cost does not grow with the project.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Document, DocumentId, Origin, Shortlists, Watcher};
use crate::choose::{Platform, Thresholds};
use crate::engine::Engine;
use crate::pipeline::ModelMap;
use crate::recipe::{Contexts, Settings, namesakes};
use crate::workbench::jobs::Jobs;

#[derive(Default)]
pub(crate) struct Documents {
    list: Vec<Document>,
    pub shortlists: Shortlists,
    engine: Engine,
    platform: Platform,
    contexts: Contexts,
    places: HashMap<DocumentId, usize>,
    current: Option<DocumentId>,
    /// Those that are loaded or loading, with the frame that last needed each.
    resident: HashMap<DocumentId, u64>,
    frame: u64,
    /// Those handed out for editing since the last look for changes, as they were before.
    touched: HashMap<DocumentId, (Settings, u32)>,
    /// Those handed out since undo last looked.
    pub(super) unrecorded: HashSet<DocumentId>,
    has_news: bool,
    /// Goes up whenever a texture is listed, hidden or closed.
    list_revision: u64,
}

impl Documents {
    pub fn all(&self) -> &[Document] {
        &self.list
    }

    pub fn get(&self, id: DocumentId) -> Option<&Document> {
        Some(&self.list[*self.places.get(&id)?])
    }

    pub fn get_mut(&mut self, id: DocumentId) -> Option<&mut Document> {
        let document = &mut self.list[*self.places.get(&id)?];
        self.touched.entry(id).or_insert_with(|| (document.settings.clone(), document.reads));
        self.unrecorded.insert(id);
        Some(document)
    }

    pub fn current(&self) -> Option<&Document> {
        self.get(self.current?)
    }

    pub fn current_mut(&mut self) -> Option<&mut Document> {
        self.get_mut(self.current?)
    }

    pub fn edit_current(&mut self, edit: impl FnOnce(&mut Document)) {
        if let Some(document) = self.current_mut() {
            edit(document);
        }
    }

    pub fn current_map(&self) -> Option<&ModelMap> {
        self.current()?.origin.map()
    }

    /// Those of the model at `path`, whether or not they can be read.
    pub fn maps_of<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Document> {
        self.list.iter().filter(move |document| {
            document.origin.map_name().is_some_and(|(model, _)| model == path)
        })
    }

    pub fn list_revision(&self) -> u64 {
        self.list_revision
    }

    /// A hidden map comes back into sight.
    pub fn select(&mut self, id: DocumentId) {
        let Some(place) = self.places.get(&id) else { return };
        self.current = Some(id);
        self.list_revision += u64::from(std::mem::take(&mut self.list[*place].is_hidden));
    }

    /// Selects the current texture's pick, if that was asked for and is now known.
    pub fn select_awaited_pick(&mut self, thresholds: &Thresholds) {
        if self.current().is_some_and(|document| document.awaits_pick) {
            self.edit_current(|document| document.select_awaited_pick(thresholds));
        }
    }

    /// Moves every candidate and pick to this engine, if it is another than before.
    pub fn change_engine(&mut self, engine: Engine) {
        if std::mem::replace(&mut self.engine, engine) != engine {
            self.list.iter_mut().for_each(|document| document.change_engine(engine));
            self.unrecorded.extend(self.places.keys());
            self.has_news = true;
        }
    }

    /// Gives every texture its part of the rules and of the game project, if those have changed.
    pub fn change_contexts(&mut self, contexts: Contexts, platform: Platform) {
        if contexts != self.contexts {
            for document in &mut self.list {
                document.context =
                    document.origin.source().map(|it| contexts.of(it)).unwrap_or_default();
            }
            self.contexts = contexts;
            self.has_news = true;
        }
        if std::mem::replace(&mut self.platform, platform) != platform {
            self.list.iter_mut().for_each(|document| document.platform = platform);
        }
    }

    fn new_document(&self, origin: Origin) -> Document {
        let context = origin.source().map(|source| self.contexts.of(source)).unwrap_or_default();
        Document { context, platform: self.platform, ..Document::new(origin, self.engine) }
    }

    /// Lists those that are not yet open, and shows the first.
    pub fn add(&mut self, origins: impl IntoIterator<Item = Origin>) {
        let places = self.list.iter().enumerate().rev();
        let mut known: HashMap<Origin, usize> =
            places.map(|(place, document)| (document.origin.identity(), place)).collect();
        for (index, origin) in origins.into_iter().enumerate() {
            let place = *known.entry(origin.identity()).or_insert(self.list.len());
            if place == self.list.len() {
                self.list.push(self.new_document(origin));
            }
            self.list[place].is_hidden = false;
            if index == 0 {
                self.current = Some(self.list[place].id);
            }
        }
        self.reindex();
    }

    /// Makes the list these. A texture that is open already keeps its candidates and its place in view.
    pub fn replace(&mut self, textures: Vec<(Origin, Settings)>) {
        let open = self.list.iter().map(|document| document.origin.identity());
        let places = namesakes(textures.iter().map(|(origin, _)| origin.identity()), open);
        let mut open: Vec<_> = self.list.drain(..).map(Some).collect();
        for ((origin, settings), place) in textures.into_iter().zip(places) {
            let known = place.and_then(|place| open[place].take());
            let mut document = known.unwrap_or_else(|| self.new_document(origin.clone()));
            if let Some(map) = origin.map().filter(|_| document.origin != origin) {
                document.replace_map(map.clone());
            }
            self.list.push(document.with_settings(settings));
        }
        self.reindex();
    }

    /// A model's maps go with the last of them. Until then a closed one is only hidden, since the
    /// model still needs its pick.
    pub fn close(&mut self, ids: &[DocumentId]) {
        let ids: HashSet<&DocumentId> = ids.iter().collect();
        for document in &mut self.list {
            document.is_hidden |= ids.contains(&document.id);
        }
        let in_sight = self.list.iter().filter(|document| !document.is_hidden);
        let open_models: HashSet<PathBuf> = in_sight
            .filter_map(|document| Some(document.origin.map()?.model.path.clone()))
            .collect();
        self.retain(|document| {
            !document.is_hidden
                || document.origin.map().is_some_and(|map| open_models.contains(&map.model.path))
        });
    }

    /// They stay only while there is nothing else.
    pub fn close_samples(&mut self) {
        let is_sample = |document: &Document| matches!(document.origin, Origin::Sample(_));
        if self.list.iter().any(is_sample) && !self.list.iter().all(is_sample) {
            self.retain(|document| !is_sample(document));
        }
    }

    /// If the current texture goes or is hidden, the nearest that is in sight takes its place.
    pub fn retain(&mut self, stays: impl Fn(&Document) -> bool) {
        let place = self.current.and_then(|id| self.places.get(&id).copied()).unwrap_or(0);
        let (before, after) = self.list.split_at(place);
        let mut nearest = after.iter().chain(before.iter().rev());
        self.current = nearest
            .find(|document| stays(document) && !document.is_hidden)
            .map(|document| document.id);
        self.list.retain(stays);
        self.reindex();
    }

    fn reindex(&mut self) {
        self.places = self.list.iter().enumerate().map(|(index, it)| (it.id, index)).collect();
        self.resident.retain(|id, _| self.places.contains_key(id));
        let first = self.list.first().map(|document| document.id);
        self.current = self.current.filter(|id| self.places.contains_key(id)).or(first);
        self.unrecorded.extend(self.places.keys());
        self.list_revision += 1;
        self.has_news = true;
    }

    pub fn files_changed(&mut self, paths: &[PathBuf]) {
        for path in paths {
            self.list.iter_mut().for_each(|document| document.file_changed(path));
            self.has_news = true;
        }
    }

    /// Whether the list, or any texture's settings or file, has changed since the last call.
    pub fn take_news(&mut self) -> bool {
        let touched = std::mem::take(&mut self.touched);
        let is_changed = |(id, (settings, reads)): (DocumentId, (Settings, u32))| {
            self.get(id).is_some_and(|now| now.settings != settings || now.reads != reads)
        };
        touched.into_iter().any(is_changed) | std::mem::take(&mut self.has_news)
    }

    /// Takes in finished work.
    pub fn start_frame(&mut self) {
        self.frame += 1;
        for id in self.resident.keys() {
            self.list[self.places[id]].take_results();
            self.unrecorded.insert(*id);
        }
        if let Some(place) = self.current.and_then(|id| self.places.get(&id)) {
            self.list[*place].follow_shortlist(&mut self.shortlists);
        }
    }

    /// Starts what the current texture and `others` lack.
    pub fn reconcile(&mut self, others: &[DocumentId], jobs: &Jobs, watcher: &mut Watcher) {
        for id in self.current.iter().chain(others) {
            let Some(index) = self.places.get(id) else { continue };
            self.list[*index].input_paths().for_each(|path| watcher.watch(path));
            self.list[*index].reconcile(jobs);
            self.resident.insert(*id, self.frame);
        }
    }

    /// The memory of each texture that no recent frame needed, with the last frame that did.
    pub fn idle(&self) -> impl Iterator<Item = (u64, DocumentId, u64)> {
        let idle = self.resident.iter().filter(|(_, last)| **last + 1 < self.frame);
        idle.filter_map(|(id, last)| Some((*last, *id, self.get(*id)?.memory())))
    }

    /// Unloads those that were looked at longest ago. Their choices stay.
    pub fn keep_within(&mut self, budget: u64) {
        while self.resident.keys().filter_map(|id| self.get(*id)).map(Document::memory).sum::<u64>()
            > budget
            && let Some((_, oldest, _)) = self.idle().min_by_key(|(last, ..)| *last)
        {
            self.list[self.places[&oldest]].unload();
            self.resident.remove(&oldest);
        }
    }
}
