//! Decoding on the window's own adapter: blocks are uploaded, fetched by a shader and read back.

use std::sync::{OnceLock, mpsc};

use eframe::wgpu::util::{DeviceExt, TextureDataOrder};
use eframe::wgpu::{self, AstcBlock, AstcChannel, Features, TextureFormat};

use crate::error::{Error, Result, contained};
use crate::texture::{
    Bc, ColorSpace, Etc, Format, HARDWARE, Hardware, Number, Pixels, Rect, Scheme, srgb_from_linear,
};

const SHADER: &str = "
@group(0) @binding(0) var blocks: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> texels: array<vec4f>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(blocks);
    if all(id.xy < size) {
        texels[id.y * size.x + id.x] = textureLoad(blocks, id.xy, 0);
    }
}";

const FAMILIES: Features = Features::TEXTURE_COMPRESSION_BC
    .union(Features::TEXTURE_COMPRESSION_ETC2)
    .union(Features::TEXTURE_COMPRESSION_ASTC)
    .union(Features::TEXTURE_COMPRESSION_ASTC_HDR);

/// The most blocks on a side of one upload, which keeps it within every adapter's limits.
const PIECE_BLOCKS: u32 = 128;

struct Gpu {
    adapter: wgpu::Adapter,
    name: String,
    /// Apart from the window's, which has none of the formats enabled. It is made on first use.
    device: OnceLock<Result<(wgpu::Device, wgpu::Queue, wgpu::ComputePipeline)>>,
    failure: OnceLock<String>,
}

pub fn install(adapter: &wgpu::Adapter) {
    if adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS) {
        let (adapter, name) = (adapter.clone(), adapter.get_info().name);
        let (device, failure) = Default::default();
        HARDWARE.get_or_init(|| Box::new(Gpu { adapter, name, device, failure }));
    }
}

/// For the command line, which has no window to take an adapter from.
pub fn install_default_gpu() {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    if let Ok(adapter) = pollster::block_on(instance.request_adapter(&Default::default())) {
        install(&adapter);
    }
}

/// Only ASTC decodes differently when it is sRGB, so only it is uploaded so.
fn texture_format(format: Format, color_space: ColorSpace) -> Option<TextureFormat> {
    use {AstcBlock::*, TextureFormat::*};
    let by_sign = |unsigned, signed| match format.number() {
        Number::Snorm | Number::Sfloat => signed,
        Number::Unorm | Number::Ufloat => unsigned,
    };
    Some(match format.scheme() {
        Scheme::Bc(Bc::Bc1 | Bc::Bc1a) => Bc1RgbaUnorm,
        Scheme::Bc(Bc::Bc2) => Bc2RgbaUnorm,
        Scheme::Bc(Bc::Bc3) => Bc3RgbaUnorm,
        Scheme::Bc(Bc::Bc4) => by_sign(Bc4RUnorm, Bc4RSnorm),
        Scheme::Bc(Bc::Bc5) => by_sign(Bc5RgUnorm, Bc5RgSnorm),
        Scheme::Bc(Bc::Bc6h) => by_sign(Bc6hRgbUfloat, Bc6hRgbFloat),
        Scheme::Bc(Bc::Bc7) => Bc7RgbaUnorm,
        Scheme::Etc(Etc::Original | Etc::Rgb) => Etc2Rgb8Unorm,
        Scheme::Etc(Etc::PunchThrough) => Etc2Rgb8A1Unorm,
        Scheme::Etc(Etc::Rgba) => Etc2Rgba8Unorm,
        Scheme::Etc(Etc::R11) => by_sign(EacR11Unorm, EacR11Snorm),
        Scheme::Etc(Etc::Rg11) => by_sign(EacRg11Unorm, EacRg11Snorm),
        Scheme::Astc => {
            let channel = match (format.is_float(), color_space.is_srgb()) {
                (true, _) => AstcChannel::Hdr,
                (_, true) => AstcChannel::UnormSrgb,
                _ => AstcChannel::Unorm,
            };
            let blocks = [
                B4x4, B5x4, B5x5, B6x5, B6x6, B8x5, B8x6, B8x8, B10x5, B10x6, B10x8, B10x10,
                B12x10, B12x12,
            ];
            blocks.map(|block| Astc { block, channel }).into_iter().find(|theirs| {
                let (width, height) = theirs.block_dimensions();
                [width, height, 1] == format.block_size()
            })?
        }
        _ => return None,
    })
}

impl Gpu {
    fn connect(&self) -> Result<(wgpu::Device, wgpu::Queue, wgpu::ComputePipeline)> {
        let request = self.adapter.request_device(&wgpu::DeviceDescriptor {
            required_features: self.adapter.features() & FAMILIES,
            required_limits: self.adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request).map_err(Error::io)?;
        let source = wgpu::ShaderSource::Wgsl(SHADER.into());
        let module =
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        Ok((device, queue, pipeline))
    }

    fn fetch(&self, format: TextureFormat, blocks: &[u8], size: [u32; 2]) -> Result<Vec<[f32; 4]>> {
        use wgpu::BufferUsages as Usage;
        let connected = self.device.get_or_init(|| contained(|| self.connect()));
        let (device, queue, pipeline) = connected.as_ref().map_err(Error::clone)?;
        let [width, height] = size;
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let texture = device.create_texture_with_data(
            queue,
            &descriptor,
            TextureDataOrder::default(),
            blocks,
        );
        let bytes = u64::from(width * height) * 16;
        let [written, read] = [Usage::STORAGE | Usage::COPY_SRC, Usage::MAP_READ | Usage::COPY_DST]
            .map(|usage| {
                device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size: bytes,
                    usage,
                    mapped_at_creation: false,
                })
            });
        let view = texture.create_view(&Default::default());
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[
                entry(0, wgpu::BindingResource::TextureView(&view)),
                entry(1, written.as_entire_binding()),
            ],
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(width.div_ceil(8), height.div_ceil(8), 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&written, 0, &read, 0, bytes);
        queue.submit([encoder.finish()]);
        let (sender, receiver) = mpsc::channel();
        read.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        device.poll(wgpu::PollType::wait_indefinitely()).map_err(Error::io)?;
        receiver.recv().map_err(Error::io)?.map_err(Error::io)?;
        let mapped = read.get_mapped_range(..).map_err(Error::io)?;
        Ok(mapped.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect())
    }

    fn fetch_in_pieces(
        &self,
        format: Format,
        theirs: TextureFormat,
        blocks: &[u8],
        size: [u32; 2],
    ) -> Result<Vec<[f32; 4]>> {
        let [width, height, _] = format.block_size();
        let (whole, stride) = (Rect::of_size(size), (size[0] / width) as usize);
        let mut texels = vec![[0.0; 4]; whole.area()];
        for piece in whole.split([width, height].map(|side| side * PIECE_BLOCKS)) {
            let cells = piece.in_cells([width, height]);
            let row = |y: u32| {
                let start = (y as usize * stride + cells.x as usize) * format.block_bytes();
                &blocks[start..][..cells.width as usize * format.block_bytes()]
            };
            let own = (cells.y..cells.bottom()).map(row).collect::<Vec<_>>().concat();
            let fetched = self.fetch(theirs, &own, [piece.width, piece.height])?;
            for ([x, y], texel) in piece.positions().zip(fetched) {
                texels[y as usize * size[0] as usize + x as usize] = texel;
            }
        }
        Ok(texels)
    }
}

impl Hardware for Gpu {
    fn name(&self) -> &str {
        &self.name
    }

    fn decodes(&self, format: Format) -> bool {
        texture_format(format, ColorSpace::Linear)
            .is_some_and(|theirs| self.adapter.features().contains(theirs.required_features()))
    }

    fn decode(
        &self,
        format: Format,
        color_space: ColorSpace,
        blocks: &[u8],
        size: [u32; 2],
    ) -> Pixels {
        let theirs = texture_format(format, color_space);
        // wgpu reports a lost device, and a lack of memory, by panicking.
        let fetched = contained(|| {
            let theirs = theirs.ok_or_else(|| Error::unsupported("it lacks the format"))?;
            self.fetch_in_pieces(format, theirs, blocks, size)
        });
        let is_srgb = theirs.is_some_and(|theirs| {
            theirs.add_srgb_suffix() == theirs && theirs.remove_srgb_suffix() != theirs
        });
        let ours = |texel: [f32; 4]| {
            std::array::from_fn(|channel| match texel[channel] {
                _ if !format.channels().0[channel] => f32::from(channel == 3),
                value if format.is_float() => value,
                value if format.number() == Number::Snorm => value * 0.5 + 0.5,
                value if is_srgb && channel < 3 => {
                    (srgb_from_linear(value) * 255.0).round() / 255.0
                }
                // A GPU's 1/255 may differ from ours in the last bit, which is no difference.
                value if (value * 255.0 - (value * 255.0).round()).abs() < 1e-4 => {
                    (value * 255.0).round() / 255.0
                }
                value => value,
            })
        };
        let texels = match fetched {
            Ok(texels) => texels.into_iter().map(ours).collect(),
            Err(error) => {
                self.failure.get_or_init(|| error.to_string());
                vec![[1.0, 0.0, 1.0, 1.0]; Rect::of_size(size).area()]
            }
        };
        Pixels::from_floats(size[0], size[1], texels)
    }

    fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Decoded;
    use crate::texture::{Raster, Shape, Texture, hardware_for};

    #[test]
    #[ignore = "needs Mesa's Vulkan driver"]
    fn random_blocks_come_back_within_the_room_that_the_specifications_leave() {
        install_default_gpu();
        let mut seed = 1_u32;
        let formats: Vec<_> = Format::all().filter(|it| hardware_for(*it).is_some()).collect();
        assert!(formats.contains(&Format::BC1) && formats.contains(&Format::BC7));
        for format in formats.into_iter().filter(|it| matches!(it.scheme(), Scheme::Bc(_))) {
            // Wider than one upload, and ending in part-filled blocks.
            let shape = Shape::flat(4 * PIECE_BLOCKS + 7, 9);
            let mut bytes = vec![0; shape.level_bytes(format, 0)];
            for (index, byte) in bytes.iter_mut().enumerate() {
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                // A first byte of 0 is no mode of BC7's, and decoders disagree on its alpha.
                *byte = ((seed >> 24) as u8).max(u8::from(index % 16 == 0));
            }
            let mut texture = Texture::new(format, shape, ColorSpace::Linear, vec![bytes]).unwrap();
            let [ours, theirs] = [false, true].map(|on_gpu| {
                texture.decoder.on_gpu = on_gpu;
                Decoded::stored(&texture, Default::default()).read_all().floats().into_owned()
            });
            let pairs = ours.as_flattened().iter().zip(theirs.as_flattened());
            let largest = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            let is_exact = matches!(format.scheme(), Scheme::Bc(Bc::Bc6h | Bc::Bc7));
            assert!(largest <= if is_exact { 0.0 } else { 3.0 / 255.0 }, "{format}: {largest}");
        }
    }
}
