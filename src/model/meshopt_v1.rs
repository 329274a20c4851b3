//! What `KHR_meshopt_compression` adds to `EXT_meshopt_compression`: version 1 of the vertex
//! stream, and the colour filter.

pub(super) const HEADER: u8 = 0xa1;
/// Deltas are packed in groups of so many.
const GROUP: usize = 16;

/// `None` if the stream is damaged. Each word is four bytes of a vertex.
pub(super) fn vertices(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u32>> {
    if !(4..=256).contains(&stride) || !stride.is_multiple_of(4) {
        return None;
    }
    let word_count = stride / 4;
    // The stream ends with the vertex that the first delta is from, and a mode for each word.
    let (mut rest, tail) =
        bytes.get(1..)?.split_at_checked(bytes.len().checked_sub(1 + stride + word_count)?)?;
    let (first_vertex, modes) = tail.split_at(stride);
    let mut last: Vec<u32> =
        first_vertex.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let block_length = (8192 / stride / GROUP * GROUP).min(256);
    let mut words = Vec::new();
    for start in (0..count).step_by(block_length) {
        let length = block_length.min(count - start);
        let controls = rest.split_off(..word_count)?;
        let plane = |byte: usize| plane(&mut rest, two_bits(controls, byte), length);
        let planes: Vec<Vec<u8>> = (0..stride).map(plane).collect::<Option<_>>()?;
        for vertex in 0..length {
            for ((value, mode), bytes) in last.iter_mut().zip(modes).zip(planes.as_chunks::<4>().0)
            {
                let delta = bytes.each_ref().map(|plane| plane[vertex]);
                *value = after_delta(*value, u32::from_le_bytes(delta), *mode)?;
            }
            words.extend(&last);
        }
    }
    Some(words)
}

fn two_bits(bytes: &[u8], place: usize) -> usize {
    usize::from(bytes[place / 4] >> (place % 4 * 2) & 3)
}

/// The deltas of one byte, for each vertex of a block.
fn plane(rest: &mut &[u8], control: usize, length: usize) -> Option<Vec<u8>> {
    let widths = match control {
        0 => [0, 1, 2, 4],
        1 => [1, 2, 4, 8],
        2 => return Some(vec![0; length]),
        _ => return rest.split_off(..length).map(<[u8]>::to_vec),
    };
    let group_count = length.div_ceil(GROUP);
    let choices = rest.split_off(..group_count.div_ceil(4))?;
    let mut deltas = Vec::with_capacity(group_count * GROUP);
    for group in 0..group_count {
        let width: usize = widths[two_bits(choices, group)];
        let packed = rest.split_off(..GROUP * width / 8)?;
        for bit in (0..GROUP).map(|place| place * width) {
            deltas.push(match width {
                0 => 0,
                8 => packed[bit / 8],
                _ => {
                    // Single bits start from a byte's low end, and wider fields from its high end.
                    let shift = if width == 1 { bit % 8 } else { 8 - width - bit % 8 };
                    let escape = (1 << width) - 1;
                    let field = packed[bit / 8] >> shift & escape;
                    if field == escape { *rest.split_off_first()? } else { field }
                }
            });
        }
    }
    Some(deltas)
}

/// A word is four bytes or two halves with signed differences, or bits that are turned and flipped.
fn after_delta(word: u32, delta: u32, mode: u8) -> Option<u32> {
    let by_parts = |bits: u32| {
        let mask = (1 << bits) - 1;
        let part = |shift: u32| {
            let zigzag = delta >> shift & mask;
            let difference = (zigzag >> 1) ^ (zigzag & 1).wrapping_neg();
            ((word >> shift).wrapping_add(difference) & mask) << shift
        };
        (0..32).step_by(bits as usize).map(part).sum()
    };
    match mode & 3 {
        0 => Some(by_parts(8)),
        1 => Some(by_parts(16)),
        2 => Some(word ^ delta.rotate_right(u32::from(mode >> 4))),
        _ => None,
    }
}

/// From YCoCg to RGB, in parts of `bits` bits. Alpha's highest set bit tells how many of them are used.
pub(super) fn color([luma, orange, green, alpha]: [u16; 4], bits: u32) -> [u16; 4] {
    let signed = |part: u16| i32::from(part) << (32 - bits) >> (32 - bits);
    let (luma, orange, green) = (i32::from(luma), signed(orange), signed(green));
    let used = (2 << alpha.max(1).ilog2()) - 1;
    let alpha = i32::from(alpha) & used >> 1;
    let scale = ((1 << bits) - 1) as f32 / used as f32;
    [luma + orange - green, luma + green, luma - orange - green, alpha << 1 | alpha & 1]
        .map(|part| (part as f32 * scale).round() as u16)
}
