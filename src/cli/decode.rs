//! `texlens decode`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{
    DecoderArguments, SurfaceArguments, check_output, named, one_of, output_among,
};
use super::report::{Report, about};
use super::wording::word;
use crate::container::{Container, Written};
use crate::disk;
use crate::error::Result;
use crate::pipeline::{self, Source, SourceFile, SourceSettings};
use crate::prepare::{AlphaMeaning, Options, Preparation, Role, packing_notice};
use crate::texture::Packing;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture to decode
    file: PathBuf,
    /// The image to write: .png, .tga or .exr
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    surface: SurfaceArguments,
    /// The part or layer of an EXR file, by the name that `info` lists
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// What the texels mean, which decides on a transfer curve and a rebuilt Z [default: guessed]
    #[arg(long, ignore_case = true, conflicts_with = "stored", value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// An encoding that the file does not record
    #[arg(long, value_name = "ENCODING", ignore_case = true, conflicts_with = "stored", value_parser = named::<Packing>())]
    read_as: Option<Packing>,
    /// Write the values as stored: stored row order, no swizzle, no rebuilt Z, 8-bit RGBA for PNG
    #[arg(long)]
    stored: bool,
    #[command(flatten)]
    decoder: DecoderArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments {
        file: ref path,
        ref output,
        ref part,
        surface,
        role,
        read_as,
        stored,
        decoder,
    } = arguments;
    let container = output_among(output, &[Container::Png, Container::Tga, Container::Exr])?;
    check_output(output, &[path])?;
    let options = Options { read_as, ..Options::default() };
    let settings =
        SourceSettings { layer: part.clone(), role, options, ..SourceSettings::default() };
    let opened = SourceFile::open(&Source::File(path.clone()), &settings)?;
    let Preparation { role, options, .. } = opened.preparation(&settings);
    let mut file = opened.file;
    let (texture, surface) = surface.select(&file).map_err(|error| error.in_file(path))?;
    let (mut texture, notices) = decoder.apply(&options.presented(texture));
    file.notices.extend(
        notices.into_iter().chain(packing_notice(&texture).filter(|_| !stored).as_ref().map(word)),
    );

    texture.tags.alpha_is_data = options.alpha_meaning(role) != AlphaMeaning::Opacity;
    let role = (!stored).then_some(role);
    let Written { bytes, notices } = pipeline::picture(&texture, surface, role, container)
        .map_err(|error| error.in_file(path))?;
    file.notices.extend(notices);
    disk::save_atomically(output, &bytes)?;

    let [width, height] = texture.shape().surface_size(surface.level);
    Ok(Report {
        lines: vec![format!(
            "{}: {width}x{height}, from {}",
            output.display(),
            texture.format().label()
        )],
        json: json!({ "width": width, "height": height, "bytes": bytes.len(), "role": role.map(Role::name), "notices": file.notices }),
        notices: about(path, file.notices),
        ..Report::default()
    })
}
