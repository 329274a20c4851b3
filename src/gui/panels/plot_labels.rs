//! What is written on the plot: round marks on its axes, and numbers that do not cover each other.

use eframe::egui::{Pos2, Vec2, vec2};

use crate::measure::RoleMetric;

/// Points nearer than this, on screen, have no room for a number each.
const NUMBER_ROOM: Vec2 = vec2(14.0, 11.0);

/// A round step that leaves room for each label, and is no finer than a label's last digit.
pub fn quality_step(span: f64, metric: RoleMetric) -> f64 {
    round_step((span / 3.5).max(if metric.is_angle { 0.1 } else { 1.0 }))
}

fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 3.0, 5.0].into_iter().find(|it| it * decade >= least).unwrap_or(10.0)
}

/// Sizes in bytes, few enough that each has room for its label. The bounds are logarithms to base 2.
pub fn size_marks([from, to]: [f64; 2]) -> Vec<f64> {
    let multiples = |step: f64, [from, to]: [f64; 2]| {
        let all = (0..4).map(move |count| ((from / step).ceil() + f64::from(count)) * step);
        all.take_while(move |it| *it <= to)
    };
    if to - from >= 1.5 {
        return multiples(((to - from) / 3.0).ceil(), [from, to]).map(f64::exp2).collect();
    }
    let (unit, bytes) = ((10.0 * (to / 10.0).floor()).exp2(), [from, to].map(f64::exp2));
    // Labels have three digits, so a finer step would repeat them.
    let least = ((bytes[1] - bytes[0]) / 3.0).max(bytes[1] / 100.0);
    multiples(round_step(least / unit) * unit, bytes).collect()
}

/// Crowded points share a label, which lists them from the left and stands at the first of them.
/// Gives each label with that point's index.
pub fn number_labels(points: &[(Pos2, usize)]) -> Vec<(usize, String)> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|a, b| points[*a].0.x.total_cmp(&points[*b].0.x));
    let mut labels: Vec<(usize, String)> = Vec::new();
    for index in order {
        let (place, number) = points[index];
        let is_near = |other: usize| {
            let apart = (points[other].0 - place).abs();
            apart.x < NUMBER_ROOM.x && apart.y < NUMBER_ROOM.y
        };
        match labels.iter_mut().find(|it| is_near(it.0)) {
            Some((_, text)) => *text += &format!(", {number}"),
            None => labels.push((index, number.to_string())),
        }
    }
    labels
}

#[cfg(test)]
mod tests {
    use eframe::egui::pos2;

    use super::*;
    use crate::prepare::Role;

    #[test]
    fn the_quality_axis_has_round_steps_that_fit_its_span() {
        let steps = |role, spans: [f64; 3]| spans.map(|it| quality_step(it, RoleMetric::of(role)));
        assert_eq!(steps(Role::Albedo, [0.5, 8.0, 30.0]), [1.0, 3.0, 10.0]);
        assert_eq!(steps(Role::Normal, [0.0, 1.5, 7.0]), [0.1, 0.5, 2.0]);
    }

    #[test]
    fn the_size_axis_has_round_marks_however_narrow_it_is() {
        let marks = |kibibytes: [f64; 2]| -> Vec<f64> {
            let marks = size_marks(kibibytes.map(|it| (it * 1024.0).log2()));
            marks.into_iter().map(|it| it / 1024.0).collect()
        };
        assert_eq!(marks([160.0, 370.0]), [200.0, 300.0]);
        assert_eq!(marks([171.0, 183.0]), [175.0, 180.0]);
        assert_eq!(marks([700.0, 1700.0]), [1024.0, 1536.0]);
        assert_eq!(marks([50.0, 1500.0]), [64.0, 256.0, 1024.0]);
    }

    #[test]
    fn crowded_points_share_a_label() {
        let points = [
            (pos2(104.0, 22.0), 1),
            (pos2(100.0, 60.0), 2),
            (pos2(100.0, 20.0), 4),
            (pos2(9.0, 20.0), 5),
        ];
        let labels = number_labels(&points);
        assert_eq!(labels, [(3, "5".to_owned()), (1, "2".to_owned()), (2, "4, 1".to_owned())]);
    }
}
