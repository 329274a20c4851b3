//! What a model shows only in some of its states, or not at all, survives `optimize`.

use std::fs;
use std::path::Path;

use image::imageops::{self, FilterType};
use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::gltf::{Gltf, data_uri, encoded, mottled, painted};
use crate::support::{Arguments, case, temp_dir, texlens};

/// A name, and what it does to a model.
type Case = (&'static str, fn(&mut Gltf));

const SIDE: u32 = 64;
const GREY: [u8; 4] = [128, 128, 128, 255];

/// With the print at twice its own size on screen.
fn optimized_at(pixels: u32, input: &Path, flags: Arguments) -> (Value, Gltf) {
    let folder = temp_dir();
    let (output, pixels) = (folder.path().join("out.glb"), pixels.to_string());
    let usual: Arguments = &[&"optimize", &input, &"-o", &output, &"--pixels", &pixels, &"--json"];
    (texlens(&[usual, flags].concat()).json(), Gltf::open_glb(&output))
}

fn optimized(model: &Gltf, flags: Arguments) -> (Value, Gltf) {
    let folder = temp_dir();
    optimized_at(2 * SIDE, &model.save(folder.path(), "in.gltf"), flags)
}

/// The top level of a KTX2 file, or a picture.
fn decoded(file: &[u8]) -> RgbaImage {
    if let Ok(image) = image::load_from_memory(file) {
        return image.into_rgba8();
    }
    let folder = temp_dir();
    let (ktx2, png) = (folder.path().join("a.ktx2"), folder.path().join("a.png"));
    fs::write(&ktx2, file).unwrap();
    texlens(&[&"decode", &ktx2, &"-o", &png]).ok();
    image::open(png).unwrap().into_rgba8()
}

/// Of the square at the right end of an image, where the print is.
fn psnr_of_print(original: &RgbaImage, file: &[u8]) -> f64 {
    let (width, height) = original.dimensions();
    let stretched = imageops::resize(&decoded(file), width, height, FilterType::Triangle);
    let in_print = original.enumerate_pixels().filter(|(x, ..)| *x >= width - height);
    let squares = in_print.flat_map(|(x, y, texel)| {
        [0, 1, 2].map(|it| (f64::from(texel[it]) - f64::from(stretched[(x, y)][it])).powi(2))
    });
    10.0 * (255.0 * 255.0 * f64::from(3 * height * height) / squares.sum::<f64>()).log10()
}

fn state_names(report: &Value) -> Vec<&str> {
    let states = report["states"].as_array().unwrap().iter();
    states.filter(|it| it["flip"].is_number()).map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn the_reported_cases_come_within_4_db_of_a_plain_square() {
    let run = |name: &str| {
        let original = decoded(Gltf::open_glb(&case(name)).image(&0.into()));
        let (report, written) = optimized_at(256, &case(name), &[]);
        assert!(report["flip"].as_f64().unwrap() > 0.0, "{report}");
        (psnr_of_print(&original, written.image(&0.into())), report)
    };
    let (control, _) = run("control.glb");
    assert!(control > 30.0, "{control}");
    for (name, state) in [
        ("variant.glb", "variant \"printed\""),
        ("expression.glb", "expression \"happy\""),
        ("grows.glb", "node 0 up close"),
        ("sign_on_ground.glb", "node 0 up close"),
    ] {
        let (psnr, report) = run(name);
        assert!(psnr > control - 4.0, "{name}: {psnr} against {control}");
        assert!(state_names(&report).contains(&state), "{report}");
    }
}

#[test]
fn small_marks_on_a_clear_coat_stay() {
    let original = decoded(Gltf::open_glb(&case("lettering.glb")).image(&0.into()));
    for flags in [&[][..], &["--format", "jpeg"], &["--max-flip", "0.2"]] {
        let flags: Vec<_> = flags.iter().map(|flag| flag as _).collect();
        let result = decoded(optimized_at(256, &case("lettering.glb"), &flags).1.image(&0.into()));
        assert_eq!(result.dimensions(), original.dimensions());
        // Roughness is in green. No mark loses a quarter of its contrast.
        let greens = || original.pixels().map(|texel| texel[1]);
        let contrast = greens().max().unwrap() - greens().min().unwrap();
        let worst = greens().zip(result.pixels()).map(|(own, texel)| own.abs_diff(texel[1])).max();
        assert!(worst < Some(contrast / 4), "{worst:?} of {contrast}");
    }
}

#[test]
fn pixel_art_and_palettes_keep_their_png() {
    for name in ["pixel_sign.glb", "palette.glb"] {
        for flags in [&[][..], &["--format", "jpeg"], &["--max-flip", "0.2"]] {
            let flags: Vec<_> = flags.iter().map(|flag| flag as _).collect();
            let (_, written) = optimized_at(256, &case(name), &flags);
            assert!(
                written.image(&0.into()) == Gltf::open_glb(&case(name)).image(&0.into()),
                "{name}"
            );
            assert_eq!(written.json["textures"][0]["source"], 0);
        }
    }
}

/// Grey on the left, and a print on the right.
fn atlas() -> RgbaImage {
    let print = mottled([SIDE; 2]);
    painted([2 * SIDE, SIDE], |x, y| if x < SIDE { GREY } else { print[(x - SIDE, y)].0 })
}

/// A square that shows the grey half of the atlas.
fn blank_square() -> Gltf {
    let mut model = Gltf::colored(atlas());
    model.set_uvs("TEXCOORD_0", [0.0, 0.0], [0.45, 1.0]);
    model
}

/// Gives a mesh that shows the print.
fn add_printed_mesh(model: &mut Gltf) -> usize {
    let mut mesh = model.json["meshes"][0].clone();
    let uvs = model.floats(&[[0.5, 0.0], [0.5, 1.0], [1.0, 0.0], [1.0, 1.0]]);
    mesh["primitives"][0]["attributes"]["TEXCOORD_0"] = uvs.into();
    model.push("meshes", mesh)
}

fn animate(model: &mut Gltf, target: Value, output: usize) {
    let input = model.floats(&[[0.0], [1.0]]);
    let samplers = json!([{ "input": input, "output": output, "interpolation": "STEP" }]);
    model.json["animations"] =
        json!([{ "samplers": samplers, "channels": [{ "sampler": 0, "target": target }] }]);
}

/// A cube whose faces are seen from both sides, and have no map.
fn add_room(model: &mut Gltf, scale: f32) -> usize {
    let corners: Vec<[f32; 3]> =
        (0..8).map(|it| [1, 2, 4].map(|bit| if it & bit == 0 { -1.0 } else { 1.0 })).collect();
    let strip = [3, 2, 7, 6, 4, 2, 0, 3, 1, 7, 5, 4, 1, 0].map(|corner: usize| corners[corner]);
    let material = model.push("materials", json!({ "doubleSided": true }));
    let primitive = json!({ "attributes": { "POSITION": model.floats(&strip) }, "mode": 5, "material": material });
    let mesh = model.push("meshes", json!({ "primitives": [primitive] }));
    model.push("nodes", json!({ "mesh": mesh, "scale": [scale, scale, scale] }))
}

#[test]
fn a_print_that_only_one_state_shows_survives() {
    let (_, control) = optimized(&Gltf::colored(mottled([SIDE; 2])), &[]);
    let control = psnr_of_print(&mottled([SIDE; 2]), control.image(&0.into()));
    assert!((28.0..60.0).contains(&control), "{control}");
    let cases: [Case; 8] = [
        ("scene 1", |model| {
            let mesh = add_printed_mesh(model);
            let node = model.push("nodes", json!({ "mesh": mesh }));
            model.push("scenes", json!({ "nodes": [node] }));
        }),
        ("morph 0 of node 0", |model| {
            let shift = model.floats(&[[0.5, 0.0], [0.5, 0.0], [0.55, 0.0], [0.55, 0.0]]);
            model.primitive()["targets"] = json!([{ "TEXCOORD_0": shift }]);
        }),
        ("animation 0 at 1.00 s", |model| {
            let pointer = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
            let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
            let offsets = model.floats(&[[0.0, 0.0], [0.53, 0.0]]);
            animate(model, target, offsets);
            model.json["extensionsUsed"] = json!(["KHR_animation_pointer"]);
        }),
        ("animation 0 at 1.00 s", |model| {
            let mesh = add_printed_mesh(model);
            let node = model.push(
                "nodes",
                json!({ "mesh": mesh, "scale": [0, 0, 0], "translation": [0, 0, 0.1] }),
            );
            model.json["scenes"][0]["nodes"] = json!([0, node]);
            let scales = model.floats(&[[0.0; 3], [1.0; 3]]);
            animate(model, json!({ "node": node, "path": "scale" }), scales);
        }),
        ("hidden node 1", |model| {
            let mesh = add_printed_mesh(model);
            let lod = model.push("nodes", json!({ "mesh": mesh }));
            model.json["nodes"][0]["extensions"] = json!({ "MSFT_lod": { "ids": [lod] } });
        }),
        ("hidden node 1", |model| {
            let (mesh, hidden) =
                (add_printed_mesh(model), json!({ "KHR_node_visibility": { "visible": false } }));
            let node = model.push("nodes", json!({ "mesh": mesh, "extensions": hidden }));
            model.json["scenes"][0]["nodes"] = json!([0, node]);
        }),
        ("expression \"wink\"", |model| {
            model.material()["name"] = "face".into();
            let bind = json!({ "materialName": "face", "propertyName": "_MainTex_ST", "targetValue": [1, 1, 0.53, 0] });
            let groups = json!([{ "name": "wink", "materialValues": [bind] }]);
            model.json["extensions"] =
                json!({ "VRM": { "blendShapeMaster": { "blendShapeGroups": groups } } });
        }),
        ("camera 0", |model| {
            model.json["nodes"][0]["mesh"] = add_printed_mesh(model).into();
            let room = add_room(model, 1.1);
            model.json["cameras"] =
                json!([{ "type": "perspective", "perspective": { "yfov": 1.6, "znear": 0.01 } }]);
            let camera = model.push("nodes", json!({ "camera": 0, "translation": [0, 0, 1] }));
            model.json["scenes"][0]["nodes"] = json!([0, room, camera]);
        }),
    ];
    for (state, change) in cases {
        let mut model = blank_square();
        change(&mut model);
        let (report, written) = optimized(&model, &[&"--drop-unused"]);
        let psnr = psnr_of_print(&atlas(), written.image(&0.into()));
        assert!(psnr > control - 4.0, "{state}: {psnr} against {control}");
        assert!(state_names(&report).contains(&state), "{state}: {report}");
        assert!(report["flip"].as_f64().unwrap() > 0.0, "{state}: {report}");
    }
}

#[test]
fn a_print_that_no_picture_can_judge_survives() {
    let cases: [Case; 4] = [
        ("matcap", |model| {
            model.material()["extensions"] =
                json!({ "VRMC_materials_mtoon": { "matcapTexture": { "index": 0 } } });
        }),
        ("unknown extension", |model| {
            model.material()["extensions"] = json!({ "ACME_scroll": { "speed": 1 } })
        }),
        ("no node", |model| {
            add_printed_mesh(model);
            model.json["nodes"][0] = json!({});
        }),
        ("closed room", |model| {
            let room = add_room(model, 1.1);
            model.json["nodes"][0]["mesh"] = add_printed_mesh(model).into();
            model.json["scenes"][0]["nodes"] = json!([0, room]);
        }),
    ];
    for (name, change) in cases {
        let mut model = blank_square();
        change(&mut model);
        let psnr = psnr_of_print(&atlas(), optimized(&model, &[]).1.image(&0.into()));
        assert!(psnr > 36.0, "{name}: {psnr}");
    }
}

#[test]
fn texels_that_nothing_reaches_keep_a_floor_unless_they_are_dropped() {
    for format in ["ktx2", "webp"] {
        let psnr = |more: Arguments| {
            let flags: Arguments = &[&"--format", &format, &"--max-flip", &"0.1"];
            psnr_of_print(
                &atlas(),
                optimized(&blank_square(), &[flags, more].concat()).1.image(&0.into()),
            )
        };
        let (kept, dropped) = (psnr(&[]), psnr(&[&"--drop-unused"]));
        assert!(kept > 27.0 && dropped < 20.0, "{format}: {kept} and {dropped}");
    }
}

#[test]
fn a_cutoff_of_0_shows_the_colour_under_clear_texels() {
    let mut print = mottled([SIDE; 2]);
    print.pixels_mut().for_each(|texel| texel[3] = 0);
    let mut model = Gltf::colored(print.clone());
    (model.material()["alphaMode"], model.material()["alphaCutoff"]) = ("MASK".into(), 0.into());
    assert!(psnr_of_print(&print, optimized(&model, &[]).1.image(&0.into())) > 28.0);
}

/// The FLIP between a model with a print in a slot, and the same with plain grey there.
fn flip_of_losing_the_print(dress: impl Fn(&mut Gltf, Value)) -> f64 {
    let folder = temp_dir();
    let paths = [("a.gltf", mottled([SIDE; 2])), ("b.gltf", painted([4, 4], |_, _| GREY))].map(
        |(name, image)| {
            let mut model = Gltf::square();
            let texture = model.texture(image);
            dress(&mut model, texture);
            model.save(folder.path(), name)
        },
    );
    texlens(&[&"compare", &paths[0], &paths[1], &"--pixels", &"128", &"--json"]).json()["flip"]
        .as_f64()
        .unwrap()
}

#[test]
fn a_glass_pane_and_specular_glossiness_do_not_hide_a_loss() {
    let plain = flip_of_losing_the_print(|model, print| *model.base_color() = print);
    let with_pane = flip_of_losing_the_print(|model, print| {
        *model.base_color() = print;
        let pane =
            model.texture(painted([16, 16], |x, y| [if x < 2 && y < 2 { 255 } else { 0 }; 4]));
        let glass = json!({ "transmissionFactor": 1, "transmissionTexture": pane });
        model.material()["extensions"] = json!({ "KHR_materials_transmission": glass });
    });
    let [diffuse, specular] = ["diffuseTexture", "specularGlossinessTexture"].map(|slot| {
        flip_of_losing_the_print(|model, print| {
            let mut own = json!({ slot: print, "glossinessFactor": 0.5 });
            own[if slot == "diffuseTexture" { "specularFactor" } else { "diffuseFactor" }] =
                json!([0.04, 0.04, 0.04, 1]);
            *model.material() =
                json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": own } });
        })
    });
    for flip in [with_pane, diffuse] {
        assert!((flip / plain - 1.0).abs() < 0.15, "{flip} against {plain}");
    }
    assert!(specular > 0.5 * plain, "{specular} against {plain}");
}

#[test]
fn a_hundred_blended_layers_are_optimised() {
    let mut model = Gltf::colored(mottled([SIDE; 2]));
    model.material()["alphaMode"] = "BLEND".into();
    model.material()["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 1, 1, 0.03]);
    let layers = (0..100)
        .map(|layer| json!({ "mesh": 0, "translation": [0, 0, f64::from(layer) / 1000.0] }));
    (model.json["nodes"], model.json["scenes"][0]["nodes"]) =
        (layers.collect(), (0..100).collect());
    let (report, _) = optimized(&model, &[]);
    assert!((1e-4..0.04).contains(&report["flip"].as_f64().unwrap()), "{report}");
}

#[test]
fn an_occlusion_map_alone_is_stored_as_red() {
    let mut model = Gltf::square();
    model.material()["occlusionTexture"] = model.texture(mottled([SIDE; 2]));
    let (_, written) = optimized(&model, &[]);
    let file = written.ktx2("/occlusionTexture");
    // The first sample's channel, in the data format descriptor: RRR is 3 in ETC1S, and 4 in UASTC.
    let descriptor = &file[u32::from_le_bytes(file[48..52].try_into().unwrap()) as usize..];
    assert!([(163, 3), (166, 4)].contains(&(descriptor[12], descriptor[31] & 15)));
}

#[test]
fn lightmaps_rim_colours_and_dds_images_are_known() {
    let folder = temp_dir();
    let (png, dds) = (folder.path().join("a.png"), folder.path().join("a.dds"));
    mottled([16, 16]).save(&png).unwrap();
    texlens(&[&"encode", &png, &"--format", &"bc1", &"-o", &dds]).ok();
    let mut model = Gltf::square();
    let [light, rim] = [(); 2].map(|()| model.texture(mottled([16, 16])));
    model.material()["extensions"] =
        json!({ "MOZ_lightmap": light, "VRMC_materials_mtoon": { "rimMultiplyTexture": rim } });
    *model.base_color() = model.texture_at("a.dds");
    model.json["textures"][2] = json!({ "extensions": { "MSFT_texture_dds": { "source": 2 } } });
    model.material()["emissiveTexture"] = model.texture_at("a.png");
    let twin = model.push("images", json!({ "uri": data_uri(&fs::read(&dds).unwrap()) }));
    model.json["textures"][3]["extensions"] = json!({ "MSFT_texture_dds": { "source": twin } });
    model.json["extensionsUsed"] = json!(["MOZ_lightmap", "MSFT_texture_dds"]);
    let input = model.save(folder.path(), "in.gltf");
    let report = texlens(&[&"info", &input, &"--json"]).json();
    for image in report["images"].as_array().unwrap() {
        assert!(image["color_space"] == "srgb" && image["used_for"] != "no material", "{image}");
    }
    let (_, plain) = optimized_at(32, &input, &[&"--format", &"png"]);
    assert_eq!(plain.json["extensionsUsed"], json!(["MOZ_lightmap"]));
    for texture in plain.json["textures"].as_array().unwrap() {
        assert_eq!(image::guess_format(plain.image(&texture["source"])).unwrap(), ImageFormat::Png);
    }
}

#[test]
fn misspelled_uris_dangling_variants_and_vrm_files_open() {
    let folder = temp_dir();
    fs::create_dir(folder.path().join("Maps")).unwrap();
    fs::write(
        folder.path().join("Maps/Caf\u{e9}.PNG"),
        encoded(mottled([16, 16]), ImageFormat::Png),
    )
    .unwrap();
    let mut model = Gltf::square();
    *model.base_color() = model.texture_at("maps/cafe%CC%81.png");
    let mappings =
        json!([{ "material": 7, "variants": [0] }, { "material": 0, "variants": [0, 3] }]);
    model.primitive()["extensions"] = json!({ "KHR_materials_variants": { "mappings": mappings } });
    model.json["extensions"] =
        json!({ "KHR_materials_variants": { "variants": [{ "name": "a" }] } });
    let (input, avatar) = (model.save(folder.path(), "in.gltf"), folder.path().join("a.vrm"));
    let report =
        texlens(&[&"optimize", &input, &"-o", &avatar, &"--pixels", &"32", &"--json"]).json();
    assert!(report["notices"][0].as_str().unwrap().contains("variant"), "{report}");
    // Windows and macOS find the file by themselves.
    assert!(
        report["notices"][1].as_str().is_some_and(|it| it.contains("letter case"))
            || !cfg!(target_os = "linux")
    );
    let kept = &Gltf::open_glb(&avatar).json["meshes"][0]["primitives"][0]["extensions"];
    assert_eq!(
        kept["KHR_materials_variants"]["mappings"],
        json!([{ "material": 0, "variants": [0] }])
    );
    let report = texlens(&[&"info", &avatar, &"--json"]).json();
    assert_eq!((&report["notices"], &report["images"][0]["role"]), (&json!([]), &json!("albedo")));
}

/// The files are one model of ours, as gltfpack 1.3 writes it with no flags, with `-cz -ce khr`, and
/// with `-noq` too.
#[test]
fn khr_meshopt_compression_draws_as_the_uncompressed_model_does() {
    for name in ["wave_meshopt.glb", "wave_meshopt_floats.glb"] {
        let report =
            texlens(&[&"compare", &case("wave.glb"), &case(name), &"--pixels", &"128", &"--json"])
                .json();
        assert!(report["flip"].as_f64().unwrap() < 0.03, "{name}: {}", report["flip"]);
    }
}
