//! Any rectangle of any picture of a comparison, at full size or smaller.

use super::look::{SrgbEncoder, flaw_color};
use super::reduce::{Average, Footprint};
use super::{AlphaView, ChannelView, Display, Heat, Look, MapStyle};
use crate::measure::{Scale, differences, tiles};
use crate::texture::{
    Channels, ColorSpace, Raster, Rect, Texels, scaled_light, unorm8, with_rebuilt_z,
};

/// A reference and what became of it. Both have the same size.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub reference: &'a dyn Raster,
    /// The reference again when there is no candidate.
    pub decoded: &'a dyn Raster,
    pub color_space: ColorSpace,
    pub reference_channels: Channels,
    pub scale: Scale,
    pub block: [u32; 2],
}

impl Scene<'_> {
    /// Errors follow the soloed channel, and otherwise the channels that the candidate stores.
    pub(super) fn error_scale(&self, look: &Look) -> Scale {
        look.channels.solo().map_or(self.scale, |solo| {
            self.scale.with_channels(Channels(std::array::from_fn(|channel| channel == solo)))
        })
    }
}

/// What to show of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Picture {
    Reference,
    Decoded,
    Difference {
        gain: f32,
    },
    Heatmap(Heat),
    /// A scene has no blocks, so [`render`] draws only what [`super::Census::paint`] goes over.
    Blocks(MapStyle),
}

/// Draws `rect`, which lies inside the scene, into `size` pixels, or its own size if that is less.
///
/// When shrinking, colour is averaged in linear light and a heatmap keeps the maximum.
pub(crate) fn render(
    scene: &Scene,
    picture: Picture,
    look: &Look,
    rect: Rect,
    size: [u32; 2],
) -> Display {
    let size = [size[0].min(rect.width), size[1].min(rect.height)];
    if size.contains(&0) {
        return Display::new(size[0], size[1]);
    }
    let job = Job { scene, look, rect, size, footprint: Footprint::new(rect, size) };
    match picture {
        Picture::Reference => job.texture(scene.reference, scene.reference_channels),
        Picture::Blocks(style) if !style.over_image => Display::new(size[0], size[1]),
        Picture::Decoded | Picture::Blocks(_) => job.texture(scene.decoded, scene.scale.channels),
        Picture::Difference { gain } => job.difference(gain),
        Picture::Heatmap(heat) => job.heatmap(&heat),
    }
}

struct Job<'a> {
    scene: &'a Scene<'a>,
    look: &'a Look,
    rect: Rect,
    size: [u32; 2],
    footprint: Footprint,
}

impl Job<'_> {
    fn texture(&self, raster: &dyn Raster, stored: Channels) -> Display {
        let hdr = self.scene.scale.hdr;
        let is_color = hdr || self.scene.color_space.is_srgb();
        let shown = self.look.sources(stored);
        // Alpha that is data hides nothing.
        let alpha = self.scene.scale.cutoff.map_or(AlphaView::Ignore, |_| self.look.alpha);
        let look = Look { alpha, ..*self.look };
        // Flaws are painted last, so that a single one survives any amount of shrinking.
        let mut flaws = Vec::new();
        let in_light = is_color && self.look.channels != ChannelView::Alpha;
        let mut display = self.compose(in_light, |piece| {
            let mut pixels = raster.read(piece);
            if self.scene.scale.lacks_z(stored) {
                pixels.map(with_rebuilt_z);
            }
            if let (true, Texels::Float(texels)) = (hdr, &pixels.texels) {
                for (position, texel) in piece.positions().zip(texels) {
                    if let Some(color) = flaw_color(texel, shown) {
                        flaws.resize(self.footprint.pixel_count(), None);
                        flaws[self.footprint.pixel_of(position)] = Some(color);
                    }
                }
            }
            if self.scene.scale.premultiplied && look.blends() {
                let is_srgb = self.scene.color_space.is_srgb();
                pixels.map(|texel| scaled_light(texel, texel[3].max(1e-6).recip(), is_srgb));
            }
            if self.scene.scale.tests_alpha && look.blends() {
                pixels.map(|[red, green, blue, alpha]| {
                    [red, green, blue, self.scene.scale.opacity(alpha)]
                });
            }
            look.shade(&pixels, stored, hdr)
        });
        for (pixel, flaw) in display.rgba.iter_mut().zip(flaws) {
            *pixel = flaw.unwrap_or(*pixel);
        }
        display
    }

    /// Each channel's difference in its own colour. Alpha has no colour, so its difference is grey.
    fn difference(&self, gain: f32) -> Display {
        let scale = self.scene.error_scale(self.look);
        let [red, green, blue] = self.look.sources(scale.channels);
        let gain = gain * if scale.hdr { self.look.exposure.exp2() } else { 1.0 / scale.peak() };
        let encoder = SrgbEncoder::get();
        let encode = |value: f32| if scale.hdr { encoder.encode(value) } else { unorm8(value) };
        self.compose(true, |piece| {
            let shade = |errors: [f32; 4]| {
                let show = |channel: usize| encode(errors[channel].max(errors[3]) * gain);
                [show(red), show(green), show(blue), u8::MAX]
            };
            let errors = differences(self.scene.reference, self.scene.decoded, piece, &scale);
            errors.into_iter().map(shade).collect()
        })
    }

    fn heatmap(&self, heat: &Heat) -> Display {
        let Scene { reference, decoded, block, .. } = *self.scene;
        let scale = self.scene.error_scale(self.look);
        let mut errors = vec![0.0; self.footprint.pixel_count()];
        for piece in tiles(self.rect, block) {
            let values = heat.errors([reference, decoded], piece, &scale, block);
            self.footprint.keep_maxima(&mut errors, piece, &values);
        }
        let rgba = if heat.over_image {
            let image = self.texture(decoded, self.scene.scale.channels).rgba;
            errors.iter().zip(image).map(|(error, under)| heat.color_over(*error, under)).collect()
        } else {
            errors.iter().map(|error| heat.color(*error)).collect()
        };
        Display { width: self.size[0], height: self.size[1], rgba }
    }

    /// Joins the colours that `shade` gives for each piece of the rectangle.
    fn compose(&self, in_light: bool, mut shade: impl FnMut(Rect) -> Vec<[u8; 4]>) -> Display {
        let pieces = tiles(self.rect, self.scene.block);
        if self.size != [self.rect.width, self.rect.height] {
            let mut average = Average::new(&self.footprint, in_light);
            pieces.for_each(|piece| average.add(piece, &shade(piece)));
            return average.finish();
        }
        let mut display = Display::new(self.rect.width, self.rect.height);
        for piece in pieces {
            let part = Display { width: piece.width, height: piece.height, rgba: shade(piece) };
            display.blit(&part, piece.x - self.rect.x, piece.y - self.rect.y);
        }
        display
    }
}
