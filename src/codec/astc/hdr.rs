//! HDR endpoints: twelve bits a channel, on a scale that is close to logarithmic.

type Pair = [[i32; 3]; 2];

/// Mode 2. Storing the pair in falling order selects the half steps.
pub(super) fn wide_grey(first: i32, second: i32) -> [i32; 2] {
    if second >= first { [first << 4, second << 4] } else { [(second << 4) + 8, (first << 4) - 8] }
}

/// Mode 3. The top bit trades precision for a longer offset.
pub(super) fn narrow_grey(first: i32, second: i32) -> [i32; 2] {
    let (shift, mask) = if first & 0x80 != 0 { (2, 0x1F) } else { (1, 0x0F) };
    let base = (second & !mask) << 4 | (first & 0x7F) << shift;
    [base, (base + ((second & mask) << shift)).min(0xFFF)]
}

/// Gives each spare bit, a value and a place in it, to the part and bit that `targets` names.
fn deal<const N: usize>(parts: &mut [i32], spare: [(i32, u8); N], targets: [(usize, u8); N]) {
    for ((value, from), (part, to)) in spare.into_iter().zip(targets) {
        parts[part] |= (value >> from & 1) << to;
    }
}

/// Red stands for the strongest channel until the end.
fn with_major(pair: Pair, major: i32) -> Pair {
    pair.map(|mut color| {
        color.swap(0, major as usize);
        color.map(|value| value.clamp(0, 0xFFF))
    })
}

/// Mode 7: the bright endpoint, and how much darker the other is.
pub(super) fn base_and_scale(v: [i32; 8]) -> Pair {
    const R: usize = 0;
    const G: usize = 1;
    const B: usize = 2;
    const S: usize = 3;
    let (major, layout) = match (v[2] >> 7 << 1 | v[1] >> 7, v[0] >> 6) {
        (3, 3) => (0, 5),
        (3, major) => (major, 4),
        other => other,
    };
    let (shift, targets) = match layout {
        0 => (1, [(R, 9), (R, 8), (R, 7), (R, 10), (R, 6), (S, 6), (S, 5)]),
        1 => (1, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (R, 10), (R, 9)]),
        2 => (2, [(R, 9), (R, 8), (R, 7), (R, 6), (S, 7), (S, 6), (S, 5)]),
        3 => (3, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (S, 6), (S, 5)]),
        4 => (4, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (R, 7), (S, 5)]),
        _ => (5, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (S, 6), (S, 5)]),
    };
    let mut parts = [v[0] & 0x3F, v[1] & 0x1F, v[2] & 0x1F, v[3] & 0x1F];
    let spare = [(v[1], 6), (v[1], 5), (v[2], 6), (v[2], 5), (v[3], 7), (v[3], 6), (v[3], 5)];
    deal(&mut parts, spare, targets);
    let [red, green, blue, scale] = parts.map(|part| part << shift);
    let bright = if layout == 5 { [red, green, blue] } else { [red, red - green, red - blue] };
    with_major([bright.map(|value| value - scale), bright], major)
}

/// Mode 11. A is the bright endpoint's strongest channel and B how far its others lie below that;
/// C is how much darker the other endpoint is, and D corrects that for the weaker channels.
pub(super) fn direct(v: [i32; 8]) -> Pair {
    const A: usize = 0;
    const C: usize = 1;
    const B0: usize = 2;
    const B1: usize = 3;
    const D0: usize = 4;
    const D1: usize = 5;
    let major = v[5] >> 7 << 1 | v[4] >> 7;
    if major == 3 {
        return [0, 1].map(|end| [v[end] << 4, v[2 + end] << 4, (v[4 + end] & 0x7F) << 5]);
    }
    let layout = v[3] >> 7 << 2 | v[2] >> 7 << 1 | v[1] >> 7;
    let (d_bits, targets) = match layout {
        0 => (7, [(B0, 6), (B1, 6), (D0, 6), (D1, 6), (D0, 5), (D1, 5)]),
        1 => (6, [(B0, 6), (B1, 6), (B0, 7), (B1, 7), (D0, 5), (D1, 5)]),
        2 => (7, [(A, 9), (C, 6), (D0, 6), (D1, 6), (D0, 5), (D1, 5)]),
        3 => (6, [(B0, 6), (B1, 6), (A, 9), (C, 6), (D0, 5), (D1, 5)]),
        4 => (5, [(B0, 6), (B1, 6), (B0, 7), (B1, 7), (A, 9), (A, 10)]),
        5 => (6, [(A, 9), (A, 10), (C, 7), (C, 6), (D0, 5), (D1, 5)]),
        6 => (5, [(B0, 6), (B1, 6), (A, 11), (C, 6), (A, 9), (A, 10)]),
        _ => (6, [(A, 9), (A, 10), (A, 11), (C, 6), (D0, 5), (D1, 5)]),
    };
    let mut parts = [
        v[0] | (v[1] & 0x40) << 2,
        v[1] & 0x3F,
        v[2] & 0x3F,
        v[3] & 0x3F,
        v[4] & 0x1F,
        v[5] & 0x1F,
    ];
    deal(&mut parts, [(v[2], 6), (v[3], 6), (v[4], 6), (v[5], 6), (v[4], 5), (v[5], 5)], targets);
    for part in [D0, D1] {
        parts[part] = signed(parts[part], d_bits);
    }
    let [a, c, b0, b1, d0, d1] = parts.map(|part| part << (3 - layout / 2));
    with_major([[a - c, a - b0 - c - d0, a - b1 - c - d1], [a, a - b0, a - b1]], major)
}

/// Mode 15's alpha: two values, or a base and an offset at one of three precisions.
pub(super) fn alpha(first: i32, second: i32) -> [i32; 2] {
    let layout = second >> 7 << 1 | first >> 7;
    let (first, second) = (first & 0x7F, second & 0x7F);
    if layout == 3 {
        return [first << 5, second << 5];
    }
    let base = (first | second >> (6 - layout) << 7) << (4 - layout);
    [base, (base + (signed(second, 6 - layout) << (4 - layout))).clamp(0, 0xFFF)]
}

/// The low `bits` bits, in two's complement.
pub(super) fn signed(value: i32, bits: i32) -> i32 {
    value << (32 - bits) >> (32 - bits)
}

/// A blended 16-bit value as light. Three straight pieces stand in for the curve within a stop.
#[inline]
pub(super) fn light(value: u32) -> f32 {
    let place = value & 0x7FF;
    let mantissa = 3 * place + place.saturating_sub(512) + place.saturating_sub(1536);
    // The bits of a half float, moved to where a float has them.
    let half = (value >> 11 << 10 | mantissa >> 3).min(0x7BFF);
    let subnormal = half as i32 as f32 / (1 << 24) as f32;
    if half < 0x400 { subnormal } else { f32::from_bits((half << 13) + (112 << 23)) }
}
