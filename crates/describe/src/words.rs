//! Numbers and lists in sentences.

use std::fmt::Display;

use asnlens_codec_engine::{Extent, Int};
pub use asnlens_value::counted;

/// Stands for a backtick inside backticks. Unicode keeps it for such uses.
const INNER_BACKTICK: &str = "\u{FFFF}";

/// A user's text as a piece of a sentence, whose names and notation are in backticks.
pub fn in_backticks(text: impl Display) -> String {
    format!("`{}`", text.to_string().replace('`', INNER_BACKTICK))
}

/// The pieces of such a sentence, and whether each was in backticks.
pub fn pieces(sentence: &str) -> impl Iterator<Item = (String, bool)> {
    let all = sentence.split('`').enumerate().filter(|(_, piece)| !piece.is_empty());
    all.map(|(index, piece)| (piece.replace(INNER_BACKTICK, "`"), index % 2 == 1))
}

/// Such a sentence for a terminal, which shows the backticks.
pub fn with_own_backticks(sentence: &str) -> String {
    sentence.replace(INNER_BACKTICK, "`")
}

/// Such a sentence as plain text.
pub fn without_backticks(sentence: &str) -> String {
    pieces(sentence).map(|(piece, _)| piece).collect()
}

pub fn hex(bytes: &[u8], separator: &str) -> String {
    match separator {
        "" => asnlens_codec_engine::text::hex(bytes),
        _ => bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(separator),
    }
}

/// "a, b and c", cut short after a few.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 5;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > SHOWN {
        let more = items.len() - SHOWN + 1;
        items.splice(SHOWN - 1.., [format!("{more} more")]);
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Makes a sentence of the engine's half of one.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().map(|letter| letter.to_ascii_uppercase());
    first.into_iter().chain(letters).chain((!text.ends_with(['.', '?'])).then_some('.')).collect()
}

/// In full, with its digits grouped from five on.
pub fn grouped(number: &Int) -> String {
    let mut digits = number.to_string();
    if digits.len() > 4 {
        (1..=(digits.len() - 1) / 3).for_each(|group| digits.insert(digits.len() + 1 - 4 * group, ','));
    }
    digits
}

/// "2.0e19", for a number whose digits nobody would count.
pub fn rounded(number: &Int) -> Option<String> {
    let digits = number.to_string();
    (digits.len() > 9).then(|| format!("{}.{}e{}", &digits[..1], &digits[1..2], digits.len() - 1))
}

/// For a table or a hint: "7", "4..100", "8..2.0e19", "8..∞".
pub fn short(extent: &Extent) -> String {
    let number = |number: &Int| rounded(number).unwrap_or_else(|| number.to_string());
    match &extent.max {
        _ if extent.is_fixed() => number(&extent.min),
        Some(max) => format!("{}..{}", number(&extent.min), number(max)),
        None => format!("{}..∞", number(&extent.min)),
    }
}

pub fn in_bytes(bits: &Extent) -> Extent {
    let bytes = |bits: &Int| (bits + 7) / 8;
    Extent { min: bytes(&bits.min), max: bits.max.as_ref().map(bytes) }
}
