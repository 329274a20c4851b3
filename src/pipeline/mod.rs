//! The only way from a source to a file or a score.
//!
//! ```text
//! files -> source -> Reference -> encode -> Encoded -> write -> bytes
//!                       |          (Variant)   |
//!                       +------- score --------+--> Trial
//! ```
//!
//! Each step returns its notices with its result, so that a caller cannot forget to ask for them.

mod aim;
mod attempt;
mod compare;
mod download;
mod encode;
mod excerpt;
mod layout;
mod picture;
mod progress;
mod sample;
mod score;
mod source;
mod variant;
mod write;

pub(crate) use aim::Aim;
pub(crate) use attempt::Attempt;
pub(crate) use compare::stand_in;
pub(crate) use download::{Download, package_bytes};
pub use encode::Encoded;
pub(crate) use encode::{Encoding, encode};
pub(crate) use excerpt::{Curve, CurvePoint};
pub(crate) use picture::picture;
pub use progress::Progress;
pub(crate) use sample::at_size_of;
pub use score::{Cost, Trial};
pub(crate) use score::{Scored, score, try_variant};
pub(crate) use source::{Reference, SourceFile, SourceSettings, source};
pub(crate) use variant::Fit;
pub use variant::Variant;
pub(crate) use write::{Packaging, container_named, output_paths, save, write};
