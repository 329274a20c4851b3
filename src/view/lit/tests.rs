use super::*;
use crate::codec::{EncodeSettings, Encoder};
use crate::prepare::{Feed, Slot};
use crate::texture::{ColorSpace, Format, Pixels, Rect, Texture, unorm8};
use crate::view::Display;

fn normal_map(slope: impl Fn(f32, f32) -> [f32; 2]) -> Texture {
    let texels = Rect::of_size([64, 64]).positions().map(|[x, y]| {
        let [right, up] = slope(x as f32 / 32.0 - 1.0, y as f32 / 32.0 - 1.0);
        let [red, green, blue] =
            normalized([right, up, 1.0]).map(|value| unorm8(value / 2.0 + 0.5));
        [red, green, blue, 255]
    });
    Texture::from_pixels(&Pixels::from_bytes(64, 64, texels.collect()), ColorSpace::Linear).unwrap()
}

fn lit(texture: Texture, is_inverted: bool, body: Body, light: [f32; 2]) -> Display {
    let map = MaterialMap { texture, feed: Feed { slot: Slot::Normal, channel: 0, is_inverted } };
    LitSurface::new(&[map], Framing { body, side: 64, corner: [0.0; 2], span: [1.0; 2] })
        .shade(Light(light))
}

#[test]
fn a_slope_is_brightest_when_it_faces_the_light_in_either_convention() {
    for body in [Body::Plane, Body::Sphere] {
        let middle = |slope: [f32; 2], is_inverted, light| {
            lit(normal_map(|_, _| slope), is_inverted, body, light).rgba[32 * 64 + 32][0]
        };
        assert!(
            middle([0.0, 0.8], false, [0.0, 0.9]) > middle([0.0, 0.8], false, [0.0, -0.9]) + 40
        );
        assert!(middle([0.0, 0.8], true, [0.0, -0.9]) > middle([0.0, 0.8], true, [0.0, 0.9]) + 40);
        assert!(
            middle([0.8, 0.0], false, [0.9, 0.0]) > middle([0.8, 0.0], false, [-0.9, 0.0]) + 40
        );
    }
}

#[test]
fn bc1_spoils_a_highlight_that_bc5_keeps() {
    let dome = normal_map(|x, y| [x * 0.3, -y * 0.3]);
    let original = lit(dome.clone(), false, Body::Plane, [0.2, 0.2]);
    let [bc1, bc5] = [Format::BC1, Format::BC5].map(|format| {
        let encoded =
            Encoder::new(&dome, EncodeSettings::new(format)).unwrap().encode_all().unwrap();
        let shaded = lit(encoded, false, Body::Plane, [0.2, 0.2]);
        shaded.rgba.iter().zip(&original.rgba).map(|(a, b)| a[0].abs_diff(b[0])).max().unwrap()
    });
    assert!(bc1 >= 8 && bc5 <= 3, "{bc1} {bc5}");
}
