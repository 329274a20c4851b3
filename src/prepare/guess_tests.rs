use std::path::Path;

use super::AlphaMeaning::{Data, Opacity};
use super::Role::*;
use super::packing_hint::suggest_packing;
use super::{RoleGuess, guess_role};
use crate::codec::{Decoded, EncodeSettings, Encoder, Quality};
use crate::container;
use crate::corpus_folder::{corpus, corpus_lacks};
use crate::texture::{ColorSpace, Format, Packing, Pixels, Raster, Rect, SurfaceId, Texture};

fn open(folder: &str, name: &str) -> Texture {
    container::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(name)).unwrap().texture
}

fn case(name: &str) -> Texture {
    open("tests/fixtures/cases", name)
}

fn sample(name: &str) -> Texture {
    open("assets/samples", name)
}

fn floats(texel: impl Fn(f32, f32) -> [f32; 4]) -> Pixels {
    let texels = Rect::of_size([64, 64]).positions().map(|[x, y]| texel(x as f32, y as f32));
    Pixels::from_floats(64, 64, texels.collect())
}

fn in_bytes(pixels: &Pixels) -> Texture {
    let bytes = Pixels::from_bytes(pixels.width, pixels.height, pixels.bytes().into_owned());
    Texture::from_pixels(&bytes, ColorSpace::Srgb).unwrap()
}

fn painted(texel: impl Fn(f32, f32) -> [f32; 4]) -> Texture {
    in_bytes(&floats(texel))
}

fn changed(texture: &Texture, change: impl Fn([f32; 4]) -> [f32; 4]) -> Pixels {
    let mut pixels = Decoded::shown(texture, SurfaceId::default()).read_all();
    pixels.map(change);
    pixels
}

fn guess(name: &str, texture: &Texture) -> RoleGuess {
    guess_role(Path::new(name), texture)
}

fn noise(x: f32, y: f32) -> f32 {
    ((x * 12.99 + y * 78.23).sin() * 4375.8).fract().abs()
}

#[test]
fn the_cases_get_their_role_and_alpha() {
    for (name, role, alpha) in [
        ("wall_AlbedoSmoothness.png", Albedo, Some(Data)),
        ("rock_normal_spec.png", Normal, Some(Data)),
        ("leaf_opacity.png", Cutout, Some(Opacity)),
        ("crate_BaseColor_Opacity.png", Cutout, Some(Opacity)),
        ("statue_normal.png", Normal, None),
        ("baked_normal.exr", Normal, None),
        ("terrain_height.exr", Height, Some(Data)),
    ] {
        let named = guess(name, &case(name));
        assert_eq!((named.role, named.alpha, named.is_weak), (role, alpha, false), "{name}");
        if role.is_data() {
            assert_eq!(guess("0", &case(name)).role, role, "{name} without its name");
        }
    }
    let glossy = painted(|x, y| [noise(x, y), 0.4, 0.3, noise(y, x) * 0.8]);
    assert_eq!(guess("0", &glossy).alpha, Some(Data));
}

#[test]
fn exporters_suffixes_are_known() {
    let grey = painted(|x, y| [noise(x, y), noise(x, y), noise(x, y), 1.0]);
    let blended = painted(|x, y| [noise(x, y), 0.4, 0.3, 0.2 + x / 100.0]);
    let (color, normal) = (sample("bricks_albedo.png"), case("rock_normal_spec.png"));
    let packed = sample("bricks_orm.png");
    for (suffixes, texture, role, alpha) in [
        ("AlbedoTransparency BaseColor_Opacity DiffuseAlpha BCA", &blended, Albedo, Some(Opacity)),
        ("AlbedoSmoothness albedo_height SpecularSmoothness BCR", &blended, Albedo, Some(Data)),
        ("MetallicSmoothness MaskMap Metallic RMA", &blended, Packed, Some(Data)),
        ("BaseMap Base_Color ColorMap Emissive SpecularColor diff_4k D BC", &color, Albedo, None),
        ("BaseColor_sRGB.1001 A B color2", &color, Albedo, None),
        ("AlbedoTransparency", &grey, Albedo, Some(Opacity)),
        (
            "Normal_OpenGL nor_dx_2k normal_base world_space_normals N BumpMap",
            &normal,
            Normal,
            None,
        ),
        ("ddna NormalHeight normal_roughness", &normal, Normal, Some(Data)),
        (
            "OcclusionRoughMetal arm_2k ORM ORD MRAO metal_rough color_mask",
            &packed,
            Packed,
            Some(Data),
        ),
        (
            "Mixed_AO rough_ao_1k thickness ior Specular_Level selfIllumMask",
            &grey,
            Mask,
            Some(Data),
        ),
        ("Glossiness Scattering color_mask R O MT sdf", &grey, Mask, Some(Data)),
        ("displ Displacement disp_8k BumpMap H elevation", &grey, Height, Some(Data)),
        ("msdf mtsdf_font MSDF_atlas", &blended, Packed, Some(Data)),
    ] {
        for suffix in suffixes.split(' ') {
            let found = guess(&format!("T_wall_{suffix}.png"), texture);
            assert_eq!((found.role, found.alpha), (role, alpha), "{suffix}: {}", found.reason);
        }
    }
}

#[test]
fn words_that_mean_something_else_are_passed_over() {
    let (color, ui) = (sample("bricks_albedo.png"), sample("ui_sheet.png"));
    for name in ["sky_n.png", "wall_r.png", "armor.png", "north.png", "raw_rim_stone.png", "é_ß"]
    {
        assert_eq!(guess(name, &color).role, Albedo, "{name}");
    }
    for name in ["button_normal.png", "arrow_r.png", "icon_color.png"] {
        assert_eq!(guess(name, &ui).role, Ui, "{name}");
    }
    assert_eq!(guess("button_normal.png", &case("rock_normal.png")).role, Normal);
    assert!(guess("wall_normal.png", &color).is_weak);
}

#[test]
fn a_file_that_calls_alpha_data_cuts_nothing_out() {
    let mut leaves = sample("foliage_cutout.png");
    assert_eq!(guess("0", &leaves).role, Cutout);
    leaves.tags.alpha_is_data = true;
    for name in ["0", "leaves_albedo"] {
        let found = guess(name, &leaves);
        assert_eq!((found.role, found.alpha), (Albedo, Some(Data)), "{name}");
    }
}

#[test]
fn a_soft_edge_makes_an_icon_and_not_a_cutout_or_a_distance_field() {
    for softness in [1.0, 3.0, 10.0] {
        let icon = painted(|x, y| {
            [x / 64.0, y / 64.0, 0.7, (26.0 - (x - 32.0).hypot(y - 32.0)) / softness]
        });
        assert_eq!(guess("0", &icon).role, Ui, "{softness}");
    }
    let glow = painted(|x, y| [1.0, 1.0, 1.0, 1.0 - (x - 32.0).hypot(y - 32.0) / 30.0]);
    assert_eq!(guess("0", &glow).role, Ui);
}

#[test]
fn normals_are_known_on_any_ground_but_a_ramp_of_red_and_green_is_not() {
    for name in ["rock_normal.png", "statue_normal.png"] {
        let normals = Decoded::shown(&case(name), SurfaceId::default()).read_all();
        for fill in [0.0, 0.5, 1.0] {
            let ground = [fill, fill, fill, 1.0];
            let islands =
                painted(
                    |x, y| if y % 4.0 < 2.0 { normals.texel(x as u32, y as u32) } else { ground },
                );
            assert_eq!(guess("0", &islands).role, Normal, "{name} on {fill}");
        }
    }
    for blue in [0.0, 0.7, 1.0] {
        assert_ne!(guess("0", &painted(|x, y| [x / 63.0, y / 63.0, blue, 1.0])).role, Normal);
    }
}

#[test]
fn distance_fields_are_data_even_when_called_a_font() {
    let disc = |x: f32, y: f32, [left, top]: [f32; 2]| {
        0.5 + (6.0 - (x % 21.0 - left).hypot(y % 21.0 - top)) / 8.0
    };
    let one = |x, y| disc(x, y, [10.0, 10.0]);
    let three = |x, y, alpha| [disc(x, y, [8.0, 10.0]), disc(x, y, [12.0, 10.0]), one(x, y), alpha];
    for (kind, field, role) in [
        ("SDF", painted(|x, y| [one(x, y), one(x, y), one(x, y), 1.0]), Mask),
        ("SDF in alpha", painted(|x, y| [1.0, 1.0, 1.0, one(x, y)]), Packed),
        ("MSDF", painted(|x, y| three(x, y, 1.0)), Packed),
        ("MTSDF", painted(|x, y| three(x, y, one(x, y))), Packed),
    ] {
        for name in ["0", "font"] {
            let found = guess(name, &field);
            assert_eq!((found.role, found.alpha), (role, Some(Data)), "{kind} as {name}");
        }
    }
}

#[test]
fn floats_are_normals_heights_or_light() {
    let role =
        |pixels| guess("0", &Texture::from_pixels(&pixels, ColorSpace::Linear).unwrap()).role;
    for normals in ["rock_normal.png", "statue_normal.png"].map(case) {
        assert_eq!(role(changed(&normals, |texel| texel)), Normal);
        assert_eq!(role(changed(&normals, |texel| texel.map(|it| it * 2.0 - 1.0))), Normal);
    }
    let metres = |x, y| if x == y { f32::NAN } else { 300.0 + 900.0 * noise(x, y) };
    let grey = |value: f32| [value, value, value, 1.0];
    assert_eq!(role(floats(|x, y| grey(300.0 + 900.0 * noise(x, y)))), Height);
    assert_eq!(role(floats(|x, y| grey(metres(x, y)))), Height);
    assert_eq!(guess("0", &sample("sky_hdr.exr")).role, Hdr);
}

fn in_bc3(texture: &Texture) -> Texture {
    let settings = EncodeSettings { quality: Quality::Fast, ..EncodeSettings::new(Format::BC3) };
    Encoder::new(texture, settings).unwrap().encode_all().unwrap()
}

#[test]
fn each_packing_is_recognised_plain_and_in_bc3() {
    let (bricks, normals, sky) =
        (sample("bricks_albedo.png"), case("rock_normal.png"), sample("sky_hdr.exr"));
    let ycocg = |scale: f32| {
        changed(&bricks, |[r, g, b, _]| {
            let [co, cg] = [(r - b) / 2.0, (2.0 * g - r - b) / 4.0].map(|it| it * scale + 0.502);
            [co, cg, (scale - 1.0) * 8.0 / 255.0, (r + 2.0 * g + b) / 4.0]
        })
    };
    let rgbm = changed(&sky, |[r, g, b, _]| {
        let m = (r.max(g).max(b).min(8.0) / 8.0 * 255.0).ceil().max(1.0) / 255.0;
        [r / 8.0 / m, g / 8.0 / m, b / 8.0 / m, m]
    });
    let rgbd = changed(&sky, |texel| {
        let [r, g, b, _] = texel.map(|it| it * 2.0);
        let d = ((255.0 / r.max(g).max(b)).floor().max(1.0) / 255.0).min(1.0);
        [r * d, g * d, b * d, d]
    });
    for (pixels, packing) in [
        (changed(&normals, |[x, y, ..]| [1.0, y, 0.0, x]), Packing::Dxt5nm),
        (changed(&normals, |[x, y, ..]| [1.0, y, y, x]), Packing::Dxt5nm),
        (ycocg(1.0), Packing::Ycocg),
        (ycocg(2.0), Packing::YcocgScaled),
        (rgbm, Packing::Rgbm),
        (rgbd, Packing::Rgbd),
    ] {
        let mut texture = in_bytes(&pixels);
        assert_eq!(suggest_packing(&texture), Some(packing));
        assert_eq!(suggest_packing(&in_bc3(&texture)), Some(packing), "in BC3");
        texture.presentation.packing = Some(packing);
        assert_eq!(suggest_packing(&texture), None);
    }
}

#[test]
fn ordinary_uses_of_alpha_suggest_no_packing() {
    let gloss = case("rock_normal_spec.png");
    let textures = [
        sample("ui_sheet.png"),
        sample("foliage_cutout.png"),
        case("wall_AlbedoSmoothness.png"),
        case("leaf_opacity.png"),
        in_bytes(&changed(&gloss, |[x, y, _, gloss]| [x, y, 1.0, gloss])),
        painted(|x, y| [1.0, 1.0, 1.0, 0.1 + 0.8 * noise(x, y)]),
        painted(|x, y| [1.0, noise(y, x), 0.0, noise(x, y)]),
        painted(|x, y| [noise(y, x), 1.0, 0.0, noise(x, y)]),
        gloss,
    ];
    for (index, texture) in textures.iter().enumerate() {
        assert_eq!([texture, &in_bc3(texture)].map(suggest_packing), [None; 2], "{index}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_suggests_a_packing_only_where_there_is_one() {
    if corpus_lacks("sources") {
        return;
    }
    let mut folders = vec![corpus("")];
    let (mut opened, mut wrong) = (0, Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if let Ok(file) = container::open(&path) {
                opened += 1;
                let name = path.to_string_lossy();
                let is_dxt5nm = name.contains("DXT5nm") || name.contains("RXGB");
                let found = suggest_packing(&file.texture);
                if found.is_some_and(|found| !(is_dxt5nm && found == Packing::Dxt5nm)) {
                    wrong.push(format!("{name}: {found:?}"));
                }
            }
        }
    }
    assert!(opened > 100 && wrong.is_empty(), "of {opened}: {wrong:#?}");
}
