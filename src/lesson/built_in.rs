//! The lessons that come with texlens, which are files like any other.

use std::path::Path;
use std::sync::OnceLock;

use super::Lesson;

pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
    parsed: OnceLock<Lesson>,
}

impl BuiltIn {
    pub fn lesson(&self) -> &Lesson {
        self.parsed.get_or_init(|| {
            Lesson::parse(self.text, Path::new("")).expect("a built-in lesson is valid")
        })
    }
}

macro_rules! built_in {
    ($name:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("../../assets/lessons/", $name, ".lesson")),
            parsed: OnceLock::new(),
        }
    };
}

/// In the order of a class.
pub(crate) static BUILT_IN: [BuiltIn; 14] = [
    built_in!("phases"),
    built_in!("bc1"),
    built_in!("search"),
    built_in!("bc1-weaknesses"),
    built_in!("alpha"),
    built_in!("bc5"),
    built_in!("bc7"),
    built_in!("bc6h"),
    built_in!("astc"),
    built_in!("astc-layouts"),
    built_in!("etc"),
    built_in!("mips"),
    built_in!("downloads"),
    built_in!("choosing"),
];
