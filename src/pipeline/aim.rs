//! Finding the lambda, or the ETC1S quality, that just meets a target. An excerpt says where to
//! look, and each encode of the whole corrects it.

use std::collections::BTreeMap;
use std::fmt;

use ordered_float::OrderedFloat;

use super::excerpt::Excerpt;
use super::{Encoded, Encoding, Progress, Reference, Variant};
use crate::error::{Error, Result};
use crate::measure::size_text;

/// The trade is searched in so many steps.
const RUNGS: i32 = 508;
/// After so many encodes of the whole, an excerpt that misleads gives way to plain halving.
const PATIENCE: usize = 3;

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

    /// From the two ways of giving one. `is_set` if the lambda or the ETC1S quality is given too.
    pub fn checked(psnr: Option<Self>, size: Option<u64>, is_set: bool) -> Result<Option<Self>> {
        if usize::from(psnr.is_some()) + usize::from(size.is_some()) > usize::from(!is_set) {
            return Err(Error::usage(
                "a target finds the lambda or the ETC1S quality, so give only one of them all",
            ));
        }
        Ok(psnr.or(size.map(Self::Size)))
    }

    /// How far a PSNR or a size is on the right side, in units that are too small to try again for.
    fn margin(self, figure: f64) -> f64 {
        match self {
            Self::Psnr(decibels) => (figure.min(200.0) - f64::from(decibels.0)) / 0.2,
            Self::Size(bytes) => ((bytes as f64).max(0.5) / figure).ln() / 0.025,
        }
    }

    /// Rung 0 meets the target if any does, and each further one is better if it meets it too.
    fn variant(self, variant: Variant, rung: i32) -> Variant {
        let rung = if matches!(self, Self::Psnr(_)) { rung } else { RUNGS - rung };
        Variant {
            settings: variant.settings.traded(rung as f32 / RUNGS as f32),
            aim: None,
            ..variant
        }
    }

    fn missed(self, variant: Variant, figure: f64) -> Error {
        let label = variant.settings.label();
        Error::target_missed(match self {
            Self::Psnr(_) => format!(
                "the target of {self} is out of reach; the nearest is {figure:.2} dB, with {label}"
            ),
            Self::Size(_) => {
                let size = size_text(figure as u64);
                format!(
                    "the target of {self} is out of reach; the nearest is {size} ({figure} bytes), with {label}"
                )
            }
        })
    }

    /// The result has the variant that was found, with no aim.
    pub(super) fn encode(
        self,
        reference: &Reference,
        variant: Variant,
        progress: &Progress,
    ) -> Result<Encoded> {
        let (excerpt, mut known) = (Excerpt::of(reference)?, BTreeMap::new());
        let mut guess = |rung: i32| -> Result<f64> {
            if let Some(margin) = known.get(&rung) {
                return Ok(*margin);
            }
            let (encoding, encoded) =
                excerpt.encode(self.variant(variant, rung), &progress.part(0, usize::MAX))?;
            let figure = match self {
                Self::Psnr(_) => encoding.psnr(&encoded.texture)?,
                Self::Size(_) => excerpt.download_bytes(&encoded)?,
            };
            Ok(*known.entry(rung).or_insert(self.margin(figure)))
        };
        // The last rung known to meet the target, and the first known not to.
        let (mut met, mut missed) = (-1, if variant.settings.has_trade() { RUNGS + 1 } else { 1 });
        let (mut best, mut correction) = (None, 0.0);
        for attempt in 0.. {
            let (mut rung, mut above) = (met + 1, missed);
            if attempt >= PATIENCE {
                (rung, above) = ((met + missed) / 2, 0);
            }
            while above - rung > 1 {
                let middle = (rung + above) / 2;
                *if guess(middle)? + correction >= 0.3 { &mut rung } else { &mut above } = middle;
            }
            let encoding = Encoding::new(reference, self.variant(variant, rung))?;
            let encoded = encoding.run(&progress.part(attempt.min(1), 2))?;
            let figure = match self {
                Self::Psnr(_) => encoding.psnr(&encoded.texture)?,
                Self::Size(_) => encoded.download_bytes()? as f64,
            };
            let margin = self.margin(figure);
            match margin >= 0.0 {
                true => (met, best) = (rung, Some(encoded)),
                false if rung == 0 => return Err(self.missed(encoding.variant, figure)),
                false => missed = rung,
            }
            if met + 1 == missed || (0.0..1.0).contains(&margin) {
                break;
            }
            correction = margin - guess(rung)?;
        }
        best.ok_or_else(|| Error::target_missed(format!("the target of {self} is out of reach")))
    }
}
