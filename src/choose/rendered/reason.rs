//! Putting into words why a map has its pick.

use ordered_float::OrderedFloat;

use super::loss::{RenderedLoss, Tried};
use super::own_error::LEAST_PSNR;
use super::subject::Subject;
use crate::choose::Reason;
use crate::choose::allocate::{Allocation, Factors};
use crate::choose::ladder::{Ladder, Rung};
use crate::measure::size_text;

/// Unused texels are mentioned from this many per cent.
const LEAST_UNUSED_PERCENT: f32 = 5.0;

/// `place` is the ladder's in the allocation.
pub(super) fn of(
    subject: &Subject,
    ladder: &Ladder<Tried>,
    allocation: &Allocation<RenderedLoss>,
    place: usize,
) -> Reason {
    let tried = &allocation.rung(place).measure;
    if subject.own_pick.is_some() {
        return Reason::own_pick();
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
        let kept =
            "It is Basis Universal already, and encoding it again would lose more than it saves.";
        sentences.push(kept.to_owned());
    }
    if let Some(why) = subject.why_unjudged() {
        let score = match tried.own_score {
            Some(score) if score < LEAST_PSNR => format!("; the best there is gives {score:.1} dB"),
            Some(score) if score.is_finite() => format!("; it has {score:.1} dB"),
            _ => String::new(),
        };
        sentences.push(format!(
            "It is judged by its own error, held to {LEAST_PSNR} dB, because {why}{score}."
        ));
    } else {
        sentences.extend(balance(ladder, allocation, place));
    }
    let unused = 100.0 - (subject.coverage.share() * 100.0).round();
    if unused >= LEAST_UNUSED_PERCENT {
        sentences.push(format!("No triangle uses {unused}% of it."));
    }
    let colors = ["red", "green", "blue"].into_iter().zip(subject.map.channels.0);
    let unread: Vec<&str> = colors.filter(|(_, is_read)| !is_read).map(|(name, _)| name).collect();
    if !unread.is_empty() {
        sentences.push(format!("Nothing reads {}.", unread.join(" or ")));
    }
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
    let smaller =
        ladder.rungs.iter().filter(|rung| rung.bytes.download < own && change(rung) > 0.0);
    let larger = ladder.rungs.iter().filter(|rung| rung.bytes.download > own && change(rung) < 0.0);

    let added = (-allocation.change(place, pick, 0.0).mean).max(0.0);
    let mut sentences = vec![format!("It adds about {added:.4} to the model's FLIP.")];
    if let Some(rung) = smaller.min_by_key(cost) {
        let saving = size_text(own - rung.bytes.download);
        sentences.push(format!("{} would add {:.4} to save {saving}.", name(rung), change(rung)));
    }
    if let Some(rung) = larger.min_by_key(cost) {
        let more = size_text(rung.bytes.download - own);
        sentences.push(format!(
            "{} would take off {:.4} for {more} more.",
            name(rung),
            -change(rung)
        ));
    }
    sentences
}

fn name(rung: &Rung<Tried>) -> String {
    let Some(encoded) = &rung.measure.encoded else { return "Its own file".to_owned() };
    let [width, height] = encoded.texture.shape().surface_size(0);
    format!("{} at {width}x{height}", encoded.variant.settings.label())
}
