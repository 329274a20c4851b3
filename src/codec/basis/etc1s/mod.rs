//! Encoding ETC1S. Every block is an endpoint and a selector from two codebooks, which all of a
//! texture's slices share.
//!
//! The codebooks start as clusters of what each block would like. Then every
//! block takes the pair with the least error plus lambda times its cost in bits, and the codebooks
//! and the costs are worked out anew from those choices, for the blocks to choose again.

mod books;
mod choose;
mod cluster;
mod costs;
mod endpoint;
mod extremes;
mod huffman;
mod selector;
mod syntax;
mod window;
mod write;

use rayon::prelude::*;

use crate::codec::Quality;
use crate::codec::fit::{ALPHA, Block};
use crate::error::Result;
use books::{Books, Tally};
use choose::{Chooser, SurveyKind};
use costs::Costs;
use syntax::{Choice, Counts};
use window::Window;
pub(super) use write::{Coded, CodedSlice};

/// A block's texels, row by row: red, green, blue, and how much its error counts, in 255ths.
#[derive(Clone, Copy)]
pub(super) struct Texels([[u8; 4]; 16]);

impl Texels {
    /// `sources` are the block's channels that go into red, green and blue.
    pub fn of(block: &Block, &[red, green, blue]: &[usize; 3]) -> Self {
        let mut texels = block.texels;
        let scale = if red == ALPHA { 255.0 * block.channel_weights[ALPHA] } else { 255.0 };
        for (texel, weight) in texels.iter_mut().zip(block.texel_weights) {
            // No texel counts for nothing at all, so that every sum has a mean.
            *texel = [texel[red], texel[green], texel[blue], ((weight * scale) as u8).max(1)];
        }
        Self(texels)
    }
}

pub(super) struct Slice {
    pub columns: usize,
    pub blocks: Vec<Texels>,
    /// It holds one channel, which transcoders may read from any of the three.
    pub is_grey: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// From 1 to 255.
    pub level: u8,
    pub quality: Quality,
    pub channel_weights: [f32; 3],
    /// Carries each smooth block's error of hue on to its neighbours, so that an area keeps its mean colour.
    pub keeps_hue: bool,
}

impl Settings {
    /// How many times the codebooks are improved.
    fn rounds(&self) -> usize {
        if self.quality == Quality::Best { 3 } else { 1 }
    }

    /// Near the format's limit, more bytes cannot make up for a quick search.
    fn is_thorough(&self) -> bool {
        self.quality == Quality::Best || self.level > 192
    }
}

/// Gets the share of the work that is done, from any thread. An error stops the encode.
pub(in crate::codec) type Progress<'a> = &'a (dyn Fn(f32) -> Result<()> + Sync);

/// The error that a bit is worth, as a share of how much the blocks' selectors differ. It is set so
/// that a level gives about the file size that Binomial's encoder has at it.
fn relative_lambda(level: u8) -> f32 {
    const KNOWN: [(f32, f32); 6] =
        [(1.0, 0.2), (16.0, 0.075), (64.0, 0.035), (128.0, 0.016), (192.0, 0.008), (255.0, 0.0015)];
    let level = f32::from(level.max(1));
    let after = KNOWN.iter().position(|(known, _)| *known >= level).unwrap_or(5).max(1);
    let ((from, first), (to, second)) = (KNOWN[after - 1], KNOWN[after]);
    first + (second - first) * (level - from) / (to - from)
}

pub(super) fn encode(
    slices: &[Slice],
    settings: Settings,
    progress: Progress<'_>,
) -> Result<Coded> {
    let (bands, patches) = (Window::bands(slices), Window::sample(slices));
    let training = patches.as_ref().unwrap_or(&bands);
    let [all, sampled] = [&bands, training].map(|it| it.iter().map(Window::len).sum::<usize>());
    let stands_for = all as f32 / sampled as f32;
    let rounds = settings.rounds();
    let (done, total) = (std::sync::atomic::AtomicUsize::new(0), all + sampled * (rounds + 1));
    let advance = |blocks: usize| {
        let done = done.fetch_add(blocks, std::sync::atomic::Ordering::Relaxed) + blocks;
        progress(0.95 * done as f32 / total as f32)
    };

    let wishes_in = |window: &Window| choose::wishes(window, &settings);
    let wishes: Vec<Vec<SurveyKind>> = training
        .par_iter()
        .map(|it| advance(it.len()).map(|()| wishes_in(it)))
        .collect::<Result<_>>()?;
    let (mut books, lambda) = Books::first(
        training,
        &wishes,
        &settings,
        relative_lambda(settings.level),
        stands_for,
        &|| advance(0),
    )?;
    let mut costs = Costs::guessed(&books);
    let mut choices: Vec<Vec<Choice>> = vec![Vec::new(); training.len()];
    for _ in 0..rounds {
        let chooser = Chooser::new(&books, &costs, &settings, lambda);
        // A few at a time, each with a tally as large as the codebooks, which are added up in order.
        let share = training.len().div_ceil(sampled.div_ceil(6000).next_multiple_of(2).min(8));
        let parts = training
            .par_chunks(share)
            .zip(wishes.par_chunks(share))
            .zip(choices.par_chunks_mut(share));
        let tallies = parts.map(|((windows, wishes), choices)| {
            let mut tally = Tally::new(&books);
            for ((window, wishes), choices) in windows.iter().zip(wishes).zip(choices) {
                *choices = chooser.choose(window, wishes, choices, Some(&mut tally));
                advance(window.len())?;
            }
            Ok(tally)
        });
        books = books.improved(tallies.collect::<Result<_>>()?, &settings, &mut choices);
        let mut counts = Counts::new(&books);
        for (window, choices) in training.iter().zip(&choices) {
            counts.add(window.columns(), choices, &|| advance(0))?;
        }
        costs = Costs::of(&counts, stands_for);
    }

    let chooser = Chooser::new(&books, &costs, &settings, lambda);
    let last_choices = bands.par_iter().enumerate().with_max_len(1).map(|(index, band)| {
        advance(band.len())?;
        Ok(match patches {
            None => chooser.choose(band, &wishes[index], &choices[index], None),
            Some(_) => chooser.choose(band, &wishes_in(band), &[], None),
        })
    });
    let mut last_choices = last_choices.collect::<Result<Vec<_>>>()?.into_iter().flatten();
    let mut by_slice = Vec::new();
    for slice in slices {
        let mut choices: Vec<Choice> = last_choices.by_ref().take(slice.blocks.len()).collect();
        extremes::restore(slice, &mut choices, &mut books);
        by_slice.push((slice.columns, choices));
    }
    write::write(&books, by_slice, &|| advance(0))
}
