use std::collections::BTreeSet;

use crate::codec::etc::tests::random_words;
use crate::codec::explain::tests::{check, input};
use crate::codec::explain::{Explanation, FieldKind, classify};
use crate::codec::{Decoded, etc};
use crate::texture::{ColorSpace, Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Texture};

/// Explains random blocks, holds their texels to `expected`, and gives the modes that came up.
fn modes(format: Format, length: usize, expected: impl Fn(&[u8]) -> Pixels) -> Vec<&'static str> {
    let bytes: Vec<u8> = random_words(600 * length / 8).flatten().collect();
    let mut modes = BTreeSet::new();
    for bytes in bytes.chunks(length) {
        let block = check(&input(format, bytes));
        assert_eq!(block.texels, *expected(bytes).floats(), "{format} {bytes:02x?}");
        assert!(block.steps.len() <= 5 && block.steps[0].len() < 170, "{:?}", block.steps);
        assert!(block.fields.iter().all(|field| field.kind != FieldKind::Unused));
        assert_fields_lead_to_texels(&block);
        let class = classify(format, bytes).unwrap();
        assert!(class.mode == block.mode && (0.0..=1.0).contains(&class.spread));
        modes.insert(class.mode);
    }
    modes.into_iter().collect()
}

fn assert_fields_lead_to_texels(block: &Explanation) {
    for plane in &block.planes {
        for (pick, texel) in plane.picks.iter().zip(&block.texels) {
            let index = block.fields[pick.fields[0]].value as usize;
            let color = plane.ramps[pick.ramp].palette[index].color;
            assert!((0..4).all(|c| !plane.channels.0[c] || color[c] == texel[c]));
        }
        let endpoints = plane.ramps.iter().flat_map(|ramp| &ramp.endpoints);
        for endpoint in endpoints.filter(|endpoint| endpoint.stored.contains(':')) {
            let values =
                endpoint.fields.iter().map(|field| format!("{} ", block.fields[*field].value));
            assert!(endpoint.stored.starts_with(&values.collect::<String>()));
        }
    }
}

fn by(decode: fn(&[u8], &mut [u32])) -> impl Fn(&[u8]) -> Pixels {
    move |bytes| {
        let mut texels = [0; 16];
        decode(bytes, &mut texels);
        let texels = texels.map(u32::to_le_bytes).map(|[b, g, r, a]| [r, g, b, a]);
        Pixels::from_bytes(4, 4, texels.into())
    }
}

#[test]
fn every_color_mode_matches_texture2ddecoder() {
    let all = ["H", "T", "differential", "individual", "planar"];
    assert_eq!(modes(Format::ETC2, 8, by(texture2ddecoder::decode_etc2_rgb_block)), all);

    let etc1 = modes(Format::ETC1, 8, by(texture2ddecoder::decode_etc2_rgb_block));
    assert_eq!(etc1, ["differential", "individual", "overflow"]);
}

#[test]
fn every_mode_with_eac_alpha_matches_etcpak() {
    let theirs = |bytes: &[u8]| {
        let texels = ctt_etcpak::decode::decode_rgba(bytes, 4, 4);
        Pixels::from_bytes(4, 4, texels.as_chunks().0.to_vec())
    };
    let all = ["H", "T", "differential", "individual", "planar"];
    assert_eq!(modes(Format::ETC2A, 16, theirs), all);
}

#[test]
fn every_one_bit_alpha_mode_matches_texture2ddecoder() {
    let theirs = |bytes: &[u8]| {
        let mut pixels = by(texture2ddecoder::decode_etc2_rgba1_block)(bytes);
        // It keeps the colour of a transparent texel, which the specification makes black.
        pixels.map(|texel| if texel[3] == 0.0 { [0.0; 4] } else { texel });
        pixels
    };
    assert_eq!(
        modes(Format::ETC2A1, 8, theirs),
        ["H", "H, cut out", "T", "T, cut out", "differential", "differential, cut out", "planar"]
    );
}

#[test]
fn eleven_bit_channels_match_the_decoder() {
    for format in [Format::EAC_R11, Format::EAC_R11S, Format::EAC_RG11, Format::EAC_RG11S] {
        let Scheme::Etc(kind) = format.scheme() else { unreachable!() };
        let decoded = |bytes: &[u8]| etc::decode(kind, format.number(), bytes, [4, 4]);
        assert_eq!(modes(format, format.block_bytes(), decoded), ["scaled steps", "single steps"]);
    }
}

#[test]
fn a_second_etc1_block_gives_alpha() {
    let stored = |format, bytes: &[u8]| {
        let mut texture = Texture::blank(format, Shape::flat(4, 4), ColorSpace::Linear).unwrap();
        texture.blocks_mut(SurfaceId::default()).copy_from_slice(bytes);
        Decoded::stored(&texture, SurfaceId::default()).read(Rect::of_size([4, 4]))
    };
    let all = ["differential", "individual", "overflow"];
    assert_eq!(modes(Format::ETC1_PAIR, 16, |bytes| stored(Format::ETC1_PAIR, bytes)), all);
    assert_eq!(modes(Format::ETC1S, 8, |bytes| stored(Format::ETC1S, bytes)), all);
    assert_eq!(modes(Format::ETC1S, 16, |bytes| stored(Format::ETC1_PAIR, bytes)), all);
}

#[test]
fn an_overflow_is_worked_out() {
    let bytes = [0b1111_1011, 0, 0, 2, 0, 0, 0, 0];
    let etc2 = check(&input(Format::ETC2, &bytes));
    let field = etc2.fields.iter().find(|field| field.name == "R overflow").unwrap();
    assert_eq!(field.bits, [2, 5, 6, 7]);
    assert!(etc2.mode == "T" && field.meaning.contains("31 + 3 = 34"));
    assert!(check(&input(Format::ETC1, &bytes)).steps[0].contains("not a legal ETC1 block"));
}
