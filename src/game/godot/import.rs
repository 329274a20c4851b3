//! A texture's import settings, and what Godot makes of them.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::ini::{Ini, unquoted};
use super::picks::{BLOCKS_FOLDER, IMPORTER};
use crate::choose::Platform;
use crate::container::{self, Header};
use crate::error::{Error, Result};
use crate::game::usage::{Binding, Reading};
use crate::game::{self, Asset, Journal, Shipped, extension_of, name_in, settings_text};
use crate::pipeline::SourceSettings;
use crate::prepare::{self, Resize};
use crate::texture::{Format, Shape};

/// The values of `compress/mode`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Mode {
    #[default]
    Lossless,
    Lossy,
    Vram,
    Uncompressed,
    Basis,
}

/// What stands under `[params]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Params {
    pub mode: Mode,
    pub high_quality: bool,
    /// `None` leaves it to the editor, which sets it when a material first shows it.
    pub normal_map: Option<bool>,
    pub mips: bool,
    /// 0 for none.
    pub size_limit: u32,
    pub premultiply: bool,
    pub invert_y: bool,
    /// The editor has not yet seen it in 3D.
    pub awaits_3d: bool,
    pub limits_roughness: bool,
    /// The columns and rows of layers or faces that the picture is cut into.
    slices: [u32; 2],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Import {
    /// Without what texlens has applied. `None` if there are no settings to read.
    pub(super) studio: Option<Params>,
    now: Params,
    /// What the import made or will take, each with its feature tag, which is empty for all platforms.
    products: Vec<(String, PathBuf)>,
    has_add_on: bool,
    /// A DDS or KTX file, which is not imported.
    is_loaded_as_it_is: bool,
    is_nearest_in_2d: bool,
    pub obstacle: Option<&'static str>,
    uses_alpha: Memo,
}

/// It follows from the file, so it never tells two imports apart.
#[derive(Clone, Debug, Default)]
struct Memo(OnceLock<bool>);

impl PartialEq for Memo {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Godot's parser stops at a switch or a whole number that is spelled in another way.
fn check_params(ini: &Ini) -> Result<()> {
    let switches = [
        "compress/high_quality",
        "mipmaps/generate",
        "process/premult_alpha",
        "process/normal_map_invert_y",
    ];
    let numbers =
        ["compress/mode", "compress/normal_map", "process/size_limit", "detect_3d/compress_to"];
    let check = |key: &str, wanted: &str, is_sound: fn(&str) -> bool| match ini.get("params", key) {
        Some(value) if !is_sound(value) => {
            Err(Error::malformed(format!("{key} must be {wanted}, and is {value:.40}")))
        }
        _ => Ok(()),
    };
    for key in switches {
        check(key, "true or false", |value| value.parse::<bool>().is_ok())?;
    }
    for key in numbers {
        check(key, "a whole number", |value| value.parse::<u32>().is_ok())?;
    }
    Ok(())
}

impl Params {
    fn of(ini: &Ini) -> Self {
        let number = |key| ini.get("params", key).and_then(|value| value.parse::<u32>().ok());
        let is_on = |key| ini.get("params", key) == Some("true");
        let modes = [Mode::Lossless, Mode::Lossy, Mode::Vram, Mode::Uncompressed, Mode::Basis];
        let arrangement = number("slices/arrangement")
            .map(|index| [[1, 6], [2, 3], [3, 2], [6, 1]][index as usize % 4]);
        let grid =
            ["slices/horizontal", "slices/vertical"].map(|key| number(key).unwrap_or(1).max(1));
        Self {
            mode: number("compress/mode")
                .and_then(|it| modes.get(it as usize).copied())
                .unwrap_or_default(),
            high_quality: is_on("compress/high_quality"),
            normal_map: number("compress/normal_map").filter(|it| *it > 0).map(|it| it == 1),
            mips: is_on("mipmaps/generate"),
            size_limit: number("process/size_limit").unwrap_or(0),
            premultiply: is_on("process/premult_alpha"),
            invert_y: is_on("process/normal_map_invert_y"),
            awaits_3d: number("detect_3d/compress_to").is_some_and(|it| it > 0),
            limits_roughness: number("roughness/mode").is_some_and(|it| it > 1),
            slices: arrangement.unwrap_or(grid),
        }
    }

    /// The size that the game sees. Godot rounds the shorter side down.
    pub fn size(&self, source: [u32; 2]) -> [u32; 2] {
        let longest = source[0].max(source[1]);
        if self.size_limit == 0 || longest <= self.size_limit {
            return source;
        }
        source.map(|side| {
            (u64::from(side) * u64::from(self.size_limit) / u64::from(longest)).max(1) as u32
        })
    }
}

/// The asset at `path`, unless the game has no texture of it, and what could not be read.
pub(super) fn asset(
    root: &Path,
    path: &Path,
    journal: &Journal,
    is_nearest_in_2d: bool,
) -> (Option<Asset>, Option<Error>) {
    let settings = path.with_added_extension("import");
    let is_loaded_as_it_is = ["dds", "ktx", "ktx2"].contains(&extension_of(path).as_str());
    let mut import = Import { is_nearest_in_2d, is_loaded_as_it_is, ..Import::default() };
    let (mut id, mut fault, mut scale) = (None, None, 1.0);
    if is_loaded_as_it_is {
        import.obstacle = Some("Godot loads this file as it is, with no import");
    } else if settings.exists() {
        match import.read(root, &settings, journal) {
            Ok(Some(found)) => (id, scale) = found,
            Ok(None) => return (None, None),
            Err(error) => fault = Some(error.in_file(&settings)),
        }
    }
    let header = match extension_of(path).as_str() {
        "svg" => {
            import.obstacle = Some("texlens does not draw SVG");
            svg_header(path, scale)
        }
        _ => Header::of(path),
    };
    let import = game::Import::Godot(import);
    match header {
        Ok(header) => {
            (Some(Asset { path: path.into(), id, header, import, bindings: Vec::new() }), fault)
        }
        Err(error) => (None, Some(error.in_file(path))),
    }
}

fn svg_header(path: &Path, scale: f64) -> Result<Header> {
    let text = game::text_of(path)?;
    let tag = text.split("<svg").nth(1).and_then(|rest| rest.split('>').next()).unwrap_or_default();
    let attribute = |name: &str| {
        let mut places = tag.match_indices(name).map(|(at, _)| at);
        let at = places.find(|at| tag[..*at].ends_with(char::is_whitespace))?;
        tag[at..].split(['"', '\'']).nth(1)
    };
    let side = |name: &str, place: usize| {
        let stated = attribute(name).and_then(|it| it.trim_end_matches("px").parse::<f64>().ok());
        let of_box = || {
            attribute("viewBox=")?
                .split([' ', ','])
                .filter(|it| !it.is_empty())
                .nth(place)?
                .parse()
                .ok()
        };
        Some((stated.or_else(of_box)? * scale).round().clamp(1.0, 16384.0) as u32)
    };
    let size = side("width=", 2).zip(side("height=", 3));
    let (width, height) = size.ok_or_else(|| Error::malformed("the drawing states no size"))?;
    Ok(Header {
        format: Format::RGBA8,
        shape: Shape::flat(width, height),
        file_bytes: text.len() as u64,
    })
}

impl Import {
    /// Gives the UID and the scale of an SVG, or `None` if the file is imported as no texture.
    fn read(
        &mut self,
        root: &Path,
        path: &Path,
        journal: &Journal,
    ) -> Result<Option<(Option<String>, f64)>> {
        let text = settings_text(path)?;
        let ini = Ini::parse(&text)?;
        let importer = ini.get("remap", "importer").map(unquoted);
        match importer.ok_or_else(|| Error::malformed("it names no importer"))?.as_str() {
            "texture" => {}
            IMPORTER => self.has_add_on = true,
            layered if layered.ends_with("_texture") => {
                self.obstacle = Some("Godot cuts it into layers or faces");
            }
            _ => return Ok(None),
        }
        check_params(&ini)?;
        let is_remapped = ["red", "green", "blue", "alpha"]
            .into_iter()
            .zip(["0", "1", "2", "3"])
            .any(|(name, own)| {
                ini.get("params", &format!("process/channel_remap/{name}"))
                    .is_some_and(|it| it != own)
            });
        let is_on = |key| ini.get("params", key) == Some("true");
        if is_remapped || is_on("process/hdr_as_srgb") || is_on("process/hdr_clamp_exposure") {
            self.obstacle = Some("its import remaps its channels or changes its light");
        }
        let id = ini.get("remap", "uid").map(unquoted);
        let original = journal.without_ours(&name_in(root, path), id.as_deref(), &text)?;
        self.studio = Some(Params::of(&Ini::parse(&original)?));
        self.now = Params::of(&ini);
        self.products =
            if self.has_add_on { blocks_in(&ini, root) } else { imported_files(&ini, root) };
        let scale = ini.get("params", "svg/scale").and_then(|scale| scale.parse().ok());
        Ok(Some((id, scale.unwrap_or(1.0))))
    }

    pub fn has_settings(&self) -> bool {
        self.studio.is_some()
    }

    pub(in crate::game) fn studio_text(&self) -> String {
        format!("{:?}", self.studio)
    }

    pub fn has_add_on(&self) -> bool {
        self.has_add_on
    }

    /// Whether Godot roughens its mips where a normal map is bumpy.
    pub fn limits_roughness(&self) -> bool {
        self.studio.as_ref().is_some_and(|params| params.limits_roughness && params.mips)
    }

    pub fn size_in_game(&self, header: &Header) -> [u32; 2] {
        self.studio.as_ref().map_or(header.size(), |params| params.size(header.size()))
    }

    pub(in crate::game) fn reading(&self, bindings: &[Binding]) -> Option<(Reading, &'static str)> {
        let params = self.studio.as_ref()?;
        let is_bound = bindings.iter().any(|binding| binding.reading != Reading::Unknown);
        let is_as_for_2d = params.mode == Mode::Lossless && !params.mips && params.awaits_3d;
        if is_bound {
            None
        } else if params.normal_map == Some(true) {
            Some((Reading::Normal, "it is imported as a normal map"))
        } else if is_as_for_2d && self.is_nearest_in_2d {
            Some((
                Reading::Exact,
                "it is imported for 2D, which the project draws with the nearest filter",
            ))
        } else {
            None
        }
    }

    pub(in crate::game) fn takes_normals_for_color(&self) -> bool {
        let is_compressed = matches!(self.now.mode, Mode::Vram | Mode::Basis);
        !self.has_add_on && !self.now.normal_map.unwrap_or(!is_compressed)
    }

    pub(in crate::game) fn input(&self, header: &Header) -> SourceSettings {
        let mut input = SourceSettings::default();
        let Some(params) = &self.studio else { return input };
        input.mips = params.mips;
        input.options.premultiply = params.premultiply;
        input.options.invert_green = params.invert_y;
        let size = params.size(header.size());
        input.options.size = (size != header.size()).then_some(Resize { size, pad: false });
        input
    }

    /// Whether Godot's own import is lossless too, and takes no more than this.
    pub(in crate::game) fn is_as_good_as(
        &self,
        header: &Header,
        format: Format,
        size: [u32; 2],
    ) -> bool {
        let Some(params) = &self.studio else { return false };
        let own = uncompressed_format(header);
        matches!(params.mode, Mode::Lossless | Mode::Lossy | Mode::Uncompressed)
            && !format.is_compressed()
            && size == params.size(header.size())
            && own.bits_per_texel() <= format.bits_per_texel()
    }

    pub(in crate::game) fn shipped(&self, asset: &Asset, platform: Platform) -> Shipped {
        let (header, params) = (&asset.header, &self.now);
        if self.is_loaded_as_it_is {
            return Shipped {
                format: header.format,
                shape: header.shape,
                file: Some(asset.path.clone()),
            };
        }
        let [width, height] = params.size(header.size());
        let [columns, rows] = params.slices.map(|count| count.max(1));
        let layer = Shape::flat((width / columns).max(1), (height / rows).max(1));
        let top = Shape { layers: columns.min(width) * rows.min(height), ..layer };
        let tags: &[&str] = match platform {
            Platform::Desktop | Platform::Web => &["bptc", "s3tc", ""],
            Platform::Mobile => &["astc", "etc2", ""],
            Platform::OldMobile => &["etc2", ""],
        };
        let product = tags.iter().find_map(|tag| self.products.iter().find(|(own, _)| own == tag));
        let read = product.and_then(|(_, file)| Some((Header::of(file).ok()?, file.clone())));
        // An import that is older than its settings says nothing of what will ship.
        let is_current = |(product, _): &(Header, PathBuf)| {
            self.has_add_on
                || (product.shape.levels > 1) == params.mips
                    && product.format.is_compressed() == (params.mode == Mode::Vram)
                    && [top.surface_size(0), product.format.whole_blocks(top.surface_size(0))]
                        .contains(&product.size())
        };
        if let Some((Header { format, shape, .. }, file)) = read.filter(is_current) {
            let format = if format.is_compressed() || self.has_add_on {
                format
            } else {
                uncompressed_format(header)
            };
            return Shipped { format, shape, file: Some(file) };
        }
        let format = match params.mode {
            Mode::Vram | Mode::Basis => self.block_format(asset, platform),
            _ => uncompressed_format(header),
        };
        let [width, height] = format.whole_blocks(top.surface_size(0));
        Shipped::with_mips_if(params.mips, format, Shape { width, height, ..top })
    }

    fn block_format(&self, asset: &Asset, platform: Platform) -> Format {
        let (params, source) = (&self.now, asset.header.format);
        // Godot looks at the texels here, and no header tells what it will find.
        let uses_alpha = || {
            let read =
                || container::open(&asset.path).map_or(true, |it| prepare::uses_alpha(&it.texture));
            let known = self.uses_alpha.0.get().copied();
            source.channels().has_alpha()
                && known.unwrap_or_else(|| {
                    let answer = read();
                    *self.uses_alpha.0.get_or_init(|| answer)
                })
        };
        let [desktop, phones] = if source.is_float() {
            [Format::BC6H, Format::ASTC_HDR_4X4]
        } else if params.high_quality || params.mode == Mode::Basis {
            [Format::BC7, Format::ASTC_4X4]
        } else if params.normal_map == Some(true) {
            [Format::BC5, Format::EAC_RG11]
        } else if uses_alpha() {
            [Format::BC3, Format::ETC2A]
        } else {
            [Format::BC1, Format::ETC2]
        };
        if matches!(platform, Platform::Desktop | Platform::Web) { desktop } else { phones }
    }
}

pub(crate) fn uncompressed_format(header: &Header) -> Format {
    let channels = header.format.channels();
    let is_grey = [Format::L8, Format::LA8, Format::L16, Format::LA16].contains(&header.format);
    match header.format {
        // Radiance files are read as these, and nothing else is.
        floats if floats == Format::RGB32F => Format::RGB9E5,
        floats if floats.is_float() => floats,

        _ if is_grey => [Format::L8, Format::LA8][usize::from(channels.has_alpha())],
        _ => Format::RGBA8,
    }
}

/// A name that leads out of its folder is none of Godot's or ours.
fn inside(folder: &Path, name: &str) -> Option<PathBuf> {
    (!name.contains(['/', '\\', ':'])).then(|| folder.join(name))
}

fn imported_files(ini: &Ini, root: &Path) -> Vec<(String, PathBuf)> {
    let entries = ini.section("remap").into_iter().flat_map(|remap| &remap.entries);
    let file = |entry: &super::ini::Entry| {
        let tag = entry.key.strip_prefix("path")?.trim_start_matches('.');
        let name = unquoted(entry.value).strip_prefix("res://.godot/imported/")?.to_owned();
        Some((tag.to_owned(), inside(&root.join(".godot/imported"), &name)?))
    };
    entries.filter_map(file).collect()
}

fn blocks_in(ini: &Ini, root: &Path) -> Vec<(String, PathBuf)> {
    let pairs = ini.get("params", "texlens/blocks").map(unquoted).unwrap_or_default();
    let file = |pair: &str| {
        let (tag, name) = pair.split_once('=')?;
        Some((tag.to_owned(), inside(&root.join(BLOCKS_FOLDER), name)?))
    };
    pairs.split(' ').filter_map(file).collect()
}
