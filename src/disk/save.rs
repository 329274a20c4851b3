//! Saving files so that a failure or an interruption leaves the old ones as they were.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use parking_lot::Mutex;
use tempfile::TempPath;

use crate::error::{Error, Result};

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file that is ready to be saved.
pub(crate) struct NewFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// Ends the process, and leaves no temporary file behind.
pub(crate) fn abandon_writes_and_exit(code: i32) -> ! {
    // The lock is never given back, so no other file is started.
    let unfinished = UNFINISHED.lock();
    unfinished.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(code)
}

pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|error| Error::io(format!("cannot make the folder: {error}")).in_file(folder))
}

/// Also the folders below `top` that this leaves empty.
pub(crate) fn remove_with_empty_folders(path: &Path, top: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        Err(error) => {
            return Err(Error::io(format!("cannot remove the file: {error}")).in_file(path));
        }
        Ok(()) => {}
    }
    for folder in path.ancestors().skip(1).take_while(|folder| *folder != top) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

/// Whether saving `bytes` at `path` would destroy something.
pub(crate) fn holds_other_bytes(path: &Path, bytes: &[u8]) -> bool {
    path.symlink_metadata().is_ok() && !super::load(path).is_ok_and(|old| old == bytes)
}

/// Replaces `path` in one step, so that a reader sees the old file or the new one, never a part.
pub(crate) fn save_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let saved = Staged::write(path, bytes).and_then(|staged| staged.land());
    saved.map_err(|error| cannot_write(path, &error))
}

/// Saves all the files or none. All are written in full before the first takes its place, and
/// they take their places in the order given.
pub(crate) fn save_together(files: &[NewFile]) -> Result<()> {
    let mut staged = Vec::new();
    for NewFile { path, bytes } in files {
        staged.push(Staged::write(path, bytes).map_err(|error| cannot_write(path, &error))?);
    }
    // Copies of the old files, to put back if a later one cannot be replaced.
    let mut backups = Vec::new();
    for file in &staged[..staged.len().saturating_sub(1)] {
        backups.push(file.backup().map_err(|error| cannot_write(&file.target, &error))?);
    }
    // With the lock held, an interruption waits until the whole set has landed.
    let _unfinished = UNFINISHED.lock();
    for (count, file) in staged.iter().enumerate() {
        let Err(error) = file.land() else { continue };
        for (landed, backup) in staged[..count].iter().zip(&backups) {
            match backup {
                Some(backup) => backup.land().ok(),
                None => fs::remove_file(&landed.target).ok(),
            };
        }
        return Err(cannot_write(&files[count].path, &error));
    }
    Ok(())
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::io(format!("cannot write the file: {error}")).in_file(path)
}

/// A whole file under a temporary name, beside the one that it is to replace.
struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

impl Staged {
    fn write(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        // Resolving first writes through a symbolic link instead of replacing the link.
        let target = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("something other than a regular file has that name"));
        }
        // Renaming would get past this mark, which version control uses to lock a file.
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::other("it is marked read-only"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut unfinished = UNFINISHED.lock();
        // Opened by hand: tempfile's own files are private to their owner, and an export is not.
        let (mut file, temporary) = tempfile::Builder::new()
            .prefix(".texlens-")
            .make_in(folder.unwrap_or(Path::new(".")), |path| fs::File::create_new(path))?
            .into_parts();
        unfinished.push(temporary.to_path_buf());
        drop(unfinished);

        let staged = Self { temporary, target };
        let written = file.write_all(bytes).and_then(|()| match existing {
            Some(metadata) => file.set_permissions(metadata.permissions()),
            None => Ok(()),
        });
        let synced = written.and_then(|()| file.sync_all());
        // Windows cannot remove a file that is still open.
        drop(file);
        synced.map(|()| staged)
    }

    /// What is at the target now, if anything.
    fn backup(&self) -> io::Result<Option<Self>> {
        match fs::read(&self.target) {
            Ok(bytes) => Self::write(&self.target, &bytes).map(Some),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Windows replaces no file that is open. Scanners and engines open new files, but only for a moment.
    fn land(&self) -> io::Result<()> {
        const ACCESS_DENIED: i32 = 5;
        const SHARING_VIOLATION: i32 = 32;
        let is_busy = |error: &io::Error| {
            cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
        };
        for _ in 0..20 {
            // Unlike tempfile's own renaming, this takes long paths.
            match fs::rename(&self.temporary, &self.target) {
                Err(error) if is_busy(&error) => std::thread::sleep(Duration::from_millis(100)),
                outcome => return outcome,
            }
        }
        Err(io::Error::other("another program has it open, or you may not replace it"))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // Removed before it is forgotten, so that no interruption falls between the two.
        fs::remove_file(&self.temporary).ok();
        UNFINISHED.lock().retain(|known| **known != *self.temporary);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_with_one_file_that_cannot_be_written_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, blocked] = ["old", "new", "blocked"].map(|name| folder.path().join(name));
        fs::write(&old, "before").unwrap();
        fs::create_dir(&blocked).unwrap();
        let files = [&old, &new, &blocked]
            .map(|path| NewFile { path: path.clone(), bytes: "after".into() });
        assert_eq!(save_together(&files).unwrap_err().path(), Some(&*blocked));
        assert_eq!(fs::read_to_string(&old).unwrap(), "before");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);

        save_together(&files[..2]).unwrap();
        assert_eq!([&old, &new].map(|path| fs::read_to_string(path).unwrap()), ["after"; 2]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }
}
