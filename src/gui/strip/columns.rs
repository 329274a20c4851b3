//! The strip's columns, and how they share out the room that there is.

use eframe::egui::{Rangef, Vec2};

use crate::gui::theme;
use crate::view::{Closeup, ZOOMS};

/// With less than these, in points, the strip scrolls.
const LEAST_ROW: f32 = 26.0;
const LEAST_PICTURE: f32 = 36.0;
/// Room for the titles of columns whose pictures are narrower.
const LEAST_SINGLE: f32 = 18.0;
const LEAST_TILED: f32 = 46.0;

pub const GAP: f32 = theme::GAP_SMALL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// An index into [`ZOOMS`].
    Fixed(usize),
    Neighbors,
    Values,
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// 0 for the pick, and then the pins.
    pub spot: usize,
    pub kind: Kind,
    /// From the left of the first.
    pub span: Rangef,
    /// Pixels a texel.
    pub zoom: u32,
}

pub struct Grid {
    pub columns: Vec<Column>,
    pub row_height: f32,
}

impl Grid {
    /// How many rows fit in `height`.
    pub fn most_rows(height: f32) -> usize {
        ((height + GAP) / (LEAST_ROW + GAP)) as usize
    }

    /// `blocks` has each spot's size in texels. `scale` is in pixels a point.
    pub fn new(room: Vec2, rows: usize, blocks: &[[u32; 2]], has_errors: bool, scale: f32) -> Self {
        let row_height = ((room.y + GAP) / rows as f32 - GAP).floor().max(LEAST_ROW);
        let kinds = |spot: usize| {
            let small = (0..ZOOMS.len()).map(Kind::Fixed).chain([Kind::Neighbors]);
            let small = small.filter(move |_| spot == 0);
            small.chain([Kind::Values]).chain(has_errors.then_some(Kind::Error))
        };
        let listed: Vec<_> =
            (0..blocks.len()).flat_map(|spot| kinds(spot).map(move |kind| (spot, kind))).collect();
        let gap_before = |kind: Kind, spot: usize| match (kind, spot) {
            (Kind::Values, 1..) => 3.0 * GAP,
            _ => GAP,
        };
        let is_magnified = |kind: Kind| matches!(kind, Kind::Values | Kind::Error);
        let least = |(spot, kind): (usize, Kind)| match kind {
            Kind::Fixed(index) if !ZOOMS[index].2 => {
                ((blocks[spot][0] * ZOOMS[index].1) as f32 / scale).max(LEAST_SINGLE)
            }
            Kind::Fixed(_) => LEAST_TILED,
            Kind::Neighbors => 1.5 * LEAST_TILED,
            Kind::Values | Kind::Error => LEAST_PICTURE,
        };
        // The magnified block comes first, since its numbers need the room.
        let needed: f32 = listed.iter().map(|it| least(*it) + gap_before(it.1, it.0)).sum();
        let magnified = listed.iter().filter(|it| is_magnified(it.1)).count() as f32;
        let widest = LEAST_PICTURE + (0.8 * (room.x - needed) / magnified).max(0.0);
        let zoom = |spot: usize| {
            let [width, height] = blocks[spot].map(|side| side as f32);
            ((widest / width).min(row_height / height) * scale).max(1.0) as u32
        };
        let own_width = |(spot, kind): (usize, Kind)| match is_magnified(kind) {
            true => ((blocks[spot][0] * zoom(spot)) as f32 / scale).max(LEAST_PICTURE),
            false => least((spot, kind)),
        };
        let stretch = |kind: Kind| match kind {
            Kind::Fixed(index) if ZOOMS[index].2 => 0.25,
            Kind::Neighbors => 0.5,
            _ => 0.0,
        };
        let used: f32 = listed.iter().map(|it| own_width(*it) + gap_before(it.1, it.0)).sum();
        let (spare, mut right) = ((room.x - used).max(0.0), 0.0);
        let column = |&(spot, kind): &(usize, Kind)| {
            let width = (own_width((spot, kind)) + spare * stretch(kind)).floor();
            right += gap_before(kind, spot) + width;
            let zoom = match kind {
                Kind::Fixed(index) => ZOOMS[index].1,
                Kind::Neighbors => {
                    let [across, down] = blocks[spot].map(|side| 3.0 * side as f32);
                    let drawn = (blocks[spot][0] * (2 * Closeup::NEIGHBORS + 1)) as f32;
                    let filling = (width * scale / drawn).ceil().max(2.0);
                    ((width / across).min(row_height / down) * scale).max(filling) as u32
                }
                Kind::Values | Kind::Error => zoom(spot),
            };
            Column { spot, kind, span: Rangef::new(right - width, right), zoom }
        };
        Self { columns: listed.iter().map(column).collect(), row_height }
    }

    pub fn width(&self) -> f32 {
        self.columns.last().map_or(0.0, |column| column.span.max)
    }
}
