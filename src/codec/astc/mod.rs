use super::EncodeSettings;
use crate::error::Result;
use crate::texture::*;
pub(super) fn decode(
    _: Format,
    _: ColorSpace,
    _blocks: &[u8],
    _size: [u32; 2],
    _slice: u32,
) -> Pixels {
    todo!()
}
pub(super) fn encode(_: &EncodeSettings, _: ColorSpace, _: &Pixels) -> Result<Vec<u8>> {
    todo!()
}
pub(super) fn presentation(_: &EncodeSettings, plain: Presentation) -> Presentation {
    plain
}
