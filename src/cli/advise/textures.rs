//! Advice for textures that stand alone.

use std::path::Path;

use serde_json::{Value, json};

use crate::choose::{self, Entrant, Goals, Pick, Platform, Target};
use crate::cli::wording::worded;
use crate::error::Result;
use crate::measure::{RoleMetric, size_text};
use crate::names::Named;
use crate::notice::Notice;
use crate::pipeline::{self, Progress, SourceFile, SourceSettings, Trial, Variant};
use crate::prepare::Role;
use crate::recipe::{Advised, Gates, RecipeTexture};
use crate::texture::Texture;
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
}

/// All that is kept of a texture once it has been tried.
pub(super) struct Tried {
    texture: RecipeTexture,
    pub role: Role,
    pub trials: Vec<Trial>,
    pub crops: Crops,
    /// The place of the user's own pick among the trials.
    own_pick: Option<usize>,
    notices: Vec<Notice>,
    is_weak_guess: bool,
}

impl Tried {
    pub fn of(texture: RecipeTexture, question: Question, progress: &Progress) -> Result<Self> {
        let Question { platform, goals, lists_all, .. } = question;
        let stored = &texture.settings.input;
        let input = SourceSettings { role: question.role.or(stored.role), ..stored.clone() };
        let opened = SourceFile::open(&texture.source, &input)?;
        let reference = pipeline::source(&opened, &input)?;
        let budget = goals.budget(platform);
        let own_pick = texture.settings.own_pick(platform);
        let mut variants = Vec::new();
        if lists_all || own_pick.is_none() {
            variants = choose::variants(question.target(), &reference, budget.download.is_some());
        }
        variants.extend(own_pick.filter(|own| !variants.contains(own)));

        let mut crops = Crops::default();
        let trials = if lists_all || budget.is_set() || own_pick.is_some() {
            // A budget may pick one that misses its threshold.
            let thresholds = (!budget.is_set()).then_some(&goals.thresholds);
            let weighs = lists_all || budget.download.is_some();
            let add_crops = |sampled: &Texture| match question.has_report {
                true => crops.add(&reference.texture, reference.role, sampled),
                false => Ok(()),
            };
            choose::try_all(&reference, &variants, thresholds, weighs, progress, add_crops)?
        } else {
            choose::try_for_pick(&reference, &variants, &goals.thresholds, progress)?
        };
        Ok(Self {
            texture,
            role: reference.role,
            own_pick: trials.iter().position(|trial| Some(trial.variant) == own_pick),
            trials,
            crops,
            notices: reference.notices,
            is_weak_guess: input.stated_role().is_none() && opened.guess.is_weak,
        })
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
            role: (!self.is_weak_guess).then_some(self.role),
            platform: question.platform,
            variant: pick.variant,
            gates: Gates::passed_by(
                &self.trials[pick.index],
                self.role,
                &question.goals.thresholds,
            ),
        }
    }

    pub fn notices(&self, pick: &Pick) -> Vec<String> {
        worded(&[&self.notices[..], &self.trials[pick.index].notices].concat())
    }

    pub fn line(&self, pick: &Pick, question: Question) -> String {
        let trial = &self.trials[pick.index];
        let size = match question.goals.budget(question.platform).download {
            Some(_) => format!("{} to download", size_text(pick.bytes.download)),
            None => size_text(trial.cost.bytes),
        };
        format!(
            "{}{}: {}, {size}, {}. {}",
            self.role.name(),
            if self.is_weak_guess { " (a weak guess)" } else { "" },
            trial.label(),
            question.goals.thresholds.headline(self.role, trial),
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
            "reason": pick.reason.text,
            "notices": self.notices(pick),
            "candidates": self.trials.iter().map(candidate).collect::<Vec<_>>(),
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
    json
}
