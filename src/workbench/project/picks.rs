//! Every texture's pick for one platform, from its trials and the project's goals.

use std::collections::HashMap;
use std::sync::Arc;

use super::Project;
use crate::choose::{self, Bytes, Entrant, Evidence, Goals, Pick, Platform};
use crate::pipeline::{Trial, Variant};
use crate::workbench::document::{Document, DocumentId, Survey};

#[derive(Default)]
pub(crate) struct Picks {
    /// With its reason, for each texture that has been tried.
    pub by_document: HashMap<DocumentId, (Trial, String)>,
    /// The variant that a reason finds fault with, and a texel where that shows.
    pub spots: HashMap<DocumentId, (Variant, [u32; 2])>,
    pub gpu_bytes: u64,
    /// Of the picks that are not in `unweighed`.
    pub download_bytes: u64,
    pub unweighed: Vec<(DocumentId, Variant)>,
    /// The files that the picks are made from.
    pub source_bytes: u64,
    pub fits: bool,
    /// What the picks' textures cost today, if all of them are a game project's.
    pub today: Option<Bytes>,
    pub evidence: Vec<Evidence>,
}

/// A texture that has been tried, in a form that another thread can take.
pub(super) struct Entry {
    pub id: DocumentId,
    pub survey: Arc<Survey>,
    trials: Arc<[Trial]>,
    /// The place of a stored pick that stays.
    pub fixed: Option<usize>,
    /// Why that was picked, if it was advised.
    stored_reason: Option<String>,
    /// Which rule has a say in it, unless the user has.
    ruling: Option<String>,
}

impl Entry {
    pub fn all(documents: &[Document], project: &Project, platform: Platform) -> Vec<Self> {
        documents.iter().filter_map(|document| Self::of(document, project, platform)).collect()
    }

    fn of(document: &Document, project: &Project, platform: Platform) -> Option<Self> {
        let trials = Arc::clone(document.surveyed_trials(platform)?);
        let is_own = document.settings.own_pick(platform).is_some();
        // Earlier advice stands until new advice is asked for and has been worked out.
        let is_advised_anew = !is_own
            && !document.is_advised_rendered(platform)
            && project.advised.contains(&platform)
            && !document.needs_survey(project.advice(platform));
        let stored = document.standing_pick(platform).filter(|_| !is_advised_anew);
        let fixed = trials.iter().position(|trial| Some(trial.variant) == stored);
        if fixed.is_none() && document.origin.map_name().is_some() {
            return None;
        }
        let stored_reason = (stored.is_some() && !is_own).then(|| {
            let of_material = document.rendered_pick(platform).map(|pick| pick.reason.as_str());
            of_material
                .or(document.model_reason(stored))
                .unwrap_or("It was advised earlier.")
                .to_owned()
        });
        let ruling =
            document.context.ruling_text(document.effective_role(), document.target(platform));
        let is_the_rules = stored.is_some() && stored != document.settings.pick(platform);
        Some(Self {
            ruling: ruling.filter(|_| !is_own),
            id: document.id,
            survey: Arc::clone(document.survey()?),
            trials,
            fixed,
            stored_reason: if is_the_rules { Some(String::new()) } else { stored_reason },
        })
    }
}

impl Picks {
    pub(super) fn of(entries: &[Entry], goals: Goals, platform: Platform) -> Self {
        let entrants: Vec<_> = entries
            .iter()
            .map(|entry| Entrant {
                role: entry.survey.role,
                trials: &entry.trials,
                fixed: entry.fixed,
            })
            .collect();
        let chosen = choose::pick_all(&entrants, &goals.thresholds, goals.budget(platform));
        let textures: Vec<_> =
            entrants.iter().map(|entrant| (entrant.role, entrant.trials)).collect();
        let mut picks = Self {
            gpu_bytes: chosen.gpu_bytes,
            fits: chosen.fits,
            today: entries
                .iter()
                .map(|entry| Some(entry.survey.today.get(&platform)?.bytes()))
                .sum(),
            evidence: choose::evidence(&textures, &goals.thresholds),
            ..Self::default()
        };
        for (Entry { id, survey, trials, stored_reason, ruling, .. }, pick) in
            entries.iter().zip(chosen.picks)
        {
            let Some(Pick { index, reason, .. }) = pick else { continue };
            let trial = &trials[index];
            match trial.download_bytes {
                Some(bytes) => picks.download_bytes += bytes,
                None => picks.unweighed.push((*id, trial.variant)),
            }
            picks.source_bytes += survey.source_bytes;
            picks.spots.extend(reason.spot.map(|(index, at)| (*id, (trials[index].variant, at))));
            let rise = survey.today.get(&platform).and_then(|today| {
                // A download that is still to be weighed says nothing yet.
                today.bytes().rise_to(Bytes {
                    gpu: trial.cost.gpu_bytes,
                    download: trial.download_bytes.unwrap_or(0),
                })
            });
            let sentences =
                [rise, ruling.as_deref(), Some(stored_reason.as_ref().unwrap_or(&reason.text))];
            let text = Vec::from_iter(sentences.into_iter().flatten()).join(" ");
            picks.by_document.insert(*id, (trial.clone(), text.trim_end().to_owned()));
        }
        picks
    }
}
