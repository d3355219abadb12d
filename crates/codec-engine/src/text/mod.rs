//! Values, bytes and traces as text. ASN.1 value notation is [`crate::Value`]'s own `Display`.

mod condition;
pub mod csv;
pub mod json;
mod names;
mod table;
pub mod tags;
mod tree;
pub(crate) mod typed;
pub mod xer;

pub use condition::Condition;
pub use names::{Names, OidNames};
pub use table::{Palette, layout_table, leaf_text, node_names};
pub use tree::value_tree;

/// Upper-case digit pairs.
pub fn hex(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() * 2);
    push_hex(&mut text, bytes);
    text
}

pub(crate) fn push_hex(text: &mut String, bytes: &[u8]) {
    // The mask shows the compiler that a digit is one byte of UTF-8.
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble & 15)] & 0x7F);
    text.reserve(bytes.len() * 2);
    for byte in bytes {
        text.push(digit(byte >> 4));
        text.push(digit(*byte));
    }
}
