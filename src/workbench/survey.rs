//! Looking at a texture that is not on screen: its thumbnail, its role, and how each format does.
//! Only these few figures are kept, so a folder of any size fits in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Subject;
use super::load::{LoadRequest, LoadResult};
use crate::advise::{self, Platform, Storage, Trial};
use crate::error::Result;
use crate::prepare::Role;
use crate::texture::{Rect, SurfaceId};
use crate::view::{self, Display, Look, Picture};

/// Twice a table row's height, for dense screens.
const THUMBNAIL_SIDE: u32 = 80;

#[derive(Clone)]
pub(crate) struct Survey {
    pub role: Role,
    pub size: [u32; 2],
    pub thumbnail: Arc<Display>,
    pub trials: BTreeMap<Platform, Vec<Trial>>,
    /// What it was made for. It is stale once the document wants another.
    pub(super) request: LoadRequest,
}

impl Survey {
    pub(super) fn of(loaded: &LoadResult, request: LoadRequest) -> Self {
        let (reference, shape) = (&loaded.reference, loaded.reference.texture.shape());
        let is_large_enough =
            |level: &u32| shape.surface_size(*level).iter().any(|side| *side >= THUMBNAIL_SIDE);
        let level = (0..shape.levels).rfind(is_large_enough).unwrap_or(0);
        let subject = Subject {
            reference: Arc::clone(reference),
            run: None,
            surface: SurfaceId { level, ..SurfaceId::default() },
        };
        let [width, height] = subject.size();
        let size =
            [width, height].map(|side| (side * THUMBNAIL_SIDE / width.max(height)).clamp(1, side));
        let thumbnail = subject.with_scene(|scene| {
            view::render(
                scene,
                Picture::Reference,
                &Look::default(),
                Rect::of_size([width, height]),
                size,
            )
        });
        Self {
            role: reference.role,
            size: shape.surface_size(0),
            thumbnail: Arc::new(thumbnail),
            trials: BTreeMap::new(),
            request,
        }
    }

    /// Whether the platform has been tried, with the user's own pick among the formats.
    pub(super) fn covers(&self, platform: Platform, own: Option<Storage>) -> bool {
        self.trials.get(&platform).is_some_and(|trials| {
            own.is_none_or(|own| trials.iter().any(|trial| trial.storage == own))
        })
    }

    pub(super) fn try_platform(
        &mut self,
        loaded: &LoadResult,
        platform: Platform,
        own: Option<Storage>,
    ) -> Result<()> {
        let (reference, role) = (&loaded.reference.texture, self.role);
        let mut trials = match self.trials.remove(&platform) {
            Some(known) => known,
            None => advise::trials(reference, role, platform)?,
        };
        if let Some(storage) = own.filter(|own| trials.iter().all(|trial| trial.storage != *own)) {
            trials.push(advise::realize(reference, role, storage)?.trial);
        }
        self.trials.insert(platform, trials);
        Ok(())
    }
}
