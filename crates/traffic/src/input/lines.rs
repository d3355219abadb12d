//! An input as lines that end in LF, CRLF or CR.

use std::borrow::Cow;
use std::io::Cursor;

use asnlens_project::decode_text;
use memchr::{memchr2_iter, memrchr2};

use super::{Input, is_utf16};
use crate::Error;

pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: Cow<'a, str>,
}

impl Input {
    /// Calls `visit` with the lines that have arrived, before each wait for more.
    pub fn each_batch_of_lines<E: From<Error>>(
        mut self,
        mut visit: impl FnMut(&[Line<'_>]) -> Result<(), E>,
    ) -> Result<(), E> {
        if is_utf16(self.fill_to(2)?) {
            // It cannot be cut at a byte that looks like a line feed.
            self = Input::of(Cursor::new(self.text()?));
        }
        let (mut number, mut searched, mut is_after_cr) = (0, 0, false);
        loop {
            let data = self.data();
            let whole = match memrchr2(b'\n', b'\r', &data[searched..]) {
                _ if self.is_ended => data.len(),
                last => last.map_or(0, |at| searched + at + 1),
            };
            let (mut lines, mut start) = (Vec::new(), 0);
            for end in memchr2_iter(b'\n', b'\r', &data[..whole]).chain(self.is_ended.then_some(whole)) {
                let (bytes, line_end) = (&data[start..end], data.get(end));
                let is_no_line = matches!((bytes, line_end), ([], None) | ([0x1A], _));
                if !(is_no_line || (is_after_cr && bytes.is_empty() && line_end == Some(&b'\n'))) {
                    number += 1;
                    lines.push(Line { number, text: text_of(bytes) });
                }
                (start, is_after_cr) = (end + 1, line_end == Some(&b'\r'));
            }
            visit(&lines)?;
            if self.is_ended {
                return Ok(());
            }
            searched = data.len() - whole;
            self.consume(whole);
            self.fill()?;
        }
    }
}

fn text_of(line: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(line) {
        Ok(text) => text.trim_start_matches('\u{FEFF}').into(),
        Err(_) => decode_text(line).map_or_else(|_| String::from_utf8_lossy(line), Into::into),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::Input;

    #[test]
    fn lines_do_not_depend_on_how_the_input_arrives() {
        let text = b"\xEF\xBB\xBFa\r\n\r\nb\rc\n\n\xB0\r\n\x1A";
        for cut in 0..text.len() {
            let mut found = Vec::new();
            let read = Input::of(text[..cut].chain(&text[cut..])).each_batch_of_lines(|lines| {
                found.extend(lines.iter().map(|line| format!("{}{}", line.number, line.text)));
                Ok::<_, crate::Error>(())
            });
            assert!(read.is_ok());
            assert_eq!(found, ["1a", "2", "3b", "4c", "5", "6°"], "{cut}");
        }
    }
}
