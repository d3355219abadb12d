//! Bytes as people write them.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HexError {
    pub range: Range<usize>,
    pub message: String,
}

/// Reads pairs of hex digits, with any white space between them.
pub fn read_hex(text: &str) -> Result<Vec<u8>, HexError> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    let mut high = None;
    for (offset, character) in text.char_indices().filter(|(_, character)| !character.is_whitespace()) {
        let range = offset..offset + character.len_utf8();
        let Some(digit) = character.to_digit(16) else {
            return Err(HexError { range, message: format!("{character:?} is no hex digit.") });
        };
        match high.take() {
            Some((high, _)) => bytes.push((high << 4 | digit) as u8),
            None => high = Some((digit, range)),
        }
    }
    high.map_or(Ok(bytes), |(_, range)| {
        Err(HexError { range, message: "This digit has no partner: a byte takes two.".to_owned() })
    })
}
