//! What the endpoint modes and their values are called.

pub(super) const MODE_NAMES: [&str; 16] = [
    "grey",
    "grey + offset",
    "HDR grey, wide",
    "HDR grey, narrow",
    "grey and alpha",
    "grey and alpha + offset",
    "RGB scaled",
    "HDR RGB scaled",
    "RGB",
    "RGB + offset",
    "RGB scaled, with alpha",
    "HDR RGB",
    "RGBA",
    "RGBA + offset",
    "HDR RGB, LDR alpha",
    "HDR RGBA",
];

/// The name of each of a mode's values, and which endpoint it has most to do with.
pub(super) fn value_role(mode: u32, index: usize) -> (&'static str, usize) {
    let names: &[&str] = match mode {
        0 | 2 | 4 => &["L0", "L1", "A0", "A1"],
        1 | 3 | 5 => &["L", "dL", "A", "dA"],
        6 | 7 | 10 => {
            return [("R", 1), ("G", 1), ("B", 1), ("scale", 0), ("A0", 0), ("A1", 1)][index];
        }
        8 | 12 => &["R0", "R1", "G0", "G1", "B0", "B1", "A0", "A1"],
        9 | 13 => &["R", "dR", "G", "dG", "B", "dB", "A", "dA"],
        _ => {
            let names = ["peak", "drop", "tint 0", "tint 1", "shift 0", "shift 1", "A0", "A1"];
            return (names[index], [1, 0, 1, 1, 0, 0, 0, 1][index]);
        }
    };
    (names[index], index % 2)
}
