//! Writing decoded texels as an ordinary image.

use super::{Container, Written, exr, png, tga};
use crate::codec::Decoded;
use crate::error::{Error, Result};
use crate::texture::{
    Channels, ColorSpace, Gamut, Number, Pixels, Raster, Rect, Scheme, SurfaceId, Tags, Texels,
    Texture, check_memory, linear_from_srgb, srgb_from_linear, with_rebuilt_z,
};

/// What a surface's values are taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Nothing: they are written as the file has them, and to PNG in 8 bits.
    Stored,
    /// Colour or HDR light, which alone gets a transfer curve or is multiplied by alpha.
    Light,
    /// `is_signed` is for floats that run from -1 to 1.
    Normals {
        is_signed: bool,
    },
    Data,
}

/// One surface as PNG, TGA or EXR.
///
/// EXR holds linear light, premultiplied, and data in its own units. PNG and TGA hold straight
/// alpha, signed values biased, and HDR clamped and sRGB-encoded.
pub(crate) fn write_surface(
    texture: &Texture,
    surface: SurfaceId,
    content: Content,
    container: Container,
) -> Result<Written> {
    if !matches!(container, Container::Png | Container::Tga | Container::Exr) {
        return Err(Error::usage(format!(
            "a decoded image is written as PNG, TGA or EXR, not as {}",
            container.label()
        )));
    }
    texture.shape().check_contains(surface)?;
    let [width, height] = texture.shape().surface_size(surface.level).map(u64::from);
    check_memory(width * height * bytes_per_texel(texture, surface, content, container))?;
    let mut picture = Picture::read(texture, surface, content);
    // Only colour has primaries.
    let has_primaries = matches!(content, Content::Light | Content::Stored);
    let tags = if has_primaries { texture.tags } else { Tags::default() };
    let gamut = Gamut::of_tags(&tags);
    if container == Container::Exr {
        picture.convert_for_exr();
        return Ok(Written { bytes: exr::write(&picture.pixels, gamut)?, notices: Vec::new() });
    }
    let (color_space, mut notices) = picture.convert_for_integers();
    let bytes = if container == Container::Tga {
        let name = |gamut: Gamut| gamut.name().unwrap_or("the file's own");
        notices.extend(gamut.map(|it| format!("TGA cannot record the primaries, {}.", name(it))));
        tga::write(&picture.pixels)?
    } else {
        let is_wide = content != Content::Stored && has_more_than_8_bits(texture, surface);
        png::write(&picture.pixels, color_space, &tags, is_wide)?
    };
    Ok(Written { bytes, notices })
}

/// The most that writing the surface holds at one time, besides the texture.
fn bytes_per_texel(
    texture: &Texture,
    surface: SurfaceId,
    content: Content,
    container: Container,
) -> u64 {
    const BYTES: u64 = 4;
    const WORDS: u64 = 8;
    const FLOATS: u64 = 16;
    let is_wide = has_more_than_8_bits(texture, surface);
    let is_changed = content != Content::Stored
        && (texture.channels().colors().count() < 3 || texture.presentation.premultiplied);
    // The decoded texels, then the same as the file stores them, and the file, which is no larger.
    match container {
        Container::Exr => FLOATS + FLOATS,
        _ if is_wide => FLOATS + WORDS + WORDS,
        _ if is_changed => FLOATS + BYTES + BYTES,
        _ => BYTES + BYTES,
    }
}

/// An 8-bit PNG, tagged as sRGB if it is.
pub(crate) fn write_png(pixels: &Pixels, color_space: ColorSpace) -> Result<Vec<u8>> {
    png::write(pixels, color_space, &Tags::default(), false)
}

fn has_more_than_8_bits(texture: &Texture, surface: SurfaceId) -> bool {
    let corner = || Decoded::stored(texture, surface).read(Rect::of_size([1, 1]));
    texture.is_float()
        || match texture.format().scheme() {
            Scheme::Plain(layout) => layout.fields().iter().any(|field| field.bits > 8),
            _ => matches!(corner().texels, Texels::Float(_)),
        }
}

/// Texels on their way to a file.
struct Picture<'a> {
    texture: &'a Texture,
    content: Content,
    pixels: Pixels,
    /// The channels of `pixels` that hold values.
    channels: Channels,
}

impl<'a> Picture<'a> {
    /// Signed normals are biased from here on, as signed formats are.
    fn read(texture: &'a Texture, surface: SurfaceId, content: Content) -> Self {
        if content == Content::Stored {
            let pixels = Decoded::stored(texture, surface).read_all();
            return Self { texture, content, pixels, channels: texture.format().channels() };
        }
        let pixels = Decoded::shown(texture, surface).read_all();
        let mut picture = Self { texture, content, pixels, channels: texture.channels() };
        picture.channels.0[2] |= texture.presentation.rebuild_z;
        if content == (Content::Normals { is_signed: true }) {
            picture.map_colors(|value, _| value * 0.5 + 0.5);
        }
        match picture.channels.colors().collect::<Vec<_>>()[..] {
            [only] => picture.pixels.map(|texel| [texel[only], texel[only], texel[only], texel[3]]),
            [0, 1] if matches!(content, Content::Normals { .. }) => {
                picture.pixels.map(with_rebuilt_z);
            }
            _ => return picture,
        }
        picture.channels.0[..3].fill(true);
        picture
    }

    /// `change` takes a value and its texel's alpha.
    fn map_colors(&mut self, change: impl Fn(f32, f32) -> f32) {
        let is_held = self.channels.0;
        self.pixels.map(|texel| {
            std::array::from_fn(|i| {
                if i < 3 && is_held[i] { change(texel[i], texel[3]) } else { texel[i] }
            })
        });
    }

    fn has_opacity(&self) -> bool {
        self.content == Content::Light
            && self.channels.has_alpha()
            && !self.texture.tags.alpha_is_data
    }

    /// Colour under no alpha at all is left as it is.
    fn divide_by_alpha(&mut self) {
        self.map_colors(|value, alpha| if alpha > 0.0 { value / alpha } else { value });
    }

    fn convert_for_exr(&mut self) {
        let texture = self.texture;
        if let Some([least, most]) = texture.tags.range.filter(|_| self.content != Content::Stored)
        {
            self.map_colors(|value, _| least + value * (most - least));
        } else if texture.format().number() == Number::Snorm {
            let is_biased = self.channels.0;
            self.pixels.map(|texel| {
                std::array::from_fn(|i| if is_biased[i] { texel[i] * 2.0 - 1.0 } else { texel[i] })
            });
        } else if self.content == (Content::Normals { is_signed: true }) {
            self.map_colors(|value, _| value * 2.0 - 1.0);
        } else if self.content == Content::Light {
            let mut is_straight = self.has_opacity() && !texture.presentation.premultiplied;
            if self.has_opacity() && !is_straight && texture.tags.premultiplied_after_curve {
                self.divide_by_alpha();
                is_straight = true;
            }
            match texture.tags.gamma {
                _ if !texture.color_space.is_srgb() => {}
                Some(gamma) => self.map_colors(|value, _| value.max(0.0).powf(gamma)),
                None => self.map_colors(|value, _| linear_from_srgb(value)),
            }
            if is_straight {
                self.map_colors(|value, alpha| value * alpha);
            }
        }
    }

    /// For PNG and TGA. Gives the colour space of the result, and notices.
    fn convert_for_integers(&mut self) -> (ColorSpace, Vec<String>) {
        let texture = self.texture;
        let is_srgb = texture.color_space.is_srgb();
        match self.content {
            Content::Stored => return (texture.color_space, Vec::new()),
            Content::Light => {}
            Content::Normals { .. } | Content::Data => {
                return (ColorSpace::Linear, self.data_notices());
            }
        }
        if self.has_opacity() && texture.presentation.premultiplied {
            if is_srgb && !texture.tags.premultiplied_after_curve {
                self.map_colors(|value, _| linear_from_srgb(value));
                self.divide_by_alpha();
                self.map_colors(|value, _| srgb_from_linear(value));
            } else {
                self.divide_by_alpha();
            }
        }
        if texture.is_hdr() {
            self.map_colors(|value, _| srgb_from_linear(value));
        }
        (ColorSpace::srgb_if(is_srgb || texture.is_hdr()), Vec::new())
    }

    fn data_notices(&self) -> Vec<String> {
        let mut notices = Vec::new();
        if self.content == (Content::Normals { is_signed: true }) {
            notices.push("The normals are signed; -1 to 1 was mapped to 0 to 1.".to_owned());
        }
        let is_outside = |value: &f32| !(-0.002..=1.002).contains(value);
        if self.texture.is_float() && self.pixels.floats().as_flattened().iter().any(is_outside) {
            notices.push("Values outside 0 to 1 were clamped; EXR keeps them.".to_owned());
        }
        notices
    }
}
