//! A PVRTC1 block taken apart. Its texels also depend on the eight blocks around it.

mod fields;
#[cfg(test)]
mod tests;

use std::array::from_fn;

use super::block::{Block, FULL_WEIGHT, Fill, Mode, Modulation};
use super::decode::{blend, upscale, weight};
use super::grid::Grid;
use crate::codec::explanation::{
    self, BlockClass, BlockInput, Cell, Endpoint, Explanation, FieldReader, Pick, Plane, Ramp, unit,
};
use crate::texture::{Format, Rect};

const IMAGES: [&str; 2] = ["A", "B"];
const MIDDLE: usize = 4;
const PLACES: [&str; 9] = [
    "The block above left",
    "The block above",
    "The block above right",
    "The block to the left",
    "This block",
    "The block to the right",
    "The block below left",
    "The block below",
    "The block below right",
];

/// The 3x3 blocks around one, row by row, wrapping at the edges. Missing blocks read as zeros.
pub(in crate::codec) fn neighbourhood(
    blocks: &[u8],
    [columns, rows]: [u32; 2],
    block: [u32; 2],
) -> [[u8; 8]; 9] {
    // The order of blocks does not depend on their width.
    let grid = Grid { block_width: 4, columns, rows };
    from_fn(|place| {
        let cell = grid.step(block, [place as i32 % 3 - 1, place as i32 / 3 - 1]);
        blocks.as_chunks().0.get(grid.morton_index(cell)).copied().unwrap_or_default()
    })
}

/// The 3x3 blocks as a little surface.
struct Patch {
    grid: Grid,
    blocks: [Block; 9],
    has_alpha: bool,
}

impl Patch {
    /// Without neighbours, the block is surrounded by copies of itself.
    fn new(input: &BlockInput) -> Self {
        let block_width = input.format.block_size()[0];
        let own = input.bytes.first_chunk().copied().unwrap_or_default();
        let blocks = from_fn(|place| {
            let neighbour = input.neighbours.get(place).filter(|_| place != MIDDLE);
            Block::unpack(neighbour.copied().unwrap_or(own), block_width)
        });
        let grid = Grid { block_width, columns: 3, rows: 3 };
        Self { grid, blocks, has_alpha: input.format.channels().has_alpha() }
    }

    fn place([column, row]: [u32; 2]) -> usize {
        (3 * row + column) as usize
    }

    /// Where the middle block's texels are.
    fn texels(&self) -> impl Iterator<Item = [u32; 2]> {
        Rect::new(self.grid.block_width, 4, self.grid.block_width, 4).positions()
    }

    fn modulation(&self, texel: [u32; 2]) -> Modulation {
        let (cell, within) = self.grid.locate(texel);
        self.blocks[Self::place(cell)].modulation(within)
    }

    fn color(&self, texel: [u32; 2]) -> [f32; 4] {
        let colors =
            |cell| from_fn(|image| self.blocks[Self::place(cell)].colors[image].widened(image));
        unit(blend(self.grid, texel, self.has_alpha, colors, |texel| self.modulation(texel)))
    }

    /// `codes` has the field of each texel that stores one.
    fn pick(&self, texel @ [x, y]: [u32; 2], codes: &[Option<usize>]) -> Pick {
        let modulation = self.modulation(texel);
        let offsets = match modulation {
            Modulation::Filled(fill) => fill.offsets(),
            _ => &[[0, 0]],
        };
        let code = |&[right, down]: &[i32; 2]| {
            let (cell, [x, y]) =
                self.grid.locate([x.wrapping_add_signed(right), y.wrapping_add_signed(down)]);
            codes[(y * self.grid.block_width + x) as usize].filter(|_| Self::place(cell) == MIDDLE)
        };
        let text = if modulation == Modulation::Hole && self.has_alpha {
            "cut".to_owned()
        } else {
            weight(texel, |texel| self.modulation(texel)).to_string()
        };
        Pick { ramp: 0, entry: None, text, fields: offsets.iter().filter_map(code).collect() }
    }

    /// The nine colours of image A or B, each with the texels that it reaches.
    fn image(&self, image: usize, own: &Endpoint) -> explanation::Grid {
        let name = IMAGES[image];
        let cell = |place: usize| {
            let share_in = |texel| {
                let mut corners = self.grid.corners(texel).into_iter();
                corners.find(|(cell, _)| Self::place(*cell) == place).map_or(0, |(_, share)| share)
            };
            let shares: Vec<u32> = self.texels().map(share_in).collect();
            let texels: Vec<usize> = (0..shares.len()).filter(|texel| shares[*texel] > 0).collect();
            let color = shown(self.blocks[place], image, self.has_alpha);
            let [red, green, blue, alpha] = color.map(|value| (value * 255.0).round());
            Cell {
                text: if place == MIDDLE { name.to_owned() } else { String::new() },
                color,
                fields: if place == MIDDLE { own.fields.clone() } else { Vec::new() },
                meaning: format!(
                    "{} has {red} {green} {blue} {alpha} as colour {name}, which reaches {} of these \
                     texels with a share of up to {}/32.",
                    PLACES[place],
                    texels.len(),
                    shares.iter().max().unwrap_or(&0)
                ),
                texels,
            }
        };
        let title = format!("Neighbours' colour {name}");
        explanation::Grid { title, size: [3, 3, 1], cells: (0..9).map(cell).collect() }
    }
}

/// Colour A or B as it is at the block's centre, where no neighbour has a share.
fn shown(block: Block, image: usize, has_alpha: bool) -> [f32; 4] {
    let mut color = upscale([(block.colors[image].widened(image), 8); 4]);
    if !has_alpha {
        color[3] = 255;
    }
    color.map(|value| value as f32 / 255.0)
}

fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Standard => "standard",
        Mode::PunchThrough => "punch-through",
        Mode::Direct => "one bit a texel",
        Mode::Checkerboard(Fill::AllFour) => "checkerboard",
        Mode::Checkerboard(Fill::Horizontal) => "checkerboard, across",
        Mode::Checkerboard(Fill::Vertical) => "checkerboard, down",
    }
}

pub(in crate::codec) fn explain(input: &BlockInput) -> Explanation {
    let patch = Patch::new(input);
    let (block, has_alpha) = (patch.blocks[MIDDLE], patch.has_alpha);
    let mut reader = FieldReader::new(&input.bytes);
    let endpoints = [0, 1].map(|image| fields::read_color(&mut reader, block, image, has_alpha));
    fields::read_mode(&mut reader, block.mode, has_alpha);
    let codes = fields::read_codes(&mut reader, block, patch.grid.block_width, has_alpha);
    let steps = vec![
        "Each texel is a blend of two blurry images, A and B. A block holds one colour of each, \
         and its own texels' weights."
            .to_owned(),
        "A colour is exact only at its block's centre and fades into its neighbours' colours, so \
         nine blocks shape these texels. The texture's edges wrap around."
            .to_owned(),
        fields::mode_meaning(block.mode, has_alpha),
        format!(
            "A texel with weight w is ({FULL_WEIGHT} - w)/8 of image A plus w/8 of image B at that spot."
        ),
    ];
    let grids = (0..2).map(|image| patch.image(image, &endpoints[image])).collect();
    let picks = patch.texels().map(|texel| patch.pick(texel, &codes)).collect();
    let (channels, ramp) = (input.format.channels(), Ramp::sole(endpoints, []));
    Explanation {
        mode: mode_name(block.mode).to_owned(),
        steps,
        fields: reader.finish("This bit is not part of the block."),
        grids,
        planes: vec![Plane::of_ramp("Weights of B, in eighths", channels, ramp, picks)],
        texels: patch.texels().map(|texel| patch.color(texel)).collect(),
    }
}

pub(in crate::codec) fn classify(format: Format, bytes: &[u8]) -> BlockClass {
    let block =
        Block::unpack(bytes.first_chunk().copied().unwrap_or_default(), format.block_size()[0]);
    let [a, b] = [0, 1].map(|image| shown(block, image, format.channels().has_alpha()));
    let spread = (0..4).map(|channel| (a[channel] - b[channel]).abs()).fold(0.0, f32::max);
    BlockClass { mode: mode_name(block.mode), partitions: 1, spread }
}
