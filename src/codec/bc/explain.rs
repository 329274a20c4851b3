use crate::codec::explain::{BlockClass, BlockInput, Explanation};
use crate::texture::Format;

pub(in crate::codec) fn explain(_: crate::texture::Bc, _: &BlockInput) -> Explanation {
    todo!()
}
pub(in crate::codec) fn classify(_: crate::texture::Bc, _: Format, _: &[u8]) -> BlockClass {
    todo!()
}
