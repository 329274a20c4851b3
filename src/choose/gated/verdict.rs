//! What a candidate saves and whether anyone will see it, in an artist's words.

use super::Thresholds;
use super::reason::{region, spoiled};
use crate::codec::Decoded;
use crate::pipeline::{Reference, Trial};
use crate::texture::{Format, Raster, Rect, Shape, SurfaceId, Texture};

/// Below this share of the squared error that the gates allow, no place is worth naming. At the
/// usual threshold that is a SSIMULACRA2 of about 89, where flipping between the two shows nothing.
const UNSEEN_LOSS: f64 = 0.2;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Verdict {
    pub text: String,
    /// The texel of the top level that the text speaks of.
    pub spot: Option<[u32; 2]>,
    pub fails_a_gate: bool,
}

impl Verdict {
    /// `levels` is how many mips the trial's cost counts.
    pub fn of(reference: &Reference, trial: &Trial, levels: u32, thresholds: &Thresholds) -> Self {
        let (role, texture) = (reference.role, &reference.texture);
        let failure = thresholds.first_failure(role, trial);
        let weakest =
            thresholds.checks(role, trial).into_iter().max_by(|a, b| a.loss().total_cmp(&b.loss()));
        let loss = thresholds.loss(role, trial);
        let shown = failure.or(weakest.filter(|_| loss > UNSEEN_LOSS));
        let spot = shown.and_then(|check| check.at);
        let place = spot.map_or("the finest detail".to_owned(), |at| {
            let color = role.is_picture().then(|| format!("{} ", color_at(texture, at)));
            format!("the {}detail {}", color.unwrap_or_default(), region(at, trial.reference_size))
        });
        let look = match shown {
            None => "Looks the same.".to_owned(),
            Some(check) if failure.is_some() => {
                format!("It {}, most in {place}.", spoiled(trial, role, check))
            }
            Some(check) if loss > 1.0 => {
                format!("Up close it {}, in {place}.", spoiled(trial, role, check))
            }
            Some(_) => format!("Looks the same, except up close in {place}."),
        };
        let share = trial.cost.gpu_bytes as f64 / original_bytes(texture, levels) as f64;
        Self {
            text: format!("{} {look}", memory_text(share)),
            spot,
            fails_a_gate: failure.is_some(),
        }
    }
}

/// As a game would hold it. A GPU pads three channels to four, and needs no more than half floats for light.
fn original_bytes(texture: &Texture, levels: u32) -> u64 {
    let format = match texture.format() {
        format if format.is_compressed() => format,
        _ if texture.is_hdr() => Format::RGBA16F,
        format if format.bits_per_texel() == 24.0 => Format::RGBA8,
        format => format,
    };
    let shape = texture.shape();
    Shape { levels: levels.min(shape.full_level_count()), ..shape }.total_bytes(format)
}

fn memory_text(share: f64) -> String {
    let parts = [
        (1.0, "The same"),
        (2.0, "Half the"),
        (3.0, "A third of the"),
        (4.0, "A quarter of the"),
        (6.0, "A sixth of the"),
        (8.0, "An eighth of the"),
        (9.0, "A ninth of the"),
        (16.0, "A sixteenth of the"),
    ];
    match parts.into_iter().find(|(count, _)| (share * count - 1.0).abs() < 0.04) {
        Some((_, words)) => format!("{words} memory."),
        None if share > 1.0 => format!("{share:.1} times the memory."),
        None if share < 0.1 => format!("{:.1}% of the memory.", share * 100.0),
        None => format!("{:.0}% of the memory.", share * 100.0),
    }
}

/// The eye goes to the most colourful texel of a block.
fn color_at(texture: &Texture, [x, y]: [u32; 2]) -> &'static str {
    let image = Decoded::shown(texture, SurfaceId::default());
    let block = image.read(Rect::new(x, y, 4, 4).intersection(Rect::of_size(image.size())));
    let chroma = |[r, g, b, alpha]: &[f32; 4]| (r.max(*g).max(*b) - r.min(*g).min(*b)) * alpha;
    let texels = block.floats();
    texels.iter().max_by(|a, b| chroma(a).total_cmp(&chroma(b))).map_or("fine", color_name)
}

fn color_name(&[red, green, blue, _]: &[f32; 4]) -> &'static str {
    let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
    if most - least < 0.15 {
        return match most {
            ..0.25 => "dark",
            0.8.. => "pale",
            _ => "grey",
        };
    }
    let hue = (3_f32.sqrt() * (green - blue)).atan2(2.0 * red - green - blue).to_degrees();
    match hue.rem_euclid(360.0) {
        ..15.0 | 340.0.. => "red",
        ..45.0 if most < 0.7 => "brown",
        ..45.0 => "orange",
        ..70.0 => "yellow",
        ..170.0 => "green",
        ..260.0 => "blue",
        _ => "purple",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::{Progress, Variant, try_variant};
    use crate::prepare::{Preparation, Role};
    use crate::texture::{ColorSpace, Pixels};

    #[test]
    fn the_sentence_names_the_saving_and_the_place_that_is_spoiled() {
        // Grey, but for strokes in three hues at the top right, which no line of BC1 goes through.
        let texel = |[x, y]: [u32; 2]| match (x >= 48 && y < 16, (x + 2 * y) % 3) {
            (true, 0) => [255, 0, 0, 255],
            (true, 1) => [20, 200, 20, 255],
            (true, _) => [20, 20, 200, 255],
            (false, _) => [132, 130, 132, 255],
        };
        let pixels =
            Pixels::from_bytes(64, 64, Rect::of_size([64; 2]).positions().map(texel).collect());
        let source = Texture::from_pixels(&pixels, ColorSpace::Srgb).unwrap();
        let reference = Reference::prepare(&source, &Preparation::new(Role::Albedo)).unwrap();
        let verdict = |format| {
            let tried =
                try_variant(&reference, Variant::of(format), false, |_| true, &Progress::default());
            Verdict::of(&reference, &tried.unwrap().0, 7, &Thresholds::default())
        };
        let spoiled = verdict(Format::BC1);
        assert!(spoiled.text.starts_with("An eighth of the memory. It "), "{}", spoiled.text);
        assert!(
            spoiled.text.ends_with("most in the red detail at the top right."),
            "{}",
            spoiled.text
        );
        assert!(spoiled.fails_a_gate && spoiled.spot.is_some_and(|[x, y]| x >= 48 && y < 16));
        let whole = verdict(Format::RGBA8);
        assert_eq!((whole.text.as_str(), whole.spot), ("The same memory. Looks the same.", None));
    }
}
