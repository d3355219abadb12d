//! Hex as people have it: bare, spaced, in arrays and strings of source code, and in dumps. Also base64 and PEM.

mod base64;
mod decoration;
mod dump;
mod loose;
mod offsets;
mod python;
mod row;
#[cfg(test)]
mod tests;
mod times;

use std::borrow::Cow;
use std::ops::Range;

pub use self::base64::{is_pem, pem_blocks, read_base64};
pub use self::decoration::colour_code_length;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HexError {
    /// In bytes of the text.
    pub range: Range<usize>,
    pub message: String,
}

/// Whether the text is lines of a log, each a message after its time. The kernel also puts a time before each row of
/// one dump, but then an offset of zero follows the first.
pub fn is_log(text: &str) -> bool {
    let mut timed = text.lines().filter(|line| times::leading_time(line).is_some()).peekable();
    let has_bytes = |line: &&str| read_hex(line).is_ok_and(|bytes| !bytes.is_empty());
    timed.peek().is_some_and(|first| !first.contains("0000:")) && timed.filter(has_bytes).nth(1).is_some()
}

/// Nothing that could be data is dropped, and a text with two readings is refused. Blank text has no bytes.
pub fn read_hex(text: &str) -> Result<Vec<u8>, HexError> {
    let mut bytes = Vec::new();
    read_hex_into(text, &mut bytes).map(|()| bytes)
}

/// As [`read_hex`], into a buffer that a stream of messages reuses.
pub fn read_hex_into(text: &str, bytes: &mut Vec<u8>) -> Result<(), HexError> {
    bytes.clear();
    if !push_pairs(text.trim(), bytes) {
        let plain = decoration::without_colours(text);
        *bytes = read_plain(&without_fences(&plain.text)).map_err(|error| plain.locate(error))?;
    }
    Ok(())
}

fn read_plain(text: &str) -> Result<Vec<u8>, HexError> {
    base64::read_pem(text).or_else(|| python::read(text)).unwrap_or_else(|| {
        let data = decoration::without_labels(text);
        let loose = || times::check_line_starts(&data.text).and_then(|()| loose::read(&data.text));
        dump::read(&data.text).unwrap_or_else(loose).map_err(|error| data.locate(error))
    })
}

/// Markdown's fences become spaces, so that every offset stays the same.
fn without_fences(text: &str) -> Cow<'_, str> {
    let is_fence = |line: &str| {
        line.strip_prefix("```").is_some_and(|name| {
            name.bytes().all(|it| it.is_ascii_lowercase()) && (name.len() % 2 == 1 || !is_hex(name))
        })
    };
    let blanked = |line: &str| match line.trim() {
        fence if is_fence(fence) => line.replace(fence, &" ".repeat(fence.len())),
        _ => line.to_owned(),
    };
    if text.contains("```") {
        text.split_inclusive(['\n', '\r']).map(blanked).collect::<String>().into()
    } else {
        text.into()
    }
}

/// Whether the digits were whole pairs and nothing else.
fn push_pairs(digits: &str, bytes: &mut Vec<u8>) -> bool {
    const VALUES: [u8; 256] = {
        let mut values = [u8::MAX; 256];
        let mut byte = 0;
        while byte < 256 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value as u8;
            }
            byte += 1;
        }
        values
    };
    let (pairs, rest) = digits.as_bytes().as_chunks::<2>();
    let mut seen = 0;
    bytes.extend(pairs.iter().map(|pair| {
        let [high, low] = pair.map(|digit| VALUES[usize::from(digit)]);
        seen |= high | low;
        high << 4 | low
    }));
    rest.is_empty() && seen < 16
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

impl HexError {
    fn new(range: Range<usize>, message: impl Into<String>) -> HexError {
        HexError { range, message: message.into() }
    }

    fn stray(at: usize, character: char) -> HexError {
        let code = format!("U+{:04X}", u32::from(character));
        let name = match character {
            '!'..='~' => format!("`{character}`"),
            _ if character.is_control() => code,
            _ => format!("`{character}` ({code})"),
        };
        HexError::new(at..at + character.len_utf8(), format!("{name} is not a hex digit."))
    }

    fn odd(digits: Range<usize>) -> HexError {
        let message = match digits.len() {
            1 => "This digit stands alone, and a byte takes two.".to_owned(),
            count => format!("This digit is left over: there are {count} in a row, and a byte takes two."),
        };
        HexError::new(digits.end - 1..digits.end, message)
    }
}
