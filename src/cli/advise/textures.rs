//! Advice for textures that stand alone.

use std::path::Path;

use serde_json::{Value, json};

use crate::choose::{Bytes, Entrant, Goals, Pick, Platform, Target};
use crate::cli::wording::worded;
use crate::error::Result;
use crate::measure::{RoleMetric, size_text};
use crate::names::Named;

use crate::pipeline::{Progress, Source, SourceFile, SourceSettings, Trial, Variant};
use crate::prepare::Role;
use crate::recipe::{
    Advised, Context, Contexts, Examination, Facts, Gates, RecipeTexture, RenderedPick, Today,
    Trying,
};
use crate::view::Crops;

/// What is asked of every texture.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub platform: Platform,
    pub goals: Goals,
    /// In the place of the stored role, or of the guess.
    pub role: Option<Role>,
    /// Whether every candidate's figures will be shown.
    pub lists_all: bool,
    pub has_report: bool,
}

impl Question {
    pub fn target(self) -> Target {
        self.goals.target(self.platform)
    }

    /// Its own settings, with the role that was asked for.
    pub fn input_of(self, texture: &RecipeTexture) -> SourceSettings {
        let stored = &texture.settings.input;
        SourceSettings { role: self.role.or(stored.role), ..stored.clone() }
    }
}

/// All that is kept of a texture once it has been tried.
pub(super) struct Tried {
    texture: RecipeTexture,
    context: Context,
    /// Its own settings, with the role that was asked for.
    input: SourceSettings,
    pub role: Role,
    pub trials: Vec<Trial>,
    pub crops: Crops,
    pub today: Option<Today>,
    /// The place among the trials of the user's own pick, or of the rendered one.
    own_pick: Option<usize>,
    pub rendered: Option<RenderedPick>,
    facts: Facts,
}

pub(super) fn examination<'a>(
    source: &'a Source,
    input: &'a SourceSettings,
    context: &'a Context,
    question: Question,
) -> Examination<'a> {
    Examination::new(Some(source.clone()), input, context, question.target(), |input| {
        SourceFile::open(source, input)
    })
}

impl Tried {
    pub fn of(
        texture: RecipeTexture,
        rendered: Option<RenderedPick>,
        contexts: &Contexts,
        question: Question,
        progress: &Progress,
    ) -> Result<Self> {
        let Question { platform, goals, lists_all, .. } = question;
        let (input, context) = (question.input_of(&texture), contexts.of(&texture.source));
        let budget = goals.budget(platform);
        let own_pick =
            texture.settings.own_pick(platform).or(rendered.as_ref().map(|it| it.variant));
        let trying = Trying {
            advises: lists_all && rendered.is_none() || own_pick.is_none(),
            also: own_pick,
            counts_download: budget.download.is_some(),
            weighs: lists_all || budget.download.is_some(),
            // A budget may pick one that misses its threshold.
            thresholds: (!budget.is_set()).then_some(goals.thresholds),
            stops_at_pick: !lists_all && own_pick.is_none(),
        };
        let examination = examination(&texture.source, &input, &context, question);
        let mut crops = Crops::default();
        let trials = if question.has_report {
            let reference = examination.reference()?;
            examination.inspected_trials(trying, progress, |sampled| {
                crops.add(&reference.texture, reference.role, sampled)
            })?
        } else {
            examination.trials(trying, progress)?
        };
        let facts = examination.facts()?;
        let today = if lists_all || context.asset.is_some() {
            examination.today(&progress.silent())?
        } else {
            None
        };
        drop(examination);
        let own_pick = trials.iter().position(|trial| Some(trial.variant) == own_pick);
        Ok(Self {
            texture,
            context,
            input,
            role: facts.role,
            own_pick,
            rendered,
            trials,
            crops,
            today,
            facts,
        })
    }

    /// What ships today, for a texture of a game project.
    pub fn in_game(&self) -> Option<&Today> {
        self.today.as_ref().filter(|_| self.context.asset.is_some())
    }

    /// Finds the pick's download, where it is to be set against today's.
    pub fn weigh(&mut self, pick: &mut Pick, question: Question) -> Result<()> {
        let trial = &mut self.trials[pick.index];
        if self.context.asset.is_some() && trial.download_bytes.is_none() {
            let examination =
                examination(&self.texture.source, &self.input, &self.context, question);
            trial.download_bytes =
                Some(examination.download_bytes(trial.variant, &Progress::default())?);
        }
        pick.bytes = Bytes::of(trial);
        let is_own = self.texture.settings.own_pick(question.platform).is_some();
        if let Some(rendered) = self.rendered.as_ref().filter(|_| !is_own) {
            pick.reason.text = rendered.reason.clone();
        }
        if let Some(ruling) =
            self.context.ruling_text(Some(self.role), question.target()).filter(|_| !is_own)
        {
            pick.reason.text = format!("{ruling} {}", pick.reason.text);
        }
        if let Some(rise) = self.in_game().and_then(|today| today.bytes().rise_to(pick.bytes)) {
            pick.reason.text = format!("{rise} {}", pick.reason.text);
        }
        Ok(())
    }

    fn is_weak_guess(&self) -> bool {
        self.input.stated_role().is_none() && self.facts.guess.is_weak
    }

    pub fn path(&self) -> &Path {
        &self.texture.source.paths()[0]
    }

    pub fn texel_count(&self) -> u64 {
        self.trials.first().map_or(0, |trial| trial.reference_size.map(u64::from).iter().product())
    }

    pub fn entrant(&self) -> Entrant<'_> {
        Entrant { role: self.role, trials: &self.trials, fixed: self.own_pick }
    }

    pub fn advised(&self, pick: &Pick, question: Question) -> Advised {
        Advised {
            source: self.texture.source.clone(),
            input: self.texture.settings.input.clone(),
            role: self.input.stated_role().or(self.facts.guess.role_to_keep()),
            platform: question.platform,
            variant: pick.variant,
            gates: match self.rendered {
                Some(_) => Gates::default(),
                None => Gates::passed_by(
                    &self.trials[pick.index],
                    self.role,
                    &question.goals.thresholds,
                ),
            },
        }
    }

    pub fn notices(&self, pick: &Pick) -> Vec<String> {
        worded(&[&self.facts.notices[..], &self.trials[pick.index].notices].concat())
    }

    pub fn line(&self, pick: &Pick, question: Question) -> String {
        let trial = &self.trials[pick.index];
        let size = match question.goals.budget(question.platform).download {
            _ if trial.is_kept => size_text(trial.cost.bytes),
            _ if let Some(today) = self.in_game() => {
                format!(
                    "in place of {}, {}",
                    today.shipped.label(),
                    today.bytes().change_to(pick.bytes)
                )
            }
            Some(_) => format!("{} to download", size_text(pick.bytes.download)),
            None => size_text(trial.cost.bytes),
        };
        let headline = || format!(", {}", question.goals.thresholds.headline(self.role, trial));
        format!(
            "{}{}: {}, {size}{}. {}",
            self.role.name(),
            if self.is_weak_guess() { " (a weak guess)" } else { "" },
            trial.label(),
            if self.rendered.is_some() { String::new() } else { headline() },
            pick.reason.text
        )
    }

    pub fn json(&self, pick: &Pick, question: Question) -> Value {
        let thresholds = &question.goals.thresholds;
        let candidate = |trial: &Trial| {
            let failure = thresholds.first_failure(self.role, trial);
            let figures = json!({
                "format": trial.variant.settings.format.name(),
                "bytes": trial.cost.bytes,
                "gpu_bytes": trial.cost.gpu_bytes,
                "download_bytes": trial.download_bytes,
                "score": trial.score,
                "ssimulacra2": trial.seen.ssimulacra2,
                "detail_lost": trial.seen.detail_lost,
                "color_shift": trial.seen.shift.map(|(flaw, _)| flaw.value),
                "p99": trial.seen.tail.map(|flaw| flaw.value),
                "failed_gate": failure.map(|check| check.gate.key()),
                "worst_texel": failure.and_then(|check| check.at),
            });
            with_settings(figures, Some(trial.variant))
        };
        let picked = &self.trials[pick.index];
        let row = json!({
            "path": self.path().to_string_lossy(),
            "role": self.role.name(),
            "engine": question.target().engine.name(),
            "pick": if picked.is_kept { "keep" } else { picked.variant.settings.format.name() },
            "container": picked.variant.container().name(),
            "gpu_bytes": picked.cost.gpu_bytes,
            "download_bytes": picked.download_bytes,
            "metric": RoleMetric::of(self.role).name,
            "flip": self.rendered.as_ref().map(|rendered| rendered.flip),
        "material": self.rendered.as_ref().map(|rendered| &rendered.material),
            "reason": pick.reason.text,
            "notices": self.notices(pick),
            "candidates": self.trials.iter().map(candidate).collect::<Vec<_>>(),
            "rules": self.context.deciding_rules(Some(self.role), question.target()),
            "now": self.today.as_ref().map(|Today { shipped, download_bytes, trial }| json!({
                "format": shipped.format.name(),
                "width": shipped.shape.width,
                "height": shipped.shape.height,
                "gpu_bytes": shipped.gpu_bytes(),
                "download_bytes": download_bytes,
                "score": trial.as_ref().map(|trial| trial.score),
                "ssimulacra2": trial.as_ref().and_then(|trial| trial.seen.ssimulacra2),
            })),
        });
        with_settings(row, pick.variant)
    }
}

/// Adds the keys that tell variants of one format apart.
pub(super) fn with_settings(mut json: Value, variant: Option<Variant>) -> Value {
    let settings = variant.map(|variant| variant.settings);
    let etc1s = settings.filter(|settings| settings.has_etc1s_quality());
    json["scale"] = json!(variant.map_or(1.0, |variant| variant.scale()));
    json["rdo"] =
        json!(settings.map_or(0.0, |settings| f64::from(settings.rdo_hundredths) / 100.0));
    json["etc1s_quality"] = json!(etc1s.map(|settings| settings.etc1s_level()));
    if let Some(settings) = settings.filter(|settings| settings.has_image_quality()) {
        json["image_quality"] = settings.image_level().into();
    }
    json
}
