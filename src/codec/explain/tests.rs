//! What must hold of every explanation, for the families' tests to call.

use super::*;
use crate::texture::{ColorSpace, DecoderMode};

pub(crate) fn input(format: Format, bytes: &[u8]) -> BlockInput {
    BlockInput {
        format,
        color_space: ColorSpace::Linear,
        decoder: DecoderMode::default(),
        bytes: bytes.to_vec(),
        neighbours: Vec::new(),
    }
}

pub(crate) fn check(input: &BlockInput) -> Explanation {
    let block = explain(input).unwrap();
    let context = format!("{} {} {:02x?}", input.format, block.mode, input.bytes);
    let mut bits: Vec<u32> = block.fields.iter().flat_map(|field| field.bits.clone()).collect();
    bits.sort_unstable();
    assert!(
        bits.into_iter().eq(0..input.bytes.len() as u32 * 8),
        "{context}: a bit is in no field or in two"
    );
    let mut rebuilt = vec![0; input.bytes.len()];
    block.fields.iter().for_each(|field| field.write(field.value, &mut rebuilt));
    assert_eq!(rebuilt, input.bytes, "{context}");
    assert!(
        block.fields.iter().all(|field| !field.meaning.is_empty()) && !block.steps.is_empty(),
        "{context}"
    );

    let count = input.format.block_size().iter().product::<u32>() as usize;
    assert_eq!(block.texels.len(), count, "{context}");
    let are_fields = |fields: &[usize]| fields.iter().all(|field| *field < block.fields.len());
    for plane in &block.planes {
        assert!(plane.picks.is_empty() || plane.picks.len() == count, "{context}");
        assert!(
            plane
                .ramps
                .iter()
                .flat_map(|ramp| &ramp.endpoints)
                .all(|endpoint| are_fields(&endpoint.fields)),
            "{context}"
        );
        for pick in &plane.picks {
            let palette = &plane.ramps[pick.ramp].palette;
            assert!(
                are_fields(&pick.fields) && pick.entry.is_none_or(|entry| entry < palette.len()),
                "{context}"
            );
        }
    }
    for grid in &block.grids {
        assert_eq!(grid.cells.len() as u32, grid.size.iter().product::<u32>(), "{context}");
        assert!(
            grid.cells
                .iter()
                .all(|cell| are_fields(&cell.fields)
                    && cell.texels.iter().all(|texel| *texel < count)),
            "{context}"
        );
    }
    block
}
