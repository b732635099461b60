//! Allocation that fails with an error, and the tables that models live in.
#![allow(unsafe_code)]

use crate::error::{Error, Result};
use alloc::alloc::{Layout, alloc, alloc_zeroed, dealloc};
use alloc::boxed::Box;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

const CACHE_LINE: usize = 64;

#[cfg(all(feature = "std", target_os = "linux"))]
std::thread_local! {
    /// The advice that this thread gives on the pages of scattered tables.
    static PAGES: core::cell::Cell<i32> = const { core::cell::Cell::new(libc::MADV_HUGEPAGE) };
}

/// Runs `work`, whose tables get small pages. The first touch of a huge page clears all of it, which
/// is nearly the whole cost of a model that sees only a few bytes.
pub fn with_small_pages<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(all(feature = "std", target_os = "linux"))]
    let before = PAGES.replace(libc::MADV_NOHUGEPAGE);
    let result = work();
    #[cfg(all(feature = "std", target_os = "linux"))]
    PAGES.set(before);
    result
}

/// A fixed-length, zero-filled slice that starts on a cache line.
///
/// The system hands out large zeroed allocations lazily, so pages that are never used cost nothing.
pub struct Table<T> {
    items: NonNull<[T]>,
    allocation: NonNull<u8>,
    layout: Layout,
}

// SAFETY: a table owns its items, as a boxed slice does.
unsafe impl<T: Send> Send for Table<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Table<T> {}

impl<T: Zeroable + Copy> Table<T> {
    /// Allocates `len` items and one cache line more.
    pub fn new(len: usize) -> Result<Self> {
        const { assert!(align_of::<T>() <= CACHE_LINE) };
        // Asking the allocator for the alignment would make it write the zeros itself.
        let layout = len
            .checked_mul(size_of::<T>())
            .and_then(|bytes| bytes.checked_add(CACHE_LINE))
            .and_then(|bytes| Layout::from_size_align(bytes, 1).ok())
            .ok_or(Error::OUT_OF_MEMORY)?;
        // SAFETY: the layout is at least a cache line long.
        let allocation =
            NonNull::new(unsafe { alloc_zeroed(layout) }).ok_or(Error::OUT_OF_MEMORY)?;
        let padding = allocation.addr().get().wrapping_neg() % CACHE_LINE;
        // SAFETY: the padding is less than the extra cache line.
        let first = unsafe { allocation.add(padding) }.cast::<T>();
        Ok(Self { items: NonNull::slice_from_raw_parts(first, len), allocation, layout })
    }

    /// Like [`new`](Self::new), for a hash table that will be touched all over: it asks for huge pages.
    pub fn scattered(len: usize) -> Result<Self> {
        let table = Self::new(len)?;
        #[cfg(all(feature = "std", target_os = "linux"))]
        {
            const HUGE_PAGE: usize = 2 << 20;
            let padding = table.allocation.addr().get().wrapping_neg() % HUGE_PAGE;
            let bytes = table.layout.size().saturating_sub(padding) / HUGE_PAGE * HUGE_PAGE;
            if bytes > 0 {
                // SAFETY: the range lies inside the allocation, and the advice changes no content.
                unsafe {
                    libc::madvise(table.allocation.add(padding).as_ptr().cast(), bytes, PAGES.get())
                };
            }
        }
        Ok(table)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::scattered(self.len())?;
        copy.copy_from_slice(self);
        Ok(copy)
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the items are aligned and owned, and zero is a valid `T` by the bound on `new`.
        unsafe { self.items.as_ref() }
    }
}

impl<T> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is unique.
        unsafe { self.items.as_mut() }
    }
}

impl<T> Drop for Table<T> {
    fn drop(&mut self) {
        // SAFETY: `new` allocated this pointer with this layout, and `Copy` items need no drop.
        unsafe { dealloc(self.allocation.as_ptr(), self.layout) }
    }
}

/// A table that is never empty, so that an index cut to its length needs no check.
pub struct Ring<T>(Table<T>);

impl<T: Zeroable + Copy> Ring<T> {
    /// `len` is a power of two, or 0 for a ring that is not used.
    pub fn new(len: usize) -> Result<Self> {
        Table::new(len.max(1)).map(Self)
    }

    pub fn scattered(len: usize) -> Result<Self> {
        Table::scattered(len.max(1)).map(Self)
    }

    pub fn try_clone(&self) -> Result<Self> {
        self.0.try_clone().map(Self)
    }

    /// Lengthens the ring to at least `len`, a power of two. Every index finds the item that it found before.
    pub fn grow(&mut self, len: usize) -> Result<()> {
        if len > self.len() {
            let mut longer = Table::scattered(len)?;
            longer.chunks_exact_mut(self.len()).for_each(|part| part.copy_from_slice(self));
            self.0 = longer;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.0
    }

    /// The item at `index` modulo the length.
    #[inline(always)]
    pub fn at(&self, index: usize) -> T {
        // SAFETY: the length is at least 1, and the masked index is less.
        *unsafe { self.0.get_unchecked(index & (self.0.len() - 1)) }
    }

    #[inline(always)]
    pub fn at_mut(&mut self, index: usize) -> &mut T {
        let index = index & (self.0.len() - 1);
        // SAFETY: as in `at`.
        unsafe { self.0.get_unchecked_mut(index) }
    }
}

impl<T> Deref for Ring<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

/// `Box::new` that reports a failed allocation.
pub fn try_box<T>(value: T) -> Result<Box<T>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the layout is not empty.
    let place =
        NonNull::new(unsafe { alloc(Layout::new::<T>()) }).ok_or(Error::OUT_OF_MEMORY)?.cast::<T>();
    // SAFETY: the global allocator made `place` for a `T`, and it is written before the box owns it.
    unsafe {
        place.write(value);
        Ok(Box::from_raw(place.as_ptr()))
    }
}

/// A zeroed value that is never on the stack.
pub fn zeroed_box<T: Zeroable>() -> Result<Box<T>> {
    bytemuck::try_zeroed_box().map_err(|()| Error::OUT_OF_MEMORY)
}

/// `collect` that reports a failed allocation, or the first failed item.
pub fn try_collect<T>(items: impl ExactSizeIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut collected = Vec::new();
    collected.try_reserve_exact(items.len())?;
    for item in items {
        collected.push(item?);
    }
    Ok(collected)
}

/// Appends to a buffer that will hold at most `limit` bytes, and never reserves beyond that.
pub fn append(buffer: &mut Vec<u8>, bytes: &[u8], limit: usize) -> Result<()> {
    let needed = buffer.len() + bytes.len();
    if needed > buffer.capacity() {
        let capacity = buffer.capacity().saturating_mul(2).min(limit).max(needed);
        buffer.try_reserve_exact(capacity - buffer.len())?;
    }
    buffer.extend_from_slice(bytes);
    Ok(())
}

/// `Vec::push` that reports a failed allocation.
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items.try_reserve(1)?;
    items.push(item);
    Ok(())
}

/// Sets a buffer's length, filling any growth with zeros.
pub fn resize(buffer: &mut Vec<u8>, len: usize) -> Result<()> {
    buffer.try_reserve_exact(len.saturating_sub(buffer.len()))?;
    buffer.resize(len, 0);
    Ok(())
}

/// Starts loading `items[index]` into the cache. Any index is allowed.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 has the instruction.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(all(target_arch = "x86", target_feature = "sse"))]
    // SAFETY: as above, and the target has the instruction.
    unsafe {
        core::arch::x86::_mm_prefetch::<{ core::arch::x86::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, whatever the address.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
