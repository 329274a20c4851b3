//! What is known of a texture besides its texels. It follows them through every step.

use super::Gamut;

/// A code from the Khronos Data Format specification, such as 10 for Display P3's primaries.
pub(crate) type KhronosCode = u8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tags {
    /// A GPU container gave the colour space. An ordinary image has no tag that a GPU obeys.
    pub states_color_space: bool,
    /// Its file had a code for sRGB, and has the linear one instead.
    pub is_tagged_linear: bool,
    /// Its one channel stands for grey, which KTX2 records as a swizzle.
    pub is_grey: bool,
    /// Its header says so, or will where the container has such a flag.
    pub is_normal_map: bool,
    /// The fourth channel is not opacity, as with a TIFF's unspecified extra sample.
    pub alpha_is_data: bool,
    /// Where the engine's alpha test passes, if the user said.
    pub alpha_cutoff: Option<f32>,
    /// It is an array even if it has one layer.
    pub is_array: bool,
    /// The rows were turned over on purpose, so that the first is the picture's bottom. They are
    /// shown and measured as they lie, and a container that can say so marks them bottom first.
    pub rows_flipped: bool,
    /// `None` unless a file stated them: BT.709 for colour, and unspecified for data.
    pub primaries: Option<KhronosCode>,
    /// A source's primaries where Khronos has no code for them, and `primaries` is 0.
    pub uncoded_primaries: Option<Gamut>,
    /// The power that a source with other primaries claims in place of sRGB's curve.
    pub gamma: Option<f32>,
    /// Alpha multiplied the sRGB-encoded values, as in image files, and not the light.
    pub premultiplied_after_curve: bool,
    /// A transfer function that is neither sRGB nor linear, which is kept but never applied.
    pub transfer: Option<KhronosCode>,
    /// Its blocks were chosen for the short matches that only a thorough compressor finds.
    pub is_rate_optimised: bool,
    /// The source values that 0 and 1 stand for.
    pub range: Option<[f32; 2]>,
}

impl Tags {
    pub fn cutoff(self) -> f32 {
        self.alpha_cutoff.unwrap_or(0.5)
    }

    /// Those of a reference made from this texture. Data has no colorimetry, and the usual
    /// primaries, 0 and 1, are left for the container to choose by the new colour space.
    pub fn prepared(self, is_data: bool, flips_rows: bool) -> Self {
        Self {
            rows_flipped: self.rows_flipped != flips_rows,
            primaries: self.primaries.filter(|code| *code > 1 && !is_data),
            transfer: self.transfer.filter(|code| *code > 0 && !is_data),
            is_rate_optimised: false,
            is_grey: false,
            ..self
        }
    }
}
