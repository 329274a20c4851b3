//! Uncompressed texels in any layout of the format table.

use half::f16;

use crate::texture::{Component, Field, Layout, Number, Pixels};

pub(super) fn decode(
    layout: Layout,
    number: Number,
    bytes: &[u8],
    [width, height]: [u32; 2],
) -> Pixels {
    let fields = layout.fields();
    let stride = texel_bytes(&fields);
    if number == Number::Unorm && fields.iter().all(|field| field.bits == 8) {
        if let Some(texels) = common_bytes(&fields, bytes) {
            return Pixels::from_bytes(width, height, texels);
        }
        let mut texels = vec![[0, 0, 0, 255]; bytes.len() / stride];
        unpack(&fields, bytes, &mut texels, |field, texel| texel[field.offset as usize / 8]);
        return Pixels::from_bytes(width, height, texels);
    }
    let mut texels = vec![[0.0, 0.0, 0.0, 1.0]; bytes.len() / stride];
    match fields.iter().find(|field| field.component == Component::Exponent) {
        // The exponent's bias is 15, and the 9-bit mantissas have no implied leading one.
        Some(exponent) => unpack(&fields, bytes, &mut texels, |field, texel| {
            read_bits(field, texel) as f32 * 2f32.powi(read_bits(*exponent, texel) as i32 - 24)
        }),
        None => unpack(&fields, bytes, &mut texels, |field, texel| {
            value_from_bits(read_bits(field, texel), field.bits, number)
        }),
    }
    Pixels::from_floats(width, height, texels)
}

/// Whether the fields are red, green and so on, in that order.
fn is_in_order(fields: &[Field]) -> bool {
    fields
        .iter()
        .all(|field| field.component == Component::Channel((field.offset / field.bits) as usize))
}

/// The layouts of nearly all source images, in one pass.
fn common_bytes(fields: &[Field], bytes: &[u8]) -> Option<Vec<[u8; 4]>> {
    match (fields.len(), is_in_order(fields)) {
        (4, true) => Some(bytes.as_chunks().0.to_vec()),
        (3, true) => Some(
            bytes.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect(),
        ),
        (1, _) if fields[0].component == Component::Luminance => {
            Some(bytes.iter().map(|&grey| [grey, grey, grey, 255]).collect())
        }
        _ => None,
    }
}

/// Packs any layout but the small unsigned floats, which are only read. Luminance takes red.
pub(crate) fn encode(layout: Layout, number: Number, pixels: &Pixels) -> Vec<u8> {
    let fields = layout.fields();
    let stride = texel_bytes(&fields);
    if number == Number::Unorm && is_in_order(&fields) && fields.iter().all(|field| field.bits == 8)
    {
        match stride {
            4 => return pixels.bytes().into_owned().into_flattened(),
            3 => return pixels.bytes().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect(),
            _ => {}
        }
    }
    let texels = pixels.floats();
    let mut bytes = Vec::with_capacity(texels.len() * stride);
    for texel in texels.iter() {
        let packed = fields.iter().fold(0u128, |packed, field| {
            let value = match field.component {
                Component::Channel(channel) => texel[channel],
                Component::Luminance => texel[0],
                Component::Exponent | Component::Unused => 1.0,
            };
            packed | u128::from(bits_from_value(value, field.bits, number)) << field.offset
        });
        bytes.extend_from_slice(&packed.to_le_bytes()[..stride]);
    }
    bytes
}

/// The same unsigned values in another layout, whose fields are as wide. A channel that `from`
/// lacks is 0, or full as alpha.
pub(crate) fn rearranged(from: Layout, to: Layout, bytes: &[u8]) -> Vec<u8> {
    let (sources, fields) = (from.fields(), to.fields());
    let source_of = |field: &Field| {
        let serves = |source: &&Field| match (source.component, field.component) {
            (Component::Luminance, Component::Channel(0..3)) => true,
            (Component::Channel(0), Component::Luminance) => true,
            (from, to) => from == to && to != Component::Unused,
        };
        sources.iter().find(serves).copied()
    };
    let moves: Vec<_> = fields.iter().map(|field| (*field, source_of(field))).collect();
    let (texels, stride) = (bytes.chunks_exact(texel_bytes(&sources)), texel_bytes(&fields));
    let mut result = Vec::with_capacity(texels.len() * stride);
    for texel in texels {
        let packed = moves.iter().fold(0u128, |packed, (field, source)| {
            let value = match (source, field.component) {
                (Some(source), _) => read_bits(*source, texel),
                (None, Component::Channel(0..3)) => 0,
                (None, _) => u32::MAX >> (32 - field.bits),
            };
            packed | u128::from(value) << field.offset
        });
        result.extend_from_slice(&packed.to_le_bytes()[..stride]);
    }
    result
}

fn texel_bytes(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.bits as usize).sum::<usize>() / 8
}

/// Fills one channel at a time, which keeps the inner loop free of branches.
fn unpack<T: Copy>(
    fields: &[Field],
    bytes: &[u8],
    texels: &mut [[T; 4]],
    value: impl Fn(Field, &[u8]) -> T,
) {
    let stride = texel_bytes(fields);
    for field in fields {
        let channels = match field.component {
            Component::Channel(channel) => channel..channel + 1,
            Component::Luminance => 0..3,
            Component::Exponent | Component::Unused => continue,
        };
        for channel in channels {
            for (texel, stored) in texels.iter_mut().zip(bytes.chunks_exact(stride)) {
                texel[channel] = value(*field, stored);
            }
        }
    }
}

#[inline]
fn read_bits(field: Field, texel: &[u8]) -> u32 {
    let bytes = &texel[field.offset as usize / 8..(field.offset + field.bits).div_ceil(8) as usize];
    let word = bytes.iter().rev().fold(0u64, |word, byte| word << 8 | u64::from(*byte));
    ((word >> (field.offset % 8)) & ((1 << field.bits) - 1)) as u32
}

#[inline]
fn value_from_bits(stored: u32, bits: u32, number: Number) -> f32 {
    match number {
        Number::Unorm => stored as f32 / ((1u32 << bits) - 1) as f32,
        Number::Snorm => {
            let signed = (stored << (32 - bits)) as i32 >> (32 - bits);
            (signed as f32 / ((1 << (bits - 1)) - 1) as f32).max(-1.0) * 0.5 + 0.5
        }
        // 10- and 11-bit floats are halves with no sign and a shorter mantissa.
        Number::Ufloat => f16::from_bits((stored << (15 - bits)) as u16).to_f32(),
        Number::Sfloat if bits == 16 => f16::from_bits(stored as u16).to_f32(),
        Number::Sfloat => f32::from_bits(stored),
    }
}

#[inline]
fn bits_from_value(value: f32, bits: u32, number: Number) -> u32 {
    let mask = u32::MAX >> (32 - bits);
    match number {
        Number::Unorm => (value.clamp(0.0, 1.0) * mask as f32 + 0.5) as u32,
        Number::Snorm => {
            ((value.clamp(0.0, 1.0) * 2.0 - 1.0) * (mask >> 1) as f32).round() as i32 as u32 & mask
        }
        _ if bits == 32 => value.to_bits(),
        // A finite value past the largest half would otherwise turn into infinity.
        _ if value.is_finite() => f16::from_f32(value.clamp(-65_504.0, 65_504.0)).to_bits().into(),
        _ => f16::from_f32(value).to_bits().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::{Format, Scheme};

    fn layout(format: Format) -> Layout {
        let Scheme::Plain(layout) = format.scheme() else { panic!("{format} is compressed") };
        layout
    }

    fn decoded(format: Format, bytes: &[u8]) -> [f32; 4] {
        decode(layout(format), format.number(), bytes, [1, 1]).texel(0, 0)
    }

    #[test]
    fn packed_fields_land_in_their_channels() {
        assert_eq!(decoded(Format::RGB565, &[0x00, 0xF8]), [1.0, 0.0, 0.0, 1.0]);
        assert_eq!(decoded(Format::RGBA4444, &[0xF0, 0x00]), [0.0, 0.0, 1.0, 0.0]);
        assert_eq!(decoded(Format::LA8, &[255, 0]), [1.0, 1.0, 1.0, 0.0]);
        assert_eq!(decoded(Format::RG8_SNORM, &[0x80, 0x00]), [0.0, 0.5, 0.0, 1.0]);
        assert_eq!(
            decoded(Format::RGB9E5, &(17u32 << 27 | 256).to_le_bytes()),
            [2.0, 0.0, 0.0, 1.0]
        );
    }

    #[test]
    fn packing_rounds_and_keeps_halves_finite() {
        let pixels = Pixels::from_floats(1, 1, vec![[1e9, 0.5, 0.0, 1.0]]);
        assert_eq!(encode(layout(Format::RGB565), Number::Unorm, &pixels), [0x00, 0xFC]);
        assert_eq!(
            encode(layout(Format::RGBA16F), Number::Sfloat, &pixels)[..4],
            [0xFF, 0x7B, 0x00, 0x38]
        );
    }
}
