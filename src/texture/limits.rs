//! How large a texture may be. docs/limits.md explains these to users.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

pub(super) const MAX_SIDE: u32 = 65_536;
pub(super) const MAX_LAYERS: u32 = 65_536;

/// One setting for the process, since every reader and every step answers to it.
static MAX_DECODED_BYTES: AtomicU64 = AtomicU64::new(8 << 30);

pub(crate) fn max_decoded_bytes() -> u64 {
    MAX_DECODED_BYTES.load(Ordering::Relaxed)
}

pub(crate) fn set_max_decoded_bytes(bytes: u64) {
    // Far past any memory, and low enough that no size within it overflows when multiplied.
    MAX_DECODED_BYTES.store(bytes.min(1 << 48), Ordering::Relaxed);
}

pub(super) fn check_decoded_size(bytes: u128) -> Result<()> {
    if bytes <= max_decoded_bytes().into() {
        return Ok(());
    }
    Err(Error::past_limit(format!(
        "decoded, the top level would take {} MiB, past the limit of {} MiB",
        bytes.div_ceil(1 << 20),
        max_decoded_bytes() >> 20
    )))
}

/// Asks for the memory ahead of code that would abort the process if it were refused.
pub(crate) fn check_memory(bytes: u64) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    // An allocation that is never used could be optimised away.
    std::hint::black_box(trial);
    reserved.map_err(|_| {
        Error::too_large(format!(
            "there is not enough memory for the {} MiB that it needs",
            bytes.div_ceil(1 << 20)
        ))
    })
}
