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
mod for_engine;
mod layout;
mod map_image;
mod model_map;
pub(crate) mod options;
mod origin;
mod picture;
mod picture_file;
mod rescale;
mod sample;
mod score;
mod source;
mod variant;
mod weigh;
mod write;

pub(crate) use crate::progress::Progress;
pub(crate) use aim::Aim;
pub(crate) use attempt::Attempt;
pub(crate) use compare::stand_in;
pub(crate) use download::{Download, package_bytes};
pub(crate) use encode::{Encoded, Encoding, encode};
pub(crate) use excerpt::{Curve, CurvePoint};
pub(crate) use map_image::MapImage;
pub(crate) use model_map::{ModelMap, OpenModel};
pub(crate) use options::parse_size;
pub(crate) use origin::{MapName, Source};
pub(crate) use picture::{all_pictures, picture};
pub(crate) use sample::at_size_of;
pub use score::Cost;
pub(crate) use score::{
    Scored, Trial, quick_score, sampled, score, trial_of_file, trial_of_texture, try_variant,
};
pub(crate) use source::{Opener, Reference, SourceFile, SourceSettings, source};
pub(crate) use variant::Fit;
pub use variant::Variant;
pub(crate) use write::{Packaging, container_named, output_paths, save, write};
