//! Opening, optimising and exporting models.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Question, Report, Sequel, Workbench};
use crate::container;
use crate::error::{Error, Result};
use crate::model::{self, Model};
use crate::optimize::{self, Pick, Picks};
use crate::pipeline::Progress;
use crate::render::Judge;
use crate::view;
use crate::workbench::display::Outfit;
use crate::workbench::document::{DocumentId, Origin};
use crate::workbench::encode::{ModelMap, Plan};
use crate::workbench::jobs::{Lane, Shared, Task};

#[derive(Clone)]
pub(crate) struct ModelExport {
    pub outfit: Outfit,
    pub path: PathBuf,
    /// Decodes the model's own images instead.
    pub as_png: bool,
    /// Writes a report beside it, measured at this size.
    pub report_pixels: Option<u32>,
    pub overwrite: bool,
}

impl std::fmt::Debug for ModelExport {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "ModelExport({})", self.path.display())
    }
}

impl ModelExport {
    /// Refuses to replace any of `inputs`.
    fn write(self, inputs: &[PathBuf]) -> Result<Report> {
        let (model, report) = (&self.outfit.model, self.path.with_extension("html"));
        model::check_output(model, &self.path)?;
        let paths = [&self.path].into_iter().chain(self.report_pixels.map(|_| &report));
        for path in paths.filter(|path| path.exists()) {
            if container::is_one_of(path, inputs) {
                return Err(
                    Error::usage("this is open, and an input is never overwritten").in_file(path)
                );
            } else if !self.overwrite {
                return Ok(Report::Ask(Question::ReplaceModel(
                    path.clone(),
                    Box::new(self.clone()),
                )));
            }
        }
        let picks = match self.as_png {
            true => optimize::as_png(model)?,
            false => self.outfit.picks.iter().map(|pick| Pick::clone(pick)).collect(),
        };
        let bytes = model::save(
            model,
            &Vec::from_iter(picks.iter().map(|it| it.image.clone())),
            &self.path,
        )?;
        if let Some(pixels) = self.report_pixels {
            let progress = &Progress::default();
            let picks =
                Picks::judged(model, picks, &Judge::new(model, pixels, progress)?, progress)?;
            container::save_atomically(&report, view::model_page(model, &picks)?.as_bytes())?;
        }
        Ok(Report::Exported { path: self.path, bytes, notices: model.notices.clone() })
    }
}

impl Workbench {
    /// `reads_outside` is the user's word on files outside its folder. They are asked if need be.
    pub fn open_model(&mut self, path: PathBuf, reads_outside: Option<bool>) {
        self.reads.push(self.task(move || {
            if reads_outside.is_none() {
                let uris = Model::outside_uris(&path)?;
                if !uris.is_empty() {
                    return Ok(Report::Ask(Question::ReadOutside(path, uris)).into_sequel());
                }
            }
            Ok(adoption(Model::open(&path, reads_outside == Some(true))?, true))
        }));
    }

    pub fn open_sample_model(&mut self) {
        self.reads.push(self.task(|| Ok(adoption(crate::samples::model()?, true))));
    }

    /// Reads the current texture again, or its whole model.
    pub fn reload_current(&mut self) {
        match self.current_map().map(|map| map.model.path.clone()) {
            Some(path) => self.reload_models(&[path]),
            None => self.edit_current(|document| document.reload()),
        }
    }

    /// Those that are made of any of the `changed` files.
    pub(super) fn reload_models(&mut self, changed: &[PathBuf]) {
        let maps = self
            .documents()
            .iter()
            .filter(|_| !changed.is_empty())
            .filter_map(|it| it.origin.map());
        let models: BTreeMap<_, _> =
            maps.map(|it| (it.model.path.clone(), it.model.clone())).collect();
        for (path, old) in models {
            // The sample has no file.
            if path.is_absolute() && old.inputs().any(|input| changed.iter().any(|it| it == input))
            {
                let reads_outside = old.reads_outside;
                self.reads.push(
                    self.task(move || Ok(adoption(Model::open(&path, reads_outside)?, false))),
                );
            }
        }
    }

    fn maps_of(&self, path: &Path) -> Vec<(DocumentId, ModelMap)> {
        let maps = self.documents().iter().filter_map(|it| Some((it.id, it.origin.map()?.clone())));
        maps.filter(|(_, map)| map.model.path == path).collect()
    }

    /// A map that is open already keeps its candidates and its place in view.
    fn adopt_model(&mut self, model: &Shared<Model>, is_shown: bool) {
        let (mut old, current) = (self.maps_of(&model.path), self.documents.current_id());
        if old.is_empty() && !is_shown {
            return;
        }
        let origins: Vec<_> = ModelMap::all(model)
            .map(|map| {
                let same =
                    old.iter().position(|(_, it)| it.path == map.path).map(|at| old.remove(at).0);
                same.and_then(|id| self.document_mut(id))
                    .into_iter()
                    .for_each(|it| it.replace_map(map.clone()));
                Origin::Map(map)
            })
            .collect();
        self.close_all(&Vec::from_iter(old.into_iter().map(|(id, _)| id)));
        self.add_documents(origins);
        current.filter(|_| !is_shown).into_iter().for_each(|id| self.select(id));
        let (path, notices) = (model.path.clone(), model.notices.clone());
        self.reports.push(Report::ModelOpened { path, is_shown, notices });
    }

    /// Gives each map of the current model a candidate, and selects those.
    pub fn optimize(&mut self) {
        let Some(model) = self.current_map().map(|map| map.model.clone()) else { return };
        let aims = self.project.aims;
        self.optimizing = Some(Task::start(&self.jobs, Lane::Thread, move |progress| {
            let picks = optimize::optimize(&model, aims, progress)?;
            Ok(Box::new(move |bench: &mut Self| {
                let own =
                    bench.maps_of(&model.path).into_iter().filter(|(_, it)| it.model == model);
                let own: Vec<_> =
                    own.map(|(id, map)| (id, picks.maps[map.number].clone())).collect();
                if own.is_empty() {
                    let error =
                        Error::usage("it was closed or changed while it was being optimised");
                    return bench.reports.push(Report::Failed(error.in_file(&model.path)));
                }
                for (id, pick) in own {
                    bench
                        .document_mut(id)
                        .into_iter()
                        .for_each(|it| it.show_optimised(pick.clone()));
                }
                bench.unexported.push(model.path.clone());
                let bytes = [model.download_bytes(), picks.download_bytes()];
                bench.reports.push(Report::Optimized {
                    bytes,
                    verdict: picks.verdict,
                    notices: picks.notices,
                });
            }) as Sequel)
        }));
    }

    /// The share that is done.
    pub fn optimizing_progress(&self) -> Option<f32> {
        self.optimizing.as_ref().map(Task::share_done)
    }

    pub fn stop_optimizing(&mut self) {
        self.optimizing = None;
    }

    pub fn export_model(&mut self, export: ModelExport) {
        let inputs = self.input_paths();
        self.writes.push(self.task(move || {
            let (model, as_png) = (export.outfit.model.path.clone(), export.as_png);
            let report = export.write(&inputs)?;
            Ok(Box::new(move |bench: &mut Self| {
                if matches!(report, Report::Exported { .. }) && !as_png {
                    bench.release_picks(&model);
                }
                bench.reports.push(report);
            }) as Sequel)
        }));
    }

    /// A map, with its model's path, whose optimised pick no file holds.
    pub fn unexported_picks(&self) -> Option<(DocumentId, PathBuf)> {
        self.documents().iter().find_map(|document| {
            let path = &document.origin.map()?.model.path;
            let is_optimised = matches!(document.selection()?.plan, Plan::Pick(..));
            (is_optimised && self.unexported.contains(path)).then(|| (document.id, path.clone()))
        })
    }

    /// They stay on show, but no longer hold up quitting.
    pub fn release_picks(&mut self, model: &Path) {
        self.unexported.retain(|path| path != model);
    }
}

fn adoption(model: Model, is_shown: bool) -> Sequel {
    Box::new(move |bench| match model.maps.is_empty() {
        true => bench
            .reports
            .push(Report::Failed(Error::usage("the model has no images").in_file(&model.path))),
        false => bench.adopt_model(&Shared::new(model), is_shown),
    })
}
