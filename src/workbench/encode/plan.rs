//! How each candidate is made.

use std::path::{Path, PathBuf};

use crate::disk::file_name;
use crate::error::{Error, Result};
use crate::gpu::{Choice, Device, Question, Support, choose_target};
use crate::names::Named;

use crate::pipeline::Variant;
use crate::texture::{Format, Texture};

/// How a candidate's texture comes about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plan {
    Encode {
        variant: Variant,
        /// Shows a Basis texture as it is scored, after transcoding, in place of its own blocks.
        on_device: bool,
    },
    /// A compressed file made elsewhere.
    File(PathBuf),
    /// One of the encodings in the texture's own file, by its name there.
    Payload(&'static str, Format),
    Transcode(Transcode),
}

impl Plan {
    /// As it would be seen in an engine.
    pub fn of(variant: Variant) -> Self {
        Self::Encode { variant, on_device: variant.settings.format.is_basis() }
    }

    /// What a recipe would say to make this, if it can.
    pub fn variant(&self) -> Option<Variant> {
        if let Self::Encode { variant, .. } = self { Some(*variant) } else { None }
    }

    /// Changes its variant, or that of the plan which it is made from.
    pub fn edit_variant(&mut self, edit: impl FnOnce(&mut Variant)) {
        let plan = match self {
            Self::Transcode(Transcode { source: Some(source), .. }) => source,
            other => other,
        };
        if let Self::Encode { variant, .. } = plan {
            edit(variant);
        }
    }

    /// The plan that this one is made from, if any, and then this one.
    pub fn with_source(&self) -> impl Iterator<Item = &Self> {
        let source =
            if let Self::Transcode(transcode) = self { transcode.source.as_deref() } else { None };
        source.into_iter().chain([self])
    }

    /// The file that this is made from, directly or through its source.
    pub fn file(&self) -> Option<&Path> {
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
        Question::about(source, self.destination.support()?, self.high_quality)
            .as_ref()
            .map(choose_target)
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
            Plan::Encode { variant, .. } if variant.is_scaled() => {
                // Shorter than the variant's own label, whose end a list would cut off.
                let fractions = [(0.75, "¾"), (0.5, "½"), (0.25, "¼"), (0.125, "⅛")];
                let share = match fractions.into_iter().find(|it| it.0 == variant.scale()) {
                    Some((_, fraction)) => fraction.to_owned(),
                    None => format!("{:.0}%", variant.scale() * 100.0),
                };
                format!("{} at {share}", variant.scaled(1.0).label())
            }
            Plan::Encode { variant, .. } => variant.label(),
        }
    }
}
