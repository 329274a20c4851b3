//! All that a frame asks to have drawn, and the order of work that follows from it.

use std::sync::Arc;

use super::{
    CloseupRequest, Freshness, Inspector, LabBlock, Lighting, LitMaterial, LitPictures,
    ModelPictures, ModelShots, ModelTextures, Patches, Shot, Staging, TileCache, Usage, UvLayout,
    View,
};
use crate::codec::search::{Modes, Search};
use crate::error::{Error, Result};
use crate::measure::Within;
use crate::pipeline::{Curve, ModelMap, Variant};

use crate::render::Told;
use crate::texture::Rect;
use crate::view::Closeup;
use crate::workbench::encode::{Focus, Original, Run, RunOrder, Subject};
use crate::workbench::jobs::Jobs;

/// Each request gives what is ready, and has the rest made in the background.
pub(crate) struct Screen {
    jobs: Jobs,
    tiles: TileCache,
    inspector: Inspector,
    lighting: Lighting,
    model_shots: ModelShots,
    usage: Usage,
    /// The runs that this frame has drawn, and where it looked.
    runs: Vec<Arc<Run>>,
    focus: Focus,
    spots: Vec<(Arc<Run>, Focus)>,
}

impl Screen {
    pub fn new(jobs: Jobs) -> Self {
        Self {
            jobs,
            tiles: TileCache::default(),
            inspector: Inspector::default(),
            lighting: Lighting::default(),
            model_shots: ModelShots::default(),
            usage: Usage::default(),
            runs: Vec::new(),
            focus: Focus::default(),
            spots: Vec::new(),
        }
    }

    /// The cached pictures that cover `visible`.
    pub fn patches(&mut self, view: &View, visible: Rect) -> Patches {
        self.focus = Focus { surface: view.subject.surface, visible };
        self.runs.extend(view.subject.run.clone().filter(|run| !run.is_paused()));
        self.tiles.patches(view, visible)
    }

    /// As [`Self::patches`], for what stands in for a picture. It is drawn before anything else.
    pub fn underlay(&mut self, view: &View, visible: Rect) -> Patches {
        self.tiles.underlay(view, visible)
    }

    /// `place` tells a frame's closeups apart. The last one there stands in until this is drawn.
    pub fn closeup(
        &mut self,
        place: [usize; 2],
        request: CloseupRequest,
    ) -> Option<(Arc<Closeup>, Freshness)> {
        let subject = &request.subject;
        let visible = Closeup::reach(request.block, subject.size());
        let run = subject.run.clone().filter(|run| !run.is_paused() && !subject.is_final(visible));
        self.spots.extend(run.map(|run| (run, Focus { surface: subject.surface, visible })));
        self.inspector.closeup(&self.jobs, place, request)
    }

    pub fn rivals(&mut self, block: &LabBlock) -> Vec<LabBlock> {
        self.inspector.rivals(&self.jobs, block)
    }

    pub fn search(&mut self, block: &LabBlock) -> Option<Arc<Search>> {
        self.inspector.search(&self.jobs, block)
    }

    pub fn modes(&mut self, block: &LabBlock, shown: &[u8]) -> Option<Arc<Modes>> {
        self.inspector.modes(&self.jobs, block, shown)
    }

    pub fn curve(&mut self, reference: Arc<Original>, variant: Variant) -> Option<Curve> {
        self.inspector.curve(&self.jobs, reference, variant)
    }

    pub fn count_blocks(&mut self, subject: &Subject) {
        self.inspector.count_blocks(&self.jobs, subject.clone());
    }

    pub fn lit(
        &mut self,
        materials: Vec<LitMaterial<Subject>>,
        staging: Staging,
        shot: Shot,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.lighting.pictures(&self.jobs, materials, staging, shot)
    }

    /// What stands in while a map is read or encoded again.
    pub fn last_lit(&mut self) -> Option<Result<Arc<LitPictures>>> {
        self.lighting.last_pictures()
    }

    pub fn told(
        &mut self,
        material: LitMaterial<Subject>,
        spot: [u32; 2],
        least_score: f64,
    ) -> Option<Told> {
        self.lighting.told(&self.jobs, material, spot, least_score)
    }

    pub fn model_pictures(
        &mut self,
        textures: ModelTextures,
        state: usize,
        shot: Shot,
    ) -> Option<Result<Arc<ModelPictures>>> {
        self.model_shots.pictures(&self.jobs, textures, state, shot)
    }

    pub fn uv_layout(&mut self, map: &ModelMap) -> Option<Arc<UvLayout>> {
        self.usage.layout(&self.jobs, map)
    }

    /// Of one of the map's candidates, over the texels and channels that its model uses.
    pub fn used_figures(&mut self, map: &ModelMap, subject: &Subject) -> Option<Within> {
        let top = subject.at(Default::default()).filter(Subject::is_encoded)?;
        self.usage.figures(&self.jobs, map, &top)
    }

    /// Frees the last model, once none is open.
    pub fn forget_models(&mut self) {
        self.usage = Usage::default();
    }

    /// Gives what failed since the last frame.
    pub fn start_frame(&mut self) -> Vec<Error> {
        self.tiles.start_frame().into_iter().collect()
    }

    /// Sets the workers to what was asked for, and then to the `awaited` and the `other` runs.
    pub fn finish_frame(&mut self, others: impl Iterator<Item = Arc<Run>>, awaited: Vec<Arc<Run>>) {
        self.lighting.finish_frame();
        self.model_shots.finish_frame();
        self.inspector.finish_frame();
        let order = RunOrder {
            on_screen: self.runs.len(),
            runs: self.runs.drain(..).chain(others).collect(),
            awaited,
            focus: self.focus,
            spots: std::mem::take(&mut self.spots),
        };
        self.jobs.set_sources(vec![self.tiles.finish_frame(), Arc::new(order)]);
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.jobs.set_sources(Vec::new());
    }
}
