//! Texel values and errors as text.

use crate::texture::Channels;

/// Light for HDR. Otherwise 0 to 255, with a decimal where the value lies between 8-bit steps.
pub(crate) fn value_text(value: f32, is_hdr: bool) -> String {
    if is_hdr {
        let decimals = [100.0, 10.0, 1.0].iter().filter(|limit| value.abs() < **limit).count();
        return format!("{value:.decimals$}");
    }
    let steps = value * 255.0;
    let decimals = usize::from((steps - steps.round()).abs() >= 0.05);
    format!("{steps:.decimals$}")
}

/// The largest difference in the channels that the candidate stores.
pub(crate) fn texel_error(original: [f32; 4], decoded: [f32; 4], channels: Channels) -> f32 {
    (0..4)
        .filter(|channel| channels.0[*channel])
        .map(|channel| (original[channel] - decoded[channel]).abs())
        .fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precision_beyond_8_bits_shows() {
        assert_eq!(value_text(141.0 / 255.0, false), "141");
        assert_eq!(value_text(218.57 / 255.0, false), "218.6");
        assert_eq!(value_text(0.5, true), "0.500");
        assert_eq!(value_text(4096.0, true), "4096");
    }
}
