//! How the user is looking: the settings of the view, and each texture's place in it.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::canvas::{Spread, Viewport};
use crate::texture::{Rect, Shape, SurfaceId};
use crate::view::{Bin, BlockMap, Heat, Look, MapStyle};
use crate::workbench::Subject;

/// How the original and the candidates share the canvas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
pub enum Mode {
    #[default]
    #[strum(message = "Side by side")]
    SideBySide,
    Wipe,
    #[strum(message = "Toggle")]
    Flip,
    Difference,
    Heatmap,
    Grid,
    Blocks,
}

/// Shared by all textures.
pub struct ViewSettings {
    pub mode: Mode,
    /// What leaving the heatmap or the block map goes back to.
    pub previous_mode: Mode,
    pub look: Look,
    /// Its range is not used: see [`Self::heat`].
    pub heat: Heat,
    /// The heatmap's range as a multiple of the usual one, which carries over between measures.
    pub heat_range_factor: f32,
    /// Whether the grid shows each candidate's heatmap.
    pub grid_shows_heat: bool,
    pub gain: f32,
    /// The gain between two decoders, which differ far less.
    pub versus_gain: f32,
    pub block_map: BlockMap,
    pub blocks_over_image: bool,
    /// The plot's sizes are downloads, and not GPU memory.
    pub plots_download: bool,
    /// Ignored by a map that has no such bar.
    pub block_highlight: Option<Bin>,
    /// The wipe's place across the canvas, from 0 to 1.
    pub wipe: f32,
    pub tiled: bool,
    pub bilinear: bool,
    pub block_grid: bool,
    /// For a model's maps.
    pub shows_uvs: bool,
    pub dims_unused: bool,
}

impl Default for ViewSettings {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            previous_mode: Mode::default(),
            look: Look::default(),
            heat: Heat::default(),
            heat_range_factor: 1.0,
            grid_shows_heat: false,
            gain: 8.0,
            versus_gain: 48.0,
            block_map: BlockMap::default(),
            blocks_over_image: false,
            plots_download: false,
            block_highlight: None,
            wipe: 0.5,
            tiled: false,
            bilinear: false,
            block_grid: true,
            shows_uvs: false,
            dims_unused: true,
        }
    }
}

impl ViewSettings {
    pub const EXPOSURES: std::ops::RangeInclusive<f32> = -16.0..=16.0;

    /// One scale for every candidate of a texture.
    pub fn heat(&self, is_hdr: bool) -> Heat {
        Heat {
            range: Heat::default_range(self.heat.measure, is_hdr) * self.heat_range_factor,
            ..self.heat
        }
    }

    /// `None` until the subject's blocks are counted.
    pub fn map_style(&self, subject: &Subject) -> Option<MapStyle> {
        let (census, map) = (subject.census()?.as_ref().ok()?, self.block_map);
        let highlight = self.block_highlight.filter(|bin| census.has(map, *bin));
        Some(MapStyle { map, over_image: self.blocks_over_image, highlight })
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if mode != self.mode {
            self.previous_mode = std::mem::replace(&mut self.mode, mode);
        }
    }
}

/// Where the user is in one texture. It outlives reloads and changes of candidate.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub viewport: Viewport,
    pub surface: SurfaceId,
    pub spread: Spread,
    /// A texel of the picked block, in the surface's own texels.
    pub pick: Option<[u32; 2]>,
    /// What the window last picked by itself. The pick follows it until the user moves that.
    pub automatic_pick: Option<[u32; 2]>,
    /// The pick's rank among the worst blocks, if that is how it was reached.
    pub worst_rank: Option<usize>,
    /// How wide the texture is in the game, if the user has said.
    pub metres: Option<f32>,
}

/// A block that stays in the zoom strip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pub surface: SurfaceId,
    pub block: Rect,
}

impl Pin {
    /// There are no more than there are letters.
    pub const MOST: usize = 26;

    pub fn name(index: usize) -> char {
        ('A'..='Z').nth(index).unwrap_or('?')
    }
}

impl Place {
    pub fn is_pick_automatic(&self) -> bool {
        self.pick.is_none() || self.pick == self.automatic_pick
    }

    /// Keeps the pick and the slice on the same part of the texture.
    pub fn set_level(&mut self, level: u32) {
        let rescale = |position: u32| ((u64::from(position) << self.surface.level) >> level) as u32;
        self.pick = self.pick.map(|pick| pick.map(rescale));
        self.automatic_pick = self.automatic_pick.map(|pick| pick.map(rescale));
        self.surface.slice = rescale(self.surface.slice);
        self.surface.level = level;
        self.worst_rank = None;
    }

    /// Steps through slices, or else through faces and layers, and wraps around.
    pub fn step_surface(&mut self, step: i64, shape: Shape) {
        let count =
            i64::from(shape.size(self.surface.level)[2]) * i64::from(shape.faces * shape.layers);
        let mut surfaces = shape.surfaces(self.surface.level);
        let index = surfaces.position(|surface| surface == self.surface).unwrap_or(0) as i64;
        self.surface = shape
            .surfaces(self.surface.level)
            .nth((index + step).rem_euclid(count) as usize)
            .unwrap_or(self.surface);
        self.worst_rank = None;
    }

    /// The picture changes size, so the view is fitted anew.
    pub fn toggle_spread(&mut self, spread: Spread) {
        self.spread = if self.spread == spread { Spread::Single } else { spread };
        self.viewport.fit();
    }

    /// A reload can shrink the texture under the place.
    pub fn keep_within(&mut self, shape: Shape) {
        if self.surface.level >= shape.levels {
            self.set_level(shape.levels - 1);
        }
        let [width, height, depth] = shape.size(self.surface.level);
        self.surface.layer = self.surface.layer.min(shape.layers - 1);
        self.surface.face = self.surface.face.min(shape.faces - 1);
        self.surface.slice = self.surface.slice.min(depth - 1);
        self.pick = self.pick.map(|[x, y]| [x.min(width - 1), y.min(height - 1)]);
    }
}
