//! Each kind of fault, in every container in which it can occur.

use super::*;

/// Each container that holds mips, with the place of its level count.
const MIP_COUNTS: [(Container, usize); 5] = [
    (Container::Dds, 28),
    (Container::Ktx, 56),
    (Container::Ktx2, 40),
    (Container::Pvr, 44),
    (Container::Ankitex, 36),
];

#[test]
fn a_wrong_mip_count_keeps_the_complete_levels_and_says_so() {
    for (container, count) in MIP_COUNTS {
        // Ankitex ends a chain at 4x4, so only a larger texture has four levels there.
        let (side, allowed) = if container == Container::Ankitex { (36, 6) } else { (8, 4) };
        let flat = Shape { width: side, height: side, ..FLAT };
        for shape in [flat, Shape { height: side - 2, ..flat }, Shape { faces: 6, ..flat }] {
            let texture = labelled(Format::BC3, shape, ColorSpace::Linear);
            let too_many = patched(&bytes_of(&texture, container, false), &[(count, 9)]);
            let notice = format!("allows only {allowed}");
            assert_same_texels(&read_with_notice(&too_many, &notice), &texture);
            let two = texture.with_levels(2);
            let missing = patched(&bytes_of(&two, container, false), &[(count, 4)]);
            assert_same_texels(&read_with_notice(&missing, "missing"), &two);
            let one = texture.with_levels(1);
            assert_same_texels(
                &read(&patched(&bytes_of(&one, container, false), &[(count, 0)])).unwrap().texture,
                &one,
            );
        }
    }
}

#[test]
fn a_cube_that_is_not_square_opens_as_layers() {
    let layers = labelled(Format::BC3, Shape { height: 4, layers: 6, ..FLAT }, ColorSpace::Linear);
    for (container, counts) in [
        (Container::Ktx2, [(32, 0), (36, 6)]),
        (Container::Pvr, [(36, 1), (40, 6)]),
        (Container::Ktx, [(48, 0), (52, 6)]),
    ] {
        let cube = patched(&bytes_of(&layers, container, false), &counts);
        assert_same_texels(&read_with_notice(&cube, "open as layers"), &layers);
    }
}

#[test]
fn what_users_bring_is_within_the_limits_and_a_bomb_is_not() {
    let wide = Shape { levels: 16, ..Shape::flat(32_768, 4) };
    // Ankitex ends a chain at a side of 4.
    for (shape, anki_levels) in [(wide, 1), (Shape { layers: 2048, ..FLAT }, 2)] {
        let texture = labelled(Format::BC1, Shape { layers: 1, ..shape }, ColorSpace::Linear);
        let levels = (0..shape.levels)
            .map(|level| texture.level(level).repeat(shape.layers as usize))
            .collect();
        let texture = Texture::new(Format::BC1, shape, ColorSpace::Linear, levels).unwrap();
        for (container, _) in MIP_COUNTS {
            let levels = if container == Container::Ankitex { anki_levels } else { shape.levels };
            assert_same_texels(
                &read(&bytes_of(&texture, container, false)).unwrap().texture,
                &texture.with_levels(levels),
            );
        }
    }
    assert!(Shape::flat(32_768, 32_768).validate(Format::RGBA16).is_ok());
    let small = labelled(Format::BC1, FLAT, ColorSpace::Linear);
    for (container, size) in [
        (Container::Dds, 12),
        (Container::Ktx, 36),
        (Container::Ktx2, 20),
        (Container::Pvr, 24),
        (Container::Ankitex, 8),
    ] {
        for side in [65_536, u32::MAX] {
            let huge =
                patched(&bytes_of(&small, container, true), &[(size, side), (size + 4, side)]);
            assert_eq!(read(&huge).unwrap_err().kind(), ErrorKind::TooLarge, "{container:?}");
        }
    }
}

#[test]
fn nan_and_infinity_are_counted() {
    let values = [0.5, f32::NAN, f32::INFINITY, -1.0].map(|value| [value, 0.0, 0.0, 1.0]);
    let texture = Texture::from_pixels(
        &crate::texture::Pixels::from_floats(2, 2, values.into()),
        ColorSpace::Linear,
    )
    .unwrap();
    read_with_notice(
        &crate::container::write_surface(
            &texture,
            Default::default(),
            crate::container::Content::Light,
            Container::Exr,
        )
        .unwrap()
        .bytes,
        "is in 2 texels",
    );
    for container in [Container::Dds, Container::Ktx, Container::Ktx2, Container::Pvr] {
        read_with_notice(&bytes_of(&texture, container, false), "is in 2 texels");
    }
}

#[test]
fn a_file_marked_read_only_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("locked.dds");
    save_atomically(&path, b"old").unwrap();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert!(save_atomically(&path, b"new").unwrap_err().to_string().contains("read-only"));
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
}
