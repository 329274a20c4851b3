use crate::codec::explain::{BlockClass, BlockInput, Explanation};
use crate::texture::Format;

pub(in crate::codec) fn explain(_: &BlockInput) -> Explanation {
    todo!()
}
pub(in crate::codec) fn classify(_: Format, _: &[u8]) -> BlockClass {
    todo!()
}
