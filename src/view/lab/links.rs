//! What belongs with what in an explanation, so that pointing at one part lights the others.

use std::collections::HashSet;

use crate::codec::explain::Explanation;
use crate::codec::search::{Attempt, Modes};

/// A ramp, by its plane and its place there.
pub(crate) type RampId = (usize, usize);

/// Something that can be pointed at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Bit(u32),
    Field(usize),
    Endpoint(RampId, usize),
    /// The same endpoint as a point in the plot.
    Handle(RampId, usize),
    Entry(RampId, usize),
    /// A texel's index in a plane.
    Pick {
        plane: usize,
        texel: usize,
    },
    Texel(usize),
    SourceTexel(usize),
    Cell {
        grid: usize,
        cell: usize,
    },
    Plot,
    /// Of the search.
    Step(usize),
    Attempt(Listed, usize),
}

/// The lists of the slide of modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Listed {
    Forced,
    Tried,
    Shapes,
}

impl Listed {
    pub fn of(self, modes: &Modes) -> &[Attempt] {
        match self {
            Self::Forced => &modes.forced,
            Self::Tried => &modes.tried,
            Self::Shapes => &modes.shapes,
        }
    }
}

/// Everything that belongs with one item.
#[derive(Default)]
pub(super) struct Lit {
    pub fields: HashSet<usize>,
    pub texels: HashSet<usize>,
    pub entries: HashSet<(RampId, usize)>,
}

impl Lit {
    pub fn of(item: Item, block: &Explanation) -> Self {
        let mut lit = Self::default();
        match item {
            Item::Bit(bit) => {
                let field = block.fields.iter().position(|field| field.bits.contains(&bit));
                lit.add_fields(field.as_slice(), block);
            }
            Item::Field(field) => lit.add_fields(&[field], block),
            Item::Endpoint((plane, ramp), index) | Item::Handle((plane, ramp), index) => {
                let ramp = block.planes.get(plane).and_then(|plane| plane.ramps.get(ramp));
                let endpoint = ramp.and_then(|ramp| ramp.endpoints.get(index));
                lit.add_fields(endpoint.map_or(&[], |endpoint| &endpoint.fields), block);
            }
            Item::Entry(id @ (plane, ramp), entry) => {
                lit.entries.insert((id, entry));
                let picks = block.planes.get(plane).into_iter().flat_map(|plane| &plane.picks);
                for (texel, pick) in picks.enumerate() {
                    if pick.ramp == ramp && pick.entry == Some(entry) {
                        lit.add_pick(plane, texel, block);
                    }
                }
            }
            Item::Pick { plane, texel } => lit.add_pick(plane, texel, block),
            Item::Texel(texel) | Item::SourceTexel(texel) => {
                lit.texels.insert(texel);
                (0..block.planes.len()).for_each(|plane| lit.add_pick(plane, texel, block));
            }
            Item::Cell { grid, cell } => {
                if let Some(cell) = block.grids.get(grid).and_then(|grid| grid.cells.get(cell)) {
                    lit.fields.extend(&cell.fields);
                    lit.texels.extend(&cell.texels);
                }
            }
            Item::Plot | Item::Step(_) | Item::Attempt(..) => {}
        }
        lit
    }

    fn add_pick(&mut self, plane: usize, texel: usize, block: &Explanation) {
        let Some(pick) = block.planes.get(plane).and_then(|plane| plane.picks.get(texel)) else {
            return;
        };
        self.texels.insert(texel);
        self.fields.extend(&pick.fields);
        self.entries.extend(pick.entry.map(|entry| ((plane, pick.ramp), entry)));
    }

    fn add_fields(&mut self, fields: &[usize], block: &Explanation) {
        self.fields.extend(fields);
        let has_any = |fields: &[usize]| fields.iter().any(|field| self.fields.contains(field));
        for (number, plane) in block.planes.iter().enumerate() {
            let is_fed = |ramp: usize| {
                plane.ramps[ramp].endpoints.iter().any(|endpoint| has_any(&endpoint.fields))
            };
            for (texel, pick) in plane.picks.iter().enumerate() {
                if has_any(&pick.fields) || is_fed(pick.ramp) {
                    self.texels.insert(texel);
                    self.entries.extend(pick.entry.map(|entry| ((number, pick.ramp), entry)));
                }
            }
        }
    }
}
