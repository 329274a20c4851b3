//! The open textures that make up one material.

use std::sync::Arc;

use super::Workbench;
use crate::error::Result;
use crate::prepare::{self, Feed, Slot};
use crate::texture::SurfaceId;
use crate::view::{Framing, Light};
use crate::workbench::display::LitPictures;
use crate::workbench::document::{Document, DocumentId};

impl Workbench {
    /// For each slot that has one, the map of the current texture's material. The current texture comes first.
    pub fn material(&self) -> Vec<(DocumentId, Feed)> {
        let name = |document: &Document| {
            prepare::material_name(document.origin.path_or_name(), document.effective_role())
        };
        let Some(current) = self.documents.current() else { return Vec::new() };
        let wanted = name(current);
        let others =
            self.catalog().of_material(&wanted).iter().filter_map(|id| self.documents.get(*id));
        let feeds = others.filter(|document| name(document) == wanted).flat_map(|document| {
            let feeds = prepare::feeds(document.origin.path_or_name(), document.effective_role());
            feeds.into_iter().map(|mut feed| {
                feed.is_inverted ^=
                    feed.slot == Slot::Normal && document.input().options.invert_green;
                (document.id, feed)
            })
        });
        let mut feeds: Vec<_> = feeds.collect();
        feeds.sort_by_key(|(id, feed)| (feed.slot, *id != current.id, feed.is_inverted));
        feeds.dedup_by_key(|(_, feed)| feed.slot);
        feeds
    }

    /// Each map with its selected candidate. `None` until all are encoded.
    pub fn lit(
        &mut self,
        maps: &[(DocumentId, Feed)],
        framing: Framing,
        light: Light,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.also_needed.extend(maps.iter().map(|(id, _)| *id));
        let finished = |(id, feed): &(DocumentId, Feed)| {
            let subject = self.documents.get(*id)?.selected_subject(SurfaceId::default())?;
            subject.is_encoded().then_some((subject, *feed))
        };
        let maps = maps.iter().map(finished).collect::<Option<_>>()?;
        self.screen.lit(maps, framing, light)
    }
}
