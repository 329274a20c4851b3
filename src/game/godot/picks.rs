//! The settings that put picks into a Godot project: through our add-on, or by Godot's own keys.

use sha2::{Digest, Sha256};

use super::Import;
use super::import::Mode;
use super::ini::{value_in, with_value};
use crate::choose::Platform;
use crate::error::Result;
use crate::game::{Asset, Choice};
use crate::pipeline::{Fit, Reference, Variant};
use crate::prepare::Role;
use crate::texture::{Format, Scheme};

pub(super) const IMPORTER: &str = "texlens";
pub(crate) const BLOCKS_FOLDER: &str = "addons/texlens/blocks";
const PLUGINS_KEY: &str = "editor_plugins/enabled";
const OUR_PLUGIN: &str = "\"res://addons/texlens/plugin.cfg\"";

/// By their names from the project's root.
pub(crate) const ADDON_FILES: [(&str, &str); 4] = [
    ("addons/texlens/plugin.cfg", include_str!("addon/plugin.cfg")),
    ("addons/texlens/plugin.gd", include_str!("addon/plugin.gd")),
    ("addons/texlens/importer.gd", include_str!("addon/importer.gd")),
    // An export gets the imported copies, so it must not get these too.
    ("addons/texlens/blocks/.gdignore", ""),
];

/// A game stretches the stored blocks over the size that it sees, so padding would squash the picture.
pub(in crate::game) fn suited(variant: Variant, reference: &Reference) -> Option<Variant> {
    let shape = reference.texture.shape();
    let is_padded = variant.pads(reference.role) && variant.size(shape) != shape.surface_size(0);
    Some(if is_padded { Variant { fit: Some(Fit::Resize), ..variant } } else { variant })
}

/// The feature tag by which Godot takes these blocks for an export, and for a device.
pub(crate) fn tag_of(choice: &Choice) -> Result<&'static str, String> {
    let format = choice.variant.settings.format;
    match (format.scheme(), choice.platform) {
        (_, Platform::Web) => {
            Err("a web export takes the desktop's and the phones' blocks".to_owned())
        }
        _ if !crate::container::ctex::holds(format) => {
            Err(format!("Godot imports no {}", format.label()))
        }
        _ if [Format::BC6H, Format::BC6HS, Format::BC7].contains(&format) => Ok("bptc"),
        (Scheme::Bc(_), _) | (Scheme::Plain(_), Platform::Desktop) => Ok("s3tc"),
        (Scheme::Astc, _) | (Scheme::Plain(_), Platform::Mobile) => Ok("astc"),
        _ => Ok("etc2"),
    }
}

/// `blocks` has a tag and a file's name for each platform. The add-on works the last two values out
/// again, and takes the blocks only if they agree.
pub(crate) fn add_on_values(
    import: &Import,
    source: &[u8],
    blocks: &[(&str, String)],
) -> Vec<(String, String)> {
    let pairs: Vec<String> = blocks.iter().map(|(tag, name)| format!("{tag}={name}")).collect();
    let digest: String = Sha256::digest(source).iter().map(|byte| format!("{byte:02x}")).collect();
    let params = import.studio.clone().unwrap_or_default();
    let made_with =
        format!("{} {} {} {}", params.mips, params.size_limit, params.premultiply, params.invert_y);
    let values = [
        ("remap/importer", IMPORTER.to_owned()),
        ("params/texlens/blocks", pairs.join(" ")),
        ("params/texlens/source_sha256", digest),
        ("params/texlens/made_with", made_with),
    ];
    values.map(|(key, value)| (key.to_owned(), format!("\"{value}\""))).into()
}

/// Import settings as they are without the add-on, for a file that no journal tells of.
pub(crate) fn without_add_on(text: &str) -> Result<String> {
    if value_in(text, "remap/importer")? != Some(format!("\"{IMPORTER}\"")) {
        return Ok(text.to_owned());
    }
    let own = with_value(text, "remap/importer", Some("\"texture\""))?;
    let mut keys = ["blocks", "source_sha256", "made_with"].into_iter();
    keys.try_fold(own, |text, key| with_value(&text, &format!("params/texlens/{key}"), None))
}

/// Godot has one set of keys for all platforms, so each gets what the most demanding pick needs.
pub(crate) fn own_values(
    asset: &Asset,
    import: &Import,
    choices: &[Choice],
) -> Vec<(String, String)> {
    let formats = || choices.iter().map(|choice| choice.variant.settings.format);
    let mode = if formats().any(|format| !format.is_compressed()) {
        Mode::Lossless
    } else if formats().all(Format::is_basis) {
        Mode::Basis
    } else {
        Mode::Vram
    };
    let role = asset.likely_role();
    let mut values =
        vec![("compress/mode", (mode as u8).to_string()), ("detect_3d/compress_to", "0".into())];
    if mode == Mode::Vram {
        // Without high quality, one channel of data would get BC1's 5 or 6 bits.
        let fine = [Format::BC4, Format::BC7, Format::ASTC_4X4, Format::EAC_R11];
        let is_fine = role != Role::Normal && formats().any(|format| fine.contains(&format));
        values.push(("compress/high_quality", is_fine.to_string()));
    }
    if role == Role::Normal {
        values.push(("compress/normal_map", "1".into()));
    }
    values.push(("mipmaps/generate", choices.iter().any(|choice| choice.has_mips).to_string()));
    let longest = |[width, height]: [u32; 2]| width.max(height);
    let largest = choices.iter().map(|choice| longest(choice.size)).max().unwrap_or(0);
    // A size limit also changes the size that the game sees, by which 2D is laid out.
    let is_by_uvs =
        !asset.bindings.is_empty() && asset.bindings.iter().all(|binding| binding.is_3d);
    if is_by_uvs && !role.has_pixel_grid() && largest < longest(import.size_in_game(&asset.header))
    {
        values.push(("process/size_limit", largest.to_string()));
    }
    values.into_iter().map(|(key, value)| (format!("params/{key}"), value)).collect()
}

pub(crate) fn is_godot_4(project: &str) -> Result<bool> {
    let version = value_in(project, "config_version")?;
    Ok(version.is_none_or(|version| version.parse().is_ok_and(|number: u32| number >= 5)))
}

fn plugins_in(list: &str) -> Vec<String> {
    list.split('"').skip(1).step_by(2).map(|path| format!("\"{path}\"")).collect()
}

fn plugin_list(plugins: &[String]) -> String {
    format!("PackedStringArray({})", plugins.join(", "))
}

/// What turns the add-on on, in the project's settings.
pub(crate) fn plugin_values(project: &str) -> Result<Vec<(String, String)>> {
    let mut plugins = plugins_in(&value_in(project, PLUGINS_KEY)?.unwrap_or_default());
    if plugins.iter().any(|plugin| plugin == OUR_PLUGIN) {
        return Ok(Vec::new());
    }
    plugins.push(OUR_PLUGIN.to_owned());
    Ok(vec![(PLUGINS_KEY.to_owned(), plugin_list(&plugins))])
}

/// For a list of plugins that has changed since ours joined it.
pub(in crate::game) fn without_our_plugin(key: &str, list: Option<&str>) -> Option<String> {
    let mut plugins = plugins_in(list.filter(|_| key == PLUGINS_KEY)?);
    plugins.retain(|plugin| plugin != OUR_PLUGIN);
    Some(plugin_list(&plugins))
}
