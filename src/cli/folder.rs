//! Doing one job for each texture of a folder, into a folder of the same shape.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::progress::progress_bar;
use super::report::{Report, about};
use super::wording::{error_text, worded};
use crate::container::{self, Container};
use crate::disk::{self, Record, identity, resolved};
use crate::error::{Error, Result, contained};
use crate::notice::Notice;
use crate::pipeline::Progress;

/// A source, and the name of its output within the output folder.
struct Pair {
    source: PathBuf,
    name: PathBuf,
    /// An earlier source took the usual name.
    is_renamed: bool,
}

/// `job` gets a source and the path of its output, and gives the bytes for that file. One file's
/// failure stops no other.
pub(super) fn mirror(
    folder: &Path,
    output: &Path,
    container: Container,
    job: impl Fn(&Path, &Path, &Progress) -> Result<(Vec<u8>, Report)>,
) -> Result<Report> {
    if output.is_file() || !output.exists() && Container::from_extension(output).is_some() {
        let cause = "a folder is encoded into a folder, and --container picks the files' type";
        return Err(Error::usage(cause).in_file(output));
    }
    let mut report = Report::default();
    let pairs = pairs(folder, output, container, &mut report)?;
    let mut record = Record::of(output);
    let mut rows = Vec::new();
    let bar = progress_bar("Encoding");
    for (index, Pair { source, name, is_renamed }) in pairs.iter().enumerate() {
        let path = output.join(name);
        let done = contained(|| {
            let (bytes, done) = job(source, &path, &bar.part(index, pairs.len()))?;
            record.check_replaceable(name, &bytes)?;
            disk::make_folder(path.parent().unwrap_or(output))?;
            disk::save_atomically(&path, &bytes)?;
            record.add(name, 0, &bytes, Vec::new())?;
            Ok(done)
        });
        let mut row = match done.map_err(|error| error.in_file(source)) {
            Ok(mut done) => {
                if let Some(notices) = done.json["notices"].as_array_mut().filter(|_| *is_renamed) {
                    let clash =
                        format!("Another source has the same name, so this is {}.", path.display());
                    done.notices.extend(about(source, [&clash]));
                    notices.push(clash.into());
                }
                report.lines.extend(done.lines);
                report.notices.extend(done.notices);
                done.json
            }
            Err(error) => {
                let row = json!({ "failed": true, "reason": error_text(&error), "notices": [] });
                report.failures.push(error);
                row
            }
        };
        row["path"] = path.to_string_lossy().into();
        row["source"] = source.to_string_lossy().into();
        rows.push(row);
    }
    record.save()?;
    Ok(Report { json: rows.into(), ..report })
}

/// What is passed over is named in `report`.
fn pairs(
    folder: &Path,
    output: &Path,
    container: Container,
    report: &mut Report,
) -> Result<Vec<Pair>> {
    let listing = container::list(folder)?;
    report.notices.extend(about(folder, worded(&Notice::of_listing(&listing))));
    let [real_folder, real_output] = [folder, output].map(resolved);
    let is_output_above = real_folder.starts_with(&real_output);
    let sources = if is_output_above { &listing.sources } else { listing.textures() };
    let extension = container.extensions()[0];
    let mut pairs = Vec::new();
    let mut own_outputs = Vec::new();
    let mut taken = HashSet::new();
    for source in sources {
        let real_source = resolved(source);
        if !is_output_above && real_source.starts_with(&real_output) {
            continue;
        }
        let mirrored = source.strip_prefix(folder).unwrap_or(source);
        let mut name = mirrored.with_extension(extension);
        if resolved(&output.join(&name)) == real_source {
            own_outputs.push((source, name));
            continue;
        }
        let mut is_renamed = false;
        while !taken.insert(identity(&name)) {
            name = if is_renamed { &name } else { mirrored }.with_added_extension(extension);
            is_renamed = true;
        }
        pairs.push(Pair { source: source.clone(), name, is_renamed });
    }
    for (source, _) in own_outputs.iter().filter(|(_, name)| !taken.contains(&identity(name))) {
        let notice = "It would be its own output, so it is left as it is.";
        report.notices.extend(about(source, [notice]));
    }
    match pairs.is_empty() {
        true if listing.textures().is_empty() => {
            Err(Error::io("the folder holds no textures").in_file(folder))
        }
        true => {
            let cause = "each of its textures is an output, or would be its own; choose another output folder";
            Err(Error::io(cause).in_file(folder))
        }
        false => Ok(pairs),
    }
}
