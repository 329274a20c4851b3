//! Writing what is previewed to a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Question, Report};
use crate::container::{self, Container};
use crate::disk;
use crate::error::{Error, Result};
use crate::lesson::{self, Lesson, is_lesson};
use crate::measure::{self, Metrics};
use crate::pipeline::{self, Packaging, Progress, Variant};
use crate::texture::{ColorSpace, Format, Pixels, Rect, Texture};
use crate::view::{self, Diagram, Heat, Look, SharePage, SharedCandidate, Sharing, SheetSpec};
use crate::workbench::encode::{Run, Status, Subject};

/// What an export makes.
#[derive(Clone)]
pub(crate) enum Product {
    /// The candidate's own blocks.
    Texture(Packaging),
    /// The candidate, other candidates and perhaps the reference in `raw`, all in one ankitex file.
    Payloads { others: Vec<Arc<Run>>, raw: Option<Format> },
    /// The block lab's diagram.
    Figure(Arc<Diagram>),
    /// Part of the window.
    Picture(Arc<Pixels>),
    /// A web page of every candidate.
    Page(Arc<(Sharing, Vec<(SharedCandidate, Subject)>)>),
    /// Its own file, or its web page, as the name says.
    Lesson(Arc<Lesson>),
    /// One surface, decoded.
    Image(Container),
    /// Every surface, decoded, under the export's name with its place added.
    Images(Container),
    Sheet {
        title: String,
        /// Each with its label, the first at the top.
        candidates: Vec<(String, Subject)>,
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
        let others: Vec<&Arc<Run>> = match &self.product {
            Product::Payloads { others, .. } => others.iter().collect(),
            Product::Sheet { candidates, .. } => {
                candidates.iter().filter_map(|(_, subject)| subject.run.as_ref()).collect()
            }
            _ => Vec::new(),
        };
        self.subject.run.iter().chain(others)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.runs().all(|run| !matches!(run.status(), Status::Encoding(_)))
    }

    /// Refuses to replace any of `inputs`.
    pub(super) fn write(self, inputs: &[PathBuf]) -> Result<Report> {
        let paths = match self.product {
            Product::Texture(_) => {
                pipeline::output_paths(self.subject.exported().format(), &self.path)
            }
            // Their names are made up, so they replace only what was written so before.
            Product::Images(_) => Vec::new(),
            _ => vec![self.path.clone()],
        };
        if let Some(input) = paths.iter().find(|path| disk::is_one_of(path, inputs)) {
            let error = Error::usage("it is open as an input, and an input is never overwritten");
            return Err(error.in_file(input));
        }
        if paths.iter().any(|path| path.exists()) && !self.overwrite {
            return Ok(Report::Ask(Question::ReplaceFile(Box::new(self))));
        }
        let (sizes, mut notices) = self.save().map_err(|error| error.in_file(&self.path))?;
        // Among the sources, it would be taken for one when their folder is next opened.
        let is_among_sources = |path: &&PathBuf| {
            let real = disk::resolved(path);
            inputs.iter().filter_map(|input| input.parent()).any(|folder| real.starts_with(folder))
        };
        for path in paths
            .iter()
            .filter(is_among_sources)
            .filter(|it| Container::from_extension(it).is_some())
        {
            notices.extend(disk::record_as_output(path).err().map(|error| error.to_string()));
        }
        notices.extend(paths.get(1).map(|it| format!("The second texture is {}.", it.display())));
        Ok(Report::Exported { path: self.path, bytes: sizes.iter().sum(), notices })
    }

    /// Gives the files' sizes, and the notices.
    fn save(&self) -> Result<(Vec<u64>, Vec<String>)> {
        for run in self.runs() {
            if let Status::Failed(error) = run.status() {
                return Err(error.clone());
            }
        }
        let (subject, path) = (&self.subject, &self.path);
        let png = |pixels: Pixels| container::write_png(&pixels, ColorSpace::Srgb);
        let bytes = match &self.product {
            Product::Texture(packaging) => {
                return pipeline::save(&[subject.exported()], *packaging, path);
            }
            Product::Payloads { others, raw } => {
                let mut textures: Vec<_> = others.iter().map(|run| run.exported()).collect();
                textures.push(subject.exported());
                if let Some(format) = raw {
                    let (reference, progress) =
                        (subject.reference.true_reference(), Progress::default());
                    textures.push(
                        pipeline::encode(reference, Variant::of(*format), &progress)?.texture,
                    );
                }
                return pipeline::save(&textures, Packaging::new(Container::Ankitex), path);
            }
            Product::Page(contents) => {
                let (sharing, candidates) = &**contents;
                let mut page = SharePage::new(sharing.clone());
                for (candidate, subject) in candidates {
                    subject.with_scene(|scene| page.add(candidate, scene))?;
                }
                page.into_html().into_bytes()
            }
            Product::Lesson(lesson) if is_lesson(path) => {
                lesson.to_text(&path.with_file_name("."))?.into_bytes()
            }
            Product::Lesson(lesson) => {
                let (page, faults) = lesson::page(lesson)?;
                disk::save_atomically(path, page.as_bytes())?;
                return Ok((vec![page.len() as u64], faults));
            }
            Product::Figure(diagram) => diagram.file(path)?,
            Product::Picture(pixels) => container::write_png(pixels, ColorSpace::Srgb)?,
            Product::Image(container) | Product::Images(container) => {
                let mut texture = subject.with_inspected(Texture::clone);
                let reference = subject.reference.true_reference();
                // The view relabels a file's own texels by their role, and `decode` does not.
                let is_own = subject.run.is_none() || reference.texture.format().is_compressed();
                if is_own && reference.has_linear_tag() {
                    texture.color_space = ColorSpace::Linear;
                }
                let role = Some(reference.role);
                if matches!(self.product, Product::Images(_)) {
                    let (files, notices) = pipeline::all_pictures(
                        &texture,
                        role,
                        *container,
                        &path.with_extension(""),
                    )?;
                    disk::save_into(path.parent().unwrap_or(path), &files)?;
                    return Ok((
                        files.iter().map(|file| file.bytes.len() as u64).collect(),
                        notices,
                    ));
                }
                let written = pipeline::picture(&texture, subject.surface, role, *container)?;
                disk::save_atomically(path, &written.bytes)?;
                return Ok((vec![written.bytes.len() as u64], written.notices));
            }
            Product::Sheet { title, candidates, block, look, heat } => {
                let sheet = |(label, subject): &(String, Subject)| {
                    let bytes = subject.run.as_ref().map(|run| measure::size_text(run.gpu_bytes()));
                    let words =
                        [label.clone()].into_iter().chain(bytes).chain(subject.decoder_text());
                    let candidate =
                        &words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(", ");
                    let heat = subject.fit_heat(*heat);
                    subject.with_scene(|scene| {
                        let figures = &measure::measure(
                            scene.reference,
                            scene.decoded,
                            &scene.scale,
                            Metrics::ALL,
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
                                heat,
                            },
                        )
                    })
                };
                png(view::stacked(candidates.iter().map(sheet).collect()))?
            }
        };
        disk::save_atomically(path, &bytes)?;
        Ok((vec![bytes.len() as u64], Vec::new()))
    }
}
