//! Putting into words why a map has its pick.

use ordered_float::OrderedFloat;

use super::floor::Floor;
use super::loss::{RenderedLoss, Tried};
use super::subject::{LastResort, Subject};
use crate::choose::Reason;
use crate::choose::allocate::{Allocation, Factors};
use crate::choose::ladder::{Ladder, Rung};
use crate::measure::size_text;

/// `place` is the ladder's in the allocation.
pub(super) fn of(
    subject: &Subject,
    ladder: &Ladder<Tried>,
    allocation: &Allocation<RenderedLoss>,
    place: usize,
) -> Reason {
    let tried = &allocation.rung(place).measure;
    if let Some(reason) = subject.fixed_reason {
        return Reason::plain(reason);
    }
    let is_one_block = tried
        .encoded
        .as_ref()
        .is_some_and(|encoded| encoded.texture.shape().surface_size(0) == [4, 4]);
    let texels = subject.original.level(0).as_chunks::<4>().0;
    if is_one_block && texels.iter().all(|texel| *texel == texels[0]) {
        return Reason::plain("It is one colour, which 4x4 texels hold.");
    }

    let mut sentences = Vec::new();
    if tried.encoded.is_none() {
        sentences.push(match subject.last_resort {
            Some(LastResort::OwnFile { is_basis: true, .. }) => "It is Basis Universal already, and encoding it again would lose more than it saves.",
            _ => "It stays as it is, since no smaller file looks close enough.",
        }.to_owned());
    }
    match subject.floor.as_ref().and_then(Floor::why) {
        Some(why) => sentences
            .push(format!("It is judged by its own error, in its worst places, because {why}.")),
        None if tried.encoded.is_none() => {}
        None => sentences.extend(balance(ladder, allocation, place)),
    }
    if !tried.keeps_floor() {
        sentences.push(format!(
            "Where no picture judges it, it has {:.1} times the error that it should; nothing better fits.",
            tried.excess
        ));
    }
    sentences.extend_from_slice(&subject.remarks);
    Reason::plain(sentences.join(" "))
}

/// What the pick loses, and what its nearest rivals on each side would do.
fn balance(
    ladder: &Ladder<Tried>,
    allocation: &Allocation<RenderedLoss>,
    place: usize,
) -> Vec<String> {
    let pick = allocation.rung(place);
    let own = pick.bytes.download;
    let change = |rung: &Rung<Tried>| allocation.change(place, rung, 1.0).mean;
    let cost = |rung: &&Rung<Tried>| OrderedFloat(allocation.cost(place, rung, Factors::ONE));
    let smaller = ladder.rungs.iter().filter(|rung| {
        rung.bytes.download < own && change(rung) > 0.0 && rung.measure.keeps_floor()
    });
    let larger = ladder.rungs.iter().filter(|rung| rung.bytes.download > own && change(rung) < 0.0);

    let added = (-allocation.change(place, pick, 0.0).mean).max(0.0);
    let mut sentences = vec![format!("It makes {} difference to the picture.", how_much(added))];
    if let Some(rung) = smaller.min_by_key(cost) {
        let saving = size_text(own - rung.bytes.download);
        let worse = match (added + change(rung)) / added {
            times @ ..10.0 => format!("{times:.1} times as much"),
            _ => "far more".to_owned(),
        };
        sentences.push(format!("{} would save {saving}, but show {worse}.", name(rung)));
    }
    if let Some(rung) = larger.min_by_key(cost) {
        let more = size_text(rung.bytes.download - own);
        let percent = (-change(rung) / added * 100.0).min(100.0);
        sentences.push(format!("{} would show {percent:.0}% less, for {more} more.", name(rung)));
    }
    sentences
}

fn name(rung: &Rung<Tried>) -> String {
    let Some(encoded) = &rung.measure.encoded else { return "Its own file".to_owned() };
    let [width, height] = encoded.texture.shape().surface_size(0);
    format!("{} at {width}x{height}", encoded.variant.settings.label())
}

/// Against the FLIP that a whole model may have by default.
fn how_much(added_flip: f64) -> &'static str {
    match added_flip / super::rounds::DEFAULT_FLIP {
        ..0.1 => "next to no",
        ..0.5 => "a slight",
        ..1.0 => "a small",
        _ => "a visible",
    }
}
