//! A small Godot project made of the built-in samples, with the mistakes that real ones have.

use std::path::Path;

use crate::disk::NewFile;
use crate::samples::SAMPLES;

const PROJECT: &str = include_str!("../assets/sample-game/project.godot");
const BRICKS: &str = include_str!("../assets/sample-game/bricks.tres");
const LEAVES: &str = include_str!("../assets/sample-game/leaves.tres");
const SCENE: &str = include_str!("../assets/sample-game/courtyard.tscn");

struct Texture {
    name: &'static str,
    sample: &'static str,
    uid: &'static str,
    has_mips: bool,
    is_vram_compressed: bool,
}

const fn lossless(name: &'static str, sample: &'static str, uid: &'static str) -> Texture {
    Texture { name, sample, uid, has_mips: true, is_vram_compressed: false }
}

const TEXTURES: [Texture; 6] = [
    lossless("wall/bricks.png", "bricks_albedo.png", "bt1w4ll5a1b3d"),
    // Nothing has told Godot that it is a normal map.
    Texture {
        is_vram_compressed: true,
        ..lossless("wall/relief.png", "bricks_normal.png", "bt1w4ll5n0rm1")
    },
    lossless("wall/surface.png", "bricks_orm.png", "bt1w4ll50rm11"),
    Texture {
        has_mips: false,
        ..lossless("plants/leaves.png", "foliage_cutout.png", "bt1pl4nt5l34f")
    },
    lossless("ui/sheet.png", "ui_sheet.png", "bt1u15h33t111"),
    lossless("old/bricks_copy.png", "bricks_albedo.png", "bt10ld5c0py11"),
];

impl Texture {
    fn import_settings(&self) -> String {
        let mode = if self.is_vram_compressed { 2 } else { 0 };
        format!(
            "[remap]\n\nimporter=\"texture\"\ntype=\"CompressedTexture2D\"\nuid=\"uid://{}\"\n\n\
             [params]\n\ncompress/mode={mode}\nmipmaps/generate={}\ndetect_3d/compress_to=0\n",
            self.uid, self.has_mips
        )
    }
}

pub(crate) fn files(folder: &Path) -> Vec<NewFile> {
    let file =
        |name: &str, bytes: &[u8]| NewFile { path: folder.join(name), bytes: bytes.to_vec() };
    let texts = [
        ("project.godot", PROJECT),
        ("wall/bricks.tres", BRICKS),
        ("plants/leaves.tres", LEAVES),
        ("courtyard.tscn", SCENE),
    ];
    let mut files: Vec<NewFile> =
        texts.iter().map(|(name, text)| file(name, text.as_bytes())).collect();
    for texture in TEXTURES {
        let sample = SAMPLES.iter().filter(|sample| sample.file_name == texture.sample);
        files.extend(sample.map(|sample| file(texture.name, sample.bytes)));
        files.push(file(&format!("{}.import", texture.name), texture.import_settings().as_bytes()));
    }
    files
}
