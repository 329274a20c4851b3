//! PVR version 3: our layout against the specification.

use super::*;

#[test]
fn levels_hold_surfaces_then_faces_with_no_padding() {
    let shape = Shape { height: 4, depth: 2, layers: 3, ..FLAT };
    let cases = [
        (CUBE_ARRAY, [8, 8, 1, 2, 6], [192, 48, 12, 3]),
        (shape, [4, 8, 2, 3, 1], [192, 24, 6, 3]),
    ];
    for (shape, sizes, image_bytes) in cases {
        let texture = labelled(Format::RGB8, shape, ColorSpace::Linear);
        let bytes = bytes_of(&texture, Container::Pvr, false);
        assert_eq!(&bytes[..16], b"PVR\x03\0\0\0\0rgb\0\x08\x08\x08\0");
        // Height, width, depth, surfaces and faces; then levels and the metadata's length.
        let mut expected: Vec<_> =
            sizes.into_iter().chain([4, 0]).flat_map(u32::to_le_bytes).collect();
        for (level, length) in (0..).zip(image_bytes) {
            for layer in 0..shape.layers {
                for face in 0..shape.faces {
                    expected.extend(vec![texture.image(level, layer, face)[0]; length]);
                }
            }
        }
        assert_eq!(bytes[24..], expected);
    }
}
