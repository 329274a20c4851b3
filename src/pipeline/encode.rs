//! The second step: the reference, fitted to a variant and encoded.

use super::layout::lay_out;
use super::weigh::Weighing;
use super::{Fit, Progress, Reference, Variant, picture_file};
use crate::codec::{self, Emphasis, EncodeSettings, Encoder, Label};
use crate::engine::Engine;
use crate::error::{Remedy, Result};
use crate::measure::{self, Metrics};
use crate::notice::{Idleness, Notice};
use crate::prepare::{self, AlphaMeaning, Fitting, NormalLayout, Resize, Role};
use crate::texture::{Channels, Shape, Swizzle, Texture};

/// An encoded texture, with the variant that made it.
#[derive(Clone, Debug)]
pub(crate) struct Encoded {
    pub texture: Texture,
    /// What was asked for.
    pub variant: Variant,
    /// What was changed or dropped beyond compression error.
    pub notices: Vec<Notice>,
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
    notices: Vec<Notice>,
    /// The reference, if it is a normal map.
    normals: Option<Texture>,
    has_alpha: bool,
}

impl Encoding {
    /// This may read the whole image, unless [`Self::is_quick_to_set_up`].
    pub fn new(reference: &Reference, variant: Variant) -> Result<Self> {
        if let Some((weigher, pixels)) = reference.weigher.as_ref().zip(variant.model_pixels()) {
            let weighed = weigher.at(Weighing {
                size: variant.size(reference.texture.shape()),
                pixels,
                drops_unused: variant.drops_unused,
                is_for_basis: variant.settings.format.is_basis(),
            })?;
            // It goes into a glTF file, whose rules are the same for every engine.
            let at_its_size = Variant {
                pixels: None,
                drops_unused: false,
                engine: Engine::Custom,
                ..variant.scaled(1.0)
            };
            return Ok(Self { variant, ..Self::new(&weighed, at_its_size)? });
        }
        let (mut input, mut notices) = fitted(reference, variant)?;
        notices.extend(variant.ignored(
            Variant { pixels: None, drops_unused: false, ..variant },
            match reference.weigher {
                Some(_) => Idleness::Format(variant.settings.format),
                None => Idleness::NoModel,
            },
        ));
        input.tags.is_normal_map = reference.role == Role::Normal;
        let normals = input.tags.is_normal_map.then(|| reference.texture.clone());
        let fitted = (input.clone(), reference.role);
        let (settings, normal_swizzle) = lay_out(&mut input, reference, variant)?;
        // No engine in the table applies a swizzle, so for them grey must be in each channel.
        let is_grey = matches!(reference.role, Role::Mask | Role::Height);
        input.tags.is_grey = is_grey && variant.engine == Engine::Custom;
        if is_grey && variant.engine != Engine::Custom && input.channels() == Channels::R {
            input.presentation.swizzle = Swizzle::GREY;
        }
        let emphasis = Emphasis {
            ignores_alpha: reference.alpha_meaning() == AlphaMeaning::Ignore
                && normal_swizzle.is_none(),
            is_direction: normals.is_some() && normal_swizzle.is_none(),
            normal_xy: match variant.normal_layout.filter(|_| normal_swizzle.is_some()) {
                Some(NormalLayout::Dxt5nm) => Some([3, 1]),
                layout => layout.map(|_| [0, 1]),
            },
            weights: reference
                .weights
                .clone()
                .filter(|_| input.shape() == reference.texture.shape()),
        };
        let own_blocks =
            reference.own_blocks().filter(|_| variant.keeps_blocks(reference)).cloned();
        let label =
            Label { color_space: variant.tag(reference), normal_swizzle, emphasis, own_blocks };
        let encoder = Encoder::labelled(&input, settings, label.clone())?;
        notices.extend(variant.engine_notices(reference, settings.format.channels()));
        let has_alpha = variant.normal_layout.is_some() && reference.content().has_alpha();
        Ok(Self { encoder, variant, input, fitted, settings, label, notices, normals, has_alpha })
    }

    pub fn is_quick_to_set_up(reference: &Reference, variant: Variant) -> bool {
        let (shape, format) = (reference.texture.shape(), variant.settings.format);
        variant.size(shape) == shape.surface_size(0)
            && !(format.is_for_download()
                || variant.pixels.is_some()
                || variant.normal_layout.is_some()
                || variant.aim.is_some())
            && !(format.is_float() && reference.has_own_range())
            && !variant.turns_rows(reference)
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
        if self.settings.format.is_picture() {
            progress.check()?;
            let weights = self.label.emphasis.weights.as_deref();
            return Ok(self.finish(picture_file::encode(&self.input, &self.settings, weights)?));
        }
        Ok(self.finish(self.encoder.encode_while(|done, total| progress.advance(done, total))?))
    }

    /// Of the top level, against what was encoded. It is infinite if nothing is lost.
    pub(super) fn psnr(&self, texture: &Texture) -> Result<f64> {
        let (fitted, role) = &self.fitted;
        let (_, figures) =
            measure::compare_levels(fitted, &texture.with_levels(1), *role, Metrics::default())?;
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

        Encoded { texture, variant: self.variant, notices }
    }

    /// What the variant's options come to.
    fn choice_notices(&self, texture: &Texture) -> Vec<Notice> {
        let variant = self.variant;
        let format = variant.settings.format;
        let used = Variant {
            settings: variant.settings.applicable(),
            color_space: variant
                .color_space
                .filter(|tag| !tag.is_srgb() || texture.color_space.is_srgb()),
            ..variant
        };
        let mut notices = variant.ignored(used, Idleness::Format(format));
        if let Some(normals) = &self.normals {
            if variant.normal_layout == Some(NormalLayout::Dxt5nm) && self.has_alpha {
                notices.push(Notice::AlphaTakenByLayout);
            }
            if !texture.channels().0[2] && prepare::is_object_space(normals) {
                notices.push(Notice::ObjectSpaceNormals(format));
            }
        } else {
            let cause = Idleness::Role(self.fitted.1.name());
            notices.extend(variant.ignored(Variant { normal_layout: None, ..variant }, cause));
        }
        if used.settings.rdo_hundredths > 0 && format.is_basis() && variant.zstd == Some(false) {
            notices.push(Notice::RdoWithoutZstd);
        }
        notices
    }
}

/// The reference, scaled if asked, and at a size that the format takes.
fn fitted(reference: &Reference, variant: Variant) -> Result<(Texture, Vec<Notice>)> {
    let (texture, shape) = (&reference.texture, reference.texture.shape());
    let (asked, size) = (variant.scaled_size(shape), variant.size(shape));
    let mut notices = Vec::new();
    let format = variant.settings.format;
    let pad = variant.pads(reference.role);
    if variant.fit == Some(Fit::None) {
        codec::check_size(format, asked)
            .map_err(|error| error.with_remedy(Remedy::Change("fit")))?;
    }
    if size != asked {
        notices.push(Notice::Fitted { from: asked, to: size, is_padded: pad, format });
    }
    let keeps_numbers = format.is_float() && reference.has_own_range();
    let turns_rows = variant.turns_rows(reference);
    let takes_its_texels = !keeps_numbers && !turns_rows;
    if takes_its_texels && size == shape.surface_size(0) {
        return Ok((texture.clone(), notices));
    }
    if let Some(top) = (1..shape.levels).find(|level| shape.surface_size(*level) == size)
        && takes_its_texels
        && shape.levels == shape.full_level_count()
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
    let resize = (size != shape.surface_size(0)).then_some(Resize { size, pad });
    let resized = reference.refitted(Fitting { resize, keeps_numbers, turns_rows })?;
    notices.extend(resized.notices.into_iter().filter(|new| !reference.notices.contains(new)));
    Ok((resized.texture, notices))
}
