//! Files and folders: loading, saving without loss, and knowing which files are our own.

mod finder;
mod listing;
mod paths;
mod record;
mod save;

use std::fs;
use std::path::Path;

pub(crate) use finder::Finder;
pub(crate) use listing::Listing;
pub(crate) use paths::{common_folder, file_name, has_extension, identity, is_one_of, resolved};
pub(crate) use record::{Figures, Record, record_as_output, save_into};
pub(crate) use save::{
    NewFile, abandon_writes_and_exit, holds_other_bytes, make_folder, remove_with_empty_folders,
    save_atomically, save_together,
};

use crate::error::{Error, Result};
use crate::texture::max_decoded_bytes;

pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let cannot_read = |error| Error::io(format!("cannot read the file: {error}"));
    let metadata = fs::metadata(path).map_err(cannot_read)?;
    if metadata.is_dir() {
        return Err(Error::io("this is a folder, not a file"));
    }
    // A pipe or a device may never end.
    if !metadata.is_file() {
        return Err(Error::io("this is not a regular file"));
    }
    // Mips and several encodings can make a file larger than its top level, but not this much.
    if metadata.len() / 4 > max_decoded_bytes() {
        return Err(Error::past_limit(format!(
            "the file is {} MiB, too large for the limit of {} MiB",
            metadata.len() >> 20,
            max_decoded_bytes() >> 20
        )));
    }
    fs::read(path).map_err(cannot_read)
}

/// UTF-8, or UTF-16 behind its byte-order mark, with `\n` for every kind of line end.
pub(crate) fn text(bytes: &[u8]) -> Result<String> {
    let text = encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n");
    // Saving would write these marks over the letters that could not be read.
    match text.lines().position(|line| line.contains(['\0', char::REPLACEMENT_CHARACTER])) {
        Some(index) => Err(Error::malformed(format!(
            "line {}: this is neither UTF-8 nor UTF-16 with a byte-order mark; save the file as UTF-8",
            index + 1
        ))),
        None => Ok(text),
    }
}
