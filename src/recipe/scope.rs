//! The files that a recipe covers today, which may have been added or renamed since it was saved.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::{Context, Contexts, Output, Recipe, RecipeTexture, Settings};
use crate::choose::Platform;
use crate::container;
use crate::disk::{self, resolved};
use crate::error::{Error, Result, contained};
use crate::game::Game;
use crate::pipeline::{Source, SourceFile, SourceSettings};
use crate::prepare::Role;
use crate::shared::Shared;

/// One output, with all that it is made from.
#[derive(Clone, Debug)]
pub(super) struct Job {
    pub source: Source,
    pub own: SourceSettings,
    pub context: Context,
    /// `None` if no rule asks for it.
    pub role: Option<Role>,
    pub output: Output,
    /// For blocks that Godot is to import, the size at which the game sees them.
    pub size_in_game: Option<[u32; 2]>,
}

/// What a recipe comes to.
#[derive(Default)]
pub(super) struct Work {
    pub jobs: Vec<Job>,
    pub unpicked: Vec<(PathBuf, Platform)>,
    /// The sources whose role a rule asks for, and that could not be read.
    pub faults: Vec<Error>,
}

/// What a renamed file is known again by: its id in its game project, or else its content.
pub(super) fn id_of(source: &Source, contexts: &Contexts) -> Option<String> {
    let [path] = source.paths() else { return None };
    let of_content = || Some(format!("{:016x}", xxh3_64(&disk::load(path).ok()?)));
    let of_game = || contexts.game.as_ref()?.asset(path)?.id.clone();
    source.map().is_none().then(|| of_game().or_else(of_content))?
}

impl Recipe {
    /// This reads its game project, if it is for one.
    pub fn contexts(&self) -> Result<Contexts> {
        let sources = self.textures.iter().take(1).flat_map(|texture| texture.source.paths());
        let bases = self.policy.include.iter().flatten().filter_map(|pattern| pattern.base());
        for path in sources.map(PathBuf::as_path).chain(bases).chain([self.folder.as_path()]) {
            if let Some(game) = Game::around(path, self.goals.engine)? {
                return Ok(self.contexts_in(Some(Shared::new(game))));
            }
        }
        Ok(self.contexts_in(None))
    }

    pub fn contexts_in(&self, game: Option<Shared<Game>>) -> Contexts {
        Contexts::new(&self.policy, &self.folder, game)
    }

    /// Where it looks for files, with no folder inside another.
    fn roots(&self, game: Option<&Game>) -> Vec<PathBuf> {
        let is_at_root = game.is_some_and(|game| game.root == self.folder);
        let roots: BTreeSet<&Path> = match &self.policy.include {
            Some(patterns) => patterns.iter().filter_map(|pattern| pattern.base()).collect(),
            None if self.textures.is_empty() || is_at_root => [self.folder.as_path()].into(),
            None => {
                let files = self.textures.iter().filter(|texture| texture.source.map().is_none());
                files.filter_map(|texture| texture.source.paths()[0].parent()).collect()
            }
        };
        let is_outermost =
            |root: &&&Path| !root.ancestors().skip(1).any(|above| roots.contains(above));
        roots.iter().filter(is_outermost).map(|root| root.to_path_buf()).collect()
    }

    /// The sources under `roots` that it admits and does not list.
    fn unlisted_in(&self, roots: &[PathBuf], game: Option<&Game>) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for root in roots.iter().filter(|root| root.exists()) {
            if let Some(game) =
                game.filter(|game| root.starts_with(&game.root) || game.root.starts_with(root))
            {
                let assets = game.assets_in(root).into_iter().map(|(_, asset)| asset);
                sources.extend(
                    assets
                        .filter(|asset| asset.obstacle().is_none())
                        .map(|asset| asset.source().resolved()),
                );
            } else if root.is_dir() {
                sources.extend(
                    container::list(root)?.sources.iter().map(|path| Source::File(resolved(path))),
                );
            } else {
                sources.push(Source::File(root.clone()));
            }
        }
        let mut known: HashSet<PathBuf> = self
            .textures
            .iter()
            .flat_map(|texture| texture.source.paths())
            .map(|path| resolved(path))
            .collect();
        sources.retain(|source| {
            let path = &source.paths()[0];
            let is_output = self.output != self.folder && path.starts_with(&self.output);
            !is_output && self.policy.admits(path, &self.folder) && known.insert(path.clone())
        });
        Ok(sources)
    }

    pub fn unlisted(&self, contexts: &Contexts) -> Result<Vec<Source>> {
        let game = contexts.game.as_deref();
        self.unlisted_in(&self.roots(game), game)
    }

    /// Moves each texture whose file is gone to the one new file that has its id. Gives the old and
    /// the new paths.
    pub fn follow_renames(&mut self, contexts: &Contexts) -> Result<Vec<[PathBuf; 2]>> {
        let is_lost = |texture: &RecipeTexture| {
            texture.settings.id.is_some() && !texture.source.paths()[0].exists()
        };
        if !self.textures.iter().any(is_lost) {
            return Ok(Vec::new());
        }
        let game = contexts.game.as_deref();
        let mut roots = self.roots(game);
        // A whole folder may have been renamed, or the file moved to a new one beside it.
        roots.extend(game.map(|game| game.root.clone()).or_else(|| self.naming_root()));
        let mut found: HashMap<String, Vec<Source>> = HashMap::new();
        for source in self.unlisted_in(&roots, game)? {
            if let Some(id) = id_of(&source, contexts) {
                found.entry(id).or_default().push(source);
            }
        }
        let mut renames = Vec::new();
        let mut taken = self.taken_paths();
        for texture in self.textures.iter_mut().filter(|texture| is_lost(texture)) {
            let candidates = texture.settings.id.as_ref().and_then(|id| found.remove(id));
            let Some([new]) = candidates.and_then(|all| <[Source; 1]>::try_from(all).ok()) else {
                continue;
            };
            renames.push([&texture.source, &new].map(|source| source.paths()[0].clone()));
            texture.move_to(new, &mut taken);
        }
        Ok(renames)
    }

    /// Those that its outputs and its rules name, or else its own.
    fn platforms(&self) -> BTreeSet<Platform> {
        let outputs = self.textures.iter().flat_map(|texture| &texture.settings.outputs);
        let of_rules = self.policy.rules.iter().filter(|rule| !rule.formats.is_empty());
        let named: BTreeSet<Platform> = outputs
            .map(|output| output.platform)
            .chain(of_rules.filter_map(|rule| rule.platform))
            .collect();
        if named.is_empty() { [self.platform].into() } else { named }
    }

    /// `exclude` drops a listed texture unless the user has made a pick for it.
    pub fn is_excluded(&self, RecipeTexture { source, settings }: &RecipeTexture) -> bool {
        !self.policy.exclude.is_empty()
            && settings.outputs.iter().all(|output| output.is_advised)
            && self.policy.excludes(&resolved(&source.paths()[0]), &self.folder)
    }

    /// Files that it does not list are looked for if a rule may give them a format, or if `finds_all`.
    pub(super) fn work(&self, contexts: &Contexts, finds_all: bool) -> Result<Work> {
        let mut recipe = self.clone();
        recipe.follow_renames(contexts)?;
        if finds_all || self.policy.rules.iter().any(|rule| !rule.formats.is_empty()) {
            let new = recipe.unlisted(contexts)?.into_iter();
            recipe
                .textures
                .extend(new.map(|source| RecipeTexture { source, settings: Settings::default() }));
        }
        let (platforms, mut taken) = (self.platforms(), recipe.taken_paths());
        let roots: Vec<PathBuf> = self
            .naming_root()
            .into_iter()
            .chain(self.folder.ancestors().map(Path::to_owned))
            .collect();
        let mut work = Work::default();
        for texture in recipe.textures.iter().filter(|texture| !self.is_excluded(texture)) {
            let RecipeTexture { source, settings } = texture;
            let context = contexts.of(source);
            let role = match role_for_rules(texture, &context, self.platform) {
                Ok(role) => role,
                Err(error) if settings.outputs.is_empty() => {
                    work.faults.push(error.in_file(&source.paths()[0]));
                    continue;
                }
                // Its own outputs will tell of it.
                Err(_) => None,
            };
            let mut outputs = Vec::new();
            for platform in &platforms {
                let own = context.outputs(settings, role, self.goals.target(*platform));
                // A model's map with no output stays as it is in the model.
                if own.is_empty() && source.map().is_none() {
                    work.unpicked.push((source.paths()[0].clone(), *platform));
                }
                outputs.extend(own);
            }
            let place =
                |output: &Output| settings.outputs.iter().position(|it| it.path == output.path);
            outputs.sort_by_key(|output| place(output).unwrap_or(usize::MAX));
            for mut output in outputs {
                if output.is_unnamed() {
                    output.take_free_path(&texture.stem(&roots), &mut taken);
                }
                let (source, own, context) =
                    (source.clone(), settings.input.clone(), context.clone());
                work.jobs.push(Job { source, own, context, role, output, size_in_game: None });
            }
        }
        Ok(work)
    }
}

fn role_for_rules(
    texture: &RecipeTexture,
    context: &Context,
    platform: Platform,
) -> Result<Option<Role>> {
    let own = &texture.settings.input;
    if own.stated_role().is_some() || !context.depends_on_role() {
        return Ok(own.stated_role());
    }
    let open = |input: &SourceSettings| SourceFile::open(&texture.source, input);
    contained(|| Ok(Some(context.opened(own, platform, open)?.0.guess.role)))
}
