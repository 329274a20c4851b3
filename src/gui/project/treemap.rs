//! Dividing a rectangle by weights into parts that are as square as can be (Bruls et al., 2000).

use eframe::egui::{Rect, vec2};

/// `weights` come largest first, and are above 0. Gives a rectangle for each.
pub fn divided(mut rest: Rect, weights: &[f64]) -> Vec<Rect> {
    let mut parts = Vec::with_capacity(weights.len());
    let mut left: f64 = weights.iter().sum();
    while parts.len() < weights.len() {
        let weights = &weights[parts.len()..];
        let is_wide = rest.width() > rest.height();
        let (short, long) = (f64::from(rest.size().min_elem()), f64::from(rest.size().max_elem()));
        // A row along the short side takes more parts while that makes its worst one squarer.
        let worst_aspect = |sum: f64, smallest: f64| {
            let thickness = long * sum / left;
            (short * weights[0] / sum / thickness).max(thickness / (short * smallest / sum))
        };
        let (mut count, mut sum) = (1, weights[0]);
        while count < weights.len()
            && worst_aspect(sum + weights[count], weights[count])
                <= worst_aspect(sum, weights[count - 1])
        {
            sum += weights[count];
            count += 1;
        }
        let thickness = (long * (sum / left).min(1.0)) as f32;
        let mut corner = rest.min;
        for weight in &weights[..count] {
            let length = (short * weight / sum) as f32;
            let (size, step) = match is_wide {
                true => (vec2(thickness, length), vec2(0.0, length)),
                false => (vec2(length, thickness), vec2(length, 0.0)),
            };
            parts.push(Rect::from_min_size(corner, size));
            corner += step;
        }
        rest.min += if is_wide { vec2(thickness, 0.0) } else { vec2(0.0, thickness) };
        left -= sum;
    }
    parts
}

#[cfg(test)]
mod tests {
    use eframe::egui::Pos2;

    use super::*;

    #[test]
    fn the_papers_example_comes_out_with_true_areas_and_no_overlap() {
        let weights = [6.0, 6.0, 4.0, 3.0, 2.0, 2.0, 1.0];
        let whole = Rect::from_min_size(Pos2::ZERO, vec2(6.0, 4.0));
        let parts = divided(whole, &weights);
        assert_eq!(parts[0].size(), vec2(3.0, 2.0));
        for (index, (part, weight)) in parts.iter().zip(weights).enumerate() {
            assert!(
                (f64::from(part.area()) - weight).abs() < 1e-4
                    && whole.expand(1e-4).contains_rect(*part)
            );
            assert!(parts[..index].iter().all(|other| !other.shrink(1e-3).intersects(*part)));
        }
    }
}
