//! The recipe's TOML, version 1. What is at its default is left out.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::words::{Spelled, Word};
use super::{DEFAULT_OUTPUT, Output, Recipe, RecipeTexture, paths};
use crate::advise::{Platform, Storage, Thresholds};
use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::prepare::{MipFilter, Options, Preparation, Resize, Role, Source, Stack};
use crate::texture::{BasisChannels, Format, Swizzle};

const VERSION: i64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RecipeTable {
    version: Spanned<i64>,
    output: Option<Spanned<String>>,
    platform: Option<Word<Platform>>,
    budget: Option<Word<u64>>,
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
    role: Word<Role>,
    mips: Option<bool>,
    resize: Option<Word<[u32; 2]>>,
    pad: Option<Word<[u32; 2]>>,
    flip: Option<bool>,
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
    quality: Option<Word<Quality>>,
    perceptual: Option<bool>,
    astc_mode: Option<Word<AstcMode>>,
    channels: Option<Word<BasisChannels>>,
    etc1s_quality: Option<u8>,
    rdo: Option<f64>,
    path: Option<Spanned<String>>,
    gate: Option<f64>,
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
        if *table.version.get_ref() != VERSION {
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
                    output.path = self.within(path, |text| {
                        output_path(text, output.storage.settings.format, &mut taken)
                    })?;
                }
                texture.outputs.push(output);
            }
            textures.push(texture);
        }
        let budget = table.budget.map(|budget| budget.0);
        let mut recipe =
            Recipe { output: self.folder.join(output), thresholds, platform, budget, textures };
        recipe.name_outputs();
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
    format: Format,
    taken: &mut HashSet<String>,
) -> Result<std::path::PathBuf> {
    let path = paths::confined(text, "the output folder")?;
    let container = Container::from_extension(&path).ok_or_else(|| {
        Error::malformed(format!("{text:?} has no container's extension, such as .ktx2"))
    })?;
    container::check_holds(container, format)?;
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
            flip: self.flip.unwrap_or(false),
            swizzle: self.swizzle.unwrap_or_default().0,
            invert_green: self.invert_green.unwrap_or(false),
            bleed: self.bleed.unwrap_or(false),
            premultiply: self.premultiply.unwrap_or(false),
            mip_filter: self.mip_filter.unwrap_or_default().0,
            wrap: self.wrap.unwrap_or(false),
            renormalize: self.renormalize.unwrap_or(true),
            keep_coverage: self.keep_coverage.unwrap_or(true),
        };
        let preparation =
            Preparation { role: self.role.0, mips: self.mips.unwrap_or(true), options };
        Ok(RecipeTexture { source, layer: self.layer.clone(), preparation, outputs: Vec::new() })
    }

    fn of(texture: &RecipeTexture, folder: &Path) -> Result<Self> {
        let Preparation { role, mips, options } = texture.preparation;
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
            layer: texture.layer.clone(),
            role: Word(role),
            mips: (!mips).then_some(false),
            resize: size(false),
            pad: size(true),
            flip: unusual(options.flip),
            swizzle: unusual(Word(options.swizzle)),
            invert_green: unusual(options.invert_green),
            bleed: unusual(options.bleed),
            premultiply: unusual(options.premultiply),
            mip_filter: unusual(Word(options.mip_filter)),
            wrap: unusual(options.wrap),
            renormalize: (!options.renormalize).then_some(false),
            keep_coverage: (!options.keep_coverage).then_some(false),
            output: texture.outputs.iter().map(OutputTable::of).map(unplaced).collect(),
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
        Ok(Output {
            platform: self.platform.map_or(usual_platform, |platform| platform.0),
            storage: Storage { settings, half: self.half.unwrap_or(false) },
            path: Default::default(),
            gate: self.gate.map(checked_score).transpose()?,
        })
    }

    fn of(output: &Output) -> Self {
        let settings = output.storage.settings;
        Self {
            platform: Some(Word(output.platform)),
            format: Word(settings.format),
            half: unusual(output.storage.half),
            quality: unusual(Word(settings.quality)),
            perceptual: unusual(settings.perceptual),
            astc_mode: unusual(Word(settings.astc_mode)),
            channels: settings.basis_channels.map(Word),
            etc1s_quality: settings.etc1s_quality,
            rdo: unusual(f64::from(settings.rdo_hundredths) / 100.0),
            path: unusual(output.path.to_string_lossy().replace('\\', "/")).map(unplaced),
            gate: output.gate,
        }
    }
}

fn unusual<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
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
        budget: recipe.budget.map(Word),
        thresholds: Role::ALL
            .map(|role| (role.spelled(), unplaced(recipe.thresholds.get(role))))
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
