//! Notices and errors in the words of the command line, which names its flags.

use super::options::flag_of;
use crate::error::{Error, Remedy};
use crate::names::Named;
use crate::notice::{Notice, part_filled_blocks};

pub(super) fn word(notice: &Notice) -> String {
    match notice {
        Notice::Ignored { option, cause } => {
            format!("{cause}, so {} is ignored.", flag_of(option.key))
        }
        Notice::LooksPacked(packing) => format!(
            "The texels look like {}. If they are, read them so: --read-as {}.",
            packing.label(),
            packing.name()
        ),
        Notice::PartFilledBlocks { format, size } => {
            part_filled_blocks(*format, *size, "--fit resize or --fit pad")
        }
        Notice::OutsideModelFolder => {
            "Images outside the model's folder are read only with --allow-parent.".to_owned()
        }
        other => other.to_string(),
    }
}

pub(super) fn worded(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(word).collect()
}

pub(super) fn error_text(error: &Error) -> String {
    match error.remedy() {
        None => error.to_string(),
        Some(Remedy::RaiseLimit) => format!("{error}; --max-size raises it"),
        Some(Remedy::ReadOutside) => format!("{error}, and is read only with --allow-parent"),
        Some(Remedy::Change("raw_size")) => format!("{error} (see --raw-size of `texlens encode`)"),
        Some(Remedy::Change(key)) => format!("{error} (see {})", flag_of(key)),
    }
}
