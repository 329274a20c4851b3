//! Choosing a block's mode and modulation data for fixed images A and B.

use super::block::{
    Block, FULL_WEIGHT, Fill, HOLE_CODE, Mode, PUNCH_THROUGH_WEIGHTS, STANDARD_WEIGHTS,
};
use super::encode::Search;

/// A texel's squared error at each weight from 0 to 8, and then as a hole.
type Costs = [f32; 10];
const HOLE: usize = 9;

/// The modes, best first where they tie.
const MODES_4BPP: &[Mode] = &[Mode::Standard, Mode::PunchThrough];
const MODES_2BPP: &[Mode] = &[
    Mode::Checkerboard(Fill::AllFour),
    Mode::Checkerboard(Fill::Horizontal),
    Mode::Checkerboard(Fill::Vertical),
    Mode::Direct,
];

pub(super) fn best_block(search: &Search, cell: [u32; 2]) -> Block {
    let mut costs = [[[0.0; 10]; 8]; 4];
    for texel in search.texels_of(cell) {
        let (_, [x, y]) = search.grid.locate(texel);
        costs[y as usize][x as usize] = texel_costs(search, texel);
    }
    let current = search.blocks[search.cell_index(cell)];
    let mut best = (f32::INFINITY, current);
    for &mode in if search.grid.block_width == 4 { MODES_4BPP } else { MODES_2BPP } {
        let mut block = Block { mode, data: 0, ..current };
        let error = match mode {
            Mode::Checkerboard(fill) => choose_checkerboard(search, cell, &costs, fill, &mut block),
            _ => choose_each(search.grid.block_width, &costs, &mut block),
        };
        if error < best.0 {
            best = (error, block);
        }
    }
    best.1
}

fn texel_costs(search: &Search, texel: [u32; 2]) -> Costs {
    let ([a, b], target) = (search.upscaled(texel), search.target(texel));
    let mut costs = [0.0; 10];
    for channel in 0..4 {
        let (miss, step) = (a[channel] - target[channel], (b[channel] - a[channel]) / 8.0);
        for (weight, cost) in costs[..HOLE].iter_mut().enumerate() {
            let miss = miss + step * weight as f32;
            *cost += miss * miss;
        }
        let miss = if channel == 3 { target[3] } else { miss + step * 4.0 };
        costs[HOLE] += miss * miss;
    }
    costs
}

/// The weight that each code of this many bits stands for.
fn weights(mode: Mode, width: u32) -> &'static [u8] {
    match (mode, width) {
        (_, 1) => &[0, FULL_WEIGHT],
        (Mode::PunchThrough, _) => &PUNCH_THROUGH_WEIGHTS,
        _ => &STANDARD_WEIGHTS,
    }
}

/// The code that costs least, and its cost.
fn cheapest(weights: &[u8], mut cost: impl FnMut(usize, u8) -> f32) -> (usize, f32) {
    let mut best = (0, f32::INFINITY);
    for (code, &weight) in weights.iter().enumerate() {
        let cost = cost(code, weight);
        if cost < best.1 {
            best = (code, cost);
        }
    }
    best
}

/// For the modes in which every texel has its own code. Returns the error.
fn choose_each(block_width: u32, costs: &[[Costs; 8]; 4], block: &mut Block) -> f32 {
    let mut error = 0.0;
    for y in 0..4 {
        for x in 0..block_width {
            let (shift, width) = block.code_bits([x, y]);
            let (code, cost) = cheapest(weights(block.mode, width), |code, weight| {
                let is_hole = block.mode == Mode::PunchThrough && code == HOLE_CODE;
                costs[y as usize][x as usize][if is_hole { HOLE } else { weight.into() }]
            });
            block.data |= (code as u32) << shift;
            error += cost;
        }
    }
    error
}

/// A stored code also moves the filled texels beside it, so a second sweep weighs those too.
fn choose_checkerboard(
    search: &Search,
    cell: [u32; 2],
    costs: &[[Costs; 8]; 4],
    fill: Fill,
    block: &mut Block,
) -> f32 {
    // The block's weights, inside a border of its neighbours'.
    type Window = [[u8; 10]; 6];
    let [left, top] = search.origin(cell).map(|start| start - 1);
    let mut window: Window = std::array::from_fn(|y| {
        std::array::from_fn(|x| {
            search.weights[search.texel_index([left + x as u32, top + y as u32])].0
        })
    });
    let filled_cost = |window: &Window, x: i32, y: i32| {
        if !(0..8).contains(&x) || !(0..4).contains(&y) {
            return 0.0;
        }
        let weight =
            fill.mean(|[right, down]| window[(y + 1 + down) as usize][(x + 1 + right) as usize]);
        costs[y as usize][x as usize][usize::from(weight)]
    };
    let stored = || (0..4).flat_map(|y| (0..4).map(move |pair| (2 * pair + y % 2, y)));
    for weighs_neighbors in [false, true] {
        block.data = 0;
        for (x, y) in stored() {
            let (shift, width) = block.code_bits([x as u32, y as u32]);
            let weights = weights(block.mode, width);
            let (code, _) = cheapest(weights, |_, weight| {
                window[y + 1][x + 1] = weight;
                let mut cost = costs[y][x][usize::from(weight)];
                if weighs_neighbors {
                    for [right, down] in fill.offsets() {
                        cost += filled_cost(&window, x as i32 + right, y as i32 + down);
                    }
                }
                cost
            });
            window[y + 1][x + 1] = weights[code];
            block.data |= (code as u32) << shift;
        }
    }
    let pair_cost = |(x, y): (usize, usize)| {
        costs[y][x][usize::from(window[y + 1][x + 1])]
            + filled_cost(&window, x as i32 ^ 1, y as i32)
    };
    stored().map(pair_cost).sum()
}
