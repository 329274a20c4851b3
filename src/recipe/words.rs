//! The values that a recipe spells as words, in any letter case.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use strum::VariantArray;

use crate::advise::{Platform, parse_size};
use crate::codec::{AstcMode, Quality};
use crate::container::{Container, DdsHeader};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::pipeline::{Fit, container_named};
use crate::prepare::{AlphaMeaning, MipFilter, NormalLayout, Resize, Role, Stack};
use crate::texture::{BasisChannels, ColorSpace, Format, Packing, Swizzle};

pub(super) trait Spelled: Copy {
    fn read(text: &str) -> Result<Self>;
    fn spelled(self) -> String;
}

/// A failure in here reaches the user with its line.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Word<T>(pub T);

impl<T: Spelled> Serialize for Word<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.spelled())
    }
}

impl<'de, T: Spelled> Deserialize<'de> for Word<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::read(String::deserialize(deserializer)?.trim())
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}

macro_rules! spelled_by_name {
    ($($kind:ty: $all:ident),*) => {$(
        impl Spelled for $kind {
            fn read(text: &str) -> Result<Self> {
                let (mut all, names) = (Self::$all.iter(), Self::$all.iter().map(|it| it.name()));
                all.find(|choice| choice.name().eq_ignore_ascii_case(text)).copied().ok_or_else(|| {
                    let names = names.collect::<Vec<_>>().join(", ");
                    Error::malformed(format!("{text:?} is none of {names}"))
                })
            }

            fn spelled(self) -> String {
                self.name().to_owned()
            }
        }
    )*};
}
spelled_by_name!(Platform: ALL, Role: ALL, Quality: ALL, AstcMode: VARIANTS, Fit: VARIANTS);
spelled_by_name!(BasisChannels: VARIANTS, MipFilter: VARIANTS, Stack: VARIANTS, Packing: VARIANTS);
spelled_by_name!(AlphaMeaning: VARIANTS, NormalLayout: VARIANTS, DdsHeader: VARIANTS);
spelled_by_name!(ColorSpace: ALL);

impl Spelled for Container {
    fn read(text: &str) -> Result<Self> {
        container_named(text)
    }

    fn spelled(self) -> String {
        self.extensions()[0].to_owned()
    }
}

impl Spelled for Format {
    fn read(text: &str) -> Result<Self> {
        text.parse::<Self>()?.encodable()
    }

    fn spelled(self) -> String {
        self.name().to_owned()
    }
}

impl Spelled for Swizzle {
    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn spelled(self) -> String {
        self.to_string()
    }
}

/// A width and a height.
impl Spelled for [u32; 2] {
    fn read(text: &str) -> Result<Self> {
        Resize::parse_size(text)
    }

    fn spelled(self) -> String {
        format!("{}x{}", self[0], self[1])
    }
}

/// A number of bytes, in the largest unit that keeps it exact.
impl Spelled for u64 {
    fn read(text: &str) -> Result<Self> {
        parse_size(text)
    }

    fn spelled(self) -> String {
        let power = (self.trailing_zeros() / 10).min(3);
        format!("{} {}", self >> (10 * power), ["bytes", "KiB", "MiB", "GiB"][power as usize])
    }
}
