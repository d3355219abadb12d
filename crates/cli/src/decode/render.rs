//! From one message to what is said of it. Nothing is written here, so any thread can do it.

use std::fmt::Write;

use asnlens_codec_engine::hex::{HexError, read_base64, read_hex_into};
use asnlens_codec_engine::text::{Palette, json, layout_table};
use asnlens_codec_engine::{Codec, Decoded, Path};
use asnlens_project::{LineIndex, Unit};

use crate::args::{DecodeArgs, DecodeFormat};
use crate::input::Line;
use crate::report::{self, Place, Within};
use crate::terminal::{self, counted};

#[derive(Clone, Copy)]
pub struct Renderer<'a> {
    pub(super) codec: Codec<'a>,
    /// The bytes before each message.
    pub(super) skip: usize,
    format: DecodeFormat,
    palette: Palette,
    is_base64: bool,
    skips_blank_lines: bool,
}

/// What is said of some messages, and not yet printed.
#[derive(Default)]
pub struct Output {
    pub(super) text: String,
    pub(super) remarks: Vec<Remark>,
    pub(super) messages: u64,
    pub(super) has_error: bool,
}

/// For standard error.
pub(super) struct Remark {
    /// How much of the text comes before it.
    pub(super) at: usize,
    pub(super) say: fn(String),
    pub(super) message: String,
}

impl Output {
    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        self.text.len() + self.remarks.len() * 256
    }

    pub(super) fn remark(&mut self, say: fn(String), message: String) {
        self.remarks.push(Remark { at: self.text.len(), say, message });
    }

    fn warn_of_left_over(&mut self, len: usize, place: Place) {
        if len > 0 {
            let message = format!("{}{} left over after the message", place.prefix(), counted(len, "byte"));
            self.remark(terminal::warning, message);
        }
    }
}

impl<'a> Renderer<'a> {
    pub(super) fn new(codec: Codec<'a>, args: &DecodeArgs) -> Renderer<'a> {
        // A blank line is a message only for a type that can be empty, or where each line must have its report.
        let can_be_empty = args.skip == 0 && codec.decode(&[]).error.is_none();
        let skips_blank_lines = args.format != DecodeFormat::Report && !can_be_empty;
        let (skip, format, is_base64) = (args.skip, args.format, args.base64);
        Renderer { codec, skip, format, palette: terminal::palette(), is_base64, skips_blank_lines }
    }

    /// The error names the line and the column.
    pub(super) fn read_text(&self, text: &str, line: Option<usize>, bytes: &mut Vec<u8>) -> Result<(), String> {
        let read =
            if self.is_base64 { read_base64(text).map(|read| *bytes = read) } else { read_hex_into(text, bytes) };
        read.map_err(|error| located(&error, &LineIndex::new(text), line))
    }

    /// Its place, if the line has a message, which is then in `bytes`.
    pub fn read_line(&self, line: &Line<'_>, bytes: &mut Vec<u8>, out: &mut Output) -> Option<Place> {
        if self.skips_blank_lines && line.text.trim_start().is_empty() {
            return None;
        }
        let read = self.read_text(&line.text, Some(line.number), bytes);
        read.map_err(|reason| self.failure(&reason, Place::default(), out)).ok()?;
        Some(Place { within: Some(Within::Line(line.number)), repeated: None })
    }

    /// For a message that never got as far as bits.
    pub(super) fn failure(&self, reason: &str, place: Place, out: &mut Output) {
        (out.messages, out.has_error) = (out.messages + 1, true);
        if self.format == DecodeFormat::Report {
            out.text.extend([&report::failure(reason, &Path::default(), Some(0), place), "\n"]);
        } else {
            out.remark(terminal::error, format!("{}{reason}", place.prefix()));
        }
    }

    /// `bytes` start with the header to skip.
    pub fn message(&self, bytes: &[u8], place: Place, out: &mut Output) {
        match bytes.get(self.skip..) {
            Some(bytes) if let Some(len) = self.show_if_sound(bytes, place, out) => {
                out.warn_of_left_over(bytes.len() - len, place)
            }
            Some(bytes) => self.show(&self.decode(bytes), bytes, place, out),
            None => {
                let (len, skip) = (counted(bytes.len(), "byte"), self.skip);
                self.failure(&format!("the data ends after {len}, inside the header of {skip} to skip"), place, out)
            }
        }
    }

    /// The quick way to a line of JSON, which builds no value. Says how many bytes the message takes.
    pub(super) fn show_if_sound(&self, bytes: &[u8], place: Place, out: &mut Output) -> Option<usize> {
        if self.format != DecodeFormat::Json || place.is_alone() {
            return None;
        }
        let len = self.codec.decode_to_json(bytes, &mut out.text)?;
        out.text.push('\n');
        out.messages += 1;
        Some(len)
    }

    pub(super) fn decode(&self, bytes: &[u8]) -> Decoded {
        let is_traced = matches!(self.format, DecodeFormat::Layout | DecodeFormat::Report);
        if is_traced { self.codec.decode_traced(bytes) } else { self.codec.decode(bytes) }
    }

    pub(super) fn show(&self, decoded: &Decoded, bytes: &[u8], place: Place, out: &mut Output) {
        let is_alone = place.is_alone();
        // In a stream a partial value could be taken for a whole one.
        let value = decoded.value.as_ref().filter(|_| decoded.error.is_none() || is_alone);
        let text = &mut out.text;
        // Writing to a string cannot fail.
        match (self.format, value) {
            (DecodeFormat::Report, _) => {
                text.extend([&report::message(decoded, &self.codec.root().notices, bytes, place), "\n"])
            }
            (DecodeFormat::Layout, _) => {
                if !is_alone && !place.is_line() {
                    writeln!(text, "{}{place}{}", self.palette.heading, self.palette.reset).ok();
                }
                text.extend(decoded.trace.iter().map(|it| layout_table(self.codec.plan(), it, bytes, self.palette)));
                text.extend((!is_alone).then_some('\n'));
            }
            (_, None) => {}
            (DecodeFormat::Asn1, Some(value)) if is_alone => _ = writeln!(text, "{value:#}"),
            (DecodeFormat::Asn1, Some(value)) => _ = writeln!(text, "{value}"),
            (DecodeFormat::Json, Some(value)) => text.extend([&json::write(value, is_alone), "\n"]),
        }
        out.messages += 1;
        for warning in &decoded.warnings {
            out.remark(terminal::warning, format!("{}{warning}", place.prefix()));
        }
        out.warn_of_left_over(decoded.left_over, place);
        if let Some(error) = &decoded.error {
            out.has_error = true;
            if self.format != DecodeFormat::Report {
                let cause = if bytes.is_empty() && is_alone { "the input is empty: " } else { "" };
                out.remark(terminal::error, format!("{}{cause}{error}", place.prefix()));
            }
        }
    }
}

/// `line` is the number of a text that is one line of the input.
pub(super) fn located(error: &HexError, lines: &LineIndex, line: Option<usize>) -> String {
    let at = lines.position(error.range.start, Unit::Chars);
    format!("line {}, column {}: {}", line.unwrap_or(at.line + 1), at.column + 1, error.message)
}
