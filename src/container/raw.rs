//! Heights with no header, as terrain tools write them: 16 bits a texel, least significant byte first.

use super::Reading;
use crate::error::{Error, Remedy, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let side = u32::try_from((bytes.len() / 2).isqrt()).unwrap_or(0);
    let [width, height] = reading.wanted.raw_size.unwrap_or([side; 2]);
    let (length, needed) = (bytes.len(), 2 * u128::from(width) * u128::from(height));
    if length as u128 != needed {
        let cause = match reading.wanted.raw_size {
            Some(_) => format!(
                "{width}x{height} heights of 16 bits take {needed} bytes, and the file has {length}"
            ),
            None => {
                format!("{length} bytes are no square of 16-bit heights, so the size must be given")
            }
        };
        return Err(Error::malformed(cause).with_remedy(Remedy::Change("raw_size")));
    }
    reading.detail("Treated as", "16-bit heights, least significant byte first");
    Texture::new(Format::L16, Shape::flat(width, height), ColorSpace::Linear, vec![bytes.to_vec()])
}
