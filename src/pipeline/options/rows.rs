//! The options themselves. The help of a switch that is on by default says what turning it off does.

use std::num::{NonZeroU8, NonZeroU32};
use std::sync::LazyLock;

use super::Row;
use crate::codec::EncodeSettings;
use crate::container::Container;
use crate::error::Error;
use crate::pipeline::{Aim, SourceSettings, Variant};
use crate::prepare::Resize;
use crate::render::PIXELS;

/// A row for an option that is one field.
macro_rules! field {
    ($key:literal, $($field:ident).+) => {
        Row::new(
            $key,
            |target: &Target| Clone::clone(&target.$($field).+),
            |target, value| {
                target.$($field).+ = value;
                Ok(())
            },
        )
    };
}

/// How a source is read and prepared.
pub(crate) static SOURCE_OPTIONS: LazyLock<Vec<Row<SourceSettings>>> = LazyLock::new(|| {
    type Target = SourceSettings;
    vec![
        field!("layer", layer)
            .described("Layer", "The part or layer of an EXR file, by the name that `info` lists")
            .flagged("part")
            .taking("NAME"),
        field!("raw_size", raw_size)
            .described("Raw size", "The size of raw 16-bit heights that are not square")
            .taking("WxH"),
        field!("role", role).described(
            "Role",
            "What the texels mean, which sets the colour space and the mip filter; guessed by default",
        ),
        field!("alpha", options.alpha).described("Alpha", "What alpha means; guessed by default"),
        field!("alpha_cutoff", options.alpha_cutoff)
            .described("Cutoff", "The engine's alpha test, for the coverage of mips and for 1-bit alpha; 0.5 by default")
            .taking("X"),
        field!("read_as", options.read_as)
            .described("Read as", "An encoding that the source does not record")
            .taking("ENCODING"),
        field!("range", options.range)
            .described("Range", "The source values that 0 and 1 stand for; by default a height's extremes, if it leaves 0 to 1")
            .taking("MIN,MAX"),
        field!("mips", mips).described(
            "Mipmaps",
            "Write only the top level, in place of the source's own mips or a full chain",
        ),
        Row::new(
            "levels",
            |target: &Target| target.options.levels.and_then(NonZeroU32::new),
            |target, levels| {
                target.options.levels = levels.map(NonZeroU32::get);
                Ok(())
            },
        )
        .described("Levels", "Stop the chain of mips at this many levels, the top one included")
        .taking("N"),
        Row::new(
            "longest_side",
            |target: &Target| target.options.longest_side.and_then(NonZeroU32::new),
            |target, side| {
                target.options.longest_side = side.map(NonZeroU32::get);
                Ok(())
            },
        )
        .described("At most", "Shrink a source that is larger than this, keeping its aspect")
        .taking("N"),
        size_row::<false>("resize")
            .described("Resize", "Resample the source to this size")
            .excluding(&["pad"]),
        size_row::<true>("pad").described("Pad", "Repeat the right and bottom edges up to this size"),
        field!("convert_primaries", options.convert_primaries).described(
            "Primaries",
            "Convert colour with other primaries, such as Display P3's, to sRGB's",
        ),
        field!("flip", options.flip).described("Upside down", "Turn the source upside down"),
        field!("file_swizzle", options.file_swizzle).described(
            "The file's swizzle",
            "Take the channels as stored, without the swizzle that the file asks for",
        ),
        field!("swizzle", options.swizzle)
            .described("Swizzle", "Where red, green, blue and alpha come from, as four of `rgba01`"),
        field!("invert_green", options.invert_green).described(
            "Swap DirectX / OpenGL",
            "Turn a DirectX normal map into an OpenGL one, or the reverse",
        ),
        field!("bleed", options.bleed).described("Bleed", "Spread visible colour under clear texels; by default where one filler colour lies under them"),
        field!("premultiply", options.premultiply)
            .described("Premultiply", "Multiply colour by alpha, in linear light"),
        field!("mip_filter", options.mip_filter)
            .described("Mip filter", "How mips are filtered, from the plain average to the sharpest"),
        field!("wrap", options.wrap)
            .described("Wrap", "Resample and filter mips across the edges, for a texture that tiles"),
        field!("renormalize", options.renormalize)
            .described("Renormalise", "Leave a normal map's filtered vectors shorter than 1"),
        field!("keep_coverage", options.keep_coverage)
            .described("Keep coverage", "Let a cut-out's mips cover more or less than its top level")
            .flagged("coverage"),
    ]
});

fn size_row<const PAD: bool>(key: &'static str) -> Row<SourceSettings> {
    Row::new(
        key,
        |target: &SourceSettings| {
            target.options.size.filter(|resize| resize.pad == PAD).map(|resize| resize.size)
        },
        |target, size| {
            target.options.size = size.map(|size| Resize { size, pad: PAD });
            Ok(())
        },
    )
    .taking("WxH")
}

/// How a source is encoded and written.
pub(crate) static VARIANT_OPTIONS: LazyLock<Vec<Row<Variant>>> = LazyLock::new(|| {
    type Target = Variant;
    vec![
        Row::new("scale", Variant::scale, |target, scale| {
            if !(scale > 0.0 && scale <= 1.0) {
                return Err(Error::usage("a scale is a number above 0, up to 1"));
            }
            *target = target.scaled(scale);
            Ok(())
        })
        .described("Size", "Encode at this share of the width and height, such as 0.25")
        .taking("X"),
        field!("quality", settings.quality).described("Quality", "How long the encoder searches").shortened('q'),
        field!("perceptual", settings.perceptual)
            .described("Perceptual weights", "Weigh BC7's error as the eye does, at a cost in PSNR"),
        field!("astc_mode", settings.astc_mode).described(
            "Mode",
            "What ASTC takes the channels to be: `normal` stores X and Y, `alpha` weighs colour by alpha",
        ),
        field!("channels", settings.basis_channels).described(
            "Channels",
            "The channels that ETC1S or UASTC stores, of which `r` and `rg` are linear; by default those in use",
        ),
        Row::new(
            "etc1s_quality",
            |target: &Target| target.settings.etc1s_quality.and_then(NonZeroU8::new),
            |target, level| {
                target.settings.etc1s_quality = level.map(NonZeroU8::get);
                Ok(())
            },
        )
        .described("Level", "ETC1S's quality from 1 to 255, where more is larger and closer; by default it follows the quality")
        .taking("N"),
        Row::new(
            "image_quality",
            |target: &Target| target.settings.image_quality.map(u32::from).and_then(NonZeroU32::new),
            |target, level| {
                let level = level.map(NonZeroU32::get);
                if level > Some(100) {
                    return Err(Error::usage("expected a whole number from 1 to 100"));
                }
                target.settings.image_quality = level.map(|level| level as u8);
                Ok(())
            },
        )
        .described("Image quality", "WebP's or JPEG's quality from 1 to 100; 85 by default. `webp-lossless` is exact at 100, its default, and smooths faint detail below that")
        .taking("N"),
        Row::new(
            "rdo",
            |target: &Target| f64::from(target.settings.rdo_hundredths) / 100.0,
            |target, lambda| {
                target.settings.rdo_hundredths = EncodeSettings::rdo_hundredths_of(lambda)?;
                Ok(())
            },
        )
        .described("RDO", "Give up quality for a smaller download, in BCn, ETC, ASTC and UASTC: 0 is off, 0.5 mild, 4 strong")
        .taking("LAMBDA"),
        Row::new(
            "target_psnr",
            |target: &Target| match target.aim {
                Some(Aim::Psnr(decibels)) => Some(decibels.0),
                _ => None,
            },
            |target, decibels| {
                target.aim = decibels.map(|decibels| Aim::psnr(decibels.into())).transpose()?;
                Ok(())
            },
        )
        .described("Target PSNR", "Find the lambda, or the ETC1S or image quality, with the smallest download that has this PSNR")
        .taking("DB")
        .excluding(&["rdo", "etc1s_quality", "image_quality", "target_size"]),
        Row::new(
            "target_size",
            |target: &Target| match target.aim {
                Some(Aim::Size(bytes)) => Some(bytes),
                _ => None,
            },
            |target, bytes| {
                target.aim = bytes.map(Aim::Size);
                Ok(())
            },
        )
        .described("Target size", "Find the lambda, or the ETC1S or image quality, with the best picture within this download, such as 300KiB")
        .taking("SIZE")
        .excluding(&["rdo", "etc1s_quality", "image_quality"]),
        Row::new(
            "pixels",
            |target: &Target| target.pixels.and_then(NonZeroU32::new),
            |target, pixels| {
                target.pixels = pixels.map(NonZeroU32::get);
                match target.pixels.is_none_or(|pixels| PIXELS.contains(&pixels)) {
                    true => Ok(()),
                    false => Err(Error::usage(format!("expected a whole number from {} to {}", PIXELS.start(), PIXELS.end()))),
                }
            },
        )
        .described("Fit to the model", "For a model's map in ETC1S, UASTC, ASTC, WebP or JPEG, spend the bits where they show when the model is this many pixels across")
        .taking("N"),
        field!("drop_unused", drops_unused).described("Erase unused texels", "With `pixels`, erase the texels that no triangle of the model reaches"),
        field!("fit", fit).described(
            "Fit",
            "How a size is brought to whole blocks, or to one that Basis or PVRTC takes. By default only where the engine needs it: `ui` and `exact` are padded, and the rest resized",
        ),
        field!("normal_layout", normal_layout).described(
            "Layout",
            "Where a normal's components go; by default as many as the format has room for",
        ),
        field!("color_space", color_space)
            .described("Tag", "The file's tag, which changes no value; by default what the engine needs, or else the source's or the role's"),
        field!("container", container)
            .described("Type", "The extension of each file that is not named in full; by default the engine's, which is mostly `ktx2`")
            .taking("EXT"),
        field!("dds_header", header.dds_header)
            .described("Header", "A DDS file's header: `legacy` for engines that read only FourCC codes")
            .only_in(Container::Dds),
        field!("big_endian", header.big_endian)
            .described("Big-endian", "Write a KTX 1 file with the most significant byte first")
            .only_in(Container::Ktx),
        field!("zstd", zstd)
            .described("Zstd", "Supercompress a KTX2 file with Zstandard; by default only UASTC is")
            .only_in(Container::Ktx2),
    ]
});
