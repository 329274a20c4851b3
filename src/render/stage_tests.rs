//! The built-in stages, and what only they need of the renderer.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use glam::Vec3;

use super::*;
use crate::codec::{EncodeSettings, Encoder};
use crate::model::{Material, Scene, browser_mips, on_gpu, sky_on_gpu};
use crate::prepare::{Feed, Role, Slot};
use crate::texture::{ColorSpace, Format, Pixels, Rect, Shape, Texture, unorm8};

const SIDE: u32 = 64;

fn texture(space: ColorSpace, texel: impl Fn([u32; 2]) -> [u8; 4]) -> Texture {
    let texels = Rect::of_size([SIDE; 2]).positions().map(texel).collect();
    Texture::from_pixels(&Pixels::from_bytes(SIDE, SIDE, texels), space).unwrap()
}

fn normal_map(slope: impl Fn(f32, f32) -> [f32; 2]) -> Texture {
    texture(ColorSpace::Linear, |[x, y]| {
        let [right, up] = slope(x as f32 / 32.0 - 1.0, y as f32 / 32.0 - 1.0);
        (Vec3::new(right, up, 1.0).normalize() / 2.0 + 0.5).extend(1.0).to_array().map(unorm8)
    })
}

fn material(feed: Feed) -> Material {
    Material::implied_by(&[(0, feed)]).with_maps(&[(0, feed)])
}

fn picture(scene: Scene, camera: Camera, maps: Vec<Texture>, shown: Shown) -> Pixels {
    let maps: Vec<_> = maps.into_iter().map(Some).collect();
    let [picture] = draw(&Frame::new(&Arc::new(scene), camera, [SIDE; 2]), [&maps], shown);
    picture
}

fn lit(map: Texture, is_inverted: bool, stage: Stage, [turn, height]: [f32; 2]) -> Pixels {
    let scene = stage.scene(&material(Feed { is_inverted, ..Slot::Normal.fed_by(0) }), 1.0, 1);
    let camera = Camera { light: KeyLight { turn, height }, ..Camera::around(0.0, 0.0, SIDE) };
    picture(scene, camera, vec![map], Shown::Shaded)
}

fn middle(picture: &Pixels) -> [u8; 4] {
    picture.bytes()[(SIDE * SIDE / 2 + SIDE / 2) as usize]
}

#[test]
fn a_slope_is_brightest_when_it_faces_the_light_in_either_convention() {
    for stage in [Stage::Wall, Stage::Sphere, Stage::Card] {
        let grey = |slope: [f32; 2], is_inverted, light| {
            middle(&lit(normal_map(|_, _| slope), is_inverted, stage, light))[0]
        };
        assert!(grey([0.0, 0.8], false, [0.0, 0.9]) > grey([0.0, 0.8], false, [0.0, -0.9]) + 20);
        assert!(grey([0.0, 0.8], true, [0.0, -0.9]) > grey([0.0, 0.8], true, [0.0, 0.9]) + 20);
        assert!(grey([0.8, 0.0], false, [1.1, 0.0]) > grey([0.8, 0.0], false, [-1.1, 0.0]) + 20);
    }
}

#[test]
fn bc1_spoils_a_highlight_that_bc5_keeps() {
    let dome = normal_map(|x, y| [x * 0.3, -y * 0.3]);
    let original = lit(dome.clone(), false, Stage::Wall, [0.2, 0.2]);
    let [bc1, bc5] = [Format::BC1, Format::BC5].map(|format| {
        let encoded =
            Encoder::new(&dome, EncodeSettings::new(format)).unwrap().encode_all().unwrap();
        let shaded = lit(on_gpu(&encoded, Role::Normal).unwrap(), false, Stage::Wall, [0.2, 0.2]);
        shaded
            .bytes()
            .iter()
            .zip(original.bytes().iter())
            .map(|(a, b)| a[0].abs_diff(b[0]))
            .max()
            .unwrap()
    });
    assert!(bc1 >= 8 && bc5 <= 3, "{bc1} {bc5}");
}

#[test]
fn a_floor_that_passes_behind_the_eye_is_whole_and_sharper_when_anisotropic() {
    // The stripes run away from the eye, so only the long side of a pixel's footprint blurs them.
    let stripes =
        texture(ColorSpace::Srgb, |[x, _]| if x / 4 % 2 == 0 { [0, 0, 0, 255] } else { [255; 4] });
    let [trilinear, anisotropic] = [1, MOST_ANISOTROPY].map(|anisotropy| {
        let scene = Stage::Floor.scene(&material(Slot::Albedo.fed_by(0)), 1.0, anisotropy);
        let floor = picture(
            scene,
            Camera::around(0.0, 0.15, SIDE),
            vec![browser_mips(&stripes).unwrap()],
            Shown::BaseColor,
        );
        let lower_half = floor.bytes()[(SIDE * SIDE / 2) as usize..].to_vec();
        assert!(lower_half.iter().all(|pixel| pixel[3] == 255));
        let row = lower_half[..SIDE as usize].iter().map(|pixel| pixel[0]);
        row.clone().max().unwrap() - row.min().unwrap()
    });
    assert!(trilinear < 60 && anisotropic > 200, "{trilinear} {anisotropic}");
}

#[test]
fn a_sky_is_looked_around_in_unmirrored() {
    let sky = material(Slot::Albedo.fed_by(0));
    let seen = |scene: Scene, maps: &[Texture], turn: f32, height: f32| {
        middle(&picture(scene, Camera::around(turn, height, SIDE), maps.to_vec(), Shown::BaseColor))
    };
    // A panorama runs to the right, and its top is overhead. Turning is to the left.
    let panorama =
        sky_on_gpu(&texture(ColorSpace::Srgb, |[x, y]| [4 * x as u8, 4 * y as u8, 0, 255]))
            .unwrap();
    for (turn, height, wanted) in
        [(0.0, 0.0, [128, 128]), (-FRAC_PI_2, 0.0, [192, 128]), (0.0, -0.707, [128, 64])]
    {
        let [red, green, ..] = seen(Stage::Sky.scene(&sky, 2.0, 1), &panorama, turn, height);
        assert!(red.abs_diff(wanted[0]) < 5 && green.abs_diff(wanted[1]) < 5, "{red} {green}");
    }
    let faces = (0..6).flat_map(|face| [40 * face, 0, 0, 255]).collect();
    let cube = Texture::new(
        Format::RGBA8,
        Shape { faces: 6, ..Shape::flat(1, 1) },
        ColorSpace::Srgb,
        vec![faces],
    );
    let cube = sky_on_gpu(&cube.unwrap()).unwrap();
    for (turn, height, face) in [(0.0, 0.0, 4), (-FRAC_PI_2, 0.0, 0), (PI, 0.0, 5), (0.0, -0.99, 2)]
    {
        assert_eq!(seen(Stage::cube_sky(&sky, 1), &cube, turn, height)[0], 40 * face);
    }
}
