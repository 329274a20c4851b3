//! Draws egui's triangles on the CPU as its GPU backends do: premultiplied, and in gamma space.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use eframe::egui::epaint::{Primitive, Vertex};
use eframe::egui::{
    ColorImage, Context, FullOutput, ImageData, Rect, TextureFilter, TextureId, TextureOptions,
    TextureWrapMode, TexturesDelta,
};
use image::RgbImage;

/// Clones share their textures, so that the harness can own one and the test another.
#[derive(Clone, Default)]
pub struct Rasterizer(Rc<RefCell<Textures>>);

#[derive(Default)]
struct Textures {
    live: HashMap<TextureId, Texture>,
    /// A frame may still draw what it frees.
    freed: HashSet<TextureId>,
}

struct Texture {
    image: ColorImage,
    options: TextureOptions,
}

impl egui_kittest::TestRenderer for Rasterizer {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let Textures { live, freed } = &mut *self.0.borrow_mut();
        live.retain(|id, _| !freed.contains(id));
        *freed = delta.free.drain().collect();
        for (id, changes) in delta.set.drain() {
            for change in changes {
                let ImageData::Color(image) = change.image;
                let Some([left, top]) = change.pos else {
                    live.insert(id, Texture { image: (*image).clone(), options: change.options });
                    continue;
                };
                let whole = &mut live.get_mut(&id).unwrap().image;
                for (index, color) in image.pixels.iter().enumerate() {
                    whole[(left + index % image.width(), top + index / image.width())] = *color;
                }
            }
        }
    }
}

impl Rasterizer {
    /// The pixels of a frame that lie in `area`, which is in points.
    pub fn draw(&self, context: &Context, output: &FullOutput, area: Rect) -> RgbImage {
        let scale = output.pixels_per_point;
        let in_pixels =
            |rect: Rect| Rect { min: (rect.min * scale).round(), max: (rect.max * scale).round() };
        let area = in_pixels(area);
        let shift = -area.min.to_vec2();
        let mut screen = RgbImage::new(area.width() as u32, area.height() as u32);
        let textures = self.0.borrow();
        for clipped in context.tessellate(output.shapes.clone(), scale) {
            let Primitive::Mesh(mesh) = clipped.primitive else { panic!("a callback needs a GPU") };
            let clip = in_pixels(clipped.clip_rect).intersect(area).translate(shift);
            for indices in mesh.indices.as_chunks::<3>().0 {
                let corners = indices
                    .map(|index| mesh.vertices[index as usize])
                    .map(|vertex| Vertex { pos: vertex.pos * scale + shift, ..vertex });
                fill(&mut screen, clip, corners, &textures.live[&mesh.texture_id]);
            }
        }
        screen
    }
}

fn fill(screen: &mut RgbImage, clip: Rect, corners: [Vertex; 3], texture: &Texture) {
    let bounds = Rect::from_points(&corners.map(|corner| corner.pos)).intersect(clip);
    // Snapped to a GPU's subpixel grid, on which the arithmetic below is exact.
    let points = corners.map(|corner| {
        [corner.pos.x, corner.pos.y].map(|at| (f64::from(at) * 256.0).round() / 256.0)
    });
    let edges = [(1, 2), (2, 0), (0, 1)].map(|(from, to)| (points[from], points[to]));
    let side = |(from, to): ([f64; 2], [f64; 2]), [x, y]: [f64; 2]| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let area = side(edges[0], points[0]);
    if area == 0.0 {
        return;
    }
    // A pixel's centre on a shared edge belongs to just one of the two triangles.
    let owns_edge =
        edges.map(|(from, to)| ((from[1] - to[1]) * area, (to[0] - from[0]) * area) > (0.0, 0.0));
    for y in bounds.min.y as u32..bounds.max.y.ceil() as u32 {
        for x in bounds.min.x as u32..bounds.max.x.ceil() as u32 {
            let center = [f64::from(x) + 0.5, f64::from(y) + 0.5];
            let weights = edges.map(|edge| side(edge, center) / area);
            if (0..3).any(|i| weights[i] < 0.0 || (weights[i] == 0.0 && !owns_edge[i])) {
                continue;
            }
            let (mut uv, mut tint) = ([0.0; 2], [0.0; 4]);
            for (corner, weight) in corners.iter().zip(weights) {
                uv[0] += f64::from(corner.uv.x) * weight;
                uv[1] += f64::from(corner.uv.y) * weight;
                (0..4).for_each(|c| tint[c] += f64::from(corner.color[c]) / 255.0 * weight);
            }
            let texel = texture.sample(uv);
            let through = 1.0 - texel[3] * tint[3] / 255.0;
            for (c, value) in screen[(x, y)].0.iter_mut().enumerate() {
                *value = (texel[c] * tint[c] + f64::from(*value) * through + 0.5) as u8;
            }
        }
    }
}

impl Texture {
    fn sample(&self, [u, v]: [f64; 2]) -> [f64; 4] {
        let [width, height] = self.image.size;
        let wrap = |at: f64, side: usize| match self.options.wrap_mode {
            TextureWrapMode::ClampToEdge => (at as usize).min(side - 1),
            TextureWrapMode::Repeat => at.rem_euclid(side as f64) as usize,
            TextureWrapMode::MirroredRepeat => panic!("nothing in the window is mirrored"),
        };
        let texel = |x, y| self.image[(wrap(x, width), wrap(y, height))].to_array().map(f64::from);
        let (x, y) = (u * width as f64, v * height as f64);
        if self.options.magnification == TextureFilter::Nearest {
            return texel(x.floor(), y.floor());
        }
        let (left, top) = ((x - 0.5).floor(), (y - 0.5).floor());
        let mix = |a: [f64; 4], b: [f64; 4], t: f64| [0, 1, 2, 3].map(|c| a[c] + (b[c] - a[c]) * t);
        let row = |y| mix(texel(left, y), texel(left + 1.0, y), x - 0.5 - left);
        mix(row(top), row(top + 1.0), y - 0.5 - top)
    }
}
