//! Values, bytes and traces as text. ASN.1 value notation is [`crate::Value`]'s own `Display`.

pub mod csv;
pub mod json;
mod names;
mod table;
pub mod tags;
mod tree;
mod typed;
pub mod xer;

pub use names::{Names, OidNames};
pub use table::{Palette, layout_table, leaf_text};
pub use tree::value_tree;

/// Upper-case digit pairs.
pub fn hex(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() * 2);
    push_hex(&mut text, bytes);
    text
}

pub(crate) fn push_hex(text: &mut String, bytes: &[u8]) {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble & 15)]);
    text.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(*byte)]));
}
