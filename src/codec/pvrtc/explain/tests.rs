use std::collections::BTreeSet;

use super::*;
use crate::codec::explain::tests::{check, input};
use crate::codec::pvrtc::tests::{independent_decode, random_blocks};

#[test]
fn every_mode_matches_texture2ddecoder() {
    let formats = [Format::PVRTC1_4, Format::PVRTC1_4_RGB, Format::PVRTC1_2, Format::PVRTC1_2_RGB];
    for format in formats {
        let (width, mut modes) = (format.block_size()[0], BTreeSet::new());
        for size in [[64, 32], [16, 64], [2 * width, 8]] {
            let (blocks, counts) = (random_blocks(format, size), [size[0] / width, size[1] / 4]);
            let mut expected = independent_decode(format, &blocks, size);
            if !format.channels().has_alpha() {
                expected.map(|[red, green, blue, _]| [red, green, blue, 1.0]);
            }
            for cell @ [column, row] in Rect::of_size(counts).positions() {
                let mut around = neighbourhood(&blocks, counts, cell);
                // An edited block must win over its stale copy among the neighbours.
                let own = std::mem::take(&mut around[MIDDLE]);
                let block =
                    check(&BlockInput { neighbours: around.to_vec(), ..input(format, &own) });
                let region = expected.region(Rect::new(column * width, row * 4, width, 4));
                assert_eq!(block.texels, *region.floats(), "{format} {cell:?}");
                assert!(block.fields.iter().all(|field| field.name != "unused"));
                assert_eq!(classify(format, &own).mode, block.mode);
                modes.insert(block.mode);
            }
        }
        assert_eq!(modes.len(), if width == 4 { 2 } else { 4 }, "{modes:?}");
    }
}

#[test]
fn a_neighbour_changes_just_the_texels_that_it_is_said_to_reach() {
    for format in [Format::PVRTC1_4, Format::PVRTC1_2] {
        let (black, white) = ([0, 0, 0, 0, 0, 0x80, 0, 0x80], [0, 0, 0, 0, 0xfe, 0xff, 0, 0x80]);
        for place in 0..9 {
            let mut neighbours = vec![black; 9];
            neighbours[place] = white;
            let own = input(format, &neighbours[MIDDLE]);
            let block = check(&BlockInput { neighbours, ..own });
            let lit = (0..block.texels.len()).filter(|texel| block.texels[*texel][0] > 0.0);
            assert_eq!(lit.collect::<Vec<_>>(), block.grids[0].cells[place].texels);
            assert_eq!(block.grids[0].cells[place].color, [1.0; 4]);
        }
    }
}
