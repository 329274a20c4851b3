//! The open textures. A frame looks only at those that it touched or that are in memory, so that
//! its cost does not grow with the project.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::{Document, DocumentId, Origin, Watcher};
use crate::recipe::{Settings, namesakes};
use crate::workbench::jobs::Jobs;

#[derive(Default)]
pub(crate) struct Documents {
    list: Vec<Document>,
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

    pub fn current_id(&self) -> Option<DocumentId> {
        self.current
    }

    pub fn select(&mut self, id: DocumentId) {
        self.current = Some(id).filter(|id| self.places.contains_key(id)).or(self.current);
    }

    /// Lists those that are not yet open, and shows the first.
    pub fn add(&mut self, origins: Vec<Origin>) {
        let mut known: HashMap<Origin, DocumentId> =
            self.list.iter().rev().map(|document| (document.origin.clone(), document.id)).collect();
        for (index, origin) in origins.into_iter().enumerate() {
            let id = *known.entry(origin).or_insert_with_key(|origin| {
                self.list.push(Document::new(origin.clone()));
                self.list[self.list.len() - 1].id
            });
            self.current = if index == 0 { Some(id) } else { self.current };
        }
        self.reindex();
    }

    /// Makes the list these. A texture that is open already keeps its candidates and its place in view.
    pub fn replace(&mut self, textures: Vec<(Origin, Settings)>) {
        let open = self.list.iter().map(|document| &document.origin);
        let places = namesakes(textures.iter().map(|(origin, _)| origin), open);
        let mut open: Vec<_> = self.list.drain(..).map(Some).collect();
        for ((origin, settings), place) in textures.into_iter().zip(places) {
            let known = place.and_then(|place| open[place].take());
            self.list.push(known.unwrap_or_else(|| Document::new(origin)).with_settings(settings));
        }
        // No recipe names a model, so none says that it should close.
        self.list.extend(open.into_iter().flatten().filter(|it| it.origin.map().is_some()));
        self.reindex();
    }

    pub fn close(&mut self, ids: &HashSet<DocumentId>) {
        let place = self.current.and_then(|id| self.places.get(&id).copied()).unwrap_or(0);
        let (before, after) = self.list.split_at(place);
        let mut nearest = after.iter().chain(before.iter().rev()).map(|document| document.id);
        self.current = nearest.find(|id| !ids.contains(id));
        self.list.retain(|document| !ids.contains(&document.id));
        self.reindex();
    }

    fn reindex(&mut self) {
        self.places = self.list.iter().enumerate().map(|(index, it)| (it.id, index)).collect();
        self.resident.retain(|id, _| self.places.contains_key(id));
        let first = self.list.first().map(|document| document.id);
        self.current = self.current.filter(|id| self.places.contains_key(id)).or(first);
        self.unrecorded.extend(self.places.keys());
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
