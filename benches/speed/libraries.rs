//! Our BC6H encoder, our fast tiers and our perceptual BC7, each against the best known library for
//! that job. Both sides run in this process, on one thread, with nothing around them.

use std::path::PathBuf;

use ctt_bc7enc_rdo as bc7e;
use ctt_intel_texture_compressor as intel;
use half::f16;
use texlens::{EncodeSettings, Quality, probes};

use crate::peers::report_gains;
use crate::support::{Result, Setup, Target, folder_from, report, seconds};

/// The place in an image of each texel of each block.
fn block_order(width: usize, height: usize) -> impl Iterator<Item = usize> {
    let corners =
        (0..height / 4).flat_map(move |y| (0..width / 4).map(move |x| 4 * (y * width + x)));
    corners.flat_map(move |corner| (0..16).map(move |it| corner + it / 4 * width + it % 4))
}

/// PSNR over exposures from -10 to 10 stops, and the worst channel's change of total and of peak.
fn hdr_scores(texels: &[[f32; 4]], width: usize, blocks: &[u8]) -> [f64; 3] {
    let decoded = blocks.chunks(16).flat_map(|block| {
        let mut colors = [[0.0; 3]; 16];
        bcdec_rs::bc6h_float(block, colors.as_flattened_mut(), 12, false);
        colors
    });
    let (mut squares, mut totals, mut peaks) = (0.0, [[0.0; 2]; 3], [[0.0_f64; 2]; 3]);
    for (place, color) in block_order(width, texels.len() / width).zip(decoded) {
        for channel in 0..3 {
            let both = [texels[place][channel].max(0.0), color[channel]].map(f64::from);
            totals[channel] = [0, 1].map(|side| totals[channel][side] + both[side]);
            peaks[channel] = [0, 1].map(|side| peaks[channel][side].max(both[side]));
            let shown = both.map(|value| value.powf(1.0 / 2.2));
            for stop in -10..=10 {
                let [a, b] = shown.map(|value| (value * (f64::from(stop) / 2.2).exp2()).min(1.0));
                squares += (a - b).powi(2);
            }
        }
    }
    let worst = |pairs: [[f64; 2]; 3]| {
        pairs.map(|[a, b]| (b / a - 1.0).abs()).into_iter().fold(0.0, f64::max)
    };
    [10.0 * (63.0 * texels.len() as f64 / squares).log10(), worst(totals), worst(peaks)]
}

pub fn bc6h(_: &Setup) -> Result<()> {
    for entry in std::fs::read_dir(folder_from("TEXLENS_CORPUS")?.join("sources/hdr_env"))? {
        let path = entry?.path();
        let image = texlens::decode(&texlens::open(&path)?.texture, 0)?;
        let (width, height) = (image.width, image.height);
        let halves: Vec<_> =
            image.texels.iter().map(|it| it.map(|value| f16::from_f32(value.max(0.0)))).collect();
        let surface = intel::Surface::new(bytemuck::cast_slice(&halves), width, height, width * 8);
        let mut blocks = Vec::new();
        let their_time = seconds(1, || {
            blocks = intel::bc6h::compress_blocks(&intel::bc6h::slow_settings(), &surface)
        });
        let theirs = hdr_scores(&image.texels, width as usize, &blocks);
        for quality in [Quality::Fast, Quality::Balanced, Quality::Best] {
            let mut settings = EncodeSettings::new("bc6h".parse()?);
            settings.quality = quality;
            let time =
                seconds(2, || blocks = probes::encode_floats(&settings, width, &image.texels));
            let [psnr, total, peak] = hdr_scores(&image.texels, width as usize, &blocks);
            let what = format!(
                "{} {quality:?} / Intel slow",
                path.file_stem().unwrap_or_default().display()
            );
            report(&format!("{what}: gain, dB"), psnr - theirs[0], Target::AtLeast(0.0), "");
            report(&format!("{what}: time"), time / their_time, Target::AtMost(0.5), "");
            report(
                &format!("{what}: total light"),
                total,
                Target::AtMost(0.005),
                &format!("Intel {:.3}", theirs[1]),
            );
            report(
                &format!("{what}: peak"),
                peak,
                Target::AtMost(0.3),
                &format!("Intel {:.3}", theirs[2]),
            );
        }
    }
    Ok(())
}

/// Takes rows of texels, and their width.
type Encode = fn(&[[u8; 4]], u32) -> Vec<u8>;
type Decode = fn(&[u8]) -> [[u8; 4]; 16];
/// From the misses in red, green and blue.
type Error = fn([f64; 3]) -> f64;

struct Contest {
    name: &'static str,
    format: &'static str,
    quality: Quality,
    theirs: Encode,
    decode: Decode,
    error: Error,
}

fn rows_of(texels: &[[u8; 4]], width: u32) -> u32 {
    texels.len() as u32 / width
}

fn intel_bc1(texels: &[[u8; 4]], width: u32) -> Vec<u8> {
    intel::bc1::compress_blocks(&intel::Surface::new(
        texels.as_flattened(),
        width,
        rows_of(texels, width),
        width * 4,
    ))
}

fn intel_bc4(texels: &[[u8; 4]], width: u32) -> Vec<u8> {
    let reds: Vec<u8> = texels.iter().map(|texel| texel[0]).collect();
    intel::bc4::compress_blocks(&intel::Surface::new(&reds, width, rows_of(texels, width), width))
}

fn etcpak<const IS_ETC2: bool>(texels: &[[u8; 4]], width: u32) -> Vec<u8> {
    let bgra: Vec<u32> =
        texels.iter().map(|&[r, g, b, _]| u32::from_le_bytes([b, g, r, 255])).collect();
    let surface =
        ctt_etcpak::Surface::new(bytemuck::cast_slice(&bgra), width, rows_of(texels, width));
    match IS_ETC2 {
        true => ctt_etcpak::etc2_rgb::compress_blocks(&surface, true),
        false => ctt_etcpak::etc1::compress_blocks(&surface),
    }
}

fn perceptual_bc7e<const QUALITY: usize>(texels: &[[u8; 4]], width: u32) -> Vec<u8> {
    let preset =
        [bc7e::params_init_ultrafast, bc7e::params_init_veryfast, bc7e::params_init_slowest]
            [QUALITY];
    let places = block_order(width as usize, rows_of(texels, width) as usize);
    let words: Vec<u32> = places.map(|place| u32::from_ne_bytes(texels[place])).collect();
    bytemuck::pod_collect_to_vec(&bc7e::compress_blocks_alloc(
        words.len() / 16,
        &words,
        &preset(true),
    ))
}

fn by_bcdec(decode: fn(&[u8], &mut [u8], usize), block: &[u8]) -> [[u8; 4]; 16] {
    let mut texels = [[0; 4]; 16];
    decode(block, texels.as_flattened_mut(), 16);
    texels
}

fn decode_bc4(block: &[u8]) -> [[u8; 4]; 16] {
    let mut reds = [0; 16];
    bcdec_rs::bc4(block, &mut reds, 4, false);
    reds.map(|red| [red; 4])
}

fn decode_etc(block: &[u8]) -> [[u8; 4]; 16] {
    let mut bgra = [0; 16];
    texture2ddecoder::decode_etc2_rgb_block(block, &mut bgra);
    bgra.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha])
}

fn plain_error(misses: [f64; 3]) -> f64 {
    misses.iter().map(|miss| miss * miss).sum()
}

/// What bc7e minimises: luminance, and less of the two colour differences.
fn perceptual_error([red, green, blue]: [f64; 3]) -> f64 {
    let luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    luminance.powi(2) + 0.2016 * (red - luminance).powi(2) + 0.0363 * (blue - luminance).powi(2)
}

impl Contest {
    fn run(&self, images: &[(PathBuf, image::RgbaImage)]) -> Result<()> {
        let mut settings = EncodeSettings::new(self.format.parse()?);
        (settings.quality, settings.perceptual) = (self.quality, self.format == "bc7");
        let (mut gains, mut times) = (Vec::new(), Vec::new());
        for (path, image) in images {
            let (width, texels) = (image.width(), image.as_chunks::<4>().0);
            let ours = |texels: &[[u8; 4]], width| probes::encode_bytes(&settings, width, texels);
            let [ours, theirs] =
                [&ours as &dyn Fn(&[[u8; 4]], u32) -> Vec<u8>, &self.theirs].map(|encode| {
                    let (mut blocks, bands) = (Vec::new(), texels.chunks(32 * width as usize));
                    let runs = if self.quality == Quality::Best { 1 } else { 3 };
                    let time = seconds(runs, || {
                        blocks =
                            Vec::from_iter(bands.clone().map(|band| encode(band, width))).concat()
                    });
                    let decoded =
                        blocks.chunks(16 * blocks.len() / texels.len()).flat_map(self.decode);
                    let errors = block_order(width as usize, image.height() as usize)
                        .zip(decoded)
                        .map(|(place, texel)| {
                            (self.error)(
                                [0, 1, 2]
                                    .map(|it| f64::from(texel[it]) - f64::from(texels[place][it])),
                            )
                        });
                    (errors.sum::<f64>().max(texels.len() as f64 / 1000.0), time)
                });
            gains.push((10.0 * (theirs.0 / ours.0).log10(), path));
            times.push([ours.1, theirs.1]);
        }
        report_gains(self.name, &gains, Target::AtLeast(0.0));
        let [ours, theirs] = [0, 1].map(|side| times.iter().map(|it| it[side]).sum::<f64>());
        let worst = times.iter().map(|[ours, theirs]| ours / theirs).fold(0.0, f64::max);
        report(
            &format!("{}: time", self.name),
            ours / theirs,
            Target::AtMost(1.0),
            &format!("worst {worst:.2}"),
        );
        Ok(())
    }
}

pub fn fast_tiers(setup: &Setup) -> Result<()> {
    let mut images = Vec::new();
    for path in setup.sources()? {
        let image = image::open(&path)?;
        let [width, height] = [image.width(), image.height()].map(|side| side.min(512) / 4 * 4);
        images.push((path, image.crop_imm(0, 0, width, height).into_rgba8()));
    }
    let fast = |name, format, theirs, decode| Contest {
        name,
        format,
        quality: Quality::Fast,
        theirs,
        decode,
        error: plain_error,
    };
    let perceptual = |name, quality, theirs| Contest {
        quality,
        error: perceptual_error,
        ..fast(name, "bc7", theirs, |block| by_bcdec(bcdec_rs::bc7, block))
    };
    let contests = [
        fast("BC1 fast / Intel", "bc1", intel_bc1, |block| by_bcdec(bcdec_rs::bc1, block)),
        Contest {
            error: |[red, ..]| red * red,
            ..fast("BC4 fast / Intel", "bc4", intel_bc4, decode_bc4)
        },
        fast("ETC1 fast / etcpak", "etc1", etcpak::<false>, decode_etc),
        fast("ETC2 fast / etcpak", "etc2", etcpak::<true>, decode_etc),
        perceptual("perceptual BC7 fast / bc7e ultrafast", Quality::Fast, perceptual_bc7e::<0>),
        perceptual(
            "perceptual BC7 balanced / bc7e veryfast",
            Quality::Balanced,
            perceptual_bc7e::<1>,
        ),
        perceptual("perceptual BC7 best / bc7e slowest", Quality::Best, perceptual_bc7e::<2>),
    ];
    contests.iter().try_for_each(|contest| contest.run(&images))
}
