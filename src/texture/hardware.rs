//! The machine's own GPU as a decoder. Only the window has one to offer.

use std::sync::OnceLock;

use super::{ColorSpace, Format, Pixels};

pub(crate) trait Hardware: Send + Sync {
    fn name(&self) -> &str;

    fn decodes(&self, format: Format) -> bool;

    /// `blocks` cover `size` exactly. The values are as our own decoders give them: not
    /// converted from sRGB, and biased if they are signed.
    fn decode(
        &self,
        format: Format,
        color_space: ColorSpace,
        blocks: &[u8],
        size: [u32; 2],
    ) -> Pixels;

    /// Why decoding has failed, if it has. Its texels are then magenta.
    fn failure(&self) -> Option<&str>;
}

pub(crate) static HARDWARE: OnceLock<Box<dyn Hardware>> = OnceLock::new();

pub(crate) fn hardware_for(format: Format) -> Option<&'static dyn Hardware> {
    HARDWARE.get().map(Box::as_ref).filter(|hardware| hardware.decodes(format))
}
