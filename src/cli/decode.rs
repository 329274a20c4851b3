//! `texlens decode`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{
    DecoderArguments, SurfaceArguments, check_output, named, one_of, output_among,
};
use super::report::{Report, about};
use super::wording::word;
use crate::container::{Container, Written};
use crate::disk;
use crate::error::{Error, Result};
use crate::pipeline::{self, Source, SourceFile, SourceSettings};
use crate::prepare::{AlphaMeaning, Options, Preparation, Resize, Role, packing_notice};
use crate::texture::{Packing, Texture};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The texture to decode
    file: PathBuf,
    /// The image to write: .png, .tga or .exr. With --all, the folder to fill
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write every level, layer, face and slice, as PNG, or as EXR if the texels are floats
    #[arg(long, conflicts_with_all = ["level", "layer", "face", "slice"])]
    all: bool,
    #[command(flatten)]
    surface: SurfaceArguments,
    /// The size of raw 16-bit heights that are not square
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size)]
    raw_size: Option<[u32; 2]>,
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
        all,
        raw_size,
        surface,
        role,
        read_as,
        stored,
        decoder,
    } = arguments;
    let container = match all {
        true if output.is_file()
            || !output.exists() && Container::from_extension(output).is_some() =>
        {
            return Err(Error::usage("with --all, the output is a folder").in_file(output));
        }
        true => None,
        false => Some(output_among(output, &[Container::Png, Container::Tga, Container::Exr])?),
    };
    check_output(output, &[path])?;
    let options = Options { read_as, ..Options::default() };
    let settings = SourceSettings {
        layer: part.clone(),
        raw_size,
        role,
        options,
        ..SourceSettings::default()
    };
    let opened = SourceFile::open(&Source::File(path.clone()), &settings)?;
    let Preparation { role, options, is_weak_guess, .. } = opened.preparation(&settings);
    // A weak guess rebuilds no Z.
    let role = if is_weak_guess && role == Role::Normal { Role::Packed } else { role };
    let mut file = opened.file;
    let (texture, surface) = surface.select(&file).map_err(|error| error.in_file(path))?;
    let (mut texture, notices) =
        decoder.apply(&options.presented(texture)).map_err(|error| error.in_file(path))?;
    file.notices.extend(
        notices.into_iter().chain(packing_notice(&texture).filter(|_| !stored).as_ref().map(word)),
    );

    texture.tags.alpha_is_data = options.alpha_meaning(role) != AlphaMeaning::Opacity;
    let role = (!stored).then_some(role);
    let Some(container) = container else {
        return decode_all(path, output, &texture, role, file.notices);
    };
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

fn decode_all(
    path: &Path,
    folder: &Path,
    texture: &Texture,
    role: Option<Role>,
    mut notices: Vec<String>,
) -> Result<Report> {
    let container = if texture.is_float() { Container::Exr } else { Container::Png };
    let stem = folder.join(path.file_stem().unwrap_or_default());
    let (files, more) = pipeline::all_pictures(texture, role, container, &stem)
        .map_err(|error| error.in_file(path))?;
    notices.extend(more);
    if let Some(file) = files.iter().find(|file| disk::is_one_of(&file.path, [path])) {
        return Err(Error::usage("this is also an input, and an input is never overwritten")
            .in_file(&file.path));
    }
    disk::save_into(folder, &files)?;
    let paths: Vec<String> = files.iter().map(|file| file.path.display().to_string()).collect();
    let json = json!({
        "width": texture.width(),
        "height": texture.height(),
        "bytes": files.iter().map(|file| file.bytes.len()).sum::<usize>(),
        "role": role.map(Role::name),
        "paths": paths,
        "notices": notices,
    });
    Ok(Report { lines: paths, json, notices: about(path, notices), ..Report::default() })
}
