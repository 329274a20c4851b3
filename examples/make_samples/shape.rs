//! Signed distances to shapes, in texels: negative inside.

use eframe::emath::Vec2;

/// How much of a texel at this distance the shape covers.
pub fn coverage(distance: f32) -> f32 {
    (0.5 - distance).clamp(0.0, 1.0)
}

/// A box centred on the origin.
pub fn rounded_box(at: Vec2, half_size: Vec2, radius: f32) -> f32 {
    let beyond = at.abs() - half_size + Vec2::splat(radius);
    beyond.max(Vec2::ZERO).length() + beyond.max_elem().min(0.0) - radius
}

pub fn segment(at: Vec2, from: Vec2, to: Vec2) -> f32 {
    let along = ((at - from).dot(to - from) / (to - from).length_sq()).clamp(0.0, 1.0);
    (at - from - (to - from) * along).length()
}

pub fn polyline(at: Vec2, points: &[[f32; 2]]) -> f32 {
    points
        .windows(2)
        .map(|ends| segment(at, ends[0].into(), ends[1].into()))
        .fold(f32::MAX, f32::min)
}

pub fn polygon(at: Vec2, corners: &[[f32; 2]]) -> f32 {
    let mut distance = f32::MAX;
    let mut inside = false;
    for (index, &corner) in corners.iter().enumerate() {
        let (from, to) = (Vec2::from(corner), Vec2::from(corners[(index + 1) % corners.len()]));
        distance = distance.min(segment(at, from, to));
        inside ^= (from.y > at.y) != (to.y > at.y)
            && at.x < from.x + (to.x - from.x) * (at.y - from.y) / (to.y - from.y);
    }
    if inside { -distance } else { distance }
}

/// `at` in a frame whose x axis points along `angle`.
pub fn turned(at: Vec2, angle: f32) -> Vec2 {
    let axis = Vec2::angled(angle);
    Vec2::new(at.dot(axis), -at.dot(axis.rot90()))
}
