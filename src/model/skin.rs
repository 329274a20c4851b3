//! A skinned primitive, in the pose that its joints' nodes have.

use glam::{Mat3, Mat4};
use serde_json::Value;

use super::accessors::Accessors;
use super::geometry::Primitive;
use super::json::{index, list};
use crate::error::{Error, Result};

/// From the mesh to the world, for each joint.
pub(super) fn joints(skin: &Value, worlds: &[Mat4], accessors: &Accessors) -> Result<Vec<Mat4>> {
    let unbinds = index(&skin["inverseBindMatrices"]).map(|it| accessors.floats(it, [0.0; 16]));
    let unbinds = unbinds.transpose()?.unwrap_or_default();
    accessors.allowance.take(list(&skin["joints"]).len() * size_of::<Mat4>())?;
    let joint = |(place, node): (usize, usize)| {
        worlds[node] * unbinds.get(place).map_or(Mat4::IDENTITY, Mat4::from_cols_array)
    };
    Ok(list(&skin["joints"]).iter().filter_map(index).enumerate().map(joint).collect())
}

/// In the world's own space.
pub(super) fn posed(primitive: &Primitive, joints: &[Mat4]) -> Result<Primitive> {
    let (mut posed, mut turns) = (primitive.clone(), Vec::new());
    for vertex in 0..primitive.positions.len() {
        let (mut sum, mut total) = (Mat4::ZERO, 0.0);
        let sets = primitive.influences.iter();
        let influences = sets.flat_map(|[joints, it]| joints[vertex].into_iter().zip(it[vertex]));
        for (joint, weight) in influences.filter(|(_, weight)| *weight > 0.0) {
            let missing = || Error::malformed(format!("the joint index {joint} is out of range"));
            sum += *joints.get(joint as usize).ok_or_else(missing)? * weight;
            total += weight;
        }
        let world = if total > 0.0 { sum / total } else { Mat4::IDENTITY };
        let turn = Mat3::from_mat4(world);
        posed.positions[vertex] = turn * primitive.positions[vertex] + world.w_axis.truncate();
        posed.normals.get_mut(vertex).into_iter().for_each(|normal| *normal = turn * *normal);
        turns.push(turn);
    }
    for (tangents, triangle) in posed.tangents.iter_mut().zip(&primitive.triangles) {
        for (tangent, vertex) in tangents.iter_mut().zip(triangle) {
            *tangent = (turns[*vertex as usize] * tangent.truncate()).extend(tangent.w);
        }
    }
    posed.bounds = posed.positions.iter().copied().collect();
    Ok(posed)
}
