//! Encoding a texture as independent tiles, so that any order and thread count give the same bytes.

use parking_lot::Mutex;
use rayon::prelude::*;

use super::{Decoded, EncodeSettings, Quality, astc, basis, bc, etc, plain, pvrtc};
use crate::error::{Error, Result};
use crate::texture::{
    Basis, BasisChannels, ColorSpace, Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId,
    Texture,
};

/// Small enough that the slowest encoder gives way within a tenth of a second.
const TILE_SIDE: u32 = 128;

/// RDO looks back over earlier blocks, so it gets bands of about this many texels instead.
const RDO_BAND_TEXELS: u32 = 1 << 18;

/// The least size, at or above this one, that the format takes for a top level.
pub(crate) fn accepted_size(format: Format, size: [u32; 2]) -> [u32; 2] {
    match format.scheme() {
        Scheme::Basis(_) => basis::encode::accepted_size(size),
        Scheme::Pvrtc => size.map(|side| side.checked_next_power_of_two().unwrap_or(side)),
        _ => size,
    }
}

/// A block-aligned part of a surface. With 3D blocks, `surface` is the first of their slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tile {
    pub surface: SurfaceId,
    pub rect: Rect,
}

/// Turns a prepared reference into one format.
#[derive(Clone)]
pub(crate) struct Encoder {
    reference: Texture,
    settings: EncodeSettings,
    /// One texel with the result's format, colour space and presentation.
    header: Texture,
    /// `None` unless the format is a Basis one.
    basis_channels: Option<BasisChannels>,
    is_draft: bool,
}

impl Encoder {
    pub fn new(reference: &Texture, settings: EncodeSettings) -> Result<Self> {
        let format = settings.format.encodable()?;
        if format.is_basis() {
            basis::encode::check_size(reference.shape().surface_size(0))?;
        }
        let basis_channels = basis::encode::basis_channels(reference, &settings);
        let has_srgb = format.has_srgb()
            && !matches!(basis_channels, Some(BasisChannels::Red | BasisChannels::RedGreen));
        let color_space = ColorSpace::srgb_if(reference.color_space.is_srgb() && has_srgb);
        let mut header = Texture::blank(format, Shape::flat(1, 1), color_space)?;
        header.presentation.premultiplied = reference.presentation.premultiplied;
        header.presentation = astc::presentation(&settings, header.presentation);
        reference.shape().validate(format)?;
        if format.scheme() == Scheme::Pvrtc {
            pvrtc::check_size(reference.shape().surface_size(0))?;
        }
        let encoder = Self {
            reference: reference.clone(),
            settings,
            header,
            basis_channels,
            is_draft: false,
        };
        if format.is_basis() && encoder.is_whole() {
            basis::encode::check_limit(reference.shape().surface_size(0))?;
        }
        Ok(encoder)
    }

    /// A much quicker stand-in with the same tiles, if the settings leave room for one.
    pub fn drafter(&self) -> Option<Self> {
        let settings = EncodeSettings { quality: Quality::Fast, ..self.settings };
        (self.settings.has_quality() && settings != self.settings).then(|| Self {
            settings,
            is_draft: true,
            ..self.clone()
        })
    }

    fn uses_rdo(&self) -> bool {
        self.settings.has_rdo() && self.settings.rdo_hundredths > 0
    }

    /// Whether the encode cannot be cut into small tiles, so that only [`Self::encode_all`] serves.
    pub fn is_whole(&self) -> bool {
        let format = self.settings.format;
        format == Format::ETC1S || format.scheme() == Scheme::Pvrtc || self.uses_rdo()
    }

    /// The texture that [`Tile::store`] fills.
    pub fn blank_texture(&self) -> Result<Texture> {
        let mut texture =
            Texture::blank(self.settings.format, self.reference.shape(), self.header.color_space)?;
        texture.presentation = self.header.presentation;
        if let Some(channels) = self.basis_channels {
            texture.set_basis_channels(channels);
        }
        Ok(texture)
    }

    /// A tile's width and height, except at a surface's edge.
    pub fn tile_size(&self) -> [u32; 2] {
        if self.settings.format.scheme() == Scheme::Pvrtc {
            return self.reference.shape().surface_size(0);
        }
        if self.uses_rdo() {
            let width = self.reference.width().next_multiple_of(4);
            return [width, RDO_BAND_TEXELS.div_ceil(width).next_multiple_of(4)];
        }
        let [width, height, _] = self.settings.format.block_size();

        [width, height].map(|side| TILE_SIDE / side * side)
    }

    /// Every tile, in the order in which a texture stores them.
    pub fn tiles(&self) -> Vec<Tile> {
        let shape = self.reference.shape();
        let block_depth = self.settings.format.block_size()[2];
        (0..shape.levels)
            .flat_map(|level| shape.surfaces(level))
            .filter(|surface| surface.slice % block_depth == 0)
            .flat_map(|surface| {
                Rect::of_size(shape.surface_size(surface.level))
                    .split(self.tile_size())
                    .map(move |rect| Tile { surface, rect })
            })
            .collect()
    }

    /// The tile's blocks, row by row.
    pub fn encode_tile(&self, tile: Tile) -> Result<Vec<u8>> {
        let pixels = self.padded_texels(tile);
        match self.settings.format.scheme() {
            Scheme::Bc(_) if self.is_draft && self.settings.format == Format::BC6H => {
                Ok(bc::draft_bc6h(&pixels))
            }
            Scheme::Bc(kind) => bc::encode(kind, &self.settings, &pixels),
            Scheme::Astc => astc::encode(&self.settings, self.header.color_space, &pixels),
            Scheme::Etc(kind) => Ok(etc::encode(kind, &self.settings, &pixels)),
            Scheme::Pvrtc => pvrtc::encode(&self.settings, &pixels),
            Scheme::Basis(Basis::Uastc) => {
                let channels = self.basis_channels.unwrap_or(BasisChannels::Rgba);
                basis::encode::encode_uastc(&self.settings, channels, &pixels)
            }
            Scheme::Basis(_) | Scheme::EtcPair => {
                Err(Error::usage(format!("{} is not encoded in tiles", self.settings.format)))
            }
            Scheme::Plain(layout) => {
                Ok(plain::encode(layout, self.settings.format.number(), &pixels))
            }
        }
    }

    /// Encodes every tile on rayon. `progress` gets the tiles done and their total.
    pub fn encode_all(&self, progress: impl Fn(usize, usize) + Sync) -> Result<Texture> {
        if let Some(channels) =
            self.basis_channels.filter(|_| self.settings.format == Format::ETC1S)
        {
            progress(0, 1);
            let texture = basis::encode::encode_etc1s(
                &self.reference,
                &self.settings,
                channels,
                &self.header,
            )?;
            progress(1, 1);
            return Ok(texture);
        }
        let tiles = self.tiles();
        let state = Mutex::new((self.blank_texture()?, 0));
        tiles.par_iter().with_max_len(1).try_for_each(|tile| -> Result<()> {
            let blocks = self.encode_tile(*tile)?;
            let (texture, done) = &mut *state.lock();
            tile.store(&blocks, texture);
            *done += 1;
            progress(*done, tiles.len());
            Ok(())
        })?;
        Ok(state.into_inner().0)
    }

    /// Whole blocks, with the edge repeated. The slices of 3D blocks are stacked top to bottom.
    fn padded_texels(&self, Tile { surface, rect }: Tile) -> Pixels {
        let [block_width, block_height, block_depth] = self.settings.format.block_size();
        let padded = Rect::of_size([
            rect.width.next_multiple_of(block_width),
            rect.height.next_multiple_of(block_height),
        ]);
        let last_slice = self.reference.shape().size(surface.level)[2] - 1;
        let read = |offset: u32| {
            let surface = SurfaceId { slice: (surface.slice + offset).min(last_slice), ..surface };
            let pixels =
                Decoded::shown(&self.reference, surface).in_terms_of(&self.header).read(rect);
            if padded.area() == rect.area() { pixels } else { pixels.region(padded) }
        };
        let mut pixels = read(0);
        (1..block_depth).for_each(|offset| pixels.append(&read(offset)));
        pixels
    }
}

impl Tile {
    /// Copies this tile's encoded blocks to their place in `texture`.
    pub fn store(self, blocks: &[u8], texture: &mut Texture) {
        let format = texture.format();
        if format.scheme() == Scheme::Pvrtc {
            return texture.blocks_mut(self.surface).copy_from_slice(blocks);
        }
        let [block_width, block_height, _] = format.block_size();
        let cells = self.rect.in_cells([block_width, block_height]);
        let columns = format.block_counts(texture.shape().size(self.surface.level))[0];
        let bytes = |blocks: u32| blocks as usize * format.block_bytes();
        let rows = texture.blocks_mut(self.surface).chunks_exact_mut(bytes(columns));
        for (row, encoded) in
            rows.skip(cells.y as usize).zip(blocks.chunks_exact(bytes(cells.width)))
        {
            row[bytes(cells.x)..bytes(cells.right())].copy_from_slice(encoded);
        }
    }
}
