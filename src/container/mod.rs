//! Files: bytes to a texture and notices, and a texture to bytes. A module for each file type.

mod avif;
mod bmp;
mod cicp;
mod dds;
mod disk;
mod exr;
mod hdr;
mod jpeg;
mod kind;
mod ktx2;
mod ktx_metadata;
mod levels;
mod png;
mod reader;
mod source;
mod surface;
#[cfg(test)]
mod tests;
mod tga;
mod tiff;
mod webp;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

pub(crate) use disk::{save_atomically, textures_in_folder};
pub(crate) use kind::Container;
pub(crate) use surface::{write_png, write_surface};

use crate::error::{Error, Result};
use crate::texture::{Format, Texture};

/// A texture with what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct TextureFile {
    pub container: Container,
    pub texture: Texture,
    /// What was repaired, left out or assumed.
    pub notices: Vec<String>,
    /// Header fields, key/value pairs and colour claims.
    pub details: Vec<(String, String)>,
    /// The names that [`open_layer`] takes. Empty unless there is a choice.
    pub named_layers: Vec<String>,
    /// Every encoding of a file that holds several, as ankitex does. `texture` is the first.
    pub payloads: Vec<Payload>,
    pub file_bytes: u64,
}

/// One of several encodings of a texture in one file.
#[derive(Clone, Debug)]
pub(crate) struct Payload {
    /// `raw`, `s3tc`, `etc` or `astc`.
    pub name: &'static str,
    pub texture: Texture,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WriteOptions {
    /// Supercompress with Zstandard, where the container can.
    pub zstd: bool,
    /// Write KTX 1 with the most significant byte first.
    pub big_endian: bool,
    /// Set the flag that ankitex has for normal maps.
    pub normal_map: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub bytes: Vec<u8>,
    /// What the container could not record.
    pub notices: Vec<String>,
}

/// What a reader is asked for, and what it finds besides the texture.
#[derive(Default)]
struct Reading<'a> {
    wanted_layer: Option<&'a str>,
    named_layers: Vec<String>,
    payloads: Vec<Payload>,
    notices: Vec<String>,
    details: Vec<(String, String)>,
}

impl Reading<'_> {
    fn notice(&mut self, text: impl Into<String>) {
        self.notices.push(text.into());
    }

    fn detail(&mut self, key: &str, value: impl ToString) {
        self.details.push((key.to_owned(), value.to_string()));
    }
}

pub(crate) fn open(path: &Path) -> Result<TextureFile> {
    open_layer(path, None)
}

/// Opens one of [`TextureFile::named_layers`], or the file's main image.
pub(crate) fn open_layer(path: &Path, layer: Option<&str>) -> Result<TextureFile> {
    disk::load(path)
        .and_then(|bytes| read_layer(&bytes, path, layer))
        .map_err(|error| error.in_file(path))
}

/// Reads a file that is already in memory. `name` is for errors, and for its extension.
pub(crate) fn read(bytes: &[u8], name: &Path) -> Result<TextureFile> {
    read_layer(bytes, name, None).map_err(|error| error.in_file(name))
}

fn read_layer(bytes: &[u8], name: &Path, wanted_layer: Option<&str>) -> Result<TextureFile> {
    if bytes.is_empty() {
        return Err(Error::malformed("the file is empty"));
    }
    let container = Container::recognise(bytes, name)?;
    let mut reading = Reading { wanted_layer, ..Reading::default() };
    if let Some(claimed) = Container::from_extension(name).filter(|claimed| *claimed != container) {
        reading.notice(format!(
            "The extension says {}, but the content is {}.",
            claimed.label(),
            container.label()
        ));
    }
    // Other crates' decoders can panic on damaged data, and that must not close the window.
    let texture = catch_unwind(AssertUnwindSafe(|| (container.row().read)(bytes, &mut reading)))
        .map_err(|_| {
        Error::malformed(format!("the {} data is damaged", container.label()))
    })??;
    let Reading { notices, details, named_layers, payloads, .. } = reading;
    let file_bytes = bytes.len() as u64;
    Ok(TextureFile { container, texture, notices, details, named_layers, payloads, file_bytes })
}

/// Wraps the texture's blocks, unchanged, in a GPU container.
pub(crate) fn write(
    texture: &Texture,
    container: Container,
    options: WriteOptions,
) -> Result<Written> {
    let writer = container.writer_of(texture.format())?;
    let shape = texture.shape();
    if shape.faces == 6 && (shape.width != shape.height || shape.depth > 1) {
        return Err(Error::usage(format!(
            "a cube map's faces must be flat squares, not {}x{}x{}",
            shape.width, shape.height, shape.depth
        )));
    }
    (writer.write)(texture, options)
}

/// The error that [`write`] would give for this format, ahead of an encode.
pub(crate) fn check_holds(container: Container, format: Format) -> Result<()> {
    container.writer_of(format).map(drop)
}
