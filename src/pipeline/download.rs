//! What a texture adds to a download.

use super::{Encoded, Packaging, write};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::texture::Format;

const PACKAGE_ZSTD_LEVEL: i32 = 19;

/// A file's size in a game's package.
pub(crate) fn package_bytes(file: &[u8]) -> Result<u64> {
    Ok(zstd::bulk::compress(file, PACKAGE_ZSTD_LEVEL).map_err(Error::io)?.len() as u64)
}

/// A download's size, found within about a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Download {
    pub bytes: u64,
    pub is_estimate: bool,
}

impl Download {
    /// A large file is judged by evenly spaced parts.
    pub fn of_file(file: &[u8]) -> Result<Self> {
        const PARTS: usize = 12;
        const PART_BYTES: usize = 1 << 18;
        if file.len() <= 2 * PARTS * PART_BYTES {
            return Ok(Self { bytes: package_bytes(file)?, is_estimate: false });
        }
        let parts: Vec<_> =
            file.chunks_exact(file.len() / PARTS).map(|it| &it[..PART_BYTES]).collect();
        let share = package_bytes(&parts.concat())? as f64 / (parts.len() * PART_BYTES) as f64;
        Ok(Self { bytes: (share * file.len() as f64) as u64, is_estimate: true })
    }

    pub fn text(self) -> String {
        format!("{}{}", if self.is_estimate { "~" } else { "" }, size_text(self.bytes))
    }
}

impl Packaging {
    pub(crate) fn is_supercompressed(self, format: Format) -> bool {
        format == Format::ETC1S || format.is_picture() || self.uses_zstd(format)
    }
}

impl Encoded {
    /// The file's size if it is supercompressed, and otherwise its size in a game's package.
    pub(crate) fn download_bytes(&self) -> Result<u64> {
        let (file, is_supercompressed) = self.file()?;
        if is_supercompressed { Ok(file.len() as u64) } else { package_bytes(&file) }
    }

    /// As [`Self::download_bytes`], for where someone is waiting.
    pub(crate) fn download(&self) -> Result<Download> {
        let (file, is_supercompressed) = self.file()?;
        let own = Download { bytes: file.len() as u64, is_estimate: false };
        if is_supercompressed { Ok(own) } else { Download::of_file(&file) }
    }

    fn file(&self) -> Result<(Vec<u8>, bool)> {
        let packaging = Packaging::of(self.variant.container(), self.variant);
        let file = write(std::slice::from_ref(&self.texture), packaging)?;
        Ok((file.bytes, packaging.is_supercompressed(self.texture.format())))
    }
}
