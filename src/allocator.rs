//! The program's allocator on Linux: a large block gets a mapping of its own, in huge pages.
//!
//! The tables of nodes, results and markings are read at random, so with small pages nearly every
//! access also misses the TLB. A mapping moreover grows without a copy, and goes back to the system
//! as soon as it is freed, which the memory limit relies on. docs/architecture.md has the gain.
//!
//! Invariant: a block is a mapping of [`mapped_length`] bytes exactly if that is `Some` for its
//! layout. Callers pass the same layout back, so no block is ever freed in the other way.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

const HUGE_PAGE: usize = 2 << 20;
/// Every mapping is aligned at least so far.
const SMALLEST_PAGE: usize = 4096;

pub struct HugePages;

/// A layout's size is at most `isize::MAX`, so the rounding cannot overflow.
fn mapped_length(size: usize, align: usize) -> Option<usize> {
    (size >= HUGE_PAGE && align <= SMALLEST_PAGE).then(|| size.next_multiple_of(HUGE_PAGE))
}

/// Fresh zeroed memory, or null.
fn map(length: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: The system chooses the address, so no memory in use is touched.
    let block = unsafe { libc::mmap(null_mut(), length, access, kind, -1, 0) };
    if block == libc::MAP_FAILED {
        return null_mut();
    }
    // SAFETY: The range is the new mapping, and this advice changes no contents. If it is refused,
    // the pages just stay small.
    unsafe { libc::madvise(block, length, libc::MADV_HUGEPAGE) };
    block.cast()
}

// SAFETY: A block comes from `System`, or is a private mapping that is long and aligned enough for
// its layout. By the invariant above, it is resized and freed in the way in which it was made.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller's contract is that of `System`.
        mapped_length(layout.size(), layout.align())
            .map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller's contract is that of `System`.
        mapped_length(layout.size(), layout.align())
            .map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_length(layout.size(), layout.align()) {
            // SAFETY: The block is a mapping of this length, and the caller gives it up.
            Some(length) => drop(unsafe { libc::munmap(block.cast(), length) }),
            // SAFETY: The block came from `System` with this layout.
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| mapped_length(size, layout.align())) {
            // SAFETY: The block came from `System` with this layout.
            [None, None] => unsafe { System.realloc(block, layout, size) },
            [Some(old), Some(new)] => {
                // SAFETY: The block is a mapping of length `old`. It stays as it is if this fails,
                // and otherwise the caller goes on with the new address alone.
                let moved = unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) };
                if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
            }
            // SAFETY: The caller vouches for the new layout. The two blocks are distinct, and both
            // have the bytes that are copied.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::HUGE_PAGE;

    /// The tests of this program run on its allocator.
    #[test]
    fn a_block_keeps_its_contents_as_it_grows_into_a_mapping_and_shrinks_out_of_it() {
        let byte = |at: usize| (at % 251) as u8;
        let mut block = Vec::new();
        for size in [1, HUGE_PAGE - 1, HUGE_PAGE, HUGE_PAGE + 1, 3 * HUGE_PAGE, HUGE_PAGE, 7] {
            block.truncate(size);
            block.shrink_to_fit();
            block.reserve_exact(size - block.len());
            block.extend((block.len()..size).map(byte));
            assert!(block.iter().copied().eq((0..size).map(byte)), "at {size} bytes");
        }
        assert!(vec![0_u8; HUGE_PAGE].iter().all(|&byte| byte == 0));
        assert!(Vec::<u8>::new().try_reserve(isize::MAX as usize).is_err());
    }
}
