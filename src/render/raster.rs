//! Which triangles lie at each pixel.

use std::sync::Arc;

use glam::{I64Vec2, Vec3A, Vec3Swizzles};
use rayon::prelude::*;

use super::camera::{Camera, Lens, View};
use crate::model::{AlphaMode, Scene};
use crate::texture::Rect;

pub(super) const BAND_ROWS: u32 = 16;
/// Of blended or cut-out triangles at one pixel, the topmost so many are kept.
const MOST_LAYERS: u8 = 64;
/// The same, where such triangles would cover the whole picture more often than this.
const MOST_LAYERS_IN_A_HEAP: u8 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fragment {
    pub instance: u32,
    pub triangle: u32,
}

pub(crate) struct Frame {
    pub size: [u32; 2],
    pub scene: Arc<Scene>,
    pub(super) lens: Lens,
    /// The share of a pixel's side that textures are filtered over. It is 1 unless the frame is sparse.
    pub(super) footprint: f32,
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
    /// Of a cut-out triangle, or of a blended one's whole primitive.
    depth: f32,
    is_back: bool,
}

impl Layer {
    /// The topmost first. Engines blend whole primitives from far to near, and of each the back faces first.
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.depth.total_cmp(&other.depth).then(self.is_back.cmp(&other.is_back))
    }
}

impl Frame {
    pub fn new(scene: &Arc<Scene>, camera: Camera, size: [u32; 2]) -> Self {
        Self::within(scene, camera, size, &[Rect::of_size(size)])
    }

    /// One pixel for each square of `step` pixels of the view, as it is in the middle of that square.
    pub fn sparse(view: &View, step: u32) -> Self {
        let camera = Camera { pixels: view.camera.pixels / step as f32, ..view.camera };
        let frame = Self::new(&view.scene, camera, [camera.pixels as u32; 2]);
        Self { footprint: (step as f32).recip(), ..frame }
    }

    /// Pixels outside `rects` may be left empty.
    pub fn within(scene: &Arc<Scene>, camera: Camera, size: [u32; 2], rects: &[Rect]) -> Self {
        let lens = camera.lens(scene, size);
        let by_instance: Vec<Vec<Triangle>> = (0..scene.instances.len())
            .into_par_iter()
            .map(|it| triangles(scene, it, &lens, size))
            .collect();
        let bands_of = |rect: Rect| {
            let bands = rect.intersection(Rect::of_size(size)).in_cells([size[0], BAND_ROWS]);
            bands.y as usize..bands.bottom() as usize
        };
        let mut bins = vec![None; size[1].div_ceil(BAND_ROWS) as usize];
        for band in rects.iter().copied().flat_map(bands_of) {
            bins[band] = Some(Vec::new());
        }
        let mut layered_area = 0.0;
        for triangle in by_instance.iter().flatten() {
            for bin in bins[bands_of(triangle.bounds)].iter_mut().flatten() {
                bin.push(triangle);
            }
            if triangle.layer.is_some() {
                let area = doubled_area(triangle.corners) as f64 / (2.0 * 256.0 * 256.0);
                layered_area += area.min(triangle.bounds.area() as f64);
            }
        }
        let is_heap =
            layered_area > f64::from(MOST_LAYERS_IN_A_HEAP) * Rect::of_size(size).area() as f64;
        let most_layers = if is_heap { MOST_LAYERS_IN_A_HEAP } else { MOST_LAYERS };
        let band = |(band, triangles): (usize, Option<Vec<&Triangle>>)| {
            let rect = Rect::new(0, band as u32 * BAND_ROWS, size[0], BAND_ROWS);
            Band::of(rect, &triangles.unwrap_or_default(), most_layers)
        };
        let bands = bins.into_par_iter().enumerate().map(band).collect();
        Self { size, scene: Arc::clone(scene), lens, footprint: 1.0, bands }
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

fn triangles(scene: &Scene, number: usize, lens: &Lens, size: [u32; 2]) -> Vec<Triangle> {
    let instance = &scene.instances[number];
    let (primitive, material) = (&instance.primitive, &scene.materials[instance.material]);
    let in_view = |position: &glam::Vec3| {
        lens.in_view(instance.transform.transform_point3a((*position).into()))
    };
    let vertices: Vec<Vec3A> = primitive.positions.iter().map(in_view).collect();
    let places: Vec<Option<Vec3A>> = vertices
        .iter()
        .map(|view| Lens::needs_no_cut(*view).then(|| lens.projected(*view)))
        .collect();
    let is_mirrored = instance.transform.matrix3.determinant() < 0.0;
    let mean_depth = vertices.iter().map(|view| view.z).sum::<f32>() / vertices.len() as f32;
    let on_screen = |triangle: u32, [a, b, c]: [Vec3A; 3]| {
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
            layer: material.is_layered().then(|| {
                let is_cut_out = matches!(material.alpha_mode, AlphaMode::Mask(_));
                let depth = if is_cut_out { 3.0 / (a.z + b.z + c.z) } else { mean_depth };
                Layer { is_cut_out, depth, is_back: !is_front }
            }),
        })
    };
    let mut triangles = Vec::new();
    for (triangle, corners) in (0..).zip(&primitive.triangles) {
        if let [Some(a), Some(b), Some(c)] = corners.map(|vertex| places[vertex as usize]) {
            triangles.extend(on_screen(triangle, [a, b, c]));
            continue;
        }
        let polygon = cut(corners.map(|vertex| vertices[vertex as usize]).into());
        let fan = polygon.windows(2).skip(1).map(|side| [polygon[0], side[0], side[1]]);
        triangles
            .extend(fan.filter_map(|part| on_screen(triangle, part.map(|it| lens.projected(it)))));
    }
    triangles
}

/// What is left of a polygon in view, inside all of the lens's planes.
fn cut(mut polygon: Vec<Vec3A>) -> Vec<Vec3A> {
    for plane in 0..Lens::margins(Vec3A::ZERO).len() {
        let mut kept = Vec::new();
        for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [from_margin, to_margin] = [from, to].map(|corner| Lens::margins(*corner)[plane]);
            kept.extend((from_margin >= 0.0).then_some(from));
            if (from_margin >= 0.0) != (to_margin >= 0.0) {
                // From the inner end, so that both triangles at an edge cut it at one point.
                let (inner, outer) = if from_margin >= 0.0 { (from, to) } else { (to, from) };
                let share = from_margin.max(to_margin) / (from_margin - to_margin).abs();
                kept.push(inner.as_dvec3().lerp(outer.as_dvec3(), share.into()).as_vec3a());
            }
        }
        polygon = kept;
    }
    polygon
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

struct LayerAtPixel {
    pixel: usize,
    nearness: f32,
    is_cut_out: bool,
    fragment: Fragment,
}

impl Band {
    fn of(rect: Rect, triangles: &[&Triangle], most_layers: u8) -> Self {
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
        let mut layered: Vec<_> =
            triangles.iter().rev().filter_map(|it| Some((it, it.layer?))).collect();
        layered.sort_by(|(_, a), (_, b)| a.order(b));
        for (triangle, layer) in layered {
            triangle.scan(rect, |pixel, nearness| {
                if nearness >= solid[pixel].0 && counts[pixel] < most_layers {
                    counts[pixel] += 1;
                    let (is_cut_out, fragment) = (layer.is_cut_out, triangle.fragment);
                    layers.push(LayerAtPixel { pixel, nearness, is_cut_out, fragment });
                }
            });
        }
        layers.sort_by_key(|layer| layer.pixel);
        let (mut band, mut rest) =
            (Self { starts: vec![0], fragments: Vec::new() }, &mut layers[..]);
        for ((_, solid), count) in solid.into_iter().zip(counts) {
            if let Some(own) = rest.split_off_mut(..usize::from(count)).filter(|it| !it.is_empty())
            {
                // A cut-out hides what is behind it, so among those depth decides.
                if own.iter().any(|layer| layer.is_cut_out) {
                    own.sort_by(|a, b| b.nearness.total_cmp(&a.nearness));
                }
                band.fragments.extend(own.iter().map(|layer| layer.fragment));
            }
            band.fragments.extend(solid);
            band.starts.push(band.fragments.len() as u32);
        }
        band
    }
}
