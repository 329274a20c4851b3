//! The textures built into the binary. `cargo run --example make_samples` paints them.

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
