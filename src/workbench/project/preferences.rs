//! What the window remembers between launches, in a versioned TOML file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::disk;
use crate::error::{Error, Result};

const VERSION: u32 = 2;
const MAX_RECENT: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    version: u32,
    pub light_theme: bool,
    /// Newest first.
    pub recent: Vec<PathBuf>,
    pub layout: Layout,
}

/// Sizes are in points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Layout {
    /// When not maximised.
    pub window: [u16; 2],
    pub maximized: bool,
    /// The left panel's width, and the right one's.
    pub panels: [u16; 2],
    pub side_panels: bool,
    pub strip: bool,
    /// The strip's share of the canvas's height, unless it has the whole. `None` until it is dragged.
    pub strip_percent: Option<u8>,
    pub whole_strip: bool,
    /// On top of the system's own scale.
    pub scale_percent: u16,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            window: [1440, 900],
            maximized: false,
            panels: [216, 312],
            side_panels: true,
            strip: true,
            strip_percent: None,
            whole_strip: false,
            scale_percent: 100,
        }
    }
}

impl Default for Preferences {
    fn default() -> Self {
        Self { version: VERSION, light_theme: false, recent: Vec::new(), layout: Layout::default() }
    }
}

impl Preferences {
    pub fn default_path() -> Option<PathBuf> {
        let folder = std::env::var_os("TEXLENS_CONFIG_DIR").map(PathBuf::from);
        Some(folder.or_else(|| Some(dirs::config_dir()?.join("texlens")))?.join("settings.toml"))
    }

    /// A file that cannot be understood is moved aside, so that saving never destroys it.
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                return Ok(Self::default());
            }
            other => other.map_err(|error| Error::io(error).in_file(path))?,
        };
        let cause = match toml::from_slice::<Self>(&bytes) {
            // What an older version lacks takes its default.
            Ok(known) if known.version <= VERSION => return Ok(Self { version: VERSION, ..known }),
            Ok(_) => "they are from a newer texlens".to_owned(),
            Err(error) => error.message().to_owned(),
        };
        let aside = (1..)
            .map(|number| path.with_extension(format!("{number}.bak")))
            .find(|aside| !aside.exists())
            .unwrap_or_default();
        std::fs::rename(path, &aside).map_err(|error| Error::io(error).in_file(path))?;
        let message = format!(
            "the settings cannot be read ({cause}); defaults are in use, and the file is kept as {}",
            aside.display()
        );
        Err(Error::malformed(message).in_file(path))
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let text = toml::to_string_pretty(self).map_err(|error| Error::io(error).in_file(path))?;
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| Error::io(error).in_file(folder))?;
        }
        disk::save_atomically(path, text.as_bytes())
    }

    pub fn remember(&mut self, path: &Path) {
        // TOML holds only Unicode, and one such path must not cost all the other settings.
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some())
        else {
            return;
        };
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_version_opens_whole() {
        for (version, strip_percent, whole_strip) in [(1, None, false), (2, Some(70), true)] {
            let fixture = format!("tests/fixtures/settings-v{version}.toml");
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("settings.toml");
            std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture), &path).unwrap();
            let preferences = Preferences::load(&path).unwrap();
            assert!(preferences.light_theme);
            let layout = Layout {
                window: [1280, 720],
                maximized: true,
                panels: [180, 340],
                side_panels: false,
                strip: false,
                strip_percent,
                whole_strip,
                scale_percent: 125,
            };
            assert_eq!((preferences.version, preferences.layout), (2, layout));
            assert_eq!(preferences.recent, [Path::new("textures/кирпич.png")]);
        }
    }

    #[test]
    fn unreadable_settings_are_kept_aside() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        for (number, text) in [(1, "recent = ["), (2, "version = 99")] {
            std::fs::write(&path, text).unwrap();
            assert!(Preferences::load(&path).unwrap_err().to_string().contains("settings.toml"));
            assert_eq!(
                std::fs::read_to_string(path.with_extension(format!("{number}.bak"))).unwrap(),
                text
            );
            assert_eq!(Preferences::load(&path).unwrap(), Preferences::default());
        }
    }
}
