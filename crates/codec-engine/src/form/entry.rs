//! What people type into a field that is neither JSON nor value notation.

use asnlens_hir::schema::Kind;
use asnlens_hir::{Bits, Int, Value};

/// Numbers in hex or binary, text without its quotes, and octets as bare hex.
pub(crate) fn loosely_read(kind: &Kind, text: &str) -> Option<Value> {
    match kind {
        Kind::Integer { .. } => whole_number(text.trim()).map(Value::Integer),
        Kind::Text(_) if !text.trim_start().starts_with('"') => Some(Value::Text(text.to_owned())),
        Kind::OctetString => {
            let words = text.split_whitespace().map(|word| word.strip_prefix("0x").unwrap_or(word));
            let is_octets = |word: &str| word.len().is_multiple_of(2) && word.bytes().all(|it| it.is_ascii_hexdigit());
            words
                .clone()
                .all(is_octets)
                .then(|| Value::Octets(Bits::from_digits(&words.collect::<String>(), 4).into_bytes()))
        }
        _ => None,
    }
}

fn whole_number(text: &str) -> Option<Int> {
    const MAX_DIGITS: usize = 20_000;
    let (is_negative, unsigned) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    let plain = unsigned.to_ascii_lowercase().replace('_', "");
    let (radix, digits) = match plain.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, plain.as_str()),
    };
    let is_number = digits.len() <= MAX_DIGITS && digits.chars().all(|digit| digit.is_digit(radix));
    let magnitude = is_number.then(|| Int::from_str_radix(digits, radix).ok()).flatten()?;
    Some(if is_negative { -magnitude } else { magnitude })
}

/// What to say of a text that no reading makes sense of, in place of a parser's complaint.
pub(crate) fn expected(kind: &Kind, text: &str) -> Option<&'static str> {
    match kind {
        Kind::Integer { .. } => Some("expected a whole number, such as 42 or 0x2A"),
        Kind::Real if text.trim().parse::<f64>().is_err() => Some("expected a number, such as 2.5"),
        Kind::Boolean => Some("expected TRUE or FALSE"),
        Kind::OctetString if !text.contains(['\'', '"']) => Some("expected pairs of hex digits, such as 0D 0A"),
        _ => None,
    }
}
