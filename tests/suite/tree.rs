//! A folder of files that a test writes, runs commands in, and compares with what it was.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Outcome, TempDir, temp_dir, texlens};

pub struct Tree(TempDir);

impl Tree {
    pub fn new() -> Self {
        Self(temp_dir())
    }

    pub fn copy_of(folder: &Path) -> Self {
        let copy = Self::new();
        for entry in walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap) {
            if let Ok(bytes) = fs::read(entry.path()) {
                copy.write(entry.path().strip_prefix(folder).unwrap().to_str().unwrap(), bytes);
            }
        }
        copy
    }

    pub fn root(&self) -> PathBuf {
        self.0.path().canonicalize().unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "no {old} in {}", self.read(name));
        self.write(name, self.read(name).replace(old, new));
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    /// A part of one of the samples.
    pub fn picture(&self, name: &str, sample: &str, [width, height]: [u32; 2]) {
        self.write(name, "");
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples").join(sample);
        image::open(sample).unwrap().crop_imm(96, 96, width, height).save(self.path(name)).unwrap();
    }

    /// A word that starts with `@` is a path in the folder.
    pub fn run(&self, line: &str) -> Outcome {
        let word =
            |word: &str| word.strip_prefix('@').map_or(word.into(), |it| self.path(it).into());
        let words: Vec<OsString> = line.split(' ').map(word).collect();
        texlens(&Vec::from_iter(words.iter().map(|word| word as _)))
    }

    /// Whatever the exit code.
    pub fn json(&self, line: &str) -> (u8, Value) {
        let outcome = self.run(&format!("{line} --json"));
        (
            outcome.code,
            serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome:?}")),
        )
    }

    /// Every file with its bytes, and every folder with none.
    pub fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let entries = walkdir::WalkDir::new(self.root()).into_iter().map(Result::unwrap);
        entries.map(|entry| (entry.path().to_owned(), fs::read(entry.path()).ok())).collect()
    }

    /// The names of what is not as in `before`.
    pub fn changed_since(&self, before: &BTreeMap<PathBuf, Option<Vec<u8>>>) -> Vec<String> {
        let now = self.contents();
        let mut paths: Vec<_> =
            now.keys().chain(before.keys()).filter(|it| now.get(*it) != before.get(*it)).collect();
        paths.sort();
        paths.dedup();
        Vec::from_iter(
            paths.iter().map(|path| path.strip_prefix(self.root()).unwrap().display().to_string()),
        )
    }
}

/// The one of `rows` whose path ends so.
#[track_caller]
pub fn row<'a>(rows: &'a Value, name: &str) -> &'a Value {
    let is_it = |row: &&Value| row["path"].as_str().is_some_and(|path| path.ends_with(name));
    rows.as_array().unwrap().iter().find(is_it).unwrap_or_else(|| panic!("no {name} in {rows}"))
}

/// Each finding's kind and file name, sorted.
pub fn findings(report: &Value) -> Vec<String> {
    let text = |finding: &Value| {
        let name = finding["path"].as_str().and_then(|path| path.rsplit('/').next());
        format!("{} {}", finding["kind"].as_str().unwrap(), name.unwrap_or_default())
    };
    let mut all = Vec::from_iter(report["findings"].as_array().unwrap().iter().map(text));
    all.sort();
    all
}
