//! The entries of a TIFF's first page, found where they lie so that they can be rewritten.
//!
//! The `tiff` crate refuses palettes and subsampled chroma, and drops extra channels. It gives
//! every sample of a grey image with any number of channels, so each page is presented to it as one.

use std::borrow::Cow;

use tiff::tags::Tag;

use crate::container::reader::Reader;
use crate::error::Result;
use crate::texture::check_memory;

const BYTE: u64 = 1;
const SHORT: u64 = 3;
const LONG: u64 = 4;
const LONG8: u64 = 16;

pub(super) struct Directory<'a> {
    pub file: Cow<'a, [u8]>,
    is_big_endian: bool,
    /// The size of an offset, a count or a value: 8 in BigTIFF, and otherwise 4.
    word: usize,
    entries: std::ops::Range<usize>,
}

impl<'a> Directory<'a> {
    pub fn first_of(file: &'a [u8]) -> Result<Self> {
        let is_big_endian = file.starts_with(b"MM");
        let word = if matches!(file.get(2..4), Some(b"+\0" | b"\0+")) { 8 } else { 4 };
        let mut directory = Self { file: file.into(), is_big_endian, word, entries: 0..0 };
        let field = |start, length| Ok(Reader::within(file, start, length, "list of tags")?.rest());
        let start = directory.number(field(word as u64, word as u64)?);
        let count_bytes = if word == 8 { 8 } else { 2 };
        let count = directory.number(field(start, count_bytes)?);
        let length = count.saturating_mul(directory.entry_bytes() as u64);
        let first = start + count_bytes;
        let entries: Result<&[u8]> = field(first, length);
        directory.entries = first as usize..first as usize + entries?.len();
        Ok(directory)
    }

    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    fn places(&self, tag: Tag) -> impl Iterator<Item = usize> {
        let starts = self.entries.clone().step_by(self.entry_bytes());
        starts.filter(move |at| self.number(&self.file[*at..at + 2]) == u64::from(tag.to_u16()))
    }

    /// The value of a tag that holds one unsigned number.
    pub fn get(&self, tag: Tag) -> Option<u64> {
        let entry = &self.file[self.places(tag).last()?..][..self.entry_bytes()];
        let length = match self.number(&entry[2..4]) {
            BYTE => 1,
            SHORT => 2,
            LONG => 4,
            LONG8 => 8,
            _ => return None,
        };
        Some(self.number(entry[4 + self.word..].get(..length)?))
    }

    /// Makes a tag that is present hold one number, in a copy of the file.
    pub fn set(&mut self, tag: Tag, value: u32) -> Result<()> {
        if matches!(self.file, Cow::Borrowed(_)) {
            check_memory(self.file.len() as u64)?;
        }
        for at in self.places(tag).collect::<Vec<_>>() {
            let mut at = at + 2;
            for (number, length) in [(LONG, 2), (1, self.word), (value.into(), 4)] {
                let field = &mut self.file.to_mut()[at..at + length];
                field.copy_from_slice(&number.to_le_bytes()[..length]);
                if self.is_big_endian {
                    field.reverse();
                }
                at += length;
            }
        }
        Ok(())
    }
}
