//! What an encoder wrote, as facts about the final buffer, and how a decoder finds it there.
//!
//! A writer only appends, so each write stays true; `sealing` mends those that are overwritten.
//! Any way to look one up is sound: its condition is proved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sealing::Covered;
use crate::exec::{Exec, Outcome, Site, Stop};
use crate::program::Name;
use crate::report::Kind;
use crate::term::{FALSE, Int, TRUE, Term, index, number, power};
use crate::value::{Place, Seq, Value};

/// How many of the encoder's positions are tried for one of the decoder's.
const TRIES: usize = 4;

#[derive(Clone, PartialEq)]
pub enum Written {
    Bits,
    Zeros,
    /// Bits in place of earlier ones. No reader finds it, since the earlier write is changed to match.
    Overwrite,
    /// A value of a type with a contract, and the origin of its alignment.
    Value(Name, Term),
}

#[derive(Clone)]
pub struct Event {
    /// When it happens.
    pub guard: Term,
    pub start: Term,
    pub width: Term,
    pub what: Written,
    /// The bits as a number, or the identity of the value.
    pub value: Term,
    pub(in crate::exec) depth: usize,
    /// The parts of the guard from before the loop around it, and from inside.
    parts: [Term; 2],
    /// The test of the index of the loop around it.
    is_reached: Term,
    pub site: Site,
}

/// The positions of a loop that wrote or counted.
#[derive(Clone)]
pub struct Track {
    pub guard: Term,
    pub depth: usize,
    pub count: Term,
    pub start: Term,
    /// The start, from the origin.
    pub offset: Term,
    /// How far it had moved at its index.
    pub moved: Term,
    pub is_written: bool,
    /// All the items, if they may go in fragments.
    pub all: Option<Term>,
}

#[derive(Default)]
pub struct Wire {
    pub events: Vec<Event>,
    pub tracks: Vec<Track>,
    pub covered: Vec<Covered>,
    /// The strings whose bytes were taken.
    pub(in crate::exec) texts: Vec<Rc<Seq>>,
    /// The track after the last that a reader followed.
    pub(in crate::exec) next_track: usize,
    /// The event after the last that was found.
    next: usize,
    /// Of the look-up that is under way, by position and width.
    rests: FxHashMap<(Term, usize), Found>,
}

/// The value and the width that stand at a position, if `holds`.
#[derive(Clone, Copy)]
pub(in crate::exec) struct Found {
    holds: Term,
    pub value: Term,
    pub width: Term,
}

impl Event {
    /// The bits between its iterations, if they are always the same.
    fn stride(&self) -> Option<(Term, Int)> {
        let at = index(self.depth.checked_sub(1)?);
        let (_, stride) = self.start.parts().0.into_iter().find(|(atom, stride)| *atom == at && *stride > Int::ZERO)?;
        (!(self.start - at.times(&stride)).mentions(at)).then_some((at, stride))
    }

    /// When the position is in it, how far, and in which iteration. Unless `is_wide`, that must be plain to see.
    fn holding(&self, position: Term, is_wide: bool) -> Option<(Term, usize, Option<Term>)> {
        let inside = |offset: Term| {
            offset.small().filter(|&offset| offset == 0 || self.width.small().is_some_and(|width| offset < width))
        };
        if let Some(offset) = inside(position - self.start) {
            return Some((TRUE, offset, None));
        }
        let (distance, iteration) = match self.stride() {
            Some((at, stride)) => {
                let distance = position - self.start + at.times(&stride);
                (distance.modulo(&stride), Some(distance.over(&stride)))
            }
            None => (position - self.start, None),
        };
        let is_index = iteration.map_or(TRUE, |at| at.within(&index(0).range()));
        match inside(distance) {
            Some(offset) => Some((is_index, offset, iteration)),
            None => is_wide.then(|| (is_index & distance.equals(0), 0, iteration)),
        }
    }
}

impl Exec<'_, '_> {
    pub(in crate::exec) fn record(&mut self, start: Term, width: Term, what: Written, value: Term) {
        if !self.loops.is_dry {
            let (guard, depth, site) = (self.state.facts.all(), self.loops.indices.len(), self.site.clone());
            let (before, inside) = self.state.facts.path.split_at(self.loops.indices.last().map_or(0, |(_, len)| *len));
            self.codec.wire.events.push(Event {
                parts: [before, inside].map(|steps| Term::all(steps.iter().copied())),
                guard,
                start,
                width,
                what,
                value,
                depth,
                is_reached: self.is_reached(),
                site,
            });
        }
    }

    /// The test of the innermost loop's index.
    pub(in crate::exec) fn is_reached(&self) -> Term {
        self.loops.indices.last().and_then(|(_, step)| self.state.facts.path.get(*step)).copied().unwrap_or(TRUE)
    }

    /// What of a conjunction is not plainly true here.
    pub(in crate::exec) fn residue(&self, guard: Term) -> Term {
        let mut rest = Vec::new();
        for part in guard.conjuncts().into_iter().rev() {
            match self.state.facts.decide(part) {
                Some(false) => return FALSE,
                Some(true) => {}
                None => rest.push(part),
            }
        }
        Term::all(rest)
    }

    fn look_up(&mut self, position: Term, wanted: &Written, width: Term, is_wide: bool) -> Found {
        self.codec.wire.rests.clear();
        self.gather(position, wanted, width, is_wide)
    }

    /// What follows the first bits of a read. Many ways through narrow fields lead to the same rest.
    fn rest(&mut self, position: Term, width: usize, is_wide: bool) -> Found {
        let known = self.codec.wire.rests.get(&(position, width)).copied();
        let found = known.unwrap_or_else(|| self.gather(position, &Written::Bits, number(width), is_wide));
        self.codec.wire.rests.insert((position, width), found);
        found
    }

    fn gather(&mut self, position: Term, wanted: &Written, width: Term, is_wide: bool) -> Found {
        let (mut candidates, mut iterations) = (Vec::new(), Vec::new());
        for number in 0..self.codec.wire.events.len() {
            let event = &self.codec.wire.events[number];
            let origins = match (&event.what, wanted) {
                _ if event.depth > self.loops.indices.len() + 1 => continue,
                (Written::Bits, Written::Bits) => TRUE,
                (Written::Value(own, origin), Written::Value(name, other)) if own == name => origin.equals(*other),
                _ => continue,
            };
            let Some((is_there, offset, iteration)) = event.holding(position, is_wide).filter(|found| found.0 != FALSE)
            else {
                continue;
            };
            let changes: Vec<_> = iteration.map(|at| (index(event.depth - 1), at)).into_iter().collect();
            // What earlier loops left on the path holds for every index, so it stays as it is.
            let guard = event.parts[0] & event.parts[1].with(&changes);
            let holds = self.residue(is_there & origins.with(&changes) & guard);
            if holds == FALSE {
                continue;
            }
            let (own, value, depth) = (event.width.with(&changes), event.value.with(&changes), event.depth);
            let found = match (own.small(), width.small()) {
                _ if *wanted != Written::Bits && offset > 0 => continue,
                _ if *wanted != Written::Bits => Found { holds, value, width: own },
                (Some(own), Some(len)) if offset + len <= own => {
                    Found { holds, value: value.field(own - offset - len, len), width }
                }
                (Some(own), Some(len)) if own > 0 => {
                    let (here, left) = (own - offset, len - (own - offset));
                    let rest = self.rest(position + here, left, is_wide);
                    Found {
                        holds: holds & rest.holds,
                        value: value.field(0, here).times(&power(left)) + rest.value,
                        width,
                    }
                }
                _ if offset == 0 => Found { holds: holds & own.equals(width), value, width },
                _ => continue,
            };
            if found.holds == TRUE {
                self.codec.wire.next = number + 1;
                return found;
            }
            candidates.push((number, found));
            iterations.extend(iteration.map(|at| (depth - 1, at, self.codec.wire.events[number].is_reached)));
        }
        iterations.dedup();
        iterations.into_iter().for_each(|(depth, at, about)| self.instantiate(depth, at, about));
        self.codec.wire.next = candidates.first().map_or(self.codec.wire.next, |(number, _)| number + 1);
        let either = |rest: Found, one: Found| Found {
            holds: one.holds | rest.holds,
            value: one.holds.ite(one.value, rest.value),
            width: one.holds.ite(one.width, rest.width),
        };
        candidates.into_iter().map(|(_, found)| found).rev().reduce(either).unwrap_or(Found {
            holds: FALSE,
            value: number(0),
            width,
        })
    }

    /// Gives a decoder's position the form that it has for the encoder. Returns whether that changed it.
    pub(in crate::exec) fn realign(&mut self, position: &Place) -> Outcome<bool> {
        let (own, depth, events) =
            (self.int(&Value::Mut(position.clone()))?, self.loops.indices.len(), &self.codec.wire.events);
        let mark = |event: &Event| match event.stride() {
            Some((at, stride)) if event.depth == depth + 1 => Some(event.start - at.times(&stride)),
            _ => (event.depth == depth).then_some(event.start),
        };
        let tracks = self.codec.wire.tracks.iter().filter(|track| track.is_written);
        if events.iter().filter_map(mark).chain(tracks.map(|track| track.start)).any(|mark| mark == own) {
            return Ok(false);
        }
        // Another path may have found the event already.
        let (passed, ahead) = events.split_at(self.codec.wire.next.min(events.len()));
        let mut marks = Vec::new();
        let tries = ahead.iter().map(|event| (event, TRIES)).chain(passed.iter().rev().map(|event| (event, TRIES + 1)));
        for (event, most) in tries {
            marks.extend(
                mark(event)
                    .filter(|mark| marks.len() < most && !marks.contains(mark) && self.residue(event.guard) != FALSE),
            );
        }
        let Some(mark) = marks.into_iter().find(|&mark| self.proves(own.equals(mark))) else { return Ok(false) };
        self.assume(own.equals(mark));
        self.state.store(position, Value::size(mark));
        Ok(true)
    }

    /// What the encoder put at the position.
    pub(in crate::exec) fn find_written(&mut self, position: Term, wanted: &Written, width: Term) -> Outcome<Found> {
        let found = self.look_up(position, wanted, width, false);
        if self.proves(found.holds) {
            self.assume(found.holds);
            return Ok(found);
        }
        let found = self.look_up(position, wanted, width, true);
        self.demand(Kind::RoundTrip, found.holds, "the decoder reads a field that the encoder did not write there");
        self.assume(found.holds);
        if found.holds == FALSE { Err(Stop::Dead) } else { Ok(found) }
    }

    /// The functions that only `models/laws.rs` has.
    pub(in crate::exec) fn law_function(&mut self, name: &str, args: &[Value]) -> Outcome<Value> {
        match (name, args) {
            ("assume", [truth]) => self.assume(self.truth(truth)?),
            ("check", [truth]) => self.demand(Kind::Size, self.truth(truth)?, "a law of the runtime does not hold"),
            ("are_same", [left, right]) => return Ok(Value::Bool(left.is_same(right, self.loops.indices.len()))),
            ("was_starved", []) => return Ok(Value::Bool(self.state.is_starved)),
            ("written", [start, width]) => {
                return Ok(Value::word(self.find_written(self.int(start)?, &Written::Bits, self.int(width)?)?.value));
            }
            ("are_zeros", [start, end]) => {
                let (start, end) = (self.int(start)?, self.int(end)?);
                let zeros = self.codec.wire.events.iter().filter(|event| event.what == Written::Zeros);
                return Ok(Value::Bool(
                    start.equals(end)
                        | Term::any(
                            zeros
                                .map(|event| event.guard & event.start.equals(start) & event.width.equals(end - start)),
                        ),
                ));
            }
            _ => return self.refuse(format!("the function `{name}`")),
        }
        Ok(Value::unit())
    }

    /// The same at a reader's position, which may first take another form.
    pub(in crate::exec) fn find_next(&mut self, position: &Place, wanted: &Written, width: Term) -> Outcome<Found> {
        let next = self.codec.wire.next;
        let found = self.look_up(self.int(&Value::Mut(position.clone()))?, wanted, width, false);
        if self.proves(found.holds) {
            self.assume(found.holds);
            return Ok(found);
        }
        self.codec.wire.next = next;
        self.realign(position)?;
        self.find_written(self.int(&Value::Mut(position.clone()))?, wanted, width)
    }
}
