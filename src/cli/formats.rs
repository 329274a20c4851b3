//! `texlens formats`

use serde_json::json;

use super::Report;
use crate::container::Container;
use crate::texture::Format;

pub(super) fn run() -> Report {
    let name_width = Format::all().map(|format| format.name().len()).max().unwrap_or(0);
    let list_width =
        Format::all().map(|format| containers(format).join(" ").len()).fold(10, usize::max);
    let line = |[name, block, bits, containers, purpose]: [&str; 5]| {
        format!("{name:name_width$}  {block:5}  {bits:>10}  {containers:list_width$}  {purpose}")
    };
    let mut lines = vec![line(["Format", "Block", "Bits/texel", "Containers", "Use"])];
    let mut rows = Vec::new();
    for format in Format::all() {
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
        }));
    }
    Report { lines, json: rows.into(), ..Report::default() }
}

fn containers(format: Format) -> Vec<&'static str> {
    Container::holding(format).into_iter().map(Container::name).collect()
}
