//! Every option that changes an output, declared once. Flags, `--help`, recipe keys, the build's
//! cache, notices of idle options and the manual's table all follow from these rows.

mod rows;
mod value;

pub(crate) use rows::{SOURCE_OPTIONS, VARIANT_OPTIONS};
pub(crate) use value::{Choice, Kind, OptionValue, Value, named, parse_size};

use crate::container::Container;
use crate::error::Result;
use crate::notice::OptionName;

type Getter<T> = Box<dyn Fn(&T) -> Option<Value> + Send + Sync>;
type Setter<T> = Box<dyn Fn(&mut T, &Value) -> Result<()> + Send + Sync>;

/// One option of a `T`.
pub(crate) struct Row<T> {
    /// In recipes.
    pub key: &'static str,
    /// In the window.
    pub label: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// On the command line, where that is not the key with hyphens.
    flag: Option<&'static str>,
    pub short: Option<char>,
    /// What stands for the value in `--help`.
    pub placeholder: Option<&'static str>,
    /// The keys that cannot be given with this one.
    pub excludes: &'static [&'static str],
    /// For an option of the file and not of the blocks, the one container that has it.
    pub container: Option<Container>,
    get: Getter<T>,
    set: Setter<T>,
}

impl<T: 'static> Row<T> {
    fn new<V: OptionValue + 'static>(
        key: &'static str,
        get: fn(&T) -> V,
        set: fn(&mut T, V) -> Result<()>,
    ) -> Self {
        Self {
            key,
            label: key,
            help: "",
            kind: V::kind(),
            flag: None,
            short: None,
            placeholder: None,
            excludes: &[],
            container: None,
            get: Box::new(move |target| get(target).written()),
            set: Box::new(move |target, value| set(target, V::read(value)?)),
        }
    }

    fn described(self, label: &'static str, help: &'static str) -> Self {
        Self { label, help, ..self }
    }

    fn flagged(self, flag: &'static str) -> Self {
        Self { flag: Some(flag), ..self }
    }

    fn shortened(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    fn taking(self, placeholder: &'static str) -> Self {
        Self { placeholder: Some(placeholder), ..self }
    }

    fn excluding(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    fn only_in(self, container: Container) -> Self {
        Self { container: Some(container), ..self }
    }

    /// `None` where it is left open.
    pub fn get(&self, target: &T) -> Option<Value> {
        (self.get)(target)
    }

    pub fn set(&self, target: &mut T, value: &Value) -> Result<()> {
        (self.set)(target, value)
    }

    pub fn name(&self) -> OptionName {
        OptionName { key: self.key, label: self.label }
    }

    /// Without its hyphens, and without the `no-` that turns a switch off.
    pub fn flag(&self) -> String {
        self.flag.map_or_else(|| self.key.replace('_', "-"), str::to_owned)
    }
}

/// The rows in which `target` differs from `other`, each with the value that `target` has.
pub(crate) fn differences<'a, T: 'static>(
    rows: &'a [Row<T>],
    target: &T,
    other: &T,
) -> Vec<(&'a Row<T>, Value)> {
    let difference = |row: &'a Row<T>| {
        let value = row.get(target)?;
        (row.get(other).as_ref() != Some(&value)).then_some((row, value))
    };
    rows.iter().filter_map(difference).collect()
}
