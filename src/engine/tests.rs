//! The table as a page of the manual.

use super::*;
use crate::names::Named;

const START: &str = "<!-- The tables are made by `TEXLENS_UPDATE_DOCS=1 cargo test docs`. -->\n";
const END: &str = "<!-- End of the tables. -->";

fn engines() -> impl Iterator<Item = Engine> {
    Engine::all().filter(|engine| *engine != Engine::Custom)
}

fn files_table() -> String {
    let mut text =
        "| Engine | File | Formats | The file's sRGB tag |\n|---|---|---|---|\n".to_owned();
    for engine in engines().filter(|engine| !engine.facts().encodes_itself) {
        let kind = |load: &Load| (load.container, load.dds_header, load.tag);
        for loads in engine.facts().loads.chunk_by(|a, b| kind(a) == kind(b)) {
            let (container, header, tag) = kind(&loads[0]);
            let header = match header {
                DdsHeader::Auto => String::new(),
                other => format!(", {} header", other.label()),
            };
            let formats = loads.iter().flat_map(|load| load.formats).map(|it| it.label());
            let tag = match tag {
                Tag::Ignored => "Ignored",
                Tag::ByRole => "Believed",
                Tag::AlwaysLinear => "Must be linear, also for colour",
                Tag::AlwaysSrgb => "Must be sRGB, also for data",
                Tag::ColorOnly => "Believed, and must be sRGB, so colour only",
            };
            let formats = Vec::from_iter(formats).join(", ");
            text += &format!(
                "| {} | {}{header} | {formats} | {tag} |\n",
                engine.label(),
                container.label()
            );
        }
    }
    text
}

fn reading_table() -> String {
    let mut text =
        "| Engine | Whole blocks | First row | A normal's Z | Roughness | Metalness | Occlusion \
        | Opacity | Height | On the web |\n|---|---|---|---|---|---|---|---|---|---|\n"
            .to_owned();
    for engine in Engine::all() {
        let facts = engine.facts();
        let cells = [
            engine.label(),
            if facts.whole_blocks == WholeBlocks::OfAll { "All formats" } else { "BCn" },
            if facts.is_bottom_first { "Bottom" } else { "Top" },
            match facts.normals {
                Normals::Rebuilt => "Rebuilt",
                Normals::RebuiltIfMissing => "Blue; rebuilt for two channels",
                Normals::RebuiltForBcn => "Blue; rebuilt for BCn",
            },
            &facts.grey_channels.map(|channel| ["Red", "Green", "Blue"][channel]).join(" | "),
            if facts.has_basis_for_web { "Basis" } else { "BCn" },
        ];
        text += &format!("| {} |\n", cells.join(" | "));
    }
    text
}

#[test]
fn the_docs_have_the_table() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/engines.md");
    let page = std::fs::read_to_string(path).unwrap();
    let (before, after) = (page.split_once(START).unwrap().0, page.split_once(END).unwrap().1);
    let expected = format!("{before}{START}\n{}\n{}\n{END}{after}", files_table(), reading_table());
    if std::env::var_os("TEXLENS_UPDATE_DOCS").is_some() {
        return std::fs::write(path, expected).unwrap();
    }
    assert_eq!(page, expected, "run TEXLENS_UPDATE_DOCS=1 cargo test docs");
}

#[test]
fn every_row_can_be_written() {
    for load in engines().flat_map(|engine| engine.facts().loads) {
        for format in load.formats {
            assert!(format.can_encode() && load.container.holds(*format), "{format}");
        }
    }
}
