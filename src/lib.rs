//! Inspect GPU texture compression.
//!
//! The library is five functions: [`open`], [`encode`], [`decode`], [`compare`] and [`save`].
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

mod advise;
mod api;
#[doc(hidden)]
pub mod cli;
mod codec;
mod container;
mod error;
mod gui;
mod measure;
mod prepare;
#[cfg(feature = "__probes")]
#[doc(hidden)]
pub mod probes;
mod samples;
mod simd;
mod texture;
mod view;
mod workbench;

pub use api::{Image, Outcome, compare, decode, encode, open, save};
pub use codec::{EncodeSettings, Quality};
pub use error::{Error, ErrorKind, Result};
pub use measure::Figures;
pub use prepare::{Preparation, Role};
pub use texture::{ColorSpace, Format, Texture};
