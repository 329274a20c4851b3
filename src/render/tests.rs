//! The renderer against what glTF's specification says a pixel is.

#[path = "../../tests/suite/gltf.rs"]
#[expect(dead_code, reason = "the suite uses the rest")]
mod gltf;

use std::path::Path;

use serde_json::json;

use super::*;
use crate::model::{Model, Slot, Surroundings};
use gltf::{Gltf, painted};

const SIDE: u32 = 64;
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];
const BACKDROP: [u8; 3] = [77; 3];

fn read(gltf: &Gltf) -> Model {
    Model::read(&gltf.bytes(), Path::new("a.gltf"), Surroundings::Memory(|_| None)).unwrap()
}

fn frame(model: &Model, turn: f32) -> Frame {
    Frame::new(&model.scene, Camera::around(turn, 0.0, SIDE), [SIDE; 2])
}

/// The middles of the square's quarters, in reading order.
fn quarters_from(gltf: &Gltf, turn: f32, shown: Shown) -> [[u8; 3]; 4] {
    let model = read(gltf);
    let [picture] = draw(&frame(&model, turn), [&model.originals()], shown);
    [[21, 21], [42, 21], [21, 42], [42, 42]]
        .map(|[x, y]| *picture.bytes()[y * SIDE as usize + x].first_chunk().unwrap())
}

fn colors(gltf: &Gltf) -> [[u8; 3]; 4] {
    quarters_from(gltf, 0.0, Shown::BaseColor)
}

fn four_colors(alphas: [u8; 4]) -> Gltf {
    Gltf::colored(painted([16, 16], |x, y| {
        let quarter = (x / 8 + y / 8 * 2) as usize;
        let [red, green, blue] = [RED, GREEN, BLUE, WHITE][quarter];
        [red, green, blue, alphas[quarter]]
    }))
}

#[track_caller]
fn assert_near(got: [u8; 3], expected: [u8; 3]) {
    assert!(
        got.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1),
        "{got:?} is not {expected:?}"
    );
}

#[test]
fn uv_zero_is_the_top_left_and_one_side_is_hidden_from_behind() {
    let mut gltf = four_colors([255; 4]);
    assert_eq!(colors(&gltf), [RED, GREEN, BLUE, WHITE]);
    let behind = |gltf: &Gltf| quarters_from(gltf, std::f32::consts::PI, Shown::BaseColor);
    assert_eq!(behind(&gltf), [GREEN, RED, WHITE, BLUE]);
    gltf.material()["doubleSided"] = false.into();
    assert_eq!(behind(&gltf), [BACKDROP; 4]);
    // A mirror turns the winding, and the front stays the front.
    gltf.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    assert_eq!(colors(&gltf), [GREEN, RED, WHITE, BLUE]);
}

#[test]
fn wrap_modes_the_second_uv_set_and_transforms_move_the_image() {
    let mut gltf = four_colors([255; 4]);
    gltf.set_uvs("TEXCOORD_1", [1.0, 0.0], [2.0, 1.0]);
    (gltf.base_color()["texCoord"], gltf.json["textures"][0]["sampler"]) = (1.into(), 0.into());
    for (wrap, expected) in [(10497, [RED, GREEN]), (33648, [GREEN, RED]), (33071, [GREEN, GREEN])]
    {
        gltf.json["samplers"] = json!([{ "wrapS": wrap }]);
        assert_eq!(colors(&gltf)[..2], expected, "{wrap}");
    }
    // The extension's matrix takes (u, v) to (v, -u) for a quarter turn.
    let mut gltf = four_colors([255; 4]);
    let moved = json!({ "rotation": std::f64::consts::FRAC_PI_2, "offset": [0, 1] });
    gltf.base_color()["extensions"] = json!({ "KHR_texture_transform": moved });
    assert_eq!(colors(&gltf), [BLUE, RED, WHITE, GREEN]);
}

#[test]
fn factors_vertex_colours_and_mips_work_in_linear_light() {
    // Half the light is 188 in sRGB, and a quarter is 137.
    let mut gltf = Gltf::colored(painted([1024, 1024], |x, y| {
        [0, 1, 2, 3].map(|it| if it == 3 || (x + y) % 2 == 0 { 255 } else { 0 })
    }));
    assert_near(colors(&gltf)[0], [188; 3]);
    gltf.material()["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 1, 1, 1]);
    gltf.set_attribute("COLOR_0", [[1.0, 0.5, 1.0]; 4]);
    assert_near(colors(&gltf)[0], [137, 137, 188]);
}

#[test]
fn alpha_is_ignored_cut_or_blended_as_the_material_says() {
    let mut gltf = four_colors([0, 90, 128, 255]);
    assert_eq!(colors(&gltf), [RED, GREEN, BLUE, WHITE]);
    gltf.material()["alphaMode"] = "MASK".into();
    assert_eq!(colors(&gltf), [BACKDROP, BACKDROP, BLUE, WHITE]);
    gltf.material()["alphaCutoff"] = 0.3.into();
    assert_eq!(colors(&gltf), [BACKDROP, GREEN, BLUE, WHITE]);
    gltf.material()["alphaMode"] = "BLEND".into();
    assert_near(colors(&gltf)[2], [38, 38, 166]);
}

#[test]
fn each_slot_is_read_from_its_own_channel() {
    let mut gltf = Gltf::square();
    let packed = gltf.texture(painted([4, 4], |_, _| [40, 120, 200, 255]));
    let glow = gltf.texture(painted([4, 4], |_, _| [10, 90, 250, 255]));
    *gltf.material() = json!({
        "pbrMetallicRoughness": { "metallicRoughnessTexture": packed },
        "occlusionTexture": packed,
        "emissiveTexture": glow,
        "emissiveFactor": [1, 1, 0],
    });
    let expected = [
        (Shown::Occlusion, [40; 3]),
        (Shown::Roughness, [120; 3]),
        (Shown::Metalness, [200; 3]),
        (Shown::Emission, [10, 90, 0]),
    ];
    for (shown, color) in expected {
        assert_near(quarters_from(&gltf, 0.0, shown)[0], color);
    }
}

#[test]
fn without_tangents_green_leans_up_and_red_leans_right() {
    // The key light is above and to the right of the camera.
    let brightness = |[red, green]: [u8; 2], tangents: Option<[f32; 4]>| {
        let mut gltf = Gltf::colored(painted([4, 4], |_, _| [128, 128, 128, 255]));
        gltf.material()["normalTexture"] =
            gltf.texture(painted([4, 4], |_, _| [red, green, 218, 255]));
        tangents.into_iter().for_each(|it| gltf.set_attribute("TANGENT", [it; 4]));
        quarters_from(&gltf, 0.0, Shown::Shaded)[0][1]
    };
    for [toward, away] in [[[128, 218], [128, 37]], [[218, 128], [37, 128]]] {
        assert!(brightness(toward, None) > brightness(away, None) + 15);
        assert_eq!(brightness(toward, None), brightness(toward, Some([1.0, 0.0, 0.0, 1.0])));
    }
}

#[test]
fn an_unlit_material_is_the_same_from_every_side() {
    let mut gltf = Gltf::colored(painted([4, 4], |_, _| [150, 100, 80, 255]));
    let sides = |gltf: &Gltf| [0.0, 0.4].map(|turn| quarters_from(gltf, turn, Shown::Shaded)[0]);
    assert_ne!(sides(&gltf)[0], sides(&gltf)[1]);
    gltf.material()["extensions"] = json!({ "KHR_materials_unlit": {} });
    assert_eq!(sides(&gltf)[0], sides(&gltf)[1]);
}

#[test]
fn instances_skins_and_quantised_positions_are_placed() {
    let upside_down = [WHITE, BLUE, GREEN, RED];
    let mut gltf = four_colors([255; 4]);
    let rotation = gltf.floats(&[[0.0, 0.0, 1.0, 0.0]]);
    gltf.json["nodes"][0]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "ROTATION": rotation } } });
    assert_eq!(colors(&gltf), upside_down);

    // A skinned mesh follows its joints, and not its own node.
    let mut gltf = four_colors([255; 4]);
    gltf.json["nodes"] =
        json!([{ "mesh": 0, "skin": 0, "scale": [-1, 1, 1] }, { "rotation": [0, 0, 1, 0] }]);
    (gltf.json["scenes"][0]["nodes"], gltf.json["skins"]) =
        (json!([0, 1]), json!([{ "joints": [1] }]));
    gltf.set_attribute("WEIGHTS_0", [[1.0, 0.0, 0.0, 0.0]; 4]);
    let joints = json!({ "bufferView": gltf.view(&[0; 16]), "componentType": 5121, "count": 4, "type": "VEC4" });
    gltf.primitive()["attributes"]["JOINTS_0"] = gltf.push("accessors", joints).into();
    assert_eq!(colors(&gltf), upside_down);

    let mut gltf = four_colors([255; 4]);
    let corners = [[127_i8, -127, 0, 0], [127, 127, 0, 0], [-127, -127, 0, 0], [-127, 127, 0, 0]];
    let view = gltf.view(bytemuck::cast_slice(&corners));
    gltf.json["bufferViews"][view]["byteStride"] = 4.into();
    gltf.json["accessors"][0] = json!({ "bufferView": view, "componentType": 5120, "normalized": true, "count": 4, "type": "VEC3" });
    assert_eq!(colors(&gltf), upside_down);
}

#[test]
fn a_pixel_names_its_map_and_the_place_in_it() {
    let mut gltf = four_colors([255; 4]);
    gltf.material()["normalTexture"] = gltf.texture(painted([4, 4], |_, _| [128, 128, 255, 255]));
    let model = read(&gltf);
    let pick =
        |pixel, shown, slot| picked(&frame(&model, 0.0), &model.originals(), pixel, (shown, slot));
    let (map, place) = pick([42, 21], Shown::Shaded, None).unwrap();
    assert_eq!(model.maps[map].uses[0].slot, Some(Slot::BaseColor));
    assert!(place.abs_diff_eq([0.74, 0.26].into(), 0.01), "{place}");
    assert_eq!(pick([42, 21], Shown::Normals, Some(Slot::BaseColor)).unwrap().0, 1 - map);
    assert_eq!(pick([1, 1], Shown::Shaded, None), None);
}
