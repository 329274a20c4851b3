//! What is drawn, and where.

use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec3A};

use super::bounds::Bounds;
use super::geometry::Primitive;
use super::material::Material;

/// What there is to see lies around the origin, and mostly within a sphere of radius 1.
#[derive(Clone)]
pub(crate) struct Scene {
    pub instances: Vec<Instance>,
    pub materials: Arc<[Material]>,
    /// With one, the camera stands there and looks around. Otherwise it orbits the origin.
    pub viewpoint: Option<Viewpoint>,
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub primitive: Arc<Primitive>,
    pub material: usize,
    pub transform: Affine3A,
    /// The file's node that it hangs on.
    pub node: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Viewpoint {
    pub eye: Vec3A,
    /// Its columns point right, up and back.
    pub axes: Mat3A,
    /// From the middle of the picture to its top, in radians.
    pub half_field: f32,
}

impl Instance {
    pub fn bounds(&self) -> Bounds {
        self.primitive.bounds.transformed(self.transform)
    }
}

impl Scene {
    /// The box that holds each instance's own box.
    pub fn bounds(&self) -> Bounds {
        self.instances.iter().map(Instance::bounds).collect()
    }

    pub fn transform(&mut self, transform: Affine3A) {
        for instance in &mut self.instances {
            instance.transform = transform * instance.transform;
        }
        if let Some(viewpoint) = &mut self.viewpoint {
            viewpoint.eye = transform.transform_point3a(viewpoint.eye);
        }
    }

    pub fn triangle_count(&self) -> usize {
        self.instances.iter().map(|instance| instance.primitive.triangles.len()).sum()
    }
}
