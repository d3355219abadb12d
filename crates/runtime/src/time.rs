//! The forms of the time types, whose values are text (X.680 38, 46 and 47).

/// Year, month, day, hours, minutes and seconds.
pub type TimeParts = [u16; 6];

/// The least and the greatest of each part.
pub const TIME_RANGES: [(u16, u16); 6] = [(0, 9999), (1, 12), (1, 31), (0, 24), (0, 59), (0, 60)];

/// A DATE and a DATE-TIME start with the Gregorian calendar.
pub const FIRST_YEAR: u16 = 1582;

/// A text in which each of `a` to `f` stands for a digit of the first to the last part.
#[derive(Clone, Copy)]
pub struct TimeForm(&'static str);

impl TimeForm {
    pub const DATE: TimeForm = TimeForm("aaaa-bb-cc");
    pub const TIME_OF_DAY: TimeForm = TimeForm("dd:ee:ff");
    pub const DATE_TIME: TimeForm = TimeForm("aaaa-bb-ccTdd:ee:ff");

    /// `None` unless the text has this form, and each part is in its range. Other parts are their least.
    pub fn parse(self, text: &[u8]) -> Option<TimeParts> {
        parse(self.0.bytes(), text).filter(|parts| self.has_year(parts))
    }

    /// The same for the digits alone.
    pub fn parse_digits(self, digits: &[u8]) -> Option<TimeParts> {
        parse(self.0.bytes().filter(u8::is_ascii_lowercase), digits).filter(|parts| self.has_year(parts))
    }

    fn has_year(self, [year, ..]: &TimeParts) -> bool {
        *year >= FIRST_YEAR || self.0.as_bytes().first() != Some(&b'a')
    }

    pub fn format(self, parts: TimeParts) -> impl Iterator<Item = char> {
        self.0.bytes().enumerate().map(move |(index, mark)| match parts.get(usize::from(mark.wrapping_sub(b'a'))) {
            Some(&part) => {
                let later = self.0.bytes().skip(index).skip(1).filter(|&other| other == mark);
                char::from(b'0' + (later.fold(part, |part, _| part / 10) % 10) as u8)
            }
            None => char::from(mark),
        })
    }
}

fn parse(mut form: impl Iterator<Item = u8>, text: &[u8]) -> Option<TimeParts> {
    let mut found = [None::<u16>; 6];
    for &one in text {
        let mark = form.next()?;
        match found.get_mut(usize::from(mark.wrapping_sub(b'a'))) {
            Some(part) if one.is_ascii_digit() => {
                *part = Some(part.unwrap_or(0).saturating_mul(10).saturating_add((one & 0xF).into()));
            }
            None if one == mark => {}
            _ => return None,
        }
    }
    let mut parts = [0; 6];
    for ((part, found), (low, high)) in parts.iter_mut().zip(found).zip(TIME_RANGES) {
        *part = Some(found.unwrap_or(low)).filter(|part| (low..=high).contains(part))?;
    }
    (form.next().is_none() && is_within_day(parts)).then_some(parts)
}

/// The hour 24 is the end of the day, and nothing comes after it.
pub fn is_within_day([.., hours, minutes, seconds]: TimeParts) -> bool {
    hours < 24 || (minutes == 0 && seconds == 0)
}

/// Whether this is a DURATION without its leading P.
pub fn is_duration(text: &[u8]) -> bool {
    text.last().is_some_and(|last| b"YMWDHS".contains(last))
        && text.iter().all(|one| one.is_ascii_digit() || b"YMWDTHS.,".contains(one))
}

/// `None` unless the text is a UTCTime, or a GeneralizedTime; else whether it also has the one form of DER.
pub fn check_time(text: &[u8], is_utc: bool) -> Option<bool> {
    let (local, zone) = split_before(text, b"Z+-");
    let (whole, fraction) = split_before(local, b".,");
    let form = if is_utc { "aabbccddeeff" } else { "aaaabbccddeeff" };
    let is_whole = |form: &str, digits: &[u8]| {
        digits.len().is_multiple_of(2) && parse(form.bytes().take(digits.len()), digits).is_some()
    };
    let has_zone = match zone {
        [] => !is_utc,
        [b'Z'] => true,
        [b'+' | b'-', offset @ ..] => offset.len() >= if is_utc { 4 } else { 2 } && is_whole("ddee", offset),
        _ => false,
    };
    let is_end_of_day = matches!(whole.get(if is_utc { 6 } else { 8 }..), Some([b'2', b'4', ..]));
    let greatest_digit = if is_end_of_day { b'0' } else { b'9' };
    let has_fraction = match fraction {
        [] => true,
        [_, digits @ ..] => {
            !is_utc && !digits.is_empty() && digits.iter().all(|it| (b'0'..=greatest_digit).contains(it))
        }
    };
    let has_short_fraction = !matches!(fraction, [b',', ..] | [.., b'0']);
    let is_canonical = whole.len() == form.len() && zone == b"Z" && has_short_fraction && !is_end_of_day;
    // A UTCTime goes at least to the minutes, and a GeneralizedTime to the hours.
    (whole.len() >= 10 && is_whole(form, whole) && has_zone && has_fraction).then_some(is_canonical)
}

fn split_before<'a>(text: &'a [u8], marks: &[u8]) -> (&'a [u8], &'a [u8]) {
    text.iter().position(|one| marks.contains(one)).and_then(|end| text.split_at_checked(end)).unwrap_or((text, &[]))
}
