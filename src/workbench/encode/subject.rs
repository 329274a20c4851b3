//! What a picture or a figure is about: one surface of a reference and, usually, of a candidate.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::{Run, Status, TileState};
use crate::codec::Decoded;
use crate::error::Result;
use crate::names::Named;
use crate::pipeline::Reference;
use crate::texture::{Channels, DecoderMode, Format, Pixels, Raster, Rect, SurfaceId, Texture};
use crate::view::{Census, Heat, Scene};

/// Decoders differ by about 6 steps at most, where a heatmap's usual range is 32.
const RIVAL_HEAT_SHARE: f32 = 6.0 / 32.0;

/// What the window shows as the original: a reference, or blocks that stand in for it.
pub(crate) struct Original {
    reference: Reference,
    /// The true one, when this is only a candidate, or the inspected blocks under another decoder.
    stands_for: Option<Arc<Original>>,
    /// That candidate's label.
    candidate: Option<String>,
    census: OnceLock<Result<Census>>,
}

impl Original {
    pub fn new(reference: Reference) -> Arc<Self> {
        Arc::new(Self { reference, stands_for: None, candidate: None, census: OnceLock::new() })
    }

    /// `texture` in the place of `original`, to compare with a `candidate` or with another decoder.
    pub(super) fn rival(
        texture: Texture,
        candidate: Option<String>,
        original: &Arc<Self>,
    ) -> Arc<Self> {
        let reference = Reference::unprepared(texture, original.role);
        Arc::new(Self {
            reference,
            stands_for: Some(Arc::clone(original)),
            candidate,
            census: OnceLock::new(),
        })
    }

    pub fn true_reference(&self) -> &Reference {
        self.stands_for.as_deref().unwrap_or(self)
    }
}

impl Deref for Original {
    type Target = Reference;

    fn deref(&self) -> &Reference {
        &self.reference
    }
}

#[derive(Clone)]
pub(crate) struct Subject {
    pub reference: Arc<Original>,
    /// `None` when the reference is shown alone.
    pub run: Option<Arc<Run>>,
    pub surface: SurfaceId,
}

impl Subject {
    pub fn size(&self) -> [u32; 2] {
        self.reference.texture.shape().surface_size(self.surface.level)
    }

    /// The same pair at another surface, if both have it.
    pub fn at(&self, surface: SurfaceId) -> Option<Self> {
        let is_held = self.reference.texture.shape().contains(surface)
            && self.run.as_ref().is_none_or(|run| run.shape().contains(surface));
        is_held.then(|| Self { surface, ..self.clone() })
    }

    pub fn is_hdr(&self) -> bool {
        self.reference.texture.is_hdr()
    }

    /// The format of what is being inspected: the candidate, or the reference if it is alone.
    pub fn format(&self) -> Format {
        self.with_inspected(Texture::format)
    }

    /// The decoder whose texels stand in for the original, if two are being compared.
    pub fn versus(&self) -> Option<DecoderMode> {
        let Original { stands_for, candidate, .. } = &*self.reference;
        (stands_for.is_some() && candidate.is_none()).then_some(self.reference.texture.decoder)
    }

    /// What the inspected blocks are compared with.
    pub fn reference_name(&self) -> String {
        let decoder = || self.versus().map(decoder_name);
        self.reference.candidate.clone().or_else(decoder).unwrap_or("Original".to_owned())
    }

    /// Names the decoder, unless it is the reference one against the original.
    pub fn decoder_text(&self) -> Option<String> {
        let own = self.with_inspected(|texture| texture.decoder);
        match self.versus() {
            Some(versus) if self.run.is_some() => {
                Some(format!("{} against {}", decoder_name(own), decoder_name(versus)))
            }
            None if own == DecoderMode::default() => None,
            _ => Some(format!("{} decoder", decoder_name(own))),
        }
    }

    /// `heat`, on a range that suits what is being compared.
    pub fn fit_heat(&self, heat: Heat) -> Heat {
        let share = if self.versus().is_some() { RIVAL_HEAT_SHARE } else { 1.0 };
        Heat { range: heat.range * share, ..heat }
    }

    /// The inspected blocks, once they have been counted.
    pub fn census(&self) -> Option<&Result<Census>> {
        self.census_cell().get()
    }

    /// The same for the same blocks under any decoder, for as long as they are in memory.
    pub fn blocks_id(&self) -> usize {
        match &self.run {
            Some(run) => std::ptr::from_ref(run.root()).addr(),
            None => Arc::as_ptr(self.reference.texture.level(0)).addr(),
        }
    }

    pub fn census_cell(&self) -> &OnceLock<Result<Census>> {
        self.run.as_ref().map_or(&self.reference.census, |run| run.census_cell())
    }

    /// The channels to show. A transcoded texture shows all that a shader samples, used or not.
    pub fn shown_channels(&self) -> Channels {
        let stored = self.with_inspected(Texture::channels);
        let is_transcoded = self
            .run
            .as_ref()
            .and_then(|run| run.summary())
            .is_some_and(|summary| summary.is_transcoded);
        if is_transcoded { Channels([true, true, true, stored.has_alpha()]) } else { stored }
    }

    /// What an export of the GPU texture holds.
    pub fn exported(&self) -> Texture {
        self.run.as_ref().map_or_else(|| self.reference.texture.clone(), |run| run.exported())
    }

    pub fn with_inspected<T>(&self, read: impl FnOnce(&Texture) -> T) -> T {
        match &self.run {
            Some(run) => read(&run.texture()),
            None => read(&self.reference.texture),
        }
    }

    /// The size of what a click picks.
    pub fn block_size(&self) -> [u32; 2] {
        self.format().inspected_block()
    }

    /// The block that holds a texel, both as shown. Blocks are aligned as stored, not as shown.
    pub fn block_at(&self, [x, y]: [u32; 2]) -> Rect {
        let ([width, height], size) = (self.block_size(), self.size());
        self.with_inspected(|texture| {
            let shown = Decoded::shown(texture, self.surface);
            let stored = shown.stored_rect(Rect::new(x.min(size[0] - 1), y.min(size[1] - 1), 1, 1));
            let block =
                Rect::new(stored.x / width * width, stored.y / height * height, width, height);
            shown.stored_rect(block.intersection(Rect::of_size(size)))
        })
    }

    pub fn state(&self, rect: Rect) -> TileState {
        self.run.as_ref().map_or(TileState::Final, |run| run.state(self.surface, rect))
    }

    pub fn is_encoded(&self) -> bool {
        self.run.as_ref().is_none_or(|run| matches!(run.status(), Status::Encoded))
    }

    /// Whether the real encoder has finished every block in `rect`.
    pub fn is_final(&self, rect: Rect) -> bool {
        self.state(rect) == TileState::Final
    }

    /// For workers only: the first scene may read the whole surface.
    pub fn with_scene<T>(&self, draw: impl FnOnce(&Scene<'_>) -> T) -> T {
        let texture = &self.reference.texture;
        draw(&Scene {
            reference: &Decoded::shown(texture, self.surface),
            decoded: self,
            color_space: texture.color_space,
            reference_channels: texture.channels(),
            scale: self.reference.scale(self.surface, self.with_inspected(Texture::channels)),
            block: self.block_size(),
        })
    }
}

/// The inspected texels, in the reference's terms.
impl Raster for Subject {
    fn size(&self) -> [u32; 2] {
        Self::size(self)
    }

    fn read(&self, rect: Rect) -> Pixels {
        self.with_inspected(|texture| {
            Decoded::shown(texture, self.surface).in_terms_of(&self.reference.texture).read(rect)
        })
    }
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.reference, &other.reference)
            && self.run.as_ref().map(Arc::as_ptr) == other.run.as_ref().map(Arc::as_ptr)
            && self.surface == other.surface
    }
}

pub(crate) fn decoder_name(decoder: DecoderMode) -> String {
    if decoder.on_gpu {
        return "This GPU".to_owned();
    }
    if decoder.astc_unorm8 {
        return "8-bit".to_owned();
    }
    format!("{}{}", decoder.vendor.label(), if decoder.exact_565 { " (exact 565)" } else { "" })
}
