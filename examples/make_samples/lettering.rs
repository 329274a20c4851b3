//! A stroke alphabet with just the letters that the UI sheet needs.

use eframe::emath::{Vec2, vec2};

use crate::shape::polyline;

type Stroke = &'static [[f32; 2]];

const ADVANCE: f32 = 6.6;
const RING: Stroke =
    &[[1., 0.], [3., 0.], [4., 1.], [4., 5.], [3., 6.], [1., 6.], [0., 5.], [0., 1.], [1., 0.]];
const BOWL: Stroke = &[[0., 6.], [0., 0.], [3., 0.], [4., 1.], [4., 2.5], [3., 3.5], [0., 3.5]];

/// Strokes on a grid 4 wide and 6 high.
#[rustfmt::skip]
fn strokes(letter: char) -> &'static [Stroke] {
    match letter {
        'A' => &[&[[0., 6.], [0., 1.5], [1.5, 0.], [2.5, 0.], [4., 1.5], [4., 6.]], &[[0., 3.8], [4., 3.8]]],
        'E' => &[&[[4., 0.], [0., 0.], [0., 6.], [4., 6.]], &[[0., 3.], [3., 3.]]],
        'H' => &[&[[0., 0.], [0., 6.]], &[[4., 0.], [4., 6.]], &[[0., 3.], [4., 3.]]],
        'I' => &[&[[2., 0.], [2., 6.]], &[[0.5, 0.], [3.5, 0.]], &[[0.5, 6.], [3.5, 6.]]],
        'L' => &[&[[0., 0.], [0., 6.], [4., 6.]]],
        'M' => &[&[[-0.2, 6.], [-0.2, 0.], [2., 3.2], [4.2, 0.], [4.2, 6.]]],
        'O' => &[RING],
        'P' => &[BOWL],
        'S' => &[&[[3.7, 0.], [1., 0.], [0., 1.], [0., 2.], [1., 3.], [3., 3.], [4., 4.], [4., 5.], [3., 6.], [0.2, 6.]]],
        'T' => &[&[[0., 0.], [4., 0.]], &[[2., 0.], [2., 6.]]],
        'X' => &[&[[0., 0.], [4., 6.]], &[[4., 0.], [0., 6.]]],
        'Y' => &[&[[0., 0.], [2., 3.3], [4., 0.]], &[[2., 3.3], [2., 6.]]],
        _ => panic!("the alphabet has no {letter}"),
    }
}

/// The signed distance to `word`, centred on the origin and `height` texels high.
pub fn word_distance(at: Vec2, word: &str, height: f32) -> f32 {
    let unit = height / 6.0;
    let on_grid = at / unit + vec2((word.len() - 1) as f32 * ADVANCE / 2.0 + 2.0, 3.0);
    let distances = word.chars().enumerate().flat_map(|(index, letter)| {
        let in_letter = on_grid - vec2(index as f32 * ADVANCE, 0.0);
        strokes(letter).iter().map(move |stroke| polyline(in_letter, stroke))
    });
    (distances.fold(f32::MAX, f32::min) - 0.78) * unit
}
