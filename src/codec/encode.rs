//! Encoding a texture as independent tiles, so that any order and thread count give the same bytes
//! on the same kind of CPU. astcenc, which serves HDR and 3D ASTC, chooses its instructions at run time.

use parking_lot::Mutex;
use rayon::prelude::*;

use super::fit::Block;
use super::shrink::shrink;
use super::{Decoded, Emphasis, EncodeSettings, Quality, astc, basis, bc, etc, plain, pvrtc};
use crate::error::{Error, Result};
use crate::texture::{
    BasisChannels, ColorSpace, Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Swizzle,
    Tags, Texture,
};

/// Small enough that the slowest encoder gives way within a tenth of a second.
const TILE_SIDE: u32 = 128;

/// Our ASTC encoder sorts a tile's blocks into vectors, and needs many to fill them: so many blocks
/// a side, but no more than so many texels.
const ASTC_TILE_SIDE: [u32; 2] = [32, 256];

/// RDO looks back over earlier blocks, so it gets strips of about this many blocks instead, as long
/// as those are not more than this many texels.
const RDO_STRIP: [u32; 2] = [1 << 12, 1 << 18];

/// The least size, at or above this one, that the format takes for a top level.
pub(crate) fn accepted_size(format: Format, size: [u32; 2]) -> [u32; 2] {
    match format.scheme() {
        Scheme::Basis(_) => basis::encode::accepted_size(size),
        Scheme::Pvrtc => size.map(|side| side.checked_next_power_of_two().unwrap_or(side)),
        _ => size,
    }
}

/// Refuses a top level that is not of [`accepted_size`].
pub(crate) fn check_size(format: Format, size: [u32; 2]) -> Result<()> {
    match format.scheme() {
        Scheme::Basis(_) => basis::encode::check_size(size),
        Scheme::Pvrtc => pvrtc::check_size(size),
        _ => Ok(()),
    }
}

/// A block-aligned part of a surface. With 3D blocks, `surface` is the first of their slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tile {
    pub surface: SurfaceId,
    pub rect: Rect,
}

/// What the result says of itself and how it will be read, where that does not follow from the reference.
#[derive(Clone, Default)]
pub(crate) struct Label {
    pub color_space: Option<ColorSpace>,
    /// Brings a normal's X and Y to red and green, for Z to be rebuilt.
    pub normal_swizzle: Option<Swizzle>,
    pub emphasis: Emphasis,
    /// Blocks of the same format that the reference's first levels were decoded from. They are copied.
    pub own_blocks: Option<Texture>,
}

/// Turns a prepared reference into one format.
#[derive(Clone)]
pub(crate) struct Encoder {
    reference: Texture,
    settings: EncodeSettings,
    /// One texel with the result's format, colour space and presentation.
    header: Texture,
    /// What the result is tagged as, which is the header's colour space unless the user says.
    tag: ColorSpace,
    /// `None` unless the format is a Basis one.
    basis_channels: Option<BasisChannels>,
    emphasis: Emphasis,
    own_blocks: Option<Texture>,
    is_draft: bool,
}

impl Encoder {
    pub fn new(reference: &Texture, settings: EncodeSettings) -> Result<Self> {
        Self::labelled(reference, settings, Label::default())
    }

    pub fn labelled(reference: &Texture, settings: EncodeSettings, label: Label) -> Result<Self> {
        let format = settings.format.encodable()?;
        check_size(format, reference.shape().surface_size(0))?;
        let basis_channels = basis::encode::basis_channels(reference, &settings);
        let has_srgb = format.has_srgb()
            && !matches!(basis_channels, Some(BasisChannels::Red | BasisChannels::RedGreen));
        let color_space = ColorSpace::srgb_if(reference.color_space.is_srgb() && has_srgb);
        let mut header = Texture::blank(format, Shape::flat(1, 1), color_space)?;
        header.presentation.premultiplied = reference.presentation.premultiplied;
        if let Some(swizzle) = label.normal_swizzle {
            (header.presentation.swizzle, header.presentation.rebuild_z) = (swizzle, true);
        }
        let tag =
            ColorSpace::srgb_if(label.color_space.unwrap_or(color_space).is_srgb() && has_srgb);
        header.presentation = astc::presentation(&settings, header.presentation);
        reference.shape().validate(format)?;
        if format == Format::ETC1S {
            basis::encode::check_limit(reference.shape())?;
        }
        let Label { emphasis, own_blocks, .. } = label;
        let reference = reference.clone();
        Ok(Self {
            reference,
            settings,
            header,
            tag,
            basis_channels,
            emphasis,
            own_blocks,
            is_draft: false,
        })
    }

    /// A much quicker stand-in for the same tiles, if the settings leave room for one.
    pub fn drafter(&self) -> Option<Self> {
        let settings =
            EncodeSettings { quality: Quality::Fast, rdo_hundredths: 0, ..self.settings };
        (self.settings.has_quality() && settings != self.settings).then(|| Self {
            settings,
            is_draft: true,
            ..self.clone()
        })
    }

    fn uses_rdo(&self) -> bool {
        self.settings.lambda() > 0.0
    }

    /// Whether the encode cannot be cut into small tiles, so that only [`Self::encode_all`] serves.
    pub fn is_whole(&self) -> bool {
        let format = self.settings.format;
        format == Format::ETC1S || format.scheme() == Scheme::Pvrtc || format.is_picture()
    }

    /// The texture that [`Tile::store`] fills.
    pub fn blank_texture(&self) -> Result<Texture> {
        let mut texture = Texture::blank(self.settings.format, self.reference.shape(), self.tag)?;
        texture.presentation = self.header.presentation;
        texture.tags = Tags { is_rate_optimised: self.uses_rdo(), ..self.reference.tags };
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
        let [width, height, _] = self.settings.format.block_size();
        if self.uses_rdo() {
            let (columns, blocks) = (
                self.reference.width().div_ceil(width),
                RDO_STRIP[0].min(RDO_STRIP[1] / (width * height)),
            );
            return [columns * width, blocks.div_ceil(columns) * height];
        }
        if self.settings.format.is_flat_ldr_astc() {
            let [blocks, texels] = ASTC_TILE_SIDE;
            return [width, height].map(|side| blocks.min(texels / side) * side);
        }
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
        if let Some(own) = self.own_blocks.as_ref().filter(|own| own.shape().contains(tile.surface))
        {
            return Ok(tile.blocks_of(own));
        }
        if let Some(channels) = self.basis_channels.filter(|_| !self.is_whole()) {
            let blocks = self.weighted_blocks(tile);
            return Ok(basis::encode::encode_uastc(
                &self.settings,
                channels,
                blocks,
                tile.rect.width.div_ceil(4) as usize,
                self.is_draft,
            ));
        }
        let pixels = self.padded_texels(tile);
        if self.is_draft
            && let Some(blocks) = bc::draft(self.settings.format, &pixels)
        {
            return Ok(blocks);
        }
        let blocks = self.encode_pixels(tile, &pixels)?;
        if !self.uses_rdo() {
            return Ok(blocks);
        }
        shrink(
            blocks,
            &pixels,
            [tile.rect.width, tile.rect.height],
            &self.settings,
            self.tag,
            &self.emphasis,
        )
    }

    fn encode_pixels(&self, tile: Tile, pixels: &Pixels) -> Result<Vec<u8>> {
        match self.settings.format.scheme() {
            Scheme::Bc(kind) => bc::encode(kind, &self.settings, &self.emphasis, pixels),
            Scheme::Astc => astc::encode(&self.settings, self.tag, &self.emphasis, tile, pixels),
            Scheme::Etc(kind) => Ok(etc::encode(kind, &self.settings, pixels)),
            Scheme::Pvrtc => pvrtc::encode(&self.settings, pixels),
            Scheme::Basis(_) | Scheme::EtcPair | Scheme::Atc(_) => {
                Err(Error::usage(format!("{} is not encoded in tiles", self.settings.format)))
            }
            Scheme::Plain(layout) => {
                Ok(plain::encode(layout, self.settings.format.number(), pixels))
            }
        }
    }

    pub fn encode_all(&self) -> Result<Texture> {
        self.encode_while(|_, _| Ok(()))
    }

    /// Encodes every tile on rayon, until `progress` fails. It gets the tiles done and their total.
    pub fn encode_while(
        &self,
        progress: impl Fn(usize, usize) -> Result<()> + Sync,
    ) -> Result<Texture> {
        progress(0, 1)?;
        if let Some(channels) =
            self.basis_channels.filter(|_| self.settings.format == Format::ETC1S)
        {
            const STEPS: usize = 1000;
            let mut texture = basis::encode::encode_etc1s(
                self.reference.shape(),
                &|tile| self.weighted_blocks(tile),
                &self.settings,
                channels,
                &self.header,
                &|share| progress((share * STEPS as f32) as usize, STEPS),
            )?;
            (texture.tags, texture.color_space) = (self.reference.tags, self.tag);
            return progress(1, 1).map(|()| texture);
        }
        let tiles = self.tiles();
        let state = Mutex::new((self.blank_texture()?, 0));
        tiles.par_iter().with_max_len(1).try_for_each(|tile| -> Result<()> {
            let blocks = self.encode_tile(*tile)?;
            let (texture, done) = &mut *state.lock();
            tile.store(&blocks, texture);
            *done += 1;
            progress(*done, tiles.len())
        })?;
        Ok(state.into_inner().0)
    }

    fn weighted_blocks(&self, tile: Tile) -> Vec<Block> {
        let keeps_z = self.basis_channels != Some(BasisChannels::RedGreen);
        self.emphasis.blocks(&self.padded_texels(tile), tile, keeps_z)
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
        if let Some(cutoff) = self.reference.tags.alpha_cutoff
            && self.settings.format.has_one_bit_alpha()
        {
            pixels.map(|[red, green, blue, alpha]| [red, green, blue, f32::from(alpha >= cutoff)]);
        }
        pixels
    }
}

impl Tile {
    /// Row by row, as [`Self::store`] takes them.
    fn blocks_of(self, texture: &Texture) -> Vec<u8> {
        let format = texture.format();
        let [block_width, block_height, _] = format.block_size();
        let cells = self.rect.in_cells([block_width, block_height]);
        let columns = format.block_counts(texture.shape().size(self.surface.level))[0];
        let bytes = |blocks: u32| blocks as usize * format.block_bytes();
        let rows = texture.blocks(self.surface).chunks_exact(bytes(columns));
        let rows = rows.skip(cells.y as usize).take(cells.height as usize);
        rows.flat_map(|row| &row[bytes(cells.x)..bytes(cells.right())]).copied().collect()
    }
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

/// BCn or ETC, with no tiles or conversions around the encoder.
#[cfg(feature = "__probes")]
pub(crate) fn encode_untiled(settings: &EncodeSettings, pixels: &Pixels) -> Vec<u8> {
    match settings.format.scheme() {
        Scheme::Bc(kind) => {
            bc::encode(kind, settings, &Emphasis::default(), pixels).unwrap_or_default()
        }
        Scheme::Etc(kind) => etc::encode(kind, settings, pixels),
        _ => Vec::new(),
    }
}
