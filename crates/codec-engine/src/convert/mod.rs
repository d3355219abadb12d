//! Values that are sent as simpler ones, most of them as octets.

mod oid;
mod time;

use asnlens_hir::{Bits, Charset, IntSet, Real, Value};
use asnlens_runtime::decimal_octets;
use asnlens_runtime::real::{self, RealError, Style};

pub(crate) use oid::{base128, from_base128};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conversion {
    Real {
        style: Style,
        is_canonical: bool,
    },
    /// A REAL that is sent in base 10.
    Decimal {
        is_canonical: bool,
    },
    /// asn1scc has room for 20 arcs of 64 bits.
    Oid {
        relative: bool,
        is_bounded: bool,
    },
    /// UTF-8, or a fixed number of octets for each character.
    Text(Charset),
    /// A count of unused bits and then the bits; with `fixed`, the bits alone. `sizes` is for named bits.
    Bits {
        fixed: Option<usize>,
        trims: bool,
        sizes: Option<IntSet>,
        has_fixed_size: bool,
        is_canonical: bool,
    },
    /// The text as it is, once it has the form of its type.
    Time {
        charset: Charset,
        is_canonical: bool,
    },
    /// A DATE, TIME-OF-DAY, DATE-TIME or DURATION without its separators (X.690 8.26).
    CompactTime(Charset),
    /// A DATE, TIME-OF-DAY or DATE-TIME as numbers. PER picks among ranges for the year (X.691 32.2).
    TimeParts {
        charset: Charset,
        has_year_ranges: bool,
    },
    /// The contents that a user declares for an ANY, which stand in its place with nothing around them.
    Contained,
}

pub(crate) use time::{BASIC_YEARS, YEAR_RANGES, example_time, parts_of};

impl Conversion {
    /// Of a text that is not sent as UTF-8.
    pub fn octets_per_character(&self) -> Option<u32> {
        if let Conversion::Text(charset) = self { octets_per_character(*charset) } else { None }
    }

    /// Whether this is a REAL under DER, whose octets can say more than a 64-bit float keeps.
    pub(crate) fn is_distinguished_real(&self) -> bool {
        matches!(self, Conversion::Real { is_canonical: true, .. } | Conversion::Decimal { is_canonical: true })
    }

    /// Whether several simpler values can give one value.
    pub(crate) fn has_other_forms(&self) -> bool {
        matches!(
            self,
            Conversion::Real { .. }
                | Conversion::Decimal { .. }
                | Conversion::Bits { .. }
                | Conversion::TimeParts { .. }
        )
    }

    /// The same conversion as BER has it, if this one is DER's.
    pub(crate) fn lenient(&self) -> Option<Conversion> {
        let mut lenient = self.clone();
        match &mut lenient {
            Conversion::Real { is_canonical, .. }
            | Conversion::Decimal { is_canonical }
            | Conversion::Bits { is_canonical, .. }
            | Conversion::Time { is_canonical, .. } => std::mem::take(is_canonical).then_some(lenient),
            _ => None,
        }
    }

    /// The error is the end of a sentence.
    pub(crate) fn to_simple(&self, value: &Value) -> Result<Value, String> {
        Ok(match (self, value) {
            (Conversion::Real { style, .. }, Value::Real(real)) => {
                let (octets, len) = real::encode(real.0, *style);
                Value::Octets(octets[..len].to_vec())
            }
            (Conversion::Decimal { .. }, Value::Real(real)) => Value::Octets(decimal_octets(real.0).collect()),
            (Conversion::Oid { relative, is_bounded }, Value::Oid(arcs)) => {
                Value::Octets(oid::encode(arcs, *relative, *is_bounded)?)
            }
            (Conversion::Text(charset), Value::Text(text)) => Value::Octets(text_octets(text, *charset)?),
            (Conversion::Bits { fixed, trims, .. }, Value::Bits { bits, .. }) => {
                let bits = Bits::new(bits.bytes().to_vec(), if *trims { bits.significant_len() } else { bits.len() });
                let unused = (bits.bytes().len() * 8 - bits.len()) as u8;
                Value::Octets(
                    fixed.is_none().then_some(unused).into_iter().chain(bits.bytes().iter().copied()).collect(),
                )
            }
            (Conversion::Time { charset, is_canonical }, Value::Text(text)) => {
                time::check(text, *charset, *is_canonical).map(|()| value.clone())?
            }
            (Conversion::CompactTime(charset), Value::Text(text)) => Value::Text(time::compact(text, *charset)?),
            (Conversion::TimeParts { charset, has_year_ranges }, Value::Text(text)) => {
                time::to_parts(text, *charset, *has_year_ranges)?
            }
            _ => return Err(format!("{} is not a value of this type", value.brief())),
        })
    }

    pub(crate) fn to_value(&self, simple: Value) -> Result<Value, String> {
        Ok(match (self, simple) {
            (Conversion::Real { is_canonical, .. } | Conversion::Decimal { is_canonical }, Value::Octets(octets)) => {
                Value::Real(Real(real_of(&octets, *is_canonical)?))
            }
            (Conversion::Oid { relative, is_bounded }, Value::Octets(octets)) => {
                Value::Oid(oid::decode(&octets, *relative, *is_bounded)?)
            }
            (Conversion::Text(charset), Value::Octets(octets)) => Value::Text(text_of(octets, *charset)?),
            (Conversion::Bits { fixed, sizes, has_fixed_size, is_canonical, .. }, Value::Octets(octets)) => {
                Value::Bits {
                    bits: bits_of(octets, *fixed, sizes.as_ref(), *is_canonical)?,
                    has_fixed_size: *has_fixed_size,
                }
            }
            (Conversion::Time { charset, is_canonical }, Value::Text(text)) => {
                time::check(&text, *charset, *is_canonical).map(|()| Value::Text(text))?
            }
            (Conversion::CompactTime(charset), Value::Text(text)) => Value::Text(time::expand(&text, *charset)?),
            (Conversion::TimeParts { charset, .. }, parts) => Value::Text(time::from_parts(&parts, *charset)?),
            (_, other) => return Err(format!("{} is not a value of this type", other.brief())),
        })
    }
}

fn real_of(octets: &[u8], is_canonical: bool) -> Result<f64, String> {
    let value = real::decode(octets).map_err(|error| match error {
        RealError::Malformed => "these octets are no REAL",
        RealError::OutOfRange => "this REAL is too great for a 64-bit float",
    })?;
    if is_canonical && !real::is_canonical(octets) {
        return Err(not_der("a REAL has base 2, an odd mantissa and no spare octet, or else a form like `15.E-1`"));
    }
    Ok(value)
}

pub(crate) fn not_der(rule: &str) -> String {
    format!("this is BER but not DER, where {rule}; `ber` reads it")
}

pub(crate) fn foreign_character(code: u32, charset: Charset) -> String {
    format!("{} has no character {}", charset.keyword(), IntSet::single(code).as_alphabet())
}

/// `None` for UTF-8.
pub(crate) fn octets_per_character(charset: Charset) -> Option<u32> {
    charset.octets_per_character().or((charset.ranges().last()?.1 <= 255).then_some(1))
}

fn text_octets(text: &str, charset: Charset) -> Result<Vec<u8>, String> {
    if let Some(foreign) = text.chars().find(|&character| !charset.contains(character)) {
        return Err(foreign_character(foreign.into(), charset));
    }
    Ok(match octets_per_character(charset) {
        None => text.as_bytes().to_vec(),
        Some(width) => text
            .chars()
            .flat_map(|character| u32::from(character).to_be_bytes().into_iter().skip(4 - width as usize))
            .collect(),
    })
}

fn text_of(octets: Vec<u8>, charset: Charset) -> Result<String, String> {
    let Some(width) = octets_per_character(charset) else {
        return String::from_utf8(octets)
            .map_err(|error| format!("octet {} of this string is not UTF-8", error.utf8_error().valid_up_to()));
    };
    if !octets.len().is_multiple_of(width as usize) {
        return Err(format!(
            "a character of {} takes {width} octets, and there are {}",
            charset.keyword(),
            octets.len()
        ));
    }
    let codes =
        octets.chunks(width as usize).map(|unit| unit.iter().fold(0, |code, &octet| code << 8 | u32::from(octet)));
    codes
        .map(|code| {
            char::from_u32(code)
                .filter(|&character| charset.contains(character))
                .ok_or_else(|| foreign_character(code, charset))
        })
        .collect()
}

fn bits_of(
    mut octets: Vec<u8>,
    fixed: Option<usize>,
    sizes: Option<&IntSet>,
    is_canonical: bool,
) -> Result<Bits, String> {
    let unused = match (fixed, &octets[..]) {
        (Some(len), _) => (octets.len() * 8).saturating_sub(len),
        (None, [0] | [0..=7, _, ..]) => octets.remove(0).into(),
        (None, _) => return Err("a BIT STRING starts with the count of its unused bits, 0 to 7".to_owned()),
    };
    if is_canonical && octets.last().is_some_and(|last| last.trailing_zeros() < unused as u32) {
        return Err(not_der("the unused bits of a BIT STRING are zero"));
    }
    let len = octets.len() * 8 - unused;
    let mut bits = Bits::new(octets, len);
    if let Some(sizes) = sizes {
        if is_canonical && bits.significant_len() < len {
            return Err(not_der("named bits have no trailing zeros"));
        }
        if !sizes.contains(&len.into()) {
            bits.fit_named(sizes);
        }
    }
    Ok(bits)
}
