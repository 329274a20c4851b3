//! What a shader is given at a pixel.

use glam::{DMat3, Mat3A, Vec2, Vec3A, Vec3Swizzles, Vec4};

use super::camera::Lens;
use super::raster::{Fragment, Frame, doubled_area};

/// A place on a triangle. Its directions are in the world, and have length 1 where there are any.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub material: usize,
    /// For each set: the UV, and how it changes to the next pixel across and down.
    pub uvs: [[Vec2; 3]; 2],
    pub(super) color: Vec4,
    /// The tangent, the bitangent and the normal, on the side that is seen.
    pub(super) frame: Mat3A,
    pub(super) to_eye: Vec3A,
    pub(super) to_light: Vec3A,
    /// How far the normal turns within a pixel, which roughens a highlight.
    pub(super) curvature: f32,
}

/// A triangle's vertices, each a column.
#[derive(Clone, Copy)]
struct Corners {
    fragment: Fragment,
    material: usize,
    screen: OnScreen,
    to_eye: Mat3A,
    normals: Mat3A,
    tangents: Mat3A,
    handedness: f32,
    uvs: [[Vec2; 3]; 2],
    colors: [Vec4; 3],
}

/// From `origin`, the columns of `weights` give the corners' shares over their depths: the change
/// across, the change down, and the start.
#[derive(Clone, Copy)]
struct OnScreen {
    origin: Vec2,
    weights: Mat3A,
    is_clockwise: bool,
}

impl OnScreen {
    fn of(lens: &Lens, worlds: [Vec3A; 3]) -> Self {
        let views = worlds.map(|world| lens.in_view(world));
        if !views.into_iter().all(Lens::needs_no_cut) {
            // A corner behind the eye has no place on screen.
            let [a, b, c] = views.map(|view| view.as_dvec3());
            let corners = DMat3::from_cols(a, b, c);
            let weights = corners.inverse().as_mat3().into();
            return Self {
                origin: lens.center,
                weights,
                is_clockwise: corners.determinant() > 0.0,
            };
        }
        let places = views.map(|view| lens.projected(view));
        let [a, b, c] = places.map(|place| place.xy() / 256.0);
        let area = doubled_area(places);
        let nearness = Vec3A::from(places.map(|place| place.z));
        let slope = nearness * (65536.0 / area as f32);
        let weights = Mat3A::from_cols(
            Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) * slope,
            Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) * slope,
            Vec3A::X * nearness,
        );
        Self { origin: a, weights, is_clockwise: area > 0 }
    }
}

/// Reads a frame's pixels, and is quickest along rows.
pub(crate) struct Points<'a> {
    frame: &'a Frame,
    recent: Vec<Option<Corners>>,
}

impl<'a> Points<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self { frame, recent: vec![None; 512] }
    }

    /// The topmost first.
    #[inline]
    pub fn at(&mut self, pixel: [u32; 2]) -> impl Iterator<Item = Point> {
        let frame = self.frame;
        frame.at(pixel).iter().map(move |fragment| {
            let place =
                fragment.triangle.wrapping_add(fragment.instance.wrapping_mul(97)) as usize % 512;
            match &mut self.recent[place] {
                Some(corners) if corners.fragment == *fragment => corners,
                other => other.insert(Corners::of(frame, *fragment)),
            }
            .point(frame, pixel)
        })
    }
}

impl Corners {
    fn of(frame: &Frame, fragment: Fragment) -> Self {
        let instance = &frame.scene.instances[fragment.instance as usize];
        let (primitive, triangle) = (&instance.primitive, fragment.triangle as usize);
        let vertices = primitive.triangles[triangle].map(|vertex| vertex as usize);
        let columns = |[a, b, c]: [Vec3A; 3]| Mat3A::from_cols(a, b, c);
        let worlds =
            vertices.map(|it| instance.transform.transform_point3a(primitive.positions[it].into()));
        let screen = OnScreen::of(&frame.lens, worlds);

        let turn = instance.transform.matrix3;
        // The inverse of the transpose, but for a factor.
        let cofactors = Mat3A::from_cols(
            turn.y_axis.cross(turn.z_axis),
            turn.z_axis.cross(turn.x_axis),
            turn.x_axis.cross(turn.y_axis),
        );
        let (facing, mirroring) =
            (if screen.is_clockwise { -1.0 } else { 1.0 }, turn.determinant().signum());
        let normal = |vertex: usize| {
            let own = primitive
                .normals
                .get(vertex)
                .copied()
                .unwrap_or_else(|| primitive.face_normal(triangle));
            (cofactors * Vec3A::from(own)).normalize_or_zero() * facing
        };
        let tangents = primitive.tangents.get(triangle).copied().unwrap_or_default();
        let tangent =
            |own: Vec4| (turn * Vec3A::from_vec4(own)).normalize_or_zero() * facing * mirroring;
        Self {
            fragment,
            material: instance.material,
            screen,
            to_eye: columns(worlds.map(|world| frame.lens.eye - world)),
            normals: columns(vertices.map(normal)),
            tangents: columns(tangents.map(tangent)),
            handedness: tangents[0].w.signum() * facing,
            uvs: primitive
                .uvs
                .each_ref()
                .map(|uvs| vertices.map(|it| uvs.get(it).copied().unwrap_or_default())),
            colors: vertices.map(|it| primitive.colors.get(it).copied().unwrap_or(Vec4::ONE)),
        }
    }

    #[inline]
    fn point(&self, frame: &Frame, [x, y]: [u32; 2]) -> Point {
        let OnScreen { origin, weights, .. } = self.screen;
        let offset = Vec2::new(x as f32, y as f32) + 0.5 - origin;
        let over_depth = weights * Vec3A::new(offset.x, offset.y, 1.0);
        let depth = over_depth.element_sum().recip();
        let shares = over_depth * depth;
        let [across, down] = [weights.x_axis, weights.y_axis]
            .map(|step| (step - shares * step.element_sum()) * (depth * frame.footprint));
        let normal = (self.normals * shares).normalize_or(Vec3A::Y);
        let tangent = (self.tangents * shares).normalize_or_zero();
        let turning = |step: Vec3A| {
            let change = self.normals * step;
            (frame.lens.view_from_world * (change - normal * change.dot(normal))).abs()
        };
        let blend = |[a, b, c]: [Vec2; 3], it: Vec3A| (b - a) * it.y + (c - a) * it.z;
        Point {
            material: self.material,
            uvs: self
                .uvs
                .map(|uvs| [uvs[0] + blend(uvs, shares), blend(uvs, across), blend(uvs, down)]),
            color: self.colors[0] * shares.x
                + self.colors[1] * shares.y
                + self.colors[2] * shares.z,
            frame: Mat3A::from_cols(tangent, normal.cross(tangent) * self.handedness, normal),
            to_eye: (self.to_eye * shares).normalize_or(normal),
            to_light: frame.lens.light,
            curvature: turning(across).max(turning(down)).max_element(),
        }
    }
}
