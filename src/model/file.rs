//! A model's JSON, with the bytes of its buffers and its images.

use std::ops::Range;
use std::path::PathBuf;

use serde_json::Value;

use super::check::{Allowance, check};
use super::json::{index, list};
use super::repair::drop_dangling_variants;
use super::uri::Surroundings;
use crate::error::{Error, Result};

pub(super) struct ModelFile {
    pub json: Value,
    /// `None` for one that only stands in for compressed geometry.
    pub buffers: Vec<Option<Vec<u8>>>,
    pub images: Vec<Result<Vec<u8>>>,
    pub inputs: Vec<PathBuf>,
    /// A sentence for each fault that was mended.
    pub repairs: Vec<String>,
    /// Of the buffers and images.
    bytes_held: usize,
}

/// The JSON, and a GLB file's own buffer.
pub(super) fn parse(bytes: &[u8]) -> Result<(Value, Option<Vec<u8>>)> {
    const HEADER_BYTES: usize = 12;
    let value = |text: &[u8]| {
        let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
        let end = text.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        serde_json::from_slice(&text[..end])
            .map_err(|error| Error::malformed(format!("its JSON cannot be read: {error}")))
    };
    if !bytes.starts_with(b"glTF") {
        return Ok((value(bytes)?, None));
    }
    if bytes.get(4..8) == Some(&[1, 0, 0, 0]) {
        return Err(Error::unsupported("it is glTF 1.0, not 2"));
    }
    let stated = bytes.get(8..).and_then(<[u8]>::first_chunk).map(|it| u32::from_le_bytes(*it));
    let whole = stated.and_then(|length| bytes.get(..length as usize));
    let whole = whole
        .filter(|whole| whole.len() >= HEADER_BYTES)
        .ok_or_else(|| Error::malformed("the file ends early, or its header has a wrong length"))?;
    let glb = gltf::Glb::from_slice(whole)
        .map_err(|error| Error::malformed(format!("the GLB container is damaged: {error}")))?;
    Ok((value(&glb.json)?, glb.bin.map(Into::into)))
}

/// The buffer, and the bytes of it, that a buffer view or its extension names.
pub(super) fn span(view: &Value) -> Option<(usize, Range<usize>)> {
    let start = view.get("byteOffset").map_or(Some(0), index)?;
    Some((index(&view["buffer"])?, start..start.checked_add(index(&view["byteLength"])?)?))
}

impl ModelFile {
    pub fn read(bytes: &[u8], surroundings: Surroundings) -> Result<Self> {
        let (mut json, mut own_buffer) = parse(bytes)?;
        let mut repairs = Vec::from_iter(drop_dangling_variants(&mut json));
        check(&json)?;
        let entries = ["buffers", "images"].into_iter().flat_map(|key| list(&json[key]));
        let uris: Vec<&str> = entries.filter_map(|entry| entry["uri"].as_str()).collect();
        let inputs = uris.iter().filter_map(|uri| surroundings.path_of(uri)).collect();
        repairs.extend(uris.iter().filter(|uri| surroundings.is_misspelled(uri)).map(|uri| {
            format!("{uri:.200} is spelled in another letter case or form of accent than its file, which a server may not find.")
        }));
        let (allowance, mut buffers) = (Allowance::default(), Vec::new());
        for (number, buffer) in list(&json["buffers"]).iter().enumerate() {
            let mut extensions = buffer["extensions"].as_object().into_iter().flatten();
            let is_fallback = extensions.any(|(_, extension)| extension["fallback"] == true);
            let bytes = match buffer["uri"].as_str() {
                Some(uri) => surroundings.read(uri),
                None => own_buffer
                    .take_if(|_| number == 0)
                    .ok_or_else(|| Error::malformed("it has no data")),
            };
            buffers.push(match bytes {
                Err(_) if is_fallback => None,
                bytes => Some(bytes.map_err(|it| it.about(format_args!("buffer {number}")))?),
            });
            allowance.take(buffers[number].as_ref().map_or(0, Vec::len))?;
        }
        let mut file = Self { json, buffers, images: Vec::new(), inputs, repairs, bytes_held: 0 };
        for image in list(&file.json["images"]) {
            let bytes = match (image["uri"].as_str(), index(&image["bufferView"])) {
                (_, Some(view)) => file.bytes_of(&file.json["bufferViews"][view]).map(Into::into),
                (Some(uri), _) => surroundings.read(uri),
                _ => Err(Error::malformed("it has neither a URI nor a buffer view")),
            };
            allowance.take(bytes.as_ref().map_or(0, Vec::len))?;
            file.images.push(bytes);
        }
        let held = file.buffers.iter().flatten().chain(file.images.iter().flatten());
        Ok(Self { bytes_held: held.map(Vec::len).sum(), ..file })
    }

    pub fn allowance(&self) -> Result<Allowance> {
        let allowance = Allowance::default();
        allowance.take(self.bytes_held).map(|()| allowance)
    }

    /// `view` is a buffer view, or its extension.
    pub fn bytes_of(&self, view: &Value) -> Result<&[u8]> {
        let bytes =
            span(view).and_then(|(buffer, range)| self.buffers[buffer].as_ref()?.get(range));
        bytes.ok_or_else(|| Error::malformed("a buffer view reaches past the end of its buffer"))
    }
}
