//! SSIMULACRA2 (Sneyers 2023), through `fast-ssim2`. It looks at six scales, so it takes whole surfaces.

use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2Config, compute_ssimulacra2_with_config};

use super::{Scale, only_color};
use crate::texture::{Raster, Rect, scaled_light};

/// A larger surface is worked through in strips of so many rows, to bound the memory.
const MOST_TEXELS_AT_ONCE: usize = 1 << 21;
const STRIP_ROWS: usize = 512;

/// 100 if they are identical. Opacity is blended over a dark and a light ground, and the worse
/// counts. `None` for HDR, and past 16,384 by 16,384 texels.
pub(super) fn score(a: &dyn Raster, b: &dyn Raster, scale: &Scale) -> Option<f64> {
    if scale.hdr {
        return None;
    }
    let (a_texels, b_texels) = rayon::join(|| as_shown(a, scale), || as_shown(b, scale));
    if a_texels == b_texels {
        return Some(100.0);
    }
    let has_alpha = a_texels.iter().chain(&b_texels).any(|texel| texel[3] < u8::MAX);
    let (descriptor, channel_count) =
        if has_alpha { (PixelDescriptor::RGBA8_SRGB, 4) } else { (PixelDescriptor::RGB8_SRGB, 3) };
    let config = match a_texels.len() > MOST_TEXELS_AT_ONCE {
        true => Ssimulacra2Config::strips(STRIP_ROWS),
        false => Ssimulacra2Config::default(),
    };
    let packed = |texels: Vec<[u8; 4]>| match has_alpha {
        true => texels.into_flattened(),
        false => texels.into_iter().flat_map(|[red, green, blue, _]| [red, green, blue]).collect(),
    };
    let [width, height] = a.size();
    let (a_bytes, b_bytes) = (packed(a_texels), packed(b_texels));
    let slice = |bytes| {
        PixelSlice::new(bytes, width, height, width as usize * channel_count, descriptor).ok()
    };
    compute_ssimulacra2_with_config(&slice(&a_bytes)?, &slice(&b_bytes)?, &config).ok()
}

/// With straight alpha that says how far each texel shows.
fn as_shown(raster: &dyn Raster, scale: &Scale) -> Vec<[u8; 4]> {
    const BAND_ROWS: u32 = 64;
    let whole = Rect::of_size(raster.size());
    let [red, green, blue] = only_color(scale.channels).map_or([0, 1, 2], |only| [only; 3]);
    let mut texels = Vec::with_capacity(whole.area());
    for band in whole.split([whole.width, BAND_ROWS]) {
        let mut pixels = raster.read(band);
        if scale.premultiplied {
            pixels.map(|texel| scaled_light(texel, texel[3].max(1e-6).recip(), true));
        }
        texels.extend(pixels.bytes().iter().map(|texel| {
            let opacity = scale.opacity(f32::from(texel[3]) / 255.0);
            [texel[red], texel[green], texel[blue], (opacity * 255.0 + 0.5) as u8]
        }));
    }
    texels
}
