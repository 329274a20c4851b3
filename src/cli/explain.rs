//! `texlens explain`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::{DecoderArguments, SurfaceArguments, check_kind, check_output};
use super::report::{Report, about, aligned};

use crate::codec::explain::{BlockInput, Endpoint, Explanation, Field, explain};
use crate::codec::search::{Modes, Search, Step};
use crate::container;
use crate::disk;
use crate::error::{Error, Result};
use crate::measure::error_text;
use crate::pipeline::Reference;
use crate::prepare::{Preparation, Role, guess_role};
use crate::texture::{Format, Pixels, SurfaceId, Texture};
use crate::view::{Camera, LabSpec, Slide, lab_diagram};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("uses_source").args(["figure", "search"]).multiple(true)))]
pub(super) struct Arguments {
    /// The texture that holds the block
    file: PathBuf,
    /// The block's column and row, counted in blocks from 0, in stored order
    #[arg(long, value_name = "X,Y", value_parser = column_and_row)]
    block: [u32; 2],
    #[command(flatten)]
    surface: SurfaceArguments,
    #[command(flatten)]
    decoder: DecoderArguments,
    /// Draw the block lab's diagram of the block, as PNG or SVG
    #[arg(long, value_name = "OUT.png|OUT.svg")]
    figure: Option<PathBuf>,
    /// The image that the texture was encoded from, for the search and for the figure's source and error panels
    #[arg(long, value_name = "IMAGE", requires = "uses_source")]
    source: Option<PathBuf>,
    /// List the steps by which the encoder found the block, each with its error; the figure then shows them
    #[arg(long, requires = "source")]
    search: bool,
}

fn column_and_row(text: &str) -> Result<[u32; 2], &'static str> {
    text.split_once(',')
        .and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]))
        .ok_or("expected a column and a row, such as 3,5")
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let &Arguments { file: ref path, block: place, surface, decoder, .. } = arguments;
    let source = arguments.source.as_deref();
    if let Some(figure) = &arguments.figure {
        check_kind(figure, &["png", "svg"])?;
        check_output(figure, &[path, source.unwrap_or(path)])?;
    }
    let file = container::open(path)?;
    let in_file = |error: Error| error.in_file(path);
    let (texture, surface) = surface.select(&file).map_err(in_file)?;
    let (texture, idle_options) = &decoder.apply(texture)?;
    let (format, input) =
        (texture.format(), BlockInput::of(texture, surface, place).map_err(in_file)?);
    let block = explain(&input).map_err(in_file)?;

    let notices = about(path, file.notices.iter().chain(idle_options));
    let read = |source: &Path| {
        source_texels(source, texture, surface, place, &input)
            .map_err(|error| error.in_file(source))
    };
    let source = source.map(read).transpose()?;
    let searched = source.as_deref().filter(|_| arguments.search);
    let search = searched.map(|source| Search::of(&input, source)).transpose()?;
    let has_modes = |_: &_| Modes::suits(format);
    let modes = searched
        .filter(has_modes)
        .map(|source| Modes::of(&input, &input.bytes, source))
        .transpose()?;
    if let Some(figure) = &arguments.figure {
        let slide = search
            .as_ref()
            .map_or(Slide::Block, |search| Slide::Search { search, step: search.steps.len() - 1 });
        let spec = LabSpec {
            slide,
            format,
            block: &block,
            source: source.as_deref(),
            pointed: None,
            camera: Camera::default(),
            is_light: true,
        };
        disk::save_atomically(figure, &lab_diagram(spec).file(figure)?)?;
    }

    let hex: Vec<_> = input.bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let fields = block.fields.iter().map(|field| {
        json!({ "name": field.name, "bits": field.bits, "value": field.value, "reading": field.reading, "meaning": field.meaning })
    });
    let mut json = json!({
        "format": format.name(),
        "block": place,
        "block_size": format.block_size(),
        "bytes": hex.concat(),
        "mode": block.mode,
        "steps": block.steps,
        "fields": fields.collect::<Value>(),
        "texels": block.texels.iter().map(|texel| color_json(format, *texel)).collect::<Value>(),
        "notices": notices,
    });
    let mut search_lines = Vec::new();
    if let Some(search) = &search {
        let step =
            |step: &Step| json!({ "name": step.name(), "error": step.error, "text": step.text });
        json["search"] = search.steps.iter().map(step).collect();
        json["retraced"] = search.is_retraced.into();
        let row = |step: &Step| {
            (step.name(), format!("{:>7}  {}", error_text(step.error.into()), step.text))
        };
        search_lines = aligned(&search.steps.iter().map(row).collect::<Vec<_>>());
        search_lines.insert(0, "Search (each step's error is a root mean square)".to_owned());
    }
    if let Some(modes) = &modes {
        json["tried"] =
            modes.tried.iter().map(|it| json!({ "name": it.label, "error": it.error })).collect();
        search_lines.push(modes.why.clone());
    }
    let title = format!("{}, block {},{}: {}", format.label(), place[0], place[1], block.mode);
    let sections = [
        vec![title, hex.join(" ")],
        block.steps.clone(),
        field_lines(&block.fields),
        endpoint_lines(format, &block),
        texel_lines(format, &block.texels),
        search_lines,
    ];
    let sections: Vec<_> = sections.into_iter().filter(|lines| !lines.is_empty()).collect();
    Ok(Report { lines: sections.join(&String::new()), json, notices, ..Report::default() })
}

/// What the block should hold, in its own terms: stored order, stored channels.
fn source_texels(
    path: &Path,
    texture: &Texture,
    surface: SurfaceId,
    place: [u32; 2],
    input: &BlockInput,
) -> Result<Vec<[f32; 4]>> {
    let source = container::open(path)?.texture;
    if source.shape().surface_size(0) != texture.shape().surface_size(0) {
        return Err(Error::usage(format!(
            "the source is {}x{}, but the texture is {}x{}",
            source.width(),
            source.height(),
            texture.width(),
            texture.height()
        )));
    }
    let role = if texture.format().is_float() { Role::Hdr } else { guess_role(path, &source).role };
    let preparation = Preparation { mips: surface.level > 0, ..Preparation::new(role) };
    let reference = Reference::prepare(&source, &preparation)?.texture;
    // One image stands for whichever layer, face or slice is asked for.
    let is_one_image =
        reference.shape().surfaces(0).nth(1).is_none() && texture.format().block_size()[2] == 1;
    let surface = if is_one_image {
        SurfaceId { level: surface.level, ..SurfaceId::default() }
    } else {
        surface
    };
    input.source(&reference, texture, surface, place)
}

fn to_bytes(color: [f32; 4]) -> [u8; 4] {
    Pixels::from_floats(1, 1, vec![color]).bytes()[0]
}

fn color_json(format: Format, color: [f32; 4]) -> Value {
    if format.is_float() { json!(color) } else { json!(to_bytes(color)) }
}

fn color_text(format: Format, color: [f32; 4]) -> String {
    if format.is_float() {
        color.map(|value| format!("{value:8.4}")).join(" ")
    } else {
        to_bytes(color).map(|value| format!("{value:3}")).join(" ")
    }
}

/// Runs of neighbouring bits, from the value's lowest: `0-4,9`.
fn bit_runs(bits: &[u32]) -> String {
    let runs = bits.chunk_by(|a, b| a.abs_diff(*b) == 1).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

fn field_lines(fields: &[Field]) -> Vec<String> {
    let bits: Vec<_> = fields.iter().map(|field| bit_runs(&field.bits)).collect();
    let width = bits.iter().map(String::len).max().unwrap_or(0).max("Bits".len());
    let mut rows = vec![("Field", format!("{:width$}  {:>10}  Meaning", "Bits", "Value"))];
    rows.extend(fields.iter().zip(&bits).map(|(field, bits)| {
        (field.name.as_str(), format!("{bits:width$}  {:>10}  {}", field.value, field.meaning))
    }));
    aligned(&rows)
}

fn endpoint_lines(format: Format, block: &Explanation) -> Vec<String> {
    let ramps = block.planes.iter().flat_map(|plane| &plane.ramps);
    // Two planes of weights share their endpoints.
    let mut endpoints: Vec<&Endpoint> = Vec::new();
    for endpoint in ramps.flat_map(|ramp| &ramp.endpoints) {
        if !endpoints.contains(&endpoint) {
            endpoints.push(endpoint);
        }
    }
    let lines = endpoints.iter().map(|endpoint| {
        format!("{}   stored as {}", color_text(format, endpoint.color), endpoint.stored)
    });
    let heading = (!endpoints.is_empty()).then(|| "Endpoints (R G B A)".to_owned());
    heading.into_iter().chain(lines).collect()
}

fn texel_lines(format: Format, texels: &[[f32; 4]]) -> Vec<String> {
    let [width, height, depth] = format.block_size().map(|side| side as usize);
    let mut lines = vec!["Texels (R G B A)".to_owned()];
    for (slice, texels) in texels.chunks(width * height).enumerate() {
        lines.extend((depth > 1).then(|| format!("Slice {slice}")));
        lines.extend(texels.chunks(width).map(|row| {
            row.iter().map(|texel| color_text(format, *texel)).collect::<Vec<_>>().join(" | ")
        }));
    }
    lines
}
