use super::*;
use crate::texture::ColorSpace;

fn name_in(api: &str, format: Format) -> ApiName {
    api_names(format).into_iter().find(|name| name.api == api).unwrap()
}

#[test]
fn vulkan_names_are_those_that_the_ktx2_crate_gives_the_tables_codes() {
    let mut checked = 0;
    for format in Format::all().filter(|format| !format.is_basis()) {
        let ApiName { linear, srgb, .. } = api_names(format).remove(0);
        for (name, is_srgb) in [(linear, false), (srgb, true)] {
            let code = format.vulkan(ColorSpace::srgb_if(is_srgb));
            let known = code.and_then(ktx2::Format::new).map(|known| format!("{known:?}"));
            // The crate prints a number for a code that it does not know.
            let Some((name, known)) = name.zip(known.filter(|known| !known.contains('('))) else {
                continue;
            };
            assert!(name.starts_with(&format!("VK_FORMAT_{known}")), "{name} is not {known}");
            checked += 1;
        }
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn direct3d_names_are_those_that_the_dds_crate_gives_the_tables_codes() {
    let mut checked = 0;
    // DDS files use codes for ASTC that Direct3D never shipped.
    for format in Format::all().filter(|format| format.scheme() != Scheme::Astc) {
        let ApiName { linear, srgb, .. } = name_in("Direct3D", format);
        let known = |color_space| {
            let known = dds::header::DxgiFormat::try_from(format.dxgi(color_space)?).unwrap();
            Some(format!("DXGI_FORMAT_{}", format!("{known:?}").split(' ').next()?))
        };
        assert_eq!(linear, known(ColorSpace::Linear), "{format}");
        assert_eq!(srgb, known(ColorSpace::Srgb).filter(|name| name.ends_with("SRGB")), "{format}");
        checked += usize::from(linear.is_some());
    }
    assert!(checked > 35, "{checked}");
}

#[test]
fn vulkan_always_has_just_what_its_specification_requires_for_sampling() {
    let mut required: Vec<_> = "B4G4R4A4_UNORM_PACK16 R5G6B5_UNORM_PACK16 A1R5G5B5_UNORM_PACK16 \
        B8G8R8A8_UNORM A2B10G10R10_UNORM_PACK32 A2B10G10R10_UINT_PACK32 B10G11R11_UFLOAT_PACK32 \
        E5B9G9R9_UFLOAT_PACK32"
        .split(' ')
        .map(str::to_owned)
        .collect();
    for (bits, numbers) in
        [(8, "UNORM SNORM UINT SINT"), (16, "UINT SINT SFLOAT"), (32, "UINT SINT SFLOAT")]
    {
        for letters in ["R", "RG", "RGBA"] {
            let fields: String = letters.chars().map(|letter| format!("{letter}{bits}")).collect();
            required.extend(numbers.split(' ').map(|number| format!("{fields}_{number}")));
        }
    }
    for format in Format::all() {
        let ApiName { feature, linear, .. } = name_in("Vulkan", format);
        let is_required = required.iter().any(|name| linear == Some(format!("VK_FORMAT_{name}")));
        assert_eq!(feature == "Always", is_required, "{format}");
    }
}

#[cfg(feature = "gui")]
#[test]
fn webgpu_names_blocks_and_features_are_those_of_wgpu() {
    use eframe::wgpu::TextureFormat::*;
    use eframe::wgpu::{AstcBlock::*, AstcChannel, Features};
    #[rustfmt::skip]
    let mut known = vec![
        R8Unorm, R8Snorm, Rg8Unorm, Rg8Snorm, Rgba8Unorm, Rgba8Snorm, Bgra8Unorm,
        R16Unorm, R16Snorm, Rg16Unorm, Rg16Snorm, Rgba16Unorm, Rgba16Snorm,
        R16Float, Rg16Float, Rgba16Float, R32Float, Rg32Float, Rgba32Float,
        Rgb10a2Unorm, Rg11b10Ufloat, Rgb9e5Ufloat,
        Bc1RgbaUnorm, Bc2RgbaUnorm, Bc3RgbaUnorm, Bc4RUnorm, Bc4RSnorm, Bc5RgUnorm, Bc5RgSnorm,
        Bc6hRgbUfloat, Bc6hRgbFloat, Bc7RgbaUnorm,
        Etc2Rgb8Unorm, Etc2Rgb8A1Unorm, Etc2Rgba8Unorm,
        EacR11Unorm, EacR11Snorm, EacRg11Unorm, EacRg11Snorm,
    ];
    #[rustfmt::skip]
    let blocks = [B4x4, B5x4, B5x5, B6x5, B6x6, B8x5, B8x6, B8x8, B10x5, B10x6, B10x8, B10x10, B12x10, B12x12];
    known.extend(blocks.map(|block| Astc { block, channel: AstcChannel::Unorm }));
    let squeezed = |theirs| match theirs {
        Astc { block, channel } => format!("astc{}{channel:?}", &format!("{block:?}")[1..]),
        _ => format!("{theirs:?}"),
    };
    let is_named =
        |theirs, name: &str| squeezed(theirs).eq_ignore_ascii_case(&name.replace('-', ""));
    let mut unseen = known.clone();
    for format in Format::all() {
        let ApiName { feature, linear: Some(linear), srgb, .. } = name_in("WebGPU", format) else {
            continue;
        };
        let theirs = *known.iter().find(|theirs| is_named(**theirs, &linear)).expect(&linear);
        unseen.retain(|other| *other != theirs);
        let (width, height) = theirs.block_dimensions();
        assert_eq!([width, height, 1], format.block_size(), "{format}");
        if format != Format::ETC1_PAIR {
            assert_eq!(theirs.block_copy_size(None), Some(format.block_bytes() as u32), "{format}");
        }
        let their_srgb = theirs.add_srgb_suffix();
        assert_eq!(srgb.is_some(), their_srgb != theirs, "{format}");
        assert!(srgb.is_none_or(|srgb| is_named(their_srgb, &srgb)), "{format}");
        let needed = match feature.as_str() {
            "Always" => Some(Features::empty()),
            // wgpu has a native feature for these formats instead.
            "texture-formats-tier1" => Some(Features::TEXTURE_FORMAT_16BIT_NORM),
            name => Features::from_name(&name.to_uppercase().replace('-', "_")),
        };
        assert_eq!(needed, Some(theirs.required_features()), "{format}");
    }
    assert_eq!(unseen, []);
}
