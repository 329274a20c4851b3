use super::EncodeSettings;
use crate::error::Result;
use crate::texture::*;
pub(super) fn decode(_: Etc, _: Number, _blocks: &[u8], _size: [u32; 2]) -> Pixels {
    todo!()
}
pub(super) fn encode(_: Etc, _: &EncodeSettings, _: &Pixels) -> Result<Vec<u8>> {
    todo!()
}
