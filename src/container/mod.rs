//! Files: bytes to a texture and notices, and a texture to bytes. A module for each file type.

mod ankitex;
mod assemble;
mod astc;
mod avif;
mod basis;
mod blocks;
mod bmp;
mod cicp;
mod claims;
mod conversion;
pub(crate) mod ctex;
mod dds;

mod exr;
mod exr_errors;
mod exr_planes;
mod gltf;
mod hdr;
mod header;
mod icc;
mod jpeg;
mod khronos;
mod kind;
mod ktx;
mod ktx2;
mod ktx_metadata;
mod levels;
mod losses;
mod pkm;
mod png;
mod psd;
mod pvr;
mod raw;
mod reader;

mod source;
mod surface;
#[cfg(test)]
mod tests;
mod tga;
mod tiff;
mod undecodable;
mod webp;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

pub(crate) use ankitex::{check_payloads, write_payloads};

pub(crate) use gltf::gltf_fitness;
pub(crate) use header::Header;
pub(crate) use kind::Container;

pub(crate) use surface::{Content, write_png, write_surface};
pub(crate) use undecodable::Undecodable;

use crate::disk::{self, Listing};
use crate::error::{Error, ErrorKind, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

/// The encodings that an ankitex file can hold, in its order.
pub(crate) const PAYLOAD_NAMES: [&str; 4] = ["raw", "s3tc", "etc", "astc"];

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
    /// The encodings that are in the file but cannot be read, and why.
    lost_payloads: Vec<(&'static str, Error)>,
    /// The file ends early, and what is there has been kept.
    pub is_cut_short: bool,
    pub file_bytes: u64,
}

impl TextureFile {
    /// The encoding with one of [`PAYLOAD_NAMES`], or with none, the file's main texture.
    pub fn payload(&self, name: Option<&str>) -> Result<&Texture> {
        let Some(name) = name else { return Ok(&self.texture) };
        if let Some(payload) = self.payloads.iter().find(|payload| payload.name == name) {
            return Ok(&payload.texture);
        }
        if let Some((_, cause)) = self.lost_payloads.iter().find(|(lost, _)| *lost == name) {
            return Err(cause.clone());
        }
        let names: Vec<_> = self.payloads.iter().map(|payload| payload.name).collect();
        Err(Error::usage(if names.is_empty() {
            format!("there is no {name} payload; only ankitex files have payloads")
        } else {
            format!("there is no {name} payload; the file has {}", names.join(", "))
        }))
    }
}

/// All that can be said of a file.
pub(crate) enum Description {
    Decodable(TextureFile),
    Undecodable(Undecodable),
}

/// One of several encodings of a texture in one file.
#[derive(Clone, Debug)]
pub(crate) struct Payload {
    /// `raw`, `s3tc`, `etc` or `astc`.
    pub name: &'static str,
    pub texture: Texture,
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum DdsHeader {
    /// The legacy header where it says all that DX10's would.
    #[default]
    #[strum(message = "Auto")]
    Auto,
    #[strum(message = "Legacy")]
    Legacy,
    #[strum(message = "DX10")]
    Dx10,
}

/// What a user can choose about a file's header. Each concerns one container.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct HeaderOptions {
    /// Write KTX 1 with the most significant byte first.
    pub big_endian: bool,
    pub dds_header: DdsHeader,
}

impl HeaderOptions {
    /// Refuses a format that the chosen header cannot describe.
    pub fn check(self, format: Format) -> Result<()> {
        dds::check_header(format, self.dds_header)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WriteOptions {
    /// Supercompress with Zstandard, where the container can.
    pub zstd: bool,
    /// Set the flag that ankitex has for normal maps.
    pub normal_map: bool,
    pub header: HeaderOptions,
}

/// A file's contents.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// What the container could not record.
    pub notices: Vec<String>,
}

/// What the user says of a file that holds several images, or has no header.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// One of [`TextureFile::named_layers`], in place of the file's main image.
    pub layer: Option<&'a str>,
    /// `None` takes raw heights for a square.
    pub raw_size: Option<[u32; 2]>,
}

/// What a reader is asked for, and what it finds besides the texture.
#[derive(Default)]
struct Reading<'a> {
    wanted: Wanted<'a>,
    named_layers: Vec<String>,
    payloads: Vec<Payload>,
    lost_payloads: Vec<(&'static str, Error)>,
    normal_map: bool,
    is_cut_short: bool,
    undecodable: Option<(undecodable::KnownFormat, ColorSpace)>,
    undecodable_shape: Option<Shape>,
    conversion: Option<conversion::Conversion>,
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

thread_local! { static IS_READING: Cell<bool> = const { Cell::new(false) }; }

/// Whether a panic on this thread would become the error of the file being read.
pub(crate) fn is_reading() -> bool {
    IS_READING.get()
}

/// Other crates' decoders can panic on damaged data, and that must not close the window.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> T) -> Option<T> {
    let was_reading = IS_READING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_READING.set(was_reading);
    outcome.ok()
}

pub(crate) fn open(path: &Path) -> Result<TextureFile> {
    open_layer(path, Wanted::default())
}

pub(crate) fn open_layer(path: &Path, wanted: Wanted) -> Result<TextureFile> {
    disk::load(path)
        .and_then(|bytes| read_layer(&bytes, path, wanted))
        .map_err(|error| error.in_file(path))
}

/// The files under `folder` that have the extension of a container.
pub(crate) fn list(folder: &Path) -> Result<Listing> {
    Listing::of(folder, |path| Container::from_extension(path).is_some())
}

/// Reads a file that is already in memory. `name` is for errors, and for its extension.
pub(crate) fn read(bytes: &[u8], name: &Path) -> Result<TextureFile> {
    read_layer(bytes, name, Wanted::default()).map_err(|error| error.in_file(name))
}

/// As [`open`], but a format that is known and cannot be decoded is no error.
pub(crate) fn describe(path: &Path) -> Result<Description> {
    disk::load(path)
        .and_then(|bytes| describe_layer(&bytes, path, Wanted::default()))
        .map_err(|error| error.in_file(path))
}

fn read_layer(bytes: &[u8], name: &Path, wanted: Wanted) -> Result<TextureFile> {
    match describe_layer(bytes, name, wanted)? {
        Description::Decodable(file) => Ok(file),
        Description::Undecodable(file) => Err(file.format.refusal()),
    }
}

fn describe_layer(bytes: &[u8], name: &Path, wanted: Wanted) -> Result<Description> {
    if bytes.is_empty() {
        return Err(Error::malformed("the file is empty"));
    }
    let container = Container::recognise(bytes, name)?;
    let mut reading = Reading { wanted, ..Reading::default() };
    if let Some(claimed) = Container::from_extension(name).filter(|claimed| *claimed != container) {
        reading.notice(format!(
            "The extension says {}, but the content is {}.",
            claimed.label(),
            container.label()
        ));
    }
    let texture = guarded(|| read_texture(container, bytes, &mut reading))
        .ok_or_else(|| Error::malformed(format!("the {} data is damaged", container.label())))?;
    let Reading { mut notices, details, named_layers, payloads, lost_payloads, .. } = reading;
    if wanted.raw_size.is_some() && container != Container::Raw {
        notices.push(
            "The file has a size of its own, so the one that was given is ignored.".to_owned(),
        );
    }
    if let Some(wanted) = wanted
        .layer
        .filter(|_| texture.is_ok() && named_layers.is_empty() && container != Container::Exr)
    {
        return Err(Error::usage(format!("there is no layer {wanted:?}; the file has one image")));
    }
    let file_bytes = bytes.len() as u64;
    if let Some(((format, color_space), shape)) = reading.undecodable.zip(reading.undecodable_shape)
    {
        notices.push(format!("{} cannot be decoded; only the header is described.", format.label));
        let file =
            Undecodable { container, format, shape, color_space, notices, details, file_bytes };
        return Ok(Description::Undecodable(file));
    }
    Ok(Description::Decodable(TextureFile {
        container,
        texture: texture?,
        notices,
        details,
        named_layers,
        payloads,
        lost_payloads,
        is_cut_short: reading.is_cut_short,
        file_bytes,
    }))
}

/// One reader with nothing to catch a panic, so that tests see one.
#[cfg(any(test, feature = "__probes"))]
pub(crate) fn read_unguarded(container: Container, bytes: &[u8]) -> Result<Texture> {
    if !(container.row().recognises)(bytes) {
        return Err(Error::malformed("the signature is another"));
    }
    read_texture(container, bytes, &mut Reading::default())
}

fn read_texture(container: Container, bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let texture = (container.row().read)(bytes, reading).inspect_err(|error| {
        if container == Container::Exr && error.kind() == ErrorKind::Unsupported {
            reading.look_for_deep_exr(bytes);
        }
    })?;
    let has_srgb_codes = match container {
        Container::Dds => dds::has_dx10_header(bytes),
        other => matches!(other, Container::Ktx2 | Container::Ktx | Container::Pvr),
    };
    let examined = |texture, reading: &mut Reading| -> Result<Texture> {
        let mut texture = blocks::examine(texture, reading)?;
        texture.tags.states_color_space = !container.is_source_image();
        texture.tags.is_tagged_linear =
            has_srgb_codes && texture.format().has_srgb() && !texture.color_space.is_srgb();
        texture.tags.is_normal_map = reading.normal_map;
        Ok(texture)
    };
    for Payload { name, texture } in std::mem::take(&mut reading.payloads) {
        let texture = examined(texture, reading)?;
        reading.payloads.push(Payload { name, texture });
    }
    match reading.payloads.first() {
        Some(first) => Ok(first.texture.clone()),
        None => examined(texture, reading),
    }
}

/// Wraps the texture's blocks, unchanged, in a GPU container.
pub(crate) fn write(
    texture: &Texture,
    container: Container,
    options: WriteOptions,
) -> Result<Written> {
    let writer = container.writer_of(texture.format())?;
    let (format, label) = (texture.format(), container.label());
    check_cube(texture.shape())?;
    if texture.shape().faces == 6 && format.block_size()[2] > 1 {
        return Err(Error::usage(format!("a cube map cannot have the 3D blocks of {format}")));
    }
    let mut written = (writer.write)(texture, options)?;
    if options.zstd && container != Container::Ktx2 {
        written
            .notices
            .push(format!("{label} has no Zstandard supercompression; none is applied."));
    }
    if options.header.big_endian && container != Container::Ktx {
        written.notices.push(format!("{label} is written in its usual byte order."));
    }
    Ok(written)
}

fn check_cube(shape: Shape) -> Result<()> {
    if shape.faces == 6 && (shape.width != shape.height || shape.depth > 1) {
        return Err(Error::usage(format!(
            "a cube map's faces must be flat squares, not {}x{}x{}",
            shape.width, shape.height, shape.depth
        )));
    }
    Ok(())
}

/// The error that [`write`] would give for this format, ahead of an encode.
pub(crate) fn check_holds(container: Container, format: Format) -> Result<()> {
    container.writer_of(format).map(drop)
}
