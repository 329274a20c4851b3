//! Choosing for the maps of a glTF model.

use glam::Vec2;
use rayon::prelude::*;

use super::floor::Floor;
use super::grid::Grid;
use super::images::ImageKind;
use super::patches::Patches;
use super::picks::{MapPick, ModelPicks};
use super::rounds::{BLOCK_LAMBDA, DOWNLOAD_LAMBDA, Rounds, Wanted};
use super::search::Search;
use super::subject::{LastResort, Setting, Subject};
use crate::choose::variants::{SurfaceVariants, variants_on_surfaces};
use crate::choose::{Budget, Bytes, Goals, Platform, Target};
use crate::container::Container;
use crate::engine::GltfBasis;
use crate::error::{Error, Result};
use crate::model::{Map, is_opaque};
use crate::names::Named;
use crate::notice::Notice;
use crate::pipeline::{self, ModelMap, OpenModel, Progress, Reference, SourceSettings, Variant};
use crate::prepare::Role;
use crate::render::{GRID, Judge, Maps, Visibility};
use crate::shared::Shared;
use crate::texture::{Channels, Format, Texture};

/// Unused texels are mentioned from this many per cent.
const LEAST_UNUSED_PERCENT: f32 = 5.0;

#[derive(Clone, PartialEq)]
pub(crate) struct ModelRequest {
    pub model: Shared<OpenModel>,
    /// One for each of its maps.
    pub maps: Vec<MapRequest>,
    pub target: Target,
    pub wanted: Wanted,
    pub pixels: u32,
    /// The picks are images that a glTF file can hold, and not the platform's block formats.
    pub is_for_gltf: bool,
    /// For those. `None` leaves it to the engine.
    pub images: Option<ImageKind>,
    pub drops_unused: bool,
}

/// What the user has settled about one map.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct MapRequest {
    pub input: SourceSettings,
    pub own_pick: Option<Variant>,
}

impl ModelRequest {
    /// With nothing settled about any map.
    pub fn new(
        model: &Shared<OpenModel>,
        platform: Platform,
        goals: &Goals,
        budget: Budget,
    ) -> Self {
        let target = goals.target(platform);
        Self {
            model: model.clone(),
            maps: vec![MapRequest::default(); model.maps.len()],
            target,
            wanted: Wanted { max_flip: goals.max_flip, budget },
            pixels: goals.pixels(),
            is_for_gltf: target.family() == Platform::Web,
            images: None,
            drops_unused: false,
        }
    }

    /// The picks, or an error of the kind `TargetMissed` with the nearest figure.
    pub fn picks(&self, progress: &Progress) -> Result<ModelPicks> {
        let picks = self.nearest_picks(progress)?;
        self.miss(&picks).map_or(Ok(picks), Err)
    }

    /// How the picks miss the user's target, if they do.
    pub fn miss(&self, picks: &ModelPicks) -> Option<Error> {
        Some(self.wanted.miss(self.counted(picks), picks.verdict.flip)?.in_file(&self.model.path))
    }

    /// Where Basis Universal has rivals, its transcoder counts towards the download.
    fn counted(&self, picks: &ModelPicks) -> Bytes {
        let download = if self.images == Some(ImageKind::Any) { picks.transcoder_bytes } else { 0 };
        picks.bytes() + Bytes { gpu: 0, download }
    }

    /// The picks that meet the target, or else the nearest to it.
    pub fn nearest_picks(&self, progress: &Progress) -> Result<ModelPicks> {
        let engine = self.target.engine;
        self.model.check_images_were_read()?;
        self.images.map_or(Ok(()), |kind| kind.check(engine))?;
        let transcoder = Bytes { gpu: 0, download: engine.facts().transcoder_bytes };
        let may_need_transcoder = transcoder.download > 0 && ImageKind::Ktx2.check(engine).is_ok();
        if self.images != Some(ImageKind::Any) || !may_need_transcoder {
            return self.search(self.images, self.wanted, progress);
        }
        // The transcoder is paid for once or not at all, so the model is tried both ways.
        let without =
            self.search(Some(ImageKind::best_picture(engine)), self.wanted, &progress.part(0, 2))?;
        if self.miss(&without).is_none()
            && self.wanted.budget.gpu.is_none()
            && without.bytes().download < transcoder.download
        {
            return progress.advance(1, 1).map(|()| without);
        }
        let wanted = Wanted { budget: self.wanted.budget.less(transcoder), ..self.wanted };
        let with = self.search(self.images, wanted, &progress.part(1, 2))?;
        let rank = |picks: &ModelPicks| {
            let (bytes, flip) = (self.counted(picks), picks.verdict.flip);
            let over_flip = self.wanted.flip().map_or(0.0, |most| (flip - most).max(0.0));
            let rest = match self.wanted {
                Wanted { max_flip: Some(_), .. } => bytes.download as f64,
                Wanted { budget, .. } if budget.is_set() => flip,
                _ => flip + DOWNLOAD_LAMBDA * bytes.download as f64,
            };
            (self.wanted.budget.excess(bytes), over_flip, rest)
        };
        Ok(if rank(&with) < rank(&without) { with } else { without })
    }

    fn search(
        &self,
        images: Option<ImageKind>,
        wanted: Wanted,
        progress: &Progress,
    ) -> Result<ModelPicks> {
        let model = &self.model;
        // The survey takes about a tenth of the time, the first rungs another, and the search the rest.
        let survey = model.survey(self.pixels, &progress.part(0, 10))?;
        let references = self.references()?;
        let mut originals = model.originals();
        for (original, reference) in originals.iter_mut().zip(&references) {
            if let Some(reference) = reference {
                let own = reference.on_model().cloned();
                *original = if self.is_for_gltf {
                    own
                } else {
                    own.map(|it| self.target.as_read(reference, it)).transpose()?
                };
            }
        }
        let judge = Judge::of_model(model, Some(&survey), originals.clone(), self.pixels);
        let maps = Maps::new(&originals);
        let patches = Patches::of(&survey.states, &maps);
        let subject = |number: usize| {
            let (reference, original) =
                references[number].as_ref().zip(originals[number].as_ref())?;
            Some(self.subject(number, reference, original, &survey.visibilities[number], images))
        };
        let subjects = (0..model.maps.len()).into_par_iter().filter_map(subject).collect();
        let weighs = wanted.budget.download.is_some();
        let setting = Setting { originals: &maps, patches: &patches, weighs, progress };

        let mut picks: Vec<MapPick> =
            model.maps.iter().map(|map| MapPick::kept(model, map)).collect();
        let kept = picks.iter().zip(&references).filter(|(_, reference)| reference.is_none());
        let budget = wanted.budget.less(kept.map(|(kept, _)| kept.pick.bytes).sum());
        let rounds = Rounds {
            wanted: Wanted { budget, ..wanted },
            lambda: if self.is_for_gltf { DOWNLOAD_LAMBDA } else { BLOCK_LAMBDA },
            search: Search::start(setting, subjects, &progress.part(1, 10))?,
            judge: &judge,
            originals: &originals,
            progress: progress.parts(2..10, 10),
        };
        let measured = rounds.run()?;
        for chosen in measured.chosen {
            let number = chosen.number;
            picks[number] = MapPick::of_chosen(model, &model.maps[number], chosen)?;
        }
        let mut picks =
            ModelPicks::new(model, picks, measured.verdict, self.pixels, self.target.engine);
        picks.notices.extend(wanted.notice_of(picks.verdict.flip));
        let is_expanded =
            |(map, pick): (&Map, &MapPick)| self.expands_basis(map) && pick.image.is_basis();
        if model.maps.iter().zip(&picks.maps).any(is_expanded) {
            picks
                .notices
                .push(Notice::EngineExpandsGltfBasis { engine: self.target.engine.label() });
        }
        progress.advance(1, 1).map(|()| picks)
    }

    /// `None` for a map that is kept as it is.
    fn references(&self) -> Result<Vec<Option<Reference>>> {
        let reference = |(map, request): (ModelMap, &MapRequest)| {
            if map.map().why_kept.is_some() {
                return Ok(None);
            }
            let prepared = map.open().and_then(|opened| pipeline::source(&opened, &request.input));
            prepared.map(Some).map_err(|error| error.about(&map.map().name))
        };
        let maps: Vec<ModelMap> = ModelMap::all(&self.model).collect();
        maps.into_par_iter().zip(&self.maps).map(reference).collect()
    }

    fn expands_basis(&self, map: &Map) -> bool {
        self.is_for_gltf
            && self.target.engine.facts().gltf_basis == GltfBasis::ColorExpanded
            && !map.role.is_data()
    }

    fn subject<'a>(
        &'a self,
        number: usize,
        reference: &'a Reference,
        original: &'a Texture,
        visibility: &'a Visibility,
        images: Option<ImageKind>,
    ) -> Subject<'a> {
        let (map, request) = (&self.model.maps[number], &self.maps[number]);
        let (mut grid, mut last_resort) = if self.is_for_gltf {
            self.images_for(
                number,
                original,
                images.unwrap_or(ImageKind::usual(self.target.engine, map)),
            )
        } else {
            let SurfaceVariants { lossy, lossless } =
                variants_on_surfaces(self.target, reference, self.wanted.budget.download.is_some());
            (Grid::of(lossy), lossless.map(LastResort::Lossless))
        };
        let mut fixed_reason = None;
        if let Some(variant) = request.own_pick {
            (grid, last_resort, fixed_reason) =
                (Grid::Listed(vec![variant]), None, Some("Your own pick."));
        } else if request.input.role.map_or(map.is_exact, |role| role == Role::Exact)
            && last_resort.is_some()
        {
            grid = Grid::Listed(Vec::new());
            fixed_reason = Some("It is a palette or pixel art, so every texel stays.");
        }
        let (floor, remarks) = self.floor_of(number, original, visibility);
        Subject {
            number,
            name: &map.name,
            reference,
            original,
            role: map.role,
            visibility,
            surveyed_width: map.stored.map_or(1, |stored| stored.size[0]),
            grid,
            floor,
            last_resort,
            is_basis_expanded: self.expands_basis(map),
            fixed_reason,
            remarks,
        }
    }

    fn images_for(
        &self,
        number: usize,
        original: &Texture,
        kind: ImageKind,
    ) -> (Grid, Option<LastResort>) {
        let (map, engine) = (&self.model.maps[number], self.target.engine);
        let has_alpha = map.channels.has_alpha() && !is_opaque(original);
        let base = Variant {
            pixels: Some(self.pixels),
            drops_unused: self.drops_unused,
            ..ModelMap::numbered(&self.model, number).variant(Format::UASTC)
        };
        let is_unchanged =
            map.sampled.as_ref().is_some_and(|own| own.level(0) == original.level(0));
        let own = map.stored.filter(|stored| {
            is_unchanged
                && kind.can_keep(engine, stored.container)
                && (stored.container != Container::Ktx2 || stored.is_fit)
        });
        let last_resort = match own {
            Some(stored) => {
                let is_basis = stored.is_fit && !self.expands_basis(map);
                let gpu = if is_basis { stored.gpu_bytes } else { original.stored_bytes() };
                LastResort::OwnFile { bytes: Bytes { gpu, download: map.file_bytes }, is_basis }
            }
            None => LastResort::Lossless(Variant::of(Format::PNG)),
        };
        (Grid::Images { formats: kind.formats(engine, has_alpha), base }, Some(last_resort))
    }

    /// With the sentences on what nothing reads of the map.
    fn floor_of(
        &self,
        number: usize,
        original: &Texture,
        visibility: &Visibility,
    ) -> (Option<Floor>, Vec<String>) {
        let map = &self.model.maps[number];
        let coverage = self.model.coverage(number);
        let drops_unused = self.drops_unused && self.is_for_gltf;
        // Engines differ in where they take Z from.
        let channels = if map.role == Role::Normal { Channels::RG } else { map.channels };
        let is_alpha_opacity = map.opacity.is_some();
        let unseen = || (!visibility.is_seen()).then(|| "no view of the scene shows it".to_owned());
        let floor = match map.why_unshaded().or_else(unseen) {
            Some(why) => {
                let is_used = Some(coverage.used_texels(original.shape().surface_size(0)));
                Some(Floor::of_own_error(why, channels, is_alpha_opacity, is_used))
            }
            None => {
                let shares = coverage.shares([GRID; 2], Vec2::ZERO);
                let is_kept: Vec<bool> =
                    shares.map(|share| !drops_unused || share == 1.0).collect();
                Floor::of_unseen(
                    visibility,
                    channels,
                    is_alpha_opacity,
                    &is_kept,
                    self.wanted.is_set(),
                )
            }
        };
        let mut remarks = Vec::new();
        let unused = 100.0 - (coverage.share() * 100.0).round();
        if unused >= LEAST_UNUSED_PERCENT {
            remarks.push(format!(
                "No triangle uses {unused}% of it{}.",
                if drops_unused { ", which is erased" } else { "" }
            ));
        }
        let colors = ["red", "green", "blue"].into_iter().zip(map.channels.0);
        let unread: Vec<&str> =
            colors.filter(|(_, is_read)| !is_read).map(|(name, _)| name).collect();
        if !unread.is_empty() {
            remarks.push(format!("Nothing reads {}.", unread.join(" or ")));
        }
        (floor, remarks)
    }
}
