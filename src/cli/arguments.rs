//! Parsers and checks for the arguments that subcommands share.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::container::{Container, PAYLOAD_NAMES, TextureFile};
use crate::disk;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{DecoderMode, Format, HARDWARE, Scheme, SurfaceId, Texture, Vendor};

pub(super) use crate::view::html::PAGE_EXTENSIONS;

#[derive(Clone, Copy, clap::Args)]
pub(super) struct EngineArgument {
    /// What loads the textures [default: that of the project which the files lie in, or else custom]
    #[arg(long, ignore_case = true, value_parser = named::<Engine>())]
    pub engine: Option<Engine>,
}

impl EngineArgument {
    pub fn or_project_of(self, paths: &[&Path]) -> Engine {
        self.engine.or_else(|| paths.iter().find_map(Engine::of_project)).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
enum Decoder {
    Of(Vendor),
    Gpu,
}

fn decoder_parser() -> impl TypedValueParser<Value = Decoder> {
    PossibleValuesParser::new(Vendor::all().map(Vendor::name).chain(["gpu"])).map(|text| {
        Vendor::all()
            .find(|vendor| vendor.name().eq_ignore_ascii_case(&text))
            .map_or(Decoder::Gpu, Decoder::Of)
    })
}

/// Refuses a format that this machine's adapter cannot decode.
fn check_gpu(format: Format) -> Result<()> {
    #[cfg(feature = "gui")]
    crate::gui::install_default_gpu();
    let hardware =
        HARDWARE.get().ok_or_else(|| Error::unsupported("no GPU was found to decode with"))?;
    match hardware.decodes(format) {
        true => Ok(()),
        false => Err(Error::unsupported(format!(
            "{} does not decode {}",
            hardware.name(),
            format.label()
        ))),
    }
}

/// How BC1 to BC5 and linear ASTC are decoded.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct DecoderArguments {
    /// Whose arithmetic decodes BC1 to BC5; eighths is the textbook 5/8 and 3/8, and gpu this machine's adapter
    #[arg(long, default_value = "reference", ignore_case = true, value_parser = decoder_parser())]
    decoder: Decoder,
    /// Widen the 5:6:5 colours of BC1 to BC3 by exact rounding, not by repeating their top bits
    #[arg(long = "exact-565")]
    exact_565: bool,
    /// Decode linear ASTC to 8 bits, as an engine may ask a GPU to, not to half floats
    #[arg(long = "astc-unorm8")]
    astc_unorm8: bool,
}

impl DecoderArguments {
    /// The texture as this decoder reads it, and a notice for each option that changes nothing.
    pub fn apply(self, texture: &Texture) -> Result<(Texture, Vec<String>)> {
        let (mut texture, format) = (texture.clone(), texture.format());
        let Self { decoder, exact_565, astc_unorm8 } = self;
        let (vendor, on_gpu) = match decoder {
            Decoder::Of(vendor) => (vendor, false),
            Decoder::Gpu => check_gpu(format).map(|()| (Vendor::Reference, true))?,
        };
        texture.decoder = DecoderMode { vendor, exact_565, astc_unorm8, on_gpu };
        let is_bc = DecoderMode::affects(format);
        let has_565 = is_bc && format.channels().colors().count() == 3;
        let is_vendor_idle = match vendor {
            Vendor::Reference => false,
            Vendor::Eighths => !has_565,
            _ => !is_bc,
        };
        let idle = [
            is_vendor_idle.then(|| format!("--decoder {}", vendor.name())),
            (self.exact_565 && !has_565).then(|| "--exact-565".to_owned()),
            (astc_unorm8 && !DecoderMode::has_astc_mode(format, texture.color_space))
                .then(|| "--astc-unorm8".to_owned()),
        ];
        let is_srgb_astc = format.scheme() == Scheme::Astc && texture.color_space.is_srgb();
        let kind = if is_srgb_astc { "sRGB " } else { "" };
        let notice = |option| format!("{option} has no effect on {kind}{}.", format.label());
        Ok((texture, idle.into_iter().flatten().map(notice).collect()))
    }
}

/// Which surface of a file to work on.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct SurfaceArguments {
    /// The mip level; 0 is the largest
    #[arg(long, default_value_t = 0, value_name = "N")]
    level: u32,
    /// The layer of an array
    #[arg(long, default_value_t = 0, value_name = "N")]
    layer: u32,
    /// The face of a cube map: 0 to 5 are +X, -X, +Y, -Y, +Z, -Z
    #[arg(long, default_value_t = 0, value_name = "N")]
    face: u32,
    /// The slice of a volume
    #[arg(long, default_value_t = 0, value_name = "N")]
    slice: u32,
    /// The encoding to take from an ankitex file [default: the first]
    #[arg(long, ignore_case = true, value_parser = one_of(&PAYLOAD_NAMES, |name| name))]
    payload: Option<&'static str>,
}

impl SurfaceArguments {
    pub fn select(self, file: &TextureFile) -> Result<(&Texture, SurfaceId)> {
        let Self { level, layer, face, slice, payload } = self;
        let (texture, surface) = (file.payload(payload)?, SurfaceId { level, layer, face, slice });
        texture.shape().check_contains(surface)?;
        Ok((texture, surface))
    }
}

/// Picks one of `choices` by its name, which `--help` lists.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| name(*choice))).try_map(move |text| {
        let mut choices = choices.iter().copied();
        choices.find(|choice| name(*choice).eq_ignore_ascii_case(&text)).ok_or("unknown name")
    })
}

pub(super) fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    one_of(T::VARIANTS, T::name)
}

/// The container that an output's extension names. `fitting` are the ones to suggest.
pub(super) fn output_container(output: &Path, fitting: &[Container]) -> Result<Container> {
    Container::from_extension(output).ok_or_else(|| wrong_extension(output, fitting))
}

/// As [`output_container`], but refuses any that is not among `allowed`.
pub(super) fn output_among(output: &Path, allowed: &[Container]) -> Result<Container> {
    let container = output_container(output, allowed)?;
    if allowed.contains(&container) { Ok(container) } else { Err(wrong_extension(output, allowed)) }
}

/// Refuses a name with none of the `extensions`, and a link to a file with none. A shell's
/// wildcard after `--report` would otherwise give up its first picture.
pub(super) fn check_kind(output: &Path, extensions: &[&str]) -> Result<()> {
    if disk::has_extension(output, extensions)
        && disk::has_extension(&disk::resolved(output), extensions)
    {
        return Ok(());
    }
    let message = format!("the output's name must end in .{}", extensions[0]);
    Err(Error::usage(message).in_file(output))
}

fn wrong_extension(output: &Path, fitting: &[Container]) -> Error {
    let extensions: Vec<_> =
        fitting.iter().map(|container| format!(".{}", container.extensions()[0])).collect();
    Error::usage(format!("the output's name must end in {}", extensions.join(" or ")))
        .in_file(output)
}

/// Refuses, before any slow work, an output that is an input or that has no folder.
pub(super) fn check_output(output: &Path, inputs: &[&Path]) -> Result<()> {
    if disk::is_one_of(output, inputs) {
        return Err(Error::usage("this is also an input, and an input is never overwritten")
            .in_file(output));
    }
    if output.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(Error::io("cannot write the file: its folder does not exist").in_file(output));
    }
    Ok(())
}
