//! What GIMP and NVIDIA Texture Tools leave in the header's reserved words.

use super::four_cc::code;
use crate::container::Reading;
use crate::texture::Packing;

const GIMP: [u32; 2] = [code(b"GIMP"), code(b"-DDS")];
/// GIMP looks for an encoding only beside a version. This is 3.9.1.
const GIMP_VERSION: u32 = 0x03_09_01;
const GIMP_PACKINGS: [(u32, Packing); 2] =
    [(code(b"YCG1"), Packing::Ycocg), (code(b"YCG2"), Packing::YcocgScaled)];

#[derive(Clone, Copy, Default)]
pub(super) struct Marks(pub [u32; 11]);

impl Marks {
    /// Empty unless GIMP has a code for the packing.
    pub fn of(packing: Option<Packing>) -> Self {
        let mut words = [0; 11];
        if let Some((encoding, _)) = GIMP_PACKINGS.iter().find(|row| Some(row.1) == packing) {
            words[..4].copy_from_slice(&[GIMP[0], GIMP[1], GIMP_VERSION, *encoding]);
        }
        Self(words)
    }

    pub fn writer(self) -> Option<&'static str> {
        let nvidia = (self.0[9] == code(b"NVTT")).then_some("NVIDIA Texture Tools");
        self.gimp_encoding().map(|_| "GIMP").or(nvidia)
    }

    fn gimp_encoding(self) -> Option<u32> {
        self.0.starts_with(&GIMP).then_some(self.0[3])
    }

    pub fn packing(self) -> Option<Packing> {
        GIMP_PACKINGS.iter().find(|row| Some(row.0) == self.gimp_encoding()).map(|row| row.1)
    }

    pub fn report(self, reading: &mut Reading) {
        if let Some(writer) = self.writer() {
            reading.detail("Writer", writer);
        }
        if self.gimp_encoding() == Some(code(b"AEXP")) {
            reading.notice("GIMP marks alpha as a multiplier of colour; both are shown as stored.");
        }
    }
}
