//! An input as the pieces that it is made of: lines, blocks of PEM, datagrams, or nothing but bytes.

use std::io::Cursor;

use asnlens_project::{LineIndex, Unit};
use asnlens_value::counted;

use crate::form::{self, Form};
use crate::hex::{HexError, pem_blocks, read_base64, read_hex_into};
use crate::input::digits;
use crate::{Census, Error, FlowEvent, FlowId, Input, Line, Place, Selection, Within, capture};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    /// The content tells.
    #[default]
    Unknown,
    Hex,
    Base64,
    Binary,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub spelling: Spelling,
    /// Each line stands alone.
    pub has_lines: bool,
    /// Messages follow one another, so the input may be too long to read whole.
    pub is_stream: bool,
    /// The bytes to pass at the start.
    pub offset: u64,
    pub selection: Selection,
}

pub enum Piece<'a> {
    /// All that there is, with nothing to say where a message ends.
    Bytes(Input),
    /// Those that have arrived, still as text: [`read_text`] can then run on any thread.
    Lines(&'a [Line<'a>]),
    /// The bytes of one block, datagram or frame.
    Unit(&'a [u8], &'a Place),
    /// What happens in one direction of a TCP connection.
    Flow(FlowId, FlowEvent<'a>, &'a Place),
    /// Something that never got as far as bytes.
    Failure(String, &'a Place),
    Note(String),
    /// The blocks that follow are PEM's.
    StartOfPem,
    /// What a capture held, after its last packet.
    EndOfCapture(&'a Census),
    /// Reading is about to wait for more input.
    Pause,
}

pub(crate) type Visit<'v, E> = &'v mut dyn FnMut(Piece<'_>) -> Result<(), E>;

pub fn read_pieces<E: From<Error>>(mut input: Input, options: &Options, visit: Visit<'_, E>) -> Result<(), E> {
    if options.spelling != Spelling::Binary && input.starts_like_gzip()? {
        if input.is_gzip()? {
            input = input.unpacked();
        } else {
            visit(Piece::Note(
                "the input starts as gzip does, but cannot be unpacked, so it is taken as it is".to_owned(),
            ))?;
        }
    }
    match Form::of(&mut input, options)? {
        Form::Bytes => from_offset(input, options, visit),
        Form::LongDigits => from_offset(digits::decoded(input, options.spelling == Spelling::Base64), options, visit),
        Form::Text(text) => {
            let mut bytes = Vec::new();
            match read_text(&text, options.spelling, None, &mut bytes) {
                Ok(()) => from_offset(Input::of(Cursor::new(bytes)), options, visit),
                Err(reason) => {
                    visit(Piece::Failure(reason + form::other_reading(&text, options.spelling), &Place::default()))
                }
            }
        }
        Form::Pem(text) => pem(&text, visit),
        Form::Capture => capture::read(&mut input, &options.selection, visit),
        Form::Lines => input.each_batch_of_lines(|lines| visit(Piece::Lines(lines)).and_then(|()| visit(Piece::Pause))),
    }
}

/// `line` is the number of a text that is one line of the input. The error names the line and the column.
pub fn read_text(text: &str, spelling: Spelling, line: Option<usize>, bytes: &mut Vec<u8>) -> Result<(), String> {
    let read = match spelling {
        Spelling::Base64 => read_base64(text).map(|read| *bytes = read),
        _ => read_hex_into(text, bytes),
    };
    read.map_err(|error| located(&error, &LineIndex::new(text), line))
}

fn located(error: &HexError, lines: &LineIndex, line: Option<usize>) -> String {
    let at = lines.position(error.range.start, Unit::Chars);
    format!("line {}, column {}: {}", line.unwrap_or(at.line + 1), at.column + 1, error.message)
}

fn from_offset<E: From<Error>>(mut input: Input, options: &Options, visit: Visit<'_, E>) -> Result<(), E> {
    while input.offset() < options.offset {
        let wanted = usize::try_from(options.offset - input.offset()).unwrap_or(usize::MAX);
        match input.fill_to(1)?.len().min(wanted) {
            0 => {
                let reason = format!("the input has only {}, fewer than `--offset`", counted(input.offset(), "byte"));
                return visit(Piece::Failure(reason, &Place::default()));
            }
            length => input.consume(length),
        }
    }
    visit(Piece::Bytes(input))
}

fn pem<E>(text: &str, visit: Visit<'_, E>) -> Result<(), E> {
    visit(Piece::StartOfPem)?;
    let lines = LineIndex::new(text);
    let is_alone = pem_blocks(text).nth(1).is_none();
    for (number, (start, bytes)) in (1..).zip(pem_blocks(text)) {
        let line = lines.position(start, Unit::Utf8).line + 1;
        let place = Place { within: (!is_alone).then_some(Within::Block { number, line }), repeated: None };
        match bytes {
            Ok(bytes) => visit(Piece::Unit(&bytes, &place))?,
            Err(error) => visit(Piece::Failure(located(&error, &lines, None), &place))?,
        }
    }
    Ok(())
}
