//! Asking the real encoders about one block.

use crate::codec::bc::bc7::PERCEPTUAL_WEIGHTS;
use crate::codec::explanation::BlockInput;
use crate::codec::record::{Forced, Move, Record};
use crate::codec::{Emphasis, EncodeSettings, Quality, Tile, astc, bc, fit};
use crate::texture::{Bc, Format, Pixels, Rect, Scheme, SurfaceId};

/// The likeliest first.
const QUALITIES: [Quality; 3] = [Quality::Balanced, Quality::Best, Quality::Fast];

/// In bytes if that loses nothing, as the encoder had them.
fn pixels(format: Format, source: &[[f32; 4]]) -> Pixels {
    let [width, height, _] = format.block_size();
    let floats = Pixels::from_floats(width, height, source.to_vec());
    let bytes = Pixels::from_bytes(width, height, floats.bytes().into_owned());
    if bytes.floats() == floats.floats() { bytes } else { floats }
}

fn sixteen(pixels: &Pixels) -> [[u8; 4]; 16] {
    let bytes = pixels.bytes();
    std::array::from_fn(|texel| bytes[texel])
}

fn astc_block(input: &BlockInput, pixels: &Pixels, is_direction: bool) -> astc::Blocks {
    let tile =
        Tile { surface: SurfaceId::default(), rect: Rect::of_size([pixels.width, pixels.height]) };
    let emphasis = Emphasis { is_direction, ..Emphasis::default() };
    astc::blocks_of(&EncodeSettings::new(input.format), input.color_space, &emphasis, tile, pixels)
}

/// Under the settings that give the block of `input`, or else under the usual ones. `None` for a
/// format whose encoder keeps no record.
pub(super) fn record(input: &BlockInput, source: &[[f32; 4]]) -> Option<Record> {
    let format = input.format;
    let pixels = (format.block_size()[2] == 1).then(|| pixels(format, source))?;
    let both = [[false, false], [true, false], [true, true], [false, true]];
    let settings = || QUALITIES.into_iter().flat_map(|quality| both.map(|flags| (quality, flags)));
    match format.scheme() {
        Scheme::Bc(Bc::Bc1a) if source.iter().any(|texel| texel[3] < 0.5) => None,
        Scheme::Bc(kind @ (Bc::Bc1 | Bc::Bc1a | Bc::Bc2 | Bc::Bc3)) => {
            let has_three = matches!(kind, Bc::Bc1 | Bc::Bc1a);
            let alpha = &input.bytes[..input.bytes.len() - 8];
            let records = [false, true].into_iter().map(|is_thorough| {
                after_alpha(alpha, bc::record_colors(sixteen(&pixels), has_three, is_thorough))
            });
            matching(input, records)
        }
        Scheme::Bc(Bc::Bc7) => {
            let records = settings().map(|(quality, [ignores_alpha, is_perceptual])| {
                let channel_weights = if is_perceptual { PERCEPTUAL_WEIGHTS } else { [1.0; 4] };
                bc::record_bc7(
                    fit::Block { channel_weights, ..fit::Block::even(sixteen(&pixels)) },
                    quality,
                    !ignores_alpha,
                )
            });
            matching(input, records)
        }
        _ if format.is_flat_ldr_astc() => {
            let is_fine = astc::is_source_fine(format, input.color_space, &pixels);
            let all = [false, true]
                .into_iter()
                .flat_map(|is_direction| settings().map(move |settings| (is_direction, settings)));
            matching(
                input,
                all.map(|(is_direction, (quality, is_split))| {
                    astc_block(input, &pixels, is_direction).record(quality, is_fine, is_split)
                }),
            )
        }
        _ => None,
    }
}

fn matching(input: &BlockInput, mut records: impl Iterator<Item = Record>) -> Option<Record> {
    let usual = records.next()?;
    if usual.stored == input.bytes {
        return Some(usual);
    }
    records.find(|record| record.stored == input.bytes).or(Some(usual))
}

/// BC2 and BC3 store alpha ahead of their colour block.
fn after_alpha(alpha: &[u8], mut record: Record) -> Record {
    record.stored = [alpha, &record.stored].concat();
    for step in &mut record.moves {
        if let Move::Rounded(bytes) | Move::Nudged(bytes) = step {
            *bytes = [alpha, bytes].concat();
        }
    }
    record
}

/// The layouts that an encoder can be held to. None, unless the format is BC7 or our own ASTC.
pub(super) fn mode_names(format: Format) -> &'static [&'static str] {
    match format.scheme() {
        Scheme::Bc(Bc::Bc7) => {
            &["mode 0", "mode 1", "mode 2", "mode 3", "mode 4", "mode 5", "mode 6", "mode 7"]
        }
        _ if format.is_flat_ldr_astc() => {
            &["one partition", "two planes", "two partitions", "three partitions"]
        }
        _ => &[],
    }
}

pub(super) fn shape_count(input: &BlockInput, source: &[[f32; 4]], mode: usize) -> usize {
    match input.format == Format::BC7 {
        true => bc::bc7_shape_count(mode),
        false => astc_block(input, &pixels(input.format, source), false).shape_count(mode),
    }
}

pub(super) fn forced(input: &BlockInput, source: &[[f32; 4]], layout: Forced) -> Option<Vec<u8>> {
    let pixels = pixels(input.format, source);
    match input.format == Format::BC7 {
        true => Some(bc::forced_bc7(fit::Block::even(sixteen(&pixels)), layout)),
        false => astc_block(input, &pixels, false).forced(layout),
    }
}
