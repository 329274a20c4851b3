//! A texture's dimensions, its surfaces, and the limits on both.

use super::Format;
use super::limits::{MAX_LAYERS, MAX_SIDE, check_decoded_size};
use crate::error::{Error, Result};

/// Every count is at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub layers: u32,
    /// 1, or 6 in the order +X, -X, +Y, -Y, +Z, -Z.
    pub faces: u32,
    pub levels: u32,
}

/// One 2D image of a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SurfaceId {
    pub level: u32,
    pub layer: u32,
    pub face: u32,
    pub slice: u32,
}

impl Shape {
    /// A single 2D surface.
    pub fn flat(width: u32, height: u32) -> Self {
        Self { width, height, depth: 1, layers: 1, faces: 1, levels: 1 }
    }

    /// Must pass before a size from a file is multiplied or allocated.
    pub fn validate(&self, format: Format) -> Result<()> {
        let Self { width, height, depth, layers, faces, levels } = *self;
        if [width, height, depth, layers, levels].contains(&0) {
            return Err(Error::malformed(format!(
                "the texture is empty ({width}x{height}x{depth}, {layers} layers, {levels} levels)"
            )));
        }
        if faces != 1 && faces != 6 {
            return Err(Error::malformed(format!("a texture has 1 or 6 faces, not {faces}")));
        }
        if width.max(height).max(depth) > MAX_SIDE {
            return Err(Error::too_large(format!(
                "{width}x{height}x{depth} is past the limit of {MAX_SIDE} texels a side"
            )));
        }
        if layers > MAX_LAYERS {
            return Err(Error::too_large(format!(
                "{layers} layers is past the limit of {MAX_LAYERS}"
            )));
        }
        if levels > self.full_level_count() {
            return Err(Error::malformed(format!(
                "{levels} levels are declared, but {width}x{height} allows only {}",
                self.full_level_count()
            )));
        }
        let texel_bytes = match format.is_compressed() {
            true if format.is_float() => 8,
            true => 4,
            false => format.block_bytes().max(4),
        };
        let texels: u128 = [width, height, depth, layers * faces].map(u128::from).iter().product();
        // A thin texture is mostly padding, so its blocks can outweigh its texels.
        let blocks: u128 = format.block_counts(self.size(0)).map(u128::from).iter().product();
        check_decoded_size(
            (texels * texel_bytes as u128)
                .max(blocks * u128::from(layers * faces) * format.block_bytes() as u128),
        )
    }

    /// The number of levels in a chain that ends at one texel.
    pub fn full_level_count(&self) -> u32 {
        self.width.max(self.height).max(self.depth).max(1).ilog2() + 1
    }

    /// Width, height and depth of a level.
    pub fn size(&self, level: u32) -> [u32; 3] {
        [self.width, self.height, self.depth]
            .map(|side| side.checked_shr(level).unwrap_or(0).max(1))
    }

    /// Width and height of a level.
    pub fn surface_size(&self, level: u32) -> [u32; 2] {
        let [width, height, _] = self.size(level);
        [width, height]
    }

    /// The bytes of one layer and face of a level, with all its slices.
    pub fn image_bytes(&self, format: Format, level: u32) -> usize {
        let counts = format.block_counts(self.size(level));
        counts.iter().map(|count| *count as usize).product::<usize>() * format.block_bytes()
    }

    pub fn level_bytes(&self, format: Format, level: u32) -> usize {
        self.image_bytes(format, level) * (self.layers * self.faces) as usize
    }

    pub fn total_bytes(&self, format: Format) -> u64 {
        (0..self.levels).map(|level| self.level_bytes(format, level) as u64).sum()
    }

    /// The surfaces of a level, in the order in which a texture stores them.
    pub fn surfaces(&self, level: u32) -> impl Iterator<Item = SurfaceId> + use<> {
        let (faces, depth) = (self.faces, self.size(level)[2]);
        (0..self.layers * faces).flat_map(move |image| {
            (0..depth).map(move |slice| SurfaceId {
                level,
                layer: image / faces,
                face: image % faces,
                slice,
            })
        })
    }

    /// The error names the axis and its last index.
    pub fn check_contains(&self, surface: SurfaceId) -> Result<()> {
        let axes = [
            ("level", surface.level, self.levels),
            ("layer", surface.layer, self.layers),
            ("face", surface.face, self.faces),
            ("slice", surface.slice, self.size(surface.level)[2]),
        ];
        match axes.into_iter().find(|(_, index, count)| index >= count) {
            Some((axis, index, count)) => {
                Err(Error::usage(format!("there is no {axis} {index}; the last is {}", count - 1)))
            }
            None => Ok(()),
        }
    }

    pub fn contains(&self, surface: SurfaceId) -> bool {
        surface.level < self.levels
            && surface.layer < self.layers
            && surface.face < self.faces
            && surface.slice < self.size(surface.level)[2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn blocks_round_up_at_every_level() {
        let shape = Shape { levels: 4, ..Shape::flat(8, 6) };
        let bytes: Vec<_> = (0..4).map(|level| shape.level_bytes(Format::BC1, level)).collect();
        assert_eq!(bytes, [32, 8, 8, 8]);
    }

    #[test]
    fn absurd_shapes_are_refused_without_overflow() {
        let huge = Shape {
            depth: MAX_SIDE,
            layers: MAX_LAYERS,
            faces: 6,
            ..Shape::flat(MAX_SIDE, MAX_SIDE)
        };
        assert_eq!(huge.validate(Format::RGBA32F).unwrap_err().kind(), ErrorKind::TooLarge);
        assert_eq!(
            Shape::flat(0, 4).validate(Format::BC1).unwrap_err().kind(),
            ErrorKind::Malformed
        );
        assert!(Shape::flat(32_768, 32_768).validate(Format::RGBA8).is_ok());
    }
}
