//! `asnlens decode --rules ber` without a type: the tree of tags, lengths and values.

use std::io::{BufWriter, StdoutLock, Write};

use asnlens_api::messages::{Framing, Options};
use asnlens_codec_engine::limits::MAX_TRACED_PARTS;
use asnlens_codec_engine::text::{OidNames, tags};
use asnlens_codec_engine::{Cause, DecodeError, Rules};
use asnlens_traffic::{Input, Piece, Place, Repeated, Within, read_pieces, read_text};

use super::render::heading;
use crate::args::{DecodeArgs, DecodeFormat};
use crate::terminal::{self, Failure, Outcome, counted};
use crate::{input, workspace};

struct Viewer<'a> {
    args: &'a DecodeArgs,
    oids: OidNames,
    out: BufWriter<StdoutLock<'static>>,
    shown: u64,
    is_sound: bool,
}

pub fn run(args: &DecodeArgs, options: &Options) -> Outcome {
    let needs_type = [
        (args.resync, "--resync"),
        (args.sync.is_some(), "--sync"),
        (args.filler.is_some(), "--filler"),
        (args.rejects.is_some(), "--rejects"),
        (!args.select.is_empty(), "--select"),
        (!args.conditions.is_empty(), "--where"),
        (!args.message.contains.is_empty(), "--contains"),
        (!matches!(args.format(), DecodeFormat::Layout | DecodeFormat::Tree | DecodeFormat::Json), "this `--format`"),
    ];
    if let Some((_, option)) = needs_type.iter().find(|(is_given, _)| *is_given) {
        return Err(Failure::Call(format!(
            "{option} needs `--type`. Without one, the tags are shown as `layout`, `tree` or `json`"
        )));
    }
    // Schemas that are named can still give names to object identifiers.
    let has_schemas = args.message.paths.paths != [std::path::Path::new(".")];
    let oids =
        if has_schemas { workspace::load(&args.message.paths)?.schemas().oid_names() } else { OidNames::default() };
    let mut viewer = Viewer { args, oids, out: terminal::stdout(), shown: 0, is_sound: true };
    let (input, progress) = input::open(args.hex.as_deref(), &args.message)?;
    read_pieces(input, &options.input, &mut |piece| {
        progress.hide();
        viewer.take(piece, options)
    })?;
    viewer.out.flush()?;
    terminal::verdict(viewer.is_sound)
}

impl Viewer<'_> {
    fn take(&mut self, piece: Piece<'_>, options: &Options) -> Outcome {
        match piece {
            Piece::Bytes(input) if options.framing == Framing::Repeat => self.stream(input),
            Piece::Bytes(mut input) => self.unit(input.bytes()?, None),
            Piece::Unit(bytes, place) => self.unit(bytes, place.within),
            Piece::Lines(lines) => lines.iter().filter(|line| !line.text.trim().is_empty()).try_for_each(|line| {
                let mut bytes = Vec::new();
                match read_text(&line.text, options.input.spelling, Some(line.number), &mut bytes) {
                    Ok(()) => self.unit(&bytes, Some(Within::Line(line.number))),
                    Err(reason) => self.fail(reason, &Place::default()),
                }
            }),
            Piece::Flow(..) => Err(Failure::Call("TCP needs `--type`".to_owned())),
            Piece::Failure(reason, place) => self.fail(reason, place),
            Piece::EndOfCapture(census) => {
                let held = census.describe(false);
                if self.shown == 0 {
                    return self.fail(
                        format!(
                            "nothing in the capture is selected. It holds {}",
                            held.as_deref().unwrap_or("no packet with data")
                        ),
                        &Place::default(),
                    );
                }
                self.note(held.map(|held| format!("passed over {held}")))
            }
            Piece::Note(note) => self.note(Some(note)),
            Piece::StartOfPem | Piece::Pause => self.note(None),
        }
    }

    fn note(&mut self, note: Option<String>) -> Outcome {
        self.out.flush()?;
        note.into_iter().for_each(terminal::note);
        Ok(())
    }

    fn fail(&mut self, reason: impl std::fmt::Display, place: &Place) -> Outcome {
        self.out.flush()?;
        terminal::error(format!("{}{reason}", place.prefix()));
        self.is_sound = false;
        Ok(())
    }

    fn unit(&mut self, bytes: &[u8], within: Option<Within>) -> Outcome {
        if self.args.repeat {
            return self.run(bytes, false, within, &mut Repeated { number: 1, offset: 0 }).map(drop);
        }
        let place = Place { within, repeated: None };
        if let Some(length) = self.show(bytes, &place)?.filter(|length| *length < bytes.len()) {
            self.out.flush()?;
            terminal::warning(format!(
                "{}{} left over. `--repeat` shows them",
                place.prefix(),
                counted(bytes.len() - length, "byte")
            ));
        }
        Ok(())
    }

    fn stream(&mut self, mut input: Input) -> Outcome {
        let mut next = Repeated { number: 1, offset: input.offset() };
        while let Some(taken) =
            self.run(input.data(), !input.is_ended(), None, &mut next)?.filter(|_| !input.is_ended())
        {
            self.out.flush()?;
            input.consume(taken);
            input.fill()?;
        }
        Ok(())
    }

    /// Returns the bytes that whole encodings and filler take, unless one is bad and has no length.
    fn run(
        &mut self,
        data: &[u8],
        has_more: bool,
        within: Option<Within>,
        next: &mut Repeated,
    ) -> Outcome<Option<usize>> {
        let mut rest = data;
        let mut is_in_filler = false;
        while let [first, ..] = rest {
            let length =
                tags::length(rest.get(self.args.skip..).unwrap_or_default()).map(|length| self.args.skip + length);
            let length = match length {
                // No encoding starts with 00, and none is known to start with FF FF.
                _ if self.args.skip == 0
                    && (*first == 0 || (*first == 0xFF && (is_in_filler || matches!(rest, [_] | [_, 0xFF, ..])))) =>
                {
                    is_in_filler = true;
                    1
                }
                Err(error) if has_more && error.cause == Cause::Truncated => break,
                length => {
                    self.show(rest, &Place { within, repeated: Some(*next) })?;
                    next.number += 1;
                    is_in_filler = false;
                    let Ok(length) = length else { return Ok(None) };
                    length
                }
            };
            next.offset += length as u64;
            rest = &rest[length..];
        }
        Ok(Some(data.len() - rest.len()))
    }

    /// Returns the bytes that it takes with its header, if it is sound.
    fn show(&mut self, bytes: &[u8], place: &Place) -> Outcome<Option<usize>> {
        let message = bytes.get(self.args.skip..).unwrap_or_default();
        let tree = tags::read(message, &self.oids, self.args.max_parts.unwrap_or(MAX_TRACED_PARTS));
        self.shown += 1;
        let (before, after) = if place.is_alone() { (String::new(), "") } else { (heading(place) + "\n", "\n") };
        match (self.args.format(), &tree.length) {
            (_, Err(error)) if error.cause == Cause::Limit => {}
            (DecodeFormat::Json, Ok(_)) => writeln!(self.out, "{}", tree.json())?,
            (DecodeFormat::Json, Err(_)) => {}
            (DecodeFormat::Tree, _) => write!(self.out, "{before}{}{after}", tree.tree())?,
            _ => write!(self.out, "{before}{}{after}", tree.table())?,
        }
        let is_der = self.args.message.rules.rules == Some(Rules::Der);
        let checked = tree.length.and_then(|length| match tags::first_not_der(&message[..length]).filter(|_| is_der) {
            Some(offset) => Err(DecodeError::new(
                Cause::NotCanonical,
                offset * 8,
                "this is BER but not DER. `--rules ber` reads it",
            )),
            None => Ok(length),
        });
        match checked {
            Ok(length) => Ok(Some(self.args.skip + length)),
            Err(error) => self.fail(error, place).map(|()| None),
        }
    }
}
