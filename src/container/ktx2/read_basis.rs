//! Basis Universal in KTX2: the descriptor gives the format and channels, and the global data
//! says where each coded surface lies in its level.

use super::descriptor::Descriptor;
use super::{SCHEME_BASIS_LZ, SCHEME_UASTC_HDR_6X6, SCHEME_XUASTC};
use crate::codec::basis::from_streams;
use crate::container::basis::SliceCopier;
use crate::container::reader::Reader;
use crate::error::{Error, Result};
use crate::texture::{
    Basis, BasisChannels, Codebooks, ColorSpace, Format, Scheme, Shape, Slices, Streams, Texture,
};

const PREDICTED_FRAME: u32 = 2;

/// The Basis format that a file holds, if any.
pub(super) fn find_format(vk_format: u32, descriptor: &Descriptor) -> Option<Format> {
    // UASTC HDR 4x4 is valid ASTC, and has its VkFormat.
    let is_astc_hdr = Format::ASTC_HDR_4X4.vulkan(ColorSpace::Linear) == Some(vk_format);
    match (vk_format, descriptor.model) {
        (0, 163) => Some(Format::ETC1S),
        (0, 166) => Some(Format::UASTC),
        (_, 167) if is_astc_hdr || vk_format == 0 => Some(Format::UASTC_HDR_4X4),
        (0, 168) => Some(Format::UASTC_HDR_6X6),
        (0, 169) => Format::xuastc(descriptor.block),
        _ => None,
    }
}

/// Whether the scheme is one that codes this format's streams. The first writers of the newer
/// formats gave BasisLZ's number.
pub(super) fn is_scheme_of(format: Format, scheme: u32) -> bool {
    matches!(
        (format.scheme(), scheme),
        (Scheme::Basis(Basis::Etc1s), SCHEME_BASIS_LZ)
            | (Scheme::Basis(Basis::UastcHdr6x6), SCHEME_BASIS_LZ | SCHEME_UASTC_HDR_6X6)
            | (Scheme::Basis(Basis::Xuastc), SCHEME_BASIS_LZ | SCHEME_XUASTC)
    )
}

pub(super) fn label_uastc(texture: &mut Texture, channel_ids: &[u8]) -> Result<()> {
    match channel_ids {
        [0] => texture.set_basis_channels(BasisChannels::Rgb),
        [3] => texture.set_basis_channels(BasisChannels::Rgba),
        [4] => texture.set_basis_channels(BasisChannels::Red),
        [5] => texture.set_rrrg(),
        [6] => texture.set_basis_channels(BasisChannels::RedGreen),
        _ => return Err(unknown_channels(Format::UASTC, channel_ids)),
    }
    Ok(())
}

fn etc1s_channels(channel_ids: &[u8]) -> Result<BasisChannels> {
    match channel_ids {
        [0] => Ok(BasisChannels::Rgb),
        // Grey with alpha has been written as RRR and AAA.
        [0 | 3, 15] => Ok(BasisChannels::Rgba),
        [3] => Ok(BasisChannels::Red),
        [3, 4] => Ok(BasisChannels::RedGreen),
        _ => Err(unknown_channels(Format::ETC1S, channel_ids)),
    }
}

fn unknown_channels(format: Format, ids: &[u8]) -> Error {
    let label = format.label();
    Error::malformed(format!("the descriptor's channels {ids:?} are not those of {label}"))
}

/// What a file says of a texture whose format has streams.
pub(super) struct Coded<'a> {
    pub format: Format,
    pub color_space: ColorSpace,
    pub scheme: u32,
    /// With all the levels that the header declares, for the global data covers them all.
    pub declared: Shape,
    pub channel_ids: &'a [u8],
    pub global_data: Reader<'a>,
    pub is_animated: bool,
}

impl<'a> Coded<'a> {
    /// `levels` are the stored bytes of those that are present.
    pub fn read(mut self, levels: &[Vec<u8>]) -> Result<Texture> {
        let is_etc1s = self.format == Format::ETC1S;
        let channels =
            if is_etc1s { etc1s_channels(self.channel_ids)? } else { BasisChannels::Rgb };
        let (mut entries, codebooks) = if is_etc1s {
            self.split_basis_lz()?
        } else {
            (Reader::new(self.global_data.rest(), "global data"), Codebooks::default())
        };
        let mut streams = Streams { codebooks, levels: Vec::new(), is_video: self.is_animated };
        for (level, bytes) in (0..).zip(levels) {
            let mut copier = SliceCopier::new(bytes);
            let surfaces = self.declared.surfaces(level).map(|_| {
                let flags = if is_etc1s { entries.u32()? } else { 0 };
                let first = copier.copy(entries.u32()?, entries.u32()?)?;
                let mut second = None;
                if is_etc1s {
                    let [offset, length] = entries.u32s()?;
                    second = channels.has_second_slice().then(|| copier.copy(offset, length));
                } else if self.scheme != SCHEME_BASIS_LZ {
                    let _profile = entries.u32()?;
                }
                let is_predicted = flags & PREDICTED_FRAME != 0;
                Ok(Slices { first, second: second.transpose()?, is_predicted })
            });
            streams.levels.push(surfaces.collect::<Result<_>>()?);
        }
        streams.is_video |= streams.levels.iter().flatten().any(|slices| slices.is_predicted);
        let shape = Shape { levels: levels.len() as u32, ..self.declared };
        from_streams(self.format, shape, self.color_space, channels, streams)
    }

    /// BasisLZ's global data: a header, an entry for each surface, and the codebooks.
    fn split_basis_lz(&mut self) -> Result<(Reader<'a>, Codebooks)> {
        let (data, shape) = (&mut self.global_data, self.declared);
        let [endpoint_count, selector_count] =
            [data.array()?, data.array()?].map(u16::from_le_bytes);
        let [endpoints, selectors, tables, _extended] = data.u32s()?.map(u64::from);
        // The count of levels is still the header's own, and no chain is longer than 32.
        let slices: u64 = (0..shape.levels.min(32)).map(|l| u64::from(shape.size(l)[2])).sum();
        let entries = data.take(slices * u64::from(shape.layers * shape.faces) * 20)?;
        let codebooks = Codebooks {
            endpoint_count,
            endpoints: data.take(endpoints)?.to_vec(),
            selector_count,
            selectors: data.take(selectors)?.to_vec(),
            tables: data.take(tables)?.to_vec(),
        };
        Ok((Reader::new(entries, "global data"), codebooks))
    }
}
