//! What a recipe says of many textures at once.

use std::path::Path;

use super::{Gates, Pattern};
use crate::choose::Platform;
use crate::pipeline::Variant;
use crate::pipeline::options::{VARIANT_OPTIONS, Value, differences};
use crate::prepare::Role;
use crate::texture::Format;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Policy {
    /// `None` takes the folders that the recipe's sources lie in.
    pub include: Option<Vec<Pattern>>,
    pub exclude: Vec<Pattern>,
    /// A later one wins.
    pub rules: Vec<Rule>,
}

/// It holds for the textures that fit all of its pattern, role and platform.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rule {
    pub pattern: Option<Pattern>,
    pub role: Option<Role>,
    pub platform: Option<Platform>,
    /// One is the pick. Several are what advice chooses from.
    pub formats: Vec<Format>,
    /// Of a source or of an output, by their keys.
    pub options: Vec<(&'static str, Value)>,
    pub gates: Gates,
}

impl Policy {
    pub fn excludes(&self, path: &Path, folder: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.matches(path, folder))
    }

    /// Whether neither `include` nor `exclude` keeps the resolved path out.
    pub fn admits(&self, path: &Path, folder: &Path) -> bool {
        let is_in = |patterns: &Vec<Pattern>| patterns.iter().any(|it| it.matches(path, folder));
        self.include.as_ref().is_none_or(is_in) && !self.excludes(path, folder)
    }

    /// Makes the variant what all textures of a role ship as, in the place of an earlier such rule.
    /// A size suits one texture, so it is left out.
    pub fn set_rule(&mut self, role: Role, platform: Platform, variant: Variant) {
        let format = variant.settings.format;
        let options = differences(&VARIANT_OPTIONS, &variant.scaled(1.0), &Variant::of(format));
        let rule = Rule {
            role: Some(role),
            platform: Some(platform),
            formats: vec![format],
            options: options.into_iter().map(|(row, value)| (row.key, value)).collect(),
            ..Rule::default()
        };
        let is_its_place = |old: &&mut Rule| {
            (&old.pattern, old.role, old.platform) == (&None, rule.role, rule.platform)
        };
        match self.rules.iter_mut().rfind(is_its_place) {
            Some(old) => {
                old.options.retain(|(key, _)| VARIANT_OPTIONS.iter().all(|row| row.key != *key));
                old.options.extend(rule.options);
                old.formats = rule.formats;
            }
            None => self.rules.push(rule),
        }
    }
}

impl Rule {
    pub fn option(&self, key: &str) -> Option<&Value> {
        self.options.iter().find(|(own, _)| *own == key).map(|(_, value)| value)
    }

    pub fn set_option(&mut self, key: &'static str, value: Option<Value>) {
        self.options.retain(|(own, _)| *own != key);
        self.options.extend(value.map(|value| (key, value)));
    }
}
