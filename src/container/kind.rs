//! The table of file types.

use std::path::Path;

use super::{
    Reading, WriteOptions, Written, ankitex, astc, avif, basis, bmp, dds, exr, hdr, jpeg, ktx,
    ktx2, pkm, png, pvr, tga, tiff, webp,
};
use crate::error::{Error, Result};
use crate::texture::{Format, Texture};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Container {
    Png,
    Tga,
    Jpeg,
    Exr,
    Hdr,
    Avif,
    Tiff,
    Bmp,
    Webp,
    Dds,
    Ktx2,
    Ktx,
    Astc,
    Pkm,
    Pvr,
    Ankitex,
    Basis,
}

/// What a file type's module says about it.
pub(super) struct Row {
    pub name: &'static str,
    pub label: &'static str,
    pub extensions: &'static [&'static str],
    pub is_source_image: bool,
    pub recognises: fn(&[u8]) -> bool,
    pub read: fn(&[u8], &mut Reading) -> Result<Texture>,
    pub writer: Option<Writer>,
}

#[derive(Clone, Copy)]
pub(super) struct Writer {
    pub holds: fn(Format) -> bool,
    pub write: fn(&Texture, WriteOptions) -> Result<Written>,
}

impl Container {
    pub const ALL: [Self; 17] = [
        Self::Png,
        Self::Tga,
        Self::Jpeg,
        Self::Exr,
        Self::Hdr,
        Self::Avif,
        Self::Tiff,
        Self::Bmp,
        Self::Webp,
        Self::Dds,
        Self::Ktx2,
        Self::Ktx,
        Self::Astc,
        Self::Pkm,
        Self::Pvr,
        Self::Ankitex,
        Self::Basis,
    ];

    pub(super) fn row(self) -> &'static Row {
        match self {
            Self::Png => &png::ROW,
            Self::Tga => &tga::ROW,
            Self::Jpeg => &jpeg::ROW,
            Self::Exr => &exr::ROW,
            Self::Hdr => &hdr::ROW,
            Self::Avif => &avif::ROW,
            Self::Tiff => &tiff::ROW,
            Self::Bmp => &bmp::ROW,
            Self::Webp => &webp::ROW,
            Self::Dds => &dds::ROW,
            Self::Ktx2 => &ktx2::ROW,
            Self::Ktx => &ktx::ROW,
            Self::Astc => &astc::ROW,
            Self::Pkm => &pkm::ROW,
            Self::Pvr => &pvr::ROW,
            Self::Ankitex => &ankitex::ROW,
            Self::Basis => &basis::ROW,
        }
    }

    /// The name in JSON, such as `dds`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    pub fn label(self) -> &'static str {
        self.row().label
    }

    /// In lower case, with no dot. The first is the one written.
    pub fn extensions(self) -> &'static [&'static str] {
        self.row().extensions
    }

    pub fn from_extension(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::ALL.into_iter().find(|container| {
            container.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
        })
    }

    /// Whether this is an artist's image rather than a GPU container.
    pub fn is_source_image(self) -> bool {
        self.row().is_source_image
    }

    /// Whether [`super::write`] can put the format in this container.
    pub fn holds(self, format: Format) -> bool {
        self.row().writer.is_some_and(|writer| (writer.holds)(format))
    }

    /// The most usual first. DDS can hold some mobile formats, but few programs load them from it.
    pub fn holding(format: Format) -> Vec<Self> {
        let mut containers: Vec<_> =
            Self::ALL.into_iter().filter(|container| container.holds(format)).collect();
        containers.sort_by_key(|container| *container == Self::Dds && !dds::is_direct3d(format));
        containers
    }

    pub(super) fn writer_of(self, format: Format) -> Result<Writer> {
        self.row().writer.filter(|writer| (writer.holds)(format)).ok_or_else(|| {
            let others: Vec<_> = Self::holding(format)
                .iter()
                .map(|other| format!("{} (.{})", other.label(), other.extensions()[0]))
                .collect();
            let advice = if others.is_empty() {
                "nor can any other container that texlens writes".to_owned()
            } else {
                format!("use {}", others.join(" or "))
            };
            Error::usage(format!("{} cannot hold {format}; {advice}", self.label()))
        })
    }

    /// By signature first. TGA has none, so its plausible header counts only after all others.
    pub(super) fn recognise(bytes: &[u8], name: &Path) -> Result<Self> {
        let mut candidates = Self::ALL;
        candidates.sort_by_key(|container| *container == Self::Tga);
        let found = candidates.into_iter().find(|container| (container.row().recognises)(bytes));
        found.ok_or_else(|| match Self::from_extension(name) {
            _ if bytes.starts_with(b"version https://git-lfs") => {
                Error::malformed("this is a Git LFS pointer; `git lfs pull` fetches the real file")
            }
            Some(claimed) => Error::malformed(format!(
                "the file does not start with a valid {} header",
                claimed.label()
            )),
            None => Error::unsupported(format!(
                "not a kind of file that texlens reads ({})",
                Self::ALL.map(Self::label).join(", ")
            )),
        })
    }
}
