//! Cutting a file's payload into mip levels, keeping what is complete.

use super::Reading;
use crate::error::{Error, Result};
use crate::texture::{Format, Shape};

/// Drops the levels that the size does not allow, then checks the shape against the limits.
/// A file whose format only stands in for an undecodable one is refused here.
pub(super) fn checked_shape(shape: Shape, format: Format, reading: &mut Reading) -> Result<Shape> {
    let allowed = shape.full_level_count();
    if shape.levels > allowed {
        reading.notice(format!(
            "{} mip levels are declared, but {}x{} allows only {allowed}; the rest are ignored.",
            shape.levels, shape.width, shape.height
        ));
    }
    let shape = Shape { levels: shape.levels.clamp(1, allowed), ..shape };
    shape.validate(format)?;
    if let Some((known, _)) = reading.undecodable {
        reading.undecodable_shape = Some(shape);
        return Err(known.refusal());
    }
    Ok(shape)
}

/// Takes levels from the largest down until one fails. Only the top level is indispensable.
pub(super) fn collect(
    shape: &mut Shape,
    reading: &mut Reading,
    mut read_level: impl FnMut(u32) -> Result<Vec<u8>>,
) -> Result<Vec<Vec<u8>>> {
    let mut levels = vec![read_level(0)?];
    for level in 1..shape.levels {
        match read_level(level) {
            Ok(bytes) => levels.push(bytes),
            Err(cause) => {
                let missing = match shape.levels - 1 {
                    last if last == level => format!("Mip level {level} is"),
                    last => format!("Mip levels {level} to {last} are"),
                };
                reading.notice(format!("{missing} missing: {cause}."));
                (shape.levels, reading.is_cut_short) = (level, true);
                break;
            }
        }
    }
    Ok(levels)
}

/// Tight levels from the largest down, each with all its layers and faces.
pub(super) fn level_major(
    data: &[u8],
    format: Format,
    shape: &mut Shape,
    reading: &mut Reading,
) -> Result<Vec<Vec<u8>>> {
    let packing = Packing { format, shape: *shape, row_alignment: 1 };
    note_spare_bytes(data.len() as u64, shape.total_bytes(format), reading);
    collect(shape, reading, |level| {
        let start = packing.chain_bytes(level) * packing.image_count();
        packing.gather(data, level, start, packing.image_bytes(level))
    })
}

pub(super) fn note_spare_bytes(present: u64, needed: u64, reading: &mut Reading) {
    if let Some(spare @ 1..) = present.checked_sub(needed) {
        reading.notice(format!("{spare} bytes after the last level are ignored."));
    }
}

/// Tight rows of blocks, or rows padded to a multiple of some bytes.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub format: Format,
    /// Already validated.
    pub shape: Shape,
    pub row_alignment: usize,
}

impl Packing {
    pub fn row_bytes(self, level: u32) -> usize {
        self.format.block_counts(self.shape.size(level))[0] as usize * self.format.block_bytes()
    }

    fn pitch(self, level: u32) -> usize {
        self.row_bytes(level).next_multiple_of(self.row_alignment)
    }

    /// The stored bytes of one layer and face of a level.
    pub fn image_bytes(self, level: u32) -> u64 {
        let rows = self.shape.image_bytes(self.format, level) / self.row_bytes(level);
        rows as u64 * self.pitch(level) as u64
    }

    /// The stored bytes of the first `levels` levels of one layer and face.
    pub fn chain_bytes(self, levels: u32) -> u64 {
        (0..levels).map(|level| self.image_bytes(level)).sum()
    }

    pub fn image_count(self) -> u64 {
        u64::from(self.shape.layers * self.shape.faces)
    }

    /// Gathers a level whose layers and faces lie `stride` bytes apart from `start` on.
    pub fn gather(self, data: &[u8], level: u32, start: u64, stride: u64) -> Result<Vec<u8>> {
        let length = self.image_bytes(level);
        let end = start.saturating_add(stride * (self.image_count() - 1) + length);
        if end > data.len() as u64 {
            return Err(Error::malformed(format!(
                "the file ends {} bytes before the end of level {level}",
                end - data.len() as u64
            )));
        }
        let mut bytes = Vec::with_capacity(self.shape.level_bytes(self.format, level));
        let row_bytes = self.row_bytes(level);
        for image in 0..self.image_count() {
            let stored = &data[(start + image * stride) as usize..][..length as usize];
            for row in stored.chunks_exact(self.pitch(level)) {
                bytes.extend_from_slice(&row[..row_bytes]);
            }
        }
        Ok(bytes)
    }
}

/// Runs a decompressor that must give exactly `expected` bytes. Memory grows only with the real
/// output, so a header that lies costs nothing.
pub(super) fn inflate(decoder: impl std::io::Read, level: u32, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut decoder.take(expected as u64 + 1), &mut bytes).map_err(
        |error| Error::malformed(format!("level {level} does not decompress ({error})")),
    )?;
    if bytes.len() != expected {
        return Err(Error::malformed(format!(
            "level {level} does not decompress to the {expected} bytes that its size needs"
        )));
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}
