//! The table of file types.

use std::path::Path;
use std::slice::from_ref;

use super::{
    Reading, WriteOptions, Written, ankitex, astc, avif, basis, bmp, ctex, dds, exr, hdr, jpeg,
    ktx, ktx2, pkm, png, psd, pvr, raw, tga, tiff, webp,
};
use crate::error::{Error, Result};
use crate::texture::{Format, Scheme, Texture};

/// Gives each row a variant of [`Container`], and lists them all in `ALL`.
macro_rules! containers {
    ($($variant:ident = $row:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Container { $($variant),* }
        impl Container {
            pub const ALL: [Self; ROWS.len()] = [$(Self::$variant),*];
        }
        const ROWS: &[Row] = &[$($row),*];
    };
}

containers! {
    Png = row("png", "PNG", &["png"], |bytes| bytes.starts_with(png::MAGIC), png::read);
    Tga = row("tga", "TGA", &["tga"], tga::has_plausible_header, tga::read);
    Jpeg = row("jpeg", "JPEG", &["jpg", "jpeg"], |bytes| bytes.starts_with(jpeg::MAGIC), jpeg::read);
    Exr = row("exr", "OpenEXR", &["exr"], |bytes| bytes.starts_with(exr::MAGIC), exr::read);
    Hdr = row("hdr", "Radiance HDR", &["hdr"], hdr::recognises, hdr::read);
    Avif = row("avif", "AVIF", &["avif"], avif::recognises, avif::read);
    Tiff = row("tiff", "TIFF", &["tif", "tiff"], tiff::recognises, tiff::read);
    Bmp = row("bmp", "BMP", &["bmp"], bmp::recognises, bmp::read);
    Webp = row("webp", "WebP", &["webp"], webp::recognises, webp::read);
    Psd = row("psd", "Photoshop", &["psd", "psb"], |bytes| bytes.starts_with(psd::MAGIC), psd::read);
    Raw = row("raw", "Raw heights", &["r16", "raw"], |_| false, raw::read);
    Ctex = row("ctex", "Godot import", &["ctex"], |bytes| bytes.starts_with(ctex::MAGIC), ctex::read);
    Dds = row("dds", "DDS", &["dds"], |bytes| bytes.starts_with(dds::MAGIC), dds::read)
        .writer(dds::holds, dds::write);
    Ktx2 = row("ktx2", "KTX2", &["ktx2"], |bytes| bytes.starts_with(ktx2::MAGIC), ktx2::read)
        .writer(ktx2::holds, ktx2::write);
    Ktx = row("ktx", "KTX", &["ktx"], |bytes| bytes.starts_with(ktx::MAGIC), ktx::read)
        .writer(ktx::holds, ktx::write);
    Astc = row("astc", "ASTC", &["astc"], |bytes| bytes.starts_with(astc::MAGIC), astc::read)
        .writer(|format| format.scheme() == Scheme::Astc, astc::write);
    Pkm = row("pkm", "PKM", &["pkm"], |bytes| bytes.starts_with(pkm::MAGIC), pkm::read)
        .writer(|format| pkm::code_of(format).is_some(), pkm::write);
    Pvr = row("pvr", "PVR", &["pvr"], pvr::recognises, pvr::read).writer(pvr::holds, pvr::write);
    Ankitex = row("ankitex", "ankitex", &["ankitex"], |bytes| bytes.starts_with(ankitex::MAGIC), ankitex::read)
        .writer(ankitex::holds, |texture, options| ankitex::write_payloads(from_ref(texture), options));
    Basis = row("basis", "Basis", &["basis"], basis::recognises, basis::read)
        .writer(basis::holds, basis::write);
}

type Write = fn(&Texture, WriteOptions) -> Result<Written>;

pub(super) struct Row {
    name: &'static str,
    label: &'static str,
    extensions: &'static [&'static str],
    pub recognises: fn(&[u8]) -> bool,
    pub read: fn(&[u8], &mut Reading) -> Result<Texture>,
    /// Every GPU container that can be exported to has one, and no source image does.
    writer: Option<Writer>,
}

#[derive(Clone, Copy)]
pub(super) struct Writer {
    holds: fn(Format) -> bool,
    pub write: Write,
}

const fn row(
    name: &'static str,
    label: &'static str,
    extensions: &'static [&'static str],
    recognises: fn(&[u8]) -> bool,
    read: fn(&[u8], &mut Reading) -> Result<Texture>,
) -> Row {
    Row { name, label, extensions, recognises, read, writer: None }
}

fn write_picture(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let file =
        texture.picture_file.as_deref().ok_or_else(|| Error::usage("it has not been encoded"))?;
    Ok(Written { bytes: file.clone(), notices: Vec::new() })
}

impl Row {
    const fn writer(self, holds: fn(Format) -> bool, write: Write) -> Self {
        Self { writer: Some(Writer { holds, write }), ..self }
    }
}

impl Container {
    pub(super) fn row(self) -> &'static Row {
        &ROWS[self as usize]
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
        self.row().writer.is_none()
    }

    /// Whether [`super::write`] can put the format in this container.
    pub fn holds(self, format: Format) -> bool {
        self.writer_for(format).is_some()
    }

    fn writer_for(self, format: Format) -> Option<Writer> {
        let own = match format {
            _ if !format.is_picture() => {
                return self.row().writer.filter(|writer| (writer.holds)(format));
            }
            _ if format == Format::JPEG => Self::Jpeg,
            _ if format == Format::PNG => Self::Png,
            _ => Self::Webp,
        };
        (self == own).then_some(Writer { holds: Format::is_picture, write: write_picture })
    }

    /// KTX2 where that holds the format.
    pub fn usual_for(format: Format) -> Self {
        let other = Self::holding(format).first().copied().filter(|_| !Self::Ktx2.holds(format));
        other.unwrap_or(Self::Ktx2)
    }

    /// The most usual first. DDS can hold some mobile formats, but few programs load them from it.
    pub fn holding(format: Format) -> Vec<Self> {
        let mut containers: Vec<_> =
            Self::ALL.into_iter().filter(|container| container.holds(format)).collect();
        containers.sort_by_key(|container| *container == Self::Dds && !dds::is_direct3d(format));
        containers
    }

    pub(super) fn writer_of(self, format: Format) -> Result<Writer> {
        self.writer_for(format).ok_or_else(|| {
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
    pub fn recognise(bytes: &[u8], name: &Path) -> Result<Self> {
        let mut candidates = Self::ALL;
        candidates.sort_by_key(|container| *container == Self::Tga);
        let found = candidates.into_iter().find(|container| (container.row().recognises)(bytes));
        // Raw heights have no header, so only their extension tells them.
        let is_pointer = bytes.starts_with(b"version https://git-lfs");
        if Self::from_extension(name) == Some(Self::Raw)
            && !is_pointer
            && found.is_none_or(|it| it == Self::Tga)
        {
            return Ok(Self::Raw);
        }
        found.ok_or_else(|| match Self::from_extension(name) {
            _ if is_pointer => {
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
