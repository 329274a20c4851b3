//! The last step: blocks into a container's bytes, and those onto the disk.

use std::path::{Path, PathBuf};

use super::Variant;
use super::options::{VARIANT_OPTIONS, differences};
use crate::codec;
use crate::container::{self, Container, DdsHeader, HeaderOptions, WriteOptions, Written};
use crate::disk::{self, NewFile};
use crate::error::{Error, Remedy, Result};
use crate::texture::{ColorSpace, Format, Texture};

/// The container, and its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packaging {
    pub container: Container,
    /// `None` supercompresses UASTC in KTX2, which is meant to travel so, and nothing else.
    pub zstd: Option<bool>,
    pub header: HeaderOptions,
    /// Another sRGB tag for the same blocks.
    pub retag: Option<ColorSpace>,
}

impl Packaging {
    pub fn new(container: Container) -> Self {
        Self { container, zstd: None, header: HeaderOptions::default(), retag: None }
    }

    pub fn of(container: Container, variant: Variant) -> Self {
        let mut header = variant.header;
        if let Some(load) = variant.engine.load(variant.settings.format, container)
            && header.dds_header == DdsHeader::Auto
        {
            header.dds_header = load.dds_header;
        }
        Self { container, zstd: variant.zstd, header, retag: None }
    }

    /// The container that the extension names.
    pub fn for_path(path: &Path, variant: Variant) -> Result<Self> {
        let unknown = || Error::usage("the extension names no container, such as .dds or .ktx2");
        Ok(Self::of(Container::from_extension(path).ok_or_else(unknown)?, variant))
    }

    /// ETC1S brings its own supercompression.
    pub fn takes_zstd(self, format: Format) -> bool {
        self.container == Container::Ktx2 && format != Format::ETC1S
    }

    pub fn uses_zstd(self, format: Format) -> bool {
        self.zstd.unwrap_or(self.takes_zstd(format) && format == Format::UASTC)
    }

    /// Whether every option that is set can act on the format.
    pub fn suits(self, format: Format) -> bool {
        self.header.check(format).is_ok() && (self.zstd != Some(true) || self.takes_zstd(format))
    }

    /// What [`write`] would refuse, ahead of an encode.
    pub fn check(self, formats: &[Format]) -> Result<()> {
        match (formats, self.container) {
            (formats, Container::Ankitex) => container::check_payloads(formats)?,
            ([format], container) => container::check_holds(container, *format)?,
            _ => return Err(Error::usage("only an .ankitex file holds several formats")),
        }
        let plain = Variant::of(formats[0]);
        let asked =
            Variant { zstd: self.zstd.filter(|is_on| *is_on), header: self.header, ..plain };
        for (row, _) in differences(&VARIANT_OPTIONS, &asked, &plain) {
            if let Some(needed) = row.container.filter(|needed| *needed != self.container) {
                let cause = format!(
                    "the option \"{}\" needs a .{} output",
                    row.label,
                    needed.extensions()[0]
                );
                return Err(Error::usage(cause).with_remedy(Remedy::Change(row.key)));
            }
        }
        formats.iter().try_for_each(|format| self.header.check(*format))
    }
}

/// Several textures are the encodings of one, which ankitex holds together.
pub(crate) fn write(textures: &[Texture], packaging: Packaging) -> Result<Written> {
    let options = WriteOptions {
        zstd: textures.iter().any(|texture| packaging.uses_zstd(texture.format())),
        header: packaging.header,
        normal_map: textures.iter().any(|texture| texture.tags.is_normal_map),
    };
    let mut textures = textures.to_vec();
    if let Some(tag) = packaging.retag {
        for texture in &mut textures {
            if tag.is_srgb() && !texture.format().has_srgb() {
                return Err(Error::usage(format!(
                    "{} cannot be tagged as sRGB",
                    texture.format().label()
                )));
            }
            texture.color_space = tag;
        }
    }
    match &textures[..] {
        [texture] => container::write(texture, packaging.container, options),
        _ => container::write_payloads(&textures, options),
    }
}

/// The files that [`save`] writes: an ETC1 pair takes two.
pub(crate) fn output_paths(format: Format, path: &Path) -> Vec<PathBuf> {
    let second = (format == Format::ETC1_PAIR).then(|| second_path(path));
    [path.to_owned()].into_iter().chain(second).collect()
}

/// Where the second texture of an ETC1 pair goes: `wall.ktx` gives `wall_alpha.ktx`.
fn second_path(first: &Path) -> PathBuf {
    let mut name = first.file_stem().unwrap_or_default().to_owned();
    name.push("_alpha");
    first.with_file_name(name).with_added_extension(first.extension().unwrap_or_default())
}

/// The user names only the first file of a pair, so the second replaces nothing but the second
/// of an earlier pair.
fn check_second(first: &Path, second: &NewFile) -> Result<()> {
    let shape_of_half = |path: &Path| {
        let texture = container::open(path).ok()?.texture;
        [Format::ETC1, Format::ETC2].contains(&texture.format()).then(|| texture.shape())
    };
    let is_earlier_pair =
        || shape_of_half(first).is_some_and(|shape| shape_of_half(&second.path) == Some(shape));
    if disk::holds_other_bytes(&second.path, &second.bytes) && !is_earlier_pair() {
        let cause =
            "the pair's second texture would replace this file; move it, or choose another name";
        return Err(Error::io(cause).in_file(&second.path));
    }
    Ok(())
}

/// Writes all the files or none. Gives their sizes, and what the container could not record.
pub(crate) fn save(
    textures: &[Texture],
    packaging: Packaging,
    path: &Path,
) -> Result<(Vec<u64>, Vec<String>)> {
    let (format, files) = match textures {
        [pair] if pair.format() == Format::ETC1_PAIR => {
            (pair.format(), codec::split_pair(pair)?.map(|half| vec![half]).to_vec())
        }
        _ => (textures[0].format(), vec![textures.to_vec()]),
    };
    let files: Result<Vec<_>> = files.iter().map(|file| write(file, packaging)).collect();
    let files = files.map_err(|error| error.in_file(path))?;
    let mut new_files = Vec::new();
    let mut notices = Vec::new();
    for (path, mut written) in output_paths(format, path).into_iter().zip(files) {
        written.notices.retain(|notice| !notices.contains(notice));
        notices.extend(written.notices);
        new_files.push(NewFile { path, bytes: written.bytes });
    }
    if let Some(second) = new_files.get(1) {
        check_second(path, second)?;
    }
    disk::save_together(&new_files)?;
    Ok((new_files.iter().map(|file| file.bytes.len() as u64).collect(), notices))
}

/// A GPU container by its extension, with or without the dot.
pub(crate) fn container_named(text: &str) -> Result<Container> {
    let writable = || Container::ALL.into_iter().filter(|it| !it.is_source_image());
    let has = |it: &Container| {
        it.extensions().iter().any(|known| known.eq_ignore_ascii_case(text.trim_start_matches('.')))
    };
    writable().find(has).ok_or_else(|| {
        let names: Vec<_> = writable().map(|container| container.extensions()[0]).collect();
        Error::usage(format!("{text:?} is none of {}", names.join(", ")))
    })
}
