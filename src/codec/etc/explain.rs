use crate::codec::explain::{BlockClass, BlockInput, Explanation};
use crate::texture::Format;

pub(in crate::codec) fn explain(_: crate::texture::Etc, _: &BlockInput) -> Explanation {
    todo!()
}
pub(in crate::codec) fn classify(_: crate::texture::Etc, _: Format, _: &[u8]) -> BlockClass {
    todo!()
}
