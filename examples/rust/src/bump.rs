//! Takes from the memory that the module starts with, and grows it only when that runs out. It frees nothing, since
//! each call starts from the same memory.

use core::arch::wasm32::{memory_grow, memory_size};
use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const PAGE: usize = 65536;

extern "C" {
    /// The linker puts it after the stack and the static data.
    static __heap_base: u8;
}

struct Bump {
    top: AtomicUsize,
}

#[global_allocator]
static ALLOCATOR: Bump = Bump { top: AtomicUsize::new(0) };

unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let base = &raw const __heap_base as usize;
        let start = self.top.load(Relaxed).max(base).next_multiple_of(layout.align());
        let end = start.saturating_add(layout.size());
        let lacking = end.div_ceil(PAGE).saturating_sub(memory_size::<0>());
        if lacking > 0 && memory_grow::<0>(lacking) == usize::MAX {
            return std::ptr::null_mut();
        }
        self.top.store(end, Relaxed);
        start as *mut u8
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}
