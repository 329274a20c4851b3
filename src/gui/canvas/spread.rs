//! Which surfaces a pane shows together, and where each lies.

use crate::texture::{Shape, SurfaceId};

/// The column and row of each face in the usual horizontal cross.
const CROSS: [[u32; 2]; 6] = [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spread {
    #[default]
    Single,
    /// A cube's six faces, unfolded.
    Cross,
    /// Every level at one scale: the top one, and the rest in a column beside it.
    Mips,
}

/// Surfaces laid out in one plane of texels.
#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    pub size: [u32; 2],
    /// The level whose texels the plane is measured in.
    pub level: u32,
    /// What `size` would be at the top level. Fitting follows it, so a change of mip moves nothing.
    pub top_size: [u32; 2],
    /// Each surface with its corner. The current one is last.
    pub parts: Vec<(SurfaceId, [u32; 2])>,
}

impl Spread {
    /// A spread that the shape has no use for gives the current surface alone.
    pub fn sheet(self, shape: Shape, current: SurfaceId) -> Sheet {
        let ([width, height], top) = (shape.surface_size(current.level), shape.surface_size(0));
        let level = current.level;
        let mut sheet = match self {
            Self::Cross if shape.faces == 6 => {
                let parts = (0..).zip(CROSS).map(|(face, [column, row])| {
                    (SurfaceId { face, ..current }, [column * width, row * height])
                });
                let [size, top_size] = [[width, height], top].map(|[x, y]| [4 * x, 3 * y]);
                Sheet { size, level, top_size, parts: parts.collect() }
            }
            Self::Mips if shape.levels > 1 => mips(shape, current),
            _ => Sheet {
                size: [width, height],
                level,
                top_size: top,
                parts: vec![(current, [0, 0])],
            },
        };
        sheet.parts.sort_by_key(|(surface, _)| *surface == current);
        sheet
    }
}

fn mips(shape: Shape, current: SurfaceId) -> Sheet {
    let at = |level: u32| {
        let slice = ((u64::from(current.slice) << current.level) >> level) as u32;
        SurfaceId { level, slice: slice.min(shape.size(level)[2] - 1), ..current }
    };
    let gap = shape.width.max(shape.height).div_ceil(128);
    let (mut parts, mut y) = (vec![(at(0), [0, 0])], 0);
    for level in 1..shape.levels {
        parts.push((at(level), [shape.width + gap, y]));
        y += shape.size(level)[1] + gap;
    }
    let size = [shape.width + gap + shape.size(1)[0], shape.height.max(y - gap)];
    Sheet { size, level: 0, top_size: size, parts }
}

impl Sheet {
    pub fn current_corner(&self) -> [u32; 2] {
        self.parts.last().map_or([0, 0], |(_, corner)| *corner)
    }
}
