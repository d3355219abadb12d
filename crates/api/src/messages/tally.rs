//! Counts good and bad messages.

use std::collections::BTreeMap;
use std::fmt;

use asnlens_codec_engine::Cause;
use asnlens_value::counted;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub good: u64,
    /// A stretch of damage counts once, by its first error.
    pub bad: BTreeMap<Cause, u64>,
    pub rejected_bytes: u64,
    pub filler_bytes: u64,
    pub(super) has_other_encoding: bool,
    pub is_empty_capture: bool,
}

fn as_noun(cause: Cause) -> &'static str {
    match cause {
        Cause::Truncated => "cut short",
        Cause::Checksum => "with a wrong checksum",
        Cause::Length => "with a wrong length",
        Cause::Constraint => "with a value out of range",
        Cause::Unknown => "of an unknown kind",
        Cause::Malformed | Cause::Ambiguous => "malformed",
        Cause::NotCanonical => "not canonical",
        Cause::Syntax => "unreadable",
        Cause::Limit => "beyond a limit",
        Cause::Unsupported => "with a part that has no encoding",
    }
}

impl Tally {
    pub(super) fn count(&mut self, bad: Option<Cause>) {
        *bad.map_or(&mut self.good, |cause| self.bad.entry(cause).or_default()) += 1;
    }

    pub fn messages(&self) -> u64 {
        self.good + self.bad.values().sum::<u64>()
    }

    pub fn is_good(&self) -> bool {
        self.bad.is_empty() && !self.is_empty_capture
    }

    /// Moves the counts of another listener here. Both then know what has been said once.
    pub fn absorb(&mut self, other: &mut Tally) {
        self.has_other_encoding |= other.has_other_encoding;
        let other = std::mem::replace(other, Tally { has_other_encoding: self.has_other_encoding, ..Tally::default() });
        self.good += other.good;
        self.rejected_bytes += other.rejected_bytes;
        self.filler_bytes += other.filler_bytes;
        self.is_empty_capture |= other.is_empty_capture;
        other.bad.into_iter().for_each(|(cause, count)| *self.bad.entry(cause).or_default() += count);
    }
}

/// "98 good messages, 2 bad (1 with a wrong checksum, 1 cut short); 31 bytes gave no message".
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} bad", counted(self.good, "good message"), self.messages() - self.good)?;
        if !self.bad.is_empty() {
            let causes: Vec<String> =
                self.bad.iter().map(|(cause, count)| format!("{count} {}", as_noun(*cause))).collect();
            write!(f, " ({})", causes.join(", "))?;
        }
        if self.rejected_bytes > 0 {
            write!(f, "; {} gave no good message", counted(self.rejected_bytes, "byte"))?;
        }
        if self.filler_bytes > 0 {
            write!(f, "; {} of filler", counted(self.filler_bytes, "byte"))?;
        }
        Ok(())
    }
}
