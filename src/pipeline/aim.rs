//! Finding the lambda, or the ETC1S quality, that just meets a target. An excerpt says where to
//! look, and each encode of the whole corrects it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use ordered_float::OrderedFloat;

use super::excerpt::Excerpt;
use super::{Encoded, Encoding, Progress, Reference, Variant};
use crate::error::{Error, Result};
use crate::measure::size_text;

/// The encoder's rate setting is searched in so many steps: two for each level of ETC1S.
const STEPS: i32 = 508;
/// After so many encodes of the whole, an excerpt that misleads gives way to plain halving.
const MOST_GUIDED_ATTEMPTS: usize = 3;
/// A result that meets the target by less than this is not worth another encode.
const CLOSE_ENOUGH_DECIBELS: f64 = 0.2;
const CLOSE_ENOUGH_SIZE_SHARE: f64 = 0.025;
/// The search aims a little inside the target, so that a small error of the excerpt still meets it.
/// This is a share of what is close enough.
const AIMED_MARGIN: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    /// The smallest download whose top level has this PSNR, as `compare` gives it.
    Psnr(OrderedFloat<f32>),
    /// The best picture within this download.
    Size(u64),
}

impl fmt::Display for Aim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Psnr(decibels) => write!(formatter, "{decibels} dB"),
            Self::Size(bytes) => formatter.write_str(&size_text(*bytes)),
        }
    }
}

impl Aim {
    pub fn psnr(decibels: f64) -> Result<Self> {
        let wrong = || Error::usage("a target PSNR is a number of decibels above 0, such as 40");
        (decibels > 0.0 && decibels < 1000.0)
            .then(|| Self::Psnr((decibels as f32).into()))
            .ok_or_else(wrong)
    }

    /// How far a PSNR or a size is on the right side of the target, where 1 is just close enough.
    fn margin(self, figure: f64) -> f64 {
        match self {
            Self::Psnr(decibels) => {
                (figure.min(200.0) - f64::from(decibels.0)) / CLOSE_ENOUGH_DECIBELS
            }
            Self::Size(bytes) => ((bytes as f64).max(0.5) / figure).ln() / CLOSE_ENOUGH_SIZE_SHARE,
        }
    }

    /// Step 0 meets the target if any does, and each further one is better if it meets it too.
    fn variant(self, variant: Variant, step: i32) -> Variant {
        let from_best_picture = match self {
            Self::Psnr(_) => step,
            Self::Size(_) => STEPS - step,
        };
        let settings = variant.settings.at_rate_setting(from_best_picture as f32 / STEPS as f32);
        Variant { settings, aim: None, ..variant }
    }

    fn missed(self, variant: Variant, figure: f64) -> Error {
        let nearest = match self {
            Self::Psnr(_) => format!("{figure:.2} dB"),
            Self::Size(_) => format!("{} ({figure} bytes)", size_text(figure as u64)),
        };
        let label = variant.settings.label();
        Error::target_missed(format!(
            "the target of {self} is out of reach; the nearest is {nearest}, with {label}"
        ))
    }

    /// The result has the variant that was found, with no aim.
    pub(super) fn encode(
        self,
        reference: &Reference,
        variant: Variant,
        progress: &Progress,
    ) -> Result<Encoded> {
        let mut forecast = Forecast {
            aim: self,
            variant,
            excerpt: Excerpt::of(reference)?,
            margins: BTreeMap::new(),
            correction: 0.0,
            progress: progress.silent(),
        };
        let mut last_met = -1;
        let mut first_missed = if variant.settings.has_rate_control() { STEPS + 1 } else { 1 };
        let mut best = None;
        for attempt in 0.. {
            let step = if attempt < MOST_GUIDED_ATTEMPTS {
                forecast.last_step_that_meets(last_met + 1..first_missed)?
            } else {
                (last_met + first_missed) / 2
            };
            let encoding = Encoding::new(reference, self.variant(variant, step))?;
            let encoded = encoding.run(&progress.part(attempt.min(1), 2))?;
            let figure = match self {
                Self::Psnr(_) => encoding.psnr(&encoded.texture)?,
                Self::Size(_) => encoded.download_bytes()? as f64,
            };
            let margin = self.margin(figure);
            if margin >= 0.0 {
                last_met = step;
                best = Some(encoded);
            } else if step == 0 {
                return Err(self.missed(encoding.variant, figure));
            } else {
                first_missed = step;
            }
            if last_met + 1 == first_missed || (0.0..1.0).contains(&margin) {
                break;
            }
            forecast.correct(step, margin)?;
        }
        best.ok_or_else(|| Error::target_missed(format!("the target of {self} is out of reach")))
    }
}

/// The margins that an excerpt predicts for the whole texture.
struct Forecast {
    aim: Aim,
    variant: Variant,
    excerpt: Excerpt,
    /// The excerpt's own, by step.
    margins: BTreeMap<i32, f64>,
    /// How far the last encode of the whole lay above the excerpt's margin.
    correction: f64,
    progress: Progress,
}

impl Forecast {
    fn excerpt_margin(&mut self, step: i32) -> Result<f64> {
        if let Some(margin) = self.margins.get(&step) {
            return Ok(*margin);
        }
        let variant = self.aim.variant(self.variant, step);
        let (encoding, encoded) = self.excerpt.encode(variant, &self.progress)?;
        let figure = match self.aim {
            Aim::Psnr(_) => encoding.psnr(&encoded.texture)?,
            Aim::Size(_) => self.excerpt.download_bytes(&encoded)?,
        };
        let margin = self.aim.margin(figure);
        self.margins.insert(step, margin);
        Ok(margin)
    }

    /// Or the first of `steps`, if none seems to.
    fn last_step_that_meets(&mut self, mut steps: Range<i32>) -> Result<i32> {
        while steps.len() > 1 {
            let middle = (steps.start + steps.end) / 2;
            if self.excerpt_margin(middle)? + self.correction >= AIMED_MARGIN {
                steps.start = middle;
            } else {
                steps.end = middle;
            }
        }
        Ok(steps.start)
    }

    fn correct(&mut self, step: i32, true_margin: f64) -> Result<()> {
        self.correction = true_margin - self.excerpt_margin(step)?;
        Ok(())
    }
}
