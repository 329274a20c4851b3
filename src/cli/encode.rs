//! `texlens encode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{check_output, one_of, output_container};
use super::progress::Progress;
use super::report::{Report, about};
use super::steps::StepArguments;

use crate::codec::{AstcMode, EncodeSettings, Encoder, Quality, accepted_size};
use crate::container::{self, Container, WriteOptions};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::prepare::{self, Preparation, Resize, Role, Source, Stack};
use crate::texture::{BasisChannels, Format, Texture};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image or texture to encode; several with --cube, --array, --volume or --pack
    #[arg(value_name = "SRC", required = true)]
    sources: Vec<PathBuf>,
    /// The file to write; its extension picks the container
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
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
    /// Supercompress a KTX2 file with Zstandard
    #[arg(long)]
    zstd: bool,
    /// Weigh BC7's error as the eye does, at a cost in PSNR
    #[arg(long)]
    perceptual: bool,
    /// What ASTC takes the channels to be: `normal` stores X and Y, `alpha` weighs colour by alpha
    #[arg(long, default_value = AstcMode::default().name(), ignore_case = true, value_parser = one_of(&AstcMode::ALL, AstcMode::name))]
    astc_mode: AstcMode,
    /// The channels that ETC1S or UASTC stores; `r` and `rg` are linear [default: those in use]
    #[arg(long, ignore_case = true, value_parser = one_of(&BasisChannels::ALL, BasisChannels::name))]
    channels: Option<BasisChannels>,
    /// ETC1S's quality from 1 to 255, in place of --quality; more is larger and closer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    etc1s_quality: Option<u8>,
    /// Trade UASTC's quality for a smaller file with --zstd: 0 is off, 0.5 mild, 4 strong
    #[arg(long, value_name = "LAMBDA", value_parser = rdo_hundredths)]
    rdo: Option<u16>,
    /// Bring the source up to the next size that the format takes
    #[arg(long, ignore_case = true)]
    fit: Option<Fit>,
    /// Join the sources as the faces +X -X +Y -Y +Z -Z; with --array, six for each cube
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
    #[command(flatten)]
    steps: StepArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Fit {
    Resize,
    Pad,
}

fn rdo_hundredths(text: &str) -> Result<u16> {
    EncodeSettings::rdo_hundredths_of(text.parse().unwrap_or(f64::NAN))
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

    fn settings(&self, format: Format) -> EncodeSettings {
        EncodeSettings {
            quality: self.quality,
            perceptual: self.perceptual,
            astc_mode: self.astc_mode,
            basis_channels: self.channels,
            etc1s_quality: self.etc1s_quality,
            rdo_hundredths: self.rdo.unwrap_or(0),
            ..EncodeSettings::new(format)
        }
    }

    /// What `--fit` does to a source, if its size does not suit the formats.
    fn resize(&self, source: &Texture) -> Option<Resize> {
        let own = source.shape().surface_size(0);
        let size = self.formats.iter().fold(own, |size, format| accepted_size(*format, size));
        self.fit.filter(|_| size != own).map(|fit| Resize { size, pad: fit == Fit::Pad })
    }

    /// Everything that can be refused before any slow work.
    fn checked_container(&self) -> Result<Container> {
        let container = output_container(&self.output, &Container::holding(self.formats[0]))?;
        match (&self.formats[..], container) {
            (formats, Container::Ankitex) => container::check_payloads(formats)?,
            ([format], _) => container::check_holds(container, *format)?,
            _ => return Err(Error::usage("only an .ankitex file holds several formats")),
        }
        if self.zstd && container != Container::Ktx2 {
            return Err(Error::usage("--zstd needs a .ktx2 output"));
        }
        if self.zstd && self.formats[0] == Format::ETC1S {
            return Err(Error::usage("ETC1S has its own supercompression, so it takes no --zstd"));
        }
        if self.big_endian && container != Container::Ktx {
            return Err(Error::usage("--big-endian needs a .ktx output"));
        }
        check_output(&self.output, &self.sources.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        Ok(container)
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

    /// Options that none of the formats has.
    fn ignored_options(&self) -> Vec<String> {
        let lacks = |has: fn(&EncodeSettings) -> bool| {
            !self.formats.iter().any(|format| has(&self.settings(*format)))
        };
        let options = [
            (
                self.perceptual && lacks(EncodeSettings::has_perceptual),
                "perceptual mode",
                "--perceptual",
            ),
            (
                self.astc_mode != AstcMode::default() && lacks(EncodeSettings::has_astc_mode),
                "such mode",
                "--astc-mode",
            ),
            (
                self.channels.is_some() && lacks(EncodeSettings::has_basis_channels),
                "choice of channels",
                "--channels",
            ),
            (
                self.etc1s_quality.is_some() && lacks(EncodeSettings::has_etc1s_quality),
                "such setting",
                "--etc1s-quality",
            ),
            (self.rdo.is_some() && lacks(EncodeSettings::has_rdo), "such setting", "--rdo"),
        ];
        let ignored = options.into_iter().filter(|(is_ignored, ..)| *is_ignored);
        ignored
            .map(|(_, what, flag)| {
                format!("{} has no {what}, so {flag} is ignored.", self.formats[0].label())
            })
            .collect()
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let (output, first) = (&arguments.output, &arguments.sources[0]);
    let container = arguments.checked_container().map_err(|error| error.in_file(output))?;
    let source = arguments.source()?;
    let file = source.open(arguments.part.as_deref())?;
    let (role, reason) = match arguments.role {
        Some(role) => (role, String::new()),
        None => {
            let guess = source.guess_role(&file);
            (guess.role, format!(" ({})", guess.reason))
        }
    };
    let mut preparation = Preparation::new(role);
    preparation.mips = !arguments.no_mips;
    preparation.options = arguments.steps.options();
    preparation.options.size = preparation.options.size.or(arguments.resize(&file.texture));
    let reference =
        prepare::prepare(&file.texture, &preparation).map_err(|error| error.in_file(first))?;
    let mut notices = [file.notices.clone(), prepare::warnings(&file, role)].concat();
    drop(file);
    notices.extend(reference.notices);

    let mut textures = Vec::new();
    for settings in arguments.formats.iter().map(|format| arguments.settings(*format)) {
        let bar = Progress::new(format!("Encoding {}", settings.format.label()));
        let encoded = Encoder::new(&reference.texture, settings)
            .and_then(|encoder| encoder.encode_all(|done, total| bar.set(done, total)));
        textures.push(encoded.map_err(|error| error.in_file(first))?);
        notices.extend(prepare::encode_notices(&reference.texture, &settings));
        notices.extend(
            textures.last().and_then(|encoded| {
                prepare::encoded_alpha_drift_notice(&reference.texture, encoded)
            }),
        );
    }
    drop(reference.texture);

    let options = WriteOptions {
        zstd: arguments.zstd,
        big_endian: arguments.big_endian,
        normal_map: role == Role::Normal,
    };
    let written = match container {
        Container::Ankitex => container::write_payloads(&textures, options),
        _ => container::write(&textures[0], container, options),
    };
    let written = written.map_err(|error| error.in_file(output))?;
    container::save_atomically(output, &written.bytes)?;
    notices.extend(written.notices);
    notices.extend(arguments.ignored_options());
    notices.extend(arguments.steps.ignored(role));
    if textures[0].format() == Format::UASTC && arguments.rdo > Some(0) && !arguments.zstd {
        notices.push("--rdo saves space only once the file is compressed, as by --zstd.".into());
    }

    let texture = &textures[0];
    let joined = |text: fn(Format) -> &'static str, separator| {
        arguments.formats.iter().copied().map(text).collect::<Vec<_>>().join(separator)
    };
    // A device loads one of an ankitex file's payloads, so the first stands for them.
    let gpu_bytes = texture.gpu_bytes();
    let mut sizes = size_text(written.bytes.len() as u64);
    if texture.format().is_basis() || arguments.zstd {
        sizes += &format!(" ({} on the GPU)", size_text(gpu_bytes));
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
        "color_space": texture.color_space.name(),
        "bytes": written.bytes.len(),
        "gpu_bytes": gpu_bytes,
        "notices": notices,
    });
    Ok(Report { lines: vec![line], json, notices: about(first, notices), ..Report::default() })
}
