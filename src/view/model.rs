//! Rendered models for the screen, and a sheet that compares two.

use std::sync::Arc;

use glam::Vec2;
use ordered_float::OrderedFloat;

use super::canvas::{Canvas, Pen};
use super::{Display, Heat, Picture};
use crate::choose::ModelPicks;
use crate::error::Result;
use crate::measure::{ErrorMeasure, size_text};
use crate::model::{Model, Scene};
use crate::render::{BACKDROP, Camera, Frame, Shown, Verdict, draw, flip_map};
use crate::texture::{Pixels, Rect, Texture};

/// A model's scene, with a texture for each of its maps.
pub(super) type PreviewedModel<'a> = (&'a Arc<Scene>, &'a [Option<Texture>]);

/// Of an original and another rendering, whose alpha only marks the model. A heatmap is of FLIP.
pub(crate) fn model_picture([original, other]: &[Pixels; 2], picture: Picture) -> Display {
    let own = if picture == Picture::Reference { original } else { other };
    let mut rgba: Vec<_> =
        own.bytes().iter().map(|&[red, green, blue, _]| [red, green, blue, u8::MAX]).collect();
    match picture {
        Picture::Heatmap(heat) => {
            for (pixel, error) in rgba.iter_mut().zip(flip_map(original, other)) {
                *pixel = match error {
                    Some(error) if heat.over_image => heat.color_over(error, *pixel),
                    Some(error) => heat.color(error),
                    None => *pixel,
                };
            }
        }
        Picture::Difference { gain } => {
            for (pixel, was) in
                rgba.iter_mut().zip(original.bytes().iter()).filter(|(_, was)| was[3] > 0)
            {
                (0..3).for_each(|it| {
                    pixel[it] = (f32::from(pixel[it].abs_diff(was[it])) * gain) as u8
                });
            }
        }
        Picture::Reference | Picture::Decoded | Picture::Blocks(_) => {}
    }
    Display { width: own.width, height: own.height, rgba }
}

/// Puts `color` in the place of the grey that the picture was drawn over.
pub(crate) fn change_backdrop(picture: &mut Pixels, color: [u8; 3]) {
    picture.map(|[red, green, blue, coverage]| {
        let change =
            |channel: usize| (f32::from(color[channel]) / 255.0 - BACKDROP) * (1.0 - coverage);
        [red + change(0), green + change(1), blue + change(2), coverage]
    });
}

/// What the figures assume.
pub(crate) fn pixels_note(pixels: u32) -> String {
    format!(
        "The figures hold while the sphere around the model is at most {pixels} pixels across. \
         Nearer than that, smaller images look blurred."
    )
}

/// Which states were judged. `None` for a model that has only its rest pose.
pub(crate) fn states_text(model: &Model, verdict: &Verdict) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let listed = |mut names: Vec<String>| {
        let more = names.len().saturating_sub(MOST_NAMED);
        names.truncate(MOST_NAMED);
        names.extend((more > 0).then(|| format!("and {more} more")));
        names.join("; ")
    };
    let states = model.states();
    states.all.get(1)?;
    let mut measured = verdict.states.clone();
    measured.sort_by(|a, b| b.1.total_cmp(&a.1));
    let measured =
        measured.into_iter().map(|(state, flip)| format!("{} ({flip:.4})", states.all[state].name));
    let mut text = format!("Judged, the worst FLIP first: {}.", listed(measured.collect()));
    let others =
        states.all.iter().enumerate().filter(|(number, _)| verdict.of_state(*number).is_none());
    let others: Vec<String> = others.map(|(_, state)| state.name.clone()).collect();
    if !others.is_empty() {
        text += &format!(" These show nothing more: {}.", listed(others));
    }
    if states.left_out > 0 {
        text += &format!(
            " Past the limit, {} more were not drawn; what only they show keeps a floor of quality.",
            states.left_out
        );
    }
    Some(text)
}

pub(crate) fn transcoder_text(picks: &ModelPicks) -> Option<String> {
    let [own, all] =
        [picks.transcoder_bytes, picks.transcoder_bytes + picks.bytes().download].map(size_text);
    (picks.transcoder_bytes > 0).then(|| format!("KTX2 needs the Basis transcoder, {own} once for a whole site. With it, the download is {all}."))
}

pub(crate) fn flip_heat() -> Heat {
    let measure = ErrorMeasure::Flip;
    Heat { measure, range: Heat::default_range(measure, false), ..Heat::default() }
}

/// The original, the other and their heatmap. From nearer, they show the part with the most error.
pub(super) fn triple(
    models: [PreviewedModel; 2],
    camera: Camera,
    pixels: u32,
    nearness: u32,
) -> [Display; 3] {
    let drawn = |camera: Camera| {
        models.map(|(scene, textures)| {
            let frame = Frame::new(scene, camera, [pixels; 2]);
            let [picture] = draw(&frame, [textures], Shown::Shaded);
            picture
        })
    };
    let mut pictures = drawn(camera);
    if nearness > 1 {
        let pan = worst_part(&flip_map(&pictures[0], &pictures[1]), pixels, pixels / nearness);
        pictures = drawn(Camera { pan, pixels: (pixels * nearness) as f32, ..camera });
    }
    [Picture::Reference, Picture::Decoded, Picture::Heatmap(flip_heat())]
        .map(|it| model_picture(&pictures, it))
}

/// The middle of the square of `part` pixels with the most error, in widths from the picture's middle.
fn worst_part(errors: &[Option<f32>], side: u32, part: u32) -> Vec2 {
    const STEPS: u32 = 8;
    let corners = Rect::new(0, 0, STEPS + 1, STEPS + 1)
        .positions()
        .map(|step| step.map(|it| it * (side - part) / STEPS));
    let weight = |[left, top]: [u32; 2]| {
        let squares = Rect::new(left, top, part, part)
            .positions()
            .filter_map(|[x, y]| errors[(y * side + x) as usize])
            .map(|error| error * error);
        OrderedFloat(squares.sum::<f32>())
    };
    match corners.map(|corner| (weight(corner), corner)).max() {
        Some((weight, corner)) if weight.0 > 0.0 => {
            Vec2::from(corner.map(|it| (it + part / 2) as f32 / side as f32 - 0.5))
        }
        _ => Vec2::ZERO,
    }
}

/// The worst view in full, the same from twice as near, and every view's heatmap.
pub(crate) fn model_sheet(models: [&Model; 2], verdict: &Verdict, pixels: u32) -> Result<Pixels> {
    const MARGIN: u32 = 12;
    const LINE: u32 = 28;
    let textures = models.map(Model::originals);
    let scenes =
        [models[0].scene_in(verdict.worst_state)?, models[1].scene_in(verdict.worst_state)?];
    let previewed = [0, 1].map(|it| (&scenes[it], &textures[it][..]));
    let names = models.map(|it| it.path.file_name().unwrap_or_default().to_string_lossy());
    let (step, worst) = (pixels.div_ceil(1024), verdict.worst_view());
    let cell = pixels.div_ceil(step).max(320) + MARGIN;
    let mut canvas = Canvas::new([3 * cell + MARGIN, 3 * (cell + LINE) + 3 * LINE], [0x16; 3]);
    let (pen, mut top) = (Pen { size: 18.0, color: [0xe8; 3] }, MARGIN);
    let figures = format!(
        "Mean FLIP {:.4}, 99th percentile {:.3}, at {pixels} pixels across",
        verdict.flip, verdict.flip_p99
    );
    canvas.text(&figures, [MARGIN, top], pen);
    top += LINE + MARGIN;
    for (nearness, what) in [(1, "worst view"), (2, "twice as near")] {
        let titles = [&*names[0], &*names[1], &format!("FLIP, from 0 to {}", flip_heat().range)];
        for ((column, title), picture) in
            (0..).zip(titles).zip(triple(previewed, worst, pixels, nearness))
        {
            let left = MARGIN + column * cell;
            canvas.text(&pen.fitted(&format!("{title}: {what}"), cell - MARGIN), [left, top], pen);
            canvas.picture(&picture.shrunk(step), [left, top + LINE]);
        }
        top += cell + LINE;
    }
    let mut drawn = Rect::default();
    for (view, (camera, flip)) in (0..).zip(&verdict.views) {
        let ([.., heat], left) = (triple(previewed, *camera, pixels, 1), MARGIN + view * cell / 2);
        canvas.text(&format!("View {}: {flip:.4}", view + 1), [left, top], pen);
        drawn = canvas.picture(&heat.shrunk(2 * step), [left, top + LINE]);
    }
    Ok(canvas.into_pixels(drawn.bottom() + MARGIN))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_near_view_turns_to_the_corner_that_differs() {
        let mut errors = vec![Some(0.0); 64 * 64];
        assert_eq!(worst_part(&errors, 64, 32), Vec2::ZERO);
        errors[63] = Some(0.5);
        assert_eq!(worst_part(&errors, 64, 32), Vec2::new(0.25, -0.25));
    }
}
