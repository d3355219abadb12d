//! What can still be known of a bad message: why it is bad, where it ends, and where a good one starts.

use asnlens_hir::Value;

use crate::decode::{Purpose, length_of_tagged};
use crate::envelope::Envelope;
use crate::{Cause, Codec, DecodeError, DecodeOptions, Decoded, Rules};

/// Further than the decoder looks ahead for a tag or a terminator.
const LOOKAHEAD_BYTES: usize = 16;

/// Where a bad message may end.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Ends {
    /// In bytes, the likeliest first. There are two where a declared length disagrees with the contents.
    pub candidates: Vec<usize>,
    /// Whether a right checksum, or lengths that all agree, show the first to be right.
    pub is_confirmed: bool,
    /// Whether more data could tell more.
    pub needs_more: bool,
}

/// Whether bytes start with a message that is wholly good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// Of this many bytes.
    Good(usize),
    Bad,
    /// They end too early to tell.
    Unfinished,
}

impl Decoded {
    /// Whether more data after `available` bytes could change the error.
    pub fn may_be_cut_short(&self, available: usize) -> bool {
        let is_near_end = |error: &DecodeError| error.bit.max(self.bits) / 8 + LOOKAHEAD_BYTES > available;
        let may_look_ahead = |error: &DecodeError| matches!(error.cause, Cause::Malformed | Cause::Unknown);
        self.error
            .as_ref()
            .is_some_and(|error| error.cause == Cause::Truncated || (may_look_ahead(error) && is_near_end(error)))
    }

    /// Among damaged data, a length or a checksum that disagrees makes a message bad even if no validator rejects it.
    pub fn reject_disagreements(&mut self) {
        let disagrees = |warning: &DecodeError| matches!(warning.cause, Cause::Checksum | Cause::Length);
        if let Some(index) = self.warnings.iter().position(disagrees).filter(|_| self.is_good()) {
            self.error = Some(self.warnings.remove(index));
        }
    }
}

impl<'a> Codec<'a> {
    fn envelope(self) -> Option<&'a Envelope> {
        let make = || self.plan().has_fills.then(|| Envelope::of(self.plan(), self.root().part.node)).flatten();
        self.root().envelope.get_or_init(make).as_ref()
    }

    fn read_past_flaws(self, bytes: &[u8], max_parts: Option<usize>) -> Decoded {
        self.read(bytes, DecodeOptions { is_traced: false, keeps_going: true, max_parts }, Purpose::Message)
    }

    /// A flipped bit shows first as a wrong value. The wrong checksum is the better explanation, so it takes that place.
    pub(crate) fn blame_checksum_first(self, bytes: &[u8], options: DecodeOptions, decoded: &mut Decoded) {
        let is_checksum = |error: &DecodeError| error.cause == Cause::Checksum;
        let members = if let Some(Value::Struct(members)) = &decoded.value { &members[..] } else { &[] };
        let by_length = self.envelope().and_then(|envelope| {
            let bits = envelope.length.bits(bytes).filter(|bits| *bits <= bytes.len() * 8)?;
            Some(envelope.verify(bytes, bits, members))
        });
        let wrong = match by_length {
            Some(Ok(true)) => return blame_length(decoded),
            _ if decoded.errors().any(|error| error.cause == Cause::Limit) => return,
            _ if decoded.is_whole => None,
            Some(Err(wrong)) => Some(wrong),
            _ if options.keeps_going => None,
            _ => self.read_past_flaws(bytes, options.max_parts).flaws.into_iter().find(is_checksum),
        };
        match wrong {
            Some(wrong) if options.keeps_going => decoded.flaws.push(wrong),
            Some(wrong) => decoded.error = Some(wrong),
            None => {}
        }
        decoded.flaws.sort_by_key(|flaw| !is_checksum(flaw));
    }

    pub fn ends_of_bad(self, bytes: &[u8]) -> Ends {
        let mut ends = Ends::default();
        let mut declare = |length: usize| match length <= bytes.len() {
            true => ends.candidates.push(length),
            false => ends.needs_more = true,
        };
        let mut has_right_checksum = false;
        if matches!(self.root().rules, Rules::Ber | Rules::Der) {
            match length_of_tagged(self.plan(), bytes, false) {
                Ok(length) => declare(length),
                Err(error) => ends.needs_more = error.cause == Cause::Truncated,
            }
        } else if let Some((envelope, bits)) = self.envelope().and_then(|it| Some((it, it.length.bits(bytes)?))) {
            declare(bits.div_ceil(8));
            has_right_checksum = !ends.needs_more && envelope.verify(bytes, bits, &[]) == Ok(true);
        }
        if has_right_checksum {
            return Ends { is_confirmed: true, ..ends };
        }
        let read = self.read_past_flaws(bytes, None);
        let is_declared = ends.needs_more || !ends.candidates.is_empty();
        if read.error.is_some() {
            ends.needs_more |= !is_declared && !read.has_open_flaw && read.may_be_cut_short(bytes.len());
            return ends;
        }
        let length = bytes.len() - read.left_over;
        let has = |cause: Cause| read.flaws.iter().chain(&read.warnings).any(|flaw| flaw.cause == cause);
        let is_checked = read.has_right_checksum && !has(Cause::Checksum);
        let agrees = !read.has_open_flaw && ![Cause::Checksum, Cause::Length, Cause::Malformed].into_iter().any(has);
        if is_checked || agrees {
            return Ends { candidates: vec![length], is_confirmed: true, needs_more: false };
        }
        if (is_declared || !read.has_open_flaw) && !ends.candidates.contains(&length) {
            ends.candidates.push(length);
        }
        ends
    }

    /// For a search through damaged data, so it says no more than that.
    pub fn fit_at_start(self, bytes: &[u8]) -> Fit {
        let mut decoded = self.read(bytes, DecodeOptions::default(), Purpose::Search);
        if decoded.may_be_cut_short(bytes.len()) {
            return Fit::Unfinished;
        }
        decoded.reject_disagreements();
        if decoded.is_good() { Fit::Good(bytes.len() - decoded.left_over) } else { Fit::Bad }
    }
}

/// The checksum is right where the declared length puts it. So the message is intact, and one that was found wrong
/// elsewhere only shows that its length is not that of its type.
fn blame_length(decoded: &mut Decoded) {
    if decoded.errors().any(|error| error.cause == Cause::Length) {
        decoded.flaws.retain(|flaw| flaw.cause != Cause::Checksum);
    }
    let length = decoded.warnings.iter().position(|warning| warning.cause == Cause::Length);
    if let Some(index) = length.filter(|_| decoded.error.as_ref().is_some_and(|error| error.cause == Cause::Checksum)) {
        decoded.error = Some(decoded.warnings.remove(index));
    }
}
