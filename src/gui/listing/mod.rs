//! What the list and the table share: which rows there are, and which textures are selected.

mod cells;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use eframe::egui::Modifiers;

use super::app::App;
use crate::workbench::{Catalog, Document, DocumentId};
pub use cells::{filter_ui, heading_ui, name_text, thumbnail_ui};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Row {
    /// An index into the catalog's groups.
    Heading(usize),
    Texture(DocumentId),
}

impl Row {
    pub fn texture(self) -> Option<DocumentId> {
        if let Self::Texture(id) = self { Some(id) } else { None }
    }
}

#[derive(Default)]
pub struct Listing {
    filter: String,
    /// By the groups' keys.
    folded: HashSet<String>,
    /// The rows, and what they were made from. `None` after a change to the two above.
    rows: Option<(Arc<Catalog>, Arc<[Row]>)>,
    /// All of these pass the filter.
    selected: HashSet<DocumentId>,
    /// Where a range starts.
    anchor: Option<DocumentId>,
    wants_focus: bool,
}

impl Listing {
    /// The same `Arc` until something changes.
    pub fn rows(&mut self, catalog: &Arc<Catalog>) -> Arc<[Row]> {
        if let Some((_, rows)) = self.rows.as_ref().filter(|(known, _)| Arc::ptr_eq(known, catalog))
        {
            return Arc::clone(rows);
        }
        let mut rows = Vec::new();
        for (index, group) in catalog.groups.iter().enumerate() {
            let members = self.matching(catalog, &group.members);
            let has_heading =
                !members.is_empty() && (catalog.groups.len() > 1 || group.shared_words > 0);
            rows.extend(has_heading.then_some(Row::Heading(index)));
            if !has_heading || !self.folded.contains(&group.key) {
                rows.extend(members.into_iter().map(Row::Texture));
            }
        }
        let filter = self.filter.to_lowercase();
        self.selected.retain(|id| catalog.matches(*id, &filter));
        Arc::clone(&self.rows.insert((Arc::clone(catalog), rows.into())).1)
    }

    fn matching(&self, catalog: &Catalog, ids: &[DocumentId]) -> Vec<DocumentId> {
        let filter = self.filter.to_lowercase();
        ids.iter().copied().filter(|id| catalog.matches(*id, &filter)).collect()
    }

    /// In order, with those of folded groups.
    pub fn all_matching(&self, catalog: &Catalog) -> Vec<DocumentId> {
        catalog.groups.iter().flat_map(|group| self.matching(catalog, &group.members)).collect()
    }

    pub fn select(&mut self, ids: impl IntoIterator<Item = DocumentId>) {
        self.selected = ids.into_iter().collect();
    }

    pub fn is_selected(&self, id: DocumentId) -> bool {
        self.selected.contains(&id)
    }

    /// How many a change to this texture applies to.
    pub fn count_with(&self, id: DocumentId) -> usize {
        if self.is_selected(id) { self.selected.len() } else { 1 }
    }

    pub fn any_selected(&self) -> Option<DocumentId> {
        self.selected.iter().next().copied()
    }

    pub fn has_selection(&self) -> bool {
        !self.selected.is_empty()
    }

    pub fn focus_filter(&mut self) {
        self.wants_focus = true;
    }

    /// Selects as a file manager does. `shown` is a texture that counts as selected while none is.
    /// Returns whether the click was a plain one, which ends the selection.
    pub fn click(
        &mut self,
        id: DocumentId,
        shown: Option<DocumentId>,
        rows: &[Row],
        keys: Modifiers,
    ) -> bool {
        if self.selected.is_empty() && (keys.shift || keys.command) {
            self.selected.extend(shown.filter(|shown| rows.contains(&Row::Texture(*shown))));
            self.anchor = shown.or(self.anchor);
        }
        let place = |id: DocumentId| rows.iter().position(|row| *row == Row::Texture(id));
        match self.anchor.and_then(place).zip(place(id)) {
            Some((from, to)) if keys.shift => {
                self.selected.retain(|_| keys.command);
                self.selected
                    .extend(rows[from.min(to)..=from.max(to)].iter().filter_map(|it| it.texture()));
                return false;
            }
            _ if keys.command || keys.shift => {
                if !self.selected.remove(&id) {
                    self.selected.insert(id);
                }
            }
            _ => self.selected.clear(),
        }
        self.anchor = Some(id);
        !keys.command && !keys.shift
    }
}

impl App {
    /// Changes a texture, and all that are selected with it.
    pub fn edit_with_selection(&mut self, id: DocumentId, mut edit: impl FnMut(&mut Document)) {
        let others = self.listing.selected.iter().copied().filter(|other| *other != id);
        let others = others.take(if self.listing.is_selected(id) { usize::MAX } else { 0 });
        for id in others.chain([id]) {
            self.bench.documents.get_mut(id).into_iter().for_each(&mut edit);
        }
    }
}
