//! A texture's `.meta` file, and what Unity makes of it.

use std::path::Path;

use super::formats::{code_of, format_of};
use super::yaml::Node;
use crate::choose::Platform;
use crate::container::Header;
use crate::error::{Error, Result};
use crate::game::usage::Reading;
use crate::game::{self, Asset, Journal, Shipped, name_in, settings_text};
use crate::pipeline::{Reference, SourceSettings, Variant};
use crate::prepare::{AlphaMeaning, Resize, Role};
use crate::texture::{Format, Scheme, Shape, Swizzle};

pub(super) const DEFAULT_TARGET: &str = "DefaultTexturePlatform";
/// The least `maxTextureSize` that the importer offers.
pub(super) const LEAST_CAP: u32 = 32;

// The values of `textureType`.
const NORMAL_MAP: i64 = 1;
const EDITOR_GUI: i64 = 2;
const OLD_CUBE: i64 = 3;
const CURSOR: i64 = 7;
const SPRITE: i64 = 8;
const ONE_CHANNEL: i64 = 10;

/// The values of `textureCompression`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Compression {
    None,
    Normal,
    High,
    Low,
}

/// The settings that a platform can override.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Storage {
    cap: u32,
    /// `None` is automatic.
    format: Option<Format>,
    compression: Compression,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Settings {
    pub version: i64,
    kind: i64,
    /// 1 for a flat texture, and 2 for a cube.
    shape: i64,
    pub mips: bool,
    is_srgb: bool,
    is_nearest: bool,
    repeats: bool,
    /// 0 none, 1 the source's, 2 from grey.
    alpha_usage: i64,
    alpha_is_opacity: bool,
    flips_green: bool,
    makes_normals: bool,
    /// 0 keeps the size; 1, 2 and 3 take the nearest, the larger and the smaller power of two.
    npot_scale: i64,
    default: Storage,
    /// By `buildTarget`.
    overrides: Vec<(String, Storage)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Import {
    /// Without what texlens has applied.
    pub(super) studio: Settings,
    now: Settings,
    /// Its `.meta` file has a `TextureImporter` that could be read.
    pub has_settings: bool,
    /// A DDS, KTX or PVR file, whose blocks Unity takes.
    is_loaded_as_it_is: bool,
    android_has_astc: bool,
    /// It lies in `Resources`, or in an asset bundle.
    pub is_loaded_by_name: bool,
}

/// The list of platforms, which before Unity 5.5 had another name and held only overrides.
pub(super) fn platform_list(importer: &Node) -> Option<&Node> {
    importer.get("platformSettings").or(importer.get("buildTargetSettings"))
}

impl Storage {
    fn of(entry: &Node) -> Self {
        const OLD_TRUE_COLOR: i64 = -3;
        let compression = match (entry.number("textureCompression"), entry.number("textureFormat"))
        {
            (Some(0), _) | (None, Some(OLD_TRUE_COLOR)) => Compression::None,
            (Some(2), _) => Compression::High,
            (Some(3), _) => Compression::Low,
            _ => Compression::Normal,
        };
        let cap = entry.number("maxTextureSize").and_then(|cap| u32::try_from(cap).ok());
        Self {
            cap: cap.filter(|cap| *cap > 0).unwrap_or(2048),
            format: entry.number("textureFormat").and_then(format_of),
            compression,
        }
    }
}

impl Settings {
    /// What is missing gets Unity's default.
    fn of(importer: &Node) -> Self {
        let inner = |group: &str, key: &str| importer.get(group)?.number(key);
        let entries = || platform_list(importer).into_iter().flat_map(|list| &list.children);
        let default = entries().find(|entry| entry.text("buildTarget") == Some(DEFAULT_TARGET));
        // Beside `platformSettings`, the top level's format is stale.
        let is_old = importer.get("platformSettings").is_none();
        let of_top = Storage::of(importer);
        let of_top = if is_old {
            of_top
        } else {
            Storage { format: None, compression: Compression::Normal, ..of_top }
        };
        let overridden = entries().filter(|entry| entry.number("overridden") != Some(0));
        let kind = importer.number("textureType").unwrap_or(0);
        let from_grey = importer.number("grayScaleToAlpha") == Some(1);
        let wrap = inner("textureSettings", "wrapU").or(inner("textureSettings", "wrapMode"));
        Self {
            version: importer.number("serializedVersion").unwrap_or(13),
            kind,
            shape: importer.number("textureShape").unwrap_or(if kind == OLD_CUBE { 2 } else { 1 }),
            mips: inner("mipmaps", "enableMipMap") != Some(0),
            is_srgb: inner("mipmaps", "sRGBTexture")
                .map_or(inner("mipmaps", "linearTexture") != Some(1), |it| it == 1),
            is_nearest: inner("textureSettings", "filterMode") == Some(0),
            repeats: wrap.is_none_or(|mode| mode <= 0),
            alpha_usage: importer.number("alphaUsage").unwrap_or(if from_grey { 2 } else { 1 }),
            alpha_is_opacity: importer.number("alphaIsTransparency") == Some(1),
            flips_green: inner("bumpmap", "flipGreenChannel") == Some(1),
            makes_normals: kind == NORMAL_MAP && inner("bumpmap", "convertToNormalMap") == Some(1),
            npot_scale: if [SPRITE, EDITOR_GUI, CURSOR].contains(&kind) {
                0
            } else {
                importer.number("nPOTScale").unwrap_or(1)
            },
            default: default.map_or(of_top, Storage::of),
            overrides: overridden
                .filter_map(|entry| {
                    Some((entry.text("buildTarget")?.to_owned(), Storage::of(entry)))
                })
                .collect(),
        }
    }

    fn storage_for(&self, target: &str) -> Option<Storage> {
        self.overrides.iter().find(|(own, _)| own == target).map(|(_, storage)| *storage)
    }

    /// The studio's `maxTextureSize` for one `buildTarget`.
    pub fn cap_for(&self, target: &str) -> u32 {
        self.storage_for(target).unwrap_or(self.default).cap
    }

    /// Phones are costed as Android builds them.
    fn storage(&self, platform: Platform) -> Storage {
        let target = match platform {
            Platform::Desktop => "Standalone",
            Platform::Mobile | Platform::OldMobile => "Android",
            Platform::Web => "WebGL",
        };
        self.storage_for(target).unwrap_or(self.default)
    }

    pub fn has_alpha(&self, header: &Header) -> bool {
        self.alpha_usage == 2 || self.alpha_usage == 1 && header.format.channels().has_alpha()
    }

    /// Of a face or of the whole picture, before any cap.
    fn scaled_size(&self, header: &Header) -> [u32; 2] {
        let [width, height] = header.size();
        let (size, npot_scale) = match self.shape {
            2 => ([cube_side(width.max(height), width.min(height)); 2], self.npot_scale.max(1)),
            _ => ([width, height], self.npot_scale),
        };
        size.map(|side| {
            let (larger, smaller) = (side.next_power_of_two(), 1 << side.ilog2());
            match npot_scale {
                1 if side - smaller < larger - side => smaller,
                1 | 2 => larger,
                3 => smaller,
                _ => side,
            }
        })
    }

    fn input(&self, header: &Header, platform: Platform) -> SourceSettings {
        let mut input = SourceSettings { mips: self.mips, ..SourceSettings::default() };
        let options = &mut input.options;
        let size = self.scaled_size(header);
        options.size = (size != header.size()).then_some(Resize { size, pad: false });
        options.longest_side =
            Some(self.storage(platform).cap).filter(|cap| *cap < size[0].max(size[1]));
        options.wrap = self.repeats && self.shape == 1;
        options.invert_green = self.flips_green && self.kind == NORMAL_MAP;
        options.alpha = match self.alpha_usage {
            _ if self.kind == NORMAL_MAP || !self.has_alpha(header) => Some(AlphaMeaning::Ignore),
            _ if self.alpha_is_opacity => Some(AlphaMeaning::Opacity),
            _ => None,
        };
        if self.alpha_usage == 2 && self.kind != NORMAL_MAP {
            // Unity takes the mean of the three, which red stands in for.
            options.swizzle = Swizzle::parse("rgbr").unwrap_or_default();
        }
        input
    }

    fn shipped(&self, header: &Header, platform: Platform, android_has_astc: bool) -> Shipped {
        let storage = self.storage(platform);
        let [width, height] = self.input(header, platform).options.prepared_size(header.size());
        let format = storage.format.unwrap_or_else(|| {
            self.automatic_format(header, storage.compression, platform, android_has_astc)
        });
        let format =
            if takes_size(format, [width, height], self.mips) { format } else { Format::RGBA8 };
        let top =
            Shape { faces: if self.shape == 2 { 6 } else { 1 }, ..Shape::flat(width, height) };
        Shipped::with_mips_if(self.mips, format, top)
    }

    fn automatic_format(
        &self,
        header: &Header,
        compression: Compression,
        platform: Platform,
        android_has_astc: bool,
    ) -> Format {
        let is_hdr = header.format.is_float();
        let has_alpha = self.has_alpha(header) || self.kind == NORMAL_MAP;
        let is_desktop = matches!(platform, Platform::Desktop | Platform::Web);
        match compression {
            Compression::None if is_hdr => Format::RGBA16F,
            Compression::None if self.kind == ONE_CHANNEL => Format::R8,
            Compression::None => Format::RGBA8,
            _ if is_hdr && platform == Platform::Desktop => Format::BC6H,
            _ if is_hdr => Format::RGBA16F,
            _ if self.kind == ONE_CHANNEL => {
                if is_desktop {
                    Format::BC4
                } else {
                    Format::EAC_R11
                }
            }
            Compression::High if platform == Platform::Desktop => Format::BC7,
            _ if is_desktop => {
                if has_alpha {
                    Format::BC3
                } else {
                    Format::BC1
                }
            }
            _ if platform == Platform::OldMobile || !android_has_astc => {
                if has_alpha {
                    Format::ETC2A
                } else {
                    Format::ETC2
                }
            }
            Compression::Low => Format::ASTC_8X8,
            Compression::Normal => Format::ASTC_6X6,
            Compression::High => Format::ASTC_4X4,
        }
    }
}

/// By the picture's layout: a strip, a cross, a panorama or a sphere.
fn cube_side(long: u32, short: u32) -> u32 {
    let side = if u64::from(long) == 6 * u64::from(short) {
        short
    } else if 3 * u64::from(long) == 4 * u64::from(short) {
        long / 4
    } else {
        long / 2
    };
    side.max(1)
}

/// Unity stores what a format cannot take as RGBA8.
pub(super) fn takes_size(format: Format, size: [u32; 2], has_mips: bool) -> bool {
    match format.scheme() {
        Scheme::Plain(_) | Scheme::Astc => true,
        Scheme::Etc(_) if has_mips => size.iter().all(|side| side.is_power_of_two()),
        _ => size.iter().all(|side| side % 4 == 0),
    }
}

/// The asset at `path`, unless the game has no texture of it, and what could not be read.
pub(super) fn asset(
    root: &Path,
    path: &Path,
    journal: &Journal,
    android_has_astc: bool,
) -> (Option<Asset>, Option<Error>) {
    let defaults = Settings::of(&Node::default());
    let mut import = Import {
        studio: defaults.clone(),
        now: defaults,
        has_settings: false,
        is_loaded_as_it_is: ["dds", "ktx", "pvr"].contains(&game::extension_of(path).as_str()),
        android_has_astc,
        is_loaded_by_name: name_in(root, path).contains("/Resources/"),
    };
    let meta = path.with_added_extension("meta");
    let read = if meta.exists() { import.read(root, &meta, journal) } else { Ok(None) };
    let (id, fault) = read.map_or_else(|error| (None, Some(error.in_file(&meta))), |id| (id, None));
    let import = game::Import::Unity(import);
    match Header::of(path) {
        Ok(header) => {
            (Some(Asset { path: path.into(), id, header, import, bindings: Vec::new() }), fault)
        }
        Err(error) => (None, Some(error)),
    }
}

impl Import {
    /// Gives the GUID.
    fn read(&mut self, root: &Path, meta: &Path, journal: &Journal) -> Result<Option<String>> {
        let text = settings_text(meta)?;
        let file = Node::parse(&text)?;
        let guid = file.top("guid").and_then(|guid| guid.scalar.clone());
        let guid = guid.ok_or_else(|| Error::malformed("it has no guid"))?;
        let Some(importer) = file.top("TextureImporter") else { return Ok(Some(guid)) };
        let original =
            Node::parse(&journal.without_ours(&name_in(root, meta), Some(&guid), &text)?)?;
        self.now = Settings::of(importer);
        self.studio = Settings::of(original.top("TextureImporter").unwrap_or(importer));
        self.has_settings = true;
        self.is_loaded_by_name |=
            importer.text("assetBundleName").is_some_and(|name| !["", "~"].contains(&name));
        Ok(Some(guid))
    }

    pub(in crate::game) fn studio_text(&self) -> String {
        format!("{:?} {}", self.studio, self.android_has_astc)
    }

    pub(in crate::game) fn is_cube(&self) -> bool {
        self.studio.shape == 2
    }

    pub(in crate::game) fn is_normal_map(&self) -> bool {
        self.now.kind == NORMAL_MAP
    }

    pub(in crate::game) fn obstacle(&self) -> Option<&'static str> {
        if self.is_loaded_as_it_is {
            Some("Unity takes this file's blocks as they are")
        } else if self.studio.shape > 2 {
            Some("Unity cuts it into layers or slices")
        } else {
            self.studio.makes_normals.then_some("Unity makes a normal map from its heights")
        }
    }

    pub(in crate::game) fn reading(&self) -> Option<(Reading, &'static str)> {
        match self.studio.kind {
            NORMAL_MAP => Some((Reading::Normal, "it is imported as a normal map")),
            CURSOR => Some((Reading::Exact, "it is imported as a cursor")),
            _ if self.studio.is_nearest => {
                Some((Reading::Exact, "it is imported with the point filter"))
            }
            SPRITE | EDITOR_GUI => Some((Reading::Sprite, "it is imported as a sprite")),
            _ => None,
        }
    }

    pub(in crate::game) fn input(&self, header: &Header, platform: Platform) -> SourceSettings {
        if self.has_settings {
            self.studio.input(header, platform)
        } else {
            SourceSettings::default()
        }
    }

    pub(in crate::game) fn shipped(&self, header: &Header, platform: Platform) -> Shipped {
        match self.is_loaded_as_it_is {
            true => Shipped { format: header.format, shape: header.shape, file: None },
            false => self.now.shipped(header, platform, self.android_has_astc),
        }
    }

    pub(in crate::game) fn as_the_studio_ships(
        &self,
        header: &Header,
        platform: Platform,
    ) -> Shipped {
        self.studio.shipped(header, platform, self.android_has_astc)
    }

    /// Only formats and sizes that the importer offers. It never stretches to whole blocks.
    pub(in crate::game) fn suited(
        &self,
        variant: Variant,
        reference: &Reference,
    ) -> Option<Variant> {
        if !self.has_settings {
            return Some(variant);
        }
        let (format, shape) = (variant.settings.format, reference.texture.shape());
        let size = variant.scaled_size(shape);
        let longest = size[0].max(size[1]);
        let is_a_cap = !variant.is_scaled() || longest.is_power_of_two() && longest >= LEAST_CAP;
        // These formats have no sRGB form, so they would change the values that a shader gets.
        let changes_values = self.studio.is_srgb
            && reference.role != Role::Normal
            && !format.has_srgb()
            && !format.is_float();
        // Unity moves X into alpha for the other desktop formats, which our estimate does not follow.
        let is_for_normals = !matches!(format.scheme(), Scheme::Bc(_)) || format == Format::BC5;
        let is_offered = code_of(format, self.studio.version, false).is_some()
            && takes_size(format, size, shape.levels > 1)
            && (self.studio.kind != NORMAL_MAP || is_for_normals);
        let has_rdo = variant.settings.rdo_hundredths > 0;
        let is_stretched = variant.size(shape) != size;
        (is_a_cap && is_offered && !changes_values && !has_rdo).then_some(if is_stretched {
            variant.unfitted()
        } else {
            variant
        })
    }
}
