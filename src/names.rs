//! The words for an enum's values, which strum derives from its definition.

use strum::{EnumMessage, VariantArray};

pub(crate) trait Named: Copy + VariantArray + EnumMessage + Into<&'static str> {
    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::VARIANTS.iter().copied()
    }

    /// On the command line, in JSON and in recipes.
    fn name(self) -> &'static str {
        self.into()
    }

    /// In the window.
    fn label(self) -> &'static str {
        self.get_message().unwrap_or_else(|| self.name())
    }
}

impl<T: Copy + VariantArray + EnumMessage + Into<&'static str>> Named for T {}
