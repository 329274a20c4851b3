//! The colour code points of ITU-T H.273, which PNG and AVIF share, and their two HDR curves.

use image::DynamicImage;
use rayon::prelude::*;

use super::claims::{Claims, Curve, Primaries};
use super::{Reading, source};
use crate::error::Result;
use crate::texture::{ColorSpace, Format, Gamut, Shape, Texture};

pub(super) const UNSPECIFIED: u32 = 2;
pub(super) const SRGB_TRANSFER: u8 = 13;
const PQ: u32 = 16;
const HLG: u32 = 18;

/// The luminance in cd/m² that becomes 1.0: the reference white of ITU-R BT.2408.
const WHITE: f64 = 203.0;

/// HLG is relative to its display. This is the peak at which its 75% signal gives [`WHITE`].
const HLG_PEAK: f64 = 1000.0;
const HLG_SYSTEM_GAMMA: f32 = 1.2;

#[derive(Clone, Copy)]
pub(super) struct CodePoints {
    pub primaries: u32,
    pub transfer: u32,
    pub matrix: u32,
    pub is_full_range: bool,
}

/// Where black, white and neutral chroma lie among the codes of one bit depth.
#[derive(Clone, Copy)]
pub(super) struct Range {
    black: f32,
    luma_span: f32,
    neutral: f32,
    chroma_span: f32,
}

impl Range {
    /// `bits` is 8 to 16.
    pub fn new(bits: u32, is_full: bool) -> Self {
        let step = (1 << (bits - 8)) as f32;
        let (neutral, most) = (128.0 * step, 256.0 * step - 1.0);
        if is_full {
            Self { black: 0.0, luma_span: most, neutral, chroma_span: most }
        } else {
            Self { black: 16.0 * step, luma_span: 219.0 * step, neutral, chroma_span: 224.0 * step }
        }
    }

    /// Black is 0 and white is 1.
    pub fn luma(self, code: f32) -> f32 {
        (code - self.black) / self.luma_span
    }

    /// From -0.5 to 0.5.
    pub fn chroma(self, code: f32) -> f32 {
        (code - self.neutral) / self.chroma_span
    }
}

impl CodePoints {
    pub fn is_hdr(self) -> bool {
        matches!(self.transfer, PQ | HLG)
    }

    pub fn add_claims(self, claims: &mut Claims, reading: &mut Reading) {
        reading.detail("Code points (cICP)", self);
        match Gamut::of_cicp(self.primaries) {
            Some(gamut) => claims.add_primaries(Primaries::Known(gamut)),
            None if self.primaries == UNSPECIFIED => {}
            None => claims.add_primaries(Primaries::Unknown(format!(
                "claims primaries {}, which texlens does not know",
                self.primaries
            ))),
        }
        let gamma = match self.transfer {
            UNSPECIFIED => return,
            code if code == u32::from(SRGB_TRANSFER) || self.is_hdr() => {
                return claims.add_curve(Curve::default());
            }
            4 => Some(2.2),
            5 => Some(2.8),
            8 => Some(1.0),
            _ => None,
        };
        claims.add_curve(Curve { gamma, oddity: Some(format!("cICP {self}")) });
    }

    /// PQ and HLG become linear floats. Any other image keeps its values.
    pub fn texture_of(
        self,
        image: DynamicImage,
        claims: Claims,
        reading: &mut Reading,
    ) -> Result<Texture> {
        if !self.is_hdr() {
            if !self.is_full_range {
                reading.notice("The file claims a limited range; values are used as stored.");
            }
            return source::as_stored(image, claims, reading);
        }
        let format = if image.has_alpha() { Format::RGBA32F } else { Format::RGB32F };
        let shape = Shape::flat(image.width(), image.height());
        shape.validate(format)?;
        let curve = if self.transfer == PQ { "PQ" } else { "HLG on a 1000 cd/m² display" };
        let treatment = format!("{curve}, decoded to linear light; 1.0 is {WHITE} cd/m²");
        reading.notice(format!("The image is {treatment}."));
        reading.detail(source::TREATMENT, treatment);

        let is_8_bit = image.color().bytes_per_pixel() == image.color().channel_count();
        let light = self.light_table(if is_8_bit { 8 } else { 16 });
        let codes = image.into_rgba16();
        let mut bytes = vec![0; shape.level_bytes(format, 0)];
        let texels = bytes.par_chunks_mut(format.block_bytes());
        texels.zip(codes.as_chunks::<4>().0).for_each(|(texel, &[red, green, blue, alpha])| {
            let [red, green, blue] =
                self.on_display([red, green, blue].map(|code| light[usize::from(code)]));
            let values = [red, green, blue, f32::from(alpha) / 65_535.0];
            for (sample, value) in texel.as_chunks_mut().0.iter_mut().zip(values) {
                *sample = value.to_le_bytes();
            }
        });
        let mut texture = Texture::new(format, shape, ColorSpace::Linear, vec![bytes])?;
        claims.record(&mut texture, reading);
        Ok(texture)
    }

    /// The curve's value for every code of `bits` bits, once widened to 16.
    fn light_table(self, bits: u32) -> Vec<f32> {
        let range = Range::new(bits, self.is_full_range);
        let widening = if bits == 8 { 257.0 } else { 1.0 };
        let curve = if self.transfer == PQ { light_from_pq } else { scene_light_from_hlg };
        let signal = |code: u16| f64::from(range.luma(f32::from(code) / widening)).clamp(0.0, 1.0);
        (0..=u16::MAX).map(|code| curve(signal(code)) as f32).collect()
    }

    /// HLG codes the scene's light, which a display raises to a power by its luminance.
    fn on_display(self, light: [f32; 3]) -> [f32; 3] {
        if self.transfer == PQ {
            return light;
        }
        let luminance = 0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2];
        let gain = (HLG_PEAK / WHITE) as f32 * luminance.powf(HLG_SYSTEM_GAMMA - 1.0);
        light.map(|value| value * gain)
    }
}

/// The EOTF of SMPTE ST 2084, with its names for the constants.
fn light_from_pq(signal: f64) -> f64 {
    let (m1, m2) = (2610.0 / 16_384.0, 2523.0 / 32.0);
    let (c1, c2, c3) = (3424.0 / 4096.0, 2413.0 / 128.0, 2392.0 / 128.0);
    let root = signal.powf(1.0 / m2);
    ((root - c1).max(0.0) / (c2 - c3 * root)).powf(1.0 / m1) * 10_000.0 / WHITE
}

/// The inverse OETF of ITU-R BT.2100, likewise.
fn scene_light_from_hlg(signal: f64) -> f64 {
    let (a, b, c) = (0.178_832_77, 0.284_668_92, 0.559_910_73);
    if signal <= 0.5 { signal * signal / 3.0 } else { (((signal - c) / a).exp() + b) / 12.0 }
}

impl std::fmt::Display for CodePoints {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { primaries, transfer, matrix, is_full_range } = *self;
        let primaries_name = match primaries {
            1 => " (sRGB)",
            UNSPECIFIED => " (unspecified)",
            9 => " (BT.2020)",
            12 => " (Display P3)",
            _ => "",
        };
        let transfer_name = match transfer {
            1 | 6 | 14 | 15 => " (BT.709)",
            UNSPECIFIED => " (unspecified)",
            8 => " (linear)",
            13 => " (sRGB)",
            PQ => " (PQ)",
            HLG => " (HLG)",
            _ => "",
        };
        let range = if is_full_range { "full" } else { "limited" };
        write!(
            formatter,
            "primaries {primaries}{primaries_name}, transfer {transfer}{transfer_name}, \
             matrix {matrix}, {range} range"
        )
    }
}
