//! Why something could not be done.

use std::fmt;

use asnlens_codec_engine::{Cause, DecodeError, Path, Refusal};
use asnlens_hir::{File, FileDiagnostic, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A file or the input cannot be read.
    Unreadable,
    /// What is asked for does not exist, or the options do not go together.
    Request,
    /// The type, or something that it uses, has an error.
    Schema,
    /// The type is sound, but the rules give it no encoding.
    NoEncoding,
    /// A message or a value is wrong.
    Data(Cause),
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    /// Without the path and the bit.
    pub message: String,
    /// To the part of the value.
    pub path: Path,
    pub bit: Option<usize>,
    /// In the schemas. Like the diagnostics, it is valid only until they change.
    pub location: Option<Location>,
    /// The errors that [`ErrorKind::Schema`] stands for.
    pub diagnostics: Vec<(File, FileDiagnostic)>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error {
            kind,
            message: message.into(),
            path: Path::default(),
            bit: None,
            location: None,
            diagnostics: Vec::new(),
        }
    }

    pub(crate) fn request(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Request, message)
    }
}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Error {
        Error { path: error.path, bit: Some(error.bit), ..Error::new(ErrorKind::Data(error.cause), error.message) }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        Error { path: refusal.path, ..Error::new(ErrorKind::Data(refusal.cause), refusal.message) }
    }
}

impl From<asnlens_traffic::Error> for Error {
    fn from(error: asnlens_traffic::Error) -> Error {
        Error::new(ErrorKind::Unreadable, error.0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ErrorKind::Data(cause) = self.kind else { return f.write_str(&self.message) };
        let message = self.message.clone();
        let path = self.path.clone();
        match self.bit {
            Some(bit) => DecodeError { cause, message, path, bit }.fmt(f),
            None => Refusal { cause, message, path }.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
