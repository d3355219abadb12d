//! One line of a dump: an offset, groups of digits, and perhaps a column of text.

use std::ops::Range;

use super::{HexError, is_blank, is_hex, push_pairs};

/// Far more than any tool writes. Telling the text column from the digits takes quadratic time.
const MAX_GROUPS: usize = 1024;

/// A run of characters without blanks.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    /// The blanks before it.
    pub(super) gap: usize,
}

impl<'a> Word<'a> {
    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Without the `0x` and the colon that it may have as an offset.
    pub(super) fn offset_digits(&self) -> &'a str {
        let text = self.text.strip_suffix(':').unwrap_or(self.text);
        text.strip_prefix("0x").unwrap_or(text)
    }

    pub(super) fn check_digits(&self) -> Result<(), HexError> {
        let stray = self.text.char_indices().find(|(_, character)| !character.is_ascii_hexdigit());
        stray.map_or(Ok(()), |(at, character)| Err(HexError::stray(self.start + at, character)))
    }
}

/// The words of each line that has some.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Vec<Word<'_>>> {
    let words = move |line| {
        let mut gap = 0;
        let pieces = str::split(line, is_blank).filter_map(move |piece: &str| {
            gap += 1;
            let start = piece.as_ptr().addr() - text.as_ptr().addr();
            (!piece.is_empty()).then(|| Word { text: piece, start, gap: std::mem::take(&mut gap) })
        });
        pieces.take(2 * MAX_GROUPS).collect::<Vec<_>>()
    };
    text.split(['\n', '\r']).map(words).filter(|words| !words.is_empty())
}

/// What a text column says about the order of the bytes in a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    AsWritten,
    Reversed,
}

pub(super) fn check_length(words: &[Word]) -> Result<(), HexError> {
    let too_long = |word: &Word| HexError::new(word.range(), "This line is too long for a dump. Remove the offsets.");
    words.get(MAX_GROUPS).map(too_long).map_or(Ok(()), Err)
}

/// The groups of digits among the words after the offset. `gap` is the usual one between groups.
pub(super) fn groups<'w, 'a>(words: &'w [Word<'a>], gap: usize) -> Result<(&'w [Word<'a>], Option<Order>), HexError> {
    check_length(words)?;
    if let Some(found) = before_matching_text(words) {
        return Ok(found);
    }
    // There is no text column, or someone has cut it short or changed the bytes beside it.
    let starts_text = |(index, word): &(usize, &Word)| {
        let is_middle = word.gap == gap + 1 && index % 4 == 0 && word.text.len() == 2 && words[0].text.len() == 2;
        word.text.starts_with(['|', '>']) || (*index > 0 && word.gap > gap && !is_middle)
    };
    let (groups, text) = words.split_at(words.iter().enumerate().find(starts_text).map_or(words.len(), |it| it.0));
    groups.iter().try_for_each(Word::check_digits)?;
    let Some(first) = text.first().filter(|first| !first.text.starts_with(['|', '>'])) else {
        return Ok((groups, None));
    };
    let room = groups.iter().map(|group| group.text.len() / 2).sum();
    let mut bytes = Vec::new();
    groups.iter().for_each(|group| _ = push_pairs(group.text, &mut bytes));
    let could_be_data = is_hex(first.text) && !shows(text, &bytes, true);
    if could_be_data || text.iter().map(|word| word.text.chars().count()).sum::<usize>() > room {
        let message = "This does not match the bytes before it, so it could be data or a text column. \
                       Remove it, or the extra blanks before it.";
        return Err(HexError::new(first.start..text[text.len() - 1].range().end, message));
    }
    Ok((groups, None))
}

/// A text column can look like hex, but only it spells the bytes before it.
fn before_matching_text<'w, 'a>(words: &'w [Word<'a>]) -> Option<(&'w [Word<'a>], Option<Order>)> {
    let (mut written, mut reversed) = (Vec::new(), Vec::new());
    for (index, word) in words.iter().enumerate() {
        let before = written.len();
        push_pairs(word.text, &mut written).then_some(())?;
        reversed.extend(written[before..].iter().rev());
        let (groups, text) = words.split_at(index + 1);
        if text.first().is_some_and(|first| first.gap > 1) {
            match (shows(text, &written, false), shows(text, &reversed, false)) {
                (true, true) => return Some((groups, None)),
                (true, false) => return Some((groups, Some(Order::AsWritten))),
                (false, true) => return Some((groups, Some(Order::Reversed))),
                (false, false) => {}
            }
        }
    }
    None
}

/// Blanks do not count: tools add them, and editors trim them.
fn shows(text: &[Word], bytes: &[u8], may_be_cut: bool) -> bool {
    let mut shown = text.iter().flat_map(|word| word.text.chars());
    let mut expected = bytes.iter().filter(|&&byte| byte != b' ');
    let is_shown_as = |byte: u8, character: char| match byte.is_ascii_graphic() {
        true => character == char::from(byte),
        false => character == '.' || !character.is_ascii(),
    };
    shown.all(|character| expected.next().is_some_and(|&byte| is_shown_as(byte, character)))
        && (may_be_cut || expected.next().is_none())
}
