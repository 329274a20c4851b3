//! Gathering loose textures into materials, and choosing for each material's maps together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::Context;
use super::examine::{Examination, Facts};
use super::memory::Memory;
use crate::choose::{
    Budget, Bytes, Goals, LooseMap, MaterialPicks, MaterialRequest, Pick, Platform,
    SurfaceVariants, Wanted,
};
use crate::error::{ErrorKind, Result};
use crate::model::{self, AlphaMode, Material};
use crate::pipeline::{Progress, SourceSettings, Variant};
use crate::prepare::{self, Feed, Role, Slot};

/// Materials that share maps are held in memory together, up to so many maps. Past that, the
/// shared ones are left to their roles' gates.
const MOST_MAPS_TOGETHER: usize = 24;

/// A texture that may be a material's map.
pub(crate) struct Member<'a> {
    /// Its path, or a sample's name.
    pub name: PathBuf,
    pub input: &'a SourceSettings,
    pub context: &'a Context,
    pub own_pick: Option<Variant>,
    pub examination: Examination<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RenderedPick {
    pub variant: Variant,
    pub reason: String,
    /// Of those that have the map, the one with the most FLIP.
    pub material: String,
    pub flip: f64,
}

/// A material, with the members that feed it.
struct Fed {
    material: Material,
    feeds: Vec<(usize, Feed)>,
}

/// A pick for each member that is wholly a map of standard materials, and `None` for the rest.
/// `budget` is shared by texels among all the members and `other_texels`.
pub(crate) fn advise_materials(
    mut members: Vec<Member>,
    goals: &Goals,
    platform: Platform,
    (budget, other_texels): (Budget, u64),
    progress: &Progress,
) -> Result<Vec<Option<RenderedPick>>> {
    let mut facts = Vec::new();
    for member in &mut members {
        progress.check()?;
        // One that cannot be read is reported when it is tried by itself.
        facts.push(member.examination.facts().ok());
        member.examination.unload();
    }
    let texels = |member: &usize| {
        facts[*member].as_ref().map_or(0, |it| it.size.map(u64::from).iter().product())
    };
    let all_texels = (0..members.len()).map(|member| texels(&member)).sum::<u64>() + other_texels;
    let materials = materials_of(&members, &facts);
    let groups = groups_of(&materials);
    let mut group_counts = vec![0; members.len()];
    for member in groups.iter().flat_map(|group| members_of(group)) {
        group_counts[member] += 1;
    }

    let can_be_chosen: Vec<bool> = (members.iter().zip(group_counts))
        .map(|(member, group_count)| group_count == 1 && member.is_wholly_shaded())
        .collect();
    let is_chosen = |member: &usize| can_be_chosen[*member];
    let loose_texels: u64 =
        (0..members.len()).filter(|it| !is_chosen(it)).map(|member| texels(&member)).sum();
    // Textures that are judged alone may have no smaller size to fall back on. So they keep room
    // for the smallest block formats at full size, up to half of the budget.
    let for_loose = budget.share(loose_texels, all_texels);
    let least = budget.gpu.map_or(0, |limit| (loose_texels * 3 / 4).min(limit / 2));
    let budget = budget.less(Bytes {
        gpu: for_loose.gpu.unwrap_or(0).max(least),
        download: for_loose.download.unwrap_or(0),
    });

    let mut picks = vec![None; members.len()];
    for (done, group) in groups.iter().enumerate() {
        let drawn = Vec::from_iter(members_of(group));
        let chosen: Vec<usize> = drawn.iter().copied().filter(is_chosen).collect();
        if chosen.is_empty() {
            continue;
        }
        let budget = budget.share(chosen.iter().map(texels).sum(), all_texels - loose_texels);
        let job = Job {
            members: &members,
            group,
            drawn: &drawn,
            chosen: &chosen,
            goals,
            platform,
            budget,
        };
        match job.remembered_picks(&progress.part(done, groups.len())) {
            Ok(found) => {
                chosen.iter().zip(found).for_each(|(member, pick)| picks[*member] = Some(pick))
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            // Its maps are then tried one by one, which names the one that is at fault.
            Err(_) => {}
        }
        drawn.into_iter().for_each(|member| members[member].examination.unload());
    }
    Ok(picks)
}

impl Member<'_> {
    /// Whether nothing in its project reads it in another way.
    fn is_wholly_shaded(&self) -> bool {
        let mut bindings = self.context.asset.iter().flat_map(|asset| &asset.bindings);
        bindings.all(|binding| binding.shading.is_some())
    }
}

/// In a game project they are its own. Elsewhere the files' names tell them.
fn materials_of(members: &[Member], facts: &[Option<Facts>]) -> Vec<Fed> {
    let mut of_project: BTreeMap<&str, Fed> = BTreeMap::new();
    let mut by_name: BTreeMap<String, Vec<(usize, Feed)>> = BTreeMap::new();
    for (number, (member, facts)) in members.iter().zip(facts).enumerate() {
        let Some(Facts { role, guess, .. }) = facts else { continue };
        let is_sure = !guess.is_weak || member.input.stated_role().is_some();
        if !is_sure
            || !matches!(
                role,
                Role::Albedo | Role::Cutout | Role::Normal | Role::Packed | Role::Mask
            )
        {
            continue;
        }
        let Some(asset) = &member.context.asset else {
            let feeds =
                by_name.entry(prepare::material_name(&member.name, Some(*role))).or_default();
            feeds.extend(prepare::feeds(&member.name, Some(*role)).into_iter().map(|mut feed| {
                feed.is_inverted ^= feed.slot == Slot::Normal && member.input.options.invert_green;
                (number, feed)
            }));
            continue;
        };
        for shading in asset.bindings.iter().filter_map(|binding| binding.shading.as_ref()) {
            let new = || Fed { material: Material::clone(&shading.material), feeds: Vec::new() };
            let fed = of_project.entry(&shading.material.name).or_insert_with(new);
            fed.feeds.extend(shading.feeds.iter().map(|feed| (number, *feed)));
        }
    }
    let implied = |(name, feeds): (String, Vec<(usize, Feed)>)| Fed {
        material: Material { name, ..Material::implied_by(&feeds) },
        feeds,
    };
    let mut materials: Vec<Fed> =
        of_project.into_values().chain(by_name.into_iter().map(implied)).collect();
    for fed in &mut materials {
        // A slot takes one map. Another that is named for it is left to its role's gates.
        fed.feeds.sort_by_key(|(_, feed)| (feed.slot, feed.is_inverted));
        fed.feeds.dedup_by_key(|(_, feed)| feed.slot);
    }
    materials.retain(|fed| !fed.feeds.is_empty());
    materials
}

fn members_of(group: &[&Fed]) -> BTreeSet<usize> {
    group.iter().flat_map(|fed| &fed.feeds).map(|(member, _)| *member).collect()
}

/// The sets of materials that share maps.
fn groups_of(materials: &[Fed]) -> Vec<Vec<&Fed>> {
    let mut users: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, fed) in materials.iter().enumerate() {
        for (member, _) in &fed.feeds {
            users.entry(*member).or_default().push(number);
        }
    }
    let mut is_placed = vec![false; materials.len()];
    let mut groups = Vec::new();
    for first in 0..materials.len() {
        let (mut group, mut pending) = (Vec::new(), vec![first]);
        while let Some(number) = pending.pop() {
            if !std::mem::replace(&mut is_placed[number], true) {
                group.push(&materials[number]);
                pending.extend(
                    materials[number]
                        .feeds
                        .iter()
                        .filter_map(|(member, _)| users.remove(member))
                        .flatten(),
                );
            }
        }
        if members_of(&group).len().max(group.len()) > MOST_MAPS_TOGETHER {
            groups.extend(group.into_iter().map(|fed| vec![fed]));
        } else if !group.is_empty() {
            groups.push(group);
        }
    }
    groups
}

/// One group of materials.
struct Job<'a> {
    members: &'a [Member<'a>],
    group: &'a [&'a Fed],
    /// Sorted. A map's number is its place here.
    drawn: &'a [usize],
    chosen: &'a [usize],
    goals: &'a Goals,
    platform: Platform,
    budget: Budget,
}

impl Job<'_> {
    /// One for each member that is chosen for.
    fn remembered_picks(&self, progress: &Progress) -> Result<Vec<RenderedPick>> {
        let members = || self.drawn.iter().map(|member| &self.members[*member]);
        let materials = self.materials();
        let own_picks: Vec<_> = members().map(|member| member.own_pick).collect();
        let is_chosen: Vec<_> =
            self.drawn.iter().map(|member| self.chosen.contains(member)).collect();
        let goals = (self.goals.max_flip, self.goals.pixels(), self.budget);
        let question = format!("{materials:?} {own_picks:?} {is_chosen:?} {goals:?}");
        let memory = Memory::of_all(members().map(|member| member.examination.memory()));
        memory.recall(&question, || self.picks(materials, progress))
    }

    fn materials(&self) -> Vec<Material> {
        let numbered =
            |(member, feed): &(usize, Feed)| (self.drawn.partition_point(|it| it < member), *feed);
        let bound = |fed: &&Fed| {
            fed.material.clone().with_maps(&Vec::from_iter(fed.feeds.iter().map(numbered)))
        };
        self.group.iter().map(bound).collect()
    }

    fn picks(
        &self,
        mut materials: Vec<Material>,
        progress: &Progress,
    ) -> Result<Vec<RenderedPick>> {
        let target = self.goals.target(self.platform);
        let mut maps = Vec::new();
        for number in self.drawn {
            let Member { name, context, own_pick, examination, .. } = &self.members[*number];
            let reference = examination.reference()?;
            reference.check_is_flat_picture()?;
            let variants = self.chosen.contains(number).then(|| match own_pick {
                Some(variant) => SurfaceVariants { lossy: vec![*variant], lossless: None },
                None => {
                    context.variants_on_surfaces(target, reference, self.budget.download.is_some())
                }
            });
            maps.push(LooseMap { name: name.display().to_string(), reference, variants });
        }
        for material in
            materials.iter_mut().filter(|material| material.alpha_mode == AlphaMode::Opaque)
        {
            if let Some(binding) = material.binding(model::Slot::BaseColor).copied() {
                material.alpha_mode = maps[binding.map].reference.alpha_mode();
            }
        }
        let wanted = Wanted { max_flip: self.goals.max_flip, budget: self.budget };
        let request = MaterialRequest {
            maps,
            materials: &materials,
            target,
            wanted,
            pixels: self.goals.pixels(),
        };
        let MaterialPicks { picks, flips } = request.nearest_picks(progress)?;
        let rendered = |(map, pick): (usize, Option<_>)| {
            let Pick { variant, reason, .. } = pick?;
            let has_it = |(material, _): &(&Material, &f64)| {
                material.bindings.iter().flatten().any(|it| it.map == map)
            };
            let (material, flip) =
                materials.iter().zip(&flips).filter(has_it).max_by(|a, b| a.1.total_cmp(b.1))?;
            let name = material.name.rsplit('/').next().unwrap_or_default();
            let reason = format!(
                "It is judged on the material {name}, which has a mean FLIP of {flip:.4}. {}",
                reason.text
            );
            Some(RenderedPick {
                variant: variant?,
                reason,
                material: material.name.clone(),
                flip: *flip,
            })
        };
        Ok(picks.into_iter().enumerate().filter_map(rendered).collect())
    }
}
