//! What the current model wears: each map's selected candidate, as a GPU has it.

use std::sync::Arc;

use super::Workbench;
use crate::error::Result;
use crate::measure::Within;
use crate::optimize::Pick;
use crate::render::{Judge, Verdict};
use crate::workbench::display::{ModelPictures, Outfit, Shot, UvLayout};
use crate::workbench::document::{Document, Selection};
use crate::workbench::encode::{ModelMap, Plan, Subject};
use crate::workbench::jobs::{Lane, Latest, Pending, Shared, Task};

/// So many textures are read and encoded at once, which bounds the memory.
const MOST_AT_ONCE: usize = 2;

pub(super) struct Wardrobe {
    /// The model as it is stored.
    kept: Outfit,
    /// For each map. It outlasts the texture's being unloaded.
    worn: Vec<Option<(Selection, Result<Shared<Pick>>)>>,
    dressing: Pending<(usize, Selection), Shared<Pick>>,
    verdict: Latest<(Outfit, u32), (Arc<Judge>, Verdict)>,
}

pub(crate) struct Dressed {
    pub outfit: Outfit,
    /// How many maps do not yet show their selected candidates.
    pub waiting: usize,
    /// Why it cannot be written as it is shown.
    pub faults: Vec<String>,
}

impl Workbench {
    pub fn current_map(&self) -> Option<&ModelMap> {
        self.current()?.origin.map()
    }

    /// The current texture's model. Call it in each frame that needs it, to keep the work going.
    pub fn dressed(&mut self) -> Option<Dressed> {
        let model = self.current_map()?.model.clone();
        self.wardrobe.take_if(|it| it.kept.model != model);
        let wardrobe = self.wardrobe.get_or_insert_with(|| {
            let picks = model.maps.iter().map(|map| Shared::new(Pick::kept(&model, map))).collect();
            let (worn, (dressing, verdict)) = (vec![None; model.maps.len()], Default::default());
            Wardrobe { kept: Outfit { model: model.clone(), picks }, worn, dressing, verdict }
        });
        if let Some(((number, selection), pick)) = wardrobe.dressing.finished() {
            wardrobe.worn[number] = Some((selection, pick));
        }
        let mut dressed = Dressed { outfit: wardrobe.kept.clone(), waiting: 0, faults: Vec::new() };
        for document in self.documents.all() {
            let map = document.origin.map().filter(|it| it.model == model);
            let Some((map, selection)) = map.zip(map.and_then(|_| document.selection())) else {
                continue;
            };
            let worn = &mut wardrobe.worn[map.number];
            if let Plan::Pick(_, pick) = &selection.plan {
                *worn = Some((selection.clone(), Ok(pick.clone())));
            }
            if let Some((_, Ok(pick))) = worn {
                dressed.outfit.picks[map.number] = pick.clone();
            }
            let fault =
                match (worn.as_ref().filter(|it| it.0 == selection), document.selected_texture()) {
                    (Some((_, Ok(pick))), _) => pick.fault.clone(),
                    (Some((_, Err(error))), _) => Some(error.cause().to_string()),
                    (None, Some(Err(error))) => Some(error.cause().to_string()),
                    (None, texture) => {
                        dressed.waiting += 1;
                        self.also_needed
                            .extend((dressed.waiting <= MOST_AT_ONCE).then_some(document.id));
                        if let Some(Ok(texture)) = texture.filter(|_| !wardrobe.dressing.is_busy())
                        {
                            let (own, label) = (map.clone(), label_of(document));
                            let dress = move |_: &_| {
                                Pick::by_hand(own.map(), &texture, label).map(Shared::new)
                            };
                            let task = Task::start(&self.jobs, Lane::Thread, dress);
                            wardrobe.dressing.0 = Some(((map.number, selection), task));
                        }
                        None
                    }
                };
            dressed.faults.extend(fault.map(|fault| format!("{}: {fault}", document.name())));
        }
        Some(dressed)
    }

    pub fn model_pictures(
        &mut self,
        outfit: Outfit,
        shot: Shot,
    ) -> Option<Result<Arc<ModelPictures>>> {
        self.stage.pictures(&self.jobs, outfit, shot)
    }

    /// From the standard views, at the size that is aimed for. `None` until it is measured.
    pub fn verdict(&mut self, dressed: &Dressed) -> Option<Verdict> {
        let latest = &mut self.wardrobe.as_mut().filter(|_| dressed.waiting == 0)?.verdict;
        let key = (dressed.outfit.clone(), self.project.aims.pixels);
        latest.ask(key.clone(), |(outfit, pixels), last| {
            let known = last.map(|(judge, _)| Arc::clone(judge)).filter(|it| it.pixels == *pixels);
            let (outfit, pixels) = (outfit.clone(), *pixels);
            Task::start(&self.jobs, Lane::Thread, move |progress| {
                let (model, progress) = (&outfit.model, &progress.silent());
                let judge =
                    known.map_or_else(|| Judge::new(model, pixels, progress).map(Arc::new), Ok)?;
                let verdict = judge.verdict(model, &outfit.textures(), progress)?;
                Ok((judge, verdict))
            })
        });
        latest.value().filter(|_| latest.answers(&key)).map(|(_, verdict)| verdict.clone())
    }

    /// The current texture's, if it is a model's.
    pub fn uv_layout(&mut self) -> Option<Arc<UvLayout>> {
        let map = self.current_map()?.clone();
        self.usage.layout(&self.jobs, &map)
    }

    /// Of one of the current texture's candidates, over the texels and channels that its model uses.
    pub fn used_figures(&mut self, subject: &Subject) -> Option<Within> {
        let map = self.current_map().filter(|_| subject.is_encoded())?.clone();
        self.usage.figures(&self.jobs, &map, &subject.at(Default::default())?)
    }
}

fn label_of(document: &Document) -> String {
    document.candidates.get(document.selected).map(|it| it.label()).unwrap_or_default()
}
