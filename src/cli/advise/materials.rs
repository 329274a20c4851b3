//! Advice for loose maps that are judged together, on their materials.

use std::collections::BTreeMap;

use super::textures::{Question, examination};
use crate::choose::{Budget, Bytes, Wanted};
use crate::error::{Error, Result};
use crate::pipeline::Progress;
use crate::recipe::{Contexts, Member, RecipeTexture, RenderedPick, advise_materials};

/// One for each texture. `budget` comes with the texels of the models that share it.
pub(super) fn picks(
    textures: &[RecipeTexture],
    contexts: &Contexts,
    question: Question,
    budget: (Budget, u64),
    progress: &Progress,
) -> Result<Vec<Option<RenderedPick>>> {
    if !question.goals.renders_materials() {
        return Ok(vec![None; textures.len()]);
    }
    let settings: Vec<_> =
        textures.iter().map(|it| (question.input_of(it), contexts.of(&it.source))).collect();
    let mut members = Vec::new();
    for (texture, (input, context)) in textures.iter().zip(&settings) {
        members.push(Member {
            name: texture.source.paths()[0].clone(),
            input,
            context,
            own_pick: texture.settings.own_pick(question.platform),
            examination: examination(&texture.source, input, context, question),
        });
    }
    advise_materials(members, &question.goals, question.platform, budget, progress)
}

/// A line on all the materials, and how the worst misses the FLIP that was asked for.
pub(super) fn summary<'a>(
    picks: impl Iterator<Item = &'a RenderedPick>,
    question: Question,
) -> Option<(String, Option<Error>)> {
    let flips: BTreeMap<&str, f64> =
        picks.map(|pick| (pick.material.as_str(), pick.flip)).collect();
    let (name, worst) = flips.iter().max_by(|a, b| a.1.total_cmp(b.1))?;
    let line = format!(
        "The materials have a mean FLIP of {:.4}, while one repeat is at most {} pixels wide. The worst is {name}, with {worst:.4}.",
        flips.values().sum::<f64>() / flips.len() as f64,
        question.goals.pixels(),
    );
    let wanted = Wanted { max_flip: question.goals.max_flip, ..Wanted::default() };
    Some((line, wanted.miss(Bytes::default(), *worst).map(|miss| miss.about(name))))
}
