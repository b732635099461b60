//! The allocator of the C library and the WebAssembly module: `malloc`, with a reserve for when that fails.
//!
//! Core asks for tables and buffers in a way that can fail. Small things (a parsed spec, an error's
//! text) it allocates as Rust usually does, and there a failure aborts the process. The reserve
//! serves those, so that the call gets as far as returning its status.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{hint, ptr};

/// Holds the largest thing that is allocated without a check: a chunk of a channel between threads.
const SLOT_LEN: usize = 8 << 10;
const SLOT_COUNT: usize = u64::BITS as usize;

#[repr(align(128))]
struct Slot(#[allow(dead_code)] [u8; SLOT_LEN]);

struct Reserve {
    /// A set bit stands for a slot in use.
    taken: AtomicU64,
    /// All zero, so it costs no memory until it is touched.
    slots: UnsafeCell<[Slot; SLOT_COUNT]>,
}

// SAFETY: a slot is reached only by whoever has set its bit in `taken`.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve::new();

/// The system's allocator, with a reserve for small requests that it refuses.
pub struct Allocator;

/// Whether the reserve has been needed and `malloc` is still failing.
pub fn is_heap_exhausted() -> bool {
    if RESERVE.taken.load(Ordering::Relaxed) == 0 {
        return false;
    }
    let mut probe = Vec::<u8>::new();
    let refused = probe.try_reserve_exact(SLOT_LEN + 1).is_err();
    hint::black_box(probe);
    refused
}

impl Reserve {
    const fn new() -> Self {
        let slots = UnsafeCell::new([const { Slot([0; SLOT_LEN]) }; SLOT_COUNT]);
        Self { taken: AtomicU64::new(0), slots }
    }

    /// A free slot, or null.
    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        if layout.size() > SLOT_LEN || layout.align() > align_of::<Slot>() {
            return ptr::null_mut();
        }
        // Adding one carries into the lowest clear bit.
        let claim = |taken: u64| Some(taken | taken.checked_add(1)?);
        match self.taken.fetch_update(Ordering::Acquire, Ordering::Relaxed, claim) {
            Ok(before) => {
                self.slots.get().cast::<Slot>().wrapping_add(before.trailing_ones() as usize).cast()
            }
            Err(_) => ptr::null_mut(),
        }
    }

    fn slot_of(&self, block: *mut u8) -> Option<usize> {
        let index = block.addr().wrapping_sub(self.slots.get().addr()) / SLOT_LEN;
        (index < SLOT_COUNT).then_some(index)
    }
}

// SAFETY: each block comes from `System` or is a slot that fits its layout and is handed out once,
// and each goes back to where it came from.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { RESERVE.take(layout) } else { block }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        let block = unsafe { System.alloc_zeroed(layout) };
        if !block.is_null() {
            return block;
        }
        let slot = RESERVE.take(layout);
        if !slot.is_null() {
            // SAFETY: the slot is ours and holds the layout.
            unsafe { slot.write_bytes(0, layout.size()) };
        }
        slot
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match RESERVE.slot_of(block) {
            Some(index) => _ = RESERVE.taken.fetch_and(!(1 << index), Ordering::Release),
            // SAFETY: a block outside the reserve came from `System`.
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: a block outside the reserve came from `System`, which leaves it alone on failure.
        // The caller vouches for the new layout. The new block is another one than the old, and
        // both hold the bytes copied.
        unsafe {
            if RESERVE.slot_of(block).is_none() {
                let moved = System.realloc(block, layout, new_size);
                if !moved.is_null() {
                    return moved;
                }
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slot_is_handed_out_once_and_comes_back() {
        let layout = Layout::new::<Slot>();
        assert!(RESERVE.take(Layout::new::<[u8; SLOT_LEN + 1]>()).is_null());
        let slots: Vec<_> = (0..SLOT_COUNT).map(|_| RESERVE.take(layout)).collect();
        assert!(
            slots.iter().enumerate().all(|(index, &slot)| RESERVE.slot_of(slot) == Some(index))
        );
        assert!(RESERVE.take(layout).is_null());
        // SAFETY: the slot came from this allocator.
        unsafe { Allocator.dealloc(slots[5], layout) };
        assert_eq!(RESERVE.take(layout), slots[5]);
    }
}
