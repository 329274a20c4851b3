//! Any bytes through one parser, and then through whatever would use its result. Only a panic is a failure.

use std::hint::black_box;
use std::path::Path;

use super::fuzz_encoders::encode;
use crate::codec::explain::{BlockInput, classify, explain};
use crate::codec::{self, Decoded, Target};
use crate::container::{self, Container, Content, WriteOptions};
use crate::error::Result;
use crate::model::{self, Model, NewImage, Surroundings};
use crate::recipe::Recipe;
use crate::render::{Camera, Frame, Shown, draw};
use crate::texture::{
    ColorSpace, Format, Raster, Rect, Scheme, Shape, SurfaceId, Texture, set_max_decoded_bytes,
};

/// For the whole process, so that a large size is refused and not taken for a hang.
pub fn limit_sizes() {
    set_max_decoded_bytes(4 << 20);
}

/// `parser` is a container's name in JSON, `gltf`, `recipe`, `block`, or a family's encoder.
/// Says whether the bytes were accepted.
pub fn fuzz(parser: &str, bytes: &[u8]) -> bool {
    match parser {
        "recipe" => Recipe::parse(bytes, Path::new("/nonexistent/recipe.toml")).is_ok(),
        "gltf" => model(bytes).is_ok(),
        "astc-encoder" => encode(bytes, |it| it == Scheme::Astc).is_some(),
        "bc-encoder" => encode(bytes, |it| matches!(it, Scheme::Bc(_))).is_some(),
        "etc-encoder" => encode(bytes, |it| matches!(it, Scheme::Etc(_))).is_some(),
        "block" => block(bytes).inspect(exercise).is_some(),
        _ => {
            let container = Container::ALL
                .into_iter()
                .find(|container| container.name() == parser)
                .expect("a parser's name");
            container::read_unguarded(container, bytes).inspect(exercise).is_ok()
        }
    }
}

fn model(bytes: &[u8]) -> Result<()> {
    let model = Model::read(bytes, Path::new("a.gltf"), Surroundings::Memory(|_| None))?;
    for state in 0..model.states().all.len().min(4) {
        let frame = Frame::new(&model.scene_in(state)?, Camera::standard(0, 24), [24; 2]);
        black_box(draw(&frame, [&model.originals()], Shown::Shaded));
    }
    (0..model.maps.len().min(4))
        .for_each(|map| drop(black_box((model.coverage(map), model.wires(map)))));
    let images = vec![NewImage::Replaced(Container::Ktx2, vec![0]); model.maps.len()];
    for images in [vec![NewImage::Kept; images.len()], images] {
        black_box(model::files(&model, &images, Path::new("/nonexistent/b.glb"))?);
    }
    Ok(())
}

fn block(bytes: &[u8]) -> Option<Texture> {
    let (&[kind, is_srgb], bytes) = bytes.split_first_chunk()?;
    let format = Format::all().nth(kind.into()).filter(|format| !format.has_streams())?;
    let shape = Shape::flat(4, 4);
    let level = bytes.iter().copied().cycle().take(shape.level_bytes(format, 0)).collect();
    Texture::new(
        format,
        shape,
        ColorSpace::srgb_if(is_srgb % 2 == 1 && format.has_srgb()),
        vec![level],
    )
    .ok()
}

fn exercise(texture: &Texture) {
    let shape = texture.shape();
    for surface in (0..shape.levels).filter_map(|level| shape.surfaces(level).last()) {
        let [width, height] = shape.surface_size(surface.level);
        black_box(
            Decoded::shown(texture, surface)
                .read(Rect::new(width - 1, height - 1, 1, 1).grown(8, [width, height])),
        );
        if let Ok(input) = BlockInput::of(texture, surface, [0, 0]) {
            black_box((explain(&input).ok(), classify(input.format, &input.bytes)));
        }
    }
    if texture.stored_bytes() < 1 << 12 {
        for container in Container::holding(texture.format()) {
            black_box(container::write(texture, container, WriteOptions::default()).ok());
        }
        for container in [Container::Png, Container::Exr] {
            let surface = SurfaceId::default();
            black_box(container::write_surface(texture, surface, Content::Light, container).ok());
        }
        if let Some(format) = codec::transcode_targets(texture).first().copied() {
            black_box(codec::transcode(texture, Target { format, high_quality: false }).ok());
        }
    }
}
