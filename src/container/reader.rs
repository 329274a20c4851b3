//! A bounds-checked cursor over a file's bytes.

use crate::error::{Error, Result};

/// Reads numbers, little-endian by default. Running out is an error that names the part being read.
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    part: &'static str,
    big_endian: bool,
}

impl<'a> Reader<'a> {
    /// `part` completes "the file ends inside its ...".
    pub fn new(bytes: &'a [u8], part: &'static str) -> Self {
        Self { rest: bytes, part, big_endian: false }
    }

    pub fn big_endian_if(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }

    /// A reader of only the `length` bytes at `offset`.
    pub fn within(bytes: &'a [u8], offset: u64, length: u64, part: &'static str) -> Result<Self> {
        let mut whole = Self::new(bytes, part);
        whole.take(offset)?;
        Ok(Self::new(whole.take(length)?, part))
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        let split = usize::try_from(length).ok().and_then(|at| self.rest.split_at_checked(at));
        let (taken, rest) = split.ok_or_else(|| self.ended())?;
        self.rest = rest;
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (taken, rest) = self.rest.split_first_chunk().ok_or_else(|| self.ended())?;
        self.rest = rest;
        Ok(*taken)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(if self.big_endian { u64::from_be_bytes } else { u64::from_le_bytes })
    }

    pub fn u32s<const N: usize>(&mut self) -> Result<[u32; N]> {
        let mut words = [0; N];
        for word in &mut words {
            *word = self.u32()?;
        }
        Ok(words)
    }

    fn ended(&self) -> Error {
        Error::malformed(format!("the file ends inside its {}", self.part))
    }
}
