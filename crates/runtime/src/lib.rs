//! Bits in and out, without the standard library, a heap or a panic. Internal to asnlens.
//!
//! Bits go most significant first, and positions count bits from the start of the buffer.

#![no_std]
#![forbid(unsafe_code)]

mod additions;
mod base10;
mod big;
mod block;
pub mod checksums;
mod codec;
mod contents;
mod conversions;
mod decimal;
mod error;
mod fragments;
mod framing;
mod hooks;
mod input;
pub mod interface;
mod modules;
mod numerals;
mod output;
mod reader;
pub mod real;
mod runs;
mod sinks;
mod sources;
mod stores;
mod tags;
pub mod time;
mod words;
mod writer;

pub use additions::{Bitmap, Lengths};
pub use base10::{MAX_DECIMAL_OCTETS, decimal_octets};
pub use big::{BigInt, INTEGER_OCTETS};
pub use block::{BLOCK_BITS, Block, Leaves};
pub use codec::Codec;
pub use contents::FRAGMENT;
pub use conversions::{bit_octets, is_oid, oid_octets, real_octets, text_octets};
pub use error::{Error, ErrorKind, Field};
pub use framing::DeclaredLength;
pub use hooks::{Encoding, Span, ratio, span_length};
pub use input::{Input, MOST_DEPTH, OuterInput};
pub use modules::{SOURCE, STANDARD_SOURCE};
pub use numerals::{digit_count, octet_count};
pub use output::{Frame, Output};
pub use reader::BitReader;
pub use runs::Runs;
pub use sinks::{Counter, Pattern, Probe, Sink};
pub use sources::Source;
pub use stores::{BitString, Filling, OctetStore, Store};
pub use tags::{APPLICATION, CONTEXT, PRIVATE, Tag, UNIVERSAL, base128, first_not_der, tagged_len};
pub use words::{padding, sign_extend, swap_octets, unless_default};
pub use writer::BitWriter;

/// The buffer ends before the bits that were asked for. Nothing was read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfRoom;
