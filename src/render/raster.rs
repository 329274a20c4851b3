//! Which triangles lie at each pixel.

use glam::{I64Vec2, Vec3A, Vec3Swizzles};
use rayon::prelude::*;

use super::camera::{Camera, Lens};
use crate::model::{AlphaMode, Model};
use crate::texture::Rect;

pub(super) const BAND_ROWS: u32 = 16;
/// Of blended or cut-out triangles at one pixel.
const MOST_LAYERS: u8 = 96;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fragment {
    pub instance: u32,
    pub triangle: u32,
}

pub(crate) struct Frame {
    pub size: [u32; 2],
    pub(super) lens: Lens,
    bands: Vec<Band>,
}

#[derive(Default)]
struct Band {
    /// Of each pixel's fragments, and then their end. Empty if there are none at all.
    starts: Vec<u32>,
    fragments: Vec<Fragment>,
}

/// One that may cover a pixel. Its corners run clockwise on screen.
#[derive(Clone, Copy)]
struct Triangle {
    corners: [Vec3A; 3],
    bounds: Rect,
    fragment: Fragment,
    /// `None` hides what is behind it.
    layer: Option<Layer>,
}

#[derive(Clone, Copy)]
struct Layer {
    is_cut_out: bool,
    /// Engines blend whole primitives from far to near, and of each the back faces first.
    order: (f32, bool),
}

impl Frame {
    pub fn new(model: &Model, camera: Camera, size: [u32; 2]) -> Self {
        let lens = camera.lens(size);
        let by_instance: Vec<Vec<Triangle>> = (0..model.scene.instances.len())
            .into_par_iter()
            .map(|it| triangles(model, it, &lens, size))
            .collect();
        let mut bins = vec![Vec::new(); size[1].div_ceil(BAND_ROWS) as usize];
        for triangle in by_instance.iter().flatten() {
            let bands = triangle.bounds.in_cells([size[0], BAND_ROWS]);
            (bands.y..bands.bottom()).for_each(|band| bins[band as usize].push(triangle));
        }
        let band = |(band, triangles): (usize, Vec<&Triangle>)| {
            Band::of(Rect::new(0, band as u32 * BAND_ROWS, size[0], BAND_ROWS), &triangles)
        };
        Self { size, lens, bands: bins.into_par_iter().enumerate().map(band).collect() }
    }

    /// The topmost first.
    #[inline]
    pub(super) fn at(&self, [x, y]: [u32; 2]) -> &[Fragment] {
        let (band, pixel) =
            (&self.bands[(y / BAND_ROWS) as usize], (y % BAND_ROWS * self.size[0] + x) as usize);
        match band.starts.get(pixel..pixel + 2) {
            Some(&[start, end]) => &band.fragments[start as usize..end as usize],
            _ => &[],
        }
    }
}

fn triangles(model: &Model, number: usize, lens: &Lens, size: [u32; 2]) -> Vec<Triangle> {
    let instance = &model.scene.instances[number];
    let primitive = &model.scene.primitives[instance.primitive];
    let material = &model.materials[primitive.material];
    let project = |position: &glam::Vec3| {
        lens.projected(instance.transform.transform_point3a((*position).into()))
    };
    let places: Vec<Vec3A> = primitive.positions.iter().map(project).collect();
    let is_mirrored = instance.transform.matrix3.determinant() < 0.0;
    let middle = places.iter().map(|it| it.z).sum::<f32>() / places.len() as f32;
    let triangle = |(triangle, vertices): (u32, &[u32; 3])| {
        let [a, b, c] = vertices.map(|vertex| places[vertex as usize]);
        // The first and the last pixel whose middle lies within.
        let start = ((a.min(b).min(c).xy().as_i64vec2() + 127) >> 8_u8).max(I64Vec2::ZERO);
        let end =
            ((a.max(b).max(c).xy().as_i64vec2() + 128) >> 8_u8).min(size.map(i64::from).into());
        if start.cmpge(end).any() {
            return None;
        }
        let area = doubled_area([a, b, c]);
        let is_front = (area < 0) != is_mirrored;
        (area != 0 && (is_front || material.is_double_sided)).then(|| Triangle {
            corners: if area > 0 { [a, b, c] } else { [a, c, b] },
            bounds: Rect::between(start.as_uvec2().into(), end.as_uvec2().into()),
            fragment: Fragment { instance: number as u32, triangle },
            layer: material.is_layered().then_some(Layer {
                is_cut_out: matches!(material.alpha_mode, AlphaMode::Mask(_)),
                order: (middle, is_front),
            }),
        })
    };
    (0..).zip(&primitive.triangles).filter_map(triangle).collect()
}

/// Positive if they run clockwise on screen.
#[inline]
pub(super) fn doubled_area(corners: [Vec3A; 3]) -> i64 {
    let [a, b, c] = corners.map(|corner| corner.xy().as_i64vec2());
    (b - a).perp_dot(c - a)
}

impl Triangle {
    /// Gives each pixel's place in `band`, and its nearness. Of two triangles that share an edge,
    /// exactly one has a pixel on it.
    #[inline]
    fn scan(&self, band: Rect, mut visit: impl FnMut(usize, f32)) {
        let (rect, places) =
            (self.bounds.intersection(band), self.corners.map(|it| it.xy().as_i64vec2()));
        let first = I64Vec2::new(rect.x.into(), rect.y.into()) * 256 + 128;
        let edges =
            [[1, 2], [2, 0], [0, 1]].map(|[from, to]| (places[to] - places[from], places[from]));
        let mut row = edges.map(|(along, from)| {
            along.perp_dot(first - from) - i64::from(along.y > 0 || along.y == 0 && along.x < 0)
        });
        let nearness = self.corners.map(|it| it.z / doubled_area(self.corners) as f32);
        for y in rect.y..rect.bottom() {
            let (mut inside, start) = (row, ((y - band.y) * band.width + rect.x) as usize);
            for pixel in start..start + rect.width as usize {
                if inside[0] | inside[1] | inside[2] >= 0 {
                    visit(pixel, (0..3).map(|it| inside[it] as f32 * nearness[it]).sum());
                }
                inside = [0, 1, 2].map(|it| inside[it] - edges[it].0.y * 256);
            }
            row = [0, 1, 2].map(|it| row[it] + edges[it].0.x * 256);
        }
    }
}

impl Band {
    fn of(rect: Rect, triangles: &[&Triangle]) -> Self {
        if triangles.is_empty() {
            return Self::default();
        }
        let mut solid = vec![(0.0, None); rect.area()];
        for triangle in triangles.iter().filter(|it| it.layer.is_none()) {
            triangle.scan(rect, |pixel, nearness| {
                if nearness >= solid[pixel].0 {
                    solid[pixel] = (nearness, Some(triangle.fragment));
                }
            });
        }
        let (mut layers, mut counts) = (Vec::new(), vec![0; rect.area()]);
        for (triangle, layer) in triangles.iter().rev().filter_map(|it| Some((it, it.layer?))) {
            triangle.scan(rect, |pixel, nearness| {
                if nearness >= solid[pixel].0 && counts[pixel] < MOST_LAYERS {
                    counts[pixel] += 1;
                    layers.push((pixel, nearness, layer, triangle.fragment));
                }
            });
        }
        layers.sort_by_key(|(pixel, ..)| *pixel);
        let (mut band, mut rest) =
            (Self { starts: vec![0], fragments: Vec::new() }, &mut layers[..]);
        for ((_, solid), count) in solid.into_iter().zip(counts) {
            if let Some(own) = rest.split_off_mut(..usize::from(count)).filter(|it| !it.is_empty())
            {
                // A cut-out hides what is behind it, so among those depth decides.
                match own.iter().any(|it| it.2.is_cut_out) {
                    true => own.sort_by(|a, b| b.1.total_cmp(&a.1)),
                    false => own.sort_by(|a, b| {
                        b.2.order.0.total_cmp(&a.2.order.0).then(b.2.order.1.cmp(&a.2.order.1))
                    }),
                }
                band.fragments.extend(own.iter().map(|it| it.3));
            }
            band.fragments.extend(solid);
            band.starts.push(band.fragments.len() as u32);
        }
        band
    }
}
