use super::*;
use crate::texture::{ColorSpace, Pixels};

const ALL: Metrics = Metrics::ALL;

fn bytes([width, height]: [u32; 2], texel: impl Fn([u32; 2]) -> [u8; 4]) -> Pixels {
    Pixels::from_bytes(
        width,
        height,
        Rect::new(0, 0, width, height).positions().map(texel).collect(),
    )
}

/// A pattern, and the same cut to five bits. tests/metrics_oracle.py makes the same pair.
fn pattern(size: [u32; 2]) -> (Pixels, Pixels) {
    let texel = |[x, y]: [u32; 2]| [x * 5 + y, x * y / 3, x * x / 7 + y * 3, 255].map(|v| v as u8);
    (bytes(size, texel), bytes(size, |position| texel(position).map(|value| value | 7)))
}

fn as_light(mut pixels: Pixels) -> Pixels {
    pixels.map(|[red, green, blue, _]| {
        let [red, green, blue] = [red, green, blue].map(|value| (value * 12.0 - 6.0).exp2());
        [red, green, blue, 1.0]
    });
    pixels
}

fn texture(pixels: &Pixels) -> Texture {
    Texture::from_pixels(pixels, ColorSpace::Linear).unwrap()
}

fn scale_of(reference: &Pixels, channels: Channels) -> Scale {
    Scale::of(&texture(reference), SurfaceId::default(), channels)
}

fn figures(a: &Pixels, b: &Pixels, channels: Channels) -> Figures {
    measure(a, b, &scale_of(a, channels), ALL, [4, 4])
}

#[track_caller]
fn assert_near(actual: Option<f64>, expected: f64, tolerance: f64) {
    assert!((actual.unwrap() - expected).abs() <= tolerance, "{actual:?} is not {expected}");
}

/// The values are those of scikit-image 0.26 and flip-evaluator 1.7.
#[test]
fn figures_equal_those_of_the_outside_tools() {
    let (a, b) = pattern([61, 47]);
    let ldr = figures(&a, &b, Channels::RGB);
    let hdr = figures(&as_light(a), &as_light(b), Channels::RGB);
    for (figures, [psnr, ssim, flip]) in
        [(ldr, [35.40130, 0.98306, 0.10703]), (hdr, [-5.61225, 0.96415, 0.17887])]
    {
        assert_near(figures.psnr, psnr, 1e-4);
        assert_near(figures.ssim, ssim, 2e-5);
        assert_near(figures.flip, flip, 2e-5);
    }
}

#[test]
fn small_tiles_add_up_to_the_whole() {
    let (a, b) = pattern([45, 34]);
    for (a, b) in [(as_light(a.clone()), as_light(b.clone())), (a, b)] {
        let (scale, whole) = (scale_of(&a, Channels::RGB), figures(&a, &b, Channels::RGB));
        let mut total = Tally::default();
        for tile in Rect::of_size(a.size()).split([20, 16]) {
            total.add(&Tally::of(&a, &b, tile, &scale, ALL, [4, 4]));
        }
        let tiled = total.figures(&scale);
        assert_near(tiled.psnr, whole.psnr.unwrap(), 1e-9);
        assert_near(tiled.ssim, whole.ssim.unwrap(), 1e-9);
        assert_near(tiled.flip, whole.flip.unwrap(), 1e-9);
        assert_eq!((tiled.histogram, tiled.worst_blocks), (whole.histogram, whole.worst_blocks));
    }
}

#[test]
fn identical_images_of_any_size_are_perfect() {
    for size in [[1, 1], [2, 7], [10, 30], [11, 11]] {
        let (a, b) = pattern(size);
        let same = figures(&a, &a, Channels::RGBA);
        assert_eq!((same.psnr, same.psnr_alpha, same.max_error), (None, None, 0.0));
        assert_eq!((same.ssim, same.flip), (Some(1.0), Some(0.0)));
        assert!(same.worst_blocks.is_empty());
        let changed = figures(&a, &b, Channels::RGBA);
        assert!(changed.ssim.unwrap() < 1.0 && changed.flip.unwrap() > 0.0, "{size:?}");
    }
}

#[test]
fn channels_that_the_candidate_lacks_do_not_count() {
    let (a, _) = pattern([20, 20]);
    let mut b = a.clone();
    b.map(|[red, green, ..]| [red, green, 0.0, 0.0]);
    for channels in [Channels::R, Channels::RG] {
        let figures = figures(&a, &b, channels);
        assert_eq!((figures.psnr, figures.psnr_alpha, figures.flip), (None, None, Some(0.0)));
    }
}

#[test]
fn errors_are_counted_and_ranked() {
    let a = bytes([10, 8], |_| [100; 4]);
    let b = bytes([10, 8], |position| match position {
        [1, 1] => [103, 100, 100, 100],
        [9, 6] => [100, 100, 100, 200],
        _ => [100; 4],
    });
    let figures = figures(&a, &b, Channels::RGBA);
    assert_eq!(figures.worst_blocks, [[8, 4], [0, 0]]);
    assert_eq!(figures.max_error, 100.0);
    assert_eq!([0, 3, 32].map(|bin| figures.histogram.counts[bin]), [78, 1, 1]);
    assert_near(figures.psnr, 10.0 * (255.0_f64.powi(2) * 240.0 / 9.0).log10(), 1e-9);
    assert_near(figures.psnr_alpha, 10.0 * (255.0_f64.powi(2) * 80.0 / 1e4).log10(), 1e-9);
    assert_eq!(figures.psnr_channels[1], None);
}

#[test]
fn no_value_poisons_a_figure() {
    let values = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0, 0.0, 1e-40, 1e-6];
    let image =
        |first: f32, rest: f32| Pixels::from_floats(3, 1, vec![[first; 4], [rest; 4], [rest; 4]]);
    for a in values {
        for b in values {
            let Figures { psnr, ssim, flip, max_error, .. } =
                figures(&image(a, b), &image(b, 0.5), Channels::RGBA);
            let all = [psnr.unwrap(), ssim.unwrap(), flip.unwrap(), max_error];
            assert!(all.iter().all(|figure| figure.is_finite()), "{a} and {b} give {all:?}");
            assert!(all[1].abs() <= 1.0 && all[2] <= 1.0, "{a} and {b} give {all:?}");
        }
    }
}

#[test]
fn different_sizes_are_refused() {
    let [a, b] = [[4, 4], [4, 5]].map(|size| texture(&pattern(size).0));
    let error = compare(&a, &b, Role::Albedo, SurfaceId::default(), ALL).unwrap_err();
    assert_eq!(error.to_string(), "its size is 4x5, but the reference is 4x4");
}

#[test]
fn hdr_errors_fall_in_the_bin_that_names_them() {
    for (error, label) in [(0.0, "0"), (1e-9, "<3.1e-5"), (0.3, "0.25–0.5"), (1e6, "32768+")] {
        let mut histogram = Histogram::default();
        histogram.count(error, true, 1);
        let bin = histogram.counts.iter().position(|count| *count == 1).unwrap();
        assert_eq!(Histogram::bin_label(bin, true), label);
    }
}
