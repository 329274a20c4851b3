//! The data format descriptor (DFD), which says what a texel's bits mean.

use ktx2::dfd::{Basic, Block};
use ktx2::{ColorPrimaries, TransferFunction};

use crate::container::reader::Reader;
use crate::container::{Reading, khronos};
use crate::error::{Error, Result};
use crate::texture::{Number, Texture};

/// The fields of the basic block that the `VkFormat` does not already imply.
pub(super) struct Descriptor {
    pub model: u8,
    /// A block's width and height.
    pub block: [u32; 2],
    /// What each sample holds, in the numbering of the model.
    pub channel_ids: Vec<u8>,
    pub primaries: u8,
    transfer: u8,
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
            primaries,
            transfer,
            premultiplied: flags & 1 != 0,
        })
    }

    pub fn is_srgb(&self) -> bool {
        self.transfer == khronos::SRGB
    }

    /// The transfer function, unless the colour space says it.
    pub fn kept_transfer(&self) -> Option<u8> {
        Some(self.transfer).filter(|code| ![khronos::LINEAR, khronos::SRGB].contains(code))
    }

    pub fn report(&self, reading: &mut Reading) {
        let claims =
            [khronos::unusual_transfer(self.transfer), khronos::unusual_primaries(self.primaries)];
        for claim in claims.into_iter().flatten() {
            reading.notice(format!("The file claims {claim}; values are used as stored."));
        }
        if let Some(transfer) = TransferFunction::new(self.transfer) {
            reading.detail("Transfer function", format!("{transfer:?}"));
        }
        if let Some(primaries) = ColorPrimaries::new(self.primaries) {
            reading.detail("Primaries", format!("{primaries:?}"));
        }
    }
}

/// The primaries and the transfer function to write. sRGB colour leaves no choice of the second.
pub(super) fn color_codes(texture: &Texture) -> [u8; 2] {
    let is_srgb = marks_srgb(texture);
    // glTF wants BT.709 primaries with sRGB colour, and none with linear data.
    let is_gltf_data = texture.format().is_basis() && !is_srgb;
    let usual = if is_gltf_data { khronos::UNSPECIFIED } else { khronos::BT709 };
    let other = texture.tags.transfer.unwrap_or(khronos::LINEAR);
    [texture.tags.primaries.unwrap_or(usual), if is_srgb { khronos::SRGB } else { other }]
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
    let premultiplied = texture.presentation.premultiplied;
    let transfer = marks_srgb(texture).then_some(TransferFunction::SRGB);
    let (mut basic, type_size) = Basic::from_format_with(code, premultiplied, transfer, None, None)
        .map_err(|error| cannot(&error))?;
    let [primaries, transfer] = color_codes(texture);
    basic.color_primaries = ColorPrimaries::new(primaries);
    basic.transfer_function = TransferFunction::new(transfer);
    let block = Block::Basic(basic).to_vec();
    let total_size = block.len() as u32 + 4;
    Ok(([&total_size.to_le_bytes()[..], &block].concat(), type_size))
}
