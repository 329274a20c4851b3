//! How a TIFF page's samples stand for colour.

use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

use super::samples::{Page, header_error, missing, unsupported};
use crate::error::{Error, Result};

const YCBCR_COEFFICIENTS: Tag = Tag::Unknown(529);
const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);

pub(super) enum Model {
    Grey {
        white_is_zero: bool,
    },
    Rgb,
    Palette {
        colors: Vec<[f32; 3]>,
        is_wide: bool,
    },
    Cmyk,
    /// Luma's share of each primary, and the codes of black and white for Y, Cb and Cr in turn.
    YCbCr {
        weights: [f32; 3],
        codes: [f32; 6],
    },
}

impl Model {
    pub fn read(page: &mut Page, photometric: u64, bits: usize) -> Result<Self> {
        Ok(match photometric {
            0 | 1 => Self::Grey { white_is_zero: photometric == 0 },
            2 => Self::Rgb,
            3 => palette(page, bits)?,
            5 => Self::Cmyk,
            6 => {
                let (most, middle) = ((bits as f32).exp2() - 1.0, (bits as f32 - 1.0).exp2());
                Self::YCbCr {
                    weights: fractions(page, YCBCR_COEFFICIENTS).unwrap_or([0.299, 0.587, 0.114]),
                    codes: fractions(page, REFERENCE_BLACK_WHITE)
                        .unwrap_or([0.0, most, middle, most, middle, most]),
                }
            }
            8..=10 => return Err(unsupported("Lab colour")),
            32_803 | 34_892 => return Err(unsupported("raw camera data")),
            32_844 | 32_845 => return Err(unsupported("LogLuv colour")),
            other => return Err(unsupported(format!("photometric interpretation {other}"))),
        })
    }

    pub fn label(&self) -> &'static str {
        match self {
            Self::Grey { .. } => "Grey",
            Self::Rgb => "RGB",
            Self::Palette { .. } => "Palette",
            Self::Cmyk => "CMYK",
            Self::YCbCr { .. } => "YCbCr",
        }
    }

    pub fn channel_count(&self) -> usize {
        match self {
            Self::Grey { .. } | Self::Palette { .. } => 1,
            Self::Rgb | Self::YCbCr { .. } => 3,
            Self::Cmyk => 4,
        }
    }

    /// `sample` gives a channel's number, of which `full` stands for 1.
    #[inline]
    pub fn rgb(&self, sample: impl Fn(usize) -> f32, full: f32) -> [f32; 3] {
        match self {
            Self::Grey { white_is_zero: false } => [sample(0) / full; 3],
            Self::Grey { white_is_zero: true } => [1.0 - sample(0) / full; 3],
            Self::Rgb => [0, 1, 2].map(|channel| sample(channel) / full),
            Self::Palette { colors, .. } => colors[sample(0) as usize],
            Self::Cmyk => {
                [0, 1, 2].map(|ink| (1.0 - sample(ink) / full) * (1.0 - sample(3) / full))
            }
            Self::YCbCr { weights, codes } => {
                let share =
                    |i: usize| (sample(i) - codes[2 * i]) / (codes[2 * i + 1] - codes[2 * i]);
                // Chroma's white code lies half a step short of half the scale.
                let (luma, reach) = (share(0), (full - 1.0) / full);
                let red = luma + share(2) * reach * (1.0 - weights[0]);
                let blue = luma + share(1) * reach * (1.0 - weights[2]);
                [red, (luma - weights[0] * red - weights[2] * blue) / weights[1], blue]
            }
        }
    }
}

fn palette(page: &mut Page, bits: usize) -> Result<Model> {
    if bits > 16 {
        return Err(unsupported(format!("a palette of {bits}-bit indices")));
    }
    let map = page.find_tag_unsigned_vec::<u16>(Tag::ColorMap).map_err(header_error)?;
    let map = map.ok_or_else(|| missing(Tag::ColorMap))?;
    let count = map.len() / 3;
    if count < 1 << bits {
        return Err(Error::malformed(format!(
            "{count} colours are too few for {bits}-bit indices"
        )));
    }
    // Writers widen 8-bit colours by 257, by 256, or not at all.
    let all = |test: fn(&u16) -> bool| map.iter().all(test);
    let (full, is_wide) = if all(|value| *value < 256) {
        (255.0, false)
    } else if all(|value| value % 256 == 0) {
        (65_280.0, false)
    } else {
        (65_535.0, !all(|value| value % 257 == 0))
    };
    let color = |index| [0, 1, 2].map(|channel| f32::from(map[channel * count + index]) / full);
    Ok(Model::Palette { colors: (0..count).map(color).collect(), is_wide })
}

fn fractions<const N: usize>(page: &mut Page, tag: Tag) -> Option<[f32; N]> {
    let Value::List(values) = page.find_tag(tag).ok()?? else { return None };
    let fraction = |value| match value {
        Value::Rational(over, under @ 1..) => Some(over as f32 / under as f32),
        other => other.into_u32().ok().map(|whole| whole as f32),
    };
    values.into_iter().map(fraction).collect::<Option<Vec<_>>>()?.try_into().ok()
}
