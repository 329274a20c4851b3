//! A copy of one block to experiment on. Nothing here can reach the candidate that it came from.

use std::sync::Arc;

use crate::codec::explain::{BlockInput, Explanation, explain};
use crate::codec::{Decoded, search};
use crate::error::{Result, contained};
use crate::pipeline::{self, Progress, Reference, Variant};
use crate::prepare::Role;
use crate::texture::{ColorSpace, DecoderMode, Format, Number, Pixels, Rect, SurfaceId, Texture};
use crate::view::RampId;
use crate::workbench::encode::Subject;

pub(crate) type Texels = Vec<[f32; 4]>;

/// A block, and what it should hold.
#[derive(Clone, PartialEq)]
pub(crate) struct LabBlock {
    pub input: BlockInput,
    /// In the block's own terms: stored order, stored channels.
    pub source: Option<Texels>,
}

impl LabBlock {
    /// The block that is shown in `rect`. `None` until it is encoded.
    pub fn of(subject: &Subject, rect: Rect) -> Option<Self> {
        if !subject.is_final(rect) || !subject.format().is_compressed() {
            return None;
        }
        subject.with_inspected(|texture| {
            let [width, height, _] = texture.format().block_size();
            let stored = Decoded::shown(texture, subject.surface).stored_rect(rect);
            let place = [stored.x / width, stored.y / height];
            let input = BlockInput::of(texture, subject.surface, place).ok()?;
            let reference = &subject.reference.true_reference().texture;
            let source = subject
                .run
                .as_ref()
                .and_then(|_| input.source(reference, texture, subject.surface, place).ok());
            Some(Self { input, source })
        })
    }

    /// The root mean square of the error in colour, and in alpha too unless all is opaque. It is in
    /// 8-bit steps, or for HDR in light.
    pub fn error(&self) -> Option<f32> {
        let source = self.source.as_ref()?;
        let texels = explain(&self.input).ok()?.texels;
        let mut channels = self.input.format.channels();
        channels.0[3] &= source.iter().chain(&texels).any(|texel| texel[3] != 1.0);
        Some(search::error(self.input.format, channels, source, &texels))
    }

    /// The same source in each format with blocks of this size and values of this kind. For workers.
    pub(super) fn rivals(&self) -> Vec<Self> {
        let own = self.input.format;
        let fits = |format: &Format| {
            format.can_encode()
                && format.is_compressed()
                && format.block_size() == own.block_size()
                && format.is_float() == own.is_float()
                && (format.channels().colors().count() == 3
                    || format.number() == own.number() && format.channels() == own.channels())
        };
        let encode = |format| {
            contained(|| {
                Self::encoded(
                    self.source.as_deref().unwrap_or_default(),
                    format,
                    self.input.color_space,
                )
            })
            .ok()
        };
        Format::all()
            .filter(fits)
            .filter(|_| self.source.is_some() && own.block_size()[2] == 1)
            .filter_map(encode)
            .collect()
    }

    /// `source` as the real encoder of `format` stores it.
    fn encoded(source: &[[f32; 4]], format: Format, color_space: ColorSpace) -> Result<Self> {
        let [width, height, _] = format.block_size();
        // Two blocks each way, which is the least that PVRTC takes.
        let repeated = Rect::of_size([2 * width, 2 * height])
            .positions()
            .map(|[x, y]| source[(y % height * width + x % width) as usize]);
        let reference = Texture::from_pixels(
            &Pixels::from_floats(2 * width, 2 * height, repeated.collect()),
            color_space,
        )?;
        let texture = pipeline::encode(
            &Reference::unprepared(reference, Role::Packed),
            Variant::of(format),
            &Progress::default(),
        )?
        .texture;
        Ok(Self {
            input: BlockInput::of(&texture, SurfaceId::default(), [0, 0])?,
            source: Some(source.to_vec()),
        })
    }
}

pub(crate) struct Scratch {
    /// As the candidate has it.
    original: LabBlock,
    current: LabBlock,
    /// Of `current`.
    block: Arc<Explanation>,
    undo: Vec<LabBlock>,
}

impl Scratch {
    pub fn new(lab_block: LabBlock) -> Result<Self> {
        Ok(Self {
            block: Arc::new(explain(&lab_block.input)?),
            original: lab_block.clone(),
            current: lab_block,
            undo: Vec::new(),
        })
    }

    pub fn original(&self) -> &LabBlock {
        &self.original
    }

    pub fn current(&self) -> &LabBlock {
        &self.current
    }

    pub fn block(&self) -> &Arc<Explanation> {
        &self.block
    }

    pub fn is_changed(&self) -> bool {
        self.current != self.original
    }

    pub fn can_undo(&self) -> bool {
        self.undo.iter().any(|earlier| *earlier != self.current)
    }

    /// Marks the start of one gesture, which one undo takes back whole.
    pub fn checkpoint(&mut self) {
        if self.undo.last() != Some(&self.current) {
            self.undo.push(self.current.clone());
        }
    }

    pub fn undo(&mut self) {
        while let Some(earlier) = self.undo.pop() {
            if earlier != self.current {
                return self.replace(earlier);
            }
        }
    }

    pub fn reset(&mut self) {
        self.checkpoint();
        self.replace(self.original.clone());
    }

    pub fn replace(&mut self, lab_block: LabBlock) {
        if let Ok(block) = explain(&lab_block.input) {
            (self.current, self.block) = (lab_block, Arc::new(block));
        }
    }

    fn edit_bytes(&mut self, edit: impl FnOnce(&Explanation, &mut [u8])) {
        let mut lab_block = self.current.clone();
        edit(&self.block, &mut lab_block.input.bytes);
        self.replace(lab_block);
    }

    pub fn flip_bit(&mut self, bit: u32) {
        self.edit_bytes(|_, bytes| {
            bytes.get_mut(bit as usize / 8).into_iter().for_each(|byte| *byte ^= 1 << (bit % 8))
        });
    }

    /// BC1 to BC5 store each endpoint channel and each index as one plain field.
    pub fn has_plain_endpoints(&self) -> bool {
        DecoderMode::affects(self.current.input.format)
    }

    /// Rounds `color` to what the endpoint can store.
    pub fn set_endpoint(&mut self, (plane, ramp): RampId, index: usize, color: [f32; 4]) {
        let is_signed = self.current.input.format.number() == Number::Snorm;
        self.edit_bytes(|block, bytes| {
            let plane = &block.planes[plane];
            let channels = (0..4).filter(|channel| plane.channels.0[*channel]);
            for (field, channel) in plane.ramps[ramp].endpoints[index].fields.iter().zip(channels) {
                let (field, value) = (&block.fields[*field], color[channel].clamp(0.0, 1.0));
                let stored = if is_signed {
                    (value * 2.0 - 1.0) * 127.0
                } else {
                    value * ((1 << field.bits.len()) - 1) as f32
                };
                field.write(stored.round() as i64 as u64, bytes);
            }
        });
    }

    /// Puts the first ramp's endpoints at the corners of the source's bounding box, with nothing to undo.
    pub fn start_from_bounding_box(&mut self) {
        let Some(source) = &self.current.source else { return };
        let [least, most] = search::bounding_box(source.iter());
        self.set_endpoint((0, 0), 0, most);
        self.set_endpoint((0, 0), 1, least);
        self.fit_indices();
        self.undo.clear();
    }

    /// Moves a texel to the next palette entry.
    pub fn cycle_index(&mut self, plane: usize, texel: usize) {
        self.edit_bytes(|block, bytes| {
            for field in
                block.planes[plane].picks[texel].fields.iter().map(|field| &block.fields[*field])
            {
                field.write(field.value + 1, bytes);
            }
        });
    }

    /// Gives every texel the palette entry nearest its source.
    pub fn fit_indices(&mut self) {
        let source = self
            .current
            .source
            .clone()
            .or_else(|| explain(&self.original.input).ok().map(|block| block.texels));
        self.edit_bytes(|block, bytes| {
            for plane in &block.planes {
                for (pick, wanted) in plane.picks.iter().zip(source.iter().flatten()) {
                    let distance = |color: [f32; 4]| {
                        (0..4)
                            .filter(|channel| plane.channels.0[*channel])
                            .map(|channel| (color[channel] - wanted[channel]).powi(2))
                            .sum::<f32>()
                    };
                    let entries = (0..).zip(&plane.ramps[pick.ramp].palette);
                    if let (Some((nearest, _)), [field]) = (
                        entries.min_by(|(_, a), (_, b)| {
                            distance(a.color).total_cmp(&distance(b.color))
                        }),
                        &pick.fields[..],
                    ) {
                        block.fields[*field].write(nearest, bytes);
                    }
                }
            }
        });
    }

    /// A block with no known source gets its own texels as one.
    pub fn paint(&mut self, texel: usize, color: [f32; 4]) {
        self.current.source.get_or_insert_with(|| self.block.texels.clone())[texel] = color;
    }
}
