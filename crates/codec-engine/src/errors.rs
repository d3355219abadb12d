//! What is wrong with a message or a value, and where.

use std::fmt;

use crate::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    /// The data ends too early, and more of it could make a message.
    Truncated,
    /// A declared checksum is wrong.
    Checksum,
    /// A length disagrees with what it counts.
    Length,
    /// A value or a size is outside its constraint.
    Constraint,
    /// A code, an index or a tag selects nothing in this schema.
    Unknown,
    /// The bits are no encoding of any value.
    Malformed,
    /// The value is plain, but the rules send it in another form.
    NotCanonical,
    /// A decoder would read another value back.
    Ambiguous,
    /// A text or a value does not have the form of its type.
    Syntax,
    /// A limit on time or memory has been reached.
    Limit,
    /// The schema gives this part no encoding.
    Unsupported,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Cause::Truncated => "truncated",
            Cause::Checksum => "checksum",
            Cause::Length => "length",
            Cause::Constraint => "constraint",
            Cause::Unknown => "unknown",
            Cause::Malformed => "malformed",
            Cause::NotCanonical => "not-canonical",
            Cause::Ambiguous => "ambiguous",
            Cause::Syntax => "syntax",
            Cause::Limit => "limit",
            Cause::Unsupported => "unsupported",
        }
    }
}

/// What is wrong at one place of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    pub cause: Cause,
    pub message: String,
    pub path: Path,
    pub bit: usize,
}

/// Something doubtful in a message that is otherwise sound.
pub type Warning = DecodeError;

/// Why a value cannot be read or encoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub cause: Cause,
    pub message: String,
    pub path: Path,
}

impl DecodeError {
    /// For the message as a whole.
    pub fn new(cause: Cause, bit: usize, message: impl Into<String>) -> DecodeError {
        DecodeError { cause, message: message.into(), path: Path::default(), bit }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = if self.path.0.is_empty() { String::new() } else { format!(" in `{}`", self.path) };
        write!(f, "at bit {} (byte {}){place}: {}", self.bit, self.bit / 8, self.message)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.0.is_empty() {
            f.write_str(&self.message)
        } else {
            write!(f, "at `{}`: {}", self.path, self.message)
        }
    }
}

impl std::error::Error for DecodeError {}

impl std::error::Error for Refusal {}
