//! Paints the built-in samples. `cargo run --example make_samples` rewrites `assets/samples/`.
//!
//! Every random choice is a hash of fixed seeds, so each run paints the same pictures.

mod bricks;
mod canvas;
mod colour;
mod foliage;
mod lettering;
mod noise;
mod planter;
mod save;
mod shape;
mod sky;
mod ui_sheet;
mod weak_spots;

use std::path::Path;

use save::Meaning;

/// The width and height of every PNG sample, in texels.
const SIZE: usize = 512;

fn main() -> save::Result {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples");
    std::fs::create_dir_all(&folder)?;

    let wall = bricks::Wall::build();
    save::rgb(&folder.join("bricks_albedo.png"), &wall.albedo(), Meaning::Colour)?;
    save::rgb(&folder.join("bricks_normal.png"), &wall.normal(), Meaning::Data)?;
    save::rgb(&folder.join("bricks_orm.png"), &wall.orm(), Meaning::Data)?;
    save::grey16(&folder.join("bricks_height.png"), &wall.height())?;
    save::rgba(&folder.join("foliage_cutout.png"), &foliage::paint())?;
    save::rgba(&folder.join("ui_sheet.png"), &ui_sheet::paint())?;
    save::rgb(&folder.join("bc1_weak_spots.png"), &weak_spots::paint(), Meaning::Colour)?;
    std::fs::write(folder.join("planter.gltf"), planter::gltf())?;
    save::half_float(&folder.join("sky_hdr.exr"), &sky::paint(), sky::WIDTH)
}
