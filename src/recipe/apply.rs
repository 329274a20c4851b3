//! Putting a recipe's picks into its Godot or Unity project, and taking them out again.
//!
//! Each settings file is worked out anew from the studio's own, so applying twice changes nothing,
//! and a revert is the same as applying no picks.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use strum::IntoStaticStr;

use super::add_on::AddOn;
use super::build::{BuildStatus, Destination};
use super::make::Maker;
use super::scope::Job;
use super::{Contexts, Recipe};
use crate::disk::{self, NewFile, resolved};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::game::{
    Asset, Choice, Entry, Game, Import, Journal, Syntax, godot, settings_text, unity,
};
use crate::pipeline::{Fit, Progress, SourceSettings};
use crate::shared::Shared;
use crate::texture::Shape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// In Godot, through the add-on.
    Apply,
    /// In Godot, by its own keys alone.
    ApplySettings,
    Revert,
}

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FileStatus {
    Changed,
    Created,
    Restored,
    Removed,
    Unchanged,
    /// The engine cannot take its pick.
    Skipped,
    Failed,
}

/// What becomes of one file.
#[derive(Clone, Debug)]
pub(crate) struct FileChange {
    pub path: PathBuf,
    pub status: FileStatus,
    pub changes: Vec<String>,
    pub notices: Vec<String>,
    pub error: Option<Error>,
    pub(super) new_text: Option<String>,
    /// What the journal is to hold for it, under its name.
    entry: Option<(String, Entry)>,
    /// The blocks that it names.
    jobs: Vec<usize>,
}

impl FileChange {
    pub(super) fn new(path: PathBuf, status: FileStatus) -> Self {
        Self {
            path,
            status,
            changes: Vec::new(),
            notices: Vec::new(),
            error: None,
            new_text: None,
            entry: None,
            jobs: Vec::new(),
        }
    }

    pub fn is_change(&self) -> bool {
        use FileStatus::*;
        matches!(self.status, Changed | Created | Restored | Removed)
    }
}

/// All that an [`Action`] will do. Making one writes nothing and encodes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    game: Shared<Game>,
    pub action: Action,
    textures: Vec<FileChange>,
    jobs: Vec<Job>,
    pub notices: Vec<String>,
}

/// The keys to set in one settings file.
#[derive(Default)]
struct Wanted {
    values: Vec<(String, String)>,
    /// The picks that those stand for.
    choices: Vec<Choice>,
    jobs: Vec<Job>,
    refusals: Vec<String>,
}

impl Plan {
    pub fn of(recipe: &Recipe, contexts: &Contexts, action: Action) -> Result<Self> {
        let game = contexts.game.clone().ok_or_else(|| {
            Error::usage(
                "its textures lie in no Godot or Unity project, or it is for another engine",
            )
        })?;
        if action != Action::Revert && game.engine == Engine::Godot {
            AddOn::check_project(&game)?;
        }
        let mut plan = Self {
            game: game.clone(),
            action,
            textures: Vec::new(),
            jobs: Vec::new(),
            notices: Vec::new(),
        };
        let mut picks: HashMap<PathBuf, Vec<Job>> = HashMap::new();
        if action != Action::Revert {
            let work = recipe.work(contexts, false)?;
            for error in work.faults {
                let path = error.path().unwrap_or(&game.root).to_owned();
                plan.textures.push(FileChange {
                    error: Some(error),
                    ..FileChange::new(path, FileStatus::Failed)
                });
            }
            for job in work.jobs {
                let path =
                    job.context.asset.as_ref().map_or(&job.source.paths()[0], |asset| &asset.path);
                picks.entry(path.clone()).or_default().push(job);
            }
        }
        let mut maker = Maker::default();
        for asset in &game.assets {
            let jobs = picks.remove(&asset.path).unwrap_or_default();
            plan.add(asset, jobs, &mut maker);
        }
        for path in picks.into_keys().collect::<std::collections::BTreeSet<_>>() {
            let mut skipped = FileChange::new(path, FileStatus::Skipped);
            skipped.notices.push(
                "It is no texture that the engine imports, so its pick is not applied.".into(),
            );
            plan.textures.push(skipped);
        }
        if plan.textures.iter().any(|file| file.status == FileStatus::Changed) {
            plan.notices.extend(match (game.engine, action) {
                (Engine::Unity, _) => Some("Unity encodes by itself, so our figures are estimates.".into()),
                (_, Action::ApplySettings) => Some(
                    "Godot then encodes by itself, with one setting for all platforms and more error than our figures show.".into(),
                ),
                _ => None,
            });
        }
        Ok(plan)
    }

    fn add(&mut self, asset: &Asset, jobs: Vec<Job>, maker: &mut Maker) {
        let path = asset.settings_path();
        let name = self.game.name_of(&path);
        let known = self.game.journal.entry(&name, asset.id.as_deref());
        let known = known.or_else(|| self.game.journal.files().get_key_value(&name));
        let kept = known.map(|(name, entry)| (name.clone(), entry.clone()));
        let has_add_on = matches!(&asset.import, Import::Godot(import) if import.has_add_on());
        if jobs.is_empty() && kept.is_none() && !has_add_on {
            return;
        }
        let change = self.change(asset, &path, jobs, maker).unwrap_or_else(|error| FileChange {
            error: Some(error.about("it is left as it is").in_file(&path)),
            entry: kept,
            ..FileChange::new(path.clone(), FileStatus::Failed)
        });
        self.textures.push(change);
    }

    fn change(
        &mut self,
        asset: &Asset,
        path: &Path,
        jobs: Vec<Job>,
        maker: &mut Maker,
    ) -> Result<FileChange> {
        let mut change = FileChange::new(path.to_owned(), FileStatus::Skipped);
        if !path.exists() {
            change.notices.push(
                "The engine has not imported it yet. Open the project there, and apply again."
                    .into(),
            );
            return Ok(change);
        }
        let (name, text) = (self.game.name_of(path), settings_text(path)?);
        let syntax = Syntax::of(&name);
        let mut studio = self.game.journal.without_ours(&name, asset.id.as_deref(), &text)?;
        if syntax == Syntax::Ini {
            studio = godot::without_add_on(&studio)?;
        }
        let wanted = self.wanted(asset, &studio, jobs, maker)?;
        let (new, edits) = syntax.edited(&studio, &wanted.values)?;
        let lacks_blocks =
            wanted.jobs.iter().any(|job| !self.blocks_folder().join(&job.output.path).is_file());
        let is_the_same =
            if edits.is_empty() { new == text } else { syntax.means_the_same(&text, &new) };
        change.status = match (is_the_same && !lacks_blocks, edits.is_empty()) {
            (true, true) if !wanted.refusals.is_empty() => FileStatus::Skipped,
            (true, _) => FileStatus::Unchanged,
            (false, true) => FileStatus::Restored,
            (false, false) => FileStatus::Changed,
        };
        change.notices =
            wanted.refusals.iter().map(|why| format!("A pick is not applied: {why}.")).collect();
        if change.status == FileStatus::Changed {
            change.changes = wanted.choices.iter().map(|choice| summary(asset, choice)).collect();
            let is_telling = |edit: &&crate::game::Edit| {
                edit.key.contains('/') && !edit.key.contains("texlens/")
            };
            change.changes.extend(edits.iter().filter(is_telling).map(ToString::to_string));
            let limits_roughness =
                matches!(&asset.import, Import::Godot(import) if import.limits_roughness());
            if limits_roughness && !wanted.jobs.is_empty() {
                change.notices.push("Its mips will no longer be roughened by its normal map, as Godot's own import does.".into());
            }
        } else if change.status == FileStatus::Restored {
            change.changes.push("back to the project's own settings".into());
        }
        if !is_the_same {
            check_writable(&self.game, path)?;
            change.new_text = Some(new);
        }
        change.entry = (!edits.is_empty())
            .then(|| (name, Entry { id: asset.id.clone(), original: studio, edits }));
        change.jobs = (self.jobs.len()..self.jobs.len() + wanted.jobs.len()).collect();
        self.jobs.extend(wanted.jobs);
        Ok(change)
    }

    /// `studio` is the text of the settings file without our changes.
    fn wanted(
        &self,
        asset: &Asset,
        studio: &str,
        mut jobs: Vec<Job>,
        maker: &mut Maker,
    ) -> Result<Wanted> {
        let mut wanted = Wanted::default();
        if let Some(obstacle) = asset.obstacle().filter(|_| !jobs.is_empty()) {
            wanted.refusals.push(obstacle.to_owned());
            return Ok(wanted);
        }
        // Of a platform's several outputs, the first is its pick.
        let mut platforms = HashSet::new();
        jobs.retain(|job| platforms.insert(job.output.platform));
        if jobs.iter().all(|job| is_imported_so(asset, job)) {
            return Ok(wanted);
        }
        match &asset.import {
            Import::Godot(import) if self.action == Action::ApplySettings => {
                wanted.choices = jobs.iter().map(|job| choice_of(asset, job)).collect();
                wanted.values = godot::own_values(asset, import, &wanted.choices);
                // Godot's own keys do not come to our very formats.
                wanted.choices.clear();
            }
            Import::Godot(import) => {
                let mut blocks: Vec<(&str, String)> = Vec::new();
                for mut job in jobs.into_iter().filter(|job| !is_imported_so(asset, job)) {
                    let choice = choice_of(asset, &job);
                    match godot::tag_of(&choice) {
                        Ok(tag) if blocks.iter().any(|(taken, _)| *taken == tag) => {
                            wanted
                                .refusals
                                .push(format!("another platform has taken Godot's {tag} variant"));
                        }
                        Ok(tag) => {
                            prepare_for_godot(
                                &mut job,
                                &choice,
                                import.size_in_game(&asset.header),
                                maker,
                            )?;
                            blocks.push((tag, job.output.path.display().to_string()));
                            wanted.choices.push(choice);
                            wanted.jobs.push(job);
                        }
                        Err(why) => wanted.refusals.push(why),
                    }
                }
                if !blocks.is_empty() {
                    wanted.values =
                        godot::add_on_values(import, &disk::load(&asset.path)?, &blocks);
                }
            }
            Import::Unity(import) => {
                let new = jobs.iter().filter(|job| !is_imported_so(asset, job));
                wanted.choices = new.map(|job| choice_of(asset, job)).collect();
                let overrides = unity::overrides(import, &asset.header, studio, &wanted.choices)?;
                wanted.values = overrides.values;
                wanted.refusals = overrides.refusals;
            }
        }
        Ok(wanted)
    }

    fn blocks_folder(&self) -> PathBuf {
        self.game.root.join(godot::BLOCKS_FOLDER)
    }

    /// The textures' files, and then those of the add-on.
    pub fn files(&self) -> Result<Vec<FileChange>> {
        let mut files = self.textures.clone();
        if self.game.engine == Engine::Godot {
            let has_blocks = |file: &FileChange| {
                let mut edits = file.entry.iter().flat_map(|(_, entry)| &entry.edits);
                edits.any(|edit| edit.key.contains("texlens/"))
            };
            let add_on = AddOn { game: &self.game, is_needed: files.iter().any(has_blocks) };
            files.extend(add_on.files()?);
            let (project, entry) = add_on.project_settings()?;
            files.push(FileChange {
                entry: entry.map(|entry| (godot::PROJECT_FILE.into(), entry)),
                ..project
            });
        }
        Ok(files)
    }

    /// Encodes the blocks, and then saves all the settings together. A texture whose blocks cannot be
    /// made is left as it is.
    pub fn carry_out(mut self, progress: &Progress) -> Result<Vec<FileChange>> {
        let (game, folder) = (self.game.clone(), self.blocks_folder());
        let journal_path = Journal::path(&game.root);
        check_writable(&game, &journal_path)?;
        // This refuses what it must before any block is written.
        self.files()?;
        let destination = Destination { folder: &folder, owner: "apply", force: false };
        let built = destination.build(&self.jobs, progress)?;
        for file in &mut self.textures {
            let Some(failed) =
                file.jobs.iter().map(|job| &built[*job]).find(|it| it.fault().is_some())
            else {
                continue;
            };
            let error = match &failed.status {
                BuildStatus::Failed(error) => error.clone(),
                status => Error::target_missed(status.miss().unwrap_or_default())
                    .in_file(&file.path.with_extension("")),
            };
            let kept = game.journal.files().get_key_value(&game.name_of(&file.path));
            let entry = kept.map(|(name, entry)| (name.clone(), entry.clone()));
            *file = FileChange {
                error: Some(error),
                entry,
                ..FileChange::new(file.path.clone(), FileStatus::Failed)
            };
        }

        let files = self.files()?;
        let entries: BTreeMap<String, Entry> =
            files.iter().filter_map(|file| file.entry.clone()).collect();
        let journal = Journal::new(self.action == Action::ApplySettings, entries);
        let mut new_files = Vec::new();
        if !journal.is_empty() && journal != game.journal {
            new_files.push(NewFile { path: journal_path.clone(), bytes: journal.bytes()? });
        }
        let new_file = |file: &FileChange| {
            Some(NewFile { path: file.path.clone(), bytes: file.new_text.clone()?.into() })
        };
        new_files.extend(files.iter().filter_map(new_file));
        new_files.iter().filter_map(|file| file.path.parent()).try_for_each(disk::make_folder)?;
        disk::save_together(&new_files)?;

        let named = journal
            .files()
            .values()
            .flat_map(|entry| &entry.edits)
            .filter_map(|edit| edit.after.as_deref());
        let named: HashSet<&str> = named.flat_map(|value| value.split(['"', ' ', '='])).collect();
        destination.prune(|name| name.to_str().is_some_and(|name| named.contains(name)))?;
        let removed =
            files.iter().filter(|file| file.status == FileStatus::Removed).map(|file| &file.path);
        for path in removed.chain(journal.is_empty().then_some(&journal_path)) {
            disk::remove_with_empty_folders(path, &game.root)?;
        }
        Ok(files)
    }
}

fn input_of(job: &Job) -> SourceSettings {
    job.context.input(&job.own, job.role, job.output.platform)
}

fn choice_of(asset: &Asset, job: &Job) -> Choice {
    let (input, variant) = (input_of(job), job.output.variant);
    let [width, height] = input.options.prepared_size(asset.header.size());
    let size = variant.scaled_size(Shape::flat(width, height));
    Choice { platform: job.output.platform, variant, size, has_mips: input.mips }
}

/// Whether the project's own settings already give what the job would.
fn is_imported_so(asset: &Asset, job: &Job) -> bool {
    let (choice, ours) = (choice_of(asset, job), input_of(job));
    let theirs = asset.input(choice.platform, ours.stated_role(), job.role.or(ours.stated_role()));
    // A size is compared by what it comes to.
    let unsized_options =
        |input: &SourceSettings| crate::prepare::Options { longest_side: None, ..input.options };
    (ours.mips, unsized_options(&ours)) == (theirs.mips, unsized_options(&theirs))
        && asset.is_imported_as(choice.platform, choice.variant.settings.format, choice.size)
}

/// Blocks are named by all that they are made from, so that new ones never replace those in use.
fn prepare_for_godot(
    job: &mut Job,
    choice: &Choice,
    size_in_game: [u32; 2],
    maker: &mut Maker,
) -> Result<()> {
    let variant = &mut job.output.variant;
    if variant.fit == Some(Fit::Pad)
        || variant.scaled(1.0).size(Shape::flat(choice.size[0], choice.size[1])) != choice.size
    {
        // The game stretches the blocks over the size that it sees, so padding would squash them.
        variant.fit = Some(Fit::Resize);
    }
    job.size_in_game = Some(size_in_game);
    let [width, height] = size_in_game;
    job.output.path = format!("{:016x}-{width}x{height}.ctex", maker.inputs_hash(job)?).into();
    Ok(())
}

/// Such as `desktop: RGBA8 1024x1024 to BC1 512x512`.
fn summary(asset: &Asset, choice: &Choice) -> String {
    let (format, [width, height]) = (choice.variant.settings.format.label(), choice.size);
    format!(
        "{}: {} to {format} {width}x{height}",
        choice.platform.name(),
        asset.shipped(choice.platform).label()
    )
}

pub(super) fn check_writable(game: &Game, path: &Path) -> Result<()> {
    let real = resolved(path);
    if !real.starts_with(&game.root) || path.is_symlink() && !path.exists() {
        Err(Error::io(format!("a link leads out of the project, to {}", real.display()))
            .in_file(path))
    } else if path.metadata().is_ok_and(|metadata| metadata.permissions().readonly()) {
        Err(Error::io("it is marked read-only").in_file(path))
    } else {
        Ok(())
    }
}
