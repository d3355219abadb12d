use core::fmt;

/// The name of a field. The second reference keeps it to one word.
pub type Field = &'static &'static str;

/// Why a value or a message was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
// A narrower one would cut up each value that shares a `Result` with it, which is then moved byte by byte.
#[repr(usize)]
pub enum ErrorKind {
    /// The buffer, or the length that encloses the field, ends too early.
    ShortBuffer,
    /// A value or a size is outside its constraint, or outside what its encoding can hold.
    Constraint,
    /// The bits are no encoding of any value.
    Malformed,
    /// Parts that share a determinant disagree, or a presence contradicts its condition.
    Inconsistent,
    /// A decoder would read another value back, as when the data holds its own terminator.
    Ambiguous,
    /// A list or a string is valid, but there is no room to store it.
    Capacity,
    /// An item or an alternative is from a later version of the schema.
    UnknownExtension,
    /// A length or a checksum is not what `asnlens.toml` declares that it should be.
    Checksum,
    /// The user's `post-encoding-function` or `post-decoding-validator` has failed.
    Rejected,
}

/// What went wrong, in which field and at which bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    field: Field,
    bit: usize,
}

impl Error {
    #[cold]
    #[inline(always)]
    pub(crate) fn new(kind: ErrorKind, field: Field, bit: usize) -> Error {
        Error { kind, field, bit }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The innermost type and its member, as the schema spells them: `Header.apid`.
    pub fn field(&self) -> &'static str {
        self.field
    }

    /// How far reading or writing had got, from the start of the buffer.
    pub fn bit(&self) -> usize {
        self.bit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.kind {
            ErrorKind::ShortBuffer => "the buffer ends too early",
            ErrorKind::Constraint => "the value is outside its constraint",
            ErrorKind::Malformed => "the bits encode no value",
            ErrorKind::Inconsistent => "the value contradicts another field",
            ErrorKind::Ambiguous => "the value could not be decoded back",
            ErrorKind::Capacity => "there is no room for so many items",
            ErrorKind::UnknownExtension => "the value is from a later version of the schema",
            ErrorKind::Checksum => "the length or checksum is wrong",
            ErrorKind::Rejected => "the function that ACN names has failed",
        };
        write!(f, "at bit {} in `{}`: {reason}", self.bit, self.field)
    }
}

impl core::error::Error for Error {}
