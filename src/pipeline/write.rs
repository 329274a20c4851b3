//! The last step: blocks into a container's bytes, and those onto the disk.

use std::path::{Path, PathBuf};

use super::Variant;
use crate::codec;
use crate::container::{self, Container, DdsHeader, WriteOptions, Written};
use crate::error::{Error, Result};
use crate::texture::{Format, Texture};

/// The container, and its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packaging {
    pub container: Container,
    /// `None` supercompresses UASTC in KTX2, which is meant to travel so, and nothing else.
    pub zstd: Option<bool>,
    pub big_endian: bool,
    pub dds_header: DdsHeader,
}

impl Packaging {
    pub fn new(container: Container) -> Self {
        Self { container, zstd: None, big_endian: false, dds_header: DdsHeader::Auto }
    }

    pub fn of(container: Container, variant: Variant) -> Self {
        let Variant { zstd, big_endian, dds_header, .. } = variant;
        Self { container, zstd, big_endian, dds_header }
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

    /// What [`write`] would refuse, ahead of an encode.
    pub fn check(self, formats: &[Format]) -> Result<()> {
        match (formats, self.container) {
            (formats, Container::Ankitex) => container::check_payloads(formats)?,
            ([format], container) => container::check_holds(container, *format)?,
            _ => return Err(Error::usage("only an .ankitex file holds several formats")),
        }
        if self.zstd == Some(true) && self.container != Container::Ktx2 {
            return Err(Error::usage("--zstd needs a .ktx2 output"));
        }
        if self.dds_header != DdsHeader::Auto && self.container != Container::Dds {
            return Err(Error::usage("--dds-header needs a .dds output"));
        }
        formats.iter().try_for_each(|it| container::check_dds_header(*it, self.dds_header))?;
        if self.big_endian && self.container != Container::Ktx {
            return Err(Error::usage("--big-endian needs a .ktx output"));
        }
        Ok(())
    }
}

/// Several textures are the encodings of one, which ankitex holds together.
pub(crate) fn write(textures: &[Texture], packaging: Packaging) -> Result<Written> {
    let options = WriteOptions {
        zstd: textures.iter().any(|texture| packaging.uses_zstd(texture.format())),
        big_endian: packaging.big_endian,
        dds_header: packaging.dds_header,
        normal_map: textures.iter().any(|texture| texture.tags.is_normal_map),
    };
    match textures {
        [texture] => container::write(texture, packaging.container, options),
        _ => container::write_payloads(textures, options),
    }
}

/// The files that [`save`] writes: an ETC1 pair takes two.
pub(crate) fn output_paths(format: Format, path: &Path) -> Vec<PathBuf> {
    let second = (format == Format::ETC1_PAIR).then(|| container::second_path(path));
    [path.to_owned()].into_iter().chain(second).collect()
}

/// Replaces each file atomically. Gives their sizes, and what the container could not record.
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
    let (mut sizes, mut notices) = (Vec::new(), Vec::new());
    for (path, mut written) in output_paths(format, path).iter().zip(files) {
        container::save_atomically(path, &written.bytes)?;
        sizes.push(written.bytes.len() as u64);
        written.notices.retain(|notice| !notices.contains(notice));
        notices.extend(written.notices);
    }
    Ok((sizes, notices))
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
