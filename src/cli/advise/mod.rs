//! `texlens advise`

mod maps;
mod materials;
mod named;
mod page;
mod textures;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{EngineArgument, PAGE_EXTENSIONS, check_kind, check_output, one_of};
use super::models::{Reach, flip, pixel_count};
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use super::wording::error_text;
use crate::choose::{self, Bytes, Goals, Pick, Platform};

use crate::disk::{self, NewFile};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::game::Game;
use crate::measure::size_text;

use crate::pipeline::{Opener, Progress, parse_size};
use crate::prepare::Role;
use crate::recipe::{Advised, Contexts, Examination, Recipe, RecipeFile, RecipeTexture, Trying};
use crate::shared::Shared;
use maps::AdvisedModel;
use textures::{Question, Tried};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Source images, folders of them, Godot or Unity projects, or glTF models
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Where the textures will run
    #[arg(long, ignore_case = true, value_parser = one_of(&Platform::ALL, Platform::name))]
    platform: Platform,
    #[command(flatten)]
    engine: EngineArgument,
    /// GPU memory for all of them, such as 64MiB; the formats that lose least within it are picked
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    budget: Option<u64>,
    /// The same for what they add to a download, alone or with --budget; RDO is then tried too
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    download: Option<u64>,
    /// What the texels of every image mean [default: the recipe's, or else guessed]
    #[arg(long, ignore_case = true, value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// What colour must reach, as in ssimulacra2=80, or a role by its own metric, as in albedo=38 or normal=1.5
    #[arg(long, value_name = "ROLE=SCORE", value_parser = threshold)]
    threshold: Vec<(Option<Role>, f64)>,
    /// The most mean FLIP that a rendered model or material may have. With this or --pixels, the maps of each material are judged together [default: as for `optimize`]
    #[arg(long, value_name = "X", value_parser = flip, allow_negative_numbers = true)]
    max_flip: Option<f64>,
    /// A model's largest size on screen, in pixels across the sphere around it; for a material, across one repeat [default: 1024]
    #[arg(long, value_name = "N", value_parser = pixel_count())]
    pixels: Option<u32>,
    #[command(flatten)]
    reach: Reach,
    /// Write one self-contained page with crops and heatmaps
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Save the picks in this recipe for `texlens build`. If it exists, its settings hold, and all else in it stays
    #[arg(long, value_name = "OUT.toml")]
    recipe: Option<PathBuf>,
}

/// With no role for SSIMULACRA2.
fn threshold(text: &str) -> Result<(Option<Role>, f64)> {
    let parts = text.split_once('=').and_then(|(role, score)| {
        Some((role, score.parse().ok().filter(|score: &f64| score.is_finite() && *score >= 0.0)?))
    });
    let (role, score) =
        parts.ok_or_else(|| Error::usage("expected a role and a score, such as albedo=38"))?;
    Ok(((!role.eq_ignore_ascii_case("ssimulacra2")).then(|| role.parse()).transpose()?, score))
}

impl Arguments {
    /// The flags win over what is stored.
    fn goals(&self, mut goals: Goals) -> Goals {
        for (role, score) in &self.threshold {
            match role {
                Some(role) => goals.thresholds.set(*role, *score),
                None => goals.thresholds.ssimulacra2 = Some(*score),
            }
        }
        let of_project = || self.paths.iter().find_map(Engine::of_project);
        goals.engine = self.engine.engine.or(goals.engine).or_else(of_project);
        let budget = goals.budget_mut(self.platform);
        budget.gpu = self.budget.or(budget.gpu);
        budget.download = self.download.or(budget.download);
        goals.max_flip = self.max_flip.or(goals.max_flip);
        goals.pixels = self.pixels.or(goals.pixels);
        goals
    }
}

/// `lists_all` if every candidate's figures will be printed.
pub(super) fn run(arguments: &Arguments, lists_all: bool) -> Result<Report> {
    let inputs: Vec<&Path> = arguments.paths.iter().map(PathBuf::as_path).collect();
    for (output, extensions) in
        [(&arguments.report, PAGE_EXTENSIONS), (&arguments.recipe, &["toml"])]
    {
        if let Some(output) = output {
            check_kind(output, extensions)?;
            check_output(output, &inputs)?;
        }
    }
    let stored = arguments.recipe.as_deref().map(RecipeFile::at).transpose()?.flatten();
    let mut stored = stored.map(|file| file.recipe).unwrap_or_default();
    let question = Question {
        platform: arguments.platform,
        goals: arguments.goals(stored.goals),
        role: arguments.role,
        lists_all: lists_all || arguments.report.is_some(),
        has_report: arguments.report.is_some(),
    };
    let mut report = Report::default();
    let games = arguments.paths.iter().map(|path| Game::around(path, question.goals.engine));
    let game = games.filter_map(Result::transpose).next().transpose()?;
    let contexts = stored.contexts_in(game.map(Shared::new));
    for [old, new] in stored.follow_renames(&contexts)? {
        report.notices.extend(about(
            &new,
            [format!("It was {}, and keeps that file's choices.", old.display())],
        ));
    }
    let (sources, mut models) =
        named::sources(arguments, &stored, contexts.game.as_deref(), &mut report)?;
    let (named, others) = stored.split_by(sources);
    let (maps, textures): (Vec<_>, Vec<_>) =
        named.into_iter().partition(|texture| texture.source.map().is_some());
    for map in maps {
        if let Some(model) = models.iter_mut().find(|model| model.path == map.source.paths()[0]) {
            model.maps.push(map);
        }
    }

    let whole_budget = question.goals.budget(question.platform);
    let bytes_of_others = if whole_budget.is_set() {
        bytes_of(&others, &contexts, question)
    } else {
        Bytes::default()
    };
    let budget = whole_budget.less(bytes_of_others);
    let of_models = models.iter().map(|model| model.texel_count).sum();
    let whole_bar = progress_bar("Trying formats");
    let rendering_share = if question.goals.renders_materials() { textures.len() } else { 0 };
    let count = textures.len() + models.len();
    let parts = count.max(1) + 3 * rendering_share;
    let rendered = materials::picks(
        &textures,
        &contexts,
        question,
        (budget, of_models),
        &whole_bar.parts(0..parts - count, parts),
    )?;
    let bar = whole_bar.parts(parts - count..parts, parts);
    let mut tried = Vec::new();
    for (done, (texture, rendered)) in textures.into_iter().zip(rendered).enumerate() {
        let path = texture.source.paths()[0].clone();
        match Tried::of(texture, rendered, &contexts, question, &bar.part(done, count)) {
            Ok(one) => tried.push(one),
            Err(error) => report.failures.push(error.in_file(&path)),
        }
    }
    let texel_counts =
        tried.iter().map(Tried::texel_count).chain(models.iter().map(|model| model.texel_count));
    let all_texels = texel_counts.sum();
    let mut advised_models = Vec::new();
    for (done, model) in (count - models.len()..).zip(&models) {
        match model.advised(
            question,
            budget.share(model.texel_count, all_texels),
            &bar.part(done, count),
        ) {
            Ok(advised) => advised_models.push(advised),
            Err(error) => report.failures.push(error.in_file(&model.path)),
        }
    }
    let bytes_of_models: Bytes = advised_models.iter().map(|model| model.bytes).sum();
    let entrants: Vec<_> = tried.iter().map(Tried::entrant).collect();
    let mut picks =
        choose::pick_all(&entrants, &question.goals.thresholds, budget.less(bytes_of_models));
    for (tried, pick) in tried.iter_mut().zip(&mut picks.picks) {
        if let Some(pick) = pick {
            tried.weigh(pick, question)?;
        }
    }
    let picked: Vec<(&Tried, Pick)> =
        tried.iter().zip(picks.picks).filter_map(|(tried, pick)| Some((tried, pick?))).collect();

    let bytes = picked.iter().map(|(_, pick)| pick.bytes).sum::<Bytes>()
        + bytes_of_models
        + bytes_of_others;
    let mut total = format!("{} on the GPU", size_text(bytes.gpu));
    if picks.download_bytes.is_some() {
        total += &format!(" and {} to download", size_text(bytes.download));
    }
    total += &format!(" for {}", question.target().text());
    if bytes_of_others != Bytes::default() {
        total += ", with the recipe's other textures";
    }
    let mut misses: Vec<String> =
        advised_models.iter().flat_map(|model| &model.miss).map(error_text).collect();
    let of_materials =
        materials::summary(tried.iter().filter_map(|tried| tried.rendered.as_ref()), question);
    let (materials_line, miss) = of_materials.unzip();
    misses.extend(miss.flatten().as_ref().map(error_text));
    if whole_budget.excess(bytes) > 0 {
        misses.push(format!("even the smallest formats take {total}, which is over the budget"));
    }
    report.failed_gate = (!misses.is_empty()).then(|| misses.join("; "));

    let in_game =
        || picked.iter().filter_map(|(tried, pick)| Some((tried.in_game()?.bytes(), pick.bytes)));
    if in_game().next().is_some() {
        let [today, ours]: [Bytes; 2] =
            [in_game().map(|it| it.0).sum(), in_game().map(|it| it.1).sum()];
        let change = format!("The project's textures go {}", today.change_to(ours));
        total = match ours == bytes {
            true => format!("{change}, for {}", question.target().text()),
            false => format!("{change}. In all, {total}"),
        };
        if contexts.game.as_ref().is_some_and(|game| game.engine == Engine::Unity) {
            report
                .notices
                .push("Unity encodes by itself, so these figures are estimates.".to_owned());
        }
    }
    describe(&picked, &advised_models, question, &mut report);
    let mut files = Vec::new();
    // With nothing advised, as after a mistyped folder, the files that are there say more.
    if !picked.is_empty() || !advised_models.is_empty() {
        if let Some(path) = &arguments.report {
            let page = page::page(
                &total,
                &question.goals.thresholds,
                &picked,
                &advised_models,
                &report.failures,
            );
            files.push(NewFile { path: path.clone(), bytes: page.into_bytes() });
        }
        if let Some(path) = &arguments.recipe {
            let of_textures = picked.iter().map(|(tried, pick)| tried.advised(pick, question));
            let picks = of_textures.chain(advised_models.into_iter().flat_map(|model| model.picks));
            files.push(merged_recipe(path, arguments, &contexts, picks.collect(), &mut report)?);
        }
    }
    disk::save_together(&files)?;
    report.lines.extend(materials_line);
    report.lines.push(total);
    Ok(report)
}

/// What the recipe's other textures take of the platform's budget. One that cannot be read takes nothing.
fn bytes_of(others: &[RecipeTexture], contexts: &Contexts, question: Question) -> Bytes {
    let weighs = question.lists_all || question.goals.budget(question.platform).download.is_some();
    let opener = RefCell::new(Opener::default());
    let bytes = |RecipeTexture { source, settings }: &RecipeTexture| {
        let (context, target) = (contexts.of(source), question.target());
        let open = |input: &_| opener.borrow_mut().open(source, input);
        let examination =
            Examination::new(Some(source.clone()), &settings.input, &context, target, open);
        settings.pick(question.platform)?;
        let also = context.pick(settings, Some(examination.facts().ok()?.role), target);
        let trying = Trying {
            also,
            weighs,
            thresholds: Some(question.goals.thresholds),
            ..Trying::default()
        };
        Some(Bytes::of(examination.trials(trying, &Progress::default()).ok()?.first()?))
    };
    others.iter().filter_map(bytes).sum()
}

fn describe(
    picked: &[(&Tried, Pick)],
    models: &[AdvisedModel],
    question: Question,
    report: &mut Report,
) {
    let mut rows = Vec::new();
    let mut json = Vec::new();
    for (tried, pick) in picked {
        rows.push((tried.path().display().to_string(), tried.line(pick, question)));
        json.push(tried.json(pick, question));
        report.notices.extend(about(tried.path(), tried.notices(pick)));
    }
    for model in models {
        rows.extend_from_slice(&model.rows);
        json.extend_from_slice(&model.json);
        report.notices.extend(about(&model.path, &model.notices));
    }
    json.extend(report.failures.iter().map(|error| {
        json!({
            "path": error.path().map(Path::to_string_lossy),
            "role": null,
            "pick": null,
            "reason": error_text(error),
            "candidates": [],
            "notices": [],
            "failed": true,
        })
    }));
    report.lines = aligned(&rows);
    report.json = json.into();
}

/// The recipe is read again, since advice takes long enough for someone to have edited it.
fn merged_recipe(
    path: &Path,
    arguments: &Arguments,
    contexts: &Contexts,
    picks: Vec<Advised>,
    report: &mut Report,
) -> Result<NewFile> {
    let earlier = RecipeFile::at(path)?;
    let mut recipe = match &earlier {
        Some(file) => file.recipe.clone(),
        None => Recipe::new(path, arguments.platform),
    };
    recipe.goals = arguments.goals(recipe.goals);
    recipe.follow_renames(contexts)?;
    for source in recipe.merge(picks, contexts) {
        let notice = "Its settings in the recipe have changed meanwhile, so its pick is not saved.";
        report.notices.extend(about(&source, [notice]));
    }
    let folders: Vec<_> = arguments.paths.iter().filter(|path| path.is_dir()).cloned().collect();
    recipe.into_file(path, earlier.as_ref(), &folders)
}
