//! Advice that has been worked out before, kept in the user's cache folder.
//!
//! An answer is found by the content of its sources, their settings and the question. Each build of
//! texlens has a folder of its own, so this is no stored format, and no answer outlives its encoder.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::cache::Cache;
use super::examine::Facts;
use super::materials::RenderedPick;
use crate::error::Result;
use crate::measure::Seen;
use crate::notice::Notice;
use crate::pipeline::options::{OptionValue, VARIANT_OPTIONS, Value, differences};
use crate::pipeline::{Cost, Source, Trial, Variant};
use crate::prepare::RoleGuess;

/// Another build's folder is removed once nothing has been added to it for so long.
const LONGEST_KEPT: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// `TEXLENS_CACHE` names another place, or if it is empty, none.
static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let cache = match std::env::var_os("TEXLENS_CACHE") {
        Some(named) => (!named.is_empty()).then(|| PathBuf::from(named))?,
        None => dirs::cache_dir()?.join("texlens"),
    };
    let program = std::env::current_exe().ok()?.metadata().ok()?;
    let build = format!("{} {:?}", program.len(), program.modified().ok()?);
    let folder = cache.join("advice").join(format!("{:032x}", xxh3_128(build.as_bytes())));
    forget_other_builds(&folder);
    Some(folder)
});

fn forget_other_builds(own: &Path) {
    for entry in own.parent().and_then(|all| all.read_dir().ok()).into_iter().flatten().flatten() {
        let age = entry.metadata().ok().and_then(|it| it.modified().ok()?.elapsed().ok());
        let is_ours = entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.len() == 32 && u128::from_str_radix(name, 16).is_ok());
        if is_ours && entry.path() != own && age > Some(LONGEST_KEPT) {
            std::fs::remove_dir_all(entry.path()).ok();
        }
    }
}

/// The answers for one texture. A failure to read or write them only costs time.
pub(super) struct Memory {
    /// `None` remembers nothing.
    subject: Option<String>,
}

/// An answer that can be put away.
pub(crate) trait Remembered: Sized {
    type Stored: Serialize + DeserializeOwned;

    /// `None` if it could not be given back as it is.
    fn stored(&self) -> Option<Self::Stored>;
    fn restored(stored: Self::Stored) -> Option<Self>;
}

/// TOML has infinite scores, and wants a table at the top.
#[derive(Serialize, Deserialize)]
struct File<T> {
    answer: T,
}

/// Of a texture's files. `None` if it is not to be remembered.
pub(super) struct Content(Option<String>);

impl Content {
    pub fn of(source: Option<&Source>) -> Self {
        let source = source.filter(|source| source.map().is_none() && FOLDER.is_some());
        Self(source.and_then(|source| Cache::default().content_text(source).ok()))
    }
}

impl Memory {
    pub fn of(Content(content): &Content, settings: &str) -> Self {
        Self { subject: content.as_ref().map(|content| format!("{content}\n{settings}")) }
    }

    /// For answers that depend on several textures.
    pub fn of_all<'a>(memories: impl Iterator<Item = &'a Self>) -> Self {
        let subjects: Option<Vec<&str>> =
            memories.map(|memory| memory.subject.as_deref()).collect();
        Self { subject: subjects.map(|subjects| subjects.join("\n\n")) }
    }

    fn path(&self, question: &str) -> Option<PathBuf> {
        let hash = xxh3_128(format!("{}\n{question}", self.subject.as_ref()?).as_bytes());
        Some(FOLDER.as_ref()?.join(format!("{hash:032x}.toml")))
    }

    pub fn known<T: Remembered>(&self, question: &str) -> Option<T> {
        let text = std::fs::read_to_string(self.path(question)?).ok()?;
        T::restored(toml::from_str::<File<T::Stored>>(&text).ok()?.answer)
    }

    pub fn recall<T: Remembered>(
        &self,
        question: &str,
        work_out: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if let Some(answer) = self.known(question) {
            return Ok(answer);
        }
        let Some((folder, path)) = FOLDER.as_ref().zip(self.path(question)) else {
            return work_out();
        };
        let answer = work_out()?;
        if let Some(text) =
            answer.stored().and_then(|answer| toml::to_string(&File { answer }).ok())
        {
            std::fs::create_dir_all(folder).ok();
            crate::disk::save_atomically(&path, text.as_bytes()).ok();
        }
        Ok(answer)
    }
}

impl Remembered for u64 {
    type Stored = Self;

    fn stored(&self) -> Option<Self> {
        Some(*self)
    }

    fn restored(stored: Self) -> Option<Self> {
        Some(stored)
    }
}

impl<T: Remembered> Remembered for Vec<T> {
    type Stored = Vec<T::Stored>;

    fn stored(&self) -> Option<Self::Stored> {
        self.iter().map(T::stored).collect()
    }

    fn restored(stored: Self::Stored) -> Option<Self> {
        stored.into_iter().map(T::restored).collect()
    }
}

fn read<T: OptionValue>(value: &Value) -> Option<T> {
    T::read(value).ok()
}

/// Only the notices that the front ends word differently keep their parts.
#[derive(Serialize, Deserialize)]
pub(crate) enum StoredNotice {
    Sentence(String),
    LooksPacked(Value),
    PartFilledBlocks(String, [u32; 2]),
}

impl Remembered for Notice {
    type Stored = StoredNotice;

    fn stored(&self) -> Option<StoredNotice> {
        Some(match self {
            Self::Ignored { .. } | Self::OutsideModelFolder => return None,
            Self::LooksPacked(packing) => StoredNotice::LooksPacked(packing.written()?),
            Self::PartFilledBlocks { format, size } => {
                StoredNotice::PartFilledBlocks(format.name().into(), *size)
            }
            other => StoredNotice::Sentence(other.to_string()),
        })
    }

    fn restored(stored: StoredNotice) -> Option<Self> {
        Some(match stored {
            StoredNotice::Sentence(sentence) => Self::File(sentence),
            StoredNotice::LooksPacked(packing) => Self::LooksPacked(read(&packing)?),
            StoredNotice::PartFilledBlocks(format, size) => {
                Self::PartFilledBlocks { format: format.parse().ok()?, size }
            }
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredFacts {
    role: Value,
    guessed_role: Value,
    reason: String,
    alpha: Option<Value>,
    is_weak: bool,
    is_known: bool,
    size: [u32; 2],
    source_bytes: u64,
    notices: Vec<StoredNotice>,
}

impl Remembered for Facts {
    type Stored = StoredFacts;

    fn stored(&self) -> Option<StoredFacts> {
        Some(StoredFacts {
            role: self.role.written()?,
            guessed_role: self.guess.role.written()?,
            reason: self.guess.reason.clone(),
            alpha: self.guess.alpha.written(),
            is_weak: self.guess.is_weak,
            is_known: self.guess.is_known,
            size: self.size,
            source_bytes: self.source_bytes,
            notices: self.notices.stored()?,
        })
    }

    fn restored(stored: StoredFacts) -> Option<Self> {
        let guess = RoleGuess {
            alpha: stored.alpha.as_ref().and_then(read),
            is_weak: stored.is_weak,
            is_known: stored.is_known,
            ..RoleGuess::firm(read(&stored.guessed_role)?, stored.reason)
        };
        let StoredFacts { size, source_bytes, .. } = stored;
        Some(Self {
            role: read(&stored.role)?,
            guess,
            size,
            source_bytes,
            notices: Vec::restored(stored.notices)?,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredVariant {
    format: String,
    engine: Value,
    options: Vec<(String, Value)>,
}

impl Remembered for Variant {
    type Stored = StoredVariant;

    fn stored(&self) -> Option<StoredVariant> {
        let format = self.settings.format;
        let stored = || {
            let options = differences(&VARIANT_OPTIONS, self, &Self::of(format));
            let options = options.into_iter().map(|(row, value)| (row.key.into(), value)).collect();
            Some(StoredVariant {
                format: format.name().into(),
                engine: self.engine.written()?,
                options,
            })
        };
        stored().filter(|_| stored().and_then(Self::restored) == Some(*self))
    }

    fn restored(stored: StoredVariant) -> Option<Self> {
        let mut variant =
            Self { engine: read(&stored.engine)?, ..Self::of(stored.format.parse().ok()?) };
        for (key, value) in &stored.options {
            VARIANT_OPTIONS.iter().find(|row| row.key == key)?.set(&mut variant, value).ok()?;
        }
        Some(variant)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredRenderedPick {
    variant: StoredVariant,
    reason: String,
    material: String,
    flip: f64,
}

impl Remembered for RenderedPick {
    type Stored = StoredRenderedPick;

    fn stored(&self) -> Option<StoredRenderedPick> {
        let Self { variant, reason, material, flip } = self.clone();
        Some(StoredRenderedPick { variant: variant.stored()?, reason, material, flip })
    }

    fn restored(
        StoredRenderedPick { variant, reason, material, flip }: StoredRenderedPick,
    ) -> Option<Self> {
        Some(Self { variant: Variant::restored(variant)?, reason, material, flip })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTrial {
    variant: StoredVariant,
    gpu_bytes: u64,
    bytes: u64,
    download_bytes: Option<u64>,
    score: f64,
    seen: Seen,
    reference_size: [u32; 2],
    is_kept: bool,
    notices: Vec<StoredNotice>,
}

impl Remembered for Trial {
    type Stored = StoredTrial;

    fn stored(&self) -> Option<StoredTrial> {
        Some(StoredTrial {
            variant: self.variant.stored()?,
            gpu_bytes: self.cost.gpu_bytes,
            bytes: self.cost.bytes,
            download_bytes: self.download_bytes,
            score: self.score,
            seen: self.seen,
            reference_size: self.reference_size,
            is_kept: self.is_kept,
            notices: self.notices.stored()?,
        })
    }

    fn restored(stored: StoredTrial) -> Option<Self> {
        let StoredTrial {
            gpu_bytes,
            bytes,
            download_bytes,
            score,
            seen,
            reference_size,
            is_kept,
            ..
        } = stored;
        let (variant, cost) = (Variant::restored(stored.variant)?, Cost { gpu_bytes, bytes });
        let notices = Vec::restored(stored.notices)?;
        Some(Self { variant, cost, score, notices, seen, reference_size, download_bytes, is_kept })
    }
}
