//! One way to ship a texture.

use ordered_float::OrderedFloat;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{Aim, Packaging};
use crate::codec::{EncodeSettings, accepted_size};
use crate::container::{Container, DdsHeader};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::prepare::NormalLayout;
use crate::texture::{ColorSpace, Format, Scheme, Shape};

/// How a texture is brought to a size that its format takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Fit {
    Resize,
    Pad,
}

/// A format, its encoder's settings and a scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variant {
    /// The format, and how it is encoded.
    pub settings: EncodeSettings,
    /// Above 0, up to 1.
    pub(crate) scale: OrderedFloat<f32>,
    /// Whether a KTX2 file is supercompressed with Zstandard. `None` does so for UASTC alone.
    pub zstd: Option<bool>,
    /// `None` resamples to a size that the format needs, and leaves part-filled blocks as they are.
    pub(crate) fit: Option<Fit>,
    /// `None` leaves it to the format and its settings.
    pub(crate) normal_layout: Option<NormalLayout>,
    /// The file's tag. `None` follows the role.
    pub(crate) color_space: Option<ColorSpace>,
    /// For a file that is not named by the user. `None` is KTX2 where that holds the format.
    pub(crate) container: Option<Container>,
    pub(crate) dds_header: DdsHeader,
    pub(crate) big_endian: bool,
    /// In place of the settings' own lambda or ETC1S quality.
    pub(crate) aim: Option<Aim>,
}

impl Variant {
    /// At full size.
    pub fn new(settings: EncodeSettings) -> Self {
        Self {
            settings,
            scale: OrderedFloat(1.0),
            zstd: None,
            fit: None,
            normal_layout: None,
            color_space: None,
            container: None,
            dds_header: DdsHeader::Auto,
            big_endian: false,
            aim: None,
        }
    }

    pub(crate) fn of(format: Format) -> Self {
        Self::new(EncodeSettings::new(format))
    }

    /// At this share of the width and height, up to 1. It is scored as a GPU would magnify it.
    #[must_use]
    pub fn scaled(self, scale: f32) -> Self {
        Self { scale: OrderedFloat(if scale < 1.0 { scale.max(0.0) } else { 1.0 }), ..self }
    }

    /// Its share of the source's width and height.
    pub fn scale(&self) -> f32 {
        self.scale.0
    }

    pub(crate) fn is_scaled(&self) -> bool {
        self.scale() < 1.0
    }

    /// From the two ways of giving one.
    pub(crate) fn checked_scale(half: bool, scale: Option<f32>) -> Result<f32> {
        match scale {
            None => Ok(if half { 0.5 } else { 1.0 }),
            Some(_) if half => Err(Error::usage("give either a scale or half, not both")),
            Some(scale) if scale > 0.0 && scale <= 1.0 => Ok(scale),
            Some(_) => Err(Error::usage("a scale is a number above 0, up to 1")),
        }
    }

    /// Such as `half size`.
    pub(crate) fn scale_label(scale: f32) -> String {
        let words = [(1.0, "full"), (0.5, "half"), (0.25, "quarter"), (0.125, "eighth")];
        match words.into_iter().find(|(known, _)| *known == scale) {
            Some((_, word)) => format!("{word} size"),
            None => format!("{:.0}% size", scale * 100.0),
        }
    }

    /// A few words for a person to read, such as `BC7 best half size`. They may change.
    pub fn label(&self) -> String {
        let layout = self.normal_layout.map(|it| format!(" {}", it.name())).unwrap_or_default();
        let size = self.is_scaled().then(|| format!(" {}", Self::scale_label(self.scale())));
        let aim = self.aim.map(|aim| format!(" for {aim}")).unwrap_or_default();
        format!("{}{layout}{}{aim}", self.settings.label(), size.unwrap_or_default())
    }

    /// Rounded down, as mips are, and before any fitting to the format.
    pub(crate) fn scaled_size(&self, reference: Shape) -> [u32; 2] {
        // The slack keeps a tenth of 100 from coming to 9.
        let scaled = |side: u32| (f64::from(side) * f64::from(self.scale()) * (1.0 + 1e-7)) as u32;
        reference.surface_size(0).map(|side| scaled(side).clamp(1, side))
    }

    /// The top level's size, for a reference of this shape.
    pub(crate) fn size(&self, reference: Shape) -> [u32; 2] {
        let format = self.settings.format;
        let size = accepted_size(format, self.scaled_size(reference));
        let has_own_rule = format.is_basis() || format.scheme() == Scheme::Pvrtc;
        if self.fit.is_some() && !has_own_rule { format.whole_blocks(size) } else { size }
    }

    /// With none of another container's options.
    pub(crate) fn in_container(self, container: Option<Container>) -> Self {
        Self { container, zstd: None, dds_header: DdsHeader::Auto, big_endian: false, ..self }
    }

    /// In another format, with the choices that suit it too.
    pub(crate) fn with_format(self, format: Format) -> Self {
        let moved = Self {
            settings: EncodeSettings { format, ..self.settings }.applicable(),
            normal_layout: self.normal_layout.filter(|layout| layout.fits(format)),
            color_space: self.color_space.filter(|_| format.has_srgb()),
            zstd: None,
            aim: self.aim.filter(|_| EncodeSettings::new(format).has_trade()),
            ..self
        };
        match Packaging::of(moved.container(), moved).check(&[format]) {
            Ok(()) => moved,
            Err(_) => moved.in_container(self.container.filter(|it| it.holds(format))),
        }
    }

    pub(crate) fn container(&self) -> Container {
        let holding = Container::holding(self.settings.format);
        let usual = holding.iter().find(|it| **it == Container::Ktx2).or(holding.first());
        self.container.or(usual.copied()).unwrap_or(Container::Ktx2)
    }

    pub(crate) fn pads(&self) -> bool {
        self.fit == Some(Fit::Pad) && !self.is_scaled()
    }

    /// A notice for each setting that does nothing.
    pub(super) fn idle_settings(&self) -> Vec<String> {
        let (asked, used) = (self.settings, self.settings.applicable());
        let settings = [
            (asked.perceptual != used.perceptual, "perceptual mode", "--perceptual"),
            (asked.astc_mode != used.astc_mode, "such mode", "--astc-mode"),
            (asked.basis_channels != used.basis_channels, "choice of channels", "--channels"),
            (asked.etc1s_quality != used.etc1s_quality, "such setting", "--etc1s-quality"),
            (asked.rdo_hundredths != used.rdo_hundredths, "such setting", "--rdo"),
        ];
        let label = asked.format.label();
        let idle = settings.into_iter().filter(|(is_idle, ..)| *is_idle);
        let rdo = (used.rdo_hundredths > 0 && used.format.is_basis() && self.zstd == Some(false))
            .then(|| "--rdo saves space only once the file is compressed, as by --zstd.".into());
        idle.map(|(_, what, flag)| format!("{label} has no {what}, so {flag} is ignored."))
            .chain(rdo)
            .collect()
    }
}
