//! Small pictures of one spot of a texture under several formats, for reports.

use super::{Heat, Look, Picture, Scene, render};
use crate::codec::Decoded;
use crate::container::write_png;
use crate::error::Result;
use crate::measure::{self, ErrorMeasure, Metrics, Scale};
use crate::prepare::Role;
use crate::texture::{ColorSpace, Pixels, Rect, SurfaceId, Texture};

const CROP_SIDE: u32 = 64;
const OVERVIEW_SIDE: u32 = 192;

/// PNG files.
#[derive(Default)]
pub(crate) struct Crops {
    /// Around the first candidate's worst block, so that all are shown at one place.
    crop: Option<Rect>,
    /// The crop, and the whole.
    pub original: [Vec<u8>; 2],
    /// For each candidate, the crop and a heatmap of the whole.
    pub candidates: Vec<[Vec<u8>; 2]>,
    /// What the heatmaps show, and their range.
    pub legend: String,
}

impl Crops {
    pub fn add(&mut self, reference: &Texture, role: Role, candidate: &Texture) -> Result<()> {
        let (surface, size) = (SurfaceId::default(), reference.shape().surface_size(0));
        let scene = Scene {
            reference: &Decoded::shown(reference, surface),
            decoded: &Decoded::shown(candidate, surface).in_terms_of(reference),
            color_space: reference.color_space,
            reference_channels: reference.channels(),
            scale: Scale::of(reference, surface, candidate.channels()).for_role(role),
            block: [4, 4],
        };
        let png = |picture, rect: Rect, side: u32| {
            let size = [rect.width, rect.height]
                .map(|length| (length * side / rect.width.max(rect.height)).max(1));
            let display = render(&scene, picture, &Look::default(), rect, size);
            write_png(
                &Pixels::from_bytes(display.width, display.height, display.rgba),
                ColorSpace::Srgb,
            )
        };
        let whole = Rect::of_size(size);
        let crop = match self.crop {
            Some(crop) => crop,
            None => {
                let Scene { reference, decoded, scale, block, .. } = scene;
                let figures =
                    measure::measure(reference, decoded, &scale, Metrics::default(), block);
                let worst = figures.worst_blocks.first().copied().unwrap_or_default();
                let crop = Rect::around(worst, CROP_SIDE, size);
                self.original = [
                    png(Picture::Reference, crop, CROP_SIDE)?,
                    png(Picture::Reference, whole, OVERVIEW_SIDE)?,
                ];
                *self.crop.insert(crop)
            }
        };
        let (measure, hdr) = (ErrorMeasure::leading(role), scene.scale.hdr);
        let heat = Heat { measure, range: Heat::default_range(measure, hdr), ..Heat::default() };
        self.legend = format!(
            "{}, from black at 0 to pale yellow at {}",
            measure.label(),
            heat.legend_text(1.0, hdr)
        );
        self.candidates.push([
            png(Picture::Decoded, crop, CROP_SIDE)?,
            png(Picture::Heatmap(heat), whole, OVERVIEW_SIDE)?,
        ]);
        Ok(())
    }
}
