//! `texlens encode`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{check_output, named, one_of, output_container};
use super::folder;
use super::progress::progress_bar;
use super::report::{Report, about};
use super::steps::StepArguments;
use crate::advise::parse_size;
use crate::codec::{self, AstcMode, EncodeSettings, Quality};
use crate::container::{Container, DdsHeader};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::names::Named;
use crate::pipeline::{self, Aim, Fit, Packaging, Progress, SourceFile, SourceSettings, Variant};
use crate::prepare::{NormalLayout, Role, Source, Stack};
use crate::texture::{BasisChannels, ColorSpace, Format};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image or texture to encode, or a folder of them; several with --cube, --array, --volume or --pack
    #[arg(value_name = "SRC", required = true)]
    sources: Vec<PathBuf>,
    /// The file to write; its extension picks the container. For a folder, the folder to fill
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The extension of each file that a folder gives [default: ktx2]
    #[arg(long, value_name = "EXT", value_parser = pipeline::container_named)]
    container: Option<Container>,
    #[arg(short, long = "format", value_name = "FORMAT", required = true, value_delimiter = ',', value_parser = encodable_format, help = format_help())]
    formats: Vec<Format>,
    /// How long the encoder searches
    #[arg(short, long, default_value = Quality::default().name(), ignore_case = true, value_parser = one_of(&Quality::ALL, Quality::name))]
    quality: Quality,
    /// What the texels mean, which sets the colour space and the mip filter [default: guessed]
    #[arg(long, ignore_case = true, value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// The part or layer of an EXR file, by the name that `info` lists
    #[arg(long, value_name = "NAME", conflicts_with_all = ["cube", "array", "volume", "pack"])]
    part: Option<String>,
    /// Write only the top level
    #[arg(long)]
    no_mips: bool,
    /// Encode at half the width and height, as advice may pick
    #[arg(long)]
    half: bool,
    /// Encode at this share of the width and height, such as 0.25
    #[arg(long, value_name = "X", value_parser = scale, conflicts_with = "half")]
    scale: Option<f32>,
    /// Supercompress a KTX2 file with Zstandard
    #[arg(long)]
    zstd: bool,
    /// Weigh BC7's error as the eye does, at a cost in PSNR
    #[arg(long)]
    perceptual: bool,
    /// What ASTC takes the channels to be: `normal` stores X and Y, `alpha` weighs colour by alpha
    #[arg(long, default_value = "plain", ignore_case = true, value_parser = named::<AstcMode>())]
    astc_mode: AstcMode,
    /// The channels that ETC1S or UASTC stores; `r` and `rg` are linear [default: those in use]
    #[arg(long, ignore_case = true, value_parser = named::<BasisChannels>())]
    channels: Option<BasisChannels>,
    /// ETC1S's quality from 1 to 255, in place of --quality; more is larger and closer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    etc1s_quality: Option<u8>,
    /// Trade quality for a smaller download, in BCn, ETC, ASTC and UASTC: 0 is off, 0.5 mild, 4 strong
    #[arg(long, value_name = "LAMBDA", allow_negative_numbers = true, value_parser = rdo_hundredths)]
    rdo: Option<u16>,
    /// Find the lambda, or the ETC1S quality, with the smallest download that has this PSNR
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = target_psnr, conflicts_with_all = ["rdo", "etc1s_quality", "target_size"])]
    target_psnr: Option<Aim>,
    /// Find the one with the best picture within this download, such as 300KiB
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, value_parser = parse_size, conflicts_with_all = ["rdo", "etc1s_quality"])]
    target_size: Option<u64>,
    /// Where a normal's components go [default: as many as the format has room for]
    #[arg(long, ignore_case = true, value_parser = named::<NormalLayout>())]
    normal_layout: Option<NormalLayout>,
    /// The file's tag, which changes no value [default: the role's]
    #[arg(long, ignore_case = true, value_parser = one_of(&ColorSpace::ALL, ColorSpace::name))]
    color_space: Option<ColorSpace>,
    /// Bring the source up to the next size that the format takes, or to whole blocks
    #[arg(long, ignore_case = true, value_parser = named::<Fit>())]
    fit: Option<Fit>,
    /// Join the sources as the faces +X -X +Y -Y +Z -Z, or unfold one panorama, cross or strip; with --array, six for each cube
    #[arg(long)]
    cube: bool,
    /// Join the sources as layers
    #[arg(long)]
    array: bool,
    /// Join the sources as slices
    #[arg(long, conflicts_with_all = ["cube", "array"])]
    volume: bool,
    /// Take red, green, blue and alpha from up to four sources in turn
    #[arg(long, conflicts_with_all = ["cube", "array", "volume"])]
    pack: bool,
    /// The channel that --pack takes from each source, such as `rrga` [default: red]
    #[arg(long, value_name = "LETTERS", requires = "pack")]
    pack_channels: Option<String>,
    /// Write a KTX 1 file with the most significant byte first
    #[arg(long)]
    big_endian: bool,
    /// A DDS file's header: `legacy` for engines that read only FourCC codes
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = named::<DdsHeader>())]
    dds_header: DdsHeader,
    #[command(flatten)]
    steps: StepArguments,
}

fn rdo_hundredths(text: &str) -> Result<u16> {
    EncodeSettings::rdo_hundredths_of(text.parse().unwrap_or(f64::NAN))
}

fn target_psnr(text: &str) -> Result<Aim> {
    Aim::psnr(text.parse().unwrap_or(f64::NAN))
}

fn scale(text: &str) -> Result<f32> {
    Variant::checked_scale(false, Some(text.parse().unwrap_or(f32::NAN)))
}

fn format_help() -> String {
    let names: Vec<_> =
        Format::all().filter(|format| format.can_encode()).map(Format::name).collect();
    format!("The format to write, or for ankitex a comma-separated list: {}", names.join(", "))
}

fn encodable_format(text: &str) -> Result<Format> {
    text.parse::<Format>()?.encodable()
}

impl Arguments {
    fn stack(&self) -> Option<Stack> {
        [(self.cube, Stack::Cube), (self.array, Stack::Array), (self.volume, Stack::Volume)]
            .into_iter()
            .find_map(|(is_set, kind)| is_set.then_some(kind))
    }

    fn variant(&self, format: Format) -> Variant {
        let settings = EncodeSettings {
            quality: self.quality,
            perceptual: self.perceptual,
            astc_mode: self.astc_mode,
            basis_channels: self.channels,
            etc1s_quality: self.etc1s_quality,
            rdo_hundredths: self.rdo.unwrap_or(0),
            format,
        };
        Variant {
            settings,
            scale: self.scale.unwrap_or(if self.half { 0.5 } else { 1.0 }).into(),
            zstd: Some(self.zstd),
            fit: self.fit,
            normal_layout: self.normal_layout,
            color_space: self.color_space,
            container: self.container,
            dds_header: self.dds_header,
            big_endian: self.big_endian,
            aim: self.target_psnr.or(self.target_size.map(Aim::Size)),
        }
    }

    /// Everything that can be refused before any slow work.
    fn checked_packaging(&self, container: Container) -> Result<Packaging> {
        if self.container.is_some_and(|named| named != container) {
            return Err(Error::usage("its extension is not the one that --container gives"));
        }
        let packaging = Packaging::of(container, self.variant(self.formats[0]));
        packaging.check(&self.formats)?;
        if container == Container::Ankitex && self.target_size.is_some() {
            return Err(Error::usage(
                "--target-size is for a file of one format, which .ankitex is not",
            ));
        }
        if self.zstd && !packaging.takes_zstd(self.formats[0]) {
            return Err(Error::usage("ETC1S has its own supercompression, so it takes no --zstd"));
        }
        Ok(packaging)
    }

    /// The one source, or all of them joined.
    fn source(&self) -> Result<Source> {
        let paths = self.sources.clone();
        match self.stack() {
            Some(kind) => kind.check_count(paths.len()).map(|()| Source::Stack(kind, paths)),
            None if self.pack => {
                let letters = self.pack_channels.clone().unwrap_or_else(|| "r".repeat(paths.len()));
                Source::pack(paths, &letters)
            }
            None if paths.len() > 1 => {
                Err(Error::usage("several sources need --cube, --array or --volume, or --pack"))
            }
            None => Ok(Source::File(paths[0].clone())),
        }
    }
}

/// `weighs` the download, which can take longer than the encode.
pub(super) fn run(arguments: &Arguments, weighs: bool) -> Result<Report> {
    let (output, format) = (&arguments.output, arguments.formats[0]);
    let checked =
        |container| arguments.checked_packaging(container).map_err(|it| it.in_file(output));
    match arguments.source()? {
        Source::File(folder) if folder.is_dir() => {
            let packaging = checked(arguments.variant(format).container())?;
            folder::mirror(&folder, output, packaging.container, |source, output, progress| {
                encode(
                    arguments,
                    &Source::File(source.to_owned()),
                    packaging,
                    output,
                    weighs,
                    progress,
                )
            })
        }
        source => {
            let packaging = checked(output_container(output, &Container::holding(format))?)?;
            check_output(output, &source.paths().iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
            encode(arguments, &source, packaging, output, weighs, &progress_bar("Encoding"))
        }
    }
}

fn encode(
    arguments: &Arguments,
    source: &Source,
    packaging: Packaging,
    output: &Path,
    weighs: bool,
    progress: &Progress,
) -> Result<Report> {
    let first = &source.paths()[0];
    let in_source = |error: Error| error.in_file(first);
    let settings = SourceSettings {
        layer: arguments.part.clone(),
        role: arguments.role,
        mips: !arguments.no_mips,
        options: arguments.steps.options(),
    };
    let opened = SourceFile::open(source, &settings)?;
    let reference = pipeline::source(&opened, &settings).map_err(in_source)?;
    let alpha = reference.alpha_meaning();
    let reason =
        settings.stated_role().map_or(format!(" ({})", opened.guess.evidence()), |_| String::new());
    let (role, mut notices) = (reference.role, reference.notices.clone());

    let mut encodings = Vec::new();
    for (index, format) in arguments.formats.iter().copied().enumerate() {
        if arguments.fit.is_none() {
            let size = arguments.variant(format).scaled_size(reference.texture.shape());
            codec::check_size(format, size).map_err(in_source)?;
        }
        let progress = progress.part(index, arguments.formats.len());
        let variant = Variant { container: Some(packaging.container), ..arguments.variant(format) };
        let encoded = pipeline::encode(&reference, variant, &progress);
        encodings.push(encoded.map_err(in_source)?);
        notices.extend(encodings[index].notices.clone());
    }
    drop((opened, reference));
    let textures: Vec<_> = encodings.iter().map(|encoded| encoded.texture.clone()).collect();
    let (bytes, written) = pipeline::save(&textures, packaging, output)?;
    notices.extend(written);

    let texture = &textures[0];
    let joined = |text: fn(Format) -> &'static str, separator| {
        arguments.formats.iter().copied().map(text).collect::<Vec<_>>().join(separator)
    };
    // A device loads one of an ankitex file's payloads, so the first stands for them.
    let gpu_bytes = encodings[0].gpu_bytes();
    let mut sizes = size_text(bytes[0]);
    if texture.format().is_basis() || arguments.zstd {
        sizes += &format!(" ({} on the GPU)", size_text(gpu_bytes));
    }
    let (found, has_aim) = (
        encodings[0].variant.settings.applicable(),
        arguments.variant(texture.format()).aim.is_some(),
    );
    let download_bytes = match packaging.is_supercompressed(texture.format()) {
        true => Some(bytes[0]),
        false if weighs || has_aim => {
            Some(pipeline::package_bytes(&pipeline::write(&textures, packaging)?.bytes)?)
        }
        false => None,
    };
    if let Some(bytes) = download_bytes.filter(|_| has_aim) {
        sizes += &format!(", {} to download with {}", size_text(bytes), found.label());
    }
    let line = format!(
        "{}: {} {}, {}x{}, {sizes}, role {}{reason}",
        output.display(),
        joined(Format::label, " + "),
        texture.color_space.label(),
        texture.width(),
        texture.height(),
        role.name()
    );
    let json = json!({
        "format": joined(Format::name, ","),
        "role": role.name(),
        "alpha": alpha.name(),
        "range": texture.tags.range,
        "width": texture.width(),
        "height": texture.height(),
        "color_space": texture.color_space.name(),
        "levels": texture.level_count(),
        "bytes": bytes[0],
        "gpu_bytes": texture.gpu_bytes(),
        "device_bytes": gpu_bytes,
        "download_bytes": download_bytes,
        "rdo": f64::from(found.rdo_hundredths) / 100.0,
        "etc1s_quality": found.has_etc1s_quality().then(|| found.etc1s_level()),
        "notices": notices,
    });
    Ok(Report { lines: vec![line], json, notices: about(first, notices), ..Report::default() })
}
