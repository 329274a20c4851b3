//! Drawn tiles, kept under a memory budget, and the list of those still to draw.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use parking_lot::Mutex;

use super::tile::{CELL, DrawnTile, TileImage, TileJob, View, ViewKey};
use crate::error::Error;
use crate::texture::Rect;
use crate::view::Display;
use crate::workbench::encode::{TileState, distance};
use crate::workbench::jobs::{Job, JobSource};

const BUDGET_BYTES: usize = 256 << 20;
/// Dragging a slider makes a view a frame; this bounds the search through them.
const MAX_VIEWS: usize = 128;

/// A picture to draw.
#[derive(Clone)]
pub(crate) struct Patch {
    pub display: Arc<Display>,
    /// The texel at the picture's top left.
    pub origin: [u32; 2],
    pub texels_per_pixel: f32,
    /// The texels to draw it within.
    pub clip: Rect,
}

#[derive(Default)]
pub(crate) struct Patches {
    pub patches: Vec<Patch>,
    /// Some of it comes from a faster encoder.
    pub has_draft: bool,
    /// Some of it is missing, or stands in from another zoom or setting.
    pub has_gaps: bool,
    /// Some of it has nothing at all to show.
    pub has_holes: bool,
}

struct CachedTile {
    image: TileImage,
    last_used: u64,
}

struct CachedView {
    key: ViewKey,
    tiles: HashMap<Rect, CachedTile>,
    /// Waiting in the queue or with a worker.
    requested: HashSet<Rect>,
    last_used: u64,
}

type Drawn = (DrawnTile, Option<Error>);

/// What the cache and the workers share.
#[derive(Default)]
struct Exchange {
    /// The next one is last.
    waiting: Mutex<Vec<TileJob>>,
    drawn: Arc<Mutex<Vec<Drawn>>>,
}

impl JobSource for Exchange {
    fn next_job(&self) -> Option<Job> {
        let (job, drawn) = (self.waiting.lock().pop()?, Arc::clone(&self.drawn));
        Some(Box::new(move |jobs| {
            let (tile, outcome) = job.draw();
            let is_news = !matches!(outcome, Ok(false));
            drawn.lock().push((tile, outcome.err()));
            if is_news {
                jobs.wake();
            }
        }))
    }
}

#[derive(Default)]
pub(crate) struct TileCache {
    exchange: Arc<Exchange>,
    views: Vec<CachedView>,
    /// This frame's missing tiles, each with its distance from the middle of its pane.
    wanted: Vec<(u64, TileJob)>,
    frame: u64,
    has_grown: bool,
}

impl TileCache {
    pub fn patches(&mut self, view: &View, visible: Rect) -> Patches {
        let key = ViewKey::of(view);
        let index = self.view_index(&key);
        self.views[index].last_used = self.frame;
        let revision = view.subject.run.as_ref().map_or(0, |run| run.revision());
        let mut result = Patches::default();
        for rect in tiles_touching(&key, view, visible) {
            let cached = self.views[index].tiles.get_mut(&rect).map(|tile| {
                tile.last_used = self.frame;
                tile.image.clone()
            });
            let cells = cached.as_ref().map_or(&[][..], |image| &image.cells);
            let is_final =
                !cells.is_empty() && cells.iter().all(|state| *state == TileState::Final);
            result.has_gaps |= cells.is_empty();
            for (_, state) in rect
                .split(key.grain())
                .zip(cells)
                .filter(|(cell, _)| !is_final && cell.intersection(visible).area() > 0)
            {
                result.has_draft |= *state == TileState::Draft;
                result.has_gaps |= *state == TileState::Missing;
            }
            let wanted = rect.intersection(visible);
            let patches = match &cached {
                Some(image) => drawn_parts(&key, rect, image, rect),
                None => self.stand_ins(&key, wanted),
            };
            let covered = patches.iter().map(|patch| patch.clip.intersection(wanted).area());
            result.has_holes |= covered.sum::<usize>() < wanted.area();
            result.patches.extend(patches);
            if !is_final && cached.as_ref().is_none_or(|image| image.revision != revision) {
                self.wanted.push((
                    distance(rect, visible).saturating_add(1),
                    TileJob { view: view.clone(), rect, previous: cached },
                ));
            }
        }
        result
    }

    pub fn underlay(&mut self, view: &View, visible: Rect) -> Patches {
        let earlier = self.wanted.len();
        let patches = self.patches(view, visible);
        self.wanted[earlier..].iter_mut().for_each(|(distance, _)| *distance = 0);
        patches
    }

    /// The same subject as it was last drawn, so that zooming or dragging a slider never blanks it.
    fn stand_ins(&self, key: &ViewKey, clip: Rect) -> Vec<Patch> {
        let similar =
            self.views.iter().filter(|cached| cached.key.resembles(key) && cached.key != *key);
        let choices = similar.map(|cached| {
            let tiles = cached.tiles.iter().filter(|(rect, _)| rect.intersection(clip).area() > 0);
            let patches: Vec<Patch> = tiles
                .flat_map(|(rect, tile)| drawn_parts(&cached.key, *rect, &tile.image, clip))
                .collect();
            let covered: usize = patches.iter().map(|patch| patch.clip.area()).sum();
            ((covered, cached.last_used), patches)
        });
        choices.max_by_key(|(merit, _)| *merit).map(|(_, patches)| patches).unwrap_or_default()
    }

    fn view_index(&mut self, key: &ViewKey) -> usize {
        self.views.iter().position(|cached| cached.key == *key).unwrap_or_else(|| {
            self.views.push(CachedView {
                key: key.clone(),
                tiles: HashMap::new(),
                requested: HashSet::new(),
                last_used: self.frame,
            });
            self.views.len() - 1
        })
    }

    /// Takes in the tiles that have been drawn, and gives their failures.
    pub fn start_frame(&mut self) -> Vec<Error> {
        let drawn = std::mem::take(&mut *self.exchange.drawn.lock());
        let insert = |(DrawnTile { key, rect, image }, failure)| {
            let index = self.view_index(&key);
            self.views[index].requested.remove(&rect);
            self.views[index].tiles.insert(rect, CachedTile { image, last_used: self.frame });
            self.has_grown = true;
            failure
        };
        drawn.into_iter().filter_map(insert).collect()
    }

    /// Replaces the waiting jobs with this frame's, less those that a worker already has.
    pub fn finish_frame(&mut self) -> Arc<dyn JobSource> {
        let exchange = Arc::clone(&self.exchange);
        let mut waiting = exchange.waiting.lock();
        for job in waiting.drain(..) {
            let index = self.view_index(&ViewKey::of(&job.view));
            self.views[index].requested.remove(&job.rect);
        }
        let mut wanted = std::mem::take(&mut self.wanted);
        wanted.sort_by_key(|(distance, _)| std::cmp::Reverse(*distance));
        for (_, job) in wanted {
            let index = self.view_index(&ViewKey::of(&job.view));
            if self.views[index].requested.insert(job.rect) {
                waiting.push(job);
            }
        }
        drop(waiting);
        self.views.retain(|cached| {
            cached.key.is_alive() && !(cached.tiles.is_empty() && cached.requested.is_empty())
        });
        if std::mem::take(&mut self.has_grown) {
            self.evict();
        }
        self.frame += 1;
        exchange
    }

    fn evict(&mut self) {
        self.views.sort_by_key(|cached| std::cmp::Reverse(cached.last_used));
        let on_screen = self.views.partition_point(|cached| cached.last_used == self.frame);
        self.views.truncate(MAX_VIEWS + on_screen);
        let tiles = self.views.iter().flat_map(|cached| cached.tiles.values());
        let mut ages: Vec<(u64, usize)> =
            tiles.map(|tile| (tile.last_used, tile.image.display.rgba.len() * 4)).collect();
        ages.sort_unstable_by(|a, b| b.cmp(a));
        let mut kept = 0;
        let first_over = ages.iter().find(|(_, bytes)| {
            kept += bytes;
            kept > BUDGET_BYTES
        });
        if let Some((cutoff, _)) = first_over {
            for cached in &mut self.views {
                cached
                    .tiles
                    .retain(|_, tile| tile.last_used > *cutoff || tile.last_used == self.frame);
            }
        }
    }
}

fn tiles_touching(key: &ViewKey, view: &View, visible: Rect) -> impl Iterator<Item = Rect> + use<> {
    let (span, surface) = (key.tile_span(), Rect::of_size(view.subject.size()));
    visible
        .in_cells([span; 2])
        .positions()
        .map(move |[x, y]| Rect::new(x * span, y * span, span, span).intersection(surface))
}

/// The tile within `clip`, less the cells whose blocks have yet to come.
fn drawn_parts(key: &ViewKey, rect: Rect, image: &TileImage, clip: Rect) -> Vec<Patch> {
    let mut parts = Vec::<Rect>::new();
    if image.cells.contains(&TileState::Missing) {
        let cells = rect.split(key.grain()).zip(&image.cells);
        for (cell, _) in cells.filter(|(_, state)| **state != TileState::Missing) {
            match parts.last_mut().filter(|last| [last.right(), last.y] == [cell.x, cell.y]) {
                Some(last) => last.width += cell.width,
                None => parts.push(cell),
            }
        }
    } else {
        parts.push(rect);
    }
    let patch = |clip| Patch {
        display: Arc::clone(&image.display),
        origin: [rect.x, rect.y],
        texels_per_pixel: CELL as f32 / key.cell_pixels as f32,
        clip,
    };
    let parts = parts.into_iter().map(|part| part.intersection(clip));
    parts.filter(|part| part.area() > 0).map(patch).collect()
}
