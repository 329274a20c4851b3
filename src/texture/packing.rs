//! Ways of fitting a normal or a colour into RGBA that a shader undoes, and that few files record.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::with_rebuilt_z;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Packing {
    /// A normal's X in alpha and its Y in green.
    #[strum(serialize = "dxt5nm", message = "DXT5nm")]
    Dxt5nm,
    /// Co and Cg in red and green, and Y in alpha.
    #[strum(message = "YCoCg")]
    Ycocg,
    /// Likewise, with blue holding the factor by which each block's Co and Cg were multiplied.
    #[strum(message = "Scaled YCoCg")]
    YcocgScaled,
    /// Light is colour times alpha times a range.
    #[strum(message = "RGBM")]
    Rgbm,
    /// Light is colour over alpha, times a range over 255.
    #[strum(message = "RGBD")]
    Rgbd,
}

/// The brightest light that RGBM or RGBD holds. It keeps a float's bits, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PackingRange(u32);

impl PackingRange {
    /// `None` unless it is finite and above 0.
    pub fn new(brightest: f32) -> Option<Self> {
        (brightest.is_normal() && brightest > 0.0).then(|| Self(brightest.to_bits()))
    }

    pub fn get(self) -> f32 {
        f32::from_bits(self.0)
    }
}

impl Packing {
    pub fn is_hdr(self) -> bool {
        matches!(self, Self::Rgbm | Self::Rgbd)
    }

    /// The range where no file gives one: Unity's for RGBM, and for RGBD the one that makes it
    /// plain colour over alpha.
    pub fn usual_range(self) -> f32 {
        if self == Self::Rgbd { 255.0 } else { 8.0 }
    }

    /// `range` is the brightest light that RGBM or RGBD holds, if the file says.
    pub(super) fn unpacked(
        self,
        [red, green, blue, alpha]: [f32; 4],
        range: Option<PackingRange>,
    ) -> [f32; 4] {
        let range = range.map_or(self.usual_range(), PackingRange::get);
        let scaled = |scale: f32| [red * scale, green * scale, blue * scale, 1.0];
        let from_ycocg = |scale: f32| {
            let [co, cg] = [red, green].map(|chroma| (chroma - 128.0 / 255.0) / scale);
            [alpha + co - cg, alpha + cg, alpha - co - cg, 1.0].map(|value| value.clamp(0.0, 1.0))
        };
        match self {
            Self::Dxt5nm => with_rebuilt_z([alpha, green, 0.0, 1.0]),
            Self::Ycocg => from_ycocg(1.0),
            Self::YcocgScaled => from_ycocg(blue * (255.0 / 8.0) + 1.0),
            Self::Rgbm => scaled(alpha * range),
            // No encoder writes a divisor of 0, so it marks a texel that was never filled.
            Self::Rgbd if alpha <= 0.0 => scaled(0.0),
            Self::Rgbd => scaled(range / (alpha * 255.0).max(1.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_packing_undoes_its_encoder() {
        let range = PackingRange::new(6.0);
        // 200, 100, 40 is Y 110, Co 80 and Cg -10; 120, 100, 80 is Y 100, Co 20 and Cg 0.
        let cases = [
            (Packing::Ycocg, None, [208, 118, 0, 110], [200.0, 100.0, 40.0].map(|v| v / 255.0)),
            (
                Packing::YcocgScaled,
                None,
                [208, 128, 24, 100],
                [120.0, 100.0, 80.0].map(|v| v / 255.0),
            ),
            (Packing::Rgbm, None, [255, 51, 0, 255], [8.0, 1.6, 0.0]),
            (Packing::Rgbm, range, [255, 51, 0, 85], [2.0, 0.4, 0.0]),
            (Packing::Rgbd, None, [255, 51, 0, 51], [5.0, 1.0, 0.0]),
            (Packing::Rgbd, range, [255, 51, 0, 3], [2.0, 0.4, 0.0]),
            (Packing::Rgbd, range, [255, 51, 0, 0], [0.0; 3]),
        ];
        for (packing, range, stored, expected) in cases {
            let shown = packing.unpacked(stored.map(|byte: u8| f32::from(byte) / 255.0), range);
            let is_near = shown.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
            assert!(is_near && shown[3] == 1.0, "{packing:?} gives {shown:?}");
        }
    }
}
