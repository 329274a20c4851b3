//! The order in which one candidate's tiles are encoded and measured.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::codec::Tile;
use crate::texture::{Rect, SurfaceId};

/// The side of the parts in which a magnified picture is drawn.
pub(crate) const FINE_GRAIN: u32 = 64;

/// A view of fewer texels than this is final so soon that a draft would only flicker.
const DRAFT_WORTHY_AREA: usize = 512 * 512;

/// Where the user is looking.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Focus {
    pub surface: SurfaceId,
    pub visible: Rect,
}

impl Focus {
    pub(super) fn is_large(self) -> bool {
        self.visible.area() > DRAFT_WORTHY_AREA
    }

    /// Grown to the parts in which a picture is drawn, each of which needs all its blocks.
    pub fn in_whole_parts(self) -> Self {
        let parts = self.visible.in_cells([FINE_GRAIN; 2]);
        let [x, y, width, height] =
            [parts.x, parts.y, parts.width, parts.height].map(|count| count * FINE_GRAIN);
        Self { visible: Rect::new(x, y, width, height), ..self }
    }
}

/// What is done to a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    Draft,
    Encode,
    /// PSNR, largest error and histogram, which are quick.
    Errors,
    /// The same again with SSIM and FLIP.
    Perception,
}

/// Which tiles of a pass a stage covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// As `Visible`, for a few texels that are not where the view is.
    Spot,
    Visible,
    Surface,
    Texture,
}

/// Most urgent first. Every candidate finishes a stage before any starts the next.
pub(super) const VISIBLE_STAGES: [(Pass, Reach); 2] =
    [(Pass::Draft, Reach::Visible), (Pass::Encode, Reach::Visible)];
/// These come after whatever an export waits for.
pub(super) const EARLY_STAGES: [(Pass, Reach); 3] = [
    (Pass::Errors, Reach::Surface),
    (Pass::Encode, Reach::Surface),
    (Pass::Encode, Reach::Texture),
];

/// The slow figures, which come after the file sizes and notices.
pub(super) const LATE_STAGES: [(Pass, Reach); 3] = [
    (Pass::Perception, Reach::Surface),
    (Pass::Errors, Reach::Texture),
    (Pass::Perception, Reach::Texture),
];

#[derive(Default)]
struct Waiting {
    /// The next one is last.
    rects: Vec<Rect>,
    sorted_for: Rect,
}

/// The tiles that no worker has taken yet.
#[derive(Default)]
pub(super) struct Schedule {
    passes: [BTreeMap<SurfaceId, Waiting>; 4],
}

impl Schedule {
    pub fn add(&mut self, pass: Pass, tiles: impl IntoIterator<Item = Tile>) {
        for tile in tiles {
            self.passes[pass as usize].entry(tile.surface).or_default().rects.push(tile.rect);
        }
    }

    /// The waiting tile of this stage that is nearest the middle of the view.
    pub fn take(&mut self, (pass, reach): (Pass, Reach), focus: Focus) -> Option<Tile> {
        if pass == Pass::Draft && !focus.is_large() {
            return None;
        }
        let surfaces = &mut self.passes[pass as usize];
        let surface =
            if reach == Reach::Texture { *surfaces.keys().next()? } else { focus.surface };
        let waiting = surfaces.get_mut(&surface)?;
        let is_visible = |rect: &Rect| rect.intersection(focus.visible).area() > 0;
        if matches!(reach, Reach::Visible | Reach::Surface) && waiting.sorted_for != focus.visible {
            waiting.sorted_for = focus.visible;
            waiting.rects.sort_unstable_by_key(|rect| {
                (is_visible(rect), Reverse(distance(*rect, focus.visible)))
            });
        }
        let rect = match reach {
            Reach::Spot => waiting.rects.remove(waiting.rects.iter().position(is_visible)?),
            _ => waiting.rects.pop_if(|rect| reach != Reach::Visible || is_visible(rect))?,
        };
        if waiting.rects.is_empty() {
            surfaces.remove(&surface);
        }
        Some(Tile { surface, rect })
    }
}

/// Grows with the distance between two rectangles' centres.
pub(crate) fn distance(a: Rect, b: Rect) -> u64 {
    let along = |a: u32, b: u32| u64::from(a.abs_diff(b)).pow(2);
    along(a.x + a.right(), b.x + b.right()) + along(a.y + a.bottom(), b.y + b.bottom())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn visible_tiles_come_first_and_follow_the_view() {
        let surface = SurfaceId::default();
        let mut schedule = Schedule::default();
        schedule.add(
            Pass::Encode,
            Rect::of_size([512, 512]).split([128, 128]).map(|rect| Tile { surface, rect }),
        );
        let mut take = |reach, visible| {
            schedule
                .take((Pass::Encode, reach), Focus { surface, visible })
                .map(|tile| [tile.rect.x, tile.rect.y])
        };

        let corner = Rect::new(400, 400, 50, 50);
        assert_eq!(take(Reach::Visible, corner), Some([384, 384]));
        assert_eq!(take(Reach::Visible, corner), None);
        assert_eq!(take(Reach::Visible, Rect::new(130, 0, 10, 10)), Some([128, 0]));
        assert_eq!(take(Reach::Surface, Rect::new(130, 0, 10, 10)), Some([0, 0]));
    }
}
