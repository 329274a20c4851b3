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
            "KTXorientation" => {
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

/// The pairs for a KTX2 file, sorted by key as it requires.
pub(super) fn write(texture: &Texture) -> Vec<u8> {
    let Presentation { flip_x, flip_y, swizzle, .. } = texture.presentation;
    let orientation = [
        if flip_x { "l" } else { "r" },
        if flip_y { "u" } else { "d" },
        if texture.shape().depth > 1 { "i" } else { "" },
    ];
    let mut pairs = vec![("KTXorientation", orientation.concat())];
    if swizzle != Swizzle::default() {
        pairs.push(("KTXswizzle", swizzle.to_string()));
    }
    pairs.push(("KTXwriter", format!("texlens v{}", env!("CARGO_PKG_VERSION"))));
    let mut bytes = Vec::new();
    for (key, value) in pairs {
        let pair = format!("{key}\0{value}\0");
        bytes.extend((pair.len() as u32).to_le_bytes());
        bytes.extend(pair.bytes());
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    bytes
}
