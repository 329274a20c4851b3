//! Putting into words what a candidate spoils, and where.

use super::gates::{Check, Gate, Thresholds};
use super::pick::SAME_SIZE;
use crate::choose::{Budget, Bytes, Reason};
use crate::measure::size_text;
use crate::pipeline::Trial;
use crate::prepare::Role;
use crate::texture::{Basis, Scheme};

/// The pick's own fault if it has one, and otherwise that of the next cheaper candidate.
pub(super) fn of(
    trials: &[Trial],
    index: usize,
    role: Role,
    thresholds: &Thresholds,
    budget: Budget,
) -> Reason {
    let pick = &trials[index];
    let fault = |index: usize, lead: &str, check: Check| {
        let trial = &trials[index];
        let place = place(check.at, trial.reference_size);
        let text = format!("{lead} {}{place}.", spoiled(trial, role, check));
        Reason { text, spot: check.at.map(|at| (index, at)) }
    };
    if let Some(check) = thresholds.first_failure(role, pick) {
        let lead = match budget.is_set() {
            true => "The budget allows no better, and it",
            false => "Nothing passes. This comes closest, but it",
        };
        return fault(index, lead, check);
    }
    let size = |trial: &Trial| match budget {
        Budget { download: Some(_), .. } => Bytes::of(trial).download,
        Budget { gpu: Some(_), .. } => trial.cost.gpu_bytes,
        _ => trial.cost.bytes,
    };
    let all_cheaper = trials
        .iter()
        .enumerate()
        .filter(|(_, other)| size(other) as f64 * SAME_SIZE < size(pick) as f64);
    let Some((cheaper_index, cheaper)) = all_cheaper.clone().max_by_key(|(_, other)| size(other))
    else {
        return Reason::plain(match role {
            Role::Exact => "Every texel must stay, so it is not compressed.",
            _ if pick.is_kept => {
                "It is already in a format that the target uses, so it stays as it is."
            }
            _ if !pick.variant.settings.format.is_compressed() => {
                "The target has no block format for it."
            }
            _ => "Nothing smaller was tried, and this already keeps all that shows.",
        });
    };
    let label = cheaper.variant.label();
    let Some(check) = thresholds.first_failure(role, cheaper) else {
        return Reason::plain(format!("{label} would do too, but the budget has room for better."));
    };
    let saving = size_text(size(pick) - size(cheaper));
    let mut reason = fault(cheaper_index, &format!("{label} would save {saving}, but it"), check);
    // That a smaller size blurs does not say why the cheaper format lost.
    let full_sized = all_cheaper.map(|(_, other)| other).filter(|other| !other.variant.is_scaled());
    if cheaper.variant.is_scaled()
        && let Some(rival) = full_sized.max_by_key(|other| size(other))
        && let Some(check) = thresholds.first_failure(role, rival)
    {
        reason.text += &format!(" {} {}.", rival.variant.label(), spoiled(rival, role, check));
    }
    reason
}

/// Completes "it ...".
pub(super) fn spoiled(trial: &Trial, role: Role, check: Check) -> String {
    let (format, seen) = (trial.variant.settings.format, trial.seen);
    let channel = ["red", "green", "blue", "alpha"][seen.weakest_channel];
    match (check.gate, role) {
        (Gate::Shift, _) => {
            format!(
                "turns smooth areas {}",
                seen.shift.map_or("another colour".into(), |(_, way)| way.to_string())
            )
        }
        (Gate::Light, _) => "changes how much light there is".into(),
        (Gate::Peak, _) => "dims the brightest light".into(),
        (Gate::Alpha, _) => "leaves blotches in the data in alpha".into(),
        (_, Role::Exact) => "changes texels that must stay".into(),
        (Gate::Detail, Role::Height) => "changes the slopes".into(),
        (_, Role::Normal) if trial.variant.is_scaled() => "flattens fine relief".into(),
        _ if trial.variant.is_scaled() => "blurs fine detail".into(),
        (Gate::Mean | Gate::Ssimulacra2, _)
            if seen.weakest_channel == 3
                && !format.channels().has_alpha()
                && !format.is_basis() =>
        {
            "loses alpha".into()
        }
        (Gate::Tail, Role::Normal) => "puts blocks into the highlights along edges".into(),
        (_, Role::Normal) => "tilts the normals, which makes highlights blocky".into(),
        (Gate::Mean | Gate::Ssimulacra2, Role::Cutout | Role::Ui | Role::Albedo)
            if seen.weakest_channel == 3 =>
        {
            match seen.alpha_is_data {
                true => "leaves blotches in the data in alpha".into(),
                false => "frays the edges of the shape".into(),
            }
        }
        (_, Role::Packed) => format!("lets the other channels bleed into {channel}"),
        (_, Role::Height) => "turns slopes into steps".into(),
        (_, Role::Mask) => "leaves blotches in the mask".into(),
        (_, Role::Hdr) => "shows bands or blocks at some exposures".into(),
        _ if format.scheme() == Scheme::Basis(Basis::Etc1s) => "smears colour across edges".into(),
        _ if format.block_size()[0] > 4 => "smudges detail within its large blocks".into(),
        _ => "shows blocks where colours meet".into(),
    }
}

fn place(at: Option<[u32; 2]>, size: [u32; 2]) -> String {
    at.map(|at @ [x, y]| format!(", most {} (texel {x}, {y})", region(at, size)))
        .unwrap_or_default()
}

pub(super) fn region(at: [u32; 2], size: [u32; 2]) -> &'static str {
    const PLACES: [[&str; 3]; 3] = [
        ["at the top left", "at the top", "at the top right"],
        ["on the left", "in the middle", "on the right"],
        ["at the bottom left", "at the bottom", "at the bottom right"],
    ];
    let [column, row] = [0, 1].map(|axis| (at[axis] * 3 / size[axis].max(1)).min(2) as usize);
    PLACES[row][column]
}
