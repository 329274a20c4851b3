//! The crate's error: what went wrong, and with which file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read or written.
    Io,
    /// The file breaks its own specification, or ends early.
    Malformed,
    /// The file is valid, but holds something that texlens does not handle.
    Unsupported,
    /// The texture is past one of the documented limits.
    TooLarge,
    /// The request cannot be met, such as a format in a container that cannot hold it.
    Usage,
    /// The work was stopped through its [`crate::Progress`].
    Cancelled,
    /// No setting of the encoder reaches the quality or the size that was asked for.
    TargetMissed,
}

/// What would get past an error. Each front end has its own way to do it, so no message names one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    /// Raising the limit on decoded bytes.
    RaiseLimit,
    /// Letting a model read outside its folder.
    ReadOutside,
    /// Changing the option with this key.
    Change(&'static str),
}

/// A failure, with its cause in words and the file that it concerns.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{message}", path.as_ref().map(|path| format!("{}: ", path.display())).unwrap_or_default())]
pub struct Error {
    kind: ErrorKind,
    message: String,
    path: Option<PathBuf>,
    remedy: Option<Remedy>,
}

impl Error {
    fn new(kind: ErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), path: None, remedy: None }
    }

    pub(crate) fn io(message: impl ToString) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    pub(crate) fn malformed(message: impl ToString) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(crate) fn unsupported(message: impl ToString) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn too_large(message: impl ToString) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    /// For a size past the limit that the user can raise.
    pub(crate) fn past_limit(message: impl ToString) -> Self {
        Self::too_large(message).with_remedy(Remedy::RaiseLimit)
    }

    pub(crate) fn usage(message: impl ToString) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn target_missed(message: impl ToString) -> Self {
        Self::new(ErrorKind::TargetMissed, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "cancelled")
    }

    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    pub(crate) fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    /// Names the file, unless an inner step has already named one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Names the part of the file that it concerns.
    pub(crate) fn about(self, part: impl std::fmt::Display) -> Self {
        match self.kind {
            ErrorKind::Cancelled => self,
            _ => Self { message: format!("{part}: {}", self.message), ..self },
        }
    }

    /// Without the file's name.
    pub(crate) fn cause(&self) -> &str {
        &self.message
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that the error concerns.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

/// Turns a panic into an error, so that it fails one job and not the rest.
pub(crate) fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(Error::unsupported(format!("internal error: {}", text.unwrap_or("no details"))))
    })
}
