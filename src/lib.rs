//! Inspect GPU texture compression.
//!
//! The simplest use takes five functions: [`open`], [`encode`], [`decode`], [`compare`] and [`save`].
//! An importer also has [`open_bytes`], [`advise`], [`encode_variant`] with its [`Progress`],
//! [`Texture::surface_blocks`], [`Encoded::to_bytes`] and [`build`]; `examples/importer.rs` uses most.
//! With `default-features = false`, neither the window nor the command line is built.
//!
//! ```
//! use texlens::{EncodeSettings, Preparation, Role};
//!
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("bricks.ktx2");
//! let source = texlens::open("assets/samples/bricks_albedo.png")?.texture;
//! let settings = EncodeSettings::new("bc1".parse()?);
//! let encoded = texlens::encode(&source, &Preparation::new(Role::Albedo), &settings)?.texture;
//!
//! let figures = texlens::compare(&source, &encoded, Role::Albedo)?;
//! assert!(figures.psnr.is_some_and(|psnr| psnr > 30.0));
//! assert_eq!(texlens::decode(&encoded, 1)?.width, source.width() / 2);
//!
//! texlens::save(&encoded, &output)?;
//! assert_eq!(texlens::open(&output)?.texture.format(), settings.format);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Much of the lower modules serves only the window or the command line.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod api;
mod choose;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod codec;
mod container;
mod disk;
mod engine;
mod error;
mod game;
mod gpu;
#[cfg(feature = "gui")]
mod gui;
#[cfg(feature = "cli")]
mod lesson;
mod measure;
mod model;
mod names;
mod notice;
mod pipeline;
mod prepare;
#[cfg(feature = "__probes")]
#[doc(hidden)]
pub mod probes;
mod progress;
mod recipe;
mod render;
#[cfg(feature = "cli")]
mod sample_game;
#[cfg(feature = "cli")]
mod samples;
mod shared;
mod simd;
mod texture;
#[cfg(feature = "cli")]
mod view;
#[cfg(feature = "gui")]
mod workbench;

pub use api::{
    Advice, Encoded, Image, Outcome, Trial, advise, advise_for, build, compare, decode, encode,
    encode_variant, guess_role, open, open_bytes, save, to_bytes,
};
pub use choose::Platform;
pub use codec::{EncodeSettings, Quality};
pub use container::Written;
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use measure::Figures;
pub use pipeline::{Cost, Variant};
pub use prepare::{Preparation, Role};
pub use progress::Progress;
pub use recipe::{BuildStatus, Built};
pub use texture::{ColorSpace, Format, Texture};

#[cfg(test)]
#[path = "../tests/suite/corpus_folder.rs"]
mod corpus_folder;
