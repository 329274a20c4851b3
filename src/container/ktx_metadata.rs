//! The key/value pairs of KTX files.

use super::Reading;
use super::reader::Reader;
use crate::error::Result;
use crate::texture::{Presentation, Swizzle, Texture};

/// Lists every pair as a detail, and returns the orientation and swizzle that they ask for.
pub(super) fn read(mut pairs: Reader, reading: &mut Reading) -> Presentation {
    let mut presentation = Presentation::default();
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
            _ => {}
        }
        reading.detail(&key, value);
    }
    presentation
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

/// The header's depth: 0 unless the texture is a volume, as one of 3D blocks always is.
pub(super) fn stated_depth(texture: &Texture) -> u32 {
    let depth = texture.shape().depth;
    if depth > 1 || texture.format().block_size()[2] > 1 { depth } else { 0 }
}

/// The direction of each axis that the texture has.
fn directions(texture: &Texture) -> Vec<&'static str> {
    let Presentation { flip_x, flip_y, .. } = texture.presentation;
    let mut directions = vec![if flip_x { "l" } else { "r" }, if flip_y { "u" } else { "d" }];
    directions.extend((stated_depth(texture) > 0).then_some("i"));
    directions
}

/// KTX 1 defines only the orientation. `word` gives a number in the file's byte order.
pub(super) fn for_ktx1(texture: &Texture, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let axes = ["S", "T", "R"].iter().zip(directions(texture));
    let axes: Vec<_> = axes.map(|(axis, direction)| format!("{axis}={direction}")).collect();
    pack(vec![("KTXorientation", axes.join(","))], word)
}

/// Sorted by key, as KTX2 requires.
pub(super) fn for_ktx2(texture: &Texture) -> Vec<u8> {
    let swizzle = texture.presentation.swizzle;
    let mut pairs = vec![("KTXorientation", directions(texture).concat())];
    if swizzle != Swizzle::default() {
        pairs.push(("KTXswizzle", swizzle.to_string()));
    }
    pairs.push(("KTXwriter", format!("texlens v{}", env!("CARGO_PKG_VERSION"))));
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
