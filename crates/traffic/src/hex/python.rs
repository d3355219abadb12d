//! Bytes as Python prints them: `b'\x01K\xf0\n'`, where a printable octet is its character.

use super::{HexError, is_blank};

/// `None` unless the text is such literals, perhaps after `name =` or in `bytearray( )`. Literals of nothing but pairs
/// of hex digits are left to be read as hex, which is how `binascii.hexlify` prints.
pub(super) fn read(text: &str) -> Option<Result<Vec<u8>, HexError>> {
    let start = ["b'", "b\""].into_iter().filter_map(|opener| text.find(opener)).min()?;
    let before = text[..start].trim_matches(is_blank).trim_end_matches(['(', ' ', '\n', '\r']);
    let before = before.trim_end_matches("bytearray").trim_end_matches("bytes").trim_end();
    let is_name = |name: &str| name.trim().chars().all(|it| it.is_alphanumeric() || "_. ".contains(it));
    if !(before.is_empty() || before.strip_suffix(['=', ':']).is_some_and(is_name)) {
        return None;
    }
    let mut bytes = Vec::new();
    let mut at = start;
    while let [b'b', quote @ (b'\'' | b'"'), ..] = text.as_bytes()[at..] {
        match literal(text, at + 2, quote, &mut bytes) {
            Ok(end) => at = text.len() - text[end..].trim_start_matches(|it| is_blank(it) || "+\\".contains(it)).len(),
            Err(error) => return text[start..].contains('\\').then_some(Err(error)),
        }
    }
    let is_pairs = |word: &[u8]| word.len().is_multiple_of(2) && word.iter().all(u8::is_ascii_hexdigit);
    let is_hex = !text[start..at].contains('\\') && bytes.split(|byte| b" :-".contains(byte)).all(is_pairs);
    let is_all = text[at..].chars().all(|it| is_blank(it) || ");,".contains(it));
    (is_all && (!is_hex || bytes.is_empty())).then_some(Ok(bytes))
}

/// Returns where the text goes on after the closing quote.
fn literal(text: &str, start: usize, quote: u8, bytes: &mut Vec<u8>) -> Result<usize, HexError> {
    let mut at = start;
    loop {
        match text[at..].chars().next() {
            Some('\\') => at = escape(text, at, bytes)?,
            Some(closing) if closing == char::from(quote) => return Ok(at + 1),
            Some(printable @ ' '..='~') => {
                bytes.push(printable as u8);
                at += 1;
            }
            None | Some('\n' | '\r') => {
                return Err(HexError::new(start - 2..start, "This string of bytes is not closed on its line."));
            }
            Some(other) => {
                let message = format!(
                    "U+{:04X} cannot stand in a string of bytes. Write its octets as `\\x..`.",
                    u32::from(other)
                );
                return Err(HexError::new(at..at + other.len_utf8(), message));
            }
        }
    }
}

fn escape(text: &str, start: usize, bytes: &mut Vec<u8>) -> Result<usize, HexError> {
    let rest = &text[start + 1..];
    let number = |from: usize, digits: usize, radix: u32| {
        let written = rest.get(from..from + digits).filter(|it| it.chars().all(|digit| digit.is_digit(radix)))?;
        Some((u8::from_str_radix(written, radix).ok()?, from + digits))
    };
    let read = match rest.as_bytes() {
        [b'\r', b'\n', ..] => return Ok(start + 3),
        [b'\n', ..] => return Ok(start + 2),
        [b'x', ..] => number(1, 2, 16),
        [b'0'..=b'7', ..] => {
            number(0, rest.bytes().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count(), 8)
        }
        [own @ (b'\\' | b'\'' | b'"'), ..] => Some((*own, 1)),
        [letter, ..] => b"abtnvfr".iter().position(|own| own == letter).map(|index| (7 + index as u8, 1)),
        [] => None,
    };
    let (octet, length) =
        read.ok_or_else(|| HexError::new(start..start + 1, "This escape is no byte. `\\x` takes two hex digits."))?;
    bytes.push(octet);
    Ok(start + 1 + length)
}

#[cfg(test)]
mod tests {
    use crate::hex::read_hex;

    #[test]
    fn a_printable_octet_is_its_character() {
        for (text, bytes) in [
            (r"b'\x01K\xf0\n'", &b"\x01K\xf0\n"[..]),
            (r#"data = bytearray(b"it's\t\\ 09\0\177")"#, b"it's\t\\ 09\0\x7F"),
            ("(b'\\x00a'\n b'bc')", b"\0abc"),
            ("b'09ab'", b"\x09\xAB"),
            ("b''", b""),
        ] {
            assert_eq!(read_hex(text).as_deref(), Ok(bytes), "{text}");
        }
        assert_eq!(read_hex(r"b'\x01\q'").unwrap_err().range, 6..7);
    }
}
