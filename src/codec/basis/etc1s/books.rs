//! The two codebooks: the first ones, and better ones from what the blocks chose.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::Settings;
use super::choose::SurveyKind;
use super::cluster::{Limits, Point, clusters};
use super::costs::{ENDPOINT_BITS, SELECTOR_BITS};
use super::endpoint::{Endpoint, Sums};
use super::selector::Selector;
use super::syntax::Choice;
use super::window::Window;
use crate::error::Result;
use crate::simd::vectorized;

/// A Huffman table has under 2^14 symbols, and the selectors share theirs with the history.
const MOST_SELECTORS: usize = 16_000;
const MOST_ENDPOINTS: usize = 8_000;

pub(super) struct Books {
    pub endpoints: Vec<Endpoint>,
    pub selectors: Vec<Selector>,
}

/// What the blocks that chose each entry add up to.
pub(super) struct Tally {
    sums: Vec<Sums>,
    /// A grey slice uses the endpoint, so it must stay grey.
    is_grey: Vec<bool>,
    /// For each selector, each texel's error under each colour.
    errors: Vec<[[f32; 16]; 4]>,
}

impl Tally {
    pub fn new(books: &Books) -> Self {
        let (endpoints, selectors) = (books.endpoints.len(), books.selectors.len());
        Self {
            sums: vec![Sums::default(); endpoints],
            is_grey: vec![false; endpoints],
            errors: vec![[[0.0; 16]; 4]; selectors],
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        choice: Choice,
        sums: &Sums,
        errors: &[f32x16<S>; 4],
        is_grey: bool,
    ) {
        let endpoint = usize::from(choice.endpoint);
        add_to(self.sums[endpoint].as_flattened_mut(), sums.as_flattened());
        self.is_grey[endpoint] |= is_grey;
        for (total, errors) in self.errors[usize::from(choice.selector)].iter_mut().zip(errors) {
            add_to(total, errors.as_slice());
        }
    }

    fn merged(mut self, other: Self) -> Self {
        add_to(
            self.sums.as_flattened_mut().as_flattened_mut(),
            other.sums.as_flattened().as_flattened(),
        );
        add_to(
            self.errors.as_flattened_mut().as_flattened_mut(),
            other.errors.as_flattened().as_flattened(),
        );
        self.is_grey.iter_mut().zip(other.is_grey).for_each(|(ours, theirs)| *ours |= theirs);
        self
    }
}

#[inline(always)]
fn add_to(totals: &mut [f32], values: &[f32]) {
    totals.iter_mut().zip(values).for_each(|(total, value)| *total += value);
}

impl Books {
    /// Also gives lambda. Each wish `stands_for` so many of the texture's blocks.
    pub fn first(
        windows: &[Window],
        wishes: &[Vec<SurveyKind>],
        settings: &Settings,
        relative_lambda: f32,
        stands_for: f32,
        check: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<(Self, f32)> {
        let strength: f32 = settings.channel_weights.iter().sum();
        let point = |wish: &SurveyKind| {
            let weight = strength * wish.weight * wish.endpoint.reach().powi(2);
            Point { place: wish.selector.shape(), weight, blocks: 1.0 }
        };
        let mut shapes: Vec<Point> = wishes.iter().flatten().map(point).collect();
        let mut few: Vec<Point> =
            shapes.iter().step_by(shapes.len().div_ceil(4096)).copied().collect();
        let coarse =
            clusters(&mut few, Limits { per_block: 0.0, per_split: 0.0, most: 32 }, check)?;
        let variety = coarse.iter().map(|cluster| cluster.error).sum::<f32>() / few.len() as f32;
        // Even a flat picture has error from its 5-bit colours, which is not worth many bits to trim.
        // Nor is a texel of a two-colour picture worth flipping for a few bytes.
        let lambda = relative_lambda * (variety + 16.0 * strength).min(4000.0 * strength);

        let most = MOST_SELECTORS.min(if stands_for > 1.0 { shapes.len() / 6 } else { usize::MAX });
        let selectors = || {
            let limits = Limits {
                per_block: lambda * 0.7,
                per_split: lambda * SELECTOR_BITS / stands_for,
                most,
            };
            let found = clusters(&mut shapes, limits, check)?;
            // Flat blocks count for little in the clusters, but there can be a great many.
            let flat = [0, 1, 2, 3].map(|number| Selector(number * 0x5555_5555));
            Ok(found
                .iter()
                .map(|it| Selector::nearest_to(&it.center))
                .chain(flat)
                .collect::<Vec<_>>())
        };
        let endpoints = || {
            let limits = Limits {
                per_block: lambda * 0.3,
                per_split: lambda * ENDPOINT_BITS / stands_for,
                most: MOST_ENDPOINTS / 2,
            };
            let mut endpoints = Vec::new();
            for is_grey in [false, true] {
                let wishes =
                    windows.iter().zip(wishes).filter(|(it, _)| it.slice.is_grey == is_grey);
                endpoints.extend(first_endpoints(
                    wishes.flat_map(|(_, it)| it),
                    strength,
                    limits,
                    check,
                )?);
            }
            Ok(endpoints)
        };
        let (selectors, endpoints): (Result<_>, Result<_>) = rayon::join(selectors, endpoints);
        let (endpoints, selectors) = (
            without_repeats(endpoints?.into_iter().map(Some)).0,
            without_repeats(selectors?.into_iter().map(Some)).0,
        );
        Ok((Self { endpoints, selectors }, lambda))
    }

    /// Each entry becomes the best for its blocks. Those that none chose go, and `choices` follow.
    pub fn improved(
        &self,
        tallies: Vec<Tally>,
        settings: &Settings,
        choices: &mut [Vec<Choice>],
    ) -> Self {
        let tally = tallies.into_iter().reduce(Tally::merged).unwrap_or_else(|| Tally::new(self));
        let used = Used::by(self, choices.iter().flatten());
        let endpoints: Vec<_> = (0..self.endpoints.len())
            .into_par_iter()
            .map(|index| {
                used.endpoints[index].then(|| {
                    Endpoint::best_for(
                        &tally.sums[index],
                        settings.channel_weights,
                        tally.is_grey[index],
                    )
                })
            })
            .collect();
        let selectors: Vec<_> = vectorized!(simd => {
            tally
                .errors
                .iter()
                .zip(used.selectors)
                .map(|(errors, is_used)| {
                    is_used.then(|| {
                        Selector::best_for(simd, &errors.map(|it| f32x16::simd_from(simd, it)))
                    })
                })
                .collect()
        });
        Self::renumbered(endpoints, selectors, choices.iter_mut().flatten())
    }

    /// Without the entries that are `None`, or that repeat an earlier one.
    pub fn renumbered<'a>(
        endpoints: Vec<Option<Endpoint>>,
        selectors: Vec<Option<Selector>>,
        choices: impl Iterator<Item = &'a mut Choice>,
    ) -> Self {
        let ((endpoints, new_endpoint), (selectors, new_selector)) =
            (without_repeats(endpoints), without_repeats(selectors));
        for Choice { endpoint, selector } in choices {
            (*endpoint, *selector) =
                (new_endpoint[usize::from(*endpoint)], new_selector[usize::from(*selector)]);
        }
        Self { endpoints, selectors }
    }
}

/// Whether any block chose each entry.
pub(super) struct Used {
    pub endpoints: Vec<bool>,
    pub selectors: Vec<bool>,
}

impl Used {
    pub fn by<'a>(books: &Books, choices: impl Iterator<Item = &'a Choice>) -> Self {
        let (mut endpoints, mut selectors) =
            (vec![false; books.endpoints.len()], vec![false; books.selectors.len()]);
        for choice in choices {
            (endpoints[usize::from(choice.endpoint)], selectors[usize::from(choice.selector)]) =
                (true, true);
        }
        Self { endpoints, selectors }
    }
}

/// Also gives each entry's new number.
fn without_repeats<T: Copy + Eq + Hash>(
    entries: impl IntoIterator<Item = Option<T>>,
) -> (Vec<T>, Vec<u16>) {
    let (mut kept, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |entry: T| {
        *numbers.entry(entry).or_insert_with(|| {
            kept.push(entry);
            (kept.len() - 1) as u16
        })
    };
    let numbers = entries.into_iter().map(|entry| entry.map_or(0, &mut number)).collect();
    (kept, numbers)
}

/// One for each cluster of wishes.
fn first_endpoints<'a>(
    wishes: impl Iterator<Item = &'a SurveyKind>,
    strength: f32,
    limits: Limits,
    check: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Vec<Endpoint>> {
    let mut totals: BTreeMap<Endpoint, [f32; 2]> = BTreeMap::new();
    wishes.for_each(|wish| add_to(totals.entry(wish.endpoint).or_default(), &[wish.weight, 1.0]));
    let point = |(endpoint, [weight, blocks]): (&Endpoint, &[f32; 2])| {
        let place = endpoint.place();
        Point {
            place: std::array::from_fn(|axis| place.get(axis).copied().unwrap_or(0.0)),
            weight: weight * strength / 3.0,
            blocks: *blocks,
        }
    };
    let mut points: Vec<Point> = totals.iter().map(point).collect();
    if points.is_empty() {
        return Ok(Vec::new());
    }
    Ok(clusters(&mut points, limits, check)?
        .iter()
        .map(|it| Endpoint::nearest_to([0, 1, 2, 3].map(|axis| it.center[axis])))
        .collect())
}
