//! The current model with each map's selected candidate, as a GPU has it.

use std::sync::Arc;

use crate::choose::{ImageKind, MapPick, Reason};
use crate::error::Result;
use crate::model::NewImage;
use crate::pipeline::{MapImage, ModelMap};
use crate::render::{Judge, Verdict};
use crate::shared::Shared;
use crate::texture::Texture;
use crate::workbench::display::ModelTextures;
use crate::workbench::document::{Document, DocumentId, Documents, Selection};
use crate::workbench::jobs::{Jobs, Lane, Latest, Pending, Task};

/// So many textures are read and encoded at once, which bounds the memory.
const MOST_AT_ONCE: usize = 2;

pub(crate) struct ModelPreview {
    jobs: Jobs,
    /// The model as it is stored. `None` until one has been asked for.
    stored: Option<ModelTextures>,
    /// For each map. It outlasts the texture's being unloaded.
    made: Vec<Option<Made>>,
    /// With the map's number.
    task: Pending<(usize, Selection), Shared<MapPick>>,
    verdict: Latest<(ModelTextures, u32), (Arc<Judge>, Verdict)>,
    /// The textures that this frame waits for.
    pub(super) needed: Vec<DocumentId>,
}

/// What became of one candidate.
#[derive(Clone)]
struct Made {
    selection: Selection,
    pick: Result<Shared<MapPick>>,
}

pub(crate) struct PreviewedModel {
    pub textures: ModelTextures,
    /// How many maps do not yet show their selected candidates.
    pub waiting: usize,
    /// Why it cannot be written as it is shown.
    pub faults: Vec<String>,
}

impl ModelPreview {
    pub(super) fn new(jobs: Jobs) -> Self {
        Self {
            jobs,
            stored: None,
            made: Vec::new(),
            task: Pending::default(),
            verdict: Latest::default(),
            needed: Vec::new(),
        }
    }

    /// The current texture's model. Call it in each frame that needs it, to keep the work going.
    pub fn current(&mut self, documents: &Documents) -> Option<PreviewedModel> {
        let model = &documents.current_map()?.model;
        if self.stored.as_ref().is_none_or(|stored| stored.model != *model) {
            let picks =
                model.maps.iter().map(|map| Shared::new(MapPick::kept(model, map))).collect();
            *self = Self::new(self.jobs.clone());
            self.stored = Some(ModelTextures { model: model.clone(), picks });
            self.made = vec![None; model.maps.len()];
        }
        if let Some(((number, selection), pick)) = self.task.finished() {
            self.made[number] = Some(Made { selection, pick });
        }
        let mut previewed =
            PreviewedModel { textures: self.stored.clone()?, waiting: 0, faults: Vec::new() };
        for document in documents.all() {
            let Some(map) = document.origin.map().filter(|map| map.model == *model) else {
                continue;
            };
            let Some(selection) = document.selection() else { continue };
            let made = self.made[map.number].as_ref();
            // The last candidate stands in until the next is ready.
            if let Some(Made { pick: Ok(pick), .. }) = made {
                previewed.textures.picks[map.number] = pick.clone();
            }
            let fault = match (
                made.filter(|made| made.selection == selection),
                document.selected_texture(),
            ) {
                (Some(Made { pick: Ok(pick), .. }), _) => pick.image.fault.clone().or_else(|| {
                    let NewImage::Replaced(container, _) = &pick.image.file else { return None };
                    Some(
                        ImageKind::of(*container)?
                            .check(document.engine())
                            .err()?
                            .cause()
                            .to_owned(),
                    )
                }),
                (Some(Made { pick: Err(error), .. }), _) => Some(error.cause().to_owned()),
                (None, Some(Err(error))) => Some(error.cause().to_owned()),
                (None, texture) => {
                    previewed.waiting += 1;
                    if previewed.waiting <= MOST_AT_ONCE {
                        self.needed.push(document.id);
                    }
                    if let Some(Ok(texture)) = texture.filter(|_| !self.task.is_busy()) {
                        self.start(document, map.clone(), selection, texture);
                    }
                    None
                }
            };
            previewed.faults.extend(fault.map(|fault| format!("{}: {fault}", document.name())));
        }
        Some(previewed)
    }

    fn start(
        &mut self,
        document: &Document,
        map: ModelMap,
        selection: Selection,
        texture: Texture,
    ) {
        let variant = selection.plan.variant();
        let label = match variant {
            Some(variant) => variant.settings.label(),
            None => document.candidates[document.selected].label(),
        };
        let reason = variant.and_then(|variant| document.model_reason(Some(variant)));
        let reason = Reason::plain(reason.unwrap_or("It was chosen by hand, or in the recipe."));
        let key = (map.number, selection);
        let task = Task::start(&self.jobs, Lane::Thread, move |_| {
            let image = MapImage::of_texture(map.map(), &texture, label)?;
            Ok(Shared::new(MapPick::new(variant, image, reason)))
        });
        self.task.0 = Some((key, task));
    }

    /// From the standard views, with the model `pixels` across. `None` until it is measured.
    pub fn verdict(&mut self, previewed: &PreviewedModel, pixels: u32) -> Option<Verdict> {
        if previewed.waiting > 0 {
            return None;
        }
        let key = (previewed.textures.clone(), pixels);
        self.verdict.ask(key.clone(), |(textures, _), last| {
            let known =
                last.map(|(judge, _)| Arc::clone(judge)).filter(|judge| judge.pixels == pixels);
            let textures = textures.clone();
            Task::start(&self.jobs, Lane::Thread, move |progress| {
                let progress = &progress.silent();
                let judge = match known {
                    Some(judge) => judge,
                    None => Arc::new(textures.model.judge(pixels, progress)?),
                };
                let verdict = judge.verdict(&textures.textures(), progress)?;
                Ok((judge, verdict))
            })
        });
        self.verdict
            .value()
            .filter(|_| self.verdict.answers(&key))
            .map(|(_, verdict)| verdict.clone())
    }
}
