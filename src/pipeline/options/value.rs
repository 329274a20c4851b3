//! The values of options, as flags and recipes spell them. Words may be in any letter case.

use std::fmt;
use std::num::{NonZeroU8, NonZeroU32};

use strum::VariantArray;

use crate::codec::{AstcMode, Quality};
use crate::container::{Container, DdsHeader};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::names::Named;
use crate::pipeline::{Fit, container_named};
use crate::prepare::{AlphaMeaning, Cutoff, MipFilter, NormalLayout, Range, Resize, Role, Stack};
use crate::texture::{BasisChannels, ColorSpace, Format, Packing, Swizzle};

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Value {
    Switch(bool),
    Integer(i64),
    Number(f64),
    Pair([f64; 2]),
    Text(String),
}

/// What a front end must ask for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Switch,
    Integer,
    Number,
    Pair,
    Text,
    OneOf(Vec<Choice>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Choice {
    pub name: &'static str,
    pub label: &'static str,
}

/// A type that an option can have.
pub(crate) trait OptionValue: Sized {
    fn kind() -> Kind;
    fn read(value: &Value) -> Result<Self>;
    /// `None` for an option that is left open.
    fn written(&self) -> Option<Value>;
}

impl Value {
    fn text(&self) -> Result<&str> {
        match self {
            Self::Text(text) => Ok(text),
            other => Err(Error::usage(format!("expected text in quotes, not {other}"))),
        }
    }

    fn counting_number(&self, most: u32) -> Result<NonZeroU32> {
        let number =
            if let Self::Integer(number) = self { u32::try_from(*number).ok() } else { None };
        let number = number.filter(|number| *number <= most).and_then(NonZeroU32::new);
        number.ok_or_else(|| Error::usage(format!("expected a whole number from 1 to {most}")))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(is_on) => write!(out, "{is_on}"),
            Self::Integer(number) => write!(out, "{number}"),
            Self::Number(number) => write!(out, "{number}"),
            Self::Pair([first, second]) => write!(out, "{first},{second}"),
            Self::Text(text) => out.write_str(text),
        }
    }
}

/// Reads `64MiB`, `1.5 GB` or `900k`. Every unit is binary, as GPU memory is counted.
pub(crate) fn parse_size(text: &str) -> Result<u64> {
    let number_and_unit = text.trim().to_ascii_lowercase().replace("bytes", "b");
    let parsed = parse_size::Config::new().with_binary().parse_size(number_and_unit);
    parsed.map_err(|_| Error::usage(format!("{text:?} is no size; write one such as 64MiB")))
}

/// In the largest unit that keeps it exact.
fn exact_size_text(bytes: u64) -> String {
    let power = (bytes.trailing_zeros() / 10).min(3);
    format!("{} {}", bytes >> (10 * power), ["bytes", "KiB", "MiB", "GiB"][power as usize])
}

/// So that 0.3 is not written as 0.30000001192092896.
fn decimal(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

impl<T: OptionValue> OptionValue for Option<T> {
    fn kind() -> Kind {
        T::kind()
    }

    fn read(value: &Value) -> Result<Self> {
        T::read(value).map(Some)
    }

    fn written(&self) -> Option<Value> {
        self.as_ref()?.written()
    }
}

/// `$read` gets a `&Value`, and `$write` a `&$type`.
macro_rules! option_value {
    ($type:ty, $kind:expr, $read:expr, $write:expr) => {
        impl OptionValue for $type {
            fn kind() -> Kind {
                $kind
            }

            fn read(value: &Value) -> Result<Self> {
                let read: fn(&Value) -> Result<Self> = $read;
                read(value)
            }

            fn written(&self) -> Option<Value> {
                let write: fn(&Self) -> Value = $write;
                Some(write(self))
            }
        }
    };
}

option_value!(
    bool,
    Kind::Switch,
    |value| match value {
        Value::Switch(is_on) => Ok(*is_on),
        other => Err(Error::usage(format!("expected true or false with no quotes, not {other}"))),
    },
    |is_on| Value::Switch(*is_on)
);
option_value!(
    f64,
    Kind::Number,
    |value| match value {
        Value::Number(number) => Ok(*number),
        Value::Integer(number) => Ok(*number as f64),
        other => Err(Error::usage(format!("expected a number with no quotes, not {other}"))),
    },
    |number| Value::Number(*number)
);
option_value!(f32, Kind::Number, |value| Ok(f64::read(value)? as f32), |number| Value::Number(
    decimal(*number)
));
option_value!(NonZeroU32, Kind::Integer, |value| value.counting_number(u32::MAX), |number| {
    Value::Integer(number.get().into())
});
option_value!(
    NonZeroU8,
    Kind::Integer,
    |value| value.counting_number(u8::MAX.into())?.try_into().map_err(Error::usage),
    |number| Value::Integer(number.get().into())
);
option_value!(
    Cutoff,
    Kind::Number,
    |value| Cutoff::new(f32::read(value)?),
    |cutoff| Value::Number(decimal(cutoff.get()))
);
option_value!(
    Range,
    Kind::Pair,
    |value| match value {
        Value::Pair(ends) => Range::new(ends.map(|end| end as f32)),
        _ => Err(Error::usage("expected two numbers, such as [120, 2400]")),
    },
    |range| Value::Pair(range.ends().map(decimal))
);
option_value!(String, Kind::Text, |value| Ok(value.text()?.to_owned()), |text| Value::Text(
    text.clone()
));
option_value!(Swizzle, Kind::Text, |value| value.text()?.trim().parse(), |swizzle| Value::Text(
    swizzle.to_string()
));
option_value!(
    Format,
    Kind::Text,
    |value| value.text()?.trim().parse::<Format>()?.encodable(),
    |format| Value::Text(format.name().to_owned())
);
option_value!(Container, Kind::Text, |value| container_named(value.text()?.trim()), |container| {
    Value::Text(container.extensions()[0].to_owned())
});
// A width and a height.
option_value!([u32; 2], Kind::Text, |value| Resize::parse_size(value.text()?.trim()), |[
    width,
    height,
]| {
    Value::Text(format!("{width}x{height}"))
});
// A number of bytes.
option_value!(u64, Kind::Text, |value| parse_size(&value.to_string()), |bytes| Value::Text(
    exact_size_text(*bytes)
));

/// The one of `all` that the value names.
pub(crate) fn named<T: Copy>(value: &Value, all: &[T], name: fn(T) -> &'static str) -> Result<T> {
    let text = value.text()?.trim();
    all.iter().copied().find(|choice| name(*choice).eq_ignore_ascii_case(text)).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name).collect();
        Error::usage(format!("{text:?} is none of {}", names.join(", ")))
    })
}

/// For enums, each with the constant that lists its values and the method that labels them.
macro_rules! one_of {
    ($($type:ty: $all:ident, $label:ident;)*) => {$(
        option_value!(
            $type,
            Kind::OneOf(
                <$type>::$all.iter().map(|it| Choice { name: it.name(), label: it.$label() }).collect()
            ),
            |value| named(value, &<$type>::$all[..], <$type>::name),
            |choice| Value::Text(choice.name().to_owned())
        );
    )*};
}
one_of! {
    Role: ALL, label;
    Quality: ALL, name;
    ColorSpace: ALL, label;
    AlphaMeaning: VARIANTS, label;
    AstcMode: VARIANTS, label;
    BasisChannels: VARIANTS, label;
    DdsHeader: VARIANTS, label;
    Engine: VARIANTS, label;
    Fit: VARIANTS, label;
    MipFilter: VARIANTS, label;
    NormalLayout: VARIANTS, label;
    Packing: VARIANTS, label;
    Stack: VARIANTS, label;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_binary_units() {
        assert_eq!(
            ["64MiB", " 1.5 kb", "900", "900 bytes"].map(|text| parse_size(text).unwrap()),
            [64 << 20, 1536, 900, 900]
        );
        assert!(["", "-1k", "nan", "3 parsecs"].iter().all(|text| parse_size(text).is_err()));
    }
}
