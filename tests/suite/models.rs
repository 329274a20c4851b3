//! Reading models: what materials say of images, bad input, and outside opinions of what is written.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::gltf::{Gltf, mottled, painted};
use crate::optimize::optimize;
use crate::support::{corpus, corpus_lacks, ktx, python, run_tool, temp_dir, texlens, tool};

fn info(path: &Path) -> Value {
    texlens(&[&"info", &path, &"--json"]).json()
}

#[test]
fn materials_say_what_each_image_is_whatever_its_name() {
    let folder = temp_dir();
    painted([8, 8], |x, _| [128, 128, 255, x as u8 * 30])
        .save(folder.path().join("normal.png"))
        .unwrap();
    mottled([8, 8]).save(folder.path().join("albedo.png")).unwrap();
    let mut model = Gltf::square();
    model.set_uvs("TEXCOORD_0", [0.0, 0.0], [0.99, 0.49]);
    *model.base_color() = model.texture_at("normal.png");
    model.material()["occlusionTexture"] = model.texture_at("albedo.png");
    (model.material()["alphaMode"], model.material()["alphaCutoff"]) = ("MASK".into(), 0.25.into());
    (model.json["samplers"], model.json["textures"][0]["sampler"]) =
        (json!([{ "wrapS": 33071, "wrapT": 33648 }]), 0.into());
    let report = info(&model.save(folder.path(), "a.gltf"));
    let facts = |name: &str| {
        let image =
            report["images"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
        json!(
            ["role", "color_space", "channels", "alpha", "alpha_cutoff", "wrap", "used_share"]
                .map(|key| &image[key])
        )
    };
    assert_eq!(
        facts("normal.png"),
        json!(["cutout", "srgb", "RGBA", "opacity", 0.25, ["clamp", "mirror"], 0.5])
    );
    assert_eq!(
        facts("albedo.png"),
        json!(["mask", "linear", "R", "ignore", null, ["repeat", "repeat"], 0.5])
    );
}

#[test]
fn bad_models_are_refused_with_their_names_and_the_cause() {
    let cases = [
        ("/nodes/0", json!({ "mesh": 7 }), "/nodes/0/mesh is out of range"),
        ("/materials/0/pbrMetallicRoughness/baseColorTexture/index", json!(-1), "out of range"),
        ("/nodes", json!([{ "children": [1] }, { "children": [0] }]), "cycle"),
        ("/accessors/0/count", json!(4_000_000_000_u64), "past the limit of 32000000"),
        ("/accessors/0/count", json!(5), "accessor 0"),
        ("/bufferViews/0/byteOffset", json!(u64::MAX), "accessor 0"),
        ("/accessors/1/count", json!(3), "fewer of NORMAL"),
        ("/asset/version", json!("1.0"), "glTF 1.0"),
        ("/meshes", json!(3), "not a list"),
    ];
    let folder = temp_dir();
    let refusal = |path: &Path| {
        let outcome = optimize(path, &folder.path().join("out.glb"), &[]);
        assert!(outcome.code == 1 && outcome.stderr.contains("bad.gltf"), "{outcome:?}");
        assert!(!folder.path().join("out.glb").exists());
        outcome.stderr
    };
    let sound = Gltf::colored(mottled([4, 4]));
    for (pointer, value, cause) in cases {
        let mut model = sound.clone();
        *model.json.pointer_mut(pointer).unwrap() = value;
        let message = refusal(&model.save(folder.path(), "bad.gltf"));
        assert!(message.contains(cause), "{pointer}: {message}");
    }
    let mut model = sound.clone();
    let indices = json!({ "bufferView": model.view(&[0, 1, 9]), "componentType": 5121, "count": 3, "type": "SCALAR" });
    model.primitive()["indices"] = model.push("accessors", indices).into();
    assert!(refusal(&model.save(folder.path(), "bad.gltf")).contains("index 9 is out of range"));
    fs::write(folder.path().join("bad.gltf"), &sound.bytes()[..90]).unwrap();
    assert!(refusal(&folder.path().join("bad.gltf")).contains("JSON"));
    fs::write(folder.path().join("bad.gltf"), b"glTF\x01\0\0\0\x0c\0\0\0").unwrap();
    assert!(refusal(&folder.path().join("bad.gltf")).contains("glTF 1.0"));
}

#[test]
fn any_one_value_can_be_wrong_without_a_panic() {
    fn pointers(value: &Value, own: &str) -> Vec<String> {
        let inner: Vec<(String, &Value)> = match value {
            Value::Object(fields) => fields.iter().map(|(key, it)| (key.clone(), it)).collect(),
            Value::Array(items) => {
                items.iter().enumerate().map(|(key, it)| (key.to_string(), it)).collect()
            }
            _ => Vec::new(),
        };
        inner
            .into_iter()
            .flat_map(|(key, it)| pointers(it, &format!("{own}/{key}")))
            .chain([own.to_owned()])
            .collect()
    }
    let mut sound = Gltf::colored(mottled([4, 4]));
    sound.material()["normalTexture"] =
        json!({ "index": 0, "extensions": { "KHR_texture_transform": { "scale": [1, 1] } } });
    sound.json["nodes"][0]["scale"] = json!([1, 1, 1]);
    let (folder, mut codes) = (temp_dir(), std::collections::BTreeSet::new());
    for pointer in pointers(&sound.json, "").iter().filter(|it| !it.is_empty()) {
        for value in
            [json!(null), json!(0), json!(1e30), json!(u64::MAX), json!("x"), json!([]), json!({})]
        {
            let mut model = sound.clone();
            *model.json.pointer_mut(pointer).unwrap() = value.clone();
            let (input, output) =
                (model.save(folder.path(), "a.gltf"), folder.path().join("b.glb"));
            let outcome = texlens(&[&"optimize", &input, &"-o", &output, &"--pixels", &"16"]);
            assert!(
                !outcome.stderr.contains("internal"),
                "{pointer} = {value}: {}",
                outcome.stderr
            );
            codes.insert(outcome.code);
        }
    }
    assert_eq!(codes, [0, 1].into());
}

#[test]
fn only_files_under_the_folder_are_read_without_the_users_word() {
    let (outer, listener) = (temp_dir(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let (folder, secret) = (outer.path().join("model"), outer.path().join("secret.png"));
    fs::create_dir(&folder).unwrap();
    mottled([8, 8]).save(&secret).unwrap();
    let mut cases = vec![
        (format!("http://{}/a.png", listener.local_addr().unwrap()), "never fetched", false),
        (format!("file://{}", secret.display()), "never fetched", false),
        (secret.display().to_string(), "never fetched", false),
        ("missing.png".to_owned(), "cannot be read", false),
        ("../secret.png".to_owned(), "--allow-parent", true),
        ("%2e%2e%2Fsecret.png".to_owned(), "--allow-parent", true),
    ];
    #[cfg(unix)]
    cases.extend(
        std::os::unix::fs::symlink(&secret, folder.join("link.png"))
            .map(|()| ("link.png".to_owned(), "--allow-parent", true)),
    );
    for (uri, cause, may_be_allowed) in cases.drain(..) {
        let mut model = Gltf::square();
        *model.base_color() = model.texture_at(&uri);
        let (input, output) = (model.save(&folder, "a.gltf"), folder.join("b.glb"));
        let _ = fs::remove_file(&output);
        let outcome = optimize(&input, &output, &[]);
        if may_be_allowed {
            assert!(outcome.code == 1 && outcome.stderr.contains(cause), "{outcome:?}");
            assert!(!output.exists());
        } else {
            let report = outcome.json();
            assert!(report["notices"].to_string().contains(cause), "{report}");
            assert_eq!(Gltf::open_glb(&output).json["images"], json!([{ "uri": uri }]));
        }
        let allowed = optimize(&input, &output, &[&"--allow-parent"]).json();
        assert_eq!(allowed["download_bytes"] != 0, may_be_allowed, "{uri}");
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn no_input_is_overwritten() {
    let folder = temp_dir();
    let (image, glb) = (folder.path().join("out.bin"), folder.path().join("out.glb"));
    mottled([8, 8]).save_with_format(&image, image::ImageFormat::Png).unwrap();
    let mut model = Gltf::square();
    *model.base_color() = model.texture_at("out.bin");
    let input = model.save(folder.path(), "a.gltf");
    let contents = || [&input, &image].map(|path| fs::read(path).unwrap());
    let before = contents();
    assert_eq!(optimize(&input, &folder.path().join("./a.gltf"), &[]).code, 2);
    assert_eq!(optimize(&input, &glb, &[&"--report", &image]).code, 2);
    optimize(&input, &folder.path().join("out.gltf"), &[]).ok();
    assert_eq!(info(&folder.path().join("out.gltf"))["triangles"], 2);
    assert!(contents() == before);
}

fn shared(model: &str) -> PathBuf {
    corpus("../models").join(model)
}

fn sample_model(folder: &Path) -> PathBuf {
    texlens(&[&"samples", &folder]).ok();
    folder.join("planter.gltf")
}

/// The codes of the errors that Khronos's validator finds.
fn errors(model: &Path) -> Vec<String> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/validate_gltf.cjs");
    run_tool("node", &[&script, &tool("node_modules/gltf-validator"), &model])
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
#[ignore = "needs the test models, gltf-validator and ktx"]
fn khronos_finds_no_new_error_in_what_is_written() {
    if corpus_lacks("../models") {
        return;
    }
    let folder = temp_dir();
    let sample = sample_model(folder.path());
    assert_eq!(errors(&sample), [""; 0]);
    let models = [
        "small/Fox.glb",
        "small/BoxDraco.gltf",
        "small/BoxMeshopt.glb",
        "small/BoxMeshopt.gltf",
        "lamp/AnisotropyBarnLamp.gltf",
        "tree/scene.gltf",
    ];
    for input in models.map(shared).into_iter().chain([sample]) {
        let (out, known) = (temp_dir(), errors(&input));
        let [gltf, glb] = ["a.gltf", "b.glb"].map(|name| out.path().join(name));
        let report = optimize(&input, &gltf, &[&"--max-flip", &"0.2"]).json();
        optimize(&gltf, &glb, &[&"--format", &"png"]).ok();
        for output in [&gltf, &glb] {
            assert!(
                errors(output).iter().all(|it| known.contains(it)),
                "{input:?}: {:?}",
                errors(output)
            );
            assert_eq!(info(output)["triangles"], info(&input)["triangles"]);
        }
        let images = report["images"].as_array().unwrap();
        let written = Gltf {
            json: serde_json::from_slice(&fs::read(&gltf).unwrap()).unwrap(),
            buffer: fs::read(out.path().join("a.bin")).unwrap(),
        };
        let stored = written.json["images"].as_array().into_iter().flatten().enumerate();
        let files = stored.map(|(number, image)| match image["uri"].as_str() {
            Some(uri) => fs::read(out.path().join(uri)).unwrap(),
            None => written.image(&number.into()).to_vec(),
        });
        let basis: Vec<_> =
            files.filter(|it| it[1..4] == *b"KTX" && it[12..16] == [0; 4]).collect();
        for bytes in &basis {
            let file = out.path().join("image.ktx2");
            fs::write(&file, bytes).unwrap();
            ktx(&[&"validate", &"--gltf-basisu", &"--warnings-as-errors", &file]);
        }
        assert_eq!(
            basis.len(),
            images.iter().filter(|it| it["format"] == "uastc" || it["format"] == "etc1s").count()
        );
    }
}

#[test]
#[ignore = "needs the test models"]
fn compressed_geometry_is_read_and_its_bytes_are_kept() {
    if corpus_lacks("../models") {
        return;
    }
    let folder = temp_dir();
    let output = folder.path().join("a.glb");
    let (draco, meshopt) = (shared("small/BoxDraco.gltf"), shared("small/BoxMeshopt.glb"));
    assert_eq!([&draco, &meshopt].map(|it| info(it)["triangles"].clone()), [12, 12]);
    optimize(&draco, &output, &[]).ok();
    let (written, own) = (Gltf::open_glb(&output), fs::read(shared("small/0.bin")).unwrap());
    let stream = written.bytes_of(&written.json["bufferViews"][0]);
    assert!(stream.len() > 100 && own.starts_with(stream));

    optimize(&meshopt, &output, &[]).ok();
    let streams =
        [&meshopt, &output].map(|path| {
            let model = Gltf::open_glb(path);
            let views = model.json["bufferViews"].as_array().unwrap().iter();
            Vec::from_iter(views.map(|view| {
                model.bytes_of(&view["extensions"]["EXT_meshopt_compression"]).to_vec()
            }))
        });
    assert!(streams[0] == streams[1] && streams[0].iter().all(|it| !it.is_empty()));
}

#[test]
#[ignore = "needs the test models, and the judge with three.js and Chromium"]
fn three_js_sees_what_we_measure() {
    if corpus_lacks("../models") {
        return;
    }
    let folder = temp_dir();
    let chair = shared("chair/plastic_monobloc_chair_01_1k.gltf");
    let rivals = ["60000", "137000"].map(|bytes| {
        let output = folder.path().join(format!("{bytes}.glb"));
        let report =
            texlens(&[&"optimize", &chair, &"-o", &output, &"--download", &bytes, &"--json"])
                .json();
        (output, report["flip"].as_f64().unwrap())
    });
    let (judge, modules) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judge/judge.py"), tool("node_modules"));
    let lines =
        python(&[&"-B", &judge, &"--modules", &modules, &chair, &rivals[0].0, &rivals[1].0]);
    let rows: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [flips, tails] =
        ["flip", "flip_p99"].map(|key| [0, 1].map(|it| rows[it][key].as_f64().unwrap()));
    assert!(
        flips[1] < flips[0] && (0..2).all(|it| (rivals[it].1 / flips[it] - 1.0).abs() < 0.2),
        "{rivals:?} {lines}"
    );
    // ktx gives 0.0674 and 0.257 for 196 kB, with UASTC at a quarter of the size.
    assert!(flips[1] <= 0.0674 && tails[1] <= 1.1 * 0.257, "{lines}");
}

#[test]
fn a_meshopt_count_that_its_bytes_cannot_hold_is_refused() {
    let folder = temp_dir();
    for (mode, stride) in [("ATTRIBUTES", 64), ("TRIANGLES", 4), ("INDICES", 4)] {
        let mut model = Gltf::colored(mottled([4, 4]));
        let packed = json!({ "buffer": 0, "byteLength": 48, "byteStride": stride, "count": 90_000_000, "mode": mode });
        model.json["bufferViews"][0]["extensions"] = json!({ "EXT_meshopt_compression": packed });
        model.json["extensionsUsed"] = json!(["EXT_meshopt_compression"]);
        let refusal = texlens(&[&"info", &model.save(folder.path(), "a.gltf")]);
        assert!(
            refusal.code == 1 && refusal.stderr.contains("too few for the 90000000"),
            "{refusal:?}"
        );
    }
}
