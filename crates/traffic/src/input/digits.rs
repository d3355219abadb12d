//! Hex or base64 of any length, turned into bytes as it comes.

use crate::hex::{read_base64, read_hex};

use crate::{Error, Input};

fn is_digit(byte: u8, is_base64: bool) -> bool {
    if is_base64 { byte.is_ascii_alphanumeric() || b"+/-_=".contains(&byte) } else { byte.is_ascii_hexdigit() }
}

/// Whether a long text starts with nothing but digits and blanks, and none of the digits are a dump's offsets.
pub(crate) fn are_bare(text: &[u8], is_base64: bool) -> bool {
    let start = &text[..text.len().min(4096)];
    let words = &start[..start.iter().rposition(u8::is_ascii_whitespace).unwrap_or(start.len())];
    let digits = words.iter().filter(|&&byte| is_digit(byte, is_base64)).count();
    start.iter().all(|&byte| is_digit(byte, is_base64) || byte.is_ascii_whitespace())
        && !start.starts_with(b"-----")
        && (is_base64 || read_hex(&String::from_utf8_lossy(words)).is_ok_and(|bytes| bytes.len() * 2 == digits))
}

pub(crate) fn decoded(mut text: Input, is_base64: bool) -> Input {
    let (mut digits, group) = (String::new(), if is_base64 { 4 } else { 2 });
    Input::new(move |room| {
        loop {
            let mut taken = 0;
            for &byte in text.fill_to(1)?.iter().take(room.len()) {
                if is_digit(byte, is_base64) {
                    digits.push(byte.into());
                } else if !(byte.is_ascii_whitespace() || byte == 0x1A) || (!is_base64 && digits.len() % 2 == 1) {
                    break;
                }
                taken += 1;
            }
            let is_stuck = taken == 0 && !text.data().is_empty();
            text.consume(taken);
            let failure = |reason: &str| Error(format!("near byte {} of the text: {reason}", text.offset()));
            if is_stuck {
                return Err(failure("a digit is missing or wrong"));
            }
            let whole = if taken == 0 { digits.len() } else { digits.len() / group * group };
            if whole > 0 || taken == 0 {
                let read = if is_base64 { read_base64 } else { read_hex };
                let bytes = read(&digits[..whole]).map_err(|error| failure(&error.message))?;
                digits.drain(..whole);
                room[..bytes.len()].copy_from_slice(&bytes);
                return Ok(bytes.len());
            }
        }
    })
}
