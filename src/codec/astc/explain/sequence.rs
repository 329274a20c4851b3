//! Where each value of an integer sequence lies in the block, for showing its fields.

use super::super::block::sequence_bits;
use super::super::sequence::Sequence;
use crate::codec::explanation::{FieldKind, FieldReader};

impl Sequence {
    fn position(self, offset: u32) -> u32 {
        self.start.map_or(127 - offset, |start| start + offset)
    }

    fn plain_positions(self, index: u32) -> impl Iterator<Item = u32> {
        let first = sequence_bits(index, self.range.levels);
        (first..first + self.range.plain_bits()).map(move |offset| self.position(offset))
    }

    /// The last group may be cut short; the bits that it lacks count as zero.
    fn members(self, group: u32) -> std::ops::Range<u32> {
        group * self.range.group_size()..self.count.min((group + 1) * self.range.group_size())
    }

    fn packed_positions(self, group: u32) -> impl Iterator<Item = u32> {
        let end = move |count| sequence_bits(count, self.range.levels);
        self.members(group)
            .flat_map(move |index| end(index) + self.range.plain_bits()..end(index + 1))
            .map(move |offset| self.position(offset))
    }

    /// Adds the fields, and gives those that each value depends on. `describe` gives a value's
    /// name, its kind and the start of a sentence about it.
    pub fn read(
        self,
        reader: &mut FieldReader,
        describe: impl Fn(usize) -> (String, FieldKind, String),
    ) -> Vec<Vec<usize>> {
        let (digit, base, most) =
            (self.range.digit_name(), self.range.base(), self.range.levels - 1);
        let mut fields = Vec::new();
        for group in 0..self.count.div_ceil(self.range.group_size()) {
            let members = self.members(group);
            let packed = (base > 1).then(|| {
                let meaning = |packed: u64| {
                    let parts: Vec<String> = (members.clone().zip(self.digits(packed as u32)))
                        .map(|(index, digit)| format!("{digit} for {}", describe(index as usize).0))
                        .collect();
                    format!("These bits give the {digit}s {}. They are no plain base-{base} number: the specification lays down a mapping that is quick to undo in hardware.", parts.join(", "))
                };
                let bits = self.packed_positions(group);
                let (field, packed) = reader.read(format!("{digit}s"), FieldKind::Parameter, bits, meaning);
let digits = self.digits(packed as u32).map(|digit| digit.to_string());
reader.stands_for(digits[..members.len()].join(" "));
(field, packed) });
            let digits = packed.map(|(_, packed)| self.digits(packed as u32));
            for (place, index) in members.enumerate() {
                let plain = (self.range.plain_bits() > 0).then(|| {
                    let (name, kind, about) = describe(index as usize);
                    reader.read(name, kind, self.plain_positions(index), |plain| match digits {
                        Some(digits) => {
                            format!("{about}, from {plain} here and the {digit} {}.", digits[place])
                        }
                        None => format!("{about}, scaled up from {plain} of {most}."),
                    })
                });
                fields.push(plain.into_iter().chain(packed).map(|(field, _)| field).collect());
            }
        }
        fields
    }
}
