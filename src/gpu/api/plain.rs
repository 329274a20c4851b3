//! The names of the uncompressed formats.

use super::compressed::number_suffix;
use super::{Entries, Entry, entry};
use crate::texture::{Channels, ColorSpace, Format, Number};

const CORE: &str = "Always";
const VULKAN_OPTIONAL: &str = "Optional: vkGetPhysicalDeviceFormatProperties";

/// Formats whose names follow no rule: the linear name in Vulkan, OpenGL, Direct3D, Metal and WebGPU.
#[rustfmt::skip]
static IRREGULAR: &[(Format, [&str; 5])] = &[
    (Format::RGB565,   ["R5G6B5_UNORM_PACK16", "RGB565", "B5G6R5_UNORM", "B5G6R5Unorm", ""]),
    (Format::BGR565,   ["B5G6R5_UNORM_PACK16", "", "", "", ""]),
    (Format::RGBA4444, ["R4G4B4A4_UNORM_PACK16", "RGBA4", "A4B4G4R4_UNORM", "ABGR4Unorm", ""]),
    (Format::ARGB4444, ["A4R4G4B4_UNORM_PACK16", "", "B4G4R4A4_UNORM", "", ""]),
    (Format::BGRA4444, ["B4G4R4A4_UNORM_PACK16", "", "", "", ""]),
    (Format::RGBA5551, ["R5G5B5A1_UNORM_PACK16", "RGB5_A1", "", "A1BGR5Unorm", ""]),
    (Format::ARGB1555, ["A1R5G5B5_UNORM_PACK16", "", "B5G5R5A1_UNORM", "BGR5A1Unorm", ""]),
    (Format::XRGB1555, ["", "", "", "", ""]),
    (Format::RGB10A2,  ["A2B10G10R10_UNORM_PACK32", "RGB10_A2", "R10G10B10A2_UNORM", "RGB10A2Unorm", "rgb10a2unorm"]),
    (Format::BGR10A2,  ["A2R10G10B10_UNORM_PACK32", "", "", "BGR10A2Unorm", ""]),
    (Format::RG11B10F, ["B10G11R11_UFLOAT_PACK32", "R11F_G11F_B10F", "R11G11B10_FLOAT", "RG11B10Float", "rg11b10ufloat"]),
    (Format::RGB9E5,   ["E5B9G9R9_UFLOAT_PACK32", "RGB9_E5", "R9G9B9E5_SHAREDEXP", "RGB9E5Float", "rgb9e5ufloat"]),
    (Format::BGRA8,    ["B8G8R8A8_UNORM", "BGRA8_EXT", "B8G8R8A8_UNORM", "BGRA8Unorm", "bgra8unorm"]),
    (Format::BGRX8,    ["", "", "B8G8R8X8_UNORM", "", ""]),
    (Format::RGBX8,    ["", "", "", "", ""]),
    (Format::BGR8,     ["B8G8R8_UNORM", "", "", "", ""]),
    (Format::A8,       ["A8_UNORM_KHR", "ALPHA8", "A8_UNORM", "A8Unorm", ""]),
    (Format::L8,       ["", "LUMINANCE8", "", "", ""]),
    (Format::LA8,      ["", "LUMINANCE8_ALPHA8", "", "", ""]),
    (Format::L16,      ["", "LUMINANCE16", "", "", ""]),
    (Format::LA16,     ["", "LUMINANCE16_ALPHA16", "", "", ""]),
];

pub(super) fn entries(format: Format) -> Entries {
    let irregular = IRREGULAR.iter().find(|row| row.0 == format);
    let [vulkan, opengl, direct3d, metal, webgpu] =
        irregular.map_or_else(|| regular(format), |row| row.1.map(str::to_owned));
    let is = |formats: &[Format]| formats.contains(&format);
    let srgb_if = |exists: bool, name: String| if exists { name } else { String::new() };
    let has_srgb = |code: fn(Format, ColorSpace) -> Option<u32>| {
        code(format, ColorSpace::srgb_if(true)) != code(format, ColorSpace::Linear)
    };
    let is_packed_16 = vulkan.ends_with("PACK16");
    let is_normalised_16 = ["16_UNORM", "16_SNORM"].iter().any(|end| vulkan.ends_with(end));
    let is_rgb = format.channels() == Channels::RGB && !vulkan.contains("PACK");

    let vulkan_feature = match format.name() {
        "a8" => "VK_KHR_maintenance5, then vkGetPhysicalDeviceFormatProperties",
        "argb4444" => "formatA4R4G4B4",
        "rgba4444" | "bgr565" | "rgba5551" | "bgr10a2" => VULKAN_OPTIONAL,
        _ if is_rgb || is_normalised_16 => VULKAN_OPTIONAL,
        _ => CORE,
    };
    // The lowest level at which it can be filtered, or for 32-bit floats, read.
    let direct3d_feature = match format.name() {
        "rgba4444" => "Optional, in Direct3D 12: CheckFeatureSupport",
        _ if is_packed_16 => "WDDM 1.2",
        "rgba8" | "bgra8" | "bgrx8" | "r8" | "rg8-snorm" | "rgba8-snorm" => "Feature level 9_1",
        "r16" | "rg16" | "rgba16" | "rg16-snorm" => "Feature level 9_2",
        _ => "Feature level 10_0",
    };
    let opengl_srgb = match format.name() {
        "rgba8" => "SRGB8_ALPHA8",
        "rgb8" => "SRGB8",
        _ => "",
    };
    let [webgl, opengl, opengl_es] = opengl_features(format).map(|feature| {
        feature.map_or_else(Entry::default, |feature| {
            let suffix = if feature.ends_with("norm16") { "_EXT" } else { "" };
            entry(feature, &format!("{opengl}{suffix}"), opengl_srgb)
        })
    });
    let is_color_8 = is(&[Format::RGBA8, Format::BGRA8]);
    let metal_srgb = srgb_if(is_color_8, format!("{metal}_sRGB"));
    [
        entry(
            vulkan_feature,
            &vulkan,
            &srgb_if(
                format.channels().0[2] && has_srgb(Format::vulkan),
                vulkan.replace("UNORM", "SRGB"),
            ),
        ),
        webgl,
        opengl,
        opengl_es,
        entry(
            direct3d_feature,
            &direct3d,
            &srgb_if(has_srgb(Format::dxgi), format!("{direct3d}_SRGB")),
        ),
        entry(if is_packed_16 { "MTLGPUFamilyApple1" } else { CORE }, &metal, &metal_srgb),
        entry(
            if is_normalised_16 { "texture-formats-tier1" } else { CORE },
            &webgpu,
            &srgb_if(is_color_8, format!("{webgpu}-srgb")),
        ),
    ]
}

/// For R, RG, RGB and RGBA with channels of one width.
fn regular(format: Format) -> [String; 5] {
    let letters = format.channels().to_string();
    let bits = format.block_bytes() * 8 / letters.len();
    let fields: String = letters.chars().map(|letter| format!("{letter}{bits}")).collect();
    let (opengl, direct3d, metal) = match format.number() {
        Number::Unorm => ("", "UNORM", "Unorm"),
        Number::Snorm => ("_SNORM", "SNORM", "Snorm"),
        Number::Ufloat | Number::Sfloat => ("F", "FLOAT", "Float"),
    };
    let metal = if letters == "RGB" { String::new() } else { format!("{letters}{bits}{metal}") };
    let webgpu = metal.to_lowercase();
    [
        format!("{fields}_{}", number_suffix(format)),
        format!("{letters}{bits}{opengl}"),
        format
            .dxgi(ColorSpace::Linear)
            .map_or_else(String::new, |_| format!("{fields}_{direct3d}")),
        metal,
        webgpu,
    ]
}

/// What WebGL, OpenGL and OpenGL ES need; `None` where the sized name does not exist.
fn opengl_features(format: Format) -> [Option<&'static str>; 3] {
    match format.name() {
        "rgba8" | "rgb8" | "rgb565" | "rgba4444" | "rgba5551" => [Some(CORE); 3],
        "bgra8" => [None, None, Some("GL_EXT_texture_format_BGRA8888 and GL_EXT_texture_storage")],
        "a8" | "l8" | "la8" | "l16" | "la16" => [None, Some("Compatibility profile"), None],
        "r16" | "rg16" | "rgb16" | "rgba16" | "r16-snorm" | "rg16-snorm" | "rgb16-snorm"
        | "rgba16-snorm" => {
            [Some("EXT_texture_norm16"), Some("Version 3.1"), Some("GL_EXT_texture_norm16")]
        }
        _ if format.number() == Number::Snorm => {
            [Some("WebGL 2"), Some("Version 3.1"), Some("Version 3.0")]
        }
        _ => [Some("WebGL 2"), Some("Version 3.0"), Some("Version 3.0")],
    }
}
