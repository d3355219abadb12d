//! Joins a dump's rows by their offsets, which also say how often a `*` repeats and whether a line is missing.

use std::ops::Range;

use super::HexError;
use super::row::Word;

/// What `*` lines may expand a dump to.
const MAX_BYTES: u64 = 64 << 20;

pub(super) struct Row<'a> {
    pub(super) offset: Word<'a>,
    pub(super) bytes: Vec<u8>,
    /// The `*` on the line after it.
    pub(super) repeat_mark: Option<Range<usize>>,
}

/// Offsets are hex, octal or decimal. `likeliest` decides where more than one fits.
pub(super) fn join(rows: &[Row], group_bytes: usize, likeliest: Option<u32>) -> Result<Vec<u8>, HexError> {
    let fit = |radix| lengths(rows, group_bytes, radix);
    let chosen = match likeliest.map(fit) {
        Some(Ok(lengths)) => lengths,
        // Decimal offsets are rare enough not to make `hexdump` ambiguous.
        None => only_fit(rows, &[16, 8], fit)?,
        Some(Err(_)) => only_fit(rows, &[16, 8, 10], fit)?,
    };
    Ok(rows.iter().zip(chosen).flat_map(|(row, length)| row.bytes.iter().cycle().take(length)).copied().collect())
}

fn only_fit(
    rows: &[Row],
    radixes: &[u32],
    fit: impl Fn(u32) -> Result<Vec<usize>, HexError>,
) -> Result<Vec<usize>, HexError> {
    let mut fits: Vec<_> = radixes.iter().map(|&radix| fit(radix)).collect();
    // Of the readings that fail, the one that gets furthest was meant.
    fits.sort_by_key(|fit| fit.as_ref().map_or_else(|error| error.range.start, |_| usize::MAX));
    fits.dedup();
    if fits.iter().filter(|fit| fit.is_ok()).count() > 1 {
        let mark = rows.iter().find_map(|row| row.repeat_mark.clone()).unwrap_or(rows[0].offset.range());
        let message = "These offsets fit more than one base, so the length is unknown. Make the dump with `-v`.";
        return Err(HexError::new(mark, message));
    }
    fits.swap_remove(fits.len() - 1)
}

/// How many bytes each row stands for.
fn lengths(rows: &[Row], group_bytes: usize, radix: u32) -> Result<Vec<usize>, HexError> {
    let offset_of = |row: &Row| {
        let error = |_| HexError::new(row.offset.range(), "This is not an offset like those before it.");
        u64::from_str_radix(row.offset.offset_digits(), radix).map_err(error)
    };
    let mut lengths = Vec::new();
    let mut total = 0u64;
    for (index, row) in rows.iter().enumerate() {
        let held = row.bytes.len() as u64;
        let Some(next) = rows.get(index + 1) else {
            if let Some(mark) = row.repeat_mark.clone() {
                return Err(HexError::new(mark, "`*` needs the line after it, whose offset says how often to repeat."));
            }
            lengths.push(row.bytes.len());
            break;
        };
        let length = offset_of(next)?.checked_sub(offset_of(row)?).filter(|&length| match row.repeat_mark {
            Some(_) => length > held && length.is_multiple_of(held),
            // The last word is filled up with zeros, and the final offset says with how many.
            None if next.bytes.is_empty() && length < held => {
                held - length < group_bytes as u64 && row.bytes[length as usize..].iter().all(|&byte| byte == 0)
            }
            None => length == held,
        });
        let Some(length) = length else {
            let message = format!(
                "This offset does not follow from the {held} bytes of the line before. \
                 A byte or a line is missing, or another dump starts here."
            );
            return Err(HexError::new(next.offset.range(), message));
        };
        total = total.saturating_add(length);
        if total > MAX_BYTES {
            let message = format!("The dump is longer than the limit of {} MiB.", MAX_BYTES >> 20);
            return Err(HexError::new(next.offset.range(), message));
        }
        lengths.push(length as usize);
    }
    Ok(lengths)
}
