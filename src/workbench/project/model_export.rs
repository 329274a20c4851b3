//! Writing a model with its maps' selected candidates.

use std::path::PathBuf;

use super::{Question, Report};
use crate::choose::{MapPick, ModelPicks};
use crate::disk::{self, NewFile};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::model;
use crate::notice::sentences;
use crate::pipeline::Progress;
use crate::view;
use crate::workbench::display::ModelTextures;

#[derive(Clone)]
pub(crate) struct ModelExport {
    pub textures: ModelTextures,
    pub path: PathBuf,
    pub engine: Engine,
    /// Decodes the model's own images instead.
    pub as_png: bool,
    /// Writes a report beside it, measured at this size.
    pub report_pixels: Option<u32>,
    /// The files that the user has agreed to replace.
    pub replaces: Vec<PathBuf>,
}

impl std::fmt::Debug for ModelExport {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "ModelExport({})", self.path.display())
    }
}

impl ModelExport {
    /// Refuses to replace any of `inputs`.
    pub(super) fn write(self, inputs: &[PathBuf]) -> Result<Report> {
        let model = &self.textures.model;
        let report = self.path.with_extension("html");
        model::check_output(model, &self.path)?;
        let paths = [&self.path].into_iter().chain(self.report_pixels.map(|_| &report));
        for path in paths.filter(|path| path.exists()) {
            if disk::is_one_of(path, inputs) {
                return Err(
                    Error::usage("this is open, and an input is never overwritten").in_file(path)
                );
            } else if !self.replaces.contains(path) {
                return Ok(Report::Ask(Question::ReplaceModel(
                    path.clone(),
                    Box::new(self.clone()),
                )));
            }
        }
        let picks = match self.as_png {
            true => MapPick::all_as_png(model)?,
            false => self.textures.picks.iter().map(|pick| MapPick::clone(pick)).collect(),
        };
        let images: Vec<_> = picks.iter().map(|pick| pick.image.file.clone()).collect();
        let mut files = model::files(model, &images, &self.path)?;
        let bytes = files.iter().map(|file| file.bytes.len() as u64).sum();
        if let Some(pixels) = self.report_pixels {
            let progress = &Progress::default();
            let picks = ModelPicks::judged(model, picks, pixels, self.engine, progress)?;
            files.push(NewFile {
                path: report,
                bytes: view::model_page(model, &picks)?.into_bytes(),
            });
        }
        disk::save_together(&files)?;
        Ok(Report::Exported { path: self.path, bytes, notices: sentences(&model.notices) })
    }
}
