//! The container-neutral texture, and the table of the formats that it can be in.

mod basis;
mod color;
mod decoder;
mod format;
mod gamut;
mod hardware;
mod layout;
mod limits;
mod orientation;
mod packing;
mod pixels;
mod shape;
mod table;
mod tags;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use basis::{BasisChannels, Codebooks, Slices, Streams};
pub use color::ColorSpace;
pub(crate) use color::{
    linear_from_srgb, linear_from_srgb8, scaled_light, srgb_from_linear, tabled_srgb, unorm8,
};
pub(crate) use decoder::{DecoderMode, Vendor};
pub use format::Format;
pub(crate) use format::{Atc, Basis, Bc, Channels, Etc, Number, Scheme};
pub(crate) use gamut::Gamut;
pub(crate) use hardware::{HARDWARE, Hardware, hardware_for};
pub(crate) use layout::{Component, Field, Layout};
pub(crate) use limits::{check_memory, max_decoded_bytes, set_max_decoded_bytes};
pub(crate) use orientation::{Presentation, Swizzle, with_rebuilt_z};
pub(crate) use packing::{Packing, PackingRange};
pub(crate) use pixels::{Pixels, Raster, Rect, Texels};
pub(crate) use shape::{Shape, SurfaceId};
pub(crate) use tags::Tags;

use crate::error::{Error, Result};

/// Texels or blocks in one format, for every level, layer, face and slice. Cloning is cheap.
#[derive(Clone)]
pub struct Texture {
    format: Format,
    shape: Shape,
    /// Largest first. Within a level: layers, then faces, then slices of blocks, then rows.
    levels: Vec<Arc<Vec<u8>>>,
    pub(crate) color_space: ColorSpace,
    pub(crate) presentation: Presentation,
    /// How it is decoded. No file records this.
    pub(crate) decoder: DecoderMode,
    /// The stored channels that carry data, where a transcode left others of the format unused.
    pub(crate) data_channels: Option<Channels>,
    pub(crate) tags: Tags,
    basis: basis::SideData,
    /// For one of [`Format::PICTURES`], the file that its top level was decoded from.
    pub(crate) picture_file: Option<Arc<Vec<u8>>>,
}

impl Texture {
    /// Checks the shape against the limits, and each level's length against the shape.
    pub(crate) fn new(
        format: Format,
        shape: Shape,
        color_space: ColorSpace,
        levels: Vec<Vec<u8>>,
    ) -> Result<Self> {
        Self::from_shared(format, shape, color_space, levels.into_iter().map(Arc::new).collect())
    }

    /// As [`Self::new`], for levels that another texture also holds.
    pub(crate) fn from_shared(
        format: Format,
        shape: Shape,
        color_space: ColorSpace,
        levels: Vec<Arc<Vec<u8>>>,
    ) -> Result<Self> {
        shape.validate(format)?;
        if levels.len() != shape.levels as usize {
            return Err(Error::malformed(format!(
                "{} levels are declared but {} are present",
                shape.levels,
                levels.len()
            )));
        }
        for (level, bytes) in (0..).zip(&levels) {
            let expected = shape.level_bytes(format, level);
            if bytes.len() != expected {
                return Err(Error::malformed(format!(
                    "level {level} holds {} bytes, but {format} at that size needs {expected}",
                    bytes.len()
                )));
            }
        }
        Ok(Self {
            format,
            shape,
            levels,
            color_space,
            presentation: Presentation::default(),
            decoder: DecoderMode::default(),
            data_channels: None,
            tags: Tags::default(),
            basis: basis::SideData::default(),
            picture_file: None,
        })
    }

    /// All zeros, for an encoder to fill tile by tile.
    pub(crate) fn blank(format: Format, shape: Shape, color_space: ColorSpace) -> Result<Self> {
        shape.validate(format)?;
        check_memory(shape.total_bytes(format))?;
        let levels = (0..shape.levels).map(|level| vec![0; shape.level_bytes(format, level)]);
        Self::new(format, shape, color_space, levels.collect())
    }

    /// A single surface in `rgba8` or `rgba32f`, as the pixels are.
    pub(crate) fn from_pixels(pixels: &Pixels, color_space: ColorSpace) -> Result<Self> {
        let (format, bytes) = match &pixels.texels {
            Texels::Byte(texels) => (Format::RGBA8, texels.as_flattened().to_vec()),
            Texels::Float(texels) => (
                Format::RGBA32F,
                texels.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect(),
            ),
        };
        Self::new(format, Shape::flat(pixels.width, pixels.height), color_space, vec![bytes])
    }

    /// How the texels are stored.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How the colour channels are encoded.
    pub fn color_space(&self) -> ColorSpace {
        self.color_space
    }

    /// The top level's width in texels.
    pub fn width(&self) -> u32 {
        self.shape.width
    }

    /// The top level's height in texels.
    pub fn height(&self) -> u32 {
        self.shape.height
    }

    /// The number of mip levels, at least 1.
    pub fn level_count(&self) -> u32 {
        self.shape.levels
    }

    /// The bytes of all its blocks as they are held here, which for Basis Universal no GPU takes.
    pub(crate) fn stored_bytes(&self) -> u64 {
        self.shape.total_bytes(self.format) * (1 + u64::from(self.second_slice().is_some()))
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn level(&self, level: u32) -> &Arc<Vec<u8>> {
        &self.levels[level as usize]
    }

    /// One layer and face of a level, with all its slices.
    pub(crate) fn image(&self, level: u32, layer: u32, face: u32) -> &[u8] {
        let length = self.shape.image_bytes(self.format, level);
        let start = (layer * self.shape.faces + face) as usize * length;
        &self.level(level)[start..start + length]
    }

    /// The rows of blocks that hold a surface. With 3D blocks, neighbouring slices share them.
    pub(crate) fn blocks(&self, surface: SurfaceId) -> &[u8] {
        &self.level(surface.level)[self.block_range(surface)]
    }

    pub(crate) fn blocks_mut(&mut self, surface: SurfaceId) -> &mut [u8] {
        let range = self.block_range(surface);
        &mut Arc::make_mut(&mut self.levels[surface.level as usize])[range]
    }

    fn block_range(&self, surface: SurfaceId) -> Range<usize> {
        let [columns, rows, slabs] = self.format.block_counts(self.shape.size(surface.level));
        let length = columns as usize * rows as usize * self.format.block_bytes();
        let image = surface.layer * self.shape.faces + surface.face;
        let slab = surface.slice / self.format.block_size()[2];
        let start = (image as usize * slabs as usize + slab as usize) * length;
        start..start + length
    }

    /// The same bytes under another format with the same block layout.
    pub(crate) fn relabelled(&self, format: Format) -> Result<Self> {
        let texture = Self::from_shared(format, self.shape, self.color_space, self.levels.clone())?;
        Ok(Self { presentation: self.presentation, tags: self.tags, ..texture })
    }

    /// The same bytes, since faces are stored within layers.
    pub(crate) fn with_faces_as_layers(mut self) -> Result<Self> {
        self.shape = Shape { layers: self.shape.layers * self.shape.faces, faces: 1, ..self.shape };
        self.shape.validate(self.format)?;
        Ok(self)
    }

    /// The same texture with only its first `count` levels.
    pub(crate) fn with_levels(&self, count: u32) -> Self {
        let mut texture = self.clone();
        texture.shape.levels = count.clamp(1, self.shape.levels);
        texture.levels.truncate(texture.shape.levels as usize);
        texture
    }

    /// Whether the values are unbounded linear floats, which are shown and measured as HDR.
    pub(crate) fn is_hdr(&self) -> bool {
        self.is_float() && !self.color_space.is_srgb()
    }

    /// Whether the values, as shown, can lie outside 0 to 1.
    pub(crate) fn is_float(&self) -> bool {
        self.format.is_float() || self.presentation.packing.is_some_and(Packing::is_hdr)
    }

    /// The channels that a viewer gets from this texture, after its swizzle.
    pub(crate) fn channels(&self) -> Channels {
        let swizzle = self.shown_presentation().swizzle;
        if swizzle == Swizzle::GREY && self.stored_channels() == Channels::R {
            // A lone channel is shown as grey anyway.
            return Channels::R;
        }
        let stored = swizzle.channels(self.stored_channels());
        self.presentation.packing.map_or(stored, |_| Channels::RGB)
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Texture({}, {:?}, {:?})", self.format, self.shape, self.color_space)
    }
}
