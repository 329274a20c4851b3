//! Why an OpenEXR file is refused, in our words.

use exr::error::Error as ExrError;

use super::source;
use crate::error::Error;

pub(super) fn unsupported(what: &str) -> Error {
    Error::unsupported(format!("OpenEXR with {what} is not supported"))
}

pub(super) fn uncovered() -> Error {
    Error::malformed("the file's blocks do not cover its image")
}

pub(super) fn header_error(error: ExrError) -> Error {
    known_cause(&error).unwrap_or_else(source::damaged_header)
}

pub(super) fn texel_error(error: ExrError) -> Error {
    known_cause(&error).unwrap_or_else(source::damaged_texels)
}

/// The crate tells its causes apart only by their text.
fn known_cause(error: &ExrError) -> Option<Error> {
    match error {
        ExrError::Io(_) => Some(source::cut_short()),
        ExrError::Invalid(text) if text.contains("missing bytes") => Some(source::cut_short()),
        ExrError::NotSupported(text) => {
            let causes = [
                ("deep", "deep data"),
                ("DWA", "this kind of DWA compression"),
                ("version", "a version other than 2"),
                ("feature flags", "features of a later version"),
            ];
            causes.iter().find(|(word, _)| text.contains(word)).map(|(_, what)| unsupported(what))
        }
        _ => None,
    }
}
