//! Looking at a texture that is not on screen: how each format does, and what its pick weighs.
//! Only these few figures are kept, so a folder of any size fits in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Document;
use crate::choose::Platform;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::pipeline::{Progress, SourceSettings, Trial, Variant};
use crate::prepare::{Role, RoleGuess};
use crate::recipe::{Context, Examination, Facts, Today, Trying};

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
    Download(Platform, Variant),
}

#[derive(Clone)]
pub(crate) struct Survey {
    pub role: Role,
    guess: RoleGuess,
    pub size: [u32; 2],
    pub source_bytes: u64,
    pub notices: Vec<Notice>,
    trials: BTreeMap<Platform, Arc<[Trial]>>,
    /// For a texture of a game project.
    pub today: BTreeMap<Platform, Today>,
    advised: BTreeSet<Platform>,
    weighed: BTreeSet<Platform>,
}

/// A survey, with what it was made for.
pub(crate) struct Surveyed {
    reads: u32,
    input: SourceSettings,
    engine: Engine,
    context: Context,
    survey: Result<Arc<Survey>>,
}

impl Survey {
    fn of(Facts { role, guess, size, source_bytes, notices }: Facts) -> Self {
        Self {
            role,
            guess,
            size,
            source_bytes,
            notices,
            trials: BTreeMap::new(),
            today: BTreeMap::new(),
            advised: BTreeSet::new(),
            weighed: BTreeSet::new(),
        }
    }

    fn lacks_download(&self, platform: Platform, variant: Variant) -> bool {
        let mut trials = self.trials.get(&platform).into_iter().flat_map(|trials| trials.iter());
        trials.any(|trial| trial.variant == variant && trial.download_bytes.is_none())
    }

    fn set_download(&mut self, platform: Platform, variant: Variant, bytes: u64) {
        let trials = self.trials.get_mut(&platform).into_iter().flat_map(Arc::make_mut);
        trials.filter(|it| it.variant == variant).for_each(|it| it.download_bytes = Some(bytes));
    }

    fn has_tried(&self, platform: Platform, variant: Variant) -> bool {
        self.trials.get(&platform).is_some_and(|it| it.iter().any(|trial| trial.variant == variant))
    }

    /// They take the place of earlier trials of their variants. The list stays smallest first.
    fn add(&mut self, platform: Platform, mut trials: Vec<Trial>) {
        let known = self.trials.get(&platform).into_iter().flat_map(|known| known.iter());
        let is_replaced = |old: &&Trial| trials.iter().any(|new| new.variant == old.variant);
        let others: Vec<Trial> = known.filter(|old| !is_replaced(old)).cloned().collect();
        trials.extend(others);
        trials.sort_by_key(|trial| trial.cost.bytes);
        self.trials.insert(platform, trials.into());
    }
}

impl SurveyKind {
    fn platform(self) -> Platform {
        let (Self::StoredPick(platform)
        | Self::Advice(platform)
        | Self::Weighed(platform)
        | Self::Download(platform, _)) = self;
        platform
    }
}

impl Document {
    /// It may be stale while a new one is being made.
    pub fn survey(&self) -> Option<&Arc<Survey>> {
        self.surveyed.as_ref()?.survey.as_ref().ok()
    }

    fn fresh_survey(&self) -> Option<&Result<Arc<Survey>>> {
        let Surveyed { reads, input, engine, context, survey } = self.surveyed.as_ref()?;
        let is_fresh = (*reads, input, *engine, context)
            == (self.reads, &self.settings.input, self.engine, &self.context);
        is_fresh.then_some(survey)
    }

    pub fn survey_error(&self) -> Option<&Error> {
        self.fresh_survey()?.as_ref().err()
    }

    /// What there is to pick from: nothing until the advice, or the stored pick, has been tried.
    pub fn surveyed_trials(&self, platform: Platform) -> Option<&Arc<[Trial]>> {
        let own = self.standing_pick(platform);
        let kind = if own.is_some() {
            SurveyKind::StoredPick(platform)
        } else {
            SurveyKind::Advice(platform)
        };
        self.survey().filter(|_| !self.needs_survey(kind))?.trials.get(&platform)
    }

    /// The maps of a model, or of a rendered material, are advised together, so a survey only measures what was picked for one.
    fn narrowed(&self, kind: SurveyKind) -> SurveyKind {
        match kind {
            SurveyKind::Advice(platform) | SurveyKind::Weighed(platform)
                if self.is_advised_rendered(platform) =>
            {
                SurveyKind::StoredPick(platform)
            }
            _ => kind,
        }
    }

    pub fn needs_survey(&self, kind: SurveyKind) -> bool {
        let kind = self.narrowed(kind);
        let own = |platform| Some((platform, self.standing_pick(platform)?));
        let sound = self.fresh_survey().and_then(|survey| survey.as_ref().ok());
        let (own, advice) = match kind {
            SurveyKind::Download(platform, variant) => {
                return sound.is_some_and(|it| it.lacks_download(platform, variant));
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
        let (context, platform) = (self.context.clone(), kind.platform());
        let target = self.target(platform);
        move |progress| {
            let survey = crate::error::contained(|| {
                let open = |input: &_| origin.open(input);
                let examination = Examination::new(
                    origin.source().cloned(),
                    &settings.input,
                    &context,
                    target,
                    open,
                );
                let mut survey = match known {
                    Some(known) => Arc::unwrap_or_clone(known),
                    None => Survey::of(examination.facts()?),
                };
                if let SurveyKind::Download(_, variant) = kind {
                    survey.set_download(
                        platform,
                        variant,
                        examination.download_bytes(variant, progress)?,
                    );
                    return Ok(Arc::new(survey));
                }
                let weighs = matches!(kind, SurveyKind::Weighed(_));
                let trying = Trying { counts_download: weighs, weighs, ..Trying::default() };
                let is_advised =
                    if weighs { &survey.weighed } else { &survey.advised }.contains(&platform);
                if kind != SurveyKind::StoredPick(platform) && !is_advised {
                    survey.add(
                        platform,
                        examination.trials(Trying { advises: true, ..trying }, progress)?,
                    );
                    survey.advised.insert(platform);
                    survey.weighed.extend(weighs.then_some(platform));
                }
                let is_missing = |own: &Variant| {
                    !survey.has_tried(platform, *own)
                        || weighs && survey.lacks_download(platform, *own)
                };
                if let also @ Some(_) =
                    context.pick(&settings, Some(survey.role), target).filter(is_missing)
                {
                    survey.add(platform, examination.trials(Trying { also, ..trying }, progress)?);
                }
                if context.asset.is_some() && !survey.today.contains_key(&platform) {
                    survey.today.extend(
                        examination.today(&progress.silent())?.map(|today| (platform, today)),
                    );
                }
                Ok(Arc::new(survey))
            });
            let survey = survey.map_err(|error| error.in_file(origin.path_or_name()));
            let (input, engine) = (settings.input, target.engine);
            progress.check().map(|()| Surveyed { reads, input, engine, context, survey })
        }
    }

    pub fn finish_survey(&mut self, surveyed: Surveyed) {
        if let Ok(survey) = &surveyed.survey {
            self.guess = Some(survey.guess.clone());
        }
        self.surveyed = Some(surveyed);
    }
}
