//! Dumps with a column of offsets: `xxd`, `hexdump`, `od`, `tcpdump`, Wireshark, debuggers and the kernel.

use super::offsets::{self, Row};
use super::row::{self, Order, Word};
use super::{HexError, is_blank, is_hex, push_pairs};

/// `od` and `hexdump` without `-C` write offsets of seven digits.
const OD_OFFSET_DIGITS: usize = 7;

/// `None` if the text has no offsets.
pub(super) fn read(text: &str) -> Option<Result<Vec<u8>, HexError>> {
    // Spares spaced bytes, the usual case, the splitting into words.
    let first = text.split(is_blank).find(|word| !word.is_empty())?;
    if first.len() <= 2 {
        return None;
    }
    let head: Vec<Vec<Word>> = row::lines(text).take(2).collect();
    match has_offsets(head.first()?, head.get(1).map(Vec::as_slice)) {
        Ok(true) => Some(read_rows(text, &head[0])),
        Ok(false) => None,
        Err(error) => Some(Err(error)),
    }
}

fn has_offsets(line: &[Word], next_line: Option<&[Word]>) -> Result<bool, HexError> {
    let [first, second, rest @ ..] = line else { return Ok(false) };
    let digits = first.offset_digits();
    let Some(offset) = u64::from_str_radix(digits, 16).ok().filter(|_| is_hex(digits)) else { return Ok(false) };
    if first.text.ends_with(':') {
        // In `0923: C412: 80` the colons part the data.
        return Ok((digits.len() > 2 || first.text.starts_with("0x")) && !second.text.contains(':'));
    }
    if digits != first.text || digits.len() < 4 {
        return Ok(false);
    }
    let stands_apart = second.gap > 1 && rest.first().is_none_or(|third| third.gap == 1 || third.gap > second.gap);
    let is_round = digits.starts_with('0') && offset % 8 == 0;
    let is_followed = next_line.is_some_and(|next| {
        let step = u64::from_str_radix(next[0].text, 16).ok().and_then(|next| next.checked_sub(offset));
        let is_step = step.is_some_and(|step| (1..=128).contains(&step)) && next[0].text.len() == digits.len();
        next[0].text == "*" || (is_step && digits.len() != second.text.len())
    });
    if (digits.len() == OD_OFFSET_DIGITS && digits.starts_with('0'))
        || rest.iter().any(|word| word.text.starts_with(['|', '>']))
        || (stands_apart && is_round)
        || is_followed
    {
        return Ok(true);
    }
    let has_bytes = rest.len() > 1 && line[1..].iter().all(|word| word.text.len() == 2);
    if has_bytes && (stands_apart || (is_round && digits.starts_with("00"))) {
        let message = "This could be an offset or data. Put a colon after an offset, or space the data evenly.";
        return Err(HexError::new(first.range(), message));
    }
    Ok(false)
}

/// What the first line says of them all.
struct Form {
    is_od: bool,
    has_colon: bool,
    group_digits: usize,
    gap: usize,
}

impl Form {
    fn is_octal(&self) -> bool {
        !self.has_colon && matches!(self.group_digits, 3 | 6)
    }

    fn group_bytes(&self) -> usize {
        self.group_digits / if self.is_octal() { 3 } else { 2 }
    }
}

fn read_rows(text: &str, first: &[Word]) -> Result<Vec<u8>, HexError> {
    let has_colon = first[0].text.ends_with(':');
    let is_od = !has_colon && first[0].text.len() == OD_OFFSET_DIGITS;
    let is_even = first.len() > 3 && first[2].gap == first[3].gap && first[1].text.len() == first[2].text.len();
    let gap = if is_od {
        first[1].gap
    } else if is_even {
        first[2].gap
    } else {
        1
    };
    let form = Form { is_od, has_colon, group_digits: first[1].text.len(), gap };

    let has_numbers = first[1].text.starts_with("0x");
    if !has_numbers && first[0].text.starts_with("0x") && text[..first[1].start].ends_with(":\t") {
        let message = "These numbers from gdb have no `0x`, so they are not hex. Print them with `x/xb`.";
        return Err(HexError::new(first[1].range(), message));
    }

    let mut rows: Vec<Row> = Vec::new();
    let mut order = None;
    for words in row::lines(text) {
        if let ([Word { text: "*", .. }], Some(last)) = (&words[..], rows.last_mut()) {
            last.repeat_mark = Some(words[0].range());
            continue;
        }
        let (offset, digits) = (words[0], words[0].offset_digits());
        if !is_hex(digits) || digits.len() < first[0].offset_digits().len() {
            return Err(HexError::new(offset.range(), "The other lines start with an offset, and this is none."));
        }
        if has_numbers {
            rows.push(Row { offset, bytes: numbered_bytes(&words[1..])?, repeat_mark: None });
            continue;
        }
        let (groups, shown_order) = row::groups(&words[1..], form.gap)?;
        order = order.or(shown_order).or_else(|| order_of_short_group(groups, &form));
        rows.push(Row { offset, bytes: bytes_of(groups, &form)?, repeat_mark: None });
    }

    if has_numbers {
        return offsets::join(&rows, 1, Some(16));
    }
    // Words are printed as numbers, by machines that are now all little-endian.
    let prints_words = form.is_od || (!form.has_colon && rows.last().is_some_and(|last| last.bytes.is_empty()));
    // `xxd -e` differs in nothing else from groups of 4 or 8 bytes. Pairs are the default of `xxd` and `tcpdump`,
    // unless they stand beside a debugger's address, or are what is left of a wider group.
    let is_offset = first[0].text.starts_with("00") || first[0].offset_digits().len() < 8;
    let may_be_word = form.group_bytes() > 2 && form.group_bytes().is_power_of_two();
    let is_plain_xxd = form.has_colon && is_offset && first[1].gap <= 2 && !may_be_word;
    if form.group_bytes() > 1 && order.is_none() && !is_plain_xxd && !prints_words {
        let message = "The byte order of these groups is unknown. Make the dump with `xxd` or `hexdump -C`.";
        return Err(HexError::new(first[1].range(), message));
    }
    if order.map_or(prints_words, |order| order == Order::Reversed) {
        rows.iter_mut().flat_map(|row| row.bytes.chunks_mut(form.group_bytes().max(1))).for_each(<[u8]>::reverse);
    }
    let likeliest_radix = match (form.is_od, form.is_octal() || form.group_digits == 2) {
        (false, _) => Some(16),
        (true, true) => Some(8),
        (true, false) => None,
    };
    offsets::join(&rows, form.group_bytes(), likeliest_radix)
}

/// `xxd -e` puts a last group that is short to the right, and plain `xxd` puts it to the left.
fn order_of_short_group(groups: &[Word], form: &Form) -> Option<Order> {
    let last = groups.last().filter(|last| form.has_colon && last.text.len() < form.group_digits)?;
    match last.gap {
        1 => Some(Order::AsWritten),
        gap => (gap == 1 + form.group_digits - last.text.len()).then_some(Order::Reversed),
    }
}

/// A row as gdb prints it: `0x09 0x23`.
fn numbered_bytes(numbers: &[Word]) -> Result<Vec<u8>, HexError> {
    row::check_length(numbers)?;
    let byte = |number: &Word| {
        let digits = number.text.trim_end_matches(',').strip_prefix("0x").filter(|digits| is_hex(digits));
        let message = match digits {
            Some(digits) if digits.len() <= 2 => return Ok(u8::from_str_radix(digits, 16).unwrap_or_default()),
            Some(_) => "This is wider than a byte, so its byte order is unknown. Print single bytes, as with `x/xb`.",
            None => "The bytes of this dump are written as `0x..`, and this is not.",
        };
        Err(HexError::new(number.range(), message))
    };
    numbers.iter().map(byte).collect()
}

fn bytes_of(groups: &[Word], form: &Form) -> Result<Vec<u8>, HexError> {
    let unreadable = |group: &Word| {
        HexError::new(group.range(), "This dump is neither hex nor octal. Make it with `od -tx1` or `hexdump -C`.")
    };
    let mut bytes = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let width = group.text.len();
        // Only `hexdump -x` and `-o` pad their groups; `od` pads decimal numbers and characters.
        if form.is_od && !matches!((form.group_digits, group.gap), (_, 1) | (4, 4) | (6, 2)) {
            return Err(unreadable(group));
        } else if form.is_octal() && width == form.group_digits {
            let word = u16::from_str_radix(group.text, 8).ok().filter(|&word| width == 6 || word < 256);
            bytes.extend(&word.ok_or_else(|| unreadable(group))?.to_be_bytes()[2 - form.group_bytes()..]);
        } else if form.is_od && form.group_digits % 2 == 1 {
            return Err(unreadable(group));
        } else if !push_pairs(group.text, &mut bytes) {
            return Err(HexError::odd(group.range()));
        } else if width > form.group_digits || (width < form.group_digits && (form.is_od || index + 1 < groups.len())) {
            let message = format!("This group has {width} digits, and the first has {}.", form.group_digits);
            return Err(HexError::new(group.range(), message));
        }
    }
    Ok(bytes)
}
