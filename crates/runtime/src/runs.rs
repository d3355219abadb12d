//! The counts between the items of a list that may go in fragments (X.691 11.9.3.8).
//!
//! A coder goes through such a list in one loop, item by item or a whole fragment at a time, and stops for a count
//! where one is due. The prover follows that loop by induction.

use crate::{BitReader, Counter, Error, ErrorKind, FRAGMENT, Field, Input, Output, Pattern, Sink};

/// If a count goes before the item after `done` of `all`: the items that are left.
#[inline]
fn run_at(done: usize, all: usize) -> Option<usize> {
    let left = all.saturating_sub(done);
    (done.is_multiple_of(FRAGMENT) && (done.is_multiple_of(4 * FRAGMENT) || left < FRAGMENT)).then_some(left)
}

impl Counter {
    #[inline]
    pub fn count_before(&mut self, done: usize, all: usize, is_aligned: bool) {
        if let Some(left) = run_at(done, all) {
            if is_aligned {
                self.align(8);
            }
            self.run(left);
        }
    }
}

impl<S: Sink> Output<S> {
    /// Writes the count that goes after `done` of `all` items, if one does.
    #[inline(always)]
    pub fn count_before(&mut self, done: usize, all: usize, is_aligned: bool, field: Field) -> Result<(), Error> {
        if let Some(left) = run_at(done, all) {
            if is_aligned {
                self.align(8, field)?;
            }
            self.run(left, field)?;
        }
        Ok(())
    }

    /// Writes `len` octets, from the start of the fragment with this number.
    #[inline]
    pub fn octet_fragment(&mut self, octets: &[u8], number: usize, len: usize, field: Field) -> Result<(), Error> {
        let rest = self.after(octets, number, FRAGMENT, field)?;
        self.octets(rest.get(..len).ok_or_else(|| self.error(ErrorKind::Constraint, field))?, field)
    }

    /// The same for `len` bits.
    #[inline]
    pub fn bit_fragment(&mut self, octets: &[u8], number: usize, len: usize, field: Field) -> Result<(), Error> {
        let rest = self.after(octets, number, FRAGMENT / 8, field)?;
        self.pattern(Pattern(rest, len), field)
    }

    #[inline]
    fn after<'o>(&self, octets: &'o [u8], fragments: usize, size: usize, field: Field) -> Result<&'o [u8], Error> {
        let start = fragments.checked_mul(size).ok_or_else(|| self.error(ErrorKind::Constraint, field))?;
        octets.get(start..).ok_or_else(|| self.error(ErrorKind::Constraint, field))
    }
}

/// Where a decoder stands in a list.
#[derive(Default)]
pub struct Runs {
    pub(crate) done: usize,
    pub(crate) announced: usize,
}

impl Input<BitReader<'_>> {
    /// Reads a count if one is due, and returns the items that it announces.
    #[inline(always)]
    pub fn count_before(&mut self, runs: &mut Runs, is_aligned: bool, field: Field) -> Result<usize, Error> {
        if runs.done != runs.announced || !runs.done.is_multiple_of(FRAGMENT) {
            return Ok(0);
        }
        if is_aligned {
            self.align(8, field)?;
        }
        let run = self.run(field)?;
        runs.announced = runs.announced.saturating_add(run);
        Ok(run)
    }
}

impl Runs {
    /// Passes so many items, if they are announced.
    #[inline]
    pub fn take(&mut self, items: usize) -> bool {
        match self.done.checked_add(items) {
            Some(done) if done <= self.announced => {
                self.done = done;
                true
            }
            _ => false,
        }
    }

    /// The items after the last whole fragment, once that is passed.
    #[inline]
    pub fn left(&self) -> usize {
        self.announced.saturating_sub(self.done) % FRAGMENT
    }

    #[inline]
    pub fn total(&self) -> u64 {
        self.announced.max(self.done) as u64
    }
}
