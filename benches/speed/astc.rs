//! Our ASTC encoder against the astcenc that we link, in this process and on one thread.

use std::path::PathBuf;

use ctt_astcenc::{Context, Flags, Preset, Profile, Swizzle, bindings, config_init};
use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2Config, compute_ssimulacra2_with_config};
use image::RgbaImage;
use texlens::{EncodeSettings, Quality, probes};

use crate::peers::report_gains;
use crate::support::{Result, Setup, Target, on_threads, report, seconds};

/// The encoder's constants were fitted on these, so they are left out.
const TUNED_ON: [&str; 9] = [
    "kodim03",
    "kodim05",
    "ldr-rgb-00",
    "alpha_complex",
    "border_sheet",
    "ash_color",
    "ldr-xy-00",
    "LeatherPartsMat_OcclusionRoughMetal",
    "ldr-l-occlusion",
];
/// Of the middle of each source. It is a whole number of each footprint.
const SIDES: [u32; 2] = [504, 240];

struct Source {
    path: PathBuf,
    image: RgbaImage,
    is_srgb: bool,
}

fn sources(setup: &Setup) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in setup.sources()? {
        let name = path.to_string_lossy().into_owned();
        if TUNED_ON.iter().any(|tuned| name.contains(tuned)) {
            continue;
        }
        let whole = image::open(&path)?;
        let side = SIDES[usize::from(whole.width().min(whole.height()) < SIDES[0])];
        let (left, top) = ((whole.width() - side) / 2, (whole.height() - side) / 2);
        let image = whole.crop_imm(left, top, side, side).into_rgba8();
        let is_srgb = ["albedo", "alpha_ui", "foliage", "Color"].iter().any(|it| name.contains(it));
        sources.push(Source { path, image, is_srgb });
    }
    Ok(sources)
}

fn context(side: u32, preset: Preset, is_srgb: bool, flags: Flags) -> Result<Context> {
    let (profile, rounding) = match is_srgb {
        true => (Profile::LdrSrgb, Flags::USE_DECODE_UNORM8),
        false => (Profile::Ldr, Flags::empty()),
    };
    Ok(Context::new(&config_init(profile, side, side, 1, preset, flags | rounding)?)?)
}

/// Runs astcenc on a square of bytes or of floats.
fn with_image<T>(
    side: u32,
    values: &mut [T],
    work: impl FnOnce(&mut bindings::astcenc_image) -> std::result::Result<(), ctt_astcenc::Error>,
) -> Result<()> {
    let data_type = match size_of::<T>() {
        1 => bindings::astcenc_type_ASTCENC_TYPE_U8,
        _ => bindings::astcenc_type_ASTCENC_TYPE_F32,
    };
    let mut slice = values.as_mut_ptr().cast();
    Ok(work(&mut bindings::astcenc_image {
        dim_x: side,
        dim_y: side,
        dim_z: 1,
        data_type,
        data: &mut slice,
    })?)
}

/// PSNR over all four channels, and the colour's SSIMULACRA2, as astcenc decodes the blocks.
fn scores(source: &Source, decoder: &mut Context, blocks: &[u8]) -> Result<[f64; 2]> {
    let (side, wanted) = (source.image.width(), source.image.as_raw());
    let mut decoded = vec![0.0_f32; wanted.len()];
    with_image(side, &mut decoded, |image| decoder.decompress(blocks, image, Swizzle::IDENTITY))?;
    for value in &mut decoded {
        *value = if source.is_srgb { (*value * 255.0).round() } else { *value * 255.0 };
    }
    let squares = wanted.iter().zip(&decoded).map(|(a, b)| f64::from(f32::from(*a) - b).powi(2));
    let psnr = 10.0 * (255.0 * 255.0 * wanted.len() as f64 / squares.sum::<f64>()).log10();
    let bytes: Vec<u8> = decoded.iter().map(|value| value.round() as u8).collect();
    let slice =
        |bytes| PixelSlice::new(bytes, side, side, side as usize * 4, PixelDescriptor::RGBA8_SRGB);
    let (a, b) = slice(wanted).ok().zip(slice(&bytes).ok()).ok_or("not an image")?;
    let look = compute_ssimulacra2_with_config(&a, &b, &Ssimulacra2Config::default());
    Ok([psnr.min(80.0), look.map_err(|cause| cause.to_string())?])
}

pub fn against_astcenc(setup: &Setup) -> Result<()> {
    let sources = sources(setup)?;
    for (quality, preset, name, least_gain, most_time) in [
        (Quality::Fast, Preset::Fast, "fast", 0.0, 0.5),
        (Quality::Balanced, Preset::Medium, "medium", -0.1, 0.33),
        (Quality::Best, Preset::Thorough, "thorough", -0.1, 0.5),
    ] {
        for side in [4, 6, 8, 12] {
            let mut settings = EncodeSettings::new(format!("astc-{side}x{side}").parse()?);
            settings.quality = quality;
            let (mut gains, mut looks, mut times) = (Vec::new(), Vec::new(), Vec::new());
            for source in &sources {
                let (image, mut ours) = (&source.image, None);
                let our_time = on_threads(1, || {
                    let encode =
                        || probes::encode_square(&settings, source.is_srgb, image.width(), image);
                    seconds(2, || ours = encode().ok())
                })?;
                let ours = ours.ok_or("the encode failed")?;

                let mut encoder =
                    context(side, preset, source.is_srgb, Flags::SELF_DECOMPRESS_ONLY)?;
                let (mut texels, mut theirs) = (source.image.to_vec(), vec![0; ours.len()]);
                let mut outcome = Ok(());
                let their_time = seconds(1, || {
                    outcome = with_image(source.image.width(), &mut texels, |image| {
                        encoder.compress(image, Swizzle::IDENTITY, &mut theirs)
                    });
                });
                outcome?;

                let mut decoder = context(side, preset, source.is_srgb, Flags::DECOMPRESS_ONLY)?;
                let [our_psnr, our_look] = scores(source, &mut decoder, &ours)?;
                let [their_psnr, their_look] = scores(source, &mut decoder, &theirs)?;
                gains.push((our_psnr - their_psnr, &source.path));
                looks.push(our_look - their_look);
                times.push([our_time, their_time]);
            }
            let what = format!("{side}x{side} / -{name}");
            report_gains(&what, &gains, Target::AtLeast(least_gain));
            let least = format!("least {:+.2}", looks.iter().copied().fold(f64::MAX, f64::min));
            let mean_look = looks.iter().sum::<f64>() / looks.len() as f64;
            report(&format!("{what}: SSIMULACRA2 gain"), mean_look, Target::AtLeast(0.0), &least);
            let [ours, theirs] = [0, 1].map(|side| times.iter().map(|it| it[side]).sum::<f64>());
            let worst = times.iter().map(|[ours, theirs]| ours / theirs).fold(0.0, f64::max);
            let detail = format!("{ours:.2} and {theirs:.2} s; worst {worst:.2}");
            report(&format!("{what}: time"), ours / theirs, Target::AtMost(most_time), &detail);
        }
    }
    Ok(())
}
