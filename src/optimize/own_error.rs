//! A map whose effect is not all drawn is held to its own error instead.

use super::ladder::{Bench, Ladder};
use super::setting::{OCTAVE, Setting};
use crate::error::{Error, Result};
use crate::measure;
use crate::pipeline;
use crate::texture::Format;

/// In dB over the texels and channels that are used, at the original's size.
pub(super) const LEAST_PSNR: f64 = 40.0;

impl Ladder<'_> {
    /// Why the pictures cannot judge it, if they cannot.
    pub fn why_unjudged(&self) -> Option<String> {
        match self.map.uses.iter().find(|it| it.slot.is_none() || !it.has_uvs) {
            Some(unshaded) => Some(format!("texlens does not shade its {}", unshaded.label())),
            None => (!self.showing.is_seen()).then(|| "no view of the scene shows it".to_owned()),
        }
    }

    /// Leaves the rungs that pass, or else the best that there is.
    pub fn close_by_own_error(&mut self, bench: Bench) -> Result<()> {
        let (shape, used) =
            (self.original.with_levels(1).shape(), self.coverage.used_texels(self.size()));
        let is_drawn = self.showing.is_seen();
        let mut passes = |setting: Setting, is_last_resort: bool| {
            let (mut rung, sampled) = self.tried(setting, bench)?;
            let stretched = pipeline::stand_in(shape, sampled.with_levels(1))?.0;
            let psnr =
                measure::within(self.original, &stretched, &used, self.map.channels, false).psnr;
            rung.own_score = Some(psnr.unwrap_or(f64::INFINITY));
            let passes = rung.own_score >= Some(LEAST_PSNR);
            self.rungs.extend((passes || is_last_resort && self.rungs.is_empty()).then_some(rung));
            Ok::<_, Error>(passes)
        };
        let most = Setting::most_shrinking(shape.surface_size(0));
        let sizes = (0..=most / OCTAVE).rev().map(|halvings| halvings * OCTAVE);
        let mut sizes = sizes.filter(|it| *it == most || *it <= 4 * OCTAVE);
        for shrinking in sizes.by_ref() {
            if passes(Setting { shrinking, ..Setting::BEST }, shrinking == 0)? {
                passes(Setting { format: Format::ETC1S, shrinking, trade: 0 }, false)?;
                for trade in [8, 12, 16] {
                    if !passes(Setting { shrinking, trade, ..Setting::BEST }, false)? {
                        break;
                    }
                }
                break;
            }
        }
        // Where a slot that is drawn reads it too, the picture may need more than that.
        for shrinking in sizes.filter(|_| is_drawn) {
            passes(Setting { shrinking, trade: 4, ..Setting::BEST }, false)?;
        }
        self.is_closed = true;
        Ok(())
    }
}
