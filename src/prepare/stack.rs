//! Building a cube, an array, a volume or a chain of mips from several images.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use std::path::{Path, PathBuf};

use super::bands;
use crate::codec::Decoded;
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};
use crate::texture::{Format, Raster, Rect, Shape, SurfaceId, Texels, Texture};

/// A cube's faces, in the order in which they are stored and given.
pub(crate) const FACE_NAMES: [&str; 6] = ["+X", "−X", "+Y", "−Y", "+Z", "−Z"];

/// What several images become.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Stack {
    /// Six images, or one picture of all the faces. More than six make an array of cubes.
    #[strum(message = "Cube")]
    Cube,
    #[strum(message = "Array")]
    Array,
    #[strum(message = "Volume")]
    Volume,
    /// The levels of one texture, largest first.
    #[strum(message = "Mips")]
    Mips,
}

impl Stack {
    pub fn check_count(self, count: usize) -> Result<()> {
        if self == Self::Cube && count != 1 && (count == 0 || !count.is_multiple_of(6)) {
            let order = FACE_NAMES.join(", ");
            return Err(Error::usage(format!(
                "a cube takes six images ({order}) or one panorama, cross or strip, and a cube \
                 array six for each cube, not {count}"
            )));
        }
        Ok(())
    }
}

/// Reads the images and joins them, as if they were one file.
pub(crate) fn open_stack(kind: Stack, paths: &[PathBuf]) -> Result<TextureFile> {
    let files: Vec<TextureFile> =
        paths.iter().map(|path| container::open(path)).collect::<Result<_>>()?;
    let named = || paths.iter().zip(&files);
    let texture = stack(
        kind,
        &named().map(|(path, file)| (path.as_path(), &file.texture)).collect::<Vec<_>>(),
    )?;
    let mut file = joined_file(paths, &files, texture, |index| format!("Image {index}"));
    file.texture.tags.is_array = kind == Stack::Array;
    Ok(file)
}

/// `texture` as a file, with the notices of the files that it was made from.
pub(super) fn joined_file(
    paths: &[PathBuf],
    files: &[TextureFile],
    texture: Texture,
    part_name: impl Fn(usize) -> String,
) -> TextureFile {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let notices = paths
        .iter()
        .zip(files)
        .flat_map(|(path, file)| {
            file.notices.iter().map(move |notice| format!("{}: {notice}", name(path)))
        })
        .collect();
    let mut joined = files[0].clone();
    joined.details =
        paths.iter().enumerate().map(|(index, path)| (part_name(index), name(path))).collect();
    joined.file_bytes = files.iter().map(|file| file.file_bytes).sum();
    (joined.texture, joined.notices) = (texture, notices);
    joined.texture.tags = files[0].texture.tags;
    joined.named_layers.clear();
    joined.payloads.clear();
    joined
}

/// Joins the images' top levels, upright, at the precision of the most precise one.
fn stack(kind: Stack, images: &[(&Path, &Texture)]) -> Result<Texture> {
    kind.check_count(images.len())?;
    let &(first_path, first) =
        images.first().ok_or_else(|| Error::usage("there are no images to join"))?;
    for ((path, image), place) in images.iter().zip(0..) {
        let fit = match kind {
            Stack::Mips => check_level(image, place, first),
            _ => check_flat_and_same_size(image, first, first_path),
        };
        fit.and_then(|()| check_fit(kind, image, first, first_path))
            .map_err(|error| error.in_file(path))?;
    }
    let count = u32::try_from(images.len()).unwrap_or(u32::MAX);
    let flat = Shape::flat(first.width(), first.height());
    let shape = match kind {
        Stack::Cube => Shape { faces: 6, layers: count / 6, ..flat },
        Stack::Array => Shape { layers: count, ..flat },
        Stack::Volume => Shape { depth: count, ..flat },
        Stack::Mips => Shape { levels: count, ..flat },
    };
    let format = common_format(&images.iter().map(|(_, image)| *image).collect::<Vec<_>>());
    shape.validate(format)?;
    let level = |level| {
        bands::build_level(format, shape, level, |surface, rect| {
            let index = surface.layer * shape.faces + surface.face + surface.slice + surface.level;
            Decoded::shown(images[index as usize].1, SurfaceId::default()).read(rect)
        })
    };
    let mut texture =
        Texture::new(format, shape, first.color_space, (0..shape.levels).map(level).collect())?;
    texture.presentation.premultiplied =
        images.iter().all(|(_, image)| image.presentation.premultiplied);
    Ok(texture)
}

pub(super) fn check_flat_and_same_size(
    image: &Texture,
    first: &Texture,
    first_path: &Path,
) -> Result<()> {
    let (width, height, other) = (image.width(), image.height(), first_path.display());
    let cause = if image.shape().surfaces(0).nth(1).is_some() {
        "it already has several layers, faces or slices".to_owned()
    } else if (width, height) != (first.width(), first.height()) {
        format!("it is {width}x{height}, but {other} is {}x{}", first.width(), first.height())
    } else {
        return Ok(());
    };
    Err(Error::unsupported(cause))
}

fn check_level(image: &Texture, level: u32, top: &Texture) -> Result<()> {
    let chain = Shape::flat(top.width(), top.height());
    let cause = if level >= chain.full_level_count() {
        format!(
            "a texture of {}x{} has only {} levels",
            chain.width,
            chain.height,
            chain.full_level_count()
        )
    } else if image.shape().surfaces(0).nth(1).is_some() {
        "it already has several layers, faces or slices".to_owned()
    } else if image.shape().surface_size(0) != chain.surface_size(level) {
        let [width, height] = chain.surface_size(level);
        format!(
            "it is {}x{}, but level {level} must be {width}x{height}",
            image.width(),
            image.height()
        )
    } else {
        return Ok(());
    };
    Err(Error::unsupported(cause))
}

fn check_fit(kind: Stack, image: &Texture, first: &Texture, first_path: &Path) -> Result<()> {
    let (width, height, other) = (image.width(), image.height(), first_path.display());
    let cause = if kind == Stack::Cube && width != height {
        format!("a cube's faces must be square, not {width}x{height}")
    } else if image.is_float() != first.is_float() {
        format!("only one of it and {other} holds floats, so their values are on different scales")
    } else {
        return Ok(());
    };
    Err(Error::unsupported(cause))
}

/// Whether it decodes to more than 8 bits.
pub(crate) fn is_precise(image: &Texture) -> bool {
    let corner = Decoded::shown(image, SurfaceId::default()).read(Rect::of_size([1, 1]));
    matches!(corner.texels, Texels::Float(_))
}

pub(super) fn common_format(images: &[&Texture]) -> Format {
    let any = |test: fn(&Texture) -> bool| images.iter().any(|image| test(image));
    let [opaque, with_alpha] = if any(Texture::is_float) {
        [Format::RGB32F, Format::RGBA32F]
    } else if any(is_precise) {
        [Format::RGB16, Format::RGBA16]
    } else {
        [Format::RGB8, Format::RGBA8]
    };
    if any(|image| image.channels().has_alpha()) { with_alpha } else { opaque }
}

/// The face that a file's name stands for, by the usual conventions.
pub(crate) fn face_from_name(path: &Path) -> Option<usize> {
    const ENDINGS: [[&str; 5]; 6] = [
        ["posx", "px", "+x", "right", "rt"],
        ["negx", "nx", "-x", "left", "lf"],
        ["posy", "py", "+y", "top", "up"],
        ["negy", "ny", "-y", "bottom", "down"],
        ["posz", "pz", "+z", "front", "ft"],
        ["negz", "nz", "-z", "back", "bk"],
    ];
    let stem = path.file_stem()?.to_string_lossy().to_lowercase().replace(['_', ' '], "");
    ENDINGS.iter().position(|endings| endings.iter().any(|ending| stem.ends_with(ending)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::{ColorSpace, Pixels};

    fn solid(side: u32, value: u8) -> Texture {
        let pixels =
            Pixels::from_bytes(side, side, vec![[value, 0, 0, 255]; (side * side) as usize]);
        Texture::from_pixels(&pixels, ColorSpace::Srgb).unwrap()
    }

    #[test]
    fn images_keep_their_order_in_every_shape() {
        let textures: Vec<_> = (0..12).map(|value| solid(2, value)).collect();
        let images: Vec<_> = textures.iter().map(|texture| (Path::new("a.png"), texture)).collect();
        let top = SurfaceId::default();
        for (kind, eighth) in [
            (Stack::Cube, SurfaceId { layer: 1, face: 1, ..top }),
            (Stack::Array, SurfaceId { layer: 7, ..top }),
            (Stack::Volume, SurfaceId { slice: 7, ..top }),
        ] {
            let stacked = stack(kind, &images).unwrap();
            assert_eq!(Decoded::shown(&stacked, eighth).read_all().bytes()[3], [7, 0, 0, 255]);
        }
    }

    #[test]
    fn an_image_of_another_size_is_named() {
        let error = stack(
            Stack::Array,
            &[(Path::new("a.png"), &solid(2, 0)), (Path::new("b.png"), &solid(4, 0))],
        )
        .unwrap_err();
        assert_eq!(error.to_string(), "b.png: it is 4x4, but a.png is 2x2");
    }

    #[test]
    fn face_names_are_recognised() {
        let face = |name| face_from_name(Path::new(name));
        assert_eq!(
            [face("sky_neg_y.png"), face("PX.hdr"), face("Back.jpg"), face("wall.png")],
            [Some(3), Some(0), Some(5), None]
        );
    }
}
