//! The numbers that accessors give, through the `gltf` crate.

use std::borrow::Cow;

use gltf::accessor::{DataType, Item, Iter};
use gltf::json::validation::Checked;
use serde_json::{Value, json};

use super::check::{Allowance, MOST_ELEMENTS, within};
use super::file::ModelFile;
use super::json::list;
use super::packed;
use crate::error::{Error, Result};
use crate::texture::check_memory;

pub(super) struct Accessors<'a> {
    /// Has nothing but the accessors, and a buffer for each view.
    document: gltf::Document,
    views: Vec<Result<Cow<'a, [u8]>>>,
    pub allowance: Allowance,
}

impl<'a> Accessors<'a> {
    pub fn of(file: &'a ModelFile) -> Result<Self> {
        let (allowance, own_views) = (file.allowance()?, list(&file.json["bufferViews"]));
        let bytes = |view: &Value| match packed::meshopt_of(view) {
            Some(it) => packed::meshopt(it, file.bytes_of(it)?, &allowance).map(Cow::Owned),
            None => file.bytes_of(view).map(Cow::Borrowed),
        };
        let views: Vec<_> = own_views.iter().map(bytes).collect();
        let length = |view: usize| views[view].as_ref().map_or(0, |bytes| bytes.len());
        let view = |(number, view): (usize, &Value)| json!({ "buffer": number, "byteLength": length(number), "byteStride": view["byteStride"] });
        let root = json!({
            "asset": { "version": "2.0" },
            "accessors": list(&file.json["accessors"]),
            "bufferViews": own_views.iter().enumerate().map(view).collect::<Value>(),
            "buffers": (0..views.len()).map(|it| json!({ "byteLength": length(it) })).collect::<Value>(),
        });
        let root = serde_json::from_value(root)
            .map_err(|error| Error::malformed(format!("an accessor cannot be read: {error}")))?;
        Ok(Self { document: gltf::Document::from_json_without_validation(root), views, allowance })
    }

    /// Parts that the accessor lacks are those of `rest`.
    pub fn floats<const N: usize>(&self, number: usize, rest: [f32; N]) -> Result<Vec<[f32; N]>> {
        let (values, width) = self.values(number, |value| value as f32)?;
        Ok(self.scaled(number, &values, width, rest))
    }

    /// As [`Self::floats`], for `values` that are stored elsewhere, `width` to an element.
    pub fn scaled<const N: usize>(
        &self,
        number: usize,
        values: &[f32],
        width: usize,
        rest: [f32; N],
    ) -> Vec<[f32; N]> {
        let accessor = &self.document.as_json().accessors[number];
        let full = match accessor.component_type {
            Checked::Valid(kind) if accessor.normalized => match kind.0 {
                DataType::I8 => Some(127.0),
                DataType::U8 => Some(255.0),
                DataType::I16 => Some(32767.0),
                DataType::U16 => Some(65535.0),
                DataType::U32 | DataType::F32 => None,
            },
            _ => None,
        };
        let scaled = |value: &f32| match full {
            Some(full) => (value / full).max(-1.0),
            None if value.is_finite() => *value,
            None => 0.0,
        };
        let element = |it: &[f32]| std::array::from_fn(|at| it.get(at).map_or(rest[at], scaled));
        values.chunks_exact(width.max(1)).map(element).collect()
    }

    /// Every part of every element, for a number that has not been checked.
    pub fn numbers(&self, number: usize) -> Result<Vec<f32>> {
        if number >= self.document.as_json().accessors.len() {
            return Err(Error::malformed("there is no such accessor"));
        }
        let (values, _) = self.values(number, |value| value as f32)?;
        Ok(self.scaled(number, &values, 1, [0.0]).into_flattened())
    }

    pub fn indices(&self, number: usize) -> Result<Vec<u32>> {
        Ok(self.values(number, |value| value as u32)?.0)
    }

    /// Also gives how many belong to each element.
    fn values<T>(&self, number: usize, convert: fn(f64) -> T) -> Result<(Vec<T>, usize)> {
        let read = || {
            let accessor = self.checked(number)?;
            let width = accessor.dimensions().multiplicity();
            let bytes = accessor.count() * width * size_of::<T>();
            self.allowance.take(bytes)?;
            // An accessor with no buffer view is all zeros, however small the file.
            check_memory(bytes as u64)?;
            let values = match accessor.data_type() {
                DataType::I8 => self.components::<i8, T>(accessor, convert),
                DataType::U8 => self.components::<u8, T>(accessor, convert),
                DataType::I16 => self.components::<i16, T>(accessor, convert),
                DataType::U16 => self.components::<u16, T>(accessor, convert),
                DataType::U32 => self.components::<u32, T>(accessor, convert),
                DataType::F32 => self.components::<f32, T>(accessor, convert),
            };
            let short = || Error::malformed("it reaches past the end of its buffer view");
            Ok((values.ok_or_else(short)?, width))
        };
        read().map_err(|error: Error| error.about(format_args!("accessor {number}")))
    }

    /// The crate trusts its counts, offsets and types.
    fn checked(&self, number: usize) -> Result<gltf::Accessor<'_>> {
        let (own, wrong) = (&self.document.as_json().accessors[number], Error::malformed);
        let is_offset = |offset: gltf::json::validation::USize64| offset.0 < 1 << 40;
        let is_sound =
            matches!((own.component_type, own.type_), (Checked::Valid(_), Checked::Valid(_)))
                && own.byte_offset.is_none_or(is_offset)
                && own.sparse.as_ref().is_none_or(|sparse| {
                    matches!(sparse.indices.component_type, Checked::Valid(_))
                        && (1..=own.count.0).contains(&sparse.count.0)
                        && is_offset(sparse.indices.byte_offset)
                        && is_offset(sparse.values.byte_offset)
                });
        let accessor = self.document.accessors().nth(number).filter(|_| is_sound);
        let accessor = accessor.ok_or_else(|| wrong("its type, offset or count is not valid"))?;
        within(accessor.count(), 3 * MOST_ELEMENTS, "elements")?;
        let sparse =
            accessor.sparse().into_iter().flat_map(|it| [it.indices().view(), it.values().view()]);
        for view in accessor.view().into_iter().chain(sparse) {
            self.views[view.index()].as_ref().map_err(Clone::clone)?;
            if view.stride().is_some_and(|it| it < accessor.size().max(4) || it > 256) {
                return Err(wrong("its buffer view's stride does not suit it"));
            }
        }
        Ok(accessor)
    }

    fn components<C: Item + Copy + Into<f64>, T>(
        &self,
        accessor: gltf::Accessor,
        convert: fn(f64) -> T,
    ) -> Option<Vec<T>> {
        let (count, width) = (accessor.count(), accessor.dimensions().multiplicity());
        let one = |value: C| convert(value.into());
        if count == 0 || accessor.view().is_none() && accessor.sparse().is_none() {
            return Some((0..count * width).map(|_| convert(0.0)).collect());
        }
        let data = |buffer: gltf::Buffer| self.views[buffer.index()].as_deref().ok();
        Some(match width {
            1 => Iter::<C>::new(accessor, data)?.map(one).collect(),
            2 => Iter::<[C; 2]>::new(accessor, data)?.flatten().map(one).collect(),
            3 => Iter::<[C; 3]>::new(accessor, data)?.flatten().map(one).collect(),
            4 => Iter::<[C; 4]>::new(accessor, data)?.flatten().map(one).collect(),
            16 => Iter::<[[C; 4]; 4]>::new(accessor, data)?.flatten().flatten().map(one).collect(),
            _ => return None,
        })
    }
}
