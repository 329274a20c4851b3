//! Whole-image maps of how each block is stored, and the counts that serve as their legend.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::display::{luma, mix};
use super::{Display, heat_color};
use crate::codec::explain::{BlockClass, BlockInput, classify};
use crate::codec::{Decoded, Spending, spending};
use crate::names::Named;
use crate::texture::{Format, Rect, Scheme, SurfaceId, Texture};

/// Okabe and Ito's colours, then Paul Tol's: both sets were chosen for colour-blind viewers.
const PALETTE: [u32; 16] = [
    0x56b4e9, 0xe69f00, 0x009e73, 0xf0e442, 0xcc79a7, 0xd55e00, 0x0072b2, 0xdddddd, 0x882255,
    0x44bb99, 0x332288, 0x999933, 0xffaabb, 0x117733, 0x99ddff, 0x777777,
];
/// Each range is twice the one before, since most blocks have close endpoints.
const SPREADS: [&str; 8] = ["0", "1–3", "4–7", "8–15", "16–31", "32–63", "64–127", "128–255"];
const HDR_SPREADS: [&str; 8] = ["0", "under ¼", "¼–½", "½–1", "1–2", "2–4", "4–8", "8 or more"];

/// What a map shows of each block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
pub(crate) enum BlockMap {
    #[default]
    Mode,
    Partitions,
    Spread,
    Download,
}

impl BlockMap {
    pub fn title(self, format: Format) -> &'static str {
        match self {
            Self::Mode => "Blocks by mode",
            Self::Partitions => "Blocks by partition count",
            Self::Spread if format.is_float() => "Endpoint spread, in stops",
            Self::Spread => "Endpoint spread, in 8-bit steps",
            Self::Download => "Bytes to download, a block",
        }
    }

    /// Formats that are stored as a stream, or out of order, have no download for a block.
    pub fn suits(self, format: Format) -> bool {
        let is_in_order = !format.has_streams() && format.scheme() != Scheme::Pvrtc;
        format.is_compressed()
            && (self != Self::Download || is_in_order && [8, 16].contains(&format.block_bytes()))
    }

    fn bin(self, class: BlockClass, spending: Option<&Spending>, format: Format) -> Option<Bin> {
        Some(match self {
            Self::Mode => Bin::Mode(class.mode),
            Self::Partitions => Bin::Partitions(class.partitions),
            Self::Spread if class.spread > 0.0 => {
                let steps = (class.spread * 255.0).round() as u8;
                Bin::Spread(steps.max(2).ilog2() as u8)
            }
            Self::Spread => Bin::Spread(0),
            Self::Download => {
                Bin::Download(((spending?.bits / format.block_bytes() as f32) as u8).min(7))
            }
        })
    }
}

/// The blocks that share a colour in a map, and a bar in its histogram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bin {
    Mode(&'static str),
    Partitions(u8),
    /// An index into [`SPREADS`].
    Spread(u8),
    /// In eighths of the block's bytes, rounded down.
    Download(u8),
}

impl Bin {
    fn map(self) -> BlockMap {
        match self {
            Self::Mode(_) => BlockMap::Mode,
            Self::Partitions(_) => BlockMap::Partitions,
            Self::Spread(_) => BlockMap::Spread,
            Self::Download(_) => BlockMap::Download,
        }
    }

    pub fn label(self, format: Format) -> String {
        match self {
            Self::Mode(name) => name.to_owned(),
            Self::Partitions(0) => "No partitions".to_owned(),
            Self::Partitions(1) => "1 partition".to_owned(),
            Self::Partitions(count) => format!("{count} partitions"),
            Self::Spread(range) if format.is_float() => HDR_SPREADS[usize::from(range)].to_owned(),
            Self::Spread(range) => SPREADS[usize::from(range)].to_owned(),
            Self::Download(eighths) => {
                match [eighths, eighths + 1].map(|it| usize::from(it) * format.block_bytes() / 8) {
                    [0, most] => format!("under {most}"),
                    [least, most] => format!("{least}–{most}"),
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MapStyle {
    pub map: BlockMap,
    /// The decoded image's light and dark show through the colours.
    pub over_image: bool,
    /// All other blocks are dimmed.
    pub highlight: Option<Bin>,
}

pub(crate) struct Bar {
    pub bin: Bin,
    pub color: [u8; 3],
    pub blocks: u64,
}

/// A texture's blocks, counted. A bin has the same colour on every surface.
pub(crate) struct Census {
    counts: HashMap<SurfaceId, BTreeMap<Bin, u64>>,
    colors: BTreeMap<Bin, [u8; 3]>,
    /// Row by row, with the number of columns.
    spending: HashMap<SurfaceId, (Vec<Spending>, u32)>,
}

impl Census {
    /// Reads every block, so it is for workers only.
    pub fn of(texture: &Texture) -> Self {
        let (format, shape) = (texture.format(), texture.shape());
        let surfaces = || (0..shape.levels).flat_map(|level| shape.surfaces(level));
        let spent = |surface: SurfaceId| {
            let columns = format.block_counts(shape.size(surface.level))[0];
            (surface, (spending(texture.blocks(surface), format.block_bytes()).collect(), columns))
        };
        let spending: HashMap<_, (Vec<_>, _)> =
            surfaces().filter(|_| BlockMap::Download.suits(format)).map(spent).collect();
        let count = |surface| {
            let (mut counts, spent) = (BTreeMap::new(), spending.get(&surface));
            let blocks = texture.blocks(surface).chunks_exact(format.block_bytes()).enumerate();
            for (index, class) in
                blocks.filter_map(|(index, bytes)| Some((index, classify(format, bytes)?)))
            {
                for bin in BlockMap::all()
                    .filter_map(|map| map.bin(class, spent.map(|it| &it.0[index]), format))
                {
                    *counts.entry(bin).or_default() += 1;
                }
            }
            (surface, counts)
        };
        let counts: HashMap<_, BTreeMap<Bin, u64>> = surfaces().map(count).collect();
        let found = counts.values().flat_map(BTreeMap::keys).copied();
        let scales =
            (0..SPREADS.len() as u8).flat_map(|range| [Bin::Spread(range), Bin::Download(range)]);
        Self { colors: colors(found.chain(scales).collect()), counts, spending }
    }

    /// Of the block in this column and row, as they are stored.
    pub fn spending(&self, surface: SurfaceId, [column, row]: [u32; 2]) -> Option<&Spending> {
        let (blocks, columns) = self.spending.get(&surface)?;
        blocks.get(row as usize * *columns as usize + column as usize)
    }

    /// A bar for each bin that occurs anywhere in the texture, with its count on `surface`.
    pub fn bars(&self, map: BlockMap, surface: SurfaceId) -> Vec<Bar> {
        let count = |bin| self.counts.get(&surface)?.get(bin).copied();
        let bins = self.colors.iter().filter(|(bin, _)| bin.map() == map);
        let mut bars: Vec<Bar> = bins
            .map(|(bin, color)| Bar { bin: *bin, color: *color, blocks: count(bin).unwrap_or(0) })
            .collect();
        bars.sort_by_key(|bar| mode_number(bar.bin).unwrap_or(usize::MAX));
        bars
    }

    /// Whether `map` has a bar for `bin`.
    pub fn has(&self, map: BlockMap, bin: Bin) -> bool {
        bin.map() == map && self.colors.contains_key(&bin)
    }

    /// Colours `display`, which covers the texels shown in `rect` and may hold their image.
    pub fn paint(
        &self,
        texture: &Texture,
        surface: SurfaceId,
        style: MapStyle,
        rect: Rect,
        display: &mut Display,
    ) {
        let (format, shown) = (texture.format(), Decoded::shown(texture, surface));
        let [width, height, _] = format.block_size();
        let stored = shown.stored_rect(rect);
        let mut colors = vec![None; display.rgba.len()];
        for [column, row] in stored.in_cells([width, height]).positions() {
            let block = BlockInput::of(texture, surface, [column, row]).ok();
            let class =
                block.and_then(|block| classify(format, &block.bytes[..format.block_bytes()]));
            let spending = self.spending(surface, [column, row]);
            let Some(bin) = class.and_then(|it| style.map.bin(it, spending, format)) else {
                continue;
            };
            let is_lit = style.highlight.is_none_or(|highlight| highlight == bin);
            let color = self.colors.get(&bin).map(|color| (*color, is_lit));
            let texels =
                Rect::new(column * width, row * height, width, height).intersection(stored);
            let texels = shown.stored_rect(texels).relative_to(rect);
            for y in pixel_span(texels.y, texels.bottom(), rect.height, display.height) {
                for x in pixel_span(texels.x, texels.right(), rect.width, display.width) {
                    // Where blocks share a pixel, a highlighted one wins, so that none is lost.
                    let pixel = &mut colors[display.index(x, y)];
                    if !matches!(pixel, Some((_, true))) {
                        *pixel = color;
                    }
                }
            }
        }
        for (pixel, color) in display.rgba.iter_mut().zip(colors) {
            let Some((color, is_lit)) = color else { continue };
            let grey = luma(*pixel);
            let [red, green, blue] = color.map(|value| match (style.over_image, is_lit) {
                (false, true) => value,
                (false, false) => mix(24, value, 0.12),
                (true, true) => mix(grey as u8, value, 0.55),
                (true, false) => (0.35 * grey) as u8,
            });
            *pixel = [red, green, blue, u8::MAX];
        }
    }
}

/// The pixels, at least one, that texels `start..end` fall on.
fn pixel_span(start: u32, end: u32, texels: u32, pixels: u32) -> std::ops::Range<u32> {
    let scaled = |texel| (u64::from(texel) * u64::from(pixels) / u64::from(texels)) as u32;
    scaled(start)..scaled(end).max(scaled(start) + 1)
}

/// The 6 of "Mode 6".
fn mode_number(bin: Bin) -> Option<usize> {
    let Bin::Mode(name) = bin else { return None };
    let rest = name.strip_prefix("Mode ").or(name.strip_prefix("mode "))?;
    rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

/// A numbered mode keeps its colour from one texture to the next; named ones take those left.
fn colors(bins: BTreeSet<Bin>) -> BTreeMap<Bin, [u8; 3]> {
    let entry = |index: usize| {
        let [_, color @ ..] = PALETTE[index % PALETTE.len()].to_be_bytes();
        color
    };
    let taken: Vec<_> = bins.iter().filter_map(|bin| mode_number(*bin)).map(entry).collect();
    let mut free = (0..PALETTE.len()).map(entry).filter(|color| !taken.contains(color));
    let mut color = |bin| match bin {
        Bin::Mode(_) => mode_number(bin).map(entry).or_else(|| free.next()).unwrap_or([128; 3]),
        Bin::Partitions(0) => entry(7),
        Bin::Partitions(count) => entry(usize::from(count) - 1),
        // Short of black, which would pass for dimmed.
        Bin::Spread(range) | Bin::Download(range) => heat_color(0.16 + 0.12 * f32::from(range)),
    };
    bins.into_iter().map(|bin| (bin, color(bin))).collect()
}
