//! Inputs that the fuzz targets must survive.

use texlens::probes::fuzz;

#[test]
fn foreign_encoders_take_odd_sizes_and_floats_that_are_no_numbers() {
    let values = [f32::NAN, 0.5, f32::INFINITY, -1e30, f32::NEG_INFINITY, 1e-40, 70000.0];
    let texels = values.map(f32::to_le_bytes).concat();
    for target in ["astc-encoder", "bc-encoder", "etc-encoder"] {
        let is_encoded = |format: u8, flags: u8| {
            fuzz(target, &[&[format, 1, flags, format % 7, 4, 2], &texels[..]].concat())
        };
        let mut draft_count = 0;
        for format in 0..48 {
            // The flags are for plain floats, perceptual BC7 and a volume.
            for flags in [0, 1, 4] {
                assert!(
                    is_encoded(format, flags),
                    "{target} refused format {format} with flags {flags}"
                );
            }
            draft_count += usize::from(is_encoded(format, 64));
        }
        // Some formats have no draft.
        assert!(draft_count > 0, "{target}");
    }
}

#[test]
fn reserved_code_points_in_an_av1_stream_do_not_spoil_the_image() {
    // The high halves of these bytes end the stream's primaries, transfer and matrix.
    for at in 463..466 {
        let mut bytes = include_bytes!("../fixtures/ten-bit.avif").to_vec();
        bytes[at] = 3 << 4 | bytes[at] & 15;
        assert!(fuzz("avif", &bytes));
        let texture = texlens::open_bytes(&bytes, "a.avif").unwrap().texture;
        let first = texlens::decode(&texture, 0).unwrap().texels[0];
        assert_eq!(first.map(|it| (it * 1023.0).round()), [1023.0, 512.0, 0.0, 1023.0]);
    }
}
