//! Any bytes through one parser, and then through whatever would use its result. Only a panic is a failure.

use std::hint::black_box;
use std::path::Path;

use crate::advise::Recipe;
use crate::codec::explain::{BlockInput, classify, explain};
use crate::codec::{self, Decoded, Target};
use crate::container::{self, Container, WriteOptions};
use crate::texture::{ColorSpace, Format, Raster, Rect, Shape, Texture, set_max_decoded_bytes};

/// `parser` is a container's name in JSON, `recipe` or `block`.
pub fn fuzz(parser: &str, bytes: &[u8]) {
    set_max_decoded_bytes(4 << 20);
    match parser {
        "recipe" => drop(Recipe::parse(bytes, Path::new("/nonexistent/recipe.toml"))),
        "block" => block(bytes).iter().for_each(exercise),
        _ => {
            let container = Container::ALL
                .into_iter()
                .find(|container| container.name() == parser)
                .expect("a parser's name");
            container::read_unguarded(container, bytes).iter().for_each(exercise);
        }
    }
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
    if texture.gpu_bytes() < 1 << 12 {
        for container in Container::holding(texture.format()) {
            black_box(container::write(texture, container, WriteOptions::default()).ok());
        }
        if let Some(format) = codec::transcode_targets(texture).first().copied() {
            black_box(codec::transcode(texture, Target { format, high_quality: false }).ok());
        }
    }
}
