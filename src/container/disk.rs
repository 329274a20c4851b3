//! Loading, saving and listing files.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use parking_lot::Mutex;

use super::Container;
use crate::error::{Error, Result};
use crate::texture::max_decoded_bytes;

/// The file that marks a recipe's output folder.
pub(crate) const BUILD_LEDGER: &str = ".texlens-build.json";

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Ends the process, and leaves no temporary file behind.
pub(crate) fn abandon_writes_and_exit(code: i32) -> ! {
    // The lock is never given back, so no other file is started.
    let unfinished = UNFINISHED.lock();
    unfinished.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(code)
}

pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let cannot_read = |error| Error::io(format!("cannot read the file: {error}"));
    let metadata = fs::metadata(path).map_err(cannot_read)?;
    if metadata.is_dir() {
        return Err(Error::io("this is a folder, not a file"));
    }
    // A pipe or a device may never end.
    if !metadata.is_file() {
        return Err(Error::io("this is not a regular file"));
    }
    // Mips and several encodings can make a file larger than its top level, but not this much.
    if metadata.len() / 4 > max_decoded_bytes() {
        return Err(Error::too_large(format!(
            "the file is {} MiB, too large for the limit of {} MiB; --max-size raises it",
            metadata.len() >> 20,
            max_decoded_bytes() >> 20
        )));
    }
    fs::read(path).map_err(cannot_read)
}

/// Replaces `path` in one step, so that a reader sees the old file or the new one, never a part.
pub(crate) fn save_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes)
        .map_err(|error| Error::io(format!("cannot write the file: {error}")).in_file(path))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Resolving first writes through a symbolic link instead of replacing the link.
    let path = super::real_path(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("something other than a regular file has that name"));
    }
    // Renaming would get past this mark, which version control uses to lock a file.
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::other("it is marked read-only"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut unfinished = UNFINISHED.lock();
    // Opened by hand: tempfile's own files are private to their owner, and an export is not.
    let file = tempfile::Builder::new()
        .prefix(".texlens-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| fs::File::create_new(path))?;
    let temporary = file.path().to_owned();
    unfinished.push(temporary.clone());
    drop(unfinished);
    let finish = || {
        file.as_file().write_all(bytes)?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.as_file().sync_all()?;
        let mut closed = file.into_temp_path();
        rename_patiently(&closed, &path).map(|()| closed.disable_cleanup(true))
    };
    let outcome = finish();
    UNFINISHED.lock().retain(|known| *known != temporary);
    outcome
}

/// Windows replaces no file that is open. Scanners and engines open new files, but only for a moment.
fn rename_patiently(from: &Path, to: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let is_busy = |error: &io::Error| {
        cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
    };
    for _ in 0..20 {
        // Unlike tempfile's own renaming, this takes long paths.
        match fs::rename(from, to) {
            Err(error) if is_busy(&error) => std::thread::sleep(Duration::from_millis(100)),
            outcome => return outcome,
        }
    }
    Err(io::Error::other("another program has it open, or you may not replace it"))
}

/// Every file under `folder` with a known extension, sorted. Hidden entries are skipped, and so
/// are links to folders, which can form loops, and folders that a recipe has built.
pub(crate) fn textures_in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        let cannot_list =
            |error| Error::io(format!("cannot list the folder: {error}")).in_file(&folder);
        for entry in fs::read_dir(&folder).map_err(cannot_list)? {
            let entry = entry.map_err(cannot_list)?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(cannot_list)?.is_dir() {
                pending.extend(Some(path).filter(|folder| !folder.join(BUILD_LEDGER).exists()));
            } else if Container::from_extension(&path).is_some() && path.is_file() {
                found.push(path);
            }
        }
    }
    found.sort();
    Ok(found)
}

/// Where the second texture of an ETC1 pair goes: `wall.ktx` gives `wall_alpha.ktx`.
pub(crate) fn second_path(first: &Path) -> PathBuf {
    let mut name = first.file_stem().unwrap_or_default().to_owned();
    name.push("_alpha");
    if let Some(extension) = first.extension() {
        name.push(".");
        name.push(extension);
    }
    first.with_file_name(name)
}
