//! Integers, bits and the values of ASN.1. They need no schema and no database. Internal to asnlens.

mod bits;
mod charset;
mod int_set;
mod value;

pub use bits::Bits;
pub use charset::Charset;
pub use dashu_int::ops as int_ops;
pub use int_set::{IntSet, Limit};
pub use value::{Real, UNKNOWN_EXTENSION, Value, is_hidden};

/// An integer of any size; those of up to 128 bits need no allocation.
pub type Int = dashu_int::IBig;
pub type Name = smol_str::SmolStr;

/// The highest named bit, which decides how long a value can be.
pub const MAX_NAMED_BIT: usize = 1 << 20;

/// "1 byte", "2 bytes".
pub fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
