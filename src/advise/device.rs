//! The compressed formats that a GPU can sample, and presets for typical devices.

/// A family of formats that a GPU has as a whole or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Feature {
    Astc,
    Bc7,
    S3tc,
    Rgtc,
    Etc1,
    Etc2,
    Pvrtc,
}

impl Feature {
    pub const ALL: [Self; 7] =
        [Self::Astc, Self::Bc7, Self::S3tc, Self::Rgtc, Self::Etc1, Self::Etc2, Self::Pvrtc];

    pub fn name(self) -> &'static str {
        self.name_and_label().0
    }

    pub fn label(self) -> &'static str {
        self.name_and_label().1
    }

    fn name_and_label(self) -> (&'static str, &'static str) {
        match self {
            Self::Astc => ("astc", "ASTC"),
            Self::Bc7 => ("bc7", "BC7"),
            Self::S3tc => ("s3tc", "BC1 and BC3"),
            Self::Rgtc => ("rgtc", "BC4 and BC5"),
            Self::Etc1 => ("etc1", "ETC1"),
            Self::Etc2 => ("etc2", "ETC2 and EAC"),
            Self::Pvrtc => ("pvrtc", "PVRTC1"),
        }
    }
}

/// A set of features. One that has ETC2 always has ETC1, which is a subset of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Support([bool; Feature::ALL.len()]);

impl Support {
    pub fn has(self, feature: Feature) -> bool {
        self.0[feature as usize]
    }

    /// Turning ETC2 on turns ETC1 on; turning ETC1 off turns ETC2 off.
    pub fn set(&mut self, feature: Feature, is_on: bool) {
        self.0[feature as usize] = is_on;
        match (feature, is_on) {
            (Feature::Etc2, true) => self.set(Feature::Etc1, true),
            (Feature::Etc1, false) => self.set(Feature::Etc2, false),
            _ => {}
        }
    }
}

impl FromIterator<Feature> for Support {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut support = Self::default();
        features.into_iter().for_each(|feature| support.set(feature, true));
        support
    }
}

/// A typical device of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Device {
    ModernDesktop,
    OldDesktop,
    ModernAndroid,
    OldAndroid,
    Apple,
    OldIos,
    WebGl1,
}

impl Device {
    pub const ALL: [Self; 7] = [
        Self::ModernDesktop,
        Self::OldDesktop,
        Self::ModernAndroid,
        Self::OldAndroid,
        Self::Apple,
        Self::OldIos,
        Self::WebGl1,
    ];

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn label(self) -> &'static str {
        self.row().1
    }

    pub fn support(self) -> Support {
        self.row().2.iter().copied().collect()
    }

    /// What this device will make of a top level of `size`, if that is not to use it as it is.
    pub fn warning(self, size: [u32; 2]) -> Option<String> {
        let [width, height] = size;
        (self == Self::WebGl1 && !is_power_of_two(size)).then(|| {
            format!(
                "WebGL 1 needs sides that are powers of two for mips and repeating. {width}×{height} \
                 may have to be decompressed and rescaled, which gives up the saving in GPU memory."
            )
        })
    }

    /// The desktops leave out ETC, which their drivers offer but mostly decompress.
    fn row(self) -> (&'static str, &'static str, &'static [Feature]) {
        use Feature::{Astc, Bc7, Etc1, Etc2, Pvrtc, Rgtc, S3tc};
        match self {
            Self::ModernDesktop => ("modern-desktop", "Modern desktop", &[Bc7, S3tc, Rgtc]),
            Self::OldDesktop => ("old-desktop", "Old desktop", &[S3tc, Rgtc]),
            Self::ModernAndroid => ("modern-android", "Modern Android", &[Astc, Etc2]),
            Self::OldAndroid => ("old-android", "Old Android", &[Etc1]),
            Self::Apple => ("apple", "Apple", &[Astc, Etc2, Pvrtc]),
            Self::OldIos => ("old-ios", "Old iOS", &[Pvrtc]),
            Self::WebGl1 => ("webgl1", "WebGL 1", &[S3tc]),
        }
    }
}

pub(super) fn is_power_of_two(size: [u32; 2]) -> bool {
    size.iter().all(|side| side.is_power_of_two())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn etc2_never_comes_without_etc1() {
        let mut support = Support::from_iter([Feature::Etc2]);
        assert!(support.has(Feature::Etc1));
        support.set(Feature::Etc1, false);
        assert_eq!(support, Support::default());
    }
}
