//! Writing what is previewed to a file.

use std::path::PathBuf;

use super::background::contained;
use super::{Report, Status, Subject};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::{self, Metrics};
use crate::texture::{ColorSpace, Rect};
use crate::view::{self, Heat, Look, SheetSpec};

/// What an export makes.
#[derive(Clone)]
pub(crate) enum Product {
    /// The candidate's own blocks.
    Texture(Container, WriteOptions),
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
    pub(super) fn is_ready(&self) -> bool {
        self.subject.run.as_ref().is_none_or(|run| !matches!(run.status(), Status::Encoding(_)))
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
        if let Some(Status::Failed(error)) = self.subject.run.as_ref().map(|run| run.status()) {
            return Err(error.clone());
        }
        let texture = self.subject.with_inspected(Clone::clone);
        let bytes = match &self.product {
            Product::Texture(container, options) => {
                let written = container::write(&texture, *container, *options)?;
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
