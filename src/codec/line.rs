//! Fitting a line to colours, which is where a search for two endpoints starts.

/// The ends of the points' span along their principal axis, the darker first.
#[inline]
pub(super) fn principal_ends<const N: usize>(points: &[[f32; N]]) -> [[f32; N]; 2] {
    let dot = |a: &[f32; N], b: &[f32; N]| (0..N).map(|axis| a[axis] * b[axis]).sum::<f32>();
    let mean: [f32; N] = std::array::from_fn(|axis| {
        points.iter().map(|point| point[axis]).sum::<f32>() / points.len() as f32
    });
    let offset = |point: &[f32; N]| std::array::from_fn(|axis| point[axis] - mean[axis]);
    let mut covariance = [[0.0; N]; N];
    for point in points {
        let offset: [f32; N] = offset(point);
        for row in 0..N {
            for column in 0..N {
                covariance[row][column] += offset[row] * offset[column];
            }
        }
    }
    // Power iteration, from the channel that varies most.
    let widest = (0..N).max_by(|&a, &b| covariance[a][a].total_cmp(&covariance[b][b]));
    let mut direction = std::array::from_fn(|axis| f32::from(Some(axis) == widest));
    for _ in 0..4 {
        direction = covariance.map(|row| dot(&row, &direction));
        let length = dot(&direction, &direction).sqrt();
        if length < 1e-6 {
            return [mean; 2];
        }
        direction = direction.map(|part| part / length);
    }
    if direction.iter().sum::<f32>() < 0.0 {
        direction = direction.map(|part| -part);
    }
    let span = points.iter().fold([0f32; 2], |[least, most], point| {
        let along = dot(&offset(point), &direction);
        [least.min(along), most.max(along)]
    });
    span.map(|along| std::array::from_fn(|axis| mean[axis] + along * direction[axis]))
}
