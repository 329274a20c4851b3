//! All of a model's buffers as one, without the bytes of the images that are replaced.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::{Value, json};

use super::file::{ModelFile, span};
use super::json::list;

pub(super) struct Repacked {
    pub bytes: Vec<u8>,
    /// The entries of the buffers that remain after the first.
    others: Vec<Value>,
    first: Value,
}

fn extensions_mut(view: &mut Value) -> impl Iterator<Item = &mut Value> {
    view.get_mut("extensions")
        .and_then(Value::as_object_mut)
        .into_iter()
        .flat_map(|it| it.values_mut())
}

impl Repacked {
    /// Rewrites the places in `views`. Those that are `vacated` must then be given new bytes.
    pub fn of(file: &ModelFile, views: &mut [Value], vacated: &BTreeSet<usize>) -> Self {
        let cuts = cuts(file, vacated);
        let mut packed = Self { bytes: Vec::new(), others: Vec::new(), first: json!({}) };
        // Each buffer's new number, and where it starts there.
        let mut places = Vec::new();
        for (number, entry) in list(&file.json["buffers"]).iter().enumerate() {
            let Some(bytes) = &file.buffers[number] else {
                packed.others.push(entry.clone());
                places.push((packed.others.len(), 0));
                continue;
            };
            if places.iter().all(|(buffer, _)| *buffer > 0) {
                packed.first = entry.clone();
            } else if entry.get("extras").is_some() {
                // Its bytes move, but what was said of it must not be lost.
                let mut entry = entry.clone();
                entry["uri"] = "data:application/octet-stream;base64,AAAAAA==".into();
                entry["byteLength"] = 4.into();
                packed.others.push(entry);
            }
            places.push((0, packed.aligned_end()));
            let mut start = 0;
            for cut in &cuts[number] {
                packed.bytes.extend(&bytes[start..cut.start]);
                start = cut.end;
            }
            packed.bytes.extend(&bytes[start..]);
        }
        let relocate = |view: &mut Value| {
            let Some((buffer, range)) = span(view) else { return };
            let before = cuts[buffer].iter().filter(|cut| cut.end <= range.start);
            let removed: usize = before.map(Range::len).sum();
            let offset = (range.start - removed).saturating_add(places[buffer].1);
            view["buffer"] = places[buffer].0.into();
            if offset != range.start {
                view["byteOffset"] = offset.into();
            }
        };
        for view in views {
            relocate(view);
            extensions_mut(view).for_each(relocate);
        }
        packed
    }

    fn aligned_end(&mut self) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.bytes.len()
    }

    /// Makes `view` hold these bytes.
    pub fn append(&mut self, bytes: &[u8], view: &mut Value) {
        view["buffer"] = 0.into();
        view["byteOffset"] = self.aligned_end().into();
        view["byteLength"] = bytes.len().into();
        self.bytes.extend(bytes);
    }

    /// The list of buffers. `uri` is `None` for a GLB file's own.
    pub fn entries(&mut self, uri: Option<String>) -> Vec<Value> {
        if self.bytes.is_empty() && self.others.is_empty() {
            return Vec::new();
        }
        self.bytes.resize(self.bytes.len().max(1), 0);
        let mut first = self.first.clone();
        first["byteLength"] = self.aligned_end().into();
        match uri {
            Some(uri) => first["uri"] = uri.into(),
            None => drop(first.as_object_mut().and_then(|it| it.shift_remove("uri"))),
        }
        [vec![first], self.others.clone()].concat()
    }
}

/// For each buffer, the ranges to leave out, in order. Their lengths keep what follows aligned.
fn cuts(file: &ModelFile, vacated: &BTreeSet<usize>) -> Vec<Vec<Range<usize>>> {
    let views = list(&file.json["bufferViews"]);
    let staying = views.iter().enumerate().filter(|(view, _)| !vacated.contains(view));
    let with_extensions = |view| [view].into_iter().chain(list_of_extensions(view));
    let staying: Vec<_> =
        staying.flat_map(|(_, view)| with_extensions(view)).filter_map(span).collect();
    let mut cuts: Vec<Vec<Range<usize>>> = vec![Vec::new(); file.buffers.len()];
    let readable = vacated.iter().map(|view| &views[*view]).filter(|it| file.bytes_of(it).is_ok());
    for (buffer, range) in readable.filter_map(span) {
        let overlaps = |other: &Range<usize>| other.start < range.end && range.start < other.end;
        if !staying.iter().any(|(own, other)| *own == buffer && overlaps(other))
            && !cuts[buffer].iter().any(overlaps)
        {
            cuts[buffer].push(range.start..range.start + range.len() / 4 * 4);
        }
    }
    cuts.iter_mut().for_each(|cuts| cuts.sort_by_key(|cut| (cut.start, cut.end)));
    cuts
}

fn list_of_extensions(view: &Value) -> impl Iterator<Item = &Value> {
    view["extensions"].as_object().into_iter().flat_map(|it| it.values())
}
