//! Advice for the maps of a model, which are judged together.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::textures::{Question, with_settings};
use crate::choose::{Budget, Bytes, MapPick, MapRequest, ModelRequest, Wanted};
use crate::cli::wording::worded;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::names::Named;
use crate::pipeline::{MapName, ModelMap, OpenModel, Progress, Source};
use crate::recipe::{Advised, Gates, RecipeTexture};
use crate::view;

/// A model that was named, with its maps as the recipe has them.
pub(super) struct NamedModel {
    pub path: PathBuf,
    pub reads_outside: bool,
    pub maps: Vec<RecipeTexture>,
    pub texel_count: u64,
}

/// All that is kept of a model once it has been advised.
pub(super) struct AdvisedModel {
    pub path: PathBuf,
    pub picks: Vec<Advised>,
    pub bytes: Bytes,
    /// A name and a line for each map, and one for the model.
    pub rows: Vec<(String, String)>,
    pub json: Vec<Value>,
    pub notices: Vec<String>,
    /// How it misses the FLIP that was asked for.
    pub miss: Option<Error>,
    /// For the report, if there is one.
    pub section: String,
}

impl NamedModel {
    pub fn advised(
        &self,
        question: Question,
        budget: Budget,
        progress: &Progress,
    ) -> Result<AdvisedModel> {
        let model = OpenModel::open(&self.path, self.reads_outside)?;
        let platform = question.platform;
        let mut request = ModelRequest::new(&model, platform, &question.goals, budget);
        for (map, request) in model.maps.iter().zip(&mut request.maps) {
            let is_it = |source: &Source| {
                source.map().is_some_and(|MapName { name, .. }| *name == map.name)
            };
            if let Some(RecipeTexture { settings, .. }) =
                self.maps.iter().find(|stored| is_it(&stored.source))
            {
                *request = MapRequest {
                    input: settings.input.clone(),
                    own_pick: settings.own_pick(platform),
                };
            }
        }
        let picks = request.nearest_picks(progress)?;
        let notices = worded(&[&model.notices[..], &picks.notices].concat());
        let mut advised = AdvisedModel {
            path: self.path.clone(),
            picks: Vec::new(),
            bytes: picks.bytes(),
            rows: Vec::new(),
            json: Vec::new(),
            notices,
            // The budget is judged for all that was named together.
            miss: ModelRequest {
                wanted: Wanted { budget: Budget::default(), ..request.wanted },
                ..request.clone()
            }
            .miss(&picks),
            section: if question.has_report {
                view::model_section(&model, &picks)?
            } else {
                String::new()
            },
        };
        for (map, MapPick { pick, image }) in ModelMap::all(&model).zip(&picks.maps) {
            let input = request.maps[map.number].input.clone();
            let role = input.stated_role().unwrap_or(map.map().role).name();
            let name = &map.map().name;
            let size = match pick
                .variant
                .is_some_and(|variant| !variant.settings.format.is_for_download())
            {
                true => pick.bytes.gpu,
                false => pick.bytes.download,
            };
            let line =
                format!("{role}: {}, {}. {}", image.text(), size_text(size), pick.reason.text);
            advised.rows.push((format!("{}: {name}", self.path.display()), line));
            let row = json!({
                "path": self.path.to_string_lossy(),
                "map": name,
                "engine": question.target().engine.name(),
                "role": role,
                "pick": pick.variant.map_or("keep", |variant| variant.settings.format.name()),
                "gpu_bytes": pick.bytes.gpu,
                "download_bytes": pick.bytes.download,
                "metric": "FLIP",
                "flip": picks.verdict.flip,
                "reason": pick.reason.text,
                "notices": advised.notices,
                "candidates": [],
            });
            advised.json.push(with_settings(row, pick.variant));
            advised.picks.push(Advised {
                source: map.source(),
                input,
                role: None,
                platform,
                variant: pick.variant,
                gates: Gates::default(),
            });
        }
        let verdict = format!(
            "A mean FLIP of {:.4}. {}",
            picks.verdict.flip,
            view::pixels_note(picks.pixels)
        );
        let lines = view::states_text(&model, &picks.verdict).into_iter().chain([verdict]);
        advised.rows.extend(lines.map(|line| (self.path.display().to_string(), line)));
        Ok(advised)
    }
}
