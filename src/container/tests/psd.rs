use super::sources::shown;
use super::*;

pub(super) const RGB: u16 = 3;

/// One row, stored raw, with a plane for each channel.
pub(super) fn psd(mode: u16, bits: u16, planes: &[&[u8]], sections: [&[u8]; 3]) -> Vec<u8> {
    let width = planes[0].len() as u16 * 8 / bits;
    let header = [1, 0, 0, 0, planes.len() as u16, 0, 1, 0, width, bits, mode];
    let mut file = [b"8BPS", header.map(u16::to_be_bytes).as_flattened()].concat();
    for section in sections {
        file.extend((section.len() as u32).to_be_bytes());
        file.extend(section);
    }
    [file, vec![0, 0], planes.concat()].concat()
}

fn resource(id: u16, data: &[u8]) -> Vec<u8> {
    let length = (data.len() as u32).to_be_bytes();
    [b"8BIM", &id.to_be_bytes()[..], b"\x02ab\0", &length, data, &[0][..data.len() % 2]].concat()
}

/// A count of -1 layers, which announces transparency.
pub(super) const TRANSPARENT: &[u8] = &[0, 0, 0, 2, 0xFF, 0xFF];

fn texels(file: &[u8]) -> (Vec<[u8; 4]>, bool) {
    let texture = read(file).unwrap().texture;
    (shown(&texture).bytes().into_owned(), texture.tags.alpha_is_data)
}

#[test]
fn the_white_matte_comes_off_transparency_and_not_off_an_alpha_channel() {
    // Pure red at 20%, over white.
    let planes: &[&[u8]] = &[&[255], &[204], &[204], &[51]];
    assert_eq!(
        texels(&psd(RGB, 8, planes, [&[], &[], TRANSPARENT])),
        (vec![[255, 0, 0, 51]], false)
    );
    for layers in [&[][..], &[0, 0, 0, 2, 0, 1]] {
        assert_eq!(
            texels(&psd(RGB, 8, planes, [&[], &[], layers])),
            (vec![[255, 204, 204, 51]], true)
        );
    }
}

#[test]
fn deep_files_announce_transparency_in_a_block() {
    let layers = [&[0; 8][..], b"8BIMPatt\0\0\0\x01x\0\0\08BIMLr16", TRANSPARENT].concat();
    let file = psd(1, 16, &[&[0xCC, 0xCC], &[0x33, 0x33]], [&[], &[], &layers]);
    assert_eq!(texels(&file), (vec![[0, 0, 0, 51]], false));
}

#[test]
fn opaque_transparency_gives_way_to_a_painted_channel() {
    let file = |alpha| psd(1, 8, &[&[255], &[alpha], &[7]], [&[], &[], TRANSPARENT]);
    assert_eq!(texels(&file(255)), (vec![[255, 255, 255, 7]], true));
    assert_eq!(shown(&read_with_notice(&file(9), "only one is kept")).bytes()[0][3], 9);
}

#[test]
fn floats_bitmaps_and_clear_palette_entries_open() {
    let texture = read(&psd(1, 32, &[&7.5_f32.to_be_bytes()], [&[]; 3])).unwrap().texture;
    assert_eq!((shown(&texture).texel(0, 0), texture.is_hdr()), ([7.5, 7.5, 7.5, 1.0], true));
    assert_eq!(texels(&psd(0, 1, &[&[0x80]], [&[]; 3])).0[..2], [[0, 0, 0, 255], [255; 4]]);
    let palette: Vec<u8> = (0..768).map(|at| (at % 256 + at / 256 * 10) as u8).collect();
    let file = psd(2, 8, &[&[1, 2]], [&palette, &resource(1047, &[0, 2]), &[]]);
    assert_eq!(texels(&file).0, [[1, 11, 21, 255], [2, 12, 22, 0]]);
}

#[test]
fn a_placeholder_is_refused_and_a_profile_is_read() {
    let planes: &[&[u8]] = &[&[1], &[2], &[3]];
    let no_picture = resource(1057, &[0, 0, 0, 1, 0]);
    let error = read(&psd(RGB, 8, planes, [&[], &no_picture, TRANSPARENT])).unwrap_err();
    assert!(error.to_string().contains("Maximize Compatibility"));
    let profile = moxcms::ColorProfile::new_adobe_rgb().encode().unwrap();
    let file = psd(RGB, 8, planes, [&[], &[no_picture, resource(1039, &profile)].concat(), &[]]);
    assert_eq!(read_with_notice(&file, "Adobe RGB").tags.primaries, Some(11));
}
