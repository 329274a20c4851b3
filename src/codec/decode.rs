//! Reading any rectangle of any surface as RGBA.

use super::{astc, atc, basis, bc, etc, plain, pvrtc};
use crate::texture::{
    Basis, Pixels, Presentation, Raster, Rect, Scheme, SurfaceId, Texels, Texture, hardware_for,
    linear_from_srgb, srgb_from_linear,
};

/// One surface of a texture, decoded on demand.
#[derive(Clone, Copy)]
pub(crate) struct Decoded<'a> {
    texture: &'a Texture,
    surface: SurfaceId,
    presentation: Presentation,
    /// Applied to the colour channels last.
    transfer: Option<fn(f32) -> f32>,
    /// The values to take to 0 and 1.
    range: Option<[f32; 2]>,
}

impl<'a> Decoded<'a> {
    /// The values as stored: stored row order, no swizzle, no rebuilt Z.
    pub fn stored(texture: &'a Texture, surface: SurfaceId) -> Self {
        assert!(texture.shape().contains(surface));
        Self {
            texture,
            surface,
            presentation: Presentation::default(),
            transfer: None,
            range: None,
        }
    }

    /// What a user should see: upright, with the swizzle applied.
    pub fn shown(texture: &'a Texture, surface: SurfaceId) -> Self {
        Self { presentation: texture.shown_presentation(), ..Self::stored(texture, surface) }
    }

    /// Makes the values comparable with those of `other`. Float formats hold linear light, so
    /// between one of them and sRGB colour the transfer function applies, and their numbers take
    /// the other's range. All else is left as stored.
    pub fn in_terms_of(self, other: &Texture) -> Self {
        let transfer: Option<fn(f32) -> f32> =
            if self.texture.is_hdr() && other.color_space.is_srgb() {
                Some(srgb_from_linear)
            } else if self.texture.color_space.is_srgb() && other.is_hdr() {
                Some(linear_from_srgb)
            } else {
                None
            };
        let has_own_numbers = self.texture.is_float() && self.texture.tags.range.is_none();
        Self { transfer, range: other.tags.range.filter(|_| has_own_numbers), ..self }
    }

    /// Where the texels that are shown in `rect` are stored, and the other way round.
    pub fn stored_rect(&self, rect: Rect) -> Rect {
        let [width, height] = self.size();
        Rect {
            x: if self.presentation.flip_x { width - rect.right() } else { rect.x },
            y: if self.presentation.flip_y { height - rect.bottom() } else { rect.y },
            ..rect
        }
    }

    fn read_stored(&self, rect: Rect) -> Pixels {
        let format = self.texture.format();
        let [block_width, block_height, block_depth] = format.block_size();
        let cells = rect.in_cells([block_width, block_height]);
        let blocks = || self.gather(cells);
        let covered = Rect::new(
            cells.x * block_width,
            cells.y * block_height,
            cells.width * block_width,
            cells.height * block_height,
        );
        let size = [covered.width, covered.height];
        let pixels = match format.scheme() {
            _ if self.texture.decoder.on_gpu
                && let Some(gpu) = hardware_for(format) =>
            {
                gpu.decode(format, self.texture.color_space, &blocks(), size)
            }
            Scheme::Bc(kind) => {
                bc::decode(kind, format.number(), self.texture.decoder, &blocks(), size)
            }
            Scheme::Astc
            | Scheme::Basis(Basis::UastcHdr4x4 | Basis::UastcHdr6x6 | Basis::Xuastc) => {
                astc::decode(
                    format,
                    self.texture.color_space,
                    self.texture.decoder,
                    &blocks(),
                    size,
                    self.surface.slice % block_depth,
                )
            }
            Scheme::Etc(kind) => etc::decode(kind, format.number(), &blocks(), size),
            Scheme::Atc(kind) => atc::decode(kind, &blocks(), size),
            Scheme::EtcPair => basis::decode_pair(&blocks(), size),
            Scheme::Basis(Basis::Etc1s) => {
                let second = self.texture.second_slice();
                let second = second.map(|slice| Decoded::stored(slice, self.surface).gather(cells));
                basis::decode_etc1s(&blocks(), second.as_deref(), size)
            }
            Scheme::Basis(Basis::Uastc) => basis::decode_uastc(&blocks(), size),
            // Its blocks are in Morton order and overlap, so the decoder gets all of them.
            Scheme::Pvrtc => {
                return pvrtc::decode(format, self.texture.blocks(self.surface), self.size(), rect);
            }
            Scheme::Plain(layout) => plain::decode(layout, format.number(), &blocks(), size),
        };
        if covered == rect { pixels } else { pixels.region(rect.relative_to(covered)) }
    }

    /// The blocks in `cells`, row by row.
    fn gather(&self, cells: Rect) -> Vec<u8> {
        let format = self.texture.format();
        let columns = format.block_counts(self.texture.shape().size(self.surface.level))[0];
        let bytes = |blocks: u32| blocks as usize * format.block_bytes();
        let rows = self.texture.blocks(self.surface).chunks_exact(bytes(columns));
        let mut blocks = Vec::with_capacity(cells.area() * format.block_bytes());
        for row in rows.skip(cells.y as usize).take(cells.height as usize) {
            blocks.extend_from_slice(&row[bytes(cells.x)..bytes(cells.right())]);
        }
        blocks
    }
}

impl Raster for Decoded<'_> {
    fn size(&self) -> [u32; 2] {
        self.texture.shape().surface_size(self.surface.level)
    }

    fn read(&self, rect: Rect) -> Pixels {
        let mut pixels = self.read_stored(self.stored_rect(rect));
        pixels.flip(self.presentation.flip_x, self.presentation.flip_y);
        self.presentation.apply_to_values(&mut pixels);
        if let Some([least, most]) = self.range {
            let mapped = |value: f32| (value - least) / (most - least);
            pixels
                .map(|[red, green, blue, alpha]| [mapped(red), mapped(green), mapped(blue), alpha]);
        }
        if let (Some(transfer), Texels::Byte(texels)) = (self.transfer, &pixels.texels)
            && texels.len() > 256
        {
            let table: [f32; 256] = std::array::from_fn(|value| transfer(value as f32 / 255.0));
            let texel = |&[red, green, blue, alpha]: &[u8; 4]| {
                [
                    table[usize::from(red)],
                    table[usize::from(green)],
                    table[usize::from(blue)],
                    f32::from(alpha) / 255.0,
                ]
            };
            pixels.texels = Texels::Float(texels.iter().map(texel).collect());
        } else if let Some(transfer) = self.transfer {
            pixels.map(|[red, green, blue, alpha]| {
                [transfer(red), transfer(green), transfer(blue), alpha]
            });
        }
        pixels
    }
}
