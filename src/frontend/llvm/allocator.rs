//! An allocator that is fast, and that a forked child can use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// mimalloc, which does not reset its locks on a fork. So a child takes memory from the C library,
/// and frees nothing, since it cannot tell who owns a block.
pub struct Allocator;

pub(super) fn note_fork() {
    IS_CHILD.store(true, Ordering::Relaxed);
}

fn is_child() -> bool {
    IS_CHILD.load(Ordering::Relaxed)
}

// SAFETY: each block comes from one of two allocators, and only mimalloc's own go back to it.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that both allocators need.
        unsafe { if is_child() { System.alloc(layout) } else { MiMalloc.alloc(layout) } }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: outside a child, every block is mimalloc's. A child copies into a new block, whose
        // layout is valid by the caller's promise.
        unsafe {
            if !is_child() {
                return MiMalloc.realloc(block, layout, size);
            }
            let new = System.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(block, size.min(layout.size()));
            }
            new
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_child() {
            // SAFETY: outside a child, every block is mimalloc's.
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }
}
