//! The parts of an image that triangles can reach, and their outlines.

use glam::Vec2;

use super::geometry::Primitive;
use super::json::{number, uses_extension};
use super::material::Binding;
use super::uses::MTOON;
use super::{Model, vrm};

/// Finer cells would free few more texels.
const MOST_CELLS: u32 = 1024;

pub(crate) struct Coverage {
    size: [u32; 2],
    /// The covered cells above and left of each corner.
    sums: Vec<u32>,
}

/// The edges of the triangles in an image.
pub(crate) struct Wires {
    /// Those of one triangle alone, which outline the islands.
    pub outlines: Vec<[Vec2; 2]>,
    pub inner: Vec<[Vec2; 2]>,
}

impl Model {
    /// By an animation, an expression, MToon's scrolling, or as another material's level of detail.
    fn may_move_uvs_of(&self, material: usize) -> bool {
        let root = &self.file.json;
        let toon = root["materials"][material]["extensions"][MTOON].as_object();
        let is_speed =
            |key: &String| key.starts_with("uvAnimation") && key.ends_with("SpeedFactor");
        toon.into_iter().flatten().any(|(key, speed)| is_speed(key) && number(speed, 0.0) != 0.0)
            || uses_extension(root, "KHR_animation_pointer")
            || uses_extension(root, "MSFT_lod")
            || vrm::moves_uvs_of(root, material)
    }

    /// Every triangle that can take the map, in any scene or variant. `None` if the UVs are not all known.
    fn triangles_in(&self, map: usize) -> Option<impl Iterator<Item = (&Binding, [Vec2; 3])>> {
        let mut users: Vec<_> = Vec::new();
        let uses = &self.maps[map].uses;
        for primitive in self.meshes.primitives() {
            for material in primitive.materials() {
                // They are in the order of their materials.
                let own = uses[uses.partition_point(|it| it.material < material)..].iter();
                users
                    .extend(own.take_while(|it| it.material == material).map(|it| (primitive, it)));
            }
        }
        users.dedup_by(|a, b| std::ptr::eq(a.0, b.0) && a.1.binding == b.1.binding);
        let stays =
            |primitive: &Primitive| !primitive.triangles.is_empty() && !primitive.has_moving_uvs;
        let is_known = !users.is_empty()
            && users.iter().all(|(primitive, _)| stays(primitive))
            && uses.iter().all(|one| one.goes_by_uvs() && !self.may_move_uvs_of(one.material))
            && self.maps[map].unknown_extension.is_none();
        is_known.then(|| {
            users.into_iter().flat_map(|(primitive, it)| {
                let corners = |triangle: &[u32; 3]| primitive.corners_in(&it.binding, *triangle);
                primitive.triangles.iter().map(move |triangle| (&it.binding, corners(triangle)))
            })
        })
    }

    pub fn coverage(&self, map: usize) -> Coverage {
        let size =
            self.maps[map].stored.map_or([1; 2], |it| it.size).map(|it| it.clamp(4, MOST_CELLS));
        let cells = self.triangles_in(map).and_then(|triangles| covered_cells(triangles, size));
        let [width, height] = size.map(|side| side as usize);
        let mut sums = vec![0; (width + 1) * (height + 1)];
        for y in 0..height {
            let mut in_row = 0;
            for x in 0..width {
                in_row += u32::from(cells.as_ref().is_none_or(|cells| cells[y * width + x]));
                sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + in_row;
            }
        }
        Coverage { size, sums }
    }

    /// Each triangle is moved by whole repeats, so that its middle lies in the image.
    pub fn wires(&self, map: usize) -> Wires {
        let edges_of = |(_, corners): (_, [Vec2; 3])| {
            let shift = (corners.iter().sum::<Vec2>() / 3.0).floor();
            let [a, b, c] = corners.map(|corner| (corner - shift).to_array().map(f32::to_bits));
            [[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)])
        };
        let mut edges: Vec<_> =
            self.triangles_in(map).into_iter().flatten().flat_map(edges_of).collect();
        edges.sort_unstable();
        let mut wires = Wires { outlines: Vec::new(), inner: Vec::new() };
        for same in edges.chunk_by(PartialEq::eq) {
            let list = if same.len() == 1 { &mut wires.outlines } else { &mut wires.inner };
            list.push(same[0].map(|end| end.map(f32::from_bits).into()));
        }
        wires
    }
}

/// Each cell that a triangle touches at all. `None` where the image repeats so often that all is used.
fn covered_cells<'a>(
    triangles: impl Iterator<Item = (&'a Binding, [Vec2; 3])>,
    size: [u32; 2],
) -> Option<Vec<bool>> {
    let [width, height] = size.map(|side| side as i32);
    let (mut cells, scale) =
        (vec![false; (width * height) as usize], Vec2::new(width as f32, height as f32));
    let mut effort_left = 200.0 * scale.element_product();
    for (binding, corners) in triangles {
        let [a, b, c] = corners.map(|corner| corner * scale);
        let (least, most) = (a.min(b).min(c).floor(), a.max(b).max(c).floor());
        effort_left -= (most - least).element_sum();
        if !(effort_left > 0.0 && least.min_element() > -1e7 && most.max_element() < 1e7) {
            return None;
        }
        for y in least.y as i32..=most.y as i32 {
            let [left, right] = span_between([a, b, c], [y as f32, y as f32 + 1.0]);
            let row = binding.sampler.wraps[1].inside(y, height) * width as usize;
            effort_left -= (right - left).max(0.0) / 4.0;
            if effort_left < 0.0 {
                return None;
            }
            for x in left.floor() as i32..=right.floor() as i32 {
                cells[row + binding.sampler.wraps[0].inside(x, width)] = true;
            }
        }
    }
    Some(cells)
}

/// The least and the greatest X that a triangle has between two values of Y.
fn span_between([a, b, c]: [Vec2; 3], [top, bottom]: [f32; 2]) -> [f32; 2] {
    let mut span = [f32::MAX, f32::MIN];
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if from.y.max(to.y) >= top && from.y.min(to.y) <= bottom {
            let ends = match to.y - from.y {
                0.0 => [from.x, to.x],
                rise => [top, bottom]
                    .map(|y| from.x + (to.x - from.x) * ((y - from.y) / rise).clamp(0.0, 1.0)),
            };
            span = [span[0].min(ends[0]).min(ends[1]), span[1].max(ends[0]).max(ends[1])];
        }
    }
    span
}

impl Coverage {
    /// For each part of a grid of this size, row by row, the share that triangles cover of it and
    /// of a `margin`, in parts, around it. The margin reaches across the edges.
    pub fn shares(&self, grid: [u32; 2], margin: Vec2) -> impl Iterator<Item = f32> {
        let [columns, rows] = [0, 1].map(|axis| {
            let (side, scale) =
                (self.size[axis] as i32, self.size[axis] as f32 / grid[axis] as f32);
            let cells_of = |part: u32| {
                let start = ((part as f32 - margin[axis]) * scale).floor() as i32;
                let length = (((part as f32 + 1.0 + margin[axis]) * scale).ceil() as i32 - start)
                    .clamp(1, side);
                let start = start.rem_euclid(side);
                [start, (start + length).min(side), (start + length - side).max(0)]
                    .map(|it| it as usize)
            };
            (0..grid[axis]).map(cells_of).collect::<Vec<_>>()
        });
        let stride = self.size[0] as usize + 1;
        (0..rows.len()).flat_map(move |row| {
            let [top, bottom, wrapped_rows] = rows[row];
            let left_of = |x: usize| {
                self.sums[bottom * stride + x] - self.sums[top * stride + x]
                    + self.sums[wrapped_rows * stride + x]
            };
            let share = |&[left, right, wrapped]: &[usize; 3]| {
                let area = (right - left + wrapped) * (bottom - top + wrapped_rows);
                (left_of(right) - left_of(left) + left_of(wrapped)) as f32 / area as f32
            };
            columns.iter().map(share).collect::<Vec<_>>()
        })
    }

    /// For each texel of a level of this size, whether bilinear filtering can read it.
    pub fn used_texels(&self, size: [u32; 2]) -> Vec<bool> {
        self.shares(size, Vec2::splat(0.5)).map(|share| share > 0.0).collect()
    }

    /// Of the whole image.
    pub fn share(&self) -> f32 {
        self.shares([1, 1], Vec2::ZERO).sum()
    }
}
