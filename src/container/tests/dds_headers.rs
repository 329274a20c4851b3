//! The choice of a DDS header, and the layouts that Microsoft's loaders know.

use super::converted::{FOUR_CC, code};
use super::*;
use crate::container::{DdsHeader, Written};
use crate::names::Named;

/// The flags, bit count and masks that both DirectXTex and DDSTextureLoader have a format for.
const KNOWN_MASKS: [[u32; 6]; 15] = [
    [0x41, 32, 0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000],
    [0x41, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000],
    [0x40, 32, 0xFF_0000, 0xFF00, 0xFF, 0],
    [0x41, 32, 0x3FF0_0000, 0xF_FC00, 0x3FF, 0xC000_0000],
    [0x40, 32, 0xFFFF, 0xFFFF_0000, 0, 0],
    [0x41, 16, 0x7C00, 0x3E0, 0x1F, 0x8000],
    [0x40, 16, 0xF800, 0x7E0, 0x1F, 0],
    [0x41, 16, 0xF00, 0xF0, 0xF, 0xF000],
    [0x2_0000, 8, 0xFF, 0, 0, 0],
    [0x2_0000, 16, 0xFFFF, 0, 0, 0],
    [0x2_0001, 16, 0xFF, 0, 0, 0xFF00],
    [0x2, 8, 0, 0, 0, 0xFF],
    [0x8_0000, 16, 0xFF, 0xFF00, 0, 0],
    [0x8_0000, 32, 0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000],
    [0x8_0000, 32, 0xFFFF, 0xFFFF_0000, 0, 0],
];

fn header_options(dds_header: DdsHeader) -> HeaderOptions {
    HeaderOptions { dds_header, ..HeaderOptions::default() }
}

fn written(texture: &Texture, dds_header: DdsHeader) -> Result<Written> {
    let options = WriteOptions { header: header_options(dds_header), ..WriteOptions::default() };
    crate::container::write(texture, Container::Dds, options)
}

fn word(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(bytes[offset..][..4].try_into().unwrap())
}

pub(super) fn read_by_dds_crate(bytes: &[u8]) -> Vec<[u8; 4]> {
    let mut decoder = ::dds::Decoder::new(std::io::Cursor::new(bytes)).unwrap();
    let size = decoder.main_size();
    let mut texels = vec![[0; 4]; (size.width * size.height) as usize];
    let view =
        ::dds::ImageViewMut::new(texels.as_flattened_mut(), size, ::dds::ColorFormat::RGBA_U8);
    decoder.read_surface(view.unwrap()).unwrap();
    texels
}

#[test]
fn every_plain_format_is_written_as_microsoft_knows_it_with_the_same_values() {
    let formats = Format::all().filter(|it| !it.is_compressed() && Container::Dds.holds(*it));
    for (format, header) in formats.flat_map(|it| DdsHeader::all().map(move |header| (it, header)))
    {
        let bytes = (0..3 * format.block_bytes()).map(|at| (at * 37 % 59) as u8).collect();
        let texture =
            Texture::new(format, Shape::flat(3, 1), ColorSpace::Linear, vec![bytes]).unwrap();
        let file = written(&texture, header);
        assert_eq!(file.is_ok(), header_options(header).check(format).is_ok());
        let Ok(Written { bytes, .. }) = file else { continue };
        let case = format!("{format} with {header:?}");
        let is_dx10 = word(&bytes, 84) == code(b"DX10");
        assert!(header == DdsHeader::Auto || is_dx10 == (header == DdsHeader::Dx10), "{case}");
        let masks = [80, 88, 92, 96, 100, 104].map(|offset| word(&bytes, offset));
        let is_known = match word(&bytes, 84) {
            _ if masks[0] != FOUR_CC => KNOWN_MASKS.contains(&masks),
            _ if is_dx10 => word(&bytes, 128) <= 115,
            number => matches!(number, 36 | 110..=116),
        };
        assert!(is_known, "{case}: {masks:x?}");

        let back = read(&bytes).unwrap().texture;
        let kept = |texture: &Texture| -> Vec<Vec<f32>> {
            let channels = (0..4).filter(|channel| format.channels().0[*channel] || *channel == 3);
            shown(texture)
                .iter()
                .map(|texel| channels.clone().map(|c| texel[c]).collect())
                .collect()
        };
        assert_eq!(kept(&back), kept(&texture), "{case}");
        if back.format() != format && format.channels().0[2] && format != Format::LA8 {
            assert_eq!(read_by_dds_crate(&bytes), shown_bytes(&texture), "{case}");
        }
    }
}

#[test]
fn the_legacy_header_says_that_srgb_is_gone() {
    let texture = labelled(Format::BC3, FLAT, ColorSpace::Srgb);
    let file = written(&texture, DdsHeader::Legacy).unwrap();
    assert_eq!(file.bytes.len() as u64, 128 + texture.stored_bytes());
    assert_eq!([word(&file.bytes, 80), word(&file.bytes, 84)], [FOUR_CC, code(b"DXT5")]);
    assert_eq!(
        file.notices,
        ["The legacy DDS header cannot mark this bc3 as sRGB; it will load as linear."]
    );
}

#[test]
fn what_a_header_cannot_hold_is_a_usage_error() {
    for (format, shape, header, words) in [
        (Format::BC7, FLAT, DdsHeader::Legacy, "legacy DDS header cannot hold bc7"),
        (Format::BC6H, FLAT, DdsHeader::Legacy, "cannot hold bc6h"),
        (Format::ASTC_4X4, FLAT, DdsHeader::Legacy, "cannot hold astc-4x4"),
        (Format::BC1, CUBE_ARRAY, DdsHeader::Legacy, "cannot hold an array"),
        (Format::ETC1, FLAT, DdsHeader::Dx10, "DX10 DDS header cannot hold etc1"),
    ] {
        let error = written(&labelled(format, shape, ColorSpace::Linear), header).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.to_string().contains(words), "{error}");
    }
}
