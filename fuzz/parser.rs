//! Feeds the parser or encoder that `TEXLENS_PARSER` names. A panic, a hang or a huge allocation is a finding.

#![no_main]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

/// Far more than the 4 MiB that a texture may decode to here.
const MOST_BYTES: usize = 512 << 20;

/// Refuses as a small machine would, so that an allocation which cannot fail gracefully aborts.
struct Capped;

// SAFETY: every call goes to the system's allocator unchanged, or reports failure.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > MOST_BYTES {
            std::ptr::null_mut()
        } else {
            unsafe { System.alloc(layout) }
        }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Capped = Capped;

static PARSER: LazyLock<String> = LazyLock::new(|| {
    // libFuzzer's own hook would abort at panics in other crates that texlens catches on purpose.
    drop(std::panic::take_hook());
    texlens::probes::limit_sizes();
    std::env::var("TEXLENS_PARSER").expect("TEXLENS_PARSER")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = texlens::probes::fuzz(&PARSER, bytes));
