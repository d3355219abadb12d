//! Digits without offsets: `09 23`, `09:23`, `{ 0x09, 0x23 }`, `"\x09\x23"`, `'0923'H`.

use std::ops::Range;

use super::{HexError, is_blank, push_pairs};

pub(super) fn read(text: &str) -> Result<Vec<u8>, HexError> {
    let mut reader = Reader { text, at: after_declaration(text), ..Reader::default() };
    while let Some(character) = reader.rest().chars().next() {
        reader.step(character)?;
    }
    reader.finish()
}

/// Where the data of `uint8_t name[2] = {` or `name = b"` starts. What comes before the `=` must not be data itself.
fn after_declaration(text: &str) -> usize {
    let Some((before, after)) = text.split_once('=') else { return 0 };
    let start = text.len() - after.trim_start().len();
    let openers = ["&[", "vec![", "new byte[]", "bytes(", "bytes.fromhex(", "{", "[", "\"", "'", "b\"", "b'"];
    let declared = before.rsplit("*/").next().unwrap_or(before).trim_start_matches(is_blank);
    let is_name = declared.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && !declared.contains(['{', ',', '\n', '"', '\''])
        && !before.contains("0x");
    match openers.iter().find(|opener| text[start..].starts_with(*opener)).filter(|_| is_name) {
        Some(&"new byte[]") => start + "new byte[]".len(),
        Some(opener) if opener.ends_with(['[', '(']) => start + opener.len() - 1,
        Some(_) => start,
        None => 0,
    }
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    at: usize,
    bytes: Vec<u8>,
    is_in_brackets: bool,
    has_commas: bool,
    has_escapes: bool,
    prefixed: usize,
    /// The first `0x` number of more than a byte.
    wide: Option<Range<usize>>,
    /// The first number without a prefix.
    bare: Option<Range<usize>>,
    /// Whether some number without a prefix cannot be decimal.
    bare_is_hex: bool,
    /// A `0` alone, which only an array of `0x` numbers may hold.
    zero: Option<Range<usize>>,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, options: &[&str]) -> bool {
        let found = options.iter().find(|option| self.rest().starts_with(*option));
        self.at += found.map_or(0, |found| found.len());
        found.is_some()
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find(['\n', '\r']).unwrap_or(self.rest().len());
    }

    fn digits(&mut self, most: usize) -> Range<usize> {
        let start = self.at;
        self.at += self.rest().bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
        start..self.at
    }

    fn step(&mut self, character: char) -> Result<(), HexError> {
        let (start, rest) = (self.at, self.rest());
        let follows_blank = self.text[..start].chars().next_back().is_none_or(is_blank);
        match character {
            _ if is_blank(character) => self.at += character.len_utf8(),
            '0' if self.eat(&["0x", "0X"]) => self.prefixed_number(start)?,
            'b' | 'x' | 'X' | 'h' if self.opens_string() => self.at += 2,
            _ if character.is_ascii_hexdigit() => self.bare_number()?,
            '\\' if self.eat(&["\\x"]) => self.escape(start)?,
            '\\' if self.eat(&["\\\n", "\\\r"]) => {}
            '\'' | '’' if self.eat(&["'H", "'h", "’H", "’h"]) => {}
            '‘' | '’' | '“' | '”' => self.at += character.len_utf8(),
            '\u{2010}' | '\u{2011}' if !follows_blank => self.at += character.len_utf8(),
            '&' if self.eat(&["&["]) => self.is_in_brackets = true,
            '/' if rest.starts_with("/*") => {
                let unclosed = || HexError::new(start..start + 2, "This comment is not closed.");
                self.at += rest[2..].find("*/").ok_or_else(unclosed)? + 4;
            }
            '/' if rest.starts_with("//") => self.skip_line(),
            '#' | '-' if follows_blank && (rest.starts_with("# ") || rest.starts_with("-- ")) => self.skip_line(),
            '-' if !follows_blank => self.at += 1,
            // `xxd -i` ends with the length.
            'u' if self.is_in_brackets && rest.starts_with("unsigned int ") && self.is_length_line() => {
                self.skip_line()
            }
            '{' | '[' | '}' | ']' | '(' | ')' | ',' | ':' | ';' | '"' | '\'' => {
                self.is_in_brackets |= matches!(character, '{' | '[');
                self.has_commas |= character == ',';
                self.at += 1;
            }
            '*' if follows_blank => {
                let message = "`*` stands for repeated lines, and without offsets their number is unknown. \
                               Make the dump with `-v`.";
                return Err(HexError::new(start..start + 1, message));
            }
            _ => return Err(HexError::stray(start, character)),
        }
        Ok(())
    }

    /// `b"`, `x'` and the like, as against a digit before a closing quote.
    fn opens_string(&self) -> bool {
        let rest = &self.rest()[1..];
        rest.starts_with(['"', '\'']) && rest[1..].starts_with(|next: char| next == '\\' || next.is_ascii_hexdigit())
    }

    fn is_length_line(&self) -> bool {
        self.rest().lines().next().is_some_and(|line| line.contains("_len = ") && line.trim_end().ends_with(';'))
    }

    fn prefixed_number(&mut self, start: usize) -> Result<(), HexError> {
        let digits = self.digits(usize::MAX);
        self.prefixed += 1;
        match digits.len() {
            0 => return Err(HexError::new(start..self.at, "`0x` must be followed by hex digits.")),
            1 => _ = push_pairs(&format!("0{}", &self.text[digits]), &mut self.bytes),
            count => {
                self.wide = self.wide.take().or((count > 2).then_some(start..self.at));
                self.push(digits)?;
            }
        }
        self.eat(&["_u8", "u8", "u", "U"]);
        Ok(())
    }

    fn bare_number(&mut self) -> Result<(), HexError> {
        let digits = self.digits(usize::MAX);
        let number = &self.text[digits.clone()];
        if number == "0" && !self.rest().starts_with(char::is_alphanumeric) {
            self.zero.get_or_insert(digits);
            self.bytes.push(0);
            return Ok(());
        }
        self.bare.get_or_insert(digits.clone());
        self.bare_is_hex |= number.starts_with('0') || !number.bytes().all(|digit| digit.is_ascii_digit());
        self.push(digits)
    }

    fn escape(&mut self, start: usize) -> Result<(), HexError> {
        self.has_escapes = true;
        match self.digits(2) {
            digits if digits.is_empty() => {
                Err(HexError::new(start..self.at, "`\\x` must be followed by two hex digits."))
            }
            digits => self.push(digits),
        }
    }

    fn push(&mut self, digits: Range<usize>) -> Result<(), HexError> {
        if push_pairs(&self.text[digits.clone()], &mut self.bytes) {
            return Ok(());
        }
        // In `0z` the letter is the mistake, not the count.
        let next = self.rest().chars().next().filter(|next| next.is_alphanumeric());
        Err(next.map_or_else(|| HexError::odd(digits), |next| HexError::stray(self.at, next)))
    }

    fn finish(self) -> Result<Vec<u8>, HexError> {
        let is_array = self.has_commas && (self.prefixed > 0 || self.is_in_brackets);
        let refusal = match (self.bare, self.wide, self.zero) {
            (Some(bare), ..) if self.has_escapes => {
                HexError::new(bare, "Beside `\\x` escapes this could be text or hex. Write every byte as `\\x..`.")
            }
            (Some(bare), ..) if is_array && (self.prefixed > 0 || !self.bare_is_hex) => {
                HexError::new(bare, "In an array this could be decimal or hex. Write every byte as `0x..`.")
            }
            (_, Some(wide), _) if is_array && self.prefixed > 1 => HexError::new(
                wide,
                "This element is wider than a byte, so its byte order is unknown. Write single bytes.",
            ),
            (.., Some(zero)) if !(is_array && self.prefixed > 0) => HexError::odd(zero),
            _ => return Ok(self.bytes),
        };
        Err(refusal)
    }
}
