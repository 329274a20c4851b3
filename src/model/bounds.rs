//! A box along the axes.

use glam::{Affine3A, BVec3, Vec3};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    least: Vec3,
    most: Vec3,
}

impl Default for Bounds {
    /// Around nothing.
    fn default() -> Self {
        Self { least: Vec3::MAX, most: Vec3::MIN }
    }
}

impl FromIterator<Vec3> for Bounds {
    fn from_iter<I: IntoIterator<Item = Vec3>>(points: I) -> Self {
        points.into_iter().map(|point| Self { least: point, most: point }).collect()
    }
}

impl FromIterator<Self> for Bounds {
    fn from_iter<I: IntoIterator<Item = Self>>(boxes: I) -> Self {
        boxes.into_iter().fold(Self::default(), |all, one| Self {
            least: all.least.min(one.least),
            most: all.most.max(one.most),
        })
    }
}

impl Bounds {
    pub fn middle(self) -> Vec3 {
        (self.least + self.most) / 2.0
    }

    pub fn sides(self) -> Vec3 {
        self.most - self.least
    }

    /// Of the sphere around it.
    pub fn radius(self) -> f32 {
        self.sides().length() / 2.0
    }

    /// The box around its transformed corners.
    pub fn transformed(self, transform: Affine3A) -> Self {
        let corner = |number: u8| {
            let sides = BVec3::new(number & 1 != 0, number & 2 != 0, number & 4 != 0);
            transform.transform_point3(Vec3::select(sides, self.least, self.most))
        };
        (0..8).map(corner).collect()
    }

    pub fn is_within(self, distance: f32, other: Self) -> bool {
        (self.least - distance).cmple(other.most).all()
            && other.least.cmple(self.most + distance).all()
    }

    /// To a space where the sphere around it has radius 1 and lies around the origin.
    pub fn to_unit_sphere(self) -> Affine3A {
        Affine3A::from_scale(Vec3::splat(self.radius().max(1e-20).recip()))
            * Affine3A::from_translation(-self.middle())
    }
}
