//! `texlens formats`

use serde_json::json;

use super::Report;
use super::arguments::named;
use crate::container::Container;
use crate::engine::Engine;
use crate::names::Named;
use crate::texture::Format;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// List only what this engine loads, and from which containers [default: that of the project in this folder]
    #[arg(long, ignore_case = true, value_parser = named::<Engine>())]
    engine: Option<Engine>,
}

pub(super) fn run(arguments: &Arguments) -> Report {
    let engine = arguments.engine.or_else(|| Engine::of_project(".")).unwrap_or_default();
    let containers = |format: Format| -> Vec<&str> {
        let containers = if engine == Engine::Custom {
            Container::holding(format)
        } else {
            engine.containers(format)
        };
        containers.into_iter().map(Container::name).collect()
    };
    let name_width = Format::all().map(|format| format.name().len()).max().unwrap_or(0);
    let list_width =
        Format::all().map(|format| containers(format).join(" ").len()).fold(10, usize::max);
    let line = |[name, block, bits, containers, purpose]: [&str; 5]| {
        format!("{name:name_width$}  {block:5}  {bits:>10}  {containers:list_width$}  {purpose}")
    };
    let mut lines = vec![line(["Format", "Block", "Bits/texel", "Containers", "Use"])];
    let mut rows = Vec::new();
    for format in Format::all().filter(|it| engine == Engine::Custom || engine.loads(*it, true)) {
        let block = match format.block_size() {
            [width, height, 1] => format!("{width}x{height}"),
            [width, height, depth] => format!("{width}x{height}x{depth}"),
        };
        let bits = format!("{:.2}", format.bits_per_texel());
        let purpose = if format.can_encode() { format.purpose() } else { "(read only)" };
        lines.push(line([format.name(), &block, &bits, &containers(format).join(" "), purpose]));
        rows.push(json!({
            "name": format.name(),
            "block": format.block_size(),
            "bytes_per_block": format.block_bytes(),
            "encode": format.can_encode(),
            "containers": containers(format),
            "engine": engine.name(),
        }));
    }
    Report { lines, json: rows.into(), ..Report::default() }
}
