//! The compressed formats that a GPU can sample, and presets for typical devices.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// A family of formats that a GPU has as a whole or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Feature {
    #[strum(message = "ASTC")]
    Astc,
    #[strum(message = "BC7")]
    Bc7,
    #[strum(message = "BC1 and BC3")]
    S3tc,
    #[strum(message = "BC4 and BC5")]
    Rgtc,
    #[strum(message = "ETC1")]
    Etc1,
    #[strum(message = "ETC2 and EAC")]
    Etc2,
    #[strum(message = "PVRTC1")]
    Pvrtc,
}

/// A set of features. One that has ETC2 always has ETC1, which is a subset of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Support([bool; Feature::VARIANTS.len()]);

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Device {
    #[strum(message = "Modern desktop")]
    ModernDesktop,
    #[strum(message = "Old desktop")]
    OldDesktop,
    #[strum(message = "Modern Android")]
    ModernAndroid,
    #[strum(message = "Old Android")]
    OldAndroid,
    #[strum(message = "Apple")]
    Apple,
    #[strum(message = "Old iOS")]
    OldIos,
    #[strum(serialize = "webgl1", message = "WebGL 1")]
    WebGl1,
}

impl Device {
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
    pub fn support(self) -> Support {
        use Feature::{Astc, Bc7, Etc1, Etc2, Pvrtc, Rgtc, S3tc};
        let features: &[Feature] = match self {
            Self::ModernDesktop => &[Bc7, S3tc, Rgtc],
            Self::OldDesktop => &[S3tc, Rgtc],
            Self::ModernAndroid => &[Astc, Etc2],
            Self::OldAndroid => &[Etc1],
            Self::Apple => &[Astc, Etc2, Pvrtc],
            Self::OldIos => &[Pvrtc],
            Self::WebGl1 => &[S3tc],
        };
        features.iter().copied().collect()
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
