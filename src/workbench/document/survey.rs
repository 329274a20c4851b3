//! Looking at a texture that is not on screen: how each format does, and what its pick weighs.
//! Only these few figures are kept, so a folder of any size fits in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Document;
use crate::choose::{self, Platform, Target};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::pipeline::{self, Progress, Reference, SourceSettings, Trial, Variant};
use crate::prepare::{Role, RoleGuess};

/// What a survey is to find out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SurveyKind {
    /// How the stored pick does, if there is one.
    StoredPick(Platform),
    /// That, and how every variant that fits does.
    Advice(Platform),
    /// That, with RDO and with every download weighed.
    Weighed(Platform),
    /// The download of a pick, which takes every mip and so is not found for each trial.
    Download(Variant),
}

#[derive(Clone)]
pub(crate) struct Survey {
    pub role: Role,
    guess: RoleGuess,
    pub size: [u32; 2],
    pub source_bytes: u64,
    pub notices: Vec<Notice>,
    trials: BTreeMap<Platform, Arc<[Trial]>>,
    advised: BTreeSet<Platform>,
    weighed: BTreeSet<Platform>,
}

/// A survey, with what it was made for.
pub(crate) struct Surveyed {
    reads: u32,
    input: SourceSettings,
    engine: Engine,
    survey: Result<Arc<Survey>>,
}

impl Survey {
    fn of(reference: &Reference, guess: RoleGuess, source_bytes: u64) -> Self {
        let (role, size) = (reference.role, reference.texture.shape().surface_size(0));
        Self {
            role,
            guess,
            size,
            source_bytes,
            notices: reference.notices.clone(),
            trials: BTreeMap::new(),
            advised: BTreeSet::new(),
            weighed: BTreeSet::new(),
        }
    }

    fn lacks_download(&self, variant: Variant) -> bool {
        let mut trials = self.trials.values().flat_map(|trials| trials.iter());
        trials.any(|trial| trial.variant == variant && trial.download_bytes.is_none())
    }

    fn set_download(&mut self, variant: Variant, bytes: u64) {
        let trials = self.trials.values_mut().flat_map(Arc::make_mut);
        trials.filter(|it| it.variant == variant).for_each(|it| it.download_bytes = Some(bytes));
    }

    fn has_tried(&self, platform: Platform, variant: Variant) -> bool {
        self.trials.get(&platform).is_some_and(|it| it.iter().any(|trial| trial.variant == variant))
    }

    /// Adds those that are missing, and keeps the list smallest first.
    fn try_variants(
        &mut self,
        reference: &Reference,
        platform: Platform,
        mut variants: Vec<Variant>,
        weighs: bool,
        progress: &Progress,
    ) -> Result<()> {
        variants.retain(|it| !self.has_tried(platform, *it) || weighs && self.lacks_download(*it));
        let mut trials = choose::try_all(reference, &variants, None, weighs, progress, |_| Ok(()))?;
        let known = self.trials.get(&platform).into_iter().flat_map(|known| known.iter());
        trials.extend(known.filter(|it| !variants.contains(&it.variant)).cloned());
        trials.sort_by_key(|trial| trial.cost.bytes);
        self.trials.insert(platform, trials.into());
        Ok(())
    }
}

impl Document {
    /// It may be stale while a new one is being made.
    pub fn survey(&self) -> Option<&Arc<Survey>> {
        self.surveyed.as_ref()?.survey.as_ref().ok()
    }

    fn fresh_survey(&self) -> Option<&Result<Arc<Survey>>> {
        let Surveyed { reads, input, engine, survey } = self.surveyed.as_ref()?;
        (*reads == self.reads && *input == self.settings.input && *engine == self.engine)
            .then_some(survey)
    }

    pub fn survey_error(&self) -> Option<&Error> {
        self.fresh_survey()?.as_ref().err()
    }

    /// What there is to pick from: nothing until the advice, or the stored pick, has been tried.
    pub fn surveyed_trials(&self, platform: Platform) -> Option<&Arc<[Trial]>> {
        let own = self.settings.pick(platform);
        let kind = if own.is_some() {
            SurveyKind::StoredPick(platform)
        } else {
            SurveyKind::Advice(platform)
        };
        self.survey().filter(|_| !self.needs_survey(kind))?.trials.get(&platform)
    }

    /// A model's maps are advised together, so a survey only measures what was picked for one.
    fn narrowed(&self, kind: SurveyKind) -> SurveyKind {
        match kind {
            SurveyKind::Advice(platform) | SurveyKind::Weighed(platform)
                if self.origin.map_name().is_some() =>
            {
                SurveyKind::StoredPick(platform)
            }
            _ => kind,
        }
    }

    pub fn needs_survey(&self, kind: SurveyKind) -> bool {
        let kind = self.narrowed(kind);
        let own = |platform| Some((platform, self.settings.pick(platform)?));
        let sound = self.fresh_survey().and_then(|survey| survey.as_ref().ok());
        let (own, advice) = match kind {
            SurveyKind::Download(variant) => {
                return sound.is_some_and(|it| it.lacks_download(variant));
            }
            SurveyKind::Weighed(platform)
                if sound.is_some_and(|it| !it.weighed.contains(&platform)) =>
            {
                return true;
            }
            SurveyKind::StoredPick(platform) => (own(platform), None),
            SurveyKind::Advice(platform) | SurveyKind::Weighed(platform) => {
                (own(platform), Some(platform))
            }
        };
        let survey = match self.fresh_survey() {
            Some(Err(_)) => return false,
            survey => survey.and_then(|survey| survey.as_ref().ok()),
        };
        own.is_some_and(|(platform, own)| !survey.is_some_and(|it| it.has_tried(platform, own)))
            || advice
                .is_some_and(|platform| !survey.is_some_and(|it| it.advised.contains(&platform)))
    }

    /// The work, for another thread. It fails only if it is cancelled.
    pub fn survey_job(
        &self,
        kind: SurveyKind,
    ) -> impl FnOnce(&Progress) -> Result<Surveyed> + use<> {
        let (origin, reads, settings) = (self.origin.clone(), self.reads, self.settings.clone());
        let known = self.fresh_survey().and_then(|survey| survey.clone().ok());
        let kind = self.narrowed(kind);
        let engine = self.engine;
        move |progress| {
            let survey = crate::error::contained(|| {
                let opened = origin.open(&settings.input)?;
                let reference = pipeline::source(&opened, &settings.input)?;
                let (guess, source_bytes) = (opened.guess.clone(), opened.file.file_bytes);
                drop(opened);
                let mut survey = known.map_or_else(
                    || Survey::of(&reference, guess, source_bytes),
                    Arc::unwrap_or_clone,
                );
                if let SurveyKind::Download(variant) = kind {
                    let encoded = pipeline::encode(&reference, variant, progress)?;
                    survey.set_download(variant, encoded.download_bytes()?);
                }
                let weighs = matches!(kind, SurveyKind::Weighed(_));
                if let SurveyKind::Advice(platform) | SurveyKind::Weighed(platform) = kind {
                    let variants =
                        choose::variants(Target { engine, platform }, &reference, weighs);
                    survey.try_variants(&reference, platform, variants, weighs, progress)?;
                    survey.advised.insert(platform);
                    survey.weighed.extend(weighs.then_some(platform));
                }
                if let SurveyKind::Advice(platform)
                | SurveyKind::Weighed(platform)
                | SurveyKind::StoredPick(platform) = kind
                {
                    let own = settings.pick(platform).into_iter().collect();
                    survey.try_variants(&reference, platform, own, weighs, progress)?;
                }
                Ok(Arc::new(survey))
            });
            let survey = survey.map_err(|error| error.in_file(origin.path_or_name()));
            progress.check().map(|()| Surveyed { reads, input: settings.input, engine, survey })
        }
    }

    pub fn finish_survey(&mut self, surveyed: Surveyed) {
        if let Ok(survey) = &surveyed.survey {
            self.guess = Some(survey.guess.clone());
        }
        self.surveyed = Some(surveyed);
    }
}
