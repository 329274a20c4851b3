//! The EAC word of one channel: a base, and eight changes from a table, stretched by a multiplier.

use super::color::plus;
use super::{Part, Word};
use crate::codec::etc::eac::{EacBlock, Precision, index_shift, modifiers};
use crate::codec::explanation::{Endpoint, Entry, FieldKind, Plane, Ramp, only};

pub(super) fn mode_name(block: &EacBlock, precision: Precision) -> &'static str {
    if block.multiplier == 0 && precision != Precision::Alpha8 {
        "single steps"
    } else {
        "scaled steps"
    }
}

/// Every table has its lowest change at index 3 and its highest at index 7.
pub(super) fn extremes(block: &EacBlock, precision: Precision) -> [i16; 2] {
    let palette = block.palette(precision);
    [palette[3], palette[7]]
}

pub(super) fn explain(word: &mut Word, channel: usize, precision: Precision) -> Part {
    let block = EacBlock::unpack(word.bytes);
    let name = ["Red", "Green", "Blue", "Alpha"][channel];
    let (center, step) = (precision.center(block.base), precision.step(block.multiplier));
    let ([least, greatest], changes) = (precision.range(), modifiers(block.table));
    let color = |value: i16| {
        let value = precision.normalize(value);
        let mut color = if channel == 3 { [value; 4] } else { [0.0, 0.0, 0.0, 1.0] };
        color[channel] = value;
        color
    };

    let stored = match precision {
        Precision::Signed11 => i16::from(block.base.cast_signed()),
        _ => i16::from(block.base),
    };
    let working = match (precision, stored) {
        (Precision::Alpha8, _) => String::new(),
        (Precision::Unsigned11, _) => format!("{stored} × 8 + 4 = "),
        (Precision::Signed11, -128) => "-128, which counts as -127, × 8 = ".to_owned(),
        (Precision::Signed11, _) => format!("{stored} × 8 = "),
    };
    let base_step =
        format!("The base is {working}{center}, on a scale from {least} to {greatest}.");
    let base = word.read("base", word.endpoint(0), &[(63, 56)], |_| base_step.clone());
    let scale_step = match (precision, block.multiplier) {
        (Precision::Alpha8, 0) => {
            "A multiplier of 0 gives every texel the base; encoders must not write it.".to_owned()
        }
        (Precision::Alpha8, _) => format!("The table's changes are multiplied by {step}."),
        (_, 0) => "A multiplier of 0 leaves the table's changes as single 11-bit steps.".to_owned(),
        (_, multiplier) => {
            format!("The table's changes are multiplied by {multiplier} × 8 = {step}.")
        }
    };
    word.read("multiplier", FieldKind::Parameter, &[(55, 52)], |_| scale_step.clone());
    let list = changes.map(|change| format!("{change:+}")).join(" ");
    let table_step = format!("Table {} offers the changes {list}.", block.table);
    word.read("table", FieldKind::Parameter, &[(51, 48)], |_| table_step.clone());

    let entry = |(change, value): (i16, i16)| {
        let end = if center + change * step == value { " =" } else { ", clamped to" };
        let formula = format!("{} × {step}{end} {value}", plus(center, change));
        Entry { color: color(value), formula }
    };
    let palette: Vec<Entry> =
        changes.into_iter().zip(block.palette(precision)).map(entry).collect();
    let pick = |texel: usize| {
        let low = index_shift(texel);
        word.pick(texel, &[(low + 2, low)], 0, &palette)
    };
    let picks = (0..16).map(pick).collect();

    let [low, high] = extremes(&block, precision);
    let summary = format!(
        "{name} is a base value plus one of eight changes, picked by each texel's 3-bit index: \
         here from {low} to {high} of {greatest}."
    );
    let stored = format!("{stored} in 8 bits");
    let ramp = Ramp::sole([Endpoint { stored, color: color(center), fields: vec![base] }], palette);
    Part {
        mode: mode_name(&block, precision),
        steps: vec![summary, base_step, table_step, scale_step],
        plane: Plane::of_ramp(&format!("{name} indices"), only(channel), ramp, picks),
        texels: block.values(precision).map(color),
    }
}
