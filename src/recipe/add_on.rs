//! Putting our import add-on into a Godot project, and taking it out.

use std::path::Path;

use super::apply::{FileChange, FileStatus, check_writable};
use crate::disk::{self, Record};
use crate::error::{Error, Result};
use crate::game::{Entry, Game, Syntax, godot, settings_text};

pub(super) struct AddOn<'a> {
    pub game: &'a Game,
    /// Whether any texture is imported through it.
    pub is_needed: bool,
}

/// Each of our files but the empty one names texlens in its first lines, in every version.
fn is_ours(path: &Path) -> bool {
    let text = settings_text(path);
    text.is_ok_and(|text| {
        text.is_empty() || text.lines().take(3).any(|line| line.contains("texlens"))
    })
}

impl AddOn<'_> {
    pub fn check_project(game: &Game) -> Result<()> {
        let path = game.root.join(godot::PROJECT_FILE);
        match settings_text(&path).and_then(|text| godot::is_godot_4(&text)) {
            Ok(true) => Ok(()),
            Ok(false) => {
                Err(Error::unsupported("only a project of Godot 4 can take picks").in_file(&path))
            }
            Err(error) => Err(error.about("nothing is applied").in_file(&path)),
        }
    }

    /// Those that are to be written or removed.
    pub fn files(&self) -> Result<Vec<FileChange>> {
        let mut files = Vec::new();
        for (name, text) in godot::ADDON_FILES {
            let path = self.game.root.join(name);
            let old = settings_text(&path).ok().map(|old| old.replace('\r', ""));
            if !self.is_needed {
                // Godot gives each script a file for its UID.
                let uid = path.with_added_extension("uid");
                let gone =
                    [path.clone(), uid].into_iter().filter(|it| is_ours(&path) && it.is_file());
                files.extend(gone.map(|path| FileChange::new(path, FileStatus::Removed)));
            } else if path.exists() && !is_ours(&path) {
                return Err(Error::io(
                    "the add-on would replace this file, which texlens did not write",
                )
                .in_file(&path));
            } else if old != Some(text.replace('\r', "")) {
                let status = if path.exists() { FileStatus::Changed } else { FileStatus::Created };
                let mut file = FileChange::new(path, status);
                file.new_text = Some(text.to_owned());
                files.push(file);
            }
        }
        let record = Record::path_in(&self.game.root.join(godot::BLOCKS_FOLDER));
        if self.is_needed {
            check_writable(self.game, &record)?;
        } else if record.is_file() {
            files.push(FileChange::new(record, FileStatus::Removed));
        }
        files.iter().try_for_each(|file| check_writable(self.game, &file.path))?;
        Ok(files)
    }

    /// The project's own file, which lists the add-ons that are on, with its entry for the journal.
    pub fn project_settings(&self) -> Result<(FileChange, Option<Entry>)> {
        let path = self.game.root.join(godot::PROJECT_FILE);
        let change = || {
            let text = String::from_utf8_lossy(&disk::load(&path)?).into_owned();
            let studio = self.game.journal.without_ours(godot::PROJECT_FILE, None, &text)?;
            let values = if self.is_needed { godot::plugin_values(&studio)? } else { Vec::new() };
            let (new, edits) = Syntax::Ini.edited(&studio, &values)?;
            let mut file = FileChange::new(path.clone(), FileStatus::Unchanged);
            if new != text && (edits.is_empty() || !Syntax::Ini.means_the_same(&text, &new)) {
                settings_text(&path)?;
                check_writable(self.game, &path)?;
                file.status =
                    if edits.is_empty() { FileStatus::Restored } else { FileStatus::Changed };
                file.changes.push(format!(
                    "turns the add-on {}",
                    if edits.is_empty() { "off" } else { "on" }
                ));
                file.new_text = Some(new);
            }
            Ok((file, (!edits.is_empty()).then_some(Entry { id: None, original: studio, edits })))
        };
        change().map_err(|error: Error| error.in_file(&path))
    }
}
