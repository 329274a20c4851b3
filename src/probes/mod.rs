//! What the benchmark and the fuzzers need from inside the crate. This is no part of its API.

mod fuzz;
mod fuzz_encoders;
#[cfg(feature = "gui")]
mod viewer;
#[cfg(feature = "gui")]
mod window;

use std::hint::black_box;

pub use fuzz::{fuzz, limit_sizes};
#[cfg(feature = "gui")]
pub use {viewer::Viewer, window::Window};

use crate::choose::{self, Entrant};
use crate::codec::{Decoded, EncodeSettings, Encoder, encode_untiled};
use crate::measure::{self, Metrics};
use crate::pipeline::Trial;
use crate::texture::{ColorSpace, Format, Pixels, Raster, Rect, Shape, SurfaceId};
use crate::{Result, Role, Texture};

/// The GPU bytes of what is picked for textures with these trials, within a budget.
pub fn allocate(textures: &[Vec<crate::Trial>], budget: u64) -> u64 {
    let trial = |&crate::Trial { variant, cost, score, .. }: &crate::Trial| Trial {
        variant,
        cost,
        score,
        notices: Vec::new(),
        seen: Default::default(),
        reference_size: [1, 1],
        download_bytes: None,
        is_kept: false,
    };
    let textures: Vec<Vec<Trial>> =
        textures.iter().map(|trials| trials.iter().map(trial).collect()).collect();
    let entrants =
        textures.iter().map(|trials| Entrant { role: Role::Albedo, trials, fixed: None });
    let budget = choose::Budget { gpu: Some(budget), download: None };
    choose::pick_all(&entrants.collect::<Vec<_>>(), &Default::default(), budget).gpu_bytes
}

/// Decodes the top level a tile at a time, as pictures and metrics do.
pub fn decode_tiles(texture: &Texture) {
    let ([width, height, _], decoded) =
        (texture.format().block_size(), Decoded::stored(texture, SurfaceId::default()));
    for tile in measure::tiles(Rect::of_size(decoded.size()), [width, height]) {
        black_box(decoded.read(tile));
    }
}

/// As [`crate::compare`], with a choice of the slow metrics.
pub fn compare(
    reference: &Texture,
    candidate: &Texture,
    ssim: bool,
    flip: bool,
) -> Result<crate::Figures> {
    measure::compare(
        reference,
        candidate,
        Role::Packed,
        SurfaceId::default(),
        Metrics { ssim, flip, shift: false },
    )
}

/// Our BC7 encoder alone, with no tiles or conversions around it.
pub fn encode_bc7(blocks: &[[[u8; 4]; 16]], quality: crate::Quality) -> Vec<[u8; 16]> {
    let settings = EncodeSettings { quality, ..EncodeSettings::new(Format::BC7) };
    crate::codec::encode_bc7(&settings, true, blocks)
}

/// A BCn or ETC encoder alone, on whole blocks of an image that is `width` texels wide.
pub fn encode_bytes(settings: &EncodeSettings, width: u32, texels: &[[u8; 4]]) -> Vec<u8> {
    encode_untiled(
        settings,
        &Pixels::from_bytes(width, texels.len() as u32 / width, texels.to_vec()),
    )
}

/// As [`encode_bytes`].
pub fn encode_floats(settings: &EncodeSettings, width: u32, texels: &[[f32; 4]]) -> Vec<u8> {
    encode_untiled(
        settings,
        &Pixels::from_floats(width, texels.len() as u32 / width, texels.to_vec()),
    )
}

/// The blocks of a square RGBA image, encoded in tiles as any texture is.
pub fn encode_square(
    settings: &EncodeSettings,
    is_srgb: bool,
    side: u32,
    bytes: &[u8],
) -> Result<Vec<u8>> {
    let (shape, color_space) = (Shape::flat(side, side), ColorSpace::srgb_if(is_srgb));
    let source = Texture::new(Format::RGBA8, shape, color_space, vec![bytes.to_vec()])?;
    Ok(Encoder::new(&source, *settings)?.encode_all()?.level(0).to_vec())
}
