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

/// Starts with every feature. Each rung is the target to expect, and the features to take away
/// next, so every rule is seen to win over all those below it.
fn descend(codec: &str, channels: &str, rungs: &[(&str, &[&str])]) {
    let mut features = vec!["astc", "bc7", "s3tc", "rgtc", "etc1", "etc2", "pvrtc"];
    for (expected, taken) in rungs {
        let list = if features.is_empty() { "none".to_owned() } else { features.join(",") };
        let choice = choice(codec, channels, &format!("--supports {list} --size 64x64"));
        assert_eq!(choice["format"], *expected, "{codec} {channels} with {list}");
        features.retain(|feature| !taken.contains(feature));
    }
}

const ETC: &[&str] = &["etc1", "etc2"];
const ASTC: (&str, &[&str]) = ("astc-4x4", &["astc"]);
const BC7: (&str, &[&str]) = ("bc7", &["bc7"]);
const PVRTC: (&str, &[&str]) = ("pvrtc1-4", &["pvrtc"]);

#[test]
fn etc1s_takes_every_branch() {
    descend("etc1s", "rgb", &[("etc1", ETC), BC7, ("bc1", &["s3tc"]), PVRTC, ("rgba8", &[])]);
    descend(
        "etc1s",
        "rgba",
        &[("etc2a", &["etc2"]), BC7, ("bc3", &["s3tc"]), ("etc1-pair", ETC), PVRTC, ("rgba8", &[])],
    );
    descend(
        "etc1s",
        "r",
        &[("etc1", ETC), ("bc4", &["rgtc"]), ("bc1", &["s3tc"]), PVRTC, ("r8", &[])],
    );
    descend(
        "etc1s",
        "rg",
        &[("eac-rg11", &["etc2"]), ("bc5", &["rgtc"]), ("etc1-pair", ETC), ("rg8", &[])],
    );
}

#[test]
fn uastc_takes_every_branch() {
    descend("uastc", "rgb", &[ASTC, BC7, ("etc1", ETC), ("bc1", &["s3tc"]), PVRTC, ("rgba8", &[])]);
    descend(
        "uastc",
        "rgba",
        &[
            ASTC,
            BC7,
            ("etc2a", &["etc2"]),
            ("bc3", &["s3tc"]),
            ("etc1-pair", ETC),
            PVRTC,
            ("rgba8", &[]),
        ],
    );
    descend("uastc", "r", &[ASTC, BC7, ("eac-r11", &["etc2"]), ("bc4", &["rgtc"]), ("r8", &[])]);
    descend("uastc", "rg", &[ASTC, BC7, ("eac-rg11", &["etc2"]), ("bc5", &["rgtc"]), ("rg8", &[])]);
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
        ("uastc", "rgb", "rgba8"),
        ("uastc", "rgba", "rgba8"),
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
    let column = |key| (0..6).map(|index| api[index][key].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(column("api"), ["Vulkan", "WebGL", "OpenGL", "OpenGL ES", "Direct3D", "Metal"]);
    let srgb = [
        "VK_FORMAT_BC7_SRGB_BLOCK",
        "COMPRESSED_SRGB_ALPHA_BPTC_UNORM_EXT",
        "GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM_ARB",
        "GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM_EXT",
        "DXGI_FORMAT_BC7_UNORM_SRGB",
        "MTLPixelFormatBC7_RGBAUnorm_sRGB",
    ];
    assert_eq!(column("srgb"), srgb);

    let folder = temp_dir();
    let (source, output) = (ramp_png(folder.path(), 4, 4), folder.path().join("out.dds"));
    texlens(&[&"encode", &source, &"-o", &output, &"--format", &"bc7"]).ok();
    assert_eq!(&texlens(&[&"info", &output, &"--json"]).json()["api"], api);
    assert!(texlens(&[&"info", &output]).ok().stdout.contains(srgb[0]));
}
