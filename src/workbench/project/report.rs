//! What the workbench has to tell the user, or to ask them.

use std::path::PathBuf;

use super::{Export, ModelExport, Opening, Planned, SaveRequest};
use crate::error::Error;
use crate::lesson::Lesson;
use crate::recipe::{Action, Built, Checked, FileChange};

/// Something that the user should hear about.
#[derive(Debug)]
pub(crate) enum Report {
    Failed(Error),
    Ask(Question),
    Exported {
        path: PathBuf,
        bytes: u64,
        notices: Vec<String>,
    },
    /// A folder or a recipe, which is best seen as a table.
    ProjectOpened,
    LessonOpened(Lesson),
    /// A game project with no recipe yet, whose cost is the first thing to see.
    GameOpened,
    /// Links in an opened folder that were not followed.
    PassedOver {
        folder: PathBuf,
        notices: Vec<String>,
    },
    /// It lies in a folder that was opened for its textures.
    ModelNearby(PathBuf),
    /// Or read again, in which case it is not to be shown.
    ModelOpened {
        path: PathBuf,
        is_shown: bool,
        notices: Vec<String>,
    },
    /// The bytes are those of all the model's images.
    Optimized {
        bytes_before: u64,
        bytes_after: u64,
        gpu_bytes: u64,
        flip: f64,
        notices: Vec<String>,
    },
    RecipeSaved(PathBuf),
    RecipeReloaded(PathBuf),
    Built {
        folder: PathBuf,
        outputs: Vec<Built>,
        pruned_count: usize,
    },
    Applied {
        action: Action,
        files: Vec<FileChange>,
    },
    Checked {
        /// The recipe's.
        folder: PathBuf,
        checked: Checked,
    },
}

/// It needs the user's word, so nothing has been done yet.
#[derive(Debug)]
pub(crate) enum Question {
    ReplaceFile(Box<Export>),
    /// Another recipe is there already, and would take in these textures.
    AddToRecipe(SaveRequest),
    /// The model or its report would replace this file.
    ReplaceModel(PathBuf, Box<ModelExport>),
    /// A model names these URIs outside its folder.
    ReadOutside(PathBuf, Vec<String>),
    /// The recipe's file and the window have both changed since it was read.
    EditedOutside(SaveRequest),
    /// Opening this recipe would drop choices that are not saved.
    Unsaved(Box<Opening>),
    /// This would change the game project's files.
    Apply(Box<Planned>),
}
