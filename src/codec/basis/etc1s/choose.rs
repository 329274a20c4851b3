//! Each block's endpoint and selector, by error plus lambda times bits, in the order of the stream.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::Settings;
use super::books::{Books, Tally};
use super::costs::Costs;
use super::endpoint::{Endpoint, Palette, Sums, Target, least_error};
use super::selector::{SHELF, Search, Selector, Shelf};
use super::syntax::{Choice, History, UNPREDICTED, neighbors, prediction};
use super::window::Window;
use crate::simd::{lane_of, vectorized};

/// How many of the groups of endpoints nearest a block's wish are tried: usually, and if thorough.
const GROUPS_TRIED: [usize; 2] = [4, 10];
const NEARBY_SHELVES: usize = 3;

/// What a block would have if it had the codebooks to itself.
#[derive(Clone, Copy)]
pub(super) struct SurveyKind {
    pub endpoint: Endpoint,
    pub selector: Selector,
    /// The mean of its texels'.
    pub weight: f32,
}

/// The error of hue that each column's last block passed on.
struct Carry(Vec<[f32; 3]>);

impl Carry {
    /// The standard deviation of brightness from which a tint no longer shows.
    const ROUGH: f32 = 16.0;
    /// All of it would draw stripes.
    const SHARE: f32 = 0.7;

    fn new(window: &Window, settings: &Settings) -> Self {
        Self(vec![
            [0.0; 3];
            if settings.keeps_hue && !window.slice.is_grey { window.columns() } else { 0 }
        ])
    }

    /// From the left and from above.
    #[inline(always)]
    fn take<S: Simd>(&self, column: usize, target: &mut Target<S>) {
        if let Some(upper) = self.0.get(column) {
            let (left, smoothness) = (
                self.0[column.saturating_sub(1)],
                (2.0 - 2.0 * target.roughness() / Self::ROUGH).clamp(0.0, 1.0),
            );
            target
                .shift([0, 1, 2].map(|it| (upper[it] + left[it]) * 0.5 * smoothness * Self::SHARE));
        }
    }

    #[inline(always)]
    fn pass_on(&mut self, column: usize, sums: &Sums, palette: &Palette) {
        if let Some(carry) = self.0.get_mut(column) {
            let weight: f32 = sums.iter().map(|it| it[3]).sum();
            let misses = [0, 1, 2].map(|it| {
                sums.iter()
                    .zip(palette)
                    .map(|(sums, color)| sums[it] - sums[3] * color[it])
                    .sum::<f32>()
                    / weight
            });
            let brightness = misses.iter().sum::<f32>() / 3.0;
            *carry = misses.map(|miss| (miss - brightness).clamp(-6.0, 6.0));
        }
    }
}

pub(super) fn wishes(window: &Window, settings: &Settings) -> Vec<SurveyKind> {
    let (mut carry, mut wishes) = (Carry::new(window, settings), Vec::with_capacity(window.len()));
    vectorized!(simd => {
        for index in 0..window.len() {
            let (texels, column) = (window.block(index), index % window.columns());
            let mut target = Target::new(simd, texels, settings.channel_weights);
            carry.take(column, &mut target);
            let (endpoint, selector) = target.ideal(settings.is_thorough());
            if settings.keeps_hue {
                carry.pass_on(column, &target.sums(selector), &endpoint.palette());
            }
            wishes.push(SurveyKind { endpoint, selector, weight: target.weight() });
        }
    });
    wishes
}

/// Sixteen endpoints that follow each other, with an endpoint in each lane.
struct Group {
    /// As [`Sums`], so that the products of the two add up to an error: each colour's channels times
    /// minus twice their weights, and its weighted square.
    terms: [[f32; 16]; 16],
    /// Infinite where there is no endpoint, and then also where it is not grey.
    barred: [[f32; 16]; 2],
}

/// The codebooks, laid out for searching.
pub(super) struct Chooser<'a> {
    books: &'a Books,
    costs: &'a Costs,
    settings: &'a Settings,
    lambda: f32,
    palettes: Vec<Palette>,
    /// Each endpoint's own lane of [`Group::terms`].
    terms: Vec<[f32; 16]>,
    groups: Vec<Group>,
    /// For sixteen groups, the least and greatest of their endpoints' places on each axis; and the
    /// same for their grey endpoints.
    bounds: [Vec<[[[f32; 16]; 2]; 4]>; 2],
    /// Twice over, so that a group's steps lie together wherever the count starts.
    steps: Vec<f32>,
    shelves: Vec<Shelf>,
}

/// What a block's cost depends on besides its own choice.
struct Context {
    neighbors: [Option<u16>; 3],
    /// By prediction.
    bits: [f32; 4],
    last_endpoint: usize,
    is_grey: bool,
}

impl<'a> Chooser<'a> {
    pub fn new(books: &'a Books, costs: &'a Costs, settings: &'a Settings, lambda: f32) -> Self {
        let palettes: Vec<_> = books.endpoints.iter().map(|endpoint| endpoint.palette()).collect();
        let weights = settings.channel_weights;
        let term = |row: usize, palette: &Palette| match (palette[row / 4], row % 4) {
            (color, 3) => (0..3).map(|it| color[it] * color[it] * weights[it]).sum(),
            (color, channel) => -2.0 * color[channel] * weights[channel],
        };
        let terms: Vec<[f32; 16]> =
            palettes.iter().map(|it| std::array::from_fn(|row| term(row, it))).collect();
        let group = |(endpoints, terms): (&[Endpoint], &[[f32; 16]])| {
            let barred = |only_grey: bool, lane: usize| match endpoints.get(lane) {
                Some(endpoint) if endpoint.is_grey() || !only_grey => 0.0,
                _ => f32::INFINITY,
            };
            Group {
                terms: std::array::from_fn(|row| {
                    std::array::from_fn(|lane| terms.get(lane).map_or(0.0, |it| it[row]))
                }),
                barred: [false, true]
                    .map(|only_grey| std::array::from_fn(|lane| barred(only_grey, lane))),
            }
        };
        let bounds = [false, true].map(|only_grey| {
            let mut bounds =
                vec![[[[1e9; 16], [-1e9; 16]]; 4]; books.endpoints.len().div_ceil(256)];
            for (index, endpoint) in
                books.endpoints.iter().enumerate().filter(|it| it.1.is_grey() || !only_grey)
            {
                for ([least, most], place) in bounds[index / 256].iter_mut().zip(endpoint.place()) {
                    let lane = index / 16 % 16;
                    (least[lane], most[lane]) = (place.min(least[lane]), place.max(most[lane]));
                }
            }
            bounds
        });
        let shelves = books.selectors.chunks(SHELF).zip(costs.selectors.chunks(SHELF));
        Self {
            groups: books.endpoints.chunks(16).zip(terms.chunks(16)).map(group).collect(),
            steps: costs.steps.iter().cycle().take(2 * costs.steps.len() + 16).copied().collect(),
            shelves: shelves
                .map(|(selectors, bits)| {
                    Shelf::of(selectors.iter().copied().zip(bits.iter().copied()))
                })
                .collect(),
            books,
            costs,
            settings,
            lambda,
            palettes,
            terms,
            bounds,
        }
    }

    /// `earlier` has the window's choices from the last round, or is empty.
    pub fn choose(
        &self,
        window: &Window,
        wishes: &[SurveyKind],
        earlier: &[Choice],
        mut tally: Option<&mut Tally>,
    ) -> Vec<Choice> {
        let (columns, selectors, is_grey) =
            (window.columns(), &self.books.selectors, window.slice.is_grey);
        let (mut choices, mut carry) =
            (Vec::<Choice>::with_capacity(wishes.len()), Carry::new(window, self.settings));
        let (mut history, mut quads) = (History::new(), vec![0; columns.div_ceil(2)]);
        let mut recent = [Shelf::of(self.costs.history.iter().map(|bits| (selectors[0], *bits)))];
        vectorized!(simd => {
            for (index, wish) in wishes.iter().enumerate() {
                let (column, within) =
                    (index % columns, index % columns % 2 + index / columns % 2 * 2);
                let quad = &mut quads[column / 2];
                *quad &= (1 << (2 * within)) - 1;
                let context = Context {
                    neighbors: neighbors(&choices, columns, index),
                    bits: [0, 1, 2, 3]
                        .map(|it| self.costs.predictions[within][*quad | it << (2 * within)]),
                    last_endpoint: choices.last().map_or(0, |it| it.endpoint.into()),
                    is_grey,
                };
                let mut target =
                    Target::new(simd, window.block(index), self.settings.channel_weights);
                carry.take(column, &mut target);
                let (choice, sums) =
                    self.choose_one(&target, wish, earlier.get(index), &context, &history, &recent);

                let palette = &self.palettes[usize::from(choice.endpoint)];
                carry.pass_on(column, &sums, palette);
                if let Some(tally) = &mut tally {
                    tally.add(choice, &sums, &target.errors(palette), is_grey);
                }
                *quad |= prediction(context.neighbors, choice.endpoint) << (2 * within);
                let (place, changed) = history.take(choice.selector);
                changed.into_iter().for_each(|it| {
                    recent[0].set(it, selectors[usize::from(history.selectors[it])])
                });
                recent[0].set_bits(
                    0,
                    if place == Some(0) { self.costs.in_run } else { self.costs.history[0] },
                );
                choices.push(choice);
            }
        });
        choices
    }

    /// Endpoints are judged with a selector held, and selectors with an endpoint held.
    #[inline(always)]
    fn choose_one<S: Simd>(
        &self,
        target: &Target<S>,
        wish: &SurveyKind,
        earlier: Option<&Choice>,
        context: &Context,
        history: &History,
        recent: &[Shelf],
    ) -> (Choice, Sums) {
        let (simd, selectors) = (target.simd, &self.books.selectors);
        let mut groups = [0; GROUPS_TRIED[1] + 1];
        let count = GROUPS_TRIED[usize::from(self.settings.is_thorough())].min(self.groups.len());
        self.find_nearest_groups(simd, wish.endpoint, context.is_grey, &mut groups[..count]);
        let first = match earlier {
            Some(earlier) => earlier.endpoint,
            None => {
                self.best_endpoint(simd, &target.sums(wish.selector), &groups[..count], context)
            }
        };
        // Each with the least that it could cost, whatever its selector.
        let mut rivals = [(f32::INFINITY, first); 4];
        for (place, endpoint) in [Some(first)].into_iter().chain(context.neighbors).enumerate() {
            if let Some(endpoint) =
                endpoint.filter(|it| rivals[..place].iter().all(|known| known.1 != *it))
            {
                let error = least_error(&target.errors(&self.palettes[usize::from(endpoint)]));
                rivals[place] = (error + self.lambda * self.bits(endpoint, context), endpoint);
            }
        }
        rivals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // Like selectors lie together, and a round moves them little.
        let nearby = match earlier {
            Some(earlier) => {
                let shelf = usize::from(earlier.selector) / SHELF;
                shelf.saturating_sub(NEARBY_SHELVES)
                    ..self.shelves.len().min(shelf + NEARBY_SHELVES + 1)
            }
            None => 0..self.shelves.len(),
        };
        let (mut choice, mut least) = (Choice::default(), f32::INFINITY);
        let tried = 1 + usize::from(self.settings.is_thorough());
        for (rank, (floor, endpoint)) in rivals.into_iter().enumerate() {
            // A neighbour's endpoint can fit well only with a selector that the codebook lacks.
            let is_rescue = endpoint == first && least > 4.0 * (floor + 8.0 * self.lambda);
            if floor >= least || rank >= tried && !is_rescue {
                continue;
            }
            let errors = target.errors(&self.palettes[usize::from(endpoint)]);
            let mut search = Search::new(simd, &errors, self.lambda, least - floor);
            let likely = [earlier.map_or(history.selectors[0], |it| it.selector), choice.selector];
            for selector in likely {
                if search.offer(
                    selectors[usize::from(selector)],
                    self.costs.selectors[usize::from(selector)],
                ) {
                    choice = Choice { endpoint, selector };
                }
            }
            if let Some(place) = search.scan(recent) {
                choice = Choice { endpoint, selector: history.selectors[place] };
            }
            if let Some(selector) = search.scan(&self.shelves[nearby.clone()]) {
                choice = Choice { endpoint, selector: (nearby.start * SHELF + selector) as u16 };
            }
            least = least.min(floor + search.least);
        }
        let sums = target.sums(selectors[usize::from(choice.selector)]);
        groups[count] = usize::from(choice.endpoint) / 16;
        (
            Choice {
                endpoint: self.best_endpoint(simd, &sums, &groups[..=count], context),
                ..choice
            },
            sums,
        )
    }

    #[inline(always)]
    fn bits(&self, endpoint: u16, context: &Context) -> f32 {
        match prediction(context.neighbors, endpoint) {
            UNPREDICTED => {
                context.bits[UNPREDICTED]
                    + self.steps
                        [usize::from(endpoint) + self.palettes.len() - context.last_endpoint]
            }
            prediction => context.bits[prediction],
        }
    }

    #[inline(always)]
    fn find_nearest_groups<S: Simd>(
        &self,
        simd: S,
        wish: Endpoint,
        is_grey: bool,
        groups: &mut [usize],
    ) {
        let place = wish.place();
        // The two least of each lane, with the group's number in their low bits.
        let mut least = [f32x16::splat(simd, f32::MAX); 2];
        let mut numbers = u32x16::from_fn(simd, |lane| lane as u32);
        for bounds in &self.bounds[usize::from(is_grey)] {
            let mut distance = f32x16::splat(simd, 1.0);
            for ([least, most], place) in bounds.iter().zip(place) {
                let (below, above) = (
                    f32x16::simd_from(simd, *least) - place,
                    -f32x16::simd_from(simd, *most) + place,
                );
                // The way to the middle breaks ties between boxes that hold the place.
                let (outside, off_center) = (below.max(above).max(0.0), (below - above) * 0.1);
                distance += outside * outside + off_center * off_center;
            }
            let key: f32x16<S> = ((distance.bitcast::<u32x16<S>>() & !511) | numbers).bitcast();
            least = [least[0].min(key), least[1].min(least[0].max(key))];
            numbers += 16;
        }
        let none = f32x16::splat(simd, f32::MAX);
        for group in groups {
            let key = least[0].reduce_min();
            let is_taken = least[0].simd_eq(key);
            least = [is_taken.select(least[1], least[0]), is_taken.select(none, least[1])];
            *group = (key.to_bits() as usize % 512).min(self.groups.len() - 1);
        }
    }

    /// Among the neighbours', those of `groups`, and those a short step from the last.
    #[inline(always)]
    fn best_endpoint<S: Simd>(
        &self,
        simd: S,
        sums: &Sums,
        groups: &[usize],
        context: &Context,
    ) -> u16 {
        let (sums, count) = (sums.as_flattened(), self.palettes.len());
        let (mut least, mut group_of) =
            (f32x16::splat(simd, f32::INFINITY), f32x16::splat(simd, 0.0));
        for &number in groups.iter().chain([&(context.last_endpoint / 16)]) {
            let (group, steps) =
                (&self.groups[number], &self.steps[number * 16 + count - context.last_endpoint..]);
            let bits = f32x16::from_slice(simd, &steps[..16]) + context.bits[UNPREDICTED];
            let mut halves = [
                f32x16::simd_from(simd, group.barred[usize::from(context.is_grey)]),
                bits * self.lambda,
            ];
            for row in 0..16 {
                halves[row % 2] += f32x16::simd_from(simd, group.terms[row]) * sums[row];
            }
            let costs = halves[0] + halves[1];
            group_of = costs.simd_lt(least).select(f32x16::splat(simd, number as f32), group_of);
            least = least.min(costs);
        }
        let lane = lane_of(least, least.reduce_min());
        let mut best = (least[lane], (group_of[lane] as usize * 16 + lane) as u16);
        for endpoint in context.neighbors.into_iter().flatten() {
            let error = (f32x16::simd_from(simd, self.terms[usize::from(endpoint)])
                * f32x16::from_slice(simd, sums))
            .reduce_sum();
            let cost = error + self.lambda * self.bits(endpoint, context);
            if cost < best.0 {
                best = (cost, endpoint);
            }
        }
        best.1
    }
}
