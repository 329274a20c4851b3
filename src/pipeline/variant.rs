//! One way to ship a texture.

use ordered_float::OrderedFloat;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::options::{VARIANT_OPTIONS, differences};
use super::{Aim, Packaging, Reference};
use crate::codec::{EncodeSettings, accepted_size};
use crate::container::{Container, HeaderOptions};
use crate::engine::Engine;
use crate::names::Named;
use crate::notice::{Idleness, Notice};
use crate::prepare::{NormalLayout, Role};
use crate::texture::{ColorSpace, Format, Scheme, Shape};

/// How a texture is brought to a size that its format takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Fit {
    /// Leaves blocks part-filled, and refuses a size that the format cannot take.
    None,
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
    /// What loads it. It decides the container, the tag, the sizes and the order of rows.
    pub engine: Engine,
    /// `None` fits only a size that the format or the engine cannot take: by padding where texels
    /// are addressed one by one, and otherwise by resampling.
    pub(crate) fit: Option<Fit>,
    /// `None` leaves it to the format and its settings.
    pub(crate) normal_layout: Option<NormalLayout>,
    /// The file's tag. `None` follows the role.
    pub(crate) color_space: Option<ColorSpace>,
    /// For a file that is not named by the user. `None` is KTX2 where that holds the format.
    pub(crate) container: Option<Container>,
    pub(crate) header: HeaderOptions,
    /// In place of the settings' own lambda or ETC1S quality.
    pub(crate) aim: Option<Aim>,
    /// For a model's map in Basis Universal, WebP, JPEG or PNG: the model's size on screen, which the
    /// texels are weighed and resampled for.
    pub(crate) pixels: Option<u32>,
    /// With `pixels`, texels that no triangle reaches are erased.
    pub(crate) drops_unused: bool,
}

impl Variant {
    /// At full size.
    pub fn new(settings: EncodeSettings) -> Self {
        Self {
            settings,
            scale: OrderedFloat(1.0),
            zstd: None,
            engine: Engine::Custom,
            fit: None,
            normal_layout: None,
            color_space: None,
            container: None,
            header: HeaderOptions::default(),
            aim: None,
            pixels: None,
            drops_unused: false,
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

    /// At the source's own size, even if that leaves blocks part-filled. Basis and PVRTC then refuse
    /// a size that they cannot take.
    #[must_use]
    pub fn unfitted(self) -> Self {
        Self { fit: Some(Fit::None), ..self }
    }

    /// Its share of the source's width and height.
    pub fn scale(&self) -> f32 {
        self.scale.0
    }

    pub(crate) fn is_scaled(&self) -> bool {
        self.scale() < 1.0
    }

    /// The model's size on screen, if the encode is fitted to a model.
    pub(crate) fn model_pixels(&self) -> Option<u32> {
        // A fitted map keeps its channels as the model has them.
        let is_repacked = self.normal_layout.is_some() && !self.settings.format.is_for_download();
        self.pixels.filter(|_| self.settings.format.takes_weights() && !is_repacked)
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
        if self.model_pixels().is_some() && (format.is_basis() || self.is_scaled()) {
            // The nearest whole blocks, by resampling and never by padding, so that the UVs hold.
            let blocks = |side: u32| ((side as f32 * self.scale() / 4.0).round() as u32).max(1);
            return reference.surface_size(0).map(|side| 4 * blocks(side));
        }
        let size = accepted_size(format, self.scaled_size(reference));
        let has_own_rule = format.is_basis() || format.scheme() == Scheme::Pvrtc;
        let fills_blocks =
            self.fit.map_or(self.engine.needs_whole_blocks(format), |fit| fit != Fit::None);
        if fills_blocks && !has_own_rule { format.whole_blocks(size) } else { size }
    }

    /// With none of another container's options.
    pub(crate) fn in_container(self, container: Option<Container>) -> Self {
        // A picture has only one type of file.
        let container = container.filter(|container| !container.is_source_image());
        Self { container, zstd: None, header: HeaderOptions::default(), ..self }
    }

    /// With only those options of the file that this container has.
    pub(crate) fn for_container(self, container: Container) -> Self {
        let mut own = self.in_container(Some(container));
        for (row, value) in differences(&VARIANT_OPTIONS, &self, &own) {
            if row.container == Some(container) {
                row.set(&mut own, &value).ok();
            }
        }
        own
    }

    /// In another format, with the choices that suit it too.
    pub(crate) fn with_format(self, format: Format) -> Self {
        let moved = Self {
            settings: EncodeSettings { format, ..self.settings }.applicable(),
            normal_layout: self.normal_layout.filter(|layout| layout.fits(format)),
            color_space: self.color_space.filter(|_| format.has_srgb()),
            zstd: None,
            pixels: self.pixels.filter(|_| format.takes_weights()),
            drops_unused: self.drops_unused && format.takes_weights(),
            aim: self.aim.filter(|_| EncodeSettings::new(format).has_rate_control()),
            ..self
        };
        match Packaging::of(moved.container(), moved).check(&[format]) {
            Ok(()) => moved,
            Err(_) => moved.in_container(self.container.filter(|it| it.holds(format))),
        }
    }

    pub(crate) fn container(&self) -> Container {
        let format = self.settings.format;
        let of_engine = || self.engine.containers(format).first().copied();
        self.container.or_else(of_engine).unwrap_or_else(|| Container::usual_for(format))
    }

    /// The one that has the options of the header which are set.
    pub(crate) fn implied_container(&self) -> Option<Container> {
        let plain = Self { header: HeaderOptions::default(), ..*self };
        differences(&VARIANT_OPTIONS, self, &plain).first()?.0.container
    }

    pub(crate) fn pads(&self, role: Role) -> bool {
        let pads = self.fit.map_or(role.has_pixel_grid(), |fit| fit == Fit::Pad);
        pads && !self.is_scaled() && self.model_pixels().is_none()
    }

    /// Whether it takes the blocks of a compressed source as they are, and so loses nothing.
    pub(crate) fn keeps_blocks(&self, reference: &Reference) -> bool {
        let (shape, format) = (reference.texture.shape(), self.settings.format);
        let is_cut_into_tiles = format != Format::ETC1S && format.scheme() != Scheme::Pvrtc;
        reference.own_blocks().is_some_and(|own| own.format() == format)
            && is_cut_into_tiles
            && EncodeSettings { quality: self.settings.quality, ..EncodeSettings::new(format) }
                == self.settings.applicable()
            && self.size(shape) == shape.surface_size(0)
            && (self.aim, self.normal_layout, self.model_pixels()) == (None, None, None)
            && !self.turns_rows(reference)
    }

    /// With the file's type, tag and options of `other`, as far as they suit this format.
    pub(crate) fn packaged_as(self, other: Self) -> Self {
        let format = self.settings.format;
        let Self { container, color_space, zstd, header, .. } = other;
        let color_space = color_space.filter(|_| format.has_srgb());
        let packaged = Self { container, color_space, zstd, header, ..self };
        let container = container.or(packaged.implied_container()).unwrap_or(self.container());
        match Packaging::of(container, packaged).check(&[format]) {
            Ok(()) => packaged,
            Err(_) => Self { color_space, ..self },
        }
    }

    /// A notice for each option in which this differs from the one that was `used`.
    pub(super) fn ignored(&self, used: Self, cause: Idleness) -> Vec<Notice> {
        let idle = differences(&VARIANT_OPTIONS, self, &used);
        idle.into_iter().map(|(row, _)| Notice::Ignored { option: row.name(), cause }).collect()
    }
}
