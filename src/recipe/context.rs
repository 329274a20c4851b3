//! All that bears on one texture besides its own settings: its game project, and the rules.
//!
//! The user's own settings win over the rules, the rules over the project, and that over any guess.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Gates, Output, Policy, Rule, Settings};
use crate::choose::{self, Platform, SurfaceVariants, Target};
use crate::disk::resolved;
use crate::error::Result;
use crate::game::{Asset, Game};
use crate::pipeline::options::{Row, SOURCE_OPTIONS, VARIANT_OPTIONS};
use crate::pipeline::{Reference, Source, SourceFile, SourceSettings, Variant};
use crate::prepare::Role;
use crate::shared::Shared;
use crate::texture::Format;

/// Gives each texture its [`Context`].
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Contexts {
    rules: Vec<Arc<Rule>>,
    /// The recipe's.
    folder: PathBuf,
    pub game: Option<Shared<Game>>,
}

impl Contexts {
    pub fn new(policy: &Policy, folder: &Path, game: Option<Shared<Game>>) -> Self {
        Self {
            rules: policy.rules.iter().cloned().map(Arc::new).collect(),
            folder: folder.into(),
            game,
        }
    }

    /// A model's maps are chosen on the model, so they have none.
    pub fn of(&self, source: &Source) -> Context {
        if source.map().is_some() || self.rules.is_empty() && self.game.is_none() {
            return Context::default();
        }
        let path = resolved(&source.paths()[0]);
        let fits = |(_, rule): &(usize, Arc<Rule>)| {
            rule.pattern.as_ref().is_none_or(|pattern| pattern.matches(&path, &self.folder))
        };
        let asset = self.game.as_ref().and_then(|game| game.asset(&path));
        Context {
            asset: asset
                .filter(|asset| asset.source_at(source.paths()[0].clone()) == *source)
                .cloned(),
            rules: (1..).zip(self.rules.iter().cloned()).filter(fits).collect(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Context {
    pub asset: Option<Arc<Asset>>,
    /// Those whose pattern fits, each with its number in the recipe.
    rules: Vec<(usize, Arc<Rule>)>,
}

/// Sets those of the rule's options that are among `rows`. Reading the rule has checked their values.
fn set_options<T: 'static>(rule: &Rule, rows: &[Row<T>], target: &mut T) {
    for row in rows {
        if let Some(value) = rule.option(row.key) {
            row.set(target, value).ok();
        }
    }
}

impl Context {
    fn rules_for(
        &self,
        role: Option<Role>,
        platform: Platform,
    ) -> impl DoubleEndedIterator<Item = (usize, &Rule)> {
        let fits = move |(_, rule): &(usize, &Rule)| {
            rule.role.is_none_or(|own| Some(own) == role)
                && rule.platform.is_none_or(|own| own == platform)
        };
        self.rules.iter().map(|(number, rule)| (*number, &**rule)).filter(fits)
    }

    /// Whether a texture has to be read before its rules are known.
    pub fn depends_on_role(&self) -> bool {
        self.rules.iter().any(|(_, rule)| rule.role.is_some())
    }

    /// What a texture with no settings of its own gets. `stated` is the role that the user gave it.
    pub fn inherited(
        &self,
        stated: Option<Role>,
        guessed: Option<Role>,
        platform: Platform,
    ) -> SourceSettings {
        let role = stated.or(guessed);
        let of_asset = self.asset.as_ref().map(|asset| asset.input(platform, stated, role));
        let mut input = of_asset.unwrap_or_default();
        for (_, rule) in self.rules_for(role, platform) {
            set_options(rule, &SOURCE_OPTIONS, &mut input);
        }
        input
    }

    /// The settings in effect. A cap that the studio has set is never raised.
    pub fn input(
        &self,
        own: &SourceSettings,
        guessed: Option<Role>,
        platform: Platform,
    ) -> SourceSettings {
        if self.asset.is_none() && self.rules.is_empty() {
            return own.clone();
        }
        let mut input = own.over(self.inherited(own.stated_role(), guessed, platform));
        let cap =
            self.asset.as_ref().and_then(|it| it.input(platform, None, None).options.longest_side);
        input.options.longest_side = input.options.longest_side.into_iter().chain(cap).min();
        input
    }

    /// The source, and the settings that are in effect now that its role is known.
    pub fn opened(
        &self,
        own: &SourceSettings,
        platform: Platform,
        open: impl FnOnce(&SourceSettings) -> Result<SourceFile>,
    ) -> Result<(SourceFile, SourceSettings)> {
        let opened = open(&self.input(own, None, platform))?;
        let input = self.input(own, Some(opened.guess.role), platform);
        Ok((opened, input))
    }

    /// The last rule that names formats which the target can use, with its number and those formats.
    fn formats(&self, role: Option<Role>, target: Target) -> Option<(usize, Vec<Format>)> {
        self.rules_for(role, target.platform).rev().find_map(|(number, rule)| {
            let is_color = role.is_none_or(|role| role.color_space().is_srgb());
            let holds =
                |format: &Format| rule.platform.is_some() || target.can_use(*format, is_color);
            let formats: Vec<Format> = rule.formats.iter().copied().filter(holds).collect();
            (!formats.is_empty()).then_some((number, formats))
        })
    }

    /// The numbers of the rules that have a say in the pick. The one that names its format is first.
    pub fn deciding_rules(&self, role: Option<Role>, target: Target) -> Vec<usize> {
        let of_format = self.formats(role, target).map(|(number, _)| number);
        let others = self.rules_for(role, target.platform).rev();
        let others =
            others.filter(|(number, rule)| !rule.options.is_empty() && Some(*number) != of_format);
        of_format.into_iter().chain(others.map(|(number, _)| number)).collect()
    }

    /// Such as `Rule 2 names its format.`, if any rule has a say.
    pub fn ruling_text(&self, role: Option<Role>, target: Target) -> Option<String> {
        let number = *self.deciding_rules(role, target).first()?;
        Some(match self.formats(role, target).map(|(_, formats)| formats.len()) {
            Some(1) => format!("Rule {number} names its format."),
            Some(_) => format!("Rule {number} names the formats to choose from."),
            None => format!("Rule {number} holds for it."),
        })
    }

    /// The number of the rule that does not allow the format.
    pub fn rule_against(
        &self,
        format: Format,
        role: Option<Role>,
        target: Target,
    ) -> Option<usize> {
        let (number, formats) = self.formats(role, target)?;
        (!formats.contains(&format)).then_some(number)
    }

    fn ruled(&self, mut variant: Variant, role: Option<Role>, platform: Platform) -> Variant {
        for (_, rule) in self.rules_for(role, platform) {
            set_options(rule, &VARIANT_OPTIONS, &mut variant);
        }
        variant
    }

    /// What advice tries, smallest first.
    pub fn variants(&self, target: Target, reference: &Reference, download: bool) -> Vec<Variant> {
        self.allowed(|| choose::variants(target, reference, download), target, reference)
    }

    /// The same for a map that is judged on its material.
    pub fn variants_on_surfaces(
        &self,
        target: Target,
        reference: &Reference,
        download: bool,
    ) -> SurfaceVariants {
        let SurfaceVariants { lossy, lossless } =
            choose::variants_on_surfaces(target, reference, download);
        let has_rule = self.formats(Some(reference.role), target).is_some();
        let lossless = lossless
            .filter(|_| !has_rule)
            .and_then(|it| self.allowed(|| vec![it], target, reference).pop());
        SurfaceVariants { lossy: self.allowed(|| lossy, target, reference), lossless }
    }

    /// What the project and the rules leave of the `usual` variants, or put in their place.
    fn allowed(
        &self,
        usual: impl FnOnce() -> Vec<Variant>,
        target: Target,
        reference: &Reference,
    ) -> Vec<Variant> {
        let role = Some(reference.role);
        let suited = |variant: Variant| match &self.asset {
            Some(asset) => asset.suited(variant, reference),
            None => Some(variant),
        };
        let usual = || usual().into_iter().filter_map(suited);
        let mut variants: Vec<Variant> = match self.formats(role, target) {
            None => usual().collect(),
            Some((_, formats)) if formats.len() == 1 => vec![plain(formats[0], target)],
            Some((_, formats)) => {
                let mut listed: Vec<_> =
                    usual().filter(|it| formats.contains(&it.settings.format)).collect();
                let is_missing =
                    |format: &&Format| listed.iter().all(|it| it.settings.format != **format);
                let missing: Vec<_> =
                    formats.iter().filter(is_missing).map(|it| plain(*it, target)).collect();
                listed.extend(missing);
                listed
            }
        };
        let mut seen = std::collections::HashSet::new();
        variants
            .iter_mut()
            .for_each(|variant| *variant = self.ruled(*variant, role, target.platform));
        variants.retain(|variant| seen.insert(*variant));
        let bits = |it: &Variant| it.settings.format.bits_per_texel() * it.scale().powi(2);
        variants.sort_by(|a, b| bits(a).total_cmp(&bits(b)));
        variants
    }

    /// A texture's outputs for the target once the rules have had their say. They leave the user's
    /// own alone, change an advised one, and make one where there is none and they name one format.
    pub fn outputs(&self, settings: &Settings, role: Option<Role>, target: Target) -> Vec<Output> {
        let platform = target.platform;
        let mut outputs: Vec<Output> =
            settings.outputs.iter().filter(|it| it.platform == platform).cloned().collect();
        let only = self
            .formats(role, target)
            .filter(|(_, formats)| formats.len() == 1)
            .map(|(_, it)| it[0]);
        if let Some(format) = only.filter(|_| outputs.is_empty()) {
            outputs
                .push(Output { is_advised: true, ..Output::new(platform, plain(format, target)) });
        }
        for output in outputs.iter_mut().filter(|output| output.is_advised) {
            let other = only.filter(|format| *format != output.variant.settings.format);
            let variant =
                self.ruled(other.map_or(output.variant, |it| plain(it, target)), role, platform);
            if variant != output.variant {
                output.change_to(variant, Gates::default());
            }
            for (gate, limit) in
                self.rules_for(role, platform).flat_map(|(_, rule)| rule.gates.all())
            {
                output.gates.set(gate, Some(limit));
            }
        }
        outputs
    }

    /// As [`Settings::pick`], under the rules.
    pub fn pick(&self, settings: &Settings, role: Option<Role>, target: Target) -> Option<Variant> {
        if self.rules.is_empty() {
            return settings.pick(target.platform);
        }
        let outputs = self.outputs(settings, role, target);
        Settings { outputs, ..Settings::default() }.pick(target.platform)
    }

    /// All that it adds to how a source is prepared, in the words of recipes. Empty if nothing.
    pub(super) fn preparation_text(&self, stated: Option<Role>, platform: Platform) -> String {
        let mut text = String::new();
        if let Some(input) = self.asset.as_ref().map(|asset| asset.input(platform, stated, None)) {
            text += &input.stated_text();
            if let Some(known) = input.known {
                text += &format!(" as {:?} {}", known.role.map(Role::name), known.keeps_channels);
            }
        }
        for (_, rule) in
            self.rules.iter().filter(|(_, rule)| rule.platform.is_none_or(|it| it == platform))
        {
            for row in SOURCE_OPTIONS.iter() {
                if let Some(value) = rule.option(row.key) {
                    text += &format!("\n{} {}={value}", rule.role.map_or("", Role::name), row.key);
                }
            }
        }
        text
    }

    /// All that advice depends on, besides the texels.
    pub(super) fn advice_text(
        &self,
        own: &SourceSettings,
        guessed: Option<Role>,
        target: Target,
    ) -> String {
        let (role, input) =
            (own.stated_role().or(guessed), self.input(own, guessed, target.platform));
        let formats = self.formats(role, target).map(|(_, formats)| formats);
        let options = self.rules_for(role, target.platform).flat_map(|(_, rule)| &rule.options);
        let asset = self.asset.as_ref().map(|asset| asset.studio_text());
        format!("{input:?} {target:?} {formats:?} {:?} {asset:?}", Vec::from_iter(options))
    }
}

fn plain(format: Format, target: Target) -> Variant {
    Variant { engine: target.engine, ..Variant::of(format) }
}
