//! Where each finished piece of background work lands.

use std::sync::Arc;

use super::background::Event;
use super::{Origin, Report, Workbench};
use crate::prepare::Source;

impl Workbench {
    pub(super) fn apply(&mut self, event: Event) {
        match event {
            Event::Listed { listings, has_folder } => {
                let mut origins = Vec::new();
                for listing in listings {
                    match listing {
                        Ok(paths) => {
                            origins.extend(paths.into_iter().map(Source::File).map(Origin::Source))
                        }
                        Err(error) => self.reports.push(Report::Failed(error)),
                    }
                }
                if has_folder && origins.len() > 1 {
                    self.reports.push(Report::ProjectOpened);
                }
                self.add_documents(origins);
            }
            Event::Loaded { document, request, result } => {
                if let Some(document) = self.documents.iter_mut().find(|known| known.id == document)
                {
                    document.input_paths().for_each(|path| self.watcher.watch(path));
                    document.finish_load(request, result);
                }
            }
            Event::RunMade { document, ticket, result } => {
                if let Some(document) = self.documents.iter_mut().find(|known| known.id == document)
                {
                    document.input_paths().for_each(|path| self.watcher.watch(path));
                    document.finish_run(ticket, result);
                }
            }
            Event::Changed(paths) => {
                for document in &mut self.documents {
                    paths.iter().for_each(|path| document.file_changed(path));
                }
            }
            Event::Rivals(rivals) => {
                (self.rivals.1, self.rivals_in_progress) = (Arc::new(rivals), false)
            }
            Event::Lit(pictures) => {
                self.reports.extend(pictures.as_ref().err().cloned().map(Report::Failed));
                self.lighting.finish(pictures.ok());
            }
            Event::Counted => self.census_in_progress = false,
            Event::Contenders { document, platform, storages } => self
                .document_mut(document)
                .into_iter()
                .for_each(|document| document.set_contenders(platform, storages.clone())),
            Event::Surveyed { document, request, result } => {
                self.project.is_surveying = false;
                if let Some(document) = self.documents.iter_mut().find(|known| known.id == document)
                {
                    document.input_paths().for_each(|path| self.watcher.watch(path));
                    document.finish_survey(request, result);
                }
            }
            Event::RecipeRead(path, recipe) => self.finish_open_recipe(path, recipe),
            Event::RecipeSaved { path, recipe, choices, then_build } => {
                self.finish_save(path, *recipe, *choices, then_build)
            }
            Event::Built(report) => {
                self.project.build = None;
                self.apply(Event::Exported(report));
            }
            Event::Tile(drawn) => self.tiles.insert(*drawn),
            Event::Strip(request, strip) => self.finish_strip(request, strip),
            Event::Exported(report) => {
                self.exports_in_progress -= 1;
                self.reports.push(report);
            }
            Event::Saved(Ok(())) => {}
            Event::Saved(Err(error)) | Event::Failed(error) => {
                self.reports.push(Report::Failed(error))
            }
        }
    }
}
