//! Our decoders against the crates that decode the same format correctly, on one thread.
//!
//! Each crate gives the same kind of texels as we do, and is handed its output buffer.

use dds::{ColorFormat, Format as Dds};
use texlens::{Quality, probes};

use crate::support::{Result, Setup, Target, encoded, in_turns, report};

const SIDE: u32 = 1024;
const RUNS: usize = 15;

type Decoder = Box<dyn Fn(&[u8], &mut [u32])>;
type WholeImage = fn(&[u8], usize, usize, &mut [u32]) -> std::result::Result<(), &'static str>;

fn dds(format: Dds, color: ColorFormat) -> (&'static str, Decoder) {
    let decode = move |mut blocks: &[u8], output: &mut [u32]| {
        let bytes = &mut bytemuck::cast_slice_mut(output)
            [..(SIDE * SIDE) as usize * usize::from(color.bytes_per_pixel())];
        let image = dds::ImageViewMut::new(bytes, dds::Size::new(SIDE, SIDE), color)
            .expect("a buffer of the image's size");
        dds::decode(&mut blocks, image, format, &dds::DecodeOptions::default())
            .expect("whole blocks");
    };
    ("dds", Box::new(decode))
}

fn bcdec<const BYTES: usize>(
    decode_block: impl Fn(&[u8], &mut [u8], usize) + 'static,
) -> (&'static str, Decoder) {
    let decode = move |blocks: &[u8], output: &mut [u32]| {
        let (output, side) = (bytemuck::cast_slice_mut(output), SIDE as usize);
        for (index, block) in blocks.chunks_exact(BYTES).enumerate() {
            decode_block(
                block,
                &mut output[(index / (side / 4) * side + index % (side / 4)) * 16..],
                side * 4,
            );
        }
    };
    ("bcdec_rs", Box::new(decode))
}

fn texture2d(decode: WholeImage) -> (&'static str, Decoder) {
    (
        "texture2ddecoder",
        Box::new(move |blocks, output| {
            decode(blocks, SIDE as usize, SIDE as usize, output).expect("whole blocks")
        }),
    )
}

fn etcpak(decode: fn(&[u8], u32, u32, &mut [u8])) -> (&'static str, Decoder) {
    (
        "etcpak",
        Box::new(move |blocks, output| {
            decode(
                blocks,
                SIDE,
                SIDE,
                bytemuck::cast_slice_mut(&mut output[..(SIDE * SIDE) as usize]),
            )
        }),
    )
}

fn astcenc() -> Result<(&'static str, Decoder)> {
    use ctt_astcenc::{Context, Flags, Preset, Profile, Swizzle, bindings, config_init};
    let config = config_init(
        Profile::Ldr,
        6,
        6,
        1,
        Preset::Fastest,
        Flags::DECOMPRESS_ONLY | Flags::USE_DECODE_UNORM8,
    )?;
    let context = std::cell::RefCell::new(Context::new(&config)?);
    let decode = move |blocks: &[u8], output: &mut [u32]| {
        let (mut slice, data_type) =
            (output.as_mut_ptr().cast(), bindings::astcenc_type_ASTCENC_TYPE_U8);
        let mut image = bindings::astcenc_image {
            dim_x: SIDE,
            dim_y: SIDE,
            dim_z: 1,
            data_type,
            data: &mut slice,
        };
        context
            .borrow_mut()
            .decompress(blocks, &mut image, Swizzle::IDENTITY)
            .expect("whole blocks");
    };
    Ok(("astcenc", Box::new(decode)))
}

fn basisu() -> (&'static str, Decoder) {
    let decode_block = |block: &[u8], output: &mut [u8], pitch: usize| {
        let texels =
            basisu::uastc::unpack::unpack_uastc(block.try_into().expect("16 bytes"), false)
                .expect("a legal block");
        for (index, texel) in texels.iter().enumerate() {
            output[index / 4 * pitch + index % 4 * 4..][..4].copy_from_slice(&[
                texel.r(),
                texel.g(),
                texel.b(),
                texel.a(),
            ]);
        }
    };
    ("basisu", bcdec::<16>(decode_block).1)
}

pub fn families(setup: &Setup) -> Result<()> {
    use {ctt_etcpak::decode as pak, texture2ddecoder as t2d};
    let (bytes, floats) = (ColorFormat::RGBA_U8, ColorFormat::RGBA_F32);
    let source = texlens::open(setup.large_png(SIDE)?)?.texture;
    let mut output = vec![0; (SIDE * SIDE * 4) as usize];
    for (format, crates) in [
        (
            "bc1",
            vec![dds(Dds::BC1_UNORM, bytes), bcdec::<8>(bcdec_rs::bc1), texture2d(t2d::decode_bc1)],
        ),
        ("bc3", vec![bcdec::<16>(bcdec_rs::bc3)]),
        ("bc4", vec![dds(Dds::BC4_UNORM, floats)]),
        ("bc5", vec![dds(Dds::BC5_UNORM, floats)]),
        ("bc6h", vec![dds(Dds::BC6H_UF16, floats)]),
        (
            "bc7",
            vec![
                dds(Dds::BC7_UNORM, bytes),
                bcdec::<16>(bcdec_rs::bc7),
                texture2d(t2d::decode_bc7),
            ],
        ),
        ("astc-6x6", vec![astcenc()?]),
        ("etc2", vec![etcpak(pak::decode_rgb_into), texture2d(t2d::decode_etc2_rgb)]),
        ("etc2a", vec![etcpak(pak::decode_rgba_into), texture2d(t2d::decode_etc2_rgba8)]),
        ("pvrtc1-4", vec![texture2d(t2d::decode_pvrtc_4bpp)]),
        ("pvrtc1-2", vec![texture2d(t2d::decode_pvrtc_2bpp)]),
        ("uastc", vec![basisu()]),
    ] {
        let quality = if format.starts_with("pvrtc") || format == "uastc" {
            Quality::Fast
        } else {
            Quality::Balanced
        };
        let texture = encoded(&source, format, quality)?;
        let times = in_turns(crates.len() + 1, RUNS, |index| match crates.get(index) {
            Some((_, decode)) => {
                decode(texture.surface_blocks(0, 0, 0).expect("a top level"), &mut output)
            }
            None => probes::decode_tiles(&texture),
        });
        let (ours, times) =
            (times[crates.len()], times.iter().zip(crates.iter().map(|(name, _)| name)));
        let (theirs, name) = times.min_by(|a, b| a.0.total_cmp(b.0)).ok_or("no crate")?;
        report(
            &format!("{format}: our speed / {name}'s"),
            theirs / ours,
            Target::AtLeast(0.9),
            &format!("{:.0} Mtexel/s", f64::from(SIDE * SIDE) / ours / 1e6),
        );
    }
    Ok(())
}
