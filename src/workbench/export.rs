//! Writing what is previewed to a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Report, Run, Status, Subject};
use crate::codec::{self, EncodeSettings, Encoder};
use crate::container::{self, Container, WriteOptions, Written};
use crate::error::{Error, Result, contained};
use crate::measure::{self, Metrics};
use crate::prepare::Role;
use crate::texture::{ColorSpace, Format, Rect, Texture};
use crate::view::{self, Diagram, Heat, Look, SheetSpec};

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
    /// The block lab's diagram.
    Figure(Arc<Diagram>),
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
        let is_pair = matches!(self.product, Product::Texture(..))
            && self.subject.format() == Format::ETC1_PAIR;
        let paths: Vec<PathBuf> = [self.path.clone()]
            .into_iter()
            .chain(is_pair.then(|| container::second_path(&self.path)))
            .collect();
        let existing: Vec<PathBuf> =
            paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
        if let Some(input) = inputs
            .iter()
            .find(|input| input.canonicalize().is_ok_and(|input| existing.contains(&input)))
        {
            return Report::Failed(
                Error::usage("it is open as an input, and an input is never overwritten")
                    .in_file(input),
            );
        }
        if !existing.is_empty() && !self.overwrite {
            return Report::WouldOverwrite(Box::new(self));
        }
        let saved = contained(|| {
            let texture = match self.product {
                Product::Texture(..) | Product::Payloads { .. } => self.subject.exported(),
                _ => self.subject.with_inspected(Clone::clone),
            };
            let textures =
                if is_pair { codec::split_pair(&texture)?.to_vec() } else { vec![texture] };
            let (mut total, mut notices) = (0, Vec::new());
            for (path, texture) in paths.iter().zip(textures) {
                let written = self.contents(texture)?;
                container::save_atomically(path, &written.bytes)?;
                total += written.bytes.len() as u64;
                notices = written.notices;
            }
            notices.extend(
                paths.get(1).map(|second| format!("The second texture is {}.", second.display())),
            );
            Ok((total, notices))
        });
        match saved {
            Ok((bytes, notices)) => Report::Exported { path: self.path, bytes, notices },
            Err(error) => Report::Failed(error.in_file(&self.path)),
        }
    }

    fn contents(&self, texture: Texture) -> Result<Written> {
        for run in self.runs() {
            if let Status::Failed(error) = run.status() {
                return Err(error.clone());
            }
        }
        let bytes = match &self.product {
            Product::Texture(container, options) => {
                return container::write(&texture, *container, *options);
            }
            Product::Payloads { others, raw } => {
                let reference = self.subject.reference.original();
                let raw = raw
                    .map(|format| {
                        Encoder::new(&reference.texture, EncodeSettings::new(format))?
                            .encode_all(|_, _| {})
                    })
                    .transpose()?;
                let textures: Vec<_> =
                    others.iter().map(|run| run.exported()).chain([texture]).chain(raw).collect();
                let options = WriteOptions {
                    normal_map: reference.role == Role::Normal,
                    ..WriteOptions::default()
                };
                return container::write_payloads(&textures, options);
            }
            Product::Figure(diagram) => {
                container::write_png(&diagram.to_pixels(), ColorSpace::Srgb)?
            }
            Product::Image(container) => {
                container::write_surface(&texture, self.subject.surface, false, *container)?
            }
            Product::Sheet { title, candidate, block, look, heat } => {
                let words = [candidate.clone()].into_iter().chain(self.subject.decoder_text());
                let candidate =
                    &words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(", ");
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
                            heat: self.subject.fit_heat(*heat),
                        },
                    )
                });
                container::write_png(&sheet, ColorSpace::Srgb)?
            }
        };
        Ok(Written { bytes, notices: Vec::new() })
    }
}
