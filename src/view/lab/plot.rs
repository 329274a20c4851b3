//! The block in colour space: source texels, endpoint lines and palettes, from any angle.

use super::diagram::{Area, Point};
use super::ink::{blend, numbered_color};
use super::{Item, Sheet};
use crate::codec::explain::Explanation;
use crate::codec::search::bounding_box;
use crate::texture::Channels;

const AXIS_COLORS: [[u8; 3]; 3] = [[235, 80, 80], [70, 185, 90], [90, 140, 255]];
const AREA: Area = Area::new(1190.0, 226.0, 380.0, 324.0);

type Vector = [f32; 3];

/// How the plot looks into colour space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub yaw: f32,
    pub pitch: f32,
    /// The box in view. `None` follows the block; a drag holds it still.
    pub bounds: Option<[Vector; 2]>,
    /// Where the plot lies on its slide.
    pub(super) area: Area,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw: -0.5, pitch: 0.35, bounds: None, area: AREA }
    }
}

impl Camera {
    /// Fixes the view on everything that the plot shows of this block.
    pub fn framed(self, block: &Explanation, source: Option<&[[f32; 4]]>) -> Self {
        let mut bounds = [[f32::MAX; 3], [f32::MIN; 3]];
        let mut include = |color: &[f32; 4], channels: Channels| {
            for axis in channels.colors().filter(|axis| color[*axis].is_finite()) {
                bounds[0][axis] = bounds[0][axis].min(color[axis]);
                bounds[1][axis] = bounds[1][axis].max(color[axis]);
            }
        };
        let stored = Channels(std::array::from_fn(|axis| {
            block.planes.is_empty() || block.planes.iter().any(|plane| plane.channels.0[axis])
        }));
        for texel in block.texels.iter().chain(source.into_iter().flatten()) {
            include(texel, stored);
        }
        for plane in &block.planes {
            for endpoint in plane.ramps.iter().flat_map(|ramp| &ramp.endpoints) {
                include(&endpoint.color, plane.channels);
            }
        }
        let [low, high] = &mut bounds;
        for (low, high) in low.iter_mut().zip(high).filter(|(low, high)| **low > **high) {
            (*low, *high) = (0.0, 0.0);
        }
        Self { bounds: self.bounds.or(Some(bounds)), ..self }
    }

    /// The directions in colour space of the screen's right and down.
    fn axes(self) -> [Vector; 2] {
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) =
            (self.yaw.sin_cos(), self.pitch.sin_cos());
        [[cos_yaw, 0.0, sin_yaw], [-sin_yaw * sin_pitch, -cos_pitch, cos_yaw * sin_pitch]]
    }

    /// Diagram units for each unit of colour, such that the box fits from every angle.
    fn scale(self) -> f32 {
        let [low, high] = self.bounds.unwrap_or_default();
        let diagonal = (0..3).map(|axis| (high[axis] - low[axis]).powi(2)).sum::<f32>().sqrt();
        (self.area.height - 44.0) / diagonal.max(4.0 / 255.0)
    }

    /// Channels that the colour lacks lie on the box's floor.
    fn project(self, color: [f32; 4], channels: Channels) -> Point {
        let ([low, high], center) = (self.bounds.unwrap_or_default(), self.area.center());
        let offset: Vector = std::array::from_fn(|axis| {
            (if channels.0[axis] && color[axis].is_finite() { color[axis] } else { low[axis] })
                - (low[axis] + high[axis]) / 2.0
        });
        let [x, y] = self.axes().map(|direction| {
            (0..3).map(|axis| direction[axis] * offset[axis]).sum::<f32>() * self.scale()
        });
        let inner = self.area.shrunk(10.0);
        [
            (center[0] + x).clamp(inner.x, inner.right()),
            (center[1] + y).clamp(inner.y, inner.bottom()),
        ]
    }

    /// The change of colour that a drag across the plot stands for.
    pub fn color_from_drag(self, [right, down]: Point) -> Vector {
        let [x, y] = self.axes();
        std::array::from_fn(|axis| (x[axis] * right + y[axis] * down) / self.scale())
    }
}

impl Sheet<'_> {
    /// `source_box` draws the source's bounding box too.
    pub(super) fn plot(&mut self, source_box: bool) {
        let (block, channels) = (self.block, self.channels);
        let camera = self.spec.camera.framed(block, self.spec.source);
        self.heading(camera.area, "Colour space");
        self.diagram.fill(camera.area, self.inks.panel);
        self.diagram.items.push((camera.area, Item::Plot));
        // Just above the plot itself, so that the endpoints stay on top to be dragged.
        let below_handles = self.diagram.items.len();
        self.plot_box(camera);
        let zoom = (camera.area.height / AREA.height).sqrt();
        if let Some(source) = self.spec.source.filter(|_| source_box) {
            let corners =
                bounding_box(source.iter()).map(|[red, green, blue, _]| [red, green, blue]);
            for (_, [from, to]) in edges(camera, corners) {
                self.diagram.line(from, to, 2.0, numbered_color(4));
            }
        }

        let sources = self.spec.source.into_iter().flatten();
        for (texel, (source, decoded)) in sources.zip(&block.texels).enumerate() {
            let is_lit = self.lit.texels.contains(&texel);
            let (width, ink) = if is_lit { (3.0, self.inks.text) } else { (1.0, self.inks.weak) };
            let [from, to] = [source, decoded].map(|color| camera.project(*color, channels));
            self.diagram.line(from, to, width, ink);
        }
        let mut number = 0;
        for (plane_number, plane) in block.planes.iter().enumerate() {
            for (ramp_number, ramp) in plane.ramps.iter().enumerate() {
                let (id, first) = ((plane_number, ramp_number), number);
                number += ramp.endpoints.len();
                if plane.channels.colors().next().is_none() {
                    continue;
                }
                let project = |color| camera.project(color, plane.channels);
                let ends: Vec<_> = ramp.endpoints.iter().map(|end| project(end.color)).collect();
                if let [from, to] = ends[..] {
                    let color = blend(numbered_color(first), self.inks.text, 0.3);
                    self.diagram.line(from, to, 3.0, color);
                }
                for (index, end) in ends.into_iter().enumerate() {
                    self.diagram.dot(end, 14.0 * zoom, self.endpoint_color(&ramp.endpoints[index]));
                    self.diagram.dot(end, 10.0 * zoom, self.inks.panel);
                    self.diagram.items.push((Area::around(end, 15.0), Item::Handle(id, index)));
                }
                let unlit = if ramp.palette.len() > 8 { 4.5 } else { 7.0 };
                for (index, entry) in ramp.palette.iter().enumerate() {
                    let radius = if self.lit.entries.contains(&(id, index)) { 10.0 } else { unlit };
                    let area = Area::around(project(entry.color), radius * zoom);
                    let color = self.shader.color(entry.color, plane.channels);
                    self.diagram.fill(area, self.inks.text);
                    self.diagram.fill(area.shrunk(1.5), color);
                    self.diagram.items.insert(below_handles, (area, Item::Entry(id, index)));
                }
            }
        }
        let unlit = if block.texels.len() > 36 { 4.0 } else { 6.0 };
        for (texel, color) in self.spec.source.unwrap_or(&block.texels).iter().enumerate() {
            let center = camera.project(*color, channels);
            let radius = if self.lit.texels.contains(&texel) { 9.0 } else { unlit } * zoom;
            self.diagram.dot(center, radius, self.inks.text);
            self.diagram.dot(center, radius - 1.5, self.shader.color(*color, channels));
            let area = Area::around(center, radius);
            self.diagram.items.insert(below_handles, (area, Item::Texel(texel)));
        }
        let key = "dots: texels    squares: palette    rings: endpoints";
        let below = Area { y: camera.area.bottom() + 2.0, height: 24.0, ..camera.area };
        self.diagram.centered_text(below, 16.0, self.inks.weak, key);
    }

    fn plot_box(&mut self, camera: Camera) {
        for (axis, [start, end]) in edges(camera, camera.bounds.unwrap_or_default()) {
            let Some(axis) = axis else {
                self.diagram.line(start, end, 1.0, self.inks.line);
                continue;
            };
            if self.channels.0[axis] {
                self.diagram.line(start, end, 2.0, AXIS_COLORS[axis]);
                let at = [end[0] - 22.0, end[1] + 4.0];
                self.diagram.text(at, 20.0, AXIS_COLORS[axis], ["R", "G", "B"][axis], 40.0);
            }
        }
    }
}

/// A box's twelve edges. The three from its least corner come last, each with its axis.
fn edges(camera: Camera, bounds: [Vector; 2]) -> impl Iterator<Item = (Option<usize>, [Point; 2])> {
    let corner = move |bits: usize| {
        let color = [bounds[bits & 1][0], bounds[bits >> 1 & 1][1], bounds[bits >> 2][2], 1.0];
        camera.project(color, Channels::RGB)
    };
    let starts = (0..8).rev().flat_map(|from| (0..3).map(move |axis| (from, axis)));
    starts.filter(|(from, axis)| from >> axis & 1 == 0).map(move |(from, axis)| {
        ((from == 0).then_some(axis), [corner(from), corner(from | 1 << axis)])
    })
}
