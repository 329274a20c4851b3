//! Running the `basisu` crate's transcoders over every surface.

use std::panic::{AssertUnwindSafe, catch_unwind};

use basisu::basislz::etc1s::Etc1sTranscoder;
use basisu::dispatch::{self, decode_flags};
use basisu::uastc::bc3_bc5::transcode_uastc_to_bc5;
use basisu::uastc::eac::transcode_uastc_to_etc2_eac_rg11;
use basisu::xuastc::transcode::transcode_xuastc;
use basisu::{AstcBlock, VideoState};
use rayon::prelude::*;

use super::targets::transcoder_code;
use crate::error::{Error, Result};
use crate::texture::{Basis, Format, Scheme, Shape, Streams, SurfaceId, Texture};

/// What a transcoder reads.
pub(super) enum Source<'a> {
    Etc1s(&'a Streams, Box<Etc1sTranscoder>),
    Xuastc(&'a Streams, AstcBlock),
    Hdr6x6(&'a Streams),
    Uastc(&'a Texture),
    Hdr4x4(&'a Texture),
}

/// What to make of it.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub format: Format,
    pub high_quality: bool,
    /// Takes ETC1S's second slice as if it were the only one.
    pub of_second_slice: bool,
    /// BC5 and EAC RG11 take their second channel from UASTC's green instead of its alpha.
    pub keeps_green: bool,
}

impl Job {
    pub fn new(format: Format) -> Self {
        Self { format, high_quality: false, of_second_slice: false, keeps_green: false }
    }

    fn flags(self) -> u32 {
        if self.high_quality { decode_flags::HIGH_QUALITY } else { 0 }
    }
}

impl<'a> Source<'a> {
    pub fn of(texture: &'a Texture) -> Result<Self> {
        match (texture.format().scheme(), texture.streams()) {
            (Scheme::Basis(Basis::Uastc), _) => Ok(Self::Uastc(texture)),
            (Scheme::Basis(Basis::UastcHdr4x4), _) => Ok(Self::Hdr4x4(texture)),
            (_, Some(streams)) => Self::of_streams(texture.format(), streams),
            (_, None) => Err(Error::usage("the texture has no coded slices to transcode")),
        }
    }

    pub fn of_streams(format: Format, streams: &'a Streams) -> Result<Self> {
        let [width, height, _] = format.block_size();
        match (format.scheme(), AstcBlock::from_dims(width, height)) {
            (Scheme::Basis(Basis::Etc1s), _) => {
                let (books, mut transcoder) = (&streams.codebooks, Etc1sTranscoder::new());
                let [endpoints, selectors] =
                    [books.endpoint_count, books.selector_count].map(u32::from);
                let is_sound = endpoints.min(selectors) > 0
                    && transcoder.decode_palettes(
                        endpoints,
                        &books.endpoints,
                        selectors,
                        &books.selectors,
                    )
                    && transcoder.decode_tables(&books.tables);
                if !is_sound {
                    return Err(Error::malformed("the ETC1S codebooks are damaged"));
                }
                Ok(Self::Etc1s(streams, Box::new(transcoder)))
            }
            (Scheme::Basis(Basis::Xuastc), Some(block)) => Ok(Self::Xuastc(streams, block)),
            (Scheme::Basis(Basis::UastcHdr6x6), _) => Ok(Self::Hdr6x6(streams)),
            _ => Err(Error::usage(format!("{format} has no coded slices"))),
        }
    }

    /// `index` counts the surfaces of the level, and `video` is what its earlier ones left.
    fn transcode(
        &self,
        (index, surface): (usize, SurfaceId),
        [width, height]: [u32; 2],
        job: Job,
        video: &mut VideoState,
        out: &mut [u8],
    ) -> Option<()> {
        let (code, flags) = (transcoder_code(job.format)?, job.flags());
        let slices = |streams: &'a Streams| streams.levels.get(surface.level as usize)?.get(index);
        let blocks = |(across, down): (u32, u32)| (width.div_ceil(across), height.div_ceil(down));
        let (columns, rows) = blocks(match self {
            Self::Xuastc(_, block) => block.dims(),
            Self::Hdr6x6(_) => (6, 6),
            _ => (4, 4),
        });
        match self {
            Self::Etc1s(streams, books) => {
                let slices = slices(streams)?;
                let (first, second) = match slices.second.as_deref() {
                    second if job.of_second_slice => (second?, None),
                    second => (slices.first.as_slice(), second),
                };
                let video = streams.is_video.then_some((video, 0));
                dispatch::transcode_etc1s(
                    books, first, second, columns, rows, width, height, code, flags, video, out,
                )
            }
            Self::Xuastc(streams, block) => {
                let stream = &slices(streams)?.first;
                transcode_xuastc(stream, *block, columns, rows, width, height, code, flags, out)
            }
            Self::Hdr6x6(streams) => {
                let (astc, ..) = basisu::uastc_hdr_6x6::decode_6x6_hdr(&slices(streams)?.first)?;
                dispatch::transcode_astc_hdr_6x6(
                    &astc, columns, rows, width, height, code, flags, out,
                )
            }
            Self::Hdr4x4(texture) => {
                let astc = texture.blocks(surface);
                dispatch::transcode_uastc_hdr(astc, columns, rows, width, height, code, out)
            }
            Self::Uastc(texture) => transcode_uastc(texture, surface, job, out),
        }
    }
}

/// Takes a block, whether to search harder, and the two channels to keep.
type TwoChannels = fn(&[u8; 16], bool, usize, usize) -> Option<[u8; 16]>;

fn transcode_uastc(texture: &Texture, surface: SurfaceId, job: Job, out: &mut [u8]) -> Option<()> {
    let [width, height] = texture.shape().surface_size(surface.level);
    let (code, columns) = (transcoder_code(job.format)?, width.div_ceil(4));
    let has_alpha = texture.stored_channels().has_alpha();
    let two_channels: Option<TwoChannels> = match job.format {
        format if format == Format::BC5 => Some(transcode_uastc_to_bc5),
        format if format == Format::EAC_RG11 => Some(transcode_uastc_to_etc2_eac_rg11),
        _ => None,
    };
    // PVRTC's blocks depend on their neighbours; all else is done in bands, side by side.
    let band_height = if job.format.scheme() == Scheme::Pvrtc { height } else { height.min(32) };
    let band_bytes = |format| tight_bytes(format, [width, band_height]);
    let bands = texture.blocks(surface).par_chunks(band_bytes(Format::UASTC));
    bands.zip(out.par_chunks_mut(band_bytes(job.format))).enumerate().try_for_each(
        |(band, (blocks, out))| {
            if let Some(convert) = two_channels.filter(|_| job.keeps_green) {
                let mut pairs = blocks.as_chunks().0.iter().zip(out.as_chunks_mut().0);
                return pairs.try_for_each(|(block, out)| {
                    convert(block, job.high_quality, 0, 1).map(|converted| *out = converted)
                });
            }
            let height = band_height.min(height - band as u32 * band_height);
            let (rows, flags) = (height.div_ceil(4), job.flags());
            dispatch::transcode_uastc(
                blocks, has_alpha, columns, rows, width, height, code, flags, out,
            )
        },
    )
}

/// The levels of a texture in the job's format.
pub(super) fn build(source: &Source, shape: Shape, job: Job) -> Result<Vec<Vec<u8>>> {
    shape.validate(job.format)?;
    let build_level = |level| {
        let (size, mut video) = (shape.surface_size(level), VideoState::default());
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(shape.level_bytes(job.format, level))
            .map_err(|_| Error::too_large(format!("there is no memory for level {level}")))?;
        for surface in shape.surfaces(level).enumerate() {
            let start = bytes.len();
            bytes.resize(start + tight_bytes(job.format, size), 0);
            let out = &mut bytes[start..];
            let run = AssertUnwindSafe(|| source.transcode(surface, size, job, &mut video, out));
            catch_unwind(run).ok().flatten().ok_or_else(|| {
                Error::malformed(format!("the Basis Universal data of level {level} is damaged"))
            })?;
            if job.format.scheme() == Scheme::Pvrtc && size[0].min(size[1]) <= 4 {
                let narrow = bytes.split_off(start);
                bytes.extend(widened_pvrtc(&narrow, size));
            }
        }
        Ok(bytes)
    };
    (0..shape.levels).map(build_level).collect()
}

/// What the transcoder writes, which leaves out PVRTC's least size.
fn tight_bytes(format: Format, [width, height]: [u32; 2]) -> usize {
    let [across, down, _] = format.block_size();
    width.div_ceil(across) as usize * height.div_ceil(down) as usize * format.block_bytes()
}

/// Repeats a single row or column of blocks, in Morton order. PVRTC wraps, so no texel changes.
pub(crate) fn widened_pvrtc(line: &[u8], [width, _]: [u32; 2]) -> Vec<u8> {
    let squares = line.as_chunks::<8>().0.chunks(2).flat_map(|pair| {
        let (near, far) = (pair[0], pair[pair.len() - 1]);
        if width > 4 { [near, near, far, far] } else { [near, far, near, far] }
    });
    squares.flatten().collect()
}
