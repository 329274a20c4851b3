//! The choice of a transcode target, and the names of formats in the graphics APIs.

use std::ffi::OsStr;

use serde_json::{Value, json};

use crate::support::{Outcome, ramp_png, temp_dir, texlens};

fn target(words: &str) -> Outcome {
    let words: Vec<_> = ["target"].into_iter().chain(words.split(' ')).collect();
    texlens(&words.iter().map(|word| word as &dyn AsRef<OsStr>).collect::<Vec<_>>())
}

fn choice(codec: &str, channels: &str, rest: &str) -> Value {
    target(&format!("--json --codec {codec} --channels {channels} {rest}")).json()
}

/// The answers to the questions in the flowcharts of Khronos's KTX Developer Guide.
#[derive(Clone, Copy, Debug)]
struct Answers {
    astc: bool,
    bc7: bool,
    bc1_bc3: bool,
    bc4_bc5: bool,
    etc: bool,
    etc2: bool,
    pvrtc1: bool,
    high_quality: bool,
}

/// Walks the six charts diamond by diamond, the "No" arm first. Where a chart ends in "R8 or" or
/// "RG8 or" something else, the first is taken.
#[rustfmt::skip]
fn chart(codec: &str, channels: &str, is: Answers) -> &'static str {
    let ask = |answer: bool, no: &'static str, yes: &'static str| if answer { yes } else { no };
    let alpha = channels == "rgba";
    let etc_color = ask(alpha, "etc1", ask(is.etc2, "etc1-pair", "etc2a"));
    let bc1_bc3 = ask(alpha, "bc1", "bc3");
    let uastc = |lossy, exact| ask(is.astc, ask(is.bc7, ask(is.high_quality, lossy, exact), "bc7"), "astc-4x4");
    match (codec, channels) {
        ("etc1s", "r") =>
            ask(is.etc, ask(is.bc4_bc5, ask(is.bc1_bc3, ask(is.pvrtc1, "r8", "pvrtc1-4"), "bc1"), "bc4"), "etc1"),
        ("etc1s", "rg") =>
            ask(is.etc, ask(is.bc4_bc5, "rg8", "bc5"), ask(is.etc2, "etc1-pair", "eac-rg11")),
        ("etc1s", _) =>
            ask(is.etc, ask(is.bc7, ask(is.bc1_bc3, ask(is.pvrtc1, "rgba8", "pvrtc1-4"), bc1_bc3), "bc7"), etc_color),
        (_, "r") => uastc(ask(is.etc2, ask(is.bc4_bc5, "r8", "bc4"), "eac-r11"), "r8"),
        (_, "rg") => uastc(ask(is.etc2, ask(is.bc4_bc5, "rg8", "bc5"), "eac-rg11"), "rg8"),
        _ => {
            let quantised = ask(alpha, "rgb565", "rgba4444");
            uastc(ask(is.etc, ask(is.bc1_bc3, ask(is.pvrtc1, quantised, "pvrtc1-4"), bc1_bc3), etc_color), "rgba8")
        }
    }
}

#[test]
fn every_gpu_gets_the_target_of_the_khronos_flowcharts() {
    let names = ["astc", "bc7", "s3tc", "rgtc", "etc1", "etc2", "pvrtc"];
    let mut count = 0;
    for bits in 0..1 << names.len() {
        let has: [bool; 7] = std::array::from_fn(|index| bits >> index & 1 == 1);
        let [astc, bc7, bc1_bc3, bc4_bc5, etc, etc2, pvrtc1] = has;
        if etc2 && !etc {
            continue;
        }
        let list: Vec<_> =
            names.iter().zip(has).filter(|name| name.1).map(|name| *name.0).collect();
        let list = if list.is_empty() { "none".to_owned() } else { list.join(",") };
        for (codec, high_quality) in [("etc1s", false), ("uastc", false), ("uastc", true)] {
            let answers = Answers { astc, bc7, bc1_bc3, bc4_bc5, etc, etc2, pvrtc1, high_quality };
            let flag = if high_quality { " --high-quality" } else { "" };
            for channels in ["rgb", "rgba", "r", "rg"] {
                let ours =
                    choice(codec, channels, &format!("--supports {list} --size 64x64{flag}"));
                let expected = chart(codec, channels, answers);
                assert_eq!(ours["format"], expected, "{codec} {channels} {answers:?}");
                count += 1;
            }
        }
    }
    assert_eq!(count, 1152);
}

#[test]
fn high_quality_keeps_uastc_from_a_second_encode() {
    for (channels, plain) in [("rgb", "rgba8"), ("rgba", "rgba8"), ("r", "r8"), ("rg", "rg8")] {
        for (list, expected) in
            [("astc", "astc-4x4"), ("bc7", "bc7"), ("etc2,s3tc,rgtc,pvrtc", plain)]
        {
            let choice = choice("uastc", channels, &format!("--high-quality --supports {list}"));
            assert_eq!(choice["format"], expected, "{channels} with {list}");
        }
    }
    assert_eq!(choice("etc1s", "rgb", "--high-quality --supports s3tc")["format"], "bc1");
}

#[test]
fn pvrtc_needs_powers_of_two_and_warns_of_oblongs() {
    for (codec, channels, plain) in [
        ("etc1s", "rgb", "rgba8"),
        ("etc1s", "rgba", "rgba8"),
        ("etc1s", "r", "r8"),
        ("uastc", "rgb", "rgb565"),
        ("uastc", "rgba", "rgba4444"),
    ] {
        let sized = |size| choice(codec, channels, &format!("--supports pvrtc --size {size}"));
        let warns = |choice: Value| choice["caveats"].to_string().contains("not square");
        assert_eq!(sized("64x100")["format"], plain);
        assert_eq!(sized("64x32")["format"], "pvrtc1-4");
        assert!(warns(sized("64x32")) && !warns(sized("64x64")));
    }
}

#[test]
fn the_path_lists_each_question_and_etc2_implies_etc1() {
    let path = json!([
        { "question": "Does the GPU have ASTC?", "answer": false },
        { "question": "Does the GPU have BC7?", "answer": false },
        { "question": "Is high quality required?", "answer": false },
        { "question": "Does the GPU have ETC1?", "answer": true },
    ]);
    assert_eq!(choice("uastc", "rgb", "--supports etc2")["path"], path);
}

#[test]
fn presets_pick_for_their_devices() {
    for (device, etc1s, uastc) in [
        ("modern-desktop", "bc7", "bc7"),
        ("old-desktop", "bc3", "bc3"),
        ("modern-android", "etc2a", "astc-4x4"),
        ("old-android", "etc1-pair", "etc1-pair"),
        ("apple", "etc2a", "astc-4x4"),
        ("old-ios", "pvrtc1-4", "pvrtc1-4"),
        ("webgl1", "bc3", "bc3"),
    ] {
        let on = |codec, size| choice(codec, "rgba", &format!("--device {device} --size {size}"));
        assert_eq!(on("etc1s", "64x64")["format"], etc1s, "{device}");
        assert_eq!(on("uastc", "64x64")["format"], uastc, "{device}");
        assert_eq!(on("uastc", "64x32")["notices"], json!([]));
        assert_eq!(on("uastc", "100x200")["notices"] != json!([]), device == "webgl1");
    }
}

#[test]
fn mistakes_are_usage_errors() {
    for rest in [
        "",
        " --supports dxt",
        " --supports none,astc",
        " --supports astc --device apple",
        " --supports none --size 0x4",
        " --supports none --size 64",
    ] {
        assert_eq!(target(&format!("--codec uastc --channels rgb{rest}")).code, 2, "{rest}");
    }
}

#[test]
fn target_and_info_give_the_api_names() {
    let api = &choice("etc1s", "rgb", "--supports bc7")["api"];
    let column = |key| (0..7).map(|index| api[index][key].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(
        column("api"),
        ["Vulkan", "WebGL", "OpenGL", "OpenGL ES", "Direct3D", "Metal", "WebGPU"]
    );
    let srgb = [
        "VK_FORMAT_BC7_SRGB_BLOCK",
        "COMPRESSED_SRGB_ALPHA_BPTC_UNORM_EXT",
        "GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM_ARB",
        "GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM_EXT",
        "DXGI_FORMAT_BC7_UNORM_SRGB",
        "MTLPixelFormatBC7_RGBAUnorm_sRGB",
        "bc7-rgba-unorm-srgb",
    ];
    assert_eq!(column("srgb"), srgb);
    let features = ["Feature level 11_0", "supportsBCTextureCompression", "texture-compression-bc"];
    assert_eq!(column("feature")[4..], features);

    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 4, 4), folder.path().join("out.dds"));
    texlens(&[&"encode", &source, &"-o", &output, &"--format", &"bc7"]).ok();
    assert_eq!(&texlens(&[&"info", &output, &"--json"]).json()["api"], api);
    assert!(texlens(&[&"info", &output]).ok().stdout.contains(srgb[0]));
}
