//! Reads the messages of an input with a codec, and goes on after those that are bad.
//!
//! `asnlens_traffic` cuts the input into pieces. A piece is one message, or with [`Framing`] a run of them, whose ends
//! only the type can tell. A [`Listener`] is told of each message, and of each stretch of bytes that gave none.

mod first;
mod flows;
mod framer;
mod search;
mod tally;

use asnlens_codec_engine::{self as engine, Cause, DecodeError, DecodeOptions, Decoded, Warning};
use asnlens_traffic::{self as traffic, Census, Input, Line, Piece, Place, Within};
use asnlens_value::counted;

pub use self::first::{FirstMessages, first_messages};
use self::flows::Flows;
use self::framer::Framer;
use self::search::Filler;
pub(crate) use self::search::takes_noise;
pub use self::tally::Tally;
use crate::{Codec, Error, Rules};

/// Past this, an unfinished message is tried again only when twice as much of it has come.
const LONG_MESSAGE_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Framing {
    /// Each line, block or datagram is one message, and so is any other input.
    #[default]
    Single,
    /// Messages follow one another. A run ends at a bad one whose end is unknown.
    Repeat,
    /// After damage, the run goes on at the next message that is wholly good.
    Resync,
    /// These bytes come before each message, and after damage the run goes on at the next of them.
    Marker(Vec<u8>),
}

impl Framing {
    /// Each of these options implies the next, and the first that is given counts.
    pub fn chosen(marker: Option<Vec<u8>>, resyncs: bool, repeats: bool) -> Framing {
        match marker {
            Some(marker) => Framing::Marker(marker),
            None if resyncs => Framing::Resync,
            None if repeats => Framing::Repeat,
            None => Framing::Single,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub input: traffic::Options,
    pub framing: Framing,
    /// The bytes of a header before each message, and after its marker.
    pub skip: usize,
    /// The bytes that may stand between messages.
    pub filler: Vec<u8>,
    pub decoding: DecodeOptions,
    /// Every line and every message is answered in full, even a blank line and a warning that has been given before.
    pub is_exhaustive: bool,
    /// Whether the user has chosen the rules.
    pub has_chosen_rules: bool,
}

/// Bytes that gave no good message.
pub struct Rejected<'a> {
    /// In the input, or in the line, block, datagram or TCP stream.
    pub offset: u64,
    pub bytes: &'a [u8],
    /// `None` for filler.
    pub error: Option<&'a DecodeError>,
    pub within: Option<&'a Within>,
}

pub trait Listener {
    type Error: From<Error> + From<traffic::Error>;

    fn tally(&mut self) -> &mut Tally;

    /// Where a good message of a run may be written as a line of JSON, in place of a call of [`Listener::message`].
    /// That is several times as fast, since no value is built.
    fn json_lines(&mut self) -> Option<&mut String> {
        None
    }

    /// Good or bad. The bytes start with the message, and go on after one whose end is unknown.
    fn message(&mut self, decoded: &Decoded, bytes: &[u8], place: &Place);

    /// For what never got as far as the bits of a message.
    fn failure(&mut self, reason: &str, place: &Place);

    /// The first message whose value would be encoded otherwise. Later ones are not checked.
    fn other_encoding(&mut self, warning: &Warning, place: &Place);

    fn wants_rejected(&self) -> bool;

    fn rejected(&mut self, rejected: &Rejected<'_>);

    fn note(&mut self, note: String);

    fn warning(&mut self, warning: String);

    /// Called after each message, and with `is_idle` before a wait for input.
    fn flush(&mut self, is_idle: bool) -> Result<(), Self::Error>;

    /// A listener can share the lines out among threads, each with a listener of its own.
    fn lines(&mut self, reader: &Reader<'_>, lines: &[Line<'_>]) -> Result<(), Self::Error>
    where
        Self: Sized,
    {
        let mut bytes = Vec::new();
        lines.iter().try_for_each(|line| reader.line(line, &mut bytes, self))
    }
}

pub struct Reader<'a> {
    codec: &'a Codec,
    engine: engine::Codec<'a>,
    options: &'a Options,
    filler: Filler,
    skips_blank_lines: bool,
}

impl<'a> Reader<'a> {
    pub fn new(codec: &'a Codec, options: &'a Options) -> Result<Reader<'a>, Error> {
        let engine = codec.engine();
        let can_be_empty = options.skip == 0 && engine.decode(&[]).error.is_none();
        let filler = Filler::new(engine, &options.filler, options.skip > 0);
        let reader =
            Reader { codec, engine, options, filler, skips_blank_lines: !options.is_exhaustive && !can_be_empty };
        if options.framing != Framing::Single {
            reader.check_has_end()?;
        }
        Ok(reader)
    }

    fn check_has_end(&self) -> Result<(), Error> {
        let name = &self.engine.plan()[self.engine.root().part.label].name;
        let reason =
            "ends in a part with `size deduced`, which takes all that is left, so the next message cannot be found";
        if self.codec.has_open_end() { Err(Error::request(format!("`{name}` {reason}"))) } else { Ok(()) }
    }

    pub fn read<L: Listener>(&self, input: Input, listener: &mut L) -> Result<(), L::Error> {
        if self.options.framing == Framing::Resync && self.codec.takes_noise() {
            listener.warning(search::TAKES_NOISE.to_owned());
        }
        let mut flows = Flows::default();
        traffic::read_pieces(input, &self.options.input, &mut |piece| {
            match piece {
                Piece::Bytes(mut input) if self.options.framing == Framing::Single => {
                    self.single(input.bytes()?, &Place::default(), listener)
                }
                Piece::Bytes(input) => self.stream(input, listener)?,
                Piece::Lines(lines) => listener.lines(self, lines)?,
                Piece::Unit(bytes, place) => self.unit(bytes, place, listener)?,
                Piece::Flow(flow, event, place) => flows.take(self, flow, event, place, listener)?,
                Piece::Failure(reason, place) => fail(Cause::Syntax, &reason, place, listener),
                Piece::Note(note) => listener.note(note),
                Piece::StartOfPem => match self.codec.rules() {
                    Rules::Ber | Rules::Der => {}
                    _ if self.options.has_chosen_rules => {}
                    rules => listener.note(format!(
                        "PEM mostly holds DER, and the rules here are `{rules}`. `--rules der` changes them."
                    )),
                },
                Piece::EndOfCapture(census) => account_for(census, listener),
                Piece::Pause => return listener.flush(true),
            }
            listener.flush(false)
        })
    }

    /// `bytes` is a buffer to reuse.
    pub fn line<L: Listener>(&self, line: &Line<'_>, bytes: &mut Vec<u8>, listener: &mut L) -> Result<(), L::Error> {
        if self.skips_blank_lines && line.text.trim_start().is_empty() {
            return Ok(());
        }
        let within = Within::Line(line.number);
        match traffic::read_text(&line.text, self.options.input.spelling, Some(line.number), bytes) {
            Ok(()) => self.unit(bytes, &Place { within: Some(within), repeated: None }, listener)?,
            Err(reason) => {
                fail(Cause::Syntax, &reason, &Place::default(), listener);
                // It has no other bytes than its text.
                let error = DecodeError::new(Cause::Syntax, 0, reason);
                listener.rejected(&Rejected {
                    offset: 0,
                    bytes: line.text.as_bytes(),
                    error: Some(&error),
                    within: Some(&within),
                });
            }
        }
        listener.flush(false)
    }

    /// The bytes of one line, block or datagram.
    fn unit<L: Listener>(&self, bytes: &[u8], place: &Place, listener: &mut L) -> Result<(), L::Error> {
        if self.options.framing == Framing::Single {
            self.single(bytes, place, listener);
            return Ok(());
        }
        Framer::at(0).feed(self, bytes, false, place.within, listener).map(drop)
    }

    fn stream<L: Listener>(&self, mut input: Input, listener: &mut L) -> Result<(), L::Error> {
        let mut framer = Framer::at(input.offset());
        loop {
            let taken = framer.feed(self, input.data(), !input.is_ended(), None, listener)?;
            if input.is_ended() || (framer.is_stopped() && !listener.wants_rejected()) {
                return Ok(());
            }
            input.consume(taken);
            listener.flush(true)?;
            let held = input.data().len();
            input.fill_to(if held < LONG_MESSAGE_BYTES { held + 1 } else { held * 2 })?;
        }
    }

    /// `bytes` start with the header to skip.
    fn single<L: Listener>(&self, bytes: &[u8], place: &Place, listener: &mut L) {
        let within = place.within.as_ref();
        let Some(message) = bytes.get(self.options.skip..) else {
            let error = self.header_is_cut(bytes.len(), place, listener);
            return reject(&Rejected { offset: 0, bytes, error: Some(&error), within }, listener);
        };
        let length = match self.write_if_good(message, place, listener, |_| true) {
            Some(length) => length,
            None => {
                let mut decoded = self.engine.decode_with(message, self.options.decoding);
                self.tell(&mut decoded, message, place, listener);
                if let Some(error) = decoded.errors().next() {
                    return reject(&Rejected { offset: 0, bytes, error: Some(error), within }, listener);
                }
                message.len() - decoded.left_over
            }
        };
        if let rest @ [_, ..] = &message[length..] {
            let reason = format!("{} left over after the message", counted(rest.len(), "byte"));
            listener.warning(format!("{}{reason}", place.prefix()));
            let error = DecodeError::new(Cause::Length, length * 8, reason);
            reject(
                &Rejected { offset: (bytes.len() - rest.len()) as u64, bytes: rest, error: Some(&error), within },
                listener,
            );
        }
    }

    fn header_is_cut<L: Listener>(&self, length: usize, place: &Place, listener: &mut L) -> DecodeError {
        let reason = format!(
            "the data ends after {}, inside the header of {} to skip",
            counted(length, "byte"),
            self.header_length()
        );
        fail(Cause::Truncated, &reason, place, listener);
        DecodeError::new(Cause::Truncated, 0, reason)
    }

    fn marker(&self) -> &[u8] {
        if let Framing::Marker(marker) = &self.options.framing { marker } else { &[] }
    }

    fn header_length(&self) -> usize {
        self.marker().len().saturating_add(self.options.skip)
    }

    /// The quick way to a line of JSON. Returns the bytes that the message takes, if `is_accepted` agrees.
    fn write_if_good<L: Listener>(
        &self,
        bytes: &[u8],
        place: &Place,
        listener: &mut L,
        is_accepted: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let checks_form = !listener.tally().has_other_encoding;
        let text = listener.json_lines().filter(|_| !place.is_alone() && self.options.decoding.max_parts.is_none())?;
        let start = text.len();
        let (length, is_unusual) = self.codec.json().decode(self.engine, bytes, text)?;
        if (is_unusual && checks_form) || !is_accepted(length) {
            text.truncate(start);
            return None;
        }
        text.push('\n');
        listener.tally().good += 1;
        Some(length)
    }

    fn tell<L: Listener>(&self, decoded: &mut Decoded, bytes: &[u8], place: &Place, listener: &mut L) {
        let is_exhaustive = self.options.is_exhaustive;
        let is_doubted = decoded.is_unusual || (place.is_alone() && bytes.len() < LONG_MESSAGE_BYTES);
        // A warning that a length or a checksum is wrong has said so already.
        let is_explained =
            decoded.warnings.iter().any(|it| matches!(it.cause, Cause::Length | Cause::Checksum | Cause::NotCanonical));
        let is_checked = is_doubted && !is_explained && (is_exhaustive || !listener.tally().has_other_encoding);
        let mut other = is_checked.then(|| self.engine.other_encoding(decoded, bytes)).flatten();
        decoded.warnings.extend(other.take_if(|_| is_exhaustive));
        listener.tally().count(decoded.errors().next().map(|error| error.cause));
        listener.message(decoded, bytes, place);
        if let Some(warning) = other {
            listener.tally().has_other_encoding = true;
            listener.other_encoding(&warning, place);
        }
    }
}

fn fail(cause: Cause, reason: &str, place: &Place, listener: &mut impl Listener) {
    listener.tally().count(Some(cause));
    listener.failure(reason, place);
}

fn reject(rejected: &Rejected<'_>, listener: &mut impl Listener) {
    let tally = listener.tally();
    *(if rejected.error.is_some() { &mut tally.rejected_bytes } else { &mut tally.filler_bytes }) +=
        rejected.bytes.len() as u64;
    listener.rejected(rejected);
}

/// Says what a capture holds beside the messages, and which options would select it.
fn account_for(census: &Census, listener: &mut impl Listener) {
    let passed_over = census.describe(false);
    if listener.tally().messages() == 0 {
        let held = passed_over.map_or("It holds no packet with data".to_owned(), |held| format!("It holds {held}"));
        listener.tally().is_empty_capture = true;
        return listener.failure(&format!("nothing in the capture is selected. {held}"), &Place::default());
    }
    passed_over.into_iter().for_each(|held| listener.note(format!("passed over {held}")));
    let is_doubtful = !listener.tally().is_good() && (census.selected_kinds() > 1 || listener.tally().good == 0);
    if let Some(taken) = census.describe(true).filter(|_| is_doubtful) {
        listener.note(format!("the messages were taken from {taken}"));
    }
}
