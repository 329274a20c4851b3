//! A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.

use crate::error::{Error, Result};

/// Every kind of line end becomes `\n`.
pub(super) fn decoded(bytes: &[u8]) -> Result<String> {
    // A recipe starts with ASCII, so a zero beside the first letter gives away unmarked UTF-16.
    let text = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => from_utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => from_utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let before = &bytes[..error.utf8_error().valid_up_to()];
            not_unicode(before.iter().filter(|byte| **byte == b'\n').count())
        })?,
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let mut text = String::new();
    for letter in char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)) {
        text.push(letter.map_err(|_| not_unicode(text.matches('\n').count()))?);
    }
    Ok(text)
}

fn not_unicode(lines_before: usize) -> Error {
    Error::malformed(format!(
        "line {}: this is neither UTF-8 nor UTF-16; save the file as UTF-8",
        lines_before + 1
    ))
}
