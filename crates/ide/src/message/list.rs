//! The messages of a capture, a recording or a log, as rows. One thread fills the list while others show parts of it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use asnlens_api::messages::{Listener, Options, Reader, Rejected, Tally};
use asnlens_api::{Codec, Error};
use asnlens_codec_engine::text::Condition;
use asnlens_codec_engine::{Decoded, Value, Warning};
use asnlens_describe::words::{grouped, sentence};
use asnlens_hir::Name;
use asnlens_traffic::{Input, Place};

/// With these a list stays under 250 MB.
const MAX_ROWS: usize = 250_000;
const MAX_BYTES: usize = 64 << 20;
/// What is kept after the last bit that was read of a bad message, whose end may be unknown.
const BYTES_AFTER_FAULT: usize = 1024;
const MAX_NOTES: usize = 8;
const MAX_REASON_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Good,
    Doubtful,
    Bad,
}

pub struct Row {
    /// Among all the rows, from 1, whatever the filter.
    pub number: usize,
    pub place: Place,
    /// The alternatives and open types that tell what kind of message it is.
    pub kind: Box<str>,
    pub verdict: Verdict,
    pub reason: Box<str>,
    /// Of the message, or of the whole damaged stretch.
    pub length: usize,
    bytes: Range<usize>,
}

#[derive(Default)]
pub struct Contents {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// Set when reading has ended.
    pub summary: Option<String>,
    bytes: Vec<u8>,
}

impl Contents {
    pub fn bytes_of(&self, row: &Row) -> &[u8] {
        &self.bytes[row.bytes.clone()]
    }
}

#[derive(Default)]
pub struct MessageList {
    contents: Mutex<Contents>,
    is_abandoned: AtomicBool,
}

impl MessageList {
    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes [`MessageList::fill`] return soon.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    /// With a filter, only the messages that meet it are rows.
    pub fn fill(&self, codec: &Codec, options: &Options, filter: Option<&Condition>, input: Input) {
        let mut writer = RowWriter { list: self, filter, tally: Tally::default(), count: 0, awaits_stretch: None };
        let read = Reader::new(codec, options).map_err(Halt::from).and_then(|reader| reader.read(input, &mut writer));
        let mut contents = self.contents();
        contents.notes.extend(read.err().map(|Halt(reason)| sentence(&reason)));
        contents.summary = Some(writer.tally.to_string());
    }
}

/// Why reading ends early.
struct Halt(String);

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt(error.message)
    }
}

impl From<asnlens_traffic::Error> for Halt {
    fn from(error: asnlens_traffic::Error) -> Halt {
        Halt(error.0)
    }
}

struct RowWriter<'a> {
    list: &'a MessageList,
    filter: Option<&'a Condition>,
    tally: Tally,
    count: usize,
    /// The number of a bad message whose stretch is still to be rejected. That can come after the next good message.
    awaits_stretch: Option<usize>,
}

impl RowWriter<'_> {
    fn push(&mut self, place: &Place, kind: String, (verdict, reason): (Verdict, &str), bytes: &[u8]) {
        let mut contents = self.list.contents();
        let start = contents.bytes.len();
        contents.bytes.extend(bytes);
        let reason = if reason.is_empty() { String::new() } else { sentence(reason) };
        contents.rows.push(Row {
            number: self.count,
            place: *place,
            kind: kind.into(),
            verdict,
            reason: reason[..reason.floor_char_boundary(MAX_REASON_BYTES)].into(),
            length: bytes.len(),
            bytes: start..start + bytes.len(),
        });
    }

    fn push_damage(&mut self, place: &Place, reason: &str, bytes: &[u8]) {
        self.count += 1;
        if self.filter.is_none() {
            self.push(place, String::new(), (Verdict::Bad, reason), bytes);
        }
    }

    fn set_length(&mut self, number: usize, length: usize) {
        let rows = &mut self.list.contents().rows;
        if let Ok(index) = rows.binary_search_by_key(&number, |row| row.number) {
            rows[index].length = length;
        }
    }
}

impl Listener for RowWriter<'_> {
    type Error = Halt;

    fn tally(&mut self) -> &mut Tally {
        &mut self.tally
    }

    fn message(&mut self, decoded: &Decoded, bytes: &[u8], place: &Place) {
        self.count += 1;
        if !decoded.is_good() {
            self.awaits_stretch = Some(self.count);
        }
        if self.filter.is_some_and(|filter| !decoded.value.as_ref().is_some_and(|value| filter.holds(value))) {
            return;
        }
        let (verdict, reason) = match (decoded.errors().next(), decoded.warnings.first()) {
            (Some(error), _) => (Verdict::Bad, error.message.as_str()),
            (None, Some(warning)) => (Verdict::Doubtful, warning.message.as_str()),
            (None, None) => (Verdict::Good, ""),
        };
        let kept = match (place.repeated, decoded.is_whole) {
            (None, _) => bytes.len(),
            (Some(_), true) => bytes.len() - decoded.left_over,
            (Some(_), false) => bytes.len().min(decoded.bits / 8 + BYTES_AFTER_FAULT),
        };
        let mut names = Vec::new();
        decoded.value.iter().for_each(|value| push_kind(value, 0, &mut names));
        let kind = names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(" › ");
        self.push(place, kind, (verdict, reason), &bytes[..kept]);
    }

    fn failure(&mut self, reason: &str, place: &Place) {
        self.awaits_stretch = Some(self.count + 1);
        if self.tally.is_empty_capture { self.note(reason.to_owned()) } else { self.push_damage(place, reason, &[]) }
    }

    fn other_encoding(&mut self, warning: &Warning, place: &Place) {
        self.note(format!("{}{warning}", place.prefix()));
    }

    fn wants_rejected(&self) -> bool {
        true
    }

    fn rejected(&mut self, rejected: &Rejected<'_>) {
        let Some(error) = rejected.error else { return };
        let owner = self.awaits_stretch.take();
        if owner.is_none() {
            let place = Place { within: rejected.within.copied(), repeated: None };
            let reason = format!("from offset {}: {}", rejected.offset, error.message);
            self.push_damage(&place, &reason, &rejected.bytes[..rejected.bytes.len().min(BYTES_AFTER_FAULT)]);
        }
        self.set_length(owner.unwrap_or(self.count), rejected.bytes.len());
    }

    fn note(&mut self, note: String) {
        let notes = &mut self.list.contents().notes;
        if notes.len() < MAX_NOTES {
            notes.push(sentence(&note));
        }
    }

    fn warning(&mut self, warning: String) {
        self.note(warning);
    }

    fn flush(&mut self, _: bool) -> Result<(), Halt> {
        let contents = self.list.contents();
        if contents.rows.len() >= MAX_ROWS || contents.bytes.len() >= MAX_BYTES {
            let limits = format!("{} rows and {} MiB", grouped(&MAX_ROWS.into()), MAX_BYTES >> 20);
            return Err(Halt(format!(
                "the list stops here, since it holds at most {limits}. A filter shows later messages"
            )));
        }
        if self.list.is_abandoned.load(Ordering::Relaxed) { Err(Halt("the list is closed".to_owned())) } else { Ok(()) }
    }
}

/// The names of the first few alternatives and open types, one inside another. Lists are not entered.
fn push_kind<'v>(value: &'v Value, depth: usize, names: &mut Vec<&'v Name>) {
    const MAX_NAMES: usize = 4;
    const MAX_DEPTH: usize = 12;
    match value {
        _ if names.len() == MAX_NAMES || depth == MAX_DEPTH => {}
        Value::Choice(named) | Value::Open(named) => {
            names.push(&named.0);
            push_kind(&named.1, depth + 1, names);
        }
        Value::Containing(inner) => push_kind(inner, depth + 1, names),
        Value::Struct(members) => {
            let known = names.len();
            for (_, member) in members {
                if names.len() == known {
                    push_kind(member, depth + 1, names);
                }
            }
        }
        _ => {}
    }
}
