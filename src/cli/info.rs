//! `texlens info`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::one_of;
use super::report::{Report, about, aligned};
use super::target::api_lines;
use super::wording::word;
use crate::choose::Platform;
use crate::container::{self, Container, Description, Payload, TextureFile, Undecodable};
use crate::error::Result;
use crate::game::Depth;
use crate::gpu::{api_caveats, api_names};
use crate::measure::size_text;
use crate::names::Named;
use crate::prepare::{RoleGuess, guess_role, packing_notice};
use crate::texture::{BasisChannels, ColorSpace, Format, Shape};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A texture, an image, a glTF model, or a folder or a game project
    file: PathBuf,
    /// For a game project, where it will run
    #[arg(long, default_value = "desktop", ignore_case = true, value_parser = one_of(&Platform::ALL, Platform::name))]
    platform: Platform,
    /// For a folder, also read the texels, to find flat colours and alpha that is all opaque
    #[arg(long)]
    texels: bool,
    #[command(flatten)]
    reach: super::models::Reach,
}

/// What is said of a file, whether or not it can be decoded.
struct Facts {
    container: Container,
    /// `None` if the file cannot be decoded.
    format: Option<Format>,
    basis_channels: Option<BasisChannels>,
    /// For a Basis file, why it does not suit `KHR_texture_basisu`.
    gltf_faults: Option<Vec<String>>,
    format_name: &'static str,
    format_label: &'static str,
    shape: Shape,
    color_space: ColorSpace,
    role: Option<RoleGuess>,
    levels: Vec<LevelSize>,
    payloads: Vec<Payload>,
    file_bytes: u64,
    gpu_bytes: u64,
    details: Vec<(String, String)>,
    notices: Vec<String>,
}

#[derive(serde::Serialize)]
struct LevelSize {
    texels: [u32; 3],
    blocks: [u32; 3],
    /// Of all layers and faces.
    bytes: u64,
}

fn level_sizes(
    shape: Shape,
    block_counts: impl Fn([u32; 3]) -> [u32; 3],
    block_bytes: u64,
) -> Vec<LevelSize> {
    let size = |level| {
        let (texels, images) = (shape.size(level), u64::from(shape.layers * shape.faces));
        let blocks = block_counts(texels);
        let count: u64 = blocks.map(u64::from).iter().product();
        LevelSize { texels, blocks, bytes: count * images * block_bytes }
    };
    (0..shape.levels).map(size).collect()
}

pub(super) fn run(Arguments { file: path, reach, platform, texels }: &Arguments) -> Result<Report> {
    if path.is_dir() {
        return super::inventory::run(
            path,
            *platform,
            if *texels { Depth::Texels } else { Depth::Headers },
        );
    } else if crate::model::is_model(path) {
        return Ok(super::models::info(&**reach.open(path)?));
    }
    let facts = match container::describe(path)? {
        Description::Decodable(file) => Facts::of_file(file, path),
        Description::Undecodable(file) => Facts::of_undecodable(file),
    };
    let notices = about(path, &facts.notices);
    Ok(Report { lines: facts.lines(), json: facts.json(), notices, ..Report::default() })
}

impl Facts {
    fn of_file(file: TextureFile, path: &Path) -> Self {
        let (format, shape) = (file.texture.format(), file.texture.shape());
        let role = guess_role(path, &file.texture);
        Self {
            container: file.container,
            format: Some(format),
            gltf_faults: container::gltf_fitness(&file),
            basis_channels: file.texture.basis_channels(),
            format_name: format.name(),
            format_label: format.label(),
            shape,
            color_space: file.texture.color_space,
            role: Some(role),
            levels: level_sizes(
                shape,
                |size| format.block_counts(size),
                format.block_bytes() as u64,
            ),
            payloads: file.payloads,
            file_bytes: file.file_bytes,
            gpu_bytes: file.texture.gpu_bytes(),
            details: file.details,
            notices: file
                .notices
                .into_iter()
                .chain(packing_notice(&file.texture).as_ref().map(word))
                .collect(),
        }
    }

    fn of_undecodable(file: Undecodable) -> Self {
        let Undecodable { container, format, shape, color_space, notices, details, file_bytes } =
            file;
        let levels = level_sizes(shape, |size| format.block_counts(size), format.block_bytes);
        Self {
            container,
            format: None,
            gltf_faults: None,
            basis_channels: None,
            format_name: format.name,
            format_label: format.label,
            shape,
            color_space,
            role: None,
            gpu_bytes: levels.iter().map(|level| level.bytes).sum(),
            levels,
            payloads: Vec::new(),
            file_bytes,
            details,
            notices,
        }
    }

    fn lines(&self) -> Vec<String> {
        let Shape { depth, layers, faces, levels, .. } = self.shape;
        let extent = |[x, y, z]: [u32; 3]| {
            if depth > 1 { format!("{x}x{y}x{z}") } else { format!("{x}x{y}") }
        };
        let mut rows = Vec::new();
        let mut row = |label: &str, value: String| rows.push((label.to_owned(), value));
        row("Container", self.container.label().to_owned());
        row("Format", self.format_label.to_owned());
        if let Some(channels) = self.basis_channels {
            row("Channels", channels.label().to_owned());
        }
        row("Size", extent(self.shape.size(0)));
        for (label, count) in [("Layers", layers), ("Faces", faces)] {
            if count > 1 {
                row(label, count.to_string());
            }
        }
        row("Levels", levels.to_string());
        row("Colour space", self.color_space.label().to_owned());
        if let Some(guess) = &self.role {
            row("Likely role", format!("{} ({})", guess.role.name(), guess.evidence()));
        }
        if self.gpu_bytes > 0 {
            row("On the GPU", size_text(self.gpu_bytes));
        }
        row("On disk", size_text(self.file_bytes));
        if let Some(faults) = &self.gltf_faults {
            let verdict = if faults.is_empty() { "Suits" } else { "Does not suit" };
            row("glTF", format!("{verdict} KHR_texture_basisu"));
            faults.iter().for_each(|fault| row("", fault.clone()));
        }
        self.details.iter().for_each(|(key, value)| row(key, value.clone()));
        for Payload { name, texture } in &self.payloads {
            let size = size_text(texture.gpu_bytes());
            row(&format!("Payload {name}"), format!("{}, {size}", texture.format().label()));
        }
        for (index, level) in self.levels.iter().enumerate().filter(|(_, level)| level.bytes > 0) {
            let (texels, blocks) = (extent(level.texels), extent(level.blocks));
            let blocks =
                if blocks == texels { String::new() } else { format!("{blocks} blocks, ") };
            row(
                &format!("Level {index}"),
                format!("{texels} texels, {blocks}{} bytes", level.bytes),
            );
        }
        [aligned(&rows), self.format.map(api_lines).unwrap_or_default()].concat()
    }

    fn json(&self) -> Value {
        let Shape { width, height, depth, layers, faces, levels } = self.shape;
        let payload = |Payload { name, texture }: &Payload| json!({ "name": name, "format": texture.format().name(), "gpu_bytes": texture.gpu_bytes() });
        json!({
            "container": self.container.name(),
            "format": self.format_name,
            "decodable": self.role.is_some(),
            "width": width,
            "height": height,
            "depth": depth,
            "layers": layers,
            "faces": faces,
            "levels": levels,
            "color_space": self.color_space.name(),
            "role": self.role.as_ref().map(|guess| guess.role.name()),
            "role_is_weak": self.role.as_ref().map(|guess| guess.is_weak),
            "gpu_bytes": self.gpu_bytes,
            "file_bytes": self.file_bytes,
            "level_sizes": self.levels,
            "payloads": self.payloads.iter().map(payload).collect::<Vec<_>>(),
            "basis_channels": self.basis_channels.map(BasisChannels::name),
            "gltf_basisu": self.gltf_faults.as_ref().map(|faults| json!({ "suits": faults.is_empty(), "reasons": faults })),
            "api": self.format.map(api_names),
            "api_caveats": self.format.map(api_caveats),
            "details": self.details,
            "notices": self.notices,
        })
    }
}
