//! Choosing for the maps of loose materials, which are drawn on the built-in stages.

use super::floor::Floor;
use super::grid::Grid;
use super::patches::Patches;
use super::rounds::{BLOCK_LAMBDA, DOWNLOAD_LAMBDA, Rounds, Wanted};
use super::search::Search;
use super::subject::{LastResort, Setting, Subject};
use crate::choose::variants::SurfaceVariants;
use crate::choose::{Pick, Platform, Target};
use crate::error::Result;
use crate::model::{AlphaMode, Material, Slot, on_gpu};
use crate::names::Named;
use crate::pipeline::{Progress, Reference};
use crate::render::{
    FEWEST_SAMPLES, Judge, JudgedState, Maps, Stage, Survey, Surveyed, Visibility,
};
use crate::texture::{Channels, Texture};

/// Materials that share maps. Each is held to what is wanted by itself.
pub(crate) struct MaterialRequest<'a> {
    pub maps: Vec<LooseMap<'a>>,
    /// Their bindings name places in `maps`.
    pub materials: &'a [Material],
    pub target: Target,
    pub wanted: Wanted,
    /// How wide one repeat of a material is on screen, at its largest.
    pub pixels: u32,
}

pub(crate) struct LooseMap<'a> {
    pub name: String,
    pub reference: &'a Reference,
    /// `None` for one that is chosen for in another way, and only drawn here.
    pub variants: Option<SurfaceVariants>,
}

pub(crate) struct MaterialPicks {
    /// For each map that has variants.
    pub picks: Vec<Option<Pick>>,
    /// Each material's mean FLIP.
    pub flips: Vec<f64>,
}

impl MaterialRequest<'_> {
    /// The picks that meet what is wanted, or else the nearest to it.
    pub fn nearest_picks(self, progress: &Progress) -> Result<MaterialPicks> {
        let original = |map: &LooseMap| {
            let sampled = on_gpu(&map.reference.texture, map.reference.role)?;
            self.target.as_read(map.reference, sampled).map(Some)
        };
        let originals: Vec<Option<Texture>> =
            self.maps.iter().map(original).collect::<Result<_>>()?;
        let maps = Maps::new(&originals);
        let (survey, states) = self.survey(&maps, &progress.part(0, 10))?;
        let judge = Judge::new(states, originals.clone(), self.pixels);
        let patches = Patches::of(&survey.states, &maps);
        let subject =
            |(number, original)| self.subject(number, original, &survey.visibilities[number]);
        let subjects = originals.iter().flatten().enumerate().filter_map(subject).collect();
        let weighs = self.wanted.budget.download.is_some();
        let setting = Setting { originals: &maps, patches: &patches, weighs, progress };
        let rounds = Rounds {
            wanted: self.wanted,
            lambda: if self.target.family() == Platform::Web {
                DOWNLOAD_LAMBDA
            } else {
                BLOCK_LAMBDA
            },
            search: Search::start(setting, subjects, &progress.part(1, 10))?,
            judge: &judge,
            originals: &originals,
            progress: progress.parts(2..10, 10),
        };
        let measured = rounds.run()?;
        let mut picks = vec![None; self.maps.len()];
        for chosen in measured.chosen {
            picks[chosen.number] = Some(chosen.pick);
        }
        let flips = measured.verdict.states.into_iter().map(|(_, flip)| flip).collect();
        progress.advance(1, 1).map(|()| MaterialPicks { picks, flips })
    }

    /// Each material is a state.
    fn survey(&self, maps: &Maps, progress: &Progress) -> Result<(Survey, Vec<JudgedState>)> {
        let size_of = |map: usize| self.maps[map].reference.texture.shape().surface_size(0);
        let sizes: Vec<_> = (0..self.maps.len()).map(|map| Some(size_of(map))).collect();
        let mut survey =
            Survey { visibilities: vec![Visibility::default(); sizes.len()], states: Vec::new() };
        let mut judged = Vec::new();
        for (state, material) in self.materials.iter().enumerate() {
            let [width, height] =
                material.bindings.iter().flatten().next().map_or([1; 2], |it| size_of(it.map));
            let views = Stage::judged_views(material, width as f32 / height as f32, self.pixels);
            let progress = progress.part(state, self.materials.len());
            let own = Survey::of_views(views.clone(), maps, &sizes, FEWEST_SAMPLES, &progress)?;
            for (known, own) in survey.visibilities.iter_mut().zip(own.visibilities) {
                known.add_all(own);
            }
            survey.states.extend(own.states.into_iter().map(|own| Surveyed { state, ..own }));
            judged.push(JudgedState { state, views });
        }
        Ok((survey, judged))
    }

    fn subject<'a>(
        &'a self,
        number: usize,
        original: &'a Texture,
        visibility: &'a Visibility,
    ) -> Option<Subject<'a>> {
        let LooseMap { name, reference, variants } = &self.maps[number];
        let SurfaceVariants { lossy, lossless } = variants.clone()?;
        Some(Subject {
            number,
            name,
            reference,
            original,
            role: reference.role,
            visibility,
            surveyed_width: original.width(),
            grid: Grid::of(lossy),
            floor: self.floor_of(number, visibility),
            last_resort: lossless.map(LastResort::Lossless),
            is_basis_expanded: false,
            fixed_reason: None,
            remarks: Vec::new(),
        })
    }

    /// For the channels that hold something which no material is drawn with.
    fn floor_of(&self, number: usize, visibility: &Visibility) -> Option<Floor> {
        let content = self.maps[number].reference.content();
        let has = |material: &Material, slot: Slot| {
            material.binding(slot).is_some_and(|it| it.map == number)
        };
        let is_drawn = |channel: usize| {
            let draws = |material: &Material| {
                Slot::all().any(|slot| has(material, slot) && material.reads(slot, channel))
            };
            self.materials.iter().any(draws)
        };
        // A grey map is the same in each colour, whichever is read.
        let is_drawn = |channel: usize| {
            if content == Channels::R { (0..3).any(is_drawn) } else { is_drawn(channel) }
        };
        let undrawn =
            Channels(std::array::from_fn(|channel| content.0[channel] && !is_drawn(channel)));
        let is_alpha_opacity = self
            .materials
            .iter()
            .any(|it| has(it, Slot::BaseColor) && it.alpha_mode != AlphaMode::Opaque);
        if !visibility.is_seen() {
            let why = "its material's factors hide it".to_owned();
            return Some(Floor::of_own_error(why, content, is_alpha_opacity, None));
        }
        let why = format!("texlens does not shade its channels {undrawn}");
        undrawn.0.contains(&true).then(|| Floor::of_own_error(why, undrawn, false, None))
    }
}
