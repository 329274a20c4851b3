//! The data format descriptor (DFD), which says what a texel's bits mean.

use ktx2::dfd::{Basic, Block};
use ktx2::{ColorPrimaries, TransferFunction};

use crate::container::Reading;
use crate::container::reader::Reader;
use crate::error::{Error, Result};
use crate::texture::{Number, Texture};

/// The fields of the basic block that the `VkFormat` does not already imply.
pub(super) struct Descriptor {
    pub model: u8,
    /// A block's width and height.
    pub block: [u32; 2],
    /// What each sample holds, in the numbering of the model.
    pub channel_ids: Vec<u8>,
    primaries: Option<ColorPrimaries>,
    transfer: Option<TransferFunction>,
    pub premultiplied: bool,
}

impl Descriptor {
    pub fn read(mut reader: Reader) -> Result<Self> {
        let [_total_size, _vendor_and_type, version_and_size] = reader.u32s()?;
        let [model, primaries, transfer, flags] = reader.array()?;
        let [width, height, ..] = reader.array::<12>().unwrap_or_default();
        let sample_count = (version_and_size as usize >> 16).saturating_sub(24) / 16;
        let samples = reader.rest().as_chunks::<16>().0.iter().take(sample_count);
        Ok(Self {
            model,
            block: [width, height].map(|side| u32::from(side) + 1),
            channel_ids: samples.map(|sample| sample[3] & 15).collect(),
            primaries: ColorPrimaries::new(primaries),
            transfer: TransferFunction::new(transfer),
            premultiplied: flags & 1 != 0,
        })
    }

    pub fn is_srgb(&self) -> bool {
        self.transfer == Some(TransferFunction::SRGB)
    }

    pub fn report(&self, reading: &mut Reading) {
        let claims = [
            (
                "Transfer function",
                self.transfer.map(|transfer| {
                    let usual = [TransferFunction::Linear, TransferFunction::SRGB];
                    (format!("{transfer:?}"), usual.contains(&transfer))
                }),
            ),
            (
                "Primaries",
                self.primaries.map(|primaries| {
                    (format!("{primaries:?}"), primaries == ColorPrimaries::BT709)
                }),
            ),
        ];
        for (key, claim) in claims {
            let Some((name, is_usual)) = claim else { continue };
            if !is_usual {
                let key = key.to_lowercase();
                reading.notice(format!("The file claims {name} {key}; values are used as stored."));
            }
            reading.detail(key, name);
        }
    }
}

/// The descriptor can say sRGB where the `VkFormat` cannot, except of signed values.
pub(super) fn marks_srgb(texture: &Texture) -> bool {
    texture.color_space.is_srgb() && texture.format().number() != Number::Snorm
}

/// The descriptor for a texture stored as `vk_format`, and the header's `typeSize`.
pub(super) fn write(texture: &Texture, vk_format: u32) -> Result<(Vec<u8>, u32)> {
    let format = texture.format();
    let cannot = |cause: &dyn std::fmt::Display| {
        Error::unsupported(format!("cannot describe {format} in KTX2: {cause}"))
    };
    let code = ktx2::Format::new(vk_format).ok_or_else(|| cannot(&"it has no VkFormat"))?;
    let (basic, type_size) = Basic::from_format_with(
        code,
        texture.presentation.premultiplied,
        marks_srgb(texture).then_some(TransferFunction::SRGB),
        None,
        None,
    )
    .map_err(|error| cannot(&error))?;
    let block = Block::Basic(basic).to_vec();
    let total_size = block.len() as u32 + 4;
    Ok(([&total_size.to_le_bytes()[..], &block].concat(), type_size))
}
