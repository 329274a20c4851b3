//! OpenEXR: the top level of one layer's data window.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::meta::MetaData;
use exr::meta::attribute::Chromaticities;
use exr::meta::header::Header;
use exr::prelude::{Compression, Image, SampleType, SpecificChannels, Vec2, WritableImage, f16};
use rayon::prelude::*;

use super::claims::Claims;
use super::exr_errors::{header_error, texel_error, uncovered, unsupported};
use super::{Reading, exr_planes, source};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Gamut, Pixels, Shape, Texture, check_memory};

pub(super) const MAGIC: &[u8; 4] = b"\x76\x2F\x31\x01";

/// DWA can reduce an 8x8 block to one value, and then deflates that.
const TEXELS_PER_BYTE: u64 = 64 * 1032;

/// The channels of one part that share a prefix, such as `diffuse.R` and `diffuse.G`.
struct Layer {
    name: String,
    part: usize,
    /// Each channel's name after the prefix, and its index in the part.
    channels: Vec<(String, usize)>,
}

impl Layer {
    fn find(&self, name: &str) -> Option<usize> {
        let found = self.channels.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, index)| *index)
    }

    fn is_luminance_chroma(&self) -> bool {
        ["RY", "Y", "BY"].iter().all(|name| self.find(name).is_some())
            && ["R", "G", "B"].iter().all(|name| self.find(name).is_none())
    }

    /// The channels that become red, green, blue and alpha. Those that are absent read 0.
    fn sources(&self) -> [Option<usize>; 4] {
        let alpha = self.find("A");
        let mut others =
            self.channels.iter().map(|(_, index)| Some(*index)).filter(|i| *i != alpha);
        let named = |names: [&str; 3]| names.map(|name| self.find(name));
        let [red, green, blue] = if others.clone().count() == 1 {
            [others.next().flatten(); 3]
        } else if named(["R", "G", "B"]) != [None; 3] {
            named(["R", "G", "B"])
        } else if self.is_luminance_chroma() {
            named(["RY", "Y", "BY"])
        } else if self.find("X").is_some() {
            named(["X", "Y", "Z"])
        } else if self.find("Y").is_some() {
            [self.find("Y"); 3]
        } else {
            std::array::from_fn(|_| others.next().flatten())
        };
        [red, green, blue, alpha]
    }
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut claims = Claims::default();
    let mut texture = read_layer(bytes, &mut claims, reading)?;
    claims.record(&mut texture, reading);
    // OpenEXR defines colour as premultiplied. Under opaque alpha that says nothing.
    texture.presentation.premultiplied = !is_opaque(&texture);
    Ok(texture)
}

fn is_opaque(texture: &Texture) -> bool {
    let one: &[u8] = match texture.format() {
        format if format == Format::RGBA16F => &f16::ONE.to_le_bytes(),
        format if format == Format::RGBA32F => &1_f32.to_le_bytes(),
        _ => return true,
    };
    texture.level(0).chunks_exact(4 * one.len()).all(|texel| texel.ends_with(one))
}

fn read_layer(bytes: &[u8], claims: &mut Claims, reading: &mut Reading) -> Result<Texture> {
    let mut tables = bytes;
    let meta = MetaData::read_from_buffered(&mut tables, false).map_err(header_error)?;
    refuse_deep(&meta)?;
    exr_planes::validate(&meta)?;
    let layer = choose_layer(layers_of(&meta.headers), reading)?;
    let header = meta.headers[layer.part].clone();
    if matches!(header.compression, Compression::HTJ2K32 | Compression::HTJ2K256) {
        return Err(unsupported("HTJ2K compression"));
    }
    let sources = layer.sources();
    let sample_type = |channel: usize| header.channels.list[channel].sample_type;
    let is_half = sources.iter().flatten().all(|channel| sample_type(*channel) == SampleType::F16);
    let format = match (is_half, sources[3].is_some()) {
        (true, false) => Format::RGB16F,
        (true, true) => Format::RGBA16F,
        (false, false) => Format::RGB32F,
        (false, true) => Format::RGBA32F,
    };
    let side = |side: usize| u32::try_from(side).unwrap_or(u32::MAX);
    let shape = Shape::flat(side(header.layer_size.0), side(header.layer_size.1));
    source::check_size(shape, format, bytes, TEXELS_PER_BYTE)?;
    check_tables(&meta.headers, bytes)?;
    report(&header, &layer, claims, reading);
    source::report_as_stored(ColorSpace::Linear, reading);

    let mut channels = meta.headers.iter().flat_map(|header| &header.channels.list);
    if layer.is_luminance_chroma() || channels.any(exr_planes::is_subsampled) {
        check_memory(shape.total_bytes(Format::RGBA32F) + shape.total_bytes(format))?;
        let mut texels = exr_planes::read(bytes, tables, &meta, layer.part, sources)?;
        if layer.is_luminance_chroma() {
            exr_planes::chroma_to_rgb(&mut texels, header.shared_attributes.chromaticities);
            reading.notice("Luminance and chroma are converted to RGB.");
        }
        let values =
            texels.iter().flat_map(|texel| &texel[..3 + usize::from(sources[3].is_some())]);
        let level = if is_half {
            values.flat_map(|value| f16::from_f32(*value).to_le_bytes()).collect()
        } else {
            values.flat_map(|value| value.to_le_bytes()).collect()
        };
        return Texture::new(format, shape, ColorSpace::Linear, vec![level]);
    }

    let file = exr::block::read(Cursor::new(bytes), false).map_err(header_error)?;
    let mut texels = vec![0; shape.level_bytes(format, 0)];
    let stride = format.block_bytes();
    let mut area_read = 0;
    let is_wanted = |_: &_, _, block: exr::block::BlockIndex| {
        block.layer == layer.part && block.level == Vec2(0, 0)
    };
    let chunks = file.filter_chunks(false, is_wanted).map_err(texel_error)?;
    let outside = || Error::malformed("a block lies outside the image");
    let copy_block = |block: UncompressedBlock| {
        if block.index.layer != layer.part {
            return Err(outside());
        }
        area_read += block.index.pixel_size.area();
        for line in block.lines(&header.channels) {
            let (channel, Vec2(x, y)) = (line.location.channel, line.location.position);
            let start = (y * header.layer_size.0 + x) * stride;
            let range = start..start + line.location.sample_count * stride;
            let row = texels.get_mut(range).ok_or_else(outside)?;
            for slot in (0..4).filter(|slot| sources[*slot] == Some(channel)) {
                let values = exr_planes::samples(line.value, sample_type(channel));
                for (texel, value) in row.chunks_exact_mut(stride).zip(values) {
                    if is_half {
                        texel.as_chunks_mut().0[slot] = f16::from_f32(value).to_le_bytes();
                    } else {
                        texel.as_chunks_mut().0[slot] = value.to_le_bytes();
                    }
                }
            }
        }
        Ok(())
    };
    decompress(chunks, copy_block)?;
    if area_read != header.layer_size.area() {
        return Err(uncovered());
    }
    Texture::new(format, shape, ColorSpace::Linear, vec![texels])
}

/// Comes before the decoder's checks, so that the refusal can describe the file.
fn refuse_deep(meta: &MetaData) -> Result<()> {
    let Some(header) = meta.headers.iter().find(|header| header.deep) else { return Ok(()) };
    let Vec2(width, height) = header.layer_size;
    let names: Vec<_> =
        header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    Err(Error::unsupported(format!(
        "deep OpenEXR ({width}x{height}, channels {}) is not supported; flatten it first",
        names.join(", ")
    )))
}

/// Decompresses a batch at a time on rayon. The crate's own pool would ignore the thread limit.
fn decompress(
    mut chunks: impl ChunksReader,
    mut take: impl FnMut(UncompressedBlock) -> Result<()>,
) -> Result<()> {
    let meta = chunks.meta_data().clone();
    loop {
        let batch = chunks.by_ref().take(4 * rayon::current_num_threads());
        let batch = batch.collect::<Result<Vec<_>, _>>().map_err(texel_error)?;
        if batch.is_empty() {
            return Ok(());
        }
        let decompress = |chunk| UncompressedBlock::decompress_chunk(chunk, &meta, false);
        for block in batch.into_par_iter().map(decompress).collect::<Vec<_>>() {
            take(block.map_err(texel_error)?)?;
        }
    }
}

/// The decoder allocates by the headers' chunk counts and tile sizes, so bound those first.
fn check_tables(headers: &[Header], file: &[u8]) -> Result<()> {
    for header in headers {
        if header.chunk_count > file.len() / 8 {
            return Err(Error::malformed("the file ends inside its table of blocks"));
        }
        let Vec2(width, height) = header.max_block_pixel_size();
        let block_bytes = width
            .min(header.layer_size.0)
            .saturating_mul(height.min(header.layer_size.1))
            .saturating_mul(header.channels.bytes_per_pixel);
        if block_bytes as u64 / (4 * TEXELS_PER_BYTE) > file.len() as u64 {
            return Err(Error::malformed("the file is too short for the blocks that it declares"));
        }
        // A batch of blocks is in memory at once, with all its channels.
        let batch = header.chunk_count.min(4 * rayon::current_num_threads());
        check_memory((block_bytes as u64).saturating_mul(2 * batch as u64))?;
    }
    Ok(())
}

fn layers_of(headers: &[Header]) -> Vec<Layer> {
    let mut layers: Vec<Layer> = Vec::new();
    for (part, header) in headers.iter().enumerate() {
        let part_name = header.own_attributes.layer_name.as_ref().map(ToString::to_string);
        for (index, channel) in header.channels.list.iter().enumerate() {
            let full_name = channel.name.to_string();
            let (prefix, last) = full_name.rsplit_once('.').unwrap_or(("", &full_name));
            let name = match (part_name.as_deref(), prefix) {
                (None, "") => "default".to_owned(),
                (None, name) | (Some(name), "") => name.to_owned(),
                (Some(part_name), prefix) => format!("{part_name}.{prefix}"),
            };
            let channel = (last.to_owned(), index);
            match layers.iter_mut().find(|layer| layer.part == part && layer.name == name) {
                Some(layer) => layer.channels.push(channel),
                None => layers.push(Layer { name, part, channels: vec![channel] }),
            }
        }
    }
    layers
}

/// The layer asked for, or else the first with colour, or else the first.
fn choose_layer(mut layers: Vec<Layer>, reading: &mut Reading) -> Result<Layer> {
    let names: Vec<_> = layers.iter().map(|layer| layer.name.clone()).collect();
    let index = match reading.wanted.layer {
        Some(wanted) => names.iter().position(|name| name == wanted).ok_or_else(|| {
            Error::usage(format!("there is no layer {wanted:?}, only {}", names.join(", ")))
        })?,
        None if layers.is_empty() => return Err(Error::malformed("the file has no channels")),
        None => layers.iter().position(|layer| layer.find("R").is_some()).unwrap_or(0),
    };
    if names.len() > 1 {
        reading.notice(format!("Of the layers {}, {} is shown.", names.join(", "), names[index]));
        reading.named_layers = names;
    }
    Ok(layers.swap_remove(index))
}

fn report(header: &Header, layer: &Layer, claims: &mut Claims, reading: &mut Reading) {
    reading.detail("Compression", header.compression);
    let sources = layer.sources();
    let names = |shown: bool| {
        let channels =
            layer.channels.iter().filter(|(_, index)| sources.contains(&Some(*index)) == shown);
        channels.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ")
    };
    reading.detail("Channels", names(true));
    if !names(false).is_empty() {
        reading.notice(format!("These channels are not shown: {}.", names(false)));
    }
    let is_integer = |index: &usize| header.channels.list[*index].sample_type == SampleType::U32;
    if sources.iter().flatten().any(is_integer) {
        reading.notice("Integer channels are read as floats.");
    }
    let (data, display) = (header.data_window(), header.shared_attributes.display_window);
    if data != display {
        let [data, display] = [data, display].map(|window| {
            let (Vec2(width, height), Vec2(x, y)) = (window.size, window.position);
            format!("{width}x{height} at {x},{y}")
        });
        reading.notice(format!(
            "The data window ({data}) is shown, not the display window ({display})."
        ));
    }
    if let Some(primaries) = header.shared_attributes.chromaticities {
        let points = [primaries.white, primaries.red, primaries.green, primaries.blue];
        claims.add_chromaticities(points.map(|Vec2(x, y)| [x, y]), reading);
    }
}

/// RGBA in 32-bit floats, without loss.
pub(super) fn write(pixels: &Pixels, gamut: Option<Gamut>) -> Result<Vec<u8>> {
    let (texels, width) = (pixels.floats(), pixels.width as usize);
    let channels = SpecificChannels::rgba(|Vec2(x, y): Vec2<usize>| {
        let [red, green, blue, alpha] = texels[y * width + x];
        (red, green, blue, alpha)
    });
    let encoding = exr::image::Encoding::SMALL_LOSSLESS;
    let mut bytes = Cursor::new(Vec::new());
    let mut image =
        Image::from_encoded_channels((width, pixels.height as usize), encoding, channels);
    image.attributes.chromaticities = gamut.map(|Gamut(points)| {
        let [white, red, green, blue] = points.map(|[x, y]| Vec2(x, y));
        Chromaticities { red, green, blue, white }
    });
    image.write().to_buffered(&mut bytes).map_err(Error::io)?;
    Ok(bytes.into_inner())
}
