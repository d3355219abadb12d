//! The width of `usize` on the processor that a proof is for. Like the terms, it belongs to the thread that proves.

use std::cell::Cell;

thread_local!(static POINTER_BITS: Cell<usize> = const { Cell::new(64) });

pub fn set_pointer_bits(bits: usize) {
    POINTER_BITS.set(bits);
}

pub fn pointer_bits() -> usize {
    POINTER_BITS.get()
}

/// No list or buffer has more than 2 to this many items.
pub fn length_bits() -> usize {
    pointer_bits() - 8
}
