//! A slice's symbols, in the order in which they are stored.
//!
//! Each 2x2 blocks share a symbol that says whose endpoint each repeats; a block that repeats none
//! gives the step from the last index. A selector is its index, or its place in a history of recent
//! ones. Both kinds of symbol have a code for runs.

use super::books::Books;
use super::selector::SHELF;
use crate::error::Result;

pub(super) const HISTORY: usize = SHELF;
const LEAST_RUN: usize = 3;
/// The symbol of the first table that repeats the last one.
pub(super) const REPEAT: usize = 256;
/// The last symbol for a run's length says that the length follows in full.
const RUN_SYMBOLS: usize = 64;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Choice {
    pub endpoint: u16,
    pub selector: u16,
}

/// The Huffman tables, in the order in which they are stored.
#[derive(Clone, Copy)]
pub(super) enum Table {
    Predictions,
    Steps,
    Selectors,
    Runs,
}

pub(super) enum Token {
    Symbol(Table, usize),
    /// A number in chunks of so many bits.
    Number(usize, u32),
}

/// An endpoint that is not the left, upper or upper left block's, which are 0 to 2.
pub(super) const UNPREDICTED: usize = 3;

/// The endpoints that the block at `index` can repeat.
#[inline]
pub(super) fn neighbors(choices: &[Choice], columns: usize, index: usize) -> [Option<u16>; 3] {
    let (has_left, has_upper) = (!index.is_multiple_of(columns), index >= columns);
    let at = |is_there: bool, back: usize| is_there.then(|| choices[index - back].endpoint);
    [at(has_left, 1), at(has_upper, columns), at(has_left && has_upper, columns + 1)]
}

#[inline]
pub(super) fn prediction(neighbors: [Option<u16>; 3], endpoint: u16) -> usize {
    neighbors.iter().position(|it| *it == Some(endpoint)).unwrap_or(UNPREDICTED)
}

/// Recent selectors. A new one goes into the second half, and one that is used moves halfway to the front.
pub(super) struct History {
    pub selectors: [u16; HISTORY],
    next: usize,
}

impl History {
    pub fn new() -> Self {
        Self { selectors: [0; HISTORY], next: HISTORY / 2 }
    }

    /// Gives the selector's place if it had one, and the places that have changed.
    #[inline]
    pub fn take(&mut self, selector: u16) -> (Option<usize>, [usize; 2]) {
        // Most are not there, which a search with no early end finds out sooner.
        let is_known =
            self.selectors.iter().fold(false, |found, known| found | (*known == selector));
        if is_known && let Some(place) = self.selectors.iter().position(|known| *known == selector)
        {
            self.selectors.swap(place / 2, place);
            return (Some(place), [place / 2, place]);
        }
        let place = self.next;
        self.selectors[place] = selector;
        self.next = if place + 1 == HISTORY { HISTORY / 2 } else { place + 1 };
        (None, [place; 2])
    }
}

/// Row by row, each with its blocks' predictions in two bits, the top left lowest.
fn quads(columns: usize, choices: &[Choice]) -> Vec<u8> {
    let across = columns.div_ceil(2);
    let mut quads = vec![0; across * (choices.len() / columns).div_ceil(2)];
    for (index, choice) in choices.iter().enumerate() {
        let (x, y) = (index % columns, index / columns);
        let prediction = prediction(neighbors(choices, columns, index), choice.endpoint) as u8;
        quads[y / 2 * across + x / 2] |= prediction << (x % 2 * 2 + y % 2 * 4);
    }
    quads
}

/// `sizes` are the numbers of endpoints and of selectors.
pub(super) fn tokens(
    columns: usize,
    choices: &[Choice],
    sizes: [usize; 2],
    check: &dyn Fn() -> Result<()>,
    mut emit: impl FnMut(Token),
) -> Result<()> {
    let (quads, [endpoints, selectors]) = (quads(columns, choices), sizes);
    let (mut history, mut last_quad, mut last_endpoint) = (History::new(), 0, 0);
    let (mut quads_in_run, mut selectors_in_run) = (0, 0);
    for (index, choice) in choices.iter().enumerate() {
        let (x, y) = (index % columns, index / columns);
        if index % (1 << 16) == 0 {
            check()?;
        }
        let place = y / 2 * columns.div_ceil(2) + x / 2;
        if x % 2 == 0 && y % 2 == 0 {
            if quads_in_run == 0 {
                quads_in_run = quads[place..].iter().take_while(|quad| **quad == last_quad).count();
                if quads_in_run >= LEAST_RUN {
                    emit(Token::Symbol(Table::Predictions, REPEAT));
                    emit(Token::Number(quads_in_run - LEAST_RUN, 4));
                } else {
                    (quads_in_run, last_quad) = (1, quads[place]);
                    emit(Token::Symbol(Table::Predictions, last_quad.into()));
                }
            }
            quads_in_run -= 1;
        }
        let endpoint = usize::from(choice.endpoint);
        if usize::from(quads[place] >> (x % 2 * 2 + y % 2 * 4) & 3) == UNPREDICTED {
            emit(Token::Symbol(Table::Steps, (endpoint + endpoints - last_endpoint) % endpoints));
        }
        last_endpoint = endpoint;

        if selectors_in_run == 0 {
            selectors_in_run = choices[index..]
                .iter()
                .take_while(|it| it.selector == history.selectors[0])
                .count();
            if let Some(extra) = selectors_in_run.checked_sub(LEAST_RUN) {
                emit(Token::Symbol(Table::Selectors, selectors + HISTORY));
                emit(Token::Symbol(Table::Runs, extra.min(RUN_SYMBOLS - 1)));
                if extra >= RUN_SYMBOLS - 1 {
                    emit(Token::Number(extra, 7));
                }
            } else {
                let (place, _) = history.take(choice.selector);
                emit(Token::Symbol(
                    Table::Selectors,
                    place.map_or(choice.selector.into(), |place| selectors + place),
                ));
                selectors_in_run = 1;
            }
        }
        selectors_in_run -= 1;
    }
    Ok(())
}

/// How often each symbol of each [`Table`] comes up.
pub(super) struct Counts {
    pub tables: [Vec<u32>; 4],
    pub sizes: [usize; 2],
    /// As [`Table::Predictions`], but with runs counted out.
    pub quads: [u32; 256],
}

impl Counts {
    pub fn new(books: &Books) -> Self {
        let sizes @ [endpoints, selectors] = [books.endpoints.len(), books.selectors.len()];
        let tables =
            [REPEAT + 1, endpoints, selectors + HISTORY + 1, RUN_SYMBOLS].map(|size| vec![0; size]);
        Self { tables, sizes, quads: [0; 256] }
    }

    pub fn add(
        &mut self,
        columns: usize,
        choices: &[Choice],
        check: &dyn Fn() -> Result<()>,
    ) -> Result<()> {
        let mut last_quad = 0;
        tokens(columns, choices, self.sizes, check, |token| match token {
            Token::Symbol(table, symbol) => {
                self.tables[table as usize][symbol] += 1;
                if matches!(table, Table::Predictions) && symbol != REPEAT {
                    last_quad = symbol;
                    self.quads[symbol] += 1;
                }
            }
            Token::Number(extra, 4) => self.quads[last_quad] += (extra + LEAST_RUN) as u32,
            Token::Number(..) => {}
        })
    }
}
