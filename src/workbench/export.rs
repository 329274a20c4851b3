//! Writing what is previewed to a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::background::contained;
use super::{Report, Run, Status, Subject};
use crate::codec::{EncodeSettings, Encoder};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::{self, Metrics};
use crate::prepare::Role;
use crate::texture::{ColorSpace, Format, Rect};
use crate::view::{self, Heat, Look, SheetSpec};

/// What an export makes.
#[derive(Clone)]
pub(crate) enum Product {
    /// The candidate's own blocks.
    Texture(Container, WriteOptions),
    /// The candidate, other candidates and perhaps the reference in `raw`, all in one ankitex file.
    Payloads {
        others: Vec<Arc<Run>>,
        raw: Option<Format>,
    },
    /// One surface, decoded.
    Image(Container),
    Sheet {
        title: String,
        candidate: String,
        block: Option<Rect>,
        look: Look,
        heat: Heat,
    },
}

#[derive(Clone)]
pub(crate) struct Export {
    pub subject: Subject,
    pub product: Product,
    pub path: PathBuf,
    pub overwrite: bool,
}

impl std::fmt::Debug for Export {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Export({})", self.path.display())
    }
}

impl Export {
    pub(super) fn runs(&self) -> impl Iterator<Item = &Arc<Run>> {
        let others =
            if let Product::Payloads { others, .. } = &self.product { &others[..] } else { &[] };
        self.subject.run.iter().chain(others)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.runs().all(|run| !matches!(run.status(), Status::Encoding(_)))
    }

    /// Refuses to replace any of `inputs`.
    pub(super) fn write(self, inputs: &[PathBuf]) -> Report {
        if let Ok(existing) = self.path.canonicalize() {
            if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing))
            {
                return Report::Failed(
                    Error::usage("it is open as an input, and an input is never overwritten")
                        .in_file(&self.path),
                );
            }
            if !self.overwrite {
                return Report::WouldOverwrite(Box::new(self));
            }
        }
        let saved = contained(|| {
            let (bytes, notices) = self.contents()?;
            container::save_atomically(&self.path, &bytes)?;
            Ok((bytes.len() as u64, notices))
        });
        match saved {
            Ok((bytes, notices)) => Report::Exported { path: self.path, bytes, notices },
            Err(error) => Report::Failed(error.in_file(&self.path)),
        }
    }

    fn contents(&self) -> Result<(Vec<u8>, Vec<String>)> {
        for run in self.runs() {
            if let Status::Failed(error) = run.status() {
                return Err(error.clone());
            }
        }
        let texture = self.subject.with_inspected(Clone::clone);
        let bytes = match &self.product {
            Product::Texture(container, options) => {
                let written = container::write(&texture, *container, *options)?;
                return Ok((written.bytes, written.notices));
            }
            Product::Payloads { others, raw } => {
                let reference = &self.subject.reference;
                let raw = raw
                    .map(|format| {
                        Encoder::new(&reference.texture, EncodeSettings::new(format))?
                            .encode_all(|_, _| {})
                    })
                    .transpose()?;
                let textures: Vec<_> = others
                    .iter()
                    .map(|run| run.texture().clone())
                    .chain([texture])
                    .chain(raw)
                    .collect();
                let options = WriteOptions {
                    normal_map: reference.role == Role::Normal,
                    ..WriteOptions::default()
                };
                let written = container::write_payloads(&textures, options)?;
                return Ok((written.bytes, written.notices));
            }
            Product::Image(container) => {
                container::write_surface(&texture, self.subject.surface, false, *container)?
            }
            Product::Sheet { title, candidate, block, look, heat } => {
                let sheet = self.subject.with_scene(|scene| {
                    let figures = &measure::measure(
                        scene.reference,
                        scene.decoded,
                        &scene.scale,
                        Metrics { ssim: true, flip: true },
                        scene.block,
                    );
                    view::sheet(
                        scene,
                        &SheetSpec {
                            title,
                            candidate,
                            figures,
                            block: *block,
                            look: *look,
                            heat: *heat,
                        },
                    )
                });
                container::write_png(&sheet, ColorSpace::Srgb)?
            }
        };
        Ok((bytes, Vec::new()))
    }
}
