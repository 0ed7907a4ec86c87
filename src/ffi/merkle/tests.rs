use core::cell::Cell;
use std::alloc::{GlobalAlloc, Layout, System};

use super::*;
use crate::base::status::{CERTSHIFT_OK, CERTSHIFT_PROOF_INVALID};

std::thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn hashes_and_proofs_allocate_neither_when_they_pass_nor_when_they_fail() {
    let (mut left, right, mut root) = ([0; 32], [2; 32], [0; 32]);
    let (left, right, root) = (left.as_mut_ptr(), right.as_ptr(), root.as_mut_ptr());
    let before = ALLOCATIONS.get();
    // SAFETY: each pointer is to 32 bytes.
    let statuses = unsafe {
        [
            certshift_merkle_leaf_hash(right, 3, left),
            certshift_merkle_node_hash(left, right, root),
            certshift_merkle_verify_inclusion(0, 2, left, root, right, 32),
            certshift_merkle_verify_consistency(1, 2, left, root, right, 32),
            certshift_merkle_verify_inclusion(1, 2, left, root, right, 32),
            certshift_merkle_verify_consistency(1, 3, left, root, right, 32),
        ]
    };
    assert_eq!(ALLOCATIONS.get(), before);
    assert_eq!(statuses.split_at(4), (&[CERTSHIFT_OK; 4][..], &[CERTSHIFT_PROOF_INVALID; 2][..]));
    drop(core::hint::black_box(Box::new(1)));
    assert_eq!(ALLOCATIONS.get(), before + 1, "the counter counts");
}
