//! REAL: the contents octets of X.690 8.5, and ACN's scaled form.

use crate::decimal::{DECIMAL_DIGITS, parse_decimal};

/// The most octets that [`encode`] gives: a header, two of exponent and seven of mantissa.
pub const MAX_OCTETS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// An odd mantissa, as DER and PER require (X.690 11.3).
    Canonical,
    /// asn1scc's: all 53 bits of the significand, and no minus zero.
    Unnormalised,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RealError {
    Malformed,
    /// It is finite, but a 64-bit float cannot hold it.
    OutOfRange,
}

/// The octets, and how many of them count.
pub fn encode(value: f64, style: Style) -> ([u8; MAX_OCTETS], usize) {
    let mut octets = [0; MAX_OCTETS];
    let special = match value {
        f64::INFINITY => 0x40,
        f64::NEG_INFINITY => 0x41,
        _ if value.is_nan() => 0x42,
        0.0 if value.is_sign_negative() && style == Style::Canonical => 0x43,
        0.0 => return (octets, 0),
        _ => 0,
    };
    if special != 0 {
        octets[0] = special;
        return (octets, 1);
    }
    let (biased, fraction) = ((value.to_bits() >> 52 & 0x7FF) as i16, value.to_bits() & ((1 << 52) - 1));
    let (mut exponent, mut mantissa) =
        if biased == 0 { (-1074_i16, fraction) } else { (biased - 1075, fraction | 1 << 52) };
    if style == Style::Canonical {
        exponent += mantissa.trailing_zeros() as i16;
        mantissa >>= mantissa.trailing_zeros() % 64;
    }
    let is_long = i8::try_from(exponent).is_err();
    let header = 0x80 | u8::from(value < 0.0) << 6 | u8::from(is_long);
    let ([high, low], spare) = (exponent.to_be_bytes(), mantissa.leading_zeros() / 8 % 8);
    let ([a, b, c, d, e, f, g, _], len) = ((mantissa << (8 * spare)).to_be_bytes(), 10 - spare.max(1) as usize);
    if is_long {
        ([header, high, low, a, b, c, d, e, f, g], len + 1)
    } else {
        ([header, low, a, b, c, d, e, f, g, 0], len)
    }
}

/// Reads every form: binary in base 2, 8 or 16, decimal, and the special values.
pub fn decode(octets: &[u8]) -> Result<f64, RealError> {
    match *octets {
        [] => Ok(0.0),
        [0x40] => Ok(f64::INFINITY),
        [0x41] => Ok(f64::NEG_INFINITY),
        [0x42] => Ok(f64::NAN),
        [0x43] => Ok(-0.0),
        [1..=3, ref digits @ ..] => decimal(digits),
        [header @ 0x80..=0xFF, ref rest @ ..] => match exact(header, rest) {
            Some(value) => Ok(value),
            None => binary(header, rest),
        },
        _ => Err(RealError::Malformed),
    }
}

/// Whether this is the one form that DER allows (X.690 11.3).
pub fn is_canonical(octets: &[u8]) -> bool {
    match octets {
        [header @ 0x80..=0xFF, rest @ ..] => {
            let parts = match (header & 0x3F, rest) {
                (3, [len @ 4..=0xFF, rest @ ..]) => rest.split_at_checked(usize::from(*len)),
                (len @ 0..=2, _) => rest.split_at_checked(usize::from(len) + 1),
                _ => None,
            };
            parts.is_some_and(|(exponent, mantissa)| {
                !matches!(exponent, [0, 0..=0x7F, ..] | [0xFF, 0x80..=0xFF, ..])
                    && mantissa.first() != Some(&0)
                    && mantissa.last().is_some_and(|last| last & 1 == 1)
            })
        }
        [3, text @ ..] => {
            let point = text.iter().position(|&one| one == b'.').and_then(|at| text.split_at_checked(at));
            let Some((mantissa, [b'.', b'E', exponent @ ..])) = point else { return false };
            is_plain_number(mantissa)
                && mantissa.last() != Some(&b'0')
                && (exponent == b"+0" || is_plain_number(exponent))
        }
        [1 | 2, ..] => false,
        _ => true,
    }
}

/// Digits with no leading zero, and perhaps a minus.
fn is_plain_number(text: &[u8]) -> bool {
    let ([b'-', digits @ ..] | digits) = text;
    matches!(digits, [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit)
}

fn decimal(digits: &[u8]) -> Result<f64, RealError> {
    let digits = digits.trim_ascii_start();
    if digits.len() > DECIMAL_DIGITS {
        return Err(RealError::OutOfRange);
    }
    finite(parse_decimal(digits).ok_or(RealError::Malformed)?)
}

/// The forms that [`encode`] gives. They need no rounding, and so no arithmetic on floats.
fn exact(header: u8, rest: &[u8]) -> Option<f64> {
    let (exponent, digits) = match (header & 0x3F, rest) {
        (0, [low, digits @ ..]) => (i64::from(low.cast_signed()), digits),
        (1, [high, low, digits @ ..]) => (i64::from(i16::from_be_bytes([*high, *low])), digits),
        _ => return None,
    };
    if digits.len() > 7 {
        return None;
    }
    let mantissa = digits.iter().fold(0_u64, |sum, &octet| sum << 8 | u64::from(octet));
    let above_least = u64::try_from(exponent + 1074).ok().filter(|_| mantissa > 0 && mantissa >> 53 == 0)?;
    let shift = above_least.min(u64::from(mantissa.leading_zeros().saturating_sub(11)));
    // The hidden bit of a normal number adds one to the exponent.
    let biased = Some(above_least - shift).filter(|&biased| biased < 2046)?;
    let magnitude = (biased << 52).wrapping_add(mantissa << shift);
    Some(f64::from_bits(magnitude.wrapping_add(u64::from(header >> 6 & 1) << 63)))
}

fn binary(header: u8, rest: &[u8]) -> Result<f64, RealError> {
    let (exponent, mantissa) = match (header & 3, rest) {
        (3, [len, rest @ ..]) => rest.split_at_checked(usize::from(*len)),
        (len, _) => rest.split_at_checked(usize::from(len) + 1),
    }
    .filter(|(exponent, mantissa)| !exponent.is_empty() && !mantissa.is_empty())
    .ok_or(RealError::Malformed)?;
    let bits_per_step = match header >> 4 & 3 {
        0 => 1,
        1 => 3,
        2 => 4,
        _ => return Err(RealError::Malformed),
    };
    let sign = if exponent.first().is_some_and(|first| *first >= 0x80) { -1_i64 } else { 0 };
    let exponent = exponent.iter().fold(sign, |sum: i64, &octet| sum.saturating_mul(256).saturating_add(octet.into()));
    let mut power = exponent.clamp(-1 << 40, 1 << 40) * bits_per_step + i64::from(header >> 2 & 3);
    let mut kept = 0_u128;
    for &octet in mantissa {
        if kept >> 120 == 0 {
            kept = kept << 8 | u128::from(octet);
        } else {
            // What no longer fits only decides the rounding.
            kept |= u128::from(octet != 0);
            power = power.saturating_add(8);
        }
    }
    let magnitude = finite(times_power_of_two(kept as f64, power.clamp(-2000, 2000)))?;
    Ok(if header & 0x40 != 0 { -magnitude } else { magnitude })
}

/// In two steps, since the whole power may be out of range when the product is not.
fn times_power_of_two(value: f64, power: i64) -> f64 {
    let two_to = |power: i64| f64::from_bits((power + 1023).cast_unsigned() << 52);
    value * two_to(power / 2) * two_to(power - power / 2)
}

fn finite(value: f64) -> Result<f64, RealError> {
    if value.is_finite() { Ok(value) } else { Err(RealError::OutOfRange) }
}

/// A closed range spread evenly over the numbers of `bits` bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    pub bits: u32,
}

impl Scale {
    fn last_step(self) -> u64 {
        u64::MAX.checked_shr(64_u32.saturating_sub(self.bits)).unwrap_or(0)
    }

    pub fn step(self) -> f64 {
        (self.high - self.low) / self.last_step() as f64
    }

    /// The nearest step. The cast saturates, and takes NaN to 0.
    pub fn steps_of(self, value: f64) -> u64 {
        (((value - self.low) / self.step() + 0.5) as u64).min(self.last_step())
    }

    pub fn value_of(self, steps: u64) -> f64 {
        // Rounding can take the last step a hair past the range.
        (self.low + steps as f64 * self.step()).min(self.high)
    }
}
