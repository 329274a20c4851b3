//! What each graphics API calls a format, and what a program must check before using it.

mod compressed;
mod plain;
#[cfg(test)]
mod tests;

use crate::texture::{Bc, Etc, Format, Scheme};

/// Each API and the prefix of its names. A new one goes last, as scripts may index the JSON.
const APIS: [(&str, &str); 7] = [
    ("Vulkan", "VK_FORMAT_"),
    ("WebGL", ""),
    ("OpenGL", "GL_"),
    ("OpenGL ES", "GL_"),
    ("Direct3D", "DXGI_FORMAT_"),
    ("Metal", "MTLPixelFormat"),
    ("WebGPU", ""),
];

/// A format in one API. Both names are `None` if the API lacks it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) struct ApiName {
    pub api: &'static str,
    /// The feature, version or extensions that provide it.
    pub feature: String,
    pub srgb: Option<String>,
    pub linear: Option<String>,
}

/// The feature, the linear name and the sRGB name, without the API's prefix; empty for none.
type Entry = [String; 3];

/// In the order of [`APIS`].
type Entries = [Entry; APIS.len()];

fn entry(feature: &str, linear: &str, srgb: &str) -> Entry {
    [feature, linear, srgb].map(str::to_owned)
}

/// One for each of [`APIS`].
pub(crate) fn api_names(format: Format) -> Vec<ApiName> {
    let format = if format == Format::ETC1_PAIR { Format::ETC1 } else { format };
    let entries = match format.scheme() {
        Scheme::Bc(layout) => compressed::bc(format, layout),
        Scheme::Astc => compressed::astc(format),
        Scheme::Etc(layout) => compressed::etc(format, layout),
        Scheme::Pvrtc => compressed::pvrtc(format),
        Scheme::Atc(layout) => compressed::atc(layout),
        Scheme::Plain(_) => plain::entries(format),
        Scheme::Basis(_) | Scheme::EtcPair => Default::default(),
    };
    let name = |((api, prefix), [feature, linear, srgb]): ((&'static str, &str), Entry)| {
        let full = |name: String| (!name.is_empty()).then(|| format!("{prefix}{name}"));
        let feature = if linear.is_empty() { "Not available".to_owned() } else { feature };
        ApiName { api, feature, srgb: full(srgb), linear: full(linear) }
    };
    APIS.into_iter().zip(entries).map(name).collect()
}

/// What the names alone do not tell.
pub(crate) fn api_caveats(format: Format) -> Vec<String> {
    let scheme = format.scheme();
    let is = |formats: &[Format]| formats.contains(&format);
    let is_pair = is(&[Format::ETC1_PAIR]);
    let caveats = [
        (
            format.is_basis(),
            "No GPU samples Basis Universal data; it is transcoded to a GPU format first.",
        ),
        (is_pair, "These are ETC1's names: upload two textures."),
        (
            scheme == Scheme::Astc && !format.is_float(),
            "A GPU decodes the linear form to half floats. For 8-bit data, set the decode mode to unorm8 where VK_EXT_astc_decode_mode or GL_EXT_texture_compression_astc_decode_mode allows it.",
        ),
        (
            scheme == Scheme::Bc(Bc::Bc1),
            "Direct3D, Metal and WebGPU have only the BC1 with alpha. Blocks that avoid its transparent index, as transcoded ones do, look the same there.",
        ),
        (
            is_pair || matches!(scheme, Scheme::Etc(_)),
            "Most desktop drivers that offer ETC and EAC decompress them, which saves no GPU memory; Intel GPUs after Haswell are the known exception.",
        ),
        (
            is_pair || is(&[Format::ETC1]),
            "ETC1 blocks are valid ETC2, hence these names. OpenGL ES 2.0 has GL_ETC1_RGB8_OES (GL_OES_compressed_ETC1_RGB8_texture), and WebGL on it has COMPRESSED_RGB_ETC1_WEBGL (WEBGL_compressed_texture_etc1); both are linear, so the shader must decode sRGB.",
        ),
        (
            scheme == Scheme::Etc(Etc::Rgba),
            "OpenGL ES 2.0, and WebGL on it, need two ETC1 textures instead: one for colour, one for alpha.",
        ),
        (
            scheme == Scheme::Pvrtc,
            "WebGL has no sRGB PVRTC1, so the shader must decode sRGB there.",
        ),
        (
            scheme == Scheme::Pvrtc,
            "The sides must be powers of two, and Apple devices may also want them equal.",
        ),
        (scheme == Scheme::Pvrtc, "Metal and Vulkan have deprecated PVRTC."),
        (
            is(&[Format::R32F, Format::RG32F, Format::RGB32F, Format::RGBA32F]),
            "Filtering 32-bit floats is optional. Check VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT in Vulkan, CheckFormatSupport in Direct3D, supports32BitFloatFiltering in Metal and float32-filterable in WebGPU.",
        ),
        (
            is(&[Format::RGBA8, Format::RGB8]),
            "WebGL 1 filters sRGB only with the EXT_sRGB extension.",
        ),
        (
            is(&[Format::RGB565, Format::RGBA4444, Format::RGBA5551]),
            "WebGL keeps this as RGBA8 where the platform has no 16-bit packed formats.",
        ),
        (
            is(&[Format::RGB565, Format::RGBA4444, Format::RGBA5551]),
            "No GPU decodes sRGB from a 16-bit packed format; the shader must.",
        ),
    ];
    caveats.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect()
}
