//! The library's public functions. They only call the pipeline.

use std::path::Path;

use crate::choose::{self, Platform, Target, Thresholds};
use crate::codec::{Decoded, EncodeSettings};
use crate::container::{self, TextureFile, Written};
use crate::disk;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::measure::{self, Figures, Metrics};
use crate::notice::sentences;
use crate::pipeline::{self, Cost, Packaging, Progress, Reference, Variant};
use crate::prepare::{self, Preparation, Role};
use crate::recipe::{self, Built, RecipeFile};
use crate::texture::{ColorSpace, Format, Raster, Shape, SurfaceId, Texture};

/// A texture, with what was repaired, assumed or dropped on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result.
    pub texture: Texture,
    /// Sentences for a person to read. Their wording may change.
    pub notices: Vec<String>,
}

/// One decoded surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    /// The width in texels.
    pub width: u32,
    /// The height in texels.
    pub height: u32,
    /// RGBA in the texture's colour space, row by row from the top. Normalised formats give 0 to 1,
    /// with -1 of a signed one at 0. A missing colour channel is 0, and missing alpha is 1.
    pub texels: Vec<[f32; 4]>,
}

/// An encoded texture, with the variant that made it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The result.
    pub texture: Texture,
    /// What was asked for.
    pub variant: Variant,
    /// What was changed or dropped beyond compression error, in sentences whose wording may change.
    pub notices: Vec<String>,
}

/// How one variant did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// What was tried.
    pub variant: Variant,
    /// What it takes.
    pub cost: Cost,
    /// Over the top level and every channel that carries information: the mean angle in degrees
    /// for a normal map, and otherwise decibels, which are infinite if nothing is lost.
    pub score: f64,
    /// As [`Encoded::notices`], with what its file could not record.
    pub notices: Vec<String>,
}

impl Trial {
    fn of(trial: &pipeline::Trial) -> Self {
        let pipeline::Trial { variant, cost, score, ref notices, .. } = *trial;
        Self { variant, cost, score, notices: sentences(notices) }
    }
}

/// What [`advise`] tried, and what it picked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// Every variant that fits the role and the platform, smallest first.
    pub trials: Vec<Trial>,
    /// The smallest that passes the role's gates. It is lossless if nothing smaller does.
    pub pick: Trial,
    /// Why, for a person to read. The wording may change.
    pub reason: String,
    /// What preparing the source assumed.
    pub notices: Vec<String>,
}

fn outcome(TextureFile { texture, notices, .. }: TextureFile) -> Outcome {
    Outcome { texture, notices }
}

/// Reads an image or a GPU texture, recognised by its content.
///
/// # Errors
/// If the file cannot be read, is malformed, or holds something unsupported or too large.
pub fn open(path: impl AsRef<Path>) -> Result<Outcome> {
    container::open(path.as_ref()).map(outcome)
}

/// As [`open`], for a file that is already in memory. `name` stands for its path in messages.
///
/// # Errors
/// If the bytes are malformed, or hold something unsupported or too large.
pub fn open_bytes(bytes: &[u8], name: impl AsRef<Path>) -> Result<Outcome> {
    container::read(bytes, name.as_ref()).map(outcome)
}

/// What the texels most likely mean, by the file's name or else by the texels themselves.
pub fn guess_role(name: impl AsRef<Path>, texture: &Texture) -> Role {
    prepare::guess_role(name.as_ref(), texture).role
}

/// Encodes every surface on rayon's current pool. The bytes do not depend on the thread count.
/// A size that Basis or PVRTC cannot take, or that leaves BCn's blocks part-filled, is brought to the
/// next one, with a notice. [`Variant::unfitted`] keeps the size.
///
/// # Errors
/// If the format can only be read, or the result would be too large.
pub fn encode(
    source: &Texture,
    preparation: &Preparation,
    settings: &EncodeSettings,
) -> Result<Outcome> {
    let encoded =
        encode_variant(source, preparation, &Variant::new(*settings), &Progress::default());
    encoded.map(|Encoded { texture, notices, .. }| Outcome { texture, notices })
}

/// As [`encode`], with progress and cancelling.
///
/// # Errors
/// If the format can only be read, the result would be too large, or `progress` is cancelled.
pub fn encode_variant(
    source: &Texture,
    preparation: &Preparation,
    variant: &Variant,
    progress: &Progress,
) -> Result<Encoded> {
    let reference = Reference::prepare(source, preparation)?;
    let encoded = pipeline::encode(&reference, *variant, progress)?;
    let notices = sentences(&[reference.notices, encoded.notices].concat());
    Ok(Encoded { texture: encoded.texture, variant: encoded.variant, notices })
}

/// Tries the formats that fit the role and the platform, and picks one by the default thresholds.
///
/// # Errors
/// If a result would be too large, or `progress` is cancelled.
pub fn advise(
    source: &Texture,
    preparation: &Preparation,
    platform: Platform,
    progress: &Progress,
) -> Result<Advice> {
    advise_for(source, preparation, Engine::Custom, platform, progress)
}

/// As [`advise`], among the formats that an engine loads, and by what its shaders read.
/// [`Engine::of_project`] finds the engine that a file belongs to.
///
/// # Errors
/// If a result would be too large, or `progress` is cancelled.
pub fn advise_for(
    source: &Texture,
    preparation: &Preparation,
    engine: Engine,
    platform: Platform,
    progress: &Progress,
) -> Result<Advice> {
    let reference = Reference::prepare(source, preparation)?;
    let variants = choose::variants(Target { engine, platform }, &reference, false);
    let thresholds = &Thresholds::default();
    let trials =
        choose::try_all(&reference, &variants, Some(thresholds), false, progress, |_| Ok(()))?;
    let pick = choose::pick(&trials, reference.role, thresholds)
        .ok_or_else(|| Error::unsupported("no format fits this texture"))?;
    Ok(Advice {
        pick: Trial::of(&trials[pick.index]),
        trials: trials.iter().map(Trial::of).collect(),
        reason: pick.reason.text,
        notices: sentences(&reference.notices),
    })
}

/// Exports all that a recipe names, skipping what is up to date. One output's failure stops no other.
///
/// # Errors
/// If the recipe cannot be read, or `progress` is cancelled. The files written so far stay.
pub fn build(recipe: impl AsRef<Path>, progress: &Progress) -> Result<Vec<Built>> {
    let recipe = RecipeFile::load(recipe.as_ref())?.recipe;
    Ok(recipe::build(&recipe, recipe::BuildOptions::default(), progress)?.outputs)
}

/// Decodes a mip level of the first layer, face and slice, upright and with any swizzle applied.
///
/// # Errors
/// If the texture has no such level.
pub fn decode(texture: &Texture, level: u32) -> Result<Image> {
    let surface = SurfaceId { level, ..SurfaceId::default() };
    texture.shape().check_contains(surface)?;
    let pixels = Decoded::shown(texture, surface).read_all();
    Ok(Image { width: pixels.width, height: pixels.height, texels: pixels.floats().into_owned() })
}

/// Measures the top level of `candidate`'s first surface against `reference`'s, by every metric.
/// Give the role that it was encoded with. A channel that carries information counts even if
/// `candidate` lacks it.
///
/// # Errors
/// If the sizes differ.
pub fn compare(reference: &Texture, candidate: &Texture, role: Role) -> Result<Figures> {
    let [reference, candidate] = prepare::comparable(reference, candidate, role)?;
    let candidate = candidate.texture;
    let reference = prepare::bled_as(&reference.texture, &candidate)?.unwrap_or(reference.texture);
    let figures =
        measure::compare(&reference, &candidate, role, SurfaceId::default(), Metrics::ALL)?;
    Ok(Figures {
        ssimulacra2: measure::compare_by_ssimulacra2(&reference, &candidate, role),
        ..figures
    })
}

/// Writes the texture's blocks, unchanged, to the GPU container that the extension names. UASTC
/// in KTX2 is supercompressed. An existing file is replaced atomically.
/// Gives notices of what the container could not record.
///
/// # Errors
/// If that container cannot hold the format, or the file cannot be written.
pub fn save(texture: &Texture, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let written = to_bytes(texture, &path)?;
    disk::save_atomically(path.as_ref(), &written.bytes).map(|()| written.notices)
}

/// The file that [`save`] would write under this name.
///
/// # Errors
/// If the container that the extension names cannot hold the format.
pub fn to_bytes(texture: &Texture, name: impl AsRef<Path>) -> Result<Written> {
    packaged(texture, name.as_ref(), Variant::of(texture.format()))
}

fn packaged(texture: &Texture, name: &Path, variant: Variant) -> Result<Written> {
    Packaging::for_path(name, variant)
        .and_then(|packaging| pipeline::write(std::slice::from_ref(texture), packaging))
        .map_err(|error| error.in_file(name))
}

impl Encoded {
    /// That of the kind of file which the variant's engine loads it from, such as `dds`.
    pub fn extension(&self) -> &'static str {
        self.variant.container().extensions()[0]
    }
    /// The file that a recipe would build under this name, supercompressed as the variant says.
    ///
    /// # Errors
    /// If the container that the extension names cannot hold the format.
    pub fn to_bytes(&self, name: impl AsRef<Path>) -> Result<Written> {
        packaged(&self.texture, name.as_ref(), self.variant)
    }
}

impl Texture {
    /// One surface of RGBA, row by row from the top.
    ///
    /// # Errors
    /// If the size is empty or too large, or is not that of `texels`.
    pub fn from_rgba8(
        width: u32,
        height: u32,
        texels: &[[u8; 4]],
        color_space: ColorSpace,
    ) -> Result<Self> {
        let bytes = texels.as_flattened().to_vec();
        Self::new(Format::RGBA8, Shape::flat(width, height), color_space, vec![bytes])
    }

    /// As [`Self::from_rgba8`], for linear light or plain numbers.
    ///
    /// # Errors
    /// If the size is empty or too large, or is not that of `texels`.
    pub fn from_rgba32f(width: u32, height: u32, texels: &[[f32; 4]]) -> Result<Self> {
        let bytes = texels.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        Self::new(Format::RGBA32F, Shape::flat(width, height), ColorSpace::Linear, vec![bytes])
    }

    /// The top level's number of slices: 1 unless it is a volume.
    pub fn depth(&self) -> u32 {
        self.shape().depth
    }

    /// The number of array layers, at least 1.
    pub fn layer_count(&self) -> u32 {
        self.shape().layers
    }

    /// 6 for a cube map, in the order +X, -X, +Y, -Y, +Z, -Z, and otherwise 1.
    pub fn face_count(&self) -> u32 {
        self.shape().faces
    }

    /// The blocks of one level, layer and face as a GPU takes them, with all the slices of a volume.
    ///
    /// # Errors
    /// If the texture has no such surface, or is ETC1S or another format that files hold as streams.
    pub fn surface_blocks(&self, level: u32, layer: u32, face: u32) -> Result<&[u8]> {
        self.shape().check_contains(SurfaceId { level, layer, face, slice: 0 })?;
        if self.format().has_streams() {
            return Err(Error::usage(format!("{} is a stream, and has no blocks", self.format())));
        }
        Ok(self.image(level, layer, face))
    }
}
