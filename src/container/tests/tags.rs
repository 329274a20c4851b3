//! A texture's tags are recorded where a container can, and named in a notice where it cannot.

use super::*;
use crate::texture::Tags;

fn tagged(shape: Shape, tags: Tags) -> Texture {
    let mut texture = labelled(Format::BC7, shape, ColorSpace::Linear);
    texture.tags = tags;
    texture
}

/// The file as it is read back, and the notices of writing it.
fn through(texture: &Texture, container: Container) -> (TextureFile, String) {
    let written = crate::container::write(texture, container, WriteOptions::default()).unwrap();
    (read(&written.bytes).unwrap(), written.notices.join(" "))
}

#[test]
fn a_range_comes_back_exactly_or_is_given_in_a_notice() {
    let range = Some([-120.1, 2400.0]);
    let texture = tagged(FLAT, Tags { range, ..Tags::default() });
    for container in [Container::Ktx2, Container::Ktx, Container::Pvr] {
        let (file, notices) = through(&texture, container);
        assert_eq!((file.texture.tags.range, notices.as_str()), (range, ""));
        assert!(
            file.details.contains(&("Range".into(), "0 to 1 stands for -120.1 to 2400".into()))
        );
    }
    let (_, notices) = through(&texture, Container::Dds);
    assert_eq!(notices, "DDS cannot record the range: 0 stands for -120.1, and 1 for 2400.");
}

#[test]
fn a_range_that_spans_nothing_is_ignored() {
    for range in [[1.0, 1.0], [f32::NAN, 1.0], [0.0, f32::INFINITY]] {
        let texture = tagged(FLAT, Tags { range: Some(range), ..Tags::default() });
        for container in [Container::Ktx2, Container::Pvr] {
            let back = read_with_notice(&bytes_of(&texture, container, false), "is ignored");
            assert_eq!(back.tags.range, None);
        }
    }
}

#[test]
fn only_ktx2_keeps_primaries_and_a_transfer_function() {
    let mut texture =
        tagged(FLAT, Tags { primaries: Some(4), transfer: Some(10), ..Tags::default() });
    let (file, notices) = through(&texture, Container::Ktx2);
    assert_eq!([file.texture.tags.primaries, file.texture.tags.transfer], [Some(4), Some(10)]);
    assert!(notices.contains("keeps the PQ EOTF transfer function"), "{notices}");
    for container in [Container::Dds, Container::Ktx, Container::Pvr] {
        let (_, notices) = through(&texture, container);
        assert!(notices.contains("record BT.2020 primaries") && notices.contains("record the PQ"));
    }
    texture.color_space = ColorSpace::Srgb;
    let (file, notices) = through(&texture, Container::Ktx2);
    assert_eq!(file.texture.tags.transfer, None);
    assert!(notices.contains("marked sRGB in place of"), "{notices}");
}

#[test]
fn an_array_of_one_layer_stays_an_array() {
    for shape in [FLAT, Shape { faces: 6, ..FLAT }] {
        for (container, is_array) in
            [Container::Ktx2, Container::Ktx].into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let texture = tagged(shape, Tags { is_array, ..Tags::default() });
            let (file, _) = through(&texture, container);
            assert_eq!(file.texture.tags.is_array, is_array);
            assert_eq!(file.notices, [""; 0]);
            assert_same_texels(&file.texture, &texture);
        }
    }
}

#[test]
fn a_flipped_cube_keeps_its_origin_in_ktx2() {
    let texture =
        tagged(Shape { faces: 6, ..FLAT }, Tags { rows_flipped: true, ..Tags::default() });
    let (file, notices) = through(&texture, Container::Ktx2);
    assert!(!file.texture.presentation.flip_y && notices.contains("cube's faces"), "{notices}");
}
