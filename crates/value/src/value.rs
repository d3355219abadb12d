//! Values. They name their own parts, so they can be printed and compared without their type.

use std::fmt::{self, Write};

use crate::{Bits, Int, Name};

/// The member or alternative that holds what a later version of the schema added.
///
/// It is a structure of `index` (among the additions) and `encoding`; in a SEQUENCE or SET, a list of them.
pub const UNKNOWN_EXTENSION: &str = "unknown-extension";

#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Boolean(bool),
    Integer(Int),
    Real(Real),
    Item(Name),
    /// `has_fixed_size` only chooses the JSON form, and does not count in comparisons.
    Bits {
        bits: Bits,
        has_fixed_size: bool,
    },
    /// Also the encoding of an open type whose type is not known.
    Octets(Vec<u8>),
    Text(String),
    Oid(Vec<Int>),
    /// The members that are present, in the order of the ASN.1 text.
    Struct(Vec<(Name, Value)>),
    Choice(Box<(Name, Value)>),
    List(Vec<Value>),
    Containing(Box<Value>),
    /// The value of an open type, after the notation of its type.
    Open(Box<(Name, Value)>),
}

/// Compares by bits: minus zero is not zero, and every NaN is the same value.
#[derive(Clone, Copy, Debug)]
pub struct Real(pub f64);

impl Real {
    /// The nearest float, or why there is none that is near.
    pub fn from_digits(text: &str) -> Result<f64, &'static str> {
        let is_zero =
            || !text.split(['e', 'E']).next().is_some_and(|it| it.contains(|digit| matches!(digit, '1'..='9')));
        match text.parse::<f64>() {
            Ok(real) if real == 0.0 && !is_zero() => Err("is too near to zero for a 64-bit float"),
            Ok(real) if real.is_finite() => Ok(real),
            _ => Err("is too great for a 64-bit float"),
        }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.0.to_bits() == other.0.to_bits() || (self.0.is_nan() && other.0.is_nan())
    }
}

impl Eq for Real {}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Boolean(a), Value::Boolean(b)) => a == b,
            (Value::Integer(a), Value::Integer(b)) => a == b,
            (Value::Real(a), Value::Real(b)) => a == b,
            (Value::Item(a), Value::Item(b)) => a == b,
            (Value::Bits { bits: a, .. }, Value::Bits { bits: b, .. }) => a == b,
            (Value::Octets(a), Value::Octets(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Oid(a), Value::Oid(b)) => a == b,
            (Value::Struct(a), Value::Struct(b)) => a == b,
            (Value::Choice(a), Value::Choice(b)) => a == b,
            (Value::List(a), Value::List(b)) => a == b,
            (Value::Containing(a), Value::Containing(b)) => a == b,
            (Value::Open(a), Value::Open(b)) => a.1 == b.1,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Value {
    pub fn bits(bits: Bits) -> Value {
        Value::Bits { bits, has_fixed_size: false }
    }

    pub fn choice(name: impl Into<Name>, value: Value) -> Value {
        Value::Choice(Box::new((name.into(), value)))
    }

    /// A member of a structure, or the alternative of that name if it is the chosen one.
    pub fn member(&self, name: &str) -> Option<&Value> {
        match self {
            Value::Struct(members) => members.iter().find(|(member, _)| member == name).map(|(_, value)| value),
            Value::Choice(chosen) if chosen.0 == name => Some(&chosen.1),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<&Int> {
        match self {
            Value::Integer(number) => Some(number),
            _ => None,
        }
    }

    /// What SIZE counts.
    pub fn size(&self) -> Option<usize> {
        match self {
            Value::Bits { bits, .. } => Some(bits.len()),
            Value::Octets(octets) => Some(octets.len()),
            Value::Text(text) => Some(text.chars().count()),
            Value::List(elements) => Some(elements.len()),
            _ => None,
        }
    }

    /// The notation on one line, cut short for a message.
    pub fn brief(&self) -> String {
        struct Limited(String);
        impl Write for Limited {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars().try_for_each(|character| {
                    self.0.push(if self.0.len() < 60 { character } else { '…' });
                    if self.0.ends_with('…') { Err(fmt::Error) } else { Ok(()) }
                })
            }
        }
        let mut out = Limited(String::new());
        // An error only says that the text was cut.
        write!(out, "{self}").ok();
        out.0
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        match self {
            Value::Null => f.write_str("NULL"),
            Value::Boolean(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Value::Integer(number) => write!(f, "{number}"),
            Value::Real(real) => write!(f, "{real}"),
            Value::Item(name) => f.write_str(name),
            Value::Bits { bits, .. } => write!(f, "{bits}"),
            Value::Octets(octets) => {
                f.write_str("'")?;
                octets.iter().try_for_each(|octet| write!(f, "{octet:02X}"))?;
                f.write_str("'H")
            }
            Value::Text(text) => write_text(f, text),
            Value::Oid(arcs) => {
                f.write_str("{")?;
                arcs.iter().try_for_each(|arc| write!(f, " {arc}"))?;
                f.write_str(" }")
            }
            Value::Struct(members) => write_braces(f, depth, members.iter().map(|(name, value)| (Some(name), value))),
            Value::List(elements) => write_braces(f, depth, elements.iter().map(|value| (None, value))),
            Value::Choice(inner) | Value::Open(inner) => {
                write!(f, "{} : ", inner.0)?;
                inner.1.write(f, depth)
            }
            Value::Containing(inner) => {
                f.write_str("CONTAINING ")?;
                inner.write(f, depth)
            }
        }
    }
}

fn write_braces<'a>(
    f: &mut fmt::Formatter<'_>,
    depth: usize,
    parts: impl Iterator<Item = (Option<&'a Name>, &'a Value)> + Clone,
) -> fmt::Result {
    let is_flat = |(name, value): (Option<&Name>, &Value)| {
        name.is_none()
            && matches!(value, Value::Boolean(_) | Value::Integer(_) | Value::Real(_) | Value::Item(_) | Value::Null)
    };
    let on_lines = f.alternate() && !parts.clone().all(is_flat);
    let gap = |f: &mut fmt::Formatter<'_>, depth: usize| {
        if on_lines { write!(f, "\n{:1$}", "", depth * 2) } else { f.write_str(" ") }
    };
    f.write_str("{")?;
    let mut any = false;
    for (name, value) in parts {
        if std::mem::replace(&mut any, true) {
            f.write_str(",")?;
        }
        gap(f, depth + 1)?;
        name.map_or(Ok(()), |name| write!(f, "{name} "))?;
        value.write(f, depth + 1)?;
    }
    if any {
        gap(f, depth)?;
    }
    f.write_str("}")
}

/// Whether a character could move the cursor or reorder a line, and so is never shown as it is.
pub fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// A hidden character is written by its code (X.680 41.8).
fn write_text(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let quoted = |run: &str| format!("\"{}\"", run.replace('"', "\"\""));
    if !text.contains(is_hidden) {
        return f.write_str(&quoted(text));
    }
    let mut parts = Vec::new();
    for piece in text.split_inclusive(is_hidden) {
        let hidden = piece.chars().next_back().filter(|&last| is_hidden(last));
        let run = &piece[..piece.len() - hidden.map_or(0, char::len_utf8)];
        parts.extend((!run.is_empty()).then(|| quoted(run)));
        parts.extend(hidden.map(|hidden| match u32::from(hidden).to_be_bytes() {
            [0, 0, 0, code @ 0..=127] => format!("{{{}, {}}}", code >> 4, code & 15),
            [group, plane, row, cell] => format!("{{{group}, {plane}, {row}, {cell}}}"),
        }));
    }
    write!(f, "{{ {} }}", parts.join(", "))
}

/// ASN.1 value notation; with `{:#}`, a member on each line.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            f64::INFINITY => f.write_str("PLUS-INFINITY"),
            f64::NEG_INFINITY => f.write_str("MINUS-INFINITY"),
            number if number.is_nan() => f.write_str("NOT-A-NUMBER"),
            number => write!(f, "{number:?}"),
        }
    }
}
