//! Cuts a run of bytes into messages.
//!
//! A framer is in step, searching or stopped. In step, it decodes a message and moves to its end. After a bad message
//! it moves to that one's end too, where a length tells it. Otherwise it stops, or with `Resync` and `Marker` searches
//! from the bad message's second byte.
//!
//! A search trusts a bad message's length only if it is confirmed. Take packets of 16 bytes, and a flipped bit that
//! makes one say 32. Its end then falls on the start of a good packet, and passing it would lose the good one between.

use asnlens_codec_engine::{Cause, DecodeError, Decoded, Fit};
use asnlens_traffic::{MAX_INPUT_BYTES, Place, Repeated, Within};
use memchr::memmem;

use super::search::MAX_SOUGHT_BYTES;
use super::{Framing, Listener, Reader, Rejected, fail, reject};

/// A longer stretch is rejected in several, which bounds the memory.
const MAX_STRETCH_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    InStep,
    Searching,
    Stopped,
}

enum Step {
    Good(usize),
    Filler(usize),
    /// This many bytes are known to be bad.
    Bad(usize, DecodeError, State),
    Wait,
}

/// Bytes in a row that have given no good message.
struct Stretch {
    offset: u64,
    /// Empty unless the listener wants them.
    bytes: Vec<u8>,
    /// `None` for filler.
    error: Option<DecodeError>,
    within: Option<Within>,
}

pub(super) struct Framer {
    next: Repeated,
    state: State,
    stretch: Option<Stretch>,
}

impl Framer {
    pub(super) fn at(offset: u64) -> Framer {
        Framer { next: Repeated { number: 1, offset }, state: State::InStep, stretch: None }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.state == State::Stopped
    }

    pub(super) fn resume(&mut self) {
        self.state = State::InStep;
    }

    /// Passes bytes that are missing from the input. `is_lost` says that they end inside a message, or may.
    pub(super) fn pass_gap(
        &mut self,
        reader: &Reader<'_>,
        length: u64,
        is_lost: bool,
        error: DecodeError,
        within: Option<Within>,
    ) {
        self.next.offset += length;
        self.state = match reader.options.framing {
            Framing::Resync | Framing::Marker(_) => State::Searching,
            _ if is_lost => State::Stopped,
            _ => self.state,
        };
        self.stretch = Some(Stretch { offset: self.next.offset, bytes: Vec::new(), error: Some(error), within });
    }

    /// Returns how many bytes it has taken. With `has_more`, the rest must be given again with what follows.
    pub(super) fn feed<L: Listener>(
        &mut self,
        reader: &Reader<'_>,
        data: &[u8],
        has_more: bool,
        within: Option<Within>,
        listener: &mut L,
    ) -> Result<usize, L::Error> {
        let mut rest = data;
        let mut place = Place { within, repeated: None };
        while !rest.is_empty() {
            place.repeated = Some(self.next);
            let (length, is_good) = match self.state {
                State::Stopped => (rest.len(), false),
                State::Searching => match reader.search(rest, has_more) {
                    found if found.is_start => {
                        self.state = State::InStep;
                        (found.skipped, false)
                    }
                    found if found.skipped == 0 => break,
                    found => (found.skipped, false),
                },
                State::InStep => match reader.step(rest, has_more, &place, listener) {
                    Step::Wait => break,
                    Step::Good(length) => {
                        self.end_stretch(listener);
                        self.next.number += 1;
                        (length, true)
                    }
                    Step::Filler(length) => {
                        if self.stretch.as_ref().is_none_or(|stretch| stretch.error.is_some()) {
                            self.begin_stretch(None, within, listener);
                        }
                        (length, false)
                    }
                    Step::Bad(length, error, state) => {
                        self.begin_stretch(Some(error), within, listener);
                        self.next.number += 1;
                        self.state = state;
                        (length, false)
                    }
                },
            };
            if !is_good {
                self.extend_stretch(&rest[..length], listener);
            }
            self.next.offset += length as u64;
            rest = &rest[length..];
            listener.flush(false)?;
        }
        if !has_more {
            self.end_stretch(listener);
        }
        Ok(data.len() - rest.len())
    }

    fn begin_stretch(&mut self, error: Option<DecodeError>, within: Option<Within>, listener: &mut impl Listener) {
        self.end_stretch(listener);
        self.stretch = Some(Stretch { offset: self.next.offset, bytes: Vec::new(), error, within });
    }

    fn extend_stretch(&mut self, bytes: &[u8], listener: &mut impl Listener) {
        let Some(stretch) = &mut self.stretch else { return };
        if !listener.wants_rejected() {
            return stretch.reject(bytes, listener);
        }
        for part in bytes.chunks(MAX_STRETCH_BYTES) {
            if stretch.bytes.len() + part.len() > MAX_STRETCH_BYTES {
                let full = std::mem::take(&mut stretch.bytes);
                stretch.reject(&full, listener);
            }
            stretch.bytes.extend(part);
        }
    }

    fn end_stretch(&mut self, listener: &mut impl Listener) {
        if let Some(mut stretch) = self.stretch.take().filter(|stretch| !stretch.bytes.is_empty()) {
            let bytes = std::mem::take(&mut stretch.bytes);
            stretch.reject(&bytes, listener);
        }
    }
}

impl Stretch {
    fn reject(&mut self, bytes: &[u8], listener: &mut impl Listener) {
        reject(
            &Rejected { offset: self.offset, bytes, error: self.error.as_ref(), within: self.within.as_ref() },
            listener,
        );
        self.offset += bytes.len() as u64;
    }
}

impl Reader<'_> {
    fn searches(&self) -> bool {
        matches!(self.options.framing, Framing::Resync | Framing::Marker(_))
    }

    /// For a bad start of the data, where nothing says how far the damage goes.
    fn lost(&self, error: DecodeError) -> Step {
        if self.searches() { Step::Bad(1, error, State::Searching) } else { Step::Bad(0, error, State::Stopped) }
    }

    fn refuse(&self, cause: Cause, reason: &str, place: &Place, listener: &mut impl Listener) -> Step {
        fail(cause, reason, place, listener);
        self.lost(DecodeError::new(cause, 0, reason))
    }

    /// Takes what the data starts with.
    fn step(&self, data: &[u8], has_more: bool, place: &Place, listener: &mut impl Listener) -> Step {
        let can_wait = has_more && data.len() < if self.searches() { MAX_SOUGHT_BYTES } else { MAX_INPUT_BYTES / 2 };
        match self.filler_length(data, has_more) {
            None => return Step::Wait,
            Some(0) => {}
            Some(length) => return Step::Filler(length),
        }
        let header = self.header_length();
        if !data.iter().zip(self.marker()).all(|(a, b)| a == b) {
            return self.refuse(Cause::Malformed, "the marker does not come here", place, listener);
        }
        let message = match data.get(header..) {
            // Even a message without bits has a byte under PER.
            Some([]) | None if has_more => return Step::Wait,
            Some(message) => message,
            None => return Step::Bad(data.len(), self.header_is_cut(data.len(), place, listener), State::InStep),
        };
        let is_accepted =
            |length: usize| header + length > 0 && self.overruns_marker(message, length, has_more) == Some(false);
        if let Some(length) = self.write_if_good(message, place, listener, is_accepted) {
            return Step::Good(header + length);
        }

        let mut decoded = self.engine.decode_with(message, self.options.decoding);
        if self.searches() {
            decoded.reject_disagreements();
        }
        let length = message.len() - std::mem::take(&mut decoded.left_over);
        let Some(error) = decoded.errors().next().cloned() else {
            return match self.overruns_marker(message, length, has_more) {
                None => Step::Wait,
                Some(true) => self.refuse(
                    Cause::Truncated,
                    "the next marker comes before the end of this message",
                    place,
                    listener,
                ),
                Some(false) if header + length == 0 => self.refuse(
                    Cause::Malformed,
                    "the message takes no bytes, so it would repeat without end",
                    place,
                    listener,
                ),
                Some(false) => {
                    self.tell(&mut decoded, &message[..length], place, listener);
                    Step::Good(header + length)
                }
            };
        };
        if can_wait && decoded.may_be_cut_short(message.len()) {
            return Step::Wait;
        }
        if has_more && !self.searches() && decoded.may_be_cut_short(message.len()) {
            let reason =
                format!("a message of a stream may take {} MiB, and this one is longer", (MAX_INPUT_BYTES / 2) >> 20);
            return self.refuse(Cause::Limit, &reason, place, listener);
        }
        let Some(end) = self.end_of_bad(message, &decoded, length, can_wait) else { return Step::Wait };
        self.tell(&mut decoded, &message[..length], place, listener);
        match end.filter(|end| header + end > 0) {
            Some(end) => Step::Bad(header + end, error, State::InStep),
            None => {
                if !self.searches()
                    && error.cause != Cause::Truncated
                    && (has_more || message.len() > decoded.bits.div_ceil(8))
                {
                    let note = "the end of a bad message is unknown, so what follows it is not decoded. `--resync` finds the next good one.";
                    listener.note(note.to_owned());
                }
                self.lost(error)
            }
        }
    }

    /// Whether a marker starts inside the message and none follows it, as when part of it was dropped. `None` if more
    /// data is needed to tell.
    fn overruns_marker(&self, message: &[u8], length: usize, has_more: bool) -> Option<bool> {
        let marker = self.marker();
        let after = &message[length..];
        if marker.is_empty() || after.starts_with(marker) {
            return Some(false);
        }
        let is_inside = memmem::find(&message[..message.len().min(length + marker.len() - 1)], marker).is_some();
        let may_begin_inside = (1..marker.len())
            .any(|part| message.len() - part.min(message.len()) < length && message.ends_with(&marker[..part]));
        match has_more && after.len() < marker.len() {
            true if is_inside || may_begin_inside => None,
            _ => Some(is_inside && !after.is_empty()),
        }
    }

    /// The length of a bad message, if that can be trusted. The outer `None` asks for more data.
    fn end_of_bad(
        &self,
        message: &[u8],
        decoded: &Decoded,
        read_length: usize,
        can_wait: bool,
    ) -> Option<Option<usize>> {
        let mut ends = self.engine.ends_of_bad(message);
        if ends.needs_more && can_wait {
            return None;
        }
        if self.searches() {
            return Some(ends.candidates.first().copied().filter(|_| ends.is_confirmed && self.marker().is_empty()));
        }
        if ends.candidates.is_empty() && decoded.is_whole {
            ends.candidates.push(read_length);
        }
        // Where a declared length and the contents disagree, what follows tells which is right.
        for &end in ends.candidates.iter().filter(|_| ends.candidates.len() > 1) {
            match self.fit(&message[end..], can_wait) {
                Fit::Unfinished => return None,
                Fit::Bad if end < message.len() => {}
                _ => return Some(Some(end)),
            }
        }
        Some(ends.candidates.first().copied())
    }
}
