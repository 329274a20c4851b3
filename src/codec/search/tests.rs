use super::*;
use crate::codec::{Decoded, EncodeSettings, Encoder, Quality};
use crate::texture::{ColorSpace, Pixels, Raster, Rect, SurfaceId, Texture};

fn bricks() -> Texture {
    let image =
        image::load_from_memory(include_bytes!("../../../assets/samples/bricks_albedo.png"))
            .unwrap()
            .crop_imm(296, 24, 48, 48);
    let texels = image.to_rgba8().pixels().map(|texel| texel.0).collect();
    Texture::from_pixels(&Pixels::from_bytes(48, 48, texels), ColorSpace::Srgb).unwrap()
}

type Texels = Vec<[f32; 4]>;

/// Each block of a whole encode, with its source and what the decoder makes of it.
fn blocks(settings: EncodeSettings) -> Vec<(BlockInput, Texels, Texels)> {
    let (source, top) = (bricks(), SurfaceId::default());
    let texture = Encoder::new(&source, settings).unwrap().encode_all().unwrap();
    let [width, height, _] = settings.format.block_size();
    let block = |[x, y]: [u32; 2]| {
        let read = |texture| {
            Decoded::shown(texture, top)
                .read(Rect::new(x * width, y * height, width, height))
                .floats()
                .into_owned()
        };
        (BlockInput::of(&texture, top, [x, y]).unwrap(), read(&source), read(&texture))
    };
    Rect::of_size([6, 4]).positions().map(block).collect()
}

#[test]
fn the_search_retraces_the_real_encoders_to_the_block_that_they_store() {
    for format in [Format::BC1, Format::BC3, Format::BC7, Format::ASTC_4X4, Format::ASTC_8X8] {
        for quality in [Quality::Balanced, Quality::Best] {
            let (mut box_errors, mut errors) = (0.0, 0.0);
            for (input, source, decoded) in
                blocks(EncodeSettings { quality, ..EncodeSettings::new(format) })
            {
                let search = Search::of(&input, &source).unwrap();
                let names: Vec<_> = search.steps.iter().map(Step::name).collect();
                assert!(search.is_retraced, "{format} {quality:?}");
                assert_eq!(names[..3], ["bounding box", "principal axis", "indices"]);
                let [.., before, last] = &search.steps[..] else { panic!() };
                let pairs = source
                    .iter()
                    .zip(&decoded)
                    .flat_map(|(a, b)| [0, 1, 2].map(|it| (a[it] - b[it]) * 255.0));
                let expected =
                    (pairs.map(|miss| miss * miss).sum::<f32>() / (3 * source.len()) as f32).sqrt();
                assert!(
                    (last.error - expected).abs() < 1e-3 && before.error == last.error,
                    "{names:?}"
                );
                let refit =
                    search.steps.iter().rfind(|step| matches!(step.kind, StepKind::Refit(_)));
                box_errors += search.steps[0].error;
                errors += refit.map_or(last.error, |step| step.error);
            }
            assert!(errors < 0.95 * box_errors, "{format}: {errors} against {box_errors}");
        }
    }
}

#[test]
fn a_block_from_elsewhere_and_every_other_format_end_at_what_is_stored() {
    let (mut input, source, _) = blocks(EncodeSettings::new(Format::BC1)).remove(0);
    input.bytes[0] ^= 3;
    let search = Search::of(&input, &source).unwrap();
    assert!(
        !search.is_retraced
            && search.steps.last().unwrap().block.texels == explain(&input).unwrap().texels
    );
    for format in [
        Format::BC4,
        Format::BC5,
        Format::BC6H,
        Format::ETC1,
        Format::ETC2A,
        Format::EAC_RG11,
        Format::UASTC,
    ] {
        for (input, source, _) in blocks(EncodeSettings::new(format)) {
            let steps = Search::of(&input, &source).unwrap().steps;
            assert!(steps.len() > 1 && steps.iter().all(|step| step.error.is_finite()), "{format}");
            assert_eq!(steps.last().unwrap().kind, StepKind::Stored);
        }
    }
}

#[test]
fn every_mode_and_shape_can_be_forced_and_spends_the_bits_of_the_specification() {
    let (input, source, _) = blocks(EncodeSettings::new(Format::BC7)).remove(9);
    let modes = Modes::of(&input, &[2; 16], &source).unwrap();
    assert_eq!(modes.tried[0].bytes, input.bytes);
    // Mode with rotation and selection; shape; endpoints with p-bits; indices.
    let budgets = [
        [1, 4, 78, 45],
        [2, 6, 74, 46],
        [3, 6, 90, 29],
        [4, 6, 88, 30],
        [8, 0, 42, 78],
        [8, 0, 58, 62],
        [7, 0, 58, 63],
        [8, 6, 84, 30],
    ];
    for (number, (attempt, budget)) in (0..).zip(modes.forced.iter().zip(budgets)) {
        assert_eq!((attempt.bytes[0].trailing_zeros(), &attempt.bits[..4]), (number, &budget[..]));
    }
    assert_eq!((modes.forced.len(), modes.shapes.len()), (8, 64));
    assert!((0..).zip(&modes.shapes).all(|(shape, attempt)| attempt.bytes[0] == shape << 2 | 2));

    let (input, source, _) = blocks(EncodeSettings::new(Format::ASTC_6X6)).remove(9);
    let modes = Modes::of(&input, &input.bytes, &source).unwrap();
    // Bit 10 is the second plane, and the two after it count further partitions.
    let partitions: Vec<_> = modes.forced.iter().map(|it| it.bytes[1] >> 3 & 3).collect();
    assert_eq!(
        (partitions, modes.forced[1].bytes[1] & 4, modes.shapes.len()),
        (vec![0, 0, 1, 2], 4, 64)
    );
    assert!(
        modes.tried[0].bytes == input.bytes
            && modes.forced.iter().all(|it| it.bits.iter().sum::<usize>() == 128)
    );
}
