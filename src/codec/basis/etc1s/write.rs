//! The codebooks, the Huffman tables and the slices as the bytes that both containers store.

use rayon::prelude::*;

use super::books::{Books, Used};
use super::endpoint::Endpoint;
use super::huffman::{BitWriter, Code};
use super::selector::Selector;
use super::syntax::{Choice, Counts, HISTORY, Token, tokens};
use crate::error::Result;
use crate::texture::Codebooks;

pub(in crate::codec::basis) struct Coded {
    pub codebooks: Codebooks,
    pub slices: Vec<CodedSlice>,
}

pub(in crate::codec::basis) struct CodedSlice {
    pub stream: Vec<u8>,
    /// What a transcoder makes of the stream. That takes one thread, and cannot be cancelled.
    pub etc1: Vec<u8>,
}

/// Each slice has its number of columns.
pub(super) fn write(
    books: &Books,
    mut slices: Vec<(usize, Vec<Choice>)>,
    check: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Coded> {
    let used = Used::by(books, slices.iter().flat_map(|(_, choices)| choices));
    let endpoints =
        books.endpoints.iter().zip(used.endpoints).map(|(it, is_used)| is_used.then_some(*it));
    let (selectors, places) = chained(&books.selectors, &used.selectors);
    for choice in slices.iter_mut().flat_map(|(_, choices)| choices) {
        choice.selector = places[usize::from(choice.selector)];
    }
    let choices = slices.iter_mut().flat_map(|(_, choices)| choices);
    let books =
        Books::renumbered(endpoints.collect(), selectors.into_iter().map(Some).collect(), choices);

    let mut counts = Counts::new(&books);
    for (columns, choices) in &slices {
        counts.add(*columns, choices, check)?;
    }
    let (codes, mut tables) =
        (counts.tables.each_ref().map(|it| Code::for_counts(it)), BitWriter::default());
    codes.iter().for_each(|code| code.store(&mut tables));
    tables.put(HISTORY as u32, 13);
    let stream = |columns: usize, choices: &[Choice]| {
        let mut bits = BitWriter::default();
        tokens(columns, choices, counts.sizes, check, |token| match token {
            Token::Symbol(table, symbol) => codes[table as usize].put(symbol, &mut bits),
            Token::Number(value, width) => bits.put_in_chunks(value, width),
        })?;
        Ok(bits.finish())
    };
    let slice = |(columns, choices): &(usize, Vec<Choice>)| {
        let (stream, etc1): (Result<_>, _) =
            rayon::join(|| stream(*columns, choices), || etc1_blocks(&books, choices));
        Ok(CodedSlice { stream: stream?, etc1 })
    };
    let codebooks = Codebooks {
        endpoint_count: books.endpoints.len() as u16,
        endpoints: stored_endpoints(&books.endpoints),
        selector_count: books.selectors.len() as u16,
        selectors: stored_selectors(&books.selectors),
        tables: tables.finish(),
    };
    Ok(Coded { codebooks, slices: slices.par_iter().map(slice).collect::<Result<_>>()? })
}

fn etc1_blocks(books: &Books, choices: &[Choice]) -> Vec<u8> {
    let colors: Vec<_> = books.endpoints.iter().map(|it| it.etc1_bytes()).collect();
    let indices: Vec<_> = books.selectors.iter().map(|it| it.etc1_bytes()).collect();
    let block = |it: &Choice| [colors[usize::from(it.endpoint)], indices[usize::from(it.selector)]];
    choices.iter().map(block).collect::<Vec<_>>().into_flattened().into_flattened()
}

/// The selectors in use, each followed by one that differs in few rows; and each one's new place.
fn chained(selectors: &[Selector], used: &[bool]) -> (Vec<Selector>, Vec<u16>) {
    const LOOKAHEAD: usize = 256;
    let mut order: Vec<(Selector, usize)> =
        selectors.iter().copied().zip(0..).filter(|it| used[it.1]).collect();
    for next in 1..order.len() {
        let last = order[next - 1].0;
        let cost = |place: &usize| {
            let change = order[*place].0.0 ^ last.0;
            let texels = (change | change >> 1) & 0x5555_5555;
            texels.count_ones()
                + change.to_le_bytes().iter().map(|row| u32::from(*row != 0)).sum::<u32>()
        };
        let nearest = (next..order.len().min(next + LOOKAHEAD)).min_by_key(cost).unwrap_or(next);
        order[next..=nearest].rotate_right(1);
    }
    let mut places = vec![0; selectors.len()];
    (0..).zip(&order).for_each(|(place, (_, old))| places[*old] = place);
    (order.into_iter().map(|(selector, _)| selector).collect(), places)
}

/// Each is its difference from the last. A channel has three tables, by how bright it was.
fn stored_endpoints(endpoints: &[Endpoint]) -> Vec<u8> {
    const TABLE: usize = 3;
    let is_grey = endpoints.iter().all(|endpoint| endpoint.is_grey());
    let (mut last, mut symbols) = (Endpoint { color: [16; 3], table: 0 }, Vec::new());
    for endpoint in endpoints {
        symbols.push((TABLE, usize::from(endpoint.table.wrapping_sub(last.table) % 8)));
        for (level, before) in
            endpoint.color.into_iter().zip(last.color).take(if is_grey { 1 } else { 3 })
        {
            symbols.push((
                usize::from(before > 9) + usize::from(before > 21),
                usize::from(level.wrapping_sub(before) % 32),
            ));
        }
        last = *endpoint;
    }
    let (mut counts, mut bits) = ([[0; 32]; 4], BitWriter::default());
    symbols.iter().for_each(|(table, symbol)| counts[*table][*symbol] += 1);
    let codes = counts.map(|counts| Code::for_counts(&counts));
    codes.iter().for_each(|code| code.store(&mut bits));
    bits.put(is_grey.into(), 1);
    symbols.iter().for_each(|(table, symbol)| codes[*table].put(*symbol, &mut bits));
    bits.finish()
}

/// Each row of texels is coded by how it differs from the last selector's, unless plain bytes are fewer.
fn stored_selectors(selectors: &[Selector]) -> Vec<u8> {
    // The first two bits ask for kinds of codebook that no transcoder has any more.
    let [mut plain, mut coded] = [0b100, 0].map(|flags| {
        let mut bits = BitWriter::default();
        bits.put(flags, 3);
        bits
    });
    selectors.iter().for_each(|selector| plain.put(selector.0, 32));
    let changes: Vec<u8> =
        selectors.windows(2).flat_map(|pair| (pair[0].0 ^ pair[1].0).to_le_bytes()).collect();
    let mut counts = [0; 256];
    changes.iter().for_each(|change| counts[usize::from(*change)] += 1);
    let code = Code::for_counts(&counts);
    code.store(&mut coded);
    coded.put(selectors[0].0, 32);
    changes.iter().for_each(|change| code.put(usize::from(*change), &mut coded));
    std::cmp::min_by_key(plain.finish(), coded.finish(), Vec::len)
}
