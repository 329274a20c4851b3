//! The open textures that make up one material, and their pictures under a light.

use std::sync::Arc;

use super::background::Event;
use super::{Document, DocumentId, Status, Subject, Workbench};
use crate::error::contained;
use crate::prepare::{self, Feed, Slot};
use crate::texture::SurfaceId;
use crate::view::{Display, Framing, Light, LitSurface, MaterialMap};

/// Everything that decides the two pictures.
#[derive(Clone, PartialEq)]
struct Request {
    maps: Vec<(Subject, Feed)>,
    framing: Framing,
    light: Light,
}

/// The original and the compressed material, in that order.
pub(crate) struct LitPictures {
    request: Request,
    surfaces: Arc<[LitSurface; 2]>,
    pub displays: [Display; 2],
}

#[derive(Default)]
pub(super) struct Lighting {
    /// The last one sent to a worker.
    asked: Option<Request>,
    is_busy: bool,
    pictures: Option<Arc<LitPictures>>,
    was_needed: bool,
}

impl Lighting {
    pub fn finish(&mut self, pictures: Option<Arc<LitPictures>>) {
        (self.pictures, self.is_busy) = (pictures, false);
    }

    /// Lets go of the textures once the view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            (self.asked, self.pictures) = (None, None);
        }
    }
}

impl Workbench {
    /// For each slot that has one, the map of the current texture's material. The current texture comes first.
    pub fn material(&self) -> Vec<(DocumentId, Feed)> {
        let name = |document: &Document| prepare::material_name(document.origin.path_or_name());
        let Some(current) = self.current() else { return Vec::new() };
        let wanted = name(current);
        let feeds = self.documents.iter().filter(|document| name(document) == wanted).flat_map(
            |document| {
                let feeds =
                    prepare::feeds(document.origin.path_or_name(), document.effective_role());
                feeds.into_iter().map(|mut feed| {
                    feed.is_inverted ^= feed.slot == Slot::Normal && document.options.invert_green;
                    (document.id, feed)
                })
            },
        );
        let mut feeds: Vec<_> = feeds.collect();
        feeds.sort_by_key(|(id, feed)| (feed.slot, *id != current.id, feed.is_inverted));
        feeds.dedup_by_key(|(_, feed)| feed.slot);
        feeds
    }

    /// Each map with its selected candidate. `None` until all are encoded; after that, the last
    /// pictures stand in while new ones are drawn.
    pub fn lit(
        &mut self,
        maps: &[(DocumentId, Feed)],
        framing: Framing,
        light: Light,
    ) -> Option<Arc<LitPictures>> {
        self.also_needed.extend(maps.iter().map(|(id, _)| *id));
        let finished = |(id, feed): &(DocumentId, Feed)| {
            let subject = self.document(*id)?.selected_subject(SurfaceId::default())?;
            subject
                .run
                .as_ref()
                .is_none_or(|run| matches!(run.status(), Status::Encoded))
                .then_some((subject, *feed))
        };
        let request =
            Request { maps: maps.iter().map(finished).collect::<Option<_>>()?, framing, light };
        let lighting = &mut self.lighting;
        lighting.was_needed = true;
        if !lighting.is_busy && lighting.asked.as_ref() != Some(&request) {
            (lighting.asked, lighting.is_busy) = (Some(request.clone()), true);
            let last = lighting.pictures.clone();
            self.background
                .spawn(move || Event::Lit(contained(|| Ok(Arc::new(draw(request, last))))));
        }
        lighting.pictures.clone()
    }
}

fn draw(request: Request, last: Option<Arc<LitPictures>>) -> LitPictures {
    let reusable = last.filter(|last| {
        last.request.maps == request.maps && last.request.framing == request.framing
    });
    let sampled = || {
        [false, true].map(|is_compressed| {
            let map = |(subject, feed): &(Subject, Feed)| MaterialMap {
                texture: if is_compressed {
                    subject.with_inspected(Clone::clone)
                } else {
                    subject.reference.texture.clone()
                },
                feed: *feed,
            };
            LitSurface::new(&request.maps.iter().map(map).collect::<Vec<_>>(), request.framing)
        })
    };
    let surfaces = reusable.map_or_else(|| Arc::new(sampled()), |last| Arc::clone(&last.surfaces));
    LitPictures {
        displays: surfaces.each_ref().map(|surface| surface.shade(request.light)),
        surfaces,
        request,
    }
}
