//! Photoshop's PSD and PSB: the merged picture, and none of the layers.

mod planes;
mod sections;

use rayon::prelude::*;

use self::planes::Planes;
use self::sections::{Sections, reader, short};
use super::assemble::{CMYK_NOTICE, Depth, Plan, extra_channel_notices};
use super::claims::Claims;
use super::{Reading, icc, source};
use crate::error::{Error, Result};
use crate::texture::{Texture, unorm8};

pub(super) const MAGIC: &[u8; 4] = b"8BPS";

/// A two-byte run repeats a byte 128 times, and a byte can hold eight texels.
const TEXELS_PER_BYTE: u64 = 64 * 8;

const PALETTE_COLORS: usize = 256;

/// How far rounding and dither can leave a colour below the white that was blended into it.
const MATTE_TOLERANCE: f32 = 3.0 / 255.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Grey,
    Duotone,
    Indexed,
    Rgb,
    Cmyk,
}

struct Header {
    is_large: bool,
    size: [u32; 2],
    channels: usize,
    bits: u16,
    mode: Mode,
}

fn unsupported(what: &str) -> Error {
    Error::unsupported(format!("a Photoshop file with {what} is not supported"))
}

impl Header {
    /// Also gives what follows.
    fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let mut reader = reader(bytes, "Photoshop header");
        reader.take(MAGIC.len() as u64)?;
        let is_large = match short(&mut reader)? {
            version @ (1 | 2) => version == 2,
            other => return Err(unsupported(&format!("version {other}"))),
        };
        let _reserved = reader.take(6)?;
        let channels = short(&mut reader)?.into();
        let [height, width] = reader.u32s()?;
        let bits = short(&mut reader)?;
        let mode = match (short(&mut reader)?, bits) {
            (0, 1) | (1, 8 | 16 | 32) => Mode::Grey,
            (2, 8) => Mode::Indexed,
            (3, 8 | 16 | 32) => Mode::Rgb,
            (4, 8 | 16) => Mode::Cmyk,
            (8, 8 | 16) => Mode::Duotone,
            (7, _) => return Err(unsupported("multichannel colour")),
            (9, _) => return Err(unsupported("Lab colour")),
            (mode, _) => {
                return Err(Error::malformed(format!("colour mode {mode} has no {bits}-bit form")));
            }
        };
        let header = Self { is_large, size: [width, height], channels, bits, mode };
        let colors = header.colors();
        if channels < colors {
            return Err(Error::malformed(format!(
                "its colour mode needs {colors} channels, not {channels}"
            )));
        }
        Ok((header, reader.rest()))
    }

    fn colors(&self) -> usize {
        match self.mode {
            Mode::Grey | Mode::Duotone | Mode::Indexed => 1,
            Mode::Rgb => 3,
            Mode::Cmyk => 4,
        }
    }

    fn report(&self, reading: &mut Reading) {
        let label = ["Grey", "Duotone", "Indexed", "RGB", "CMYK"][self.mode as usize];
        reading.detail("Stored as", format!("{label}, {}-bit", self.bits));
        match self.mode {
            Mode::Cmyk => reading.notice(CMYK_NOTICE),
            Mode::Duotone => reading.notice("The file is duotone, and is shown without its inks."),
            _ => {}
        }
    }
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let (header, rest) = Header::read(bytes)?;
    let sections = Sections::read(rest, header.is_large)?;
    if sections.lacks_merged_picture && sections.layer_count > 0 {
        return Err(Error::unsupported(
            "the file has layers but no merged picture; save it with Maximize Compatibility on",
        ));
    }
    if header.mode == Mode::Indexed && sections.palette.len() < 3 * PALETTE_COLORS {
        return Err(Error::malformed("the colour table has fewer than 256 colours"));
    }
    let (colors, extras) = (header.colors(), header.channels - header.colors());
    let clear_index = sections.transparent_index.filter(|_| header.mode == Mode::Indexed);
    let plan = Plan {
        size: header.size,
        depth: match header.bits {
            32 => Depth::Float,
            16 => Depth::Word,
            _ => Depth::Byte,
        },
        is_grey: matches!(header.mode, Mode::Grey | Mode::Duotone),
        has_alpha: extras > 0 || clear_index.is_some(),
    };
    plan.check(bytes, TEXELS_PER_BYTE)?;
    let planes = Planes::read(sections.picture, &header, colors + extras.min(2))?;

    let [width, height] = header.size.map(|side| side as usize);
    let everywhere = |test: &(dyn Fn(usize, usize) -> bool + Sync)| {
        (0..height).into_par_iter().all(|y| (0..width).all(|x| test(x, y)))
    };
    // Transparency that hides nothing gives way to an alpha channel that the artist painted.
    let skips_transparency = sections.has_transparency
        && extras > 1
        && everywhere(&|x, y| planes.get(x, y, colors) == 1.0);
    let alpha_channel = (extras > 0).then_some(colors + usize::from(skips_transparency));
    let is_opacity = sections.has_transparency && extras > 0 && !skips_transparency;
    // Photoshop blends the picture with white. Other writers do not, which shows as colour darker
    // than that white alone would leave.
    let is_matted = is_opacity
        && header.mode != Mode::Indexed
        && everywhere(&|x, y| {
            let white = 1.0 - planes.get(x, y, colors);
            (0..colors).all(|channel| planes.get(x, y, channel) >= white - MATTE_TOLERANCE)
        });

    let image = plan.image(|x, y| {
        let alpha = alpha_channel.map_or(1.0, |channel| planes.get(x, y, channel));
        let color = |channel| match planes.get(x, y, channel) {
            blended if is_matted && alpha > 0.0 => ((blended - (1.0 - alpha)) / alpha).max(0.0),
            value => value,
        };
        let [red, green, blue] = match header.mode {
            Mode::Grey | Mode::Duotone => [color(0); 3],
            Mode::Rgb => [0, 1, 2].map(color),
            // Each channel holds the paper that its ink leaves bare.
            Mode::Cmyk => [0, 1, 2].map(|ink| color(ink) * color(3)),
            Mode::Indexed => {
                let index = unorm8(color(0));
                let entry = |part| sections.palette[part * PALETTE_COLORS + usize::from(index)];
                let [red, green, blue] = [0, 1, 2].map(|part| f32::from(entry(part)) / 255.0);
                let is_clear = alpha_channel.is_none() && clear_index == Some(index.into());
                return [red, green, blue, if is_clear { 0.0 } else { alpha }];
            }
        };
        [red, green, blue, alpha]
    })?;

    header.report(reading);
    reading.detail("Photoshop layers", sections.layer_count);
    if is_matted {
        reading.detail("Matte", "white, removed");
    }
    let alpha_is_data = extras > 0 && !is_opacity;
    let used_extras = extras - usize::from(skips_transparency);
    reading.notices.extend(extra_channel_notices(used_extras, alpha_is_data));
    let mut claims = Claims::default();
    if let Some(profile) = sections.profile {
        icc::add_claims(profile, &mut claims, reading);
    }
    let mut texture = source::as_stored(image, claims, reading)?;
    texture.tags.alpha_is_data = alpha_is_data;
    Ok(texture)
}
