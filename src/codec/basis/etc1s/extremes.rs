//! Keeping blocks that are wholly clear or opaque exactly so, where the search gave that up for a few bits.

use super::books::Books;
use super::endpoint::Endpoint;
use super::selector::Selector;
use super::syntax::Choice;
use super::{Slice, Texels};

/// `choices` are the slice's. The codebooks get the few entries that this takes, if they lack them.
pub(super) fn restore(slice: &Slice, choices: &mut [Choice], books: &mut Books) {
    if !slice.is_grey {
        return;
    }
    for (Texels(texels), choice) in slice.blocks.iter().zip(choices) {
        let value = texels[0][0];
        let is_extreme = [0, u8::MAX].contains(&value);
        if !is_extreme || texels.iter().any(|texel| texel[0] != value) {
            continue;
        }
        let wanted = [f32::from(value); 3];
        let palette = books.endpoints[usize::from(choice.endpoint)].palette();
        let selector = books.selectors[usize::from(choice.selector)];
        if (0..16).all(|texel| palette[selector.at(texel)] == wanted) {
            continue;
        }
        // The darkest colour for every texel, or the brightest.
        let outermost = Selector(if value == 0 { 0 } else { u32::MAX });
        choice.selector = number_of(outermost, &mut books.selectors);
        if palette[outermost.at(0)] != wanted {
            let endpoint = Endpoint { color: [value >> 3; 3], table: 0 };
            choice.endpoint = number_of(endpoint, &mut books.endpoints);
        }
    }
}

fn number_of<T: PartialEq>(entry: T, book: &mut Vec<T>) -> u16 {
    let number = book.iter().rposition(|known| *known == entry).unwrap_or_else(|| {
        book.push(entry);
        book.len() - 1
    });
    number as u16
}
