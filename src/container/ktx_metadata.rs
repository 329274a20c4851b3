//! The key/value pairs of KTX files.

use super::Reading;
use super::losses::is_bottom_first;
use super::reader::Reader;
use crate::error::Result;
use crate::texture::{Channels, Presentation, Shape, Swizzle, Tags, Texture};

/// Our own key. Its value is the source values that 0 and 1 stand for: `120 2400`.
const RANGE_KEY: &str = "texlens.range";

/// Lists every pair as a detail, and returns the orientation, swizzle and range that they give.
pub(super) fn read(mut pairs: Reader, reading: &mut Reading) -> (Presentation, Tags) {
    let (mut presentation, mut tags) = (Presentation::default(), Tags::default());
    while pairs.rest().len() >= 4 {
        let Ok((key, value)) = next_pair(&mut pairs) else {
            reading.notice("The key/value data is damaged; the rest of it is ignored.");
            break;
        };
        match key.as_str() {
            // The first KTX specification also spelled it with a capital.
            "KTXorientation" | "KTXOrientation" => {
                // KTX2 writes `rd`, and KTX1 `S=r,T=d`.
                presentation.flip_x = value.contains('l');
                presentation.flip_y = value.contains('u');
                if value.contains('o') {
                    reading.notice("Slices run outwards; they are shown in stored order.");
                }
            }
            "KTXswizzle" => match Swizzle::parse(&value) {
                Some(swizzle) => presentation.swizzle = swizzle,
                None => reading.notice(format!("The swizzle {value:?} is invalid and is ignored.")),
            },
            RANGE_KEY => {
                let ends = value.split_once(' ');
                let ends =
                    ends.and_then(|(low, high)| Some([low.parse().ok()?, high.parse().ok()?]));
                tags.range = reading.checked_range(ends);
                continue;
            }
            _ => {}
        }
        reading.detail(&key, value);
    }
    (presentation, tags)
}

impl Reading<'_> {
    /// A range from metadata, which is `None` if it did not parse.
    pub(super) fn checked_range(&mut self, ends: Option<[f32; 2]>) -> Option<[f32; 2]> {
        let range = ends.filter(|ends| (ends[1] - ends[0]).is_normal());
        if range.is_none() {
            self.notice("The range is not two different numbers, and is ignored.");
        }
        range
    }
}

fn next_pair(pairs: &mut Reader) -> Result<(String, String)> {
    let length = u64::from(pairs.u32()?);
    let mut parts = pairs.take(length)?.splitn(2, |byte| *byte == 0);
    // Some writers leave out the last pair's padding.
    pairs.take((length.next_multiple_of(4) - length).min(pairs.rest().len() as u64))?;
    let key = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let value = parts.next().unwrap_or_default();
    let text = str::from_utf8(value).ok().map(|text| text.trim_end_matches('\0'));
    let text = text.filter(|text| !text.contains(char::is_control));
    let value = text.map_or_else(|| format!("({} bytes)", value.len()), str::to_owned);
    Ok((key.replace(char::is_control, "?"), value))
}

/// The width, height, depth, layers, faces and levels, as both versions' headers give them.
pub(super) fn stated_shape(texture: &Texture) -> [u32; 6] {
    let Shape { width, height, layers, faces, levels, .. } = texture.shape();
    let is_array = layers > 1 || texture.tags.is_array;
    [width, height, stated_depth(texture), if is_array { layers } else { 0 }, faces, levels]
}

/// The header's depth: 0 unless the texture is a volume, as one of 3D blocks always is.
fn stated_depth(texture: &Texture) -> u32 {
    let depth = texture.shape().depth;
    if depth > 1 || texture.format().block_size()[2] > 1 { depth } else { 0 }
}

/// The direction of each axis that the texture has.
fn directions(texture: &Texture, [flip_x, flip_y]: [bool; 2]) -> Vec<&'static str> {
    let mut directions = vec![if flip_x { "l" } else { "r" }, if flip_y { "u" } else { "d" }];
    directions.extend((stated_depth(texture) > 0).then_some("i"));
    directions
}

fn flips(texture: &Texture) -> [bool; 2] {
    [texture.presentation.flip_x, is_bottom_first(texture)]
}

fn range_pair(texture: &Texture) -> Option<(&'static str, String)> {
    texture.tags.range.map(|[low, high]| (RANGE_KEY, format!("{low} {high}")))
}

/// KTX 1 defines only the orientation. `word` gives a number in the file's byte order.
pub(super) fn for_ktx1(texture: &Texture, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let axes = ["S", "T", "R"].iter().zip(directions(texture, flips(texture)));
    let axes: Vec<_> = axes.map(|(axis, direction)| format!("{axis}={direction}")).collect();
    let mut pairs = vec![("KTXorientation", axes.join(","))];
    pairs.extend(range_pair(texture));
    pack(pairs, word)
}

/// Sorted by key, as KTX2 requires.
pub(super) fn for_ktx2(texture: &Texture) -> Vec<u8> {
    let is_grey = texture.tags.is_grey && texture.format().channels() == Channels::R;
    let swizzle = if is_grey { Swizzle::GREY } else { texture.presentation.swizzle };
    // KTX2 allows a cube's faces no other origin than the top left.
    let flips = if texture.shape().faces == 6 { [false; 2] } else { flips(texture) };
    let mut pairs = vec![("KTXorientation", directions(texture, flips).concat())];
    if swizzle != Swizzle::default() {
        pairs.push(("KTXswizzle", swizzle.to_string()));
    }
    pairs.push(("KTXwriter", format!("texlens v{}", env!("CARGO_PKG_VERSION"))));
    pairs.extend(range_pair(texture));
    pack(pairs, u32::to_le_bytes)
}

fn pack(pairs: Vec<(&str, String)>, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (key, value) in pairs {
        let pair = format!("{key}\0{value}\0");
        bytes.extend(word(pair.len() as u32));
        bytes.extend(pair.bytes());
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    bytes
}
