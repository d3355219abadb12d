//! `[functions]`: what the C functions that ACN names do.

use std::fmt;
use std::num::{NonZeroI32, NonZeroU32};

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

use super::Crc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    /// On the wire: the value times `ratio`, plus `add`.
    Mapping {
        ratio: Ratio,
        add: i64,
    },
    /// What a `post-encoding-function` writes, or a `post-decoding-validator` verifies.
    Fills(Vec<DeclaredFill>),
    SameAs(String),
}

/// In lowest terms, so only the multiples of `divide` have a whole product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    pub multiply: i64,
    pub divide: i64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeclaredFill {
    pub field: String,
    pub formula: Formula,
    pub start: Option<Bound>,
    pub end: Option<Bound>,
    pub endianness: Option<Endianness>,
}

/// The field at one end of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub path: String,
    pub is_inside: bool,
}

/// How a number follows from a span of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formula {
    /// The span in units of this many bits, plus `add`.
    Length {
        unit: u64,
        add: i64,
    },
    Crc(Crc),
    Sum(Sum),
}

/// Of octets. The first four are cut to the width of the field, and the others have a width of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sum {
    Add,
    /// The two's complement of the sum.
    Negated,
    /// The sum with each bit flipped.
    Inverted,
    Xor,
    /// Two running sums of octets modulo 255, the second in the high half.
    #[serde(rename = "fletcher-16")]
    Fletcher16,
    /// Two running sums of little-endian 16-bit words modulo 65535, the second in the high half.
    #[serde(rename = "fletcher-32")]
    Fletcher32,
    /// Two running sums of octets modulo 256, the first in the high half.
    #[serde(rename = "fletcher-mod-256")]
    FletcherMod256,
    /// The two octets that bring Fletcher's sums to zero when they follow the span (ECSS-E-ST-70-41C, annex B.2).
    Iso,
    /// The complement of the ones' complement sum of 16-bit words (RFC 1071). Its own field counts as zeros.
    Internet,
}

impl Sum {
    pub fn bits(self) -> Option<u8> {
        match self {
            Sum::Add | Sum::Negated | Sum::Inverted | Sum::Xor => None,
            Sum::Fletcher16 | Sum::FletcherMod256 | Sum::Iso | Sum::Internet => Some(16),
            Sum::Fletcher32 => Some(32),
        }
    }
}

/// As a noun.
impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Sum::Add => "sum",
            Sum::Negated => "negated sum",
            Sum::Inverted => "inverted sum",
            Sum::Xor => "exclusive or",
            Sum::Fletcher16 => "Fletcher-16 checksum",
            Sum::Fletcher32 => "Fletcher-32 checksum",
            Sum::FletcherMod256 => "Fletcher checksum modulo 256",
            Sum::Iso => "ISO checksum",
            Sum::Internet => "Internet checksum",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Endianness {
    Big,
    Little,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum LengthUnit {
    Octets,
    Bits,
}

/// One table as it is written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    add: Option<i64>,
    multiply: Option<NonZeroI32>,
    divide: Option<NonZeroU32>,
    same_as: Option<String>,
    field: Option<String>,
    length: Option<LengthUnit>,
    crc: Option<Crc>,
    sum: Option<Sum>,
    from: Option<String>,
    after: Option<String>,
    through: Option<String>,
    before: Option<String>,
    endianness: Option<Endianness>,
}

impl Ratio {
    pub const ONE: Ratio = Ratio { multiply: 1, divide: 1 };

    fn new(multiply: i64, divide: i64) -> Ratio {
        let (mut common, mut rest) = (divide, multiply.abs());
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        Ratio { multiply: multiply / common, divide: divide / common }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Ratio { multiply, divide: 1 } => write!(f, "× {multiply}"),
            Ratio { multiply: 1, divide } => write!(f, "/ {divide}"),
            Ratio { multiply, divide } => write!(f, "× {multiply} / {divide}"),
        }
    }
}

impl Written {
    /// Refuses any key but those that go with what the table declares.
    fn allow_only(&self, what: &str, allowed: &[&[&str]]) -> Result<(), String> {
        let keys = [
            ("add", self.add.is_some()),
            ("multiply", self.multiply.is_some()),
            ("divide", self.divide.is_some()),
            ("field", self.field.is_some()),
            ("length", self.length.is_some()),
            ("crc", self.crc.is_some()),
            ("sum", self.sum.is_some()),
            ("from", self.from.is_some()),
            ("after", self.after.is_some()),
            ("through", self.through.is_some()),
            ("before", self.before.is_some()),
            ("endianness", self.endianness.is_some()),
        ];
        match keys.into_iter().find(|(key, is_given)| *is_given && !allowed.concat().contains(key)) {
            Some((key, _)) => Err(format!("`{key}` does not go with {what}. Remove one of them")),
            None => Ok(()),
        }
    }

    fn function(self) -> Result<Function, String> {
        const PLACES: &[&str] = &["field", "from", "after", "through", "before", "endianness"];
        let (add, divide) = (self.add.unwrap_or(0), self.divide.map_or(1, NonZeroU32::get));
        let formula = match (&self.same_as, self.length, &self.crc, self.sum) {
            (Some(other), ..) => return self.allow_only("`same-as`", &[]).map(|()| Function::SameAs(other.clone())),
            (_, Some(unit), ..) => {
                self.allow_only("`length`", &[PLACES, &["length", "add", "divide"]])?;
                let bits = if matches!(unit, LengthUnit::Octets) { 8 } else { 1 };
                Formula::Length { unit: bits * u64::from(divide), add }
            }
            (_, _, Some(crc), _) => self.allow_only("`crc`", &[PLACES, &["crc"]]).map(|()| Formula::Crc(*crc))?,
            (.., Some(sum)) => self.allow_only("`sum`", &[PLACES, &["sum"]]).map(|()| Formula::Sum(sum))?,
            _ if self.allow_only("", &[&["add", "multiply", "divide"]]).is_err() => {
                return Err("say what the field holds, with `length`, `crc` or `sum`".to_owned());
            }
            _ if (self.add, self.multiply, self.divide) == (None, None, None) => {
                return Err("say what the function does, as in `{ add = -1 }`".to_owned());
            }
            _ => {
                let ratio = Ratio::new(self.multiply.map_or(1, NonZeroI32::get).into(), divide.into());
                return Ok(Function::Mapping { ratio, add });
            }
        };
        Ok(Function::Fills(vec![DeclaredFill {
            field: self.field.ok_or("name the field that holds the result, as in `field = \"checksum\"`")?,
            formula,
            start: bound(self.from, self.after, "`from` and `after`")?,
            end: bound(self.through, self.before, "`through` and `before`")?,
            endianness: self.endianness,
        }]))
    }
}

fn bound(inside: Option<String>, outside: Option<String>, keys: &str) -> Result<Option<Bound>, String> {
    match (inside, outside) {
        (Some(_), Some(_)) => Err(format!("{keys} give the same end of the span. Remove one of them")),
        (Some(path), None) => Ok(Some(Bound { path, is_inside: true })),
        (None, path) => Ok(path.map(|path| Bound { path, is_inside: false })),
    }
}

/// By hand, since an untagged enum would lose the place and the cause of a mistake.
impl<'de> Deserialize<'de> for Function {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Function, D::Error> {
        TableOrList { is_in_list: false }.deserialize(deserializer)
    }
}

struct TableOrList {
    is_in_list: bool,
}

impl<'de> DeserializeSeed<'de> for TableOrList {
    type Value = Function;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Function, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TableOrList {
    type Value = Function;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table such as `{ add = -1 }`, or a list of tables")
    }

    /// `[-1]` is another spelling of `{ add = -1 }`, which existing files may have.
    fn visit_i64<E: Error>(self, add: i64) -> Result<Function, E> {
        match self.is_in_list {
            true => Ok(Function::Mapping { ratio: Ratio::ONE, add }),
            false => Err(E::invalid_type(Unexpected::Signed(add), &self)),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Function, A::Error> {
        Written::deserialize(MapAccessDeserializer::new(map))?.function().map_err(Error::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Function, A::Error> {
        let mut all = Function::Fills(Vec::new());
        while let Some(next) = list.next_element_seed(TableOrList { is_in_list: true })? {
            match (&mut all, next) {
                (Function::Fills(earlier), Function::Fills(fills)) => earlier.extend(fills),
                (Function::Fills(earlier), only) if earlier.is_empty() => all = only,
                _ => return Err(Error::custom("each table of a list needs a `field`, and a `length`, `crc` or `sum`")),
            }
        }
        Ok(all)
    }
}
