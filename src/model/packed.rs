//! Geometry under meshopt or Draco compression.

use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use meshopt_rs::index::buffer::decode_index_buffer;
use meshopt_rs::index::sequence::decode_index_sequence;
use meshopt_rs::vertex::buffer::decode_vertex_buffer;
use meshopt_rs::vertex::filter;
use serde_json::Value;

use super::check::{Allowance, MOST_ELEMENTS, within};
use super::json::index;
use super::meshopt_v1;
use crate::container::guarded;
use crate::error::{Error, Result};
use crate::texture::max_decoded_bytes;

pub(super) fn meshopt_of(view: &Value) -> Option<&Value> {
    ["EXT_meshopt_compression", "KHR_meshopt_compression"]
        .into_iter()
        .find_map(|name| view["extensions"].get(name))
}

/// What the buffer view would hold without the extension.
pub(super) fn meshopt(extension: &Value, bytes: &[u8], allowance: &Allowance) -> Result<Vec<u8>> {
    let [count, stride] = ["count", "byteStride"].map(|key| index(&extension[key]).unwrap_or(0));
    within(count, 3 * MOST_ELEMENTS, "elements in one buffer view")?;
    let is_version_1 = bytes.first() == Some(&meshopt_v1::HEADER);
    if bytes.len() < least_packed_bytes(&extension["mode"], is_version_1, count, stride) {
        return Err(Error::malformed(format!(
            "its meshopt data has {} bytes, too few for the {count} elements that it claims",
            bytes.len()
        )));
    }
    allowance.take(count.saturating_mul(stride))?;
    let indices = |decode: &dyn Fn(&mut [u32]) -> bool| {
        let mut indices = vec![0; count];
        let narrowed = |index: &u32| index.to_le_bytes().into_iter().take(stride);
        decode(&mut indices).then(|| indices.iter().flat_map(narrowed).collect())
    };
    let decoded = guarded(|| match (extension["mode"].as_str()?, stride) {
        ("ATTRIBUTES", _) => {
            let decode = if is_version_1 { meshopt_v1::vertices } else { vertices };
            filtered(decode(bytes, count, stride)?, &extension["filter"], stride)
        }
        ("TRIANGLES", 2 | 4) if count % 3 == 0 => {
            indices(&|out| decode_index_buffer(out, bytes).is_ok())
        }
        ("INDICES", 2 | 4) => indices(&|out| decode_index_sequence(out, bytes).is_ok()),
        _ => None,
    });
    decoded.flatten().ok_or_else(|| {
        Error::malformed(
            "its meshopt data is damaged, or of a version after KHR_meshopt_compression's",
        )
    })
}

/// The format's own floor: two header bits for each 16 bytes of attributes, or in version 1 for
/// each 256; a byte for each triangle; or a byte for each index.
fn least_packed_bytes(mode: &Value, is_version_1: bool, count: usize, stride: usize) -> usize {
    match mode.as_str() {
        Some("ATTRIBUTES") if is_version_1 => count.saturating_mul(stride) / 1024,
        Some("ATTRIBUTES") => count.saturating_mul(stride) / 64,
        Some("TRIANGLES") => count / 3,
        _ => count,
    }
}

fn vertices(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u32>> {
    // The decoder takes a vertex's size from its type.
    fn of_words<const N: usize>(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
        let mut vertices = vec![[0_u32; N]; count];
        decode_vertex_buffer(&mut vertices, bytes).ok().map(|()| vertices.into_flattened())
    }
    macro_rules! by_words {
        ($($words:literal)*) => {
            match stride {
                $(stride if stride == 4 * $words => of_words::<$words>(bytes, count),)*
                _ => None,
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32)
}

fn filtered(mut words: Vec<u32>, filter: &Value, stride: usize) -> Option<Vec<u8>> {
    match (filter.as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => filter::decode_filter_oct_8(bytemuck::cast_slice_mut(&mut words)),
        ("OCTAHEDRAL", 8) => filter::decode_filter_oct_16(bytemuck::cast_slice_mut(&mut words)),
        // The crate's own filter reads the signed parts as unsigned.
        ("QUATERNION", 8) => bytemuck::cast_slice_mut(&mut words).iter_mut().for_each(quaternion),
        ("COLOR", 4) => {
            for parts in bytemuck::cast_slice_mut::<_, [u8; 4]>(&mut words) {
                *parts = meshopt_v1::color(parts.map(u16::from), 8).map(|part| part as u8);
            }
        }
        ("COLOR", 8) => {
            for parts in bytemuck::cast_slice_mut::<_, [u16; 4]>(&mut words) {
                *parts = meshopt_v1::color(*parts, 16);
            }
        }
        ("EXPONENTIAL", _) => filter::decode_filter_exp(&mut words),
        _ => return None,
    }
    Some(bytemuck::cast_slice(&words).to_vec())
}

/// The three smaller parts are stored, and then their scale, whose low bits say which is left out.
fn quaternion(parts: &mut [i16; 4]) {
    let scale = std::f32::consts::FRAC_1_SQRT_2 / f32::from(parts[3] | 3);
    let [x, y, z] = [0, 1, 2].map(|part| f32::from(parts[part]) * scale);
    let (largest, place) = ((1.0 - x * x - y * y - z * z).max(0.0).sqrt(), parts[3] & 3);
    *parts = [largest, x, y, z].map(|part| (part * 32767.0).round() as i16);
    parts.rotate_right(place as usize);
}

pub(super) fn draco(bytes: &[u8]) -> Result<Mesh> {
    let limits = DecodeLimits::default()
        .with_max_points(MOST_ELEMENTS as u64)
        .with_max_faces(MOST_ELEMENTS as u64)
        .with_max_decoded_bytes(max_decoded_bytes());
    let (mut mesh, mut buffer) = (Mesh::new(), DecoderBuffer::new(bytes).with_limits(limits));
    match guarded(|| MeshDecoder::new().decode(&mut buffer, &mut mesh)) {
        Some(Ok(())) => Ok(mesh),
        Some(Err(error)) => {
            Err(Error::malformed(format!("its Draco data cannot be read: {error}")))
        }
        None => Err(Error::malformed("its Draco data is damaged")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_quaternion_keeps_its_signs() {
        // (-0.5, 0.5, -0.5) at a scale of 2047, with the fourth part left out.
        let mut parts = [-1447, 1447, -1447, 2047];
        super::quaternion(&mut parts);
        for (part, wanted) in parts.into_iter().zip([-0.5, 0.5, -0.5, 0.5]) {
            assert!((f32::from(part) / 32767.0 - wanted).abs() < 1e-3, "{parts:?}");
        }
    }
}
