//! Files through the command line, with no outside tool.

use std::fs;

use crate::support::{ramp_png, read_rgba8, temp_dir, texlens};

#[test]
fn lossless_formats_come_back_exactly_from_every_container() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 7, 5);
    for (stored, decoded) in [("текстура.DDS", "a.png"), ("纹理.ktx2", "b.tga")] {
        let [stored, decoded] = [stored, decoded].map(|name| folder.path().join(name));
        texlens(&[&"encode", &source, &"-o", &stored, &"--format", &"rgba8"]).ok();
        texlens(&[&"decode", &stored, &"-o", &decoded]).ok();
        assert_eq!(read_rgba8(&decoded).texels, read_rgba8(&source).texels);
    }
}

#[test]
fn content_wins_over_the_extension() {
    let folder = temp_dir();
    let misnamed = folder.path().join("ramp.dds");
    fs::rename(ramp_png(folder.path(), 4, 4), &misnamed).unwrap();
    let info = texlens(&[&"info", &misnamed, &"--json"]).json();
    assert_eq!(info["container"], "png");
    assert_eq!(info["notices"][0], "The extension says DDS, but the content is PNG.");
}

#[test]
fn a_cut_file_is_refused_with_its_name_and_the_cause() {
    let folder = temp_dir();
    let source = ramp_png(folder.path(), 64, 64);
    for name in ["cut.dds", "cut.ktx2"] {
        let path = folder.path().join(name);
        texlens(&[&"encode", &source, &"-o", &path, &"--format", &"bc1"]).ok();
        fs::write(&path, &fs::read(&path).unwrap()[..1000]).unwrap();
        let outcome = texlens(&[&"info", &path]);
        assert_eq!(outcome.code, 1);
        assert!(outcome.stderr.contains(&format!("{name}: the file ends")), "{outcome:?}");
    }
}

#[test]
fn docs_list_the_format_table() {
    let mut table =
        "\n\n| Format | Block | Bytes | Encode | Containers |\n|---|---|---|---|---|\n".to_owned();
    for row in texlens(&[&"formats", &"--json"]).json().as_array().unwrap() {
        let list = |key: &str, separator| {
            let items =
                row[key].as_array().unwrap().iter().map(|item| item.to_string().replace('"', ""));
            items.collect::<Vec<_>>().join(separator)
        };
        let encode = if row["encode"] == true { "Yes" } else { "No" };
        table += &format!(
            "| `{}` | {} | {} | {encode} | {} |\n",
            row["name"].as_str().unwrap(),
            list("block", "x"),
            row["bytes_per_block"],
            list("containers", ", ")
        );
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/formats.md");
    let page = fs::read_to_string(path).unwrap().replace('\r', "");
    let (start, end) = (page.find("-->").unwrap() + 3, page.find("<!-- End").unwrap());
    let wanted = format!("{}{table}\n{}", &page[..start], &page[end..]);
    if std::env::var("TEXLENS_UPDATE_DOCS").as_deref() == Ok("1") {
        fs::write(path, wanted).unwrap();
    } else {
        assert!(page == wanted, "docs/formats.md is stale; run this with TEXLENS_UPDATE_DOCS=1");
    }
}
