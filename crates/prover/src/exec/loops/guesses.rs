//! Guesses the form of what a loop changes, from dry runs and from earlier loops over the same list.

use asnlens_runtime::interface::fields;

use dashu_int::ops::BitTest;

use super::Loop;
use crate::exec::codecs::fragments::announced;
use crate::exec::codecs::wire::Track;
use crate::exec::loops::carried::{Aligned, Carried, Cursor, Form, changed, is_words, parent};
use crate::exec::{Exec, Mode, Outcome, bit_limit};
use crate::program::IntTy;
use crate::target::length_bits;
use crate::term::{Int, Node, Range, TRUE, Term, apply, index, number, placeholder, power};
use crate::value::{Place, Value};

/// A number of 128 bits that stays below 2 to this can take any offset of a schema.
const MODEST_BITS: usize = 110;

/// The least number from `low` for which a test holds that then holds for all above. It is taken to hold for `high`.
fn first(mut low: Int, mut high: Int, mut holds: impl FnMut(Int) -> bool) -> Int {
    if low < high && holds(low.clone()) {
        return low;
    }
    while low < high {
        let gap: Int = &high - &low;
        // Far apart, the exponent is halved first.
        let middle: Int = &low + (&gap / 2_u8).min(power((gap.bit_len() + low.bit_len()) / 2));
        if holds(middle.clone()) { high = middle } else { low = middle + 1 }
    }
    high
}

impl<'p> Exec<'p, '_> {
    /// A function of the loop's index with which the value stays in the range.
    fn defined(&mut self, carried: &Carried, range: &Range, own: Term) -> Form {
        let (name, mut args) = self.unknown(if carried.cursor.is_some() { "#size" } else { "#carried" });
        args.push(own);
        Form::Defined(match carried.cursor {
            Some(Cursor::Counter) => apply(&name, &args, range.clone()),
            Some(_) => apply(&name, &args, (Int::ZERO, bit_limit())),
            None => apply(&name, &args, range.clone()) - carried.start(),
        })
    }

    fn first_guess(&mut self, place: Place, first: Value, after: &Value, own: Term) -> Outcome<Carried> {
        let mut carried = Carried {
            cursor: self.cursor(&place),
            place,
            first: first.clone(),
            form: Form::Appended(Value::Lost),
            counts: None,
            followed: None,
            steps: None,
            aligned: None,
        };
        match (&first, after) {
            (Value::Int(start, ty), Value::Int(_, other)) if let Some(ty) = ty.or(*other) => {
                carried.first = Value::Int(*start, Some(ty));
                carried.form = self.defined(&carried, &ty.range(), own);
            }
            (Value::Bool(_), _) => carried.form = self.defined(&carried, &(Int::ZERO, Int::ONE), own),
            (Value::Seq(old), Value::Seq(new)) if new.len == old.len && is_words(new) => {
                let (name, args) = self.unknown("#word");
                carried.form = Form::Forgotten(name, args);
            }
            (Value::Seq(old), Value::Seq(new)) if new.len == old.len => {
                carried.form = Form::Replaced(number(0), Value::Lost)
            }
            (Value::Seq(old), Value::Seq(new)) if new.len == old.len + 1 => {}
            (Value::Seq(old), Value::Seq(new))
                if let Some(size) = (new.len - old.len).constant().filter(|size| *size > Int::ONE)
                    && matches!(new.get(old.len), Value::Int(_, Some(IntTy::U8))) =>
            {
                carried.form =
                    Form::Extended { size, earlier: self.unknown("#octet"), offset: placeholder(), octet: Value::Lost };
            }
            _ => return self.refuse("a loop that changes anything but numbers and one item of a list"),
        }
        Ok(carried)
    }

    /// What the loop changes; and for an open loop of a decoder, the count that the encoder had.
    /// `None` if no iteration runs to its end.
    pub(in crate::exec) fn carried(&mut self, own: &Loop<'p>) -> Outcome<Option<(Vec<Carried>, Option<Term>)>> {
        let (entry, at, mut carried) = (self.state.clone(), index(self.loops.indices.len()), Vec::<Carried>::new());
        let after = loop {
            self.enter_loop()?;
            self.loops.run_marks.remove(&self.loops.indices.len());
            self.state.facts.assume(own.count().map_or(TRUE, |count| at.below(count)));
            self.arrive(&carried, at);
            let before = self.state.clone();
            let after = self.rehearse(own, at);
            self.loops.indices.pop();
            self.state = entry.clone();
            let Some(after) = after? else { return Ok(None) };
            let known = carried.len();
            for (place, first, new) in changed(&before, &after) {
                if carried.iter().any(|one| one.place == place) {
                    continue;
                }
                // What is put back at the end, like the end of a region, does not change.
                if let (Value::Int(old, _), Value::Int(new, _), None) = (&first, &new, self.cursor(&place)) {
                    self.state = after.clone();
                    let is_kept = self.proves(new.equals(*old));
                    self.state = entry.clone();
                    if is_kept {
                        continue;
                    }
                }
                carried.push(self.first_guess(place, first, &new, at)?);
            }
            if carried.len() == known {
                break after;
            }
        };
        let (mut count, mark) = (own.count(), self.loops.run_marks.get(&(self.loops.indices.len() + 1)).copied());
        let has_runs = carried.iter().any(|one| self.field_of_runs(&one.place).is_some());
        for one in &mut carried {
            let Some(moved) = one.moved(at, at) else { continue };
            let entry = std::mem::replace(&mut self.state, after.clone());
            let next = self.number_at(&one.place)?;
            let is_done = self.field_of_runs(&one.place) == Some(fields::RUNS_DONE[0]);
            let step = if is_done { self.state.facts.simplify(next) } else { next } - one.start() - moved;
            one.counts = mark.filter(|_| one.cursor.is_some());
            let own_bits = step - (one.count_bits(at, at + 1) - one.count_bits(at, at));
            let modest = (-power(MODEST_BITS), power(MODEST_BITS));
            let is_wide = matches!(one.first, Value::Int(_, Some(IntTy { bits: 128, .. })));
            let is_modest = is_wide && self.proves(next.within(&modest) & one.start().within(&modest));
            let is_uneven = one.cursor == Some(Cursor::Writer) && step.constant().is_none();
            let is_needed = mark.is_none() || self.mode != Mode::Accepting;
            one.steps = (is_uneven && is_needed).then(|| self.extent(own_bits));
            one.aligned =
                one.steps.as_ref().filter(|_| mark.is_none()).and_then(|_| self.aligned(one.start() + moved, next, at));
            self.state = entry;
            let is_steady = own_bits.constant().is_some();
            if one.cursor.is_some() && self.follow_track(one, &mut count, is_steady, has_runs)? {
                continue;
            }
            match own_bits.constant() {
                Some(step) => one.form = Form::Moved(at.times(&step) + one.count_bits(at, at)),
                None if is_modest => one.form = self.defined(one, &modest, at),
                None => {}
            }
        }
        self.guess_announced(&mut carried);
        Ok(Some((carried, count.filter(|_| own.count().is_none()))))
    }

    /// A decoder that follows the encoder has read the counts that the encoder wrote.
    fn guess_announced(&self, carried: &mut [Carried]) {
        let (at, is_field) =
            (index(self.loops.indices.len()), |one: &Carried, name| self.field_of_runs(&one.place) == Some(name));
        let done = carried.iter().find(|one| is_field(one, fields::RUNS_DONE[0])).and_then(|one| one.moved(at, at));
        let all = carried.iter().find_map(|one| one.followed);
        if let Some((one, (done, all))) =
            carried.iter_mut().find(|one| is_field(one, fields::RUNS_ANNOUNCED[0])).zip(done.zip(all))
        {
            one.form = Form::Moved(announced(done, all));
        }
    }

    fn aligned(&mut self, position: Term, next: Term, own: Term) -> Option<Aligned> {
        let alignments = Term::walk(&[next]).into_iter().filter_map(|term| match &term.info().node {
            Node::Mod(of, unit) if !(*of + position).mentions(own) => Some((unit.clone(), -*of - position)),
            _ => None,
        });
        let (unit, shift) = alignments.max()?;
        let mut aligned = Aligned { shift, unit, steps: Range::default() };
        aligned.steps = self.extent(aligned.after(next) - aligned.after(position));
        Some(aligned)
    }

    /// The least and the most that a number of bits can be.
    fn extent(&mut self, bits: Term) -> Range {
        let (low, high) = self.state.facts.bounds(bits);
        let (low, high) = (low.max(Int::ZERO), high.min(bit_limit()));
        // Only the longest buffer bounds what can be this long.
        let is_bounded = low < high && self.proves(bits.below(high.clone().min(power(length_bits() - 1))));
        let high = if is_bounded { first(low.clone(), high, |most| self.proves(bits.at_most(most))) } else { high };
        (first(low, high.clone(), |least| !self.proves(!bits.at_most(least))), high)
    }

    pub(in crate::exec) fn offset(&self, one: &Carried) -> Term {
        let origin = self
            .int_at(&parent(&parent(&one.place)), fields::OUTPUT_ORIGIN)
            .ok()
            .filter(|_| one.cursor == Some(Cursor::Writer));
        one.start() - origin.unwrap_or(number(0))
    }

    /// Takes the positions of an earlier loop over the same list, if there is one.
    fn follow_track(
        &mut self,
        one: &mut Carried,
        count: &mut Option<Term>,
        is_steady: bool,
        has_runs: bool,
    ) -> Outcome<bool> {
        let is_reader = one.cursor == Some(Cursor::Reader);
        if self.loops.is_dry || if is_reader { self.mode != Mode::Following } else { count.is_none() } {
            return Ok(false);
        }
        if is_reader && !has_runs && self.realign(&one.place)? {
            one.first = self.state.load(&one.place);
        }
        if is_steady && count.is_some() {
            return Ok(false);
        }
        let depth = self.loops.indices.len();
        let is_alike = |track: &Track| {
            let all = one.counts.map(|(_, all)| all);
            track.depth == depth
                && if is_reader { track.is_written && track.all.is_some() == has_runs } else { track.all == all }
        };
        let mut tracks: Vec<_> =
            self.codec.wire.tracks.iter().cloned().enumerate().filter(|(_, it)| is_alike(it)).collect();
        // A wrong one takes the solver long to refute.
        tracks.sort_by_key(|(number, track)| {
            let is_passed = is_reader && *number < self.codec.wire.next_track;
            (Some(track.count) != *count, is_reader && track.start != one.start(), is_passed)
        });
        for (number, track) in tracks {
            let is_here =
                if is_reader { one.start().equals(track.start) } else { self.offset(one).equals(track.offset) };
            let is_same =
                Term::all([self.residue(track.guard), is_here, count.map_or(TRUE, |count| count.equals(track.count))]);
            if self.proves(is_same) {
                self.assume(is_same);
                (one.form, *count) = (Form::Moved(track.moved), count.or(Some(track.count)));
                if is_reader {
                    (one.first, one.followed) = (Value::size(track.start), track.all);
                    self.codec.wire.next_track = number + 1;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}
