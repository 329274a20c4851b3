//! From how far a compressed texture can be told from its original.

use std::sync::Arc;

use glam::Vec2;

use super::{Camera, Frame, Shown, Stage, draw};
use crate::error::Result;
use crate::measure::compare_by_ssimulacra2;
use crate::model::Material;
use crate::prepare::Role;
use crate::texture::{ColorSpace, Pixels, Texture};

/// The part around the worst spot that is looked at, in pixels a side.
const LOOKED_AT: f32 = 192.0;
/// A texture that is smaller than this on screen is too small to score.
const LEAST_PIXELS: f32 = 32.0;
/// The nearest that is tried, in screen pixels a texel.
const NEAREST: f32 = 8.0;
/// In pixels, for a screen 1080 high that shows 60° from top to bottom.
const FOCAL_LENGTH: f32 = 935.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Told {
    /// Not even from [`NEAREST`].
    Never,
    /// From so many screen pixels a texel, and nearer.
    From(f32),
    Always,
}

impl Told {
    /// Draws `material` on a wall around `spot`, twice as far or as near each time, until the answer
    /// changes. `textures` are the original ones and the compressed, and `size` is the judged map's.
    /// A difference shows where SSIMULACRA2 is below `least_score`.
    pub fn of(
        material: &Material,
        textures: [&[Option<Texture>]; 2],
        size: [u32; 2],
        spot: [u32; 2],
        least_score: f64,
    ) -> Result<Self> {
        let size = Vec2::from(size.map(|side| side as f32));
        let scene = Arc::new(Stage::Wall.scene(material, size.x / size.y, 1));
        let shows = |pixels_a_texel: f32| -> Result<bool> {
            let on_screen = size * pixels_a_texel;
            let frame = on_screen.min(Vec2::splat(LOOKED_AT)).floor().max(Vec2::splat(8.0));
            let reach = ((on_screen - frame) / 2.0).max(Vec2::ZERO);
            let offset = (Vec2::from(spot.map(|it| it as f32)) - size / 2.0) * pixels_a_texel;
            let pixels = on_screen.max_element();
            let pan = offset.clamp(-reach, reach).round() / pixels;
            let camera = Camera { pixels, pan, ..Stage::Wall.camera(1) };
            let frame = Frame::new(&scene, camera, [frame.x as u32, frame.y as u32]);
            let [original, other] = draw(&frame, textures, Shown::Shaded).map(opaque);
            let score = compare_by_ssimulacra2(&original?, &other?, Role::Albedo);
            Ok(score.is_some_and(|score| score < least_score))
        };
        let mut scale = 1.0;
        if !shows(scale)? {
            while scale < NEAREST {
                scale *= 2.0;
                if shows(scale)? {
                    return Ok(Self::From(scale));
                }
            }
            return Ok(Self::Never);
        }
        while size.min_element() * scale / 2.0 >= LEAST_PIXELS {
            if !shows(scale / 2.0)? {
                return Ok(Self::From(scale));
            }
            scale /= 2.0;
        }
        Ok(Self::Always)
    }

    /// `texels_a_metre` is how densely the texture lies in the game, if that is known.
    pub fn text(self, texels_a_metre: Option<f32>) -> String {
        let place = |pixels_a_texel: f32| {
            let scale = match pixels_a_texel {
                1.0 => "1 screen pixel a texel".to_owned(),
                1.0.. => format!("{pixels_a_texel} screen pixels a texel"),
                _ => format!("1/{} of a screen pixel a texel", pixels_a_texel.recip()),
            };
            match texels_a_metre.map(|density| FOCAL_LENGTH / (density * pixels_a_texel)) {
                Some(metres @ 10.0..) => format!("{metres:.0} m ({scale})"),
                Some(metres @ 1.0..) => format!("{metres:.1} m ({scale})"),
                Some(metres) => format!("{metres:.2} m ({scale})"),
                None => scale,
            }
        };
        match self {
            Self::Never => {
                format!("Cannot be told from the original, even from {}.", place(NEAREST))
            }
            Self::From(scale) => {
                format!("Can be told from the original from {}, and nearer.", place(scale))
            }
            Self::Always => {
                "Can be told from the original at any distance, since its mips have faults too."
                    .to_owned()
            }
        }
    }
}

/// A drawn picture's alpha only marks what covers the backdrop.
fn opaque(mut picture: Pixels) -> Result<Texture> {
    picture.map(|[red, green, blue, _]| [red, green, blue, 1.0]);
    Texture::from_pixels(&picture, ColorSpace::Srgb)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::browser_mips;
    use crate::prepare::Slot;
    use crate::texture::Rect;

    /// Grey, with a chequer of squares of `side` texels that lie `depth` above and below it.
    fn chequer(side: u32, depth: u8) -> Vec<Option<Texture>> {
        let texel = |[x, y]: [u32; 2]| {
            let grey =
                if (x / side + y / side).is_multiple_of(2) { 128 + depth } else { 128 - depth };
            [grey, grey, grey, 255]
        };
        let pixels =
            Pixels::from_bytes(256, 256, Rect::of_size([256; 2]).positions().map(texel).collect());
        vec![Some(browser_mips(&Texture::from_pixels(&pixels, ColorSpace::Srgb).unwrap()).unwrap())]
    }

    #[test]
    fn a_fault_shows_until_the_mips_average_it_away() {
        let feeds = [(0, Slot::Albedo.fed_by(0))];
        let material = Material::implied_by(&feeds).with_maps(&feeds);
        let told = |side, depth| {
            Told::of(&material, [&chequer(1, 0), &chequer(side, depth)], [256; 2], [40, 200], 80.0)
                .unwrap()
        };
        assert_eq!(told(1, 0), Told::Never);
        // Squares of two texels are single texels in mip 1, and gone in mip 2.
        assert!(matches!(told(2, 12), Told::From(0.5..=1.0)), "{:?}", told(2, 12));
        assert_eq!(told(128, 40), Told::Always);
    }

    #[test]
    fn metres_follow_from_the_texel_density() {
        // 1080 pixels span 2 tan 30° = 1.155 m at 1 m, so 512 texels a metre are 2 pixels each at 0.91 m.
        assert!(Told::From(2.0).text(Some(512.0)).contains("0.91 m (2 screen pixels a texel)"));
    }
}
