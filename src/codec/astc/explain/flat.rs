//! Blocks of one colour: void extents, and illegal blocks.

use half::f16;

use super::super::ERROR_COLOR;
use super::super::block::{Bits, Illegal};
use super::super::endpoints::Profile;
use super::super::grid::texel_positions;
use crate::codec::explanation::{
    CHANNEL_NAMES, Endpoint, Explanation, FieldKind, FieldReader, Plane,
};

pub(super) fn void_extent(
    mut reader: FieldReader,
    bits: Bits,
    footprint: [u32; 3],
    profile: Profile,
) -> Explanation {
    let is_hdr = bits.flag(9);
    reader.read("block mode", FieldKind::Mode, 0..9, |_| {
        "This pattern marks a void extent: a block of one colour.".into()
    });
    let number = if is_hdr { "half floats" } else { "16-bit fractions" };
    reader.read("HDR", FieldKind::Mode, 9..10, |_| format!("The colour is stored as {number}."));
    let (axes, first, width) = if footprint[2] > 1 { (3, 10, 9) } else { (2, 12, 13) };
    let has_extent = (first..64).any(|bit| !bits.flag(bit));
    for index in 0..2 * axes {
        let axis = ["x", "y", "z"][index as usize / 2];
        let (end, verb) = [("min", "starts"), ("max", "ends")][index as usize % 2];
        let (start, most) = (first + index * width, (1 << width) - 1);
        reader.read(format!("{end} {axis}"), FieldKind::Parameter, start..start + width, |value| {
            if has_extent {
                format!(
                    "The flat area {verb} {value}/{most} of the way along the texture's {axis}."
                )
            } else {
                "All ones: nothing is said about the area around this block.".into()
            }
        });
    }
    let stored = [0, 1, 2, 3].map(|channel| bits.field(64 + 16 * channel, 16));
    let mut color = stored.map(|value| {
        if is_hdr { f16::from_bits(value as u16).to_f32() } else { profile.fraction(value) }
    });
    let field = |channel: usize| {
        let (name, start) = (CHANNEL_NAMES[channel], 64 + 16 * channel as u32);
        let meaning = |_| format!("Every texel's {name} is {:.3}.", color[channel]);
        let letter = &"RGBA"[channel..=channel];
        reader.read(letter, FieldKind::Endpoint(0), start..start + 16, meaning).0
    };
    let fields = (0..4).map(field).collect();
    let mut steps = vec![
        "A void-extent block: every texel has the same colour, stored at 16 bits a channel, with no weights.".to_owned(),
        if has_extent {
            "It also says how far that colour reaches, so that a GPU may skip fetching its neighbours."
        } else {
            "It could also say how far that colour reaches beyond the block, but does not."
        }
        .to_owned(),
    ];
    if is_hdr && profile != Profile::Hdr {
        steps.push("The colour is HDR but the format is not, so a GPU shows magenta.".into());
        color = ERROR_COLOR;
    } else if color.iter().all(|value| value.is_nan()) {
        steps.push("No channel holds a number, which is shown here as magenta.".into());
        color = ERROR_COLOR;
    }
    let stored = stored.map(|value| format!("{value:04X}")).join(" ") + " in hex";
    Explanation {
        mode: "void extent".into(),
        steps,
        fields: reader.finish("Reserved: both bits must be 1."),
        planes: vec![Plane::solid(Endpoint { stored, color, fields })],
        grids: Vec::new(),
        texels: texel_positions(footprint).map(|_| color).collect(),
    }
}

pub(super) fn illegal(mut reader: FieldReader, why: Illegal, footprint: [u32; 3]) -> Explanation {
    let (reason, culprit) = match why {
        Illegal::ReservedBlockMode => ("its block mode is a reserved one", None),
        Illegal::GridLargerThanBlock => ("its weight grid is larger than the block", None),
        Illegal::TooManyWeights => ("it asks for more than 64 weights", None),
        Illegal::WeightBitsOutOfRange => ("its weights do not take 24 to 96 bits", None),
        Illegal::ReservedVoidExtentBits => (
            "it is a void extent whose two reserved bits are not both 1",
            Some(("reserved", 11..12)),
        ),
        Illegal::EmptyVoidExtent => {
            ("it is a void extent whose area is empty", Some(("extent", 11..64)))
        }
        Illegal::DualPlaneWithFourPartitions => (
            "it asks for two weight planes and four partitions together",
            Some(("extra partitions", 11..13)),
        ),
        Illegal::TooManyEndpointValues => {
            ("its endpoints need more than 18 values", Some(("layout", 11..29)))
        }
        Illegal::TooFewEndpointBits => {
            ("too few bits are left for its endpoints", Some(("layout", 11..29)))
        }
    };
    for (name, bits) in [("block mode", 0..11)].into_iter().chain(culprit) {
        reader.read(name, FieldKind::Mode, bits, |_| format!("The block is illegal: {reason}."));
    }
    Explanation {
        mode: "illegal".into(),
        steps: vec![
            format!("This block is illegal: {reason}."),
            "A GPU shows the error colour, magenta; one that decodes HDR may give NaN instead."
                .into(),
        ],
        fields: reader.finish("Ignored, as the block is illegal."),
        planes: Vec::new(),
        grids: Vec::new(),
        texels: texel_positions(footprint).map(|_| ERROR_COLOR).collect(),
    }
}
