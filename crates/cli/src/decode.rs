//! `asnlens decode`.

use std::io::Write;

use asnlens_codec_engine::hex::{HexError, read_hex};
use asnlens_codec_engine::text::{Palette, json, layout_table};
use asnlens_codec_engine::{Codec, Path};
use asnlens_project::{LineIndex, Unit, decode_text};

use crate::args::{DecodeArgs, DecodeFormat};
use crate::batch::{Batch, Share};
use crate::input::{Input, line_prefix};
use crate::report;
use crate::terminal::{self, Failure, Outcome, counted};
use crate::workspace::Workspace;

struct Printer<'a, W> {
    codec: Codec<'a>,
    format: DecodeFormat,
    palette: Palette,
    out: W,
    /// Reused, so that a stream of messages allocates once.
    text: String,
    is_sound: bool,
}

pub fn run(args: &DecodeArgs) -> Outcome {
    let workspace = Workspace::load_configured(&args.message.paths)?;
    let (plan, root) = workspace.plan(&args.message)?;
    let codec = Codec::new(&plan, &root).map_err(|reason| Failure::Call(reason.to_string()))?;
    let mut printer = Printer {
        codec,
        format: args.format,
        palette: terminal::palette(),
        out: terminal::stdout(),
        text: String::new(),
        is_sound: true,
    };
    let mut input = Input::open(args.hex.as_deref(), &args.message)?;
    if args.message.lines {
        // A blank line is a message only for a type that can be empty, or where each line must have its report.
        let skips_blanks = args.format != DecodeFormat::Report && codec.decode(&[]).error.is_some();
        let mut batch = Batch::new();
        let read = input.each_line(|number, line, is_waiting| {
            match args.format {
                _ if skips_blanks && line.trim().is_empty() => {}
                DecodeFormat::Json => batch.push(number, line),
                _ => printer.dump(line, Some(number))?,
            }
            if is_waiting || batch.is_full() {
                printer.batch(&mut batch)?;
            }
            if is_waiting { Ok(printer.out.flush()?) } else { Ok(()) }
        });
        printer.batch(&mut batch)?;
        read?;
    } else {
        let bytes = input.bytes()?;
        match as_text(&bytes).filter(|_| !args.binary) {
            Some(text) => printer.dump(&text, None)?,
            None => printer.message(&bytes, None)?,
        }
    }
    printer.out.flush()?;
    terminal::verdict(printer.is_sound)
}

/// A dump is text; whatever is not must be the bytes themselves.
fn as_text(bytes: &[u8]) -> Option<String> {
    let is_printable = |text: &str| {
        !text
            .trim_end_matches('\u{1A}')
            .contains(|character: char| character.is_control() && !character.is_ascii_whitespace())
    };
    let text = decode_text(bytes).ok().filter(|text| is_printable(text))?;
    (std::str::from_utf8(bytes).is_ok_and(is_printable) || read_hex(&text).is_ok_and(|read| !read.is_empty()))
        .then_some(text)
}

impl<W: Write> Printer<'_, W> {
    fn batch(&mut self, batch: &mut Batch) -> Outcome {
        for Share { json, rest } in batch.shares(&self.codec) {
            self.out.write_all(json.as_bytes())?;
            rest.iter().try_for_each(|(number, line)| self.dump(line, Some(*number)))?;
        }
        batch.clear();
        Ok(())
    }

    fn dump(&mut self, text: &str, line: Option<usize>) -> Outcome {
        match read_hex(text) {
            Ok(bytes) => self.message(&bytes, line),
            Err(HexError { range, message }) => {
                let at = LineIndex::new(text).position(range.start, Unit::Chars);
                let message = format!("line {}, column {}: {message}", line.unwrap_or(at.line + 1), at.column + 1);
                self.is_sound = false;
                if self.format == DecodeFormat::Report {
                    return Ok(writeln!(self.out, "{}", report::failure(&message, &Path::default(), Some(0)))?);
                }
                self.out.flush()?;
                terminal::error(message);
                Ok(())
            }
        }
    }

    fn message(&mut self, bytes: &[u8], line: Option<usize>) -> Outcome {
        let is_traced = matches!(self.format, DecodeFormat::Layout | DecodeFormat::Report);
        let decoded = if is_traced { self.codec.decode_traced(bytes) } else { self.codec.decode(bytes) };
        // In a stream a partial value could be taken for a whole one.
        let value = decoded.value.as_ref().filter(|_| decoded.error.is_none() || line.is_none());
        match (self.format, value, line) {
            (DecodeFormat::Report, ..) => writeln!(self.out, "{}", report::message(&decoded, bytes))?,
            (DecodeFormat::Layout, ..) => {
                let table =
                    decoded.trace.as_ref().map(|trace| layout_table(self.codec.plan(), trace, bytes, self.palette));
                write!(self.out, "{}{}", table.unwrap_or_default(), if line.is_some() { "\n" } else { "" })?;
            }
            (_, None, _) => {}
            (DecodeFormat::Asn1, Some(value), None) => writeln!(self.out, "{value:#}")?,
            (DecodeFormat::Asn1, Some(value), Some(_)) => writeln!(self.out, "{value}")?,
            (DecodeFormat::Json, Some(value), None) => writeln!(self.out, "{}", json::write(value, true))?,
            (DecodeFormat::Json, Some(value), Some(_)) => {
                self.text.clear();
                json::push_value(&mut self.text, value);
                self.text.push('\n');
                self.out.write_all(self.text.as_bytes())?;
            }
        }
        self.is_sound &= decoded.error.is_none();
        let left_over = (decoded.left_over > 0)
            .then(|| format!("{} left over after the message", counted(decoded.left_over, "byte")));
        for warning in decoded.warnings.iter().chain(&left_over) {
            self.out.flush()?;
            terminal::warning(format!("{}{warning}", line_prefix(line)));
        }
        if let Some(error) = decoded.error.filter(|_| self.format != DecodeFormat::Report) {
            self.out.flush()?;
            terminal::error(format!("{}{error}", line_prefix(line)));
        }
        Ok(())
    }
}
