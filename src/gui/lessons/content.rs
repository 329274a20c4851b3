//! The lessons' words, and the views that go with them.

use super::step::{Lesson, Step};
use crate::codec::explain::Explanation;
use crate::gui::state::Mode;
use crate::texture::Format;
use crate::view::{BlockMap, ChannelView, Item};

pub static LESSONS: [Lesson; 10] = [
    Lesson {
        title: "Three phases of a texture's life",
        steps: &[
            Step::new(
                "bricks_height.png",
                &[Format::R16, Format::R8],
                "While you work, keep every bit. A texture passes between baking, painting and \
                 sculpting tools, and each save that rounds it loses detail for good. Use EXR, or \
                 16-bit PNG as this height map does. The grid shows it at 16 bits and at 8: \
                 zoomed in, the values tell them apart.",
            )
            .mode(Mode::Grid)
            .at([300, 60], 48.0),
            Step::new(
                "bricks_albedo.png",
                &[Format::RGBA8],
                "To hand a finished texture to an engine, 8 bits a channel are usually enough, \
                 stored without loss: PNG, or TGA, which carries no colour metadata to misread. \
                 That file is small on disk, but a GPU cannot read it. Unpacked, it takes the GPU \
                 memory shown under Cost.",
            ),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1, Format::BC7, Format::ASTC_6X6],
                "At run time the GPU needs any texel at once, so its formats spend a fixed number \
                 of bits on each small block: BCn on desktops and consoles, ASTC on phones, in a \
                 DDS or KTX2 file. They lose a little, and stay compressed in memory. Compare the \
                 sizes.",
            )
            .mode(Mode::Grid)
            .at([320, 44], 6.0),
        ],
    },
    Lesson {
        title: "BC1 step by step",
        steps: &[
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1],
                "BC1 cuts the picture into blocks of 4×4 texels and gives each exactly 64 bits: a \
                 sixth of what 8-bit RGB takes. You can see the blocks on the right.",
            )
            .at([320, 44], 16.0),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1],
                "Here is one block. Its first 32 bits are two colours, the endpoints, each with 5 \
                 bits of red, 6 of green and 5 of blue. The decoder widens them to 8 bits.",
            )
            .worst(has_four_colors)
            .pointing(Item::Endpoint((0, 0), 0)),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1],
                "Two more colours cost nothing: they lie a third and two thirds of the way \
                 between the endpoints. That makes a palette of four, all on one line in the \
                 plot.",
            )
            .worst(has_four_colors)
            .pointing(Item::Entry((0, 0), 2)),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1],
                "The other 32 bits are sixteen indices of 2 bits. Each texel takes the palette \
                 entry that its index names. What is left between that and the source is the \
                 error.",
            )
            .worst(has_four_colors)
            .pointing(Item::Texel(5)),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC1],
                "An encoder's whole job is to choose the two endpoints. Try it: drag a ring in \
                 the plot, or use the colour buttons, and see whether your error can beat the \
                 encoder's.",
            )
            .worst(has_four_colors)
            .in_lab(),
        ],
    },
    Lesson {
        title: "BC1's three weaknesses",
        steps: &[
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC1, Format::BC7],
                "First: tinted greys. Green has 6 bits while red and blue have 5, so their steps \
                 do not line up and few endpoints are truly grey. In the difference, a pure grey \
                 ramp shows green and purple.",
            )
            .mode(Mode::Difference)
            .at([128, 128], 3.0),
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC1, Format::BC7],
                "Second: only four colours a block. A steep gradient needs more, so it turns into \
                 steps. BC7 has up to sixteen.",
            )
            .mode(Mode::Grid)
            .at([384, 96], 12.0),
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC1, Format::BC7],
                "Third: the four lie on one line. Where three hues meet in a block, no line \
                 passes near them all, and they turn to mud.",
            )
            .mode(Mode::Grid)
            .at([128, 480], 12.0),
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC1],
                "The plot shows why: the source texels spread through colour space, and the \
                 palette cannot leave its line. Drag the plot to turn it.",
            )
            .worst(|_| true)
            .in_lab(),
        ],
    },
    Lesson {
        title: "Alpha in BC1, BC2 and BC3",
        steps: &[
            Step::new(
                "ui_sheet.png",
                &[Format::BC1A, Format::BC2, Format::BC3],
                "This is the alpha of a soft glow. BC1 has one bit of it: a texel is there or \
                 not. BC2 and BC3 add 64 bits a block for alpha alone, which doubles the size.",
            )
            .mode(Mode::Grid)
            .channels(ChannelView::Alpha)
            .at([342, 466], 4.0),
            Step::new(
                "foliage_cutout.png",
                &[Format::BC1A],
                "BC1 signals alpha by the order of its endpoints. When the first is not the \
                 larger, the palette has three colours, and index 3 means transparent black.",
            )
            .worst(has_clear_entry)
            .pointing(Item::Entry((0, 0), 3)),
            Step::new(
                "ui_sheet.png",
                &[Format::BC2],
                "BC2 stores each texel's alpha as it is, in 4 bits. Sixteen fixed levels suit \
                 sharp edges, but a soft shadow shows bands.",
            )
            .at([342, 500], 8.0)
            .in_lab(),
            Step::new(
                "ui_sheet.png",
                &[Format::BC3],
                "BC3 treats alpha as BC1 treats colour: two endpoints, now of 8 bits, and a \
                 palette of eight between them. The levels gather where the block needs them, so \
                 it nearly always wins.",
            )
            .at([342, 500], 8.0)
            .in_lab(),
        ],
    },
    Lesson {
        title: "BC4, BC5 and normal maps",
        steps: &[
            Step::new(
                "bricks_height.png",
                &[Format::BC4],
                "BC4 is BC3's alpha block on its own: one channel in 64 bits, for height, \
                 roughness and other masks. GPUs decode it to more than 8 bits.",
            )
            .worst(|_| true)
            .in_lab(),
            Step::new(
                "bricks_normal.png",
                &[Format::BC1, Format::BC5],
                "A normal's X and Y vary independently, so they rarely lie on BC1's one line. \
                 This is the green channel: BC1 makes it blocky, and a highlight would show every \
                 block.",
            )
            .mode(Mode::Grid)
            .channels(ChannelView::Green)
            .at([320, 44], 8.0),
            Step::new(
                "bricks_normal.png",
                &[Format::BC5],
                "BC5 is two BC4 blocks, one for X and one for Y, each with its own indices. Z is \
                 not stored: a normal has length 1, so the shader takes Z as the square root of 1 \
                 − X² − Y².",
            )
            .worst(|_| true)
            .in_lab(),
        ],
    },
    Lesson {
        title: "BC7's partitions",
        steps: &[
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC7, Format::BC1],
                "BC7 has 128 bits a block and eight modes that spend them differently. Where BC1 \
                 turns three hues to mud, it keeps them.",
            )
            .mode(Mode::Grid)
            .at([128, 480], 12.0),
            Step::new(
                "bc1_weak_spots.png",
                &[Format::BC7],
                "It does so by splitting the block into two or three partitions, each with its \
                 own line. The shape is not stored texel by texel: a few bits choose one of 64 \
                 fixed shapes.",
            )
            .worst(has_partitions)
            .in_lab(),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC7],
                "More lines mean coarser endpoints and fewer index bits. Where one line is \
                 enough, the encoder picks a mode with a single partition and spends the bits on \
                 precision. Flip the first bits to change the mode.",
            )
            .worst(|block| !has_partitions(block))
            .in_lab(),
        ],
    },
    Lesson {
        title: "BC6H and HDR",
        steps: &[
            Step::new(
                "sky_hdr.exr",
                &[Format::BC6H, Format::BC7],
                "Light has no upper limit: this sun is thousands of times brighter than white. \
                 BC7 clips everything at 1, while BC6H holds half floats in the same 128 bits. \
                 Press Shift+E a few times to lower the exposure and see what each kept.",
            )
            .mode(Mode::Grid),
            Step::new(
                "sky_hdr.exr",
                &[Format::BC6H],
                "Most of its 14 modes store one precise endpoint and the others as small \
                 differences from it. It blends the floats' bit patterns, so its steps are even \
                 in ratio, as the eye sees light. It has no alpha.",
            )
            .worst(|_| true)
            .in_lab(),
        ],
    },
    Lesson {
        title: "ASTC's footprints and integer sequences",
        steps: &[
            Step::new(
                "bricks_albedo.png",
                &[Format::ASTC_4X4, Format::ASTC_6X6, Format::ASTC_12X12],
                "Every ASTC block is 128 bits, but you choose how many texels share them: from \
                 4×4, at 8 bits a texel, to 12×12, at less than 1.",
            )
            .mode(Mode::Grid)
            .at([320, 44], 6.0),
            Step::new(
                "bricks_albedo.png",
                &[Format::ASTC_8X8],
                "A large block cannot afford a weight for every texel. It stores a smaller grid \
                 of weights, and each texel blends the nearest four. Point at a weight to see how \
                 far it reaches.",
            )
            .worst(|block| block.grids.first().is_some_and(|grid| grid.cells.len() < 64))
            .in_lab(),
            Step::new(
                "bricks_albedo.png",
                &[Format::ASTC_6X6],
                "Ranges need not be powers of two. A value with three states, a trit, wastes part \
                 of 2 bits; but five trits have 243 combinations and fit in 8 bits, not 10. Three \
                 quints, of five states, fit in 7 bits, not 9. The bits saved buy precision.",
            )
            .worst(has_integer_sequence)
            .in_lab(),
        ],
    },
    Lesson {
        title: "ETC and Basis",
        steps: &[
            Step::new(
                "bricks_albedo.png",
                &[Format::ETC1],
                "ETC1 splits a block into two halves and gives each one base colour. An index \
                 only makes a texel lighter or darker, so brightness is sharp and hue is blurred.",
            )
            .worst(|_| true)
            .in_lab(),
            Step::new(
                "bc1_weak_spots.png",
                &[Format::ETC2],
                "ETC2 gives meaning to bit patterns that overflow in ETC1. They select T and H \
                 modes for blocks with two unlike hues, and a planar mode for smooth gradients.",
            )
            .worst(|block| block.mode.starts_with(['T', 'H']))
            .in_lab(),
            Step::new(
                "bricks_albedo.png",
                &[Format::ETC1S, Format::UASTC],
                "No GPU format works everywhere, so Basis Universal ships one file and converts \
                 it on the device. ETC1S is a subset of ETC1 that downloads very small; UASTC is \
                 a subset of ASTC that looks far better. Press On every device to see what each \
                 GPU gets.",
            )
            .mode(Mode::Grid)
            .at([320, 44], 6.0),
        ],
    },
    Lesson {
        title: "Smaller downloads",
        steps: &[
            Step::new(
                "bricks_albedo.png",
                &[Format::BC7],
                "A game ships its textures in a compressed package, which shrinks only bytes that \
                 repeat or are common. A good BC7 block uses all of its 128 bits, so nearly every \
                 block here costs its full 16 bytes. The list gives the download under the GPU size.",
            )
            .map(BlockMap::Download),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC7, Format::BC7],
                "Rate-distortion optimisation, RDO, lets a block take a little more error if that \
                 saves enough bits. Lambda says how much error a bit is worth. The blocks are still \
                 ordinary BC7, of the same size on the GPU, but the download is far smaller.",
            )
            .rdo(200)
            .map(BlockMap::Download),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC7],
                "A block borrows an earlier block's indices or endpoints and fits the rest to its \
                 own texels, or takes a mode that leaves some bytes always the same. The panel marks \
                 the bytes that repeat. Step along with the arrow keys, or follow a link to the lender.",
            )
            .rdo(200)
            .worst(|block| block.mode.contains('4'))
            .in_lab(),
            Step::new(
                "bricks_albedo.png",
                &[Format::BC7, Format::BC7, Format::BC1],
                "Error goes where detail hides it, and smooth areas are spared. Drag the Squeeze slider, \
                 or click the curve in the plot, and watch for the point where you first see it. Does \
                 BC7 at BC1's download look better than BC1?",
            )
            .rdo(400)
            .at([320, 44], 6.0),
        ],
    },
];

fn has_clear_entry(block: &Explanation) -> bool {
    block.texels.iter().any(|texel| texel[3] == 0.0)
        && block.texels.iter().any(|texel| texel[3] > 0.0)
}

fn has_four_colors(block: &Explanation) -> bool {
    block.mode.contains("four")
}

fn has_partitions(block: &Explanation) -> bool {
    block.planes.first().is_some_and(|plane| plane.ramps.len() > 1)
}

fn has_integer_sequence(block: &Explanation) -> bool {
    block.fields.iter().any(|field| field.name.contains("trit") || field.name.contains("quint"))
}
