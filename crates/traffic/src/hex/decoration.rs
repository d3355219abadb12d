//! What terminals, loggers and debuggers put around the bytes: colour codes, the time of a line, a symbol's name.

use std::borrow::Cow;
use std::ops::Range;

use super::HexError;
use super::times::leading_time;

/// A text with parts cut out, which remembers where they were.
pub(super) struct Trimmed<'a> {
    pub(super) text: Cow<'a, str>,
    /// In the text as it was, and in order.
    cuts: Vec<Range<usize>>,
}

impl Trimmed<'_> {
    fn new(original: &str, cuts: Vec<Range<usize>>) -> Trimmed<'_> {
        let Some(last) = cuts.last() else { return Trimmed { text: original.into(), cuts } };
        let starts = [0].into_iter().chain(cuts.iter().map(|cut| cut.end));
        let kept = starts.zip(&cuts).map(|(start, cut)| &original[start..cut.start]);
        Trimmed { text: kept.chain([&original[last.end..]]).collect::<String>().into(), cuts }
    }

    /// Moves an error to its place in the text as it was.
    pub(super) fn locate(&self, mut error: HexError) -> HexError {
        for cut in &self.cuts {
            error.range.end += if cut.start < error.range.end { cut.len() } else { 0 };
            error.range.start += if cut.start <= error.range.start { cut.len() } else { 0 };
        }
        error
    }
}

/// The length of the colour code, or of the code that erases a line's rest, that these bytes start with (ECMA-48 5.4).
pub fn colour_code_length(bytes: &[u8]) -> Option<usize> {
    // `tput sgr0` also chooses the character set.
    if bytes.starts_with(b"\x1b(B") {
        return Some(3);
    }
    // A prompt sets the window's title (ECMA-48 8.3.89).
    if let Some(rest) = bytes.strip_prefix(b"\x1b]") {
        let title = rest.iter().take_while(|byte| !byte.is_ascii_control()).count();
        return [&b"\x07"[..], b"\x1b\\"]
            .iter()
            .find(|end| rest[title..].starts_with(end))
            .map(|end| 2 + title + end.len());
    }
    let rest = bytes.strip_prefix(b"\x1b[")?;
    let parameters = rest.iter().take_while(|byte| matches!(byte, b'0'..=b';')).count();
    matches!(rest.get(parameters)?, b'm' | b'K').then_some(parameters + 3)
}

pub(super) fn without_colours(text: &str) -> Trimmed<'_> {
    let code_at = |(at, _)| Some(at..at + colour_code_length(&text.as_bytes()[at..])?);
    Trimmed::new(text, text.match_indices('\u{1b}').filter_map(code_at).collect())
}

/// Cuts out the time that a line starts with, and the `<name+8>` that gdb puts after an address.
pub(super) fn without_labels(text: &str) -> Trimmed<'_> {
    let mut cuts = Vec::new();
    for line in text.split(['\n', '\r']) {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let time = leading_time(line).map(|length| 0..length);
        cuts.extend(time.or_else(|| symbol(line)).map(|cut| start + cut.start..start + cut.end));
    }
    Trimmed::new(text, cuts)
}

fn symbol(line: &str) -> Option<Range<usize>> {
    let rest = line.trim_start().strip_prefix("0x")?.trim_start_matches(|digit: char| digit.is_ascii_hexdigit());
    let start = line.len() - rest.len();
    Some(start..start + rest.strip_prefix(" <")?.find(">:")? + " <>".len())
}
