//! The time types, whose values are text in the forms of X.680 38, 46 and 47.

use std::ops::Range;

use asnlens_hir::{Charset, Int, Value};
use asnlens_runtime::time::{FIRST_YEAR, TIME_RANGES, TimeForm, TimeParts, check_time, is_duration};

use super::not_der;

const PART_NAMES: [&str; 6] = ["year", "month", "day", "hours", "minutes", "seconds"];

/// A DATE and a DATE-TIME have `Year=Basic` (X.680 38.4).
pub(crate) const BASIC_YEARS: (u16, u16) = (FIRST_YEAR, TIME_RANGES[0].1);

/// PER's short forms of a year; any other is the `remainder`.
pub(crate) const YEAR_RANGES: [(&str, u16, u16); 3] =
    [("immediate", 2005, 2020), ("near-future", 2021, 2276), ("near-past", 1749, 2004)];

pub(crate) fn example_time(charset: Charset) -> &'static str {
    match charset {
        Charset::UtcTime => "260131235900Z",
        Charset::GeneralizedTime => "20260131235900Z",
        Charset::Date => "2026-01-31",
        Charset::TimeOfDay => "23:59:00",
        Charset::Duration => "P1DT2H",
        _ => "2026-01-31T23:59:00",
    }
}

fn malformed(text: &str, charset: Charset) -> String {
    let (keyword, (first, last)) = (charset.keyword(), BASIC_YEARS);
    let only_wrong_year = || {
        let ((form, indexes), (year, rest)) = (form_of(charset)?, text.split_at_checked(4)?);
        let mended = format!("{last}{rest}").into_bytes();
        form.parse(&mended).or_else(|| form.parse_digits(&mended)).filter(|_| indexes.start == 0)?;
        year.parse::<u16>().ok()
    };
    match only_wrong_year() {
        Some(year) if year < first => format!("the year {year} is outside those of a {keyword} ({first}..{last})"),
        _ => {
            let text = Value::Text(text.to_owned()).brief();
            format!("{text} is not a {keyword}, which looks like \"{}\"", example_time(charset))
        }
    }
}

/// The form of a DATE, TIME-OF-DAY or DATE-TIME, and which parts it has.
fn form_of(charset: Charset) -> Option<(TimeForm, Range<usize>)> {
    match charset {
        Charset::Date => Some((TimeForm::DATE, 0..3)),
        Charset::TimeOfDay => Some((TimeForm::TIME_OF_DAY, 3..6)),
        Charset::DateTime => Some((TimeForm::DATE_TIME, 0..6)),
        _ => None,
    }
}

/// The name and range of each number in a time. Other types have none.
pub(crate) fn parts_of(charset: Charset) -> impl Iterator<Item = (&'static str, (u16, u16))> + Clone {
    form_of(charset).map_or(0..0, |(_, indexes)| indexes).map(|index| (PART_NAMES[index], TIME_RANGES[index]))
}

pub(super) fn check(text: &str, charset: Charset, is_canonical: bool) -> Result<(), String> {
    if !matches!(charset, Charset::UtcTime | Charset::GeneralizedTime) {
        return Ok(());
    }
    match check_time(text.as_bytes(), charset == Charset::UtcTime) {
        None => Err(malformed(text, charset)),
        Some(false) if is_canonical => {
            Err(not_der("a time has seconds, ends in Z, and has no hour 24 and no trailing zeros after a full stop"))
        }
        Some(_) => Ok(()),
    }
}

fn parsed(text: &str, charset: Charset) -> Result<(TimeParts, Range<usize>), String> {
    let found = form_of(charset).and_then(|(form, indexes)| Some((form.parse(text.as_bytes())?, indexes)));
    found.ok_or_else(|| malformed(text, charset))
}

pub(super) fn compact(text: &str, charset: Charset) -> Result<String, String> {
    if charset == Charset::Duration {
        let short = text.strip_prefix('P').filter(|short| is_duration(short.as_bytes()));
        return short.map(str::to_owned).ok_or_else(|| malformed(text, charset));
    }
    parsed(text, charset).map(|_| text.chars().filter(char::is_ascii_digit).collect())
}

pub(super) fn expand(short: &str, charset: Charset) -> Result<String, String> {
    let text = match form_of(charset) {
        Some((form, _)) => form.parse_digits(short.as_bytes()).map(|parts| form.format(parts).collect()),
        None => is_duration(short.as_bytes()).then(|| format!("P{short}")),
    };
    text.ok_or_else(|| malformed(short, charset))
}

pub(super) fn to_parts(text: &str, charset: Charset, has_year_ranges: bool) -> Result<Value, String> {
    let (parts, indexes) = parsed(text, charset)?;
    let members = indexes.map(|index| (PART_NAMES[index], parts[index])).map(|(name, number)| {
        let range = YEAR_RANGES
            .iter()
            .find(|(_, low, high)| (*low..=*high).contains(&number))
            .map_or("remainder", |range| range.0);
        let number = Value::Integer(number.into());
        (name.into(), if name == "year" && has_year_ranges { Value::choice(range, number) } else { number })
    });
    Ok(Value::Struct(members.collect()))
}

pub(super) fn from_parts(parts: &Value, charset: Charset) -> Result<String, String> {
    let digits = parts_of(charset).map(|(name, _)| {
        let number = parts.member(name).map(|member| if let Value::Choice(range) = member { &range.1 } else { member });
        format!(
            "{:01$}",
            number.and_then(Value::as_integer).unwrap_or(&Int::NEG_ONE),
            if name == "year" { 4 } else { 2 }
        )
    });
    expand(&digits.collect::<String>(), charset)
}
