//! Proves the guesses about a loop: what is assumed before an iteration, demanded after it, and known after the last.

use asnlens_runtime::interface::fields;

use std::rc::Rc;

use crate::exec::codecs::wire::Track;
use crate::exec::loops::carried::{Carried, Cursor, Form, changed, is_words, parent};
use crate::exec::{Exec, Outcome, State, room};
use crate::program::IntTy;
use crate::report::Kind;
use crate::term::{Range, TRUE, Term, index, number, placeholder};
use crate::value::{Items, Value};

impl Exec<'_, '_> {
    /// What holds of a position after `done` iterations.
    fn invariant(&self, one: &Carried, position: Term, own: Term, done: Term) -> Term {
        let between =
            |moved: Term, (low, high): &Range| done.times(low).at_most(moved) & moved.at_most(done.times(high));
        let aligned =
            one.aligned.as_ref().map_or(TRUE, |it| between(it.after(position) - it.after(one.start()), &it.steps));
        let own_bits = position - one.start() - one.count_bits(own, done);
        let steps = one.steps.as_ref().map_or(TRUE, |steps| between(own_bits, steps)) & aligned;
        match one.cursor {
            Some(Cursor::Writer) => steps & position.at_most(room()),
            Some(Cursor::Reader) => {
                self.int_at(&parent(&one.place), fields::READER_END).map_or(TRUE, |end| position.at_most(end))
            }
            Some(Cursor::Counter) => position.within(&IntTy::usize().range()),
            None if self.field_of_runs(&one.place).is_some() => position.within(&IntTy::usize().range()),
            None => TRUE,
        }
    }

    pub(in crate::exec) fn arrive(&mut self, carried: &[Carried], at: Term) {
        carried.iter().for_each(|one| self.state.store(&one.place, one.at(at, at)));
        for one in carried {
            if let Some(moved) = one.moved(at, at) {
                self.assume(self.invariant(one, one.start() + moved, at, at));
            }
        }
    }

    /// Checks each guess at the end of an iteration.
    pub(in crate::exec) fn leave(
        &mut self,
        carried: &mut [Carried],
        before: &State,
        at: Term,
        is_open: bool,
    ) -> Outcome<()> {
        for (_, old, new) in
            changed(before, &self.state).into_iter().filter(|(place, ..)| carried.iter().all(|one| one.place != *place))
        {
            let (Value::Int(old, _), Value::Int(new, _)) = (old, new) else {
                return self.refuse("a loop that changes this value");
            };
            self.demand(Kind::Invariant, new.equals(old), "a variable changes in the loop");
        }
        self.demand(
            Kind::Append,
            self.state.is_starved.iff(before.is_starved),
            "the loop goes on after a write that found no room",
        );
        let mut advances = Vec::new();
        for one in carried {
            let (Some(moved), Some(later)) = (one.moved(at, at), one.moved(at, at + 1)) else {
                let (old, new) = (self.seq(&before.load(&one.place))?, self.seq(&Value::Mut(one.place.clone()))?);
                one.form = match (&one.form, &new.items) {
                    (Form::Forgotten(..), _) if new.len == old.len && is_words(&new) => continue,
                    (Form::Extended { size, earlier, offset, .. }, _) => {
                        let any = placeholder();
                        let is_kept = any.below(old.len).implies(old.get(any).is_same(&new.get(any), 0));
                        let is_extended = new.len.equals(old.len + number(size.clone())) & is_kept;
                        self.demand(Kind::Invariant, is_extended, "the list changes unevenly");
                        let octet = new.get(old.len + offset.modulo(size));
                        Form::Extended { size: size.clone(), earlier: earlier.clone(), offset: *offset, octet }
                    }
                    (_, Items::Changed(base, ..)) if !Rc::ptr_eq(base, &old) => {
                        return self.refuse("a loop that changes several items of a list");
                    }
                    (Form::Appended(_), Items::Changed(_, end, item)) if *end == old.len && new.len == old.len + 1 => {
                        Form::Appended(item.clone())
                    }
                    (Form::Replaced(..), Items::Changed(_, own, item))
                        if new.len == old.len && !(*own - at).mentions(at) =>
                    {
                        Form::Replaced(*own - at, item.clone())
                    }
                    _ => return self.refuse("a loop that changes a list in this way"),
                };
                continue;
            };
            let next = self.number_at(&one.place)?;
            let least = number(one.least_item().cloned().unwrap_or_default());
            let (is_next, is_onward) =
                ((next - one.start()).equals(later), (moved + least).at_most(next - one.start()));
            match (&one.form, one.cursor) {
                (Form::Defined(_), _) => self.demand(
                    Kind::Invariant,
                    (next - one.start()).within(&later.range()) & self.in_range(one, next, later),
                    "a variable leaves its range",
                ),
                (_, Some(Cursor::Reader)) => {
                    self.demand(Kind::Invariant, is_next, "an item is read to another bit than it was written to")
                }
                (_, Some(_)) => self.demand(Kind::Size, is_next, "an item takes other bits than were counted for it"),
                _ => self.demand(Kind::Invariant, is_next, "a variable changes unevenly"),
            }
            if one.cursor.is_some() {
                self.demand(
                    Kind::Invariant,
                    is_onward & self.invariant(one, next, at, at + 1),
                    "the position leaves its bounds",
                );
            }
            // A number in a type with an end cannot move on for ever.
            advances.push(if one.cursor == Some(Cursor::Reader) {
                moved.below(next - one.start())
            } else {
                Term::truth((later - moved).constant().is_some_and(|step| !step.is_zero()))
            });
            self.assume(is_next);
        }
        if is_open && self.claim.is_none() {
            self.demand(Kind::Termination, Term::any(advances), "the loop may not end");
        }
        Ok(())
    }

    /// Whether the function that the loop defines can have the value.
    fn in_range(&self, one: &Carried, value: Term, moved: Term) -> Term {
        if one.cursor.is_some() { TRUE } else { value.within(&(moved + one.start()).range()) }
    }

    /// Nothing has moved before the first iteration.
    pub(in crate::exec) fn beginnings(&self, carried: &[Carried]) -> Term {
        Term::all(
            carried
                .iter()
                .filter_map(|one| one.moved(index(self.loops.indices.len()), number(0)))
                .map(|moved| moved.equals(0)),
        )
    }

    /// The state after `count` iterations, of which each went on as `goes_on` says.
    pub(in crate::exec) fn finish(&mut self, carried: &[Carried], count: Term, goes_on: Term, is_open: bool) {
        let (depth, guard) = (self.loops.indices.len(), self.state.facts.all());
        let (at, mut each, mut ends, mut looks_back) =
            (index(depth), vec![goes_on], vec![self.beginnings(carried)], is_open);
        for one in carried {
            if let Some(moved) = one.moved(at, at) {
                let after = |done: Term| moved.with(&[(at, done)]);
                self.demand(
                    Kind::Invariant,
                    self.invariant(one, one.start(), at, number(0)),
                    "the position is out of bounds",
                );
                ends.push(self.invariant(one, one.start() + after(count), at, count));
                looks_back |= one.aligned.is_some() || one.cursor.is_none() && matches!(one.form, Form::Defined(_));
                if let Some(cursor) = one.cursor {
                    // No iteration moves back, so none is ahead of a later one.
                    each.extend([after(at + 1).at_most(after(count)), moved.at_most(after(count - 1))]);
                    let later = |least| (after(at + 1) + (count - at - 1).times(least)).at_most(after(count));
                    each.extend(one.least_item().map(later));
                    let track = Track {
                        guard,
                        depth,
                        count,
                        start: one.start(),
                        offset: self.offset(one),
                        moved,
                        is_written: cursor == Cursor::Writer,
                        all: one.counts.map(|(_, all)| all),
                    };
                    self.codec.wire.tracks.extend((!self.loops.is_dry && cursor != Cursor::Reader).then_some(track));
                }
            }
        }
        carried.iter().for_each(|one| self.state.store(&one.place, one.last(at, count)));
        self.state.facts.assume(at.below(count).implies(Term::all(each)));
        self.assume(Term::all(ends));
        if looks_back && carried.iter().all(|one| self.field_of_runs(&one.place).is_none()) {
            self.instantiate(depth, count - 1, at.below(count));
        }
    }
}
