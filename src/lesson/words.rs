//! The values that a lesson spells as text. Each is checked as it is read, so that a mistake has its line.

use serde::{Deserialize, Serialize};

use crate::codec::explain::Explanation;
use crate::codec::{EncodeSettings, Quality};
use crate::pipeline::Variant;
use crate::prepare::Role;
use crate::samples::SAMPLES;
use crate::texture::Format;
use crate::view::Item;

/// An index into the built-in samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct SampleName(pub usize);

impl TryFrom<String> for SampleName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let names = || SAMPLES.iter().map(|sample| sample.file_name);
        let found = names().position(|own| own.eq_ignore_ascii_case(name.trim()));
        found.map(Self).ok_or_else(|| format!("there is no sample {name}; the samples are {}. For a file of your own, write `image`", names().collect::<Vec<_>>().join(", ")))
    }
}

impl From<SampleName> for String {
    fn from(SampleName(index): SampleName) -> Self {
        SAMPLES[index].file_name.to_owned()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct RoleName(pub Role);

impl TryFrom<String> for RoleName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let found =
            Role::ALL.into_iter().find(|role| role.name().eq_ignore_ascii_case(name.trim()));
        found.map(Self).ok_or_else(|| {
            format!(
                "there is no role {name}; the roles are {}",
                Role::ALL.map(Role::name).join(", ")
            )
        })
    }
}

impl From<RoleName> for String {
    fn from(RoleName(role): RoleName) -> Self {
        role.name().to_owned()
    }
}

/// A format, and perhaps a quality, `rdo X` and `scale X`: `bc7 best rdo 2`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Candidate(pub Variant);

impl Candidate {
    /// With only those of its settings that a lesson can spell.
    pub fn of(variant: Variant) -> Self {
        let EncodeSettings { format, quality, rdo_hundredths, .. } = variant.settings;
        Self(
            Variant::new(EncodeSettings { quality, rdo_hundredths, ..EncodeSettings::new(format) })
                .scaled(variant.scale()),
        )
    }

    pub fn format(self) -> Format {
        let Self(variant) = self;
        variant.settings.format
    }
}

impl TryFrom<String> for Candidate {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let text = text.to_lowercase();
        let mut words = text.split_whitespace();
        let format = words.next().unwrap_or_default().parse().and_then(Format::encodable);
        let mut variant = Variant::of(format.map_err(|error| error.to_string())?);
        while let Some(word) = words.next() {
            let mut number =
                || words.next().and_then(|it| it.parse::<f32>().ok()).unwrap_or(f32::NAN);
            match (word, Quality::ALL.into_iter().find(|it| it.name() == word)) {
                (_, Some(quality)) => variant.settings.quality = quality,
                ("rdo", _) => {
                    let lambda = (f64::from(number()) * 100.0).round() / 100.0;
                    variant.settings.rdo_hundredths = EncodeSettings::rdo_hundredths_of(lambda)
                        .map_err(|error| error.to_string())?;
                }
                ("scale", _) => match number() {
                    scale @ 0.001..=1.0 => variant = variant.scaled(scale),
                    _ => return Err("a scale is a number above 0, up to 1".to_owned()),
                },
                _ => {
                    return Err(format!(
                        "after a format may come fast, best, `rdo X` and `scale X`, but not {word}"
                    ));
                }
            }
        }
        Ok(Self(variant))
    }
}

impl From<Candidate> for String {
    fn from(Candidate(variant): Candidate) -> Self {
        let settings = variant.settings;
        let mut words = vec![settings.format.name().to_owned()];
        words.extend(
            (settings.quality != Quality::default()).then(|| settings.quality.name().to_owned()),
        );
        words.extend((settings.lambda() > 0.0).then(|| format!("rdo {}", settings.lambda())));
        words.extend(variant.is_scaled().then(|| format!("scale {}", variant.scale())));
        words.join(" ")
    }
}

/// `endpoint 0`, `entry 2` or `texel 5`, in the block's first plane and partition; or `field quints`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Pointed {
    Endpoint(usize),
    Entry(usize),
    Texel(usize),
    Field(String),
}

impl Pointed {
    /// `None` if the block has no such part.
    pub fn item(&self, block: &Explanation) -> Option<Item> {
        let ramp = block.planes.first().and_then(|plane| plane.ramps.first());
        match self {
            Self::Endpoint(end) => ramp?.endpoints.get(*end).map(|_| Item::Endpoint((0, 0), *end)),
            Self::Entry(entry) => ramp?.palette.get(*entry).map(|_| Item::Entry((0, 0), *entry)),
            Self::Texel(texel) => block.texels.get(*texel).map(|_| Item::Texel(*texel)),
            Self::Field(name) => {
                block.fields.iter().position(|field| field.name == *name).map(Item::Field)
            }
        }
    }
}

impl TryFrom<String> for Pointed {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (kind, rest) = text.trim().split_once(' ').unwrap_or_default();
        match (kind, rest.trim().parse()) {
            ("endpoint", Ok(end)) => Ok(Self::Endpoint(end)),
            ("entry", Ok(entry)) => Ok(Self::Entry(entry)),
            ("texel", Ok(texel)) => Ok(Self::Texel(texel)),
            ("field", _) => Ok(Self::Field(rest.trim().to_owned())),
            _ => Err("expected endpoint, entry or texel and its number, or field and its name"),
        }
    }
}

impl From<Pointed> for String {
    fn from(pointed: Pointed) -> Self {
        match pointed {
            Pointed::Endpoint(end) => format!("endpoint {end}"),
            Pointed::Entry(entry) => format!("entry {entry}"),
            Pointed::Texel(texel) => format!("texel {texel}"),
            Pointed::Field(name) => format!("field {name}"),
        }
    }
}
