//! The open textures that make up one material.

use std::sync::Arc;

use super::Workbench;
use crate::error::Result;
use crate::prepare::{self, Feed, Slot};
use crate::render::Told;
use crate::texture::SurfaceId;
use crate::workbench::display::{LitMaterial, LitPictures, Shot, Staging};
use crate::workbench::document::{Document, DocumentId};

impl Workbench {
    /// The current texture's: its game project's first that has it, or else the one that names tell.
    /// The feeds are in the order of their slots.
    pub fn material(&self) -> LitMaterial<DocumentId> {
        let shadings = |document: &'_ Document| {
            let bindings = document.context.asset.iter().flat_map(|asset| &asset.bindings);
            Vec::from_iter(bindings.filter_map(|binding| binding.shading.clone()))
        };
        let Some(own) =
            self.documents.current().and_then(|current| shadings(current).into_iter().next())
        else {
            return LitMaterial { feeds: self.feeds_by_name(), factors: None };
        };
        let mut feeds = Vec::new();
        for document in self.documents.all() {
            for shading in
                shadings(document).into_iter().filter(|it| it.material.name == own.material.name)
            {
                feeds.extend(shading.feeds.into_iter().map(|feed| (document.id, feed)));
            }
        }
        feeds.sort_by_key(|(_, feed)| feed.slot);
        feeds.dedup_by_key(|(_, feed)| feed.slot);
        LitMaterial { feeds, factors: Some(own.material) }
    }

    /// Of two maps for a slot, the current texture is taken.
    fn feeds_by_name(&self) -> Vec<(DocumentId, Feed)> {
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

    /// Each map with its selected candidate. With `is_grid`, there is a picture for each candidate
    /// of the current texture. `None` until all are encoded.
    pub fn lit(
        &mut self,
        material: &LitMaterial<DocumentId>,
        is_grid: bool,
        staging: Staging,
        shot: Shot,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.also_needed.extend(material.feeds.iter().map(|(id, _)| *id));
        let current = self.documents.current()?;
        let with_candidate = |index: Option<usize>| {
            let finished = |(id, feed): &(DocumentId, Feed)| {
                let subject = match index.filter(|_| *id == current.id) {
                    Some(index) => current.candidate_subject(index, SurfaceId::default())?,
                    None => self.documents.get(*id)?.selected_subject(SurfaceId::default())?,
                };
                subject.is_encoded().then_some((subject, *feed))
            };
            let feeds = material.feeds.iter().map(finished).collect::<Option<_>>()?;
            Some(LitMaterial { feeds, factors: material.factors.clone() })
        };
        let materials = match is_grid && !current.candidates.is_empty() {
            true => (0..current.candidates.len())
                .map(Some)
                .map(with_candidate)
                .collect::<Option<_>>()?,
            false => vec![with_candidate(None)?],
        };
        self.screen.lit(materials, staging, shot)
    }

    /// From how far the selected candidate can be told from the original, with no other map to hide
    /// its faults. `None` until it is measured.
    pub fn told(&mut self) -> Option<Told> {
        let document = self.documents.current()?;
        let spot = document.trial(document.selected)?.seen.worst.unwrap_or_default();
        let subject = document.against_original(document.selected, SurfaceId::default())?;
        let mut feeds = prepare::feeds(document.origin.path_or_name(), document.effective_role());
        // Occlusion alone hardly shows under a light, so such a map is looked at as a picture.
        if feeds.iter().all(|feed| feed.slot == Slot::Occlusion) {
            feeds = vec![Slot::Albedo.fed_by(0)];
        }
        feeds.sort_by_key(|feed| feed.slot);
        let feeds = feeds.into_iter().map(|feed| (subject.clone(), feed)).collect();
        let least_score = self.project.goals.thresholds.least_ssimulacra2();
        self.screen.told(LitMaterial { feeds, factors: None }, spot, least_score)
    }
}
