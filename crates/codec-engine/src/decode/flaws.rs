//! Faults that end decoding, flaws that it can pass, and warnings.

use asnlens_hir::Value;

use super::{Decoder, Reading};
use crate::convert::not_der;
use crate::limits::MAX_FLAWS;
use crate::{Cause, DecodeError, Path, Step, Warning};

/// A long list can repeat one oddity without end.
const MAX_WARNINGS: usize = 16;

pub(super) struct Fault {
    pub(super) cause: Cause,
    pub(super) message: String,
    pub(super) bit: usize,
    /// Innermost first.
    pub(super) steps: Vec<Step>,
    /// What was read of the part that the fault has reached on its way out.
    pub(super) partial: Option<Value>,
}

impl Fault {
    pub(super) fn split(self) -> (DecodeError, Option<Value>) {
        let Fault { cause, message, bit, steps, partial } = self;
        (DecodeError { cause, message, path: Path::from_inside(steps), bit }, partial)
    }
}

pub(super) fn fault_of<T>(cause: Cause, bit: usize, message: impl Into<String>) -> Reading<T> {
    Err(Box::new(Fault { cause, message: message.into(), bit, steps: Vec::new(), partial: None }))
}

/// For bits that are no encoding of any value.
pub(super) fn fault<T>(bit: usize, message: impl Into<String>) -> Reading<T> {
    fault_of(Cause::Malformed, bit, message)
}

/// Replaces what was read with what holds it.
pub(super) fn wrap_partial(mut fault: Box<Fault>, wrap: impl FnOnce(Option<Value>) -> Option<Value>) -> Box<Fault> {
    fault.partial = wrap(fault.partial.take());
    fault
}

impl Decoder<'_> {
    /// For a mistake after which the position is still certain. It is a fault unless decoding is to keep going.
    pub(super) fn flaw(&mut self, cause: Cause, bit: usize, message: impl Into<String>) -> Reading<()> {
        self.flaw_at(DecodeError::new(cause, bit, message))
    }

    pub(super) fn not_der(&mut self, bit: usize, rule: &str) -> Reading<()> {
        self.flaw(Cause::NotCanonical, bit, not_der(rule))
    }

    /// The flaw's path starts at the part that is being read.
    pub(super) fn flaw_at(&mut self, flaw: DecodeError) -> Reading<()> {
        let state = &mut self.state;
        if !state.keeps_going {
            let DecodeError { cause, message, path, bit } = flaw;
            return Err(Box::new(Fault {
                cause,
                message,
                bit,
                steps: path.0.into_iter().rev().collect(),
                partial: None,
            }));
        }
        state.has_open_flaw |= state.regions == 0 && !matches!(flaw.cause, Cause::Checksum | Cause::Length);
        // A size is held to its constraint before its items are read, and again with the value.
        let is_repeated = state
            .flaws
            .last()
            .is_some_and(|last| (last.bit, last.cause) == (flaw.bit, flaw.cause) && last.path.0.is_empty());
        match state.flaws.len() {
            _ if is_repeated => {}
            ..MAX_FLAWS => state.flaws.push(flaw),
            _ if flaw.cause == Cause::Checksum && state.flaws.len() == MAX_FLAWS => state.flaws.push(flaw),
            _ => state.unlisted_flaws += 1,
        }
        Ok(())
    }

    /// Ends contents whose length is known. More data would not mend a fault in them, and decoding can go on after
    /// them with what was read, or else with their octets.
    pub(super) fn contain(
        &mut self,
        mut fault: Box<Fault>,
        octets: impl FnOnce(&mut Self) -> Reading<Value>,
    ) -> Reading<Value> {
        if fault.cause == Cause::Truncated {
            fault.cause = Cause::Length;
        }
        if !self.state.keeps_going || fault.cause == Cause::Limit {
            return Err(fault);
        }
        let (flaw, partial) = fault.split();
        self.flaw_at(flaw)?;
        partial.map_or_else(|| octets(self), Ok)
    }

    pub(super) fn warn(&mut self, cause: Cause, bit: usize, message: String) {
        self.warn_of(Warning::new(cause, bit, message));
    }

    pub(super) fn warn_of(&mut self, warning: Warning) {
        if self.state.warnings.len() < MAX_WARNINGS
            || warning.cause == Cause::Checksum && self.state.warnings.len() == MAX_WARNINGS
        {
            self.state.warnings.push(warning);
        }
    }

    /// Says that an encoder may write what was just read in another way.
    #[inline]
    pub(super) fn note_unusual(&mut self, is_unusual: bool) {
        self.state.is_unusual |= is_unusual;
    }
}
