//! Doing one job for each texture of a folder, into a folder of the same shape.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::progress::progress_bar;
use super::report::{Report, about};
use crate::container::{self, Container};
use crate::error::{Error, Result, contained};
use crate::pipeline::Progress;

/// `job` gets a source and the file to write. One file's failure stops no other.
pub(super) fn mirror(
    folder: &Path,
    output: &Path,
    container: Container,
    job: impl Fn(&Path, &Path, &Progress) -> Result<Report>,
) -> Result<Report> {
    if output.is_file() || !output.exists() && Container::from_extension(output).is_some() {
        let cause = "a folder is encoded into a folder, and --container picks the files' type";
        return Err(Error::usage(cause).in_file(output));
    }
    let resolved = |path: &Path| fs::canonicalize(path).ok();
    let mut sources = container::textures_in_folder(folder)?;
    // What an earlier run wrote inside the folder is no source.
    if let Some(inner) =
        resolved(output).filter(|inner| !resolved(folder).is_some_and(|it| it.starts_with(inner)))
    {
        sources.retain(|source| !resolved(source).is_some_and(|it| it.starts_with(&inner)));
    }
    if sources.is_empty() {
        return Err(Error::io("the folder holds no textures").in_file(folder));
    }
    let inputs: HashSet<PathBuf> = sources.iter().filter_map(|source| resolved(source)).collect();
    let (mut report, mut rows, mut taken) = (Report::default(), Vec::new(), HashSet::new());
    let (bar, extension) = (progress_bar("Encoding"), container.extensions()[0]);
    for (index, source) in sources.iter().enumerate() {
        let mirrored = output.join(source.strip_prefix(folder).unwrap_or(source));
        let mut path = mirrored.with_extension(extension);
        let mut clash = None;
        // In lower case, since the folder may travel to a system that ignores case.
        while !taken.insert(path.to_string_lossy().to_lowercase()) {
            path = if clash.is_none() { &mirrored } else { &path }.with_added_extension(extension);
            clash =
                Some(format!("Another source has the same name, so this is {}.", path.display()));
        }
        let done = contained(|| {
            if resolved(&path).is_some_and(|path| inputs.contains(&path)) {
                return Err(Error::io("its output is also an input, which is never overwritten"));
            }
            fs::create_dir_all(path.parent().unwrap_or(output)).map_err(|error| {
                Error::io(format!("cannot make its folder: {error}")).in_file(&path)
            })?;
            job(source, &path, &bar.part(index, sources.len()))
        });
        let mut row = match done.map_err(|error| error.in_file(source)) {
            Ok(Report { lines, mut json, notices, .. }) => {
                report.lines.extend(lines);
                report.notices.extend(notices.into_iter().chain(about(source, &clash)));
                json["notices"]
                    .as_array_mut()
                    .into_iter()
                    .for_each(|it| it.extend(clash.take().map(Into::into)));
                json
            }
            Err(error) => {
                let row = json!({ "failed": true, "reason": error.to_string(), "notices": [] });
                report.failures.push(error);
                row
            }
        };
        (row["path"], row["source"]) =
            (path.to_string_lossy().into(), source.to_string_lossy().into());
        rows.push(row);
    }
    Ok(Report { json: rows.into(), ..report })
}
