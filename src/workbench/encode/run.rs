//! One candidate's work: its texture filling in tile by tile, and its figures.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, RwLock, RwLockReadGuard};

use super::schedule::{Focus, Pass, Reach, Schedule};
use super::scores::{Scope, Scores};
use super::summary::Summary;
use super::{Original, Subject};
use crate::codec::{Encoder, Tile};
use crate::error::{Error, Result};
use crate::measure::{self, Figures, Metrics, Tally};
use crate::pipeline::{Encoding, Trial, Variant};
use crate::texture::{Rect, Shape, SurfaceId, Texture};
use crate::view::Census;

/// What a tile of the texture holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TileState {
    Missing,
    /// From a faster encoder. It is shown with a label, and never measured or exported.
    Draft,
    Final,
}

pub(crate) enum Status<'a> {
    /// The share of texels that is final.
    Encoding(f32),
    Encoded,
    Failed(&'a Error),
}

struct Tiling {
    encoding: Encoding,
    drafter: Option<Encoder>,
    /// By surface, column and row. Atomic, so that the UI thread never waits for a worker.
    states: HashMap<(SurfaceId, [u32; 2]), AtomicU8>,
    texels: u64,
    texels_done: AtomicU64,
    nanoseconds: AtomicU64,
}

#[derive(Default)]
struct Work {
    schedule: Schedule,
    /// Tiles that are waiting for the encoder or are with it.
    unfinished: HashMap<SurfaceId, usize>,
    is_summary_taken: bool,
}

pub(crate) struct Run {
    reference: Arc<Original>,
    shape: Shape,
    gpu_bytes: u64,
    texture: RwLock<Texture>,
    /// `None` for a texture that arrived whole.
    tiling: Option<Tiling>,
    work: Mutex<Work>,
    scores: Mutex<Scores>,
    summary: OnceLock<Summary>,
    /// The run whose blocks this one decodes differently.
    base: Option<Arc<Run>>,
    census: OnceLock<Result<Census>>,
    failure: OnceLock<Error>,
    revision: AtomicU64,
    is_paused: AtomicBool,
}

impl Run {
    pub(super) fn encode(reference: Arc<Original>, encoding: Encoding) -> Result<Self> {
        let encoder = &encoding.encoder;
        let drafter = encoder.drafter();
        let tiles = encoder.tiles();
        let mut run = Self::new(reference, encoder.blank_texture()?);
        let work = run.work.get_mut();
        work.schedule.add(Pass::Encode, tiles.iter().copied());
        tiles.iter().for_each(|tile| *work.unfinished.entry(tile.surface).or_default() += 1);
        if drafter.is_some() {
            work.schedule.add(Pass::Draft, tiles.iter().copied());
        }
        let [width, height] = encoder.tile_size();
        run.tiling = Some(Tiling {
            states: tiles
                .iter()
                .map(|tile| {
                    ((tile.surface, [tile.rect.x / width, tile.rect.y / height]), AtomicU8::new(0))
                })
                .collect(),
            texels: tiles.iter().map(|tile| tile.rect.area() as u64).sum(),
            texels_done: AtomicU64::new(0),
            nanoseconds: AtomicU64::new(0),
            encoding,
            drafter,
        });
        Ok(run)
    }

    /// Takes what `other` has as its draft, so that the picture stays while a slider moves.
    pub(super) fn draft_from(&self, other: &Self) {
        let Some(tiling) = &self.tiling else { return };
        // Held until the states are read, so that they are those of this copy.
        let held = other.texture();
        let (theirs, size) = (held.clone(), tiling.encoding.encoder.tile_size());
        let mut texture = self.texture.write();
        if (theirs.format(), theirs.shape()) != (texture.format(), texture.shape()) {
            return;
        }
        let tags = texture.tags;
        *texture = theirs;
        texture.tags = tags;
        let whole = |surface: SurfaceId| Rect::of_size(self.shape.surface_size(surface.level));
        for ((surface, [x, y]), state) in &tiling.states {
            let tile =
                Rect::new(x * size[0], y * size[1], size[0], size[1]).intersection(whole(*surface));
            state.store(other.state(*surface, tile).min(TileState::Draft) as u8, Ordering::Release);
        }
    }

    pub(super) fn of_texture(
        reference: Arc<Original>,
        texture: Texture,
        summary: Summary,
    ) -> Result<Self> {
        let (ours, theirs) = (reference.texture.shape(), texture.shape());
        if ours.size(0) != theirs.size(0) {
            return Err(Error::usage(format!(
                "it is {}x{}, but the texture that it is compared with is {}x{}",
                theirs.width, theirs.height, ours.width, ours.height
            )));
        }
        let run = Self::of_decoding(reference, texture, None);
        run.summary.get_or_init(|| summary);
        Ok(run)
    }

    /// Measures a finished texture of the reference's size. Its summary is that of `base`.
    pub(super) fn of_decoding(
        reference: Arc<Original>,
        texture: Texture,
        base: Option<Arc<Run>>,
    ) -> Self {
        let run = Self { base, ..Self::new(reference, texture) };
        for surface in (0..run.shape.levels).flat_map(|level| run.shape.surfaces(level)) {
            run.schedule_measuring(surface, &mut run.work.lock());
        }
        run
    }

    fn new(reference: Arc<Original>, texture: Texture) -> Self {
        let mut scores = Scores::default();
        for surface in (0..texture.level_count()).flat_map(|level| texture.shape().surfaces(level))
        {
            if reference.texture.shape().contains(surface) {
                scores.expect(surface, measuring_tiles(&texture, surface).count());
            }
        }
        Self {
            reference,
            shape: texture.shape(),
            gpu_bytes: texture.gpu_bytes(),
            texture: RwLock::new(texture),
            tiling: None,
            work: Mutex::default(),
            scores: Mutex::new(scores),
            summary: OnceLock::new(),
            base: None,
            census: OnceLock::new(),
            failure: OnceLock::new(),
            revision: AtomicU64::new(0),
            is_paused: AtomicBool::new(false),
        }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn gpu_bytes(&self) -> u64 {
        let stored = |it: &Summary| {
            it.cost.map(|cost| cost.gpu_bytes).or(it.stored.as_ref().map(Texture::gpu_bytes))
        };
        self.summary().and_then(stored).unwrap_or(self.gpu_bytes)
    }

    /// What goes into a file. For most runs that is the texture on show.
    pub fn exported(&self) -> Texture {
        let stored = self.summary().and_then(|summary| summary.stored.clone());
        stored.unwrap_or_else(|| self.texture().clone())
    }

    /// How the variant that made this did, once its summary is there.
    pub fn trial(&self, variant: Variant) -> Option<Trial> {
        let summary = self.summary()?;
        let (score, seen) = summary.score?;
        Some(Trial {
            variant,
            cost: summary.cost?,
            score,
            notices: summary.notices.clone(),
            seen,
            reference_size: self.shape.surface_size(0),
            download_bytes: summary.download.map(|download| download.bytes),
            is_kept: variant.keeps_source(self.reference.true_reference()),
        })
    }

    /// Hold it briefly: finished tiles wait to be stored meanwhile.
    pub fn texture(&self) -> RwLockReadGuard<'_, Texture> {
        self.texture.read_recursive()
    }

    pub fn status(&self) -> Status<'_> {
        if let Some(error) = self.failure.get() {
            return Status::Failed(error);
        }
        match self
            .tiling
            .as_ref()
            .map(|tiling| (tiling.texels_done.load(Ordering::Acquire), tiling.texels))
        {
            Some((done, total)) if done < total => Status::Encoding(done as f32 / total as f32),
            _ => Status::Encoded,
        }
    }

    /// SSIM and FLIP arrive after the other figures.
    pub fn figures(&self, scope: impl Into<Scope>) -> Option<Arc<Figures>> {
        self.scores.lock().figures(scope.into())
    }

    pub fn summary(&self) -> Option<&Summary> {
        self.root().summary.get()
    }

    pub(super) fn census_cell(&self) -> &OnceLock<Result<Census>> {
        &self.root().census
    }

    /// The run that made the blocks.
    pub(super) fn root(&self) -> &Self {
        self.base.as_deref().unwrap_or(self)
    }

    /// Goes up whenever a tile is stored.
    pub fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }

    pub(super) fn set_paused(&self, is_paused: bool) {
        self.is_paused.store(is_paused, Ordering::Relaxed);
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused.load(Ordering::Relaxed)
    }

    pub(super) fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
    }

    /// The least finished tile that `rect` touches.
    pub(super) fn state(&self, surface: SurfaceId, rect: Rect) -> TileState {
        let Some(tiling) = &self.tiling else { return TileState::Final };
        let surface = tiling.first_slice_of(surface);
        let cells = rect.in_cells(tiling.encoding.encoder.tile_size()).positions();
        let least = cells
            .filter_map(|cell| tiling.states.get(&(surface, cell)))
            .map(|state| state.load(Ordering::Acquire))
            .min();
        [TileState::Missing, TileState::Draft, TileState::Final][usize::from(least.unwrap_or(0))]
    }

    pub(super) fn take_tile(&self, stage: (Pass, Reach), mut focus: Focus) -> Option<Tile> {
        if self.failure.get().is_some() {
            return None;
        }
        if let (Some(tiling), Pass::Draft | Pass::Encode) = (&self.tiling, stage.0) {
            focus.surface = tiling.first_slice_of(focus.surface);
        }
        self.work.lock().schedule.take(stage, focus)
    }

    /// True once, when the summary is due.
    pub(super) fn take_summary(&self) -> bool {
        self.tiling.is_some()
            && matches!(self.status(), Status::Encoded)
            && !std::mem::replace(&mut self.work.lock().is_summary_taken, true)
    }

    /// Returns whether that completed the pass for the tile's surface.
    pub(super) fn work_on(self: &Arc<Self>, pass: Pass, tile: Tile) -> Result<bool> {
        match (&self.tiling, pass) {
            (Some(tiling), Pass::Draft | Pass::Encode) => self.encode_tile(tiling, pass, tile),
            _ => Ok(self.measure_tile(pass, tile)),
        }
    }

    fn encode_tile(&self, tiling: &Tiling, pass: Pass, tile: Tile) -> Result<bool> {
        let (encoder, state) = match (&tiling.drafter, pass) {
            (Some(drafter), Pass::Draft) => (drafter, TileState::Draft),
            _ => (&tiling.encoding.encoder, TileState::Final),
        };
        if self.state(tile.surface, tile.rect) >= state {
            return Ok(false);
        }
        let start = Instant::now();
        let blocks = encoder.encode_tile(tile)?;
        let elapsed = start.elapsed();

        let cell = tile.rect.in_cells(encoder.tile_size());
        let stored = &tiling.states[&(tile.surface, [cell.x, cell.y])];
        let mut texture = self.texture.write();
        // Checked again under the lock: a slow draft must not replace the final blocks.
        if stored.load(Ordering::Acquire) < state as u8 {
            tile.store(&blocks, &mut texture);
            stored.store(state as u8, Ordering::Release);
        }
        drop(texture);
        self.revision.fetch_add(1, Ordering::Release);
        if state == TileState::Draft {
            return Ok(false);
        }

        tiling.nanoseconds.fetch_add(elapsed.as_nanos() as u64, Ordering::Relaxed);
        tiling.texels_done.fetch_add(tile.rect.area() as u64, Ordering::Release);
        let mut work = self.work.lock();
        let left = work.unfinished.entry(tile.surface).or_default();
        *left = left.saturating_sub(1);
        let is_surface_done = *left == 0;
        if is_surface_done {
            for offset in 0..tiling.encoding.variant.settings.format.block_size()[2] {
                self.schedule_measuring(
                    SurfaceId { slice: tile.surface.slice + offset, ..tile.surface },
                    &mut work,
                );
            }
        }
        Ok(is_surface_done)
    }

    fn schedule_measuring(&self, surface: SurfaceId, work: &mut Work) {
        if self.reference.texture.shape().contains(surface) && self.shape.contains(surface) {
            for pass in [Pass::Errors, Pass::Perception] {
                work.schedule.add(pass, measuring_tiles(&self.texture(), surface));
            }
        }
    }

    fn measure_tile(self: &Arc<Self>, pass: Pass, Tile { surface, rect }: Tile) -> bool {
        let is_thorough = pass == Pass::Perception;
        let metrics = if is_thorough { Metrics::ALL } else { Metrics::default() };
        let subject = Subject {
            reference: Arc::clone(&self.reference),
            run: Some(Arc::clone(self)),
            surface,
        };
        subject.with_scene(|scene| {
            let share =
                Tally::of(scene.reference, scene.decoded, rect, &scene.scale, metrics, scene.block);
            self.scores.lock().add(surface, is_thorough, &share, &scene.scale)
        })
    }

    pub(super) fn summarize(&self) -> Result<()> {
        let Some(tiling) = &self.tiling else { return Ok(()) };
        let texture = self.texture().clone();
        let time = Duration::from_nanos(tiling.nanoseconds.load(Ordering::Relaxed));
        let summary = Summary::of_encode(time, &tiling.encoding.finish(texture), &self.reference)?;
        self.summary.get_or_init(|| summary);
        Ok(())
    }
}

impl Tiling {
    /// Slices that share 3D blocks are encoded together, under the first one's name.
    fn first_slice_of(&self, surface: SurfaceId) -> SurfaceId {
        let depth = self.encoding.variant.settings.format.block_size()[2];
        SurfaceId { slice: surface.slice / depth * depth, ..surface }
    }
}

fn measuring_tiles(texture: &Texture, surface: SurfaceId) -> impl Iterator<Item = Tile> + use<> {
    let [width, height, _] = texture.format().block_size();
    let whole = Rect::of_size(texture.shape().surface_size(surface.level));
    measure::tiles(whole, [width, height]).map(move |rect| Tile { surface, rect })
}
