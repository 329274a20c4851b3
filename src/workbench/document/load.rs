//! Reading a texture and preparing its reference. Runs off the UI thread.

use std::sync::Arc;

use super::Origin;
use super::glance::{Glimpse, fill_glimpse};
use crate::error::Result;
use crate::pipeline::{self, SourceFile, SourceSettings, Variant};
use crate::prepare;
use crate::workbench::encode::{Decodings, Original, Plan, Runs};

/// Everything that decides a reference.
#[derive(Clone, PartialEq)]
pub(super) struct LoadRequest {
    /// Goes up each time that the file has to be read again.
    pub reads: u32,
    pub input: SourceSettings,
    /// Nothing is encoded from it, so a compressed file is shown with its own blocks and mips.
    pub as_stored: bool,
}

/// A texture that is in memory.
pub(crate) struct Loaded {
    pub source: Arc<SourceFile>,
    pub reference: Arc<Original>,
    pub(super) request: LoadRequest,
    pub(super) default_plans: Vec<Plan>,
    pub(super) runs: Runs,
    pub(super) decodings: Decodings,
}

impl Loaded {
    /// `already_read` saves reading the file again when only the preparation changed.
    pub(super) fn load(
        origin: &Origin,
        already_read: Option<Arc<SourceFile>>,
        request: LoadRequest,
        glimpse: Option<&Glimpse>,
    ) -> Result<Self> {
        let input = &request.input;
        let source = already_read.map_or_else(|| origin.open(input).map(Arc::new), Ok)?;
        let (file, is_compressed) = (&source.file, source.file.texture.format().is_compressed());
        glimpse.into_iter().for_each(|glimpse| fill_glimpse(glimpse, &source, input));
        let reference = match is_compressed && request.as_stored {
            true => source.as_stored(input),
            false => pipeline::source(&source, input)?,
        };
        // Found now, so that the first tiles do not all look for it at once.
        reference.content();
        let default_plans = if file.payloads.len() > 1 {
            let payloads = file.payloads.iter().map(|it| (it.name, it.texture.format()));
            let encodings = payloads.filter(|(_, format)| format.is_compressed());
            encodings.map(|(name, format)| Plan::Payload(name, format)).collect()
        } else if is_compressed {
            Vec::new()
        } else {
            let formats = prepare::default_formats(reference.role, &reference.texture);
            formats.into_iter().map(|format| Plan::of(Variant::of(format))).collect()
        };
        let presented = |texture| input.options.presented(texture);
        let payloads = file.payloads.iter().map(|it| (it.name, presented(&it.texture))).collect();
        let mut own = presented(&file.texture);
        if !own.is_float() {
            own.color_space = reference.texture.color_space;
        }
        let reference = Original::new(reference);
        let (runs, decodings) =
            (Runs::new(Arc::clone(&reference), own, payloads), Decodings::default());
        Ok(Self { source, reference, request, default_plans, runs, decodings })
    }

    pub(super) fn answers(&self, request: &LoadRequest) -> bool {
        let is_compressed = self.source.file.texture.format().is_compressed();
        (self.request.reads, &self.request.input) == (request.reads, &request.input)
            && (!is_compressed || self.request.as_stored == request.as_stored)
    }
}
