//! The second step: the reference, fitted to a variant and encoded.

use super::layout::lay_out;
use super::{Progress, Reference, Variant};
use crate::codec::{Emphasis, EncodeSettings, Encoder, Label};
use crate::error::Result;
use crate::measure::{self, Metrics};
use crate::prepare::{self, AlphaMeaning, Fitting, NormalLayout, Resize, Role};
use crate::texture::{ColorSpace, Shape, Texture};

/// An encoded texture, with the variant that made it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The result.
    pub texture: Texture,
    /// What was asked for.
    pub variant: Variant,
    /// What was changed or dropped beyond compression error, in sentences whose wording may change.
    pub notices: Vec<String>,
}

pub(crate) fn encode(
    reference: &Reference,
    variant: Variant,
    progress: &Progress,
) -> Result<Encoded> {
    match variant.aim {
        Some(aim) => aim.encode(reference, variant, progress),
        None => Encoding::new(reference, variant)?.run(progress),
    }
}

/// An encode that is set up, with no regard to an aim. A command runs all its tiles; the window orders them itself.
pub(crate) struct Encoding {
    pub encoder: Encoder,
    pub variant: Variant,
    /// The reference at the variant's size, and in its layout.
    input: Texture,
    /// Before the layout, with its role.
    fitted: (Texture, Role),
    /// The variant's, with what its layout implies.
    settings: EncodeSettings,
    label: Label,
    notices: Vec<String>,
    /// The reference, if it is a normal map.
    normals: Option<Texture>,
    has_alpha: bool,
}

impl Encoding {
    /// This may read the whole image, unless [`Self::is_quick_to_set_up`].
    pub fn new(reference: &Reference, variant: Variant) -> Result<Self> {
        let (mut input, notices) = fitted(reference, variant)?;
        input.tags.is_normal_map = reference.role == Role::Normal;
        let normals = input.tags.is_normal_map.then(|| reference.texture.clone());
        let fitted = (input.clone(), reference.role);
        let (settings, normal_swizzle) = lay_out(&mut input, reference, variant)?;
        let emphasis = Emphasis {
            ignores_alpha: reference.alpha_meaning() == AlphaMeaning::Ignore
                && normal_swizzle.is_none(),
            is_direction: normals.is_some() && normal_swizzle.is_none(),
            weights: reference
                .weights
                .clone()
                .filter(|_| input.shape() == reference.texture.shape()),
        };
        let label = Label { color_space: variant.color_space, normal_swizzle, emphasis };
        let encoder = Encoder::labelled(&input, settings, label.clone())?;
        let has_alpha = variant.normal_layout.is_some() && reference.content().has_alpha();
        Ok(Self { encoder, variant, input, fitted, settings, label, notices, normals, has_alpha })
    }

    pub fn is_quick_to_set_up(reference: &Reference, variant: Variant) -> bool {
        let (shape, format) = (reference.texture.shape(), variant.settings.format);
        variant.size(shape) == shape.surface_size(0)
            && !(format.is_basis() || variant.normal_layout.is_some() || variant.aim.is_some())
            && !(format.is_float() && reference.has_own_range())
    }

    pub fn shape(&self) -> Shape {
        self.input.shape()
    }

    /// Leaves the mips out.
    pub(super) fn top_level(self) -> Result<Self> {
        let input = self.input.with_levels(1);
        Ok(Self {
            encoder: Encoder::labelled(&input, self.settings, self.label.clone())?,
            input,
            ..self
        })
    }

    pub fn run(&self, progress: &Progress) -> Result<Encoded> {
        Ok(self.finish(self.encoder.encode_while(|done, total| progress.advance(done, total))?))
    }

    /// Of the top level, against what was encoded. It is infinite if nothing is lost.
    pub(super) fn psnr(&self, texture: &Texture) -> Result<f64> {
        let (fitted, role) = &self.fitted;
        let (_, figures) = measure::compare_levels(
            fitted,
            &texture.with_levels(1),
            *role,
            Metrics { ssim: false, flip: false },
        )?;
        Ok(figures.psnr.unwrap_or(f64::INFINITY))
    }

    /// `texture` holds every tile.
    pub fn finish(&self, texture: Texture) -> Encoded {
        let mut notices = self.notices.clone();
        notices.extend(prepare::encode_notices(&self.input, &self.settings));
        notices.extend(self.choice_notices(&texture));
        if self.label.normal_swizzle.is_none() && !self.input.tags.alpha_is_data {
            notices.extend(prepare::encoded_alpha_drift_notice(&self.input, &texture));
        }
        notices.extend(self.variant.idle_settings());
        Encoded { texture, variant: self.variant, notices }
    }

    /// What the layout and the tag come to.
    fn choice_notices(&self, texture: &Texture) -> Vec<String> {
        let (variant, label) = (self.variant, texture.format().label());
        let lacks_z = !texture.channels().0[2];
        let normals = self.normals.as_ref();
        let is_srgb = |space: ColorSpace| space.is_srgb();
        let notices = [
            (
                variant.normal_layout.is_some() && normals.is_none(),
                "The texture is no normal map, so --normal-layout is ignored.".to_owned(),
            ),
            (
                variant.normal_layout == Some(NormalLayout::Dxt5nm)
                    && normals.is_some()
                    && self.has_alpha,
                "The dxt5nm layout puts X in alpha, so the source's own alpha is dropped."
                    .to_owned(),
            ),
            (
                variant.color_space.is_some_and(is_srgb) && !is_srgb(texture.color_space),
                format!("{label} has no sRGB variant, so --color-space is ignored."),
            ),
        ];
        let lost_z = normals.filter(|_| lacks_z).and_then(|it| prepare::lost_z(it, label));
        notices
            .into_iter()
            .filter_map(|(holds, text)| holds.then_some(text))
            .chain(lost_z)
            .collect()
    }
}

/// The reference, scaled if asked, and at a size that the format takes.
fn fitted(reference: &Reference, variant: Variant) -> Result<(Texture, Vec<String>)> {
    let (texture, shape) = (&reference.texture, reference.texture.shape());
    let (asked, size) = (variant.scaled_size(shape), variant.size(shape));
    let mut notices = Vec::new();
    if size != asked {
        let verb = if variant.pads() { "Padded" } else { "Resized" };
        let ([from, to], label) = (
            [asked, size].map(|[width, height]| format!("{width}x{height}")),
            variant.settings.format.label(),
        );
        notices.push(format!("{verb} from {from} to {to}, the next size that {label} takes."));
    }
    let keeps_numbers = variant.settings.format.is_float() && reference.has_own_range();
    if keeps_numbers {
        notices.push(format!(
            "{} holds floats, so it gets the source's own values.",
            variant.settings.format.label()
        ));
    } else if size == shape.surface_size(0) {
        return Ok((texture.clone(), notices));
    } else if let Some(top) = (1..shape.levels).find(|level| shape.surface_size(*level) == size)
        && shape.depth == 1
    {
        // The mips are already filtered as the user asked.
        let levels = (top..shape.levels).map(|level| texture.level(level).clone()).collect();
        let shape = Shape { width: size[0], height: size[1], levels: shape.levels - top, ..shape };
        let mut smaller =
            Texture::from_shared(texture.format(), shape, texture.color_space, levels)?;
        (smaller.presentation, smaller.tags) = (texture.presentation, texture.tags);
        return Ok((smaller, notices));
    }
    let resize = (size != shape.surface_size(0)).then_some(Resize { size, pad: variant.pads() });
    let resized = reference.refitted(Fitting { resize, keeps_numbers })?;
    notices.extend(resized.notices.into_iter().filter(|new| !reference.notices.contains(new)));
    Ok((resized.texture, notices))
}
