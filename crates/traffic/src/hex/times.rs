//! Tells the time at the start of a log's line from data, and refuses a start that could be either.

use super::row::{self, Word};
use super::{HexError, is_blank, is_hex};

/// The length of the time that the line plainly starts with, and of what parts it from the data.
pub(super) fn leading_time(line: &str) -> Option<usize> {
    let text = line.trim_start_matches(is_blank);
    let rest = after_bracketed_time(text).or_else(|| after_bare_time(text))?;
    Some(line.len() - rest.len())
}

/// `[10:42:03]`, `[ 1234.567890]` and `(1767225600.25)`. With nothing after it, `[10:42:03]` is three bytes.
fn after_bracketed_time(text: &str) -> Option<&str> {
    let (inside, rest) = text.strip_prefix(['[', '('])?.split_once([']', ')'])?;
    let inside = inside.trim();
    let is_time = after_date_and_clock(inside) == Some("")
        || after_seconds_with_fraction(inside) == Some("")
        || is_since_1970(inside)
        || after_minutes(inside) == Some("");
    let rest = after_separator(rest).unwrap_or(rest);
    (is_time && !rest.is_empty() && !rest.starts_with(['[', '('])).then_some(rest)
}

fn after_bare_time(text: &str) -> Option<&str> {
    if let Some(rest) = after_date_and_clock(text) {
        let (time, data) = (&text[..text.len() - rest.len()], after_separator(rest)?);
        // In `10:42:03 09:23:C4` and `2026-01-31 09-23-C4` the first word is written as the bytes are.
        let first_word = data.split(is_blank).next().unwrap_or(data);
        let is_like_data = [':', '-']
            .into_iter()
            .any(|mark| time.split(mark).all(is_hex) && first_word.contains(mark) && !first_word.ends_with(mark));
        return (!data.is_empty() && !is_like_data).then_some(data);
    }
    if let Some(rest) = after_seconds_with_fraction(text) {
        return after_separator(rest);
    }
    let rest = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let (count, data) = (&text[..text.len() - rest.len()], after_separator(rest)?);
    let mut words = data.split(is_blank).filter(|word| !word.is_empty());
    let are_single_bytes = words.clone().count() > 1 && words.all(|word| word.trim_start_matches("0x").len() <= 3);
    let is_second_column =
        rest.starts_with([',', ';']) && is_hex(data.trim_end()) && data.trim_end().len() != count.len();
    // An odd number of digits is no data.
    let is_plain = count.len() % 2 == 1 || are_single_bytes || is_second_column;
    (is_since_1970(count) && !data.is_empty() && is_plain).then_some(data)
}

/// Seconds, milliseconds, microseconds or nanoseconds, from the year 2001 to 2039.
fn is_since_1970(word: &str) -> bool {
    matches!(word.len(), 10 | 13 | 16 | 19) && is_decimal(word) && ("10".."22").contains(&word)
}

fn is_decimal(word: &str) -> bool {
    word.bytes().all(|digit| digit.is_ascii_digit())
}

/// Blanks or a comma, or a mark with a blank after it.
fn after_separator(text: &str) -> Option<&str> {
    let after_blanks = text.trim_start_matches(is_blank);
    let after_mark = after_blanks
        .strip_prefix([',', ';', '|'])
        .or_else(|| after_blanks.strip_prefix([':', '-', '>']).filter(|rest| rest.starts_with(is_blank)));
    let rest = after_mark.unwrap_or(after_blanks).trim_start_matches(is_blank);
    (rest.len() < text.len()).then_some(rest)
}

fn after_seconds_with_fraction(text: &str) -> Option<&str> {
    after_digits(after_digits(text)?.strip_prefix('.')?)
}

fn after_digits(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(|digit: char| digit.is_ascii_digit())).filter(|rest| rest.len() < text.len())
}

/// After a number of exactly these many digits that is in the range.
fn after_number(text: &str, digits: usize, range: std::ops::RangeInclusive<u32>) -> Option<&str> {
    let (number, rest) = text.split_at_checked(digits)?;
    (is_decimal(number) && range.contains(&number.parse().ok()?)).then_some(rest)
}

/// A date, a time of day, or both.
fn after_date_and_clock(text: &str) -> Option<&str> {
    let Some(rest) = after_date(text) else { return after_clock(text) };
    rest.strip_prefix(['T', ' ', '_']).and_then(after_clock).or(Some(rest))
}

/// `2026-01-31`, `2026/01/31`, `31.01.2026`, `01/31/2026`, and syslog's `Jan 31`.
fn after_date(text: &str) -> Option<&str> {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    if let Some(rest) = MONTHS.iter().find_map(|month| text.strip_prefix(month)?.strip_prefix(' ')) {
        return after_digits(rest.trim_start());
    }
    let (year, day) = (|| (4, 1970..=2099), || (2, 1..=31));
    [[year(), (2, 1..=12), day()], [day(), day(), year()]].into_iter().find_map(|[first, others @ ..]| {
        let rest = after_number(text, first.0, first.1)?;
        others
            .into_iter()
            .try_fold(rest, |rest, (digits, range)| after_number(rest.strip_prefix(['-', '/', '.'])?, digits, range))
    })
}

/// `10:42`.
fn after_minutes(text: &str) -> Option<&str> {
    let rest = after_number(text, 2, 0..=23).or_else(|| after_number(text, 1, 0..=9))?;
    after_number(rest.strip_prefix(':')?, 2, 0..=59)
}

/// `10:42:03`, perhaps with a fraction and a zone.
fn after_clock(text: &str) -> Option<&str> {
    let rest = after_number(after_minutes(text)?.strip_prefix(':')?, 2, 0..=60)?;
    // Python's logging writes milliseconds after a comma, and three digits are no byte.
    let milliseconds = || after_number(rest.strip_prefix([',', ':'])?, 3, 0..=999).filter(|it| it.starts_with(' '));
    let rest = rest.strip_prefix('.').and_then(after_digits).or_else(milliseconds).unwrap_or(rest);
    let offset = || {
        let minutes = after_number(rest.strip_prefix(['+', '-'])?, 2, 0..=14)?;
        after_number(minutes.strip_prefix(':').unwrap_or(minutes), 2, 0..=59)
    };
    Some(rest.strip_prefix('Z').or_else(offset).unwrap_or(rest))
}

/// For a text that is no dump: refuses a line whose first word may be a time, an address or a line's number.
pub(super) fn check_line_starts(text: &str) -> Result<(), HexError> {
    let has_other_bytes = || text.split(is_blank).any(is_hex);
    for words in row::lines(text) {
        let (first, rest) = (words[0].text, &words[1..]);
        if let [before @ .., last] = &words[..]
            && after_date_and_clock(last.text.trim_matches(['[', ']', '(', ')'])) == Some("")
            && before.first().is_some_and(|word| !word.text.contains([':', '-']))
        {
            let message =
                "This could be a time, or data. Put a time at the start of its line, or write all the bytes alike.";
            return Err(HexError::new(last.range(), message));
        }
        let is_time = after_date_and_clock(first) == Some("") && (!rest.is_empty() || has_other_bytes());
        let reading = match () {
            _ if is_time || is_time_in_digits(first, rest) => "a time, or data. Put a time in brackets",
            _ if is_label(first, rest) => "a time or the line's number, or data. Remove it",
            _ if is_address(first, rest) => "an address, or data. Put a colon after an address",
            _ => continue,
        };
        let message = format!("This could be {reading}, or write all the bytes alike.");
        return Err(HexError::new(words[0].range(), message));
    }
    Ok(())
}

fn are_single_bytes(words: &[Word], at_least: usize) -> bool {
    words.len() >= at_least && words.iter().all(|word| word.text.len() == 2 && is_hex(word.text))
}

/// `1767225600 0923C4`, `20260131 09 23` and `104203 09 23`.
fn is_time_in_digits(first: &str, rest: &[Word]) -> bool {
    if is_since_1970(first) {
        return rest.first().is_some_and(|next| next.text.len() != first.len());
    }
    let date = |text| after_number(after_number(after_number(text, 4, 1970..=2099)?, 2, 1..=12)?, 2, 1..=31);
    let clock = |text| after_number(after_number(after_number(text, 2, 0..=23)?, 2, 0..=59)?, 2, 0..=60);
    match date(first) {
        Some(after) => {
            !rest.is_empty() && (after.is_empty() || clock(after) == Some("")) && rest[0].text.len() != first.len()
        }
        None => clock(first) == Some("") && are_single_bytes(rest, 2),
    }
}

/// `12: 09 23`, `10:42 09 23`, and `12:09 23 C4` from `grep -n`.
fn is_label(first: &str, rest: &[Word]) -> bool {
    let starts_with_number = first.split_once(':').is_some_and(|(number, _)| !number.is_empty() && is_decimal(number));
    let has_no_colons = !rest.is_empty() && rest.iter().all(|word| !word.text.contains(':'));
    starts_with_number && first.matches(':').count() == 1 && has_no_colons && is_hex(rest[0].text)
}

fn is_address(first: &str, rest: &[Word]) -> bool {
    let digits = first.trim_start_matches("0x");
    digits.len() >= 8 && is_hex(digits) && (digits.ends_with('0') || first != digits) && are_single_bytes(rest, 4)
}
