//! The textures and the model built into the binary. `cargo run --example make_samples` paints them.

use std::path::Path;

use crate::error::Result;
use crate::model::{Model, Surroundings};

pub(crate) const ICON: &[u8] = include_bytes!("../assets/desktop/texlens.png");

/// An image file that needs no disk.
pub(crate) struct Sample {
    pub file_name: &'static str,
    pub bytes: &'static [u8],
}

macro_rules! sample {
    ($file_name:literal) => {
        Sample {
            file_name: $file_name,
            bytes: include_bytes!(concat!("../assets/samples/", $file_name)),
        }
    };
}

/// Every sample. The first is the one the window opens on.
pub(crate) static SAMPLES: &[Sample] = &[
    sample!("bricks_albedo.png"),
    sample!("bricks_normal.png"),
    sample!("bricks_orm.png"),
    sample!("bricks_height.png"),
    sample!("foliage_cutout.png"),
    sample!("ui_sheet.png"),
    sample!("sky_hdr.exr"),
    sample!("bc1_weak_spots.png"),
];

/// Its images are among [`SAMPLES`].
pub(crate) static MODEL: Sample = sample!("planter.gltf");

pub(crate) fn model() -> Result<Model> {
    let find = |name: &str| SAMPLES.iter().find(|it| it.file_name == name).map(|it| it.bytes);
    Model::read(MODEL.bytes, Path::new(MODEL.file_name), Surroundings::Memory(find))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::SAMPLES;

    fn bytes(file_name: &str) -> &'static [u8] {
        SAMPLES.iter().find(|sample| sample.file_name == file_name).unwrap().bytes
    }

    fn decoded(file_name: &str) -> image::Rgba32FImage {
        image::load_from_memory(bytes(file_name)).unwrap().into_rgba32f()
    }

    #[test]
    fn samples_fit_in_four_megabytes() {
        assert!(SAMPLES.iter().map(|sample| sample.bytes.len()).sum::<usize>() < 4_000_000);
    }

    #[test]
    fn only_colour_is_tagged_as_srgb() {
        let data = ["bricks_normal.png", "bricks_orm.png", "bricks_height.png"];
        for sample in SAMPLES.iter().filter(|sample| sample.file_name.ends_with(".png")) {
            let reader = png::Decoder::new(Cursor::new(sample.bytes)).read_info().unwrap();
            let is_colour = !data.contains(&sample.file_name);
            assert_eq!(reader.info().srgb.is_some(), is_colour, "{}", sample.file_name);
        }
    }

    #[test]
    fn normals_lean_downhill_with_green_up() {
        let (heights, normals) = (decoded("bricks_height.png"), decoded("bricks_normal.png"));
        let height = |x: u32, y: u32| heights[(x % 512, y % 512)][0];
        for (x, y, normal) in normals.enumerate_pixels() {
            let fall_to_right = height(x + 511, y) - height(x + 1, y);
            let fall_to_top = height(x, y + 1) - height(x, y + 511);
            assert!((normal[0] - 0.5) * fall_to_right > -1e-5, "red at {x}, {y}");
            assert!((normal[1] - 0.5) * fall_to_top > -1e-5, "green at {x}, {y}");
        }
    }

    #[test]
    fn foliage_has_colour_under_zero_alpha() {
        let foliage = decoded("foliage_cutout.png");
        let hidden: Vec<_> = foliage.pixels().filter(|texel| texel[3] == 0.0).collect();
        assert!(hidden.len() > 100_000);
        assert!(hidden.iter().all(|texel| texel[0] + texel[1] > 0.1));
    }
}
