use crate::codec::explain::{BlockClass, BlockInput, Explanation};
use crate::texture::Format;

pub(in crate::codec) fn explain(_: &BlockInput) -> Explanation {
    todo!()
}
pub(in crate::codec) fn classify(_: Format, _: &[u8]) -> BlockClass {
    todo!()
}
pub(in crate::codec) fn neighbourhood(
    _: &[u8],
    _counts: [u32; 2],
    _block: [u32; 2],
) -> [[u8; 8]; 9] {
    todo!()
}
