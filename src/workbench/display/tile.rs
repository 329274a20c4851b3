//! Drawing one tile of screen pixels, on a worker.
//!
//! A surface is cut into cells of [`CELL`] texels a side. Zoomed out, each cell shrinks to a whole
//! number of pixels, so cells can be drawn one by one, and only when their blocks have changed.

use std::sync::{Arc, Weak};

use crate::error::{Result, contained};
use crate::measure::REACH;
use crate::texture::{Rect, SurfaceId};
use crate::view::{self, Display, Look, Picture, Scene};
use crate::workbench::encode::{FINE_GRAIN, Original, Run, Subject, TileState};

/// A cell's side in texels, and the most pixels on a tile's side.
pub(crate) const CELL: u32 = 4 * FINE_GRAIN;

/// Everything that decides the pixels of a pane.
#[derive(Clone)]
pub(crate) struct View {
    pub subject: Subject,
    pub picture: Picture,
    pub look: Look,
    /// The pixels on a cell's side: [`CELL`] at actual size and above, fewer when zoomed out.
    pub cell_pixels: u32,
}

/// A [`View`] that does not keep its textures in memory.
#[derive(Clone)]
pub(super) struct ViewKey {
    reference: Weak<Original>,
    run: Option<Weak<Run>>,
    blocks: usize,
    surface: SurfaceId,
    picture: Picture,
    look: Look,
    pub cell_pixels: u32,
}

impl ViewKey {
    pub fn of(view: &View) -> Self {
        Self {
            reference: Arc::downgrade(&view.subject.reference),
            run: view.subject.run.as_ref().map(Arc::downgrade),
            blocks: view.subject.blocks_id(),
            surface: view.subject.surface,
            picture: view.picture,
            look: view.look,
            cell_pixels: view.cell_pixels,
        }
    }

    pub fn is_alive(&self) -> bool {
        self.reference.strong_count() > 0
            && self.run.as_ref().is_none_or(|run| run.strong_count() > 0)
    }

    /// Whether `other` shows the same thing, though perhaps at another scale, exposure or decoder.
    pub fn resembles(&self, other: &Self) -> bool {
        self.blocks == other.blocks
            && self.surface == other.surface
            && std::mem::discriminant(&self.picture) == std::mem::discriminant(&other.picture)
    }

    /// The side of the parts that are drawn as their blocks arrive. Zoomed in they are smaller than a
    /// cell, so that the picture waits for little that is out of sight.
    pub fn grain(&self) -> [u32; 2] {
        [if self.cell_pixels == CELL { FINE_GRAIN } else { CELL }; 2]
    }

    /// A tile's side in texels.
    pub fn tile_span(&self) -> u32 {
        CELL / self.cell_pixels * CELL
    }
}

impl PartialEq for ViewKey {
    fn eq(&self, other: &Self) -> bool {
        self.resembles(other)
            && self.reference.ptr_eq(&other.reference)
            && self.run.as_ref().map(Weak::as_ptr) == other.run.as_ref().map(Weak::as_ptr)
            && (self.picture, self.look, self.cell_pixels)
                == (other.picture, other.look, other.cell_pixels)
    }
}

/// A tile's pixels, and what each of its cells was drawn from.
#[derive(Clone)]
pub(super) struct TileImage {
    pub display: Arc<Display>,
    pub cells: Vec<TileState>,
    /// The run's revision when drawing began.
    pub revision: u64,
}

pub(super) struct TileJob {
    pub view: View,
    /// The texels that the tile covers.
    pub rect: Rect,
    pub previous: Option<TileImage>,
}

pub(super) struct DrawnTile {
    pub key: ViewKey,
    pub rect: Rect,
    pub image: TileImage,
}

impl TileJob {
    /// Also returns whether the window has anything new to show or to ask for.
    pub fn draw(self) -> (DrawnTile, Result<bool>) {
        let revision = || self.view.subject.run.as_ref().map_or(0, |run| run.revision());
        let mut image = self.previous.clone().unwrap_or_else(|| TileImage {
            display: Arc::new(Display::new(
                self.pixels(self.rect.width),
                self.pixels(self.rect.height),
            )),
            cells: vec![
                TileState::Missing;
                self.rect.in_cells(ViewKey::of(&self.view).grain()).area()
            ],
            revision: 0,
        });
        image.revision = revision();
        let outcome = contained(|| Ok(self.draw_changed_cells(&mut image)));
        if outcome.is_err() {
            // Asking again would only fail again.
            image.cells.fill(TileState::Final);
        }
        let is_behind = revision() != image.revision;
        (
            DrawnTile { key: ViewKey::of(&self.view), rect: self.rect, image },
            outcome.map(|changed| changed || is_behind),
        )
    }

    fn pixels(&self, texels: u32) -> u32 {
        (texels * self.view.cell_pixels).div_ceil(CELL)
    }

    fn draw_changed_cells(&self, image: &mut TileImage) -> bool {
        let View { subject, picture, look, .. } = &self.view;
        let mut changed = false;
        for (cell, drawn) in self.rect.split(ViewKey::of(&self.view).grain()).zip(&mut image.cells)
        {
            let available = match picture {
                Picture::Reference | Picture::Decoded => subject.state(cell),
                // It is asked for only once the census is in, which waits for every block.
                Picture::Blocks(_) => TileState::Final,
                // A draft's error is not the candidate's, so these wait for the final blocks.
                _ if subject
                    .is_final(cell.grown(REACH + subject.block_size()[0], subject.size())) =>
                {
                    TileState::Final
                }
                _ => TileState::Missing,
            };
            if available > *drawn {
                let size = [self.pixels(cell.width), self.pixels(cell.height)];
                let mut pixels = subject.with_scene(|scene| {
                    let scale = if *picture == Picture::Decoded {
                        scene.scale.with_channels(subject.shown_channels())
                    } else {
                        scene.scale
                    };
                    view::render(&Scene { scale, ..*scene }, *picture, look, cell, size)
                });
                if let (Picture::Blocks(style), Some(Ok(census))) = (picture, subject.census()) {
                    subject.with_inspected(|texture| {
                        census.paint(texture, subject.surface, *style, cell, &mut pixels)
                    });
                }
                let place = cell.relative_to(self.rect);
                Arc::make_mut(&mut image.display).blit(
                    &pixels,
                    self.pixels(place.x),
                    self.pixels(place.y),
                );
                (*drawn, changed) = (available, true);
            }
        }
        changed
    }
}
