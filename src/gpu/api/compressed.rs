//! The names of the block-compressed formats, each family in the order of `APIS`.

use super::{Entries, Entry, entry};
use crate::texture::{Atc, Bc, Channels, Etc, Format, Number};

/// How Vulkan and Direct3D end a linear format's name.
pub(super) fn number_suffix(format: Format) -> &'static str {
    match format.number() {
        Number::Unorm => "UNORM",
        Number::Snorm => "SNORM",
        Number::Ufloat => "UFLOAT",
        Number::Sfloat => "SFLOAT",
    }
}

/// An entry whose sRGB name counts only if the format has such a form.
fn entry_for(format: Format, feature: &str, linear: &str, srgb: &str) -> Entry {
    entry(feature, linear, if format.has_srgb() { srgb } else { "" })
}

fn vulkan(format: Format, feature: &str, stem: &str, vendor: &str) -> Entry {
    let name = |number| format!("{stem}_{number}_BLOCK{vendor}");
    entry_for(format, feature, &name(number_suffix(format)), &name("SRGB"))
}

fn metal(format: Format, feature: &str, linear: &str) -> Entry {
    entry_for(format, feature, linear, &format!("{linear}_sRGB"))
}

fn webgpu(format: Format, family: &str, linear: &str) -> Entry {
    entry_for(format, &format!("texture-compression-{family}"), linear, &format!("{linear}-srgb"))
}

pub(super) fn bc(format: Format, layout: Bc) -> Entries {
    let is_signed = matches!(format.number(), Number::Snorm | Number::Sfloat);
    let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
    let (stem, vulkan_stem, metal_channels, level) = match layout {
        Bc::Bc1 => ("BC1", "BC1_RGB", "RGBA", "9_1"),
        Bc::Bc1a => ("BC1", "BC1_RGBA", "RGBA", "9_1"),
        Bc::Bc2 => ("BC2", "BC2", "RGBA", "9_1"),
        Bc::Bc3 => ("BC3", "BC3", "RGBA", "9_1"),
        Bc::Bc4 => ("BC4", "BC4", by_sign("RSnorm", "RUnorm"), "10_0"),
        Bc::Bc5 => ("BC5", "BC5", by_sign("RGSnorm", "RGUnorm"), "10_0"),
        Bc::Bc6h => ("BC6H", "BC6H", by_sign("RGBFloat", "RGBUfloat"), "11_0"),
        Bc::Bc7 => ("BC7", "BC7", "RGBAUnorm", "11_0"),
    };
    let [webgl, opengl, opengl_es] = match layout {
        Bc::Bc1 => s3tc("RGB", "SRGB", 1),
        Bc::Bc1a => s3tc("RGBA", "SRGB_ALPHA", 1),
        Bc::Bc2 => s3tc("RGBA", "SRGB_ALPHA", 3),
        Bc::Bc3 => s3tc("RGBA", "SRGB_ALPHA", 5),
        Bc::Bc4 => rgtc(by_sign("SIGNED_RED_RGTC1", "RED_RGTC1")),
        Bc::Bc5 => rgtc(by_sign("SIGNED_RED_GREEN_RGTC2", "RED_GREEN_RGTC2")),
        Bc::Bc6h => bptc(format, by_sign("RGB_BPTC_SIGNED_FLOAT", "RGB_BPTC_UNSIGNED_FLOAT")),
        Bc::Bc7 => bptc(format, "RGBA_BPTC_UNORM"),
    };
    let number = if format.is_float() { by_sign("SF16", "UF16") } else { number_suffix(format) };
    let channels = if layout == Bc::Bc1 { Channels::RGBA } else { format.channels() };
    let webgpu_number = if format.is_float() { by_sign("float", "ufloat") } else { number };
    [
        vulkan(format, "textureCompressionBC", vulkan_stem, ""),
        webgl,
        opengl,
        opengl_es,
        entry_for(
            format,
            &format!("Feature level {level}"),
            &format!("{stem}_{number}"),
            &format!("{stem}_UNORM_SRGB"),
        ),
        metal(format, "supportsBCTextureCompression", &format!("{stem}_{metal_channels}")),
        webgpu(format, "bc", &format!("{stem}-{channels}-{webgpu_number}").to_lowercase()),
    ]
}

fn s3tc(linear: &str, srgb: &str, dxt: u8) -> [Entry; 3] {
    let name = |channels| format!("COMPRESSED_{channels}_S3TC_DXT{dxt}_EXT");
    [
        "WEBGL_compressed_texture_s3tc and WEBGL_compressed_texture_s3tc_srgb",
        "GL_EXT_texture_compression_s3tc and GL_EXT_texture_sRGB",
        "GL_EXT_texture_compression_s3tc and GL_EXT_texture_compression_s3tc_srgb",
    ]
    .map(|feature| entry(feature, &name(linear), &name(srgb)))
}

fn rgtc(stem: &str) -> [Entry; 3] {
    ["EXT", "GL_ARB", "GL_EXT"].map(|vendor| {
        entry(&format!("{vendor}_texture_compression_rgtc"), &format!("COMPRESSED_{stem}_EXT"), "")
    })
}

fn bptc(format: Format, stem: &str) -> [Entry; 3] {
    [("", "EXT"), ("GL_", "ARB"), ("GL_", "EXT")].map(|(prefix, vendor)| {
        let name = |stem| format!("COMPRESSED_{stem}_{vendor}");
        let feature = format!("{prefix}{vendor}_texture_compression_bptc");
        entry_for(format, &feature, &name(stem), &name("SRGB_ALPHA_BPTC_UNORM"))
    })
}

pub(super) fn astc(format: Format) -> Entries {
    let [width, height, depth] = format.block_size();
    let (is_3d, is_hdr) = (depth > 1, format.is_float());
    let stem = if is_3d {
        format!("ASTC_{width}x{height}x{depth}")
    } else {
        format!("ASTC_{width}x{height}")
    };
    let named = |feature, linear: String, srgb: String| entry_for(format, feature, &linear, &srgb);
    let opengl = |feature| {
        let name = |channels| {
            format!("COMPRESSED_{channels}_{stem}_{}", if is_3d { "OES" } else { "KHR" })
        };
        named(feature, name("RGBA"), name("SRGB8_ALPHA8"))
    };
    let vulkan = |feature| {
        let name = |number| format!("{stem}_{number}_BLOCK{}", if is_3d { "_EXT" } else { "" });
        named(feature, name(if is_hdr { "SFLOAT" } else { "UNORM" }), name("SRGB"))
    };
    let metal = |feature, range| named(feature, format!("{stem}_{range}"), format!("{stem}_sRGB"));
    let none = Entry::default;
    match (is_3d, is_hdr) {
        (true, _) => [
            vulkan("VK_EXT_texture_compression_astc_3d"),
            none(),
            none(),
            opengl("GL_OES_texture_compression_astc"),
            none(),
            none(),
            none(),
        ],
        (false, true) => [
            vulkan("textureCompressionASTC_HDR"),
            opengl("WEBGL_compressed_texture_astc, with the hdr profile"),
            opengl("GL_KHR_texture_compression_astc_hdr"),
            opengl("GL_KHR_texture_compression_astc_hdr"),
            none(),
            metal("MTLGPUFamilyApple6", "HDR"),
            none(),
        ],
        (false, false) => [
            vulkan("textureCompressionASTC_LDR"),
            opengl("WEBGL_compressed_texture_astc"),
            opengl("GL_KHR_texture_compression_astc_ldr"),
            opengl("GL_KHR_texture_compression_astc_ldr"),
            none(),
            metal("MTLGPUFamilyApple2", "LDR"),
            webgpu(format, "astc", &format!("astc-{width}x{height}-unorm")),
        ],
    }
}

pub(super) fn etc(format: Format, layout: Etc) -> Entries {
    let is_signed = format.number() == Number::Snorm;
    let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
    let (vulkan_stem, linear, srgb, metal_name) = match layout {
        Etc::Original | Etc::Rgb => ("ETC2_R8G8B8", "RGB8_ETC2", "SRGB8_ETC2", "ETC2_RGB8"),
        Etc::PunchThrough => (
            "ETC2_R8G8B8A1",
            "RGB8_PUNCHTHROUGH_ALPHA1_ETC2",
            "SRGB8_PUNCHTHROUGH_ALPHA1_ETC2",
            "ETC2_RGB8A1",
        ),
        Etc::Rgba => ("ETC2_R8G8B8A8", "RGBA8_ETC2_EAC", "SRGB8_ALPHA8_ETC2_EAC", "EAC_RGBA8"),
        Etc::R11 => (
            "EAC_R11",
            by_sign("SIGNED_R11_EAC", "R11_EAC"),
            "",
            by_sign("EAC_R11Snorm", "EAC_R11Unorm"),
        ),
        Etc::Rg11 => (
            "EAC_R11G11",
            by_sign("SIGNED_RG11_EAC", "RG11_EAC"),
            "",
            by_sign("EAC_RG11Snorm", "EAC_RG11Unorm"),
        ),
    };
    let opengl = |feature| {
        entry_for(format, feature, &format!("COMPRESSED_{linear}"), &format!("COMPRESSED_{srgb}"))
    };
    let webgpu_stem = match layout {
        Etc::Original | Etc::Rgb => "etc2-rgb8",
        Etc::PunchThrough => "etc2-rgb8a1",
        Etc::Rgba => "etc2-rgba8",
        Etc::R11 => "eac-r11",
        Etc::Rg11 => "eac-rg11",
    };
    [
        vulkan(format, "textureCompressionETC2", vulkan_stem, ""),
        opengl("WEBGL_compressed_texture_etc"),
        opengl("GL_ARB_ES3_compatibility"),
        opengl("Version 3.0"),
        Entry::default(),
        metal(format, "MTLGPUFamilyApple1", metal_name),
        webgpu(format, "etc2", &format!("{webgpu_stem}{}", by_sign("snorm", "unorm"))),
    ]
}

pub(super) fn atc(layout: Atc) -> Entries {
    let name = match layout {
        Atc::Rgb => "ATC_RGB_AMD",
        Atc::ExplicitAlpha => "ATC_RGBA_EXPLICIT_ALPHA_AMD",
        Atc::InterpolatedAlpha => "ATC_RGBA_INTERPOLATED_ALPHA_AMD",
    };
    super::APIS.map(|(api, _)| match api {
        "OpenGL ES" => entry("GL_AMD_compressed_ATC_texture", name, ""),
        _ => Entry::default(),
    })
}

pub(super) fn pvrtc(format: Format) -> Entries {
    let (bits, channels) = (format.bits_per_texel(), format.channels());
    let linear = format!("COMPRESSED_{channels}_PVRTC_{bits}BPPV1_IMG");
    let alpha = if channels.has_alpha() { "_ALPHA" } else { "" };
    [
        vulkan(format, "VK_IMG_format_pvrtc", &format!("PVRTC1_{bits}BPP"), "_IMG"),
        entry("WEBGL_compressed_texture_pvrtc", &linear, ""),
        Entry::default(),
        entry(
            "GL_IMG_texture_compression_pvrtc and GL_EXT_pvrtc_sRGB",
            &linear,
            &format!("COMPRESSED_SRGB{alpha}_PVRTC_{bits}BPPV1_EXT"),
        ),
        Entry::default(),
        metal(format, "MTLGPUFamilyApple1", &format!("PVRTC_{channels}_{bits}BPP")),
        Entry::default(),
    ]
}
