//! What the user has asked for: where a texture comes from, and how each candidate is made.

use std::path::{Path, PathBuf};

use crate::advise::{Choice, Device, Question, Storage, Support, choose_target};
use crate::codec::EncodeSettings;
use crate::error::{Error, Result};
use crate::prepare::Source;
use crate::samples::SAMPLES;
use crate::texture::{Format, Texture};

/// Where a texture comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    Source(Source),
    /// An index into the built-in samples.
    Sample(usize),
}

impl Origin {
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Source(source) => Some(source),
            Self::Sample(_) => None,
        }
    }

    /// The file, if the texture is exactly one.
    pub fn path(&self) -> Option<&Path> {
        if let Self::Source(Source::File(path)) = self { Some(path) } else { None }
    }

    /// Every file that the texture is read from.
    pub fn paths(&self) -> &[PathBuf] {
        self.source().map_or(&[], Source::paths)
    }

    pub fn name(&self) -> String {
        let first = file_name(self.path_or_name());
        match self.source() {
            Some(Source::Stack(kind, paths)) => {
                format!("{} of {}: {first}…", kind.label(), paths.len())
            }
            Some(Source::Pack { paths, .. }) => format!("Pack of {}: {first}…", paths.len()),
            Some(Source::File(_)) | None => first,
        }
    }

    pub fn path_or_name(&self) -> &Path {
        match self {
            Self::Source(source) => &source.paths()[0],
            Self::Sample(index) => Path::new(SAMPLES[*index].file_name),
        }
    }
}

/// How a candidate's texture comes about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plan {
    Encode(EncodeSettings),
    /// A compressed file made elsewhere.
    File(PathBuf),
    /// One of the encodings in the texture's own file, by its name there.
    Payload(&'static str, Format),
    Transcode(Transcode),
    /// A storage that is shown as it will be sampled: transcoded, and magnified if it is half size.
    Judged(Storage),
}

impl Plan {
    pub fn of(storage: Storage) -> Self {
        if storage.half || storage.settings.format.is_basis() {
            Self::Judged(storage)
        } else {
            Self::Encode(storage.settings)
        }
    }

    /// What a recipe would say to make this, if it can.
    pub fn storage(&self) -> Option<Storage> {
        match *self {
            Self::Encode(settings) => Some(Storage { settings, half: false }),
            Self::Judged(storage) => Some(storage),
            _ => None,
        }
    }

    /// The plan that this one is made from, if any, and then this one.
    pub fn with_source(&self) -> impl Iterator<Item = &Self> {
        let source =
            if let Self::Transcode(transcode) = self { transcode.source.as_deref() } else { None };
        source.into_iter().chain([self])
    }

    /// The file that this is made from, directly or through its source.
    pub(super) fn file(&self) -> Option<&Path> {
        self.with_source()
            .find_map(|plan| if let Self::File(path) = plan { Some(path.as_path()) } else { None })
    }
}

/// What decides the format that a Basis texture is transcoded to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Destination {
    Device(Device),
    Support(Support),
    Format(Format),
}

impl Destination {
    pub fn support(self) -> Option<Support> {
        match self {
            Self::Device(device) => Some(device.support()),
            Self::Support(support) => Some(support),
            Self::Format(_) => None,
        }
    }
}

/// What a device makes of a Basis texture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transcode {
    /// `None` when the open file is itself the Basis texture.
    pub source: Option<Box<Plan>>,
    pub destination: Destination,
    pub high_quality: bool,
}

impl Transcode {
    /// The decision rules' answer, where the destination leaves the format to them.
    pub fn choice(&self, source: &Texture) -> Option<Choice> {
        let codec = Some(source.format()).filter(|format| has_decision_rules(*format))?;
        Some(choose_target(&Question {
            codec,
            channels: source.basis_channels()?,
            support: self.destination.support()?,
            size: Some(source.shape().surface_size(0)),
            high_quality: self.high_quality,
        }))
    }

    pub fn format(&self, source: &Texture) -> Result<Format> {
        match self.destination {
            Destination::Format(format) => Ok(format),
            _ => self.choice(source).map(|choice| choice.format).ok_or_else(|| {
                Error::usage(format!(
                    "devices have rules only for ETC1S and UASTC; choose a target for {}",
                    source.format().label()
                ))
            }),
        }
    }
}

pub(crate) fn has_decision_rules(format: Format) -> bool {
    [Format::ETC1S, Format::UASTC].contains(&format)
}

/// One way to store the reference.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub plan: Plan,
    /// The user stopped its encode.
    pub cancelled: bool,
}

impl Candidate {
    pub fn label(&self) -> String {
        match &self.plan {
            Plan::File(path) => file_name(path),
            Plan::Payload(_, format) => format!("{} in file", format.label()),
            Plan::Transcode(transcode) => match transcode.destination {
                Destination::Device(device) => device.label().to_owned(),
                Destination::Support(_) => "Custom device".to_owned(),
                Destination::Format(format) => format!("To {}", format.label()),
            },
            Plan::Encode(settings) => settings.label(),
            Plan::Judged(storage) => storage.label(),
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
