//! The sources that the paths of `advise` name.

use std::path::Path;

use super::Arguments;
use super::maps::NamedModel;
use crate::cli::report::{Report, about};
use crate::cli::wording::{error_text, worded};
use crate::container;
use crate::disk::{self, resolved};
use crate::error::{Error, Result};
use crate::game::Game;
use crate::model::is_model;
use crate::notice::Notice;
use crate::pipeline::{ModelMap, OpenModel, Source};
use crate::recipe::Recipe;

/// All that the paths name, and the models among them, which have no maps yet.
pub(super) fn sources(
    arguments: &Arguments,
    stored: &Recipe,
    game: Option<&Game>,
    report: &mut Report,
) -> Result<(Vec<Source>, Vec<NamedModel>)> {
    report.notices.extend(game.iter().flat_map(|game| &game.faults).map(error_text));
    let mut sources = Vec::new();
    let mut models: Vec<NamedModel> = Vec::new();
    for path in &arguments.paths {
        if path.is_dir() {
            sources.extend(in_folder(path, stored, game, report)?);
        } else if !is_model(path) {
            let asset = game.and_then(|game| game.asset(path));
            sources.push(asset.map_or(Source::File(path.clone()), |it| it.source_at(path.clone())));
        } else if !disk::is_one_of(path, models.iter().map(|model| &model.path)) {
            let mut stored_maps = stored.textures.iter().filter_map(|texture| texture.source.map());
            let reads_outside = arguments.reach.allow_parent
                || stored_maps.any(|map| map.reads_outside && disk::is_one_of(path, [&map.model]));
            // It is opened again when its turn comes, so that only one model is in memory at a time.
            match OpenModel::open(path, reads_outside) {
                Ok(model) => {
                    sources.extend(ModelMap::all(&model).map(|map| map.source()));
                    let texel_count = model.texel_count();
                    models.push(NamedModel {
                        path: path.clone(),
                        reads_outside,
                        maps: Vec::new(),
                        texel_count,
                    });
                }
                Err(error) => report.failures.push(error),
            }
        }
    }
    Ok((sources, models))
}

/// In a game project, only what the engine imports. The recipe's `include` and `exclude` hold.
fn in_folder(
    folder: &Path,
    stored: &Recipe,
    game: Option<&Game>,
    report: &mut Report,
) -> Result<Vec<Source>> {
    let assets = game.map(|game| game.assets_in(folder)).unwrap_or_default();
    let mut sources = Vec::new();
    if assets.is_empty() {
        let listing = container::list(folder)?;
        report.notices.extend(about(folder, worded(&Notice::of_listing(&listing))));
        sources.extend(listing.textures().iter().cloned().map(Source::File));
    }
    for (path, asset) in assets {
        match asset.obstacle() {
            None => sources.push(asset.source_at(path)),
            Some(_) if stored.folder.is_absolute() && asset.path.starts_with(&stored.output) => {}
            Some(obstacle) => {
                report.notices.extend(about(&path, [format!("It gets no advice: {obstacle}.")]))
            }
        }
    }
    let count = sources.len();
    sources.retain(|source| stored.policy.admits(&resolved(&source.paths()[0]), &stored.folder));
    if count == 0 {
        report.failures.push(Error::io("the folder holds no textures").in_file(folder));
    } else if sources.is_empty() {
        let cause = "the recipe's `include` and `exclude` leave out all of its textures";
        report.failures.push(Error::io(cause).in_file(folder));
    }
    Ok(sources)
}
