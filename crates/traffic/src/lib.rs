//! Reads hex dumps, streams and captures, and hands over their bytes with the place of each. Internal to asnlens.
//!
//! Nothing here knows a schema, so nothing here knows where a message ends unless the input says so.

mod capture;
mod form;
pub mod hex;
mod input;
mod pieces;
mod place;

use std::fmt;

pub use capture::{Census, FlowEvent, FlowId, Selection};
pub use input::{Input, Line, MAX_INPUT_BYTES};
pub use pieces::{Options, Piece, Spelling, read_pieces, read_text};
pub use place::{Packet, Place, Repeated, Route, Transport, Within};

/// The input cannot be read, or the options do not go with it. It is a sentence without its capital.
#[derive(Clone, Debug)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
