//! The first step: from files to the reference that is encoded and compared against.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::options::{Row, SOURCE_OPTIONS, Value, differences};
use super::weigh::Weigher;
use super::{MapName, ModelMap, OpenModel, Source};
use crate::codec::Weights;
use crate::container::{self, TextureFile, Wanted};
use crate::error::{Error, Result};
use crate::measure::Scale;
use crate::model::AlphaMode;
use crate::notice::{Idleness, Notice};
use crate::prepare::{
    self, AlphaMeaning, Fitting, GreyUse, KnownUse, Options, Preparation, Prepared, Role,
    RoleGuess, Stack,
};
use crate::shared::Shared;
use crate::texture::{Channels, ColorSpace, Packing, Presentation, SurfaceId, Swizzle, Texture};

/// What the user chose about reading and preparing a source.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourceSettings {
    /// A part or layer of an EXR file; `None` is its main image.
    pub layer: Option<String>,
    /// For raw heights; `None` takes them for a square.
    pub raw_size: Option<[u32; 2]>,
    /// `None` follows the guess.
    pub role: Option<Role>,
    pub mips: bool,
    pub options: Options,
    /// The keys of the options that were set to their defaults, against a rule or a project's settings.
    pub insisted: BTreeSet<&'static str>,
    /// From a game project, and never from the user.
    pub known: Option<KnownUse>,
}

impl Default for SourceSettings {
    fn default() -> Self {
        Self {
            layer: None,
            raw_size: None,
            role: None,
            mips: true,
            options: Options::default(),
            insisted: BTreeSet::new(),
            known: None,
        }
    }
}

impl SourceSettings {
    /// Whether a file that was read with `other` need not be read again.
    pub fn reads_as(&self, other: &Self) -> bool {
        self.layer == other.layer && self.raw_size == other.raw_size && self.known == other.known
    }

    /// The options that are set, each with its value.
    pub fn stated(&self) -> Vec<(&'static Row<Self>, Value)> {
        let usual = Self::default();
        let stated = |row: &'static Row<Self>| {
            let value = row.get(self)?;
            (self.insisted.contains(row.key) || row.get(&usual).as_ref() != Some(&value))
                .then_some((row, value))
        };
        SOURCE_OPTIONS.iter().filter_map(stated).collect()
    }

    /// As a recipe says them, sorted, so that nothing but their meaning changes the text.
    pub fn stated_text(&self) -> String {
        let mut words: Vec<String> =
            self.stated().into_iter().map(|(row, value)| format!("{}={value}", row.key)).collect();
        words.sort();
        words.join("\n")
    }

    /// `inherited`, with the options that are set here.
    pub fn over(&self, mut inherited: Self) -> Self {
        for (row, value) in self.stated() {
            row.set(&mut inherited, &value).ok();
        }
        inherited
    }

    /// What has to be set [`Self::over`] `inherited` to give these.
    pub fn relative_to(&self, inherited: &Self) -> Self {
        let mut own = Self::default();
        for (row, value) in differences(&SOURCE_OPTIONS, self, inherited) {
            if row.get(&Self::default()).as_ref() == Some(&value) {
                own.insisted.insert(row.key);
            }
            row.set(&mut own, &value).ok();
        }
        own
    }
    /// The user's role, or else what the encoding that they named implies.
    pub fn stated_role(&self) -> Option<Role> {
        self.role.or(self.options.read_as.map(Role::of_packing))
    }
}

/// Reads sources one after another. It keeps the last model, whose other maps usually come next.
#[derive(Default)]
pub(crate) struct Opener {
    last_model: Option<Shared<OpenModel>>,
}

impl Opener {
    pub fn open(&mut self, source: &Source, settings: &SourceSettings) -> Result<SourceFile> {
        let mut opened = self.read(source, settings)?;
        if let Some(known) = &settings.known {
            opened.guess = known.over(opened.guess, &opened.file.texture);
        }
        Ok(opened)
    }

    fn read(&mut self, source: &Source, settings: &SourceSettings) -> Result<SourceFile> {
        let name = &source.paths()[0];
        Ok(match source {
            Source::File(path) => {
                let wanted =
                    Wanted { layer: settings.layer.as_deref(), raw_size: settings.raw_size };
                SourceFile::named(name, container::open_layer(path, wanted)?)
            }
            Source::Stack(Stack::Cube, paths) if paths.len() == 1 => {
                SourceFile::named(name, prepare::open_cube(name)?)
            }
            Source::Stack(kind, paths) => {
                SourceFile::named(name, prepare::open_stack(*kind, paths)?)
            }
            // The names of packed files say nothing of the whole.
            Source::Pack { paths, channels } => {
                let role = if paths.len() == 1 { Role::Mask } else { Role::Packed };
                let guess = RoleGuess::firm(role, "it was packed channel by channel");
                SourceFile { file: prepare::open_pack(paths, channels)?, guess, map: None }
            }
            Source::Map(map) => self.map(map)?.open()?,
        })
    }

    pub fn map(&mut self, wanted: &MapName) -> Result<ModelMap> {
        let is_wanted = |model: &Shared<OpenModel>| {
            model.path == wanted.model && model.reads_outside == wanted.reads_outside
        };
        let model = match self.last_model.take().filter(is_wanted) {
            Some(model) => model,
            None => OpenModel::open(&wanted.model, wanted.reads_outside)?,
        };
        ModelMap::named(self.last_model.insert(model), &wanted.name)
    }
}

/// A source as it was read.
pub(crate) struct SourceFile {
    pub file: TextureFile,
    pub guess: RoleGuess,
    /// Where it is one of a model's maps.
    pub map: Option<ModelMap>,
}

impl SourceFile {
    pub fn open(source: &Source, settings: &SourceSettings) -> Result<Self> {
        Opener::default().open(source, settings)
    }

    pub fn named(name: &Path, file: TextureFile) -> Self {
        Self { guess: prepare::guess_role(name, &file.texture), file, map: None }
    }

    /// The model, or else the guess, fills in what the user left open.
    pub fn preparation(&self, settings: &SourceSettings) -> Preparation {
        let role = settings.stated_role().unwrap_or(self.guess.role);
        let mut options = settings.options;
        // Whoever calls it a cut-out, or data, has said what alpha means.
        let is_settled = role != self.guess.role && (role == Role::Cutout || role.is_data());
        let guessed = self.guess.alpha.filter(|_| !is_settled);
        options.alpha = options.alpha.or(guessed);
        let asked = Preparation {
            role,
            mips: settings.mips,
            options,
            is_weak_guess: self.guess.is_weak && settings.stated_role().is_none(),
            grey_use: self.guess.grey_use,
        };
        let asked = asked.settled(&self.file.texture);
        self.map.as_ref().map_or(asked, |map| map.completed(asked))
    }

    /// Its own blocks and mips, to look at. Only [`source`] gives what an encoder starts from.
    pub fn as_stored(&self, settings: &SourceSettings) -> Reference {
        let Preparation { role, options, .. } = self.preparation(settings);
        let mut texture = options.presented(&self.file.texture);
        texture.color_space =
            ColorSpace::srgb_if(role.color_space().is_srgb() && !texture.is_float());
        let notices = [
            Notice::of_file(&self.file.notices),
            prepare::warnings(&options.presented(&self.file.texture), role),
        ];
        let mut reference = Reference::unprepared(texture, role);
        reference.source.color_space = self.file.texture.color_space;
        Reference { notices: notices.concat(), ..reference }
    }
}

pub(crate) fn source(opened: &SourceFile, settings: &SourceSettings) -> Result<Reference> {
    let preparation = opened.preparation(settings);
    let mut reference = Reference::prepare(&opened.file.texture, &preparation)?;
    reference.notices.splice(..0, Notice::of_file(&opened.file.notices));
    if let Some(map) = &opened.map {
        let is_unchanged = preparation == opened.preparation(&SourceSettings::default());
        let weigher = Weigher::new(map.clone(), &reference.texture, preparation, is_unchanged)?;
        reference.weigher = Some(weigher);
    }
    Ok(reference)
}

/// A notice for each step that is asked for and does nothing.
fn idle_steps(options: Options, role: Role) -> Vec<Notice> {
    let with = |options| SourceSettings { options, ..SourceSettings::default() };
    let idle = differences(&SOURCE_OPTIONS, &with(options), &with(options.for_role(role)));
    let notices = idle.into_iter().map(|(row, value)| {
        let acts_in =
            |other: Options| row.get(&with(other.for_role(role))).as_ref() == Some(&value);
        let cause = if acts_in(Options { alpha: Some(AlphaMeaning::Opacity), ..options }) {
            Idleness::AlphaIsNotOpacity
        } else {
            Idleness::Role(role.name())
        };
        Notice::Ignored { option: row.name(), cause }
    });
    notices.collect()
}

/// What candidates are made from and compared against.
pub(crate) struct Reference {
    pub texture: Texture,
    pub role: Role,
    /// What was repaired or assumed in reading and preparing it.
    pub notices: Vec<Notice>,
    /// What it was prepared from, for a variant that needs it at another size.
    source: Texture,
    preparation: Preparation,
    /// Where it is one of a model's maps.
    pub(super) weigher: Option<Weigher>,
    /// How much each texel shows, at the texture's own size.
    pub(super) weights: Option<Arc<Weights>>,
    content: OnceLock<Channels>,
    is_object_space: OnceLock<bool>,
    scales: Mutex<HashMap<SurfaceId, Scale>>,
}

impl Reference {
    /// As [`source`], for texels that are already in memory.
    pub fn prepare(source: &Texture, preparation: &Preparation) -> Result<Self> {
        let preparation = &mut preparation.settled(source);
        let Preparation { role, options: asked, .. } = *preparation;
        let is_dxt5nm = role == Role::Normal
            && asked.file_swizzle
            && asked.swizzle == Swizzle::default()
            && prepare::looks_like_dxt5nm(&asked.presented(source));
        if is_dxt5nm {
            preparation.options.read_as = Some(Packing::Dxt5nm);
        }
        let options = preparation.options;
        let Prepared { texture, mut notices } = prepare::prepare(source, preparation)?;
        notices.extend(is_dxt5nm.then_some(Notice::ReadAsDxt5nm));
        Ok(Self {
            notices: [
                prepare::warnings(&options.presented(source), role),
                notices,
                idle_steps(options, role),
            ]
            .concat(),
            source: source.clone(),
            preparation: *preparation,
            ..Self::unprepared(texture, role)
        })
    }

    pub fn unprepared(texture: Texture, role: Role) -> Self {
        let preparation = Preparation { mips: texture.level_count() > 1, ..Preparation::new(role) };
        Self {
            source: texture.clone(),
            texture,
            role,
            notices: Vec::new(),
            preparation,
            weigher: None,
            weights: None,
            content: OnceLock::new(),
            is_object_space: OnceLock::new(),
            scales: Mutex::default(),
        }
    }

    pub(super) fn weighed(self, weights: Arc<Weights>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// For a model's map, its texels as a shader reads them.
    pub fn on_model(&self) -> Option<&Texture> {
        self.weigher.as_ref().map(|weigher| &weigher.original)
    }

    /// Other texels that mean what these do.
    pub(super) fn with_texture(&self, texture: Texture) -> Self {
        let mut other = Self::unprepared(texture, self.role);
        other.preparation.options.alpha = self.preparation.options.alpha;
        other.content = self.content().into();
        other
    }

    pub(super) fn refitted(&self, fitting: Fitting) -> Result<Prepared> {
        prepare::prepare_at(&self.source, &self.preparation, fitting)
    }

    /// Whether its values were mapped to 0 to 1 by their extremes, and not because anyone asked.
    pub(super) fn has_own_range(&self) -> bool {
        let Self { source, preparation, .. } = self;
        self.texture.tags.range != source.tags.range && preparation.options.range.is_none()
    }

    /// Whether its file holds integers tagged as linear, whatever the role makes of the values.
    pub fn has_linear_tag(&self) -> bool {
        let source = &self.source;
        source.tags.states_color_space && !source.color_space.is_srgb() && !source.is_float()
    }

    pub fn is_weak_guess(&self) -> bool {
        self.preparation.is_weak_guess
    }

    pub fn grey_use(&self) -> Option<GreyUse> {
        if self.role == Role::Height { Some(GreyUse::Height) } else { self.preparation.grey_use }
    }

    /// The compressed source, if its levels are the reference's first with no value changed.
    pub fn own_blocks(&self) -> Option<&Texture> {
        let (source, options) = (&self.source, self.preparation.options);
        let is_untouched = options
            == Options {
                alpha: options.alpha,
                wrap: options.wrap,
                levels: options.levels,
                bleed: options.bleed.filter(|is_on| !is_on),
                ..Options::default()
            }
            && self.alpha_meaning() != AlphaMeaning::Ignore
            && source.presentation
                == Presentation {
                    premultiplied: self.texture.presentation.premultiplied,
                    ..Presentation::default()
                }
            && source.is_float() == self.texture.is_float()
            && (!source.is_float() || self.role == Role::Hdr)
            && source.tags.range == self.texture.tags.range;
        (source.format().is_compressed() && is_untouched).then_some(source)
    }

    /// For a normal map. The first call reads the whole top level.
    pub fn is_object_space(&self) -> bool {
        self.is_object_space.get().copied().unwrap_or_else(|| {
            let answer = prepare::is_object_space(&self.texture);
            *self.is_object_space.get_or_init(|| answer)
        })
    }

    /// For a normal map: blue is absent, or only a filler.
    pub fn lacks_z(&self) -> bool {
        prepare::lacks_z(&self.texture)
    }

    pub fn alpha_meaning(&self) -> AlphaMeaning {
        self.preparation.options.alpha_meaning(self.role)
    }

    /// How a material that is not known would use it as its base colour. This may read the whole top level.
    pub fn alpha_mode(&self) -> AlphaMode {
        let cutoff = self.texture.tags.alpha_cutoff;
        if self.alpha_meaning() != AlphaMeaning::Opacity || !self.content().has_alpha() {
            AlphaMode::Opaque
        } else if self.role == Role::Cutout || cutoff.is_some() {
            AlphaMode::Mask(cutoff.unwrap_or(0.5))
        } else {
            AlphaMode::Blend
        }
    }

    /// Refuses what cannot be drawn as a material's map.
    pub fn check_is_flat_picture(&self) -> Result<()> {
        let is_flat = self.texture.shape().surfaces(0).nth(1).is_none() && !self.texture.is_hdr();
        is_flat
            .then_some(())
            .ok_or_else(|| Error::usage("it is no flat image of values from 0 to 1"))
    }

    /// The channels that carry information. The first call reads the whole top level.
    pub fn content(&self) -> Channels {
        // Not made inside the cell: a rayon thread that waits in there can take up another caller.
        self.content.get().copied().unwrap_or_else(|| {
            let content = prepare::informative_channels(&self.texture, self.role);
            *self.content.get_or_init(|| content)
        })
    }

    /// How a candidate with these channels is measured. The first call may read the whole surface.
    pub fn scale(&self, surface: SurfaceId, channels: Channels) -> Scale {
        let known = self.scales.lock().get(&surface).copied();
        let scale = known.unwrap_or_else(|| {
            let scale = Scale::of(&self.texture, surface, channels).for_role(self.role);
            let scale = scale.counting(self.content());
            *self.scales.lock().entry(surface).or_insert(scale)
        });
        scale.with_channels(channels)
    }
}
