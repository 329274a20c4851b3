//! AV1 frames as planes of samples, alone or joined into a grid.

use re_rav1d::pixel::YUVRange;
use re_rav1d::{Decoder, Picture, PixelLayout, PlanarImageComponent, Settings};

use super::boxes::{Items, find, versioned, word};
use crate::container::cicp::{CodePoints, UNSPECIFIED};
use crate::container::reader::Reader;
use crate::container::{guarded, source};
use crate::error::{Error, Result};
use crate::texture::{Format, Shape, check_memory};

/// A few hundred bytes can declare any size, so the file's length bounds nothing.
const MAX_TEXELS: u64 = 16_384 * 16_384;

pub(super) struct Plane {
    pub width: usize,
    pub height: usize,
    pub samples: Vec<u16>,
}

pub(super) struct Frame {
    /// Luma, then the two chroma planes unless the frame is monochrome.
    pub planes: Vec<Plane>,
    pub bits: u32,
    pub layout: PixelLayout,
    /// From the AV1 sequence header.
    pub code_points: CodePoints,
}

/// Tiles of one size, row by row, cut to `size` at the right and bottom.
pub(super) struct Grid {
    pub columns: usize,
    pub rows: usize,
    size: [usize; 2],
    pub tiles: Vec<u32>,
}

fn read_size(reader: &mut Reader, is_wide: bool) -> Result<[usize; 2]> {
    let (width, height) = (word(reader, is_wide)?, word(reader, is_wide)?);
    match u64::from(width) * u64::from(height) {
        0 => Err(Error::malformed("the image has no texels")),
        texels @ 1..=MAX_TEXELS => {
            Shape::flat(width, height).validate(Format::RGBA8)?;
            // The decoder's planes, ours, and the RGBA image.
            check_memory(texels * 16)?;
            Ok([width as usize, height as usize])
        }
        _ => Err(Error::too_large(format!(
            "{width}x{height} is more texels than AVIF's limit of 16384x16384"
        ))),
    }
}

impl Plane {
    pub fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width..][..self.width]
    }
}

impl Frame {
    /// Decodes an image item or a grid of them.
    pub fn of_item(items: &Items, item: u32) -> Result<Self> {
        match Grid::of_item(items, item)? {
            Some(grid) => grid.join(items),
            None => Self::decode(items, item),
        }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.planes[0].width, self.planes[0].height]
    }

    /// The texels that a sample of a plane covers, across and down.
    pub fn steps(&self, plane: usize) -> [usize; 2] {
        match (plane, self.layout) {
            (1.., PixelLayout::I420) => [2, 2],
            (1.., PixelLayout::I422) => [2, 1],
            _ => [1, 1],
        }
    }

    fn decode(items: &Items, item: u32) -> Result<Self> {
        let kind = items.kind(item)?;
        if &kind != b"av01" {
            let kind = kind.escape_ascii();
            return Err(Error::unsupported(format!("AVIF items of type {kind} are not supported")));
        }
        let extent = find(&items.properties(item)?, b"ispe")
            .ok_or_else(|| Error::malformed("the image's size (ispe) is missing"))?;
        let [width, height] = read_size(&mut versioned(extent, "image size")?.2, true)?;
        let data = items.data(item)?;
        if data.is_empty() {
            return Err(Error::malformed("the image has no data"));
        }
        let picture =
            decode_av1(data, (width * height) as u32).map_err(|_| source::damaged_texels())?;
        Ok(Self::copy_of(&picture))
    }

    fn copy_of(picture: &Picture) -> Self {
        use PlanarImageComponent::{U, V, Y};
        // The decoder panics when asked for a code point that H.273 reserves.
        let code = |read: &dyn Fn() -> u32| guarded(read).unwrap_or(UNSPECIFIED);
        let mut frame = Self {
            planes: Vec::new(),
            bits: picture.bit_depth() as u32,
            layout: picture.pixel_layout(),
            code_points: CodePoints {
                primaries: code(&|| picture.color_primaries() as u32),
                transfer: code(&|| picture.transfer_characteristic() as u32),
                matrix: code(&|| picture.matrix_coefficients() as u32),
                is_full_range: matches!(picture.color_range(), YUVRange::Full),
            },
        };
        let count = if frame.layout == PixelLayout::I400 { 1 } else { 3 };
        for (index, component) in [Y, U, V].into_iter().enumerate().take(count) {
            let [across, down] = frame.steps(index);
            let width = (picture.width() as usize).div_ceil(across);
            let height = (picture.height() as usize).div_ceil(down);
            let mut samples = Vec::with_capacity(width * height);
            for row in picture.plane(component).chunks(picture.stride(component) as usize) {
                if frame.bits == 8 {
                    samples.extend(row[..width].iter().copied().map(u16::from));
                } else {
                    samples
                        .extend(row.as_chunks().0[..width].iter().copied().map(u16::from_ne_bytes));
                }
            }
            frame.planes.push(Plane { width, height, samples });
        }
        frame
    }
}

fn decode_av1(data: Vec<u8>, most_texels: u32) -> Result<Picture, re_rav1d::Error> {
    let mut settings = Settings::new();
    settings.set_n_threads(rayon::current_num_threads().min(64) as u32);
    settings.set_max_frame_delay(1);
    settings.set_all_layers(false);
    settings.set_frame_size_limit(most_texels);
    let mut decoder = Decoder::with_settings(&settings)?;
    match decoder.send_data(data, None, None, None) {
        Ok(()) | Err(re_rav1d::Error::Again) => decoder.get_picture(),
        Err(error) => Err(error),
    }
}

impl Grid {
    pub fn of_item(items: &Items, item: u32) -> Result<Option<Self>> {
        if &items.kind(item)? != b"grid" {
            return Ok(None);
        }
        let data = items.data(item)?;
        let mut reader = Reader::new(&data, "grid");
        let [_version, flags, last_row, last_column] = reader.array()?;
        let (rows, columns) = (usize::from(last_row) + 1, usize::from(last_column) + 1);
        let size = read_size(&mut reader, flags & 1 == 1)?;
        let references = items.references(b"dimg")?.into_iter();
        let tiles: Vec<_> =
            references.filter(|(from, _)| *from == item).map(|(_, to)| to).collect();
        if tiles.len() != rows * columns {
            let count = tiles.len();
            return Err(Error::malformed(format!("a {columns}x{rows} grid has {count} tiles")));
        }
        Ok(Some(Self { columns, rows, size, tiles }))
    }

    /// Planes are joined before any conversion, so that chroma is interpolated across the seams.
    pub fn join(&self, items: &Items) -> Result<Frame> {
        let first = Frame::decode(items, self.tiles[0])?;
        let tile_size = first.size();
        let fits = |axis: usize, count: usize| {
            self.size[axis].div_ceil(tile_size[axis]) == count
                && (count == 1 || tile_size[axis].is_multiple_of(first.steps(1)[axis]))
        };
        if !fits(0, self.columns) || !fits(1, self.rows) {
            return Err(Error::malformed("the grid's tiles do not fit its size"));
        }
        let blank = |plane: usize| {
            let [width, height] =
                [0, 1].map(|axis| self.size[axis].div_ceil(first.steps(plane)[axis]));
            Plane { width, height, samples: vec![0; width * height] }
        };
        let mut whole = Frame { planes: (0..first.planes.len()).map(blank).collect(), ..first };
        let others = self.tiles[1..].iter().map(|tile| Frame::decode(items, *tile));
        for (index, tile) in std::iter::once(Ok(first)).chain(others).enumerate() {
            let tile = tile?;
            if (tile.size(), tile.bits, tile.layout) != (tile_size, whole.bits, whole.layout) {
                return Err(Error::malformed("the grid's tiles differ in size or format"));
            }
            for (to, from) in whole.planes.iter_mut().zip(&tile.planes) {
                let (x, y) =
                    (index % self.columns * from.width, index / self.columns * from.height);
                let width = from.width.min(to.width - x);
                let rows = to.samples.chunks_exact_mut(to.width).skip(y).take(from.height);
                for (y, row) in rows.enumerate() {
                    row[x..x + width].copy_from_slice(&from.row(y)[..width]);
                }
            }
        }
        Ok(whole)
    }
}
