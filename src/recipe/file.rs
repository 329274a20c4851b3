//! The recipe's TOML, versions 1 and 2, which differ only in default paths.
//! What is at its default is left out.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::num::NonZeroU32;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::words::{Spelled, Word};
use super::{DEFAULT_OUTPUT, Goals, Output, Recipe, RecipeTexture, Settings, naming, paths};
use crate::advise::{Budget, Platform, Thresholds};
use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::container::{Container, DdsHeader};
use crate::error::{Error, Result};
use crate::pipeline::{Aim, Fit, Packaging, SourceSettings, Variant};
use crate::prepare::{
    AlphaMeaning, Cutoff, MipFilter, NormalLayout, Options, Range, Resize, Role, Source, Stack,
};
use crate::texture::{BasisChannels, ColorSpace, Format, Packing, Swizzle};

const VERSION: i64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RecipeTable {
    version: Spanned<i64>,
    output: Option<Spanned<String>>,
    platform: Option<Word<Platform>>,
    budget: Option<Word<u64>>,
    download: Option<Word<u64>>,
    #[serde(default)]
    thresholds: BTreeMap<String, Spanned<f64>>,
    #[serde(default)]
    texture: Vec<Spanned<TextureTable>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TextureTable {
    source: Option<String>,
    sources: Option<Vec<String>>,
    join: Option<Word<Stack>>,
    pack: Option<String>,
    layer: Option<String>,
    role: Option<Word<Role>>,
    alpha: Option<Word<AlphaMeaning>>,
    alpha_cutoff: Option<f64>,
    read_as: Option<Word<Packing>>,
    range: Option<[f64; 2]>,
    mips: Option<bool>,
    longest_side: Option<NonZeroU32>,
    resize: Option<Word<[u32; 2]>>,
    pad: Option<Word<[u32; 2]>>,
    convert_primaries: Option<bool>,
    flip: Option<bool>,
    file_swizzle: Option<bool>,
    swizzle: Option<Word<Swizzle>>,
    invert_green: Option<bool>,
    bleed: Option<bool>,
    premultiply: Option<bool>,
    mip_filter: Option<Word<MipFilter>>,
    wrap: Option<bool>,
    renormalize: Option<bool>,
    keep_coverage: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    output: Vec<Spanned<OutputTable>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OutputTable {
    platform: Option<Word<Platform>>,
    format: Word<Format>,
    half: Option<bool>,
    scale: Option<f64>,
    quality: Option<Word<Quality>>,
    perceptual: Option<bool>,
    astc_mode: Option<Word<AstcMode>>,
    channels: Option<Word<BasisChannels>>,
    etc1s_quality: Option<u8>,
    rdo: Option<f64>,
    target_psnr: Option<f64>,
    target_size: Option<Word<u64>>,
    fit: Option<Word<Fit>>,
    normal_layout: Option<Word<NormalLayout>>,
    color_space: Option<Word<ColorSpace>>,
    container: Option<Word<Container>>,
    dds_header: Option<Word<DdsHeader>>,
    big_endian: Option<bool>,
    zstd: Option<bool>,
    path: Option<Spanned<String>>,
    gate: Option<f64>,
    gate_shift: Option<f64>,
    gate_p99: Option<f64>,
}

/// The text being read, and the folder that it is in.
struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
}

pub(super) fn refuse_newer(text: &str) -> Result<()> {
    match text.parse::<toml::Table>().ok().and_then(|table| table.get("version")?.as_integer()) {
        Some(version) if version > VERSION => Err(Error::unsupported(format!(
            "this recipe is version {version}, from a newer texlens; this one knows version {VERSION}"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn parse(text: &str, folder: &Path) -> Result<Recipe> {
    refuse_newer(text)?;
    let reader = Reader { text, folder };
    let table = toml::from_str(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let hint = if error.message().contains("escape") {
            "; in a path, write / in place of \\"
        } else {
            ""
        };
        reader.error_at(offset, format!("{}{hint}", error.message().trim_end()))
    })?;
    reader.recipe(table)
}

impl Reader<'_> {
    fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        let line = 1 + self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        Error::malformed(format!("line {line}: {cause}"))
    }

    /// Reads a value, and blames its line for a failure.
    fn within<T, U>(&self, value: &Spanned<T>, read: impl FnOnce(&T) -> Result<U>) -> Result<U> {
        read(value.get_ref()).map_err(|error| self.error_at(value.span().start, error))
    }

    fn recipe(&self, table: RecipeTable) -> Result<Recipe> {
        let version = *table.version.get_ref();
        if version < 1 {
            return Err(self.error_at(table.version.span().start, "versions start at 1"));
        }
        let mut thresholds = Thresholds::default();
        for (role, score) in &table.thresholds {
            self.within(score, |score| {
                thresholds.set(Role::read(role)?, checked_score(*score)?);
                Ok(())
            })?;
        }
        let output = match &table.output {
            Some(output) => self.within(output, |text| {
                paths::confined(
                    text,
                    "the recipe's folder; `texlens build --output` can name any other",
                )
            })?,
            None => DEFAULT_OUTPUT.into(),
        };
        let (platform, mut taken) = (table.platform.unwrap_or_default().0, HashSet::new());
        let mut textures = Vec::new();
        for table in &table.texture {
            let mut texture = self.within(table, |table| table.read(self.folder))?;
            for table in &table.get_ref().output {
                let mut output = self.within(table, |table| table.read(platform))?;
                if let Some(path) = &table.get_ref().path {
                    output.path =
                        self.within(path, |text| output_path(text, output.variant, &mut taken))?;
                } else {
                    self.within(table, |_| {
                        let variant = output.variant;
                        Packaging::of(variant.container(), variant)
                            .check(&[variant.settings.format])?;
                        match version {
                            1 => Ok(()),
                            _ => naming::name_by_source(
                                &texture,
                                &mut output,
                                self.folder,
                                &mut taken,
                            ),
                        }
                    })?;
                }
                texture.settings.outputs.push(output);
            }
            textures.push(texture);
        }
        let [gpu, download] = [table.budget, table.download].map(|size| size.map(|it| it.0));
        let goals = Goals { thresholds, budget: Budget { gpu, download } };
        let output = self.folder.join(output);
        let mut recipe = Recipe { output, goals, platform, textures, notices: Vec::new() };
        if version == 1 {
            recipe.name_by_common_folder();
        }
        Ok(recipe)
    }
}

fn checked_score(score: f64) -> Result<f64> {
    if score.is_finite() && score >= 0.0 {
        Ok(score)
    } else {
        Err(Error::malformed(format!("{score} is no score")))
    }
}

fn output_path(
    text: &str,
    variant: Variant,
    taken: &mut HashSet<String>,
) -> Result<std::path::PathBuf> {
    let path = paths::confined(text, "the output folder")?;
    let container = Container::from_extension(&path).ok_or_else(|| {
        Error::malformed(format!("{text:?} has no container's extension, such as .ktx2"))
    })?;
    if variant.container.is_some_and(|named| named != container) {
        return Err(Error::malformed(format!("{text:?} does not end as `container` says")));
    }
    Packaging::of(container, variant).check(&[variant.settings.format])?;
    if !taken.insert(paths::identity(&path)) {
        return Err(Error::malformed(format!("{text:?} is also the path of an earlier output")));
    }
    Ok(path)
}

impl TextureTable {
    fn read(&self, folder: &Path) -> Result<RecipeTexture> {
        if let Some(text) = self
            .source
            .iter()
            .chain(self.sources.iter().flatten())
            .find(|text| text.contains(char::is_control) && !folder.join(text).exists())
        {
            return Err(paths::control_character(text));
        }
        let found =
            |texts: &[String]| texts.iter().map(|text| paths::found(text, folder)).collect();
        let source = match (&self.source, self.sources.as_deref(), self.join, &self.pack) {
            (Some(text), None, None, None) => Source::File(paths::found(text, folder)),
            (Some(text), None, Some(Word(Stack::Cube)), None) => {
                Source::Stack(Stack::Cube, vec![paths::found(text, folder)])
            }
            (None, Some(texts @ [_, ..]), Some(Word(kind)), None) => {
                Source::Stack(kind, found(texts))
            }
            (None, Some(texts @ [_, ..]), None, Some(letters)) => {
                Source::pack(found(texts), letters)?
            }
            _ => {
                return Err(Error::malformed(
                    "a texture needs `source`, or else `sources` with either `join` or `pack`",
                ));
            }
        };
        if self.resize.is_some() && self.pad.is_some() {
            return Err(Error::malformed("a texture takes `resize` or `pad`, not both"));
        }
        let options = Options {
            size: self
                .resize
                .or(self.pad)
                .map(|Word(size)| Resize { size, pad: self.pad.is_some() }),
            longest_side: self.longest_side.map(NonZeroU32::get),
            read_as: self.read_as.map(|word| word.0),
            alpha: self.alpha.map(|word| word.0),
            alpha_cutoff: self.alpha_cutoff.map(|it| Cutoff::new(it as f32)).transpose()?,
            range: self.range.map(|ends| Range::new(ends.map(|end| end as f32))).transpose()?,
            convert_primaries: self.convert_primaries.unwrap_or(false),
            flip: self.flip.unwrap_or(false),
            file_swizzle: self.file_swizzle.unwrap_or(true),
            swizzle: self.swizzle.unwrap_or_default().0,
            invert_green: self.invert_green.unwrap_or(false),
            bleed: self.bleed.unwrap_or(false),
            premultiply: self.premultiply.unwrap_or(false),
            mip_filter: self.mip_filter.unwrap_or_default().0,
            wrap: self.wrap.unwrap_or(false),
            renormalize: self.renormalize.unwrap_or(true),
            keep_coverage: self.keep_coverage.unwrap_or(true),
        };
        let (role, mips) = (self.role.map(|role| role.0), self.mips.unwrap_or(true));
        let input = SourceSettings { layer: self.layer.clone(), role, mips, options };
        Ok(RecipeTexture { source, settings: Settings { input, outputs: Vec::new() } })
    }

    fn of(texture: &RecipeTexture, folder: &Path) -> Result<Self> {
        let SourceSettings { layer, role, mips, options } = texture.settings.input.clone();
        let texts: Vec<String> = texture
            .source
            .paths()
            .iter()
            .map(|path| paths::spelled(path, folder))
            .collect::<Result<_>>()?;
        let is_file = matches!(texture.source, Source::File(_));
        let size =
            |pad| options.size.filter(|resize| resize.pad == pad).map(|resize| Word(resize.size));
        Ok(Self {
            source: texts.first().filter(|_| is_file).cloned(),
            sources: Some(texts).filter(|_| !is_file),
            join: if let Source::Stack(kind, _) = texture.source { Some(Word(kind)) } else { None },
            pack: texture.source.pack_letters(),
            layer,
            role: role.map(Word),
            alpha: options.alpha.map(Word),
            alpha_cutoff: options.alpha_cutoff.map(|cutoff| decimal(cutoff.get())),
            read_as: options.read_as.map(Word),
            range: options.range.map(|range| range.ends().map(decimal)),
            longest_side: options.longest_side.and_then(NonZeroU32::new),
            mips: (!mips).then_some(false),
            resize: size(false),
            pad: size(true),
            convert_primaries: unusual(options.convert_primaries),
            flip: unusual(options.flip),
            file_swizzle: (!options.file_swizzle).then_some(false),
            swizzle: unusual(Word(options.swizzle)),
            invert_green: unusual(options.invert_green),
            bleed: unusual(options.bleed),
            premultiply: unusual(options.premultiply),
            mip_filter: unusual(Word(options.mip_filter)),
            wrap: unusual(options.wrap),
            renormalize: (!options.renormalize).then_some(false),
            keep_coverage: (!options.keep_coverage).then_some(false),
            output: texture.settings.outputs.iter().map(OutputTable::of).map(unplaced).collect(),
        })
    }
}

impl OutputTable {
    fn read(&self, usual_platform: Platform) -> Result<Output> {
        let settings = EncodeSettings {
            format: self.format.0,
            quality: self.quality.unwrap_or_default().0,
            perceptual: self.perceptual.unwrap_or(false),
            astc_mode: self.astc_mode.unwrap_or_default().0,
            basis_channels: self.channels.map(|channels| channels.0),
            etc1s_quality: self.etc1s_quality,
            rdo_hundredths: EncodeSettings::rdo_hundredths_of(self.rdo.unwrap_or(0.0))?,
        };
        let dds_header = self.dds_header.map(|word| word.0);
        let variant = Variant {
            settings,
            scale: Variant::checked_scale(self.half == Some(true), self.scale.map(|it| it as f32))?
                .into(),
            zstd: self.zstd,
            fit: self.fit.map(|word| word.0),
            normal_layout: self.normal_layout.map(|word| word.0),
            color_space: self.color_space.map(|word| word.0),
            // A header is asked of a DDS file.
            container: self
                .container
                .map(|word| word.0)
                .or(dds_header.filter(|_| self.path.is_none()).map(|_| Container::Dds)),
            dds_header: dds_header.unwrap_or_default(),
            big_endian: self.big_endian.unwrap_or(false),
            aim: Aim::checked(
                self.target_psnr.map(Aim::psnr).transpose()?,
                self.target_size.map(|it| it.0),
                self.rdo.is_some() || self.etc1s_quality.is_some(),
            )?,
        };
        let platform = self.platform.map_or(usual_platform, |platform| platform.0);
        let output = Output::new(platform, variant);
        let [gate, gate_shift, gate_p99] =
            [self.gate, self.gate_shift, self.gate_p99].map(|it| it.map(checked_score).transpose());
        Ok(Output { gate: gate?, gate_shift: gate_shift?, gate_p99: gate_p99?, ..output })
    }

    fn of(output: &Output) -> Self {
        let (settings, scale) = (output.variant.settings, output.variant.scale());
        Self {
            platform: Some(Word(output.platform)),
            format: Word(settings.format),
            half: unusual(scale == 0.5),
            scale: Some(decimal(scale)).filter(|scale| ![0.5, 1.0].contains(scale)),
            quality: unusual(Word(settings.quality)),
            perceptual: unusual(settings.perceptual),
            astc_mode: unusual(Word(settings.astc_mode)),
            channels: settings.basis_channels.map(Word),
            etc1s_quality: settings.etc1s_quality,
            rdo: unusual(f64::from(settings.rdo_hundredths) / 100.0),
            target_psnr: if let Some(Aim::Psnr(it)) = output.variant.aim {
                Some(decimal(it.0))
            } else {
                None
            },
            target_size: if let Some(Aim::Size(it)) = output.variant.aim {
                Some(Word(it))
            } else {
                None
            },
            fit: output.variant.fit.map(Word),
            normal_layout: output.variant.normal_layout.map(Word),
            color_space: output.variant.color_space.map(Word),
            container: output.variant.container.map(Word),
            dds_header: unusual(Word(output.variant.dds_header)),
            big_endian: unusual(output.variant.big_endian),
            zstd: output.variant.zstd,
            path: unusual(output.path.to_string_lossy().replace('\\', "/")).map(unplaced),
            gate: output.gate,
            gate_shift: output.gate_shift,
            gate_p99: output.gate_p99,
        }
    }
}

fn unusual<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

/// So that 0.3 is not written as 0.30000001192092896.
fn decimal(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

fn unplaced<T>(value: T) -> Spanned<T> {
    Spanned::new(0..0, value)
}

pub(super) fn written(recipe: &Recipe, folder: &Path) -> Result<String> {
    let output = recipe
        .output
        .strip_prefix(folder)
        .map_or(DEFAULT_OUTPUT.into(), |path| path.to_string_lossy().replace('\\', "/"));
    let table = RecipeTable {
        version: unplaced(VERSION),
        output: Some(unplaced(output)),
        platform: Some(Word(recipe.platform)),
        budget: recipe.goals.budget.gpu.map(Word),
        download: recipe.goals.budget.download.map(Word),
        thresholds: Role::ALL
            .map(|role| (role.spelled(), unplaced(recipe.goals.thresholds.get(role))))
            .into(),
        texture: recipe
            .textures
            .iter()
            .map(|texture| TextureTable::of(texture, folder).map(unplaced))
            .collect::<Result<_>>()?,
    };
    let text = toml::to_string(&table).map_err(Error::io)?;
    Ok(format!("# A texlens recipe. Open it in the window, or run `texlens build` on it.\n{text}"))
}
