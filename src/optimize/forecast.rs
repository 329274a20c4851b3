//! Guessing which untried setting of a map would beat its pick, from the rungs beside it.

use super::allocate::Allocation;
use super::ladder::{Ladder, Rung};
use super::setting::{MOST_TRADE, OCTAVE, Setting};
use crate::texture::Format;

/// Changes of shrinking and of trade.
const MOVES: [[i32; 2]; 14] = [
    [-4, 0],
    [-2, 0],
    [-1, 0],
    [1, 0],
    [2, 0],
    [4, 0],
    [0, -4],
    [0, -2],
    [0, 2],
    [0, 4],
    [-2, 4],
    [2, -4],
    [-1, 2],
    [1, -2],
];
/// A setting is tried if it may save this share of what its bytes are worth.
const LEAST_SAVING: f32 = 0.07;
/// The loss may be so much less than forecast, for each step from the nearest known setting.
const HOPE: f32 = 0.004;
/// What it may be multiplied by at twice the largest size that is known.
const LEAP_HOPE: f32 = 0.6;
/// A budget is worth filling if it lets a map's download be multiplied by this.
const WORTH_FILLING: f32 = 1.15;

/// 4x4, and each codec at about 64 texels a side.
pub(super) fn first_settings(ladder: &Ladder) -> [Setting; 4] {
    let most = Setting::most_shrinking(ladder.size());
    let small = (most - 4 * OCTAVE).max(0);
    [
        Setting { shrinking: most, ..Setting::BEST },
        Setting { format: Format::UASTC, shrinking: (most - 2 * OCTAVE).max(0), trade: 10 },
        Setting { format: Format::UASTC, shrinking: small, trade: 10 },
        Setting { format: Format::ETC1S, shrinking: small, trade: 12 },
    ]
}

/// What a change usually multiplies the loss, the download and the GPU memory by.
fn factors(from: Setting, to: Setting) -> [f32; 3] {
    let (shrinking, trade) =
        ((to.shrinking - from.shrinking) as f32, (to.trade - from.trade) as f32);
    let [loss, bytes] = if from.format == Format::ETC1S { [0.012, 0.045] } else { [0.06, 0.12] };
    // A halving keeps the original's own mips, and any other size blurs a little.
    let blur = |it: Setting| if it.shrinking % OCTAVE == 0 { 0.0 } else { 0.04 };
    let logs =
        [0.1 * shrinking + loss * trade + blur(to) - blur(from), -0.29 * shrinking - bytes * trade];
    [logs[0].exp(), logs[1].exp(), (-2.0 * shrinking / OCTAVE as f32).exp2()]
}

fn distance(a: Setting, b: Setting) -> i32 {
    let per_trade = if a.format == Format::ETC1S { 1 } else { 2 };
    4 * (a.shrinking - b.shrinking).abs() + per_trade * (a.trade - b.trade).abs()
}

/// No size is tried whose top level hardly any pixel would read.
fn least_shrinking(ladder: &Ladder) -> i32 {
    let totals = ladder.showing.totals();
    let mut rest = 0.002 * totals.iter().map(|(_, amount)| amount).sum::<f32>();
    let finest = totals.into_iter().find(|(_, amount)| {
        rest -= amount;
        rest < 0.0
    });
    finest.map_or(0, |(detail, _)| (detail - 0.25).max(0.0) as i32 * OCTAVE)
}

/// The untried setting that promises most, if any promises enough.
pub(super) fn next_setting(
    allocation: &Allocation,
    number: usize,
    ladder: &Ladder,
) -> Option<Setting> {
    if ladder.is_closed {
        return None;
    }
    let most = Setting::most_shrinking(ladder.size());
    let (least, total) = (least_shrinking(ladder).min(most), allocation.bytes()[0] as f32);
    let mut promises = Vec::new();
    for format in [Format::UASTC, Format::ETC1S] {
        let known = ladder.rungs.iter().filter_map(|rung| Some((rung.setting()?, rung)));
        let known: Vec<(Setting, &Rung)> = known.filter(|(it, _)| it.format == format).collect();
        let cost = |rung: &Rung| allocation.cost(number, rung, [1.0; 3]);
        // The 4x4 one says little of larger sizes.
        let best = known
            .iter()
            .filter(|it| it.0.shrinking < most || most == 0)
            .min_by(|a, b| cost(a.1).total_cmp(&cost(b.1)));
        let largest = known.iter().min_by_key(|(it, _)| (it.shrinking, it.trade));
        let Some((&(best, _), &(largest, largest_rung))) = best.zip(largest) else { continue };
        let moved = |from: Setting, [shrinking, trade]: [i32; 2]| Setting {
            shrinking: (from.shrinking + shrinking).clamp(least, most),
            trade: (from.trade + trade * if format == Format::ETC1S { 3 } else { 1 })
                .clamp(0, MOST_TRADE),
            format,
        };
        let mut promise = |to: Setting, (from, rung): (Setting, &Rung), hope: f32| {
            let [loss, download, gpu] = factors(from, to);
            let worth =
                allocation.prices[0] * (rung.download_bytes as f32 * download + total / 30.0);
            let saving = -allocation.cost(number, rung, [loss * hope, download, gpu]);
            let is_worth_trying = ladder.find(to).is_none() && saving > LEAST_SAVING * worth;
            promises.extend(is_worth_trying.then_some((saving, to)));
        };
        let jumps = [[-2 * OCTAVE, 0]]
            .into_iter()
            .filter(|_| cost(ladder.find(best).unwrap_or(largest_rung)) > 0.0);
        for to in MOVES.into_iter().chain(jumps).map(|step| moved(best, step)) {
            if let Some(&nearest) = known.iter().min_by_key(|(it, _)| distance(*it, to)) {
                promise(to, nearest, 1.0 - HOPE * distance(nearest.0, to).min(12) as f32);
            }
        }
        // Fine detail gains nothing from size until the size can hold it, and then much.
        if format == Format::UASTC {
            let to = moved(Setting { trade: best.trade, ..largest }, [-OCTAVE, 0]);
            if to.shrinking < largest.shrinking {
                promise(to, (largest, largest_rung), LEAP_HOPE);
            }
        }
    }
    let best = promises.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, setting)| setting)
        .or_else(|| filling_the_budget(allocation, number, ladder, least))
}

/// Bytes that would go unspent are free, so the weakest map tries its next size up, at the least trade that may fit.
fn filling_the_budget(
    allocation: &Allocation,
    number: usize,
    ladder: &Ladder,
    least_shrinking: i32,
) -> Option<Setting> {
    let rung = &ladder.rungs[allocation.picks[number]];
    let pick = rung.setting().filter(|it| it.shrinking > least_shrinking)?;
    if !allocation.has_room(number, rung, [1.0, WORTH_FILLING, 1.0])
        || allocation.weakest()? != number
    {
        return None;
    }
    let (mut to, mut from) = (Setting { shrinking: pick.shrinking - 1, ..pick }, (pick, rung));
    while to.trade <= MOST_TRADE {
        match ladder.find(to) {
            Some(tried) if allocation.change(number, tried, 1.0) >= 0.0 => return None,
            Some(tried) => from = (to, tried),
            None if allocation.has_room(number, from.1, factors(from.0, to)) => return Some(to),
            None => {}
        }
        to.trade += 1;
    }
    None
}

/// A few sharp edges fall better at some sizes than at others, which no forecast sees. So the
/// weakest map tries each size up to twice its pick's.
pub(super) fn last_resort(
    allocation: &Allocation,
    number: usize,
    ladder: &Ladder,
) -> Option<Setting> {
    allocation.weakest().filter(|weakest| *weakest == number)?;
    let pick = ladder.rungs[allocation.picks[number]].setting()?;
    let larger = (pick.shrinking - OCTAVE).max(least_shrinking(ladder))..pick.shrinking;
    let settings = larger.rev().map(|shrinking| Setting { shrinking, ..Setting::BEST });
    { settings }.find(|it| ladder.find(*it).is_none())
}
