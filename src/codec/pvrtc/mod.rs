use super::EncodeSettings;
use crate::error::Result;
use crate::texture::*;
pub(super) fn decode(_: Format, _blocks: &[u8], _size: [u32; 2], _: Rect) -> Pixels {
    todo!()
}
pub(super) fn encode(_: &EncodeSettings, _: &Pixels) -> Result<Vec<u8>> {
    todo!()
}
pub(super) fn check_size(_: [u32; 2]) -> Result<()> {
    Ok(())
}
