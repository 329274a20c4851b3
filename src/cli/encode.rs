//! `texlens encode`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{EngineArgument, check_output, output_container};
use super::folder;
use super::models::Reach;
use super::options::{Encoding, Flags, Preparing, Writing};
use super::progress::progress_bar;
use super::report::{Report, about};
use super::wording::worded;
use crate::container::Container;
use crate::disk;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::is_model;
use crate::names::Named;
use crate::pipeline::{
    self, Aim, MapName, Packaging, Progress, Source, SourceFile, SourceSettings, Variant,
};
use crate::prepare::Stack;
use crate::texture::Format;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of-one-file").args(["part", "raw-size"]).multiple(true).conflicts_with_all(["cube", "array", "volume", "pack", "as_mips"]))]
#[command(group = clap::ArgGroup::new("of-mips").args(["mip-filter", "no-coverage", "levels"]).multiple(true).conflicts_with("no-mips"))]
pub(super) struct Arguments {
    /// The image or texture to encode, or a folder of them; several with --cube, --array, --volume, --as-mips or --pack
    #[arg(value_name = "SRC", required = true)]
    sources: Vec<PathBuf>,
    /// The file to write; its extension picks the container. For a folder, the folder to fill
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[arg(short, long = "format", value_name = "FORMAT", required = true, value_delimiter = ',', value_parser = encodable_format, help = format_help())]
    formats: Vec<Format>,
    /// Join the sources as the faces +X -X +Y -Y +Z -Z, or unfold one panorama, cross or strip; with --array, six for each cube
    #[arg(long)]
    cube: bool,
    /// Join the sources as layers
    #[arg(long)]
    array: bool,
    /// Join the sources as slices
    #[arg(long, conflicts_with_all = ["cube", "array"])]
    volume: bool,
    /// Take the sources as the mip levels of one texture, largest first
    #[arg(long, conflicts_with_all = ["cube", "array", "volume", "pack", "map", "no-mips", "mip-filter"])]
    as_mips: bool,
    /// Take red, green, blue and alpha from up to four sources in turn
    #[arg(long, conflicts_with_all = ["cube", "array", "volume"])]
    pack: bool,
    /// The channel that --pack takes from each source, such as `rrga` [default: red]
    #[arg(long, value_name = "LETTERS", requires = "pack")]
    pack_channels: Option<String>,
    /// With a glTF model as SRC, the map to encode, by the name that `info` lists
    #[arg(long, value_name = "NAME", conflicts_with_all = ["cube", "array", "volume", "pack", "part"])]
    map: Option<String>,
    #[command(flatten)]
    engine: EngineArgument,
    #[command(flatten)]
    reach: Reach,
    #[command(flatten)]
    encoding: Flags<Encoding>,
    #[command(flatten)]
    writing: Flags<Writing>,
    #[command(flatten)]
    preparing: Flags<Preparing>,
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
        [
            (self.cube, Stack::Cube),
            (self.array, Stack::Array),
            (self.volume, Stack::Volume),
            (self.as_mips, Stack::Mips),
        ]
        .into_iter()
        .find_map(|(is_set, kind)| is_set.then_some(kind))
    }

    fn variant(&self, format: Format) -> Result<Variant> {
        let engine = self.engine.or_project_of(&[&self.sources[0], &self.output]);
        self.writing
            .applied_to(self.encoding.applied_to(Variant { engine, ..Variant::of(format) })?)
    }

    /// Everything that can be refused before any slow work.
    fn checked_packaging(&self, container: Container) -> Result<Packaging> {
        let variant = self.variant(self.formats[0])?;
        if variant.container.is_some_and(|named| named != container) {
            return Err(Error::usage("its extension is not the one that --container gives"));
        }
        let packaging = Packaging::of(container, variant);
        packaging.check(&self.formats)?;
        if container == Container::Ankitex && matches!(variant.aim, Some(Aim::Size(_))) {
            return Err(Error::usage(
                "--target-size is for a file of one format, which .ankitex is not",
            ));
        }
        if variant.zstd == Some(true) && !packaging.takes_zstd(self.formats[0]) {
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
            None => match &self.map {
                Some(name) => Ok(Source::Map(MapName {
                    model: paths[0].clone(),
                    name: name.clone(),
                    reads_outside: self.reach.allow_parent,
                })),
                None if is_model(&paths[0]) => {
                    let cause = "this is a model; name one of its maps with --map, or use `texlens optimize`";
                    Err(Error::usage(cause).in_file(&paths[0]))
                }
                None => Ok(Source::File(paths[0].clone())),
            },
        }
    }
}

/// `weighs` the download, which can take longer than the encode.
pub(super) fn run(arguments: &Arguments, weighs: bool) -> Result<Report> {
    let output = &arguments.output;
    let format = arguments.formats[0];
    let checked =
        |container| arguments.checked_packaging(container).map_err(|error| error.in_file(output));
    match arguments.source()? {
        Source::File(folder) if folder.is_dir() => {
            let variant = arguments.variant(format)?;
            let packaging = checked(variant.container())?;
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
            let progress = progress_bar("Encoding");
            let (bytes, report) = encode(arguments, &source, packaging, output, weighs, &progress)?;
            disk::save_atomically(output, &bytes).map(|()| report)
        }
    }
}

/// Gives the bytes for `output`, and what to say once they are saved.
fn encode(
    arguments: &Arguments,
    source: &Source,
    packaging: Packaging,
    output: &Path,
    weighs: bool,
    progress: &Progress,
) -> Result<(Vec<u8>, Report)> {
    let first = &source.paths()[0];
    let in_source = |error: Error| error.in_file(first);
    let settings = arguments.preparing.applied_to(SourceSettings::default())?;
    let opened = SourceFile::open(source, &settings)?;
    if let Some(map) = &opened.map {
        check_output(output, &Vec::from_iter(map.model.inputs()))?;
    }
    let reference = pipeline::source(&opened, &settings).map_err(in_source)?;
    let alpha = reference.alpha_meaning();
    let role = reference.role;
    let reason =
        settings.stated_role().map_or(format!(" ({})", opened.guess.evidence()), |_| String::new());
    let mut notices = worded(&reference.notices);

    let mut encodings = Vec::new();
    for (index, format) in arguments.formats.iter().copied().enumerate() {
        let progress = progress.part(index, arguments.formats.len());
        let variant =
            Variant { container: Some(packaging.container), ..arguments.variant(format)? };
        let encoded = pipeline::encode(&reference, variant, &progress).map_err(in_source)?;
        notices.extend(worded(&encoded.notices));
        encodings.push(encoded);
    }
    drop((opened, reference));
    let textures: Vec<_> = encodings.iter().map(|encoded| encoded.texture.clone()).collect();
    let file = pipeline::write(&textures, packaging).map_err(|error| error.in_file(output))?;
    notices.extend(file.notices);

    // A device loads one of an ankitex file's payloads, so the first stands for them.
    let texture = &textures[0];
    let joined = |text: fn(Format) -> &'static str, separator| {
        arguments.formats.iter().copied().map(text).collect::<Vec<_>>().join(separator)
    };
    let bytes = file.bytes.len() as u64;
    let is_supercompressed = packaging.is_supercompressed(texture.format());
    let mut sizes = size_text(bytes);
    if texture.format().is_for_download() || is_supercompressed {
        sizes += &format!(" ({} on the GPU)", size_text(texture.gpu_bytes()));
    }
    let found = encodings[0].variant.settings.applicable();
    let has_aim = arguments.variant(texture.format())?.aim.is_some();
    let download_bytes = match is_supercompressed {
        true => Some(bytes),
        false if weighs || has_aim => Some(pipeline::package_bytes(&file.bytes)?),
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
        "engine": encodings[0].variant.engine.name(),
        "role": role.name(),
        "alpha": alpha.name(),
        "range": texture.tags.range,
        "width": texture.width(),
        "height": texture.height(),
        "color_space": texture.color_space.name(),
        "levels": texture.level_count(),
        "bytes": bytes,
        "gpu_bytes": texture.gpu_bytes(),

        "download_bytes": download_bytes,
        "rdo": f64::from(found.rdo_hundredths) / 100.0,
        "etc1s_quality": found.has_etc1s_quality().then(|| found.etc1s_level()),
        "notices": notices,
    });
    Ok((
        file.bytes,
        Report { lines: vec![line], json, notices: about(first, notices), ..Report::default() },
    ))
}
