//! What must hold for any texture and any bytes. The seed is fixed, so a failure repeats.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::codec::Decoded;
use crate::codec::explain::tests::check;
use crate::codec::explain::{BlockInput, classify};
use crate::container::read_unguarded;
use crate::texture::{Raster, SurfaceId};

fn filled(format: Format, shape: Shape, bytes: &[u8]) -> Texture {
    let level = |level| {
        bytes
            .iter()
            .copied()
            .cycle()
            .skip(level as usize)
            .take(shape.level_bytes(format, level))
            .collect()
    };
    Texture::new(format, shape, ColorSpace::Linear, (0..shape.levels).map(level).collect()).unwrap()
}

/// AnKi's chain ends at a side of 4, or 8 with ASTC 8x8, and at a volume's last slice.
pub(super) fn anki_levels(texture: &Texture) -> u32 {
    let Shape { width, height, depth, levels, .. } = texture.shape();
    let last_side = if texture.format().block_size() == [8, 8, 1] { 8 } else { 4 };
    let halvings = (width.min(height) / last_side).max(1).ilog2();
    levels.min(1 + if depth > 1 { halvings.min(depth.ilog2()) } else { halvings })
}

prop_compose! {
    /// A container, and a texture of arbitrary blocks in a format that it holds.
    fn stored()(
        container in select(Container::ALL.into_iter().filter(|container| formats_of_free_blocks().any(|format| container.holds(format))).collect::<Vec<_>>()),
        format: Index,
        [width, height] in [1..20_u32, 1..20],
        kind in 0..6,
        levels: Index,
        bytes in prop::collection::vec(any::<u8>(), 61),
        (zstd, big_endian) in any::<(bool, bool)>(),
    ) -> (Container, Texture, WriteOptions) {
        let format = *format.get(&formats_of_free_blocks().filter(|format| container.holds(*format)).collect::<Vec<_>>());
        let [width, height] = crate::codec::accepted_size(format, [width, height]);
        let flat = Shape::flat(width, height);
        let shape = match kind {
            _ if matches!(container, Container::Astc | Container::Pkm) || format.block_size()[2] > 1 => flat,
            0 => Shape { height: width, faces: 6, ..flat },
            1 if container != Container::Dds || format.dxgi(ColorSpace::Linear).is_some() => Shape { layers: 3, ..flat },
            2 => Shape { depth: 3, ..flat },
            _ => flat,
        };
        let has_mips = !matches!(container, Container::Astc | Container::Pkm);
        let levels = if has_mips { 1 + levels.index(shape.full_level_count() as usize) as u32 } else { 1 };
        let header = HeaderOptions { big_endian, ..HeaderOptions::default() };
        (container, filled(format, Shape { levels, ..shape }, &bytes), WriteOptions { zstd, header, ..WriteOptions::default() })
    }
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn writing_then_reading_changes_nothing((container, texture, options) in stored()) {
        let written = crate::container::write(&texture, container, options).unwrap();
        let levels = match container {
            Container::Ankitex => anki_levels(&texture),
            Container::Ktx2 => ktx2_levels(&texture),
            _ => texture.level_count(),
        };
        assert_came_back(&read(&written.bytes).unwrap().texture, &texture.with_levels(levels), container);
        let says_so = written.notices.iter().any(|notice| notice.contains("mips stop"));
        prop_assert_eq!(says_so, levels < texture.level_count());
    }

    #[test]
    fn a_cut_or_changed_file_gives_a_result_or_an_error(
        (container, texture, options) in stored(),
        changes in prop::collection::vec((0..200_usize, any::<u8>()), 0..4),
        end: Option<Index>,
    ) {
        let mut bytes = crate::container::write(&texture, container, options).unwrap().bytes;
        let length = bytes.len();
        changes.into_iter().for_each(|(place, byte)| bytes[place % length] = byte);
        bytes.truncate(end.map_or(length, |end| end.index(length)));
        if let Ok(texture) = read_unguarded(container, &bytes) {
            let pixels = Decoded::shown(&texture, SurfaceId::default()).read_all();
            prop_assert_eq!(pixels.size(), [texture.width(), texture.height()]);
        }
    }

    #[test]
    fn a_cut_or_changed_file_of_converted_texels_gives_a_result_or_an_error(
        mut bytes in select(converted::samples()),
        changes in prop::collection::vec((0..150_usize, prop_oneof![0..24_u8, any::<u8>()]), 0..4),
        end: Option<Index>,
    ) {
        let container = Container::recognise(&bytes, Path::new("file")).unwrap();
        let length = bytes.len();
        changes.into_iter().for_each(|(place, byte)| bytes[place % length] = byte);
        bytes.truncate(end.map_or(length, |end| end.index(length)));
        if let Ok(texture) = read_unguarded(container, &bytes) {
            prop_assert!(Format::all().any(|format| format == texture.format()));
            prop_assert_eq!(shown(&texture).len() as u32, texture.width() * texture.height());
        }
    }

    #[test]
    fn any_block_decodes_and_is_explained(
        format in select(Format::all().filter(|format| format.is_compressed() && !format.has_streams()).collect::<Vec<_>>()),
        bytes: [u8; 16],
    ) {
        let [width, height, _] = format.block_size();
        let texture = filled(format, Shape::flat(width, height), &bytes);
        prop_assert_eq!(Decoded::stored(&texture, SurfaceId::default()).read_all().size(), [width, height]);
        let input = BlockInput::of(&texture, SurfaceId::default(), [0, 0]).unwrap();
        check(&input);
        prop_assert!(classify(format, &input.bytes).is_some());
    }
}
