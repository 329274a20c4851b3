//! The first step: from files to the reference that is encoded and compared against.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::codec::Weights;
use crate::container::TextureFile;
use crate::error::Result;
use crate::measure::Scale;
use crate::prepare::{
    self, AlphaMeaning, Fitting, Options, Preparation, Prepared, Role, RoleGuess, Source,
};
use crate::texture::{Channels, ColorSpace, SurfaceId, Texture};

/// What the user chose about reading and preparing a source.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourceSettings {
    /// A part or layer of an EXR file; `None` is its main image.
    pub layer: Option<String>,
    /// `None` follows the guess.
    pub role: Option<Role>,
    pub mips: bool,
    pub options: Options,
}

impl Default for SourceSettings {
    fn default() -> Self {
        Self { layer: None, role: None, mips: true, options: Options::default() }
    }
}

impl SourceSettings {
    /// The user's role, or else what the encoding that they named implies.
    pub fn stated_role(&self) -> Option<Role> {
        self.role.or(self.options.read_as.map(Role::of_packing))
    }
}

/// A source as it was read.
pub(crate) struct SourceFile {
    pub file: TextureFile,
    pub guess: RoleGuess,
}

impl SourceFile {
    pub fn open(source: &Source, settings: &SourceSettings) -> Result<Self> {
        let file = source.open(settings.layer.as_deref())?;
        Ok(Self { guess: source.guess_role(&file), file })
    }

    pub fn named(name: &Path, file: TextureFile) -> Self {
        Self { guess: prepare::guess_role(name, &file.texture), file }
    }

    /// The guess fills in what the user left open.
    pub fn preparation(&self, settings: &SourceSettings) -> Preparation {
        let (role, mut options) =
            (settings.stated_role().unwrap_or(self.guess.role), settings.options);
        // Whoever calls it a cut-out, or data, has said what alpha means.
        let is_settled = role != self.guess.role && (role == Role::Cutout || role.is_data());
        let guessed = self.guess.alpha.filter(|_| !is_settled);
        options.alpha = options.alpha.or(guessed);
        Preparation { role, mips: settings.mips, options }.settled(&self.file.texture)
    }

    /// Its own blocks and mips, to look at. Only [`source`] gives what an encoder starts from.
    pub fn as_stored(&self, settings: &SourceSettings) -> Reference {
        let Preparation { role, options, .. } = self.preparation(settings);
        let mut texture = options.presented(&self.file.texture);
        texture.color_space =
            ColorSpace::srgb_if(role.color_space().is_srgb() && !texture.is_float());
        let notices = [
            self.file.notices.clone(),
            prepare::warnings(&options.presented(&self.file.texture), role),
        ];
        let mut reference = Reference::unprepared(texture, role);
        reference.origin.0.color_space = self.file.texture.color_space;
        Reference { notices: notices.concat(), ..reference }
    }
}

pub(crate) fn source(opened: &SourceFile, settings: &SourceSettings) -> Result<Reference> {
    let mut reference = Reference::prepare(&opened.file.texture, &opened.preparation(settings))?;
    reference.notices.splice(..0, opened.file.notices.clone());
    Ok(reference)
}

/// What candidates are made from and compared against.
pub(crate) struct Reference {
    pub texture: Texture,
    pub role: Role,
    /// What was repaired or assumed in reading and preparing it.
    pub notices: Vec<String>,
    /// What it was prepared from, for a variant that needs it at another size.
    origin: (Texture, Preparation),
    /// How much each texel shows, at the texture's own size.
    pub(super) weights: Option<Arc<Weights>>,
    content: OnceLock<Channels>,
    scales: Mutex<HashMap<SurfaceId, Scale>>,
}

impl Reference {
    /// As [`source`], for texels that are already in memory.
    pub fn prepare(source: &Texture, preparation: &Preparation) -> Result<Self> {
        let preparation = &preparation.settled(source);
        let Preparation { role, options, .. } = *preparation;
        let Prepared { texture, notices } = prepare::prepare(source, preparation)?;
        Ok(Self {
            notices: [
                prepare::warnings(&options.presented(source), role),
                notices,
                options.idle_steps(role),
            ]
            .concat(),
            origin: (source.clone(), *preparation),
            ..Self::unprepared(texture, role)
        })
    }

    pub fn unprepared(texture: Texture, role: Role) -> Self {
        let preparation = Preparation { mips: texture.level_count() > 1, ..Preparation::new(role) };
        let (content, scales) = Default::default();
        let origin = (texture.clone(), preparation);
        Self { texture, role, notices: Vec::new(), origin, weights: None, content, scales }
    }

    pub fn weighed(self, weights: Arc<Weights>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Other texels that mean what these do.
    pub(super) fn with_texture(&self, texture: Texture) -> Self {
        let mut other = Self::unprepared(texture, self.role);
        other.origin.1.options.alpha = self.origin.1.options.alpha;
        other.content = self.content().into();
        other
    }

    pub(super) fn refitted(&self, fitting: Fitting) -> Result<Prepared> {
        prepare::prepare_at(&self.origin.0, &self.origin.1, fitting)
    }

    /// Whether its values were mapped to 0 to 1 by their extremes, and not because anyone asked.
    pub(super) fn has_own_range(&self) -> bool {
        let (source, preparation) = &self.origin;
        self.texture.tags.range != source.tags.range && preparation.options.range.is_none()
    }

    /// Whether its file holds integers tagged as linear, whatever the role makes of the values.
    pub fn has_linear_tag(&self) -> bool {
        let source = &self.origin.0;
        source.tags.states_color_space && !source.color_space.is_srgb() && !source.is_float()
    }

    /// For a normal map: blue is absent, or only a filler.
    pub fn lacks_z(&self) -> bool {
        prepare::lacks_z(&self.texture)
    }

    pub fn alpha_meaning(&self) -> AlphaMeaning {
        self.origin.1.options.alpha_meaning(self.role)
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
