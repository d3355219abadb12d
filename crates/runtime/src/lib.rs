//! Bits in and out, without the standard library, a heap or a panic. Internal to asnlens.
//!
//! Bits go most significant first, and positions count bits from the start of the buffer.

#![no_std]
#![forbid(unsafe_code)]

mod reader;
pub mod real;
mod words;
mod writer;

pub use reader::BitReader;
pub use words::{padding, sign_extend, swap_octets};
pub use writer::BitWriter;

/// The buffer ends before the bits that were asked for. Nothing was read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfRoom;
