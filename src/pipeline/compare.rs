//! A texture that was made elsewhere, in the place of a reference.

use super::at_size_of;
use crate::codec::accepted_size;
use crate::error::{Error, Result};
use crate::prepare::Role;
use crate::texture::{Shape, Texture};

/// As a GPU would sample it at the reference's size, with a notice if that is another.
pub(crate) fn stand_in(
    reference: Shape,
    candidate: Texture,
    role: Role,
) -> Result<(Texture, Option<String>)> {
    let own = candidate.shape();
    let [ours, theirs] = [own, reference].map(|it| format!("{}x{}", it.width, it.height));
    if ours == theirs {
        return Ok((candidate, None));
    }
    if own.depth != reference.depth {
        return Err(Error::unsupported(format!(
            "it has {} slices of {ours}, but the reference has {} of {theirs}",
            own.depth, reference.depth
        )));
    }
    let shape = Shape { width: reference.width, height: reference.height, ..own };
    let levels = if own.levels > 1 { shape.full_level_count() } else { 1 };
    let (format, size) = (candidate.format(), reference.surface_size(0));
    let fitted_sizes = [format.whole_blocks(size), accepted_size(format, size)];
    let is_padded = role.has_pixel_grid() && fitted_sizes.contains(&own.surface_size(0));
    let notice = match is_padded {
        true => {
            format!("It is {ours}, so it is taken for {theirs} with padding, which is left out.")
        }
        false => format!("It is {ours}, so it is measured as a GPU would stretch it to {theirs}."),
    };
    Ok((at_size_of(Shape { levels, ..shape }, candidate, is_padded)?, Some(notice)))
}
