//! A guard for a balance, written from docs/spec/guest-interface.md with no SDK.

use serde::de::IgnoredAny;
use std::alloc::{alloc, GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[link_section = "proviso.manifest"]
#[used]
static MANIFEST: [u8; include_bytes!("manifest.txt").len()] = *include_bytes!("manifest.txt");

#[link(wasm_import_module = "proviso:predicate/host@1.0.0")]
extern "C" {
    fn reason(text: *const u8, length: usize);
    fn fail(text: *const u8, length: usize);
}

/// Kind, data, address, change, current state and rivals.
type Param<'a> = (u8, Option<&'a [u8]>, Option<&'a str>, Option<u8>, Option<&'a [u8]>, u32);
/// Kind, index or address, and signers.
type Trigger<'a> = (u8, IgnoredAny, Vec<&'a [u8]>);

const REPLACE_STATE: u8 = 1;

fn value<'a, T: serde::Deserialize<'a>>(bytes: Option<&'a [u8]>) -> Option<T> {
    rmp_serde::from_slice(bytes?).ok()
}

/// rmp-serde ignores bytes after a value, and a state may be any bytes, so only the canonical encoding is taken.
fn amount(bytes: Option<&[u8]>) -> Option<u64> {
    value(bytes).filter(|number| rmp_serde::to_vec(number).ok().as_deref() == bytes)
}

fn refuse(why: &str) -> bool {
    unsafe { reason(why.as_ptr(), why.len()) };
    false
}

/// `None` when a param is missing or of the wrong type.
fn spending_limit(call: &[u8]) -> Option<bool> {
    let ([balance, owner, limit], (_, _, signers)): ([Param; 3], Trigger) = value(Some(call))?;
    let (owner, limit): (&[u8], u64) = (value(owner.1)?, amount(limit.1)?);
    if balance.3? != REPLACE_STATE {
        return Some(refuse("only the balance may change"));
    }
    let (before, after) = (amount(balance.4)?, amount(balance.1)?);
    Some(if after >= before {
        true
    } else if !signers.contains(&owner) {
        refuse("only the owner may spend")
    } else {
        before - after <= limit || refuse("that is over the limit")
    })
}

/// # Safety
/// `call` must point to `length` bytes.
#[no_mangle]
pub unsafe extern "C" fn evaluate(_entry: u32, call: *const u8, length: usize) -> bool {
    spending_limit(std::slice::from_raw_parts(call, length)).unwrap_or_else(|| {
        let why = "a param is missing or of the wrong type";
        fail(why.as_ptr(), why.len());
        std::process::abort()
    })
}

/// Rust's own allocator grows memory on first use, and a call that grows pays for a new instance. This one takes from a
/// fixed heap, and frees nothing, since each call starts from the same memory.
struct Bump(AtomicUsize);

const HEAP_BYTES: usize = 32 << 10;
static mut HEAP: [u8; HEAP_BYTES] = [0; HEAP_BYTES];

#[global_allocator]
static ALLOCATOR: Bump = Bump(AtomicUsize::new(0));

unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let heap = std::ptr::addr_of_mut!(HEAP) as *mut u8;
        let used = self.0.load(Relaxed);
        let start = used + heap.add(used).align_offset(layout.align());
        if start + layout.size() > HEAP_BYTES {
            std::process::abort();
        }
        self.0.store(start + layout.size(), Relaxed);
        heap.add(start)
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// # Safety
/// `align` must be a power of two.
#[no_mangle]
pub unsafe extern "C" fn cabi_realloc(_old: *mut u8, _old_size: usize, align: usize, size: usize) -> *mut u8 {
    alloc(Layout::from_size_align_unchecked(size.max(1), align))
}
