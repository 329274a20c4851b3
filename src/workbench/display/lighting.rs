//! The pictures of a material under a light.

use std::sync::Arc;

use crate::error::Result;
use crate::prepare::Feed;
use crate::view::{Display, Framing, Light, LitSurface, MaterialMap};
use crate::workbench::encode::Subject;
use crate::workbench::jobs::{Jobs, Lane, Latest, Task};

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
pub(crate) struct Lighting {
    pictures: Latest<Request, Arc<LitPictures>>,
    was_needed: bool,
}

impl Lighting {
    /// The last pictures stand in while new ones are drawn.
    pub fn pictures(
        &mut self,
        jobs: &Jobs,
        maps: Vec<(Subject, Feed)>,
        framing: Framing,
        light: Light,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.was_needed = true;
        self.pictures.ask(Request { maps, framing, light }, |request, last| {
            let (request, last) = (request.clone(), last.cloned());
            Task::start(jobs, Lane::Thread, move |_| Ok(Arc::new(draw(request, last))))
        });
        self.pictures.answer.as_ref().map(|(_, pictures)| pictures.clone())
    }

    /// Lets go of the textures once the view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            self.pictures = Latest::default();
        }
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
