//! What the chooser aims at.

use std::iter::Sum;
use std::ops::{Add, Sub};

use super::{Platform, Target, Thresholds};
use crate::engine::Engine;
use crate::measure::size_text;
use crate::pipeline::Trial;

use crate::render::DEFAULT_PIXELS;

/// A project's goals, as its recipe holds them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Goals {
    /// `None` if nobody has said, and no project was found.
    pub engine: Option<Engine>,
    pub thresholds: Thresholds,
    budgets: [Budget; Platform::ALL.len()],
    /// The most mean FLIP that a rendered model or material may have.
    pub max_flip: Option<f64>,
    /// A model's largest size on screen, or that of one repeat of a material.
    pub pixels: Option<u32>,
}

impl Goals {
    pub fn target(&self, platform: Platform) -> Target {
        Target { engine: self.engine.unwrap_or_default(), platform }
    }
    pub fn pixels(&self) -> u32 {
        self.pixels.unwrap_or(DEFAULT_PIXELS)
    }

    /// Whether the maps of loose materials are chosen together, rendered.
    pub fn renders_materials(&self) -> bool {
        self.max_flip.is_some() || self.pixels.is_some()
    }

    pub fn budget(&self, platform: Platform) -> Budget {
        self.budgets[platform as usize]
    }

    /// Those of these goals that are not at their defaults, and `stored` for the rest.
    pub fn over(self, mut stored: Self) -> Self {
        stored.thresholds = self.thresholds.over(stored.thresholds);
        stored.engine = self.engine.or(stored.engine);
        for (stored, own) in stored.budgets.iter_mut().zip(self.budgets) {
            *stored =
                Budget { gpu: own.gpu.or(stored.gpu), download: own.download.or(stored.download) };
        }
        let pixels = self.pixels.or(stored.pixels);
        Self { max_flip: self.max_flip.or(stored.max_flip), pixels, ..stored }
    }

    pub fn budget_mut(&mut self, platform: Platform) -> &mut Budget {
        &mut self.budgets[platform as usize]
    }
}

/// What one texture takes, or several together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bytes {
    pub gpu: u64,
    pub download: u64,
}

impl Bytes {
    /// A download that has not been weighed counts as not compressed at all.
    pub fn of(trial: &Trial) -> Self {
        Self {
            gpu: trial.cost.gpu_bytes,
            download: trial.download_bytes.unwrap_or(trial.cost.bytes),
        }
    }

    /// Such as `from 5.33 MiB to 683 KiB on the GPU, and from 1.47 MiB to 512 KiB to download`.
    pub fn change_to(self, new: Self) -> String {
        let [gpu, new_gpu, download, new_download] =
            [self.gpu, new.gpu, self.download, new.download].map(size_text);
        format!(
            "from {gpu} to {new_gpu} on the GPU, and from {download} to {new_download} to download"
        )
    }

    /// A sentence, if `new` takes more than a twentieth more of either kind.
    pub fn rise_to(self, new: Self) -> Option<&'static str> {
        let rises = |old: u64, new: u64| new > old + old / 20;
        match (rises(self.gpu, new.gpu), rises(self.download, new.download)) {
            (true, true) => Some("It costs more memory and more download than today's."),
            (true, false) => Some("It costs more memory than today's."),
            (false, true) => Some("It costs more download than today's."),
            (false, false) => None,
        }
    }
}

impl Add for Bytes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { gpu: self.gpu + other.gpu, download: self.download + other.download }
    }
}

impl Sub for Bytes {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { gpu: self.gpu - other.gpu, download: self.download - other.download }
    }
}

impl Sum for Bytes {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// Bytes for all the textures together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    pub gpu: Option<u64>,
    pub download: Option<u64>,
}

impl Budget {
    pub fn is_set(self) -> bool {
        self != Self::default()
    }

    /// By how many bytes of both kinds `bytes` is over.
    pub fn excess(self, bytes: Bytes) -> u64 {
        let over =
            |limit: Option<u64>, used: u64| limit.map_or(0, |limit| used.saturating_sub(limit));
        over(self.gpu, bytes.gpu) + over(self.download, bytes.download)
    }

    /// What is left once `spent` is taken.
    pub fn less(self, spent: Bytes) -> Self {
        Self {
            gpu: self.gpu.map(|limit| limit.saturating_sub(spent.gpu)),
            download: self.download.map(|limit| limit.saturating_sub(spent.download)),
        }
    }

    /// A model's part of a project's budget. Its loss cannot be set against that of other
    /// textures, so it may take the share that its maps have of all the texels.
    pub fn share(self, texels: u64, all_texels: u64) -> Self {
        let part = |limit: u64| {
            (u128::from(limit) * u128::from(texels) / u128::from(all_texels.max(1))) as u64
        };
        Self { gpu: self.gpu.map(part), download: self.download.map(part) }
    }
}
