//! Bringing a source's values into the terms of its role, in an uncompressed format.

use super::mips::map_color;
use super::survey;
use super::{Prepared, Range, Role, bands, is_precise};
use crate::codec::Decoded;
use crate::error::Result;
use crate::notice::Notice;
use crate::texture::{
    Channels, ColorSpace, Format, Number, Presentation, Raster, Rect, Scheme, SurfaceId, Swizzle,
    Texels, Texture, linear_from_srgb, srgb_from_linear,
};

/// Lossy EXR compression leaves unsigned data a little below 0, but not this far.
const CLEARLY_NEGATIVE: f32 = -0.0625;

type Change = Box<dyn Fn(f32) -> f32 + Sync>;

/// The range that a source gets unless the user gives one.
pub(super) fn own_range(source: &Texture, role: Role) -> Option<Range> {
    (role == Role::Height && source.tags.range.is_none()).then(|| Range::beyond_unit(source))?
}

pub(super) fn for_role(source: &Texture, role: Role, range: Option<Range>) -> Result<Prepared> {
    let mut notices = Vec::new();
    let change = match range {
        Some(range) => Some(change_of_range(source, role, range, &mut notices)),
        None => change_of_values(source, role, &mut notices).map(|it| Box::new(it) as Change),
    };
    let keeps_numbers = role.is_data() || role == Role::Exact;
    let is_float = if keeps_numbers { source.is_float() } else { role == Role::Hdr };
    // An exact table of floats or of 16 bits is taken for numbers, since only 8 bits can be sRGB.
    let is_numbers = role == Role::Exact && is_precise(source);
    let color_space = if is_numbers { ColorSpace::Linear } else { role.color_space() };
    let mut texture = converted(source, color_space, is_float, change)?;
    texture.tags.range = range.map(Range::ends).or(source.tags.range);
    Ok(Prepared { texture, notices })
}

/// With its swizzle applied.
pub(super) fn rearranged(texture: &Texture) -> Result<Texture> {
    converted(texture, texture.color_space, texture.is_float(), None)
}

fn converted(
    source: &Texture,
    color_space: ColorSpace,
    is_float: bool,
    change: Option<Change>,
) -> Result<Texture> {
    let upright = Presentation {
        premultiplied: source.presentation.premultiplied,
        ..Presentation::default()
    };
    let unchanged = change.is_none()
        && source.presentation == upright
        && source.format().is_float() == is_float
        && has_whole_bytes(source.format());

    let mut texture = if unchanged {
        source.clone()
    } else {
        let (format, shape) = (working_format(source, is_float), source.shape());
        shape.validate(format)?;
        let levels = (0..shape.levels).map(|level| {
            bands::build_level(format, shape, level, |surface, rect| {
                let mut pixels = Decoded::shown(source, surface).read(rect);
                if let Some(change) = &change {
                    pixels.map(|texel| map_color(texel, change));
                }
                pixels
            })
        });
        Texture::new(format, shape, color_space, levels.collect())?
    };
    (texture.color_space, texture.presentation, texture.tags) = (color_space, upright, source.tags);
    Ok(texture)
}

fn change_of_range(
    source: &Texture,
    role: Role,
    range: Range,
    notices: &mut Vec<Notice>,
) -> Change {
    let mapped = range.mapping(source);
    notices.push(Notice::RangeMapped(range.ends()));
    let colors = source.channels().colors().count().max(1);
    let [outside] = survey::count(source, |texel| {
        [texel[..colors].iter().any(|value| !(-1e-6..=1.0 + 1e-6).contains(&mapped(*value)))]
    });
    if outside > 0 {
        notices.push(Notice::ClampedToRange { texels: outside });
    }
    let needs_curve = role.color_space().is_srgb() && source.is_hdr();
    Box::new(move |value| {
        let value = if value.is_nan() { 0.0 } else { mapped(value).clamp(0.0, 1.0) };
        if needs_curve { srgb_from_linear(value) } else { value }
    })
}

/// What the role asks of each colour value, if anything.
fn change_of_values(
    source: &Texture,
    role: Role,
    notices: &mut Vec<Notice>,
) -> Option<fn(f32) -> f32> {
    let is_srgb = source.color_space.is_srgb();
    if role == Role::Hdr && is_srgb {
        return Some(linear_from_srgb);
    }
    if matches!(role, Role::Hdr | Role::Height | Role::Exact) || !source.is_hdr() {
        return None;
    }
    if role.is_data() {
        return holds_signed_floats(source, role).then(|| {
            notices.push(Notice::SignedValuesMapped);
            (|value| value * 0.5 + 0.5) as fn(f32) -> f32
        });
    }

    let [outside] = survey::count(source, |texel| {
        [texel[..3].iter().any(|value| !(0.0..=1.0).contains(value))]
    });
    if outside > 0 {
        notices.push(Notice::HighlightsClamped { texels: outside });
    }
    Some(srgb_from_linear)
}

pub(crate) fn holds_signed_floats(source: &Texture, role: Role) -> bool {
    if !source.is_float() {
        return false;
    }
    let [all, negative, clearly_negative] = survey::count(source, |[red, green, blue, _]| {
        let least = red.min(green).min(blue);
        [true, least < 0.0, least < CLEARLY_NEGATIVE && least.is_finite()]
    });
    // A nearly flat signed normal map never strays far from 0, but is below it half the time.
    clearly_negative > 0 || role == Role::Normal && negative > all / 10
}

/// Packed formats such as RGB565 are too coarse to hold filtered mips.
fn has_whole_bytes(format: Format) -> bool {
    matches!(format.scheme(), Scheme::Plain(layout) if layout.fields().iter().all(|field| field.bits % 8 == 0))
}

/// The smallest format that holds the source's channels at their precision.
fn working_format(source: &Texture, is_float: bool) -> Format {
    let corner = Decoded::shown(source, SurfaceId::default()).read(Rect::of_size([1, 1]));
    let [red, red_green, rgb, rgba] = match corner.texels {
        _ if is_float => [Format::R32F, Format::RG32F, Format::RGB32F, Format::RGBA32F],
        // Signed formats keep an exact zero, which biased integers do not have.
        _ if source.format().number() == Number::Snorm => {
            [Format::R16_SNORM, Format::RG16_SNORM, Format::RGBA16_SNORM, Format::RGBA16_SNORM]
        }
        Texels::Byte(_) => [Format::R8, Format::RG8, Format::RGB8, Format::RGBA8],
        Texels::Float(_) => [Format::R16, Format::RG16, Format::RGB16, Format::RGBA16],
    };
    let rearranged =
        source.presentation.rebuild_z || source.presentation.swizzle != Swizzle::default();
    match source.channels() {
        channels if channels.has_alpha() || corner.texel(0, 0)[3] != 1.0 => rgba,
        Channels::R if !rearranged => red,
        Channels::RG if !rearranged => red_green,
        _ => rgb,
    }
}
