//! The library's public functions.

use std::path::Path;

use crate::codec::{Decoded, EncodeSettings, Encoder};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::{self, Figures, Metrics};
use crate::prepare::{self, Preparation, Role};
use crate::texture::{Raster, SurfaceId, Texture};

/// A texture, with what was repaired, assumed or dropped on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result.
    pub texture: Texture,
    /// Sentences for a person to read. Their wording may change.
    pub notices: Vec<String>,
}

/// One decoded surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    /// The width in texels.
    pub width: u32,
    /// The height in texels.
    pub height: u32,
    /// RGBA in the texture's colour space, row by row from the top. Normalised formats give 0 to 1,
    /// with -1 of a signed one at 0. A missing colour channel is 0, and missing alpha is 1.
    pub texels: Vec<[f32; 4]>,
}

/// Reads an image or a GPU texture, recognised by its content.
///
/// # Errors
/// If the file cannot be read, is malformed, or holds something unsupported or too large.
pub fn open(path: impl AsRef<Path>) -> Result<Outcome> {
    let file = container::open(path.as_ref())?;
    Ok(Outcome { texture: file.texture, notices: file.notices })
}

/// Encodes every surface on rayon's current pool. The bytes do not depend on the thread count.
///
/// # Errors
/// If the format can only be read, or the result would be too large.
pub fn encode(
    source: &Texture,
    preparation: &Preparation,
    settings: &EncodeSettings,
) -> Result<Outcome> {
    let prepare::Prepared { texture: reference, mut notices } =
        prepare::prepare(source, preparation)?;
    let texture = Encoder::new(&reference, *settings)?.encode_all(|_, _| {})?;
    notices.extend(prepare::encode_notices(&reference, settings));
    notices.extend(prepare::encoded_alpha_drift_notice(&reference, &texture));
    Ok(Outcome { texture, notices })
}

/// Decodes a mip level of the first layer, face and slice, upright and with any swizzle applied.
///
/// # Errors
/// If the texture has no such level.
pub fn decode(texture: &Texture, level: u32) -> Result<Image> {
    if level >= texture.level_count() {
        let last = texture.level_count() - 1;
        return Err(Error::usage(format!("there is no level {level}; the last is {last}")));
    }
    let pixels = Decoded::shown(texture, SurfaceId { level, ..SurfaceId::default() }).read_all();
    Ok(Image { width: pixels.width, height: pixels.height, texels: pixels.floats().into_owned() })
}

/// Measures the top level of `candidate`'s first surface against `reference`'s, by every metric.
/// Give the role that it was encoded with.
///
/// # Errors
/// If the sizes differ.
pub fn compare(reference: &Texture, candidate: &Texture, role: Role) -> Result<Figures> {
    let [reference, candidate] = prepare::comparable(reference, candidate, role)?;
    let metrics = Metrics { ssim: true, flip: true };
    measure::compare(&reference.texture, &candidate.texture, role, SurfaceId::default(), metrics)
}

/// Writes the texture's blocks, unchanged, to the GPU container that the extension names. An
/// existing file is replaced atomically. Gives notices of what the container could not record.
///
/// # Errors
/// If that container cannot hold the format, or the file cannot be written.
pub fn save(texture: &Texture, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let path = path.as_ref();
    let written = Container::from_extension(path)
        .ok_or_else(|| Error::usage("the extension names no container, such as .dds or .ktx2"))
        .and_then(|container| container::write(texture, container, WriteOptions::default()))
        .map_err(|error| error.in_file(path))?;
    container::save_atomically(path, &written.bytes)?;
    Ok(written.notices)
}
